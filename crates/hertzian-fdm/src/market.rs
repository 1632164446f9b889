//! Export in the Matrix Market formats.

use std::io::{self, BufWriter, Write};

use hertzian_core::Complex64;

use crate::Matrix;

/// Writes a matrix in the coordinate format of Matrix Market, with every digit.
///
/// A matrix that equals its transpose is marked `symmetric`, and only its lower triangle is written.
///
/// # Errors
/// The writer fails.
pub fn write_matrix_market(matrix: &Matrix, writer: impl Write) -> io::Result<()> {
    let mirrored = |(entry, (row, column)): (&Complex64, (usize, usize))| {
        matrix.get(column, row) == Some(entry)
    };
    let symmetric = matrix.rows() == matrix.cols() && matrix.iter().all(mirrored);
    let entries = || {
        matrix
            .iter()
            .filter(|(_, (row, column))| !symmetric || row >= column)
    };
    let mut writer = BufWriter::new(writer);
    let kind = if symmetric { "symmetric" } else { "general" };
    writeln!(writer, "%%MatrixMarket matrix coordinate complex {kind}")?;
    writeln!(
        writer,
        "{} {} {}",
        matrix.rows(),
        matrix.cols(),
        entries().count()
    )?;
    for (entry, (row, column)) in entries() {
        writeln!(
            writer,
            "{} {} {:e} {:e}",
            row + 1,
            column + 1,
            entry.re,
            entry.im
        )?;
    }
    writer.flush()
}

/// Writes a vector as one column in the array format of Matrix Market, with every digit.
///
/// # Errors
/// The writer fails.
pub fn write_matrix_market_vector(vector: &[Complex64], writer: impl Write) -> io::Result<()> {
    let mut writer = BufWriter::new(writer);
    writeln!(
        writer,
        "%%MatrixMarket matrix array complex general\n{} 1",
        vector.len()
    )?;
    vector
        .iter()
        .try_for_each(|entry| writeln!(writer, "{:e} {:e}", entry.re, entry.im))?;
    writer.flush()
}
