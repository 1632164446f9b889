//! Values on a rectilinear set of places.

use super::{Place, extent};

/// Values run fastest along the second axis. NaN marks a place that has none.
pub(crate) struct Lattice {
    pub lines: [Vec<f64>; 2],
    pub values: Vec<f64>,
    /// Whether values fill the cells between the lines, rather than lie on them.
    pub cellwise: bool,
}

/// The two samples around a coordinate, each with its weight.
type Bracket = [(usize, f64); 2];

impl Lattice {
    /// The values of a function of the two indices, at the crossings of lines.
    pub fn new(lines: [Vec<f64>; 2], value: impl Fn(usize, usize) -> f64) -> Lattice {
        let values = table(lines.each_ref().map(Vec::len), value);
        Lattice {
            lines,
            values,
            cellwise: false,
        }
    }

    /// The same, in the cells between lines.
    pub fn of_cells(lines: [Vec<f64>; 2], value: impl Fn(usize, usize) -> f64) -> Lattice {
        let values = table(
            lines.each_ref().map(|lines| lines.len().saturating_sub(1)),
            value,
        );
        Lattice {
            lines,
            values,
            cellwise: true,
        }
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Lattice {
        let values = self.values.iter().map(|&value| change(value)).collect();
        Lattice {
            lines: self.lines.clone(),
            values,
            cellwise: self.cellwise,
        }
    }

    /// The largest magnitude.
    pub fn peak(&self) -> f64 {
        extent(self.values.iter().map(|value| value.abs())).map_or(0.0, |range| range[1])
    }

    fn count(&self, axis: usize) -> usize {
        self.lines[axis]
            .len()
            .saturating_sub(usize::from(self.cellwise))
    }

    pub(super) fn bracket(&self, axis: usize, x: f64) -> Bracket {
        let (lines, last) = (&self.lines[axis], self.count(axis).saturating_sub(1));
        let below = lines
            .partition_point(|&line| line <= x)
            .saturating_sub(1)
            .min(last);
        if self.cellwise || below == last {
            return [(below, 1.0), (below, 0.0)];
        }
        let share = ((x - lines[below]) / (lines[below + 1] - lines[below])).max(0.0);
        [(below, 1.0 - share), (below + 1, share)]
    }

    /// The weighted mean of those of the four samples that have a value.
    pub(super) fn mix(&self, across: &Bracket, up: &Bracket) -> f64 {
        let (mut sum, mut weights, height) = (0.0, 0.0, self.count(1));
        for (i, first) in across {
            for (j, second) in up {
                if let Some(value) = self
                    .values
                    .get(i * height + j)
                    .filter(|value| !value.is_nan())
                {
                    sum += first * second * value;
                    weights += first * second;
                }
            }
        }
        sum / weights
    }

    /// The pieces of the line on which the value is `level`, by marching squares.
    pub fn contour(&self, level: f64) -> impl Iterator<Item = [Place; 2]> {
        let [width, height] = [0, 1].map(|axis| self.count(axis));
        let squares = (1..width).flat_map(move |i| (1..height).map(move |j| (i, j)));
        squares.flat_map(move |(i, j)| {
            let corners = [(i - 1, j - 1), (i, j - 1), (i, j), (i - 1, j)].map(|(i, j)| {
                (
                    [self.lines[0][i], self.lines[1][j]],
                    self.values[i * height + j] - level,
                )
            });
            let crossing = |side: usize| {
                let ((from, a), (to, b)) = (corners[side], corners[(side + 1) % 4]);
                let crosses = (a < 0.0) != (b < 0.0) && !(a + b).is_nan();
                crosses.then(|| [0, 1].map(|n| from[n] + (to[n] - from[n]) * a / (a - b)))
            };
            let mut crossings = (0..4).filter_map(crossing);
            [(); 2]
                .map(|()| Some([crossings.next()?, crossings.next()?]))
                .into_iter()
                .flatten()
        })
    }
}

fn table([width, height]: [usize; 2], value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    (0..width * height)
        .map(|n| value(n / height, n % height))
        .collect()
}

#[test]
fn a_plane_is_interpolated_and_contoured_exactly() {
    let lines = [vec![0.0, 1.0, 4.0], vec![0.0, 0.5, 2.0]];
    let plane = Lattice::new(lines.clone(), |i, j| lines[0][i] + 2.0 * lines[1][j]);
    assert!((plane.mix(&plane.bracket(0, 2.5), &plane.bracket(1, 0.2)) - 2.9).abs() < 1e-12);
    let ends: Vec<Place> = plane.contour(3.0).flatten().collect();
    assert!(ends.len() == 6 && ends.iter().all(|[x, y]| (x + 2.0 * y - 3.0).abs() < 1e-12));
}
