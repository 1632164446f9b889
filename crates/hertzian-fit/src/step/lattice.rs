//! All the columns of a grid, in one precision.

use hertzian_cavity::{Component, End};
use hertzian_core::constants::C0;
use pulp::Arch;

use super::column::Column;
use super::extras::{Stretch, Tap};
use super::kernel::Real;
use super::sweep::Block;
use super::{Bunch, Engine, Feed, MAX_DEPTH, Measure, TapId, stepped_capacitance};
use crate::Site;
use crate::grid::Grid;
use crate::workers::Workers;

/// The columns that a front takes at one step should fit in this much of the first cache.
const FRONT_BYTES: usize = 24 * 1024;

/// Those that it takes over a block should fit in this much of the second.
const CACHE_BYTES: usize = 256 * 1024;

/// A thread is worth waking for this many cell updates.
const WORK_PER_THREAD: usize = 100_000;

pub(super) struct Lattice<T> {
    /// A column of zeros, one for each z line, and another of zeros.
    columns: Vec<Column<T>>,
    cuts: Vec<usize>,
    cells: usize,
    depth: usize,
    width: usize,
    time_step: f64,
    arch: Arch,
    workers: Workers,
}

impl<T: Real> Lattice<T> {
    pub fn new(grid: &Grid, time_step: f64, workers: &Workers) -> Lattice<T> {
        let empty = || std::iter::once(Column::new(grid.nr()));
        let lines = (0..=grid.nz()).map(|i| column(grid, i, time_step));
        let columns: Vec<Column<T>> = empty().chain(lines).chain(empty()).collect();
        let bytes = columns.iter().map(Column::bytes).fold(1, usize::max);
        let (depth, width) = (
            (CACHE_BYTES / bytes).clamp(8, MAX_DEPTH),
            (FRONT_BYTES / bytes).max(2),
        );
        let cells: usize = columns.iter().map(|column| column.height).sum();
        let parts = workers.count().min(cells * depth / WORK_PER_THREAD).max(1);
        let cuts = cuts(&columns, parts, 2 * (depth + 2));
        Lattice {
            columns,
            cuts,
            cells,
            depth,
            width,
            time_step,
            arch: Arch::new(),
            workers: workers.clone(),
        }
    }
}

/// Cuts that share the work out evenly, at least `gap` columns from each other and from the ends.
fn cuts<T>(columns: &[Column<T>], parts: usize, gap: usize) -> Vec<usize> {
    let cost = |column: &Column<T>| column.height + 32;
    let total: usize = columns.iter().map(cost).sum();
    let (mut cuts, mut passed) = (Vec::new(), 0);
    for (i, column) in columns.iter().enumerate() {
        let room = i >= cuts.last().unwrap_or(&0) + gap && i + gap <= columns.len();
        if room && passed * parts >= (cuts.len() + 1) * total {
            cuts.push(i);
        }
        passed += cost(column);
    }
    cuts
}

/// The column on z line `i`. With conductance G an edge follows
///
/// ```text
/// e ← (Mε/Δt − G/2) / (Mε/Δt + G/2) e + C̃h / (Mε/Δt + G/2)
/// ```
fn column<T: Real>(grid: &Grid, i: usize, time_step: f64) -> Column<T> {
    let mut column = Column::new(grid.nr());
    let mut decay = vec![[1.0; 2]; grid.nr()];
    for (j, decay) in decay.iter_mut().enumerate() {
        if grid.cell(i, j).is_open() {
            column.set_gain(Component::Hphi, j, time_step / grid.cell(i, j).inductance);
        }
        for component in [Component::Ez, Component::Er] {
            let edge = grid.edge(component, i, j);
            if edge.is_open() {
                let store = stepped_capacitance(&edge, time_step) / time_step;
                let loss = 0.5
                    * (edge.conductance + grid.absorbing_conductance(Site::new(component, i, j)));
                column.set_gain(component, j, 1.0 / (store + loss));
                decay[component as usize] = (store - loss) / (store + loss);
            }
        }
    }
    let height = column.height;
    for n in (0..2).filter(|&n| decay.iter().any(|factors| factors[n] != 1.0)) {
        column.extras().decay[n] = decay[..height]
            .iter()
            .map(|factors| T::of(factors[n]))
            .collect();
    }
    if (0..2).any(|side| grid.ends[side] == End::Absorbing && grid.end_planes()[side] == i) {
        let matched =
            (0..height).map(|j| grid.absorbing_conductance(Site::new(Component::Er, i, j)));
        column.extras().matched = matched.collect();
    }
    if let Some(stretch) = grid
        .z
        .centers()
        .get(i)
        .and_then(|&z| stretch(grid, z, time_step, height))
    {
        column.extras().magnetic_stretch = Some(stretch);
    }
    if let Some(stretch) = stretch(grid, grid.z.nodes()[i], time_step, height) {
        column.extras().electric_stretch = Some(stretch);
    }
    column
}

