//! What can be wrong with a mesh.

/// Why lines or a grid could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// An axis, or a stretch of one, has no cell.
    #[error("every stretch of a mesh axis needs at least one cell")]
    NoCells,
    /// A coordinate is NaN or infinite.
    #[error("mesh line {index} is at {value}; coordinates must be finite")]
    NotFinite {
        /// Which line.
        index: usize,
        /// Its coordinate.
        value: f64,
    },
    /// A line does not lie beyond the one before it.
    #[error("mesh lines must rise, but {value} follows {previous}")]
    NotRising {
        /// The coordinate before.
        previous: f64,
        /// The offending coordinate.
        value: f64,
    },
    /// An axis or a grid has more cells than is supported.
    #[error("the mesh would have {cells:.3e} cells; the limit is {limit:e}")]
    TooManyCells {
        /// The cells asked for.
        cells: f64,
        /// The most that is supported.
        limit: u64,
    },
    /// A parameter of a [`Grading`](crate::Grading) is out of range.
    #[error("{quantity} is {value}; it must be {expected}")]
    InvalidGrading {
        /// The parameter.
        quantity: &'static str,
        /// Its value.
        value: f64,
        /// The values allowed.
        expected: &'static str,
    },
}
