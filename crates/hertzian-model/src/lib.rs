//! One description of an electromagnetic problem, for every three-dimensional solver.
//!
//! A [`Model`] is plain data: objects, sources, ports, walls and the outputs wanted. [`Model::discretize`]
//! checks it, meshes it and samples it; solvers work from the resulting [`discrete::Discretization`].
//!
//! ```
//! use hertzian_model::{Axis, Feed, Gap, Material, Model, Object, Shape};
//!
//! let dipole = Model::new()
//!     .with_object(Object::new(Shape::wire([0.0, 0.0, -0.025], [0.0, 0.0, 0.025]), Material::pec()))
//!     .with_feed(Feed::new(Gap::edge(Axis::Z, [0.0; 3])))
//!     .with_sweep([2.5e9, 3e9]);
//! let discrete = dipole.discretize()?;
//! assert!(discrete.grid().cell_count() > 10_000);
//! # Ok::<(), hertzian_model::ModelError>(())
//! ```

mod audit;
pub mod discrete;
mod geometry;
mod meshing;
mod monitors;
mod ports;
mod sampling;
mod spec;
mod transient;

pub use audit::Conductor;
pub use hertzian_core::{Criterion, Direction, StopRule, Waveform, linspace};
pub use hertzian_mesh::{
    Axis, Bounds, Component, Face, Field, Grid, Lines, Point, Sample, Side, Vector,
};
pub use meshing::NarrowestCell;
pub use spec::boundary::{Boundary, Pml, Wall};
pub use spec::element::{Circuit, CustomLaw, Element, Law, Rlc};
pub use spec::error::{Fault, ModelError, Part, PartKind};
pub use spec::gap::Gap;
pub use spec::material::{LossTangent, Material, Metal};
pub use spec::medium::{Medium, Pole};
pub use spec::meshing::{Meshing, Sampling, TimeStep};
pub use spec::model::Model;
pub use spec::monitor::{FieldRegion, Pattern, Probe, ProbeKind, Quantity};
pub use spec::object::{Move, Object};
pub use spec::polyhedron::{Polyhedron, PolyhedronError};
pub use spec::port::{Port, PortKind, Section};
pub use spec::roughness::Roughness;
pub use spec::shape::{Frustum, Shape};
pub use spec::snapshot::Snapshot;
pub use spec::source::{
    Beam, CurrentSource, Distribution, Feed, IncidentWave, InitialField, Polarization,
};
