//! The outline of a solid whose cross section is the same all along an axis.

use std::f64::consts::TAU;

use hertzian_mesh::{Axis, Point};

use super::Solid;
use super::form::Form;
use crate::geometry::outline::{Contour, Rectangle, corners, footprint, offset, projected, raised};
use crate::geometry::region;

/// The sides of the polygon that stands for an ellipse. It has the same area, and is off by 0.08% of the radius.
const ELLIPSE_SIDES: usize = 64;

impl Solid {
    /// The contours of the cross section normal to an axis, unless that changes along the axis. Outer contours run
    /// counterclockwise and holes clockwise. Points within `tolerance` of a face are taken to lie on it.
    pub fn extrusion(&self, axis: Axis, tolerance: f64) -> Option<Vec<Contour>> {
        let placement = self.placement.unwrap_or_default();
        let turned = placement.inverse() * axis.unit();
        let local = Axis::ALL[turned.iamax()];
        if (turned.amax() - 1.0).abs() > 1e-12 {
            return None;
        }
        let section = footprint(&self.form.bounds(), local);
        let contours = match &self.form {
            Form::Cuboid(_) => vec![corners(section)],
            Form::Ellipsoid(_) if self.is_flat(axis) => vec![ellipse(section)],
            Form::Frustum { frustum, round }
                if frustum.axis == local && frustum.widths[0] == frustum.widths[1] =>
            {
                vec![if *round {
                    ellipse(section)
                } else {
                    corners(section)
                }]
            }
            Form::Prism { axis, outline, .. } if *axis == local => outline.contours().to_vec(),
            Form::Triangles(triangles) if self.placement.is_none() => {
                return upper_face(triangles.all(), axis, self.bounds.range(axis), tolerance);
            }
            _ => return None,
        };
        let placed = |contour: Contour| {
            let moved = contour
                .into_iter()
                .map(|corner| placement * raised(corner, local, 0.0));
            moved.map(|corner| projected(corner, axis)).collect()
        };
        Some(region::oriented(contours.into_iter().map(placed).collect()))
    }
}

/// The polygon with the area of the ellipse that fills a rectangle.
fn ellipse(rectangle: Rectangle) -> Contour {
    let step = TAU / ELLIPSE_SIDES as f64;
    let enlargement = (step / step.sin()).sqrt();
    let center = rectangle.map(|[low, high]| 0.5 * (low + high));
    let radii = rectangle.map(|[low, high]| 0.5 * (high - low) * enlargement);
    let corner = |n: usize| {
        let (sine, cosine) = (step * n as f64).sin_cos();
        [center[0] + radii[0] * cosine, center[1] + radii[1] * sine]
    };
    (0..ELLIPSE_SIDES).map(corner).collect()
}

/// The face at the upper end of a closed surface whose other triangles are at the lower end or stand upright.
fn upper_face(
    triangles: &[[Point; 3]],
    axis: Axis,
    range: [f64; 2],
    tolerance: f64,
) -> Option<Vec<Contour>> {
    let mut face = Vec::new();
    for triangle in triangles {
        let lies_at = |end: f64| {
            triangle
                .iter()
                .all(|corner| (corner[axis.index()] - end).abs() <= tolerance)
        };
        let [a, b, c] = triangle.map(|corner| projected(corner, axis));
        let longest = (triangle[1] - triangle[0])
            .norm()
            .max((triangle[2] - triangle[0]).norm());
        let upright = offset([a, b], c).abs() <= 2.0 * tolerance * longest;
        if lies_at(range[1]) {
            face.push(vec![a, b, c]);
        } else if !(upright || lies_at(range[0])) {
            return None;
        }
    }
    Some(region::united(&face))
}
