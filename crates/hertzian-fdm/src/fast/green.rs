//! The exact inverse of the background's operator, between the edges in a box.
//!
//! Adding the gradient of the divergence to curl curl − k² leaves one Helmholtz equation for each component.
//! With T their inverse, G the gradient and div the weighted divergence,
//!
//! ```text
//! A₀⁻¹ = μ (1 + G div / k²) T
//! ```
//!
//! T changes to the eigenvectors of two axes and solves a tridiagonal system along the third for each mode.
//! Only the rows of the eigenvectors that lie in the box take part, so a small box is cheap in a large grid.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use hertzian_core::Complex64;
use rayon::prelude::*;

use super::background::Background;
use super::pencil::Pencil;
use crate::layout::Layout;
use crate::stencil::add_difference;
use crate::vector::{CHUNK, Scratch, vectorized, zeros};

/// The modes whose tridiagonal systems are solved side by side.
const LANES: usize = 256;

#[derive(Debug)]
pub(super) struct Green {
    layout: Layout,
    components: [Helmholtz; 3],
    /// For each slot and node, what the divergence takes of the edges below and above.
    divergence: [Vec<[Complex64; 2]>; 3],
    /// For each slot and node, whether it is free of the conducting walls.
    free: [Vec<bool>; 3],
    mu: Complex64,
    scratch: Scratch,
}

impl Green {
    pub fn new(background: &Background, layout: &Layout) -> Green {
        let Background { rulers, square, .. } = background;
        let divergence = [0, 1, 2].map(|slot| {
            let (ruler, nodes) = (&rulers[slot], rulers[slot].duals.len());
            let share = |cell: usize, node: usize| {
                ruler.inverse_widths.get(cell).map_or(Complex64::ZERO, |w| w / (ruler.duals[node] * square))
            };
            layout
                .range(slot)
                .map(|node| [share((node + nodes - 1) % nodes, node), share(node, node)])
                .collect()
        });
        Green {
            layout: layout.clone(),
            components: [0, 1, 2].map(|slot| Helmholtz::new(background, layout, slot)),
            divergence,
            free: [0, 1, 2]
                .map(|slot| layout.range(slot).map(|node| !rulers[slot].is_grounded(node)).collect()),
            mu: background.medium[1],
            scratch: Scratch::default(),
        }
    }

    /// Replaces currents with the voltages that they cause. The padding is left with arbitrary values, and
    /// so are the edges that touch a cut end.
    pub fn apply(&self, vector: &mut [Complex64]) {
        let nodes = self.layout.nodes();
        for (component, values) in self.components.iter().zip(vector.chunks_mut(nodes)) {
            component.solve(values, &self.scratch);
        }
        self.scratch.with(nodes, |potential| {
            self.diverge(vector, potential);
            self.add_gradient(potential, vector);
        });
    }

    /// ψ = div u / k², and zero on conducting walls.
    fn diverge(&self, vector: &[Complex64], potential: &mut [Complex64]) {
        let (layout, [_, rows, length]) = (&self.layout, self.layout.shape);
        potential.par_chunks_mut(length).with_min_len(CHUNK / length).enumerate().for_each(|(row, to)| {
            let (place, node) = ([row / rows, row % rows], row * length);
            let from = |slot: usize| &vector[slot * layout.nodes()..][..layout.nodes()];
            to.fill(Complex64::ZERO);
            if !self.free[0][place[0]] || !self.free[1][place[1]] {
                return;
            }
            vectorized(
                #[inline(always)]
                || {
                    for slot in 0..2 {
                        let [below, above] = self.divergence[slot][place[slot]];
                        add_difference(layout, from(slot), node, slot, false, to, |low, own, _| {
                            above * own - below * low
                        });
                    }
                    let shares = &self.divergence[2][..length];
                    add_difference(layout, from(2), node, 2, false, to, |low, own, n| {
                        shares[n][1] * own - shares[n][0] * low
                    });
                },
            );
            [0, length - 1].into_iter().filter(|&n| !self.free[2][n]).for_each(|n| to[n] = Complex64::ZERO);
        });
    }

    /// u ← μ (u + G ψ).
    fn add_gradient(&self, potential: &[Complex64], vector: &mut [Complex64]) {
        let (layout, nodes, length) = (&self.layout, self.layout.nodes(), self.layout.shape[2]);
        vector.par_chunks_mut(length).with_min_len(CHUNK / length).enumerate().for_each(|(row, to)| {
            let (slot, node) = (row * length / nodes, row * length % nodes);
            vectorized(
                #[inline(always)]
                || {
                    add_difference(layout, potential, node, slot, true, to, |next, own, _| next - own);
                    to.iter_mut().for_each(|u| *u *= self.mu);
                },
            );
        });
    }
}

/// The inverse of K ⊗ M ⊗ M + M ⊗ K ⊗ M + M ⊗ M ⊗ K − k² M ⊗ M ⊗ M for one component.
#[derive(Debug)]
struct Helmholtz {
    /// The rows in the box of the bases of the second and third slot.
    bases: [Mat<Complex64>; 2],
    /// The planes of the box that hold unknowns.
    planes: Range<usize>,
    /// The entry between each of those planes and the next.
    coupling: Vec<Complex64>,
    /// The inverse pivots, by group of [`LANES`] modes, then plane, then mode.
    pivots: Vec<Complex64>,
}

