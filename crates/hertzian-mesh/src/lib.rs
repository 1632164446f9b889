//! Graded rectilinear grids and the Yee lattice on them.
//!
//! A [`Grid`] is three sets of [`Lines`]. Electric samples sit on its edges and magnetic samples on its
//! faces; a [`Sample`] names one. [`Grading`] places lines from fixed points and size limits.
//!
//! ```
//! use hertzian_mesh::{Grid, Lines};
//!
//! let x = Lines::segments(0.0, &[(4, 0.01), (2, 0.03)])?;
//! let grid = Grid::new([x, Lines::uniform(0.0, 0.01, 3)?, Lines::uniform(0.0, 0.01, 2)?])?;
//! assert_eq!(grid.cell_count(), 36);
//! let nothing = &grid.divergence() * &grid.curl();
//! assert!(nothing.data().iter().all(|&entry| entry == 0.0));
//! # Ok::<(), hertzian_mesh::MeshError>(())
//! ```

mod axis;
mod block;
mod bounds;
mod error;
mod grading;
mod grid;
mod incidence;
mod lines;
mod yee;

pub use axis::{Axis, Face, Side};
pub use block::Block;
pub use bounds::Bounds;
pub use error::MeshError;
pub use grading::Grading;
pub use grid::{Grid, Site};
pub use lines::Lines;
pub use yee::{Component, Field, Sample};
pub use {nalgebra, sprs};

/// A position, in metres.
pub type Point = nalgebra::Point3<f64>;

/// A displacement, a direction or a real field value.
pub type Vector = nalgebra::Vector3<f64>;
