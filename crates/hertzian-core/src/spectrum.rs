//! Phasors against frequency.

use num_complex::Complex64;

use crate::FieldError;

/// `points` equally spaced values from `start` to `stop`, both included. One point is `start`.
pub fn linspace(start: f64, stop: f64, points: usize) -> Vec<f64> {
    let value = |n: usize| match n {
        0 => start,
        _ if n + 1 == points => stop,
        _ => start + (stop - start) * n as f64 / (points - 1) as f64,
    };
    (0..points).map(value).collect()
}

/// The place of a frequency in a rising list, up to rounding.
pub(crate) fn position(frequencies: &[f64], frequency: f64) -> Result<usize, FieldError> {
    let index = frequencies.partition_point(|&f| f < frequency * (1.0 - 1e-12));
    let found = frequencies
        .get(index)
        .is_some_and(|&f| f <= frequency * (1.0 + 1e-12));
    if found {
        Ok(index)
    } else {
        Err(FieldError::Frequency { frequency })
    }
}

/// A complex quantity at rising frequencies.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spectrum {
    frequencies: Vec<f64>,
    values: Vec<Complex64>,
}

impl Spectrum {
    /// The frequencies, Hz.
    pub fn frequencies(&self) -> &[f64] {
        &self.frequencies
    }

    /// The value at each frequency.
    pub fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// Each frequency with its value.
    pub fn iter(&self) -> impl Iterator<Item = (f64, Complex64)> {
        self.frequencies
            .iter()
            .copied()
            .zip(self.values.iter().copied())
    }

    /// The value at one of the frequencies. Nothing is interpolated.
    ///
    /// # Errors
    /// The frequency is not among them.
    pub fn at(&self, frequency: f64) -> Result<Complex64, FieldError> {
        Ok(self.values[position(&self.frequencies, frequency)?])
    }
}

impl FromIterator<(f64, Complex64)> for Spectrum {
    /// Collects (frequency, value) pairs in any order.
    fn from_iter<I: IntoIterator<Item = (f64, Complex64)>>(pairs: I) -> Spectrum {
        let mut pairs: Vec<(f64, Complex64)> = pairs.into_iter().collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (frequencies, values) = pairs.into_iter().unzip();
        Spectrum {
            frequencies,
            values,
        }
    }
}
