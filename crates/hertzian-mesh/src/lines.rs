//! The mesh lines along one axis.

use crate::MeshError;

/// Rising coordinates that cut one axis into cells of any widths.
///
/// With N cells there are N + 1 nodes. Cell `i` lies between nodes `i` and `i + 1`. The dual cell of a node
/// reaches to the neighbouring cell centres, and stops at the ends of the axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Lines {
    nodes: Vec<f64>,
    centers: Vec<f64>,
    widths: Vec<f64>,
    dual_widths: Vec<f64>,
}

impl Lines {
    /// The most cells along one axis.
    pub const MAX_CELLS: usize = 1_000_000;

    /// Lines at the given coordinates.
    ///
    /// # Errors
    /// There are fewer than two coordinates or too many, or they are not finite and rising.
    pub fn new(nodes: impl Into<Vec<f64>>) -> Result<Lines, MeshError> {
        let nodes: Vec<f64> = nodes.into();
        Self::check_count(nodes.len().saturating_sub(1) as f64)?;
        if let Some(index) = nodes.iter().position(|x| !x.is_finite()) {
            return Err(MeshError::NotFinite {
                index,
                value: nodes[index],
            });
        }
        if let Some(pair) = nodes.windows(2).find(|pair| pair[1] <= pair[0]) {
            return Err(MeshError::NotRising {
                previous: pair[0],
                value: pair[1],
            });
        }
        let centers = nodes
            .windows(2)
            .map(|pair| 0.5 * (pair[0] + pair[1]))
            .collect();
        let widths: Vec<f64> = nodes.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let half = |cell: usize| widths.get(cell).map_or(0.0, |width| 0.5 * width);
        let dual_widths = (0..nodes.len())
            .map(|node| half(node.wrapping_sub(1)) + half(node))
            .collect();
        Ok(Lines {
            nodes,
            centers,
            widths,
            dual_widths,
        })
    }

    /// `cells` equal cells from `min` to `max`.
    ///
    /// # Errors
    /// As for [`Lines::new`].
    pub fn uniform(min: f64, max: f64, cells: usize) -> Result<Lines, MeshError> {
        Self::segments(min, &[(cells, max)])
    }

    /// Stretches of equal cells from `start`, each given as its number of cells and its end.
    ///
    /// # Errors
    /// As for [`Lines::new`].
    pub fn segments(start: f64, segments: &[(usize, f64)]) -> Result<Lines, MeshError> {
        Self::check_count(segments.iter().map(|&(cells, _)| cells as f64).sum())?;
        let (mut nodes, mut from) = (vec![start], start);
        for &(cells, to) in segments {
            Self::check_count(cells as f64)?;
            if to <= from {
                return Err(MeshError::NotRising {
                    previous: from,
                    value: to,
                });
            }
            nodes.extend((1..cells).map(|i| from + (to - from) * (i as f64 / cells as f64)));
            nodes.push(to);
            from = to;
        }
        Self::new(nodes)
    }

    pub(crate) fn check_count(cells: f64) -> Result<(), MeshError> {
        if cells < 1.0 {
            Err(MeshError::NoCells)
        } else if cells <= Self::MAX_CELLS as f64 {
            Ok(())
        } else {
            Err(MeshError::TooManyCells {
                cells,
                limit: Self::MAX_CELLS as u64,
            })
        }
    }

    /// These lines with cells added below and above, each as wide as the cell at that end.
    ///
    /// # Errors
    /// The result has too many cells.
    pub fn extended(&self, below: usize, above: usize) -> Result<Lines, MeshError> {
        Self::check_count(below as f64 + self.cells() as f64 + above as f64)?;
        let low = (1..=below)
            .rev()
            .map(|n| self.min() - n as f64 * self.widths[0]);
        let high = (1..=above).map(|n| self.max() + n as f64 * self.widths[self.cells() - 1]);
        Self::new(
            low.chain(self.nodes.iter().copied())
                .chain(high)
                .collect::<Vec<f64>>(),
        )
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.widths.len()
    }

    /// The first coordinate.
    pub fn min(&self) -> f64 {
        self.nodes[0]
    }

    /// The last coordinate.
    pub fn max(&self) -> f64 {
        self.nodes[self.cells()]
    }

    /// The coordinate of each line.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The middle of each cell.
    pub fn centers(&self) -> &[f64] {
        &self.centers
    }

    /// The width of each cell.
    pub fn widths(&self) -> &[f64] {
        &self.widths
    }

    /// The width of each node's dual cell; half a cell at the two ends.
    pub fn dual_widths(&self) -> &[f64] {
        &self.dual_widths
    }

    /// Where samples lie: at cell centres if `centered`, else at nodes.
    pub fn coordinates(&self, centered: bool) -> &[f64] {
        if centered { &self.centers } else { &self.nodes }
    }

    /// The stretch of the axis that each sample stands for: its cell if `centered`, else its dual cell.
    pub fn spans(&self, centered: bool) -> Vec<[f64; 2]> {
        let dual = || [&[self.min()], self.centers(), &[self.max()]].concat();
        let cuts = if centered { self.nodes.clone() } else { dual() };
        cuts.windows(2).map(|pair| [pair[0], pair[1]]).collect()
    }

    /// The narrowest cell's width.
    pub fn min_width(&self) -> f64 {
        self.widths.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The widest cell's width.
    pub fn max_width(&self) -> f64 {
        self.widths.iter().copied().fold(0.0, f64::max)
    }

    /// The index of the cell centre (if `centered`) or node nearest to `x`. A tie goes to the lower index.
    pub fn nearest(&self, x: f64, centered: bool) -> usize {
        let places = self.coordinates(centered);
        let above = places
            .partition_point(|&place| place < x)
            .min(places.len() - 1);
        let below = above.saturating_sub(1);
        // Rounding in the coordinates must not decide a tie.
        let slack = 1e-9 * (places[above] - places[below]);
        if x - places[below] <= places[above] - x + slack {
            below
        } else {
            above
        }
    }
}
