//! A network in time: step-response time-domain reflectometry (TDR), and group delay.
//!
//! The step response is the low-pass transform of a network analyser. S is taken on the harmonics of a step Δf and
//! weighted by Hamming's window. Its value at DC follows from causality: nothing returns before the step is sent.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::error::require;
use crate::{Network, PostError};

/// The fewest and the most harmonics.
const HARMONICS: [f64; 2] = [16.0, 2048.0];

/// The samples in one period of the highest frequency.
const SAMPLES: usize = 8;

/// The step's edge is taken to start this many periods of the highest frequency before its middle.
const EDGE: usize = 2;

/// The most that the reflection may vary before the step. More shows echoes later than 1/Δf, which alias.
const ALIASING: f64 = 0.02;

/// What returns from one port after a unit step is sent into it, with the other ports matched.
#[derive(Clone, Debug, PartialEq)]
pub struct Tdr {
    times: Vec<f64>,
    reflection: Vec<f64>,
    reference: f64,
    rise_time: f64,
}

fn inapplicable(reason: &'static str) -> PostError {
    PostError::NotApplicable {
        figure: "TDR",
        reason,
    }
}

impl Tdr {
    /// The step response of a port, counted from 0.
    ///
    /// # Errors
    /// The port does not refer to one real impedance; the sweep starts above, or steps by more than, a sixteenth of
    /// its highest frequency; or the network rings for longer than the sweep resolves.
    pub fn of(network: &Network, port: usize) -> Result<Tdr, PostError> {
        require(
            port < network.ports().len(),
            "the port",
            port as f64,
            "one of the network's",
        )?;
        let frequencies = network.frequencies();
        let Some(&top) = frequencies.last().filter(|_| frequencies.is_sorted()) else {
            return Err(inapplicable("the frequencies do not rise"));
        };
        let reference = network.references()[0][port];
        if reference.im != 0.0
            || network
                .references()
                .iter()
                .any(|all| all[port] != reference)
        {
            return Err(inapplicable(
                "the port does not refer to one real impedance",
            ));
        }
        let steps = frequencies.windows(2).map(|pair| pair[1] - pair[0]);
        let step = steps.fold(frequencies[0], f64::max).max(top / HARMONICS[1]);
        let count = (top / step + 1e-6).floor();
        if count < HARMONICS[0] || top == 0.0 {
            return Err(inapplicable(
                "the sweep must start below a sixteenth of its highest frequency",
            ));
        }
        let count = count as usize;
        let harmonic = |k: usize| {
            let window = 0.54 + 0.46 * (PI * k as f64 / count as f64).cos();
            window * interpolated(network, port, k as f64 * step)
        };
        let harmonics: Vec<Complex64> = (1..=count).map(harmonic).collect();
        let (times, reflection) = step_response(&harmonics)?
            .into_iter()
            .map(|(t, value)| (t / step, value))
            .unzip();
        Ok(Tdr {
            times,
            reflection,
            reference: reference.re,
            rise_time: 0.93 / (count as f64 * step),
        })
    }

    /// The times, s, from the middle of the step at the reference plane. They count the way there and back.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The reflected voltage ρ at those times.
    pub fn reflection(&self) -> &[f64] {
        &self.reflection
    }

    /// The impedance Z₀(1 + ρ)/(1 − ρ) at those times, Ω. It is infinite where ρ reaches 1.
    ///
    /// It is a line's own up to the first large step. Beyond that, multiple reflections add to it.
    pub fn impedance(&self) -> Vec<f64> {
        let ohms =
            |&rho: &f64| self.reference * (1.0 + rho).max(f64::MIN_POSITIVE) / (1.0 - rho).max(0.0);
        self.reflection.iter().map(ohms).collect()
    }

    /// The time in which the step rises from 10% to 90%, s. Shorter features are smoothed.
    pub fn rise_time(&self) -> f64 {
        self.rise_time
    }
}

/// A port's reflection at a frequency within the sweep.
fn interpolated(network: &Network, port: usize, frequency: f64) -> Complex64 {
    let frequencies = network.frequencies();
    let above = frequencies
        .partition_point(|&f| f < frequency)
        .min(frequencies.len() - 1);
    let below = above.saturating_sub(1);
    let [before, after] = [below, above].map(|n| network.s()[n][(port, port)]);
    let span = frequencies[above] - frequencies[below];
    if span == 0.0 {
        return after;
    }
    before + (after - before) * ((frequency - frequencies[below]) / span)
}

/// The step response of the harmonics S₁, S₂, … over the first half of their period, with time in periods:
///
/// ρ(t) = c + S₀·t + Σ Im(Sₖ·exp(j2πkt))/(πk).
///
/// The constant c and the DC value S₀ are fitted so that ρ = 0 in the quarter period before the step.
fn step_response(harmonics: &[Complex64]) -> Result<Vec<(f64, f64)>, PostError> {
    let period = (SAMPLES * harmonics.len()) as isize;
    let alternating = |n: isize| {
        let t = n as f64 / period as f64;
        let turn = Complex64::cis(TAU * t);
        let mut phasor = Complex64::ONE;
        let mut sum = 0.0;
        for (k, harmonic) in (1..).zip(harmonics) {
            phasor *= turn;
            sum += (harmonic * phasor).im / (PI * f64::from(k));
        }
        (t, sum)
    };
    let start = -((SAMPLES * EDGE) as isize);
    let quiet: Vec<(f64, f64)> = (-period / 4..=start).map(alternating).collect();
    let count = quiet.len() as f64;
    let mean_time = quiet.iter().map(|point| point.0).sum::<f64>() / count;
    let mean = quiet.iter().map(|point| point.1).sum::<f64>() / count;
    let covariance: f64 = quiet
        .iter()
        .map(|(t, value)| (t - mean_time) * (value - mean))
        .sum();
    let variance: f64 = quiet.iter().map(|(t, _)| (t - mean_time).powi(2)).sum();
    let dc = -covariance / variance;
    let levelled = |(t, value): (f64, f64)| (t, value - mean + dc * (t - mean_time));
    let is_quiet = quiet
        .iter()
        .all(|&point| levelled(point).1.abs() <= ALIASING);
    if !is_quiet || dc.abs() > 1.0 + 4.0 * ALIASING {
        return Err(inapplicable(
            "the network rings for too long; start the sweep lower, with finer steps",
        ));
    }
    Ok((start..=period / 2)
        .map(alternating)
        .map(levelled)
        .collect())
}

/// The group delay −dφ/dω of a transmission, given with its rising frequencies: a frequency in hertz and a delay in
/// seconds between each two. The phase must turn by less than half a cycle from one to the next.
pub fn group_delay(transmission: &[(f64, Complex64)]) -> Vec<[f64; 2]> {
    let delay = |pair: &[(f64, Complex64)]| {
        let (low, before) = pair[0];
        let (high, after) = pair[1];
        (high > low).then(|| {
            [
                0.5 * (low + high),
                (before * after.conj()).arg() / (TAU * (high - low)),
            ]
        })
    };
    transmission.windows(2).filter_map(delay).collect()
}
