//! The solver and its settings.

use std::time::Instant;

use hertzian_core::{Complex64, Observer, Solution, Solver};
use hertzian_model::discrete::Discretization;
use hertzian_model::{Fault, Model, PartKind};

use crate::equations::check_linear;
use crate::frequency::Job;
use crate::relay::{self, Keeper};
use crate::sweep::Sweeper;
use crate::{Checkpoint, FdmError, Method, direct, fast};

/// How the equations of one frequency are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Whichever of the next two promises to be faster. If the iteration fails within the default limit and
    /// the grid is small, the direct solve takes over.
    #[default]
    Automatic,
    /// Matrix-free CG, preconditioned by the exact inverse of the empty grid. The EH method's H is eliminated
    /// exactly beforehand.
    Preconditioned,
    /// Sparse LU factors, shared by all ports. Their size grows quickly with the grid's.
    Direct,
    /// CG on the assembled matrix with no preconditioner, as the *EEM-FDM theory manual* has it. It is slow,
    /// and with a PML seldom converges.
    Plain,
}

/// Which frequencies of a sweep are solved. Field frequencies always are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sweep {
    /// As few as will do. The rest come from a rational interpolant of the solved fields, once that has
    /// foretold two further solves, made where it was most in doubt, to the
    /// [sweep tolerance](Fdm::with_sweep_tolerance).
    #[default]
    Adaptive,
    /// All of them.
    Every,
}

/// The frequency-domain solver.
///
/// A model's waveform, stop rule and time step belong to the time domain and play no part here.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fdm {
    pub(crate) method: Method,
    pub(crate) algorithm: Algorithm,
    pub(crate) sweep: Sweep,
    pub(crate) tolerance: Option<f64>,
    pub(crate) sweep_tolerance: f64,
    pub(crate) iteration_limit: Option<u64>,
    threads: usize,
}

impl Default for Fdm {
    fn default() -> Fdm {
        Fdm {
            method: Method::default(),
            algorithm: Algorithm::default(),
            sweep: Sweep::default(),
            tolerance: None,
            sweep_tolerance: 1e-3,
            iteration_limit: None,
            threads: 0,
        }
    }
}

impl Fdm {
    /// The most threads that may be asked for.
    const MAX_THREADS: usize = 1024;

    /// The E method with the default settings.
    pub fn new() -> Fdm {
        Fdm::default()
    }

    /// Sets which fields are the unknowns.
    #[must_use]
    pub fn with_method(self, method: Method) -> Fdm {
        Fdm { method, ..self }
    }

    /// Sets how each frequency is solved.
    #[must_use]
    pub fn with_algorithm(self, algorithm: Algorithm) -> Fdm {
        Fdm { algorithm, ..self }
    }

    /// Sets which frequencies of a sweep are solved.
    #[must_use]
    pub fn with_sweep(self, sweep: Sweep) -> Fdm {
        Fdm { sweep, ..self }
    }

