//! Passive pole fits to laws that have no poles of their own: a flat loss tangent and the skin effect.

use std::f64::consts::TAU;

use hertzian_core::constants::MU0;
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use crate::{LossTangent, Medium, Pole, Roughness};

/// Frequencies at which a fit is judged.
const POINTS: usize = 48;

/// `base` with Debye poles that keep its loss tangent nearly flat across a band. At the tangent's own
/// frequency the poles add exactly that loss, and nothing to the real part.
pub(crate) fn loss_tangent(base: &Medium, tangent: LossTangent, [low, high]: [f64; 2]) -> Medium {
    let band = [low.min(tangent.frequency), high.max(tangent.frequency)];
    let count = (1.0 + 1.5 * (band[1] / band[0]).log10()).ceil() as usize;
    let corners = spread(band, count);
    let points = spread(band, POINTS);
    let loss = DMatrix::from_fn(POINTS, count, |row, pole| {
        -debye(points[row], corners[pole]).im
    });
    let strengths = non_negative_least_squares(&loss, &DVector::repeat(POINTS, 1.0));
    let terms = corners.iter().zip(strengths.iter());
    let there: Complex64 = terms
        .clone()
        .map(|(&corner, weight)| weight * debye(tangent.frequency, corner))
        .sum();
    let scale = base.relative * tangent.value / -there.im;
    let mut medium = base.clone();
    medium.relative -= scale * there.re;
    medium.poles.extend(
        terms
            .filter(|term| *term.1 > 0.0)
            .map(|(&corner, weight)| pole(scale * weight, corner)),
    );
    medium
}

/// What the surface of a conductor adds to the relative permeability of a layer one metre thick beside it,
/// Z/(jωμ₀), across a band.
///
/// For a half space Z = √(jωμ/σ). A sheet is a T network, and this is one arm, Z·tanh(γt/2). Roughness adds
/// its excess over Z to either.
pub(crate) fn skin_effect(
    conductivity: f64,
    permeability: f64,
    thickness: Option<f64>,
    roughness: Option<Roughness>,
    band: [f64; 2],
) -> Medium {
    let wanted = |frequency: f64| {
        let gamma = Complex64::new(0.0, TAU * frequency * MU0 * permeability * conductivity).sqrt();
        let depth = thickness
            .map(|t| gamma * t / 2.0)
            .filter(|depth| depth.re < 20.0);
        let excess = roughness.map_or(Complex64::ZERO, |roughness| roughness.excess(gamma));
        permeability / gamma * (depth.map_or(Complex64::ONE, Complex64::tanh) + excess)
    };
    // The loss of a rough surface bends more sharply.
    let least = if roughness.is_some() { 5.0 } else { 3.0 };
    let count = (least + 1.5 * (band[1] / band[0]).log10()).ceil() as usize;
    let corners = spread([band[0] / 5.0, band[1] * 5.0], count);
    let points = spread(band, POINTS);
    // Rows alternate between real and imaginary parts, each relative to its own size. The last column is a constant.
    let terms = DMatrix::from_fn(2 * POINTS, count + 1, |row, column| {
        let frequency = points[row / 2];
        let term = corners
            .get(column)
            .map_or(Complex64::ONE, |&corner| debye(frequency, corner));
        let target = wanted(frequency);
        if row % 2 == 0 {
            term.re / target.re
        } else {
            term.im / target.im.min(-1e-3 * target.re)
        }
    });
    let goal = |row: usize, target: Complex64| {
        if row.is_multiple_of(2) {
            1.0
        } else {
            (-1e3 * target.im / target.re).min(1.0)
        }
    };
    let strengths = non_negative_least_squares(
        &terms,
        &DVector::from_fn(2 * POINTS, |row, _| goal(row, wanted(points[row / 2]))),
    );
    let mut medium = Medium::constant(strengths[count]);
    let used = corners
        .iter()
        .zip(strengths.iter())
        .filter(|term| *term.1 > 0.0);
    medium
        .poles
        .extend(used.map(|(&corner, &strength)| pole(strength, corner)));
    medium
}

