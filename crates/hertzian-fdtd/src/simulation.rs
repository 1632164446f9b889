//! The stepper, for a loop that the caller owns.

use std::fmt;
use std::sync::Arc;

use hertzian_core::team::{Solo, Team};
use hertzian_core::{Resumable, Signal, StepError, TimeStepper};
use hertzian_mesh::{Field, Sample};
use hertzian_model::discrete::{Discretization, Recorder, RegionValues};

use crate::energy::stored_energy;
use crate::engine::Marcher;
use crate::scheme::{Scheme, Update, clock, stored};

/// The fields of a model, advancing in time. [`Fdtd::start`](crate::Fdtd::start) makes one.
///
/// After n steps E is at the time nΔt, and H half a step earlier. Under an incident wave they are the
/// scattered fields.
///
/// ```
/// use hertzian_fdtd::model::{Component, Meshing, Model, Wall};
/// use hertzian_fdtd::{Fdtd, TimeStepper};
///
/// let cavity = Model::new().with_domain([0.0; 3], [1.0; 3]).with_mesh(Meshing::uniform(0.1)).with_boundary(Wall::Pec);
/// let mut fields = Fdtd::new().start(&cavity)?;
/// let edge = fields.grid().nearest(Component::EZ, [0.5; 3]);
/// for step in 0..20 {
///     fields.set_current(edge, (0.3 * f64::from(step)).sin())?;
///     fields.advance(1)?;
/// }
/// fields.clear_currents();
/// let energy = fields.energy();
/// fields.advance(500)?;
/// assert!((fields.energy() / energy - 1.0).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Simulation {
    discrete: Arc<Discretization>,
    marcher: Box<dyn Marcher>,
    time_step: f64,
    steps: u64,
    stride: u64,
    signals: Vec<Signal>,
}

impl Simulation {
    pub(crate) fn new(
        discrete: Arc<Discretization>,
        mut marcher: Box<dyn Marcher>,
        time_step: f64,
    ) -> Simulation {
        for &(sample, value) in discrete.initial_values() {
            marcher.set(
                sample,
                marcher.get(sample) + value * stored(sample.component.field),
            );
        }
        let signal = |field: Field| Signal::new(clock(field, 1) * time_step, time_step, Vec::new());
        let signals = discrete
            .taps()
            .iter()
            .map(|tap| signal(tap.field))
            .collect();
        Simulation {
            discrete,
            marcher,
            time_step,
            steps: 0,
            stride: 1,
            signals,
        }
    }

    /// The model on its grid.
    pub fn discretization(&self) -> &Discretization {
        &self.discrete
    }

    /// The grid to which samples refer, PML included.
    pub fn grid(&self) -> &hertzian_mesh::Grid {
        self.discrete.grid()
    }

    /// Impresses a current density on an edge, in A/m², until it is set again or cleared. Its time is the
    /// middle of each coming step.
    ///
    /// # Errors
    /// The sample is not an edge of the grid or is held, or the value is not finite.
    pub fn set_current(&mut self, edge: Sample, density: f64) -> Result<(), StepError> {
        if edge.component.field != Field::Electric {
            return Err(StepError::OffGrid {
                location: format!("an electric current at {edge}"),
            });
        }
        let (edge, update) = self.writable(edge, "the current density", density)?;
        self.marcher.impress(
            edge,
            -update.gain * self.scheme().impress(Field::Electric) * density,
        );
        Ok(())
    }

    /// Takes away every current that [`Simulation::set_current`] set.
    pub fn clear_currents(&mut self) {
        self.marcher.release();
    }

    fn scheme(&self) -> Scheme<'_> {
        Scheme {
            discrete: &self.discrete,
            step: self.time_step,
        }
    }

    fn resolve(&self, sample: Sample) -> Result<Sample, StepError> {
        let found = self
            .discrete
            .resolve(sample)
            .filter(|_| self.grid().contains(sample));
        found.ok_or_else(|| StepError::OffGrid {
            location: sample.to_string(),
        })
    }

    /// The sample that takes a value, and its update. Zero may be written anywhere.
    fn writable(
        &self,
        sample: Sample,
        quantity: &'static str,
        value: f64,
    ) -> Result<(Sample, Update), StepError> {
        if value.is_nan() || value.abs() > 1e25 {
            return Err(StepError::InvalidValue {
                quantity,
                value,
                expected: "finite, and no larger than 1e25",
            });
        }
        let resolved = self.resolve(sample)?;
        match self
            .scheme()
            .update_at(resolved)
            .filter(|update| value == 0.0 || !update.is_perfect())
        {
            Some(update) => Ok((resolved, update)),
            None => Err(StepError::Held {
                location: sample.to_string(),
            }),
        }
    }
}

impl TimeStepper for Simulation {
    type Location = Sample;

    fn time_step(&self) -> f64 {
        self.time_step
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn advance(&mut self, steps: u64) -> Result<(), StepError> {
        self.advance_together(steps, &Solo)
    }

    /// The energy of the fields in the domain. What poles and lumped inductors hold is not counted.
    fn energy(&self) -> f64 {
        stored_energy(self.scheme(), |sample| self.marcher.get(sample))
    }

    fn mean_fields(&self) -> [f64; 2] {
        let (sums, cells) = (
            self.marcher.magnitudes(),
            self.discrete.interior_cells().len() as f64,
        );
        Field::ALL.map(|field| sums[field.index()] / (cells * stored(field)))
    }

    fn field(&self, sample: Sample) -> Result<f64, StepError> {
        Ok(self.marcher.get(self.resolve(sample)?) / stored(sample.component.field))
    }

    fn set_field(&mut self, sample: Sample, value: f64) -> Result<(), StepError> {
        let (sample, _) = self.writable(sample, "the field", value)?;
        self.marcher
            .set(sample, value * stored(sample.component.field));
        Ok(())
    }

    fn signals(&self) -> &[Signal] {
        &self.signals
    }
}

impl Recorder for Simulation {
    fn advance_together(&mut self, steps: u64, team: &dyn Team) -> Result<(), StepError> {
        if self.discrete.slab().is_some() && team.size() == 1 {
            return Err(StepError::InvalidValue {
                quantity: "the size of a slab's team",
                value: 1.0,
                expected: "at least 2",
            });
        }
        let outcome = self
            .marcher
            .advance(self.steps, steps, &mut self.signals, team);
        self.steps += steps;
        outcome
    }

    fn sample(&self, sample: Sample) -> Result<f64, StepError> {
        self.field(sample)
    }

    fn start_transforms(&mut self, stride: u64) {
        self.stride = stride.max(1);
        self.marcher.start_transforms(self.stride);
    }

    fn into_transforms(self) -> Vec<RegionValues> {
        let mut regions = self.marcher.into_sums();
        for (component, values) in regions
            .iter_mut()
            .flat_map(|region| hertzian_mesh::Component::ALL.into_iter().zip(region))
        {
            let scale = self.stride as f64 * self.time_step / stored(component.field);
            values
                .iter_mut()
                .flatten()
                .for_each(|value| *value *= scale);
        }
        regions
    }
}

impl Resumable for Simulation {
    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8])) {
        self.marcher.visit_state(visit);
    }

    fn resume_at(&mut self, steps: u64, signals: Vec<Signal>) {
        self.steps = steps;
        self.signals
            .iter_mut()
            .zip(signals)
            .for_each(|(own, saved)| *own = saved);
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("cells", &self.grid().cells())
            .field("steps", &self.steps)
            .finish_non_exhaustive()
    }
}
