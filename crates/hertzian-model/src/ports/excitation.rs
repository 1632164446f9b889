//! What drives a discretised model.

use std::f64::consts::TAU;

use hertzian_core::IncidentField;
use hertzian_mesh::Sample;
use num_complex::Complex64;

use crate::Law;

/// Sources that act together.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Excitation {
    /// The port that is driven, if any.
    pub port: Option<usize>,
    /// The impressed currents and fields.
    pub drives: Vec<Drive>,
    /// The incident field. The unknowns are then the scattered field, and the incident one acts on the
    /// [interior](crate::discrete::Discretization::interior) samples only.
    pub incident: Option<IncidentField>,
}

/// How a [`Drive`] acts on its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DriveKind {
    /// It impresses a current density J, A/m²: ∇×H = jωεE + J.
    Current,
    /// It holds the electric field, V/m. Its edges are perfect in the media.
    Held,
}

/// A fixed pattern on some edges that follows the waveform.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drive {
    /// How it acts.
    pub kind: DriveKind,
    /// The edges and their amplitudes.
    pub terms: Vec<(Sample, f64)>,
    /// The time by which it lags the waveform, s.
    pub delay: f64,
    /// The phase by which it leads the waveform, radians.
    pub phase: f64,
}

/// One edge of a nonlinear element. With E the total field there, it carries the current density
/// `density · law.current(voltage · E)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NonlinearEdge {
    /// The edge.
    pub edge: Sample,
    /// The element, for messages.
    pub element: crate::Part,
    /// Its law.
    pub law: Law,
    /// The element's voltage per unit of E, m.
    pub voltage: f64,
    /// The current density per unit of the element's current, 1/m².
    pub density: f64,
}

impl Excitation {
    /// Whether it drives nothing.
    pub fn is_silent(&self) -> bool {
        self.drives.is_empty() && self.incident.is_none()
    }

    /// The phase of each of its sources.
    pub(crate) fn phases(&self) -> impl Iterator<Item = f64> {
        let waves = self.incident.iter().flat_map(IncidentField::waves);
        self.drives
            .iter()
            .map(|drive| drive.phase)
            .chain(waves.map(|wave| wave.phase))
    }
}

impl Drive {
    pub(crate) fn new(kind: DriveKind, terms: Vec<(Sample, f64)>) -> Drive {
        Drive {
            kind,
            terms,
            delay: 0.0,
            phase: 0.0,
        }
    }

    /// The factor that turns the amplitudes into phasors at a frequency.
    pub fn phase_factor(&self, frequency: f64) -> Complex64 {
        Complex64::cis(self.phase - TAU * frequency * self.delay)
    }
}
