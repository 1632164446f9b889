//! A wall as a chain of lines and arcs.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::error::Checked;
use crate::{Fault, Part};

/// A wall drawn in the z–r plane from the first end to the last, with the cavity on its right.
///
/// A plane from the first point to the axis closes the first end, and likewise the last. A wall that starts or
/// finishes on the axis closes that end itself. It may turn back on itself, as a nose cone does.
///
/// ```
/// use hertzian_cavity::{Outline, Turn};
///
/// let sphere = Outline::new([-0.1, 0.0]).arc_to([0.1, 0.0], [0.0, 0.0], Turn::Clockwise);
/// let cone = Outline::new([0.0, 0.0]).line_to([0.1, 0.05]);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The first point.
    pub start: [f64; 2],
    /// The pieces, each beginning where the one before ends.
    pub segments: Vec<Segment>,
}

/// One piece of an [`Outline`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Segment {
    /// A straight line.
    Line {
        /// Its end.
        to: [f64; 2],
    },
    /// An arc of a circle or ellipse. Both its ends must lie on the curve to within 0.1%.
    Arc {
        /// Its end.
        to: [f64; 2],
        /// The centre.
        center: [f64; 2],
        /// An ellipse's half-axes along z and r; `None` for a circle.
        axes: Option<[f64; 2]>,
        /// The way round.
        turn: Turn,
    },
}

/// The way round an arc, seen with z to the right and r upwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// As over the dome of a cell.
    Clockwise,
    /// As under the tip of an iris.
    Counterclockwise,
}

/// How far from its curve the end of an arc may lie, as a share of the radius.
const OFF_CURVE: f64 = 1e-3;

/// The widest angle that one chord of an arc spans.
const CHORD_ANGLE: f64 = TAU / 180.0;

/// The most chords in a quarter of an ellipse.
const MAX_CHORDS: f64 = 1e5;

impl Segment {
    /// The point at which the segment ends.
    pub fn end(&self) -> [f64; 2] {
        let (Segment::Line { to } | Segment::Arc { to, .. }) = *self;
        to
    }

    /// Appends points up to the end; along an arc they are at most `spacing` apart and include its extremes.
    fn trace(&self, from: [f64; 2], spacing: f64, points: &mut Vec<[f64; 2]>) {
        if let Segment::Arc {
            to,
            center,
            axes,
            turn,
        } = *self
        {
            let axes = axes.unwrap_or([distance(from, center); 2]);
            let [(size0, start), (size1, end)] = [from, to].map(|point| polar(point, center, axes));
            let sign = if turn == Turn::Clockwise { -1.0 } else { 1.0 };
            let sweep = (sign * (end - start)).rem_euclid(TAU);
            let widest = CHORD_ANGLE
                .min(spacing / axes[0].max(axes[1]))
                .max(FRAC_PI_2 / MAX_CHORDS);
            let first_extreme = (-sign * start).rem_euclid(FRAC_PI_2);
            let extremes = (0..4).map(|n| first_extreme + f64::from(n) * FRAC_PI_2);
            let mut done = 0.0;
            for stop in extremes
                .filter(|&angle| angle > 1e-6 && angle < sweep - 1e-6)
                .chain([sweep])
            {
                let chords = ((stop - done) / widest).ceil().max(1.0);
                points.extend((1..=chords as usize).map(|n| {
                    let passed = done + (stop - done) * n as f64 / chords;
                    let size = size0 + (size1 - size0) * passed / sweep;
                    let (sin, cos) = (start + sign * passed).sin_cos();
                    [
                        center[0] + size * axes[0] * cos,
                        center[1] + size * axes[1] * sin,
                    ]
                }));
                done = stop;
            }
            points.pop();
        }
        points.push(self.end());
    }

