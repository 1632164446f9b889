//! Shorts, opens and lost conductors: the nets of the mesh against the contacts of the drawing.
//!
//! Where the drawing leaves it in doubt whether two parts touch, neither a short nor an open is found.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use hertzian_mesh::{Axis, Block, Face, Point};
use rustc_hash::FxHashMap;

use super::nets::{Nets, Node, Run, hull, position, runs};
use super::partition::Partition;
use super::parts::{Kind, Parts, Touch};
use super::{Finding, Flaw};
use crate::geometry::drawing::Drawing;
use crate::geometry::layout::Layout;
use crate::sampling::{Lattice, Metalwork};

/// A fragment of no more nodes than this along each axis is a tip that the lines miss, and no break.
const TIP: usize = 4;

/// For each part, its nets and the nodes that it holds in each.
type Holdings = Vec<BTreeMap<usize, Block>>;

struct Audit<'a> {
    lattice: &'a Lattice,
    metal: Metalwork<'a>,
    parts: Parts<'a>,
    touches: Vec<Touch>,
    /// The parts that may be one conductor in the drawing.
    drawn: Partition,
}

pub(super) fn findings(
    lattice: &Lattice,
    drawing: &Drawing,
    layout: &Layout,
    metal: Metalwork,
) -> Vec<Finding> {
    let parts = Parts::new(drawing, layout);
    let touches = parts.touches();
    let mut drawn = Partition::new(parts.all.len());
    for touch in &touches {
        drawn.join(touch.parts[0], touch.parts[1]);
    }
    let mut audit = Audit {
        lattice,
        metal,
        parts,
        touches,
        drawn,
    };
    // A gap that a feed or element opens parts two conductors, but breaks none.
    let mut nets = Nets::new(lattice, metal.conductors);
    let mut holdings = audit.holdings(&mut nets, &[]);
    let mut findings = audit.shorts(&mut nets, &holdings);
    let opened = metal.conductors.opened.iter();
    let bridges: Vec<Run> = opened
        .map(|(&edge, &label)| Run::of_edge(edge, label))
        .collect();
    if !bridges.is_empty() {
        for bridge in &bridges {
            nets.add(bridge);
        }
        holdings = audit.holdings(&mut nets, &bridges);
    }
    findings.extend(audit.opens(&holdings));
    findings.extend(audit.breaks(&holdings));
    findings.extend(audit.losses(&holdings));
    findings
}

