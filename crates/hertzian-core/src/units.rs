//! Units other than plain SI: normalised ones, and prefixes for reading.

use std::fmt;

use crate::constants::{C0, Z0};

/// Units in which c = ε₀ = μ₀ = 1, as plasma codes use them. The unit of E is 1 V/m.
///
/// Each method gives one such unit in SI: multiply to convert to SI, divide to convert back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NormalizedUnits {
    length: f64,
}

impl NormalizedUnits {
    /// The system whose unit of length is `length` metres.
    pub const fn new(length: f64) -> NormalizedUnits {
        NormalizedUnits { length }
    }

    /// The unit of length, m.
    pub const fn length(&self) -> f64 {
        self.length
    }

    /// The unit of time, s.
    pub const fn time(&self) -> f64 {
        self.length / C0
    }

    /// The unit of magnetic field, A/m.
    pub const fn magnetic_field(&self) -> f64 {
        1.0 / Z0
    }

    /// The unit of current density, A/m².
    pub const fn current_density(&self) -> f64 {
        1.0 / (Z0 * self.length)
    }

    /// The unit of energy, J.
    pub const fn energy(&self) -> f64 {
        self.length * self.length * self.length / (Z0 * C0)
    }
}

/// Displays a value and its unit with an SI prefix, to four digits.
///
/// ```
/// assert_eq!(hertzian_core::Si(2.45e9, "Hz").to_string(), "2.45 GHz");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Si<'a>(pub f64, pub &'a str);

impl fmt::Display for Si<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const PREFIXES: [&str; 12] = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T", "P"];
        let Si(value, unit) = *self;
        let exponent = if value.is_normal() {
            (value.abs() * 1.00005).log10().floor() as i32
        } else {
            0
        };
        let group = exponent.div_euclid(3);
        let Some(prefix) = PREFIXES.get((group + 6) as usize) else {
            return f.pad(&format!("{value:.3e} {unit}"));
        };
        let digits = format!(
            "{:.*}",
            (3 - exponent.rem_euclid(3)) as usize,
            value / 1000_f64.powi(group)
        );
        f.pad(&format!(
            "{} {prefix}{unit}",
            digits.trim_end_matches('0').trim_end_matches('.')
        ))
    }
}
