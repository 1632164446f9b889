//! A model as symmetrical condensed nodes, one at the centre of every cell.

use std::sync::Arc;

use hertzian_core::constants::C0;
use hertzian_mesh::{Axis, Block, Component, Face, Field, Sample, Side};
use hertzian_model::discrete::{Discretization, Drive, Tap};
use hertzian_model::{Medium, Wall};

use super::cells::Cells;
use super::link::{Link, cell_beside};
use super::wiring::Wiring;
use crate::TlmError;
use crate::layout::{Layout, Method, Node};
use crate::load::matched;
use crate::network::{Joint, Junction, Network, Stencil, Terminal};

pub(crate) struct CondensedNetwork {
    discrete: Arc<Discretization>,
    layout: Layout,
    cells: Cells,
    wiring: Wiring,
    band: Option<[f64; 2]>,
}

impl CondensedNetwork {
    pub fn new(discrete: Arc<Discretization>, lanes: usize) -> Result<CondensedNetwork, TlmError> {
        let layout = Layout::new(
            Method::Condensed,
            discrete.grid().cells(),
            *discrete.boundary(),
            lanes,
        );
        let cells = Cells::new(&discrete)?;
        let (wiring, band) = (
            Wiring::new(&discrete, &layout, &cells)?,
            discrete.model().band(),
        );
        Ok(CondensedNetwork {
            discrete,
            layout,
            cells,
            wiring,
            band,
        })
    }

    /// The admittance with which a wall ends a line: that of a plane wave in the cell before it, or none.
    fn wall_admittance(&self, link: Link) -> f64 {
        let [(node, _)] = link.ends(&self.layout)[..] else {
            return 0.0;
        };
        let side = Side::ALL[link.face.index[link.normal().index()].min(1)];
        if self.layout.boundary.wall(Face::new(link.normal(), side)) != Wall::Absorbing {
            return 0.0;
        }
        let magnetic = Component::new(Field::Magnetic, link.across()).at(node.index);
        let [(permittivity, length), (permeability, breadth)] = [node, magnetic].map(|node| {
            let Component { field, axis } = node.component;
            (
                matched(self.cells.medium(node), field, self.band),
                self.width(axis, node.index[axis.index()]),
            )
        });
        (permittivity / permeability).sqrt() * breadth / length
    }

    /// What a face of the grid does to the waves on a line that has nothing else on it.
    fn close(&self, link: Link, joints: &mut Vec<Joint>) {
        match link.slots(&self.layout) {
            (row, ends) if ends.len() == 1 => {
                let admittance = self.wall_admittance(link);
                joints.push(Joint::new(
                    row,
                    ends[0],
                    ends[0],
                    (1.0 - admittance) / (1.0 + admittance),
                ));
            }
            (row, ends) if link.normal() == self.layout.axes[2] => {
                joints.extend([0, 1].map(|end| Joint::new(row, ends[end], ends[1 - end], 1.0)));
            }
            _ => {}
        }
    }

    fn short(&self, link: Link, joints: &mut Vec<Joint>) {
        let (row, ends) = link.slots(&self.layout);
        let reflect = |end: [usize; 2]| Joint::new(row, end, end, -1.0);
        match ends[..] {
            [lower, upper] if lower == [upper[1], upper[0]] => {
                joints.push(Joint {
                    mutual: true,
                    ..reflect(lower)
                });
            }
            _ => joints.extend(ends.into_iter().map(reflect)),
        }
    }
}

impl Network for CondensedNetwork {
    fn discrete(&self) -> &Discretization {
        &self.discrete
    }

    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn step_limit(&self) -> f64 {
        let limit =
            |node: Node| self.cells.medium(node).relative * <dyn Network>::aspect(self, node);
        let nodes = Component::ALL
            .into_iter()
            .flat_map(|component| self.layout.nodes(component));
        nodes.map(limit).fold(f64::INFINITY, f64::min) / (2.0 * C0)
    }

    fn media(&self) -> &[Medium] {
        &self.cells.media
    }

    fn medium_index(&self, node: Node) -> u32 {
        self.cells.index(node)
    }

