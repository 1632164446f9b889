//! The nets of a sampled model: the sets of nodes that metal edges and conducting walls join.
//!
//! Nodes that edges along z join are kept as one stem, so the work grows with the area of solid metal and not with
//! its volume.

use std::ops::Range;

use hertzian_mesh::{Axis, Block, Component, Face, Field, Point, Sample, Side};
use rustc_hash::FxHashMap;

use super::partition::Partition;
use crate::Wall;
use crate::sampling::{Conductors, Label, Lattice};

/// The indices of a node of the grid.
pub(super) type Node = [usize; 3];

/// Edges of one object that follow each other along z.
pub(super) struct Run {
    pub axis: Axis,
    pub column: [usize; 2],
    pub range: Range<usize>,
    pub label: Label,
}

pub(super) struct Nets<'a> {
    lattice: &'a Lattice,
    /// For each column with any, its stems and their members of `sets`.
    stems: FxHashMap<[usize; 2], Vec<(Range<usize>, usize)>>,
    /// The members of `sets` for the nodes that are in no stem.
    nodes: FxHashMap<Node, usize>,
    /// Its first members are the six walls.
    sets: Partition,
}

/// The metal edges in the domain.
pub(super) fn runs<'a>(
    lattice: &'a Lattice,
    conductors: &'a Conductors,
) -> impl Iterator<Item = Run> + 'a {
    Axis::ALL.into_iter().flat_map(move |axis| {
        let inner = lattice.inner(Component::new(Field::Electric, axis));
        let map = &conductors.labels[axis.index()];
        let stretches = map.runs(|label| label != 0);
        let within = stretches.filter(move |([i, j], _)| inner.contains([*i, *j, inner.start[2]]));
        within.flat_map(move |(column, range)| {
            let mut end = range.start.max(inner.start[2]);
            let labels = &map.row(column[0], column[1])[end..range.end.min(inner.end[2]).max(end)];
            labels.chunk_by(|a, b| a == b).map(move |same| {
                end += same.len();
                Run {
                    axis,
                    column,
                    range: end - same.len()..end,
                    label: same[0],
                }
            })
        })
    })
}

impl Run {
    /// The nodes at the ends of its edges.
    pub fn nodes(&self) -> Block {
        let [i, j] = self.column;
        let mut block = Block::from_ranges([i..i + 1, j..j + 1, self.range.clone()]);
        block.end[self.axis.index()] += 1;
        block
    }

    pub fn of_edge(edge: Sample, label: Label) -> Run {
        let [i, j, k] = edge.index;
        Run {
            axis: edge.component.axis,
            column: [i, j],
            range: k..k + 1,
            label,
        }
    }
}

impl<'a> Nets<'a> {
    pub fn new(lattice: &'a Lattice, conductors: &Conductors) -> Nets<'a> {
        let mut nets = Nets {
            lattice,
            stems: FxHashMap::default(),
            nodes: FxHashMap::default(),
            sets: Partition::new(Face::ALL.len()),
        };
        for run in runs(lattice, conductors).filter(|run| run.axis == Axis::Z) {
            let stems = nets.stems.entry(run.column).or_default();
            match stems.last_mut() {
                Some((nodes, _)) if nodes.end > run.range.start => nodes.end = run.range.end + 1,
                _ => stems.push((run.range.start..run.range.end + 1, nets.sets.add())),
            }
        }
        for run in runs(lattice, conductors) {
            nets.add(&run);
        }
        for a in nets.grounded() {
            for b in nets.grounded().filter(|b| b.axis != a.axis) {
                nets.sets.join(a.index(), b.index());
            }
        }
        nets
    }

    fn grounded(&self) -> impl Iterator<Item = Face> + use<> {
        let boundary = self.lattice.boundary;
        Face::ALL
            .into_iter()
            .filter(move |&face| boundary.wall(face) == Wall::Pec)
    }

    /// Joins the ends of each edge of a run to each other, to the walls that they lie in, and to their images.
    pub fn add(&mut self, run: &Run) {
        let mut k = run.range.start;
        while k < run.range.end {
            let first = [run.column[0], run.column[1], k];
            let mut second = first;
            second[run.axis.index()] += 1;
            let [(a, end_a), (b, end_b)] = [first, second].map(|node| self.member(node));
            self.sets.join(a, b);
            k = match run.axis {
                Axis::Z => end_b - 1,
                _ => end_a.min(end_b),
            };
        }
        let block = run.nodes();
        for face in Face::ALL {
            let cells = self.lattice.interior.range(face.axis);
            let [own, opposite] = match face.side {
                Side::Min => [cells.start, cells.end],
                Side::Max => [cells.end, cells.start],
            };
            let wall = self.lattice.boundary.wall(face);
            if !block.range(face.axis).contains(&own) || !matches!(wall, Wall::Pec | Wall::Periodic)
            {
                continue;
            }
            for node in block.with_range(face.axis, own..own + 1).indices() {
                let mut image = node;
                image[face.axis.index()] = opposite;
                let other = match wall {
                    Wall::Pec => face.index(),
                    _ => self.member(image).0,
                };
                let member = self.member(node).0;
                self.sets.join(member, other);
            }
        }
    }

    /// The stem that holds a node, and the end of that stem along z.
    fn stem(&self, [i, j, k]: Node) -> Option<(usize, usize)> {
        let stems = self.stems.get(&[i, j])?;
        let (nodes, member) = stems.get(stems.partition_point(|stem| stem.0.end <= k))?;
        nodes.contains(&k).then_some((*member, nodes.end))
    }

    /// Like [`Nets::stem`], with a new member for a node that has none.
    fn member(&mut self, node: Node) -> (usize, usize) {
        self.stem(node).unwrap_or_else(|| {
            let member = self.nodes.entry(node).or_insert_with(|| self.sets.add());
            (*member, node[2] + 1)
        })
    }

    /// The net of a node, if a metal edge ends on it.
    pub fn at(&mut self, node: Node) -> Option<usize> {
        let member = match self.stem(node) {
            Some((member, _)) => member,
            None => *self.nodes.get(&node)?,
        };
        Some(self.sets.find(member))
    }

    /// The net of a conducting wall.
    pub fn of_wall(&mut self, face: Face) -> usize {
        self.sets.find(face.index())
    }

    /// The nets of a run's edges, each with its nodes.
    pub fn of_run(&mut self, run: &Run) -> Vec<(usize, Block)> {
        let mut found = Vec::new();
        let mut k = run.range.start;
        while k < run.range.end {
            let (member, end) = self.member([run.column[0], run.column[1], k]);
            let end = end.min(run.range.end);
            let part = Run {
                range: k..end,
                ..*run
            };
            found.push((self.sets.find(member), part.nodes()));
            k = end;
        }
        found
    }
}

/// The smallest block around two.
pub(super) fn hull(a: Block, b: Block) -> Block {
    Block {
        start: [0, 1, 2].map(|n| a.start[n].min(b.start[n])),
        end: [0, 1, 2].map(|n| a.end[n].max(b.end[n])),
    }
}

pub(super) fn position(lattice: &Lattice, node: Node) -> Point {
    Point::from(Axis::ALL.map(|axis| lattice.grid.lines(axis).nodes()[node[axis.index()]]))
}
