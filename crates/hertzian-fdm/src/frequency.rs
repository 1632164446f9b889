//! Solving every excitation at one frequency, and reading the answers.

use hertzian_core::{Complex64, Observer, Progress};
use hertzian_mesh::{Axis, Block, Component, Sample};
use hertzian_model::discrete::{Discretization, Excitation};

use crate::equations::Equations;
use crate::fast::{Fast, Plan};
use crate::vector::{scramble, zeros};
use crate::{
    Algorithm, Cg, Convergence, Factorization, Fdm, FdmError, Identity, LinearError, System, direct,
    symmetrize,
};

/// The length of a sketch.
pub(crate) const SKETCH: usize = 256;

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
    /// The samples of [`recorded_blocks`], one block after another.
    pub regions: Vec<Complex64>,
}

/// Whether two frequencies are one but for rounding.
pub(crate) fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * b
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
    pub settings: Fdm,
    pub plan: Plan,
}

impl<'a> Job<'a> {
    pub fn new(discrete: &'a Discretization, settings: Fdm) -> Job<'a> {
        Job { discrete, settings, plan: Plan::new(discrete) }
    }

    /// The algorithm to try first.
    pub fn algorithm(&self) -> Algorithm {
        let operations = direct::cost(self.discrete.grid(), self.settings.method);
        let direct =
            operations.0 < RESCUE_BYTES && operations.1 < self.plan.cost(self.discrete.excitations().len());
        match self.settings.algorithm {
            Algorithm::Automatic if direct => Algorithm::Direct,
            Algorithm::Automatic => Algorithm::Preconditioned,
            chosen => chosen,
        }
    }

    /// The residual to reach. Unless one was chosen it falls for a structure that is small beside the
    /// wavelength, whose displacement currents are only k₀² Δ L of the terms that make up ‖B‖.
    pub fn tolerance(&self, frequency: f64) -> f64 {
        let (grid, k0) = (self.discrete.grid(), hertzian_core::constants::wavenumber(frequency));
        let cell = Axis::ALL.map(|axis| grid.lines(axis).min_width()).into_iter().fold(f64::MAX, f64::min);
        let automatic = 1e-4 * k0 * k0 * cell * grid.bounds().size().max();
        self.settings.tolerance.unwrap_or(automatic.clamp(1e-10, 1e-6))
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
        let Fdm { algorithm, iteration_limit, method, .. } = self.settings;
        algorithm == Algorithm::Automatic
            && iteration_limit.is_none()
            && direct::cost(self.discrete.grid(), method).0 < RESCUE_BYTES
    }

    fn solve_fast(
        &self,
        equations: &Equations,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Answer>, FdmError> {
        let mut solver = Fast::new(equations, &self.plan)?;
        let (tolerance, limit) =
            (self.tolerance(equations.frequency), self.settings.iteration_limit.unwrap_or(10_000));
        self.each_excitation(equations, observer, |excitation, observer| {
            solver.solve(excitation, tolerance, limit, observer)
        })
    }

    fn solve_assembled(
        &self,
        equations: &Equations,
        direct: bool,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Answer>, FdmError> {
        let system = System::new(self.discrete, equations.method, equations.frequency)?;
        let (open, mut factors) = (system.matrix(), None);
        let cg = Cg::new().with_tolerance(self.tolerance(equations.frequency));
        let cg = self
            .settings
            .iteration_limit
            .or(direct.then_some(50))
            .map_or(cg, |limit| cg.with_iteration_limit(limit));
        self.each_excitation(equations, observer, |excitation, observer| {
            let (mut b, mut x) = (system.sources(excitation), zeros(open.rows()));
            let matrix = symmetrize(&open, &mut b, &system.known(excitation))?;
            if direct && factors.is_none() {
                factors = Some(Factorization::new(&matrix)?);
            }
            let done = if let Some(factors) = &factors {
                x = factors.solve(&b)?;
                cg.solve_observed(&matrix, factors, &b, &mut x, observer)?
            } else {
                cg.solve_observed(&matrix, &Identity, &b, &mut x, observer)?
            };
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
                progress.run = run;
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
        let blocks = recorded_blocks(self.discrete, equations.frequency);
        let regions = blocks
            .flat_map(|(component, block)| block.indices().map(move |index| component.at(index)))
            .map(field);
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
