//! The rims of a layer's metal, and the widths and gaps that lie across them.

use std::sync::Arc;

use super::outline::{
    Outline, Place, Rectangle, Segment, between, dot, extent, length, offset, outward, sides,
    stepped,
};
use super::tree::BoxTree;

/// A straight stretch of rim, with the metal on its left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rim {
    pub ends: Segment,
    /// The unit normal that points away from the metal.
    pub normal: Place,
    /// The normals of the stretches before and after it.
    pub neighbors: [Place; 2],
    /// The piece of metal that it bounds.
    pub piece: usize,
    /// Which closed contour of the layer it lies on.
    pub contour: usize,
    /// The distance of its middle along that contour.
    pub arc: f64,
    /// The length of the contour.
    pub perimeter: f64,
    /// The length of the straight side that it is part of.
    pub side: f64,
}

/// Where a point lies relative to the nearest rim.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Nearest {
    /// The stretch of rim.
    pub rim: usize,
    /// The nearest point on it.
    pub foot: Place,
    /// The distance, which is negative in the metal.
    pub distance: f64,
    /// The gradient of that distance. Between rims that are equally near it is their mean.
    pub gradient: Place,
}

#[derive(Debug)]
pub(crate) struct Rims {
    pub all: Vec<Rim>,
    tree: BoxTree<usize, 2>,
    tolerance: f64,
}

impl Rim {
    pub fn middle(&self) -> Place {
        between(self.ends, 0.5)
    }
}

impl Rims {
    /// The sides of some pieces in stretches of at most a given length, without those on the border of `clip`.
    pub(super) fn new(
        pieces: &[Arc<Outline>],
        clip: Rectangle,
        longest: f64,
        tolerance: f64,
    ) -> Rims {
        let on_border = |[a, b]: Segment| {
            let on = |n: usize, at: f64| (a[n] - at).abs().max((b[n] - at).abs()) <= tolerance;
            (0..2).any(|n| on(n, clip[n][0]) || on(n, clip[n][1]))
        };
        let contours = pieces.iter().enumerate().flat_map(|(piece, outline)| {
            outline
                .contours()
                .iter()
                .map(move |corners| (piece, corners))
        });
        let mut all = Vec::new();
        for (contour, (piece, corners)) in contours.enumerate() {
            let sides: Vec<Segment> = sides(corners).collect();
            let perimeter = sides.iter().copied().map(length).sum();
            let mut passed = 0.0;
            for (n, &side) in sides.iter().enumerate() {
                let normal = outward(side);
                let adjacent = [
                    sides[(n + sides.len() - 1) % sides.len()],
                    sides[(n + 1) % sides.len()],
                ];
                let adjacent = adjacent.map(|other| {
                    if on_border(other) {
                        normal
                    } else {
                        outward(other)
                    }
                });
                let count = if on_border(side) {
                    0.0
                } else {
                    (length(side) / longest).ceil()
                };
                for part in (0..count as usize).map(|part| part as f64) {
                    all.push(Rim {
                        ends: [part, part + 1.0].map(|end| between(side, end / count)),
                        normal,
                        neighbors: [
                            if part == 0.0 { adjacent[0] } else { normal },
                            if part + 1.0 == count {
                                adjacent[1]
                            } else {
                                normal
                            },
                        ],
                        piece,
                        contour,
                        arc: passed + length(side) * (part + 0.5) / count,
                        perimeter,
                        side: length(side),
                    });
                }
                passed += length(side);
            }
        }
        let tree = BoxTree::new(all.iter().map(|rim| extent(&rim.ends)).zip(0..));
        Rims {
            all,
            tree,
            tolerance,
        }
    }

    /// The stretches that may cross a rectangle.
    pub fn within(&self, rectangle: Rectangle) -> Vec<usize> {
        let mut rims: Vec<usize> = self.tree.near(rectangle).collect();
        rims.sort_unstable();
        rims
    }

    /// The nearest of some stretches to a point. Ties are averaged, which keeps the symmetries of the metal. In the
    /// middle between two parallel rims either one serves.
    pub fn nearest(&self, rims: &[usize], point: Place) -> Option<Nearest> {
        let mut found: Option<Nearest> = None;
        let mut second: Option<Place> = None;
        for &rim in rims {
            let next = self.relative(rim, point);
            let Some(best) = found else {
                found = Some(next);
                continue;
            };
            let excess = next.distance.abs() - best.distance.abs();
            if excess < -0.01 * self.tolerance {
                found = Some(next);
                second = None;
            } else if excess <= 0.01 * self.tolerance
                && dot(next.gradient, best.gradient).abs() < 1.0 - 1e-9
            {
                second = Some(next.gradient);
            }
        }
        let mut found = found?;
        if let Some(other) = second {
            found.gradient = between([found.gradient, other], 0.5);
        }
        Some(found)
    }

    /// Where a point lies relative to one stretch.
    pub fn relative(&self, rim: usize, point: Place) -> Nearest {
        let Rim {
            ends,
            normal,
            neighbors,
            ..
        } = self.all[rim];
        let span = stepped(ends[1], ends[0], -1.0);
        let share = dot(stepped(point, ends[0], -1.0), span) / dot(span, span);
        let foot = between(ends, share.clamp(0.0, 1.0));
        let away = stepped(point, foot, -1.0);
        let alongside = dot(away, [-normal[1], normal[0]]).abs() <= 0.01 * self.tolerance;
        if alongside {
            return Nearest {
                rim,
                foot,
                distance: dot(away, normal),
                gradient: normal,
            };
        }
        // Beyond a corner, the bisector of the two normals tells the metal from the rest.
        let bisector = stepped(normal, neighbors[usize::from(share > 0.5)], 1.0);
        let distance = dot(away, away).sqrt().copysign(dot(away, bisector));
        Nearest {
            rim,
            foot,
            distance,
            gradient: away.map(|x| x / distance),
        }
    }

    /// The first stretch that a ray from the middle of another meets within a reach, and how far off it is.
    pub fn opposite(&self, rim: usize, direction: Place, reach: f64) -> Option<(usize, f64)> {
        let start = self.all[rim].middle();
        let ray = [start, stepped(start, direction, reach)];
        let distance_to = |other: usize| {
            let ends = self.all[other].ends;
            let [first, second] = ends.map(|end| offset(ray, end));
            if other == rim || first * second > 0.0 || first == second {
                return None;
            }
            let crossing = between(ends, first / (first - second));
            let distance = dot(stepped(crossing, start, -1.0), direction);
            (0.0 < distance && distance <= reach).then_some((other, distance))
        };
        self.tree
            .near(extent(&ray))
            .filter_map(distance_to)
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }
}