    fn validate(&self, from: [f64; 2], part: Part) -> Checked {
        part.finite("to", self.end())?;
        part.require("to", self.end() != from, "repeats the point before it")?;
        let Segment::Arc {
            to, center, axes, ..
        } = *self
        else {
            return Ok(());
        };
        part.finite("center", center)?;
        part.require(
            "center",
            center != from,
            "is the point at which the arc starts",
        )?;
        let axes = axes.unwrap_or([distance(from, center); 2]);
        part.positive("axes", axes)?;
        let on_curve = |point| (polar(point, center, axes).0 - 1.0).abs() <= OFF_CURVE;
        part.require(
            "axes",
            on_curve(from),
            "give an ellipse that misses the point before it",
        )?;
        part.require(
            "to",
            on_curve(to),
            "does not lie on the arc's circle or ellipse",
        )
    }
}

impl Outline {
    /// An outline that so far has only its first point.
    pub fn new(start: [f64; 2]) -> Outline {
        Outline {
            start,
            segments: Vec::new(),
        }
    }

    /// Straight lines through the points.
    pub fn through(points: impl IntoIterator<Item = [f64; 2]>) -> Outline {
        let mut points = points.into_iter();
        let start = Outline::new(points.next().unwrap_or_default());
        points.fold(start, Outline::line_to)
    }

    /// Adds a straight line.
    #[must_use]
    pub fn line_to(mut self, to: [f64; 2]) -> Outline {
        self.segments.push(Segment::Line { to });
        self
    }

    /// Adds an arc of a circle.
    #[must_use]
    pub fn arc_to(mut self, to: [f64; 2], center: [f64; 2], turn: Turn) -> Outline {
        self.segments.push(Segment::Arc {
            to,
            center,
            axes: None,
            turn,
        });
        self
    }

    /// Adds an arc of the ellipse with half-axes `axes` along z and r.
    #[must_use]
    pub fn ellipse_to(
        mut self,
        to: [f64; 2],
        center: [f64; 2],
        axes: [f64; 2],
        turn: Turn,
    ) -> Outline {
        self.segments.push(Segment::Arc {
            to,
            center,
            axes: Some(axes),
            turn,
        });
        self
    }

    /// The last point.
    pub fn end(&self) -> [f64; 2] {
        self.segments.last().map_or(self.start, Segment::end)
    }

    /// The outline as a chain of points. Along arcs they are at most `spacing` and two degrees apart.
    pub fn points(&self, spacing: f64) -> Vec<[f64; 2]> {
        let mut points = vec![self.start];
        for segment in &self.segments {
            segment.trace(points[points.len() - 1], spacing, &mut points);
        }
        points
    }

