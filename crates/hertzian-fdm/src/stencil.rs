//! The matrix-free operator of the E method, on the voltages along edges.

use hertzian_core::Complex64;
use hertzian_mesh::Sample;
use rayon::prelude::*;

use crate::Operator;
use crate::layout::Layout;
use crate::vector::{CHUNK, Scratch, update, vectorized};

/// What an entry of a vector is to the operator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    /// Its value is known, or it is padding.
    #[default]
    Fixed,
    /// It is unknown, but lies too near a cut end of the box to have an equation.
    Halo,
    /// It is unknown and has an equation.
    Live,
}

/// A = Cᵀ ν C + m, with C the circulation around each face. Rows that are not live give zero.
#[derive(Debug)]
pub(crate) struct Stencil {
    pub layout: Layout,
    /// For each face, its dual length over μ times its area.
    pub reluctance: Vec<Complex64>,
    /// For each edge, −k₀² ε times its dual area over its length.
    pub mass: Vec<Complex64>,
    pub roles: Vec<Role>,
    faces: Scratch,
}

impl Stencil {
    pub fn new(
        layout: &Layout,
        reluctance: impl Fn(Sample) -> Complex64 + Sync,
        mass: impl Fn(Sample) -> Complex64 + Sync,
        fixed: impl Fn(Sample) -> bool + Sync,
    ) -> Stencil {
        let [electric, magnetic] = hertzian_mesh::Field::ALL;
        let role = |edge: Sample| match (fixed(edge), layout.in_halo(edge)) {
            (true, _) => Role::Fixed,
            (false, true) => Role::Halo,
            (false, false) => Role::Live,
        };
        Stencil {
            layout: layout.clone(),
            reluctance: layout.map(magnetic, reluctance),
            mass: layout.map(electric, mass),
            roles: layout.map(electric, role),
            faces: Scratch::default(),
        }
    }

    /// Overwrites `residual` with b − A x, for a `b` that is zero outside the live rows.
    pub fn residual(&self, b: &[Complex64], x: &[Complex64], residual: &mut [Complex64]) {
        self.apply(x, residual);
        update(residual, b, |product, b| b - product);
    }

    /// Zeroes the fixed entries.
    pub fn mask(&self, vector: &mut [Complex64]) {
        update(vector, &self.roles, |x, role| {
            if role == Role::Fixed {
                Complex64::ZERO
            } else {
                x
            }
        });
    }
}

impl Operator for Stencil {
    fn size(&self) -> usize {
        self.layout.len()
    }

    /// ```text
    /// h = ν C e,   A e = Cᵀ h + m e
    /// ```
    fn apply(&self, vector: &[Complex64], product: &mut [Complex64]) {
        self.faces.with(self.size(), |faces| {
            circulate(&self.layout, vector, faces, true, |first, row| {
                row.iter_mut()
                    .zip(&self.reluctance[first..])
                    .for_each(|(h, reluctance)| *h *= reluctance);
            });
            circulate(&self.layout, faces, product, false, |first, row| {
                let terms = self.mass[first..]
                    .iter()
                    .zip(&vector[first..])
                    .zip(&self.roles[first..]);
                for (sum, ((mass, e), &role)) in row.iter_mut().zip(terms) {
                    *sum = if role == Role::Live {
                        *sum + mass * e
                    } else {
                        Complex64::ZERO
                    };
                }
            });
        });
    }
}

/// Overwrites `to` with C `from` if `upwards`, else with Cᵀ `from`. Each row is handed to `finish`, with the
/// place of its first entry, while it is in the cache. In slots (u, v, w), with δ the difference upwards or
/// downwards,
///
/// ```text
/// to_u = δ_v from_w − δ_w from_v
/// ```
pub(crate) fn circulate(
    layout: &Layout,
    from: &[Complex64],
    to: &mut [Complex64],
    upwards: bool,
    finish: impl Fn(usize, &mut [Complex64]) + Sync,
) {
    let (nodes, length) = (layout.nodes(), layout.shape[2]);
    let sign = if upwards { 1.0 } else { -1.0 };
    to.par_chunks_mut(length)
        .with_min_len(CHUNK / length)
        .enumerate()
        .for_each(|(row, to)| {
            let (u, node) = (row * length / nodes, row * length % nodes);
            let (v, w) = ((u + 1) % 3, (u + 2) % 3);
            vectorized(
                #[inline(always)]
                || {
                    to.fill(Complex64::ZERO);
                    for (component, slot, sign) in [(w, v, sign), (v, w, -sign)] {
                        let from = &from[component * nodes..][..nodes];
                        add_difference(layout, from, node, slot, upwards, to, |next, own, _| {
                            sign * (next - own)
                        });
                    }
                    finish(row * length, to);
                },
            );
        });
}

/// Adds `term(neighbour, own, place in the row)` to each entry of the row that starts at `node`. The
/// neighbour is one step away in a slot.
#[inline(always)]
pub(crate) fn add_difference(
    layout: &Layout,
    from: &[Complex64],
    node: usize,
    slot: usize,
    upwards: bool,
    to: &mut [Complex64],
    term: impl Fn(Complex64, Complex64, usize) -> Complex64,
) {
    let length = to.len();
    let own = &from[node..][..length];
    // Along the row itself the neighbours are the same row, turned by one.
    let (next, turn) = match slot {
        2 => (own, if upwards { 1 } else { length - 1 }),
        _ => (&from[layout.step(node, slot, upwards)..][..length], 0),
    };
    for (first, next) in [(0, &next[turn..]), (length - turn, &next[..turn])] {
        for (n, ((sum, own), next)) in to[first..]
            .iter_mut()
            .zip(&own[first..])
            .zip(next)
            .enumerate()
        {
            *sum += term(*next, *own, first + n);
        }
    }
}
