//! The frequency-domain solver against exact answers, its own laws and FDTD.

mod agreement;
mod circuits;
mod common;
mod exact;
mod iterations;
mod laws;
mod linear;
#[cfg(target_os = "linux")]
mod memory;
mod refusals;
mod rows;
mod sweeps;
