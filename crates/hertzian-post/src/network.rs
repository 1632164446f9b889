//! S, Z and Y matrices.

use hertzian_core::{PortRecord, Solution};
use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::PostError;
use crate::error::require;

/// A port matrix. Rows are the ports at which it is measured, and columns the ports that are driven.
pub type Matrix = DMatrix<Complex64>;

/// The scattering matrix of a structure against frequency.
///
/// Waves are (V ± Z·I)/(2√Z), with Z the reference impedance of the port.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    names: Vec<String>,
    frequencies: Vec<f64>,
    /// For each frequency, each port's reference.
    references: Vec<Vec<Complex64>>,
    s: Vec<Matrix>,
}

impl Network {
    /// The network between a solution's ports, over its sweep. It is exact however the ports were terminated.
    ///
    /// # Errors
    /// The model has no ports, or their waves are not independent.
    pub fn of(solution: &Solution) -> Result<Network, PostError> {
        let (responses, n) = (&solution.responses, solution.responses.len());
        if n == 0 || responses.iter().any(|response| response.ports.len() != n) {
            return Err(PostError::NotApplicable {
                figure: "network",
                reason: "the model has no ports",
            });
        }
        let names = responses[0]
            .ports
            .iter()
            .map(|port| port.terminal.name.clone())
            .collect();
        let mut network = Network {
            names,
            frequencies: solution.sweep.clone(),
            references: Vec::new(),
            s: Vec::new(),
        };
        for &frequency in &solution.sweep {
            let reference = |port: &PortRecord| match &port.guide {
                Some(guide) if port.terminal.reference_impedance == 0.0 => {
                    guide.impedance.at(frequency)
                }
                _ => Ok(port.terminal.reference_impedance.into()),
            };
            let references: Vec<Complex64> = responses[0]
                .ports
                .iter()
                .map(reference)
                .collect::<Result<_, _>>()?;
            let terminals = || {
                responses
                    .iter()
                    .flat_map(|response| &response.ports)
                    .map(|port| &port.terminal)
            };
            let voltages = Matrix::from_vec(
                n,
                n,
                terminals()
                    .map(|t| t.voltage.at(frequency))
                    .collect::<Result<_, _>>()?,
            );
            let currents = Matrix::from_vec(
                n,
                n,
                terminals()
                    .map(|t| t.current.at(frequency))
                    .collect::<Result<_, _>>()?,
            );
            network
                .s
                .push(scattering([voltages, currents], &references, frequency)?);
            network.references.push(references);
        }
        Ok(network)
    }

    /// A network from S-matrices that refer to one real impedance for each port.
    ///
    /// # Errors
    /// The sizes disagree, or a number is out of range.
    pub fn new(
        frequencies: Vec<f64>,
        s: Vec<Matrix>,
        impedances: &[f64],
    ) -> Result<Network, PostError> {
        let n = impedances.len();
        require(
            s.len() == frequencies.len(),
            "the number of matrices",
            s.len() as f64,
            "that of the frequencies",
        )?;
        for matrix in &s {
            require(
                matrix.shape() == (n, n),
                "the size of a matrix",
                matrix.nrows() as f64,
                "the number of ports",
            )?;
            require(
                matrix.norm().is_finite(),
                "the norm of a matrix",
                matrix.norm(),
                "finite",
            )?;
        }
        frequencies.iter().try_for_each(|&f| {
            require(
                f >= 0.0 && f.is_finite(),
                "a frequency",
                f,
                "finite and not negative",
            )
        })?;
        let names = (1..=n).map(|port| format!("port {port}")).collect();
        Ok(Network {
            names,
            references: vec![real(impedances, n.max(1))?; s.len()],
            frequencies,
            s,
        })
    }

    /// The names of the ports.
    pub fn ports(&self) -> &[String] {
        &self.names
    }

    /// The frequencies, Hz.
    pub fn frequencies(&self) -> &[f64] {
        &self.frequencies
    }

    /// For each frequency, each port's reference impedance, Ω.
    pub fn references(&self) -> &[Vec<Complex64>] {
        &self.references
    }

    /// The S-matrix at each frequency.
    pub fn s(&self) -> &[Matrix] {
        &self.s
    }

    /// The impedance matrix at each frequency, Ω.
    ///
    /// # Errors
    /// It does not exist at some frequency, as for an ideal open.
    pub fn z(&self) -> Result<Vec<Matrix>, PostError> {
        self.each(|[voltages, currents], frequency| {
            divide(&voltages, currents, "Z-matrix", frequency)
        })
    }

    /// The admittance matrix at each frequency, S.
    ///
    /// # Errors
    /// It does not exist at some frequency, as for an ideal short.
    pub fn y(&self) -> Result<Vec<Matrix>, PostError> {
        self.each(|[voltages, currents], frequency| {
            divide(&currents, voltages, "Y-matrix", frequency)
        })
    }

