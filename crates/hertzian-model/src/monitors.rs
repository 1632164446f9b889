//! What is recorded while solving, and the way back from those readings to a solution.

mod background;
pub(crate) mod film;
mod guides;
pub(crate) mod readout;
pub(crate) mod regions;
pub(crate) mod share;
pub(crate) mod substance;
mod zero_frequency;
