//! What drives a model, other than ports.

use std::f64::consts::FRAC_PI_2;

use hertzian_core::{Direction, Wave};
use hertzian_mesh::{Bounds, Field, Point, Vector};

use crate::Gap;
use crate::spec::error::{Check, all_finite, finite, non_negative, ordered, positive, require};

/// A voltage source. All feeds of a model are driven at once. A feed replaces the conductor on its edges.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Feed {
    /// The name used in results.
    pub name: String,
    /// Where it sits.
    pub gap: Gap,
    /// The open-circuit amplitude, V.
    pub voltage: f64,
    /// The time by which it lags the waveform, s.
    pub delay: f64,
    /// The phase by which it leads the waveform at every frequency, radians.
    pub phase: f64,
    /// The series resistance, Ω. It damps ringing and is no part of the input impedance.
    pub resistance: f64,
    /// The impedance against which reflection is judged, Ω.
    pub reference_impedance: f64,
}

impl Feed {
    /// An ideal source of 1 V, judged against 50 Ω.
    pub fn new(gap: Gap) -> Feed {
        let name = String::new();
        Feed {
            name,
            gap,
            voltage: 1.0,
            delay: 0.0,
            phase: 0.0,
            resistance: 0.0,
            reference_impedance: 50.0,
        }
    }

    /// Sets the name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Feed {
        Feed {
            name: name.into(),
            ..self
        }
    }

    /// Sets the amplitude, V.
    #[must_use]
    pub fn with_voltage(self, voltage: f64) -> Feed {
        Feed { voltage, ..self }
    }

    /// Sets the delay, s.
    #[must_use]
    pub fn with_delay(self, delay: f64) -> Feed {
        Feed { delay, ..self }
    }

    /// Sets the phase, radians.
    #[must_use]
    pub fn with_phase(self, phase: f64) -> Feed {
        Feed { phase, ..self }
    }

    /// Sets the series resistance, Ω.
    #[must_use]
    pub fn with_resistance(self, resistance: f64) -> Feed {
        Feed { resistance, ..self }
    }

    /// Sets the reference impedance, Ω.
    #[must_use]
    pub fn with_reference_impedance(self, reference_impedance: f64) -> Feed {
        Feed {
            reference_impedance,
            ..self
        }
    }

    pub(crate) fn validate(&self) -> Check {
        ordered(&self.gap.bounds)?;
        amplitude("the voltage", self.voltage)?;
        non_negative("the delay", self.delay)?;
        finite("the phase", self.phase)?;
        non_negative("the resistance", self.resistance)?;
        positive("the reference impedance", self.reference_impedance)
    }
}

/// Fields of a source within these limits stay well inside the range of single precision.
fn amplitude(quantity: &'static str, value: f64) -> Check {
    let ok = value == 0.0 || (1e-15..=1e15).contains(&value.abs());
    require(ok, quantity, value, "zero, or of a size from 1e-15 to 1e15")
}

/// The direction of an incident wave's electric field.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Polarization {
    /// Along −θ̂: upwards for a wave from the horizon.
    Vertical,
    /// Along +φ̂.
    Horizontal,
    /// Turned by this many radians from vertical towards horizontal.
    Linear(f64),
    /// Right-hand circular, as IEEE defines it.
    RightCircular,
    /// Left-hand circular.
    LeftCircular,
}

/// The Gaussian profile of a beam: (3.54) in the *EEM-FDM theory manual*.
///
/// The beam has this profile where it enters the domain, and diffracts from there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Beam {
    /// The full widths at 1/e of the field along θ̂ and φ̂, m. Either may be infinite.
    pub widths: [f64; 2],
    /// A point on the axis, which is also the phase reference.
    pub center: Point,
}

/// A plane wave or Gaussian beam that lights the model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct IncidentWave {
    /// Where it comes from.
    pub from: Direction,
    /// Its polarisation.
    pub polarization: Polarization,
    /// Its electric field, V/m. The phase of a plane wave is zero at the origin.
    pub amplitude: f64,
    /// Its profile, if it is a beam.
    pub beam: Option<Beam>,
}

impl IncidentWave {
    /// A plane wave of 1 V/m that comes from a direction.
    pub fn new(from: Direction, polarization: Polarization) -> IncidentWave {
        IncidentWave {
            from,
            polarization,
            amplitude: 1.0,
            beam: None,
        }
    }

    /// Sets the amplitude, V/m.
    #[must_use]
    pub fn with_amplitude(self, amplitude: f64) -> IncidentWave {
        IncidentWave { amplitude, ..self }
    }

    /// Makes it a beam through `center`, with full widths at 1/e of the field along θ̂ and φ̂.
    #[must_use]
    pub fn with_beam(self, center: impl Into<Point>, widths: [f64; 2]) -> IncidentWave {
        IncidentWave {
            beam: Some(Beam {
                widths,
                center: center.into(),
            }),
            ..self
        }
    }

