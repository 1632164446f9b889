//! Sparse LU factors, for small systems and many right-hand sides.

use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use hertzian_core::Complex64;
use hertzian_model::discrete::Discretization;

use crate::error::check_size;
use crate::{LinearError, Matrix, Method, Preconditioner};

/// The sparse LU factors of a matrix.
///
/// As a [`Preconditioner`] they make [`Cg`](crate::Cg) refine and check the direct answer.
#[derive(Debug)]
pub struct Factorization {
    factors: Lu<usize, Complex64>,
    size: usize,
}

impl Factorization {
    /// Factors a matrix, with partial pivoting.
    ///
    /// # Errors
    /// The matrix is not square or is singular by its pattern, or the factors do not fit in memory.
    pub fn new(matrix: &Matrix) -> Result<Factorization, LinearError> {
        let size = matrix.rows();
        check_size("the number of columns", matrix.cols(), size)?;
        let matrix = matrix.to_csc();
        let starts = matrix.proper_indptr();
        let pattern =
            SymbolicSparseColMatRef::new_checked(size, size, &starts, None, matrix.indices());
        match SparseColMatRef::new(pattern, matrix.data()).sp_lu() {
            Ok(factors) => Ok(Factorization { factors, size }),
            Err(LuError::SymbolicSingular { .. }) => Err(LinearError::Singular),
            Err(LuError::Generic(_)) => Err(LinearError::TooLarge { unknowns: size }),
        }
    }

    /// The solution of A x = b.
    ///
    /// # Errors
    /// `b` has the wrong size, or the matrix is singular.
    pub fn solve(&self, b: &[Complex64]) -> Result<Vec<Complex64>, LinearError> {
        check_size("the length of the right-hand side", b.len(), self.size)?;
        let mut x = b.to_vec();
        self.apply(b, &mut x);
        if x.iter().all(|x| x.is_finite()) {
            Ok(x)
        } else {
            Err(LinearError::Singular)
        }
    }
}

impl Preconditioner for Factorization {
    fn apply(&self, residual: &[Complex64], correction: &mut [Complex64]) {
        correction.copy_from_slice(residual);
        self.factors
            .solve_in_place(MatMut::from_column_major_slice_mut(
                correction, self.size, 1,
            ));
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.size)
    }
}

/// What a direct solve costs, by formulas fitted to boxes of many shapes.
pub(crate) struct Cost {
    /// The bytes of the factors.
    pub bytes: f64,
    /// The time for all excitations, in the units of [`Plan::cost`](crate::fast::Plan::cost).
    pub operations: f64,
}

impl Cost {
    pub fn new(discrete: &Discretization, method: Method) -> Cost {
        let mut cells = discrete.grid().cells().map(|n| n as f64);
        cells.sort_by(f64::total_cmp);
        let fields = if method == Method::E { 1.0 } else { 2.0 };
        let unknowns = 3.0 * fields * cells.iter().product::<f64>();
        // The length of a row of the factors grows as the side of a cube, or the logarithm of that of a sheet.
        let row = 14.0 * cells[0] * (2.0 + 2.0 * (cells[1] / cells[0]).log2() + cells[0].log2());
        let bytes = 24.0 * unknowns * row;
        let solves = discrete.excitations().len() as f64 * (6.0 * bytes + 2e4 * unknowns);
        Cost {
            bytes,
            operations: unknowns * (3.0 * row * row + 1e5) + solves,
        }
    }
}
