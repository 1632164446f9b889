//! The equivalent currents, gathered onto few points.
//!
//! Across a box the factor exp(jk·r) is smooth, so along each axis a polynomial through a few Chebyshev points
//! stands for it. Moving the currents onto those points makes the cost of a direction depend on the size of the
//! box in wavelengths, and not on the mesh. Across the layers of a background the fields are not smooth, so along that
//! axis the currents stay where they are.

use std::f64::consts::PI;

use hertzian_core::constants::{Z0, wavenumber};
use hertzian_core::{ComplexVector, Enclosure, FieldError, PhasorField};
use hertzian_mesh::{Axis, Face, Vector};
use num_complex::Complex64;
use rayon::prelude::*;

use super::strata::Strata;
use crate::power::{crossed, pair_at, side_rule};

/// Z₀J and M at a point.
pub(super) type Moments = [Complex64; 6];

const NONE: Moments = [Complex64::ZERO; 6];

#[derive(Clone, Debug)]
pub(super) struct Currents {
    wavenumber: f64,
    /// The Chebyshev points along each axis, both ends included.
    nodes: [Vec<f64>; 3],
    /// The indices of each point that carries current.
    points: Vec<([usize; 3], Moments)>,
}

/// The currents summed along z, by x and then y.
pub(super) struct Ring(Vec<Moments>);

impl Currents {
    /// In a background, the currents are turned so that its normal is their z.
    pub fn new<F: PhasorField + ?Sized>(
        field: &F,
        enclosure: &Enclosure,
        frequency: f64,
        strata: Option<&Strata>,
    ) -> Result<Currents, FieldError> {
        let index = strata.map_or(1.0, Strata::largest_index);
        let nodes = Axis::ALL.map(|axis| {
            if strata.is_some_and(|strata| strata.axis == axis) {
                return sample_coordinates(enclosure, axis);
            }
            let [low, high] = enclosure.bounds.range(axis);
            let turn = 0.5 * index * wavenumber(frequency) * (high - low);
            let last = (turn + 4.0 * turn.cbrt() + 5.0) as usize;
            (0..=last)
                .map(|n| low + (high - low) * 0.5 * (1.0 - (PI * n as f64 / last as f64).cos()))
                .collect()
        });
        let mut currents = Currents {
            wavenumber: wavenumber(frequency),
            nodes,
            points: Vec::new(),
        };
        let faces: Vec<Face> = enclosure.open_faces().collect();
        let sheets: Result<Vec<_>, FieldError> = faces
            .par_iter()
            .map(|&face| currents.sheet(field, enclosure, frequency, face))
            .collect();
        currents.points = sheets?.concat();
        if let Some(strata) = strata {
            currents.turn(strata.axis);
        }
        Ok(currents)
    }

    /// Renames the axes cyclically, so that one of them becomes z.
    fn turn(&mut self, normal: Axis) {
        let steps = normal.next().index();
        self.nodes.rotate_left(steps);
        for (index, moments) in &mut self.points {
            index.rotate_left(steps);
            moments[..3].rotate_left(steps);
            moments[3..].rotate_left(steps);
        }
    }

    /// The points along z.
    pub fn heights(&self) -> &[f64] {
        &self.nodes[2]
    }

    /// J = n × H and M = −n × E on one face.
    fn sheet<F: PhasorField + ?Sized>(
        &self,
        field: &F,
        enclosure: &Enclosure,
        frequency: f64,
        face: Face,
    ) -> Result<Vec<([usize; 3], Moments)>, FieldError> {
        let counts = self.nodes.each_ref().map(Vec::len);
        let layer = face.side.index() * (counts[face.axis.index()] - 1);
        let block = hertzian_mesh::Block::whole(counts).with_range(face.axis, layer..layer + 1);
        let mut points: Vec<([usize; 3], Moments)> =
            block.indices().map(|index| (index, NONE)).collect();
        let slack = 1e-9 * enclosure.bounds.size().norm();
        for (first, second, sign) in crossed(face.axis) {
            let spread = |axis: Axis, centered: bool| -> Vec<(f64, Vec<f64>)> {
                let rule = side_rule(enclosure, axis, centered).into_iter();
                rule.map(|(x, length)| (x, lagrange(&self.nodes[axis.index()], x, length)))
                    .collect()
            };
            let across = spread(second, false);
            for (u, shares) in spread(first, true) {
                let mut line = vec![[Complex64::ZERO; 2]; counts[second.index()]];
                for (v, shares) in &across {
                    let (point, pair) = pair_at(
                        field,
                        frequency,
                        [face.axis, first, second],
                        [enclosure.bounds.coordinate(face), u, *v],
                    )?;
                    if !enclosure
                        .apertures
                        .iter()
                        .any(|aperture| aperture.grown(slack).contains(point))
                    {
                        line.iter_mut().zip(shares).for_each(|(sum, share)| {
                            *sum = [sum[0] + pair[0] * share, sum[1] + pair[1] * share]
                        });
                    }
                }
                for (index, moments) in &mut points {
                    let (weight, [electric, magnetic]) = (
                        -sign * face.side.sign() * shares[index[first.index()]],
                        line[index[second.index()]],
                    );
                    moments[first.index()] += magnetic * (Z0 * weight);
                    moments[3 + second.index()] += electric * weight;
                }
            }
        }
        Ok(points)
    }

