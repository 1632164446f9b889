//! Which frequencies are solved, and how the others follow from them.

use std::ops::RangeInclusive;

use hertzian_core::constants::Z0;
use hertzian_core::{Complex64, Solution};
use hertzian_mesh::Field;
use hertzian_model::discrete::{Readings, RegionValues, Tap};

use crate::answer::{Answer, same};
use crate::job::Job;
use crate::rational::Rational;
use crate::rounds::Rounds;
use crate::vector::norm;
use crate::{FdmError, Sweep};

/// The solves in a row that an interpolant must foretell before it is believed.
const CONFIRMATIONS: usize = 2;

/// The solved frequencies at which a stretch of the sweep is halved.
const MOST_NODES: usize = 40;

/// The solves that a sweep is expected to need, for reporting progress.
const TYPICAL: usize = 10;

/// Frequencies are named by their places in the discretisation's list.
pub(crate) struct Sweeper<'a, 'b> {
    job: &'a Job<'a>,
    rounds: Rounds<'a, 'b>,
    /// Whether each frequency has been asked for. An answer from a checkpoint counts only when its turn comes,
    /// so a resumed sweep takes the same path as one that was never stopped.
    solved: Vec<bool>,
    /// For each frequency that was interpolated, the taps of each excitation.
    interpolated: Vec<Vec<Vec<Complex64>>>,
}

impl<'a, 'b> Sweeper<'a, 'b> {
    pub fn new(job: &'a Job<'a>, rounds: Rounds<'a, 'b>) -> Sweeper<'a, 'b> {
        let count = job.discrete.frequencies().len();
        Sweeper {
            job,
            rounds,
            solved: vec![false; count],
            interpolated: vec![Vec::new(); count],
        }
    }

    pub fn run(mut self) -> Result<Solution, FdmError> {
        self.solve(&self.required())?;
        self.refine(0..=self.solved.len() - 1)?;
        self.rounds.finish();
        self.solution()
    }

    /// The frequencies that are solved whatever the others turn out to be.
    fn required(&self) -> Vec<usize> {
        let (all, fields) = (
            self.job.discrete.frequencies(),
            self.job.discrete.field_frequencies(),
        );
        let every = self.job.settings.sweep == Sweep::Every;
        let required = |&n: &usize| {
            every || n == 0 || n + 1 == all.len() || fields.iter().any(|&f| same(f, all[n]))
        };
        (0..all.len()).filter(required).collect()
    }

    fn frequency(&self, place: usize) -> f64 {
        self.job.discrete.frequencies()[place]
    }

    fn answers(&self, place: usize) -> &[Answer] {
        self.rounds.answers[place].as_deref().unwrap_or_default()
    }

    fn solve(&mut self, places: &[usize]) -> Result<(), FdmError> {
        places.iter().for_each(|&place| self.solved[place] = true);
        let done = self.solved.iter().filter(|&&solved| solved).count();
        self.rounds.solve(
            places,
            TYPICAL
                .saturating_sub(done)
                .max(1)
                .min(self.solved.len() - done),
        )
    }

    /// Solves where the interpolant is most in doubt, until it foretells what is found there.
    fn refine(&mut self, stretch: RangeInclusive<usize>) -> Result<(), FdmError> {
        let mut confirmed = 0;
        loop {
            let (nodes, open): (Vec<usize>, Vec<usize>) =
                stretch.clone().partition(|&n| self.solved[n]);
            if open.is_empty() {
                return Ok(());
            } else if nodes.len() > MOST_NODES {
                let middle = nodes[nodes.len() / 2];
                self.refine(*stretch.start()..=middle)?;
                return self.refine(middle..=*stretch.end());
            }
            let sketch = |n: usize| {
                self.answers(n)
                    .iter()
                    .flat_map(|answer| &answer.sketch)
                    .copied()
                    .collect()
            };
            let fields: Vec<_> = nodes
                .iter()
                .map(|&n| (self.frequency(n), sketch(n)))
                .collect();
            let Some(rational) = Rational::new(&fields) else {
                return self.solve(&open);
            };
            if confirmed >= CONFIRMATIONS {
                open.into_iter()
                    .for_each(|n| self.interpolated[n] = self.taps(&rational, &nodes, n));
                return Ok(());
            }
            let places = self.most_doubted(&rational, open);
            self.solve(&places)?;
            let foretold = places
                .iter()
                .all(|&place| self.foretells(&rational, &nodes, place));
            confirmed = if foretold {
                confirmed + places.len()
            } else {
                0
            };
        }
    }

