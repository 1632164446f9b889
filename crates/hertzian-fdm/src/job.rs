//! What is decided before a solve: the algorithm, the goal, and the memory that they take.

use hertzian_core::constants::wavenumber;
use hertzian_core::require_memory;
use hertzian_mesh::Grid;
use hertzian_model::discrete::Discretization;

use crate::cg::Goal;
use crate::direct::Cost;
use crate::equations::{Equations, displacement_share, narrowest_width};
use crate::fast::{Memory, Plan};
use crate::{Algorithm, Fdm, FdmError};

/// The residual at which to stop, unless another is chosen.
const TOLERANCE: f64 = 1e-6;

/// The [`displacement_share`] that rounding would change by a thousandth.
const LEAST_SHARE: f64 = 2e-13;

/// The bytes for each node of an assembled solve by either method, factors aside.
const ASSEMBLED_BYTES: f64 = 2400.0;

/// The most bytes of factors that are tried unasked when the iteration fails.
const RESCUE_BYTES: f64 = 1e9;

/// Refuses a frequency that double precision cannot tell from zero on a grid.
pub(crate) fn check_resolvable(grid: &Grid, frequency: f64) -> Result<(), FdmError> {
    let lowest = (LEAST_SHARE / displacement_share(grid, 1.0)).sqrt();
    if frequency < lowest {
        Err(FdmError::FrequencyTooLow { frequency, lowest })
    } else {
        Ok(())
    }
}

/// A discretisation with the settings that solve it.
pub(crate) struct Job<'a> {
    pub discrete: &'a Discretization,
    pub settings: &'a Fdm,
    pub plan: Plan,
}

impl<'a> Job<'a> {
    pub fn new(discrete: &'a Discretization, settings: &'a Fdm) -> Job<'a> {
        Job {
            discrete,
            settings,
            plan: Plan::new(discrete),
        }
    }

    /// The algorithm to try first.
    pub fn algorithm(&self) -> Algorithm {
        let Cost { bytes, operations } = Cost::new(self.discrete, self.settings.method);
        let direct =
            bytes < RESCUE_BYTES && operations < self.plan.cost(self.discrete.excitations().len());
        match self.settings.algorithm {
            Algorithm::Automatic if direct => Algorithm::Direct,
            Algorithm::Automatic => Algorithm::Preconditioned,
            chosen => chosen,
        }
    }

    /// The most bytes held at once.
    pub fn memory(&self) -> u64 {
        self.estimate(|fast| {
            // A job that cannot fit is not looked into.
            let least = fast.least();
            least
                + if require_memory(least as u64).is_ok() {
                    fast.band()
                } else {
                    0.0
                }
        })
    }

    /// A bound on [`Job::memory`] that is quick to find.
    pub fn memory_bound(&self) -> u64 {
        self.estimate(|fast| fast.least() + fast.band_limit())
    }

    fn estimate(&self, fast: impl Fn(Memory) -> f64) -> u64 {
        let working = match self.algorithm() {
            Algorithm::Preconditioned => {
                let (frequencies, method) = (self.discrete.frequencies(), self.settings.method);
                let at = |&frequency: &f64| {
                    fast(Memory {
                        equations: &Equations::new(self.discrete, method, frequency),
                        plan: &self.plan,
                        threaded: self.settings.threads != 1,
                    })
                };
                frequencies
                    .iter()
                    .step_by(frequencies.len().max(2) - 1)
                    .map(at)
                    .fold(0.0, f64::max)
            }
            algorithm => self.assembled_memory(algorithm == Algorithm::Direct),
        };
        // The last fields to be recorded take the place of CG's vectors, unless more solves follow.
        let (discrete, results) = (self.discrete, self.discrete.result_bytes() as f64);
        let (recorded, runs) = (
            discrete.field_frequencies().len(),
            discrete.excitations().len(),
        );
        let last = if recorded == discrete.frequencies().len() {
            results / (recorded * runs).max(1) as f64
        } else {
            0.0
        };
        (working + results - last.min(0.3 * working)) as u64
    }

    /// The matrix before and after (4.35), the vectors, and for a direct solve the factors.
    fn assembled_memory(&self, direct: bool) -> f64 {
        let factors = if direct {
            Cost::new(self.discrete, self.settings.method).bytes
        } else {
            0.0
        };
        ASSEMBLED_BYTES * self.discrete.grid().node_count() as f64 + factors
    }

    /// The most iterations, if the settings or the model limit them.
    pub fn limit(&self) -> Option<u64> {
        self.settings
            .max_iterations
            .or(self.discrete.model().max_iterations)
    }

    /// The residual to reach. Unless one was chosen, the aim falls for a structure that is small beside the
    /// wavelength, whose displacement currents are only k₀² Δ L of the terms that make up ‖B‖.
    pub fn goal(&self, frequency: f64) -> Goal {
        let grid = self.discrete.grid();
        let share =
            wavenumber(frequency).powi(2) * narrowest_width(grid) * grid.bounds().size().max();
        match self.settings.tolerance.or(self.discrete.model().residual) {
            Some(tolerance) => Goal {
                aim: tolerance,
                sufficient: tolerance,
            },
            None => Goal {
                aim: (1e-4 * share).clamp(1e-14, TOLERANCE),
                sufficient: TOLERANCE,
            },
        }
    }

    /// Whether a direct solve may take over from an iteration that has failed.
    pub fn may_rescue(&self) -> bool {
        let bytes = self.assembled_memory(true);
        self.settings.algorithm == Algorithm::Automatic
            && self.limit().is_none()
            && bytes < RESCUE_BYTES
            && require_memory(bytes as u64).is_ok()
    }

    /// The iterations that are tried if no limit was set: as many as would cost a direct solve, if one may follow.
    pub fn patience(&self) -> u64 {
        const BOUNDS: [u64; 2] = [300, 10_000];
        if !self.may_rescue() {
            return BOUNDS[1];
        }
        let direct = Cost::new(self.discrete, self.settings.method).operations;
        ((direct / self.plan.iteration_cost()) as u64).clamp(BOUNDS[0], BOUNDS[1])
    }
}
