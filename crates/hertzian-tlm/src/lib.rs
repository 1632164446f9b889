//! Two transmission-line methods, for a second opinion on a model.
//!
//! [`Snm`] is the spatial-network (Bergeron) method of ATR report TR-O-0031, and [`Scn`] the transmission-line
//! matrix method with symmetrical condensed nodes. Both replace space by a passive network, keep nothing but
//! the waves that travel on it, and solve a whole [`model::Model`]. [`SnmStepper`] and [`ScnStepper`] are for a
//! loop of your own. The crate re-exports what is needed to build a model.
//!
//! ```
//! use hertzian_tlm::model::{Axis, Boundary, Gap, Meshing, Model, Port, Wall};
//! use hertzian_tlm::{Scn, Snm, Solver};
//!
//! // Plates 1 mm apart and 2 mm wide, between magnetic walls: a line of half the impedance of free space.
//! let port = |z: f64| Port::lumped(Gap::between(Axis::Y, [0.0, 0.0, z], [2e-3, 1e-3, z])).with_impedance(188.4);
//! let line = Model::new()
//!     .with_domain([0.0; 3], [2e-3, 1e-3, 30e-3])
//!     .with_boundary(Boundary::all(Wall::Pmc).with_axis(Axis::Y, Wall::Pec))
//!     .with_mesh(Meshing::uniform(0.5e-3))
//!     .with_port(port(0.0))
//!     .with_port(port(30e-3))
//!     .with_sweep([5e9]);
//! for solution in [Snm::new().solve(&line)?, Scn::new().solve(&line)?] {
//!     let [near, far] = [0, 1].map(|port| solution.responses[0].ports[port].terminal.voltage.at(5e9));
//!     assert!(((far? / near?).norm() - 1.0).abs() < 1e-3);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adapt;
mod engine;
mod error;
mod front;
mod job;
mod layout;
mod load;
mod network;
mod scn;
mod snm;
#[cfg(test)]
mod tests;

pub use error::TlmError;
pub use hertzian_core::{self as core, Precision, Solver, TimeStepper};
pub use hertzian_mesh::Block;
pub use hertzian_model as model;
pub use job::Estimate;
pub use scn::{CellField, Scn, ScnStepper};
pub use snm::{NodeKind, Snm, SnmStepper};
