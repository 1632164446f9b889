//! The time dependence of sources.

use std::f64::consts::{E, PI, TAU};
use std::fmt;
use std::sync::Arc;

use crate::Signal;

/// How sources vary in time. Every waveform is zero before t = 0, and the built-in ones peak near 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Waveform {
    /// exp(−x²) with x = 4(t − width)/width: (3.68) in the *EEM-FDM theory manual*. It has a DC part.
    Gaussian {
        /// The time of the peak, s.
        width: f64,
    },
    /// √(2e) · x · exp(−x²), with the same x.
    DifferentiatedGaussian {
        /// The time of the zero crossing, s.
        width: f64,
    },
    /// A sine under a Gaussian, without DC, that covers a band. Its spectrum is down to 1/e² at the ends of the
    /// band, which counts as at least ±5% of its centre.
    BandLimited {
        /// The lowest frequency of interest, Hz.
        low: f64,
        /// The highest, Hz.
        high: f64,
    },
    /// One period of (1 − cos)/2.
    RaisedCosine {
        /// Its whole length, s.
        duration: f64,
    },
    /// cos ωt, switched on smoothly and never off.
    Sinusoid {
        /// The frequency, Hz.
        frequency: f64,
        /// The number of periods over which it rises.
        ramp: f64,
    },
    /// Samples from t = 0 joined by straight lines, and zero after them.
    Sampled {
        /// The time between samples, s.
        step: f64,
        /// The samples.
        values: Vec<f64>,
    },
    /// A function of the caller's: see [`Waveform::custom`].
    Custom(CustomWaveform),
}

/// A caller's function of time. Two are equal only if one is a clone of the other.
#[derive(Clone)]
pub struct CustomWaveform {
    duration: f64,
    function: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
}

/// A parameter of a waveform is out of range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("the waveform's {quantity} is {value}; it must be {expected}")]
#[non_exhaustive]
pub struct WaveformError {
    /// The parameter.
    pub quantity: &'static str,
    /// Its value.
    pub value: f64,
    /// The values allowed.
    pub expected: &'static str,
}

/// A Gaussian is cut off this many 1/e widths from its centre, where it is 1e-7.
const CUT: f64 = 4.0;

impl Waveform {
    /// A sinusoid that rises over three periods.
    pub const fn sinusoid(frequency: f64) -> Waveform {
        Waveform::Sinusoid {
            frequency,
            ramp: 3.0,
        }
    }

