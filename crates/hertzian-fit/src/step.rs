//! The matrix-free leapfrog, in terms of integral unknowns. After n steps it holds e at n Δt and h half a step
//! earlier.

mod column;
mod extras;
mod kernel;
mod lattice;
mod sweep;

use std::f64::consts::TAU;

use hertzian_cavity::{Component, Drive};
use hertzian_core::Precision;
use hertzian_core::constants::C0;

use crate::Site;
use crate::grid::{Edge, Grid};
use crate::workers::Workers;
use lattice::Lattice;

/// The most steps in a block.
const MAX_DEPTH: usize = 32;

/// A stepper in either precision. Columns are named by their z line.
pub(crate) trait Engine: Send + Sync {
    /// The most steps that [`Engine::advance`] takes at once.
    fn depth(&self) -> usize;
    /// Takes `depth` steps, after `first` earlier ones.
    fn advance(&mut self, first: u64, depth: usize);
    fn get(&self, site: Site) -> f64;
    fn set(&mut self, site: Site, value: f64);
    /// Copies out a column, of at most one value more than the grid is high.
    fn read(&self, component: Component, z: usize, values: &mut [f64]);
    /// Shows the fields and the memory of the absorbing layers, column by column.
    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8]));
    fn add_feed(&mut self, z: usize, feed: Feed);
    fn add_bunch(&mut self, z: usize, bunch: Bunch);
    fn add_tap(&mut self, z: usize, measure: Measure) -> TapId;
    /// What a tap measured at each step of the last block, followed by stale values.
    fn tapped(&self, tap: TapId) -> &[f64];
}

pub(crate) fn engine(
    grid: &Grid,
    time_step: f64,
    precision: Precision,
    workers: &Workers,
) -> Box<dyn Engine> {
    match precision {
        Precision::Single => Box::new(Lattice::<f32>::new(grid, time_step, workers)),
        _ => Box::new(Lattice::<f64>::new(grid, time_step, workers)),
    }
}

/// Mε x coth x, with x = G Δt/(2Mε). With it a lossy edge decays by exactly exp(−2x) a step, however large G is.
pub(crate) fn stepped_capacitance(edge: &Edge, time_step: f64) -> f64 {
    if edge.conductance == 0.0 {
        return edge.capacitance;
    }
    let x = 0.5 * edge.conductance * time_step / edge.capacitance;
    if x < 1e-8 {
        edge.capacitance
    } else {
        edge.capacitance * x / x.tanh()
    }
}

/// Currents that charge edges of one column, in step with a drive.
pub(crate) struct Feed {
    pub drive: Drive,
    pub component: Component,
    /// The row of each edge, and its current when the drive is 1.
    pub currents: Vec<(usize, f64)>,
}

/// What a tap measures in its column at every step.
pub(crate) enum Measure {
    /// A weighted sum over rows of one unknown.
    Sum(Component, Vec<(usize, f64)>),
    /// The power through the z line, with these weights on h before and after it.
    Flux([f64; 2]),
    /// The power that an absorbing end takes.
    Absorbed,
    /// The power that the feeds give.
    Supplied,
}

#[derive(Clone, Copy)]
pub(crate) struct TapId {
    column: usize,
    index: usize,
}

/// A Gaussian bunch that moves along the axis at the speed of light.
#[derive(Clone, Copy)]
pub(crate) struct Beam {
    pub sigma: f64,
    /// Where its centre is at t = 0.
    pub start: f64,
}

/// The sources that a beam's own field sets up in one column.
pub(crate) struct Bunch {
    pub beam: Beam,
    /// The column's two z lines.
    pub faces: [f64; 2],
    /// Rows of h, with the voltage for a unit of the beam's current at either face.
    pub magnetic: Vec<(usize, [f64; 2])>,
    /// Rows of er, with the current for a unit of the beam's before and after the step.
    pub electric: Vec<(usize, [f64; 2])>,
}

impl Beam {
    /// The bunch is cut off this many σ from its centre.
    pub const REACH: f64 = 6.0;

    /// Its charge, which keeps the fields well within single precision, C.
    pub const CHARGE: f64 = 1e-9;

    /// The line density, with unit integral, at a distance from the centre.
    pub fn density(&self, distance: f64) -> f64 {
        let x = distance / self.sigma;
        if x.abs() < Beam::REACH {
            (-0.5 * x * x).exp() / (self.sigma * TAU.sqrt())
        } else {
            0.0
        }
    }

    fn current(&self, z: f64, time: f64) -> f64 {
        Beam::CHARGE * C0 * self.density(self.start + C0 * time - z)
    }
}
