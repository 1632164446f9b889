//! Media and circuits as stubs and conductances. Admittances are in units of the lines' own, 1/Z₀.

use hertzian_core::constants::{C0, EPS0, MU0, Z0};
use hertzian_mesh::Field;
use hertzian_model::{Medium, Pole, Rlc};

/// A stub this small beside the lines is rounding in the mesh.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;

/// A resistor in series with a capacitor, which is an open stub, and an inductor, which is a shorted one.
///
/// With `c` and `l` the waves that return from the stubs, it draws the current `admittance·(V − 2c − 2l)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Branch {
    pub admittance: f64,
    /// The shares of its impedance that are the capacitor's and the inductor's.
    shares: [f64; 2],
}

impl Branch {
    fn new([capacitor, resistor, inductor]: [f64; 3], scale: f64) -> Branch {
        let sum = capacitor + resistor + inductor;
        Branch {
            admittance: scale / sum,
            shares: [capacitor / sum, inductor / sum],
        }
    }

    /// The parts in series, with their admittance times `scale`.
    pub fn series(parts: Rlc, scale: f64, time_step: f64) -> Branch {
        let capacitor = parts
            .capacitance
            .map_or(0.0, |farads| 0.5 * time_step / farads);
        let inductor = parts
            .inductance
            .map_or(0.0, |henries| 2.0 * henries / time_step);
        Branch::new(
            [capacitor, parts.resistance.unwrap_or(0.0), inductor],
            scale * Z0,
        )
    }

    /// A pole, on a node where a susceptibility of 1 is a stub of admittance `unit`.
    fn pole(pole: &Pole, unit: f64, time_step: f64) -> Branch {
        let ([strength, b0, b1, b2], rate) = (pole.coefficients(), 2.0 / time_step);
        Branch::new([b0, b1 * rate, b2 * rate * rate], strength * unit)
    }

    /// The waves that return from the stubs one step after `voltage` lay across the branch.
    #[inline(always)]
    pub fn advance(&self, [c, l]: [f64; 2], voltage: f64) -> [f64; 2] {
        let drop = voltage - 2.0 * (c + l);
        [c + self.shares[0] * drop, -(l + self.shares[1] * drop)]
    }

    /// The power in the stubs.
    pub fn power(&self, waves: [f64; 2]) -> f64 {
        let stubs = waves
            .into_iter()
            .zip(self.shares)
            .filter(|stub| stub.1 > 0.0);
        stubs
            .map(|(wave, share)| wave * wave * self.admittance / share)
            .sum()
    }
}

/// What lies in parallel with the four lines of a node.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Load {
    /// The open stub, whose round trip takes one step. The report's Rc is its reciprocal.
    pub stub: f64,
    /// Infinite at a node that is shorted.
    pub conductance: f64,
    pub branches: Vec<Branch>,
}

impl Load {
    /// A medium on a node whose cell has the cross section over length `aspect`, in metres, and whose lines
    /// already have the capacitance of a stub of admittance `lines`.
    pub fn new(medium: &Medium, field: Field, aspect: f64, lines: f64, time_step: f64) -> Load {
        if medium.is_perfect() {
            return Load {
                conductance: f64::INFINITY,
                ..Load::default()
            };
        }
        let unit = 2.0 * aspect / (C0 * time_step);
        let stub = unit * medium.relative - lines;
        Load {
            stub: if stub.abs() < NEGLIGIBLE * lines {
                0.0
            } else {
                stub
            },
            conductance: unit * medium.conductivity * time_step
                / (2.0 * [EPS0, MU0][field.index()]),
            branches: medium
                .poles
                .iter()
                .map(|pole| Branch::pole(pole, unit, time_step))
                .collect(),
        }
    }

    /// α and γ in V = α(Σa − 4s) + γs, where the a are the waves on the lines and s that on the stub.
    ///
    /// Without loss γ is exactly 2, and the node then conserves energy however α is rounded.
    pub fn coefficients(&self, termination: f64) -> [f64; 2] {
        let reactive = 4.0 + self.stub;
        let total = reactive + self.admittance() + termination;
        [2.0 / total, 2.0 * (reactive / total)]
    }

    /// The admittance of all but the open stub.
    pub fn admittance(&self) -> f64 {
        self.branches
            .iter()
            .fold(self.conductance, |sum, branch| sum + branch.admittance)
    }
}

/// Whether α and γ are those of a node with nothing but its lines.
pub(crate) fn is_bare([alpha, gamma]: [f64; 2]) -> bool {
    gamma == 2.0 && (alpha - 0.5).abs() < NEGLIGIBLE
}

/// The relative permittivity or permeability that a wall is matched to: the value in the middle of the band.
pub(crate) fn matched(medium: &Medium, field: Field, band: Option<[f64; 2]>) -> f64 {
    band.map_or(0.0, |[low, high]| medium.at(field, 0.5 * (low + high)).re)
        .max(medium.relative)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_permittivity_element_is_the_reports() {
        let cell = 0.212e-3;
        let load = Load::new(
            &Medium::constant(10.0),
            Field::Electric,
            cell,
            8.0,
            cell / (4.0 * C0),
        );
        assert!((1.0 / load.stub - 0.125 / 9.0).abs() < 1e-15);
        assert_eq!(load.coefficients(0.0)[1], 2.0);
    }

    #[test]
    fn a_branch_stores_what_its_resistor_does_not_take() {
        let branch = Branch::series(Rlc::new(30.0, 4e-9, 2e-12), 1.0, 1e-11);
        let (before, voltage) = ([0.3, -0.8], 1.7);
        let current = branch.admittance * (voltage - 2.0 * (before[0] + before[1]));
        let stored = branch.power(branch.advance(before, voltage)) - branch.power(before);
        assert!((voltage * current - current * current * 30.0 / Z0 - stored).abs() < 1e-12);
    }
}
