//! When a time-domain run ends, for any [`TimeStepper`].

mod course;
mod echo;
mod judges;

use std::ops::Range;

use crate::{Observer, StepError, TimeStepper};
pub use course::Course;

/// What ends a run before its step limit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Criterion {
    /// The watched spectra have moved by less than this share of their size over the last quarter of the run,
    /// and no echo is [awaited](Watch::round_trip).
    Settled(f64),
    /// The mean fields have fallen below this share of their peaks: (3.73) in the *EEM-FDM theory manual*.
    Decayed(f64),
    /// Nothing: the run is meant to take all its steps.
    Never,
}

/// When a run ends.
///
/// Under a sinusoid neither spectra settle nor fields decay. The tolerance then applies to the change of the
/// mean fields from one period to the next, (3.74).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StopRule {
    /// What ends the run early.
    pub criterion: Criterion,
    /// The most steps. Without this and `max_time`, [`StopRule::DEFAULT_MAX_STEPS`].
    pub max_steps: Option<u64>,
    /// The most simulated time, s.
    pub max_time: Option<f64>,
    /// The steps between checks. By default it grows with the run.
    pub interval: Option<u64>,
}

/// What a stop rule needs to know of a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Watch {
    /// The time at which the sources have finished, or a sinusoid has reached its full amplitude, s.
    pub sources_end: f64,
    /// The steps in one period, under a sinusoid.
    pub period: Option<u64>,
    /// Ranges of [`TimeStepper::signals`] whose spectra must settle, each with its frequencies. The signals
    /// of one range share a unit and are judged against the largest of them.
    pub groups: Vec<(Range<usize>, Vec<f64>)>,
    /// The time that a wave takes to cross the structure and return, s. With it, settled spectra do not end a run
    /// while a pulse may still be on its way to the signals.
    pub round_trip: Option<f64>,
    /// Which run of the job this is, for the observer.
    pub run: usize,
    /// How many runs the job has.
    pub runs: usize,
}

/// How a run ended.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether the criterion was met. True of a run that was meant to take all its steps.
    pub converged: bool,
    /// The mean field at the end, as a share of its peak.
    pub decay: f64,
    /// The step of each check, and the figure judged there.
    pub history: Vec<(u64, f64)>,
}

impl Default for StopRule {
    fn default() -> StopRule {
        StopRule::settled(1e-3)
    }
}

impl StopRule {
    /// The step limit of a rule that states none.
    pub const DEFAULT_MAX_STEPS: u64 = 1_000_000;

    const fn new(criterion: Criterion) -> StopRule {
        StopRule {
            criterion,
            max_steps: None,
            max_time: None,
            interval: None,
        }
    }

    /// Ends when the requested outputs have settled to a relative tolerance.
    pub const fn settled(tolerance: f64) -> StopRule {
        StopRule::new(Criterion::Settled(tolerance))
    }

    /// Ends when the mean fields have fallen to a share of their peaks.
    pub const fn decayed(threshold: f64) -> StopRule {
        StopRule::new(Criterion::Decayed(threshold))
    }

    /// Takes exactly this many steps.
    pub const fn steps(steps: u64) -> StopRule {
        StopRule::new(Criterion::Never).with_max_steps(steps)
    }

    /// Runs for this much simulated time, in seconds.
    pub const fn time(time: f64) -> StopRule {
        StopRule::new(Criterion::Never).with_max_time(time)
    }

    /// Sets the most steps.
    #[must_use]
    pub const fn with_max_steps(mut self, steps: u64) -> StopRule {
        self.max_steps = Some(steps);
        self
    }

    /// Sets the most simulated time, in seconds.
    #[must_use]
    pub const fn with_max_time(mut self, time: f64) -> StopRule {
        self.max_time = Some(time);
        self
    }

    /// Sets the steps between checks.
    #[must_use]
    pub const fn with_interval(mut self, steps: u64) -> StopRule {
        self.interval = Some(steps);
        self
    }

    /// The criterion's tolerance or threshold.
    pub const fn tolerance(&self) -> Option<f64> {
        match self.criterion {
            Criterion::Settled(tolerance) | Criterion::Decayed(tolerance) => Some(tolerance),
            Criterion::Never => None,
        }
    }

    /// The most steps of a given length that the rule allows.
    pub fn step_limit(&self, time_step: f64) -> u64 {
        let by_time = self.max_time.map(|time| (time / time_step).ceil() as u64);
        self.max_steps
            .into_iter()
            .chain(by_time)
            .min()
            .unwrap_or(Self::DEFAULT_MAX_STEPS)
    }

    /// Checks the rule's numbers.
    ///
    /// # Errors
    /// A tolerance is not between 0 and 1, or a limit or the interval is not positive.
    pub fn validate(&self) -> Result<(), StepError> {
        let counts = [self.max_steps, self.interval].map(|count| count.map(|count| count as f64));
        let checks = [
            (
                "the stop tolerance",
                self.tolerance(),
                1.0,
                "between 0 and 1",
            ),
            (
                "the time limit",
                self.max_time,
                f64::INFINITY,
                "positive and finite",
            ),
            ("the step limit", counts[0], f64::INFINITY, "at least 1"),
            ("the check interval", counts[1], f64::INFINITY, "at least 1"),
        ];
        for (quantity, value, below, expected) in checks {
            if let Some(value) = value.filter(|&value| !(value > 0.0 && value < below)) {
                return Err(StepError::InvalidValue {
                    quantity,
                    value,
                    expected,
                });
            }
        }
        Ok(())
    }

    /// Advances a stepper until the rule ends the run. For checkpoints, own the loop with a [`Course`].
    ///
    /// # Errors
    /// The rule is invalid, the fields diverge, a step fails, or the observer cancels.
    pub fn run<S: TimeStepper + ?Sized>(
        &self,
        stepper: &mut S,
        watch: &Watch,
        observer: &mut dyn Observer,
    ) -> Result<Outcome, StepError> {
        let mut course = Course::new(*self, watch, stepper.time_step())?;
        while !course.is_over(stepper.steps()) {
            if observer
                .progress(&course.advance(stepper, Course::PAUSE)?)
                .is_break()
            {
                return Err(StepError::Cancelled {
                    step: stepper.steps(),
                });
            }
        }
        Ok(course.finish())
    }
}
