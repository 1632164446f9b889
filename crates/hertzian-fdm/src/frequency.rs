//! Solving every excitation at one frequency, and reading the answers.

use hertzian_core::constants::wavenumber;
use hertzian_core::{Complex64, Observer, Progress, require_memory};
use hertzian_mesh::{Block, Component, Grid, Sample};
use hertzian_model::discrete::{Discretization, Excitation};
use rayon::prelude::*;

use crate::cg::Goal;
use crate::direct::Cost;
use crate::equations::{Equations, displacement_share, narrowest_width};
use crate::fast::{Fast, Memory, Plan};
use crate::matrix::settle_heavy_rows;
use crate::vector::{CHUNK, scramble, update, zeros};
use crate::{
    Algorithm, Cg, Convergence, Factorization, Fdm, FdmError, Identity, LinearError, System, symmetrize,
};

/// The length of a sketch.
pub(crate) const SKETCH: usize = 256;

/// The residual at which to stop, unless another is chosen.
const TOLERANCE: f64 = 1e-6;

/// The [`displacement_share`] that rounding would change by a thousandth.
const LEAST_SHARE: f64 = 2e-13;

/// The bytes for each node of an assembled solve by either method, factors aside.
const ASSEMBLED_BYTES: f64 = 2400.0;

/// The most bytes of factors that are tried unasked when the iteration fails.
const RESCUE_BYTES: f64 = 1e9;

/// What is kept of one excitation at one frequency.
#[derive(Clone, Debug)]
pub(crate) struct Answer {
    /// The true residual.
    pub residual: f64,
    /// The residual after each iteration.
    pub history: Vec<f64>,
    pub taps: Vec<Complex64>,
    /// Sums of the voltages with scrambled signs. Sketches have nearly the inner products of the whole fields.
    pub sketch: Vec<Complex64>,
    /// The samples of [`recorded_blocks`], block by block.
    pub regions: Vec<Vec<Complex64>>,
}

hertzian_core::stored_fields!(Answer { residual, history, taps, sketch, regions });

/// Whether two frequencies are one but for rounding.
pub(crate) fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * b
}

/// Refuses a frequency that double precision cannot tell from zero on a grid.
pub(crate) fn check_resolvable(grid: &Grid, frequency: f64) -> Result<(), FdmError> {
    let lowest = (LEAST_SHARE / displacement_share(grid, 1.0)).sqrt();
    if frequency < lowest { Err(FdmError::FrequencyTooLow { frequency, lowest }) } else { Ok(()) }
}

/// The blocks to record at a frequency, by region and then by component.
pub(crate) fn recorded_blocks(
    discrete: &Discretization,
    frequency: f64,
) -> impl Iterator<Item = (Component, Block)> {
    let wanted = discrete.field_frequencies().iter().any(|&field| same(field, frequency));
    discrete
        .regions()
        .iter()
        .filter(move |_| wanted)
        .flat_map(|region| Component::ALL.map(|c| (c, region.block(c))))
}

/// A discretisation with the settings that solve it.
pub(crate) struct Job<'a> {
    pub discrete: &'a Discretization,
    pub settings: &'a Fdm,
    pub plan: Plan,
}

