//! The metal and the media of a grid, as the solver has them.

use hertzian_model::discrete::Discretization;
use hertzian_model::{Axis, Bounds, Component, Field, Point};

use super::{Layout, Plane};
use crate::draw::{Lattice, Place, extent, rectangle};

/// The indices of a node. An edge, a face or a cell is named by its lowest node.
type Node = [usize; 3];

fn next(mut node: Node, axis: Axis) -> Node {
    node[axis.index()] += 1;
    node
}

fn previous(mut node: Node, axis: Axis) -> Node {
    node[axis.index()] = node[axis.index()].wrapping_sub(1);
    node
}

fn edge(axis: Axis) -> Component {
    Component::new(Field::Electric, axis)
}

/// The nodes of a box of the grid, with the metal edges that start at each.
pub(crate) struct Wiring<'a> {
    discrete: &'a Discretization,
    start: Node,
    shape: Node,
    /// For each node, a bit for each axis.
    bits: Vec<u8>,
}

impl<'a> Wiring<'a> {
    fn new(discrete: &'a Discretization, start: Node, shape: Node) -> Wiring<'a> {
        let mut wiring = Wiring {
            discrete,
            start,
            shape,
            bits: Vec::new(),
        };
        let metal = |node: Node, axis: Axis| {
            let inside = node[axis.index()] + 1 < start[axis.index()] + shape[axis.index()];
            u8::from(inside && discrete.conductor(edge(axis).at(node)).is_some()) << axis.index()
        };
        wiring.bits = wiring
            .nodes()
            .map(|node| Axis::ALL.map(|axis| metal(node, axis)).iter().sum())
            .collect();
        wiring
    }

    fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        let [x, y, z] = [0, 1, 2].map(|a| self.start[a]..self.start[a] + self.shape[a]);
        x.flat_map(move |i| y.clone().map(move |j| (i, j)))
            .flat_map(move |(i, j)| z.clone().map(move |k| [i, j, k]))
    }

    /// Each metal edge's first node and axis.
    fn metal(&self) -> impl Iterator<Item = (Node, Axis)> {
        let wired = self.nodes().zip(&self.bits).filter(|(_, bits)| **bits != 0);
        wired
            .flat_map(|(node, _)| Axis::ALL.map(|axis| (node, axis)))
            .filter(|&(node, axis)| self.edge(node, axis))
    }

    fn edge(&self, node: Node, axis: Axis) -> bool {
        let [i, j, k] = [0, 1, 2].map(|a| node[a].wrapping_sub(self.start[a]));
        let [nx, ny, nz] = self.shape;
        i < nx && j < ny && k < nz && self.bits[(i * ny + j) * nz + k] >> axis.index() & 1 == 1
    }

    fn face(&self, node: Node, normal: Axis) -> bool {
        let [_, v, w] = normal.cyclic();
        self.edge(node, v)
            && self.edge(node, w)
            && self.edge(next(node, w), v)
            && self.edge(next(node, v), w)
    }

    fn solid(&self, node: Node) -> bool {
        Axis::ALL
            .into_iter()
            .all(|axis| self.face(node, axis) && self.face(next(node, axis), axis))
    }

    fn point(&self, node: Node) -> Point {
        Point::from(
            Axis::ALL.map(|axis| self.discrete.grid().lines(axis).nodes()[node[axis.index()]]),
        )
    }

    /// The faces whose four edges are metal, other than those inside metal.
    pub fn faces(&self) -> impl Iterator<Item = [Point; 4]> {
        let faces = self
            .metal()
            .map(|(node, axis)| (node, axis.previous()))
            .filter(|&(node, normal)| {
                self.face(node, normal) && !(self.solid(node) && self.solid(previous(node, normal)))
            });
        faces.map(|(node, normal)| {
            let [_, v, w] = normal.cyclic();
            [node, next(node, v), next(next(node, v), w), next(node, w)]
                .map(|corner| self.point(corner))
        })
    }

    /// The metal edges that belong to no such face.
    pub fn wires(&self) -> impl Iterator<Item = [Point; 2]> {
        let alone = |&(node, axis): &(Node, Axis)| {
            let [_, v, w] = axis.cyclic();
            [(v, w), (w, v)]
                .iter()
                .all(|&(n, side)| !self.face(node, n) && !self.face(previous(node, side), n))
        };
        self.metal()
            .filter(alone)
            .map(|(node, axis)| [node, next(node, axis)].map(|end| self.point(end)))
    }

    /// The metal faces of a flat box, joined into strips.
    pub fn strips(&self, plane: Plane) -> Vec<[Place; 4]> {
        let mut strips: Vec<[Place; 2]> = Vec::new();
        for face in self.faces() {
            let [low, high] = [face[0], face[2]].map(|corner| plane.place(corner));
            match strips.last_mut() {
                Some(last)
                    if [[last[0][0], last[1][1]], [last[1][0], last[0][1]]].contains(&low)
                        && (last[1][0] == high[0] || last[1][1] == high[1]) =>
                {
                    last[1] = high
                }
                _ => strips.push([low, high]),
            }
        }
        strips.into_iter().map(rectangle).collect()
    }
}

