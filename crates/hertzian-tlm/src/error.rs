//! How a solve fails.

use hertzian_core::{MemoryError, Si, StepError};
use hertzian_mesh::Axis;
use hertzian_model::{ModelError, Part};

use crate::layout::Method;

/// Why a transmission-line method could not solve a model.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TlmError {
    /// The model is at fault.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The model has a part that the method cannot honour.
    #[error("{solver} cannot solve {part}: {reason}")]
    #[non_exhaustive]
    Unsupported {
        /// The method's name.
        solver: &'static str,
        /// The part.
        part: Part,
        /// Why not, and what to do instead.
        reason: String,
    },
    /// The spatial network was given a graded mesh.
    #[error(
        "mesh: its cells are graded along {axis}, from {} to {}, but every line of the spatial network takes \
         the same time, so snm needs cubic cells; give one step, leave the mesh automatic, or use scn",
        Si(*narrowest, "m"), Si(*widest, "m")
    )]
    #[non_exhaustive]
    Graded {
        /// The first axis along which cells differ.
        axis: Axis,
        /// The least width there, m.
        narrowest: f64,
        /// The greatest, m.
        widest: f64,
    },
    /// The spatial network was given cells that are all alike, but far from cubes.
    #[error(
        "mesh: its cells measure {} by {} by {}, but every line of the spatial network takes the same time, \
         so snm needs cubic cells; give one step that fits the domain, or use scn",
        Si(size[0], "m"), Si(size[1], "m"), Si(size[2], "m")
    )]
    #[non_exhaustive]
    NotCubic {
        /// A cell's extent along x, y and z, m.
        size: [f64; 3],
    },
    /// The model does not fit in memory.
    #[error(transparent)]
    Memory(#[from] MemoryError),
    /// The run failed or was cancelled.
    #[error(transparent)]
    Step(#[from] StepError),
}

impl TlmError {
    /// Whether the input is at fault, rather than the run.
    pub fn is_input_fault(&self) -> bool {
        if let TlmError::Step(error) = self {
            error.is_input_fault()
        } else {
            true
        }
    }

    pub(crate) fn unsupported(method: Method, part: Part, reason: impl Into<String>) -> TlmError {
        TlmError::Unsupported {
            solver: method.name(),
            part,
            reason: reason.into(),
        }
    }
}
