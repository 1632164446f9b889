//! Regions of a plane that are bounded by polygons.
//!
//! The plane normal to an axis has the two following axes as its coordinates, in cyclic order.

use hertzian_mesh::{Axis, Bounds, Point};

use super::solid::Overlap;
use super::tree::{BoxTree, Extent, hull};

/// A point of a plane.
pub(crate) type Place = [f64; 2];

/// A straight piece of a boundary, from one corner to the next.
pub(crate) type Segment = [Place; 2];

/// The corners of a closed polygon.
pub(crate) type Contour = Vec<Place>;

/// The lower and upper coordinate along each axis of a plane.
pub(crate) type Rectangle = Extent<2>;

/// The points that lie inside an odd number of closed contours.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    contours: Vec<Contour>,
    tree: BoxTree<Segment, 2>,
}

impl Outline {
    pub fn new(contours: Vec<Contour>) -> Outline {
        let all = contours.iter().flat_map(|contour| sides(contour));
        let tree = BoxTree::new(all.map(|side| (extent(&side), side)));
        Outline { contours, tree }
    }

    pub fn contours(&self) -> &[Contour] {
        &self.contours
    }

    /// All sides, contour by contour.
    pub fn sides(&self) -> impl Iterator<Item = Segment> {
        self.contours.iter().flat_map(|contour| sides(contour))
    }

    pub fn side_count(&self) -> usize {
        self.tree.len()
    }

    /// The smallest rectangle around the contours.
    pub fn extent(&self) -> Rectangle {
        self.tree.extent()
    }

    /// Visits each side whose own extent touches a rectangle.
    pub fn visit_near(&self, rectangle: Rectangle, visit: impl FnMut(Segment)) {
        self.tree.near(rectangle).for_each(visit);
    }

    /// Whether a point lies inside, by the parity of the sides that a ray from it crosses.
    pub fn contains(&self, point: Place) -> bool {
        let mut inside = false;
        let ray = [[point[0], f64::INFINITY], [point[1]; 2]];
        self.visit_near(ray, |[a, b]| {
            let straddles = (a[1] > point[1]) != (b[1] > point[1]);
            inside ^= straddles && (offset([a, b], point) > 0.0) == (b[1] > a[1]);
        });
        inside
    }

    /// A rectangle that no side crosses is wholly inside or outside.
    pub fn overlap(&self, rectangle: Rectangle) -> Overlap {
        let center = rectangle.map(|[low, high]| 0.5 * (low + high));
        let half = rectangle.map(|[low, high]| 0.5 * (high - low));
        let crossed = self.tree.near(rectangle).any(|[a, b]| {
            let reach = (b[0] - a[0]).abs() * half[1] + (b[1] - a[1]).abs() * half[0];
            offset([a, b], center).abs() <= reach
        });
        if crossed {
            Overlap::Partial
        } else if self.contains(center) {
            Overlap::Inside
        } else {
            Overlap::Outside
        }
    }

    /// The stretches of a line that lie inside the outline or within a tolerance of it, in rising order. The line
    /// runs along the coordinate `along`, and the other coordinate is `at`.
    pub fn chords(&self, along: usize, at: f64, tolerance: f64) -> Vec<[f64; 2]> {
        let across = 1 - along;
        let mut chords = Vec::new();
        for level in [at - tolerance, at + tolerance] {
            let mut line = [[f64::NEG_INFINITY, f64::INFINITY]; 2];
            line[across] = [level; 2];
            let mut crossings = Vec::new();
            for [a, b] in self.tree.near(line) {
                if (a[across] > level) != (b[across] > level) {
                    let share = (level - a[across]) / (b[across] - a[across]);
                    crossings.push(a[along] + share * (b[along] - a[along]));
                }
            }
            crossings.sort_by(f64::total_cmp);
            chords.extend_from_slice(crossings.as_chunks::<2>().0);
        }
        chords.sort_by(|a, b| a[0].total_cmp(&b[0]));
        chords.dedup_by(|later, earlier| {
            let joined = later[0] <= earlier[1] + tolerance;
            if joined {
                earlier[1] = earlier[1].max(later[1]);
            }
            joined
        });
        chords
    }
}

/// The sides of a closed contour.
pub(crate) fn sides(contour: &[Place]) -> impl Iterator<Item = Segment> {
    let following = contour.iter().cycle().skip(1);
    contour.iter().zip(following).map(|(&a, &b)| [a, b])
}

/// The distance of a point to the left of a segment's line, times the segment's length.
pub(crate) fn offset([a, b]: Segment, point: Place) -> f64 {
    (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
}

pub(crate) fn length([a, b]: Segment) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

/// The unit vector to the right of a segment: outwards, if its contour runs counterclockwise.
pub(crate) fn outward([a, b]: Segment) -> Place {
    let length = length([a, b]);
    [(b[1] - a[1]) / length, (a[0] - b[0]) / length]
}

pub(crate) fn dot(a: Place, b: Place) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// The point at a distance from another in a direction.
pub(crate) fn stepped(from: Place, direction: Place, distance: f64) -> Place {
    [
        from[0] + distance * direction[0],
        from[1] + distance * direction[1],
    ]
}

/// The point at a share of the way along a segment.
pub(crate) fn between([a, b]: Segment, share: f64) -> Place {
    stepped(a, [b[0] - a[0], b[1] - a[1]], share)
}

/// The smallest rectangle around some points.
pub(crate) fn extent<'a>(points: impl IntoIterator<Item = &'a Place>) -> Rectangle {
    hull(points.into_iter().map(|point| point.map(|x| [x; 2])))
}

/// The square that reaches a distance from a point.
pub(crate) fn around(point: Place, reach: f64) -> Rectangle {
    point.map(|x| [x - reach, x + reach])
}

/// A rectangle's corners, counterclockwise.
pub(crate) fn corners([[left, right], [bottom, top]]: Rectangle) -> Contour {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

/// The two axes of the plane normal to an axis.
pub(crate) fn plane_axes(normal: Axis) -> [Axis; 2] {
    [normal.next(), normal.previous()]
}

/// A point's projection on the plane normal to an axis.
pub(crate) fn projected(point: Point, normal: Axis) -> Place {
    plane_axes(normal).map(|axis| point[axis.index()])
}

/// The point over a place at a height along the normal.
pub(crate) fn raised(place: Place, normal: Axis, height: f64) -> Point {
    extruded(around(place, 0.0), normal, [height; 2]).min
}

/// A box's projection on the plane normal to an axis.
pub(crate) fn footprint(bounds: &Bounds, normal: Axis) -> Rectangle {
    plane_axes(normal).map(|axis| bounds.range(axis))
}

/// The box over a rectangle that spans a range of the normal.
pub(crate) fn extruded(rectangle: Rectangle, normal: Axis, range: [f64; 2]) -> Bounds {
    Bounds::point([0.0; 3])
        .with_range(normal, range)
        .with_range(normal.next(), rectangle[0])
        .with_range(normal.previous(), rectangle[1])
}
