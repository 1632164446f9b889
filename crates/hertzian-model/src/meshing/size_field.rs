//! The wanted size of cells along an axis: the largest function under all limits whose slope keeps to the grading.

use super::demands::{Cause, Limit};

/// A size, and the feature that calls for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wish {
    pub size: f64,
    pub cause: Cause,
}

pub(super) struct SizeField {
    /// The ends of all limits, rising.
    knots: Vec<f64>,
    /// The field at each knot.
    at_knots: Vec<Wish>,
    /// The tightest limit that covers the stretch after each knot.
    caps: Vec<Wish>,
    slope: f64,
}

impl Wish {
    const NONE: Wish = Wish {
        size: f64::INFINITY,
        cause: Cause::AIR,
    };

    fn tighter(self, other: Wish) -> Wish {
        if other.size < self.size { other } else { self }
    }

    fn grown(self, by: f64) -> Wish {
        Wish {
            size: self.size + by,
            ..self
        }
    }
}

impl SizeField {
    /// The field under some limits, of which one covers the axis. No size is below `floor`.
    pub fn new(limits: &[Limit], floor: f64, ratio: f64) -> SizeField {
        let mut knots: Vec<f64> = limits.iter().flat_map(|limit| limit.range).collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        let mut field = SizeField {
            at_knots: vec![Wish::NONE; knots.len()],
            caps: vec![Wish::NONE; knots.len()],
            knots,
            slope: 0.9 * ratio.ln(),
        };
        field.cover(limits, floor);
        let count = field.knots.len();
        let upwards = (1..count).map(|n| (n - 1, n));
        let downwards = (1..count).rev().map(|n| (n, n - 1));
        for (from, to) in upwards.chain(downwards) {
            let growth = field.slope * (field.knots[to] - field.knots[from]).abs();
            field.at_knots[to] = field.at_knots[to].tighter(field.at_knots[from].grown(growth));
        }
        field
    }

    /// Lays the limits down from the tightest on, so that each stretch is visited once.
    fn cover(&mut self, limits: &[Limit], floor: f64) {
        let mut sorted: Vec<&Limit> = limits.iter().collect();
        sorted.sort_by(|a, b| a.size.total_cmp(&b.size));
        // From each stretch, a later one before which all are covered.
        let mut skip: Vec<usize> = (0..self.knots.len()).collect();
        for limit in sorted {
            let wish = Wish {
                size: limit.size.max(floor),
                cause: limit.cause,
            };
            let [first, last] = limit
                .range
                .map(|x| self.knots.partition_point(|&knot| knot < x));
            self.at_knots[last] = self.at_knots[last].tighter(wish);
            let mut stretch = first;
            while stretch < last {
                let next = skip[stretch];
                if next == stretch {
                    self.caps[stretch] = wish;
                    self.at_knots[stretch] = self.at_knots[stretch].tighter(wish);
                }
                skip[stretch] = next.max(last);
                stretch = next.max(stretch + 1);
            }
        }
    }

    pub fn at(&self, x: f64) -> Wish {
        let after = self
            .knots
            .partition_point(|&knot| knot <= x)
            .clamp(1, self.knots.len() - 1);
        let from =
            |knot: usize| self.at_knots[knot].grown(self.slope * (x - self.knots[knot]).abs());
        self.caps[after - 1]
            .tighter(from(after - 1))
            .tighter(from(after))
    }

    /// The tightest wish over a range.
    pub fn least(&self, [from, to]: [f64; 2]) -> Wish {
        let first = self.knots.partition_point(|&knot| knot < from);
        let last = self.knots.partition_point(|&knot| knot <= to);
        let ends = self.at(from).tighter(self.at(to));
        self.at_knots[first..last.max(first)]
            .iter()
            .copied()
            .fold(ends, Wish::tighter)
    }

    /// Limits that do not overlap and give the same field, as ranges with their sizes.
    pub fn limits(&self) -> impl Iterator<Item = ([f64; 2], f64)> {
        let points = self
            .knots
            .iter()
            .zip(&self.at_knots)
            .map(|(&x, wish)| ([x; 2], wish.size));
        let stretches = self.knots.windows(2).zip(&self.caps);
        points.chain(stretches.map(|(ends, cap)| ([ends[0], ends[1]], cap.size)))
    }
}