    pub fn ring(&self, cos_theta: f64) -> Ring {
        let phases = self.phases(2, cos_theta);
        self.ring_by(|level, moments| moments.map(|moment| moment * phases[level]))
    }

    /// The sums along z of a function of each point's level and moments.
    pub fn ring_by(&self, term: impl Fn(usize, &Moments) -> Moments) -> Ring {
        let ny = self.nodes[1].len();
        let mut plane = vec![NONE; self.nodes[0].len() * ny];
        for ([i, j, k], moments) in &self.points {
            for (sum, term) in plane[i * ny + j].iter_mut().zip(term(*k, moments)) {
                *sum += term;
            }
        }
        Ring(plane)
    }

    /// Z₀N and L, (7.3) and (7.4), for a direction on a ring.
    pub fn potentials(&self, ring: &Ring, outward: Vector) -> [ComplexVector; 2] {
        let (along_y, mut sum) = (self.phases(1, outward.y), NONE);
        for (row, phase) in ring.0.chunks(along_y.len()).zip(self.phases(0, outward.x)) {
            // Real factors alone keep the inner loop free of shuffles.
            let (mut real, mut imaginary) = (NONE, NONE);
            for (moments, phase) in row.iter().zip(&along_y) {
                for n in 0..6 {
                    real[n] += moments[n] * phase.re;
                    imaginary[n] += moments[n] * phase.im;
                }
            }
            add(&mut sum, &real, phase);
            add(&mut sum, &imaginary, phase * Complex64::I);
        }
        [
            ComplexVector::from_row_slice(&sum[..3]),
            ComplexVector::from_row_slice(&sum[3..]),
        ]
    }

    fn phases(&self, axis: usize, cosine: f64) -> Vec<Complex64> {
        self.nodes[axis]
            .iter()
            .map(|x| Complex64::cis(self.wavenumber * cosine * x))
            .collect()
    }
}

/// Every coordinate along an axis at which the currents are sampled, both ends included.
fn sample_coordinates(enclosure: &Enclosure, axis: Axis) -> Vec<f64> {
    let rules = [false, true].map(|centered| side_rule(enclosure, axis, centered));
    let mut all: Vec<f64> = rules.iter().flatten().map(|point| point.0).collect();
    all.extend(enclosure.bounds.range(axis));
    all.sort_by(f64::total_cmp);
    all.dedup();
    all
}

fn add(sum: &mut Moments, moments: &Moments, factor: Complex64) {
    sum.iter_mut()
        .zip(moments)
        .for_each(|(sum, moment)| *sum += moment * factor);
}

/// `scale` times the Lagrange polynomial of each Chebyshev point at `x`, by the barycentric formula.
fn lagrange(nodes: &[f64], x: f64, scale: f64) -> Vec<f64> {
    if nodes.contains(&x) {
        return nodes
            .iter()
            .map(|&node| if node == x { scale } else { 0.0 })
            .collect();
    }
    let weight = |n: usize| {
        (if n.is_multiple_of(2) { 1.0 } else { -1.0 })
            * if n == 0 || n + 1 == nodes.len() {
                0.5
            } else {
                1.0
            }
    };
    let terms: Vec<f64> = nodes
        .iter()
        .enumerate()
        .map(|(n, node)| weight(n) / (x - node))
        .collect();
    let total: f64 = terms.iter().sum();
    terms.into_iter().map(|term| scale * term / total).collect()
}
