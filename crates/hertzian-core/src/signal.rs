//! Quantities recorded against time.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

/// Equally spaced samples of a real quantity.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// The time of the first sample, s.
    pub start: f64,
    /// The time between samples, s.
    pub step: f64,
    /// The samples.
    pub values: Vec<f64>,
}

impl Signal {
    /// Samples taken every `step` seconds from `start`.
    pub fn new(start: f64, step: f64, values: Vec<f64>) -> Signal {
        Signal {
            start,
            step,
            values,
        }
    }

    /// The time of a sample.
    pub fn time(&self, index: usize) -> f64 {
        self.start + index as f64 * self.step
    }

    /// The part from `time` on.
    #[must_use]
    pub fn after(&self, time: f64) -> Signal {
        let first = (((time - self.start) / self.step).ceil() as usize).min(self.values.len());
        Signal::new(self.time(first), self.step, self.values[first..].to_vec())
    }

    /// The Fourier transform ∫ x(t) exp(−jωt) dt at a frequency in hertz.
    pub fn transform(&self, frequency: f64) -> Complex64 {
        self.partial_transform(frequency, 0..self.values.len())
    }

    /// The share of [`Signal::transform`] that comes from a range of samples.
    pub fn partial_transform(&self, frequency: f64, samples: Range<usize>) -> Complex64 {
        // Independent sums over interleaved samples keep the multiplier busy.
        const LANES: usize = 8;
        let end = samples.end.min(self.values.len());
        let first = samples.start.min(end);
        let angle = -TAU * frequency * self.step;
        let turn = Complex64::cis(angle * LANES as f64);
        let (mut re, mut im) = ([0.0; LANES], [0.0; LANES]);
        let mut phase = Complex64::cis(-TAU * frequency * self.time(first));
        let (groups, rest) = self.values[first..end].as_chunks::<LANES>();
        let last: [f64; LANES] = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0.0));
        for group in groups.iter().chain([&last]) {
            for lane in 0..LANES {
                re[lane] += group[lane] * phase.re;
                im[lane] += group[lane] * phase.im;
            }
            phase *= turn;
        }
        let lane = Complex64::cis(angle);
        (0..LANES).rev().fold(Complex64::ZERO, |sum, n| {
            sum * lane + Complex64::new(re[n], im[n])
        }) * self.step
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transform_of_a_gaussian_is_a_delayed_gaussian() {
        let values = (0..203)
            .map(|n| (-(0.1 * n as f64 - 9.0).powi(2)).exp())
            .collect();
        let signal = Signal::new(1.0, 0.1, values);
        let omega = TAU * 0.3;
        let exact = Complex64::cis(-omega * 10.0)
            * std::f64::consts::PI.sqrt()
            * (-omega * omega / 4.0).exp();
        assert!((signal.transform(0.3) - exact).norm() < 1e-12);
        let halves = signal.partial_transform(0.3, 0..91) + signal.after(10.05).transform(0.3);
        assert!((halves - exact).norm() < 1e-12);
    }
}
