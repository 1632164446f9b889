//! A whole job in the time domain, for any stepper: runs, stop rule, checkpoints, transforms and normalisation.

mod divergence;
mod fingerprint;
mod job;
mod joint;
mod outcome;
mod pass;
mod run;

use hertzian_core::team::{Solo, Team};
use hertzian_core::{Observer, Resumable, Solution, StepError};
use hertzian_mesh::Sample;
pub use run::Run;

use crate::ModelError;
use crate::discrete::{Discretization, RegionValues};

/// A stepper that records for [`Discretization::solve_in_time`].
///
/// Its [signals](hertzian_core::TimeStepper::signals) are the [taps](Discretization::taps), in order, one sample
/// a step. Its saved state includes the running transforms.
pub trait Recorder: Resumable {
    /// Starts the running Fourier transforms of the regions. They need be summed only every `stride` steps.
    fn start_transforms(&mut self, stride: u64);

    /// The time over which the method averages the voltage across a resistor, s. For leapfrog, one step.
    fn averaging(&self) -> f64 {
        self.time_step()
    }

    /// Takes steps together with the ranks that hold the other [slabs](Discretization::slab). A method that
    /// never cuts its grid has nothing to add.
    ///
    /// # Errors
    /// A step could not be completed. The exchanges of all the steps must be made nonetheless.
    fn advance_together(&mut self, steps: u64, _team: &dyn Team) -> Result<(), StepError> {
        self.advance(steps)
    }

    /// The field at a Yee sample, V/m or A/m.
    ///
    /// # Errors
    /// The sample is not on the grid.
    fn sample(&self, sample: Sample) -> Result<f64, StepError>;

    /// Ends the run. For each region, ∫ x(t) exp(−jωt) dt since the transforms were started.
    fn into_transforms(self) -> Vec<RegionValues>;
}

impl Discretization {
    /// Solves every excitation with steppers that `build` makes, and assembles the solution. If the observer has
    /// a [keeper](Observer::keeper), the job is resumed from it and saved to it. A checkpoint of other meshing rules
    /// needs the discretisation that [`Resumption`](crate::discrete::Resumption) gives.
    ///
    /// # Errors
    /// The model has no source, `build` fails, the checkpoint is refused, a run diverges, or the observer cancels.
    pub fn solve_in_time<R: Recorder, E: From<ModelError> + From<StepError> + ToString>(
        &self,
        solver: &str,
        time_step: f64,
        observer: &mut dyn Observer,
        build: impl FnMut(&Run) -> Result<R, E>,
    ) -> Result<Solution, E> {
        self.solve_in_team(&Solo, solver, time_step, observer, build)
            .map(Option::unwrap_or_default)
    }

    /// [`Discretization::solve_in_time`] for the ranks of a team, which call it together. The root gets the solution.
    ///
    /// If this is a [slab](Discretization::slab), every rank takes part in every run. Its stepper exchanges
    /// halos as it advances, and measures only its own samples. Otherwise the runs are dealt out to the ranks.
    ///
    /// # Errors
    /// As for [`Discretization::solve_in_time`]. If one rank fails, all do.
    pub fn solve_in_team<R: Recorder, E: From<ModelError> + From<StepError> + ToString>(
        &self,
        team: &dyn Team,
        solver: &str,
        time_step: f64,
        observer: &mut dyn Observer,
        build: impl FnMut(&Run) -> Result<R, E>,
    ) -> Result<Option<Solution>, E> {
        let runs = self.runs(time_step)?;
        let (records, warning) = job::Job::new(self, &runs, team, build).solve(solver, observer)?;
        let mut solution =
            team.agree(self.conclude(solver, &runs, records, team).map_err(E::from))?;
        solution
            .iter_mut()
            .for_each(|solution| solution.warnings.extend(warning.clone()));
        Ok(solution)
    }
}