    /// The same network referred to other impedances, one for each port, in ohms.
    ///
    /// # Errors
    /// The impedances are not positive or not one for each port.
    pub fn renormalized(&self, impedances: &[f64]) -> Result<Network, PostError> {
        let references = real(impedances, self.names.len())?;
        let s = self.each(|terminals, frequency| scattering(terminals, &references, frequency))?;
        Ok(Network {
            references: vec![references; s.len()],
            s,
            ..self.clone()
        })
    }

    /// The same network in the differential and common modes of some pairs of ports, each given as the indices of its
    /// positive and its negative port.
    ///
    /// The new ports are the differential ones, then the common ones, then those of no pair. A differential port has
    /// V₊ − V₋ and (I₊ − I₋)/2, and refers to the two impedances in series. A common port has (V₊ + V₋)/2 and
    /// I₊ + I₋, and refers to them in parallel.
    ///
    /// # Errors
    /// A port does not exist, or is named twice.
    pub fn mixed_mode(&self, pairs: &[[usize; 2]]) -> Result<Network, PostError> {
        let count = self.names.len();
        let mut single = vec![true; count];
        for &port in pairs.as_flattened() {
            let free = single.get(port) == Some(&true);
            let expected = "that of a port in no other pair";
            require(free, "the index of a paired port", port as f64, expected)?;
            single[port] = false;
        }
        // Each new port's name, and the weights of the old ones in its voltage and in its current.
        let mut modes = Vec::new();
        for (mode, [voltage, current], sign) in [
            ("differential", [1.0, 0.5], -1.0),
            ("common", [0.5, 1.0], 1.0),
        ] {
            for &[positive, negative] in pairs {
                let names = [positive, negative].map(|port| &self.names[port]);
                let weights = vec![
                    (positive, [voltage, current]),
                    (negative, [sign * voltage, sign * current]),
                ];
                modes.push((format!("{mode} of {} and {}", names[0], names[1]), weights));
            }
        }
        for port in (0..count).filter(|&port| single[port]) {
            modes.push((self.names[port].clone(), vec![(port, [1.0; 2])]));
        }
        let [to_voltages, to_currents] = [0, 1].map(|kind| {
            Matrix::from_fn(count, count, |row, port| {
                let weight = modes[row].1.iter().find(|weight| weight.0 == port);
                weight.map_or(0.0, |weight| weight.1[kind]).into()
            })
        });

        let mut network = Network {
            names: modes.iter().map(|mode| mode.0.clone()).collect(),
            frequencies: self.frequencies.clone(),
            references: Vec::new(),
            s: Vec::new(),
        };
        for (f, old) in self.references.iter().enumerate() {
            let references = paired_references(old, pairs, &single);
            let [voltages, currents] = self.terminals(f);
            let terminals = [&to_voltages * voltages, &to_currents * currents];
            let s = scattering(terminals, &references, self.frequencies[f])?;
            network.s.push(s);
            network.references.push(references);
        }
        Ok(network)
    }

    /// At each frequency, the largest ratio of the waves that leave to those that arrive. A passive network has
    /// none above 1. `None` where a waveguide is below cutoff, as its waves then carry no power.
    pub fn largest_gain(&self) -> Vec<Option<f64>> {
        let travelling =
            |references: &[Complex64]| references.iter().all(|z| z.im.abs() < 0.1 * z.re);
        self.s
            .iter()
            .zip(&self.references)
            .map(|(s, z)| travelling(z).then(|| s.singular_values().max()))
            .collect()
    }

    /// At each frequency, the largest |Sij − Sji|.
    pub fn asymmetry(&self) -> Vec<f64> {
        self.s
            .iter()
            .map(|s| {
                (s - s.transpose())
                    .iter()
                    .map(|entry| entry.norm())
                    .fold(0.0, f64::max)
            })
            .collect()
    }

    /// Calls `convert` with the voltages and currents that unit waves into each port cause.
    fn each(
        &self,
        convert: impl Fn([Matrix; 2], f64) -> Result<Matrix, PostError>,
    ) -> Result<Vec<Matrix>, PostError> {
        let frequencies = self.frequencies.iter().enumerate();
        frequencies
            .map(|(f, &frequency)| convert(self.terminals(f), frequency))
            .collect()
    }

    /// Those voltages and currents, at the frequency with an index.
    fn terminals(&self, f: usize) -> [Matrix; 2] {
        let n = self.names.len();
        let s = &self.s[f];
        let references = &self.references[f];
        let voltages = Matrix::from_fn(n, n, |i, j| {
            (f64::from(i == j) + s[(i, j)]) * references[i].sqrt()
        });
        let currents = Matrix::from_fn(n, n, |i, j| {
            (f64::from(i == j) - s[(i, j)]) / references[i].sqrt()
        });
        [voltages, currents]
    }
}