/// The stretch 1 + σ/(α + jω) at a place in a PML, with σ rising as the cube of the depth.
///
/// α, about a fifth of the pipe's cut-off, makes the layer damp evanescent fields too.
fn stretch<T: Real>(grid: &Grid, z: f64, time_step: f64, height: usize) -> Option<Stretch<T>> {
    let [first, last] = grid.end_planes().map(|i| grid.z.nodes()[i]);
    let (depth, width, radius) = match z {
        _ if z < first => (
            (first - z) / (first - grid.z.min()),
            grid.z.widths()[0],
            grid.outline.start[1],
        ),
        _ if z > last => (
            (z - last) / (grid.z.max() - last),
            grid.z.widths()[grid.nz() - 1],
            grid.outline.end()[1],
        ),
        _ => return None,
    };
    let (sigma, alpha) = (3.2 * C0 / width * depth.powi(3), 0.5 * C0 / radius);
    let decay = (-(sigma + alpha) * time_step).exp();
    let gain = sigma / (sigma + alpha) * (decay - 1.0);
    Some(Stretch {
        decay: T::of(decay),
        gain: T::of(gain),
        memory: vec![T::default(); height],
    })
}

impl<T: Real> Engine for Lattice<T> {
    fn depth(&self) -> usize {
        self.depth
    }

    fn advance(&mut self, first: u64, depth: usize) {
        let block = Block {
            first,
            depth,
            width: self.width,
            time_step: self.time_step,
            arch: self.arch,
        };
        if self.cuts.is_empty() || self.cells * depth < 2 * WORK_PER_THREAD {
            block.sweep(&mut self.columns, &[]);
        } else {
            self.workers
                .run(|| block.sweep(&mut self.columns, &self.cuts));
        }
    }

    fn get(&self, site: Site) -> f64 {
        self.columns[site.z + 1].field(site.component)[site.r].into()
    }

    fn set(&mut self, site: Site, value: f64) {
        self.columns[site.z + 1].set(site.component, site.r, value);
    }

    fn read(&self, component: Component, z: usize, values: &mut [f64]) {
        values
            .iter_mut()
            .zip(self.columns[z + 1].field(component))
            .for_each(|(value, &held)| *value = held.into());
    }

    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8])) {
        self.columns
            .iter_mut()
            .for_each(|column| column.visit_state(visit));
    }

    fn add_feed(&mut self, z: usize, feed: Feed) {
        let extras = self.columns[z + 1].extras();
        extras.keep_power();
        extras.feeds.push(feed);
    }

    fn add_bunch(&mut self, z: usize, bunch: Bunch) {
        self.columns[z + 1].extras().bunch = Some(bunch);
    }

    fn add_tap(&mut self, z: usize, measure: Measure) -> TapId {
        let extras = self.columns[z + 1].extras();
        if !matches!(measure, Measure::Sum(..)) {
            extras.keep_power();
        }
        extras.taps.push(Tap {
            measure,
            values: [0.0; MAX_DEPTH],
        });
        TapId {
            column: z + 1,
            index: extras.taps.len() - 1,
        }
    }

    fn tapped(&self, tap: TapId) -> &[f64] {
        self.columns[tap.column]
            .extras
            .as_ref()
            .map_or(&[], |extras| &extras.taps[tap.index].values)
    }
}
