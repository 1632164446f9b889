//! Exact answers, each written once for all tests, examples and benchmarks.

pub mod microstrip;
pub mod mie;
pub mod rectifier;
pub mod slab;
pub mod solids;
