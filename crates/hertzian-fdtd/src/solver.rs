//! The solver and its settings.

use std::num::NonZeroUsize;
use std::sync::Arc;

use hertzian_core::checkpoint::Fingerprint;
use hertzian_core::team::{Solo, Team};
use hertzian_core::{
    Observer, Precision, Silent, Solution, Solver, require_memory, require_memory_together,
};
use hertzian_kernel::pulp::Arch;
use hertzian_model::discrete::{Capabilities, Discretization, Feature, Resumption, Run};
use hertzian_model::{Fault, Grid, Model, PartKind};

use crate::engine::Marcher;
use crate::plain::Plain;
use crate::split::{Cutting, Split, row_efficiency};
use crate::tiled::{self, Tiled, Tuning};
use crate::{FdtdError, Simulation};

/// The code that advances the fields. All give the same fields up to rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Tiled in space and time, threaded, and with the widest vectors that the processor has.
    #[default]
    Tuned,
    /// The same without vector instructions.
    Scalar,
    /// One sample at a time in double precision: slow, and plainly right.
    Plain,
}

/// The FDTD solver. Its results do not depend on the number of threads, to the last bit.
#[derive(Clone, Debug, Default)]
pub struct Fdtd {
    precision: Precision,
    threads: Option<NonZeroUsize>,
    engine: Engine,
    split: Split,
    /// The width and depth of tiles, for tests.
    pub(crate) tile: Option<[usize; 2]>,
}

