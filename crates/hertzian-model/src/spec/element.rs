//! Lumped circuit elements.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use hertzian_core::constants::EPS0;
use num_complex::Complex64;

use crate::spec::error::{Check, Fault, all_finite, ordered, positive, require};
use crate::{Gap, Medium, Pole};

/// A circuit across a gap, in parallel with the cells it lies in. It replaces the conductor on its edges.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Element {
    /// The name used in results.
    pub name: String,
    /// Where it sits.
    pub gap: Gap,
    /// What it is.
    pub circuit: Circuit,
}

/// A two-terminal circuit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Circuit {
    /// The given parts in series.
    Series(Rlc),
    /// The given parts in parallel.
    Parallel(Rlc),
    /// A current that depends on the voltage alone.
    Nonlinear(Law),
}

/// A resistor, an inductor and a capacitor, any of which may be left out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rlc {
    /// Ω.
    pub resistance: Option<f64>,
    /// H.
    pub inductance: Option<f64>,
    /// F.
    pub capacitance: Option<f64>,
}

/// The current into the positive terminal as a function of the voltage.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Law {
    /// I = Iₛ (exp(V/Vₜ) − 1), with the anode on the positive terminal.
    Diode {
        /// Iₛ, A.
        saturation_current: f64,
        /// Vₜ: kT/q times the ideality factor, V.
        thermal_voltage: f64,
    },
    /// `[volts, amperes]` at rising voltages, joined by straight lines that run on beyond the ends.
    Table(Vec<[f64; 2]>),
    /// A function of the caller's: see [`Law::custom`].
    Custom(CustomLaw),
}

/// A caller's V-I law. Two are equal only if one is a clone of the other.
#[derive(Clone)]
pub struct CustomLaw(Arc<dyn Fn(f64) -> f64 + Send + Sync>);

impl Element {
    /// A circuit across a gap.
    pub fn new(gap: Gap, circuit: Circuit) -> Element {
        Element {
            name: String::new(),
            gap,
            circuit,
        }
    }

    /// Sets the name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Element {
        Element {
            name: name.into(),
            ..self
        }
    }

    pub(crate) fn validate(&self) -> Check {
        ordered(&self.gap.bounds)?;
        match &self.circuit {
            Circuit::Series(parts) | Circuit::Parallel(parts) => parts.validate(),
            Circuit::Nonlinear(law) => law.validate(),
        }
    }
}

impl Circuit {
    /// A resistor, in ohms.
    pub fn resistor(resistance: f64) -> Circuit {
        Circuit::Parallel(Rlc {
            resistance: Some(resistance),
            ..Rlc::default()
        })
    }

    /// An inductor, in henries.
    pub fn inductor(inductance: f64) -> Circuit {
        Circuit::Parallel(Rlc {
            inductance: Some(inductance),
            ..Rlc::default()
        })
    }

    /// A capacitor, in farads.
    pub fn capacitor(capacitance: f64) -> Circuit {
        Circuit::Parallel(Rlc {
            capacitance: Some(capacitance),
            ..Rlc::default()
        })
    }

    /// The admittance at a frequency in hertz. `None` for a nonlinear circuit.
    pub fn admittance(&self, frequency: f64) -> Option<Complex64> {
        let relative = self.medium()?.at(hertzian_mesh::Field::Electric, frequency);
        Some(relative * Complex64::new(0.0, TAU * frequency * EPS0))
    }

    /// What a linear circuit adds to the medium of a one-metre cube: Y/(jωε₀).
    pub(crate) fn medium(&self) -> Option<Medium> {
        let coil = |inductance: f64, resistance: f64| Pole::Drude {
            plasma_frequency: 1.0 / (TAU * (EPS0 * inductance).sqrt()),
            collision_frequency: resistance / (TAU * inductance),
        };
        let mut medium = Medium::constant(0.0);
        match *self {
            Circuit::Nonlinear(_) => return None,
            Circuit::Series(Rlc {
                resistance,
                inductance: Some(l),
                capacitance,
            }) => {
                let r = resistance.unwrap_or(0.0);
                medium
                    .poles
                    .push(capacitance.map_or(coil(l, r), |c| Pole::Lorentz {
                        strength: c / EPS0,
                        frequency: 1.0 / (TAU * (l * c).sqrt()),
                        linewidth: r / (TAU * l),
                    }));
            }
            Circuit::Series(Rlc {
                resistance: Some(r),
                capacitance: Some(c),
                ..
            }) => {
                medium.poles.push(Pole::Debye {
                    strength: c / EPS0,
                    relaxation_time: r * c,
                });
            }
            Circuit::Series(parts) | Circuit::Parallel(parts) => {
                medium.relative = parts.capacitance.map_or(0.0, |c| c / EPS0);
                medium.conductivity = parts.resistance.map_or(0.0, f64::recip);
                medium.poles.extend(parts.inductance.map(|l| coil(l, 0.0)));
            }
        }
        Some(medium)
    }
}