impl Audit<'_> {
    /// Calls `visit` with each part, net and block of nodes that they share, apart from the walls.
    fn visit(&self, nets: &mut Nets, more: &[Run], mut visit: impl FnMut(usize, usize, Block)) {
        let mut visit_run = |run: &Run| {
            if let Some(part) = self.parts.of_object(run.label as usize - 1) {
                for (net, nodes) in nets.of_run(run) {
                    visit(part, net, nodes);
                }
            }
        };
        for run in runs(self.lattice, self.metal.conductors) {
            visit_run(&run);
        }
        for run in more {
            visit_run(run);
        }
        for (layer, piece, nodes) in self.metal.foils.held_nodes(self.lattice) {
            if let Some(net) = nets.at(nodes.start) {
                visit(self.parts.of_piece(layer, piece), net, nodes);
            }
        }
    }

    fn holdings(&self, nets: &mut Nets, more: &[Run]) -> Holdings {
        let mut holdings: Holdings = vec![BTreeMap::new(); self.parts.all.len()];
        self.visit(nets, more, |part, net, nodes| {
            let held = holdings[part].entry(net).or_insert(nodes);
            *held = hull(*held, nodes);
        });
        for (part, held) in self.parts.all.iter().zip(&mut holdings) {
            if let Kind::Wall(face) = part.kind {
                held.insert(nets.of_wall(face), self.wall_nodes(face));
            }
        }
        holdings
    }

    fn wall_nodes(&self, face: Face) -> Block {
        let cells = self.lattice.interior;
        let nodes = Block {
            start: cells.start,
            end: cells.end.map(|end| end + 1),
        };
        let ends = [cells.start, cells.end].map(|end| end[face.axis.index()]);
        let plane = ends[face.side.index()];
        nodes.with_range(face.axis, plane..plane + 1)
    }

    /// The places at which a net passes from one drawn conductor to another.
    fn shorts(&mut self, nets: &mut Nets, holdings: &Holdings) -> Vec<Finding> {
        let mut firsts: FxHashMap<usize, usize> = FxHashMap::default();
        let mut shorted = Vec::new();
        for (part, held) in holdings.iter().enumerate() {
            let conductor = self.drawn.find(part);
            for &net in held.keys() {
                if *firsts.entry(net).or_insert(conductor) != conductor {
                    shorted.push(net);
                }
            }
        }
        if shorted.is_empty() {
            return Vec::new();
        }
        shorted.sort_unstable();
        let walls = self.parts.all.iter().enumerate();
        let walls: Vec<(usize, Block)> = walls
            .filter_map(|(index, part)| match part.kind {
                Kind::Wall(face) => Some((index, self.wall_nodes(face))),
                _ => None,
            })
            .collect();
        let mut holders: FxHashMap<Node, usize> = FxHashMap::default();
        let mut joined = self.drawn.clone();
        let mut findings = Vec::new();
        self.visit(nets, &[], |part, net, nodes| {
            if shorted.binary_search(&net).is_err() {
                return;
            }
            for node in nodes.indices() {
                let wall = walls.iter().find(|wall| wall.1.contains(node));
                let other = match holders.entry(node) {
                    Entry::Occupied(holder) => *holder.get(),
                    Entry::Vacant(vacant) => *vacant.insert(wall.map_or(part, |wall| wall.0)),
                };
                if joined.find(part) != joined.find(other) {
                    joined.join(part, other);
                    let place = position(self.lattice, node);
                    let owners = [part, other].map(|part| self.parts.owner(part, place));
                    findings.push(Finding {
                        flaw: Flaw::Short(owners),
                        place,
                    });
                }
            }
        });
        findings
    }

    /// The sure contacts between parts that share no net. A part without a net passes on those of its neighbours.
    fn opens(&self, holdings: &Holdings) -> Vec<Finding> {
        let sure = || {
            let all = self.touches.iter();
            all.filter_map(|touch| Some((touch.parts, touch.place?)))
        };
        let is_link = |part: usize| holdings[part].is_empty() && self.parts.all[part].is_whole;
        let mut links = Partition::new(holdings.len());
        for ([a, b], _) in sure().filter(|([a, b], _)| is_link(*a) && is_link(*b)) {
            links.join(a, b);
        }
        let mut neighbors: FxHashMap<usize, usize> = FxHashMap::default();
        let mut findings = Vec::new();
        for (parts, place) in sure() {
            let [a, b] = match parts {
                [link, other] | [other, link] if is_link(link) && !holdings[other].is_empty() => {
                    [*neighbors.entry(links.find(link)).or_insert(other), other]
                }
                _ => parts,
            };
            let [first, second] = [&holdings[a], &holdings[b]];
            let apart = !first.keys().any(|net| second.contains_key(net));
            if apart && !first.is_empty() && !second.is_empty() {
                let owners = [parts[1], parts[0]].map(|part| self.parts.owner(part, place));
                findings.push(Finding {
                    flaw: Flaw::Open(owners),
                    place,
                });
            }
        }
        findings
    }

    /// The parts that are drawn in one piece, and have more than a tip in a second net.
    fn breaks(&self, holdings: &Holdings) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (part, held) in holdings.iter().enumerate() {
            let mut fragments: Vec<Block> = held.values().copied().collect();
            fragments.sort_by_key(|nodes| std::cmp::Reverse(nodes.shape().iter().sum::<usize>()));
            let [main, rest @ ..] = &fragments[..] else {
                continue;
            };
            let is_tip = |nodes: &Block| nodes.shape().iter().all(|&count| count <= TIP);
            let broken = rest.iter().find(|nodes| !is_tip(nodes) || is_tip(main));
            if let Some(nodes) = broken.filter(|_| self.parts.all[part].is_whole) {
                let place = self.nearest(*nodes, *main);
                findings.push(Finding {
                    flaw: Flaw::Broken(self.parts.owner(part, place)),
                    place,
                });
            }
        }
        findings
    }

    /// The node of a block that is nearest to the middle of another.
    fn nearest(&self, block: Block, other: Block) -> Point {
        let node = Axis::ALL.map(|axis| {
            let [own, range] = [block.range(axis), other.range(axis)];
            range
                .start
                .midpoint(range.end)
                .clamp(own.start, own.end - 1)
        });
        position(self.lattice, node)
    }

    /// The drawn conductors that have no net, though the mesh sees something of them.
    fn losses(&mut self, holdings: &Holdings) -> Vec<Finding> {
        let mut settled = vec![false; holdings.len()];
        for (part, held) in holdings.iter().enumerate() {
            settled[self.drawn.find(part)] |= !held.is_empty();
        }
        let mut findings = Vec::new();
        for (index, part) in self.parts.all.iter().enumerate() {
            let seen = match part.kind {
                Kind::Body(object) => self.metal.landed[object + 1],
                _ => part.solid.bounds.touches(&self.lattice.domain),
            };
            if seen && !std::mem::replace(&mut settled[self.drawn.find(index)], true) {
                let place = part.solid.bounds.center();
                findings.push(Finding {
                    flaw: Flaw::Lost(self.parts.owner(index, place)),
                    place,
                });
            }
        }
        findings
    }
}
