//! The finite-difference frequency-domain solver: chapter 4 of the *EEM-FDM theory manual*.
//!
//! [`Fdm`] solves a [`Model`](hertzian_model::Model) one frequency at a time and returns the same
//! [`Solution`](hertzian_core::Solution) as the time-domain solvers. The crate re-exports what is needed to
//! build a model, so it can be a program's only dependency.
//!
//! ```
//! use hertzian_fdm::model::{Axis, Feed, Gap, Material, Meshing, Model, Object, Shape};
//! use hertzian_fdm::{Fdm, Solver};
//!
//! let dipole = Model::new()
//!     .with_domain([-0.02, -0.02, -0.0425], [0.02, 0.02, 0.0425])
//!     .with_mesh(Meshing::uniform(0.005))
//!     .with_object(Object::new(Shape::wire([0.0, 0.0, -0.0275], [0.0, 0.0, 0.0275]), Material::pec()))
//!     .with_feed(Feed::new(Gap::edge(Axis::Z, [0.0; 3])))
//!     .with_sweep([2.3e9]);
//! let solution = Fdm::new().solve(&dipole)?;
//! let feed = &solution.responses[0].feeds[0];
//! let impedance = feed.voltage.values()[0] / feed.current.values()[0];
//! assert!((60.0..85.0).contains(&impedance.re));
//! # Ok::<(), hertzian_fdm::FdmError>(())
//! ```
//!
//! The parts are open too. A [`System`] gives the matrices of one frequency, [`symmetrize`] imposes known
//! values on any symmetric matrix, and [`Cg`] runs on any [`Operator`] with any [`Preconditioner`].

mod answer;
mod cg;
mod checkpoint;
mod direct;
mod equations;
mod error;
mod fast;
mod frequency;
mod job;
mod layout;
mod market;
mod matrix;
mod method;
mod rational;
mod relay;
mod rounds;
mod ruler;
mod solver;
mod stencil;
mod sweep;
mod system;
mod vector;

pub use cg::{Cg, Convergence, Identity, Operator, Preconditioner};
pub use direct::Factorization;
pub use error::{FdmError, LinearError};
pub use hertzian_core::{self as core, Complex64, Solver};
pub use hertzian_model as model;
pub use market::{write_matrix_market, write_matrix_market_vector};
pub use matrix::{Matrix, symmetrize};
pub use method::Method;
pub use solver::{Algorithm, Fdm, Sweep};
pub use sprs;
pub use system::System;