impl Rlc {
    /// All three parts, in ohms, henries and farads.
    pub const fn new(resistance: f64, inductance: f64, capacitance: f64) -> Rlc {
        Rlc {
            resistance: Some(resistance),
            inductance: Some(inductance),
            capacitance: Some(capacitance),
        }
    }

    fn validate(&self) -> Check {
        if *self == Rlc::default() {
            return Err(Fault::Missing(
                "it needs a resistance, an inductance or a capacitance",
            ));
        }
        let names = ["the resistance", "the inductance", "the capacitance"];
        let mut parts = names
            .into_iter()
            .zip([self.resistance, self.inductance, self.capacitance]);
        parts.try_for_each(|(name, value)| value.map_or(Ok(()), |value| positive(name, value)))
    }
}

impl Law {
    /// An ideal junction at 300 K with the given saturation current in amperes.
    pub const fn diode(saturation_current: f64) -> Law {
        Law::Diode {
            saturation_current,
            thermal_voltage: 0.025_852,
        }
    }

    /// The law `amperes = function(volts)`.
    pub fn custom(function: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Law {
        Law::Custom(CustomLaw(Arc::new(function)))
    }

    /// The current at a voltage.
    pub fn current(&self, voltage: f64) -> f64 {
        match self {
            Law::Diode {
                saturation_current,
                thermal_voltage,
            } => saturation_current * (voltage / thermal_voltage).min(300.0).exp_m1(),
            Law::Table(points) => {
                let after = points.partition_point(|point| point[0] < voltage);
                let first = after.saturating_sub(1).min(points.len().saturating_sub(2));
                let Some(&[[v0, i0], [v1, i1]]) = points.get(first..first + 2) else {
                    return 0.0;
                };
                i0 + (i1 - i0) * (voltage - v0) / (v1 - v0)
            }
            Law::Custom(law) => law.0(voltage),
        }
    }

    fn validate(&self) -> Check {
        match self {
            Law::Diode {
                saturation_current,
                thermal_voltage,
            } => {
                positive("the saturation current", *saturation_current)?;
                positive("the thermal voltage", *thermal_voltage)
            }
            Law::Table(points) => {
                require(
                    points.len() > 1,
                    "the number of points",
                    points.len() as f64,
                    "at least 2",
                )?;
                all_finite("a value in the table", points.iter().flatten())?;
                points.windows(2).try_for_each(|pair| {
                    require(
                        pair[1][0] > pair[0][0],
                        "a voltage in the table",
                        pair[1][0],
                        "above the one before",
                    )
                })
            }
            Law::Custom(_) => all_finite("the current at 0 V", &[self.current(0.0)]),
        }
    }
}

impl fmt::Debug for CustomLaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomLaw").finish_non_exhaustive()
    }
}

impl PartialEq for CustomLaw {
    fn eq(&self, other: &CustomLaw) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_combination_of_parts_has_its_textbook_admittance() {
        let s = Complex64::new(0.0, TAU * 1e9);
        let impedances = [Complex64::from(30.0), s * 4e-9, (s * 2e-12).inv()];
        for present in 1..8 {
            let has = |part: usize| present >> part & 1 == 1;
            let [resistance, inductance, capacitance] =
                [0, 1, 2].map(|n| has(n).then_some([30.0, 4e-9, 2e-12][n]));
            let parts = Rlc {
                resistance,
                inductance,
                capacitance,
            };
            let chosen = || (0..3).filter(|&n| has(n)).map(|n| impedances[n]);
            let series =
                Circuit::Series(parts).admittance(1e9).unwrap() * chosen().sum::<Complex64>();
            let parallel = Circuit::Parallel(parts).admittance(1e9).unwrap()
                / chosen().map(|z| z.inv()).sum::<Complex64>();
            assert!((series - 1.0).norm() < 1e-12 && (parallel - 1.0).norm() < 1e-12);
        }
    }

    #[test]
    fn a_table_runs_on_beyond_its_ends() {
        let law = Law::Table(vec![[0.0, 0.0], [1.0, 2.0], [2.0, 3.0]]);
        assert_eq!(
            [-1.0, 0.5, 1.5, 4.0].map(|v| law.current(v)),
            [-2.0, 1.0, 2.5, 5.0]
        );
    }
}
