//! The curl-curl operator on the cells, and its shifted inverse.
//!
//! With x = √Mμ h, the modes solve A x = ω² x for A = Mμ^−½ C Mε⁻¹ Cᴴ Mμ^−½. Every h but zero has a curl, as the
//! edge on the axis has a cell on one side only. So A is positive definite: there are no static modes.

use std::ops::{Add, AddAssign, Mul};

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMat, Triplet};
use faer::traits::ComplexField;
use faer::{Conj, MatMut, Par, Side};
use hertzian_core::Complex64;

use crate::FitError;
use crate::grid::Grid;
use crate::workers::Workers;

/// Real numbers for standing waves, complex ones for a phase advance.
pub(crate) trait Scalar:
    ComplexField<Real = f64>
    + Copy
    + From<f64>
    + Into<Complex64>
    + Add<Output = Self>
    + Mul<Output = Self>
    + AddAssign
{
    fn conjugated(self) -> Self;
    fn times(self, factor: f64) -> Self;
}

impl Scalar for f64 {
    fn conjugated(self) -> f64 {
        self
    }

    fn times(self, factor: f64) -> f64 {
        self * factor
    }
}

impl Scalar for Complex64 {
    fn conjugated(self) -> Complex64 {
        Complex64::new(self.re, -self.im)
    }

    fn times(self, factor: f64) -> Complex64 {
        self * factor
    }
}

/// aᴴ b.
pub(crate) fn dot<T: Scalar>(a: &[T], b: &[T]) -> T {
    // Independent sums keep the adder busy.
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [T::from(0.0); 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|n| sums[n] += a[n].conjugated() * b[n]);
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| a.conjugated() * b);
    sums.into_iter()
        .chain(rest)
        .fold(T::from(0.0), |sum, term| sum + term)
}

pub(crate) fn norm<T: Scalar>(vector: &[T]) -> f64 {
    dot(vector, vector).into().re.sqrt()
}

/// The Hermitian matrix A.
pub(crate) struct Operator<T> {
    diagonal: Vec<f64>,
    /// The entries above the diagonal, as row, column and value.
    upper: Vec<(u32, u32, T)>,
}

impl Grid {
    /// The row of each cell among the open ones, and how many those are.
    pub(crate) fn numbering(&self) -> (Vec<u32>, usize) {
        let mut count = 0;
        let number = |open: bool| {
            count += u32::from(open);
            count.wrapping_sub(1)
        };
        (
            self.cells
                .iter()
                .map(|cell| cell.is_open())
                .map(number)
                .collect(),
            count as usize,
        )
    }
}

impl<T: Scalar> Operator<T> {
    /// `wrap` is the factor on the field of the last cells when seen from across periodic ends: exp(jφ).
    pub fn new(grid: &Grid, wrap: T) -> Operator<T> {
        let (numbers, size) = grid.numbering();
        let mut operator = Operator {
            diagonal: vec![0.0; size],
            upper: Vec::with_capacity(2 * size),
        };
        for link in grid.links() {
            let weight = |cell: usize| {
                (
                    numbers[cell],
                    (link.edge.capacitance * grid.cells[cell].inductance).recip(),
                )
            };
            let sides = link.cells.map(|cell| cell.map(weight));
            sides
                .iter()
                .flatten()
                .for_each(|&(row, weight)| operator.diagonal[row as usize] += weight);
            let [Some((forward, a)), Some((backward, b))] = sides else {
                continue;
            };
            let value = (if link.wraps { wrap } else { T::from(1.0) }).times(-(a * b).sqrt());
            match backward.cmp(&forward) {
                std::cmp::Ordering::Less => operator.upper.push((backward, forward, value)),
                std::cmp::Ordering::Greater => {
                    operator.upper.push((forward, backward, value.conjugated()))
                }
                std::cmp::Ordering::Equal => {
                    operator.diagonal[forward as usize] += 2.0 * value.into().re
                }
            }
        }
        operator
    }

    pub fn size(&self) -> usize {
        self.diagonal.len()
    }

    pub fn apply(&self, vector: &[T], image: &mut [T]) {
        image
            .iter_mut()
            .zip(vector)
            .zip(&self.diagonal)
            .for_each(|((y, x), &entry)| *y = x.times(entry));
        for &(row, column, value) in &self.upper {
            image[row as usize] += value * vector[column as usize];
            image[column as usize] += value.conjugated() * vector[row as usize];
        }
    }

