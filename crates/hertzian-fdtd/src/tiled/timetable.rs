//! Everything that depends on time, tabulated for the steps of one sweep.

use std::f64::consts::TAU;

use hertzian_kernel::Real;
use hertzian_mesh::Field;
use hertzian_model::discrete::{DriveKind, Run};

use crate::scheme::clock;

/// The most steps in a sweep.
pub(super) const CHUNK: usize = 128;

/// The entries a step in the table of an incident wave. Straight lines between them are good to 5e-5 at ten
/// cells a wavelength.
pub(super) const FINE: usize = 16;

pub(super) struct Timetable<T> {
    /// The level of each drive at each step.
    levels: Vec<T>,
    drives: usize,
    /// For each of `phases`, the incident waveform from `span` entries before the sweep's first step.
    light: Vec<T>,
    phases: Vec<f64>,
    span: usize,
    /// The step at which `light` starts, and the entries of each table that are filled.
    filled: Option<(u64, usize)>,
    dark: bool,
    pub stride: Option<u64>,
    /// For each step, whether transforms are summed; then for each field and frequency, exp(−jωt).
    summed: Vec<bool>,
    turns: Vec<[T; 2]>,
    frequencies: usize,
}

impl<T: Real> Timetable<T> {
    /// `longest` is the largest delay of the incident wave, in steps.
    pub fn new(run: &Run, frequencies: usize, longest: f64) -> Timetable<T> {
        let mut phases: Vec<f64> = run
            .excitation()
            .incident
            .iter()
            .flat_map(|incident| incident.waves())
            .map(|wave| wave.phase)
            .collect();
        phases.sort_by(f64::total_cmp);
        phases.dedup();
        let (drives, span) = (run.excitation().drives.len(), (longest as usize + 2) * FINE);
        Timetable {
            levels: vec![T::ZERO; CHUNK * drives],
            drives,
            light: vec![T::ZERO; phases.len() * (span + CHUNK * FINE + 2)],
            phases,
            span,
            filled: None,
            dark: true,
            stride: None,
            summed: vec![false; CHUNK],
            turns: vec![[T::ZERO; 2]; 2 * CHUNK * frequencies],
            frequencies,
        }
    }

    /// Where a wave with this phase is found in [`Timetable::light`], `time` steps after a step began.
    pub fn place(&self, phase: f64, time: f64) -> f64 {
        let table = self
            .phases
            .iter()
            .position(|&other| other == phase)
            .unwrap_or(0);
        (table * (self.light.len() / self.phases.len()) + self.span) as f64 + time * FINE as f64
    }

    /// Tabulates the steps `from..from + steps`.
    pub fn fill(&mut self, run: &Run, frequencies: &[f64], from: u64, steps: usize) {
        let dt = run.time_step();
        for (step, done) in (0..steps).zip(from + 1..) {
            for (level, drive) in self.levels[step * self.drives..]
                .iter_mut()
                .zip(&run.excitation().drives)
            {
                let time = done as f64
                    - if drive.kind == DriveKind::Current {
                        0.5
                    } else {
                        0.0
                    };
                *level = T::of(run.value(time * dt, drive.delay, drive.phase));
            }
            self.summed[step] = self
                .stride
                .is_some_and(|stride| done.is_multiple_of(stride));
            let angles = Field::ALL.into_iter().flat_map(|field| {
                frequencies
                    .iter()
                    .map(move |f| -TAU * f * clock(field, done) * dt)
            });
            for (turn, angle) in self.turns[2 * step * self.frequencies..]
                .iter_mut()
                .zip(angles)
                .filter(|_| self.summed[step])
            {
                *turn = [angle.cos(), angle.sin()].map(T::of);
            }
        }
        if !self.phases.is_empty() {
            self.fill_light(run, from, steps);
        }
    }

    fn fill_light(&mut self, run: &Run, from: u64, steps: usize) {
        let (length, needed) = (
            self.light.len() / self.phases.len(),
            self.span + steps * FINE + 2,
        );
        let earlier = self
            .filled
            .replace((from, needed))
            .filter(|&(start, _)| start <= from);
        let kept = earlier.map_or(0..0, |(start, filled)| {
            ((from - start) as usize * FINE).min(filled)..filled
        });
        self.dark = true;
        for (table, &phase) in self.light.chunks_mut(length).zip(&self.phases) {
            table.copy_within(kept.clone(), 0);
            for (n, entry) in table.iter_mut().enumerate().take(needed).skip(kept.len()) {
                let time = from as f64 + (n as f64 - self.span as f64) / FINE as f64;
                *entry = T::of(run.value(time * run.time_step(), 0.0, phase));
            }
            self.dark &= table[..needed].iter().all(|&entry| entry == T::ZERO);
        }
    }

    #[inline(always)]
    pub fn levels(&self, step: usize) -> &[T] {
        &self.levels[step * self.drives..]
    }

    /// The incident waveform as a step sees it, unless it is zero throughout.
    #[inline(always)]
    pub fn light(&self, step: usize) -> Option<&[T]> {
        (!self.dark).then(|| &self.light[step * FINE..])
    }

    /// exp(−jωt) for each frequency, if transforms are summed at this step.
    #[inline(always)]
    pub fn phases(&self, field: Field, step: usize) -> Option<&[[T; 2]]> {
        self.summed[step].then(|| {
            &self.turns[(2 * step + field.index()) * self.frequencies..][..self.frequencies]
        })
    }
}
