//! The solver trait, with progress and cancellation.

use std::ops::ControlFlow;

use crate::checkpoint::Keeper;

/// A numerical method with its settings: problem in, solution out.
pub trait Solver {
    /// What it solves.
    type Problem;
    /// What it returns.
    type Solution;
    /// How it fails.
    type Error: std::error::Error + Send + Sync + 'static;

    /// The method's name, as the command line spells it.
    fn name(&self) -> &'static str;

    /// Solves a problem, telling an observer how far it has come.
    ///
    /// # Errors
    /// The problem is invalid or has a part that this method cannot honour, the solve fails, or the observer
    /// cancels it.
    fn solve_observed(
        &self,
        problem: &Self::Problem,
        observer: &mut dyn Observer,
    ) -> Result<Self::Solution, Self::Error>;

    /// Solves a problem.
    ///
    /// # Errors
    /// As for [`Solver::solve_observed`].
    fn solve(&self, problem: &Self::Problem) -> Result<Self::Solution, Self::Error> {
        self.solve_observed(problem, &mut Silent)
    }
}

/// The floating-point type in which fields are held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// `f32`: half the memory and about twice the speed.
    #[default]
    Single,
    /// `f64`.
    Double,
}

/// How far a solve has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Which run this is, from 0. A job has a run for each port or frequency.
    pub run: usize,
    /// How many runs the job has.
    pub runs: usize,
    /// The steps or iterations that this run has taken.
    pub steps: u64,
    /// An estimate of the share of this run that is done, from 0 to 1.
    pub fraction: f64,
    /// The figure that must fall below the tolerance, once there is one.
    pub residual: Option<f64>,
}

impl Progress {
    /// An estimate of the share of the whole job that is done.
    pub fn overall(&self) -> f64 {
        (self.run as f64 + self.fraction) / self.runs.max(1) as f64
    }
}

/// Watches a solve and may cancel it. Closures over a [`Progress`] are observers.
pub trait Observer {
    /// Called now and then from the thread that called the solver. `Break` cancels the solve.
    fn progress(&mut self, progress: &Progress) -> ControlFlow<()>;

    /// Where the solve finds and leaves checkpoints, if anywhere. [`Kept`] adds this to any observer.
    fn keeper(&mut self) -> Option<&mut dyn Keeper> {
        None
    }
}

/// An observer, and the keeper of the solve's checkpoints.
#[derive(Clone, Debug, Default)]
pub struct Kept<O, K>(pub O, pub K);

impl<O: Observer, K: Keeper> Observer for Kept<O, K> {
    fn progress(&mut self, progress: &Progress) -> ControlFlow<()> {
        self.0.progress(progress)
    }

    fn keeper(&mut self) -> Option<&mut dyn Keeper> {
        Some(&mut self.1)
    }
}

impl<F: FnMut(&Progress) -> ControlFlow<()>> Observer for F {
    fn progress(&mut self, progress: &Progress) -> ControlFlow<()> {
        self(progress)
    }
}

/// The observer that does nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Observer for Silent {
    fn progress(&mut self, _: &Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