    /// A frequency for each rank. Solving one would scale the doubt elsewhere by the distance from it.
    fn most_doubted(&self, rational: &Rational, open: Vec<usize>) -> Vec<usize> {
        let mut doubts: Vec<(usize, f64)> = open
            .into_iter()
            .map(|place| (place, rational.doubt(self.frequency(place)).ln()))
            .collect();
        let pick = |_| {
            let most = (0..doubts.len()).max_by(|&a, &b| doubts[a].1.total_cmp(&doubts[b].1))?;
            let (place, _) = doubts.remove(most);
            doubts.iter_mut().for_each(|(n, doubt)| {
                *doubt += (self.frequency(*n) - self.frequency(place)).abs().ln()
            });
            Some(place)
        };
        (0..self.rounds.rank.team.size()).map_while(pick).collect()
    }

    /// The interpolated taps of each excitation.
    fn taps(&self, rational: &Rational, nodes: &[usize], place: usize) -> Vec<Vec<Complex64>> {
        let taps = |run: usize| {
            rational.at(
                self.frequency(place),
                nodes.iter().map(|&n| &self.answers(n)[run].taps[..]),
            )
        };
        (0..self.job.discrete.excitations().len())
            .map(taps)
            .collect()
    }

    /// Whether an interpolant gives the field and every tap at a frequency that has since been solved.
    fn foretells(&self, rational: &Rational, nodes: &[usize], place: usize) -> bool {
        let tolerance = self.job.settings.sweep_tolerance;
        let gains: Vec<f64> = self.job.discrete.taps().iter().map(gain).collect();
        let foretold = self
            .answers(place)
            .iter()
            .zip(self.taps(rational, nodes, place))
            .enumerate();
        foretold.into_iter().all(|(run, (answer, taps))| {
            let sketch = rational.at(
                self.frequency(place),
                nodes.iter().map(|&n| &self.answers(n)[run].sketch[..]),
            );
            let miss: f64 = sketch
                .iter()
                .zip(&answer.sketch)
                .map(|(a, b)| (a - b).norm_sqr())
                .sum();
            let strongest = answer
                .taps
                .iter()
                .zip(&gains)
                .map(|(tap, gain)| tap.norm() / gain)
                .fold(0.0, f64::max);
            let close = |((guess, tap), gain): ((&Complex64, &Complex64), &f64)| {
                (guess - tap).norm() <= tolerance * tap.norm().max(1e-2 * strongest * gain)
            };
            miss.sqrt() <= tolerance * norm(&answer.sketch)
                && taps.iter().zip(&answer.taps).zip(&gains).all(close)
        })
    }

    fn solution(mut self) -> Result<Solution, FdmError> {
        let discrete = self.job.discrete;
        let readings = (0..discrete.excitations().len())
            .map(|run| self.readings(run))
            .collect();
        let mut solution = discrete.solution(self.job.settings.label(), readings)?;
        for (run, response) in solution.responses.iter_mut().enumerate() {
            let residuals = self
                .rounds
                .answers
                .iter()
                .flatten()
                .flat_map(|answers| &answers[run].history);
            response.convergence = (1..).zip(residuals.copied()).collect();
        }
        solution.warnings.extend(self.rounds.warning);
        solution.converged = true;
        solution.statistics.iterations = Some(
            solution
                .responses
                .iter()
                .map(|r| r.convergence.len() as u64)
                .sum(),
        );
        Ok(solution)
    }

    fn readings(&mut self, run: usize) -> Readings {
        let (discrete, mut readings) = (self.job.discrete, Readings::default());
        let taps = |n: usize| match &self.rounds.answers[n] {
            Some(answers) => &answers[run].taps,
            None => &self.interpolated[n][run],
        };
        readings.taps = (0..discrete.taps().len())
            .map(|tap| (0..self.solved.len()).map(|n| taps(n)[tap]).collect())
            .collect();
        readings.regions = vec![RegionValues::default(); discrete.regions().len()];
        for &frequency in discrete.field_frequencies() {
            let place = discrete
                .frequencies()
                .iter()
                .position(|&f| same(frequency, f));
            let blocks = place
                .and_then(|place| self.rounds.answers[place].as_mut())
                .map(|all| &mut all[run].regions);
            for (values, block) in readings
                .regions
                .iter_mut()
                .flatten()
                .zip(blocks.into_iter().flatten())
            {
                values.push(std::mem::take(block));
            }
        }
        readings
    }
}

/// What a tap reads in a field of 1 V/m, by which a tap on a null can be told from a small one.
fn gain(tap: &Tap) -> f64 {
    tap.terms.iter().map(|term| term.1.abs()).sum::<f64>()
        / if tap.field == Field::Magnetic {
            Z0
        } else {
            1.0
        }
}
