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

use hertzian_core::Complex64;
use rayon::prelude::*;

use super::background::Background;
use super::lines::Lines;
use super::transform::Transform;
use super::walls::Walls;
use crate::layout::Layout;
use crate::stencil::add_difference;
use crate::vector::{CHUNK, Scratch, update, vectorized};

#[derive(Debug)]
pub(super) struct Green {
    layout: Layout,
    components: [Helmholtz; 3],
    /// For each slot and node, what the divergence takes of the edges below and above.
    divergence: [Vec<[Complex64; 2]>; 3],
    /// For each slot and node, whether it is free of the conducting walls.
    free: [Vec<bool>; 3],
    mu: Complex64,
    /// With absorbing walls the box is the whole grid.
    walls: Vec<Walls>,
    scratch: Scratch,
    spare: Scratch,
}

impl Green {
    pub fn new(background: &Background, layout: &Layout) -> Green {
        let Background { rulers, square, .. } = background;
        let divergence = [0, 1, 2].map(|slot| {
            let (ruler, nodes) = (&rulers[slot], rulers[slot].duals.len());
            let share = |cell: usize, node: usize| {
                ruler
                    .inverse_widths
                    .get(cell)
                    .map_or(Complex64::ZERO, |w| w / (ruler.duals[node] * square))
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
            free: [0, 1, 2].map(|slot| {
                layout
                    .range(slot)
                    .map(|node| !rulers[slot].is_grounded(node))
                    .collect()
            }),
            mu: background.medium[1],
            walls: (0..3)
                .filter_map(|normal| Walls::new(background, normal))
                .collect(),
            scratch: Scratch::default(),
            spare: Scratch::default(),
        }
    }

    /// Replaces currents with the voltages that they cause. The padding is left with arbitrary values, and
    /// so are the edges that touch a cut end.
    pub fn apply(&self, vector: &mut [Complex64]) {
        let nodes = self.layout.nodes();
        if !self.walls.is_empty() {
            self.add_wall_currents(vector);
        }
        for (component, values) in self.components.iter().zip(vector.chunks_mut(nodes)) {
            component.solve(values, &self.scratch);
        }
        self.scratch.with(nodes, |potential| {
            self.diverge(vector, potential);
            self.add_gradient(potential, vector);
        });
    }

    /// r ← r − U S Uᵀ T r. The gradient in A₀⁻¹ has no circulation.
    fn add_wall_currents(&self, vector: &mut [Complex64]) {
        let (layout, nodes) = (&self.layout, self.layout.nodes());
        let mut fluxes: Vec<_> = self.walls.iter().map(Walls::no_fluxes).collect();
        self.spare.with(nodes, |voltages| {
            for (component, currents) in vector.chunks(nodes).enumerate() {
                update(voltages, currents, |_, current| current);
                self.components[component].solve(voltages, &self.scratch);
                let pairs = self.walls.iter().zip(&mut fluxes);
                pairs.for_each(|(walls, fluxes)| walls.gather(layout, component, voltages, fluxes));
            }
        });
        self.walls
            .par_iter()
            .zip(&mut fluxes)
            .for_each(|(walls, fluxes)| walls.respond(fluxes));
        for (component, currents) in vector.chunks_mut(nodes).enumerate() {
            let pairs = self.walls.iter().zip(&fluxes);
            pairs.for_each(|(walls, fluxes)| walls.scatter(layout, component, fluxes, currents));
        }
    }

    /// ψ = div u / k², and zero on conducting walls.
    fn diverge(&self, vector: &[Complex64], potential: &mut [Complex64]) {
        let (layout, [_, rows, length]) = (&self.layout, self.layout.shape);
        potential
            .par_chunks_mut(length)
            .with_min_len(CHUNK / length)
            .enumerate()
            .for_each(|(row, to)| {
                let (place, node) = ([row / rows, row % rows], row * length);
                let from = |slot: usize| &vector[slot * layout.nodes()..][..layout.nodes()];
                to.fill(Complex64::ZERO);
                if !self.free[0][place[0]] || !self.free[1][place[1]] {
                    return;
                }
                vectorized(
                    #[inline(always)]
                    || {
                        for (slot, &at) in place.iter().enumerate().take(2) {
                            let [below, above] = self.divergence[slot][at];
                            add_difference(
                                layout,
                                from(slot),
                                node,
                                slot,
                                false,
                                to,
                                |low, own, _| above * own - below * low,
                            );
                        }
                        let shares = &self.divergence[2][..length];
                        add_difference(layout, from(2), node, 2, false, to, |low, own, n| {
                            shares[n][1] * own - shares[n][0] * low
                        });
                    },
                );
                [0, length - 1]
                    .into_iter()
                    .filter(|&n| !self.free[2][n])
                    .for_each(|n| to[n] = Complex64::ZERO);
            });
    }

    /// u ← μ (u + G ψ).
    fn add_gradient(&self, potential: &[Complex64], vector: &mut [Complex64]) {
        let (layout, nodes, length) = (&self.layout, self.layout.nodes(), self.layout.shape[2]);
        vector
            .par_chunks_mut(length)
            .with_min_len(CHUNK / length)
            .enumerate()
            .for_each(|(row, to)| {
                let (slot, node) = (row * length / nodes, row * length % nodes);
                vectorized(
                    #[inline(always)]
                    || {
                        add_difference(layout, potential, node, slot, true, to, |next, own, _| {
                            next - own
                        });
                        to.iter_mut().for_each(|u| *u *= self.mu);
                    },
                );
            });
    }
}

/// The inverse of K ⊗ M ⊗ M + M ⊗ K ⊗ M + M ⊗ M ⊗ K − k² M ⊗ M ⊗ M for one component.
#[derive(Debug)]
struct Helmholtz {
    /// By the rows in the box of the bases of the second and third slot.
    transform: Transform,
    /// The planes of the box that hold unknowns.
    planes: Range<usize>,
    lines: Lines,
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
            .flat_map(|a| {
                bases[1]
                    .values
                    .iter()
                    .map(move |b| a + b - background.square)
            })
            .collect();
        Helmholtz {
            transform: Transform::new(bases, |axis, all| {
                all.subrows(layout.start[axis + 1], layout.shape[axis + 1])
                    .to_owned()
            }),
            lines: Lines::new(line, &planes, &shifts),
            planes: planes.start - layout.start[0]..planes.end - layout.start[0],
        }
    }

    fn solve(&self, values: &mut [Complex64], scratch: &Scratch) {
        let (transform, area, modes) = (
            &self.transform,
            self.transform.area(),
            self.transform.modes(),
        );
        if self.lines.size() == 0 {
            return values.fill(Complex64::ZERO);
        }
        values[..self.planes.start * area].fill(Complex64::ZERO);
        values[self.planes.end * area..].fill(Complex64::ZERO);
        let values = &mut values[self.planes.start * area..self.planes.end * area];
        let (space, together) = (|| transform.space(), CHUNK / 4 / modes);
        scratch.with(self.lines.size(), |spectrum| {
            let planes = values
                .par_chunks(area)
                .zip(spectrum.par_chunks_mut(modes))
                .with_min_len(together);
            planes.for_each_init(space, |space, (plane, modes)| {
                transform.analyze(plane, modes, space)
            });
            self.lines.solve(spectrum);
            let planes = values
                .par_chunks_mut(area)
                .zip(spectrum.par_chunks(modes))
                .with_min_len(together);
            planes.for_each_init(space, |space, (plane, modes)| {
                transform.synthesize(modes, plane, space)
            });
        });
    }
}
