//! Finite integration of monopole TM fields (Ez, Er, Hφ) in bodies of revolution.
//!
//! [`Fit`] solves a [`Cavity`](cavity::Cavity) for resonances, dispersion, driven fields and wakes. Cells that
//! the wall cuts are partly filled, so curved walls converge at second order. [`Leapfrog`] is the time stepper,
//! for callers who want to own the loop, and [`GridEquations`] has the matrices behind both. An observer with a
//! [`Keeper`](hertzian_core::checkpoint::Keeper) gets checkpoints of transients and wakes.
//!
//! ```
//! use hertzian_core::Solver;
//! use hertzian_fit::Fit;
//! use hertzian_fit::cavity::{Cavity, Eigenmodes, Pillbox};
//!
//! let pillbox = Cavity::new(Pillbox::new(0.04, 0.03)).with_step(1e-3).with_eigenmodes(Eigenmodes::lowest(1));
//! let mode = &Fit::new().solve(&pillbox)?.modes[0];
//! assert!((mode.frequency - 2.8686e9).abs() < 1e6);
//! assert!((mode.r_over_q - 210.0).abs() < 0.5);
//! # Ok::<(), hertzian_fit::FitError>(())
//! ```

mod divergence;
mod eigen;
mod equations;
mod error;
mod grid;
mod leapfrog;
mod march;
mod memory;
mod solver;
mod stability;
mod step;
mod transient;
mod wake;
mod workers;

pub use equations::GridEquations;
pub use error::FitError;
pub use grid::Site;
pub use leapfrog::Leapfrog;
pub use solver::{Fit, Plan};
pub use {hertzian_cavity as cavity, sprs};
