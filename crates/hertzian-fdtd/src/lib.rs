//! The finite-difference time-domain method in three dimensions, after chapter 3 of the *EEM-FDM theory
//! manual*.
//!
//! [`Fdtd`] solves a whole [`model::Model`]; [`Simulation`] is the stepper for a loop of your own. The crate
//! re-exports what is needed to build a model, so it can be a program's only dependency.
//!
//! ```
//! use hertzian_fdtd::model::{Axis, Feed, Gap, Material, Model, Object, Shape};
//! use hertzian_fdtd::{Fdtd, Solver};
//!
//! let dipole = Model::new()
//!     .with_object(Object::new(Shape::wire([0.0, 0.0, -0.025], [0.0, 0.0, 0.025]), Material::pec()))
//!     .with_feed(Feed::new(Gap::edge(Axis::Z, [0.0; 3])).with_resistance(50.0))
//!     .with_sweep([2.7e9]);
//! let solution = Fdtd::new().solve(&dipole)?;
//! let feed = &solution.responses[0].feeds[0];
//! let impedance = feed.voltage.at(2.7e9)? / feed.current.at(2.7e9)?;
//! assert!((60.0..90.0).contains(&impedance.re));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod energy;
mod engine;
mod error;
mod nonlinear;
mod plain;
mod scheme;
mod simulation;
mod solver;
mod split;
#[cfg(test)]
mod tests;
mod tiled;

pub use error::FdtdError;
pub use hertzian_core::{self as core, Precision, Solver, TimeStepper};
pub use hertzian_model as model;
pub use simulation::Simulation;
pub use solver::{Engine, Fdtd};
pub use split::Split;
