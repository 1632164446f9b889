//! The far field over the whole sphere: its total and its peak.

use std::f64::consts::{PI, TAU};

use hertzian_core::Direction;
use hertzian_core::constants::wavenumber;
use hertzian_mesh::Axis;
use rayon::prelude::*;

use super::FarField;
use super::strata::Strata;

/// The rings whose brightest points are searched further.
const CANDIDATES: usize = 6;

/// More rings in each range of a layered background, whose far field changes quickly near grazing.
const LAYERED_RINGS: usize = 16;

/// One pass over the sphere.
#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub power: f64,
    /// The brightest point of each ring.
    brightest: Vec<(f64, Direction)>,
}

impl FarField {
    /// The power radiated, W.
    pub fn power(&self) -> f64 {
        self.survey().power
    }

    /// The direction in which the field is strongest.
    pub fn peak(&self) -> Direction {
        self.climb(self.survey())
    }

    /// Integrates on Gauss points, enough of them to be exact for the harmonics that a source of this size has.
    pub(crate) fn survey(&self) -> Survey {
        let index = self.strata.as_ref().map_or(1.0, Strata::largest_index);
        let size = 0.5 * index * wavenumber(self.frequency) * self.extent.size().norm();
        let count = (size + 2.0 * size.cbrt() + 4.0) as usize;
        let ring = |(theta, weight): (f64, f64)| {
            let rings = self.rings(self.around_pole(theta, 0.0));
            let mut sum = 0.0;
            let mut best = (-1.0, Direction::new(theta, 0.0));
            for m in 0..2 * count {
                let direction = self.around_pole(theta, PI * m as f64 / count as f64);
                let intensity = self.with_images(direction, &rings).intensity();
                sum += intensity;
                if intensity > best.0 && self.sees(direction.basis()[0]) {
                    best = (intensity, direction);
                }
            }
            (sum * weight * PI / count as f64, best)
        };
        let (sums, brightest): (Vec<f64>, Vec<(f64, Direction)>) =
            self.latitudes(count).into_par_iter().map(ring).unzip();
        // The images make the sphere symmetric, and only the part in front of the walls is real.
        Survey {
            power: sums.iter().sum::<f64>() / f64::from(1 << self.mirrors.len()),
            brightest,
        }
    }

    /// The angle from the pole and the weight of each ring.
    fn latitudes(&self, count: usize) -> Vec<(f64, f64)> {
        let Some(strata) = &self.strata else {
            return (0..count).map(|n| gauss(count, n)).collect();
        };
        let count = count + LAYERED_RINGS;
        let mut latitudes = Vec::new();
        for [from, to] in strata.ranges() {
            let half = 0.5 * (to - from);
            for (angle, weight) in (0..count).map(|n| gauss(count, n)) {
                let cosine = from + half * (1.0 + angle.cos());
                latitudes.push((cosine.acos(), weight * half.abs()));
            }
        }
        latitudes
    }

    /// The direction with angles that count from the pole.
    fn around_pole(&self, theta: f64, phi: f64) -> Direction {
        let direction = Direction::new(theta, phi);
        if self.pole() == Axis::Z {
            return direction;
        }
        let mut outward = direction.basis()[0];
        outward
            .as_mut_slice()
            .rotate_right(self.pole().next().index());
        Direction::of(outward)
    }

    pub(crate) fn climb(&self, Survey { mut brightest, .. }: Survey) -> Direction {
        let spacing = PI / brightest.len() as f64;
        brightest.sort_by(|a, b| b.0.total_cmp(&a.0));
        let ascend = |&(mut level, mut place): &(f64, Direction)| {
            let mut step = 0.5 * spacing;
            for _ in 0..60 {
                let [outward, theta, phi] = place.basis();
                let around =
                    [theta, -theta, phi, -phi].map(|way| Direction::of(outward + way * step));
                let levels = around.map(|direction| (self.at(direction).intensity(), direction));
                match levels
                    .into_iter()
                    .filter(|next| next.0 > level * (1.0 + 1e-6))
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                {
                    Some(higher) => (level, place) = higher,
                    None if step < 0.02 * spacing => break,
                    None => step *= 0.4,
                }
            }
            (level, place)
        };
        let peaks: Vec<(f64, Direction)> =
            brightest.par_iter().take(CANDIDATES).map(ascend).collect();
        let peak = peaks
            .into_iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(Direction::new(0.0, 0.0), |peak| peak.1);
        Direction::new(peak.theta, peak.phi.rem_euclid(TAU))
    }
}

/// The angle and weight of the nth of `count` Gauss-Legendre points in cos θ.
fn gauss(count: usize, n: usize) -> (f64, f64) {
    let (order, mut slope) = (count as f64, 1.0);
    let mut x = (PI * (n as f64 + 0.75) / (order + 0.5)).cos();
    for _ in 0..6 {
        let next = |[lower, value]: [f64; 2], m: f64| {
            [value, ((2.0 * m + 1.0) * x * value - m * lower) / (m + 1.0)]
        };
        let [lower, value] = (1..count).map(|m| m as f64).fold([1.0, x], next);
        slope = order * (x * value - lower) / (x * x - 1.0);
        x -= value / slope;
    }
    (x.acos(), 2.0 / ((1.0 - x * x) * slope * slope))
}
