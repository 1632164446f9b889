//! The nodes and edges of a mesh plane that a layer's metal covers.

use std::ops::RangeInclusive;

use hertzian_mesh::{Axis, Field, Sample};

use super::frame::{Frame, NORMAL, next};
use crate::geometry::layer::{Layer, Member};
use crate::geometry::outline::{Outline, Place};
use crate::sampling::conductors::Cut;
use crate::sampling::{Conductors, Label, Lattice, Printed, Scene};

/// The raster reaches this many nodes beyond the metal.
const MARGIN: usize = 2;

pub(super) struct Raster {
    /// The index of the layer.
    pub layer: usize,
    pub normal: Axis,
    /// The nodes along the two coordinates of the plane.
    pub window: [RangeInclusive<usize>; 2],
    /// Points this close to the metal are in it.
    pub tolerance: f64,
    /// For each node, the piece that holds it.
    pieces: Vec<Option<u32>>,
    /// For each node, the edges that leave it along the two coordinates.
    edges: Vec<[Edge; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// The share of its length that lies in metal.
    pub covered: f64,
    /// Where the rest first starts and last ends, from 0 to 1.
    reach: [f32; 2],
    /// The last object that covers any of it, or 0.
    pub label: Label,
    /// The faces of the metal.
    pub range: [f64; 2],
}

impl Edge {
    const FREE: Edge = Edge {
        covered: 0.0,
        reach: [0.0, 1.0],
        label: 0,
        range: [f64::INFINITY, f64::NEG_INFINITY],
    };

    pub fn is_metal(&self) -> bool {
        self.covered >= 1.0
    }

    pub fn is_partial(&self) -> bool {
        0.0 < self.covered && self.covered < 1.0
    }
}

impl Raster {
    pub fn new(scene: &Scene, printed: Printed, index: usize) -> Raster {
        let layer = &printed.layout.layers[index];
        let frame = Frame::new(scene.lattice, layer.normal);
        let extent = if layer.pieces.is_empty() {
            [[0.0; 2]; 2]
        } else {
            layer.extent()
        };
        let window = [0, 1].map(|n| frame.nodes_around(n, extent[n], MARGIN));
        let count = window.iter().map(|nodes| nodes.clone().count()).product();
        let mut raster = Raster {
            layer: index,
            normal: layer.normal,
            window,
            tolerance: scene.lattice.slack.max(printed.drawing.tolerance),
            pieces: vec![None; count],
            edges: vec![[Edge::FREE; 2]; count],
        };
        for (piece, outline) in (0..).zip(&layer.pieces) {
            raster.cover(frame, piece, outline);
        }
        raster.name(frame, layer);
        raster.close(frame, printed);
        raster
    }

    fn offset(&self, [i, j]: [usize; 2]) -> Option<usize> {
        let [rows, columns] = &self.window;
        let stride = columns.end() + 1 - columns.start();
        (rows.contains(&i) && columns.contains(&j))
            .then(|| (i - rows.start()) * stride + j - columns.start())
    }

    pub fn nodes(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [rows, columns] = self.window.clone();
        rows.flat_map(move |i| columns.clone().map(move |j| [i, j]))
    }

    /// The edge that leaves a node along a coordinate.
    pub fn edge(&self, node: [usize; 2], along: usize) -> Edge {
        self.offset(node)
            .map_or(Edge::FREE, |offset| self.edges[offset][along])
    }

    /// The edges that any metal covers, each by its first node and its coordinate.
    pub fn covered_edges(&self) -> impl Iterator<Item = ([usize; 2], usize, Edge)> {
        let all = self
            .nodes()
            .zip(&self.edges)
            .flat_map(|(node, edges)| [0, 1].map(|along| (node, along, edges[along])));
        all.filter(|(.., edge)| edge.covered > 0.0)
    }

    /// The piece of the layer that holds a node.
    pub fn piece(&self, node: [usize; 2]) -> Option<u32> {
        self.pieces[self.offset(node)?]
    }

    /// The last object at a node that lies in metal, and the faces of the metal there.
    pub fn metal(&self, node: [usize; 2]) -> Option<(Label, [f64; 2])> {
        self.piece(node)?;
        let mut found = (0, Edge::FREE.range);
        for along in 0..2 {
            let mut before = node;
            before[along] = before[along].wrapping_sub(1);
            for edge in [self.edge(before, along), self.edge(node, along)] {
                found.0 = found.0.max(edge.label);
                found.1 = [found.1[0].min(edge.range[0]), found.1[1].max(edge.range[1])];
            }
        }
        (found.0 != 0).then_some(found)
    }

