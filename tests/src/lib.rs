//! Exact answers, each written once for all tests, examples and benchmarks.

pub mod microstrip;
pub mod mie;
pub mod rectifier;
pub mod slab;
pub mod solids;
pub mod stripline;

/// The pages of the manual that have Rust code, which is tested as documentation.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/boards.md")]
#[doc = include_str!("../../docs/checkpoints.md")]
#[doc = include_str!("../../docs/fdm.md")]
#[doc = include_str!("../../docs/fit.md")]
#[doc = include_str!("../../docs/mpi.md")]
#[doc = include_str!("../../docs/report.md")]
#[doc = include_str!("../../docs/spectrum.md")]
#[doc = include_str!("../../docs/tlm.md")]
#[doc = include_str!("../../docs/tutorial.md")]
struct Manual;
