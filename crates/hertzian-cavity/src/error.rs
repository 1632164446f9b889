//! What can be wrong with a description, and where.

use std::fmt;

use hertzian_core::{StepError, WaveformError};

/// A fault in a [`Cavity`](crate::Cavity), with the place to mend it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{part}: `{field}` {fault}")]
#[non_exhaustive]
pub struct CavityError {
    /// The part at fault.
    pub part: Part,
    /// The name of that part's field.
    pub field: &'static str,
    /// What is wrong with it.
    pub fault: Fault,
}

/// A part of a description. Indices count from 0; messages count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// A field of the [`Cavity`](crate::Cavity) itself.
    Cavity,
    /// The wall as a whole, or a dimension of a ready-made shape.
    Wall,
    /// A point of an [`Outline`](crate::Outline): 0 is its start, and n the end of its nth segment.
    WallPoint(usize),
    /// The first (0) or last (1) end cell of an [`Elliptical`](crate::Elliptical) wall.
    EndCell(usize),
    /// A region of material.
    Region(usize),
    /// The mesh.
    Mesh,
    /// One of the mesh's refinements.
    Refinement(usize),
    /// The eigenmode study.
    Eigenmodes,
    /// The dispersion study.
    Dispersion,
    /// The transient study.
    Transient,
    /// One of its drives.
    Drive(usize),
    /// One of its probes.
    Probe(usize),
    /// The wake study.
    Wake,
}

/// What is wrong with a field.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A number is out of range.
    #[error("is {value}; it must be {expected}")]
    Range {
        /// The number, in SI units.
        value: f64,
        /// The values allowed.
        expected: &'static str,
    },
    /// The wall meets itself or an end plane.
    #[error("makes the wall cross or touch itself or an end plane near z = {} m, r = {} m", at[0], at[1])]
    Crossing {
        /// A point close to the place.
        at: [f64; 2],
    },
    /// A point that must lie in the cavity does not.
    #[error("is at z = {} m, r = {} m, outside the cavity", at[0], at[1])]
    Outside {
        /// The point.
        at: [f64; 2],
    },
    /// The field contradicts another part of the description.
    #[error("{0}")]
    Conflict(&'static str),
    /// A waveform is invalid.
    #[error("is invalid: {0}")]
    Waveform(WaveformError),
    /// A stop rule is invalid.
    #[error("is invalid: {0}")]
    Stop(StepError),
}

pub(crate) type Checked = Result<(), CavityError>;

impl Part {
    /// A fault in one of this part's fields.
    pub fn error(self, field: &'static str, fault: Fault) -> CavityError {
        CavityError {
            part: self,
            field,
            fault,
        }
    }

    /// Requires a finite value for which `ok` holds.
    pub(crate) fn check(
        self,
        field: &'static str,
        value: f64,
        ok: bool,
        expected: &'static str,
    ) -> Checked {
        if ok && value.is_finite() {
            Ok(())
        } else {
            Err(self.error(field, Fault::Range { value, expected }))
        }
    }

    pub(crate) fn positive(
        self,
        field: &'static str,
        values: impl IntoIterator<Item = f64>,
    ) -> Checked {
        values
            .into_iter()
            .try_for_each(|value| self.check(field, value, value > 0.0, "positive and finite"))
    }

    pub(crate) fn finite(
        self,
        field: &'static str,
        values: impl IntoIterator<Item = f64>,
    ) -> Checked {
        values
            .into_iter()
            .try_for_each(|value| self.check(field, value, true, "finite"))
    }

    pub(crate) fn not_negative(
        self,
        field: &'static str,
        values: impl IntoIterator<Item = f64>,
    ) -> Checked {
        values.into_iter().try_for_each(|value| {
            self.check(field, value, value >= 0.0, "zero or more, and finite")
        })
    }

    pub(crate) fn require(self, field: &'static str, ok: bool, otherwise: &'static str) -> Checked {
        if ok {
            Ok(())
        } else {
            Err(self.error(field, Fault::Conflict(otherwise)))
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Part::Cavity => write!(f, "the cavity"),
            Part::Wall => write!(f, "the wall"),
            Part::WallPoint(n) => write!(f, "wall point {}", n + 1),
            Part::EndCell(0) => write!(f, "the first end cell"),
            Part::EndCell(_) => write!(f, "the last end cell"),
            Part::Region(n) => write!(f, "region {}", n + 1),
            Part::Mesh => write!(f, "the mesh"),
            Part::Refinement(n) => write!(f, "refinement {}", n + 1),
            Part::Eigenmodes => write!(f, "the eigenmode study"),
            Part::Dispersion => write!(f, "the dispersion study"),
            Part::Transient => write!(f, "the transient study"),
            Part::Drive(n) => write!(f, "drive {}", n + 1),
            Part::Probe(n) => write!(f, "probe {}", n + 1),
            Part::Wake => write!(f, "the wake study"),
        }
    }
}
