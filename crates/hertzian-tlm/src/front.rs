//! The parts of the public types that are the same for both methods.

use hertzian_core::StepError;
use hertzian_mesh::Sample;

use crate::engine::Machine;
use crate::layout::Node;

/// Fields up to this size stay well inside the range of single precision.
const LARGEST_FIELD: f64 = 1e25;

/// Sets the field of a node, V/m or A/m. Zero may be written to one that is held.
pub(crate) fn set_field(
    machine: &mut dyn Machine,
    node: Node,
    value: f64,
) -> Result<(), StepError> {
    if value.is_nan() || value.abs() > LARGEST_FIELD {
        let expected = "finite, and no larger than 1e25";
        return Err(StepError::InvalidValue {
            quantity: "the field",
            value,
            expected,
        });
    }
    let change = value * machine.network().volts(node) - machine.voltage(node);
    if machine.raise(node, change) || value == 0.0 {
        Ok(())
    } else {
        Err(StepError::Held {
            location: node.to_string(),
        })
    }
}

/// The field at a Yee sample, V/m or A/m, from the nodes around it.
pub(crate) fn sample(machine: &dyn Machine, sample: Sample) -> Result<f64, StepError> {
    if !machine.network().discrete().grid().contains(sample) {
        return Err(StepError::OffGrid {
            location: sample.to_string(),
        });
    }
    Ok(machine
        .network()
        .interpolation(sample)
        .map(|(node, weight)| weight * machine.voltage(node))
        .sum())
}

/// The settings and entry points of a solver that is a [`Settings`](crate::job::Settings) in a tuple struct.
macro_rules! solver {
    ($solver:ident, $stepper:ident, $method:expr) => {
        impl $solver {
            /// What the solver can do.
            pub const CAPABILITIES: hertzian_model::discrete::Capabilities =
                $crate::adapt::capabilities($method);

            /// Single precision, on every core.
            pub fn new() -> $solver {
                $solver($crate::job::Settings::new($method))
            }

            /// Sets the precision of the waves.
            #[must_use]
            pub fn with_precision(self, precision: hertzian_core::Precision) -> $solver {
                $solver($crate::job::Settings {
                    precision,
                    ..self.0
                })
            }

            /// Sets the most threads that step the waves. 0 means one for each core. Results do not depend on
            /// it, to the last bit.
            #[must_use]
            pub fn with_threads(self, threads: usize) -> $solver {
                $solver($crate::job::Settings {
                    threads: std::num::NonZeroUsize::new(threads),
                    ..self.0
                })
            }

            /// The model as this method solves it.
            ///
            /// Walls that were not chosen become absorbing, conformal sampling becomes a staircase, and the
            /// default time step becomes the longest. For the spatial network an automatic mesh becomes cubes.
            ///
            /// # Errors
            /// The model is invalid, or has a part that the method cannot honour.
            pub fn adapt(&self, model: &Model) -> Result<Model, TlmError> {
                $crate::adapt::adapt(self.0.method, model)
            }

            /// [Adapts](Self::adapt) a model and discretises it, unless its waves would not fit in memory.
            ///
            /// # Errors
            /// The model is at fault, has a part that the method cannot honour, or is too large.
            pub fn discretize(&self, model: &Model) -> Result<Arc<Discretization>, TlmError> {
                self.discretize_resuming(model, &mut hertzian_core::Silent)
            }

            /// [`Self::discretize`] for a job that may resume. If the observer keeps a checkpoint, the grid and
            /// media are those that it was saved with.
            ///
            /// # Errors
            /// As for [`Self::discretize`], or the checkpoint is unreadable.
            pub fn discretize_resuming(
                &self,
                model: &Model,
                observer: &mut dyn hertzian_core::Observer,
            ) -> Result<Arc<Discretization>, TlmError> {
                use hertzian_model::discrete::Resumption;
                let resumption = Resumption::in_time(&hertzian_core::team::Solo, observer)?;
                self.0.discretize(model, &resumption)
            }

            /// The time step, memory and warnings of a solve. Nothing is solved.
            ///
            /// # Errors
            /// The model has a part that the method cannot honour, or fixes too long a step.
            pub fn estimate(
                &self,
                discrete: &Arc<Discretization>,
            ) -> Result<$crate::Estimate, TlmError> {
                self.0.estimate(discrete)
            }

            /// Solves a model that [`Self::discretize`] has prepared.
            ///
            /// # Errors
            /// As for [`Solver::solve_observed`](hertzian_core::Solver::solve_observed).
            pub fn solve_discretized(
                &self,
                discrete: &Arc<Discretization>,
                observer: &mut dyn hertzian_core::Observer,
            ) -> Result<hertzian_core::Solution, TlmError> {
                let discrete = &self.0.resumed(discrete, observer)?;
                let solved = self
                    .0
                    .solve(&hertzian_core::team::Solo, discrete, observer, $stepper);
                solved.map(Option::unwrap_or_default)
            }

            /// Solves a model on the ranks of a team, which call this together with equal models and settings.
            /// The ports are dealt out to them, and the root gets the solution.
            ///
            /// # Errors
            /// As for [`Solver::solve_observed`](hertzian_core::Solver::solve_observed). If one rank fails, all do.
            pub fn solve_together(
                &self,
                team: &dyn hertzian_core::team::Team,
                model: &Model,
                observer: &mut dyn hertzian_core::Observer,
            ) -> Result<Option<hertzian_core::Solution>, TlmError> {
                self.0.solve(
                    team,
                    &self.0.discretize_together(team, model, observer)?,
                    observer,
                    $stepper,
                )
            }

            /// The network of a model at time zero, for a loop of your own. The model needs no source. Of
            /// several ports, the first is driven.
            ///
            /// # Errors
            /// As for [`Self::discretize`] and [`Self::estimate`].
            pub fn start(&self, model: &Model) -> Result<$stepper, TlmError> {
                self.start_excitation(&self.discretize(model)?, 0)
            }

            /// The network at time zero under one of a discretised model's excitations.
            ///
            /// # Errors
            /// As for [`Self::estimate`], or there is no such excitation or too little memory.
            pub fn start_excitation(
                &self,
                discrete: &Arc<Discretization>,
                excitation: usize,
            ) -> Result<$stepper, TlmError> {
                self.0.start(discrete, excitation).map($stepper)
            }
        }

        impl Default for $solver {
            fn default() -> $solver {
                $solver::new()
            }
        }

        impl hertzian_core::Solver for $solver {
            type Problem = Model;
            type Solution = hertzian_core::Solution;
            type Error = TlmError;

            fn name(&self) -> &'static str {
                self.0.method.name()
            }

            fn solve_observed(
                &self,
                model: &Model,
                observer: &mut dyn hertzian_core::Observer,
            ) -> Result<hertzian_core::Solution, TlmError> {
                self.solve_discretized(&self.discretize_resuming(model, observer)?, observer)
            }
        }
    };
}

