//! The outputs that a model asks for.

use std::f64::consts::{PI, TAU};

use hertzian_core::{Direction, linspace};
use hertzian_mesh::{Axis, Bounds, Component, Face, Point};

use crate::Gap;
use crate::spec::error::{Check, all_finite, finite, ordered, require};

/// One quantity, recorded against time and frequency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Probe {
    /// The name used in results.
    pub name: String,
    /// What it records.
    pub kind: ProbeKind,
}

/// What a probe records. Under an incident wave it is the total field.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ProbeKind {
    /// The voltage across a gap.
    Voltage(Gap),
    /// The voltage across a gap in a transmission line, and one cell to either side along it. This gives the
    /// forward wave, to which every voltage probe's Sn1 refers. Only the first probe may be of this kind.
    Line {
        /// The gap.
        gap: Gap,
        /// The face towards which the forward wave travels.
        toward: Face,
    },
    /// One field component, interpolated to a point.
    Field(Component, Point),
}

impl Probe {
    /// A probe of any kind.
    pub fn new(kind: ProbeKind) -> Probe {
        Probe {
            name: String::new(),
            kind,
        }
    }

    /// A probe of the voltage across a gap.
    pub fn voltage(gap: Gap) -> Probe {
        Probe::new(ProbeKind::Voltage(gap))
    }

    /// The first probe of the three-point method, on a line whose forward wave travels toward a face.
    pub fn line(gap: Gap, toward: Face) -> Probe {
        Probe::new(ProbeKind::Line { gap, toward })
    }

    /// A probe of one field component at a point.
    pub fn field(component: Component, at: impl Into<Point>) -> Probe {
        Probe::new(ProbeKind::Field(component, at.into()))
    }

    /// Sets the name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Probe {
        Probe {
            name: name.into(),
            ..self
        }
    }

    /// The place that the probe takes up.
    pub fn bounds(&self) -> Bounds {
        match self.kind {
            ProbeKind::Voltage(gap) | ProbeKind::Line { gap, .. } => gap.bounds,
            ProbeKind::Field(_, at) => Bounds::point(at),
        }
    }

    pub(crate) fn validate(&self) -> Check {
        ordered(&self.bounds())
    }
}

/// What a picture of a near field shows. Every quantity is recorded whichever is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The amplitude of E or H.
    Magnitude(hertzian_mesh::Field),
    /// The amplitude of one component.
    Component(Component),
}

/// A point, line, plane or volume in which E and H are wanted at the field frequencies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FieldRegion {
    /// The name used in results.
    pub name: String,
    /// The region. Infinite sides stop at the domain's.
    pub bounds: Bounds,
    /// What pictures of it show.
    pub quantity: Quantity,
    /// Whether tables and pictures leave out the incident wave.
    pub scattered: bool,
}

impl FieldRegion {
    const EVERYWHERE: Bounds = Bounds {
        min: Point::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
        max: Point::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
    };

    /// The field in a box, which may be flat, a line or a point.
    pub fn new(bounds: Bounds) -> FieldRegion {
        let quantity = Quantity::Magnitude(hertzian_mesh::Field::Electric);
        FieldRegion {
            name: String::new(),
            bounds,
            quantity,
            scattered: false,
        }
    }

    /// The field in the whole domain.
    pub fn domain() -> FieldRegion {
        FieldRegion::new(Self::EVERYWHERE)
    }

    /// The field on the whole plane at a position along an axis.
    pub fn plane(normal: Axis, position: f64) -> FieldRegion {
        FieldRegion::new(Self::EVERYWHERE.with_range(normal, [position; 2]))
    }

    /// The field on the whole line along an axis through a point.
    pub fn line(axis: Axis, through: impl Into<Point>) -> FieldRegion {
        FieldRegion::new(Bounds::point(through).with_range(axis, Self::EVERYWHERE.range(axis)))
    }

    /// Sets the name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> FieldRegion {
        FieldRegion {
            name: name.into(),
            ..self
        }
    }

    pub(crate) fn validate(&self) -> Check {
        let limit = |corner: Point| corner.map(|x| x.clamp(-1e20, 1e20));
        ordered(&Bounds::new(limit(self.bounds.min), limit(self.bounds.max)))
    }
}

/// Directions in which the far field is wanted at the field frequencies. Angles are radians.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pattern {
    /// A full circle in the plane normal to an axis: from +z towards +y or +x, or from +x towards +y.
    Plane {
        /// The normal.
        normal: Axis,
        /// The number of equal steps.
        divisions: usize,
    },
    /// A full circle of θ at one φ.
    Vertical {
        /// The fixed angle.
        phi: f64,
        /// The number of equal steps.
        divisions: usize,
    },
    /// A full circle of φ at one θ.
    Horizontal {
        /// The fixed angle.
        theta: f64,
        /// The number of equal steps.
        divisions: usize,
    },
    /// The whole sphere.
    Sphere {
        /// The number of equal steps in θ and in φ.
        divisions: [usize; 2],
    },
    /// One direction.
    Toward(Direction),
}

impl Pattern {
    /// The directions, both ends of each range included. On a sphere φ runs fastest.
    pub fn directions(&self) -> Vec<Direction> {
        let circle = |divisions: usize| linspace(0.0, TAU, divisions.saturating_add(1)).into_iter();
        let vertical = |phi: f64, divisions: usize| {
            circle(divisions).map(|t| Direction::new(t, phi)).collect()
        };
        let horizontal =
            |theta: f64, divisions: usize| circle(divisions).map(move |p| Direction::new(theta, p));
        match *self {
            Pattern::Plane {
                normal: Axis::X,
                divisions,
            } => vertical(0.5 * PI, divisions),
            Pattern::Plane {
                normal: Axis::Y,
                divisions,
            } => vertical(0.0, divisions),
            Pattern::Plane {
                normal: Axis::Z,
                divisions,
            } => horizontal(0.5 * PI, divisions).collect(),
            Pattern::Vertical { phi, divisions } => vertical(phi, divisions),
            Pattern::Horizontal { theta, divisions } => horizontal(theta, divisions).collect(),
            Pattern::Sphere {
                divisions: [rings, around],
            } => circle(rings)
                .flat_map(|twice| horizontal(0.5 * twice, around))
                .collect(),
            Pattern::Toward(direction) => vec![direction],
        }
    }

    pub(crate) fn validate(&self) -> Check {
        let count = |n: usize| {
            require(
                (1..=3600).contains(&n),
                "the number of divisions",
                n as f64,
                "from 1 to 3600",
            )
        };
        match *self {
            Pattern::Plane { divisions, .. } => count(divisions),
            Pattern::Vertical {
                phi: angle,
                divisions,
            }
            | Pattern::Horizontal {
                theta: angle,
                divisions,
            } => finite("the angle", angle).and(count(divisions)),
            Pattern::Sphere { divisions } => divisions.into_iter().try_for_each(count),
            Pattern::Toward(direction) => all_finite("an angle", &[direction.theta, direction.phi]),
        }
    }
}
