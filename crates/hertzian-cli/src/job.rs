//! Driving any three-dimensional solver in the same way.

use std::sync::Arc;

use hertzian_core::team::Team;
use hertzian_core::{Observer, Solution};
use hertzian_fdm::{Fdm, FdmError};
use hertzian_fdtd::{Fdtd, FdtdError};
use hertzian_io::ModelFile;
use hertzian_model::discrete::Discretization;
use hertzian_tlm::{Scn, Snm, TlmError};

use crate::failure::Failure;
use crate::solvers::{Name, Options};

/// A model on its grid, with the solver that will solve it.
pub struct Job<'a> {
    file: &'a ModelFile,
    solver: Solver,
    pub discrete: Arc<Discretization>,
}

pub enum Solver {
    Fdtd(Fdtd),
    Fdm(Fdm),
    Snm(Snm),
    Scn(Scn),
}

/// What a job will take.
pub struct Plan {
    pub time_step: Option<f64>,
    pub memory: u64,
    pub warnings: Vec<String>,
}

/// Evaluates the same expression for whichever solver it is, and explains its error.
macro_rules! with_any {
    ($which:expr, $file:expr, $solver:ident => $call:expr) => {
        match $which {
            Solver::Fdtd($solver) => $call.map_err(|error| error.explain($file)),
            Solver::Fdm($solver) => $call.map_err(|error| error.explain($file)),
            Solver::Snm($solver) => $call.map_err(|error| error.explain($file)),
            Solver::Scn($solver) => $call.map_err(|error| error.explain($file)),
        }
    };
}

impl Solver {
    pub fn new(options: &Options) -> Result<Solver, Failure> {
        let (name, threads, precision) = (
            options.solver.unwrap_or(Name::Fdtd),
            options.threads(),
            options.precision(),
        );
        options.require_own(name)?;
        Ok(match name {
            Name::Fdtd => Solver::Fdtd(options.fdtd()),
            Name::Fdm | Name::FdmEh => Solver::Fdm(options.fdm()),
            Name::Snm => Solver::Snm(Snm::new().with_threads(threads).with_precision(precision)),
            Name::Scn => Solver::Scn(Scn::new().with_threads(threads).with_precision(precision)),
            Name::Fit => return Err(Failure::input(crate::cavity::NOT_AXISYMMETRIC)),
        })
    }

    pub fn discretize(&self, file: &ModelFile) -> Result<Arc<Discretization>, Failure> {
        with_any!(self, file, solver => solver.discretize(file.model()))
    }

    pub fn solve_together(
        &self,
        team: &dyn Team,
        file: &ModelFile,
        observer: &mut dyn Observer,
    ) -> Result<Option<Solution>, Failure> {
        with_any!(self, file, solver => solver.solve_together(team, file.model(), observer))
    }
}

impl<'a> Job<'a> {
    pub fn new(file: &'a ModelFile, options: &Options) -> Result<Job<'a>, Failure> {
        let solver = Solver::new(options)?;
        let discrete = solver.discretize(file)?;
        discrete
            .require_source()
            .map_err(|error| file.locate(&error))?;
        Ok(Job {
            file,
            solver,
            discrete,
        })
    }

    pub fn plan(&self) -> Result<Plan, Failure> {
        let (discrete, file) = (&self.discrete, self.file);
        let estimate = match &self.solver {
            Solver::Fdtd(solver) => {
                let step = discrete
                    .time_step(discrete.stability_limit())
                    .map_err(|error| file.locate(&error))?;
                return Ok(Plan {
                    time_step: Some(step),
                    memory: solver.memory(discrete),
                    warnings: Vec::new(),
                });
            }
            Solver::Fdm(solver) => {
                return Ok(Plan {
                    time_step: None,
                    memory: solver.memory(discrete),
                    warnings: Vec::new(),
                });
            }
            Solver::Snm(solver) => solver.estimate(discrete),
            Solver::Scn(solver) => solver.estimate(discrete),
        };
        let estimate = estimate.map_err(|error| error.explain(file))?;
        Ok(Plan {
            time_step: Some(estimate.time_step),
            memory: estimate.memory,
            warnings: estimate.warnings,
        })
    }

    pub fn solve(&self, observer: &mut dyn Observer) -> Result<Solution, Failure> {
        with_any!(&self.solver, self.file, solver => solver.solve_discretized(&self.discrete, observer))
    }
}

/// A solver's error, which shows the line of the file where the model is at fault.
pub trait Explain {
    fn explain(self, file: &ModelFile) -> Failure;
}

macro_rules! explain {
    ($($error:ident),*) => {$(
        impl Explain for $error {
            fn explain(self, file: &ModelFile) -> Failure {
                match self {
                    $error::Model(error) => file.locate(&error).into(),
                    _ if self.is_input_fault() => Failure::input(self),
                    _ => Failure::run(self),
                }
            }
        }
    )*};
}

explain!(FdtdError, FdmError, TlmError);
