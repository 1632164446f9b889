//! Objects as regions of space that can be asked about boxes.
//!
//! All sampling rests on one question, [`Solid::overlap`], so a new kind of shape needs to answer only that.

mod extrusion;
mod form;
mod triangles;

use std::sync::Arc;

use hertzian_mesh::{Axis, Bounds, Point, Vector};
use nalgebra::{IsometryMatrix3, Rotation3, Translation3};

use super::outline::{Outline, footprint};
use crate::{Object, Shape};
use form::Form;
use triangles::Triangles;

/// How a box lies relative to a solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overlap {
    /// They surely share no point.
    Outside,
    /// The surface may pass through the box. This answer shrinks onto the surface as the box does.
    Partial,
    /// The box is surely inside.
    Inside,
}

/// An object's geometry, in place.
#[derive(Clone, Debug)]
pub(crate) struct Solid {
    form: Form,
    /// From the form's coordinates to the model's, unless they are the same.
    placement: Option<IsometryMatrix3<f64>>,
    /// Whether the form's axes lie along the model's.
    aligned: bool,
    pub bounds: Bounds,
}

impl Solid {
    pub fn new(object: &Object) -> Solid {
        let moves = object.placement();
        let (form, mut placement) = match object.shape {
            Shape::Box(bounds) => (Form::Cuboid(bounds), moves),
            Shape::Ellipsoid(bounds) => (Form::Ellipsoid(bounds), moves),
            Shape::EllipticCylinder(axis, bounds) => (Form::cylinder(axis, bounds), moves),
            Shape::Prism {
                axis,
                range,
                ref outline,
            } => (Form::prism(axis, range, outline, &[]), moves),
            Shape::Perforated {
                axis,
                range,
                ref outline,
                ref holes,
            } => (Form::prism(axis, range, outline, holes), moves),
            Shape::Pyramid(frustum) => (
                Form::Frustum {
                    frustum,
                    round: false,
                },
                moves,
            ),
            Shape::Cone(frustum) => (
                Form::Frustum {
                    frustum,
                    round: true,
                },
                moves,
            ),
            Shape::Wire { from, to } => {
                (Form::segment((to - from).norm()), moves * along(from, to))
            }
            Shape::Cylinder { from, to, radius } => (
                Form::rod((to - from).norm(), radius),
                moves * along(from, to),
            ),
            Shape::Polyhedron(ref polyhedron) => {
                let corners = polyhedron
                    .triangles()
                    .iter()
                    .map(|triangle| triangle.map(|corner| moves * corner));
                (
                    Form::Triangles(Arc::new(Triangles::new(corners.collect()))),
                    IsometryMatrix3::identity(),
                )
            }
        };
        // Quarter turns must keep sheets exactly flat.
        let rounded = placement.rotation.matrix().map(f64::round);
        let aligned = (rounded - placement.rotation.matrix()).amax() < 1e-12;
        if aligned {
            placement.rotation = Rotation3::from_matrix_unchecked(rounded);
        }
        let bounds = carry(&form.bounds(), &placement);
        if aligned && form.is_cuboid() {
            return Solid::cuboid(bounds);
        }
        Solid {
            form,
            placement: (placement != IsometryMatrix3::identity()).then_some(placement),
            aligned,
            bounds,
        }
    }

    pub fn cuboid(bounds: Bounds) -> Solid {
        Solid {
            form: Form::Cuboid(bounds),
            placement: None,
            aligned: true,
            bounds,
        }
    }

    /// An outline that is extruded over a range of an axis.
    pub fn prism(axis: Axis, range: [f64; 2], outline: Arc<Outline>) -> Solid {
        let form = Form::Prism {
            axis,
            range,
            outline,
        };
        Solid {
            bounds: form.bounds(),
            form,
            placement: None,
            aligned: true,
        }
    }

    /// Whether the solid is the same as its bounds.
    pub fn is_cuboid(&self) -> bool {
        self.aligned && self.form.is_cuboid()
    }

    /// Whether the solid has no extent along an axis.
    pub fn is_flat(&self, axis: Axis) -> bool {
        let size = self.bounds.size();
        size[axis.index()] <= 1e-12 * size.max()
    }

    /// 3 for a body, 2 for a sheet, 1 for a wire.
    pub fn dimensions(&self) -> usize {
        self.form
            .bounds()
            .size()
            .iter()
            .filter(|&&extent| extent > 0.0)
            .count()
    }

    /// Whether it is a sheet or wire that does not lie along the mesh.
    pub fn is_slanted(&self) -> bool {
        self.dimensions() + Axis::ALL.iter().filter(|&&axis| self.is_flat(axis)).count() < 3
    }

    /// The two ends, if it is a wire.
    pub fn ends(&self) -> Option<[Point; 2]> {
        let local = self.form.bounds();
        (self.dimensions() == 1)
            .then(|| [local.min, local.max].map(|end| self.placement.unwrap_or_default() * end))
    }

    /// The solid shifted along an axis so that its lowest coordinate is `to`.
    pub fn moved(&self, axis: Axis, to: f64) -> Solid {
        let [low, high] = self.bounds.range(axis);
        let bounds = self.bounds.with_range(axis, [to, to + (high - low)]);
        if self.is_cuboid() {
            return Solid::cuboid(bounds);
        }
        let placement =
            Translation3::from(axis.unit() * (to - low)) * self.placement.unwrap_or_default();
        Solid {
            placement: Some(placement),
            bounds,
            ..self.clone()
        }
    }

