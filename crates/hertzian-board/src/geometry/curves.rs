//! Arcs, Bézier curves and the rims of strokes, as polygons.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Rect, UM, Xy, angle_of, polar};

/// The furthest that a chord lies from its curve.
pub(crate) const SAGITTA: f64 = 2.0 * UM;

/// The number of chords for an arc.
fn chords(radius: f64, sweep: f64) -> usize {
    let step = (8.0 * SAGITTA / radius).sqrt().min(PI / 8.0);
    ((sweep.abs() / step - 1e-9).ceil() as usize).clamp(1, 4096)
}

/// An arc about a centre, with both of its ends. A positive sweep is counterclockwise.
pub(crate) fn arc(center: Xy, start: Xy, sweep: f64) -> Vec<Xy> {
    let radial = start - center;
    let end = center + polar(radial.norm(), angle_of(radial) + sweep);
    arc_to(center, start, end, sweep)
}

/// The same between given ends. If rounding has left them at different radii, the radius changes evenly.
pub(crate) fn arc_to(center: Xy, start: Xy, end: Xy, sweep: f64) -> Vec<Xy> {
    let first_radius = (start - center).norm();
    let last_radius = (end - center).norm();
    let first_angle = angle_of(start - center);
    // Whole quarters keep a corner on each extreme of a circle, so that its width is exact.
    let quarters = (sweep.abs() / FRAC_PI_2).round().clamp(1.0, 4.0) as usize;
    let count = chords(first_radius, sweep).next_multiple_of(quarters);
    let between = (1..count).map(|n| {
        let share = n as f64 / count as f64;
        let radius = first_radius + share * (last_radius - first_radius);
        center + polar(radius, first_angle + share * sweep)
    });
    [start].into_iter().chain(between).chain([end]).collect()
}

/// The angle from `start` to `end` about a centre: in [0, 2π), or in (−2π, 0] if clockwise.
pub(crate) fn sweep(center: Xy, start: Xy, end: Xy, clockwise: bool) -> f64 {
    let turn = angle_of(end - center) - angle_of(start - center);
    if clockwise {
        -(-turn).rem_euclid(TAU)
    } else {
        turn.rem_euclid(TAU)
    }
}

/// The arc through three points. With both ends alike it is a circle.
pub(crate) fn arc_through(start: Xy, middle: Xy, end: Xy) -> Vec<Xy> {
    if start == end {
        return arc_to((start + middle) / 2.0, start, end, TAU);
    }
    let a = middle - start;
    let b = end - start;
    let cross = a.perp(&b);
    if cross.abs() < 0.01 * SAGITTA * b.norm() {
        return vec![start, end];
    }
    let center = start + left(b * a.norm_squared() - a * b.norm_squared()) / (-2.0 * cross);
    arc_to(center, start, end, sweep(center, start, end, cross < 0.0))
}

/// A circle, counterclockwise, with its first point again at the end.
pub(crate) fn circle(center: Xy, radius: f64) -> Vec<Xy> {
    let start = center + Xy::new(radius, 0.0);
    arc_to(center, start, start, TAU)
}

/// A rectangle with rounded corners, counterclockwise and closed.
pub(crate) fn rounded_rect(rect: Rect, radius: f64) -> Vec<Xy> {
    chamfered_rect(rect, radius, [None; 4])
}

/// The same with some corners cut off instead, in the order of [`Rect::corners`].
pub(crate) fn chamfered_rect(rect: Rect, radius: f64, chamfers: [Option<f64>; 4]) -> Vec<Xy> {
    let mut points = Vec::new();
    for (n, corner) in rect.corners().into_iter().enumerate() {
        let size = chamfers[n].unwrap_or(radius);
        let size = size.min(rect.size().min() / 2.0).max(0.0);
        let leaving = polar(size, n as f64 * FRAC_PI_2);
        let start = corner + left(leaving);
        if size == 0.0 {
            points.push(corner);
        } else if chamfers[n].is_some() {
            points.extend([start, corner + leaving]);
        } else {
            points.extend(arc(start + leaving, start, FRAC_PI_2));
        }
    }
    points.push(points[0]);
    points
}

/// A cubic Bézier curve.
pub(crate) fn bezier([a, b, c, d]: [Xy; 4]) -> Vec<Xy> {
    // A chord over a step h of the parameter is within h²·max|P″|/8 of the curve.
    let bend = 6.0 * (a - 2.0 * b + c).norm().max((b - 2.0 * c + d).norm());
    let count = ((bend / (8.0 * SAGITTA)).sqrt().ceil() as usize).clamp(1, 4096);
    let point = |n: usize| {
        let t = n as f64 / count as f64;
        let s = 1.0 - t;
        s * s * s * a + 3.0 * s * t * (s * b + t * c) + t * t * t * d
    };
    (0..=count).map(point).collect()
}

/// The rim of what a round pen covers along a path. It may cross itself, but never winds clockwise.
pub(super) fn stroke(path: &[Xy], radius: f64) -> Vec<Vec<Xy>> {
    let mut path = path.to_vec();
    path.dedup_by(|a, b| (*a - *b).norm() < 0.01 * UM);
    match path[..] {
        [] => Vec::new(),
        [dot] => vec![circle(dot, radius)],
        [first, _, _, .., last] if (first - last).norm() < 0.01 * UM => {
            path.pop();
            let outward = right_side(&path, radius);
            path.reverse();
            vec![outward, right_side(&path, radius)]
        }
        _ => {
            let back: Vec<Xy> = path[1..path.len() - 1].iter().rev().copied().collect();
            path.extend(back);
            vec![right_side(&path, radius)]
        }
    }
}

/// The curve at a distance to the right of a closed path.
fn right_side(path: &[Xy], radius: f64) -> Vec<Xy> {
    let mut side = Vec::new();
    for (n, &corner) in path.iter().enumerate() {
        let arriving = corner - path[(n + path.len() - 1) % path.len()];
        let leaving = path[(n + 1) % path.len()] - corner;
        let before = -radius * left(arriving.normalize());
        let after = -radius * left(leaving.normalize());
        let turn = if arriving == -leaving {
            PI
        } else {
            arriving.perp(&leaving).atan2(arriving.dot(&leaving))
        };
        let overshoot = radius / (turn / 2.0).cos() - radius;
        let setback = radius * (turn / 2.0).tan().abs();
        let has_room = 2.0 * setback < arriving.norm().min(leaving.norm());
        if overshoot < SAGITTA && turn.abs() < FRAC_PI_2 && (turn >= 0.0 || has_room) {
            side.push(corner + (before + after) / (1.0 + turn.cos()));
        } else if turn > 0.0 {
            side.extend(arc_to(corner, corner + before, corner + after, turn));
        } else {
            side.extend([corner + before, corner, corner + after]);
        }
    }
    side
}

/// The convex hull, counterclockwise, by Andrew's monotone chain.
pub(crate) fn hull(mut points: Vec<Xy>) -> Vec<Xy> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull = Vec::new();
    for _ in 0..2 {
        let mut chain: Vec<Xy> = Vec::new();
        for &point in &points {
            while matches!(chain[..], [.., a, b] if (b - a).perp(&(point - a)) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        hull.append(&mut chain);
        points.reverse();
    }
    hull
}

/// A vector turned counterclockwise by a right angle.
pub(crate) fn left(vector: Xy) -> Xy {
    Xy::new(-vector.y, vector.x)
}
