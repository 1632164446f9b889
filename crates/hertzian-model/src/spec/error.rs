//! What can be wrong with a model, and where.

use std::fmt;

use hertzian_core::{Si, StepError, WaveformError};
use hertzian_mesh::{Bounds, MeshError};

/// A fault in one part of a model.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{part}: {fault}")]
#[non_exhaustive]
pub struct ModelError {
    /// Where it is.
    pub part: Part,
    /// What it is.
    pub fault: Box<Fault>,
}

/// The kinds of part that a model has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PartKind {
    /// The model as a whole.
    Model,
    /// The domain's box.
    Domain,
    /// The walls.
    Boundary,
    /// The mesh.
    Mesh,
    /// The frequencies of feeds, ports and probes.
    Sweep,
    /// The frequencies of fields.
    FieldFrequencies,
    /// The waveform.
    Waveform,
    /// The stop rule.
    Stop,
    /// The time step.
    TimeStep,
    /// The limits of an iterative solver.
    Iteration,
    /// The band searched for resonances.
    Resonances,
    /// The incident wave.
    Incident,
    /// An object.
    Object,
    /// A material. Its index is that of the first object made of it.
    Material,
    /// A feed.
    Feed,
    /// A port.
    Port,
    /// A lumped element.
    Element,
    /// A current source.
    Current,
    /// An initial field.
    InitialField,
    /// A probe.
    Probe,
    /// A near-field region.
    NearField,
    /// A far-field pattern.
    Pattern,
    /// A series of snapshots.
    Snapshot,
}

/// One part of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// Its kind.
    pub kind: PartKind,
    /// Its place in the model's list of that kind, from 0, if there is a list.
    pub index: Option<usize>,
    /// Its name, which may be empty.
    pub name: String,
}

/// What is wrong with a part.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A number is out of range.
    #[error("{quantity} is {}; it must be {expected}", Number(*value))]
    Value {
        /// What the number stands for.
        quantity: &'static str,
        /// The number, in SI units.
        value: f64,
        /// The values allowed.
        expected: &'static str,
    },
    /// No mesh can be made.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// The waveform is invalid.
    #[error(transparent)]
    Waveform(#[from] WaveformError),
    /// The stop rule is invalid.
    #[error(transparent)]
    Stop(#[from] StepError),
    /// The time step is longer than is stable.
    #[error("{} is above the stability limit of {}", Si(*step, "s"), Si(*limit, "s"))]
    Unstable {
        /// The step asked for, s.
        step: f64,
        /// The longest stable step, s.
        limit: f64,
    },
    /// The part lies outside the domain.
    #[error("it lies at {place}, outside the domain ({domain}); move it or enlarge the domain")]
    Outside {
        /// Where the part is.
        place: Bounds,
        /// The domain.
        domain: Bounds,
    },
    /// The part lies in the absorbing layer around the domain.
    #[error(
        "it lies at {place}, in the PML around the domain ({domain}); move it or enlarge the domain"
    )]
    InPml {
        /// Where the part is.
        place: Bounds,
        /// The domain.
        domain: Bounds,
    },
    /// The part lands on no cell or edge.
    #[error("it lands on no cell or edge of the mesh; {advice}")]
    MissesMesh {
        /// What would mend it.
        advice: &'static str,
    },
    /// Metal joins the two terminals.
    #[error("it is shorted by {by}; leave a gap in the conductor")]
    Shorted {
        /// The conductor.
        by: Part,
    },
    /// Something that is needed is absent.
    #[error("{0}")]
    Missing(&'static str),
    /// The part does not go with the rest of the model.
    #[error("{0}")]
    Conflict(String),
}

/// A number in plain or exponent form, whichever reads better.
struct Number(f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded: f64 = format!("{:.9e}", self.0).parse().unwrap_or(self.0);
        let plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());
        if plain {
            write!(f, "{rounded}")
        } else {
            write!(f, "{rounded:e}")
        }
    }
}

impl PartKind {
    /// The part of this kind at a place in its list.
    pub fn nth(self, index: usize, name: &str) -> Part {
        Part {
            kind: self,
            index: Some(index),
            name: name.to_owned(),
        }
    }

