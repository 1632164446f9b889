//! L D Lᵀ of a complex symmetric matrix, multifrontal and without pivoting. faer's sparse factors of this kind
//! are Hermitian.
//!
//! L is found in double precision and may be kept in single, as reading it is most of the cost of a solve. The solve
//! itself is in double, so it is still exactly the inverse of one fixed symmetric matrix.

use std::ops::Range;

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, MatMut, MatRef, Par};
use hertzian_core::Complex64;

use super::order::Order;
use crate::Matrix;
use crate::vector::{vectorized, zeros};

/// The most columns that are eliminated together.
const PANEL: usize = 48;

/// The rows that a solve treats together.
const LANES: usize = 8;

/// The real and the imaginary parts of some neighbouring rows.
type Lanes<T> = [[T; LANES]; 2];

/// A type in which L is kept.
pub(super) trait Stored: Copy + Default + Into<f64> {
    fn round(value: f64) -> Self;
}

impl Stored for f32 {
    fn round(value: f64) -> f32 {
        value as f32
    }
}

impl Stored for f64 {
    fn round(value: f64) -> f64 {
        value
    }
}

/// Rows and columns are numbered by the step that eliminates them.
#[derive(Debug, Default)]
pub(super) struct Ldl<T> {
    panels: Vec<Panel>,
    rows: Vec<u32>,
    /// L below its diagonal, column after column. Zeros fill each column up to whole lanes of its panel's rows.
    entries: Vec<Lanes<T>>,
    inverse_pivots: Vec<Complex64>,
}

/// Neighbouring columns of L with the same rows below them.
#[derive(Debug)]
struct Panel {
    columns: Range<usize>,
    /// Where its rows are listed: its own columns, then those below.
    rows: Range<usize>,
    /// Where its columns are.
    entries: Range<usize>,
}

/// The lower triangle, by columns, of the dense matrix on a panel's rows.
struct Front {
    panel: usize,
    entries: Vec<Complex64>,
}

impl<T: Stored> Ldl<T> {
    /// `None` if a pivot vanishes.
    pub fn new(matrix: &Matrix, order: &Order) -> Option<Ldl<T>> {
        let (size, starts) = (matrix.rows(), matrix.proper_indptr());
        let column = |step: usize| {
            let span = starts[order.rows[step]]..starts[order.rows[step] + 1];
            let rows = matrix.indices()[span.clone()]
                .iter()
                .map(|&row| order.steps[row]);
            rows.zip(matrix.data()[span].iter().copied())
                .filter(move |entry| entry.0 >= step)
        };
        let mut factors = Self::default();
        factors.analyze(size, |step| column(step).map(|entry| entry.0 as u32));
        factors.eliminate(size, column);
        let finite = factors.inverse_pivots.iter().all(|pivot| pivot.is_finite());
        (finite
            && factors
                .entries
                .iter()
                .flatten()
                .flatten()
                .all(|&x| f64::is_finite(x.into())))
        .then_some(factors)
    }

    /// Finds the panels. A column of L has the rows of the matrix's column and of the columns that it follows.
    fn analyze<I: Iterator<Item = u32>>(&mut self, size: usize, column: impl Fn(usize) -> I) {
        let (mut inherited, mut total) = (vec![Vec::new(); size], 0);
        for step in 0..size {
            let mut rows: Vec<u32> = std::mem::take(&mut inherited[step]);
            rows.extend(column(step).chain([step as u32]));
            rows.sort();
            rows.dedup();
            match self.panels.last_mut() {
                Some(last)
                    if last.columns.len() < PANEL
                        && self.rows[last.rows.clone()][last.columns.len()..] == rows =>
                {
                    last.columns.end += 1;
                }
                _ => {
                    let listed = self.rows.len()..self.rows.len() + rows.len();
                    self.panels.push(Panel {
                        columns: step..step + 1,
                        rows: listed,
                        entries: total..total,
                    });
                    self.rows.extend(&rows);
                }
            }
            if let Some(last) = self.panels.last_mut() {
                total += last.rows.len().div_ceil(LANES) - last.columns.len() / LANES;
                last.entries.end = total;
            }
            if let Some(&parent) = rows.get(1) {
                inherited[parent as usize].extend(&rows[1..]);
            }
        }
        self.entries.reserve_exact(total);
    }

