//! Printed circuit boards from KiCad, Gerber and Excellon files, as parts of a [`Model`](hertzian_model::Model).
//!
//! A [`Board`] names the files, the stack-up and the ports. [`Board::build`] reads them and gives ordinary objects,
//! ports and elements. x and y are those of the Gerber files, seen from the top; KiCad's y is negated. z = 0 is the
//! underside of the top copper.
//!
//! ```no_run
//! use hertzian_board::{Board, BoardPort};
//! use hertzian_model::{Model, linspace};
//!
//! let board = Board::kicad("filter.kicad_pcb")
//!     .with_port(BoardPort::pad("J1.1"))
//!     .with_port(BoardPort::pad("J2.1"));
//! let model = Model::new().with_sweep(linspace(1e9, 6e9, 501));
//! let built = board.build(&model)?;
//! for warning in built.warnings() {
//!     eprintln!("{warning}");
//! }
//! let model = built.add_to(model);
//! # Ok::<(), hertzian_board::BoardError>(())
//! ```

mod board;
mod design;
mod drills;
mod error;
mod excellon;
mod files;
mod geometry;
mod gerber;
mod import;
mod kicad;
mod layout;
mod limits;
mod load;
mod nets;
mod numbers;
mod objects;
mod parts;
mod ports;
mod stack;
mod walls;

pub use board::{Board, Built};
pub use error::BoardError;
pub use import::{Import, import};
pub use parts::Parts;
pub use ports::{BoardPort, CopperLayer};
pub use stack::Layer;
