//! Requests for resonances, dispersion and wakes.

use std::f64::consts::PI;

use hertzian_core::linspace;

/// A request for monopole TM resonances. The ends must be electric, magnetic or periodic.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eigenmodes {
    /// How many.
    pub count: usize,
    /// The frequency that they should lie nearest, Hz. Without it, the lowest are found.
    pub target: Option<f64>,
    /// The phase by which the field at the last of two periodic ends lags that at the first, rad.
    pub phase_advance: f64,
    /// The conductivity of the walls for Q and shunt impedance, S/m. Copper's by default.
    pub wall_conductivity: f64,
    /// The speed of the particle that sees the voltage, as a share of the speed of light.
    pub beta: f64,
    /// The length over which the voltage gives the accelerating field, m. By default, from end to end.
    pub active_length: Option<f64>,
}

/// A request for frequency against phase advance. The cavity is taken as one period of an endless chain, so this
/// study joins the two ends, whatever closes them in the other studies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dispersion {
    /// How many passbands, from the lowest.
    pub bands: usize,
    /// The phase advances per period, rad.
    pub phases: Vec<f64>,
}

/// A request for the longitudinal wake of a Gaussian bunch that travels along the axis at the speed of light.
///
/// An open end stands for an endless beam pipe, and a conducting one for a foil that the bunch goes through.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wake {
    /// The bunch's r.m.s. length, m.
    pub sigma: f64,
    /// How far behind the bunch's centre the wake is wanted, m. It is never cut short of the bunch's tail.
    pub length: f64,
    /// Where the impedance is wanted, Hz. If empty, over the band that the bunch excites.
    pub frequencies: Vec<f64>,
}

impl Eigenmodes {
    /// The conductivity of annealed copper at 20 °C, S/m.
    pub const COPPER: f64 = 5.8e7;

    /// The lowest `count` modes.
    pub fn lowest(count: usize) -> Eigenmodes {
        let wall_conductivity = Eigenmodes::COPPER;
        Eigenmodes {
            count,
            target: None,
            phase_advance: 0.0,
            wall_conductivity,
            beta: 1.0,
            active_length: None,
        }
    }

    /// The `count` modes nearest to a frequency in hertz.
    pub fn near(target: f64, count: usize) -> Eigenmodes {
        Eigenmodes {
            target: Some(target),
            ..Eigenmodes::lowest(count)
        }
    }

    setters! {
        /// Sets the phase advance between periodic ends, in radians.
        with_phase_advance => phase_advance: f64;
        /// Sets the conductivity of the walls, in S/m.
        with_wall_conductivity => wall_conductivity: f64;
        /// Sets the particle's speed, as a share of the speed of light.
        with_beta => beta: f64;
        /// Sets the length that defines the accelerating field.
        with_active_length => active_length: f64;
    }
}

impl Dispersion {
    /// The lowest `bands` passbands at `points` equally spaced phase advances from 0 to π.
    pub fn new(bands: usize, points: usize) -> Dispersion {
        Dispersion {
            bands,
            phases: linspace(0.0, PI, points),
        }
    }

    setters! {
        /// Sets the phase advances, in radians.
        with_phases => phases: Vec<f64>;
    }
}

impl Wake {
    /// The wake of a bunch of r.m.s. length `sigma`, up to `length` behind its centre.
    pub fn new(sigma: f64, length: f64) -> Wake {
        Wake {
            sigma,
            length,
            frequencies: Vec::new(),
        }
    }

    setters! {
        /// Sets the frequencies of the impedance, in hertz.
        with_frequencies => frequencies: Vec<f64>;
    }
}
