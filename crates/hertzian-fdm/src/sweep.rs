//! Which frequencies are solved, and how the others follow from them.

use std::ops::RangeInclusive;

use hertzian_core::constants::Z0;
use hertzian_core::{Complex64, Observer, Progress, Solution};
use hertzian_mesh::Field;
use hertzian_model::discrete::{Readings, RegionValues};

use crate::fingerprint::Fingerprint;
use crate::frequency::{Answer, Job, same};
use crate::rational::Rational;
use crate::relay::Relay;
use crate::{Checkpoint, FdmError, Sweep};

/// The solves in a row that an interpolant must foretell before it is believed.
const CONFIRMATIONS: usize = 2;

/// The solved frequencies at which a stretch of the sweep is halved.
const MOST_NODES: usize = 40;

/// The solves that a sweep is expected to need, for reporting progress.
const TYPICAL: usize = 10;

/// Frequencies are named by their places in the discretisation's list.
pub(crate) struct Sweeper<'a> {
    job: &'a Job<'a>,
    relay: &'a mut Relay,
    /// Present if checkpoints are wanted.
    fingerprint: Option<Fingerprint>,
    /// Answers from checkpoints. Each is taken only when its turn comes, so a resumed sweep takes the same
    /// path as one that was never stopped.
    stored: Vec<Option<Vec<Answer>>>,
    solved: Vec<Option<Vec<Answer>>>,
    /// For each frequency that was interpolated, the taps of each excitation.
    interpolated: Vec<Vec<Vec<Complex64>>>,
}

