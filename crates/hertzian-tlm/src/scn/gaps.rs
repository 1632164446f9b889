//! Feeds, lumped ports and elements as sheets of junctions on the faces of cells.
//!
//! The current of a face ends on the corners of that face. So a gap must lie on faces that touch its
//! conductors: spread over the cells around its edges, some of its current would end in mid-air.

use std::collections::BTreeMap;

use hertzian_mesh::{Axis, Block, Component, Face, Field, Sample, Side};
use hertzian_model::discrete::Discretization;
use hertzian_model::{Circuit, Gap, Part, PartKind, PortKind, Rlc};

use super::link::Link;
use crate::layout::Layout;

/// A two-terminal part on the mesh.
pub(super) struct Lumped {
    pub part: Part,
    component: Component,
    block: Block,
    /// The branches in parallel across it. `None` for an ideal source.
    pub branches: Option<Vec<Rlc>>,
    /// The direction in which a gap that is a line is widened to one cell.
    pub widened: Option<Face>,
}

/// The part that one line plays in a gap.
#[derive(Clone, Copy, Default)]
pub(super) struct Strand {
    /// The share of the gap's current that it carries.
    pub parallel: f64,
    /// The share of the gap's voltage that lies across it.
    pub series: f64,
}

/// The feeds, lumped ports and elements of a model.
pub(super) fn lumped(discrete: &Discretization) -> Vec<Lumped> {
    let model = discrete.model();
    let resistor = |ohms: f64| {
        (ohms > 0.0).then(|| {
            vec![Rlc {
                resistance: Some(ohms),
                ..Rlc::default()
            }]
        })
    };
    let mut parts = Vec::new();
    let mut add = |part: Part, gap: &Gap, branches: Option<Vec<Rlc>>| {
        let component = Component::new(Field::Electric, gap.axis);
        parts.push(Lumped {
            part,
            component,
            block: edges(discrete, gap),
            branches,
            widened: None,
        });
    };
    for (n, feed) in model.feeds.iter().enumerate() {
        add(
            PartKind::Feed.nth(n, &feed.name),
            &feed.gap,
            resistor(feed.resistance),
        );
    }
    for (n, port) in model.ports.iter().enumerate() {
        if let PortKind::Lumped(gap) = &port.kind {
            add(
                PartKind::Port.nth(n, &port.name),
                gap,
                resistor(port.impedance),
            );
        }
    }
    for (n, element) in model.elements.iter().enumerate() {
        add(
            PartKind::Element.nth(n, &element.name),
            &element.gap,
            Some(branches(&element.circuit)),
        );
    }
    parts
}

fn branches(circuit: &Circuit) -> Vec<Rlc> {
    let none = Rlc::default();
    match *circuit {
        Circuit::Series(parts) => vec![parts],
        Circuit::Parallel(Rlc {
            resistance,
            inductance,
            capacitance,
        }) => {
            let each = [
                Rlc { resistance, ..none },
                Rlc { inductance, ..none },
                Rlc {
                    capacitance,
                    ..none
                },
            ];
            each.into_iter().filter(|&branch| branch != none).collect()
        }
        _ => Vec::new(),
    }
}

/// The edges nearest to a gap: those on which the discretisation has its drive and its taps.
fn edges(discrete: &Discretization, gap: &Gap) -> Block {
    let lines = |axis: Axis| discrete.grid().lines(axis);
    let nodes = Axis::ALL.map(|axis| {
        gap.bounds
            .range(axis)
            .map(|x| lines(axis).nearest(x, false))
    });
    let [first, last] = nodes[gap.axis.index()];
    let middle = lines(gap.axis).nearest(gap.bounds.center()[gap.axis.index()], true);
    let cells = if first < last {
        first..last
    } else {
        middle..middle + 1
    };
    Block::from_ranges(nodes.map(|[first, last]| first..last + 1)).with_range(gap.axis, cells)
}

impl Lumped {
    pub fn edges(&self) -> impl Iterator<Item = Sample> + use<> {
        let component = self.component;
        self.block.indices().map(move |index| component.at(index))
    }

    /// Whether it is a single column of edges.
    pub fn is_line(&self) -> bool {
        self.block.len() == self.block.range(self.component.axis).len()
    }

    /// The share of the gap's voltage that lies across one of its edges.
    pub fn series(&self, discrete: &Discretization, edge: Sample) -> f64 {
        let axis = self.component.axis;
        let widths = discrete.grid().lines(axis).widths();
        widths[edge.index[axis.index()]] / widths[self.block.range(axis)].iter().sum::<f64>()
    }

    /// The lines through the faces that the gap covers, which share its current by their widths.
    pub fn strands(&self, discrete: &Discretization, layout: &Layout) -> BTreeMap<Link, Strand> {
        let [_, v, w] = self.component.axis.cyclic();
        let mut strands: BTreeMap<Link, Strand> = BTreeMap::new();
        for twin in self.edges() {
            let inward = |&axis: &Axis| twin.index[axis.index()] + 1 < self.block.range(axis).end;
            let sides = [v, w]
                .into_iter()
                .filter(inward)
                .map(|axis| Face::new(axis, Side::Max));
            let Some(edge) = discrete.resolve(twin) else {
                continue;
            };
            for link in sides
                .chain(self.widened)
                .filter_map(|side| Link::beside(layout, edge, side))
            {
                let across = link.across();
                let parallel =
                    discrete.grid().lines(across).widths()[link.face.index[across.index()]];
                strands.insert(
                    link,
                    Strand {
                        parallel,
                        series: self.series(discrete, edge),
                    },
                );
            }
        }
        let total: f64 = strands
            .values()
            .map(|strand| strand.parallel * strand.series)
            .sum();
        strands
            .values_mut()
            .for_each(|strand| strand.parallel /= total);
        strands
    }
}
