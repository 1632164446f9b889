//! Where the travelling waves are kept.
//!
//! A line has two slots. At each step the node at one end reads its incident wave from one of them and
//! overwrites it with the reflected wave, and the node at the other end does the same with the other. The ends
//! trade slots from step to step, so nothing is moved to connect them.

use hertzian_mesh::{Axis, Block, Component, Face, Field, Sample};
use hertzian_model::{Boundary, Wall};

/// One field component of a network. Its indices are those of a Yee sample in the spatial network, and those
/// of a cell for the condensed node.
pub(crate) type Node = Sample;

/// The signs with which the four lines of an electric and of a magnetic node add up to its voltage.
pub(crate) const SIGNS: [[f64; 4]; 2] = [[1.0; 4], [1.0, -1.0, -1.0, 1.0]];

/// The two kinds of network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Nodes on the Yee samples.
    Spatial,
    /// All six nodes at the centre of a cell.
    Condensed,
}

impl Method {
    pub const fn name(self) -> &'static str {
        match self {
            Method::Spatial => "snm",
            Method::Condensed => "scn",
        }
    }

    /// The capacitance that its lines give a node, as the admittance of a stub that would have as much.
    pub fn line_capacitance(self) -> f64 {
        match self {
            Method::Spatial => 8.0,
            Method::Condensed => 4.0,
        }
    }

    fn lines_per_cell(self) -> usize {
        match self {
            Method::Spatial => 12,
            Method::Condensed => 6,
        }
    }
}

/// The slots of a network, in rows along the longest axis.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub method: Method,
    pub cells: [usize; 3],
    pub boundary: Boundary,
    /// The axes from the slowest to the one along the rows.
    pub axes: [Axis; 3],
    /// The values in a vector.
    pub lanes: usize,
    /// The values kept for each slot of a row: whole vectors that reach beyond its last node.
    pub pitch: usize,
    strides: [usize; 3],
}

/// The face of a node through which one of its lines leaves, in the order of [`Sample::circulation`].
pub(crate) fn heading(component: Component, line: usize) -> Face {
    Face::ALL[2 * component.axis.cyclic()[1 + line / 2].index() + line % 2]
}

/// The line of a node that leaves through a face, which must not lie along the node's own axis.
pub(crate) fn line_towards(component: Component, face: Face) -> usize {
    2 * usize::from(face.axis == component.axis.previous()) + face.side.index()
}

impl Layout {
    pub fn new(method: Method, cells: [usize; 3], boundary: Boundary, lanes: usize) -> Layout {
        let mut axes = Axis::ALL;
        axes.sort_by_key(|axis| cells[axis.index()]);
        let [slow, middle, fast] = axes.map(Axis::index);
        let pitch = cells[fast].next_multiple_of(lanes) + lanes;
        let mut strides = [1; 3];
        strides[middle] = 2 * method.lines_per_cell() * pitch;
        strides[slow] =
            strides[middle] * (cells[middle] + usize::from(!boundary.is_periodic(axes[1])));
        Layout {
            method,
            cells,
            boundary,
            axes,
            lanes,
            pitch,
            strides,
        }
    }

    /// The planes of mesh lines across an axis that are distinct.
    fn planes(&self, axis: Axis) -> usize {
        self.cells[axis.index()] + usize::from(!self.boundary.is_periodic(axis))
    }

    /// The number of values in all.
    pub fn len(&self) -> usize {
        self.strides[self.axes[0].index()].saturating_mul(self.planes(self.axes[0]))
    }

    /// Whether the nodes of a component lie at cell centres along an axis.
    pub fn is_centered(&self, component: Component, axis: Axis) -> bool {
        self.method == Method::Condensed || component.is_centered(axis)
    }

    /// The number of nodes of a component along each axis.
    pub fn shape(&self, component: Component) -> [usize; 3] {
        Axis::ALL.map(|a| {
            if self.is_centered(component, a) {
                self.cells[a.index()]
            } else {
                self.planes(a)
            }
        })
    }

    pub fn contains(&self, node: Node) -> bool {
        node.index
            .iter()
            .zip(self.shape(node.component))
            .all(|(&index, count)| index < count)
    }

    /// The number of nodes of a component in a row that has any.
    pub fn length(&self, component: Component) -> usize {
        self.shape(component)[self.axes[2].index()]
    }

    /// The number of rows along the two slow axes.
    pub fn rows(&self) -> [usize; 2] {
        [0, 1].map(|n| match self.method {
            Method::Spatial => self.planes(self.axes[n]),
            Method::Condensed => self.cells[self.axes[n].index()],
        })
    }

    pub fn row_count(&self) -> usize {
        self.rows().iter().product()
    }

    /// The half of a step in which the nodes of a field scatter.
    pub fn half(&self, field: Field) -> usize {
        usize::from(self.method == Method::Spatial && field == Field::Electric)
    }

    /// A node's row, and its place in that row.
    pub fn locate(&self, node: Node) -> (usize, usize) {
        let [i, j, k] = self.axes.map(|axis| node.index[axis.index()]);
        (i * self.rows()[1] + j, k)
    }

