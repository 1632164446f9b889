//! The grid that is solved: the domain, its PML and its walls.

use hertzian_mesh::{Axis, Block, Bounds, Component, Face, Grid, MeshError, Sample, Side};

use super::Window;
use crate::{Boundary, Wall};

#[derive(Clone, Debug)]
pub(crate) struct Lattice {
    /// Every cell, PML included.
    pub grid: Grid,
    /// The cells of the domain.
    pub interior: Block,
    pub domain: Bounds,
    pub boundary: Boundary,
    /// Points this close to a surface are on it.
    pub slack: f64,
    pub window: Window,
}

impl Lattice {
    pub fn new(domain: &Grid, boundary: Boundary) -> Result<Lattice, MeshError> {
        let layers = |axis: Axis| Side::ALL.map(|side| boundary.layers(Face::new(axis, side)));
        let [x, y, z] = Axis::ALL.map(|axis| {
            domain
                .lines(axis)
                .extended(layers(axis)[0], layers(axis)[1])
        });
        let interior =
            Axis::ALL.map(|axis| layers(axis)[0]..layers(axis)[0] + domain.lines(axis).cells());
        let narrowest = Axis::ALL
            .map(|axis| domain.lines(axis).min_width())
            .into_iter()
            .fold(f64::MAX, f64::min);
        Ok(Lattice {
            grid: Grid::new([x?, y?, z?])?,
            interior: Block::from_ranges(interior),
            domain: domain.bounds(),
            boundary,
            slack: (1e-6 * domain.bounds().size().norm()).min(0.01 * narrowest),
            window: Window::whole(),
        })
    }

    /// The samples of a component in the domain, its surface included.
    pub fn inner(&self, component: Component) -> Block {
        let more = Axis::ALL.map(|axis| usize::from(!component.is_centered(axis)));
        Block {
            start: self.interior.start,
            end: [0, 1, 2].map(|a| self.interior.end[a] + more[a]),
        }
    }

    /// The stretch of an axis that each sample looks at: its cell or dual cell if `whole`, else its own
    /// position. Samples in the PML look at the same as the outermost one in the domain.
    pub fn views(&self, component: Component, axis: Axis, whole: bool) -> Vec<[f64; 2]> {
        let (lines, centered) = (self.grid.lines(axis), component.is_centered(axis));
        let (inner, [low, high]) = (self.inner(component).range(axis), self.domain.range(axis));
        let own = if whole {
            lines.spans(centered)
        } else {
            lines
                .coordinates(centered)
                .iter()
                .map(|&x| [x; 2])
                .collect()
        };
        (0..own.len())
            .map(|n| own[n.clamp(inner.start, inner.end - 1)].map(|x| x.clamp(low, high)))
            .collect()
    }

    /// The width of the cell at a coordinate; on a line, the narrower of the two.
    pub fn width_at(&self, axis: Axis, x: f64) -> f64 {
        let lines = self.grid.lines(axis);
        let [below, above] = [-self.slack, self.slack]
            .map(|shift| lines.nodes().partition_point(|&node| node < x + shift));
        let width = |after: usize| lines.widths()[after.clamp(1, lines.cells()) - 1];
        width(below).min(width(above))
    }

    /// The line nearest to a coordinate, unless that is more than half a cell outside the domain.
    pub fn snap(&self, axis: Axis, x: f64) -> f64 {
        let (lines, [low, high]) = (self.grid.lines(axis), self.domain.range(axis));
        let node = lines.nodes()[lines.nearest(x, false)].clamp(low, high);
        if (node - x).abs() <= 0.5 * self.width_at(axis, x) + self.slack {
            node
        } else {
            x
        }
    }

