//! The warnings that gather while a model is discretised.

use crate::ModelError;

/// Collects warnings, and the faults that a lenient model takes as warnings.
pub(crate) struct Notes {
    lenient: bool,
    pub warnings: Vec<String>,
}

impl Notes {
    pub fn new(lenient: bool) -> Notes {
        Notes {
            lenient,
            warnings: Vec::new(),
        }
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.warnings.push(text.into());
    }

    /// Returns the error, or notes it if the model is lenient.
    pub fn object(&mut self, error: ModelError) -> Result<(), ModelError> {
        if !self.lenient {
            return Err(error);
        }
        self.warn(error.to_string());
        Ok(())
    }
}
