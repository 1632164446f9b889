//! The few forms to which every shape reduces, tested against boxes by interval arithmetic.

use std::sync::Arc;

use hertzian_mesh::{Axis, Bounds};

use super::{Overlap, Triangles};
use crate::Frustum;
use crate::geometry::outline::Outline;

#[derive(Clone, Debug)]
pub(super) enum Form {
    Cuboid(Bounds),
    Ellipsoid(Bounds),
    Frustum {
        frustum: Frustum,
        round: bool,
    },
    Prism {
        axis: Axis,
        range: [f64; 2],
        outline: Arc<Outline>,
    },
    Triangles(Arc<Triangles>),
}

impl Form {
    /// A line along z from the origin.
    pub fn segment(length: f64) -> Form {
        Form::Cuboid(Bounds::new([0.0; 3], [0.0, 0.0, length]))
    }

    /// A circular cylinder along z from the origin.
    pub fn rod(length: f64, radius: f64) -> Form {
        Form::cylinder(
            Axis::Z,
            Bounds::new([-radius, -radius, 0.0], [radius, radius, length]),
        )
    }

    pub fn cylinder(axis: Axis, bounds: Bounds) -> Form {
        let across = [axis.next(), axis.previous()].map(Axis::index);
        let (center, widths) = (
            across.map(|a| bounds.center()[a]),
            across.map(|a| bounds.size()[a]),
        );
        Form::Frustum {
            frustum: Frustum {
                axis,
                range: bounds.range(axis),
                center,
                widths: [widths; 2],
            },
            round: true,
        }
    }

    pub fn prism(axis: Axis, range: [f64; 2], outer: &[[f64; 2]], holes: &[Vec<[f64; 2]>]) -> Form {
        let contours = std::iter::once(outer.to_vec()).chain(holes.iter().cloned());
        Form::Prism {
            axis,
            range,
            outline: Arc::new(Outline::new(contours.collect())),
        }
    }

    pub fn is_cuboid(&self) -> bool {
        matches!(self, Form::Cuboid(_))
    }

    pub fn bounds(&self) -> Bounds {
        let cyclic = |axis: Axis, ranges: [[f64; 2]; 3]| {
            let pairs = axis.cyclic().into_iter().zip(ranges);
            pairs.fold(Bounds::point([0.0; 3]), |bounds, (axis, range)| {
                bounds.with_range(axis, range)
            })
        };
        match self {
            Form::Cuboid(bounds) | Form::Ellipsoid(bounds) => *bounds,
            Form::Triangles(triangles) => triangles.bounds(),
            Form::Frustum {
                frustum:
                    Frustum {
                        axis,
                        range,
                        center,
                        widths,
                    },
                ..
            } => {
                let across = |n: usize| {
                    [-0.5, 0.5].map(|half| center[n] + half * widths[0][n].max(widths[1][n]))
                };
                cyclic(*axis, [*range, across(0), across(1)])
            }
            Form::Prism {
                axis,
                range,
                outline,
            } => {
                let [first, second] = outline.extent();
                cyclic(*axis, [*range, first, second])
            }
        }
    }

    /// The normal and coordinate of each flat face along the axes that the bounds may not show.
    pub fn faces(&self) -> Vec<(Axis, f64)> {
        if let Form::Triangles(triangles) = self {
            return triangles.faces();
        }
        let Form::Prism { axis, outline, .. } = self else {
            return Vec::new();
        };
        let normals = [axis.next(), axis.previous()];
        outline
            .sides()
            .flat_map(|[a, b]| {
                (0..2)
                    .filter(move |&n| a[n] == b[n])
                    .map(move |n| (normals[n], a[n]))
            })
            .collect()
    }

    pub fn is_curved(&self, along: Axis) -> bool {
        match self {
            Form::Cuboid(_) => false,
            Form::Ellipsoid(_) | Form::Triangles(_) => true,
            Form::Frustum { frustum, round } => {
                frustum.widths[0] != frustum.widths[1] || (*round && along != frustum.axis)
            }
            Form::Prism { axis, outline, .. } => {
                along != *axis && outline.sides().any(|[a, b]| a[0] != b[0] && a[1] != b[1])
            }
        }
    }

    #[inline]
    pub fn overlap(&self, region: &Bounds) -> Overlap {
        match self {
            Form::Cuboid(bounds) => verdict(bounds.touches(region), bounds.encloses(region)),
            Form::Triangles(triangles) => triangles.overlap(region),
            Form::Ellipsoid(bounds) => {
                let (center, radii) = (bounds.center(), bounds.size() / 2.0);
                let reach = Axis::ALL.map(|a| distances(region.range(a), center[a.index()]));
                let square = |end: usize| {
                    (0..3)
                        .map(|a| share(reach[a][end], radii[a]).powi(2))
                        .sum::<f64>()
                };
                verdict(square(0) <= 1.0, square(1) <= 1.0)
            }
            Form::Frustum { frustum, round } => {
                extruded(frustum.range, region.range(frustum.axis), |part| {
                    section(frustum, *round, part, region)
                })
            }
            Form::Prism {
                axis,
                range,
                outline,
            } => extruded(*range, region.range(*axis), |_| {
                outline.overlap([region.range(axis.next()), region.range(axis.previous())])
            }),
        }
    }
}

fn verdict(touches: bool, inside: bool) -> Overlap {
    match (touches, inside) {
        (false, _) => Overlap::Outside,
        (true, false) => Overlap::Partial,
        (true, true) => Overlap::Inside,
    }
}

/// The least and greatest distance from `center` to a range.
fn distances([low, high]: [f64; 2], center: f64) -> [f64; 2] {
    [
        (low - center).max(center - high).max(0.0),
        (high - center).max(center - low),
    ]
}

/// A distance as a share of a radius that may be zero.
fn share(distance: f64, radius: f64) -> f64 {
    if distance == 0.0 {
        0.0
    } else {
        distance / radius
    }
}

/// The overlap with a form that spans `range` of an axis, given that of its cross sections over a part of it.
fn extruded(
    range: [f64; 2],
    region: [f64; 2],
    across: impl FnOnce([f64; 2]) -> Overlap,
) -> Overlap {
    let part = [range[0].max(region[0]), range[1].min(region[1])];
    if part[0] > part[1] {
        return Overlap::Outside;
    }
    let overlap = across(part);
    verdict(
        overlap != Overlap::Outside,
        overlap == Overlap::Inside && part == region,
    )
}

fn section(frustum: &Frustum, round: bool, part: [f64; 2], region: &Bounds) -> Overlap {
    let Frustum {
        axis,
        range,
        center,
        widths,
    } = *frustum;
    let shares = [0, 1].map(|n| {
        let along = |u: f64| share(u - range[0], range[1] - range[0]);
        let radii = part.map(|u| 0.5 * (widths[0][n] + along(u) * (widths[1][n] - widths[0][n])));
        let [near, far] = distances(region.range([axis.next(), axis.previous()][n]), center[n]);
        [
            share(near, radii[0].max(radii[1])),
            share(far, radii[0].min(radii[1]).max(0.0)),
        ]
    });
    let within = |end: usize| {
        let [v, w] = [shares[0][end], shares[1][end]];
        if round {
            v * v + w * w <= 1.0
        } else {
            v.max(w) <= 1.0
        }
    };
    verdict(within(0), within(1))
}
