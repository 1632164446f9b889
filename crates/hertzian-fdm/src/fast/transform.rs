//! Between the values on a plane and the amplitudes of its modes.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use hertzian_core::Complex64;

use super::pencil::Basis;
use crate::vector::zeros;

/// Planes and spectra are stored with the second of their two axes running fastest.
#[derive(Debug)]
pub(super) struct Transform {
    /// Wᵀ of the first axis and of the second.
    analysis: [Mat<Complex64>; 2],
    /// V of the first axis and of the second.
    synthesis: [Mat<Complex64>; 2],
}

impl Transform {
    /// The transform by two bases. `rows` takes what is wanted of a matrix of the first or the second.
    pub fn new(
        bases: [&Basis; 2],
        rows: impl Fn(usize, &Mat<Complex64>) -> Mat<Complex64>,
    ) -> Transform {
        Transform {
            analysis: [0, 1].map(|axis| rows(axis, &bases[axis].duals).transpose().to_owned()),
            synthesis: [0, 1].map(|axis| rows(axis, &bases[axis].vectors)),
        }
    }

    /// The values on a plane.
    pub fn area(&self) -> usize {
        self.synthesis.iter().map(Mat::nrows).product()
    }

    pub fn modes(&self) -> usize {
        self.synthesis.iter().map(Mat::ncols).product()
    }

    /// Working space for either direction.
    pub fn space(&self) -> Vec<Complex64> {
        zeros(self.synthesis[0].nrows() * self.synthesis[1].ncols())
    }

    /// Seen by columns, a plane X is fast × slow, and its spectrum is W_fastᵀ X W_slow.
    pub fn analyze(
        &self,
        plane: &[Complex64],
        spectrum: &mut [Complex64],
        space: &mut [Complex64],
    ) {
        let [slow, fast] = self.analysis.each_ref().map(Mat::as_ref);
        product(
            space,
            fast,
            MatRef::from_column_major_slice(plane, fast.ncols(), slow.ncols()),
        );
        product(
            spectrum,
            MatRef::from_column_major_slice(space, fast.nrows(), slow.ncols()),
            slow.transpose(),
        );
    }

    /// X = V_fast S V_slowᵀ.
    pub fn synthesize(
        &self,
        spectrum: &[Complex64],
        plane: &mut [Complex64],
        space: &mut [Complex64],
    ) {
        let [slow, fast] = self.synthesis.each_ref().map(Mat::as_ref);
        product(
            space,
            MatRef::from_column_major_slice(spectrum, fast.ncols(), slow.ncols()),
            slow.transpose(),
        );
        product(
            plane,
            fast,
            MatRef::from_column_major_slice(space, fast.ncols(), slow.nrows()),
        );
    }
}

fn product(result: &mut [Complex64], left: MatRef<Complex64>, right: MatRef<Complex64>) {
    let result = MatMut::from_column_major_slice_mut(result, left.nrows(), right.ncols());
    matmul(
        result,
        Accum::Replace,
        left,
        right,
        Complex64::ONE,
        Par::Seq,
    );
}
