//! How the samples over one place of a layer's plane lie relative to the rim.
//!
//! u is the signed distance from the nearest rim. A field that is a function of u and z is exact along a straight
//! rim at any angle, and follows a curved one.

use crate::geometry::outline::{Place, Rectangle, dot, stepped};
use crate::geometry::rim::{Nearest, Rims};

/// The points on each half of a line over which a flux is summed.
const POINTS: usize = 2;

/// The strips into which each quarter of a rectangle is cut if the rim is slanted.
const STRIPS: usize = 3;

/// The cell or dual cell of a place, by the distances u within it.
pub(super) struct Stencil {
    pub center: Nearest,
    /// Its extent along each coordinate.
    pub sizes: [f64; 2],
    /// Where it starts and ends along each coordinate, from the place.
    pub reaches: Rectangle,
    /// Its extent across the rim.
    pub width: f64,
    /// For each coordinate, u at the two ends of the line along it through the place.
    pub ends: [[f64; 2]; 2],
    /// For each coordinate, points on the line across it through the place.
    pub crossings: [Vec<Crossing>; 2],
    /// The whole rectangle.
    pub strips: Vec<Strip>,
}

pub(super) struct Crossing {
    pub u: f64,
    /// Its share of the line, times the derivative of u along the coordinate.
    pub weight: f64,
}

/// A part of a rectangle in which u is spread evenly over a range.
pub(super) struct Strip {
    pub range: [f64; 2],
    pub share: f64,
}

/// The extent of a rectangle across the rim.
pub(super) fn width(rims: &Rims, center: &Nearest, sizes: [f64; 2]) -> f64 {
    let steepness = dot(center.gradient, center.gradient).sqrt();
    let normal = if steepness > 0.1 {
        center.gradient.map(|x| x / steepness)
    } else {
        rims.all[center.rim].normal
    };
    dot(normal.map(f64::abs), sizes)
}

impl Stencil {
    /// The stencil of a place in a rectangle, among the stretches of rim that are `near`.
    pub fn new(
        rims: &Rims,
        near: &[usize],
        center: Nearest,
        place: Place,
        spans: Rectangle,
    ) -> Stencil {
        let probe = |point: Place| rims.nearest(near, point).unwrap_or(center);
        let moved = |n: usize, to: f64| {
            let mut point = place;
            point[n] = to;
            point
        };
        let sizes = spans.map(|[from, to]| to - from);
        let continued = |point: Place| unfolded(center, stepped(point, place, -1.0), probe(point));
        let follow = |n: usize, to: f64| continued(moved(n, to));
        let ends = [0, 1].map(|n| spans[n].map(|end| follow(n, end).distance));
        let crossings = [0, 1].map(|n| {
            let mut crossings = Vec::new();
            for half in spans[1 - n].map(|end| end - place[1 - n]) {
                for step in 0..POINTS {
                    let offset = half * (step as f64 + 0.5) / POINTS as f64;
                    let point = follow(1 - n, place[1 - n] + offset);
                    let share = half.abs() / (POINTS as f64 * sizes[1 - n]);
                    crossings.push(Crossing {
                        u: point.distance,
                        weight: share * point.gradient[n],
                    });
                }
            }
            crossings
        });
        let mut strips = Vec::new();
        for corner in spans[0].into_iter().flat_map(|x| spans[1].map(|y| [x, y])) {
            let diagonal = stepped(corner, place, -1.0);
            let share = (diagonal[0] * diagonal[1]).abs() / (sizes[0] * sizes[1]);
            if share > 0.0 {
                add_strips(
                    &continued(stepped(place, diagonal, 0.5)),
                    diagonal,
                    share,
                    &mut strips,
                );
            }
        }
        Stencil {
            center,
            sizes,
            reaches: [0, 1].map(|n| spans[n].map(|end| end - place[n])),
            width: width(rims, &center, sizes),
            ends,
            crossings,
            strips,
        }
    }

    /// The mean over the rectangle of a function's derivative by u.
    pub fn mean_slope(&self, function: impl Fn(f64) -> f64) -> f64 {
        let term =
            |&Strip {
                 range: [from, to],
                 share,
             }: &Strip| share * (function(to) - function(from)) / (to - from);
        self.strips.iter().map(term).sum()
    }

    /// The share of the rectangle that lies in metal.
    pub fn inside(&self) -> f64 {
        self.mean_slope(|u| u.min(0.0))
    }
}

/// The rim that counts a step away from the centre. Beyond the middle of a trace or gap another rim is
/// the nearest, but the field of the first goes on.
fn unfolded(center: Nearest, step: Place, nearest: Nearest) -> Nearest {
    let straight = center.distance + dot(center.gradient, step);
    let recedes = straight * center.distance >= 0.0 && straight.abs() > center.distance.abs();
    let folds = nearest.distance * straight > 0.0 && nearest.distance.abs() < straight.abs();
    if recedes && folds {
        Nearest {
            distance: straight,
            ..center
        }
    } else {
        nearest
    }
}

/// Adds the strips of a quarter of a rectangle, in which u is taken to be linear.
fn add_strips(middle: &Nearest, diagonal: Place, share: f64, strips: &mut Vec<Strip>) {
    let extents = [0, 1].map(|n| (middle.gradient[n] * diagonal[n]).abs());
    let long = extents[0]
        .max(extents[1])
        .max(0.01 * diagonal[0].abs().min(diagonal[1].abs()));
    let short = extents[0].min(extents[1]);
    let count = if short > 1e-6 * long { STRIPS } else { 1 };
    for step in 0..count {
        let u = middle.distance + short * ((step as f64 + 0.5) / count as f64 - 0.5);
        strips.push(Strip {
            range: [u - 0.5 * long, u + 0.5 * long],
            share: share / count as f64,
        });
    }
}
