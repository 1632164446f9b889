//! Resonant frequencies and Q from a time signal, by harmonic inversion.
//!
//! The band is cut into windows. Each is shifted to zero frequency, filtered and thinned to a few hundred
//! samples, and a matrix pencil finds the damped waves in those. Two overlapping parts of the record are fitted
//! apart, and only the waves that both show are kept. A wave that dies within the filter is lost, so ever shorter
//! beginnings of a long record are searched too.

use std::f64::consts::{PI, TAU};

use hertzian_core::{Response, Signal};
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::PostError;
use crate::error::require;

/// The most thinned samples in a window, and the fewest.
const SAMPLES: [usize; 2] = [200, 64];
/// The filter's length, in thinned samples.
const FILTER: usize = 16;
/// Waves weaker than this share of the strongest are not reported.
const WEAKEST: f64 = 1e-3;
/// Two fits of a wave must agree to this share of its complex frequency.
const AGREEMENT: f64 = 1e-3;

/// A damped wave: Re(amplitude · exp((j2πf − decay)·t)), with t from the start of the record.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Resonance {
    /// The frequency f, Hz.
    pub frequency: f64,
    /// The rate at which the amplitude decays, 1/s.
    pub decay: f64,
    /// The amplitude and phase at the start.
    pub amplitude: Complex64,
    /// By how much two fits differ, as a share of the frequency.
    pub error: f64,
}

impl Resonance {
    /// Q = πf/decay. `None` if the decay is too slight to tell from none.
    pub fn quality(&self) -> Option<f64> {
        Some(PI * self.frequency / self.decay)
            .filter(|&q| q > 0.0 && q * self.error.max(1e-9) < 0.25)
    }
}

/// The damped waves between two frequencies in hertz that make up a freely ringing signal, by rising frequency.
///
/// # Errors
/// The band is empty or beyond what the samples can hold, or the signal is too short or not finite.
pub fn resonances(signal: &Signal, [low, high]: [f64; 2]) -> Result<Vec<Resonance>, PostError> {
    let (len, step) = (signal.values.len(), signal.step);
    require(
        low > 0.0 && low < high,
        "the lowest frequency",
        low,
        "positive, and below the highest",
    )?;
    require(
        step > 0.0 && high * step < 0.5,
        "the highest frequency",
        high,
        "below half the sampling rate",
    )?;
    require(
        len >= SAMPLES[1],
        "the number of samples after the sources have ended",
        len as f64,
        "at least 64",
    )?;
    let size: f64 = signal.values.iter().map(|value| value.abs()).sum();
    require(size.is_finite(), "the size of the signal", size, "finite")?;
    let (mut found, mut part) = (search(signal, [low, high]), signal.clone());
    while part.values.len() as f64
        > (SAMPLES[0] as f64 * 0.5 / ((high - low) * step)).max(4.0 * SAMPLES[0] as f64)
    {
        part.values.truncate(part.values.len() / 4);
        let known = |wave: &Resonance| {
            found.iter().any(|other| {
                (TAU * (other.frequency - wave.frequency)).hypot(other.decay - wave.decay)
                    < 0.3 * wave.decay
            })
        };
        let brief = |wave: &Resonance| wave.decay * part.values.len() as f64 * step > 3.0;
        let fresh: Vec<Resonance> = search(&part, [low, high])
            .into_iter()
            .filter(|wave| brief(wave) && !known(wave))
            .collect();
        found.extend(fresh);
    }
    Ok(distinct(found))
}

/// The waves that one thinning of a record shows.
fn search(signal: &Signal, [low, high]: [f64; 2]) -> Vec<Resonance> {
    let (len, step) = (signal.values.len(), signal.step);
    let thinning = ((0.5 / ((high - low) * step)) as usize)
        .min(len / SAMPLES[1])
        .max(len.div_ceil(SAMPLES[0] + FILTER));
    let windows = ((high - low) * step * thinning as f64 / 0.5).ceil() as usize;
    let width = (high - low) / windows as f64;
    let window = |n: usize| {
        let found = invert(signal, low + (n as f64 + 0.5) * width, thinning).into_iter();
        found.filter(move |wave| {
            (wave.frequency - low - (n as f64 + 0.5) * width).abs() < 0.51 * width
        })
    };
    let peak = signal
        .values
        .iter()
        .fold(0.0, |peak: f64, value| peak.max(value.abs()));
    let found = (0..windows).into_par_iter().flat_map_iter(window);
    found
        .filter(|wave| {
            (low..=high).contains(&wave.frequency) && wave.amplitude.norm() > 1e-5 * peak
        })
        .collect()
}

