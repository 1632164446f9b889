//! The response of matter to one field, dispersion included.

use std::f64::consts::TAU;

use hertzian_core::constants::{EPS0, MU0};
use hertzian_mesh::Field;
use num_complex::Complex64;

use crate::spec::error::{Check, non_negative, positive, require};

/// One term of a dispersive susceptibility. Frequencies are in hertz, not radians per second.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pole {
    /// χ = strength / (1 + jωτ).
    Debye {
        /// The static susceptibility.
        strength: f64,
        /// τ, s.
        relaxation_time: f64,
    },
    /// χ = −f_p² / (f² − j f f_c).
    Drude {
        /// f_p.
        plasma_frequency: f64,
        /// f_c: the collision rate over 2π.
        collision_frequency: f64,
    },
    /// χ = strength · f₀² / (f₀² − f² + j f w).
    Lorentz {
        /// The static susceptibility.
        strength: f64,
        /// f₀.
        frequency: f64,
        /// w: the full width of the line.
        linewidth: f64,
    },
}

impl Pole {
    /// The Drude pole that makes a relative permittivity or permeability of 1 into `real − j·loss` at one
    /// frequency: (3.117) and (3.118) in the *EEM-FDM theory manual*. It is how to model a negative value.
    ///
    /// `real` must be below 1 and `loss` not negative, or the model is refused.
    pub fn through(frequency: f64, real: f64, loss: f64) -> Pole {
        let drop = 1.0 - real;
        let square = drop + loss * loss / drop;
        Pole::Drude {
            plasma_frequency: frequency * square.abs().sqrt().copysign(square),
            collision_frequency: frequency * loss / drop,
        }
    }

    /// `[a, b0, b1, b2]` such that χ = a / (b0 + b1·s + b2·s²), with s = jω.
    pub fn coefficients(&self) -> [f64; 4] {
        match *self {
            Pole::Debye {
                strength,
                relaxation_time,
            } => [strength, 1.0, relaxation_time, 0.0],
            Pole::Drude {
                plasma_frequency,
                collision_frequency,
            } => [
                (TAU * plasma_frequency).powi(2),
                0.0,
                TAU * collision_frequency,
                1.0,
            ],
            Pole::Lorentz {
                strength,
                frequency,
                linewidth,
            } => {
                let square = (TAU * frequency).powi(2);
                [strength * square, square, TAU * linewidth, 1.0]
            }
        }
    }

    /// The susceptibility at a frequency in hertz.
    pub fn susceptibility(&self, frequency: f64) -> Complex64 {
        let ([a, b0, b1, b2], omega) = (self.coefficients(), TAU * frequency);
        // A lossless line is given a width at the level of rounding, so that it is finite at its centre.
        a / Complex64::new(b0 - b2 * omega * omega, (b1 * omega).max(f64::EPSILON * b0))
    }

    fn scaled(mut self, weight: f64) -> Pole {
        match &mut self {
            Pole::Debye { strength, .. } | Pole::Lorentz { strength, .. } => *strength *= weight,
            Pole::Drude {
                plasma_frequency, ..
            } => *plasma_frequency *= weight.sqrt(),
        }
        self
    }

    fn validate(&self) -> Check {
        match *self {
            Pole::Debye {
                strength,
                relaxation_time,
            } => {
                passive("a Debye pole's strength", strength)?;
                positive("a Debye pole's relaxation time", relaxation_time)
            }
            Pole::Drude {
                plasma_frequency,
                collision_frequency,
            } => {
                positive("a Drude pole's plasma frequency", plasma_frequency)?;
                passive("a Drude pole's collision frequency", collision_frequency)
            }
            Pole::Lorentz {
                strength,
                frequency,
                linewidth,
            } => {
                passive("a Lorentz pole's strength", strength)?;
                positive("a Lorentz pole's frequency", frequency)?;
                passive("a Lorentz pole's linewidth", linewidth)
            }
        }
    }
}

pub(crate) fn passive(quantity: &'static str, value: f64) -> Check {
    require(
        value >= 0.0 || value.is_nan(),
        quantity,
        value,
        "zero or positive, as active materials are refused",
    )?;
    non_negative(quantity, value)
}

/// A relative permittivity or permeability: a constant, a conductivity and any number of poles.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Medium {
    /// The relative value far above every pole.
    pub relative: f64,
    /// σ in S/m, or σ* in Ω/m. In a sampled model, infinity marks a sample whose total field is zero.
    pub conductivity: f64,
    /// The dispersive terms.
    pub poles: Vec<Pole>,
}

impl Default for Medium {
    fn default() -> Medium {
        Medium::VACUUM
    }
}

