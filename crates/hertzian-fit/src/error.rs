//! How a solve fails.

use hertzian_cavity::{CavityError, Fault, Part};
use hertzian_core::{MemoryError, StepError};
use hertzian_mesh::MeshError;

/// Why a cavity could not be solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// The description is invalid, or does not suit its mesh.
    #[error(transparent)]
    Cavity(#[from] CavityError),
    /// The mesh cannot be made.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// The job would not fit in memory.
    #[error(transparent)]
    Memory(#[from] MemoryError),
    /// The description has no study.
    #[error(
        "nothing is asked of the cavity: add eigenmodes, a dispersion diagram, a transient or a wake"
    )]
    NothingAsked,
    /// The time step asked for is unstable.
    #[error(
        "the time step is {time_step:e} s, but on this mesh it must be under {limit:e} s to be stable"
    )]
    Unstable {
        /// The step asked for, s.
        time_step: f64,
        /// The limit of stability, s.
        limit: f64,
    },
    /// Time stepping failed.
    #[error(transparent)]
    Step(StepError),
    /// The shifted matrix could not be factorised.
    #[error("the matrix of {cells} cells could not be factorised: {reason}")]
    Factorization {
        /// The matrix's order.
        cells: usize,
        /// What went wrong.
        reason: String,
    },
    /// The eigenvalue iteration reached its limit.
    #[error(
        "{count} modes had not converged after {iterations} iterations; give a target frequency near them"
    )]
    NotConverged {
        /// The modes asked for.
        count: usize,
        /// The iterations taken.
        iterations: u64,
    },
    /// The threads could not be started.
    #[error("{threads} threads could not be started: {reason}")]
    Threads {
        /// The threads asked for.
        threads: usize,
        /// What went wrong.
        reason: String,
    },
    /// The observer cancelled the solve.
    #[error("cancelled")]
    Cancelled,
}

impl FitError {
    /// Whether the description is at fault, rather than the run.
    pub fn is_input_fault(&self) -> bool {
        if let FitError::Step(error) = self {
            return error.is_input_fault();
        }
        matches!(
            self,
            FitError::Cavity(_)
                | FitError::Mesh(_)
                | FitError::Memory(_)
                | FitError::NothingAsked
                | FitError::Unstable { .. }
        )
    }

    pub(crate) fn conflict(part: Part, field: &'static str, message: &'static str) -> FitError {
        part.error(field, Fault::Conflict(message)).into()
    }
}

impl From<StepError> for FitError {
    fn from(error: StepError) -> FitError {
        if let StepError::Cancelled { .. } = error {
            FitError::Cancelled
        } else {
            FitError::Step(error)
        }
    }
}
