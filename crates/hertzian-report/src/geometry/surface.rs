//! The surface of an object, as flat polygons.

use std::f64::consts::{PI, TAU};

use hertzian_model::{Axis, Bounds, Direction, Frustum, Move, Object, Point, Shape, Vector};
use nalgebra::{IsometryMatrix3, Rotation3, Translation3, Unit};

use super::Plane;
use crate::draw::Place;

/// The sides of the polygon that stands for a circle.
const SIDES: usize = 64;

pub(crate) struct Surface<'a> {
    pub object: &'a Object,
    pub bounds: Bounds,
    placement: IsometryMatrix3<f64>,
}

impl<'a> Surface<'a> {
    /// `None` for a shape of a kind that cannot be drawn.
    pub fn of(object: &'a Object) -> Option<Surface<'a>> {
        let step = |so_far: IsometryMatrix3<f64>, step: &Move| match *step {
            Move::Translate(by) => Some(Translation3::from(by) * so_far),
            Move::Rotate {
                axis,
                angle,
                center,
            } => {
                let turn = Rotation3::from_axis_angle(&Unit::new_normalize(axis), angle);
                Some(IsometryMatrix3::rotation_wrt_point(turn, center) * so_far)
            }
            _ => None,
        };
        let placement = object
            .moves
            .iter()
            .try_fold(IsometryMatrix3::identity(), step)?;
        let (surface, mut bounds) = (
            Surface {
                object,
                bounds: Bounds::point([0.0; 3]),
                placement,
            },
            None,
        );
        surface.faces(|face| {
            let corners = face.iter().map(|&corner| Bounds::point(corner));
            bounds = corners.chain(bounds).reduce(|a, b| a.union(&b));
        });
        Some(Surface {
            bounds: bounds?,
            ..surface
        })
    }

    pub fn is_metal(&self) -> bool {
        self.object.material.metal.is_some()
    }

    /// Whether the sides of its polygons are edges of the object.
    pub fn is_angular(&self) -> bool {
        matches!(
            self.object.shape,
            Shape::Box(_)
                | Shape::Prism { .. }
                | Shape::Perforated { .. }
                | Shape::Pyramid(_)
                | Shape::Wire { .. }
        )
    }

    /// Whether it is a line.
    pub fn is_wire(&self) -> bool {
        match self.object.shape {
            Shape::Box(bounds) => bounds.size().iter().filter(|&&extent| extent > 0.0).count() < 2,
            Shape::Wire { .. } => true,
            _ => false,
        }
    }

    pub fn is_flat(&self, axis: Axis) -> bool {
        self.bounds.size()[axis.index()] <= 1e-9 * self.bounds.size().max()
    }

    /// Calls a function with the corners of each polygon. A wire is a polygon of two corners.
    pub fn faces(&self, mut visit: impl FnMut(&[Point])) {
        let mut placed = Vec::new();
        polygons(&self.object.shape, &mut |face| {
            placed.clear();
            placed.extend(face.iter().map(|corner| self.placement * corner));
            visit(&placed);
        });
    }

    /// Its outline in a plane. An object that only comes within `slack` of the plane is cut at its near side.
    pub fn cut(&self, plane: Plane, slack: f64) -> Vec<[Place; 2]> {
        let ([low, high], mut lines) = (self.bounds.range(plane.normal), Vec::new());
        if !(low - slack..=high + slack).contains(&plane.at) {
            return lines;
        }
        let margin = 1e-6 * (high - low);
        let (level, flat) = (
            plane.at.max(low + margin).min(high - margin),
            self.is_flat(plane.normal),
        );
        self.faces(|face| {
            let sides = face.iter().zip(face.iter().cycle().skip(1));
            if flat {
                return lines.extend(sides.map(|(&a, &b)| [a, b].map(|end| plane.place(end))));
            }
            let height = |point: &Point| point[plane.normal.index()] - level;
            let crossing = sides.filter(|(a, b)| (height(a) < 0.0) != (height(b) < 0.0));
            let mut ends: Vec<Place> = crossing
                .map(|(a, b)| plane.place(a + (b - a) * (height(a) / (height(a) - height(b)))))
                .collect();
            let spread = |n: usize| {
                ends.iter()
                    .map(|end| (end[n] - ends[0][n]).abs())
                    .fold(0.0, f64::max)
            };
            let along = usize::from(spread(1) > spread(0));
            ends.sort_by(|a, b| a[along].total_cmp(&b[along]));
            lines.extend_from_slice(ends.as_chunks().0);
        });
        lines.retain(|[from, to]| from != to);
        lines
    }
}

/// The twelve edges of a box.
pub(crate) fn edges(bounds: &Bounds) -> Vec<[Point; 2]> {
    let corner =
        |bits: usize| Point::from([0, 1, 2].map(|a| [bounds.min, bounds.max][bits >> a & 1][a]));
    let from = |bits: usize| {
        [1, 2, 4]
            .into_iter()
            .filter(move |bit| bits & bit == 0)
            .map(move |bit| [bits, bits | bit])
    };
    (0..8).flat_map(from).map(|ends| ends.map(corner)).collect()
}

fn polygons(shape: &Shape, visit: &mut dyn FnMut(&[Point])) {
    let straight = |axis: Axis, bounds: &Bounds| {
        let across = [axis.next(), axis.previous()].map(Axis::index);
        let (center, widths) = (
            across.map(|a| bounds.center()[a]),
            across.map(|a| bounds.size()[a]),
        );
        Frustum {
            axis,
            range: bounds.range(axis),
            center,
            widths: [widths; 2],
        }
    };
    let (square, circle) = ([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]], || {
        circle().map(|(v, w)| [v, w])
    });
    match shape {
        Shape::Box(bounds) => tube(&frustum(&straight(Axis::Z, bounds), &square), visit),
        Shape::EllipticCylinder(axis, bounds) => {
            tube(&frustum(&straight(*axis, bounds), &circle()), visit)
        }
        Shape::Pyramid(form) => tube(&frustum(form, &square), visit),
        Shape::Cone(form) => tube(&frustum(form, &circle()), visit),
        Shape::Prism {
            axis,
            range,
            outline,
        } => tube(&extruded(*axis, *range, outline), visit),
        Shape::Perforated {
            axis,
            range,
            outline,
            holes,
        } => {
            for contour in std::iter::once(outline).chain(holes) {
                tube(&extruded(*axis, *range, contour), visit);
            }
        }
        Shape::Cylinder { from, to, radius } => {
            let [_, first, second] = Direction::of(to - from).basis();
            let ring = |end: &Point| {
                circle()
                    .map(|[v, w]| end + (first * v + second * w) * *radius)
                    .into()
            };
            tube(&[ring(from), ring(to)], visit);
        }
        Shape::Ellipsoid(bounds) => {
            let ring = |n: usize| {
                let (sin, cos) = (2.0 * PI * n as f64 / SIDES as f64).sin_cos();
                let point = |[v, w]: Place| {
                    Vector::new(sin * v, sin * w, cos).component_mul(&bounds.size())
                };
                circle()
                    .map(|place| bounds.center() + 0.5 * point(place))
                    .into()
            };
            (0..SIDES / 2).for_each(|n| band(&[ring(n), ring(n + 1)], visit));
        }
        Shape::Wire { from, to } => visit(&[*from, *to]),
        Shape::Polyhedron(solid) => solid
            .triangles()
            .iter()
            .for_each(|triangle| visit(triangle)),
        _ => {}
    }
}