    /// Calls `visit` with each edge that touches an outline: its first node, its coordinate, and the stretch of
    /// it that lies inside, from 0 to 1.
    fn trace(
        &mut self,
        frame: Frame,
        outline: &Outline,
        mut visit: impl FnMut(&mut Raster, [usize; 2], usize, [f64; 2]),
    ) {
        let tolerance = self.tolerance;
        for along in 0..2 {
            let across = 1 - along;
            let nodes = frame.lines(along).nodes();
            for line in frame.nodes_around(across, outline.extent()[across], 0) {
                for [from, to] in
                    outline.chords(along, frame.position(across, false, line), tolerance)
                {
                    let cells = frame.nodes_around(along, [from, to], 1);
                    for cell in *cells.start()..*cells.end() {
                        let [low, high] = [nodes[cell], nodes[cell + 1]];
                        if to < low - tolerance || from > high + tolerance {
                            continue;
                        }
                        let share = |x: f64| match x {
                            _ if x <= low + tolerance => 0.0,
                            _ if x >= high - tolerance => 1.0,
                            _ => (x - low) / (high - low),
                        };
                        let mut node = [line; 2];
                        node[along] = cell;
                        visit(self, node, along, [share(from), share(to)]);
                    }
                }
            }
        }
    }

    fn cover(&mut self, frame: Frame, piece: u32, outline: &Outline) {
        self.trace(frame, outline, |raster, node, along, [from, to]| {
            let (Some(first), Some(second)) =
                (raster.offset(node), raster.offset(next(node, along)))
            else {
                return;
            };
            let edge = &mut raster.edges[first][along];
            edge.covered += to - from;
            if from == 0.0 {
                edge.reach[0] = to as f32;
                raster.pieces[first] = Some(piece);
            }
            if to == 1.0 {
                edge.reach[1] = from as f32;
                raster.pieces[second] = Some(piece);
            }
        });
    }

    /// Gives each covered edge the last object that covers most of it, and the faces of those objects.
    fn name(&mut self, frame: Frame, layer: &Layer) {
        let give = |edge: &mut Edge, member: &Member| {
            edge.label = edge.label.max(member.object as Label + 1);
            edge.range = [
                edge.range[0].min(member.range[0]),
                edge.range[1].max(member.range[1]),
            ];
        };
        for wholly in [true, false] {
            for member in &layer.members {
                self.trace(frame, &member.outline, |raster, node, along, [from, to]| {
                    let Some(edge) = raster
                        .offset(node)
                        .map(|offset| &mut raster.edges[offset][along])
                    else {
                        return;
                    };
                    let takes = if wholly {
                        to - from >= 0.5 * edge.covered
                    } else {
                        edge.label == 0
                    };
                    if edge.covered > 0.0 && to > from && takes {
                        give(edge, member);
                    }
                });
            }
        }
        // What is left belongs to the image of a member beyond a periodic wall.
        for edge in self
            .edges
            .iter_mut()
            .flatten()
            .filter(|edge| edge.covered > 0.0 && edge.label == 0)
        {
            give(edge, &layer.members[0]);
        }
    }

    /// Makes metal of each edge that leaves the layer's metal for other metal, so that the two are joined.
    fn close(&mut self, frame: Frame, printed: Printed) {
        let partial: Vec<_> = self
            .covered_edges()
            .filter(|(.., edge)| edge.is_partial())
            .collect();
        for (node, along, edge) in partial {
            let ends = [node, next(node, along)].map(|end| self.piece(end));
            let [from, to] = frame.span(along, true, node[along]);
            let mut middle: Place = [0, 1].map(|n| frame.position(n, false, node[n]));
            middle[along] = from + 0.5 * f64::from(edge.reach[0] + edge.reach[1]) * (to - from);
            let leaves = ends[0].is_some() != ends[1].is_some();
            if leaves
                && printed
                    .layout
                    .is_buried(printed.drawing, self.layer, middle, edge.range)
                && let Some(offset) = self.offset(node)
            {
                self.edges[offset][along].covered = 1.0;
            }
        }
    }

    /// Lists the metal edges on all of the foil's planes, and notes the edges that a rim cuts.
    pub fn lay(
        &self,
        lattice: &Lattice,
        conductors: &mut Conductors,
        metal: &mut Vec<(Sample, Label)>,
    ) {
        let frame = Frame::new(lattice, self.normal);
        for ([i, j], along, edge) in self.covered_edges() {
            let [first, last] = frame.planes(edge.range);
            for sample in (first..=last).map(|k| frame.sample(Field::Electric, along, [i, j, k])) {
                if edge.is_metal() {
                    metal.push((sample, edge.label));
                } else {
                    let cut = Cut {
                        free: 1.0 - edge.covered,
                        reach: edge.reach.map(f64::from),
                        label: edge.label,
                    };
                    conductors.rim_cuts.insert(sample, cut);
                }
            }
        }
        for [i, j] in self.nodes() {
            if let Some((label, range)) = self.metal([i, j]) {
                let [first, last] = frame.planes(range);
                metal.extend(
                    (first..last)
                        .map(|k| (frame.sample(Field::Electric, NORMAL, [i, j, k]), label)),
                );
            }
        }
    }
}