impl Medium {
    /// Empty space.
    pub const VACUUM: Medium = Medium::constant(1.0);

    pub(crate) const PERFECT: Medium = Medium {
        relative: 1.0,
        conductivity: f64::INFINITY,
        poles: Vec::new(),
    };

    /// A medium without loss or dispersion.
    pub const fn constant(relative: f64) -> Medium {
        Medium {
            relative,
            conductivity: 0.0,
            poles: Vec::new(),
        }
    }

    /// The extended Debye/Drude law (3.97): `relative + a/(jω) + b/(c + jω)`, with a, b and c in 1/s.
    pub fn extended(field: Field, relative: f64, [a, b, c]: [f64; 3]) -> Medium {
        let mut medium = Medium::constant(relative);
        let mut rate = a + b;
        if c != 0.0 && b > 0.0 {
            medium.poles.push(Pole::Debye {
                strength: b / c,
                relaxation_time: 1.0 / c,
            });
            rate = a;
        } else if c != 0.0 && b < 0.0 {
            let plasma_frequency = (b * c).abs().sqrt() / TAU;
            medium.poles.push(Pole::Drude {
                plasma_frequency,
                collision_frequency: c / TAU,
            });
        }
        medium.conductivity = rate * absolute(field);
        medium
    }

    /// Whether this is a perfect conductor.
    pub fn is_perfect(&self) -> bool {
        self.conductivity == f64::INFINITY
    }

    /// Whether the medium absorbs power.
    pub fn is_lossy(&self) -> bool {
        let damped = |pole: &Pole| pole.coefficients()[2] > 0.0;
        !self.is_perfect() && (self.conductivity > 0.0 || self.poles.iter().any(damped))
    }

    /// The complex relative permittivity or permeability, ε′ − jε″, at a frequency in hertz.
    pub fn at(&self, field: Field, frequency: f64) -> Complex64 {
        let constant = Complex64::new(
            self.relative,
            -self.conductivity / (TAU * frequency * absolute(field)),
        );
        self.poles
            .iter()
            .fold(constant, |sum, pole| sum + pole.susceptibility(frequency))
    }

    /// The conductivity that would absorb as much as this medium does at a frequency.
    pub(crate) fn loss(&self, field: Field, frequency: f64) -> f64 {
        if self.is_lossy() {
            -self.at(field, frequency).im * TAU * frequency * absolute(field)
        } else {
            0.0
        }
    }

    /// Adds `weight` times another medium to this one.
    pub(crate) fn add(&mut self, other: &Medium, weight: f64) {
        self.relative += weight * other.relative;
        self.conductivity += weight * other.conductivity;
        self.poles
            .extend(other.poles.iter().map(|pole| pole.scaled(weight)));
    }

    pub(crate) fn validate(&self, field: Field) -> Check {
        let [relative, conductivity] = match field {
            Field::Electric => ["the permittivity", "the conductivity"],
            Field::Magnetic => ["the permeability", "the magnetic conductivity"],
        };
        let expected = "positive; a negative value at one frequency takes a Drude pole";
        require(self.relative > 0.0, relative, self.relative, expected)?;
        positive(relative, self.relative)?;
        passive(conductivity, self.conductivity)?;
        self.poles.iter().try_for_each(Pole::validate)
    }
}

/// ε₀ or μ₀.
pub(crate) fn absolute(field: Field) -> f64 {
    [EPS0, MU0][field.index()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fitted_pole_passes_through_its_value() {
        let value = 1.0 + Pole::through(3e9, -2.5, 0.1).susceptibility(3e9);
        assert!((value - Complex64::new(-2.5, -0.1)).norm() < 1e-12);
        assert!(Pole::through(3e9, 2.0, 0.1).validate().is_err());
    }

    #[test]
    fn the_extended_law_is_reproduced_or_found_active() {
        let s = Complex64::new(0.0, TAU * 2e9);
        for [a, b, c] in [[1e9, 3e10, 2e10], [5e10, -4e10, 1e10], [1e9, 2e9, 0.0]] {
            let medium = Medium::extended(Field::Electric, 2.0, [a, b, c]);
            assert!((medium.at(Field::Electric, 2e9) - (2.0 + a / s + b / (c + s))).norm() < 1e-12);
            assert_eq!(medium.validate(Field::Electric), Ok(()));
        }
        for active in [[1e10, -4e10, 1e10], [0.0, 1e10, -1e10], [-1.0, 0.0, 0.0]] {
            assert!(
                Medium::extended(Field::Electric, 2.0, active)
                    .validate(Field::Electric)
                    .is_err()
            );
        }
    }
}
