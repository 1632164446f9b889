//! Fields on the conducting surface.
//!
//! Around each cell that the wall touches, a quadratic in z and r is fitted to Hφ by least squares. It gives H on
//! the wall itself, and its curl gives the normal E there, free of the scatter of the cut edges.

use std::f64::consts::TAU;

use hertzian_core::Complex64;
use hertzian_core::constants::EPS0;
use hertzian_mesh::nalgebra::{Matrix6, Vector6};

use crate::grid::{Grid, Piece};

/// The fit reaches this many steps from its cell.
const REACH: usize = 3;

pub(super) struct Surface {
    patches: Vec<Patch>,
}

/// The wall within one cell.
struct Patch {
    pieces: Vec<Piece>,
    center: [f64; 2],
    widths: [f64; 2],
    permittivity: f64,
    /// Each cell of the fit, with what its h adds to the six coefficients.
    stencil: Vec<(usize, Vector6<f64>)>,
}

/// What a mode does on the surface.
#[derive(Default)]
pub(super) struct SurfaceFields {
    /// ∫ |H|² dA.
    pub integral: f64,
    /// The largest |E|, and where.
    pub electric: (f64, [f64; 2]),
    /// The largest |H|, and where.
    pub magnetic: (f64, [f64; 2]),
}

impl Surface {
    pub fn new(grid: &Grid) -> Surface {
        let mut pieces: Vec<Piece> = grid
            .wall
            .iter()
            .copied()
            .filter(|piece| grid.cell(piece.cell[0], piece.cell[1]).is_open())
            .collect();
        pieces.sort_by_key(|piece| piece.cell);
        Surface {
            patches: pieces
                .chunk_by(|a, b| a.cell == b.cell)
                .map(|pieces| Patch::new(grid, pieces))
                .collect(),
        }
    }

    /// `h` holds the unknown of every cell.
    pub fn fields(&self, h: &[Complex64], omega: f64) -> SurfaceFields {
        let mut fields = SurfaceFields::default();
        for patch in &self.patches {
            let fit: [Complex64; 6] = std::array::from_fn(|n| {
                patch
                    .stencil
                    .iter()
                    .map(|(cell, weights)| h[*cell] * weights[n])
                    .sum()
            });
            for Piece { from, to, .. } in &patch.pieces {
                let (at, step) = (
                    [0, 1].map(|n| 0.5 * (from[n] + to[n])),
                    [0, 1].map(|n| to[n] - from[n]),
                );
                let (length, [x, y]) = (step[0].hypot(step[1]), patch.local(at));
                // Rounding leaves the direction of a tiny piece undefined.
                if length < 1e-6 * patch.widths[0].min(patch.widths[1]) {
                    continue;
                }
                let field: Complex64 = fit
                    .iter()
                    .zip(&monomials([x, y]))
                    .map(|(c, term)| c * term)
                    .sum();
                let along_z = (fit[1] + fit[3] * 2.0 * x + fit[4] * y) / patch.widths[0];
                let along_r = (fit[2] + fit[4] * x + fit[5] * 2.0 * y) / patch.widths[1];
                // H/r tends to ∂H/∂r on the axis, where the quotient would magnify the error of the fit.
                let over_r = if at[1] < patch.widths[1] {
                    along_r
                } else {
                    field / at[1]
                };
                let curl = (along_z * step[0] + (along_r + over_r) * step[1]).norm() / length;
                fields.integral += field.norm_sqr() * TAU * at[1] * length;
                let electric = curl / (omega * EPS0 * patch.permittivity);
                for (peak, value) in [
                    (&mut fields.electric, electric),
                    (&mut fields.magnetic, field.norm()),
                ] {
                    if value > peak.0 {
                        *peak = (value, at);
                    }
                }
            }
        }
        fields
    }
}

impl Patch {
    fn new(grid: &Grid, pieces: &[Piece]) -> Patch {
        let [i, j] = pieces[0].cell;
        let mut patch = Patch {
            pieces: pieces.to_vec(),
            center: [grid.z.centers()[i], grid.r.centers()[j]],
            widths: [grid.z.widths()[i], grid.r.widths()[j]],
            permittivity: grid.medium(i, j).permittivity,
            stencil: Vec::new(),
        };
        // A little damping settles the terms that too few cells leave open.
        let mut normal =
            Matrix6::from_diagonal(&Vector6::new(1e-14, 1e-10, 1e-10, 1e-7, 1e-7, 1e-7));
        // Hφ is odd in r, so a cell on the axis also stands for its mirror image.
        let cells = surroundings(grid, [i, j]);
        let images = cells
            .iter()
            .filter(|cell| cell[1] == 0)
            .map(|&cell| (cell, -1.0));
        for ([i, j], sign) in cells.iter().map(|&cell| (cell, 1.0)).chain(images) {
            let radius = sign * grid.r.centers()[j];
            let [x, y] = patch.local([grid.z.centers()[i], radius]);
            let (terms, weight) = (
                monomials([x, y]),
                (0.01 + grid.cell(i, j).fill) / (1.0 + x * x + y * y),
            );
            normal += terms * terms.transpose() * weight;
            patch
                .stencil
                .push((i * grid.nr() + j, terms * (weight / (TAU * radius))));
        }
        if let Some(factors) = normal.cholesky() {
            patch
                .stencil
                .iter_mut()
                .for_each(|(_, weights)| factors.solve_mut(weights));
        }
        patch
    }

    fn local(&self, at: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|n| (at[n] - self.center[n]) / self.widths[n])
    }
}

fn monomials([x, y]: [f64; 2]) -> Vector6<f64> {
    Vector6::new(1.0, x, y, x * x, x * y, y * y)
}

/// The cells within reach of one, without passing through metal or into another permittivity.
fn surroundings(grid: &Grid, cell: [usize; 2]) -> Vec<[usize; 2]> {
    let permittivity = |[i, j]: [usize; 2]| grid.medium(i, j).permittivity;
    let (mut cells, mut done) = (vec![cell], 0);
    for _ in 0..REACH {
        for n in std::mem::replace(&mut done, cells.len())..cells.len() {
            for next in grid.neighbors(cells[n][0], cells[n][1]) {
                if permittivity(next) == permittivity(cell) && !cells.contains(&next) {
                    cells.push(next);
                }
            }
        }
    }
    cells
}

/// A corner at which the wall juts into the cavity by more than ten degrees. E is infinite there.
pub(super) fn sharp_corner(grid: &Grid) -> Option<[f64; 2]> {
    grid.outline
        .points(grid.z.max_width())
        .windows(3)
        .find_map(|points| {
            let [a, b] = [0, 1].map(|n| {
                [
                    points[n + 1][0] - points[n][0],
                    points[n + 1][1] - points[n][1],
                ]
            });
            let turn = (a[0] * b[1] - a[1] * b[0]).atan2(a[0] * b[0] + a[1] * b[1]);
            (turn > 10_f64.to_radians()).then_some(points[1])
        })
}
