//! The trait of methods that march in time.

use crate::Signal;
use crate::checkpoint::CheckpointError;

/// Why stepping stopped, or a field could not be reached.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum StepError {
    /// The fields grew without bound.
    #[error("the fields diverged by step {step}")]
    Diverged {
        /// The step at which it was noticed.
        step: u64,
    },
    /// The fields grew without bound, and the place where that began is known.
    #[error("the fields diverged by step {step}, beginning {place}; {cause}")]
    DivergedAt {
        /// The step at which it was noticed.
        step: u64,
        /// The position, and what lies there.
        place: String,
        /// The likely cause, and what to try.
        cause: String,
    },
    /// A checkpoint could not be saved or taken up.
    #[error(transparent)]
    Checkpoint(#[from] CheckpointError),
    /// Another rank of the team failed.
    #[error("on rank {rank}: {message}")]
    Elsewhere {
        /// The first rank that did.
        rank: usize,
        /// Its error.
        message: String,
    },
    /// A nonlinear element's equation has no solution.
    #[error("the voltage of {element} could not be found at step {step}; check its V-I law")]
    Nonlinear {
        /// The element.
        element: String,
        /// The step.
        step: u64,
    },
    /// The observer cancelled the run.
    #[error("cancelled at step {step}")]
    Cancelled {
        /// The steps taken.
        step: u64,
    },
    /// A location is not on the grid.
    #[error("{location} is not on the grid")]
    OffGrid {
        /// The location.
        location: String,
    },
    /// A conductor or an ideal source holds the field at a location.
    #[error("{location} is held by a conductor or an ideal source, and cannot be set or driven")]
    Held {
        /// The location.
        location: String,
    },
    /// A value is out of range.
    #[error("{quantity} is {value}; it must be {expected}")]
    InvalidValue {
        /// What the value stands for.
        quantity: &'static str,
        /// The value.
        value: f64,
        /// The values allowed.
        expected: &'static str,
    },
}

impl StepError {
    /// Whether a value or a checkpoint that the caller gave is at fault, rather than the run.
    pub fn is_input_fault(&self) -> bool {
        use CheckpointError::{Foreign, Unreadable};
        matches!(
            self,
            Self::Checkpoint(Foreign(_) | Unreadable(_))
                | Self::OffGrid { .. }
                | Self::Held { .. }
                | Self::InvalidValue { .. }
        )
    }
}

/// Fields that advance in equal time steps. The caller may own the loop.
pub trait TimeStepper {
    /// Names one field value.
    type Location: Copy;

    /// The step, s.
    fn time_step(&self) -> f64;

    /// The steps taken so far.
    fn steps(&self) -> u64;

    /// The time of the electric field, s.
    fn time(&self) -> f64 {
        self.steps() as f64 * self.time_step()
    }

    /// Takes `steps` steps. Many at once are faster than one at a time, and give the same fields.
    ///
    /// # Errors
    /// A step could not be completed.
    fn advance(&mut self, steps: u64) -> Result<(), StepError>;

    /// The energy stored in the fields, J, in the form that the method conserves.
    fn energy(&self) -> f64;

    /// The mean magnitudes of E (V/m) and H (A/m) over the domain, which stop rules judge.
    fn mean_fields(&self) -> [f64; 2];

    /// One field value, V/m or A/m.
    ///
    /// # Errors
    /// The location is not on the grid.
    fn field(&self, location: Self::Location) -> Result<f64, StepError>;

    /// Sets one field value.
    ///
    /// # Errors
    /// The location is not on the grid or is held, or the value is not finite.
    fn set_field(&mut self, location: Self::Location, value: f64) -> Result<(), StepError>;

    /// What the stepper's probes have recorded: one sample a step each.
    fn signals(&self) -> &[Signal] {
        &[]
    }
}

/// A stepper whose run can be saved, and taken up by a new stepper of the same problem.
pub trait Resumable: TimeStepper {
    /// Shows every piece of state but the step count and the signals, to be read or overwritten.
    ///
    /// The bytes, joined, are little-endian numbers in an order that depends on the problem and the precision
    /// alone: not on threads, tiles or the instruction set.
    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8]));

    /// Sets the step count and the signals to those of a saved run.
    fn resume_at(&mut self, steps: u64, signals: Vec<Signal>);
}
