//! The forms of objects.

use hertzian_mesh::{Axis, Bounds, Point};

use crate::Polyhedron;
use crate::spec::error::{Check, all_finite, conflict, non_negative, ordered, positive, require};

/// A region of space, in metres. Where a shape lies along an axis, its two other coordinates follow
/// cyclically: (y, z) for x, (z, x) for y and (x, y) for z.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A box. With no thickness it is a sheet; with no width either, a wire.
    Box(Bounds),
    /// The ellipsoid that fills a box.
    Ellipsoid(Bounds),
    /// The elliptic cylinder along an axis that fills a box.
    EllipticCylinder(Axis, Bounds),
    /// A circular cylinder between any two points. A metal one thinner than a cell becomes a wire that
    /// keeps its radius.
    Cylinder {
        /// The centre of one end.
        from: Point,
        /// The centre of the other.
        to: Point,
        /// The radius.
        radius: f64,
    },
    /// A conductor along the edges of the mesh between any two points. It acts as if its radius were a
    /// fifth of a cell.
    Wire {
        /// One end.
        from: Point,
        /// The other.
        to: Point,
    },
    /// A polygon extruded along an axis. With no length it is a sheet.
    Prism {
        /// The axis of extrusion.
        axis: Axis,
        /// The lower and upper coordinate along it.
        range: [f64; 2],
        /// The corners, in order.
        outline: Vec<[f64; 2]>,
    },
    /// A polygon with holes, extruded along an axis. With no length it is a sheet. Unlike a later object of
    /// air, a hole leaves what lies in it as it was.
    Perforated {
        /// The axis of extrusion.
        axis: Axis,
        /// The lower and upper coordinate along it.
        range: [f64; 2],
        /// The corners of the outer boundary, in order.
        outline: Vec<[f64; 2]>,
        /// The corners of each hole. Holes lie inside the outline and apart from each other.
        holes: Vec<Vec<[f64; 2]>>,
    },
    /// A frustum with a rectangular cross section.
    Pyramid(Frustum),
    /// A frustum with an elliptic cross section.
    Cone(Frustum),
    /// The inside of a closed surface of triangles.
    Polyhedron(Polyhedron),
}

/// The dimensions of a shape whose cross section changes linearly along an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frustum {
    /// The axis.
    pub axis: Axis,
    /// The lower and upper coordinate along it.
    pub range: [f64; 2],
    /// The two other coordinates of its centre line.
    pub center: [f64; 2],
    /// The two full widths at the lower end, then those at the upper end.
    pub widths: [[f64; 2]; 2],
}

impl Shape {
    /// The box with two opposite corners.
    pub fn cuboid(a: impl Into<Point>, b: impl Into<Point>) -> Shape {
        Shape::Box(Bounds::spanning(a, b))
    }

    /// A sphere.
    pub fn sphere(center: impl Into<Point>, radius: f64) -> Shape {
        Shape::Ellipsoid(Bounds::point(center).grown(radius))
    }

    /// A circular cylinder between two points.
    pub fn cylinder(from: impl Into<Point>, to: impl Into<Point>, radius: f64) -> Shape {
        Shape::Cylinder {
            from: from.into(),
            to: to.into(),
            radius,
        }
    }

    /// A wire between two points.
    pub fn wire(from: impl Into<Point>, to: impl Into<Point>) -> Shape {
        Shape::Wire {
            from: from.into(),
            to: to.into(),
        }
    }

    /// A polygon extruded over a range of an axis.
    pub fn prism(axis: Axis, range: [f64; 2], outline: impl Into<Vec<[f64; 2]>>) -> Shape {
        Shape::Prism {
            axis,
            range,
            outline: outline.into(),
        }
    }

    /// A polygon with holes, extruded over a range of an axis. Without holes it is a [`Shape::Prism`].
    pub fn perforated(
        axis: Axis,
        range: [f64; 2],
        outline: impl Into<Vec<[f64; 2]>>,
        holes: Vec<Vec<[f64; 2]>>,
    ) -> Shape {
        if holes.is_empty() {
            return Shape::prism(axis, range, outline);
        }
        Shape::Perforated {
            axis,
            range,
            outline: outline.into(),
            holes,
        }
    }

    pub(crate) fn validate(&self) -> Check {
        let length = |range: &[f64; 2]| {
            all_finite("a coordinate", range)?;
            non_negative("the length along its axis", range[1] - range[0])
        };
        let ends = |from: &Point, to: &Point| {
            all_finite("a coordinate", from.iter().chain(to.iter()))?;
            if from == to {
                conflict("its two ends are the same point")
            } else {
                Ok(())
            }
        };
        match self {
            Shape::Box(bounds) | Shape::Ellipsoid(bounds) | Shape::EllipticCylinder(_, bounds) => {
                ordered(bounds)
            }
            Shape::Cylinder { from, to, radius } => {
                ends(from, to).and(positive("the radius", *radius))
            }
            Shape::Wire { from, to } => ends(from, to),
            Shape::Polyhedron(_) => Ok(()),
            Shape::Prism { range, outline, .. } => polygon(outline).and(length(range)),
            Shape::Perforated {
                range,
                outline,
                holes,
                ..
            } => {
                polygon(outline).and(length(range))?;
                holes.iter().try_for_each(|hole| polygon(hole))
            }
            Shape::Pyramid(frustum) | Shape::Cone(frustum) => {
                length(&frustum.range).and(all_finite("a coordinate", &frustum.center))?;
                frustum
                    .widths
                    .iter()
                    .flatten()
                    .try_for_each(|&width| non_negative("a width", width))
            }
        }
    }
}

fn polygon(corners: &[[f64; 2]]) -> Check {
    require(
        corners.len() >= 3,
        "the number of corners",
        corners.len() as f64,
        "at least 3",
    )?;
    all_finite("a corner's coordinate", corners.iter().flatten())
}