    /// Sets the relative residual to reach. By default it is 10⁻⁶, and down to 10⁻¹⁰ for a structure that is
    /// very small beside the wavelength.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Fdm {
        Fdm { tolerance: Some(tolerance), ..self }
    }

    /// Sets the relative error within which an adaptive sweep must foretell its checks. The default is 10⁻³.
    #[must_use]
    pub fn with_sweep_tolerance(self, sweep_tolerance: f64) -> Fdm {
        Fdm { sweep_tolerance, ..self }
    }

    /// Sets the most iterations for one excitation at one frequency. The default is 10,000, or 200,000 for
    /// [`Algorithm::Plain`].
    #[must_use]
    pub fn with_iteration_limit(self, limit: u64) -> Fdm {
        Fdm { iteration_limit: Some(limit), ..self }
    }

    /// Sets the number of threads. Zero, the default, is one for each core.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Fdm {
        Fdm { threads, ..self }
    }

    /// An estimate of the most bytes that solving a discretisation takes.
    pub fn memory(&self, discrete: &Discretization) -> u64 {
        let (job, grid) = (Job::new(discrete, *self), discrete.grid());
        let assembled = grid.node_count() as f64 * if self.method == Method::E { 2600.0 } else { 2700.0 };
        let solver = match job.algorithm() {
            Algorithm::Direct => assembled + direct::cost(grid, self.method).0,
            Algorithm::Plain => assembled,
            _ => fast::memory(&job.plan),
        };
        let samples: u64 = discrete.regions().iter().map(|region| region.sample_count()).sum();
        let values =
            samples as f64 * (discrete.field_frequencies().len() * discrete.excitations().len()) as f64;
        (solver + 2.0 * values * size_of::<Complex64>() as f64) as u64
    }

    /// Solves a model that is already on its grid.
    ///
    /// # Errors
    /// A setting is out of range; the model has no source or frequency, a nonlinear element or an initial
    /// field; a frequency cannot be solved; or the observer cancels.
    pub fn solve_discretized(
        &self,
        discrete: &Discretization,
        observer: &mut dyn Observer,
    ) -> Result<Solution, FdmError> {
        self.run(discrete, observer, None, &mut drop)
    }

    /// Solves a model so that the work can be stopped and taken up again.
    ///
    /// `keep` is given a checkpoint as each frequency is finished. Frequencies among `finished` are not solved
    /// again, unless they were solved to a coarser tolerance, and the solution is that of an unbroken sweep.
    /// Start with no checkpoints.
    ///
    /// # Errors
    /// As for [`Fdm::solve_discretized`], or a checkpoint is damaged or belongs to another model or method.
    pub fn resume(
        &self,
        discrete: &Discretization,
        observer: &mut dyn Observer,
        finished: Vec<Checkpoint>,
        mut keep: impl FnMut(Checkpoint),
    ) -> Result<Solution, FdmError> {
        self.run(discrete, observer, Some(finished), &mut keep)
    }

    fn run(
        &self,
        discrete: &Discretization,
        observer: &mut dyn Observer,
        finished: Option<Vec<Checkpoint>>,
        keep: Keeper,
    ) -> Result<Solution, FdmError> {
        self.check(discrete)?;
        let start = Instant::now();
        let mut solution = relay::run(self.threads, observer, keep, |relay| {
            Sweeper::new(&Job::new(discrete, *self), relay, finished)?.run()
        })?;
        solution.statistics.solve_seconds = start.elapsed().as_secs_f64();
        Ok(solution)
    }

    fn check(&self, discrete: &Discretization) -> Result<(), FdmError> {
        let require = |ok: bool, quantity, value, expected| {
            if ok { Ok(()) } else { Err(FdmError::Setting { quantity, value, expected }) }
        };
        let fraction =
            |quantity, value: f64| require(value > 0.0 && value < 1.0, quantity, value, "between 0 and 1");
        self.tolerance.map_or(Ok(()), |tolerance| fraction("the tolerance", tolerance))?;
        fraction("the sweep tolerance", self.sweep_tolerance)?;
        require(self.iteration_limit != Some(0), "the iteration limit", 0.0, "at least 1")?;
        require(
            self.threads <= Self::MAX_THREADS,
            "the number of threads",
            self.threads as f64,
            "at most 1024",
        )?;
        check_linear(discrete)?;
        discrete.require_source()?;
        if discrete.model().resonances.is_some() {
            let reason = "resonances are found in time signals, which a frequency-domain solver does not have; \
                          remove the search or solve in the time domain";
            return Err(PartKind::Resonances.part().fault(Fault::Conflict(reason.into())).into());
        }
        if discrete.frequencies().is_empty() {
            let reason = "a frequency-domain solver needs a sweep or field frequencies; give some";
            return Err(PartKind::Sweep.part().fault(Fault::Missing(reason)).into());
        }
        Ok(())
    }

    pub(crate) fn label(&self) -> &'static str {
        match self.method {
            Method::E => "fdm",
            Method::Eh => "fdm-eh",
        }
    }
}

impl Solver for Fdm {
    type Problem = Model;
    type Solution = Solution;
    type Error = FdmError;

    fn name(&self) -> &'static str {
        self.label()
    }

    fn solve_observed(&self, model: &Model, observer: &mut dyn Observer) -> Result<Solution, FdmError> {
        self.solve_discretized(&model.discretize()?, observer)
    }
}
