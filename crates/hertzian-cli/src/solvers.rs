//! Choosing a solver, and driving any of them in the same way.

use std::sync::Arc;

use clap::ValueEnum;
use hertzian_core::{Observer, Solution};
use hertzian_fdtd::{Fdtd, FdtdError};
use hertzian_io::ModelFile;
use hertzian_model::discrete::Discretization;

use crate::failure::Failure;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Name {
    /// Finite differences in the time domain
    Fdtd,
    /// Finite integration for bodies of revolution
    Fit,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Precision {
    Single,
    Double,
}

/// The options that `run` and `check` share.
#[derive(clap::Args)]
pub struct Options {
    /// The method [default: fdtd, or fit for an axisymmetric model]
    #[arg(long, value_enum, ignore_case = true, value_name = "NAME")]
    pub solver: Option<Name>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// The precision of the fields of a time-domain solver [default: single]
    #[arg(long, value_enum, ignore_case = true)]
    pub precision: Option<Precision>,
}

/// A model on its grid, with the solver that will solve it.
pub struct Job<'a> {
    file: &'a ModelFile,
    solver: Fdtd,
    pub discrete: Arc<Discretization>,
}

impl Options {
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }

    pub fn precision(&self) -> hertzian_core::Precision {
        match self.precision {
            Some(Precision::Double) => hertzian_core::Precision::Double,
            _ => hertzian_core::Precision::Single,
        }
    }

    /// Limits the threads that sample and post-process.
    pub fn limit_threads(&self) -> Result<(), Failure> {
        rayon::ThreadPoolBuilder::new().num_threads(self.threads()).build_global().map_err(Failure::run)
    }
}

impl<'a> Job<'a> {
    pub fn new(file: &'a ModelFile, options: &Options) -> Result<Job<'a>, Failure> {
        if options.solver == Some(Name::Fit) {
            return Err(Failure::input(crate::cavity::NOT_AXISYMMETRIC));
        }
        let solver = Fdtd::new().with_threads(options.threads()).with_precision(options.precision());
        let discrete = solver.discretize(file.model()).map_err(|error| failure(file, error))?;
        discrete.require_source().map_err(|error| file.locate(&error))?;
        Ok(Job { file, solver, discrete })
    }

    /// The time step, for a solver that has one.
    pub fn time_step(&self) -> Result<Option<f64>, Failure> {
        Ok(Some(
            self.discrete
                .time_step(self.discrete.stability_limit())
                .map_err(|error| self.file.locate(&error))?,
        ))
    }

    pub fn memory(&self) -> u64 {
        self.solver.memory(&self.discrete)
    }

    pub fn solve(&self, observer: &mut dyn Observer) -> Result<Solution, Failure> {
        self.solver.solve_discretized(&self.discrete, observer).map_err(|error| failure(self.file, error))
    }
}

fn failure(file: &ModelFile, error: FdtdError) -> Failure {
    match error {
        FdtdError::Model(error) => file.locate(&error).into(),
        _ if error.is_input_fault() => Failure::input(error),
        _ => Failure::run(error),
    }
}