    /// The coordinates along an axis at which the solid ends or has a face normal to that axis.
    pub fn planes(&self, axis: Axis) -> Vec<f64> {
        let mut planes = self.bounds.range(axis).to_vec();
        if self.aligned {
            let placement = self.placement.unwrap_or_default();
            let faces = self.form.faces().into_iter();
            let facing =
                faces.filter(|(normal, _)| (placement * normal.unit())[axis.index()] != 0.0);
            planes.extend(
                facing.map(|(normal, at)| {
                    (placement * Point::from(normal.unit() * at))[axis.index()]
                }),
            );
        }
        planes
    }

    /// A coordinate along an axis at which a face normal to that axis may cross a box, if the solid is a polygon
    /// with so many sides that [`Solid::planes`] is too long to search. `None` for any other solid.
    pub fn plane_within(&self, axis: Axis, region: &Bounds) -> Option<Option<f64>> {
        const MANY: usize = 32;
        let (
            Form::Prism {
                axis: along,
                outline,
                ..
            },
            None,
        ) = (&self.form, &self.placement)
        else {
            return None;
        };
        if axis == *along || outline.side_count() < MANY {
            return None;
        }
        let n = usize::from(axis != along.next());
        let [low, high] = region.range(axis);
        let mut found = None;
        outline.visit_near(footprint(region, *along), |[a, b]| {
            if a[n] == b[n] && low < a[n] && a[n] < high {
                found = Some(a[n]);
            }
        });
        Some(found)
    }

    /// Whether the solid is sure to be in one piece.
    pub fn is_connected(&self) -> bool {
        !matches!(self.form, Form::Triangles(_))
    }

    /// Whether part of the surface is neither normal nor parallel to an axis.
    pub fn is_curved(&self, axis: Axis) -> bool {
        let turned = self.placement.unwrap_or_default().inverse() * axis.unit();
        let local = Axis::ALL[turned.iamax()];
        let parallel = (turned.amax() - 1.0).abs() < 1e-12;
        !self.is_flat(axis) && (!parallel || self.form.is_curved(local))
    }

    #[inline]
    pub fn overlap(&self, region: &Bounds) -> Overlap {
        if !self.bounds.touches(region) {
            return Overlap::Outside;
        }
        match &self.placement {
            None => self.form.overlap(region),
            Some(placement) => self.form.overlap(&carry(region, &placement.inverse())),
        }
    }

    /// Adds the coordinates at which the surface may cross a segment along an axis.
    pub fn crossings(&self, segment: &Bounds, axis: Axis, found: &mut Vec<f64>) {
        const PIECES: usize = 4;
        if let (Form::Triangles(triangles), None) = (&self.form, &self.placement) {
            return triangles.crossings(segment, axis, &mut |at, _| found.push(at));
        }
        if self.is_cuboid() {
            return found.extend(self.bounds.range(axis));
        }
        let [from, to] = segment.range(axis);
        let inside = |at: f64| self.meets(&segment.with_range(axis, [at; 2]));
        let marks: [f64; PIECES + 1] =
            std::array::from_fn(|n| from + (to - from) * n as f64 / PIECES as f64);
        let states = marks.map(inside);
        for piece in (0..PIECES).filter(|&n| states[n] != states[n + 1]) {
            let mut bracket = [marks[piece], marks[piece + 1]];
            for _ in 0..16 {
                let middle = 0.5 * (bracket[0] + bracket[1]);
                bracket[usize::from(inside(middle) != states[piece])] = middle;
            }
            found.push(0.5 * (bracket[0] + bracket[1]));
        }
    }

    /// A point and the unit normal of a plane that stands for the surface in a box, where one is at hand.
    pub fn facet(&self, region: &Bounds) -> Option<(Point, Vector)> {
        let (Form::Triangles(triangles), None) = (&self.form, &self.placement) else {
            return None;
        };
        triangles.facet(region)
    }

    /// Whether a small box touches the solid.
    pub fn meets(&self, region: &Bounds) -> bool {
        self.overlap(region) != Overlap::Outside
    }
}

/// The placement that turns the z axis, from the origin, into the line from one point to another.
fn along(from: Point, to: Point) -> IsometryMatrix3<f64> {
    let span = to - from;
    IsometryMatrix3::from_parts(
        from.coords.into(),
        Rotation3::face_towards(&span, &Vector::ith(span.iamin(), 1.0)),
    )
}

/// The smallest box that holds a box after a move.
fn carry(bounds: &Bounds, placement: &IsometryMatrix3<f64>) -> Bounds {
    let (matrix, shift) = (placement.rotation.matrix(), placement.translation.vector);
    let mut moved = Bounds::point(Point::from(shift));
    for (row, column) in (0..3).flat_map(|row| (0..3).map(move |column| (row, column))) {
        let ends = [bounds.min[column], bounds.max[column]].map(|x| matrix[(row, column)] * x);
        moved.min[row] += ends[0].min(ends[1]);
        moved.max[row] += ends[0].max(ends[1]);
    }
    moved
}
