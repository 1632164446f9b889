//! The solver and its settings.

use std::sync::Arc;
use std::time::Instant;

use hertzian_core::{Observer, Solution, Solver, require_memory};
use hertzian_model::discrete::Discretization;
use hertzian_model::{Fault, Model, PartKind};

use crate::equations::check_linear;
use crate::error::{check_frequency, require};
use crate::fingerprint::Fingerprint;
use crate::frequency::{Job, check_resolvable};
use crate::relay::{self, Keeper};
use crate::sweep::Sweeper;
use crate::{Checkpoint, FdmError, Method};

/// The bytes for each node of the grid that no solve can do without.
const LEAST_MEMORY: u64 = 300;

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
#[derive(Clone, Debug)]
pub struct Fdm {
    pub(crate) method: Method,
    pub(crate) algorithm: Algorithm,
    pub(crate) sweep: Sweep,
    pub(crate) tolerance: Option<f64>,
    pub(crate) sweep_tolerance: f64,
    pub(crate) max_iterations: Option<u64>,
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
            max_iterations: None,
            threads: 0,
        }
    }
}

impl Fdm {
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

    /// Sets the relative residual to reach, in place of [`Model::residual`]. Without either it is 10⁻⁶, and
    /// for a structure that is small beside the wavelength as much less as is needed and rounding allows.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Fdm {
        Fdm { tolerance: Some(tolerance), ..self }
    }

    /// Sets the relative error within which an adaptive sweep must foretell its checks. The default is 10⁻³.
    #[must_use]
    pub fn with_sweep_tolerance(self, sweep_tolerance: f64) -> Fdm {
        Fdm { sweep_tolerance, ..self }
    }

    /// Sets the most iterations for one excitation at one frequency, in place of [`Model::max_iterations`].
    /// Without either it is 10,000, or 200,000 for [`Algorithm::Plain`].
    #[must_use]
    pub fn with_max_iterations(self, limit: u64) -> Fdm {
        Fdm { max_iterations: Some(limit), ..self }
    }

    /// Sets the most threads to use. 0, the default, means one for each core.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Fdm {
        Fdm { threads, ..self }
    }

    /// Discretises a model, unless its vectors alone would not fit in memory.
    ///
    /// # Errors
    /// A setting is out of range, or the model is at fault, is too large, or has a part that belongs to the
    /// time domain.
    pub fn discretize(&self, model: &Model) -> Result<Arc<Discretization>, FdmError> {
        require_memory(model.grid()?.node_count().saturating_mul(LEAST_MEMORY))?;
        let discrete = model.discretize()?;
        self.check(&discrete)?;
        Ok(Arc::new(discrete))
    }

    /// An estimate of the most memory that solving a discretised model takes, in bytes.
    pub fn memory(&self, discrete: &Discretization) -> u64 {
        Job::new(discrete, self).memory()
    }

    /// Solves a model that is already on its grid.
    ///
    /// # Errors
    /// A setting is out of range; the model has no source or frequency, a nonlinear element or an initial
    /// field, or does not fit in memory; a frequency cannot be solved; or the observer cancels.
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
    /// As for [`Fdm::solve_discretized`], or a checkpoint belongs to another model or method.
    pub fn resume(
        &self,
        discrete: &Discretization,
        observer: &mut dyn Observer,
        finished: Vec<Checkpoint>,
        mut keep: impl FnMut(Checkpoint),
    ) -> Result<Solution, FdmError> {
        self.run(discrete, observer, Some(finished), &mut keep)
    }

    /// Solves one frequency in hertz, for all excitations. Threads or processes can so share out the
    /// [frequencies](Discretization::frequencies) of a model, and pool their checkpoints in [`Fdm::resume`].
    ///
    /// # Errors
    /// As for [`Fdm::solve_discretized`], or the frequency is not positive.
    pub fn solve_frequency(
        &self,
        discrete: &Discretization,
        frequency: f64,
        observer: &mut dyn Observer,
    ) -> Result<Checkpoint, FdmError> {
        check_frequency(frequency).and(check_resolvable(discrete.grid(), frequency))?;
        let job = self.job(discrete)?;
        let answers = relay::run(self.threads, observer, &mut drop, |relay| job.solve(frequency, relay))?;
        Ok(Checkpoint::new(Fingerprint::new(discrete, self.method), frequency, answers))
    }

    fn run(
        &self,
        discrete: &Discretization,
        observer: &mut dyn Observer,
        finished: Option<Vec<Checkpoint>>,
        keep: Keeper,
    ) -> Result<Solution, FdmError> {
        let (start, job) = (Instant::now(), self.job(discrete)?);
        let mut solution =
            relay::run(self.threads, observer, keep, |relay| Sweeper::new(&job, relay, finished)?.run())?;
        solution.statistics.solve_seconds = start.elapsed().as_secs_f64();
        Ok(solution)
    }

    /// The job, if it can be done.
    fn job<'a>(&'a self, discrete: &'a Discretization) -> Result<Job<'a>, FdmError> {
        self.check(discrete)?;
        discrete.require_source()?;
        let job = Job::new(discrete, self);
        job.require_memory()?;
        Ok(job)
    }

    fn check(&self, discrete: &Discretization) -> Result<(), FdmError> {
        let fraction =
            |quantity, value: f64| require(value > 0.0 && value < 1.0, quantity, value, "between 0 and 1");
        self.tolerance.map_or(Ok(()), |tolerance| fraction("the tolerance", tolerance))?;
        fraction("the sweep tolerance", self.sweep_tolerance)?;
        require(self.max_iterations != Some(0), "the iteration limit", 0.0, "at least 1")?;
        check_linear(discrete)?;
        if discrete.model().resonances.is_some() {
            let reason = "resonances are found in time signals, which a frequency-domain solver does not have; \
                          remove the search or solve in the time domain";
            return Err(PartKind::Resonances.part().fault(Fault::Conflict(reason.into())).into());
        }
        let reason = "a frequency-domain solver needs a sweep or field frequencies; give some";
        let missing = || PartKind::Sweep.part().fault(Fault::Missing(reason));
        check_resolvable(discrete.grid(), *discrete.frequencies().first().ok_or_else(missing)?)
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
        self.solve_discretized(&*self.discretize(model)?, observer)
    }
}