    /// Eliminates each panel from its front, and hands what is left to the panel of the first row below.
    fn eliminate<I: Iterator<Item = (usize, Complex64)>>(
        &mut self,
        size: usize,
        column: impl Fn(usize) -> I,
    ) {
        let mut waiting: Vec<Vec<Front>> = (0..size).map(|_| Vec::new()).collect();
        let mut place_of = vec![0; size];
        for (n, panel) in self.panels.iter().enumerate() {
            let (rows, width) = (&self.rows[panel.rows.clone()], panel.columns.len());
            let (height, mut front) = (rows.len(), zeros(rows.len() * rows.len()));
            rows.iter()
                .enumerate()
                .for_each(|(place, &row)| place_of[row as usize] = place);
            for (place, step) in panel.columns.clone().enumerate() {
                column(step)
                    .for_each(|(row, entry)| front[place * height + place_of[row]] += entry);
                std::mem::take(&mut waiting[step])
                    .iter()
                    .for_each(|child| self.inherit(child, &place_of, &mut front, height));
            }
            reduce(&mut front, height, width, &mut self.inverse_pivots);
            for (place, column) in front.chunks(height).take(width).enumerate() {
                self.entries.extend(pack::<T>(column, place + 1));
            }
            if let Some(&parent) = rows.get(width) {
                waiting[parent as usize].push(Front {
                    panel: n,
                    entries: front,
                });
            }
        }
    }

    /// Adds what is left of an earlier front to a later one.
    fn inherit(&self, child: &Front, place_of: &[usize], front: &mut [Complex64], height: usize) {
        let panel = &self.panels[child.panel];
        let rows = &self.rows[panel.rows.clone()];
        for (n, column) in child
            .entries
            .chunks(rows.len())
            .enumerate()
            .skip(panel.columns.len())
        {
            let target = &mut front[place_of[rows[n] as usize] * height..];
            rows[n..]
                .iter()
                .zip(&column[n..])
                .for_each(|(&row, entry)| target[place_of[row as usize]] += entry);
        }
    }

    /// Solves in place.
    pub fn solve(&self, x: &mut [Complex64]) {
        let tallest = self
            .panels
            .iter()
            .map(|panel| panel.rows.len())
            .max()
            .unwrap_or(0);
        let mut near = vec![Lanes::default(); tallest.div_ceil(LANES)];
        vectorized(
            #[inline(always)]
            || {
                for panel in &self.panels {
                    self.forward(panel, x, &mut near);
                }
                for panel in self.panels.iter().rev() {
                    self.backward(panel, x, &mut near);
                }
            },
        );
    }

    /// x ← L⁻¹ x, for one panel's columns.
    #[inline(always)]
    fn forward(&self, panel: &Panel, x: &mut [Complex64], near: &mut [Lanes<f64>]) {
        let (rows, mut entries) = (
            &self.rows[panel.rows.clone()],
            &self.entries[panel.entries.clone()],
        );
        let near = gather(rows, x, near);
        for place in 0..panel.columns.len() {
            let (own, below) = (entry(near, place), &mut near[(place + 1) / LANES..]);
            let column = entries.split_off(..below.len()).unwrap_or_default();
            for (lanes, column) in below.iter_mut().zip(column) {
                *lanes = minus_product(*lanes, column, &[[own.re; LANES], [own.im; LANES]]);
            }
        }
        rows.iter()
            .enumerate()
            .for_each(|(place, &row)| x[row as usize] = entry(near, place));
    }

    /// x ← L⁻ᵀ D⁻¹ x, for one panel's columns.
    #[inline(always)]
    fn backward(&self, panel: &Panel, x: &mut [Complex64], near: &mut [Lanes<f64>]) {
        let (rows, mut entries) = (
            &self.rows[panel.rows.clone()],
            &self.entries[panel.entries.clone()],
        );
        let near = gather(rows, x, near);
        for (place, step) in panel.columns.clone().enumerate().rev() {
            let (below, mut sum) = (&near[(place + 1) / LANES..], Lanes::default());
            let column = entries
                .split_off(entries.len() - below.len()..)
                .unwrap_or_default();
            // The lanes that the last column changed come last, by when that store is done.
            for (lanes, column) in below.iter().zip(column).rev() {
                sum = minus_product(sum, column, lanes);
            }
            // Stored whole, the sum is kept in vectors.
            let [re, im] = std::hint::black_box(sum)
                .map(|[a, b, c, d, e, f, g, h]| ((a + e) + (c + g)) + ((b + f) + (d + h)));
            x[step] = x[step] * self.inverse_pivots[step] + Complex64::new(re, im);
            set_entry(near, place, x[step]);
        }
    }
}

