//! Axis-aligned boxes in space.

use std::fmt;

use crate::{Axis, Face, Point, Side, Vector};

/// A closed axis-aligned box, in metres. It may have no extent along any axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The corner with the lowest coordinates.
    pub min: Point,
    /// The corner with the highest coordinates.
    pub max: Point,
}

impl Bounds {
    /// The box from `min` to `max`, as given: see [`Bounds::is_valid`].
    pub fn new(min: impl Into<Point>, max: impl Into<Point>) -> Bounds {
        Bounds {
            min: min.into(),
            max: max.into(),
        }
    }

    /// The box with two opposite corners, given in either order.
    pub fn spanning(a: impl Into<Point>, b: impl Into<Point>) -> Bounds {
        let (mut min, mut max): (Point, Point) = (a.into(), b.into());
        for axis in 0..3 {
            if min[axis] > max[axis] {
                std::mem::swap(&mut min[axis], &mut max[axis]);
            }
        }
        Bounds { min, max }
    }

    /// The box that is one point.
    pub fn point(at: impl Into<Point>) -> Bounds {
        let at = at.into();
        Bounds { min: at, max: at }
    }

    /// Whether the corners are finite and in order.
    pub fn is_valid(&self) -> bool {
        self.size()
            .iter()
            .all(|extent| extent.is_finite() && *extent >= 0.0)
    }

    /// The extent along each axis.
    pub fn size(&self) -> Vector {
        self.max - self.min
    }

    /// The middle of the box.
    pub fn center(&self) -> Point {
        nalgebra::center(&self.min, &self.max)
    }

    /// The lowest and highest coordinate along an axis.
    pub fn range(&self, axis: Axis) -> [f64; 2] {
        [self.min[axis.index()], self.max[axis.index()]]
    }

    /// This box with another range along one axis.
    #[must_use]
    pub fn with_range(mut self, axis: Axis, [low, high]: [f64; 2]) -> Bounds {
        (self.min[axis.index()], self.max[axis.index()]) = (low, high);
        self
    }

    /// The coordinate of a face along its axis.
    pub fn coordinate(&self, face: Face) -> f64 {
        self.range(face.axis)[face.side.index()]
    }

    /// This box with one face moved to `coordinate`.
    #[must_use]
    pub fn with_coordinate(mut self, face: Face, coordinate: f64) -> Bounds {
        let corner = if face.side == Side::Min {
            &mut self.min
        } else {
            &mut self.max
        };
        corner[face.axis.index()] = coordinate;
        self
    }

    /// This box with every face moved outwards by `margin`.
    #[must_use]
    pub fn grown(&self, margin: f64) -> Bounds {
        Bounds {
            min: self.min - Vector::repeat(margin),
            max: self.max + Vector::repeat(margin),
        }
    }

    /// The smallest box that holds both.
    #[must_use]
    pub fn union(&self, other: &Bounds) -> Bounds {
        Bounds {
            min: self.min.inf(&other.min),
            max: self.max.sup(&other.max),
        }
    }

    /// The part common to both, if they touch.
    pub fn intersection(&self, other: &Bounds) -> Option<Bounds> {
        self.touches(other).then(|| Bounds {
            min: self.min.sup(&other.min),
            max: self.max.inf(&other.max),
        })
    }

    /// Whether the boxes share a point.
    #[inline]
    pub fn touches(&self, other: &Bounds) -> bool {
        (0..3).all(|a| self.min[a] <= other.max[a] && other.min[a] <= self.max[a])
    }

    /// Whether all of `other` lies in this box.
    #[inline]
    pub fn encloses(&self, other: &Bounds) -> bool {
        (0..3).all(|a| self.min[a] <= other.min[a] && other.max[a] <= self.max[a])
    }

    /// Whether a point lies in the box or on its surface.
    pub fn contains(&self, point: Point) -> bool {
        self.encloses(&Bounds::point(point))
    }
}

impl fmt::Display for Bounds {
    /// Writes metres to about seven digits.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |p: &Point| [p.x as f32, p.y as f32, p.z as f32];
        if self.min == self.max {
            write!(f, "{:?} m", short(&self.min))
        } else {
            write!(f, "{:?} to {:?} m", short(&self.min), short(&self.max))
        }
    }
}
