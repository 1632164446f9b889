//! What the two solvers share: their settings, and the way from a model to a solution.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Instant;

use hertzian_core::checkpoint::Fingerprint;
use hertzian_core::team::{Solo, Team};
use hertzian_core::{Observer, Precision, Solution, require_memory, require_memory_together};
use hertzian_kernel::lanes;
use hertzian_kernel::pulp::Arch;
use hertzian_model::discrete::{Discretization, Recorder, Resumption};
use hertzian_model::{Fault, Model, PartKind, TimeStep};

use crate::TlmError;
use crate::adapt::{adapt, require_supported, staircase_warning};
use crate::engine::{Design, Machine, Tuning, design};
use crate::layout::{Layout, Method};
use crate::network::Network;
use crate::scn::CondensedNetwork;
use crate::snm::SpatialNetwork;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub method: Method,
    pub precision: Precision,
    pub threads: Option<NonZeroUsize>,
    pub arch: Arch,
    pub tile: Option<[usize; 2]>,
}

/// What a solver would do with a discretised model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The step, s.
    pub time_step: f64,
    /// The most memory that solving takes, in bytes.
    pub memory: u64,
    /// What the method makes of parts that it cannot take as they are. These come on top of
    /// [`Discretization::warnings`], and are among those of the solution.
    pub warnings: Vec<String>,
}

impl Settings {
    pub fn new(method: Method) -> Settings {
        Settings {
            method,
            precision: Precision::default(),
            threads: None,
            arch: Arch::new(),
            tile: None,
        }
    }

    fn is_single(&self) -> bool {
        self.precision == Precision::Single
    }

    fn lanes(&self) -> usize {
        if self.is_single() {
            lanes::<f32>(self.arch)
        } else {
            lanes::<f64>(self.arch)
        }
    }

    pub fn discretize(
        &self,
        model: &Model,
        resumption: &Resumption,
    ) -> Result<Arc<Discretization>, TlmError> {
        let model = adapt(self.method, &resumption.with_rules(model))?;
        let discrete = resumption.discretize::<TlmError>(&Solo, &model, |model| {
            let cells = model.grid()?.cells();
            let waves = Layout::new(self.method, cells, model.boundary, self.lanes()).len();
            require_memory((waves as u64).saturating_mul(if self.is_single() { 4 } else { 8 }))?;
            Ok(model.discretize()?)
        })?;
        Ok(Arc::new(discrete))
    }

    /// The discretisation of the observer's checkpoint, if there is one, and else the given one.
    pub fn resumed(
        &self,
        discrete: &Arc<Discretization>,
        observer: &mut dyn Observer,
    ) -> Result<Arc<Discretization>, TlmError> {
        if !discrete.is_resumed() {
            let resumption = Resumption::in_time(&Solo, observer)?;
            if !resumption.is_empty() {
                return self.discretize(discrete.model(), &resumption);
            }
        }
        Ok(discrete.clone())
    }

    fn prepare(
        &self,
        discrete: &Arc<Discretization>,
    ) -> Result<(Box<dyn Design>, Estimate), TlmError> {
        require_supported(self.method, discrete.needs())?;
        let network: Arc<dyn Network> = match self.method {
            Method::Spatial => Arc::new(SpatialNetwork::new(discrete.clone(), self.lanes())?),
            Method::Condensed => Arc::new(CondensedNetwork::new(discrete.clone(), self.lanes())?),
        };
        let (time_step, mut warnings) = (
            time_step(discrete, network.step_limit())?,
            network.warnings(),
        );
        warnings.extend(staircase_warning(self.method, discrete.model()));
        let threads = self
            .threads
            .or_else(|| std::thread::available_parallelism().ok());
        let tuning = Tuning {
            arch: self.arch,
            threads: threads.map_or(1, NonZeroUsize::get),
            tile: self.tile,
        };
        let design = if self.is_single() {
            design::<f32>
        } else {
            design::<f64>
        }(network, time_step, tuning);
        let memory = design.bytes();
        Ok((
            design,
            Estimate {
                time_step,
                memory,
                warnings,
            },
        ))
    }

    pub fn estimate(&self, discrete: &Arc<Discretization>) -> Result<Estimate, TlmError> {
        Ok(self.prepare(discrete)?.1)
    }

    pub fn start(
        &self,
        discrete: &Arc<Discretization>,
        excitation: usize,
    ) -> Result<Box<dyn Machine>, TlmError> {
        let missing = || {
            PartKind::Port
                .nth(excitation, "")
                .fault(Fault::Missing("there is no such port to drive"))
        };
        let excitation = discrete.excitations().get(excitation).ok_or_else(missing)?;
        let (design, estimate) = self.prepare(discrete)?;
        require_memory(estimate.memory)?;
        Ok(design.start(&discrete.run(excitation, estimate.time_step))?)
    }

    /// Discretises a model that all the ranks of a team must have alike.
    pub fn discretize_together(
        &self,
        team: &dyn Team,
        model: &Model,
        observer: &mut dyn Observer,
    ) -> Result<Arc<Discretization>, TlmError> {
        let mut print = Fingerprint::default();
        print.text(&format!("{:?} {:?} {model:?}", self.method, self.precision));
        if !team.collect(&print.value()).is_sorted_by(|a, b| a == b) {
            let fault = Fault::Conflict("the ranks differ in their model or settings".into());
            return Err(PartKind::Model.part().fault(fault).into());
        }
        team.agree(self.discretize(model, &Resumption::in_time(team, observer)?))
    }

    pub fn solve<R: Recorder>(
        &self,
        team: &dyn Team,
        discrete: &Arc<Discretization>,
        observer: &mut dyn Observer,
        stepper: fn(Box<dyn Machine>) -> R,
    ) -> Result<Option<Solution>, TlmError> {
        discrete.require_source()?;
        let start = Instant::now();
        let (
            design,
            Estimate {
                time_step,
                memory,
                warnings,
            },
        ) = team.agree(self.prepare(discrete))?;
        require_memory_together(team, memory)?;
        let seconds = start.elapsed().as_secs_f64();
        let build = |run: &_| Ok::<R, TlmError>(stepper(design.start(run)?));
        let solution =
            discrete.solve_in_team(team, self.method.name(), time_step, observer, build)?;
        Ok(solution.map(|mut solution| {
            solution.statistics.setup_seconds += seconds;
            solution.warnings.extend(warnings);
            solution
        }))
    }
}

/// The step that the model asks for. A network needs no margin below its limit.
fn time_step(discrete: &Discretization, limit: f64) -> Result<f64, TlmError> {
    let periodic = discrete
        .waveform()
        .is_some_and(|waveform| waveform.frequency().is_some());
    let full = match discrete.model().time_step {
        TimeStep::Fixed(step) => (step / limit - 1.0).abs() < 1e-12,
        other => other == TimeStep::Courant(1.0),
    };
    Ok(if full && !periodic {
        limit
    } else {
        discrete.time_step(limit)?
    })
}
