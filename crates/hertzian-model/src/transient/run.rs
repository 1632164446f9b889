//! What the sources do in one run.

use hertzian_core::{Wave, Waveform};
use hertzian_mesh::{Block, Point};

use crate::discrete::{Discretization, Excitation};
use crate::{Fault, ModelError, PartKind};

/// One time-domain run of an excitation: what its sources do at any time.
#[derive(Clone, Debug)]
pub struct Run {
    pub(super) excitation: Excitation,
    pub(super) time_step: f64,
    pub(super) waveform: Option<Waveform>,
    /// How long an incident wave takes from its first corner of the domain to its phase reference.
    pub(super) lead: f64,
    /// The time by which the last source has finished or reached its full amplitude.
    pub(super) sources_end: f64,
    /// A pulse has no phase. Sources that have one are solved in two runs, and this is the second.
    quadrature: bool,
}

impl Run {
    /// The sources.
    pub fn excitation(&self) -> &Excitation {
        &self.excitation
    }

    /// The step, s.
    pub fn time_step(&self) -> f64 {
        self.time_step
    }

    /// The factor on the amplitudes of a source with the given delay and phase, at a time.
    pub fn value(&self, time: f64, delay: f64, phase: f64) -> f64 {
        match &self.waveform {
            Some(waveform) if waveform.frequency().is_some() => {
                waveform.shifted(time - delay, phase)
            }
            Some(waveform) => {
                waveform.value(time - delay)
                    * if self.quadrature {
                        phase.sin()
                    } else {
                        phase.cos()
                    }
            }
            None => 0.0,
        }
    }

    /// The delay of an incident wave at a point. It is not negative anywhere in the domain.
    pub fn delay(&self, wave: &Wave, point: Point) -> f64 {
        self.lead + wave.delay(point)
    }

    pub(super) fn period(&self) -> Option<u64> {
        self.waveform
            .as_ref()?
            .frequency()
            .map(|frequency| (1.0 / (frequency * self.time_step)).round() as u64)
    }
}

impl Discretization {
    /// The run of an excitation with a given step, for a loop that the caller owns.
    pub fn run(&self, excitation: &Excitation, time_step: f64) -> Run {
        let domain = self.lattice.domain;
        let corners = || {
            Block::whole([2; 3])
                .indices()
                .map(|end| Point::from([0, 1, 2].map(|a| [domain.min[a], domain.max[a]][end[a]])))
        };
        let waves = excitation
            .incident
            .iter()
            .flat_map(|incident| incident.waves());
        let delays: Vec<f64> = waves
            .flat_map(|wave| corners().map(|corner| wave.delay(corner)))
            .collect();
        let lead = delays
            .iter()
            .map(|delay| -delay)
            .reduce(f64::max)
            .unwrap_or(0.0);
        let last = delays
            .iter()
            .map(|delay| lead + delay)
            .chain(excitation.drives.iter().map(|drive| drive.delay))
            .fold(0.0, f64::max);
        let sources_end = self
            .waveform
            .as_ref()
            .map_or(0.0, |waveform| last + waveform.duration());
        Run {
            excitation: excitation.clone(),
            time_step,
            waveform: self.waveform.clone(),
            lead,
            sources_end,
            quadrature: false,
        }
    }

    /// The runs of a job: one for each excitation, and one more if pulses stand in for sources with a phase.
    pub(super) fn runs(&self, time_step: f64) -> Result<Vec<Run>, ModelError> {
        self.require_source()?;
        let mut runs: Vec<Run> = self
            .excitations()
            .iter()
            .map(|excitation| self.run(excitation, time_step))
            .collect();
        if runs[0].period().is_none()
            && runs[0]
                .excitation
                .phases()
                .any(|phase| phase.sin().abs() > 1e-12)
        {
            if self.model.is_nonlinear() {
                let reason = "a pulse has no phase to shift in a nonlinear circuit; use a sinusoid or a delay";
                return Err(PartKind::Waveform.fault(Fault::Conflict(reason.into())));
            }
            runs.push(Run {
                quadrature: true,
                ..runs[0].clone()
            });
        }
        Ok(runs)
    }
}
