//! How a solve fails.

use hertzian_core::{MemoryError, StepError};
use hertzian_model::ModelError;

/// Why FDTD could not solve a model.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FdtdError {
    /// The model is at fault.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The model does not fit in memory.
    #[error(transparent)]
    Memory(#[from] MemoryError),
    /// The run failed or was cancelled.
    #[error(transparent)]
    Step(#[from] StepError),
}

impl FdtdError {
    /// Whether the input is at fault, rather than the run.
    pub fn is_input_fault(&self) -> bool {
        if let FdtdError::Step(error) = self {
            error.is_input_fault()
        } else {
            true
        }
    }
}