    /// The one part of this kind.
    pub fn part(self) -> Part {
        Part {
            kind: self,
            index: None,
            name: String::new(),
        }
    }

    pub(crate) fn fault(self, fault: impl Into<Fault>) -> ModelError {
        self.part().fault(fault)
    }

    fn noun(self) -> &'static str {
        match self {
            PartKind::Model => "model",
            PartKind::Domain => "domain",
            PartKind::Boundary => "boundary",
            PartKind::Mesh => "mesh",
            PartKind::Sweep => "sweep",
            PartKind::FieldFrequencies => "field frequencies",
            PartKind::Waveform => "waveform",
            PartKind::Stop => "stop rule",
            PartKind::TimeStep => "time step",
            PartKind::Iteration => "iteration",
            PartKind::Resonances => "resonances",
            PartKind::Incident => "incident wave",
            PartKind::Object => "object",
            PartKind::Material => "material",
            PartKind::Feed => "feed",
            PartKind::Port => "port",
            PartKind::Element => "element",
            PartKind::Current => "current source",
            PartKind::InitialField => "initial field",
            PartKind::Probe => "probe",
            PartKind::NearField => "near field",
            PartKind::Pattern => "pattern",
            PartKind::Snapshot => "snapshot",
        }
    }
}

impl Part {
    /// The error that this part has a fault.
    pub fn fault(&self, fault: impl Into<Fault>) -> ModelError {
        ModelError {
            part: self.clone(),
            fault: Box::new(fault.into()),
        }
    }

    /// The part's name, or its kind and number if it has none.
    pub fn label(&self) -> String {
        if self.name.is_empty() {
            self.to_string()
        } else {
            self.name.clone()
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = self.kind.noun();
        match self.index {
            _ if !self.name.is_empty() => write!(f, "{noun} {:?}", self.name),
            Some(index) if self.kind == PartKind::Material => {
                write!(f, "the material of object {}", index + 1)
            }
            Some(index) => write!(f, "{noun} {}", index + 1),
            None => f.write_str(noun),
        }
    }
}

/// The outcome of checking one part.
pub(crate) type Check = Result<(), Fault>;

/// No physical input comes near this size, and products of a few such numbers stay finite.
const HUGE: f64 = 1e30;

pub(crate) fn require(
    ok: bool,
    quantity: &'static str,
    value: f64,
    expected: &'static str,
) -> Check {
    if ok {
        Ok(())
    } else {
        Err(Fault::Value {
            quantity,
            value,
            expected,
        })
    }
}

pub(crate) fn finite(quantity: &'static str, value: f64) -> Check {
    require(value.is_finite(), quantity, value, "finite")?;
    require(value.abs() <= HUGE, quantity, value, "no larger than 1e30")
}

pub(crate) fn all_finite<'a>(
    quantity: &'static str,
    values: impl IntoIterator<Item = &'a f64>,
) -> Check {
    values
        .into_iter()
        .try_for_each(|&value| finite(quantity, value))
}

pub(crate) fn positive(quantity: &'static str, value: f64) -> Check {
    require(value > 0.0, quantity, value, "positive")?;
    require(
        value >= 1.0 / HUGE,
        quantity,
        value,
        "no smaller than 1e-30",
    )?;
    finite(quantity, value)
}

pub(crate) fn non_negative(quantity: &'static str, value: f64) -> Check {
    require(value >= 0.0, quantity, value, "zero or positive")?;
    finite(quantity, value)
}

pub(crate) fn ordered(bounds: &Bounds) -> Check {
    all_finite("a coordinate", bounds.min.iter().chain(bounds.max.iter()))?;
    let names = [
        "max − min along x",
        "max − min along y",
        "max − min along z",
    ];
    names
        .into_iter()
        .zip(bounds.size().iter())
        .try_for_each(|(name, &extent)| non_negative(name, extent))
}

pub(crate) fn conflict<T>(reason: impl Into<String>) -> Result<T, Fault> {
    Err(Fault::Conflict(reason.into()))
}
