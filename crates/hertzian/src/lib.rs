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
#[cfg(feature = "tlm")]
pub use hertzian_tlm as tlm;
