//! The tridiagonal systems along the axis that is not transformed, one for each mode of the other two.

use std::ops::Range;

use hertzian_core::Complex64;
use rayon::prelude::*;

use super::pencil::Pencil;
use crate::vector::{CHUNK, vectorized, zeros};

/// The modes whose systems are solved side by side.
const LANES: usize = 256;

/// The factors of K + shift M for many shifts, on some planes.
#[derive(Debug)]
pub(super) struct Lines {
    /// The entry between each plane and the next. The last one closes a period.
    coupling: Vec<Complex64>,
    periodic: bool,
    /// The inverse pivots, by group of [`LANES`] modes, then plane, then mode.
    pivots: Vec<Complex64>,
}

impl Lines {
    /// If the pencil is periodic, the planes must be all of them.
    pub fn new(pencil: &Pencil, planes: &Range<usize>, shifts: &[Complex64]) -> Lines {
        let (mut open, last) = (pencil.clone(), pencil.coupling.len() - 1);
        let closing = pencil.coupling[last];
        [0, last]
            .into_iter()
            .for_each(|end| open.diagonal[end] -= closing);
        let mut pivots = zeros(shifts.len() * planes.len());
        let groups = pivots
            .par_chunks_mut((LANES * planes.len()).max(1))
            .zip(shifts.par_chunks(LANES));
        groups.for_each(|(pivots, shifts)| {
            vectorized(
                #[inline(always)]
                || factor(&open, planes, shifts, pivots),
            );
        });
        Lines {
            coupling: pencil.coupling[planes.clone()].to_vec(),
            periodic: closing != Complex64::ZERO,
            pivots,
        }
    }

    /// The number of planes times that of modes.
    pub fn size(&self) -> usize {
        self.pivots.len()
    }

    /// Solves in place, given all modes of one plane after another.
    pub fn solve(&self, spectrum: &mut [Complex64]) {
        let count = self.coupling.len();
        let modes = self.size() / count;
        let mut groups: Vec<Vec<&mut [Complex64]>> = (0..modes.div_ceil(LANES))
            .map(|_| Vec::with_capacity(count))
            .collect();
        for plane in spectrum.chunks_mut(modes) {
            groups
                .iter_mut()
                .zip(plane.chunks_mut(LANES))
                .for_each(|(group, lanes)| group.push(lanes));
        }
        let groups = groups
            .into_par_iter()
            .zip(self.pivots.par_chunks(LANES * count));
        groups
            .with_min_len(CHUNK / (LANES * count))
            .for_each(|(mut rows, pivots)| {
                vectorized(
                    #[inline(always)]
                    || substitute(&self.coupling, pivots, &mut rows),
                );
                if self.periodic {
                    close_period(&self.coupling, pivots, &mut rows);
                }
            });
    }
}

/// The Sherman–Morrison formula. The cyclic matrix is T + c u uᵀ, with T the one that was factored, c the
/// closing entry and u a one at either end. With T y = f and T z = u,
///
/// ```text
/// x = y − z c uᵀy / (1 + c uᵀz)
/// ```
fn close_period(coupling: &[Complex64], pivots: &[Complex64], rows: &mut [&mut [Complex64]]) {
    let (lanes, last) = (rows[0].len(), rows.len() - 1);
    let (closing, mut space) = (coupling[last], zeros(pivots.len()));
    let mut z: Vec<&mut [Complex64]> = space.chunks_mut(lanes).collect();
    [0, last]
        .into_iter()
        .for_each(|end| z[end].iter_mut().for_each(|u| *u += 1.0));
    substitute(coupling, pivots, &mut z);
    let share = |n: usize| {
        closing * (rows[0][n] + rows[last][n]) / (1.0 + closing * (z[0][n] + z[last][n]))
    };
    let shares: Vec<Complex64> = (0..lanes).map(share).collect();
    for (y, z) in rows.iter_mut().zip(z) {
        y.iter_mut()
            .zip(z)
            .zip(&shares)
            .for_each(|((y, z), share)| *y -= *z * share);
    }
}

/// The inverse pivots of K + shift M on some planes. The planes outside are eliminated from both ends.
///
/// ```text
/// 1/pᵢ = Kᵢᵢ + shift Mᵢ − Kᵢ₋₁,ᵢ² pᵢ₋₁
/// ```
#[inline(always)]
fn factor(line: &Pencil, planes: &Range<usize>, shifts: &[Complex64], pivots: &mut [Complex64]) {
    let (mut below, mut above) = ([Complex64::ZERO; LANES], [Complex64::ZERO; LANES]);
    let own = |plane: usize, shift: &Complex64| line.diagonal[plane] + shift * line.mass[plane];
    for plane in (planes.end..line.active.end).rev() {
        let square = line.coupling[plane - 1].powu(2);
        above
            .iter_mut()
            .zip(shifts)
            .for_each(|(fill, shift)| *fill = square / (own(plane, shift) - *fill));
    }
    for plane in line.active.start..planes.start {
        let square = line.coupling[plane].powu(2);
        below
            .iter_mut()
            .zip(shifts)
            .for_each(|(fill, shift)| *fill = square / (own(plane, shift) - *fill));
    }
    for (plane, pivots) in planes.clone().zip(pivots.chunks_mut(shifts.len())) {
        if plane + 1 == planes.end {
            below
                .iter_mut()
                .zip(above)
                .for_each(|(below, above)| *below += above);
        }
        let square = line.coupling[plane].powu(2);
        for ((pivot, fill), shift) in pivots.iter_mut().zip(&mut below).zip(shifts) {
            *pivot = (own(plane, shift) - *fill).inv();
            *fill = square * *pivot;
        }
    }
}

/// ```text
/// yᵢ = pᵢ (fᵢ − Kᵢ₋₁,ᵢ yᵢ₋₁),   xᵢ = yᵢ − pᵢ Kᵢ,ᵢ₊₁ xᵢ₊₁
/// ```
#[inline(always)]
fn substitute(coupling: &[Complex64], pivots: &[Complex64], rows: &mut [&mut [Complex64]]) {
    let lanes = rows[0].len();
    rows[0]
        .iter_mut()
        .zip(pivots)
        .for_each(|(y, pivot)| *y *= pivot);
    for plane in 1..rows.len() {
        let ((done, rest), coupling) = (rows.split_at_mut(plane), coupling[plane - 1]);
        for ((y, before), pivot) in rest[0]
            .iter_mut()
            .zip(done[plane - 1].iter())
            .zip(&pivots[plane * lanes..])
        {
            *y = pivot * (*y - coupling * before);
        }
    }
    for plane in (0..rows.len() - 1).rev() {
        let ((rest, done), coupling) = (rows.split_at_mut(plane + 1), coupling[plane]);
        for ((x, after), pivot) in rest[plane]
            .iter_mut()
            .zip(done[0].iter())
            .zip(&pivots[plane * lanes..])
        {
            *x -= pivot * coupling * after;
        }
    }
}