/// The resonances that the probes, feeds and ports of a response show once its sources have ended. Each comes
/// from the signal that gives it best, and its amplitude is that signal's.
///
/// # Errors
/// The response has no freely ringing time signal, or as for [`resonances`].
pub fn ringing(response: &Response, band: [f64; 2]) -> Result<Vec<Resonance>, PostError> {
    let missing = PostError::NotApplicable {
        figure: "ringing",
        reason: "no time signal goes on after the sources have ended",
    };
    let start = response.free_from.ok_or(missing)?;
    let terminals = response
        .feeds
        .iter()
        .chain(response.ports.iter().map(|port| &port.terminal));
    let signals = response
        .probes
        .iter()
        .flat_map(|probe| &probe.signal)
        .chain(terminals.flat_map(|t| &t.signal));
    let found: Result<Vec<Vec<Resonance>>, PostError> = signals
        .map(|signal| resonances(&signal.after(start), band))
        .collect();
    Ok(merged(found?.concat()))
}

fn distinct(mut waves: Vec<Resonance>) -> Vec<Resonance> {
    let strongest = waves
        .iter()
        .map(|wave| wave.amplitude.norm())
        .fold(0.0, f64::max);
    waves.retain(|wave| wave.amplitude.norm() >= WEAKEST * strongest);
    merged(waves)
}

/// The waves in order, keeping the better of any two that are the same within their errors.
fn merged(mut waves: Vec<Resonance>) -> Vec<Resonance> {
    waves.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    waves.dedup_by(|later, earlier| {
        let same =
            later.frequency / earlier.frequency - 1.0 < 1e-6 + 5.0 * (later.error + earlier.error);
        if same && later.error < earlier.error {
            *earlier = *later;
        }
        same
    });
    waves
}

/// The waves near one frequency.
fn invert(signal: &Signal, center: f64, thinning: usize) -> Vec<Resonance> {
    let length = FILTER * thinning;
    let tap = |n: usize| {
        let (turn, x) = (
            TAU * (n as f64 + 0.5) / length as f64,
            PI * (n as f64 + 0.5 - 0.5 * length as f64) / thinning as f64,
        );
        let window = 0.35875 - 0.48829 * turn.cos() + 0.14128 * (2.0 * turn).cos()
            - 0.01168 * (3.0 * turn).cos();
        Complex64::from_polar(window * x.sin() / x, -TAU * center * signal.step * n as f64)
    };
    let filter: Vec<Complex64> = (0..length).map(tap).collect();
    let filtered = |part: &[f64]| {
        part.iter()
            .zip(&filter)
            .map(|(value, tap)| value * tap)
            .sum::<Complex64>()
    };
    let samples: Vec<Complex64> = signal
        .values
        .windows(length)
        .step_by(thinning)
        .map(filtered)
        .collect();
    let interval = signal.step * thinning as f64;
    // The complex frequency nearest the centre that turns by z from one sample to the next.
    let rate = |z: Complex64| {
        (z * Complex64::cis(-TAU * center * interval)).ln() / interval
            + Complex64::new(0.0, TAU * center)
    };
    let [all, later] = [
        &samples[..],
        &samples[samples.len() / 8..samples.len() * 7 / 8],
    ]
    .map(|part| pencil(part).unwrap_or_default());
    let wave = |(&z, amplitude): (&Complex64, &Complex64)| {
        let s = rate(z);
        let error = later
            .iter()
            .map(|&other| (rate(other) - s).norm() / s.norm())
            .fold(f64::INFINITY, f64::min);
        let response: Complex64 = filter
            .iter()
            .enumerate()
            .map(|(n, tap)| tap * (s * signal.step * n as f64).exp())
            .sum();
        let found = Resonance {
            frequency: s.im / TAU,
            decay: -s.re,
            amplitude: 2.0 * amplitude / response,
            error,
        };
        (error < AGREEMENT && found.amplitude.is_finite()).then_some(found)
    };
    all.iter()
        .zip(&amplitudes(&samples, &all).unwrap_or_default())
        .filter_map(wave)
        .collect()
}

