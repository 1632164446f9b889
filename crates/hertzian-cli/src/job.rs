//! Driving any three-dimensional solver in the same way.

use std::sync::Arc;

use hertzian_core::{Observer, Solution};
use hertzian_fdm::{Fdm, FdmError, Method};
use hertzian_fdtd::{Fdtd, FdtdError};
use hertzian_io::ModelFile;
use hertzian_model::discrete::Discretization;
use hertzian_tlm::{Scn, Snm, TlmError};

use crate::failure::Failure;
use crate::solvers::{Name, Options, Precision};

/// A model on its grid, with the solver that will solve it.
pub struct Job<'a> {
    file: &'a ModelFile,
    solver: Solver,
    pub discrete: Arc<Discretization>,
}

enum Solver {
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

impl Solver {
    fn new(options: &Options) -> Result<Solver, Failure> {
        let (threads, precision) = (options.threads(), options.precision());
        Ok(match options.solver.unwrap_or(Name::Fdtd) {
            Name::Fdtd => Solver::Fdtd(Fdtd::new().with_threads(threads).with_precision(precision)),
            Name::Fdm | Name::FdmEh if matches!(options.precision, Some(Precision::Single)) => {
                return Err(Failure::input("the frequency-domain solver works in double precision only"));
            }
            Name::Fdm => Solver::Fdm(Fdm::new().with_threads(threads)),
            Name::FdmEh => Solver::Fdm(Fdm::new().with_threads(threads).with_method(Method::Eh)),
            Name::Snm => Solver::Snm(Snm::new().with_threads(threads).with_precision(precision)),
            Name::Scn => Solver::Scn(Scn::new().with_threads(threads).with_precision(precision)),
            Name::Fit => return Err(Failure::input(crate::cavity::NOT_AXISYMMETRIC)),
        })
    }
}

impl<'a> Job<'a> {
    pub fn new(file: &'a ModelFile, options: &Options) -> Result<Job<'a>, Failure> {
        let (solver, model) = (Solver::new(options)?, file.model());
        let discrete = match &solver {
            Solver::Fdtd(solver) => solver.discretize(model).map_err(|error| error.explain(file))?,
            Solver::Fdm(_) => Arc::new(model.discretize().map_err(|error| file.locate(&error))?),
            Solver::Snm(solver) => solver.discretize(model).map_err(|error| error.explain(file))?,
            Solver::Scn(solver) => solver.discretize(model).map_err(|error| error.explain(file))?,
        };
        discrete.require_source().map_err(|error| file.locate(&error))?;
        Ok(Job { file, solver, discrete })
    }

    pub fn plan(&self) -> Result<Plan, Failure> {
        let (discrete, file) = (&self.discrete, self.file);
        let estimate = match &self.solver {
            Solver::Fdtd(solver) => {
                let step =
                    discrete.time_step(discrete.stability_limit()).map_err(|error| file.locate(&error))?;
                return Ok(Plan {
                    time_step: Some(step),
                    memory: solver.memory(discrete),
                    warnings: Vec::new(),
                });
            }
            Solver::Fdm(solver) => {
                return Ok(Plan { time_step: None, memory: solver.memory(discrete), warnings: Vec::new() });
            }
            Solver::Snm(solver) => solver.estimate(discrete),
            Solver::Scn(solver) => solver.estimate(discrete),
        };
        let estimate = estimate.map_err(|error| error.explain(file))?;
        Ok(Plan { time_step: Some(estimate.time_step), memory: estimate.memory, warnings: estimate.warnings })
    }

    pub fn solve(&self, observer: &mut dyn Observer) -> Result<Solution, Failure> {
        let (discrete, file) = (&self.discrete, self.file);
        match &self.solver {
            Solver::Fdtd(solver) => {
                solver.solve_discretized(discrete, observer).map_err(|error| error.explain(file))
            }
            Solver::Fdm(solver) => {
                solver.solve_discretized(discrete, observer).map_err(|error| error.explain(file))
            }
            Solver::Snm(solver) => {
                solver.solve_discretized(discrete, observer).map_err(|error| error.explain(file))
            }
            Solver::Scn(solver) => {
                solver.solve_discretized(discrete, observer).map_err(|error| error.explain(file))
            }
        }
    }
}

/// A solver's error, which shows the line of the file where the model is at fault.
trait Explain {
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
