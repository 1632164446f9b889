//! Gaps on the grid.

use hertzian_mesh::{Axis, Block, Bounds, Component, Field, Sample};
use rustc_hash::FxHashSet;

use crate::sampling::{Conductors, Label, Lattice};
use crate::spec::notes::Notes;
use crate::{Fault, Gap, ModelError, Part};

/// The edges of a gap: columns in parallel, each of edges in series.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub component: Component,
    pub block: Block,
    /// +1 if the positive terminal is at the upper end.
    sign: f64,
    pub edges: Vec<Edge>,
    /// The indices in the block that carry no current.
    idle: FxHashSet<[usize; 3]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub sample: Sample,
    /// The gap's voltage per unit of E on this edge, if the field is even.
    pub voltage: f64,
    /// The current density along the axis per unit of current into the positive terminal.
    pub density: f64,
    /// The edge's share of the gap's voltage, times its column's share of the current.
    share: f64,
    /// The edge's share of the gap's voltage.
    series: f64,
}

/// Checks that a part lies in the domain. A lenient model moves one from the PML onto the domain's surface.
pub(crate) fn place(
    lattice: &Lattice,
    part: &Part,
    place: Bounds,
    notes: &mut Notes,
) -> Result<Bounds, ModelError> {
    let domain = lattice.domain;
    if !domain.grown(lattice.slack).encloses(&place) {
        if !lattice.grid.bounds().grown(lattice.slack).encloses(&place) {
            return Err(part.fault(Fault::Outside { place, domain }));
        }
        notes.object(part.fault(Fault::InPml { place, domain }))?;
    }
    let within = |corner: hertzian_mesh::Point| corner.sup(&domain.min).inf(&domain.max);
    Ok(Bounds::new(within(place.min), within(place.max)))
}

impl Span {
    /// The edges nearest to a gap that lies in the domain.
    pub fn new(lattice: &Lattice, conductors: &Conductors, gap: &Gap) -> Span {
        let (grid, component) = (&lattice.grid, Component::new(Field::Electric, gap.axis));
        let nodes = Axis::ALL.map(|axis| {
            gap.bounds
                .range(axis)
                .map(|x| grid.lines(axis).nearest(x, false))
        });
        let block = Block::from_ranges(nodes.map(|[first, last]| first..last + 1));
        let ([first, last], inner) = (nodes[gap.axis.index()], lattice.interior.range(gap.axis));
        let middle = grid
            .lines(gap.axis)
            .nearest(gap.bounds.center()[gap.axis.index()], true)
            .clamp(inner.start, inner.end - 1);
        let mut cells = if first < last {
            first..last
        } else {
            middle..middle + 1
        };
        // A terminal that lies between lines is reached by the edge that it cuts.
        let reaches = |cell: usize, end: usize| {
            let cuts = block
                .with_range(gap.axis, cell..cell + 1)
                .indices()
                .map(|n| conductors.cut(component.at(n)));
            cuts.flatten()
                .any(|cut| cut.free < 1.0 && cut.reach[end] == end as f64)
        };
        if cells.start > inner.start && reaches(cells.start - 1, 1) {
            cells.start -= 1;
        }
        if cells.end < inner.end && reaches(cells.end, 0) {
            cells.end += 1;
        }
        Span::over(
            lattice,
            conductors,
            component,
            block.with_range(gap.axis, cells),
            if gap.reversed { -1.0 } else { 1.0 },
        )
    }

    fn over(
        lattice: &Lattice,
        conductors: &Conductors,
        component: Component,
        block: Block,
        sign: f64,
    ) -> Span {
        let mut span = Span {
            component,
            block,
            sign,
            edges: Vec::new(),
            idle: FxHashSet::default(),
        };
        let columns: Vec<Block> = span.columns().collect();
        span.edges = span.edges_of(lattice, conductors, &columns);
        span
    }

    /// The columns of the whole block.
    pub fn columns(&self) -> impl Iterator<Item = Block> + use<> {
        let (block, axis) = (self.block, self.component.axis);
        block.with_range(axis, 0..1).indices().map(move |foot| {
            let end = foot.map(|n| n + 1);
            Block { start: foot, end }.with_range(axis, block.range(axis))
        })
    }

    /// The same gap with all its current in some columns.
    pub fn narrowed(&self, lattice: &Lattice, conductors: &Conductors, columns: &[Block]) -> Span {
        let mut idle: FxHashSet<[usize; 3]> = self.block.indices().collect();
        for index in columns.iter().flat_map(Block::indices) {
            idle.remove(&index);
        }
        if idle.is_empty() {
            return self.clone();
        }
        let mut edges = self.edges_of(lattice, conductors, columns);
        let total: f64 = edges.iter().map(|edge| edge.share).sum();
        for edge in &mut edges {
            edge.share /= total;
            edge.density /= total;
        }
        Span {
            edges,
            idle,
            ..*self
        }
    }

