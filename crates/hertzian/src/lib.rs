//! Computational electromagnetics: one model, several independent solvers, one post-processor.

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
    pub use hertzian_core::{Complex64, Observer, PhasorField, Precision, Solution, Solver, TimeStepper};
    #[cfg(feature = "fdm")]
    pub use hertzian_fdm::Fdm;
    #[cfg(feature = "fdtd")]
    pub use hertzian_fdtd::Fdtd;
    #[cfg(feature = "fit")]
    pub use hertzian_fit::Fit;
    #[cfg(feature = "io")]
    pub use hertzian_io::ModelFile;
    pub use hertzian_model::{
        Axis, Boundary, Bounds, Circuit, Component, CurrentSource, Direction, Distribution, Element, Face,
        Feed, Field, FieldRegion, Gap, Grid, IncidentWave, InitialField, Law, Lines, Material, Meshing,
        Model, Object, Pattern, Pml, Point, Polarization, Pole, Port, Probe, Rlc, Sampling, Section, Shape,
        Side, Snapshot, StopRule, TimeStep, Vector, Wall, Waveform, linspace,
    };
    pub use hertzian_post::{Antenna, FarField, Figures, Match, Near, Network, Scatterer};
    #[cfg(feature = "tlm")]
    pub use hertzian_tlm::{Scn, Snm};
}
