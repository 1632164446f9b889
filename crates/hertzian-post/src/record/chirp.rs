//! The Fourier transform at equally spaced frequencies, by Bluestein's algorithm.
//!
//! It gives the bins that padding with zeros would, but its cost depends only on the samples and on the bins
//! that are wanted, and records with different steps can share their frequencies.

use std::f64::consts::TAU;
use std::ops::Range;

use hertzian_core::{Complex64, Signal};
use rustfft::FftPlanner;

/// exp(−2πj·turns).
fn phasor(turns: f64) -> Complex64 {
    Complex64::cis(-TAU * turns.fract())
}

/// ∫ x(t) exp(−jωt) dt at the multiples `bins` of `spacing` hertz.
///
/// As 2nk = n² + k² − (k − n)², the sum over the samples n is a convolution with a chirp.
pub(super) fn transform(signal: &Signal, spacing: f64, bins: Range<u64>) -> Vec<Complex64> {
    let (samples, count) = (signal.values.len(), (bins.end - bins.start) as usize);
    let (size, rate) = ((samples + count).next_power_of_two(), spacing * signal.step);
    let chirp = |n: usize| phasor(0.5 * rate * (n as f64).powi(2));
    let (mut sums, mut kernel) = (vec![Complex64::ZERO; size], vec![Complex64::ZERO; size]);
    for (n, value) in signal.values.iter().enumerate() {
        sums[n] = value * chirp(n) * phasor(rate * bins.start as f64 * n as f64);
        kernel[(size - n) % size] = chirp(n).conj();
    }
    kernel[..count]
        .iter_mut()
        .enumerate()
        .for_each(|(k, entry)| *entry = chirp(k).conj());

    let mut planner = FftPlanner::new();
    let forward = planner.plan_fft_forward(size);
    forward.process(&mut sums);
    forward.process(&mut kernel);
    sums.iter_mut()
        .zip(kernel)
        .for_each(|(sum, factor)| *sum *= factor);
    planner.plan_fft_inverse(size).process(&mut sums);

    let value = |(k, bin): (usize, u64)| {
        sums[k]
            * chirp(k)
            * phasor(bin as f64 * spacing * signal.start)
            * (signal.step / size as f64)
    };
    bins.enumerate().map(value).collect()
}
