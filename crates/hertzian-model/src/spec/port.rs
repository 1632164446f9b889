//! Ports, between which S-parameters are found.

use hertzian_mesh::{Axis, Bounds, Point};

use crate::Gap;
use crate::spec::error::{Check, all_finite, conflict, finite, ordered, positive};

/// A port. Each is driven in turn while the others are terminated.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Port {
    /// The name used in results.
    pub name: String,
    /// What kind it is, and where.
    pub kind: PortKind,
    /// The impedance to which S-parameters refer, Ω, and a lumped port's termination. A waveguide port
    /// refers to its own mode instead.
    pub impedance: f64,
    /// The index of the port that is the negative side of a differential pair, of which this is the positive one.
    /// If no port names one, the two ports of a line with two signal conductors are a pair.
    pub pair: Option<usize>,
}

/// The kinds of port.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PortKind {
    /// A resistive source spread over a gap between two conductors.
    Lumped(Gap),
    /// One signal conductor of a microstrip, coaxial or other line, against ground. Its impedance is measured.
    ///
    /// Line ports whose rectangles meet, with the same direction and reference plane, are one coupled line.
    Line {
        /// A rectangle that holds the signal conductor, its ground and most of the field.
        section: Section,
        /// A point on the signal conductor. Needed unless just one conductor is clear of the rectangle's rim.
        conductor: Option<Point>,
    },
    /// The TE10 mode of a rectangular waveguide, whose inside the section is.
    Waveguide(Section),
}

/// A cross section of a line or waveguide.
///
/// The guide must be uniform for a few cells in front of it, and should run on behind it into a PML.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// The axis of the guide.
    pub axis: Axis,
    /// The rectangle, flat along that axis.
    pub bounds: Bounds,
    /// Whether the structure lies towards falling coordinates.
    pub reversed: bool,
    /// How far the reference plane lies from the rectangle, towards the structure, m.
    pub reference: f64,
}

impl Section {
    /// The rectangle with two opposite corners, facing up its axis.
    pub fn new(axis: Axis, a: impl Into<Point>, b: impl Into<Point>) -> Section {
        Section {
            axis,
            bounds: Bounds::spanning(a, b),
            reversed: false,
            reference: 0.0,
        }
    }

    /// The same section facing the other way.
    #[must_use]
    pub fn flipped(self) -> Section {
        Section {
            reversed: !self.reversed,
            ..self
        }
    }

    /// Moves the reference plane this far from the rectangle towards the structure, m.
    #[must_use]
    pub fn with_reference(self, reference: f64) -> Section {
        Section { reference, ..self }
    }

    /// The face of the domain that lies behind the section.
    pub(crate) fn behind(&self) -> hertzian_mesh::Face {
        hertzian_mesh::Face::new(
            self.axis,
            hertzian_mesh::Side::ALL[usize::from(self.reversed)],
        )
    }

    fn validate(&self) -> Check {
        ordered(&self.bounds)?;
        let [length, first, second] = self
            .axis
            .cyclic()
            .map(|axis| self.bounds.size()[axis.index()]);
        if length > 0.0 {
            return conflict(format!(
                "its rectangle must be flat along {}, its direction",
                self.axis
            ));
        }
        positive("the width of its rectangle", first.min(second))?;
        finite("the distance to its reference plane", self.reference)
    }
}

impl Port {
    /// A port of any kind, referred to 50 Ω.
    pub fn new(kind: PortKind) -> Port {
        Port {
            name: String::new(),
            kind,
            impedance: 50.0,
            pair: None,
        }
    }

    /// A lumped port of 50 Ω.
    pub fn lumped(gap: Gap) -> Port {
        Port::new(PortKind::Lumped(gap))
    }

    /// A transmission-line port, referred to 50 Ω.
    pub fn line(section: Section) -> Port {
        Port::new(PortKind::Line {
            section,
            conductor: None,
        })
    }

    /// A port of 50 Ω on the signal conductor that holds a point, for a line that has several.
    pub fn line_on(section: Section, conductor: impl Into<Point>) -> Port {
        Port::new(PortKind::Line {
            section,
            conductor: Some(conductor.into()),
        })
    }

    /// A rectangular waveguide port.
    pub fn waveguide(section: Section) -> Port {
        Port::new(PortKind::Waveguide(section))
    }

    /// Sets the name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Port {
        Port {
            name: name.into(),
            ..self
        }
    }

    /// Sets the impedance, Ω.
    #[must_use]
    pub fn with_impedance(self, impedance: f64) -> Port {
        Port { impedance, ..self }
    }

    /// Makes this the positive side of a differential pair with the port at an index.
    #[must_use]
    pub fn paired_with(self, negative: usize) -> Port {
        Port {
            pair: Some(negative),
            ..self
        }
    }

    /// The section of a line or waveguide port.
    pub fn section(&self) -> Option<&Section> {
        match &self.kind {
            PortKind::Lumped(_) => None,
            PortKind::Line { section, .. } | PortKind::Waveguide(section) => Some(section),
        }
    }

    /// The place that the port takes up.
    pub fn bounds(&self) -> Bounds {
        match &self.kind {
            PortKind::Lumped(gap) => gap.bounds,
            PortKind::Line { section, .. } | PortKind::Waveguide(section) => section.bounds,
        }
    }

    pub(crate) fn validate(&self) -> Check {
        positive("the impedance", self.impedance)?;
        match &self.kind {
            PortKind::Lumped(gap) => ordered(&gap.bounds),
            PortKind::Line { section, conductor } => section.validate().and(all_finite(
                "a coordinate",
                conductor.iter().flat_map(Point::iter),
            )),
            PortKind::Waveguide(section) => section.validate(),
        }
    }
}