/// The traits of a stepper that is a boxed [`Machine`] in a tuple struct, and has a method `node` that checks
/// a location.
macro_rules! stepper {
    ($stepper:ident, $location:ty) => {
        impl $stepper {
            /// The model on its grid.
            pub fn discretization(&self) -> &Discretization {
                self.0.network().discrete()
            }

            /// The grid to which locations refer.
            pub fn grid(&self) -> &hertzian_mesh::Grid {
                self.discretization().grid()
            }
        }

        impl hertzian_core::TimeStepper for $stepper {
            type Location = $location;

            fn time_step(&self) -> f64 {
                self.0.time_step()
            }

            fn steps(&self) -> u64 {
                self.0.steps()
            }

            fn advance(&mut self, steps: u64) -> Result<(), StepError> {
                self.0.advance(steps);
                Ok(())
            }

            /// The energy of the waves on all lines and stubs, those of poles and lumped parts included.
            fn energy(&self) -> f64 {
                self.0.energy()
            }

            fn mean_fields(&self) -> [f64; 2] {
                self.0.mean_fields()
            }

            fn field(&self, location: $location) -> Result<f64, StepError> {
                self.node(location)
                    .map(|node| self.0.voltage(node) / self.0.network().volts(node))
            }

            fn set_field(&mut self, location: $location, value: f64) -> Result<(), StepError> {
                let node = self.node(location)?;
                $crate::front::set_field(&mut *self.0, node, value)
            }

            fn signals(&self) -> &[hertzian_core::Signal] {
                self.0.signals()
            }
        }

        impl hertzian_model::discrete::Recorder for $stepper {
            fn start_transforms(&mut self, stride: u64) {
                self.0.start_transforms(stride);
            }

            fn into_transforms(self) -> Vec<hertzian_model::discrete::RegionValues> {
                self.0.transforms()
            }

            fn sample(&self, sample: hertzian_mesh::Sample) -> Result<f64, StepError> {
                $crate::front::sample(&*self.0, sample)
            }

            fn averaging(&self) -> f64 {
                0.0
            }
        }

        impl hertzian_core::Resumable for $stepper {
            fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8])) {
                self.0.visit_state(visit);
            }

            fn resume_at(&mut self, steps: u64, signals: Vec<hertzian_core::Signal>) {
                self.0.resume_at(steps, signals);
            }
        }

        impl std::fmt::Debug for $stepper {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($stepper))
                    .field("cells", &self.grid().cells())
                    .field("steps", &self.0.steps())
                    .finish_non_exhaustive()
            }
        }
    };
}

pub(crate) use {solver, stepper};