fn debye(frequency: f64, corner: f64) -> Complex64 {
    Complex64::new(1.0, frequency / corner).inv()
}

fn pole(strength: f64, corner: f64) -> Pole {
    Pole::Debye {
        strength,
        relaxation_time: 1.0 / (TAU * corner),
    }
}

/// `count` frequencies evenly spread on a logarithmic scale.
fn spread([low, high]: [f64; 2], count: usize) -> Vec<f64> {
    hertzian_core::linspace(low.ln(), high.ln(), count)
        .into_iter()
        .map(f64::exp)
        .collect()
}

/// The x ≥ 0 that brings `matrix · x` nearest to `target`, by coordinate descent.
fn non_negative_least_squares(matrix: &DMatrix<f64>, target: &DVector<f64>) -> DVector<f64> {
    let (normal, right) = (matrix.tr_mul(matrix), matrix.tr_mul(target));
    let mut x = DVector::<f64>::zeros(matrix.ncols());
    for _ in 0..4000 {
        for n in 0..x.len() {
            x[n] = (x[n] + (right[n] - normal.column(n).dot(&x)) / normal[(n, n)]).max(0.0);
        }
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;
    use hertzian_mesh::Field;

    #[test]
    fn the_loss_tangent_is_exact_at_its_frequency_and_flat_across_the_band() {
        for band in [[2e9, 3e9], [1e9, 10e9], [1e7, 20e9]] {
            let medium = loss_tangent(
                &Medium::constant(4.3),
                LossTangent {
                    value: 0.02,
                    frequency: 2.4e9,
                },
                band,
            );
            assert!(
                (medium.at(Field::Electric, 2.4e9) - Complex64::new(4.3, -0.086)).norm() < 1e-12
            );
            for frequency in spread(band, 31) {
                let loss = -medium.at(Field::Electric, frequency).im;
                assert!((loss / 0.086 - 1.0).abs() < 0.08, "{loss} at {frequency:e}");
            }
        }
    }

    #[test]
    fn the_surface_resistance_of_copper_is_within_two_percent() {
        for band in [[5e9, 5e9], [2e9, 3e9], [1e9, 10e9], [1e7, 20e9]] {
            let medium = skin_effect(5.8e7, 1.0, None, None, band);
            for frequency in spread(band, 31) {
                let exact = (0.5 * TAU * frequency * MU0 / 5.8e7).sqrt();
                let found = medium.loss(Field::Magnetic, frequency);
                assert!(
                    (found / exact - 1.0).abs() < 0.02,
                    "{found} against {exact} at {frequency:e}"
                );
            }
        }
    }

    #[test]
    fn a_rough_surface_has_its_resistance_and_its_reactance_within_three_percent() {
        let foils = [
            Roughness::hammerstad(3e-7),
            Roughness::hammerstad(2e-6),
            Roughness::huray(5e-7, 2.9),
            Roughness::huray(2e-6, 1.0),
        ];
        for band in [[5e9, 5e9], [2e9, 3e9], [1e9, 10e9], [1e7, 40e9]] {
            for roughness in foils {
                let medium = skin_effect(5.8e7, 1.0, None, Some(roughness), band);
                for frequency in spread(band, 31) {
                    let depth = (2.0 / (TAU * frequency * MU0 * 5.8e7)).sqrt();
                    let gamma = Complex64::new(1.0, 1.0) / depth;
                    let exact = (1.0 + roughness.excess(gamma)) / gamma;
                    let found = medium.at(Field::Magnetic, frequency);
                    let errors = [found.im / exact.im - 1.0, found.re / exact.re - 1.0];
                    assert!(
                        errors.iter().all(|error| error.abs() < 0.03),
                        "{errors:?} for {roughness:?} at {frequency:e} in {band:?}"
                    );
                }
            }
        }
    }
}