impl Helmholtz {
    fn new(background: &Background, layout: &Layout, component: usize) -> Helmholtz {
        let line = &background.line[usize::from(component == 0)];
        let bases = [1, 2].map(|slot| &background.bases[slot - 1][usize::from(component == slot)]);
        let first = line.active.start.max(layout.start[0]);
        let planes = first..line.active.end.min(layout.range(0).end).max(first);
        let shifts: Vec<Complex64> = bases[0]
            .values
            .iter()
            .flat_map(|a| bases[1].values.iter().map(move |b| a + b - background.square))
            .collect();
        let mut pivots = zeros(shifts.len() * planes.len());
        pivots.par_chunks_mut((LANES * planes.len()).max(1)).zip(shifts.par_chunks(LANES)).for_each(
            |(pivots, shifts)| {
                vectorized(
                    #[inline(always)]
                    || factor(line, &planes, shifts, pivots),
                );
            },
        );
        Helmholtz {
            bases: [1, 2].map(|slot| {
                bases[slot - 1].vectors.subrows(layout.start[slot], layout.shape[slot]).to_owned()
            }),
            coupling: line.coupling[planes.clone()].to_vec(),
            planes: planes.start - layout.start[0]..planes.end - layout.start[0],
            pivots,
        }
    }

    fn solve(&self, values: &mut [Complex64], scratch: &Scratch) {
        let [slow, fast] = self.bases.each_ref().map(Mat::as_ref);
        let (area, modes) = (slow.nrows() * fast.nrows(), slow.ncols() * fast.ncols());
        if self.pivots.is_empty() {
            return values.fill(Complex64::ZERO);
        }
        values[..self.planes.start * area].fill(Complex64::ZERO);
        values[self.planes.end * area..].fill(Complex64::ZERO);
        let values = &mut values[self.planes.start * area..self.planes.end * area];
        let half = slow.nrows() * fast.ncols();
        scratch.with(self.pivots.len(), |spectrum| {
            // Seen by columns, a plane X is fast × slow, and its spectrum is Vfastᵀ X Vslow.
            let planes =
                values.par_chunks(area).zip(spectrum.par_chunks_mut(modes)).with_min_len(CHUNK / 4 / modes);
            planes.for_each_init(
                || zeros(half),
                |middle, (plane, spectrum)| {
                    product(
                        middle,
                        fast.transpose(),
                        MatRef::from_column_major_slice(plane, fast.nrows(), slow.nrows()),
                    );
                    product(
                        spectrum,
                        MatRef::from_column_major_slice(middle, fast.ncols(), slow.nrows()),
                        slow,
                    );
                },
            );
            self.solve_lines(spectrum, modes);
            let planes =
                values.par_chunks_mut(area).zip(spectrum.par_chunks(modes)).with_min_len(CHUNK / 4 / modes);
            planes.for_each_init(
                || zeros(half),
                |middle, (plane, spectrum)| {
                    product(
                        middle,
                        MatRef::from_column_major_slice(spectrum, fast.ncols(), slow.ncols()),
                        slow.transpose(),
                    );
                    product(plane, fast, MatRef::from_column_major_slice(middle, fast.ncols(), slow.nrows()));
                },
            );
        });
    }

    fn solve_lines(&self, spectrum: &mut [Complex64], modes: usize) {
        let count = self.planes.len();
        let mut groups: Vec<Vec<&mut [Complex64]>> =
            (0..modes.div_ceil(LANES)).map(|_| Vec::with_capacity(count)).collect();
        for plane in spectrum.chunks_mut(modes) {
            groups.iter_mut().zip(plane.chunks_mut(LANES)).for_each(|(group, lanes)| group.push(lanes));
        }
        let groups = groups.into_par_iter().zip(self.pivots.par_chunks(LANES * count));
        groups.with_min_len(CHUNK / (LANES * count)).for_each(|(mut rows, pivots)| {
            vectorized(
                #[inline(always)]
                || substitute(&self.coupling, pivots, &mut rows),
            );
        });
    }
}

fn product(result: &mut [Complex64], left: MatRef<Complex64>, right: MatRef<Complex64>) {
    let result = MatMut::from_column_major_slice_mut(result, left.nrows(), right.ncols());
    matmul(result, Accum::Replace, left, right, Complex64::ONE, Par::Seq);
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
        above.iter_mut().zip(shifts).for_each(|(fill, shift)| *fill = square / (own(plane, shift) - *fill));
    }
    for plane in line.active.start..planes.start {
        let square = line.coupling[plane].powu(2);
        below.iter_mut().zip(shifts).for_each(|(fill, shift)| *fill = square / (own(plane, shift) - *fill));
    }
    for (plane, pivots) in planes.clone().zip(pivots.chunks_mut(shifts.len())) {
        if plane + 1 == planes.end {
            below.iter_mut().zip(above).for_each(|(below, above)| *below += above);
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
    rows[0].iter_mut().zip(pivots).for_each(|(y, pivot)| *y *= pivot);
    for plane in 1..rows.len() {
        let ((done, rest), coupling) = (rows.split_at_mut(plane), coupling[plane - 1]);
        for ((y, before), pivot) in
            rest[0].iter_mut().zip(done[plane - 1].iter()).zip(&pivots[plane * lanes..])
        {
            *y = pivot * (*y - coupling * before);
        }
    }
    for plane in (0..rows.len() - 1).rev() {
        let ((rest, done), coupling) = (rows.split_at_mut(plane + 1), coupling[plane]);
        for ((x, after), pivot) in rest[plane].iter_mut().zip(done[0].iter()).zip(&pivots[plane * lanes..]) {
            *x -= pivot * coupling * after;
        }
    }
}
