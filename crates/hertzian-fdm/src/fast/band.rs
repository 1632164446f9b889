//! A direct solve on the edges beside metal and other sharp features.
//!
//! The background's inverse knows nothing of conductors. Merely zeroing its answer on them turns gradients,
//! which cost almost nothing, into fields with a large curl. Solving exactly on the edges that touch the metal
//! mends that, and takes care of cut cells, thin wires and lumped parts as well. The band is a surface, so its
//! factors are small.

use hertzian_core::Complex64;
use hertzian_mesh::{Axis, Field, Sample};

use super::ldl::Ldl;
use crate::equations::Equations;
use crate::matrix::Rows;
use crate::stencil::{Role, Stencil};
use crate::vector::Scratch;

/// The thickness of the band in cells, where its factors are affordable.
pub(super) const WIDTH: usize = 2;

/// The loss tangent lent to the band, which keeps its own resonances and pivots away from zero.
const DAMPING: f64 = 0.3;

/// An edge whose mass outweighs its curl by this factor is as good as metal.
const OPAQUE: f64 = 2.0;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

#[derive(Debug)]
pub(super) struct Band {
    /// The edges of the band, in the order of elimination.
    edges: Vec<usize>,
    factors: Ldl,
    /// The edges that are as good as metal, each with the inverse of its diagonal entry.
    opaque: Vec<(usize, Complex64)>,
    scratch: Scratch,
}

impl Band {
    /// The band around the samples whose media are `sharp`, with at most `budget` entries in its factors.
    pub fn new(equations: &Equations, stencil: &Stencil, sharp: &[Vec<bool>; 2], budget: usize) -> Band {
        let opaque = opaque_edges(stencil);
        let mut open: Vec<bool> = stencil.roles.iter().map(|&role| role == Role::Live).collect();
        opaque.iter().for_each(|&(edge, _)| open[edge] = false);
        let mut nodes = seeds(equations, stencil, sharp);
        opaque.iter().flat_map(|&(edge, _)| ends(stencil, edge)).for_each(|node| nodes[node] = true);
        let mut widths: Vec<Vec<usize>> = Vec::new();
        for _ in 0..knob("W", WIDTH as f64) as usize {
            widths.iter().flatten().flat_map(|&edge| ends(stencil, edge)).for_each(|node| nodes[node] = true);
            if knob("V", 0.0) > 0.0 {
                eprintln!("band {}", touching(stencil, &nodes).filter(|&edge| open[edge]).count());
            }
            widths.push(touching(stencil, &nodes).filter(|&edge| open[edge]).collect());
        }
        let affordable =
            widths.into_iter().rev().filter(|edges| !edges.is_empty() && edges.len() <= budget / 24);
        let (edges, factors) =
            affordable.into_iter().find_map(|edges| factor(stencil, &edges, budget)).unwrap_or_default();
        Band { edges, factors, opaque, scratch: Scratch::default() }
    }

    /// Adds the band's answer to a residual.
    pub fn relax(&self, residual: &[Complex64], correction: &mut [Complex64]) {
        self.opaque.iter().for_each(|&(edge, inverse)| correction[edge] += inverse * residual[edge]);
        self.scratch.with(self.edges.len(), |values| {
            values.iter_mut().zip(&self.edges).for_each(|(value, &edge)| *value = residual[edge]);
            self.factors.solve(values);
            values.iter().zip(&self.edges).for_each(|(value, &edge)| correction[edge] += value);
        });
    }

    /// Zeroes the edges that are as good as metal.
    pub fn mask(&self, vector: &mut [Complex64]) {
        self.opaque.iter().for_each(|&(edge, _)| vector[edge] = Complex64::ZERO);
    }
}

fn ends(stencil: &Stencil, edge: usize) -> [usize; 2] {
    let nodes = stencil.layout.nodes();
    [edge % nodes, stencil.layout.step(edge % nodes, edge / nodes, true)]
}

/// The edges with an end among some nodes, in rising order.
fn touching(stencil: &Stencil, marked: &[bool]) -> impl Iterator<Item = usize> + use<> {
    let (layout, mut touches) = (&stencil.layout, vec![false; stencil.layout.len()]);
    for node in (0..marked.len()).filter(|&node| marked[node]) {
        for slot in 0..3 {
            touches[slot * marked.len() + node] = true;
            touches[slot * marked.len() + layout.step(node, slot, false)] = true;
        }
    }
    (0..touches.len()).filter(move |&edge| touches[edge])
}

fn opaque_edges(stencil: &Stencil) -> Vec<(usize, Complex64)> {
    let nodes = stencil.layout.nodes();
    let limit = knob("OP", OPAQUE);
    // One face's share of the curl rules out nearly every edge, and needs no neighbours.
    let likely = |&edge: &usize| {
        let face = stencil.reluctance[(edge + nodes) % (3 * nodes)];
        stencil.roles[edge] == Role::Live && stencil.mass[edge].norm_sqr() > limit * limit * face.norm_sqr()
    };
    let inverse = |edge: usize| {
        let curl: Complex64 = stencil.couplings(edge).filter(|term| term.0 == edge).map(|term| term.1).sum();
        let heavy = curl != Complex64::ZERO && stencil.mass[edge].norm() > limit * curl.norm();
        heavy.then(|| (edge, (curl + stencil.mass[edge]).finv()))
    };
    (0..3 * nodes).filter(likely).filter_map(inverse).collect()
}

/// Marks the nodes of the sharp samples. Conducting walls are part of the background.
fn seeds(equations: &Equations, stencil: &Stencil, sharp: &[Vec<bool>; 2]) -> Vec<bool> {
    let is_sharp = |sample: Sample| {
        let grounded = |axis: Axis| {
            !sample.component.is_centered(axis)
                && equations.rulers[axis.index()].is_grounded(sample.index[axis.index()])
        };
        let medium = equations.discrete.medium_index(sample);
        medium.is_some_and(|medium| sharp[sample.component.field.index()][medium])
            && !Axis::ALL.into_iter().any(grounded)
    };
    let [edges, faces] = Field::ALL.map(|field| {
        stencil
            .layout
            .map(field, is_sharp)
            .into_iter()
            .enumerate()
            .filter_map(|(entry, sharp)| sharp.then_some(entry))
    });
    let walls = knob("WALL", 9.0) as usize;
    let mut nodes: Vec<bool> = (0..stencil.layout.nodes())
        .map(|n| {
            let i = stencil.layout.sample(Field::Electric, n).index;
            (0..3).filter(|&a| equations.rulers[a].absorbing_cell(i[a]).is_some()).count() >= walls
        })
        .collect();
    for edge in edges.chain(faces.flat_map(|face| stencil.edges_of(face).map(|side| side.0))) {
        ends(stencil, edge).into_iter().for_each(|node| nodes[node] = true);
    }
    nodes
}

/// The factors of the operator on some edges, and those edges in the order of elimination.
fn factor(stencil: &Stencil, edges: &[usize], budget: usize) -> Option<(Vec<usize>, Ldl)> {
    let mut rows = Rows::with_capacity(9 * edges.len());
    let damping = knob("DA", DAMPING);
    for (row, &edge) in edges.iter().enumerate() {
        rows.add(row, stencil.mass[edge] * Complex64::new(1.0, -damping));
        for (other, entry) in stencil.couplings(edge) {
            edges.binary_search(&other).into_iter().for_each(|column| rows.add(column, entry));
        }
        rows.end_row();
    }
    let (factors, order) = Ldl::new(&rows.finish(), budget)?;
    Some((order.iter().map(|&row| edges[row]).collect(), factors))
}
