//! Plane geometry, in metres, seen from the top of the board.

mod area;
mod clean;
pub(crate) mod curves;
mod drawing;
mod locator;
pub(crate) mod outline;

use nalgebra::{Matrix2, Rotation2, Vector2};

pub(crate) use area::Area;
pub(crate) use clean::{SLIT, clean};
pub(crate) use drawing::{Drawing, Polarity};
pub(crate) use locator::Locator;

/// A point or a vector.
pub(crate) type Xy = Vector2<f64>;

pub(crate) const INCH: f64 = 25.4e-3;
pub(crate) const MM: f64 = 1e-3;
pub(crate) const UM: f64 = 1e-6;

/// The vector of a length at an angle from the x axis.
pub(crate) fn polar(length: f64, angle: f64) -> Xy {
    length * Xy::new(angle.cos(), angle.sin())
}

/// A vector's angle from the x axis.
pub(crate) fn angle_of(vector: Xy) -> f64 {
    vector.y.atan2(vector.x)
}

/// The point with the coordinate `along` on an axis, 0 for x or 1 for y, and `across` on the other.
pub(crate) fn point_on(axis: usize, along: f64, across: f64) -> Xy {
    match axis {
        0 => Xy::new(along, across),
        _ => Xy::new(across, along),
    }
}

/// A length as a number of millimetres, to 0.1 µm.
pub(crate) fn millimetres(length: f64) -> f64 {
    // Adding zero turns −0 into 0.
    (length * 1e7).round() / 1e4 + 0.0
}

/// A point as messages give it.
pub(crate) fn place(point: Xy) -> String {
    format!("[{}, {}] mm", millimetres(point.x), millimetres(point.y))
}

/// A rectangle with sides along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rect {
    pub min: Xy,
    pub max: Xy,
}

impl Rect {
    pub fn spanning(a: Xy, b: Xy) -> Rect {
        Rect {
            min: a.inf(&b),
            max: a.sup(&b),
        }
    }

    /// The rectangle with one range on an axis and another across it.
    pub fn on(axis: usize, along: [f64; 2], across: [f64; 2]) -> Rect {
        Rect::spanning(
            point_on(axis, along[0], across[0]),
            point_on(axis, along[1], across[1]),
        )
    }

    pub fn around(points: impl IntoIterator<Item = Xy>) -> Option<Rect> {
        let each = points.into_iter().map(|point| Rect::spanning(point, point));
        each.reduce(Rect::union)
    }

    pub fn union(self, other: Rect) -> Rect {
        Rect::spanning(self.min.inf(&other.min), self.max.sup(&other.max))
    }

    pub fn intersection(self, other: Rect) -> Option<Rect> {
        let min = self.min.sup(&other.min);
        let max = self.max.inf(&other.max);
        (min <= max).then_some(Rect { min, max })
    }

    pub fn touches(self, other: Rect) -> bool {
        self.intersection(other).is_some()
    }

    pub fn contains(self, point: Xy) -> bool {
        self.min <= point && point <= self.max
    }

    pub fn grown(self, margin: f64) -> Rect {
        Rect::spanning(self.min.add_scalar(-margin), self.max.add_scalar(margin))
    }

    pub fn center(self) -> Xy {
        (self.min + self.max) / 2.0
    }

    pub fn size(self) -> Xy {
        self.max - self.min
    }

    pub fn range(self, axis: usize) -> [f64; 2] {
        [self.min[axis], self.max[axis]]
    }

    /// The corners, counterclockwise from the lowest.
    pub fn corners(self) -> [Xy; 4] {
        let Rect { min, max } = self;
        [min, Xy::new(max.x, min.y), max, Xy::new(min.x, max.y)]
    }
}

/// A linear map, and then a shift.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transform {
    pub linear: Matrix2<f64>,
    pub shift: Xy,
}

impl Transform {
    /// A counterclockwise turn about the origin, in degrees, and then a shift.
    pub fn new(degrees: f64, shift: Xy) -> Transform {
        Transform {
            linear: Rotation2::new(degrees.to_radians()).into_inner(),
            shift,
        }
    }

    pub fn shift(by: Xy) -> Transform {
        Transform::new(0.0, by)
    }

    pub fn apply(&self, point: Xy) -> Xy {
        self.linear * point + self.shift
    }
}