    /// The least and greatest z, then the least and greatest r, of the cavity. The least r is 0.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        let first = [[self.start[0]; 2], [0.0; 2]];
        let widen = |[low, high]: [f64; 2], x: f64| [low.min(x), high.max(x)];
        let points = self.points(f64::INFINITY);
        points.iter().fold(first, |[z, r], point| {
            [widen(z, point[0]), [0.0, r[1].max(point[1])]]
        })
    }

    /// Whether a point lies in the cavity or on its boundary, to within the error of a chord.
    pub(crate) fn contains(&self, [z, r]: [f64; 2]) -> bool {
        let points = self.points(f64::INFINITY);
        let under = |[z, r]: [f64; 2]| {
            let spans = points
                .windows(2)
                .filter(|pair| (pair[0][0] <= z) != (pair[1][0] <= z));
            let height =
                |a: [f64; 2], b: [f64; 2]| a[1] + (b[1] - a[1]) * (z - a[0]) / (b[0] - a[0]);
            spans.filter(|pair| height(pair[0], pair[1]) > r).count() % 2 == 1
        };
        let slack = 2e-4 * self.bounds()[1][1];
        r >= 0.0
            && [-slack, slack]
                .iter()
                .any(|dz| under([z + dz, r - slack]) || under([z + dz, r + slack]))
    }

    /// Checks the outline; `part` names the owner of each point.
    pub(crate) fn validate(&self, part: impl Fn(usize) -> Part) -> Checked {
        Part::Wall.require(
            "wall",
            !self.segments.is_empty(),
            "needs at least two points",
        )?;
        part(0).finite("start", self.start)?;
        part(0).not_negative("r", [self.start[1]])?;
        let (mut points, mut owners) = (vec![self.start], vec![0]);
        for (n, segment) in self.segments.iter().enumerate() {
            let from = points[points.len() - 1];
            segment.validate(from, part(n + 1))?;
            segment.trace(from, f64::INFINITY, &mut points);
            owners.resize(points.len(), n + 1);
        }
        let (first, last) = (self.start, self.end());
        let finish = part(self.segments.len());
        finish.check(
            "z",
            last[0],
            last[0] > first[0],
            "beyond the first point's z",
        )?;
        finish.not_negative("r", [last[1]])?;
        Part::Wall.require(
            "wall",
            points.iter().any(|point| point[1] > 0.0),
            "must leave the axis",
        )?;
        let slack = 1e-12 * (last[0] - first[0]);
        for (&[z, r], &owner) in points.iter().zip(&owners).take(points.len() - 1).skip(1) {
            part(owner).check(
                "r",
                r,
                r > 0.0,
                "positive: only the wall's ends may lie on the axis",
            )?;
            let within = (first[1] == 0.0 || z >= first[0] - slack)
                && (last[1] == 0.0 || z <= last[0] + slack);
            part(owner).check("z", z, within, "between the two end planes")?;
        }
        if first[1] > 0.0 {
            points.insert(0, [first[0], 0.0]);
            owners.insert(0, 0);
        }
        if last[1] > 0.0 {
            points.push([last[0], 0.0]);
            owners.push(0);
        }
        match crossing(&points) {
            Some([a, b]) => {
                let chord = if owners[b + 1] > 0 { b } else { a };
                Err(part(owners[chord + 1]).error(
                    "to",
                    Fault::Crossing {
                        at: points[chord + 1],
                    },
                ))
            }
            None => Ok(()),
        }
    }
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A point's radius and angle in the frame in which an ellipse is the unit circle.
fn polar(point: [f64; 2], center: [f64; 2], axes: [f64; 2]) -> (f64, f64) {
    let [x, y] = [0, 1].map(|n| (point[n] - center[n]) / axes[n]);
    (x.hypot(y), y.atan2(x))
}

/// Two chords of a chain that meet other than at a shared end, the earlier first.
fn crossing(points: &[[f64; 2]]) -> Option<[usize; 2]> {
    let span = |n: usize, axis: usize| {
        let (a, b) = (points[n][axis], points[n + 1][axis]);
        [a.min(b), a.max(b)]
    };
    // The side of chord n on which a point lies: 0 if it is in line.
    let side = |n: usize, point: [f64; 2]| {
        let (a, b) = (points[n], points[n + 1]);
        let area = (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0]);
        if area.abs() <= 1e-12 * distance(a, b) * distance(a, point) {
            0.0
        } else {
            area.signum()
        }
    };
    let straddles = |n: usize, m: usize| side(n, points[m]) * side(n, points[m + 1]) <= 0.0;
    let meet = |a: usize, b: usize| {
        if b == a + 1 {
            let ahead =
                |n: usize| (points[b][n] - points[a][n]) * (points[b + 1][n] - points[b][n]);
            return side(a, points[b + 1]) == 0.0 && ahead(0) + ahead(1) < 0.0;
        }
        span(a, 1)[0] <= span(b, 1)[1]
            && span(b, 1)[0] <= span(a, 1)[1]
            && straddles(a, b)
            && straddles(b, a)
    };
    let mut order: Vec<usize> = (0..points.len() - 1).collect();
    order.sort_by(|&a, &b| span(a, 0)[0].total_cmp(&span(b, 0)[0]));
    order.iter().enumerate().find_map(|(rank, &a)| {
        let near = order[rank + 1..]
            .iter()
            .take_while(|&&b| span(b, 0)[0] <= span(a, 0)[1]);
        near.map(|&b| [a.min(b), a.max(b)])
            .find(|&[a, b]| meet(a, b))
    })
}
