//! What engineers read from a solution, whichever solver made it: impedances, S-parameters, near and far
//! fields, gain, cross sections, resonances, and checks on all of them.
//!
//! [`Figures::of`] gathers the usual ones. The rest of the crate works on a [`hertzian_core::Response`] or on
//! anything that is a [`hertzian_core::PhasorField`].
//!
//! ```
//! use hertzian_core::Complex64;
//! use hertzian_post::Match;
//!
//! let dipole = Match::new(Complex64::new(75.0, 0.0), 50.0);
//! assert!((dipole.vswr() - 1.5).abs() < 1e-12);
//! ```

mod antenna;
mod checks;
mod error;
mod far;
mod figures;
mod line;
mod near;
mod network;
mod power;
mod radiation;
pub mod record;
mod resonance;
mod scattering;
mod surface_current;
mod tdr;
mod terminal;
mod vector;

pub use antenna::{Antenna, AntennaFigures};
pub use checks::{Check, Checks};
pub use error::PostError;
pub use far::FarField;
pub use figures::{FeedFigures, Figures};
pub use line::LineFigures;
pub use near::Near;
pub use network::{Matrix, Network};
pub use power::{Balance, flux};
pub use radiation::Radiation;
pub use resonance::{Resonance, resonances, ringing};
pub use scattering::{CrossSections, Scatterer};
pub use surface_current::SurfaceCurrent;
pub use tdr::{Tdr, group_delay};
pub use terminal::{Match, coupling, input_power, power};
pub use vector::{amplitude, mean_square, mean_square_along, poynting};

/// A ratio of powers in decibels. Zero gives −300, not minus infinity.
pub fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.max(1e-30).log10()
}
