//! The waves on a multiconductor line, and de-embedding along it.
//!
//! With Γ = √(Z·Y), the voltages of the two waves go as exp(∓Γz), and V = ±Γ⁻¹Z·I in each. These are functions of
//! matrices, so modes of equal speed need no care. On Yee's grid with cells of 2h, Γ becomes asinh(Γh)/h.

use nalgebra::DVector;
use num_complex::Complex64;

use super::Matrix;
use super::statics::Pattern;
use crate::ports::guide::{Constants, GuidePort, forward_root};
use crate::ports::taps::TapId;

/// A line at one frequency.
pub(crate) struct Waves {
    series: Matrix,
    shunt: Matrix,
    /// Half a cell.
    half: f64,
    /// The characteristic impedance matrix.
    pub(super) impedance: Matrix,
    propagation: Matrix,
    /// The chain matrix from V and I on the second voltage plane to those on the reference plane.
    chain: Matrix,
}

impl Waves {
    /// `None` unless the matrices are finite and regular.
    pub(super) fn new(series: Matrix, shunt: Matrix, guide: &GuidePort) -> Option<Waves> {
        let count = series.nrows();
        let half = 0.25 * (guide.widths[0] + guide.widths[1]);
        let square = &series * &shunt;
        let root = square_root(&square)?;
        let impedance = root.clone().try_inverse()? * &series;
        let admittance = impedance.clone().try_inverse()?;
        let propagation = asinh(root.scale(half)).unscale(half);
        if !(propagation.norm() * guide.shift).is_finite() {
            return None;
        }
        // The mean of two currents is short by cosh(Γh). Sharing that keeps both V/I and V·I* right.
        let cosh = square_root(&(Matrix::identity(count, count) + square.scale(half * half)))?;
        let on_voltage = square_root(&cosh)?;
        let on_current = on_voltage.transpose().try_inverse()?;

        let forward = propagation.scale(-guide.shift).exp();
        let backward = propagation.scale(guide.shift).exp();
        let even = (&forward + &backward).scale(0.5);
        let odd = (forward - backward).scale(0.5);
        let blocks = [
            ((0, 0), &even * &on_voltage),
            ((0, count), &odd * &impedance * &on_current),
            ((count, 0), &admittance * odd * on_voltage),
            ((count, count), admittance * even * &impedance * on_current),
        ];
        let mut chain = Matrix::zeros(2 * count, 2 * count);
        for (corner, block) in blocks {
            chain.view_mut(corner, (count, count)).copy_from(&block);
        }
        chain.norm().is_finite().then_some(Waves {
            series,
            shunt,
            half,
            impedance,
            propagation,
            chain,
        })
    }

    /// The diagonal entries of one conductor.
    pub fn constants(&self, conductor: usize) -> Constants {
        Constants {
            impedance: self.impedance[(conductor, conductor)],
            propagation: self.propagation[(conductor, conductor)],
        }
    }

    /// The constants of a mode, as Rayleigh quotients.
    pub(super) fn mode(&self, pattern: &Pattern) -> Constants {
        let quotient = |matrix: &Matrix, vector: &DVector<f64>| {
            let vector = vector.map(Complex64::from);
            vector.dot(&(matrix * &vector))
        };
        Constants::new(
            quotient(&self.series, &pattern.currents),
            quotient(&self.shunt, &pattern.voltages),
            self.half,
        )
    }

    /// The voltage and current of one conductor at the reference plane, given the taps of all.
    pub fn terminal(
        &self,
        conductor: usize,
        guides: &[GuidePort],
        read: impl Fn(TapId) -> Complex64,
    ) -> [Complex64; 2] {
        let voltages = guides.iter().map(|guide| read(guide.voltages[1]));
        let currents = guides.iter().map(|guide| guide.current(&read));
        let measured = DVector::from_iterator(2 * guides.len(), voltages.chain(currents));
        let moved = &self.chain * measured;
        [moved[conductor], moved[guides.len() + conductor]]
    }
}

/// The root of a matrix whose eigenvalues lie around their mean, by the iteration of Denman and Beavers.
fn square_root(matrix: &Matrix) -> Option<Matrix> {
    let count = matrix.nrows();
    let mean = matrix.trace() / count as f64;
    let mut root = matrix / mean;
    let mut inverse = Matrix::identity(count, count);
    for _ in 0..50 {
        let next = (&root + inverse.clone().try_inverse()?).scale(0.5);
        inverse = (inverse + root.clone().try_inverse()?).scale(0.5);
        let change = (&next - root).norm();
        root = next;
        if change < 1e-12 {
            return Some(root * forward_root(mean));
        }
    }
    None
}

/// By its power series, which is exact to rounding from 10 cells in a wavelength on.
fn asinh(x: Matrix) -> Matrix {
    let square = &x * &x;
    let mut sum = x.clone();
    let mut term = x;
    for n in (1..30).step_by(2).map(f64::from) {
        term = (term * &square).scale(-n * n / ((n + 1.0) * (n + 2.0)));
        sum += &term;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_functions_of_a_matrix_invert_squaring_and_sinh() {
        let entries = [(0.01, 0.3), (0.0, 0.05), (0.002, -0.02), (0.0, 0.2)];
        let x = Matrix::from_iterator(2, 2, entries.map(|(re, im)| Complex64::new(re, im)));
        assert!((square_root(&(&x * &x)).unwrap() - &x).norm() < 1e-13);
        let sinh = (x.exp() - (-&x).exp()).scale(0.5);
        assert!((asinh(sinh) - x).norm() < 1e-13);
    }
}
