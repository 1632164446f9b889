//! The steppers of a team's slabs, seen as one.

use hertzian_core::team::Team;
use hertzian_core::{Resumable, Signal, StepError, TimeStepper};

use super::Recorder;

/// Adds up what the ranks measure. All call its methods together.
pub(super) struct Joint<'a, R> {
    pub own: R,
    pub team: &'a dyn Team,
    /// The whole taps. Empty for a team of one, whose stepper has them.
    signals: Vec<Signal>,
}

impl<'a, R: TimeStepper> Joint<'a, R> {
    pub fn new(own: R, team: &'a dyn Team) -> Self {
        let signals = if team.size() > 1 {
            own.signals().to_vec()
        } else {
            Vec::new()
        };
        Joint { own, team, signals }
    }

    fn sum(&self, values: Vec<f64>) -> Vec<f64> {
        self.team.reduce(values, |a, b| a + b)
    }
}

impl<R: Recorder> TimeStepper for Joint<'_, R> {
    type Location = R::Location;

    fn time_step(&self) -> f64 {
        self.own.time_step()
    }

    fn steps(&self) -> u64 {
        self.own.steps()
    }

    fn advance(&mut self, steps: u64) -> Result<(), StepError> {
        self.team
            .agree(self.own.advance_together(steps, self.team))?;
        let parts = self.own.signals().iter().zip(&self.signals);
        let fresh = self.sum(
            parts
                .flat_map(|(part, whole)| &part.values[whole.values.len()..])
                .copied()
                .collect(),
        );
        let each = fresh.chunks((steps as usize).max(1));
        self.signals
            .iter_mut()
            .zip(each)
            .for_each(|(whole, fresh)| whole.values.extend(fresh));
        Ok(())
    }

    fn energy(&self) -> f64 {
        self.sum(vec![self.own.energy()])[0]
    }

    fn mean_fields(&self) -> [f64; 2] {
        let sums = self.sum(self.own.mean_fields().to_vec());
        [sums[0], sums[1]]
    }

    fn field(&self, location: R::Location) -> Result<f64, StepError> {
        self.own.field(location)
    }

    fn set_field(&mut self, location: R::Location, value: f64) -> Result<(), StepError> {
        self.own.set_field(location, value)
    }

    fn signals(&self) -> &[Signal] {
        if self.team.size() > 1 {
            &self.signals
        } else {
            self.own.signals()
        }
    }
}

impl<R: Recorder> Resumable for Joint<'_, R> {
    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8])) {
        self.own.visit_state(visit);
    }

    /// A slab's own signals are read only beyond the end of the whole ones, so it can be given those.
    fn resume_at(&mut self, steps: u64, signals: Vec<Signal>) {
        if self.team.size() > 1 {
            self.signals.clone_from(&signals);
        }
        self.own.resume_at(steps, signals);
    }
}