impl Fdtd {
    /// What the solver can do.
    pub const CAPABILITIES: Capabilities = Capabilities::new(
        "fdtd",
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
            Feature::NonlinearElement,
            Feature::InitialField,
            Feature::TimeSignals,
            Feature::Slab,
        ],
    );

    /// The tuned engine in single precision, on every core.
    pub fn new() -> Fdtd {
        Fdtd::default()
    }

    /// Sets the precision of the fields.
    #[must_use]
    pub fn with_precision(self, precision: Precision) -> Fdtd {
        Fdtd { precision, ..self }
    }

    /// Sets the most threads that step the fields. 0 means one for each core.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Fdtd {
        Fdtd {
            threads: NonZeroUsize::new(threads),
            ..self
        }
    }

    /// Sets the engine.
    #[must_use]
    pub fn with_engine(self, engine: Engine) -> Fdtd {
        Fdtd { engine, ..self }
    }

    /// Sets what the ranks of a team divide among them.
    #[must_use]
    pub fn with_split(self, split: Split) -> Fdtd {
        Fdtd { split, ..self }
    }

    /// The name of the instruction set that the engine will use on this processor.
    pub fn instruction_set(&self) -> &'static str {
        hertzian_kernel::instruction_set(self.tuning().arch)
    }

    /// Discretises a model, unless its fields alone would not fit in memory.
    ///
    /// # Errors
    /// The model is at fault or is too large.
    pub fn discretize(&self, model: &Model) -> Result<Arc<Discretization>, FdtdError> {
        self.discretize_resuming(model, &mut Silent)
    }

    /// [`Fdtd::discretize`] for a job that may resume. If the observer keeps a checkpoint, the grid and media are
    /// those that it was saved with.
    ///
    /// # Errors
    /// As for [`Fdtd::discretize`], or the checkpoint is unreadable.
    pub fn discretize_resuming(
        &self,
        model: &Model,
        observer: &mut dyn Observer,
    ) -> Result<Arc<Discretization>, FdtdError> {
        self.discretize_for(model, &Resumption::in_time(&Solo, observer)?)
    }

    fn discretize_for(
        &self,
        model: &Model,
        resumption: &Resumption,
    ) -> Result<Arc<Discretization>, FdtdError> {
        let discrete = resumption.discretize::<FdtdError>(&Solo, model, |model| {
            require_memory(model.grid()?.node_count().saturating_mul(6 * self.bytes()))?;
            Ok(model.discretize()?)
        })?;
        Self::CAPABILITIES.require(discrete.needs())?;
        Ok(Arc::new(discrete))
    }

    /// An estimate of the most memory that solving a discretised model takes, in bytes.
    pub fn memory(&self, discrete: &Discretization) -> u64 {
        match self.engine {
            Engine::Plain => 400 * discrete.grid().node_count() + discrete.result_bytes(),
            _ => tiled::memory(discrete, self.bytes(), self.tuning().arch),
        }
    }

    /// Solves a model that is already discretised. A job that resumes does so on the grid of its checkpoint.
    ///
    /// # Errors
    /// As for [`Solver::solve_observed`].
    pub fn solve_discretized(
        &self,
        discrete: &Arc<Discretization>,
        observer: &mut dyn Observer,
    ) -> Result<Solution, FdtdError> {
        if !discrete.is_resumed() {
            let resumption = Resumption::in_time(&Solo, observer)?;
            if !resumption.is_empty() {
                let saved = self.discretize_for(discrete.model(), &resumption)?;
                return self.solve_discretized(&saved, observer);
            }
        }
        let step = discrete.time_step(discrete.stability_limit())?;
        require_memory(self.memory(discrete))?;
        discrete.solve_in_time(self.name(), step, observer, |run| {
            self.simulation(discrete, run)
        })
    }

    /// Solves a model on the ranks of a team, which call this together with equal models and settings. The root
    /// gets the solution: its fields are those of one process to the last bit, and sums over them differ by
    /// rounding. Any rank's observer may cancel; checkpoints go to the root's.
    ///
    /// ```
    /// use hertzian_fdtd::core::{Silent, team::on_threads};
    /// use hertzian_fdtd::model::{Axis, Feed, Gap, Model, StopRule};
    ///
    /// let model = Model::new().with_feed(Feed::new(Gap::edge(Axis::Z, [0.0; 3]))).with_sweep([1e9]);
    /// let model = model.with_stop(StopRule::steps(50));
    /// // With MPI, the team is `hertzian::Mpi::new(&communicator)`.
    /// let solved = on_threads(2, |team| hertzian_fdtd::Fdtd::new().solve_together(team, &model, &mut Silent));
    /// assert!(matches!(solved[..], [Ok(Some(_)), Ok(None)]));
    /// ```
    ///
    /// # Errors
    /// As for [`Solver::solve_observed`]. If one rank fails, all do.
    pub fn solve_together(
        &self,
        team: &dyn Team,
        model: &Model,
        observer: &mut dyn Observer,
    ) -> Result<Option<Solution>, FdtdError> {
        let mut print = Fingerprint::default();
        print.text(&format!(
            "{model:?} {:?}",
            (
                self.precision,
                self.engine,
                self.split,
                self.instruction_set()
            )
        ));
        if team
            .collect(&print.value())
            .iter()
            .any(|&other| other != print.value())
        {
            let reason = "the ranks differ in their model, settings or instruction set";
            return Err(PartKind::Model
                .part()
                .fault(Fault::Conflict(reason.into()))
                .into());
        }
        let resumption = Resumption::in_time(team, observer)?;
        let fresh = |model: &Model| self.discretize_share(team, model);
        let discrete = Arc::new(resumption.discretize(team, model, fresh)?);
        let step = discrete.time_step(discrete.stability_limit())?;
        require_memory_together(team, self.memory(&discrete))?;
        discrete.solve_in_team(team, self.name(), step, observer, |run| {
            self.simulation(&discrete, run)
        })
    }

    /// This rank's slab, or the whole grid if the ranks divide the ports.
    fn discretize_share(
        &self,
        team: &dyn Team,
        model: &Model,
    ) -> Result<Discretization, FdtdError> {
        let grid = model.grid()?;
        let fields = grid.node_count().saturating_mul(6 * self.bytes());
        if let Some(cutting) = self.cutting(team, model, &grid, fields) {
            require_memory_together(team, fields / team.size() as u64)?;
            Ok(model.discretize_slab(team, cutting.slab(team.rank()))?)
        } else {
            require_memory_together(team, fields)?;
            Ok(model.discretize()?)
        }
    }

    /// How to cut the grid, unless it is better to deal out the ports.
    fn cutting(&self, team: &dyn Team, model: &Model, grid: &Grid, fields: u64) -> Option<Cutting> {
        let (ranks, runs) = (team.size(), model.ports.len().max(1));
        if ranks == 1 || self.engine == Engine::Plain || self.split == Split::Ports {
            return None;
        }
        let cutting = Cutting::best(grid, &model.boundary, ranks)?;
        let busy = runs as f64 / runs.next_multiple_of(ranks) as f64;
        let dealt = busy * row_efficiency(grid.cells().into_iter().max()?);
        // The PML, poles and monitors seldom double the fields.
        let fits = require_memory_together(team, fields.saturating_mul(2)).is_ok();
        (self.split == Split::Grid || !fits || cutting.efficiency > dealt).then_some(cutting)
    }

    /// The fields of a model at time zero, for a loop of your own. The model needs no source. Of several ports,
    /// the first is driven.
    ///
    /// # Errors
    /// The model is at fault or is too large.
    pub fn start(&self, model: &Model) -> Result<Simulation, FdtdError> {
        self.start_excitation(&self.discretize(model)?, 0)
    }

    /// The fields at time zero under one of a discretised model's excitations.
    ///
    /// # Errors
    /// There is no such excitation, or the time step or the memory needed is too large.
    pub fn start_excitation(
        &self,
        discrete: &Arc<Discretization>,
        excitation: usize,
    ) -> Result<Simulation, FdtdError> {
        let missing = || {
            PartKind::Port
                .nth(excitation, "")
                .fault(Fault::Missing("there is no such port to drive"))
        };
        let excitation = discrete.excitations().get(excitation).ok_or_else(missing)?;
        require_memory(self.memory(discrete))?;
        self.simulation(
            discrete,
            &discrete.run(excitation, discrete.time_step(discrete.stability_limit())?),
        )
    }

    fn simulation(
        &self,
        discrete: &Arc<Discretization>,
        run: &Run,
    ) -> Result<Simulation, FdtdError> {
        Self::CAPABILITIES.require(discrete.needs())?;
        let (shared, step, run) = (discrete.clone(), run.time_step(), run.clone());
        let marcher: Box<dyn Marcher> = match (self.engine, self.precision) {
            (Engine::Plain, _) => Box::new(Plain::new(shared, run)),
            (_, Precision::Single) => Box::new(Tiled::<f32>::new(shared, run, self.tuning())?),
            (_, _) => Box::new(Tiled::<f64>::new(shared, run, self.tuning())?),
        };
        Ok(Simulation::new(discrete.clone(), marcher, step))
    }

    fn bytes(&self) -> u64 {
        if self.precision == Precision::Single {
            4
        } else {
            8
        }
    }

    fn tuning(&self) -> Tuning {
        let threads = self
            .threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get);
        Tuning {
            arch: if self.engine == Engine::Tuned {
                Arch::new()
            } else {
                Arch::Scalar
            },
            threads,
            tile: self.tile,
        }
    }
}

impl Solver for Fdtd {
    type Problem = Model;
    type Solution = Solution;
    type Error = FdtdError;

    fn name(&self) -> &'static str {
        "fdtd"
    }

    fn solve_observed(
        &self,
        model: &Model,
        observer: &mut dyn Observer,
    ) -> Result<Solution, FdtdError> {
        self.solve_discretized(&self.discretize_resuming(model, observer)?, observer)
    }
}