    /// Its linearly polarised parts.
    pub(crate) fn waves(&self) -> Vec<Wave> {
        // Components that are zero but for rounding would cost as much as any other.
        let clean = |vector: Vector| vector.map(|x| if x.abs() < 1e-12 { 0.0 } else { x });
        let [outward, theta, phi] = self.from.basis().map(clean);
        let part = |angle: f64, share: f64, phase: f64| {
            let electric = clean(phi * angle.sin() - theta * angle.cos()) * self.amplitude * share;
            let mut wave = Wave::plane(-outward, electric);
            wave.phase = phase;
            if let Some(Beam { widths, center }) = self.beam {
                (wave.origin, wave.taper) =
                    (center, [theta * 2.0 / widths[0], phi * 2.0 / widths[1]]);
            }
            wave
        };
        // Vertical, horizontal and the direction of travel are a right-handed triple.
        let circular = |phase: f64| {
            vec![
                part(0.0, 0.5_f64.sqrt(), 0.0),
                part(FRAC_PI_2, 0.5_f64.sqrt(), phase),
            ]
        };
        match self.polarization {
            Polarization::Vertical => vec![part(0.0, 1.0, 0.0)],
            Polarization::Horizontal => vec![part(FRAC_PI_2, 1.0, 0.0)],
            Polarization::Linear(angle) => vec![part(angle, 1.0, 0.0)],
            Polarization::RightCircular => circular(-FRAC_PI_2),
            Polarization::LeftCircular => circular(FRAC_PI_2),
        }
    }

    pub(crate) fn validate(&self) -> Check {
        finite("theta", self.from.theta).and(finite("phi", self.from.phi))?;
        positive("the amplitude", self.amplitude)
            .and(amplitude("the amplitude", self.amplitude))?;
        if let Polarization::Linear(angle) = self.polarization {
            finite("the angle of polarisation", angle)?;
        }
        self.beam.map_or(Ok(()), |beam| {
            all_finite("a coordinate", beam.center.iter())?;
            beam.widths
                .iter()
                .try_for_each(|&width| positive("the beam's width", width.clamp(f64::MIN, 1.0)))
        })
    }
}

/// A vector field in a box: uniform, or a Gaussian about the box's centre.
///
/// Along an axis where the box holds no sample, as when it is flat, the nearest layer of samples is used.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distribution {
    /// The box.
    pub bounds: Bounds,
    /// The value at the centre.
    pub value: Vector,
    /// The distance from the centre at which it has fallen to 1/e, m. `None` if it is uniform.
    pub radius: Option<f64>,
}

impl Distribution {
    /// The same vector throughout a box.
    pub fn uniform(bounds: Bounds, value: impl Into<Vector>) -> Distribution {
        Distribution {
            bounds,
            value: value.into(),
            radius: None,
        }
    }

    /// Tapers the distribution as exp(−r²/radius²).
    #[must_use]
    pub fn with_radius(self, radius: f64) -> Distribution {
        Distribution {
            radius: Some(radius),
            ..self
        }
    }

    pub(crate) fn validate(&self) -> Check {
        ordered(&self.bounds)?;
        self.value
            .iter()
            .try_for_each(|&value| amplitude("a component", value))?;
        positive("the magnitude", self.value.norm())?;
        self.radius
            .map_or(Ok(()), |radius| positive("the radius", radius))
    }
}

/// An impressed electric current that follows the waveform.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurrentSource {
    /// The name used in results.
    pub name: String,
    /// The density, A/m². Each axis along which the box is flat adds a metre to the unit, so a sheet carries
    /// A/m, a line A and a point A·m, whatever the mesh.
    pub density: Distribution,
    /// The time by which it lags the waveform, s.
    pub delay: f64,
    /// The phase by which it leads the waveform at every frequency, radians.
    pub phase: f64,
}

impl CurrentSource {
    /// A source in step with the waveform.
    pub fn new(density: Distribution) -> CurrentSource {
        CurrentSource {
            name: String::new(),
            density,
            delay: 0.0,
            phase: 0.0,
        }
    }

    /// Sets the name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> CurrentSource {
        CurrentSource {
            name: name.into(),
            ..self
        }
    }

    /// Sets the delay, s.
    #[must_use]
    pub fn with_delay(self, delay: f64) -> CurrentSource {
        CurrentSource { delay, ..self }
    }

    /// Sets the phase, radians.
    #[must_use]
    pub fn with_phase(self, phase: f64) -> CurrentSource {
        CurrentSource { phase, ..self }
    }

    pub(crate) fn validate(&self) -> Check {
        self.density
            .validate()
            .and(non_negative("the delay", self.delay))
            .and(finite("the phase", self.phase))
    }
}

/// A field that is there at the start of a time-domain run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InitialField {
    /// E, at t = 0, or H, half a step earlier.
    pub field: Field,
    /// The values, V/m or A/m.
    pub distribution: Distribution,
}

impl InitialField {
    /// An initial electric or magnetic field.
    pub fn new(field: Field, distribution: Distribution) -> InitialField {
        InitialField {
            field,
            distribution,
        }
    }
}
