//! Numbers with units, as a person types them outside a model file.

use crate::model_file::quantity::Unit;
use crate::{FileError, text};

/// The hertz of a plain number, or of one with a unit such as `2.4 GHz`.
///
/// # Errors
/// It is neither.
pub fn parse_frequency(given: &str) -> Result<f64, FileError> {
    parse(Unit::Hertz, given)
}

/// The metres of a plain number, or of one with a unit such as `1.6 mm`.
///
/// # Errors
/// It is neither.
pub fn parse_length(given: &str) -> Result<f64, FileError> {
    parse(Unit::Metre, given)
}

fn parse(unit: Unit, given: &str) -> Result<f64, FileError> {
    if given.trim().ends_with(char::is_alphabetic) {
        unit.parse(given)
    } else {
        text::number(given.trim())
    }
}
