//! From records to gain and phase.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use hertzian_core::{Signal, Spectrum};

use super::{Record, chirp};
use crate::error::require;
use crate::{PostError, decibels};

/// The most frequencies in a response.
const MOST_FREQUENCIES: f64 = 1e7;

/// The share of a bin by which it may miss the band through rounding.
const ROUNDING: f64 = 1e-6;

/// Weights that bring a record down to zero at its ends, so that cutting it off leaves no ripple.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Taper {
    /// The samples as they are.
    #[default]
    None,
    /// 1 for the first half, then half a cosine down to 0. For a pulse response that still rings at its end.
    Tail,
    /// A whole raised cosine, with a mean of ½. For a steady signal.
    Hann,
    /// Blackman's three terms, with a mean of 0.42: wider peaks than Hann's, and lower side lobes.
    Blackman,
}

/// What a record is compared with.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reference {
    /// The pulse that was sent in.
    Incident(Record),
    /// What a plain line passes in place of the device.
    Through(Record),
    /// The echo of a short circuit in place of the device. It is −1 times the wave that arrives there, so the
    /// ratio is negated.
    Short(Record),
    /// The echo of an open end in place of the device.
    Open(Record),
}

/// The settings that turn records into spectra.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    padding: Padding,
    band: Option<[f64; 2]>,
    taper: Taper,
    floor: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Padding {
    None,
    Length(usize),
    Resolution(f64),
}

/// A spectrum, or a ratio of two, over a band.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FrequencyResponse {
    spectrum: Spectrum,
    omitted: Vec<f64>,
}

impl Taper {
    /// The weight at a share of the way through a record, which may lie outside it.
    fn weight(self, share: f64) -> f64 {
        let angle = TAU * share.clamp(0.0, 1.0);
        match self {
            Taper::None => 1.0,
            Taper::Tail => 0.5 - 0.5 * angle.max(PI).cos(),
            Taper::Hann => 0.5 - 0.5 * angle.cos(),
            Taper::Blackman => (0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()).max(0.0),
        }
    }

    /// The samples of a record under the taper that spans another.
    fn apply(self, record: &Record, span: &Record) -> Signal {
        let (mut signal, count) = (record.signal.clone(), span.signal.values.len() as f64);
        for (n, value) in signal.values.iter_mut().enumerate() {
            *value *= self.weight(span.place(record.signal.time(n)) / count);
        }
        signal
    }
}

impl Transform {
    /// No taper and no padding, from zero to half the sampling rate.
    pub fn new() -> Transform {
        Transform {
            padding: Padding::None,
            band: None,
            taper: Taper::None,
            floor: 1e-5,
        }
    }

    /// Keeps the frequencies from `low` to `high` hertz, both included.
    #[must_use]
    pub fn with_band(self, low: f64, high: f64) -> Transform {
        Transform {
            band: Some([low, high]),
            ..self
        }
    }

    /// Pads the record with zeros to a number of samples, in place of any resolution.
    #[must_use]
    pub fn with_length(self, samples: usize) -> Transform {
        Transform {
            padding: Padding::Length(samples),
            ..self
        }
    }

    /// Gives the multiples of a frequency in hertz, as padding to its period would, in place of any length.
    #[must_use]
    pub fn with_resolution(self, spacing: f64) -> Transform {
        Transform {
            padding: Padding::Resolution(spacing),
            ..self
        }
    }

    /// Sets the taper. It spans the record, and a reference gets the same weights at the same times.
    #[must_use]
    pub fn with_taper(self, taper: Taper) -> Transform {
        Transform { taper, ..self }
    }

    /// Sets how weak a reference may be before a frequency is left out of a ratio, as a share of ∫ |x| dt, which
    /// bounds its spectrum. The default of 1e-5 stays clear of the noise of single precision.
    #[must_use]
    pub fn with_floor(self, share: f64) -> Transform {
        Transform {
            floor: share,
            ..self
        }
    }

    /// ∫ x(t) exp(−jωt) dt, in the record's unit times seconds.
    ///
    /// # Errors
    /// A setting is out of range, or the band holds no frequency or more than ten million.
    pub fn spectrum(&self, record: &Record) -> Result<FrequencyResponse, PostError> {
        let (spacing, bins) = self.bins(record, record)?;
        let values = chirp::transform(&self.taper.apply(record, record), spacing, bins.clone());
        let spectrum = bins.map(|bin| bin as f64 * spacing).zip(values).collect();
        Ok(FrequencyResponse {
            spectrum,
            omitted: Vec::new(),
        })
    }

