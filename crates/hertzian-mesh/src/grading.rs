//! Placing lines along an axis from fixed points and limits on cell size.

use crate::{Lines, MeshError};

/// A recipe for graded [`Lines`].
///
/// The lines pass through every fixed point, no cell exceeds a limit that covers it, and neighbouring cells
/// differ by at most the ratio.
///
/// ```
/// use hertzian_mesh::Grading;
///
/// let lines = Grading::new(0.0, 1.0, 0.1).fix(0.3).limit(0.3, 0.35, 0.01).ratio(1.3).lines()?;
/// assert!(lines.nodes().contains(&0.3));
/// assert!(lines.min_width() <= 0.01 && lines.max_width() <= 0.1);
/// # Ok::<(), hertzian_mesh::MeshError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grading {
    ends: [f64; 2],
    fixed: Vec<f64>,
    limits: Vec<Limit>,
    ratio: f64,
    sparing: bool,
}

#[derive(Clone, Copy, Debug)]
struct Limit {
    from: f64,
    to: f64,
    size: f64,
}

/// The wanted cell size between two fixed points, as the corners (x, size) of a piecewise linear function.
struct Gap(Vec<[f64; 2]>);

/// A gap between fixed points is short if it needs no more cells than this.
const SHORT: f64 = 3.0;

/// Counts this close above a whole number are that number.
const ROUNDING: f64 = 1e-9;

impl Grading {
    /// The axis from `min` to `max`, with cells no wider than `size` and a ratio of 1.4.
    pub fn new(min: f64, max: f64, size: f64) -> Grading {
        Grading {
            ends: [min, max],
            fixed: Vec::new(),
            limits: vec![Limit {
                from: min,
                to: max,
                size,
            }],
            ratio: 1.4,
            sparing: false,
        }
    }

    /// Puts a line at `x`, if that lies on the axis.
    #[must_use]
    pub fn fix(mut self, x: f64) -> Grading {
        self.fixed.push(x);
        self
    }

    /// Keeps the cells between `from` and `to` no wider than `size`. Where the two are equal, the cells at
    /// that point are about that size.
    #[must_use]
    pub fn limit(mut self, from: f64, to: f64, size: f64) -> Grading {
        self.limits.push(Limit { from, to, size });
        self
    }

    /// Sets the largest ratio between the widths of neighbouring cells, at least 1.05.
    #[must_use]
    pub fn ratio(mut self, ratio: f64) -> Grading {
        self.ratio = ratio;
        self
    }

    /// Adds no cell to a gap of up to three unless the ratio needs it. The lines are less even, and the narrowest cell is
    /// often wider.
    #[must_use]
    pub fn sparing(mut self) -> Grading {
        self.sparing = true;
        self
    }

    /// Places the lines.
    ///
    /// # Errors
    /// A parameter is out of range, or the axis would have too many cells.
    pub fn lines(&self) -> Result<Lines, MeshError> {
        self.validate()?;
        let [min, max] = self.ends;
        let fixed = rising(
            self.fixed
                .iter()
                .copied()
                .filter(|x| (min..max).contains(x))
                .chain(self.ends),
        );
        // A short gap gets cells well below the wanted size. Its neighbours should grow from those.
        let mut limits = self.limits.clone();
        let needed = self.gaps(&fixed, &limits);
        for (gap, ends) in needed.iter().zip(fixed.windows(2)) {
            if gap.count() <= SHORT {
                let size = (ends[1] - ends[0]) / gap.count();
                limits.push(Limit {
                    from: ends[0],
                    to: ends[1],
                    size,
                });
            }
        }
        let gaps = self.gaps(&fixed, &limits);
        Lines::check_count(gaps.iter().map(Gap::count).sum())?;
        let divide = |(gap, needed): (&Gap, &Gap)| {
            let spared = self.sparing && needed.count() <= SHORT;
            let gap = if spared { needed } else { gap };
            gap.divide(gap.count() as usize)
        };
        let mut pieces: Vec<Vec<f64>> = gaps.iter().zip(&needed).map(divide).collect();
        self.balance(&gaps, &mut pieces)?;
        Lines::new(rising(pieces.into_iter().flatten()))
    }

    fn validate(&self) -> Result<(), MeshError> {
        Lines::new(self.ends)?;
        let check = |ok: bool, quantity: &'static str, value: f64, expected: &'static str| {
            if ok {
                Ok(())
            } else {
                Err(MeshError::InvalidGrading {
                    quantity,
                    value,
                    expected,
                })
            }
        };
        check(
            (1.05..=100.0).contains(&self.ratio),
            "the grading ratio",
            self.ratio,
            "from 1.05 to 100",
        )?;
        for &x in &self.fixed {
            check(x.is_finite(), "a fixed line", x, "finite")?;
        }
        for &Limit { from, to, size } in &self.limits {
            check(
                size > 0.0 && size.is_finite(),
                "a cell size",
                size,
                "positive and finite",
            )?;
            check(
                from <= to,
                "the end of a size limit",
                to,
                "at or beyond its start",
            )?;
        }
        Ok(())
    }

