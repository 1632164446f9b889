//! The figures that stop rules compare with their tolerance.

use std::collections::VecDeque;
use std::ops::Range;

use num_complex::Complex64;

use crate::Signal;

/// A run as it stands at a check.
pub(super) struct State<'a> {
    pub step: u64,
    pub fields: [f64; 2],
    /// The larger of the two fields' shares of their peaks.
    pub decay: f64,
    pub signals: &'a [Signal],
}

pub(super) struct Verdict {
    pub figure: f64,
    /// False while a small figure would mislead.
    pub may_stop: bool,
}

pub(super) trait Judge: Send {
    /// The steps to take before the next check.
    fn stride(&self, _step: u64, usual: u64) -> u64 {
        usual
    }

    fn check(&mut self, state: &State) -> Option<Verdict>;
}

/// Tracks the mean fields against their peaks.
#[derive(Default)]
pub(super) struct Decay {
    peaks: [f64; 2],
}

impl Decay {
    /// The two fields' shares of their peaks.
    pub fn observe(&mut self, fields: [f64; 2]) -> [f64; 2] {
        self.peaks = [0, 1].map(|n| self.peaks[n].max(fields[n]));
        [0, 1].map(|n| {
            if self.peaks[n] > 0.0 {
                fields[n] / self.peaks[n]
            } else {
                0.0
            }
        })
    }
}

/// Judges a pulse by how far the fields have decayed.
pub(super) struct Fade;

impl Judge for Fade {
    fn check(&mut self, state: &State) -> Option<Verdict> {
        Some(Verdict {
            figure: state.decay,
            may_stop: true,
        })
    }
}

/// Judges a sinusoid by how nearly the mean fields repeat after a period.
///
/// The mean over a period is taken at a few phases, as each costs a pass over the grid.
pub(super) struct Repeat {
    period: u64,
    recent: VecDeque<[f64; 2]>,
}

impl Repeat {
    const PHASES: usize = 3;

    pub fn new(period: u64) -> Repeat {
        Repeat {
            period: period.max(Self::PHASES as u64),
            recent: VecDeque::new(),
        }
    }
}

impl Judge for Repeat {
    fn stride(&self, step: u64, _usual: u64) -> u64 {
        let (phases, within) = (Self::PHASES as u64, step % self.period);
        (1..=phases)
            .map(|n| n * self.period / phases)
            .find(|&stop| stop > within)
            .unwrap_or(self.period)
            - within
    }

    fn check(&mut self, state: &State) -> Option<Verdict> {
        self.recent.push_front(state.fields);
        self.recent.truncate(2 * Self::PHASES);
        if self.recent.len() < 2 * Self::PHASES || !state.step.is_multiple_of(self.period) {
            return None;
        }
        let change = |field: usize| {
            let pairs = (0..Self::PHASES)
                .map(|n| (self.recent[n][field], self.recent[n + Self::PHASES][field]));
            let shares = pairs.map(|(now, then)| {
                if now == then {
                    0.0
                } else {
                    (now - then).abs() / now.max(then)
                }
            });
            shares.sum::<f64>() / Self::PHASES as f64
        };
        Some(Verdict {
            figure: change(0).max(change(1)),
            may_stop: true,
        })
    }
}

/// Judges a pulse by how much the spectra of the recorded signals still move.
pub(super) struct Settle {
    groups: Vec<(Range<usize>, Vec<f64>)>,
    /// At each check of the last quarter of the run, and the one before: the step, and the running transforms
    /// by group and frequency, then by signal.
    recent: VecDeque<(u64, Vec<Vec<Complex64>>)>,
}

impl Settle {
    /// A pulse in flight between probes moves no spectrum, so the fields must also have fallen this far.
    const DECAY: f64 = 0.1;

    pub fn new(groups: &[(Range<usize>, Vec<f64>)]) -> Settle {
        Settle {
            groups: groups.to_vec(),
            recent: VecDeque::new(),
        }
    }

    fn transforms(&self, state: &State) -> Vec<Vec<Complex64>> {
        let fresh = self.recent.back().map_or(0, |last| last.0 as usize)..state.step as usize;
        let mut transforms: Vec<Vec<Complex64>> = Vec::new();
        for (signals, frequencies) in &self.groups {
            let signals = state.signals.get(signals.clone()).unwrap_or_default();
            let at = |&f: &f64| {
                signals
                    .iter()
                    .map(|signal| signal.partial_transform(f, fresh.clone()))
                    .collect()
            };
            transforms.extend(frequencies.iter().map(at));
        }
        if let Some((_, earlier)) = self.recent.back() {
            transforms
                .iter_mut()
                .flatten()
                .zip(earlier.iter().flatten())
                .for_each(|(sum, part)| *sum += part);
        }
        transforms
    }
}

impl Judge for Settle {
    fn check(&mut self, state: &State) -> Option<Verdict> {
        let now = self.transforms(state);
        while self
            .recent
            .get(1)
            .is_some_and(|second| 4 * second.0 <= 3 * state.step)
        {
            self.recent.pop_front();
        }
        let mut figure: f64 = if self.recent.is_empty() { 1.0 } else { 0.0 };
        for (set, values) in now.iter().enumerate() {
            let size = values
                .iter()
                .map(Complex64::norm_sqr)
                .fold(f64::MIN_POSITIVE, f64::max);
            let pairs = self
                .recent
                .iter()
                .flat_map(|(_, then)| then[set].iter().zip(values));
            figure = figure
                .max((pairs.map(|(a, b)| (a - b).norm_sqr()).fold(0.0, f64::max) / size).sqrt());
        }
        self.recent.push_back((state.step, now));
        Some(Verdict {
            figure: figure.min(1.0),
            may_stop: state.decay < Self::DECAY,
        })
    }
}