impl<'a> Job<'a> {
    pub fn new(discrete: &'a Discretization, settings: &'a Fdm) -> Job<'a> {
        Job { discrete, settings, plan: Plan::new(discrete) }
    }

    /// The algorithm to try first.
    pub fn algorithm(&self) -> Algorithm {
        let Cost { bytes, operations } = Cost::new(self.discrete, self.settings.method);
        let direct = bytes < RESCUE_BYTES && operations < self.plan.cost(self.discrete.excitations().len());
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
            least + if require_memory(least as u64).is_ok() { fast.band() } else { 0.0 }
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
                frequencies.iter().step_by(frequencies.len().max(2) - 1).map(at).fold(0.0, f64::max)
            }
            algorithm => self.assembled_memory(algorithm == Algorithm::Direct),
        };
        // The last fields to be recorded take the place of CG's vectors, unless more solves follow.
        let (discrete, results) = (self.discrete, self.discrete.result_bytes() as f64);
        let (recorded, runs) = (discrete.field_frequencies().len(), discrete.excitations().len());
        let last = if recorded == discrete.frequencies().len() {
            results / (recorded * runs).max(1) as f64
        } else {
            0.0
        };
        (working + results - last.min(0.3 * working)) as u64
    }

    /// The matrix before and after (4.35), the vectors, and for a direct solve the factors.
    fn assembled_memory(&self, direct: bool) -> f64 {
        let factors = if direct { Cost::new(self.discrete, self.settings.method).bytes } else { 0.0 };
        ASSEMBLED_BYTES * self.discrete.grid().node_count() as f64 + factors
    }

    /// The most iterations, if the settings or the model limit them.
    fn limit(&self) -> Option<u64> {
        self.settings.max_iterations.or(self.discrete.model().max_iterations)
    }

    /// The residual to reach. Unless one was chosen, the aim falls for a structure that is small beside the
    /// wavelength, whose displacement currents are only k₀² Δ L of the terms that make up ‖B‖.
    pub fn goal(&self, frequency: f64) -> Goal {
        let grid = self.discrete.grid();
        let share = wavenumber(frequency).powi(2) * narrowest_width(grid) * grid.bounds().size().max();
        match self.settings.tolerance.or(self.discrete.model().residual) {
            Some(tolerance) => Goal { aim: tolerance, sufficient: tolerance },
            None => Goal { aim: (1e-4 * share).clamp(1e-14, TOLERANCE), sufficient: TOLERANCE },
        }
    }

    /// One answer for each excitation. The observer's run is the excitation's place.
    pub fn solve(&self, frequency: f64, observer: &mut dyn Observer) -> Result<Vec<Answer>, FdmError> {
        let equations = Equations::new(self.discrete, self.settings.method, frequency);
        match self.algorithm() {
            Algorithm::Preconditioned => match self.solve_fast(&equations, observer) {
                Err(FdmError::Solve { .. }) if self.may_rescue() => {
                    self.solve_assembled(&equations, true, observer)
                }
                result => result,
            },
            algorithm => self.solve_assembled(&equations, algorithm == Algorithm::Direct, observer),
        }
    }

    fn may_rescue(&self) -> bool {
        let bytes = self.assembled_memory(true);
        self.settings.algorithm == Algorithm::Automatic
            && self.limit().is_none()
            && bytes < RESCUE_BYTES
            && require_memory(bytes as u64).is_ok()
    }

    fn solve_fast(
        &self,
        equations: &Equations,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Answer>, FdmError> {
        let mut solver = Fast::new(equations, &self.plan)?;
        let (goal, limit) = (self.goal(equations.frequency), self.limit().unwrap_or(10_000));
        self.each_excitation(equations, observer, |excitation, observer| {
            solver.solve(excitation, goal, limit, observer)
        })
    }

    fn solve_assembled(
        &self,
        equations: &Equations,
        direct: bool,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Answer>, FdmError> {
        let system = System::new(self.discrete, equations.method, equations.frequency)?;
        let open = system.matrix();
        let limit = self.limit().unwrap_or(if direct { 50 } else { 200_000 });
        let cg = Cg::towards(self.goal(equations.frequency), 1.0, limit);
        let mut factors = None;
        self.each_excitation(equations, observer, |excitation, observer| {
            let (mut b, mut x) = (system.sources(excitation), zeros(open.rows()));
            let matrix = symmetrize(&open, &mut b, &system.known(excitation))?;
            let settled = settle_heavy_rows(&matrix, &mut b);
            if direct && factors.is_none() {
                factors = Some(Factorization::new(&matrix)?);
            }
            let done = if let Some(factors) = &factors {
                x = factors.solve(&b)?;
                cg.solve_observed(&matrix, factors, &b, &mut x, observer)?
            } else {
                cg.solve_observed(&matrix, &Identity, &b, &mut x, observer)?
            };
            update(&mut x, &settled, |x, settled| x + settled);
            Ok((system.voltages(&x), done))
        })
    }

    fn each_excitation(
        &self,
        equations: &Equations,
        observer: &mut dyn Observer,
        mut solve: impl FnMut(
            &Excitation,
            &mut dyn Observer,
        ) -> Result<(Vec<Complex64>, Convergence), LinearError>,
    ) -> Result<Vec<Answer>, FdmError> {
        let answer = |(run, excitation): (usize, &Excitation)| {
            let mut numbered = |progress: &Progress| {
                let mut progress = *progress;
                (progress.run, progress.runs) = (run, self.discrete.excitations().len());
                observer.progress(&progress)
            };
            if numbered(&Progress::default()).is_break() {
                return Err(FdmError::Cancelled { frequency: equations.frequency });
            }
            let (voltages, done) =
                solve(excitation, &mut numbered).map_err(|cause| FdmError::at(equations.frequency, cause))?;
            Ok(self.read(equations, excitation, &voltages, done))
        };
        self.discrete.excitations().iter().enumerate().map(answer).collect()
    }

    fn read(
        &self,
        equations: &Equations,
        excitation: &Excitation,
        voltages: &[Complex64],
        done: Convergence,
    ) -> Answer {
        let field = |sample: Sample| equations.field(excitation, self.plan.whole(), voltages, sample);
        let taps = self
            .discrete
            .taps()
            .iter()
            .map(|tap| tap.terms.iter().map(|&(at, weight)| weight * field(at)).sum());
        let record = |(component, block): (Component, Block)| {
            let [_, rows, length] = block.shape();
            let index = |n: usize| {
                let within = [n / length / rows, n / length % rows, n % length];
                [0, 1, 2].map(|axis| block.start[axis] + within[axis])
            };
            let entries = (0..block.len()).into_par_iter().with_min_len(CHUNK / 16);
            entries.map(|n| field(component.at(index(n)))).collect()
        };
        let regions = recorded_blocks(self.discrete, equations.frequency).map(record);
        let mut sketch = zeros(SKETCH);
        for (n, voltage) in (0..).zip(voltages) {
            let bits = scramble(n);
            sketch[bits as usize % SKETCH] += voltage * (1.0 - 2.0 * (bits >> 63) as f64);
        }
        Answer {
            residual: done.residual,
            history: done.history,
            taps: taps.collect(),
            sketch,
            regions: regions.collect(),
        }
    }
}