    fn width(&self, axis: Axis, index: usize) -> f64 {
        self.discrete.grid().lines(axis).widths()[index]
    }

    fn joints(&self) -> Vec<Joint> {
        let mut joints = Vec::new();
        for Face { axis, side } in Face::ALL {
            let plane = side.index() * self.layout.cells[axis.index()];
            let faces = Block::whole(self.layout.cells)
                .with_range(axis, plane..plane + 1)
                .indices();
            let faces = faces.map(|index| Component::new(Field::Magnetic, axis).at(index));
            let links = faces
                .filter(|&face| self.discrete.resolve(face) == Some(face))
                .flat_map(Link::through);
            links
                .filter(|link| self.wiring.is_plain(link))
                .for_each(|link| self.close(link, &mut joints));
        }
        self.wiring
            .shorts()
            .for_each(|link| self.short(link, &mut joints));
        joints
    }

    fn junctions(&self, time_step: f64) -> Vec<Junction> {
        let junction = |(link, held, branches)| {
            let ((row, ends), axis) = (Link::slots(link, &self.layout), link.polarization);
            let position = self
                .discrete
                .grid()
                .site(link.face)
                .map(|site| site.position)
                .unwrap_or_default();
            let length = self.width(axis, link.face.index[axis.index()]);
            let site = (Component::new(Field::Electric, axis), position, length);
            Junction {
                row,
                ends,
                termination: self.wall_admittance(link),
                branches,
                held,
                site,
            }
        };
        self.wiring.loads(time_step).map(junction).collect()
    }

    fn source(&self, drive: &Drive) -> Vec<(Terminal, f64)> {
        self.wiring
            .source(&self.discrete, drive)
            .unwrap_or_else(|| <dyn Network>::node_source(self, drive))
    }

    fn meter(&self, tap: &Tap) -> Vec<(Terminal, f64)> {
        self.wiring
            .meter(&self.discrete, tap)
            .unwrap_or_else(|| <dyn Network>::node_meter(self, tap))
    }

    fn stencil(&self, component: Component, axis: Axis, index: usize) -> Stencil {
        if component.is_centered(axis) {
            return [(index, 1.0), (index, 0.0)];
        }
        let beside = Side::ALL.map(|side| cell_beside(&self.layout, index, Face::new(axis, side)));
        let (cell, side) = match beside {
            [Some(below), Some(above)] => {
                let [low, high] = [below, above].map(|cell| self.width(axis, cell));
                return [(below, high / (low + high)), (above, low / (low + high))];
            }
            [Some(cell), None] => (cell, Side::Max),
            _ => (0, Side::Min),
        };
        let next = if side == Side::Min {
            1
        } else {
            cell.wrapping_sub(1)
        };
        match self.layout.boundary.wall(Face::new(axis, side)) {
            Wall::Pec => [(cell, 0.0); 2],
            Wall::Absorbing if next < self.layout.cells[axis.index()] => {
                let beyond =
                    self.width(axis, cell) / (self.width(axis, cell) + self.width(axis, next));
                [(cell, 1.0 + beyond), (next, -beyond)]
            }
            _ => [(cell, 1.0), (cell, 0.0)],
        }
    }

    fn footprint(&self, sample: Sample) -> Vec<(Node, f64)> {
        let mut nodes = vec![(sample, 1.0)];
        for axis in Axis::ALL
            .into_iter()
            .filter(|&axis| !sample.component.is_centered(axis))
        {
            let halves = |(node, share): (Node, f64)| {
                Side::ALL.into_iter().filter_map(move |side| {
                    let (mut node, towards) = (node, Face::new(axis, side));
                    node.index[axis.index()] =
                        cell_beside(&self.layout, node.index[axis.index()], towards)?;
                    Some((node, 0.5 * share))
                })
            };
            nodes = nodes.into_iter().flat_map(halves).collect();
        }
        nodes
    }

    fn is_masked(&self, sample: Sample) -> bool {
        self.discrete.conductor(sample).is_some()
            && self.discrete.medium(sample).is_some_and(Medium::is_perfect)
    }

    fn warnings(&self) -> Vec<String> {
        self.wiring.warnings.clone()
    }
}
