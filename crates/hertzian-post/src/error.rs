//! Why a figure cannot be had.

use hertzian_core::{FieldError, Si};

/// Why a figure cannot be found from a solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PostError {
    /// The frequency or place was not recorded.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// The figure has no meaning for this model.
    #[error("there is no {figure}: {reason}")]
    NotApplicable {
        /// The figure.
        figure: &'static str,
        /// Why not.
        reason: &'static str,
    },
    /// The figure would be infinite or undetermined.
    #[error("the {figure} is undetermined at {}: {reason}", Si(*frequency, "Hz"))]
    Singular {
        /// The figure.
        figure: &'static str,
        /// The frequency, Hz.
        frequency: f64,
        /// Why.
        reason: &'static str,
    },
    /// An argument is out of range.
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

pub(crate) fn require(
    ok: bool,
    quantity: &'static str,
    value: f64,
    expected: &'static str,
) -> Result<(), PostError> {
    if ok {
        Ok(())
    } else {
        Err(PostError::InvalidValue {
            quantity,
            value,
            expected,
        })
    }
}
