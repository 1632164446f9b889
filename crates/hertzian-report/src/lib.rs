//! Plots of Hertzian models and solutions, and one HTML page that holds them all and needs no network.
//!
//! A [`Report`] is made of a model, of its solution from any solver, of a cavity, or of a [`Comparison`] between
//! runs. Only what applies appears in it.
//!
//! ```
//! use hertzian_model::{Axis, Feed, Gap, Material, Model, Object, Shape};
//! use hertzian_report::Report;
//!
//! let dipole = Model::new()
//!     .with_title("Dipole")
//!     .with_object(Object::new(Shape::wire([0.0, 0.0, -0.025], [0.0, 0.0, 0.025]), Material::pec()))
//!     .with_feed(Feed::new(Gap::edge(Axis::Z, [0.0; 3])))
//!     .with_sweep([3e9]);
//! let report = Report::of_mesh(&dipole.discretize()?);
//! assert!(report.html().contains("<h1>Dipole</h1>"));
//! assert!(report.plot("model").is_some_and(|svg| svg.starts_with("<svg")));
//! # Ok::<(), hertzian_model::ModelError>(())
//! ```

mod builder;
mod compare;
mod content;
mod draw;
mod geometry;
mod page;
mod parts;
mod report;
mod text;

pub use builder::ReportBuilder;
pub use compare::{Comparison, Difference};
pub use report::Report;
