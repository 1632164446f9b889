//! How a solve can fail.

use hertzian_core::{MemoryError, Si, StepError};
use hertzian_mesh::Sample;
use hertzian_model::ModelError;

/// Why a model was not solved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FdmError {
    /// The model is invalid, or has a part that makes no sense at a single frequency.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The model does not fit in memory.
    #[error(transparent)]
    Memory(#[from] MemoryError),
    /// A setting is out of range.
    #[error("{quantity} is {value}; it must be {expected}")]
    Setting {
        /// What the value stands for.
        quantity: &'static str,
        /// The value.
        value: f64,
        /// The values allowed.
        expected: &'static str,
    },
    /// A medium leaves the equations without a finite coefficient.
    #[error(
        "at {} the medium of {sample} is zero or infinite; give it some loss, or move the frequency",
        Si(*frequency, "Hz")
    )]
    Medium {
        /// The frequency, Hz.
        frequency: f64,
        /// The first sample with such a medium.
        sample: Sample,
    },
    /// The cells are so small beside the wavelength that rounding would swamp the displacement currents.
    #[error(
        "{} is too low for cells this small: double precision resolves them from {}; raise the lowest \
         frequency or coarsen the mesh",
        Si(*frequency, "Hz"), Si(*lowest, "Hz")
    )]
    FrequencyTooLow {
        /// The frequency, Hz.
        frequency: f64,
        /// The lowest that the grid allows, Hz.
        lowest: f64,
    },
    /// A checkpoint could not be saved or taken up, or another rank of the team failed.
    #[error(transparent)]
    Step(#[from] StepError),
    /// The equations of one frequency were not solved.
    #[error("at {}: {cause}", Si(*frequency, "Hz"))]
    Solve {
        /// The frequency, Hz.
        frequency: f64,
        /// What went wrong.
        cause: LinearError,
    },
    /// The observer cancelled the solve.
    #[error("cancelled at {}", Si(*frequency, "Hz"))]
    Cancelled {
        /// The frequency that was being solved, Hz.
        frequency: f64,
    },
    /// The system would not start the threads.
    #[error("the threads could not be started: {0}")]
    Threads(String),
}

impl FdmError {
    /// Whether the model, a setting or a checkpoint is at fault, rather than the solve.
    pub fn is_input_fault(&self) -> bool {
        match self {
            Self::Step(error) => error.is_input_fault(),
            Self::Solve { .. } | Self::Cancelled { .. } | Self::Threads(_) => false,
            _ => true,
        }
    }

    pub(crate) fn at(frequency: f64, cause: LinearError) -> FdmError {
        match cause {
            LinearError::Cancelled { .. } => FdmError::Cancelled { frequency },
            cause => FdmError::Solve { frequency, cause },
        }
    }
}

/// Why a linear system was not solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LinearError {
    /// A vector or matrix has the wrong size.
    #[error("{what} is {found}; it must be {expected}")]
    Size {
        /// What has the wrong size.
        what: &'static str,
        /// Its size.
        found: usize,
        /// The size of the system.
        expected: usize,
    },
    /// A known value is given for a row that does not exist.
    #[error("row {row} is not among the {rows} rows of the matrix")]
    Row {
        /// The row, from 0.
        row: usize,
        /// The number of rows.
        rows: usize,
    },
    /// The matrix differs from its transpose.
    #[error(
        "entries ({row}, {column}) and ({column}, {row}) differ; the matrix must equal its transpose, with \
         both triangles stored and neither conjugated"
    )]
    Asymmetric {
        /// The row of the first such entry, from 0.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// The tolerance is out of range.
    #[error("the tolerance is {0}; it must be between 0 and 1")]
    Tolerance(f64),
    /// The residual stayed above the tolerance.
    #[error(
        "the residual is {residual:.1e} after {iterations} iterations, above the tolerance of {tolerance:.1e}; \
         allow more iterations, raise the tolerance or solve directly"
    )]
    NotConverged {
        /// The iterations taken.
        iterations: u64,
        /// The true relative residual reached.
        residual: f64,
        /// The one wanted.
        tolerance: f64,
    },
    /// The matrix has no inverse, or a value is not finite.
    #[error("the system is singular or not finite, as on a resonance without loss")]
    Singular,
    /// The factors of the matrix do not fit in memory.
    #[error("the factors of {unknowns} unknowns do not fit in memory; solve iteratively")]
    TooLarge {
        /// The size of the matrix.
        unknowns: usize,
    },
    /// The observer cancelled the solve.
    #[error("cancelled after {iterations} iterations")]
    Cancelled {
        /// The iterations taken.
        iterations: u64,
    },
}

pub(crate) fn require(
    ok: bool,
    quantity: &'static str,
    value: f64,
    expected: &'static str,
) -> Result<(), FdmError> {
    if ok {
        Ok(())
    } else {
        Err(FdmError::Setting {
            quantity,
            value,
            expected,
        })
    }
}

pub(crate) fn check_frequency(frequency: f64) -> Result<(), FdmError> {
    require(
        frequency > 0.0 && frequency.is_finite(),
        "the frequency",
        frequency,
        "positive and finite",
    )
}

pub(crate) fn check_size(
    what: &'static str,
    found: usize,
    expected: usize,
) -> Result<(), LinearError> {
    if found == expected {
        Ok(())
    } else {
        Err(LinearError::Size {
            what,
            found,
            expected,
        })
    }
}
