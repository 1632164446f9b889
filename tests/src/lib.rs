//! Exact answers, each written once for all tests, examples and benchmarks.

pub mod mie;
pub mod slab;
