//! The place of a two-terminal part.

use hertzian_mesh::{Axis, Bounds, Point};

/// Where a feed, lumped port, element or voltage probe sits: one edge of the mesh, or all the edges along an
/// axis in a line, a rectangle or a box.
///
/// The positive terminal is at the upper end of the axis unless the gap is reversed. The voltage is that of
/// the positive terminal: −∫E·dl from the negative one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// The axis along which the current flows.
    pub axis: Axis,
    /// The extent. If it has no length along the axis, the gap is one edge long.
    pub bounds: Bounds,
    /// Whether the positive terminal is at the lower end.
    pub reversed: bool,
}

impl Gap {
    /// The edge along an axis that is nearest to a point.
    pub fn edge(axis: Axis, at: impl Into<Point>) -> Gap {
        Gap {
            axis,
            bounds: Bounds::point(at),
            reversed: false,
        }
    }

    /// The edges along an axis between two opposite corners, the first of them on the negative terminal.
    pub fn between(axis: Axis, negative: impl Into<Point>, positive: impl Into<Point>) -> Gap {
        let (negative, positive): (Point, Point) = (negative.into(), positive.into());
        let reversed = negative[axis.index()] > positive[axis.index()];
        Gap {
            axis,
            bounds: Bounds::spanning(negative, positive),
            reversed,
        }
    }

    /// The same gap with its terminals exchanged.
    #[must_use]
    pub fn flipped(mut self) -> Gap {
        self.reversed = !self.reversed;
        self
    }
}
