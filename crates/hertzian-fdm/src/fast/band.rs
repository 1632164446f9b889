//! A direct solve on the edges beside metal and other sharp features.
//!
//! The background's inverse knows nothing of conductors. Merely zeroing its answer on them turns gradients,
//! which cost almost nothing, into fields with a large curl. Solving exactly on the edges that touch the metal
//! mends that, and takes care of cut cells, thin wires, lumped parts and the lines where absorbing walls meet
//! as well. The band is a surface, so its factors are small.

use hertzian_core::Complex64;

use super::ldl::Ldl;
use super::order::Order;
use super::outline::Outline;
use crate::Matrix;
use crate::layout::Layout;
use crate::matrix::Rows;
use crate::stencil::Stencil;
use crate::vector::Scratch;

/// The loss tangent lent to the band, which keeps its own resonances and pivots away from zero.
const DAMPING: f64 = 0.3;

/// The bytes for each edge that the band holds beside the entries of its factors.
const EDGE_BYTES: f64 = 200.0;

/// In either precision. A band without edges has none.
#[derive(Debug, Default)]
enum Factors {
    #[default]
    None,
    Single(Ldl<f32>),
    Double(Ldl<f64>),
}

#[derive(Debug)]
pub(super) struct Band {
    /// The edges of the band, in the order of elimination.
    edges: Vec<usize>,
    factors: Factors,
    /// The edges that are as good as metal, each with the inverse of its diagonal entry.
    opaque: Vec<(usize, Complex64)>,
    scratch: Scratch,
}

impl Band {
    /// The best band of an outline that is affordable.
    pub fn new(stencil: &Stencil, outline: Outline) -> Band {
        let factor = |edges: &Vec<usize>| {
            let mass = |edge: usize| stencil.mass[edge] * Complex64::new(1.0, -DAMPING);
            let matrix = restrict(&stencil.layout, edges, mass, |face| {
                stencil.reluctance[face]
            });
            let order = Order::new(&matrix).filter(|order| outline.affords(order))?;
            let factors = match outline.double {
                true => Factors::Double(Ldl::new(&matrix, &order)?),
                false => Factors::Single(Ldl::new(&matrix, &order)?),
            };
            Some((order.rows.iter().map(|&row| edges[row]).collect(), factors))
        };
        let (edges, factors) = outline.bands.iter().find_map(factor).unwrap_or_default();
        Band {
            edges,
            factors,
            opaque: outline.opaque,
            scratch: Scratch::default(),
        }
    }

    /// The bytes that [`Band::new`] would keep.
    pub fn memory(layout: &Layout, outline: &Outline) -> f64 {
        let entry = if outline.double { 16.5 } else { 8.5 };
        let bytes = |edges: &Vec<usize>| {
            let order = Order::new(&restrict(
                layout,
                edges,
                |_| Complex64::ONE,
                |_| Complex64::ONE,
            ))?;
            outline
                .affords(&order)
                .then_some(entry * order.entries as f64 + EDGE_BYTES * edges.len() as f64)
        };
        outline.bands.iter().find_map(bytes).unwrap_or(0.0)
            + size_of_val(&outline.opaque[..]) as f64
    }

    /// Adds the band's answer to a residual.
    pub fn relax(&self, residual: &[Complex64], correction: &mut [Complex64]) {
        self.opaque
            .iter()
            .for_each(|&(edge, inverse)| correction[edge] += inverse * residual[edge]);
        self.scratch.with(self.edges.len(), |values| {
            values
                .iter_mut()
                .zip(&self.edges)
                .for_each(|(value, &edge)| *value = residual[edge]);
            match &self.factors {
                Factors::None => {}
                Factors::Single(factors) => factors.solve(values),
                Factors::Double(factors) => factors.solve(values),
            }
            values
                .iter()
                .zip(&self.edges)
                .for_each(|(value, &edge)| correction[edge] += value);
        });
    }

    /// Zeroes the edges that are as good as metal.
    pub fn mask(&self, vector: &mut [Complex64]) {
        self.opaque
            .iter()
            .for_each(|&(edge, _)| vector[edge] = Complex64::ZERO);
    }
}

/// The rows and columns of Cᵀ ν C + m that belong to some rising edges.
fn restrict(
    layout: &Layout,
    edges: &[usize],
    mass: impl Fn(usize) -> Complex64,
    reluctance: impl Fn(usize) -> Complex64,
) -> Matrix {
    let mut rows = Rows::with_capacity(9 * edges.len());
    for (row, &edge) in edges.iter().enumerate() {
        rows.add(row, mass(edge));
        for (face, sign) in layout.faces_of(edge) {
            for (other, turn) in layout.edges_of(face) {
                let entry = reluctance(face) * (sign * turn);
                edges
                    .binary_search(&other)
                    .into_iter()
                    .for_each(|column| rows.add(column, entry));
            }
        }
        rows.end_row();
    }
    rows.finish()
}