    /// The Rayleigh quotient λ of a vector x, and |Ax − λx| / |λx|.
    pub fn rayleigh(&self, vector: &[T]) -> (f64, f64) {
        let (mut image, length) = (vector.to_vec(), norm(vector));
        self.apply(vector, &mut image);
        let quotient = dot(vector, &image).into().re / (length * length);
        image
            .iter_mut()
            .zip(vector)
            .for_each(|(y, x)| *y += x.times(-quotient));
        (quotient, norm(&image) / (quotient * length))
    }

    /// The upper triangle of A − σ.
    fn shifted(&self, shift: f64) -> Result<SparseColMat<u32, T>, FitError> {
        let diagonal = (0..)
            .zip(&self.diagonal)
            .map(|(n, entry)| Triplet::new(n, n, T::from(entry - shift)));
        let upper = self
            .upper
            .iter()
            .map(|&(row, column, value)| Triplet::new(row, column, value));
        let entries: Vec<_> = diagonal.chain(upper).collect();
        SparseColMat::try_new_from_triplets(self.size(), self.size(), &entries)
            .map_err(|error| self.failure(error))
    }

    fn failure(&self, error: impl std::fmt::Debug) -> FitError {
        FitError::Factorization {
            cells: self.size(),
            reason: format!("{error:?}"),
        }
    }

    fn scratch(&self, size: StackReq) -> Result<MemBuffer, FitError> {
        MemBuffer::try_new(size).map_err(|error| self.failure(error))
    }
}

impl Operator<f64> {
    /// |A|.
    pub fn magnitudes(grid: &Grid) -> Operator<f64> {
        let mut operator = Operator::new(grid, 1.0);
        operator
            .upper
            .iter_mut()
            .for_each(|entry: &mut (u32, u32, f64)| entry.2 = entry.2.abs());
        operator
    }
}

/// The factors L D Lᴴ of A − σ.
pub(crate) struct Shifted<'a, T> {
    operator: &'a Operator<T>,
    pattern: SymbolicCholesky<u32>,
    values: Vec<T>,
    scratch: MemBuffer,
}

impl<'a, T: Scalar> Shifted<'a, T> {
    /// Orders the unknowns and makes room for the factors.
    pub fn new(operator: &'a Operator<T>) -> Result<Shifted<'a, T>, FitError> {
        let matrix = operator.shifted(0.0)?;
        let pattern = factorize_symbolic_cholesky(
            matrix.symbolic(),
            Side::Upper,
            SymmetricOrdering::Amd,
            Default::default(),
        )
        .map_err(|error| operator.failure(error))?;
        let mut values = Vec::new();
        values
            .try_reserve_exact(pattern.len_val())
            .map_err(|error| operator.failure(error))?;
        values.resize(pattern.len_val(), T::from(0.0));
        let scratch = operator.scratch(pattern.solve_in_place_scratch::<T>(1, Par::Seq))?;
        Ok(Shifted {
            operator,
            pattern,
            values,
            scratch,
        })
    }

    pub fn factorize(&mut self, shift: f64, workers: &Workers) -> Result<(), FitError> {
        let Shifted {
            operator,
            pattern,
            values,
            ..
        } = self;
        let matrix = operator.shifted(shift)?;
        let threads = if workers.count() > 1 {
            Par::rayon(workers.count())
        } else {
            Par::Seq
        };
        workers.run(|| {
            let mut scratch = operator.scratch(
                pattern.factorize_numeric_ldlt_scratch::<T>(threads, Default::default()),
            )?;
            let (stack, exact) = (MemStack::new(&mut scratch), Default::default());
            pattern
                .factorize_numeric_ldlt(
                    values,
                    matrix.as_ref(),
                    Side::Upper,
                    exact,
                    threads,
                    stack,
                    Default::default(),
                )
                .map(|_| ())
                .map_err(|error| operator.failure(error))
        })
    }

    /// Replaces x by (A − σ)⁻¹ x.
    pub fn solve(&mut self, vector: &mut [T]) {
        let column = MatMut::from_column_major_slice_mut(vector, self.operator.size(), 1);
        let factors = LdltRef::new(&self.pattern, &self.values);
        factors.solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            MemStack::new(&mut self.scratch),
        );
    }
}