    /// The sample that is solved for in place of one that may lie on or beyond a periodic wall. `None` beyond
    /// any other wall.
    pub fn resolve(&self, mut sample: Sample) -> Option<Sample> {
        for axis in Axis::ALL
            .into_iter()
            .filter(|&axis| self.boundary.is_periodic(axis))
        {
            let (index, cells) = (
                &mut sample.index[axis.index()],
                self.grid.lines(axis).cells(),
            );
            *index = match *index {
                usize::MAX => cells - 1,
                end if end == cells => 0,
                other => other,
            };
        }
        self.grid.contains(sample).then_some(sample)
    }

    /// A sample, and the others that periodic walls make the same as it.
    pub fn twins(&self, sample: Sample) -> impl Iterator<Item = Sample> + use<> {
        let places = Axis::ALL.map(|axis| {
            let (index, cells) = (sample.index[axis.index()], self.grid.lines(axis).cells());
            let on_wall = self.boundary.is_periodic(axis)
                && !sample.component.is_centered(axis)
                && index % cells == 0;
            if on_wall { vec![0, cells] } else { vec![index] }
        });
        let choices = Block::whole(places.each_ref().map(Vec::len)).indices();
        choices.map(move |choice| sample.component.at([0, 1, 2].map(|a| places[a][choice[a]])))
    }

    /// A sample of the domain, and those in the PML that look at the same place.
    pub fn copies(&self, sample: Sample) -> impl Iterator<Item = Sample> + use<> {
        let inner = self.inner(sample.component);
        let shape = self.grid.shape(sample.component);
        let ranges = [0, 1, 2].map(|a| {
            let index = sample.index[a];
            let first = if index == inner.start[a] { 0 } else { index };
            first..if index + 1 == inner.end[a] {
                shape[a]
            } else {
                index + 1
            }
        });
        Block::from_ranges(ranges)
            .indices()
            .map(move |index| sample.component.at(index))
    }

    /// The extent of a sample along an axis. On a periodic wall the dual cell has both its halves.
    pub fn width(&self, sample: Sample, axis: Axis) -> f64 {
        let (lines, index) = (self.grid.lines(axis), sample.index[axis.index()]);
        let dual = lines.dual_widths();
        if sample.component.is_centered(axis) {
            lines.widths()[index]
        } else if self.boundary.is_periodic(axis) && index % lines.cells() == 0 {
            dual[0] + dual[lines.cells()]
        } else {
            dual[index]
        }
    }

    pub fn length(&self, sample: Sample) -> f64 {
        self.width(sample, sample.component.axis)
    }

    pub fn area(&self, sample: Sample) -> f64 {
        let [_, v, w] = sample.component.axis.cyclic();
        self.width(sample, v) * self.width(sample, w)
    }

    /// The samples of a component that lie on a face of the grid.
    pub fn on_face(&self, component: Component, face: Face) -> Block {
        let node = face.side.index() * self.grid.lines(face.axis).cells();
        let count = usize::from(!component.is_centered(face.axis));
        Block::whole(self.grid.shape(component)).with_range(face.axis, node..node + count)
    }

    /// Each sample on the lower end of an axis with its twin on the upper end.
    pub fn seam(&self, axis: Axis) -> impl Iterator<Item = (Sample, Sample)> {
        Component::ALL.into_iter().flat_map(move |component| {
            let [first, last] =
                Side::ALL.map(|side| self.on_face(component, Face::new(axis, side)).indices());
            first
                .zip(last)
                .map(move |(first, last)| (component.at(first), component.at(last)))
        })
    }

    /// Whether a face of the grid is a conductor: a PEC wall, or the back of a PML.
    pub fn is_conducting(&self, face: Face) -> bool {
        matches!(self.boundary.wall(face), Wall::Pec | Wall::Pml)
    }

    /// Whether an edge lies in a wall of the given kind.
    pub fn lies_in(&self, edge: Sample, wall: Wall) -> bool {
        let within = |&face: &Face| {
            self.boundary.wall(face) == wall
                && self.on_face(edge.component, face).contains(edge.index)
        };
        Face::ALL.iter().any(within)
    }
}
