//! A line's series impedance and shunt admittance from the static fields of its cross section.
//!
//! ```text
//! Zⱼₖ = jωμ₀ ∫ μ hⱼ·hₖ dS + Σ iⱼiₖ/(jωε₀ε A)        Yⱼₖ = jωε₀ ∫ ε eⱼ·eₖ dS
//! ```
//!
//! The sum is over the edges along the line that are a resistive sheet, each with its share i of the current and its
//! area A. A surface impedance is part of μ. The fields are found once, and ε and μ are complex at each frequency, so
//! this is the power-loss method: first order in the loss, and exactly lossless if the media are.
//!
//! Where a rectangle cuts off the field of a line over ground, a Neumann rim and a Dirichlet one err by the same
//! amount in opposite directions, to first order. Their mean stands for open space.

use std::f64::consts::TAU;

use hertzian_core::constants::{EPS0, MU0};
use hertzian_mesh::Field;
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::Matrix;
use crate::Medium;
use crate::ports::cross_section::{CrossSection, Mode};
use crate::ports::guide::Surroundings;

/// Conductors whose mutual inductance is below this share of their own do not couple.
const UNCOUPLED: f64 = 1e-6;

/// Modes whose effective permittivities differ by less than this share are told apart by their impedance. The
/// sampled media are no more accurate than that.
const TIE: f64 = 5e-3;

/// For each medium of a cross section, the integrals over its part of it, by columns.
#[derive(Debug, Default)]
struct Integrals {
    terms: Vec<(u32, Vec<f64>)>,
}

#[derive(Debug)]
pub(super) struct Statics {
    conductors: usize,
    electric: Integrals,
    magnetic: Integrals,
    resistive: Integrals,
}

hertzian_core::stored_fields!(Integrals { terms });
hertzian_core::stored_fields!(Statics {
    conductors,
    electric,
    magnetic,
    resistive
});

/// The voltages and currents of a mode, with Σ V² = Σ V·I = 1.
pub(crate) struct Pattern {
    pub voltages: DVector<f64>,
    pub currents: DVector<f64>,
}

impl Integrals {
    fn add(&mut self, medium: u32, fields: &[f64], weight: f64) {
        let known = self.terms.iter().position(|term| term.0 == medium);
        let place = known.unwrap_or_else(|| {
            self.terms.push((medium, vec![0.0; fields.len().pow(2)]));
            self.terms.len() - 1
        });
        for (n, sum) in self.terms[place].1.iter_mut().enumerate() {
            *sum += fields[n / fields.len()] * fields[n % fields.len()] * weight;
        }
    }

    /// The mean of two sets of integrals.
    fn mean(mut self, other: Integrals) -> Integrals {
        self.terms.extend(other.terms);
        for integral in self.terms.iter_mut().flat_map(|term| &mut term.1) {
            *integral *= 0.5;
        }
        self
    }

    fn sum(&self, conductors: usize, factor: impl Fn(usize) -> Complex64) -> Matrix {
        let mut sum = Matrix::zeros(conductors, conductors);
        for (medium, integrals) in &self.terms {
            let factor = factor(*medium as usize);
            for (entry, integral) in sum.iter_mut().zip(integrals) {
                *entry += factor * integral;
            }
        }
        sum
    }
}

impl Statics {
    pub fn new(plane: &CrossSection, modes: &[Mode], surroundings: &Surroundings) -> Statics {
        let Surroundings {
            lattice,
            conductors,
            media,
            ..
        } = surroundings;
        let is_perfect = |id: u32| media.palette.medium(id).is_perfect();
        let mut statics = Statics {
            conductors: modes.len(),
            electric: Integrals::default(),
            magnetic: Integrals::default(),
            resistive: Integrals::default(),
        };
        for (n, link) in plane.links.iter().enumerate() {
            let edge = media.id(link.edge);
            if is_perfect(edge) || conductors.is_metal(lattice, link.edge) {
                continue;
            }
            let area = link.length * link.width;
            let electric: Vec<f64> = modes.iter().map(|mode| mode.current[n]).collect();
            let magnetic: Vec<f64> = modes.iter().map(|mode| mode.voltage[n]).collect();
            statics.electric.add(edge, &electric, area);
            let face = media.id(plane.face(link));
            statics.magnetic.add(face, &magnetic, area);
        }
        let currents: Vec<_> = modes.iter().map(|mode| plane.currents(mode)).collect();
        for (n, &(edge, _)) in currents[0].iter().enumerate() {
            let id = media.id(edge);
            if conductors.is_metal(lattice, edge) && !is_perfect(id) {
                let shares: Vec<f64> = currents.iter().map(|shares| shares[n].1).collect();
                statics.resistive.add(id, &shares, 1.0 / lattice.area(edge));
            }
        }
        statics
    }