/// The factors z such that the samples are a sum of multiples of zⁿ.
fn pencil(samples: &[Complex64]) -> Option<Vec<Complex64>> {
    let rows = samples.len() * 2 / 5;
    let hankel = DMatrix::from_fn(rows, samples.len() + 1 - rows, |i, j| samples[i + j]);
    let svd = hankel.try_svd(true, false, f64::EPSILON, 10_000)?;
    let rank = svd.rank(1e-7 * svd.singular_values.max()).min(rows * 3 / 4);
    let space = svd.u.filter(|_| rank > 0)?.columns(0, rank).into_owned();
    let shift = least_squares(
        &space.rows(0, rows - 1).into_owned(),
        &space.rows(1, rows - 1).into_owned(),
    )?;
    let (_, triangle) = shift.try_schur(f64::EPSILON, 10_000)?.unpack();
    Some(
        triangle
            .diagonal()
            .iter()
            .copied()
            .filter(|z| z.norm() > 1e-3 && z.norm() < 1.05)
            .collect(),
    )
}

fn amplitudes(samples: &[Complex64], factors: &[Complex64]) -> Option<Vec<Complex64>> {
    let powers = DMatrix::from_fn(samples.len(), factors.len(), |n, m| {
        factors[m].powi(n as i32)
    });
    let target = DMatrix::from_columns(&[DVector::from_column_slice(samples)]);
    (!factors.is_empty())
        .then(|| least_squares(&powers, &target))?
        .map(|solution| solution.as_slice().to_vec())
}

fn least_squares(
    matrix: &DMatrix<Complex64>,
    target: &DMatrix<Complex64>,
) -> Option<DMatrix<Complex64>> {
    let (q, r) = matrix.clone().qr().unpack();
    r.solve_upper_triangular(&q.ad_mul(target))
        .filter(|solution| solution.norm().is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn close_and_sharp_waves_are_found_from_a_short_noisy_record() {
        let waves = [
            (2.00e9, 5000.0, 1.0),
            (2.03e9, 80.0, 0.4),
            (3.1e9, 15.0, 2.0),
            (7e9, 300.0, 5.0),
        ];
        for len in [3000, 40_000] {
            let value = |n: usize| {
                let (t, noise) = (n as f64 * 5e-12, 1e-7 * (n as f64 * n as f64).sin());
                noise
                    + waves
                        .iter()
                        .map(|(f, q, a)| a * (-PI * f * t / q).exp() * (TAU * f * t + 0.5).cos())
                        .sum::<f64>()
            };
            let found = resonances(
                &Signal::new(0.0, 5e-12, (0..len).map(value).collect()),
                [1e9, 4e9],
            )
            .unwrap();
            assert_eq!(found.len(), 3, "{found:?}");
            for (wave, (f, q, a)) in found.iter().zip(waves) {
                assert!(
                    (wave.frequency / f - 1.0).abs() < 1e-5
                        && (wave.quality().unwrap() / q - 1.0).abs() < 1e-2,
                    "{wave:?}"
                );
                assert!(
                    (wave.amplitude - Complex64::from_polar(a, 0.5)).norm() < 1e-2 * a,
                    "{wave:?}"
                );
            }
        }
    }

    #[test]
    fn silence_has_no_resonance_and_bad_bands_are_refused() {
        let silence = Signal::new(0.0, 1e-12, vec![0.0; 1000]);
        assert_eq!(resonances(&silence, [1e9, 2e9]), Ok(Vec::new()));
        assert!(
            resonances(&silence, [2e9, 1e9]).is_err() && resonances(&silence, [1e9, 1e12]).is_err()
        );
    }
}
