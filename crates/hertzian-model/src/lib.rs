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

mod boundary;
pub mod discrete;
mod element;
mod error;
mod fit;
mod gap;
mod material;
mod medium;
mod mesher;
mod meshing;
mod model;
mod monitor;
mod object;
mod polyhedron;
mod port;
mod sampling;
mod shape;
mod snapshot;
mod solid;
mod source;
mod validate;

pub use boundary::{Boundary, Pml, Wall};
pub use element::{Circuit, CustomLaw, Element, Law, Rlc};
pub use error::{Fault, ModelError, Part, PartKind};
pub use gap::Gap;
pub use hertzian_core::{Criterion, Direction, StopRule, Waveform, linspace};
pub use hertzian_mesh::{
    Axis, Bounds, Component, Face, Field, Grid, Lines, Point, Sample, Side, Vector,
};
pub use material::{LossTangent, Material, Metal};
pub use medium::{Medium, Pole};
pub use mesher::NarrowestCell;
pub use meshing::{Meshing, Sampling, TimeStep};
pub use model::Model;
pub use monitor::{FieldRegion, Pattern, Probe, ProbeKind, Quantity};
pub use object::{Move, Object};
pub use polyhedron::{Polyhedron, PolyhedronError};
pub use port::{Port, PortKind, Section};
pub use shape::{Frustum, Shape};
pub use snapshot::Snapshot;
pub use source::{
    Beam, CurrentSource, Distribution, Feed, IncidentWave, InitialField, Polarization,
};