    /// `function(t)` from 0 to `duration` seconds, and zero at other times.
    pub fn custom(
        duration: f64,
        function: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Waveform {
        Waveform::Custom(CustomWaveform {
            duration,
            function: Arc::new(function),
        })
    }

    /// The value at a time in seconds.
    pub fn value(&self, time: f64) -> f64 {
        self.shifted(time, 0.0)
    }

    /// The value with the carrier of a sinusoid advanced by `phase` radians. Pulses have no phase.
    pub fn shifted(&self, time: f64, phase: f64) -> f64 {
        if time < 0.0 || (time > self.duration() && self.frequency().is_none()) {
            return 0.0;
        }
        let scaled = |width: f64| CUT * (time - width) / width;
        let bell = |width: f64| (-scaled(width).powi(2)).exp();
        match *self {
            Waveform::Gaussian { width } => bell(width),
            Waveform::DifferentiatedGaussian { width } => {
                (2.0 * E).sqrt() * scaled(width) * bell(width)
            }
            Waveform::BandLimited { low, high } => {
                let width = 0.5 * self.duration();
                (PI * (low + high) * (time - width)).sin() * bell(width)
            }
            Waveform::RaisedCosine { duration } => 0.5 - 0.5 * (TAU * time / duration).cos(),
            Waveform::Sinusoid { frequency, .. } => {
                // A rise with no jump in its first two derivatives leaves little charge behind.
                let x = (time / self.duration()).min(1.0);
                (x - (TAU * x).sin() / TAU) * (TAU * frequency * time + phase).cos()
            }
            Waveform::Sampled { step, ref values } => {
                let (index, share) = ((time / step) as usize, (time / step).fract());
                let at = |n: usize| values.get(n).copied().unwrap_or(0.0);
                at(index) * (1.0 - share) + at(index.saturating_add(1)) * share
            }
            Waveform::Custom(ref custom) => (custom.function)(time),
        }
    }

    /// The time at which a pulse has ended, or a sinusoid has reached its full amplitude.
    pub fn duration(&self) -> f64 {
        match *self {
            Waveform::Gaussian { width } | Waveform::DifferentiatedGaussian { width } => {
                2.0 * width
            }
            Waveform::BandLimited { low, high } => {
                let half_band = (0.5 * (high - low)).max(0.025 * (high + low));
                2.0 * CUT * 2_f64.sqrt() / (PI * half_band)
            }
            Waveform::RaisedCosine { duration } => duration,
            Waveform::Sinusoid { frequency, ramp } => ramp / frequency,
            Waveform::Sampled { step, ref values } => step * values.len().saturating_sub(1) as f64,
            Waveform::Custom(ref custom) => custom.duration,
        }
    }

    /// The frequency of a sinusoid; `None` for a pulse.
    pub fn frequency(&self) -> Option<f64> {
        if let Waveform::Sinusoid { frequency, .. } = *self {
            Some(frequency)
        } else {
            None
        }
    }

    /// The frequency above which a pulse's spectrum stays below about 1e-6 of its peak, if there is one.
    pub fn bandwidth(&self) -> Option<f64> {
        let gaussian = 2.0 * CUT * CUT / (PI * self.duration());
        match *self {
            Waveform::Gaussian { .. } | Waveform::DifferentiatedGaussian { .. } => Some(gaussian),
            Waveform::BandLimited { low, high } => Some(0.5 * (low + high) + gaussian),
            _ => None,
        }
    }

    /// `count` values, `step` seconds apart, from t = 0.
    pub fn sample(&self, step: f64, count: usize) -> Signal {
        Signal::new(
            0.0,
            step,
            (0..count).map(|n| self.value(n as f64 * step)).collect(),
        )
    }

    /// Checks the parameters.
    ///
    /// # Errors
    /// A time or frequency is not positive and finite, or the waveform is not finite or is always zero.
    pub fn validate(&self) -> Result<(), WaveformError> {
        let check = |ok: bool, quantity: &'static str, value: f64, expected: &'static str| {
            if ok {
                Ok(())
            } else {
                Err(WaveformError {
                    quantity,
                    value,
                    expected,
                })
            }
        };
        let positive = |quantity: &'static str, value: f64| {
            check(
                value > 0.0 && value.is_finite(),
                quantity,
                value,
                "positive and finite",
            )
        };
        match *self {
            Waveform::Gaussian { width } | Waveform::DifferentiatedGaussian { width } => {
                positive("width", width)?
            }
            Waveform::BandLimited { low, high } => {
                positive("highest frequency", high)?;
                check(
                    (0.0..=high).contains(&low),
                    "lowest frequency",
                    low,
                    "from 0 to the highest",
                )?;
            }
            Waveform::Sinusoid { frequency, ramp } => {
                positive("frequency", frequency)?;
                positive("ramp", ramp)?;
            }
            Waveform::Sampled { step, ref values } => {
                positive("step", step)?;
                check(
                    values.len() > 1,
                    "number of samples",
                    values.len() as f64,
                    "at least 2",
                )?;
                values
                    .iter()
                    .try_for_each(|&value| check(value.is_finite(), "value", value, "finite"))?;
            }
            Waveform::RaisedCosine { .. } | Waveform::Custom(_) => {}
        }
        positive("duration", self.duration())?;
        let values = self.sample(self.duration() / 4096.0, 4097).values;
        values
            .iter()
            .try_for_each(|&value| check(value.is_finite(), "value", value, "finite"))?;
        positive(
            "peak",
            values
                .iter()
                .fold(0.0, |peak: f64, value| peak.max(value.abs())),
        )
    }
}

impl fmt::Debug for CustomWaveform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomWaveform")
            .field("duration", &self.duration)
            .finish_non_exhaustive()
    }
}

impl PartialEq for CustomWaveform {
    fn eq(&self, other: &CustomWaveform) -> bool {
        self.duration == other.duration && Arc::ptr_eq(&self.function, &other.function)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    fn record(waveform: &Waveform) -> Signal {
        waveform.sample(waveform.duration() / 4000.0, 4001)
    }

    #[test]
    fn pulses_peak_at_one() {
        let pulses = [
            Waveform::Gaussian { width: 1e-9 },
            Waveform::DifferentiatedGaussian { width: 1e-9 },
            Waveform::RaisedCosine { duration: 1e-9 },
        ];
        for pulse in pulses {
            assert_relative_eq!(
                record(&pulse).values.into_iter().fold(0.0, f64::max),
                1.0,
                epsilon = 1e-5
            );
        }
    }

    #[test]
    fn the_band_limited_pulse_covers_its_band_and_no_more() {
        let pulse = Waveform::BandLimited {
            low: 2e9,
            high: 10e9,
        };
        let level =
            |f: f64| record(&pulse).transform(f).norm() / record(&pulse).transform(6e9).norm();
        assert!(level(2e9) > 0.13 && level(10e9) > 0.13);
        assert!(level(0.0) < 1e-9 && level(pulse.bandwidth().unwrap()) < 1e-6);
    }

    #[test]
    fn samples_are_joined_by_lines() {
        let waveform = Waveform::Sampled {
            step: 2.0,
            values: vec![0.0, 4.0, 1.0],
        };
        assert_eq!(
            [-1.0, 1.0, 3.0, 4.0, 4.5].map(|t| waveform.value(t)),
            [0.0, 2.0, 2.5, 1.0, 0.0]
        );
    }

    #[test]
    fn bad_parameters_are_named() {
        assert_eq!(
            Waveform::Gaussian { width: -1.0 }
                .validate()
                .unwrap_err()
                .quantity,
            "width"
        );
        assert_eq!(
            Waveform::custom(1.0, |t| (t - 0.5).sqrt())
                .validate()
                .unwrap_err()
                .quantity,
            "value"
        );
        assert_eq!(
            Waveform::custom(1.0, |_| 0.0)
                .validate()
                .unwrap_err()
                .quantity,
            "peak"
        );
    }
}
