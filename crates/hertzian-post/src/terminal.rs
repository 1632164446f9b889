//! Impedance, reflection and power at terminals: chapter 8 of the *EEM-FDM theory manual*.

use hertzian_core::{Response, Terminal};
use num_complex::Complex64;

use crate::{PostError, decibels};

/// An impedance, and how well it matches a line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Match {
    /// The impedance, Ω.
    pub impedance: Complex64,
    /// The line's impedance, Ω.
    pub reference: f64,
}

impl Match {
    /// An impedance against a line's.
    pub fn new(impedance: Complex64, reference: f64) -> Match {
        Match {
            impedance,
            reference,
        }
    }

    /// The input impedance at a terminal, against its reference.
    ///
    /// # Errors
    /// The frequency was not recorded, or no current flows.
    pub fn at(terminal: &Terminal, frequency: f64) -> Result<Match, PostError> {
        let impedance = terminal
            .voltage
            .at(frequency)?
            .fdiv(terminal.current.at(frequency)?);
        let singular = PostError::Singular {
            figure: "impedance",
            frequency,
            reason: "no current flows",
        };
        if impedance.is_finite() {
            Ok(Match::new(impedance, terminal.reference_impedance))
        } else {
            Err(singular)
        }
    }

    /// The admittance, S. Infinite for a short.
    pub fn admittance(&self) -> Complex64 {
        if self.impedance == Complex64::ZERO {
            f64::INFINITY.into()
        } else {
            self.impedance.finv()
        }
    }

    /// The reflection coefficient Γ.
    pub fn reflection(&self) -> Complex64 {
        (self.impedance - self.reference) / (self.impedance + self.reference)
    }

    /// 20 log₁₀|Γ|.
    pub fn reflection_db(&self) -> f64 {
        decibels(self.reflection().norm_sqr())
    }

    /// The voltage standing-wave ratio. Infinite if no power is accepted.
    pub fn vswr(&self) -> f64 {
        let size = self.reflection().norm();
        if size < 1.0 {
            (1.0 + size) / (1.0 - size)
        } else {
            f64::INFINITY
        }
    }
}

/// The mean power ½ Re(V I*) at a terminal, W.
///
/// # Errors
/// The frequency was not recorded.
pub fn power(terminal: &Terminal, frequency: f64) -> Result<f64, PostError> {
    Ok(0.5 * (terminal.voltage.at(frequency)? * terminal.current.at(frequency)?.conj()).re)
}

/// The terminals through which a response is driven.
pub(crate) fn drivers(response: &Response) -> impl Iterator<Item = &Terminal> {
    let port = response
        .driven_port
        .and_then(|port| response.ports.get(port))
        .map(|port| &port.terminal);
    response.feeds.iter().chain(&response.currents).chain(port)
}

/// The power that the feeds, current sources or driven port deliver, W: (8.9) without mismatch.
///
/// # Errors
/// The frequency was not recorded.
pub fn input_power(response: &Response, frequency: f64) -> Result<f64, PostError> {
    drivers(response)
        .map(|terminal| power(terminal, frequency))
        .sum()
}

/// The power of the waves that arrive on the lines, W: (8.9) with mismatch.
pub(crate) fn incident_power(response: &Response, frequency: f64) -> Result<f64, PostError> {
    if response.driven_port.is_some() {
        return Ok(1.0);
    }
    let arriving = |terminal: &Terminal| {
        let (voltage, current, line) = (
            terminal.voltage.at(frequency)?,
            terminal.current.at(frequency)?,
            terminal.reference_impedance,
        );
        if line > 0.0 {
            Ok((voltage + line * current).norm_sqr() / (8.0 * line))
        } else {
            power(terminal, frequency)
        }
    };
    drivers(response).map(arriving).sum()
}

/// The share of the input power that a load absorbs: (8.10).
///
/// # Errors
/// The frequency was not recorded, or no power goes in.
pub fn coupling(response: &Response, load: &Terminal, frequency: f64) -> Result<f64, PostError> {
    let input = input_power(response, frequency)?;
    let singular = PostError::Singular {
        figure: "coupling",
        frequency,
        reason: "no power goes in",
    };
    if input > 0.0 {
        Ok(power(load, frequency)? / input)
    } else {
        Err(singular)
    }
}
