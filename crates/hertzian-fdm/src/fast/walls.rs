//! What the background leaves out of an absorbing wall.
//!
//! The background has a complex dual width d at such a wall. That is exact for the edges in the wall, but it
//! also gives the faces in the wall a length d where the method has another, d + δ. With U the circulation
//! around those faces, Woodbury's identity undoes that by currents in the walls:
//!
//! ```text
//! A⁻¹ = A₀⁻¹ (1 − U S Uᵀ A₀⁻¹),      S⁻¹ = area / δ + Uᵀ T U
//! ```
//!
//! Between two opposite walls S separates into modes, each with S⁻¹ = 1/δ + κ² g, where κ is the mode's
//! wavenumber along the walls and g the inverse of its line across the grid. Only the coupling of walls that
//! meet is left to the iteration.

use faer::Mat;
use hertzian_core::Complex64;
use nalgebra::{Matrix2, Vector2};
use rayon::prelude::*;

use super::background::Background;
use super::pencil::Pencil;
use super::transform::Transform;
use crate::layout::Layout;
use crate::vector::zeros;

/// For each of two opposite walls, a value on each face.
pub(super) type Fluxes = [Vec<Complex64>; 2];

/// The two walls across one slot, of which at least one absorbs.
#[derive(Debug)]
pub(super) struct Walls {
    normal: usize,
    /// By the cell bases of the next two slots, over the widths.
    transform: Transform,
    /// S of each mode.
    responses: Vec<Matrix2<Complex64>>,
}

impl Walls {
    /// `None` if neither wall absorbs, or a basis along them is missing.
    pub fn new(background: &Background, normal: usize) -> Option<Walls> {
        let excess = Some(background.wall_excess[normal])
            .filter(|excess| *excess != [Complex64::ZERO; 2])?;
        let slots = [1, 2].map(|turn| (normal + turn) % 3);
        let [first, second] = [
            background.cell_basis(slots[0])?,
            background.cell_basis(slots[1])?,
        ];
        let transform = Transform::new([first, second], |axis, all| {
            let inverse = |cell: usize| {
                background.rulers[slots[axis]]
                    .inverse_widths
                    .get(cell)
                    .copied()
            };
            Mat::from_fn(all.nrows(), all.ncols(), |cell, mode| {
                all[(cell, mode)] * inverse(cell).unwrap_or_default()
            })
        });
        let (line, excess) = (
            Pencil::new(&background.rulers[normal], false),
            Matrix2::from_diagonal(&excess.into()),
        );
        let response = |square: Complex64| {
            let coupling =
                Matrix2::identity() + corners(&line, square - background.square) * excess * square;
            coupling
                .try_inverse()
                .map(|inverse| excess * inverse)
                .filter(|s| s.iter().all(|x| x.is_finite()))
        };
        let responses = (first.values.par_iter())
            .flat_map_iter(|a| {
                second
                    .values
                    .iter()
                    .map(move |b| response(a + b).unwrap_or_default())
            })
            .collect();
        Some(Walls {
            normal,
            transform,
            responses,
        })
    }

    pub fn no_fluxes(&self) -> Fluxes {
        [(); 2].map(|()| zeros(self.transform.area()))
    }

    /// Adds one component's part of Uᵀ u.
    pub fn gather(
        &self,
        layout: &Layout,
        component: usize,
        voltages: &[Complex64],
        fluxes: &mut Fluxes,
    ) {
        self.visit(layout, component, |wall, face, [plus, minus]| {
            fluxes[wall][face] += voltages[plus] - voltages[minus];
        });
    }

    /// Subtracts one component of U f.
    pub fn scatter(
        &self,
        layout: &Layout,
        component: usize,
        fluxes: &Fluxes,
        currents: &mut [Complex64],
    ) {
        self.visit(layout, component, |wall, face, [plus, minus]| {
            currents[plus] -= fluxes[wall][face];
            currents[minus] += fluxes[wall][face];
        });
    }

    /// f ← S f.
    pub fn respond(&self, fluxes: &mut Fluxes) {
        let (mut spectra, mut space) = (
            [(); 2].map(|()| zeros(self.responses.len())),
            self.transform.space(),
        );
        fluxes
            .iter()
            .zip(&mut spectra)
            .for_each(|(wall, modes)| self.transform.analyze(wall, modes, &mut space));
        let [lows, highs] = &mut spectra;
        for ((low, high), response) in lows.iter_mut().zip(highs).zip(&self.responses) {
            [*low, *high] = (response * Vector2::new(*low, *high)).into();
        }
        fluxes
            .iter_mut()
            .zip(&spectra)
            .for_each(|(wall, modes)| self.transform.synthesize(modes, wall, &mut space));
    }

    /// Visits each face of both walls, with the nodes of the two edges of a component that circle it, the
    /// positive one first.
    fn visit(
        &self,
        layout: &Layout,
        component: usize,
        mut visit: impl FnMut(usize, usize, [usize; 2]),
    ) {
        let ([u, v, w], shape) = ([0, 1, 2].map(|turn| (self.normal + turn) % 3), layout.shape);
        let strides = [shape[1] * shape[2], shape[2], 1];
        for (wall, plane) in [0, shape[u] - 1]
            .into_iter()
            .enumerate()
            .filter(|_| component != u)
        {
            let node = |i: usize, j: usize| plane * strides[u] + i * strides[v] + j * strides[w];
            for (j, next_j) in (0..shape[w]).zip((1..shape[w]).chain([0])) {
                for (i, next_i) in (0..shape[v]).zip((1..shape[v]).chain([0])) {
                    let edges = if component == w {
                        [node(next_i, j), node(i, j)]
                    } else {
                        [node(i, j), node(i, next_j)]
                    };
                    visit(wall, i * shape[w] + j, edges);
                }
            }
        }
    }
}

/// The four corners of (K + shift M)⁻¹, by elimination from either end.
fn corners(line: &Pencil, shift: Complex64) -> Matrix2<Complex64> {
    let own = |node: usize| line.diagonal[node] + shift * line.mass[node];
    let (first, last) = (line.active.start, line.active.end - 1);
    let mut high = own(first).inv();
    let mut across = high;
    for node in first..last {
        high = (own(node + 1) - line.coupling[node].powu(2) * high).inv();
        across *= -line.coupling[node] * high;
    }
    let step = |low: Complex64, node: usize| (own(node) - line.coupling[node].powu(2) * low).inv();
    Matrix2::new(
        (first..last).rev().fold(own(last).inv(), step),
        across,
        across,
        high,
    )
}
