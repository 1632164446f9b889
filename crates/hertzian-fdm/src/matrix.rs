//! Assembled matrices: products and Dirichlet conditions.

use hertzian_core::Complex64;
use rayon::prelude::*;
use sprs::CsMat;

use crate::error::check_size;
use crate::vector::{CHUNK, update, zeros};
use crate::{LinearError, Operator};

/// The relative difference between mirrored entries that rounding may have left.
const ASYMMETRY: f64 = 1e-9;

/// A sparse complex matrix.
pub type Matrix = CsMat<Complex64>;

/// As the matrix is symmetric, it may be stored by rows or by columns.
impl Operator for Matrix {
    fn size(&self) -> usize {
        self.rows()
    }

    fn apply(&self, vector: &[Complex64], product: &mut [Complex64]) {
        let (starts, columns, entries) = (self.proper_indptr(), self.indices(), self.data());
        product
            .par_chunks_mut(CHUNK / 8)
            .enumerate()
            .for_each(|(chunk, sums)| {
                for (sum, ends) in sums
                    .iter_mut()
                    .zip(starts[chunk * (CHUNK / 8)..].windows(2))
                {
                    let terms = columns[ends[0]..ends[1]]
                        .iter()
                        .zip(&entries[ends[0]..ends[1]]);
                    *sum = terms.map(|(&column, entry)| entry * vector[column]).sum();
                }
            });
    }

    fn is_known(&self, row: usize) -> bool {
        line(self, row) == (&[row], &[Complex64::ONE])
    }

    fn validate(&self) -> Result<(), LinearError> {
        check_size("the number of columns", self.cols(), self.rows())?;
        let fault = |row: usize| {
            let (columns, entries) = line(self, row);
            let largest = entries.iter().map(Complex64::l1_norm).fold(0.0, f64::max);
            let differs = |&(&column, entry): &(&usize, &Complex64)| {
                let mirrored = self
                    .get_outer_inner(column, row)
                    .copied()
                    .unwrap_or_default();
                (entry - mirrored).l1_norm() > ASYMMETRY * largest
            };
            columns
                .iter()
                .zip(entries)
                .find(differs)
                .map(|(&column, _)| LinearError::Asymmetric { row, column })
        };
        (0..self.rows())
            .into_par_iter()
            .with_min_len(CHUNK / 8)
            .find_map_first(fault)
            .map_or(Ok(()), Err)
    }
}

fn line(matrix: &Matrix, n: usize) -> (&[usize], &[Complex64]) {
    matrix
        .outer_view(n)
        .map(|line| line.into_raw_storage())
        .unwrap_or_default()
}

/// Builds a square matrix row by row.
pub(crate) struct Rows {
    starts: Vec<usize>,
    columns: Vec<usize>,
    entries: Vec<Complex64>,
    row: Vec<(usize, Complex64)>,
}

impl Rows {
    pub fn with_capacity(entries: usize) -> Rows {
        let (columns, entries) = (Vec::with_capacity(entries), Vec::with_capacity(entries));
        Rows {
            starts: vec![0],
            columns,
            entries,
            row: Vec::new(),
        }
    }

    /// Adds to an entry of the present row.
    pub fn add(&mut self, column: usize, entry: Complex64) {
        if entry != Complex64::ZERO {
            self.row.push((column, entry));
        }
    }

    pub fn end_row(&mut self) {
        self.row.sort_by_key(|entry| entry.0);
        for same in self.row.chunk_by(|a, b| a.0 == b.0) {
            self.columns.push(same[0].0);
            self.entries.push(same.iter().map(|entry| entry.1).sum());
        }
        self.starts.push(self.columns.len());
        self.row.clear();
    }

    pub fn finish(self) -> Matrix {
        let size = self.starts.len() - 1;
        Matrix::new((size, size), self.starts, self.columns, self.entries)
    }
}

/// Takes out of `b` what the rows with an overwhelming diagonal settle by themselves, and returns those values.
/// A source inside a good conductor is huge, and would otherwise swamp ‖B‖ as a Dirichlet row would.
pub(crate) fn settle_heavy_rows(matrix: &Matrix, b: &mut [Complex64]) -> Vec<Complex64> {
    let guess = |(row, b): (usize, &Complex64)| {
        let total: f64 = line(matrix, row).1.iter().map(Complex64::l1_norm).sum();
        let diagonal = matrix
            .get(row, row)
            .filter(|diagonal| diagonal.l1_norm() > 0.9 * total);
        diagonal.map_or(Complex64::ZERO, |&diagonal| b.fdiv(diagonal))
    };
    let (x, mut product): (Vec<Complex64>, _) = (
        b.par_iter().enumerate().map(guess).collect(),
        zeros(b.len()),
    );
    matrix.apply(&x, &mut product);
    update(b, &product, |b, product| b - product);
    x
}

/// Imposes known values on A x = b and keeps A symmetric: (4.35) in the *EEM-FDM theory manual*.
///
/// Each `(row, value)` moves its column to the right-hand side `b` and becomes the equation x = value. The
/// result has the size of `matrix` and is stored by rows. If a row is named twice, the last value holds.
///
/// ```
/// use hertzian_fdm::{Complex64, Matrix, symmetrize};
///
/// let entries = [2.0, -1.0, -1.0, 2.0].map(Complex64::from).to_vec();
/// let matrix = Matrix::new((2, 2), vec![0, 2, 4], vec![0, 1, 0, 1], entries);
/// let mut b = [Complex64::ZERO; 2];
/// let held = symmetrize(&matrix, &mut b, &[(0, 3.0.into())])?;
/// assert_eq!((held.nnz(), b), (2, [3.0.into(); 2]));
/// # Ok::<(), hertzian_fdm::LinearError>(())
/// ```
///
/// # Errors
/// The matrix is not square, `b` has another size, or a row does not exist.
pub fn symmetrize(
    matrix: &Matrix,
    b: &mut [Complex64],
    known: &[(usize, Complex64)],
) -> Result<Matrix, LinearError> {
    let rows = matrix.rows();
    check_size("the number of columns", matrix.cols(), rows)?;
    check_size("the length of the right-hand side", b.len(), rows)?;
    if matrix.is_csc() {
        return symmetrize(&matrix.to_csr(), b, known);
    }
    let mut values = vec![None; rows];
    for &(row, value) in known {
        *values.get_mut(row).ok_or(LinearError::Row { row, rows })? = Some(value);
    }
    let mut result = Rows::with_capacity(matrix.nnz());
    for (row, (line, b)) in matrix.outer_iterator().zip(b).enumerate() {
        if let Some(value) = values[row] {
            *b = value;
            result.add(row, Complex64::ONE);
        } else {
            line.iter()
                .for_each(|(column, &entry)| match values[column] {
                    Some(value) => *b -= entry * value,
                    None => result.add(column, entry),
                });
        }
        result.end_row();
    }
    Ok(result.finish())
}
