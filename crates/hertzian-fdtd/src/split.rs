//! How a team shares a job.

use hertzian_mesh::{Axis, Face, Grid, Side};
use hertzian_model::Boundary;
use hertzian_model::discrete::Slab;

/// The most steps between exchanges. More would save messages, but each adds a ghost plane to step and store.
const DEPTH: usize = 8;

/// What a plane in the PML costs beside another, as it carries a third to two thirds more state.
const LAYER: f64 = 1.5;

/// What the ranks of a team divide among them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Split {
    /// Whichever of the other two promises to be faster, and fits in memory.
    #[default]
    Automatic,
    /// The grid, into one slab for each rank, unless it has fewer than six planes for each.
    Grid,
    /// The ports: each rank holds the whole grid and drives some of them.
    Ports,
}

/// A grid cut into slabs.
pub(crate) struct Cutting {
    axis: Axis,
    /// The first plane of each slab, then the end of the last.
    cuts: Vec<usize>,
    reach: usize,
    /// An estimate of the rate of a rank, as a share of that of one process on long rows.
    pub efficiency: f64,
}

/// The share of the kernel's rate that rows of so many cells reach.
pub(crate) fn row_efficiency(cells: usize) -> f64 {
    cells as f64 / (cells as f64 + 24.0)
}

impl Cutting {
    /// The best way to cut a grid for two or more ranks, if it is large enough.
    pub fn best(grid: &Grid, boundary: &Boundary, ranks: usize) -> Option<Cutting> {
        let cuttings = Axis::ALL
            .into_iter()
            .rev()
            .filter_map(|axis| Cutting::along(grid, boundary, axis, ranks));
        cuttings.max_by(|a, b| a.efficiency.total_cmp(&b.efficiency))
    }

    fn along(grid: &Grid, boundary: &Boundary, axis: Axis, ranks: usize) -> Option<Cutting> {
        let (cells, ring) = (
            grid.lines(axis).cells(),
            usize::from(boundary.is_periodic(axis)),
        );
        let [below, above] = Side::ALL.map(|side| boundary.layers(Face::new(axis, side)));
        let costs = (0..cells).map(|n| {
            if n < below || n >= cells - above {
                LAYER
            } else {
                1.0
            }
        });
        let ends: Vec<f64> = costs
            .scan(0.0, |sum, cost| {
                Some(std::mem::replace(sum, *sum + cost) + 0.5 * cost)
            })
            .collect();
        let total = cells as f64 + (LAYER - 1.0) * (below + above) as f64;
        let cut = |rank: usize| {
            ends.partition_point(|&middle| middle < total * rank as f64 / ranks as f64)
        };
        let mut cuts: Vec<usize> = (0..=ranks).map(cut).collect();
        let thinnest = cuts.windows(2).map(|slab| slab[1] - slab[0]).min()?;
        // A slab must hold both halos and the inner piece. On a ring, the last rank also records the first plane.
        let depth =
            Some((thinnest.saturating_sub(2 * ring) / 4).min(DEPTH)).filter(|&depth| depth > 0)?;
        cuts[ranks] += 1;
        let (planes, steps) = (total / ranks as f64, depth as f64);
        let efficiency = planes / (planes + steps + 3.0) * steps / (steps + 1.0)
            * row_efficiency(grid.lines(axis.previous()).cells());
        Some(Cutting {
            axis,
            cuts,
            reach: depth + ring,
            efficiency,
        })
    }

    pub fn slab(&self, rank: usize) -> Slab {
        Slab::new(self.axis, self.cuts[rank]..self.cuts[rank + 1], self.reach)
    }
}

#[cfg(test)]
mod tests {
    use hertzian_model::{Meshing, Model, Wall};

    use super::*;

    #[test]
    fn ranks_that_hold_the_pml_get_fewer_planes_and_a_board_is_cut_along_a_long_side() {
        let model = Model::new()
            .with_domain([0.0; 3], [4.0, 4.0, 0.12])
            .with_mesh(Meshing::uniform(0.01));
        let cutting = Cutting::best(&model.grid().unwrap(), &Wall::Pml.into(), 4).unwrap();
        assert_eq!(cutting.axis, Axis::Y);
        assert_eq!(cutting.cuts, [0, 102, 208, 314, 417]);
    }
}
