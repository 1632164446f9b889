//! Computational electromagnetics: one model, several independent solvers, one post-processor.
//!
//! A [`Model`](model::Model) is plain data in SI units. Any [`Solver`](core::Solver) turns it into a
//! [`Solution`](core::Solution), from which [`post`] works out what an engineer asks for.
//!
//! ```
//! use hertzian::prelude::*;
//!
//! let wire = Shape::cylinder([0.0, 0.0, -0.071], [0.0, 0.0, 0.071], 0.3e-3);
//! let dipole = Model::new()
//!     .with_object(Object::new(wire, Material::pec()))
//!     .with_feed(Feed::new(Gap::edge(Axis::Z, [0.0; 3])).with_resistance(73.0))
//!     .with_field_frequencies([1e9]);
//! let solution = Fdtd::new().solve(&dipole)?;
//! let gain = Antenna::of(&solution.responses[0], 1e9)?.gain(Direction::degrees(90.0, 0.0));
//! assert!((gain - 1.64).abs() < 0.05);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Feature | Brings |
//! |---|---|
//! | `fdtd` | Time stepping on Yee's grid: the solver to start with |
//! | `fdm` | The same grid, one frequency at a time |
//! | `tlm` | The spatial network and the condensed node |
//! | `fit` | Eigenmodes, transients and wakes of bodies of revolution |
//! | `io`, `report` | Files; plots and the HTML report |
//! | `mpi` | `Mpi`, the [team](core::team) of a communicator. It alone is not on by default |

#[cfg(feature = "mpi")]
mod communicator;

#[cfg(feature = "mpi")]
pub use communicator::Mpi;
#[cfg(feature = "mpi")]
pub use mpi;

#[cfg(feature = "board")]
pub use hertzian_board as board;
pub use hertzian_core as core;
#[cfg(feature = "fdm")]
pub use hertzian_fdm as fdm;
#[cfg(feature = "fdtd")]
pub use hertzian_fdtd as fdtd;
#[cfg(feature = "fit")]
pub use hertzian_fit as fit;
#[cfg(feature = "io")]
pub use hertzian_io as io;
pub use hertzian_mesh as mesh;
pub use hertzian_model as model;
pub use hertzian_post as post;
#[cfg(feature = "report")]
pub use hertzian_report as report;
#[cfg(feature = "tlm")]
pub use hertzian_tlm as tlm;

/// The names that most programs need.
pub mod prelude {
    pub use hertzian_core::constants::{C0, EPS0, MU0, Z0};
    pub use hertzian_core::{
        Complex64, Observer, PhasorField, Precision, Solution, Solver, TimeStepper,
    };
    #[cfg(feature = "fdm")]
    pub use hertzian_fdm::Fdm;
    #[cfg(feature = "fdtd")]
    pub use hertzian_fdtd::Fdtd;
    #[cfg(feature = "fit")]
    pub use hertzian_fit::Fit;
    #[cfg(feature = "io")]
    pub use hertzian_io::ModelFile;
    pub use hertzian_model::{
        Axis, Boundary, Bounds, Circuit, Component, CurrentSource, Direction, Distribution,
        Element, Face, Feed, Field, FieldRegion, Gap, Grid, IncidentWave, InitialField, Law, Lines,
        Material, Meshing, Model, Object, Pattern, Pml, Point, Polarization, Pole, Port, Probe,
        Rlc, Sampling, Section, Shape, Side, Snapshot, StopRule, TimeStep, Vector, Wall, Waveform,
        linspace,
    };
    pub use hertzian_post::{Antenna, FarField, Figures, Match, Near, Network, Scatterer};
    #[cfg(feature = "tlm")]
    pub use hertzian_tlm::{Scn, Snm};
}
