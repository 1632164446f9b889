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
    /// The real and the imaginary parts of L below its diagonal, column after column.
    parts: [Vec<T>; 2],
    inverse_pivots: Vec<Complex64>,
}

/// Neighbouring columns of L with the same rows below them.
#[derive(Debug)]
struct Panel {
    columns: Range<usize>,
    /// Where its rows are listed: its own columns, then those below.
    rows: Range<usize>,
    first_entry: usize,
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
            let rows = matrix.indices()[span.clone()].iter().map(|&row| order.steps[row]);
            rows.zip(matrix.data()[span].iter().copied()).filter(move |entry| entry.0 >= step)
        };
        let mut factors = Self::default();
        factors.analyze(size, |step| column(step).map(|entry| entry.0 as u32));
        factors.eliminate(size, column);
        let finite = factors.inverse_pivots.iter().all(|pivot| pivot.is_finite());
        (finite && factors.parts.iter().flatten().all(|&x| f64::is_finite(x.into()))).then_some(factors)
    }

    /// Finds the panels. A column of L has the rows of the matrix's column and of the columns that it follows.
    fn analyze<I: Iterator<Item = u32>>(&mut self, size: usize, column: impl Fn(usize) -> I) {
        let (mut inherited, mut first_entry) = (vec![Vec::new(); size], 0);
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
                    self.panels.push(Panel { columns: step..step + 1, rows: listed, first_entry });
                    self.rows.extend(&rows);
                }
            }
            first_entry += rows.len() - 1;
            if let Some(&parent) = rows.get(1) {
                inherited[parent as usize].extend(&rows[1..]);
            }
        }
        self.parts.iter_mut().for_each(|part| part.reserve_exact(first_entry));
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
            rows.iter().enumerate().for_each(|(place, &row)| place_of[row as usize] = place);
            for (place, step) in panel.columns.clone().enumerate() {
                column(step).for_each(|(row, entry)| front[place * height + place_of[row]] += entry);
                std::mem::take(&mut waiting[step])
                    .iter()
                    .for_each(|child| self.inherit(child, &place_of, &mut front, height));
            }
            reduce(&mut front, height, width, &mut self.inverse_pivots);
            for place in 0..width {
                let below = &front[place * height + place + 1..(place + 1) * height];
                self.parts[0].extend(below.iter().map(|entry| T::round(entry.re)));
                self.parts[1].extend(below.iter().map(|entry| T::round(entry.im)));
            }
            if let Some(&parent) = rows.get(width) {
                waiting[parent as usize].push(Front { panel: n, entries: front });
            }
        }
    }

    /// Adds what is left of an earlier front to a later one.
    fn inherit(&self, child: &Front, place_of: &[usize], front: &mut [Complex64], height: usize) {
        let panel = &self.panels[child.panel];
        let rows = &self.rows[panel.rows.clone()];
        for (n, column) in child.entries.chunks(rows.len()).enumerate().skip(panel.columns.len()) {
            let target = &mut front[place_of[rows[n] as usize] * height..];
            rows[n..]
                .iter()
                .zip(&column[n..])
                .for_each(|(&row, entry)| target[place_of[row as usize]] += entry);
        }
    }

    /// Solves in place.
    pub fn solve(&self, x: &mut [Complex64]) {
        let tallest = self.panels.iter().map(|panel| panel.rows.len()).max().unwrap_or(0);
        let mut near = [vec![0.0; tallest], vec![0.0; tallest]];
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
    fn forward(&self, panel: &Panel, x: &mut [Complex64], near: &mut [Vec<f64>; 2]) {
        let ([re, im], rows) = (self.gather(panel, x, near), &self.rows[panel.rows.clone()]);
        for place in 0..panel.columns.len() {
            let ([a, b], (c, d)) = (self.column(panel, place), (re[place], im[place]));
            for (((re, im), &a), &b) in re[place + 1..].iter_mut().zip(&mut im[place + 1..]).zip(a).zip(b) {
                *re -= a.into() * c - b.into() * d;
                *im -= a.into() * d + b.into() * c;
            }
        }
        for ((&row, &re), &im) in rows.iter().zip(&*re).zip(&*im) {
            x[row as usize] = Complex64::new(re, im);
        }
    }

    /// x ← L⁻ᵀ D⁻¹ x, for one panel's columns.
    #[inline(always)]
    fn backward(&self, panel: &Panel, x: &mut [Complex64], near: &mut [Vec<f64>; 2]) {
        let [re, im] = self.gather(panel, x, near);
        for (place, step) in panel.columns.clone().enumerate().rev() {
            let later = dot(self.column(panel, place), [&re[place + 1..], &im[place + 1..]]);
            x[step] = x[step] * self.inverse_pivots[step] - later;
            (re[place], im[place]) = (x[step].re, x[step].im);
        }
    }

    /// The real and imaginary parts of `x` on a panel's rows.
    #[inline(always)]
    fn gather<'a>(
        &self,
        panel: &Panel,
        x: &[Complex64],
        [re, im]: &'a mut [Vec<f64>; 2],
    ) -> [&'a mut [f64]; 2] {
        let rows = &self.rows[panel.rows.clone()];
        for ((&row, re), im) in rows.iter().zip(&mut *re).zip(&mut *im) {
            Complex64 { re: *re, im: *im } = x[row as usize];
        }
        [&mut re[..rows.len()], &mut im[..rows.len()]]
    }

    #[inline(always)]
    fn column(&self, panel: &Panel, place: usize) -> [&[T]; 2] {
        let height = panel.rows.len();
        let first = panel.first_entry + place * height - place * (place + 1) / 2;
        let span = first..first + height - place - 1;
        [&self.parts[0][span.clone()], &self.parts[1][span]]
    }
}

/// The product of two vectors given by their real and imaginary parts, summed in several lanes.
#[inline(always)]
fn dot<T: Stored>([a, b]: [&[T]; 2], [c, d]: [&[f64]; 2]) -> Complex64 {
    const LANES: usize = 4;
    let term = |a: T, b: T, c: f64, d: f64| Complex64::new(a.into(), b.into()) * Complex64::new(c, d);
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let ((c, c_rest), (d, d_rest)) = (c.as_chunks::<LANES>(), d.as_chunks::<LANES>());
    let (mut re, mut im) = ([0.0; LANES], [0.0; LANES]);
    for (((a, b), c), d) in a.iter().zip(b).zip(c).zip(d) {
        for n in 0..LANES {
            re[n] += term(a[n], b[n], c[n], d[n]).re;
            im[n] += term(a[n], b[n], c[n], d[n]).im;
        }
    }
    let mut sum = Complex64::new(re.iter().sum(), im.iter().sum());
    for (((a, b), c), d) in a_rest.iter().zip(b_rest).zip(c_rest).zip(d_rest) {
        sum += term(*a, *b, *c, *d);
    }
    sum
}

/// Turns the first `width` columns of a front into those of L, and the rest into their Schur complement.
fn reduce(front: &mut [Complex64], height: usize, width: usize, inverse_pivots: &mut Vec<Complex64>) {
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
    let complement = MatMut::from_column_major_slice_mut(trailing, height, rest).subrows_mut(width, rest);
    let left = MatRef::from_column_major_slice(panel, height, width).subrows(width, rest);
    let right = MatRef::from_column_major_slice(&unscaled, rest, width).transpose();
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    matmul(complement, lower, Accum::Add, left, full, right, full, -Complex64::ONE, Par::Seq);
}