    /// The largest size function under the limits whose slope keeps to the ratio, cut at the fixed points.
    fn gaps(&self, fixed: &[f64], limits: &[Limit]) -> Vec<Gap> {
        let [min, max] = self.ends;
        let slope = 0.9 * self.ratio.ln();
        let limits = limits
            .iter()
            .filter(|limit| limit.to >= min && limit.from <= max);
        let ends = limits
            .clone()
            .flat_map(|limit| [limit.from.max(min), limit.to.min(max)]);
        let xs = rising(ends.chain(fixed.iter().copied()));
        let (mut sizes, mut caps) = (vec![f64::INFINITY; xs.len()], vec![f64::INFINITY; xs.len()]);
        for limit in limits {
            let covered =
                xs.partition_point(|&x| x < limit.from)..xs.partition_point(|&x| x <= limit.to);
            caps[covered.start..covered.end - 1]
                .iter_mut()
                .for_each(|cap| *cap = cap.min(limit.size));
            sizes[covered]
                .iter_mut()
                .for_each(|size| *size = size.min(limit.size));
        }
        for (from, to) in (1..xs.len())
            .map(|i| (i - 1, i))
            .chain((1..xs.len()).rev().map(|i| (i, i - 1)))
        {
            sizes[to] = sizes[to].min(sizes[from] + slope * (xs[to] - xs[from]).abs());
        }
        let mut gaps = Vec::new();
        let mut corners = vec![[xs[0], sizes[0]]];
        for i in 1..xs.len() {
            // Between two knots the size climbs from both ends to a peak, or to the cap.
            let top =
                caps[i - 1].min(0.5 * (sizes[i - 1] + sizes[i] + slope * (xs[i] - xs[i - 1])));
            let climb = (xs[i - 1] + (top - sizes[i - 1]) / slope).clamp(xs[i - 1], xs[i]);
            let descend = (xs[i] - (top - sizes[i]) / slope).clamp(climb, xs[i]);
            corners.extend([[climb, top], [descend, top], [xs[i], sizes[i]]]);
            if xs[i] == fixed[gaps.len() + 1] {
                gaps.push(Gap(std::mem::replace(
                    &mut corners,
                    vec![[xs[i], sizes[i]]],
                )));
            }
        }
        gaps
    }

    /// Adds cells to the coarser side of each fixed line until the ratio holds across it.
    ///
    /// This ends: fine enough divisions satisfy every ratio, and no gap is pushed beyond such a division.
    fn balance(&self, gaps: &[Gap], pieces: &mut [Vec<f64>]) -> Result<(), MeshError> {
        let mut cells: usize = pieces.iter().map(|nodes| nodes.len() - 1).sum();
        let mut joint = 1;
        while joint < pieces.len() {
            let (left, right) = (&pieces[joint - 1], &pieces[joint]);
            let step = (right[1] - right[0]) / (left[left.len() - 1] - left[left.len() - 2]);
            if step.max(1.0 / step) <= self.ratio {
                joint += 1;
                continue;
            }
            let coarse = if step > 1.0 { joint } else { joint - 1 };
            let added = 1 + pieces[coarse].len() / 50;
            cells += added;
            Lines::check_count(cells as f64)?;
            pieces[coarse] = gaps[coarse].divide(pieces[coarse].len() - 1 + added);
            joint = coarse.max(1);
        }
        Ok(())
    }
}

impl Gap {
    /// Each linear piece's start, size there, slope, and the number of cells it wants: ∫ dx / size.
    fn pieces(&self) -> impl Iterator<Item = [f64; 4]> {
        self.0
            .windows(2)
            .filter(|pair| pair[1][0] > pair[0][0])
            .map(|pair| {
                let ([x0, h0], [x1, h1]) = (pair[0], pair[1]);
                let slope = if (h1 - h0).abs() < 1e-12 * h0 {
                    0.0
                } else {
                    (h1 - h0) / (x1 - x0)
                };
                [
                    x0,
                    h0,
                    slope,
                    if slope == 0.0 {
                        (x1 - x0) / h0
                    } else {
                        ((h1 - h0) / h0).ln_1p() / slope
                    },
                ]
            })
    }

    fn demand(&self) -> f64 {
        self.pieces().map(|piece| piece[3]).sum()
    }

    fn count(&self) -> f64 {
        (self.demand() - ROUNDING).ceil().max(1.0)
    }

    /// The nodes, ends included, of `cells` cells that share the demand equally.
    fn divide(&self, cells: usize) -> Vec<f64> {
        let share = self.demand() / cells as f64;
        let (mut nodes, mut passed) = (vec![self.0[0][0]], 0.0);
        for [x, size, slope, demand] in self.pieces() {
            while nodes.len() < cells && nodes.len() as f64 * share <= passed + demand {
                let within = nodes.len() as f64 * share - passed;
                nodes.push(
                    x + size
                        * if slope == 0.0 {
                            within
                        } else {
                            (slope * within).exp_m1() / slope
                        },
                );
            }
            passed += demand;
        }
        nodes.push(self.0[self.0.len() - 1][0]);
        nodes
    }
}

fn rising(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}
