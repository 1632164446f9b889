//! What every Hertzian solver shares: constants, waveforms, traits, stop rules and solution types.
//!
//! Units are SI. Phasors are peak values with the time factor exp(+jωt). Angles are radians.
//!
//! ```
//! use hertzian_core::Waveform;
//!
//! let pulse = Waveform::BandLimited { low: 2e9, high: 3e9 };
//! let record = pulse.sample(1e-12, 10_000);
//! assert!(record.transform(0.0).norm() < 1e-6 * record.transform(2.5e9).norm());
//! ```

mod background;
pub mod checkpoint;
pub mod constants;
mod direction;
mod incident;
mod memory;
mod phasor;
mod sampled;
mod signal;
mod snapshots;
mod solution;
mod solver;
mod spectrum;
mod stepper;
mod stop;
pub mod team;
mod units;
mod waveform;

pub use background::{Background, Stratum};
pub use direction::Direction;
pub use incident::{IncidentField, Wave};
pub use memory::{MemoryError, available_memory, require_memory, require_memory_together};
pub use num_complex::Complex64;
pub use phasor::{Closure, ComplexVector, Enclosure, FieldError, PhasorField};
pub use sampled::{ComponentSamples, FieldSet, SampledField};
pub use signal::Signal;
pub use snapshots::Snapshots;
pub use solution::{
    CoupledLine, Guide, LineMode, LineSamples, NearField, PortRecord, ProbeRecord, Response,
    Solution, Statistics, Terminal,
};
pub use solver::{Kept, Observer, Precision, Progress, Silent, Solver};
pub use spectrum::{Spectrum, linspace};
pub use stepper::{Resumable, StepError, TimeStepper};
pub use stop::{Course, Criterion, Outcome, StopRule, Watch};
pub use units::{NormalizedUnits, Si};
pub use waveform::{CustomWaveform, Waveform, WaveformError};