    /// The mean of two solutions of one cross section.
    pub fn mean(self, other: Statics) -> Statics {
        Statics {
            conductors: self.conductors,
            electric: self.electric.mean(other.electric),
            magnetic: self.magnetic.mean(other.magnetic),
            resistive: self.resistive.mean(other.resistive),
        }
    }

    /// By what share the series impedances of two solutions differ from their mean.
    pub fn spread(&self, other: &Statics, media: &[Medium], frequency: f64) -> f64 {
        let [first, _] = self.at(media, frequency);
        let [second, _] = other.at(media, frequency);
        (&first - &second).norm() / (first + second).norm()
    }

    /// Z in Ω/m and Y in S/m.
    pub fn at(&self, media: &[Medium], frequency: f64) -> [Matrix; 2] {
        let s = Complex64::new(0.0, TAU * frequency);
        let admittivity = |id: usize| s * EPS0 * media[id].at(Field::Electric, frequency);
        let impedivity = |id: usize| s * MU0 * media[id].at(Field::Magnetic, frequency);
        let inductive = self.magnetic.sum(self.conductors, impedivity);
        let resistive = self
            .resistive
            .sum(self.conductors, |id| admittivity(id).inv());
        [
            inductive + resistive,
            self.electric.sum(self.conductors, admittivity),
        ]
    }

    /// The modes, slowest first. `None` if no two conductors couple.
    ///
    /// With L = R·Rᵀ, each eigenvector u of Rᵀ·C·R is a mode with the voltages R·u and the currents R⁻ᵀ·u.
    pub fn patterns(&self, media: &[Medium], frequency: f64) -> Option<Vec<Pattern>> {
        let [inductance, capacitance] = self.at(media, frequency).map(|matrix| {
            let reactive = matrix.map(|entry| entry.im);
            &reactive / reactive.norm()
        });
        let mutual = &inductance - DMatrix::from_diagonal(&inductance.diagonal());
        if mutual.norm() <= UNCOUPLED {
            return None;
        }
        let factor = inductance.cholesky()?.unpack();
        let inverse = factor.transpose().try_inverse()?;
        let slowness = factor.tr_mul(&(capacitance * &factor));
        let vectors = eigenvectors(slowness, &factor.tr_mul(&factor))?;
        let pattern = |vector: &DVector<f64>| {
            let voltages = &factor * vector;
            // The first conductor that takes part is positive.
            let leading = voltages.iter().find(|v| v.abs() > 0.1 * voltages.amax());
            let scale = voltages.norm().copysign(*leading.unwrap_or(&1.0));
            Pattern {
                currents: &inverse * vector * scale,
                voltages: voltages / scale,
            }
        };
        Some(vectors.iter().map(pattern).collect())
    }
}

/// The eigenvectors of a symmetric matrix, by falling eigenvalue. Those that tie also make a second one diagonal.
fn eigenvectors(matrix: DMatrix<f64>, second: &DMatrix<f64>) -> Option<Vec<DVector<f64>>> {
    let mut vectors = Vec::new();
    for tied in eigenpairs(matrix)?.chunk_by(|a, b| a.0 - b.0 < TIE * a.0) {
        let columns: Vec<DVector<f64>> = tied.iter().map(|pair| pair.1.clone()).collect();
        let basis = DMatrix::from_columns(&columns);
        let within = eigenpairs(basis.tr_mul(&(second * &basis)))?;
        vectors.extend(within.into_iter().map(|pair| &basis * pair.1));
    }
    Some(vectors)
}

/// By falling eigenvalue.
fn eigenpairs(matrix: DMatrix<f64>) -> Option<Vec<(f64, DVector<f64>)>> {
    let eigen = matrix.try_symmetric_eigen(f64::EPSILON, 10_000)?;
    let vectors = eigen.eigenvectors.column_iter().map(|v| v.into_owned());
    let mut pairs: Vec<_> = eigen.eigenvalues.iter().copied().zip(vectors).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    Some(pairs)
}
