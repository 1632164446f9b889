//! Spectra of time records, and their ratios to a reference: the frequency program of ATR report TR-O-0031,
//! section 3.2.
//!
//! A [`Record`] is cut to a window and freed of the incident pulse. A [`Transform`] tapers it, pads it with
//! zeros, and gives its spectrum or its ratio to a [`Reference`] over a band.
//!
//! ```
//! use hertzian_core::Signal;
//! use hertzian_post::record::{Record, Reference, Transform};
//!
//! // A pulse, and 200 ps later its echo at half the height.
//! let pulse = |n: i32| (-(f64::from(n - 50) / 10.0).powi(2)).exp();
//! let values = (0..400).map(|n| pulse(n) + 0.5 * pulse(n - 200)).collect();
//! let record = Record::new(Signal::new(0.0, 1e-12, values))?;
//! let incident = record.between(0.0, 150e-12)?;
//! let echo = record.minus(&incident)?;
//! let transform = Transform::new().with_band(1e9, 2e9).with_resolution(1e9);
//! let reflection = transform.ratio(&echo, &Reference::Incident(incident))?;
//! assert!(reflection.gain_db().all(|gain| (gain + 6.02).abs() < 0.01));
//! assert!((reflection.phase().next().unwrap().to_degrees() + 72.0).abs() < 0.01);
//! # Ok::<(), hertzian_post::PostError>(())
//! ```

mod chirp;
#[cfg(test)]
mod tests;
mod transform;

use std::ops::Range;

use hertzian_core::Signal;

use crate::PostError;
use crate::error::require;
pub use transform::{FrequencyResponse, Reference, Taper, Transform};

/// Times that differ by less than this share of a step are the same. Files round them.
const SAME_TIME: f64 = 0.05;

/// Samples, steps and their reciprocals stay below this, so that no sum or ratio overflows.
const LARGEST: f64 = 1e100;

/// Equally spaced, finite samples. The quantity is zero before the first and after the last.
///
/// A part of a record keeps its times, so phases always refer to the time zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    signal: Signal,
}

impl Record {
    /// Checks a signal.
    ///
    /// # Errors
    /// It has fewer than two samples, its step is not positive, or a number in it is not finite.
    pub fn new(signal: Signal) -> Result<Record, PostError> {
        let Signal {
            start,
            step,
            ref values,
            ..
        } = signal;
        let sized = (LARGEST.recip()..LARGEST).contains(&step);
        require(
            sized,
            "the time between samples",
            step,
            "positive, from 1e-100 to 1e100 s",
        )?;
        let near = (start / step).abs() < 1e12;
        require(
            near,
            "the time of the first sample",
            start,
            "within 1e12 steps of zero",
        )?;
        require(
            values.len() >= 2,
            "the number of samples",
            values.len() as f64,
            "at least 2",
        )?;
        for &value in values {
            require(
                value.abs() < LARGEST,
                "a sample",
                value,
                "finite, and smaller than 1e100",
            )?;
        }
        Ok(Record { signal })
    }

    /// The samples.
    pub fn signal(&self) -> &Signal {
        &self.signal
    }

    /// A window, by the indices of its samples.
    ///
    /// # Errors
    /// It reaches beyond the record, or holds fewer than two samples.
    pub fn samples(&self, Range { start, end }: Range<usize>) -> Result<Record, PostError> {
        let values = &self.signal.values;
        require(
            end <= values.len(),
            "the end of the window",
            end as f64,
            "within the record",
        )?;
        let count = end.saturating_sub(start);
        require(
            count >= 2,
            "the number of samples in the window",
            count as f64,
            "at least 2",
        )?;
        let signal = Signal::new(
            self.signal.time(start),
            self.signal.step,
            values[start..end].to_vec(),
        );
        Ok(Record { signal })
    }

    /// A window, from one time to another in seconds, both included. Either may lie beyond the record.
    ///
    /// # Errors
    /// It is reversed, or holds fewer than two samples.
    pub fn between(&self, from: f64, to: f64) -> Result<Record, PostError> {
        require(
            from < to,
            "the end of the window",
            to,
            "later than its start",
        )?;
        let (first, last) = (
            (self.place(from) - SAME_TIME).ceil(),
            (self.place(to) + SAME_TIME).floor(),
        );
        self.samples(first as usize..((last + 1.0) as usize).min(self.signal.values.len()))
    }

    /// This record less another, such as the incident pulse, wherever that has samples.
    ///
    /// # Errors
    /// The two were not sampled at the same times.
    pub fn minus(&self, other: &Record) -> Result<Record, PostError> {
        let shift = self.place(other.signal.start).round();
        let aligned =
            |n: usize| (self.place(other.signal.time(n)) - shift - n as f64).abs() < SAME_TIME;
        if !aligned(0) || !aligned(other.signal.values.len() - 1) {
            let reason =
                "the two are sampled at different times; record both with the same time step";
            return Err(PostError::NotApplicable {
                figure: "difference of the records",
                reason,
            });
        }
        let mut signal = self.signal.clone();
        let others = other.signal.values.iter().skip(-shift as usize);
        signal
            .values
            .iter_mut()
            .skip(shift as usize)
            .zip(others)
            .for_each(|(own, other)| *own -= other);
        Ok(Record { signal })
    }

    /// A time as a fractional index.
    fn place(&self, time: f64) -> f64 {
        (time - self.signal.start) / self.signal.step
    }

    /// A step for each sample, s.
    fn duration(&self) -> f64 {
        self.signal.values.len() as f64 * self.signal.step
    }
}
