//! The runs of a job in turn, with pauses for the observer, for checkpoints and for ranks to agree.

use std::io::{self, Read, Write};
use std::time::Instant;

use hertzian_core::checkpoint::{CheckpointError, Stored};
use hertzian_core::team::{Solo, Team, load_together, save_together};
use hertzian_core::{Observer, Progress, StepError};

use super::joint::Joint;
use super::pass::{Pass, Record};
use super::{Recorder, Run};
use crate::discrete::{Discretization, Resumption};

/// About this many cells are updated between pauses: a second's work.
const UPDATES: u64 = 1 << 30;

/// What one rank does of a job.
pub(super) struct Job<'a, R, B> {
    discrete: &'a Discretization,
    runs: &'a [Run],
    team: &'a dyn Team,
    /// The ranks that hold the rest of the grid: the team if it has cut the grid, and else none.
    partners: &'a dyn Team,
    /// The numbers of this rank's runs.
    mine: Vec<usize>,
    build: B,
    finished: Vec<Record>,
    current: Option<Pass<'a, R>>,
    progress: Progress,
}

impl<'a, R: Recorder, E: From<StepError> + ToString, B: FnMut(&Run) -> Result<R, E>> Job<'a, R, B> {
    pub fn new(
        discrete: &'a Discretization,
        runs: &'a [Run],
        team: &'a dyn Team,
        build: B,
    ) -> Self {
        let cut = discrete.slab.is_some();
        let mine = (0..runs.len())
            .filter(|n| cut || n % team.size() == team.rank())
            .collect();
        let partners = if cut { team } else { &Solo };
        Job {
            discrete,
            runs,
            team,
            partners,
            mine,
            build,
            finished: Vec::new(),
            current: None,
            progress: Progress::default(),
        }
    }

    /// This rank's records, and on the root a warning if a checkpoint was not saved.
    pub fn solve(
        mut self,
        solver: &str,
        observer: &mut dyn Observer,
    ) -> Result<(Vec<Record>, Option<String>), E> {
        let (team, mut warning) = (self.team, None);
        let keeping = team.collect(&observer.keeper().is_some())[0];
        let fingerprint = if keeping {
            self.discrete.fingerprint(solver, self.runs)
        } else {
            0
        };
        load_together(team, observer.keeper(), |input| {
            self.load(fingerprint, input)
        })?;
        team.agree(self.begin())?;
        loop {
            team.agree(self.work())?;
            let cancelled = observer.progress(&self.progress).is_break();
            let due = team.rank() == 0 && observer.keeper().is_some_and(|keeper| keeper.is_due());
            let votes = team.collect(&[self.current.is_some(), cancelled, due]);
            let [busy, cancelled, due] = [0, 1, 2].map(|n| votes.iter().any(|vote| vote[n]));
            if !busy {
                return Ok((self.finished, warning));
            }
            let mut saved = Ok(());
            if keeping && (due || cancelled) {
                saved = save_together(team, observer.keeper(), &mut |out| {
                    self.save(fingerprint, out)
                });
            }
            if cancelled {
                return Err(saved
                    .map_or_else(StepError::from, |()| StepError::Cancelled {
                        step: self.progress.steps,
                    })
                    .into());
            }
            // A run that can go on is worth more than its checkpoint.
            warning = saved.err().map(|error| error.to_string()).or(warning);
        }
    }

    /// Sets up the next run, unless one is in progress or none is left.
    fn begin(&mut self) -> Result<(), E> {
        if let (None, Some(&number)) = (&self.current, self.mine.get(self.finished.len())) {
            let start = Instant::now();
            let stepper = (self.build)(&self.runs[number])?;
            let pass = self.current.insert(Pass::new(
                self.discrete,
                self.runs,
                number,
                stepper,
                self.partners,
            )?);
            pass.seconds[0] = start.elapsed().as_secs_f64();
        }
        Ok(())
    }

    /// Works until the next pause.
    fn work(&mut self) -> Result<(), E> {
        let cells = self.discrete.grid().cell_count() / self.partners.size() as u64;
        let pause = (UPDATES / cells.max(1)).clamp(32, 2048) / 32 * 32;
        // Ranks with runs of their own pause after equal work, or they would wait for each other.
        let (apart, mut taken) = (self.team.size() > self.partners.size(), 0);
        while taken < if apart { pause } else { 1 }
            && let Some(pass) = &mut self.current
        {
            let before = pass.steps();
            self.progress = match pass.advance(pause - taken) {
                Err(StepError::Diverged { step }) => return Err(self.explain(step).into()),
                other => other?,
            };
            (self.progress.run, self.progress.runs) = (self.finished.len(), self.mine.len());
            taken += self.progress.steps.saturating_sub(before).max(1);
            if let Some(pass) = self.current.take_if(|pass| pass.is_over()) {
                self.finished.push(pass.finish()?);
                self.begin()?;
            }
        }
        Ok(())
    }

    /// Finds where the current run's divergence began.
    fn explain(&mut self, step: u64) -> StepError {
        let Some(pass) = self.current.take() else {
            return StepError::Diverged { step };
        };
        let (sound, run) = (
            pass.course.last_check(),
            &self.runs[self.mine[self.finished.len()]],
        );
        let again = || {
            let built = (self.build)(run).ok();
            let everywhere = !self.partners.collect(&built.is_some()).contains(&false);
            built
                .filter(|_| everywhere)
                .map(|stepper| Joint::new(stepper, self.partners))
        };
        self.discrete
            .explain_divergence(pass.into_stepper(), sound..step, again)
    }

    fn save(&mut self, fingerprint: u64, out: &mut dyn Write) -> io::Result<()> {
        Resumption::of(self.discrete, fingerprint).write(out)?;
        self.finished.write(out)?;
        self.current.as_mut().map_or(Ok(()), |pass| pass.save(out))
    }

    fn load(&mut self, fingerprint: u64, input: &mut dyn Read) -> Result<(), E> {
        let damaged = |error: io::Error| StepError::from(CheckpointError::from(error));
        let head = Resumption::read(input).map_err(damaged)?;
        head.require(self.discrete, fingerprint)
            .map_err(StepError::from)?;
        self.finished = Stored::read(input).map_err(damaged)?;
        self.begin()?;
        Ok(self
            .current
            .as_mut()
            .map_or(Ok(()), |pass| pass.load(input))?)
    }
}
