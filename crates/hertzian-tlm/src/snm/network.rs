//! A model as a spatial network: a node on every Yee sample.
//!
//! A node in a wall stands for half a cell. Its missing line is given the mirror image of the wave on the
//! opposite one, which makes a magnetic wall; a conductance besides makes a matched one.

use std::sync::Arc;

use hertzian_core::constants::C0;
use hertzian_mesh::{Axis, Block, Component, Field, Sample};
use hertzian_model::discrete::{Discretization, Drive, DriveKind, Tap};
use hertzian_model::{Medium, Wall};

use crate::TlmError;
use crate::adapt::require_cubes;
use crate::layout::{Layout, Method, Node, heading};
use crate::load::matched;
use crate::network::{Joint, Network, Stencil, Terminal};

pub(crate) struct SpatialNetwork {
    discrete: Arc<Discretization>,
    layout: Layout,
    cell: [f64; 3],
    band: Option<[f64; 2]>,
}

impl SpatialNetwork {
    pub fn new(discrete: Arc<Discretization>, lanes: usize) -> Result<SpatialNetwork, TlmError> {
        let (cell, band) = (require_cubes(discrete.grid())?, discrete.model().band());
        let layout = Layout::new(
            Method::Spatial,
            discrete.grid().cells(),
            *discrete.boundary(),
            lanes,
        );
        Ok(SpatialNetwork {
            discrete,
            layout,
            cell,
            band,
        })
    }

    fn matched(&self, node: Node) -> f64 {
        matched(
            &self.media()[self.medium_index(node) as usize],
            node.component.field,
            self.band,
        )
    }

    /// What becomes of the waves on the line of an electric node that leaves through a face of the grid.
    fn close(&self, node: Node, line: usize, joints: &mut Vec<Joint>) {
        let (layout, row) = (&self.layout, self.layout.locate(node).0);
        let own = layout.slots(node, line);
        match layout.neighbor(node, line) {
            None => {
                let [even, odd] = layout.slots(node, line ^ 1);
                joints.push(Joint::new(row, [odd, even], own, 1.0));
            }
            Some((other, back)) if heading(node.component, line).axis == layout.axes[2] => {
                let far = layout.slots(other, back);
                joints.extend([
                    Joint::new(row, own, far, 1.0),
                    Joint::new(row, far, own, 1.0),
                ]);
            }
            Some(_) => {}
        }
    }
}

impl Network for SpatialNetwork {
    fn discrete(&self) -> &Discretization {
        &self.discrete
    }

    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn step_limit(&self) -> f64 {
        let relative: Vec<f64> = self.media().iter().map(|medium| medium.relative).collect();
        let rare = relative.iter().any(|&value| value < 1.0);
        let limit = |component: Component| {
            let nodes = self.layout.nodes(component).take_while(|_| rare);
            let least = nodes
                .map(|node| relative[self.medium_index(node) as usize])
                .fold(1.0, f64::min);
            least * <dyn Network>::aspect(self, component.at([0; 3])) / (4.0 * C0)
        };
        Component::ALL
            .into_iter()
            .map(limit)
            .fold(f64::INFINITY, f64::min)
    }

    fn media(&self) -> &[Medium] {
        self.discrete.media()
    }

    fn medium_index(&self, node: Node) -> u32 {
        self.discrete
            .medium_index(node)
            .map_or(0, |index| index as u32)
    }

    fn termination(&self, node: Node) -> f64 {
        if node.component.field == Field::Magnetic {
            return 0.0;
        }
        let open = |&line: &usize| {
            self.layout.wall(node, heading(node.component, line)) == Some(Wall::Absorbing)
        };
        let inner = (0..4)
            .filter(open)
            .filter_map(|line| self.layout.neighbor(node, line ^ 1));
        // The mirror image has a wall of its own, which doubles the conductance.
        inner.fold(0.0, |sum, (face, _)| {
            let [length, breadth] =
                [node, face].map(|sample| self.cell[sample.component.axis.index()]);
            sum + 2.0 * (self.matched(node) / self.matched(face)).sqrt() * breadth / length
        })
    }

    fn width(&self, axis: Axis, _: usize) -> f64 {
        self.cell[axis.index()]
    }

    fn joints(&self) -> Vec<Joint> {
        let mut joints = Vec::new();
        for component in Field::Electric.components() {
            for line in 0..4 {
                let (face, nodes) = (
                    heading(component, line),
                    Block::whole(self.layout.shape(component)),
                );
                let end = face.side.index() * self.layout.cells[face.axis.index()];
                let outermost =
                    nodes.with_range(face.axis, end..nodes.range(face.axis).end.min(end + 1));
                outermost
                    .indices()
                    .for_each(|index| self.close(component.at(index), line, &mut joints));
            }
        }
        joints
    }

    fn source(&self, drive: &Drive) -> Vec<(Terminal, f64)> {
        if drive.kind == DriveKind::Held {
            let volts = |edge: Sample| self.cell[edge.component.axis.index()];
            drive
                .terms
                .iter()
                .map(|&(edge, field)| (Terminal::Node(edge), field * volts(edge)))
                .collect()
        } else {
            <dyn Network>::node_source(self, drive)
        }
    }

    fn meter(&self, tap: &Tap) -> Vec<(Terminal, f64)> {
        <dyn Network>::node_meter(self, tap)
    }

    fn stencil(&self, component: Component, axis: Axis, index: usize) -> Stencil {
        let index = index % self.layout.shape(component)[axis.index()];
        [(index, 1.0), (index, 0.0)]
    }

    fn footprint(&self, sample: Sample) -> Vec<(Node, f64)> {
        self.discrete
            .resolve(sample)
            .map(|node| (node, 1.0))
            .into_iter()
            .collect()
    }
}