    /// The spectrum of a record over that of a reference, whose step and length may differ.
    ///
    /// # Errors
    /// As for [`Transform::spectrum`], or the reference is below the floor all through the band.
    pub fn ratio(
        &self,
        record: &Record,
        reference: &Reference,
    ) -> Result<FrequencyResponse, PostError> {
        require(
            (1e-15..1.0).contains(&self.floor),
            "the floor",
            self.floor,
            "from 1e-15 to below 1",
        )?;
        let (sign, reference) = match reference {
            Reference::Short(echo) => (-1.0, echo),
            Reference::Incident(other) | Reference::Through(other) | Reference::Open(other) => {
                (1.0, other)
            }
        };
        let (spacing, bins) = self.bins(record, reference)?;
        let signals = [record, reference].map(|each| self.taper.apply(each, record));
        let floor =
            self.floor * signals[1].step * signals[1].values.iter().map(|x| x.abs()).sum::<f64>();
        let [above, below] = signals.map(|signal| chirp::transform(&signal, spacing, bins.clone()));
        let (mut kept, mut omitted) = (Vec::new(), Vec::new());
        for (bin, (above, below)) in bins.zip(above.into_iter().zip(below)) {
            let (frequency, ratio) = (bin as f64 * spacing, sign * above.fdiv(below));
            if below.norm() > floor && ratio.norm_sqr().is_finite() {
                kept.push((frequency, ratio));
            } else {
                omitted.push(frequency);
            }
        }
        if kept.is_empty() {
            let reason = "the reference has next to nothing there, or anywhere else in the band";
            return Err(PostError::Singular {
                figure: "ratio",
                frequency: omitted[0],
                reason,
            });
        }
        Ok(FrequencyResponse {
            spectrum: kept.into_iter().collect(),
            omitted,
        })
    }

    fn spacing(&self, record: &Record, reference: &Record) -> Result<f64, PostError> {
        match self.padding {
            Padding::None => Ok(record.duration().max(reference.duration()).recip()),
            Padding::Length(samples) => {
                let fits = samples >= record.signal.values.len();
                require(
                    fits,
                    "the padded length",
                    samples as f64,
                    "no less than that of the record",
                )?;
                Ok((samples as f64 * record.signal.step).recip())
            }
            Padding::Resolution(spacing) => {
                let sized = (1e-12..=0.5).contains(&(spacing * record.signal.step));
                require(
                    sized,
                    "the resolution",
                    spacing,
                    "from 1e-12 to ½ of the sampling rate",
                )?;
                Ok(spacing)
            }
        }
    }

    /// The spacing of the frequencies, and the multiples of it that lie in the band.
    fn bins(&self, record: &Record, reference: &Record) -> Result<(f64, Range<u64>), PostError> {
        let spacing = self.spacing(record, reference)?;
        let nyquist = 0.5 / record.signal.step.max(reference.signal.step);
        let [low, high] = self.band.unwrap_or([0.0, nyquist]);
        require(low >= 0.0, "the start of the band", low, "zero or more")?;
        require(
            high >= low,
            "the end of the band",
            high,
            "no lower than its start",
        )?;
        if high > nyquist * (1.0 + ROUNDING) {
            let reason = "that is above half the sampling rate";
            return Err(PostError::Singular {
                figure: "spectrum",
                frequency: high,
                reason,
            });
        }
        let (first, end) = (
            (low / spacing - ROUNDING).ceil(),
            (high / spacing + ROUNDING).floor() + 1.0,
        );
        let (count, quantity) = (end - first, "the number of frequencies in the band");
        require(
            count >= 1.0,
            quantity,
            count,
            "at least 1; set a finer resolution",
        )?;
        require(
            count <= MOST_FREQUENCIES,
            quantity,
            count,
            "at most ten million; narrow the band",
        )?;
        Ok((spacing, first as u64..end as u64))
    }
}

impl Default for Transform {
    fn default() -> Transform {
        Transform::new()
    }
}

impl FrequencyResponse {
    /// The frequencies and the complex values.
    pub fn spectrum(&self) -> &Spectrum {
        &self.spectrum
    }

    /// 20 log₁₀ of each magnitude, and no less than −600.
    pub fn gain_db(&self) -> impl Iterator<Item = f64> {
        self.spectrum
            .values()
            .iter()
            .map(|value| 2.0 * decibels(value.norm()))
    }

    /// Each phase, from −π to π. A delay makes it fall with frequency.
    pub fn phase(&self) -> impl Iterator<Item = f64> {
        self.spectrum.values().iter().map(|value| value.arg())
    }

    /// The frequencies of the band that a ratio leaves out, as its reference is below the floor there, Hz.
    pub fn omitted(&self) -> &[f64] {
        &self.omitted
    }
}
