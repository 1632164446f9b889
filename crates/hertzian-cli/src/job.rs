//! Driving any three-dimensional solver in the same way.

use std::sync::Arc;

use hertzian_core::team::Team;
use hertzian_core::{Observer, Silent, Solution};
use hertzian_fdm::{Fdm, FdmError};
use hertzian_fdtd::{Fdtd, FdtdError};
use hertzian_io::ModelFile;
use hertzian_model::discrete::Discretization;
use hertzian_tlm::{Estimate, Scn, Snm, TlmError};

use crate::failure::Failure;
use crate::solvers::Options;

/// A solver as the command drives it. Errors show the line of the file where the model is at fault.
pub trait Solver {
    /// The model on its grid: that of the observer's checkpoint, if it keeps one.
    fn discretize(
        &self,
        file: &ModelFile,
        observer: &mut dyn Observer,
    ) -> Result<Arc<Discretization>, Failure>;

    fn plan(&self, file: &ModelFile, discrete: &Arc<Discretization>) -> Result<Plan, Failure>;

    fn solve(
        &self,
        file: &ModelFile,
        discrete: &Arc<Discretization>,
        observer: &mut dyn Observer,
    ) -> Result<Solution, Failure>;

    fn solve_together(
        &self,
        team: &dyn Team,
        file: &ModelFile,
        observer: &mut dyn Observer,
    ) -> Result<Option<Solution>, Failure>;
}

/// What a job will take.
pub struct Plan {
    pub time_step: Option<f64>,
    pub memory: u64,
    pub warnings: Vec<String>,
}

/// Implements [`Solver`] by the methods that all solvers name alike, given how each plans a job.
macro_rules! solvers {
    ($($solver:ty: |$own:ident, $discrete:ident| -> $error:ty $plan:block)*) => {$(
        impl Solver for $solver {
            fn discretize(
                &self,
                file: &ModelFile,
                observer: &mut dyn Observer,
            ) -> Result<Arc<Discretization>, Failure> {
                self.discretize_resuming(file.model(), observer)
                    .map_err(|error| error.explain(file))
            }

            fn plan(
                &self,
                file: &ModelFile,
                discrete: &Arc<Discretization>,
            ) -> Result<Plan, Failure> {
                fn plan($own: &$solver, $discrete: &Arc<Discretization>) -> Result<Plan, $error> $plan
                plan(self, discrete).map_err(|error| error.explain(file))
            }

            fn solve(
                &self,
                file: &ModelFile,
                discrete: &Arc<Discretization>,
                observer: &mut dyn Observer,
            ) -> Result<Solution, Failure> {
                self.solve_discretized(discrete, observer)
                    .map_err(|error| error.explain(file))
            }

            fn solve_together(
                &self,
                team: &dyn Team,
                file: &ModelFile,
                observer: &mut dyn Observer,
            ) -> Result<Option<Solution>, Failure> {
                <$solver>::solve_together(self, team, file.model(), observer)
                    .map_err(|error| error.explain(file))
            }
        }
    )*};
}

solvers! {
    Fdtd: |solver, discrete| -> FdtdError {
        Ok(Plan {
            time_step: Some(discrete.time_step(discrete.stability_limit())?),
            memory: solver.memory(discrete),
            warnings: Vec::new(),
        })
    }
    Fdm: |solver, discrete| -> FdmError {
        Ok(Plan {
            time_step: None,
            memory: solver.memory(discrete),
            warnings: Vec::new(),
        })
    }
    Snm: |solver, discrete| -> TlmError { solver.estimate(discrete).map(Plan::from) }
    Scn: |solver, discrete| -> TlmError { solver.estimate(discrete).map(Plan::from) }
}

impl From<Estimate> for Plan {
    fn from(estimate: Estimate) -> Plan {
        Plan {
            time_step: Some(estimate.time_step),
            memory: estimate.memory,
            warnings: estimate.warnings,
        }
    }
}

/// A model on its grid, with the solver that will solve it.
pub struct Job<'a> {
    file: &'a ModelFile,
    solver: Box<dyn Solver>,
    pub discrete: Arc<Discretization>,
}

impl<'a> Job<'a> {
    pub fn new(file: &'a ModelFile, options: &Options) -> Result<Job<'a>, Failure> {
        Job::resuming(file, options, &mut Silent)
    }

    /// The job on the grid of the observer's checkpoint, if it keeps one.
    pub fn resuming(
        file: &'a ModelFile,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<Job<'a>, Failure> {
        let solver = options.solver()?;
        let discrete = solver.discretize(file, observer)?;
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
        self.solver.plan(self.file, &self.discrete)
    }

    pub fn solve(&self, observer: &mut dyn Observer) -> Result<Solution, Failure> {
        self.solver.solve(self.file, &self.discrete, observer)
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