/// A column from the lanes that hold its row `first`, with zeros above that row.
fn pack<T: Stored>(column: &[Complex64], first: usize) -> impl Iterator<Item = Lanes<T>> {
    (first / LANES..column.len().div_ceil(LANES)).map(move |lanes| {
        let value = |row: usize| {
            column
                .get(row)
                .filter(|_| row >= first)
                .copied()
                .unwrap_or_default()
        };
        let values: [Complex64; LANES] = std::array::from_fn(|lane| value(lanes * LANES + lane));
        [
            values.map(|value| T::round(value.re)),
            values.map(|value| T::round(value.im)),
        ]
    })
}

/// The values of `x` on some rows. The last lanes may hold any finite values.
#[inline(always)]
fn gather<'a>(rows: &[u32], x: &[Complex64], near: &'a mut [Lanes<f64>]) -> &'a mut [Lanes<f64>] {
    rows.iter()
        .enumerate()
        .for_each(|(place, &row)| set_entry(near, place, x[row as usize]));
    &mut near[..rows.len().div_ceil(LANES)]
}

#[inline(always)]
fn entry(near: &[Lanes<f64>], place: usize) -> Complex64 {
    let [re, im] = &near[place / LANES];
    Complex64::new(re[place % LANES], im[place % LANES])
}

#[inline(always)]
fn set_entry(near: &mut [Lanes<f64>], place: usize, value: Complex64) {
    let [re, im] = &mut near[place / LANES];
    (re[place % LANES], im[place % LANES]) = (value.re, value.im);
}

/// sum − l x, lane by lane.
#[inline(always)]
fn minus_product<T: Stored>(mut sum: Lanes<f64>, l: &Lanes<T>, [c, d]: &Lanes<f64>) -> Lanes<f64> {
    // This keeps the compiler from spreading its vectors over the caller's loop instead of this one.
    let [a, b] = std::hint::black_box(l);
    for n in 0..LANES {
        sum[0][n] -= a[n].into() * c[n] - b[n].into() * d[n];
        sum[1][n] -= a[n].into() * d[n] + b[n].into() * c[n];
    }
    sum
}

/// Turns the first `width` columns of a front into those of L, and the rest into their Schur complement.
fn reduce(
    front: &mut [Complex64],
    height: usize,
    width: usize,
    inverse_pivots: &mut Vec<Complex64>,
) {
    let (rest, (panel, trailing)) = (height - width, front.split_at_mut(width * height));
    let mut unscaled = Vec::with_capacity(rest * width);
    vectorized(
        #[inline(always)]
        || {
            for place in 0..width {
                let (column, later) = panel[place * height..].split_at_mut(height);
                let inverse = column[place].inv();
                for (n, other) in (place + 1..).zip(later.chunks_mut(height)) {
                    let factor = column[n] * inverse;
                    other[n..]
                        .iter_mut()
                        .zip(&column[n..])
                        .for_each(|(other, entry)| *other -= factor * entry);
                }
                unscaled.extend_from_slice(&column[width..]);
                column.iter_mut().for_each(|entry| *entry *= inverse);
                inverse_pivots.push(inverse);
            }
        },
    );
    let complement =
        MatMut::from_column_major_slice_mut(trailing, height, rest).subrows_mut(width, rest);
    let left = MatRef::from_column_major_slice(panel, height, width).subrows(width, rest);
    let right = MatRef::from_column_major_slice(&unscaled, rest, width).transpose();
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    matmul(
        complement,
        lower,
        Accum::Add,
        left,
        full,
        right,
        full,
        -Complex64::ONE,
        Par::Seq,
    );
}
