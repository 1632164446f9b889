//! The solver and its settings.

use std::sync::Arc;
use std::time::Instant;

use hertzian_core::checkpoint::Fingerprint;
use hertzian_core::team::{Solo, Team};
use hertzian_core::{Observer, Silent, Solution, Solver, require_memory, require_memory_together};
use hertzian_model::discrete::{Capabilities, Discretization, Feature, Resumption};
use hertzian_model::{Fault, Model, PartKind};

use crate::error::require;
use crate::job::{Job, check_resolvable};
use crate::rounds::{Rank, Rounds};
use crate::sweep::Sweeper;
use crate::{FdmError, Method, checkpoint, relay};

/// The bytes for each node of the grid that no solve can do without.
const LEAST_MEMORY: u64 = 400;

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
    pub(crate) threads: usize,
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
    /// What the solver can do, by either method.
    pub const CAPABILITIES: Capabilities = Capabilities::new(
        "fdm",
        &[
            Feature::Pml,
            Feature::AbsorbingWall,
            Feature::PeriodicWall,
            Feature::EdgeCorrection,
            Feature::CutCells,
            Feature::Dispersion,
            Feature::SurfaceImpedance,
            Feature::PlaneWave,
            Feature::Beam,
        ],
    );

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
        Fdm {
            tolerance: Some(tolerance),
            ..self
        }
    }

    /// Sets the relative error within which an adaptive sweep must foretell its checks. The default is 10⁻³.
    #[must_use]
    pub fn with_sweep_tolerance(self, sweep_tolerance: f64) -> Fdm {
        Fdm {
            sweep_tolerance,
            ..self
        }
    }

    /// Sets the most iterations for one excitation at one frequency, in place of [`Model::max_iterations`].
    /// Without either it is 10,000, or 200,000 for [`Algorithm::Plain`].
    #[must_use]
    pub fn with_max_iterations(self, limit: u64) -> Fdm {
        Fdm {
            max_iterations: Some(limit),
            ..self
        }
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
        self.discretize_resuming(model, &mut Silent)
    }

    /// [`Fdm::discretize`] for a job that may resume. If the observer keeps a checkpoint, the grid and media are
    /// those that it was saved with.
    ///
    /// # Errors
    /// As for [`Fdm::discretize`], or the checkpoint is unreadable.
    pub fn discretize_resuming(
        &self,
        model: &Model,
        observer: &mut dyn Observer,
    ) -> Result<Arc<Discretization>, FdmError> {
        self.discretize_for(model, &checkpoint::resumption(&Solo, observer)?)
    }

    fn discretize_for(
        &self,
        model: &Model,
        resumption: &Resumption,
    ) -> Result<Arc<Discretization>, FdmError> {
        let discrete = resumption.discretize::<FdmError>(&Solo, model, |model| {
            require_memory(least_memory(model)?)?;
            Ok(model.discretize()?)
        })?;
        self.check(&discrete)?;
        Ok(Arc::new(discrete))
    }

    /// An estimate of the most memory that solving a discretised model takes, in bytes.
    pub fn memory(&self, discrete: &Discretization) -> u64 {
        Job::new(discrete, self).memory()
    }

    /// Solves a model that is already discretised.
    ///
    /// If the observer has a [keeper](Observer::keeper), the finished frequencies are saved whenever that is due,
    /// and before a cancellation or a failure is returned. Those that the keeper holds are not solved again,
    /// unless their tolerance was coarser, and the solution is that of an unbroken sweep, on the grid of the
    /// checkpoint.
    ///
    /// # Errors
    /// As for [`Fdm::discretize`], or the model has no source, a frequency cannot be solved, the checkpoint
    /// belongs to another job, or the observer cancels.
    pub fn solve_discretized(
        &self,
        discrete: &Discretization,
        observer: &mut dyn Observer,
    ) -> Result<Solution, FdmError> {
        if !discrete.is_resumed() {
            let resumption = checkpoint::resumption(&Solo, observer)?;
            if !resumption.is_empty() {
                let saved = self.discretize_for(discrete.model(), &resumption)?;
                return self.solve_discretized(&saved, observer);
            }
        }
        Ok(self.run(&Solo, discrete, observer)?.unwrap_or_default())
    }

    /// Solves a model with the other ranks of a team, which all call this with the same model and settings. Each
    /// holds the whole grid and solves its share of the frequencies. The root gets the solution, and only its
    /// keeper is used.
    ///
    /// An adaptive sweep solves as many frequencies at a time as there are ranks, so its result depends on
    /// their number, within the [sweep tolerance](Fdm::with_sweep_tolerance). That of [`Sweep::Every`] does not.
    ///
    /// # Errors
    /// As for [`Fdm::solve_discretized`]. If one rank fails, all do.
    pub fn solve_together(
        &self,
        team: &dyn Team,
        model: &Model,
        observer: &mut dyn Observer,
    ) -> Result<Option<Solution>, FdmError> {
        let settings = Fdm {
            threads: 0,
            ..self.clone()
        };
        let prints = team.collect(
            &Fingerprint::default()
                .text(&format!("{settings:?} {model:?}"))
                .value(),
        );
        if prints.iter().any(|&print| print != prints[0]) {
            let fault = Fault::Conflict("the ranks differ in their model or settings".into());
            return Err(PartKind::Model.part().fault(fault).into());
        }
        let resumption = checkpoint::resumption(team, observer)?;
        if resumption.is_empty() {
            require_memory_together(team, least_memory(model)?)?;
        }
        let discrete = team.agree(self.discretize_for(model, &resumption))?;
        self.run(team, &discrete, observer)
    }

    fn run(
        &self,
        team: &dyn Team,
        discrete: &Discretization,
        observer: &mut dyn Observer,
    ) -> Result<Option<Solution>, FdmError> {
        self.check(discrete)?;
        discrete.require_source()?;
        let (start, job, pool) = (
            Instant::now(),
            Job::new(discrete, self),
            team.agree(relay::pool(self.threads))?,
        );
        require_memory_together(team, job.memory_bound())
            .or_else(|_| require_memory_together(team, pool.install(|| job.memory())))?;
        let mut rank = Rank {
            job: &job,
            team,
            pool: &pool,
            observer,
        };
        if team.rank() > 0 {
            return team.agree(rank.serve()).map(|()| None);
        }
        let outcome = Rounds::new(&mut rank).and_then(|rounds| Sweeper::new(&job, rounds).run());
        rank.deal(&[]);
        let mut solution = team.agree(outcome)?;
        solution.statistics.solve_seconds = start.elapsed().as_secs_f64();
        Ok(Some(solution))
    }

    fn check(&self, discrete: &Discretization) -> Result<(), FdmError> {
        let fraction = |quantity, value: f64| {
            require(
                value > 0.0 && value < 1.0,
                quantity,
                value,
                "between 0 and 1",
            )
        };
        self.tolerance
            .map_or(Ok(()), |tolerance| fraction("the tolerance", tolerance))?;
        fraction("the sweep tolerance", self.sweep_tolerance)?;
        require(
            self.max_iterations != Some(0),
            "the iteration limit",
            0.0,
            "at least 1",
        )?;
        Self::CAPABILITIES.require(discrete.needs())?;
        let reason = "a frequency-domain solver needs a sweep or field frequencies; give some";
        let missing = || PartKind::Sweep.part().fault(Fault::Missing(reason));
        check_resolvable(
            discrete.grid(),
            *discrete.frequencies().first().ok_or_else(missing)?,
        )
    }

    pub(crate) fn label(&self) -> &'static str {
        match self.method {
            Method::E => "fdm",
            Method::Eh => "fdm-eh",
        }
    }
}

fn least_memory(model: &Model) -> Result<u64, FdmError> {
    Ok(model.grid()?.node_count().saturating_mul(LEAST_MEMORY))
}

impl Solver for Fdm {
    type Problem = Model;
    type Solution = Solution;
    type Error = FdmError;

    fn name(&self) -> &'static str {
        self.label()
    }

    fn solve_observed(
        &self,
        model: &Model,
        observer: &mut dyn Observer,
    ) -> Result<Solution, FdmError> {
        self.solve_discretized(&*self.discretize_resuming(model, observer)?, observer)
    }
}
