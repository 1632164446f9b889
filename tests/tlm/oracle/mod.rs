//! Plain implementations of both methods: a node at a time, one pass to connect and one to scatter.
//!
//! They share no code with the crate. The tests compare fields with them, and the benchmarks speed.

pub mod condensed;
pub mod spatial;
