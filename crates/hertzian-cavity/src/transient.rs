//! The request for a driven run: drives, probes and snapshots.

use std::f64::consts::TAU;

use hertzian_core::{StopRule, Waveform};
use hertzian_mesh::Side;

/// A request for the fields against time. The ends may not be periodic.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transient {
    /// When the run ends. There are no spectra to settle, so a rule that waits for them waits for decay.
    pub stop: StopRule,
    /// The sources, which act together.
    pub drives: Vec<Drive>,
    /// What to record at every step.
    pub probes: Vec<Probe>,
    /// The times at which to keep the whole field, s.
    pub snapshots: Vec<f64>,
    /// The time step, s. By default it is just under the limit of stability.
    pub time_step: Option<f64>,
}

/// A source with its time dependence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drive {
    /// What is driven.
    pub source: Source,
    /// How it varies.
    pub waveform: Waveform,
    /// The factor on the waveform, in the source's unit.
    pub amplitude: f64,
    /// The time from which the drive is off, s. A sinusoid falls to it as smoothly as it rose.
    pub gate: Option<f64>,
}

/// What a [`Drive`] drives.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// A radial field E, in V/m, that falls on an end which is not conducting.
    ///
    /// It is a sheet of current 2E/Z, with Z the impedance of the medium, and lets waves pass. On an absorbing
    /// end that is exactly an incident field E; in front of a PML it radiates both ways.
    End {
        /// Which end.
        side: Side,
        /// How the field varies with radius.
        profile: Profile,
    },
    /// A current in amperes along z, one cell long: a filament on the axis, a ring elsewhere.
    Current {
        /// Its place.
        at: [f64; 2],
    },
}

/// How a radial field varies across an end of radius a.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// The same at every radius.
    #[default]
    Uniform,
    /// As in the pipe's lowest TM mode: J₁(2.405 r/a), scaled to a peak of 1.
    Tm01,
}

/// A component of a monopole TM field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Component {
    /// The axial electric field, V/m.
    Ez,
    /// The radial electric field, V/m.
    Er,
    /// The azimuthal magnetic field, A/m.
    Hphi,
}

/// A named quantity to record.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Probe {
    /// Its name in the results.
    pub name: String,
    /// What it measures.
    pub quantity: Quantity,
}

/// What a [`Probe`] measures, at the nearest place that the mesh has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Quantity {
    /// One component at a point.
    Field {
        /// The component.
        component: Component,
        /// The point.
        at: [f64; 2],
    },
    /// The power towards +z through a plane between the ends, W.
    Power {
        /// The plane, m.
        z: f64,
    },
}

impl Transient {
    /// A run without sources so far.
    pub fn new(stop: StopRule) -> Transient {
        Transient {
            stop,
            drives: Vec::new(),
            probes: Vec::new(),
            snapshots: Vec::new(),
            time_step: None,
        }
    }

    /// Adds a drive.
    #[must_use]
    pub fn with_drive(mut self, drive: Drive) -> Transient {
        self.drives.push(drive);
        self
    }

    /// Adds a probe.
    #[must_use]
    pub fn with_probe(mut self, probe: Probe) -> Transient {
        self.probes.push(probe);
        self
    }

    setters! {
        /// Sets the times of the snapshots, in seconds.
        with_snapshots => snapshots: Vec<f64>;
        /// Sets the time step, in seconds.
        with_time_step => time_step: f64;
    }
}

impl Drive {
    /// A drive of unit amplitude.
    pub fn new(source: Source, waveform: Waveform) -> Drive {
        Drive {
            source,
            waveform,
            amplitude: 1.0,
            gate: None,
        }
    }

    /// A radial field of 1 V/m that falls on an end.
    pub fn end(side: Side, profile: Profile, waveform: Waveform) -> Drive {
        Drive::new(Source::End { side, profile }, waveform)
    }

    /// An axial current of 1 A at a point.
    pub fn current(at: [f64; 2], waveform: Waveform) -> Drive {
        Drive::new(Source::Current { at }, waveform)
    }

    setters! {
        /// Sets the amplitude.
        with_amplitude => amplitude: f64;
        /// Turns the drive off at a time in seconds.
        with_gate => gate: f64;
    }

    /// The value at a time in seconds, with amplitude and gate.
    pub fn value(&self, time: f64) -> f64 {
        let left = self.gate.map_or(f64::INFINITY, |gate| gate - time);
        if left <= 0.0 {
            return 0.0;
        }
        let fall = self
            .waveform
            .frequency()
            .map_or(1.0, |_| left / self.waveform.duration());
        let envelope = if fall < 1.0 {
            fall - (TAU * fall).sin() / TAU
        } else {
            1.0
        };
        self.amplitude * envelope * self.waveform.value(time)
    }

    /// The time from which the drive is off, s; `None` for a sinusoid without a gate.
    pub fn finish(&self) -> Option<f64> {
        match self.waveform.frequency() {
            Some(_) => self.gate,
            None => Some(
                self.waveform
                    .duration()
                    .min(self.gate.unwrap_or(f64::INFINITY)),
            ),
        }
    }
}

impl Probe {
    /// A probe of one field component at a point.
    pub fn field(name: impl Into<String>, component: Component, at: [f64; 2]) -> Probe {
        Probe {
            name: name.into(),
            quantity: Quantity::Field { component, at },
        }
    }

    /// A probe of the power towards +z through a plane.
    pub fn power(name: impl Into<String>, z: f64) -> Probe {
        Probe {
            name: name.into(),
            quantity: Quantity::Power { z },
        }
    }
}

impl Quantity {
    /// The unit of its values.
    pub fn unit(&self) -> &'static str {
        match self {
            Quantity::Field {
                component: Component::Hphi,
                ..
            } => "A/m",
            Quantity::Field { .. } => "V/m",
            Quantity::Power { .. } => "W",
        }
    }
}