    /// The node at a place in a row. It may not exist.
    pub fn node(&self, component: Component, row: usize, place: usize) -> Node {
        let (mut index, across) = ([0; 3], self.rows()[1]);
        for (axis, n) in self
            .axes
            .into_iter()
            .zip([row / across, row % across, place])
        {
            index[axis.index()] = n;
        }
        component.at(index)
    }

    /// A node's row, and the place of its voltage among those of the row's six components.
    pub fn place(&self, node: Node) -> (usize, usize) {
        let (row, along) = self.locate(node);
        (row, node.component.index() * self.pitch + along)
    }

    /// Every node of a component, in an order that depends on the grid alone.
    pub fn nodes(&self, component: Component) -> impl Iterator<Item = Node> + use<> {
        Block::whole(self.shape(component))
            .indices()
            .map(move |index| component.at(index))
    }

    /// The values from one row to the next.
    #[inline(always)]
    pub fn row_stride(&self) -> usize {
        2 * self.method.lines_per_cell() * self.pitch
    }

    /// The first slot of a row.
    pub fn origin(&self, row: usize) -> usize {
        self.offset(self.node(Component::EX, row, 0).index)
    }

    fn offset(&self, index: [usize; 3]) -> usize {
        let wrapped = |axis: Axis| {
            let seam = axis != self.axes[2] && index[axis.index()] == self.planes(axis);
            if seam {
                0
            } else {
                index[axis.index()] * self.strides[axis.index()]
            }
        };
        Axis::ALL.map(wrapped).iter().sum()
    }

    /// The slot that a node's line uses at the steps of a parity.
    pub fn slot(&self, node: Node, line: usize, parity: usize) -> usize {
        let (face, mut index) = (heading(node.component, line), node.index);
        // The direction of the electric field that the line carries.
        let polarization = match node.component.field {
            Field::Electric => node.component.axis,
            Field::Magnetic => node.component.axis.cyclic()[2 - line / 2],
        };
        let (number, end) = match (self.method, node.component.field) {
            (Method::Spatial, Field::Electric) => (4 * polarization.index() + line, 0),
            (Method::Spatial, Field::Magnetic) => {
                index[face.axis.index()] += face.side.index();
                let edge = Component::new(Field::Electric, polarization);
                (
                    4 * polarization.index() + line_towards(edge, face.opposite()),
                    1,
                )
            }
            (Method::Condensed, _) => {
                index[face.axis.index()] += face.side.index();
                (
                    2 * face.axis.index() + usize::from(polarization == face.axis.previous()),
                    face.side.index(),
                )
            }
        };
        self.offset(index) + (2 * number + (parity ^ end)) * self.pitch
    }

    /// The slots of a node's line at even and at odd steps.
    pub fn slots(&self, node: Node, line: usize) -> [usize; 2] {
        [0, 1].map(|parity| self.slot(node, line, parity))
    }

    /// Moves every wave into the slot that the steps of the other parity use.
    pub fn exchange_slots<T>(&self, waves: &mut [T]) {
        for line in waves.chunks_exact_mut(2 * self.pitch) {
            let (even, odd) = line.split_at_mut(self.pitch);
            even.swap_with_slice(odd);
        }
    }

    /// The wall that a node lies in, at one end of an axis. Only nodes of the spatial network can.
    pub fn wall(&self, node: Node, face: Face) -> Option<Wall> {
        let end = face.side.index() * self.cells[face.axis.index()];
        let within =
            !self.is_centered(node.component, face.axis) && node.index[face.axis.index()] == end;
        Some(self.boundary.wall(face)).filter(|&wall| within && wall != Wall::Periodic)
    }

    /// The share of a node's cell that lies inside the walls.
    pub fn share(&self, node: Node) -> f64 {
        Face::ALL
            .into_iter()
            .filter_map(|face| self.wall(node, face))
            .fold(1.0, |share, _| 0.5 * share)
    }

    /// In the spatial network, the node at the far end of a line and that line's number there.
    pub fn neighbor(&self, node: Node, line: usize) -> Option<(Node, usize)> {
        let (mut other, axis, _) = node.circulation()[line];
        if self.boundary.is_periodic(axis) {
            let (index, cells) = (&mut other.index[axis.index()], self.cells[axis.index()]);
            *index = index.wrapping_add(cells) % cells;
        }
        let back = line_towards(other.component, heading(node.component, line).opposite());
        self.contains(other).then_some((other, back))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The kernels rely on this to update in place.
    #[test]
    fn no_two_nodes_of_a_field_share_a_slot() {
        for (method, wall) in [Method::Spatial, Method::Condensed]
            .into_iter()
            .flat_map(|method| [Wall::Pec, Wall::Periodic].map(|wall| (method, wall)))
        {
            let layout = Layout::new(method, [3, 8, 1], wall.into(), 8);
            let mut users = vec![[0; 2]; layout.len()];
            for component in Component::ALL {
                for node in layout.nodes(component) {
                    (0..4).for_each(|line| {
                        users[layout.slot(node, line, 1)][component.field.index()] += 1
                    });
                }
            }
            let allowed: &[[i32; 2]] = if method == Method::Spatial {
                &[[0, 0], [1, 0], [0, 1]]
            } else {
                &[[0, 0], [1, 1]]
            };
            assert!(
                users.iter().all(|count| allowed.contains(count)),
                "{method:?} {wall:?}"
            );
        }
    }
}