/// The references of the differential, the common and the single ports.
fn paired_references(old: &[Complex64], pairs: &[[usize; 2]], single: &[bool]) -> Vec<Complex64> {
    let series = pairs.iter().map(|&[p, n]| old[p] + old[n]);
    let parallel = pairs
        .iter()
        .map(|&[p, n]| old[p] * old[n] / (old[p] + old[n]));
    let singles = old.iter().zip(single).filter(|port| *port.1);
    series
        .chain(parallel)
        .chain(singles.map(|port| *port.0))
        .collect()
}

fn real(impedances: &[f64], ports: usize) -> Result<Vec<Complex64>, PostError> {
    require(
        impedances.len() == ports,
        "the number of impedances",
        impedances.len() as f64,
        "that of the ports",
    )?;
    impedances
        .iter()
        .map(|&z| {
            require(
                z > 0.0 && z.is_finite(),
                "an impedance",
                z,
                "positive and finite",
            )
            .map(|()| z.into())
        })
        .collect()
}

fn scattering(
    [voltages, currents]: [Matrix; 2],
    references: &[Complex64],
    frequency: f64,
) -> Result<Matrix, PostError> {
    let n = references.len();
    let waves = |sign: f64| {
        Matrix::from_fn(n, n, |i, j| {
            (voltages[(i, j)] + sign * references[i] * currents[(i, j)]) / references[i].sqrt()
        })
    };
    divide(&waves(-1.0), waves(1.0), "S-matrix", frequency)
}

fn divide(
    top: &Matrix,
    bottom: Matrix,
    figure: &'static str,
    frequency: f64,
) -> Result<Matrix, PostError> {
    let quotient = bottom
        .lu()
        .try_inverse()
        .map(|inverse| top * inverse)
        .filter(|matrix| matrix.norm().is_finite());
    quotient.ok_or(PostError::Singular {
        figure,
        frequency,
        reason: "the ports are not independent",
    })
}

#[test]
fn a_tee_of_resistors_converts_and_renormalises() {
    let z = Matrix::from_row_slice(2, 2, &[40.0, 30.0, 30.0, 55.0].map(Complex64::from));
    let line = Matrix::identity(2, 2) * Complex64::from(50.0);
    let s = (&z - &line) * (&z + &line).try_inverse().unwrap();
    let network = Network::new(vec![1e9], vec![s], &[50.0, 50.0])
        .unwrap()
        .renormalized(&[25.0, 75.0])
        .unwrap();
    assert!((&network.z().unwrap()[0] - &z).norm() < 1e-10);
    assert!((&network.y().unwrap()[0] * &z - Matrix::identity(2, 2)).norm() < 1e-12);
    let input = 10.0 + 1.0 / (1.0 / 30.0 + 1.0 / (25.0 + 75.0));
    assert!((network.s()[0][(0, 0)] - (input - 25.0) / (input + 25.0)).norm() < 1e-12);
    assert!(network.asymmetry()[0] < 1e-12 && network.largest_gain()[0] < Some(1.0));
    assert!(network.renormalized(&[50.0]).is_err() && network.renormalized(&[50.0, 0.0]).is_err());
}

#[test]
fn a_pi_of_resistors_parts_into_its_two_modes() {
    // Ports 1 and 3 have 200 Ω each to ground, and 120 Ω between them. Port 2 has 75 Ω to ground.
    let (ground, across) = (1.0 / 200.0, 1.0 / 120.0);
    let own = ground + across;
    let entries = [own, 0.0, -across, 0.0, 1.0 / 75.0, 0.0, -across, 0.0, own];
    let y = Matrix::from_row_slice(3, 3, &entries.map(|y| Complex64::from(50.0 * y)));
    let one = Matrix::identity(3, 3);
    let s = (&one - &y) * (&one + &y).try_inverse().unwrap();
    let network = Network::new(vec![1e9], vec![s], &[50.0; 3]).unwrap();
    let mixed = network.mixed_mode(&[[0, 2]]).unwrap();
    assert_eq!(
        mixed.references()[0],
        [100.0, 25.0, 50.0].map(Complex64::from)
    );
    let exact = [1.0 / (1.0 / 120.0 + 1.0 / 400.0), 100.0, 75.0].map(Complex64::from);
    assert!((&mixed.z().unwrap()[0] - Matrix::from_partial_diagonal(3, 3, &exact)).norm() < 1e-9);
    assert!(network.mixed_mode(&[[0, 3]]).is_err() && network.mixed_mode(&[[1, 1]]).is_err());
}
