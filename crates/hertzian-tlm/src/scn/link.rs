//! The lines between condensed nodes, and the edges of the mesh around them.

use hertzian_mesh::{Axis, Component, Face, Field, Sample, Side};

use crate::layout::{Layout, Node, line_towards};

/// The line that crosses a face of a cell with its electric field along one of the face's axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Link {
    /// The face, named by the magnetic sample in it. Never on the upper end of a periodic axis.
    pub face: Sample,
    pub polarization: Axis,
}

/// The axis that is neither of two others.
pub(super) fn third(a: Axis, b: Axis) -> Axis {
    if a.next() == b {
        a.previous()
    } else {
        a.next()
    }
}

/// The index of the cell to one side of a plane of mesh lines. `None` beyond a wall.
pub(super) fn cell_beside(layout: &Layout, plane: usize, towards: Face) -> Option<usize> {
    let (cells, cell) = (
        layout.cells[towards.axis.index()],
        (plane + towards.side.index()).wrapping_sub(1),
    );
    if layout.boundary.is_periodic(towards.axis) {
        Some(cell.wrapping_add(cells) % cells)
    } else {
        (cell < cells).then_some(cell)
    }
}

impl Link {
    /// Both lines through a face.
    pub fn through(face: Sample) -> [Link; 2] {
        let normal = face.component.axis;
        [normal.next(), normal.previous()].map(|polarization| Link { face, polarization })
    }

    /// The line along an edge, through the face that the edge sweeps if it moves one cell in a direction.
    pub fn beside(layout: &Layout, edge: Sample, towards: Face) -> Option<Link> {
        let (mut index, polarization) = (edge.index, edge.component.axis);
        index[towards.axis.index()] = cell_beside(layout, index[towards.axis.index()], towards)?;
        let face = Component::new(Field::Magnetic, third(polarization, towards.axis)).at(index);
        Some(Link { face, polarization })
    }

    pub fn normal(self) -> Axis {
        self.face.component.axis
    }

    /// The axis along which its face is wide.
    pub fn across(self) -> Axis {
        third(self.normal(), self.polarization)
    }

    /// The two edges of its face that lie along its electric field.
    pub fn edges(self) -> [Sample; 2] {
        [0, 1].map(|step| {
            let mut index = self.face.index;
            index[self.across().index()] += step;
            Component::new(Field::Electric, self.polarization).at(index)
        })
    }

    /// The electric nodes at its ends, each with the number that the line has there.
    pub fn ends(self, layout: &Layout) -> Vec<(Node, usize)> {
        let (component, normal) = (
            Component::new(Field::Electric, self.polarization),
            self.normal(),
        );
        let end = |side: Side| {
            let (mut index, towards) = (self.face.index, Face::new(normal, side));
            index[normal.index()] = cell_beside(layout, index[normal.index()], towards)?;
            Some((
                component.at(index),
                line_towards(component, towards.opposite()),
            ))
        };
        Side::ALL.into_iter().filter_map(end).collect()
    }

    /// The row of its upper end, or of its only one, and the slots of its ends.
    pub fn slots(self, layout: &Layout) -> (usize, Vec<[usize; 2]>) {
        let ends = self.ends(layout);
        let row = ends.last().map_or(0, |end| layout.locate(end.0).0);
        (
            row,
            ends.into_iter()
                .map(|(node, line)| layout.slots(node, line))
                .collect(),
        )
    }
}