    /// The edges of some columns, each with the share of the current that its part of the block's width has.
    fn edges_of(&self, lattice: &Lattice, conductors: &Conductors, columns: &[Block]) -> Vec<Edge> {
        let Span {
            component,
            block,
            sign,
            ..
        } = *self;
        let (grid, axis) = (&lattice.grid, component.axis);
        let column_share = |index: [usize; 3], across: Axis| {
            let (nodes, range) = (grid.lines(across).nodes(), block.range(across));
            let [n, first, last] = [index[across.index()], range.start, range.end - 1];
            let stretch = 0.5 * (nodes[(n + 1).min(last)] - nodes[n.max(first + 1) - 1]);
            if first == last {
                1.0
            } else {
                stretch / (nodes[last] - nodes[first])
            }
        };
        let free =
            |edge: Sample| lattice.length(edge) * conductors.cut(edge).map_or(1.0, |cut| cut.free);
        let mut edges: Vec<Edge> = Vec::new();
        for column in columns {
            let foot = column.start;
            let parallel = column_share(foot, axis.next()) * column_share(foot, axis.previous());
            let total: f64 = column
                .indices()
                .map(|index| free(component.at(index)))
                .sum();
            edges.extend(
                column
                    .indices()
                    .filter_map(|index| lattice.resolve(component.at(index)))
                    .map(|sample| {
                        let series = free(sample) / total;
                        let (voltage, density) = (
                            -sign * lattice.length(sample) / series,
                            -sign * parallel / lattice.area(sample),
                        );
                        Edge {
                            sample,
                            voltage,
                            density,
                            share: series * parallel,
                            series,
                        }
                    }),
            );
        }
        // A gap as wide as a period holds the edges of its wall twice.
        edges.sort_by_key(|edge| edge.sample);
        edges.dedup_by(|twin, edge| {
            let same = twin.sample == edge.sample;
            if same {
                (edge.density, edge.share) = (edge.density + twin.density, edge.share + twin.share);
            }
            same
        });
        edges
    }

    /// The same gap moved by one cell along an axis across it, if that is still in the domain.
    pub fn beside(
        &self,
        lattice: &Lattice,
        conductors: &Conductors,
        axis: Axis,
        upwards: bool,
    ) -> Option<Span> {
        let (range, inner) = (
            self.block.range(axis),
            lattice.inner(self.component).range(axis),
        );
        let start = if upwards {
            range.start + 1
        } else {
            range.start.checked_sub(1)?
        };
        let block = self.block.with_range(axis, start..start + range.len());
        (inner.start <= start && start + range.len() <= inner.end)
            .then(|| Span::over(lattice, conductors, self.component, block, self.sign))
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        let indices = self.block.indices();
        indices
            .filter(|index| !self.idle.contains(index))
            .map(|index| self.component.at(index))
    }

    /// The terms of the gap's voltage.
    pub fn voltage(&self) -> impl Iterator<Item = (Sample, f64)> {
        self.edges
            .iter()
            .map(|edge| (edge.sample, edge.voltage * edge.share))
    }

    /// The terms of ∮H·dl around the gap: all the current that it sends out of its positive terminal.
    pub fn circulation(&self, lattice: &Lattice) -> impl Iterator<Item = (Sample, f64)> {
        self.edges.iter().flat_map(move |edge| {
            let term = move |(face, _, sign): (Sample, Axis, f64)| {
                lattice
                    .resolve(face)
                    .map(|face| (face, self.sign * sign * edge.series * lattice.length(face)))
            };
            edge.sample.circulation().into_iter().filter_map(term)
        })
    }

    /// Metal that closes a loop around a single face beside the gap, which leaves it no voltage.
    pub fn short(&self, lattice: &Lattice, conductors: &Conductors) -> Option<Label> {
        if self
            .samples()
            .any(|edge| lattice.lies_in(edge, crate::Wall::Pec))
        {
            return Some(0);
        }
        let faces = self
            .samples()
            .flat_map(|edge| edge.circulation())
            .map(|side| side.0);
        faces
            .filter(|&face| lattice.grid.contains(face))
            .find_map(|face| {
                let own = |edge: &Sample| {
                    edge.component == self.component
                        && self.block.contains(edge.index)
                        && !self.idle.contains(&edge.index)
                };
                let others: Vec<Sample> = face
                    .circulation()
                    .into_iter()
                    .map(|side| side.0)
                    .filter(|edge| !own(edge))
                    .collect();
                let closed = others.len() == 3
                    && others
                        .iter()
                        .all(|&edge| conductors.is_metal(lattice, edge));
                closed.then(|| {
                    others
                        .iter()
                        .map(|&edge| conductors.label(edge))
                        .max()
                        .unwrap_or(0)
                })
            })
    }

    /// Whether metal touches both ends.
    pub fn is_connected(&self, lattice: &Lattice, conductors: &Conductors) -> bool {
        let (axis, cells) = (self.component.axis, self.block.range(self.component.axis));
        let touched = |node: [usize; 3]| {
            Field::Electric.components().into_iter().any(|component| {
                let mut before = node;
                before[component.axis.index()] = before[component.axis.index()].wrapping_sub(1);
                let edges = [node, before]
                    .into_iter()
                    .filter_map(|index| lattice.resolve(component.at(index)));
                edges.into_iter().any(|edge| {
                    conductors.is_metal(lattice, edge) || conductors.cut(edge).is_some()
                })
            })
        };
        [cells.start, cells.end].into_iter().all(|end| {
            self.block
                .with_range(axis, end..end + 1)
                .indices()
                .any(touched)
        })
    }
}