impl<'a> Sweeper<'a> {
    pub fn new(
        job: &'a Job<'a>,
        relay: &'a mut Relay,
        checkpoints: Option<Vec<Checkpoint>>,
    ) -> Result<Sweeper<'a>, FdmError> {
        let (discrete, frequencies) = (job.discrete, job.discrete.frequencies());
        let fingerprint = checkpoints.is_some().then(|| Fingerprint::new(discrete, job.settings.method));
        let mut stored = vec![None; frequencies.len()];
        for (checkpoint, &fingerprint) in checkpoints.into_iter().flatten().zip(fingerprint.iter().cycle()) {
            let frequency = checkpoint.frequency();
            let answers = checkpoint.open(fingerprint, discrete)?;
            let accurate = answers.iter().all(|answer| answer.residual <= job.goal(frequency).sufficient);
            if let Some(place) = frequencies.iter().position(|&f| accurate && same(f, frequency)) {
                stored[place] = Some(answers);
            }
        }
        let (solved, interpolated) = (vec![None; frequencies.len()], vec![Vec::new(); frequencies.len()]);
        Ok(Sweeper { job, relay, fingerprint, stored, solved, interpolated })
    }

    pub fn run(mut self) -> Result<Solution, FdmError> {
        let last = self.solved.len() - 1;
        self.required().into_iter().try_for_each(|place| self.solve(place))?;
        self.refine(0..=last)?;
        let mut done = Progress::default();
        done.runs = self.solved.iter().flatten().map(Vec::len).sum();
        (done.run, done.fraction) = (done.runs - 1, 1.0);
        // Nothing is left to cancel.
        let _ = self.relay.progress(&done);
        self.solution()
    }

    /// The frequencies that are solved whatever the others turn out to be.
    fn required(&self) -> Vec<usize> {
        let (all, fields) = (self.job.discrete.frequencies(), self.job.discrete.field_frequencies());
        let every = self.job.settings.sweep == Sweep::Every;
        let required =
            |&n: &usize| every || n == 0 || n + 1 == all.len() || fields.iter().any(|&f| same(f, all[n]));
        (0..all.len()).filter(required).collect()
    }

    fn frequency(&self, place: usize) -> f64 {
        self.job.discrete.frequencies()[place]
    }

    fn answers(&self, place: usize) -> &[Answer] {
        self.solved[place].as_deref().unwrap_or_default()
    }

    fn solve(&mut self, place: usize) -> Result<(), FdmError> {
        if let Some(answers) = self.stored[place].take() {
            self.solved[place] = Some(answers);
            return Ok(());
        }
        let (frequency, excitations) = (self.frequency(place), self.job.discrete.excitations().len());
        let done = self.solved.iter().flatten().count();
        let expected = self.required().len().max(TYPICAL).max(done + CONFIRMATIONS).min(self.solved.len());
        let answers = self.job.solve(frequency, &mut |progress: &Progress| {
            let mut progress = *progress;
            (progress.run, progress.runs) = (done * excitations + progress.run, expected * excitations);
            self.relay.progress(&progress)
        })?;
        if let Some(fingerprint) = self.fingerprint {
            self.relay.finished(Checkpoint::new(fingerprint, frequency, answers.clone()));
        }
        self.solved[place] = Some(answers);
        Ok(())
    }

    /// Solves where the interpolant is most in doubt, until it foretells what is found there.
    fn refine(&mut self, stretch: RangeInclusive<usize>) -> Result<(), FdmError> {
        let mut confirmed = 0;
        loop {
            let (nodes, open): (Vec<usize>, Vec<usize>) =
                stretch.clone().partition(|&n| self.solved[n].is_some());
            if open.is_empty() {
                return Ok(());
            } else if nodes.len() > MOST_NODES {
                let middle = nodes[nodes.len() / 2];
                self.refine(*stretch.start()..=middle)?;
                return self.refine(middle..=*stretch.end());
            }
            let sketch =
                |n: usize| self.answers(n).iter().flat_map(|answer| &answer.sketch).copied().collect();
            let fields: Vec<_> = nodes.iter().map(|&n| (self.frequency(n), sketch(n))).collect();
            let Some(rational) = Rational::new(&fields) else {
                return open.into_iter().try_for_each(|place| self.solve(place));
            };
            if confirmed >= CONFIRMATIONS {
                open.into_iter().for_each(|n| self.interpolated[n] = self.taps(&rational, &nodes, n));
                return Ok(());
            }
            let doubt = |place: &usize| rational.doubt(self.frequency(*place));
            let place = open.iter().copied().max_by(|a, b| doubt(a).total_cmp(&doubt(b))).unwrap_or(open[0]);
            self.solve(place)?;
            confirmed = if self.foretells(&rational, &nodes, place) { confirmed + 1 } else { 0 };
        }
    }

    /// The interpolated taps of each excitation.
    fn taps(&self, rational: &Rational, nodes: &[usize], place: usize) -> Vec<Vec<Complex64>> {
        let taps = |run: usize| {
            rational.at(self.frequency(place), nodes.iter().map(|&n| &self.answers(n)[run].taps[..]))
        };
        (0..self.job.discrete.excitations().len()).map(taps).collect()
    }

    /// Whether an interpolant gives the field and every tap at a frequency that has since been solved.
    fn foretells(&self, rational: &Rational, nodes: &[usize], place: usize) -> bool {
        let tolerance = self.job.settings.sweep_tolerance;
        // What turns each tap into an electric field, so that a tap on a null can be told from a small one.
        let gains: Vec<f64> = (self.job.discrete.taps().iter())
            .map(|tap| {
                tap.terms.iter().map(|term| term.1.abs()).sum::<f64>()
                    / if tap.field == Field::Magnetic { Z0 } else { 1.0 }
            })
            .collect();
        let foretold = self.answers(place).iter().zip(self.taps(rational, nodes, place)).enumerate();
        foretold.into_iter().all(|(run, (answer, taps))| {
            let sketch =
                rational.at(self.frequency(place), nodes.iter().map(|&n| &self.answers(n)[run].sketch[..]));
            let miss: f64 = sketch.iter().zip(&answer.sketch).map(|(a, b)| (a - b).norm_sqr()).sum();
            let strongest =
                answer.taps.iter().zip(&gains).map(|(tap, gain)| tap.norm() / gain).fold(0.0, f64::max);
            let close = |((guess, tap), gain): ((&Complex64, &Complex64), &f64)| {
                (guess - tap).norm() <= tolerance * tap.norm().max(1e-2 * strongest * gain)
            };
            miss.sqrt() <= tolerance * crate::vector::norm(&answer.sketch)
                && taps.iter().zip(&answer.taps).zip(&gains).all(close)
        })
    }

    fn solution(mut self) -> Result<Solution, FdmError> {
        let discrete = self.job.discrete;
        let readings = (0..discrete.excitations().len()).map(|run| self.readings(run)).collect();
        let mut solution = discrete.solution(self.job.settings.label(), readings)?;
        for (run, response) in solution.responses.iter_mut().enumerate() {
            let residuals = self.solved.iter().flatten().flat_map(|answers| &answers[run].history);
            response.convergence = (1..).zip(residuals.copied()).collect();
        }
        solution.converged = true;
        solution.statistics.iterations =
            Some(solution.responses.iter().map(|r| r.convergence.len() as u64).sum());
        Ok(solution)
    }

    fn readings(&mut self, run: usize) -> Readings {
        let (discrete, mut readings) = (self.job.discrete, Readings::default());
        let taps = |n: usize| match self.solved[n].as_ref().or(self.stored[n].as_ref()) {
            Some(answers) => &answers[run].taps,
            None => &self.interpolated[n][run],
        };
        readings.taps = (0..discrete.taps().len())
            .map(|tap| (0..self.solved.len()).map(|n| taps(n)[tap]).collect())
            .collect();
        readings.regions = vec![RegionValues::default(); discrete.regions().len()];
        for &frequency in discrete.field_frequencies() {
            let place = discrete.frequencies().iter().position(|&f| same(frequency, f));
            let blocks = place.and_then(|place| self.solved[place].as_mut()).map(|all| &mut all[run].regions);
            for (values, block) in readings.regions.iter_mut().flatten().zip(blocks.into_iter().flatten()) {
                values.push(std::mem::take(block));
            }
        }
        readings
    }
}
