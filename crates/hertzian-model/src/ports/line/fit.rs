//! The measured correction to a line's static matrices.
//!
//! The static fields know nothing of dispersion, nor of the field outside the rectangle. The planes measure both, but
//! across a few cells only. That is too short for a loss of a thousandth of the reactance, for a low frequency in
//! single precision, and for a frequency at which a standing wave has its node there. So
//!
//! ```text
//! Z(f) = Z_static(f)·(1 + K(f))
//! ```
//!
//! with a real K that is piecewise linear in f, fitted to all frequencies together by weighted least squares, and
//! likewise for Y. Only a loss too large for the power-loss method is taken from the planes.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Matrix;

/// The intervals of frequency in each of which K is linear.
const INTERVALS: usize = 12;

/// The weight that keeps K level, and near 0 at the lowest frequency, where nothing was measured well.
const STIFFNESS: f64 = 1e-3;

/// A frequency has half its weight if its equations miss by this share.
const MISFIT: f64 = 0.01;

/// A frequency has half its weight at this share of the highest.
const LOW: f64 = 0.1;

/// The loss tangents between which the measured loss takes over from the static one.
const LOSSY: [f64; 2] = [0.05, 0.1];

/// One of the telegrapher's equations at one frequency, as `excess` = K·`values`.
pub(super) struct Equation {
    frequency: f64,
    statics: Matrix,
    values: Matrix,
    excess: Option<Matrix>,
}

impl Equation {
    /// The equation `slopes` = Z·`values`, in a wave whose values would be of a `size` if it were travelling.
    pub fn new(
        frequency: f64,
        statics: Matrix,
        values: Matrix,
        slopes: Matrix,
        size: f64,
    ) -> Equation {
        let inverse = statics.clone().try_inverse();
        let excess = inverse.map(|inverse| (inverse * slopes - &values).unscale(size));
        Equation {
            frequency,
            statics,
            values: values.unscale(size),
            excess: excess.filter(|excess| excess.norm().is_finite()),
        }
    }

    /// The complex K of this frequency alone.
    fn own_correction(&self) -> Option<Matrix> {
        let mut normal = &self.values * self.values.adjoint();
        for n in 0..normal.nrows() {
            normal[(n, n)] += 1e-12;
        }
        Some(self.excess.as_ref()? * self.values.adjoint() * normal.try_inverse()?)
    }

    /// From 1 for a K that meets the equation, to 0.
    fn trust(&self, correction: &Matrix) -> f64 {
        let miss = |excess: &Matrix| (excess - correction * &self.values).norm_squared();
        let allowed = MISFIT.powi(2) * self.values.norm_squared() + f64::MIN_POSITIVE;
        let trust = |excess: &Matrix| allowed / (allowed + miss(excess));
        self.excess.as_ref().map_or(0.0, trust)
    }

    /// The matrix, given the K of all frequencies and that of this one.
    fn corrected(&self, smooth: Matrix, own: &Matrix) -> Matrix {
        let trace = self.statics.trace();
        let tangent = (trace.re / trace.im).abs();
        let lossy = ((tangent - LOSSY[0]) / (LOSSY[1] - LOSSY[0])).clamp(0.0, 1.0);
        let share = lossy * self.trust(own);
        let correction = smooth.scale(1.0 - share) + own.scale(share);
        let matrix = &self.statics + &self.statics * correction;
        (matrix.transpose() + matrix).scale(0.5)
    }
}

/// The corrected matrix of each equation, at rising frequencies. `None` if nothing was measured at one of them.
pub(super) fn corrected(equations: &[Equation]) -> Option<Vec<Matrix>> {
    let (Some(first), Some(last)) = (equations.first(), equations.last()) else {
        return Some(Vec::new());
    };
    let owns: Vec<Matrix> = equations
        .iter()
        .map(Equation::own_correction)
        .collect::<Option<_>>()?;
    let size = first.statics.nrows();
    let band = (last.frequency - first.frequency).max(f64::MIN_POSITIVE);
    // The two knots beside a frequency, each with its share.
    let knots = |frequency: f64| {
        let place = (frequency - first.frequency) / band * INTERVALS as f64;
        let below = (place as usize).min(INTERVALS - 1);
        let share = place - below as f64;
        [(below * size, 1.0 - share), ((below + 1) * size, share)]
    };

    // The normal equations, for the transposes of K at all knots.
    let mut normal = stiffness(size);
    let mut right = DMatrix::zeros(normal.nrows(), size);
    let density = (equations.len() as f64 / INTERVALS as f64).max(1.0);
    for (equation, own) in equations.iter().zip(&owns) {
        let height = (equation.frequency / last.frequency).powi(2);
        let real = own.map(|entry| Complex64::from(entry.re));
        let weight = equation.trust(&real) * height / (height + LOW * LOW) / density;
        let square = (&equation.values * equation.values.adjoint()).map(|entry| entry.re);
        let product =
            (&equation.values * equation.excess.as_ref()?.adjoint()).map(|entry| entry.re);
        for (row, first) in knots(equation.frequency) {
            let mut block = right.rows_mut(row, size);
            block += &product * (weight * first);
            for (column, second) in knots(equation.frequency) {
                let mut block = normal.view_mut((row, column), (size, size));
                block += &square * (weight * first * second);
            }
        }
    }
    let solution = normal.cholesky()?.solve(&right);

    let matrices = equations.iter().zip(&owns).map(|(equation, own)| {
        let [below, above] =
            knots(equation.frequency).map(|(row, share)| solution.rows(row, size) * share);
        equation.corrected((below + above).transpose().map(Complex64::from), own)
    });
    Some(matrices.collect())
}

/// The normal equations of K = 0 at the first knot, and of equal K at neighbouring knots.
fn stiffness(size: usize) -> DMatrix<f64> {
    let count = (INTERVALS + 1) * size;
    DMatrix::from_fn(count, count, |row, column| match row.abs_diff(column) {
        0 if row < INTERVALS * size => 2.0 * STIFFNESS,
        0 => STIFFNESS,
        distance if distance == size => -STIFFNESS,
        _ => 0.0,
    })
}