fn circle() -> [(f64, f64); SIDES] {
    std::array::from_fn(|n| (TAU * n as f64 / SIDES as f64).sin_cos())
}

fn cyclic(axis: Axis, along: f64, [v, w]: Place) -> Point {
    Point::from(axis.unit() * along + axis.next().unit() * v + axis.previous().unit() * w)
}

/// The two ends of a prism.
fn extruded(axis: Axis, range: [f64; 2], corners: &[Place]) -> [Vec<Point>; 2] {
    range.map(|along| {
        corners
            .iter()
            .map(|&across| cyclic(axis, along, across))
            .collect()
    })
}

/// The two ends of a frustum, from a section whose half-widths are 1.
fn frustum(form: &Frustum, section: &[Place]) -> [Vec<Point>; 2] {
    [0, 1].map(|end| {
        let across =
            |place: &Place| [0, 1].map(|n| form.center[n] + 0.5 * form.widths[end][n] * place[n]);
        section
            .iter()
            .map(|place| cyclic(form.axis, form.range[end], across(place)))
            .collect()
    })
}

/// The quadrilaterals between two rings of equally many corners.
fn band([first, second]: &[Vec<Point>; 2], visit: &mut dyn FnMut(&[Point])) {
    for (n, next) in (0..first.len()).map(|n| (n, (n + 1) % first.len())) {
        visit(&[first[n], first[next], second[next], second[n]]);
    }
}

/// A band with both ends closed, or one polygon if it has no length.
fn tube(rings: &[Vec<Point>; 2], visit: &mut dyn FnMut(&[Point])) {
    visit(&rings[0]);
    if rings[0] != rings[1] {
        visit(&rings[1]);
        band(rings, visit);
    }
}

#[cfg(test)]
mod tests {
    use hertzian_model::Material;

    use super::*;

    fn perimeter(object: &Object, normal: Axis, at: f64) -> f64 {
        let lines = Surface::of(object)
            .unwrap()
            .cut(Plane::new(normal, at), 1e-9);
        lines
            .iter()
            .map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1]))
            .sum()
    }

    #[test]
    fn cuts_have_the_perimeters_of_the_true_sections() {
        let object = |shape: Shape| Object::new(shape, Material::pec());
        let ball = object(Shape::sphere([1.0, 0.0, 0.0], 5.0)).translated([0.0, 2.0, 0.0]);
        assert!((perimeter(&ball, Axis::Y, 5.0) / (TAU * 4.0) - 1.0).abs() < 5e-3);
        let brick =
            object(Shape::cuboid([0.0; 3], [1.0, 2.0, 3.0])).rotated([0.0, 0.0, 1.0], PI / 2.0);
        for (normal, at, length) in [
            (Axis::X, -1.0, 8.0),
            (Axis::Z, 3.0, 6.0),
            (Axis::X, 0.5, 0.0),
        ] {
            assert!((perimeter(&brick, normal, at) - length).abs() < 1e-9);
        }
        let fork = [
            [0, 0],
            [3, 0],
            [3, 2],
            [2, 2],
            [2, 1],
            [1, 1],
            [1, 2],
            [0, 2],
        ]
        .map(|p| p.map(f64::from));
        let sheet = object(Shape::prism(Axis::Z, [0.0; 2], fork));
        assert_eq!(
            [
                perimeter(&sheet, Axis::Z, 0.0),
                perimeter(&sheet, Axis::Y, 1.5)
            ],
            [12.0, 2.0]
        );
    }
}
