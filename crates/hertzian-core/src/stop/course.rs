//! A run under a stop rule, a piece at a time.

use std::io::{self, Read, Write};

use super::echo::Echo;
use super::judges::{Decay, Fade, Judge, Repeat, Settle, State, Verdict};
use crate::checkpoint::{CheckpointError, Stored};
use crate::constants::Z0;
use crate::{Criterion, Outcome, Progress, Signal, StepError, StopRule, TimeStepper, Watch};

/// Once the sources have finished, a passive structure's mean field rises only as its energy spreads, by the
/// root of the number of cells at most. This is far beyond that, and far short of overflow.
const GROWTH: f64 = 1e7;

/// A mean field of this many V/m has diverged in any precision.
const OVERFLOW: f64 = 1e30;

/// A run under a [`StopRule`], for a caller who pauses it. Where it pauses changes nothing about where it ends.
pub struct Course {
    rule: StopRule,
    limit: u64,
    /// The step at which the sources have finished.
    sources_end: f64,
    judge: Box<dyn Judge>,
    decay: Decay,
    echo: Option<Echo>,
    /// The largest mean field while the sources acted, V/m.
    driven_peak: f64,
    /// The step and the mean fields of each check. All else follows from these and the signals.
    checks: Vec<(u64, [f64; 2])>,
    outcome: Outcome,
    progress: Progress,
}

impl Course {
    /// The most steps that [`StopRule::run`] takes between two calls of its observer.
    pub(super) const PAUSE: u64 = 1024;

    /// The course of a run that has not begun.
    ///
    /// # Errors
    /// The rule is invalid.
    pub fn new(rule: StopRule, watch: &Watch, time_step: f64) -> Result<Course, StepError> {
        rule.validate()?;
        let mut echo = None;
        let judge: Box<dyn Judge> = match (watch.period, rule.criterion) {
            (Some(period), _) => Box::new(Repeat::new(period)),
            (None, Criterion::Settled(tolerance)) if !watch.groups.is_empty() => {
                let crossing = watch.round_trip.map(|trip| watch.sources_end + trip);
                echo = crossing.map(|time| Echo::new(time / time_step, tolerance));
                Box::new(Settle::new(&watch.groups))
            }
            (None, _) => Box::new(Fade),
        };
        Ok(Course {
            rule,
            limit: rule.step_limit(time_step),
            sources_end: watch.sources_end / time_step,
            judge,
            decay: Decay::default(),
            echo,
            driven_peak: 0.0,
            checks: Vec::new(),
            outcome: Outcome::default(),
            progress: Progress {
                run: watch.run,
                runs: watch.runs,
                ..Progress::default()
            },
        })
    }

    /// Whether a run that has taken so many steps has ended.
    pub fn is_over(&self, steps: u64) -> bool {
        self.outcome.converged || steps >= self.limit
    }

    /// The step of the last check that found nothing amiss.
    pub fn last_check(&self) -> u64 {
        self.checks.last().map_or(0, |check| check.0)
    }

    /// Advances to the next check and makes it, or by `at_most` steps if that is sooner.
    ///
    /// # Errors
    /// The fields diverge, or a step fails.
    pub fn advance<S: TimeStepper + ?Sized>(
        &mut self,
        stepper: &mut S,
        at_most: u64,
    ) -> Result<Progress, StepError> {
        let last = self.last_check();
        let usual = self
            .rule
            .interval
            .unwrap_or((last / 32).clamp(64, 2048) / 32 * 32);
        let due = last
            .saturating_add(self.judge.stride(last, usual))
            .min(self.limit);
        stepper.advance(due.saturating_sub(stepper.steps()).min(at_most))?;
        let step = stepper.steps();
        if step >= due {
            self.check(step, stepper.mean_fields(), stepper.signals())?;
        }
        self.progress.steps = step;
        self.progress.fraction = self.progress.fraction.max(step as f64 / self.limit as f64);
        Ok(self.progress)
    }

    /// How the run ended.
    pub fn finish(mut self) -> Outcome {
        self.outcome.converged |= self.rule.criterion == Criterion::Never;
        self.outcome
    }

    /// Writes what a checkpoint needs besides the stepper.
    ///
    /// # Errors
    /// The writer fails.
    pub fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        self.checks.write(out)
    }

    /// Brings a new course to where a saved one was, given the signals of the resumed stepper.
    ///
    /// # Errors
    /// The record ends early or is not that of a sound run.
    pub fn load(&mut self, input: &mut dyn Read, signals: &[Signal]) -> Result<(), StepError> {
        let checks: Vec<(u64, [f64; 2])> = Stored::read(input).map_err(CheckpointError::from)?;
        checks
            .into_iter()
            .try_for_each(|(step, fields)| self.check(step, fields, signals))
    }

    fn check(&mut self, step: u64, fields: [f64; 2], signals: &[Signal]) -> Result<(), StepError> {
        let size = fields[0] + Z0 * fields[1];
        if self.driven_peak == 0.0 || self.last_check() as f64 <= self.sources_end {
            self.driven_peak = self.driven_peak.max(size);
        }
        if size.is_nan() || size > OVERFLOW.min(GROWTH * self.driven_peak) {
            return Err(StepError::Diverged { step });
        }
        self.checks.push((step, fields));
        let shares = self.decay.observe(fields);
        self.outcome.decay = shares[0].max(shares[1]);
        if let Some(echo) = &mut self.echo {
            echo.observe(step, shares);
        }
        let awaited = self.echo.as_ref().is_some_and(Echo::is_awaited);
        let free = step as f64 >= self.sources_end;
        if let Some(Verdict { figure, may_stop }) = self.judge.check(&State {
            step,
            fields,
            decay: self.outcome.decay,
            signals,
        }) {
            self.outcome.history.push((step, figure));
            self.outcome.converged = may_stop
                && free
                && !awaited
                && self
                    .rule
                    .tolerance()
                    .is_some_and(|tolerance| figure < tolerance);
            self.progress.residual = Some(figure);
        }
        self.progress.fraction =
            self.progress
                .fraction
                .max(if free { self.share_done() } else { 0.0 });
        Ok(())
    }

    /// The share of the run that is done if the figure goes on falling as it has over the last third.
    fn share_done(&self) -> f64 {
        let history = &self.outcome.history;
        let (Some(tolerance), Some(&(step, figure))) = (self.rule.tolerance(), history.last())
        else {
            return 0.0;
        };
        let (earlier_step, earlier) = history[(history.len() - 1) * 2 / 3];
        let rate = (earlier / figure).ln() / step.saturating_sub(earlier_step) as f64;
        if rate > 0.0 {
            step as f64 / (step as f64 + (figure / tolerance).ln().max(0.0) / rate)
        } else {
            0.0
        }
    }
}

impl std::fmt::Debug for Course {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Course")
            .field("rule", &self.rule)
            .field("progress", &self.progress)
            .finish_non_exhaustive()
    }
}
