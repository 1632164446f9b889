//! Which edges belong to the band. This needs no coefficient, so its memory can be foretold.

use hertzian_core::Complex64;
use hertzian_mesh::{Axis, Field, Sample};

use super::Plan;
use super::order::Order;
use crate::equations::Equations;
use crate::layout::Layout;

/// The thickness of the band in cells, where its factors are affordable.
pub(super) const WIDTH: usize = 2;

/// The entries that the band's factors may have for each node of the grid, and on a grid of any size.
const BUDGET: [usize; 2] = [24, 8_000_000];

/// The fewest entries for each edge that the factors of a surface have.
const LEAST_FILL: usize = 24;

/// The least [`Equations::share`] at which factors in single precision still tell gradients from other fields.
const SINGLE_SHARE: f64 = 1e-6;

pub(super) struct Outline {
    /// The edges that are as good as metal, each with the inverse of its diagonal entry.
    pub opaque: Vec<(usize, Complex64)>,
    /// The rising edges of each band that may be affordable, the best first: around all sharp media, around
    /// the very rarest and metal, and a thinner one around those.
    pub bands: Vec<Vec<usize>>,
    /// The nodes of the whole grid.
    nodes: usize,
    /// Whether the factors must be kept in double precision.
    pub double: bool,
}

impl Outline {
    /// `None` if the model needs no band.
    pub fn new(equations: &Equations, plan: &Plan, layout: &Layout) -> Option<Outline> {
        let (nodes, side) = (plan.whole().nodes(), (plan.whole().nodes() as f64).cbrt());
        plan.needs_band(equations).then_some(())?;
        let live = |edge: Sample| equations.medium(edge).is_some() && !layout.in_halo(edge);
        let mut open = layout.map(Field::Electric, live);
        let inverse = |edge: usize| equations.opaque_inverse(layout.sample(Field::Electric, edge));
        let opaque: Vec<(usize, Complex64)> = marked(layout.map(Field::Electric, |edge| {
            live(edge) && equations.is_heavy(edge)
        }))
        .filter_map(|edge| Some((edge, inverse(edge)?)))
        .collect();
        opaque.iter().for_each(|&(edge, _)| open[edge] = false);
        let around = |sharp: &[Vec<bool>; 2]| {
            let (mut marks, mut bands) =
                (seeds(equations, layout, sharp), Vec::<Vec<usize>>::new());
            for _ in 0..WIDTH {
                let edges = opaque
                    .iter()
                    .map(|entry| &entry.0)
                    .chain(bands.iter().flatten());
                edges
                    .flat_map(|&edge| layout.ends(edge))
                    .for_each(|node| marks[node] = true);
                bands.insert(
                    0,
                    touching(layout, &marks)
                        .filter(|&edge| open[edge])
                        .collect(),
                );
            }
            bands
        };
        // As many samples as a surface has, and as a line has.
        let [all, rarest] =
            [12.0 * side * side, 12.0 * side].map(|most| plan.sharp_media(equations, most));
        let mut bands = if all == rarest {
            Vec::new()
        } else {
            around(&all)[..1].to_vec()
        };
        bands.extend(around(&rarest));
        bands.retain(|edges| !edges.is_empty() && edges.len() <= budget(nodes) / LEAST_FILL);
        Some(Outline {
            opaque,
            bands,
            nodes,
            double: equations.share < SINGLE_SHARE,
        })
    }

    /// Whether the factors keep to the budget, and the dense fronts that make them to about the memory of the
    /// iteration. A band that fills a volume fails by its fronts.
    pub fn affords(&self, order: &Order) -> bool {
        order.entries <= budget(self.nodes)
            && order.height <= (1.5 * (self.nodes as f64).sqrt()).max(400.0)
    }
}

/// The most entries that the band's factors may have on a grid with some nodes.
pub(super) fn budget(nodes: usize) -> usize {
    (BUDGET[0] * nodes).max(BUDGET[1])
}

fn marked(marks: Vec<bool>) -> impl Iterator<Item = usize> {
    (0..marks.len()).filter(move |&entry| marks[entry])
}

/// The edges with an end among some nodes, in rising order.
fn touching(layout: &Layout, nodes: &[bool]) -> impl Iterator<Item = usize> + use<> {
    let mut touches = vec![false; layout.len()];
    for node in (0..nodes.len()).filter(|&node| nodes[node]) {
        for slot in 0..3 {
            touches[slot * nodes.len() + node] = true;
            touches[slot * nodes.len() + layout.step(node, slot, false)] = true;
        }
    }
    marked(touches)
}

/// Marks the nodes of the samples whose media are `sharp`, and those where absorbing walls meet. Conducting
/// walls are part of the background.
fn seeds(equations: &Equations, layout: &Layout, sharp: &[Vec<bool>; 2]) -> Vec<bool> {
    let is_seed = |sample: Sample| {
        let nodes = || {
            let axes = Axis::ALL
                .into_iter()
                .filter(|&axis| !sample.component.is_centered(axis));
            axes.map(|axis| (&equations.rulers[axis.index()], sample.index[axis.index()]))
        };
        let medium = equations.discrete.medium_index(sample);
        medium.is_some_and(|medium| sharp[sample.component.field.index()][medium])
            && !nodes().any(|(ruler, node)| ruler.is_grounded(node))
            || nodes()
                .filter_map(|(ruler, node)| ruler.absorbing_cell(node))
                .count()
                == 2
    };
    let [edges, faces] = Field::ALL.map(|field| marked(layout.map(field, is_seed)));
    let mut nodes = vec![false; layout.nodes()];
    for edge in edges.chain(faces.flat_map(|face| layout.edges_of(face).map(|side| side.0))) {
        layout
            .ends(edge)
            .into_iter()
            .for_each(|node| nodes[node] = true);
    }
    nodes
}