pub(crate) struct Sampled<'a> {
    pub discrete: &'a Discretization,
    /// The frequency at which the media are shown, if the model names one.
    pub frequency: Option<f64>,
    /// The magnitudes of each medium's relative permittivity and permeability there.
    sizes: Vec<[f64; 2]>,
    /// The range of their product over the model's materials, unless all are metal or vacuum.
    pub range: Option<[f64; 2]>,
    pub magnetic: bool,
}

impl<'a> Sampled<'a> {
    /// The most nodes whose metal is drawn in space.
    const MAX_NODES: usize = 20_000_000;

    pub fn new(discrete: &'a Discretization, layout: &Layout) -> Sampled<'a> {
        let frequency = layout.model.band().map(|[low, high]| 0.5 * (low + high));
        let size = |medium: &hertzian_model::Medium, field: Field| {
            frequency.map_or(medium.relative, |frequency| {
                medium.at(field, frequency).norm()
            })
        };
        let sizes = discrete
            .media()
            .iter()
            .map(|medium| Field::ALL.map(|field| size(medium, field)))
            .collect();
        let materials = layout
            .model
            .objects
            .iter()
            .map(|object| &object.material)
            .filter(|m| m.metal.is_none());
        let pairs: Vec<[f64; 2]> = materials
            .map(|m| {
                [
                    size(&m.permittivity, Field::Electric),
                    size(&m.permeability, Field::Magnetic),
                ]
            })
            .collect();
        let range =
            extent(pairs.iter().map(|[e, m]| e * m).chain([1.0])).filter(|[low, high]| low < high);
        Sampled {
            discrete,
            frequency,
            sizes,
            range,
            magnetic: pairs.iter().any(|pair| pair[1] != 1.0),
        }
    }

    /// The metal in and just around a box of the domain, unless that has too many nodes.
    pub fn wiring(&self, bounds: &Bounds) -> Option<Wiring<'a>> {
        let ends = Axis::ALL.map(|axis| {
            let (lines, inner) = (
                self.discrete.grid().lines(axis),
                self.discrete.interior_cells().range(axis),
            );
            let [low, high] = bounds.range(axis).map(|x| lines.nearest(x, false));
            [
                low.saturating_sub(1).max(inner.start),
                (high + 1).min(inner.end),
            ]
        });
        let shape = ends.map(|[first, last]| (last + 1).saturating_sub(first));
        let fits = shape.iter().product::<usize>() <= Self::MAX_NODES;
        fits.then(|| Wiring::new(self.discrete, ends.map(|ends| ends[0]), shape))
    }

    /// The mesh line nearest to a plane, and half the width of the cells there.
    pub fn snap(&self, plane: Plane) -> (Plane, f64) {
        let (lines, line) = (self.discrete.grid().lines(plane.normal), self.line(plane));
        let beside = lines.widths()[line.saturating_sub(1)..].iter().take(2);
        (
            plane.moved(lines.nodes()[line]),
            0.5001 * beside.fold(f64::INFINITY, |a, &b| a.min(b)),
        )
    }

    fn line(&self, plane: Plane) -> usize {
        self.discrete
            .grid()
            .lines(plane.normal)
            .nearest(plane.at, false)
    }

    /// The metal in a whole plane of the grid.
    pub fn wiring_in(&self, plane: Plane) -> Wiring<'a> {
        let (mut start, mut shape) = ([0; 3], self.discrete.grid().cells().map(|cells| cells + 1));
        (start[plane.normal.index()], shape[plane.normal.index()]) = (self.line(plane), 1);
        Wiring::new(self.discrete, start, shape)
    }

    /// |εμ| in each cell of a plane. The median of its four edges passes over one that a lumped part, a thin wire
    /// or a cut has changed.
    pub fn media_in(&self, plane: Plane) -> Lattice {
        let ([right, up], line) = (plane.axes(), self.line(plane));
        let size = |component: Component, node: Node| {
            let index = self.discrete.medium_index(component.at(node))?;
            (!self.discrete.media()[index].is_perfect())
                .then(|| self.sizes[index][component.field.index()])
        };
        let cell = |i: usize, j: usize| {
            let mut node = [line; 3];
            (node[right.index()], node[up.index()]) = (i, j);
            let edges = [
                (right, node),
                (right, next(node, up)),
                (up, node),
                (up, next(node, right)),
            ];
            let mut found: Vec<f64> = edges
                .iter()
                .filter_map(|&(axis, node)| size(edge(axis), node))
                .collect();
            found.sort_by(f64::total_cmp);
            let middle = found
                .len()
                .checked_sub(1)
                .map(|last| 0.5 * (found[last / 2] + found[last.div_ceil(2)]));
            let face =
                size(Component::new(Field::Magnetic, plane.normal), node).filter(|_| self.magnetic);
            middle.map_or(f64::NAN, |permittivity| permittivity * face.unwrap_or(1.0))
        };
        Lattice::of_cells(
            plane
                .axes()
                .map(|axis| self.discrete.grid().lines(axis).nodes().to_vec()),
            cell,
        )
    }
}
