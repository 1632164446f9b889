//! Everything that depends on time, tabulated for the steps of one sweep.

use std::f64::consts::TAU;

use hertzian_core::Complex64;
use hertzian_model::discrete::Run;

/// The most steps in a sweep.
pub(super) const CHUNK: usize = 256;

/// The entries a step in the table of an incident wave. Straight lines between them are good to 2e-4 at ten
/// cells a wavelength.
const FINE: usize = 8;

/// Where in the table of the incident waveform a place finds its value at the first step of a sweep.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lag {
    entry: u32,
    share: f32,
}

pub(super) struct Timetable {
    run: Run,
    frequencies: Vec<f64>,
    /// The steps before the sweep, and those in it.
    done: u64,
    steps: usize,
    /// For each step and drive, its level at the nodes and half a step later at the junctions.
    levels: Vec<[f64; 2]>,
    /// The steps between the terms of the transforms, once they have begun.
    pub stride: Option<u64>,
    /// For each step, whether it adds to the transforms; for each step and frequency, exp(−jωt).
    summed: Vec<bool>,
    turns: Vec<Complex64>,
    /// For each of `phases`, the incident waveform and its change over a step, from `lead` steps before the
    /// sweep.
    light: Vec<[f64; 2]>,
    phases: Vec<f64>,
    lead: usize,
}

impl Timetable {
    /// `delay` is the longest that the incident wave takes to reach any place, s.
    pub fn new(run: &Run, frequencies: &[f64], delay: f64) -> Timetable {
        let waves = run
            .excitation()
            .incident
            .iter()
            .flat_map(|incident| incident.waves());
        let mut phases: Vec<f64> = waves.map(|wave| wave.phase).collect();
        phases.sort_by(f64::total_cmp);
        phases.dedup();
        let lead = (delay / run.time_step()) as usize + 2;
        Timetable {
            run: run.clone(),
            frequencies: frequencies.to_vec(),
            done: 0,
            steps: 0,
            levels: vec![[0.0; 2]; CHUNK * run.excitation().drives.len()],
            stride: None,
            summed: vec![false; CHUNK],
            turns: vec![Complex64::ZERO; CHUNK * frequencies.len()],
            light: vec![[0.0; 2]; phases.len() * (lead + CHUNK + 1) * FINE],
            phases,
            lead,
        }
    }

    /// Tabulates the steps that follow the first `done`.
    pub fn fill(&mut self, done: u64, steps: usize) {
        (self.done, self.steps) = (done, steps);
        let (run, dt) = (&self.run, self.run.time_step());
        let (drives, count) = (&run.excitation().drives, self.frequencies.len());
        for (step, number) in (0..steps).zip(done..) {
            let time = number as f64 * dt;
            for (level, drive) in self.levels[step * drives.len()..].iter_mut().zip(drives) {
                *level =
                    [time, time + 0.5 * dt].map(|time| run.value(time, drive.delay, drive.phase));
            }
            self.summed[step] = self
                .stride
                .is_some_and(|stride| number.is_multiple_of(stride));
            if self.summed[step] {
                let turns = self.turns[step * count..].iter_mut().zip(&self.frequencies);
                turns.for_each(|(turn, frequency)| *turn = Complex64::cis(-TAU * frequency * time));
            }
        }
        for (table, &phase) in self
            .light
            .chunks_mut((self.lead + CHUNK + 1) * FINE)
            .zip(&self.phases)
        {
            for (n, entry) in table
                .iter_mut()
                .enumerate()
                .take((self.lead + steps + 1) * FINE)
            {
                let middle = done as f64 - self.lead as f64 + n as f64 / FINE as f64;
                let [before, now, after] =
                    [-0.5, 0.0, 0.5].map(|at| run.value((middle + at) * dt, 0.0, phase));
                *entry = [now, after - before];
            }
        }
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    #[inline(always)]
    pub fn parity(&self, step: usize) -> usize {
        (self.done as usize).wrapping_add(step) & 1
    }

    /// The level of each drive at the nodes and at the junctions.
    #[inline(always)]
    pub fn levels(&self, step: usize) -> &[[f64; 2]] {
        &self.levels[step * (self.levels.len() / CHUNK)..]
    }

    #[inline(always)]
    pub fn is_summed(&self, step: usize) -> bool {
        self.summed[step]
    }

    #[inline(always)]
    pub fn turns(&self, step: usize) -> &[Complex64] {
        &self.turns[step * self.frequencies.len()..][..self.frequencies.len()]
    }

    /// The lag of a wave with a phase that arrives `delay` steps late, which may be as little as −½.
    pub fn lag(&self, phase: f64, delay: f64) -> Lag {
        let table = self
            .phases
            .iter()
            .position(|&other| other == phase)
            .unwrap_or(0);
        let place = (self.lead as f64 - delay).clamp(0.0, self.lead as f64 + 0.5) * FINE as f64;
        let entry = table * (self.lead + CHUNK + 1) * FINE + place as usize;
        Lag {
            entry: entry as u32,
            share: place.fract() as f32,
        }
    }

    /// The incident waveform at a place, and its change over a step.
    #[inline(always)]
    pub fn light(&self, lag: Lag, step: usize) -> [f64; 2] {
        let (near, share) = (
            &self.light[lag.entry as usize + step * FINE..][..2],
            f64::from(lag.share),
        );
        [
            near[0][0] + share * (near[1][0] - near[0][0]),
            near[0][1] + share * (near[1][1] - near[0][1]),
        ]
    }
}
