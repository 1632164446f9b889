//! The room around a line port's rectangle.
//!
//! A source that is cut off at the rectangle also excites evanescent fields, and the static constants of that
//! rectangle lack the field outside it. So the port works on a wider one. It grows by a row of nodes at a time, while
//! the row is uniform along the line and holds no conductor that the rectangle does not have.

use hertzian_mesh::{Axis, Block, Bounds, Component, Face, Field, Side};

use super::{GAPS, Planes};
use crate::Section;
use crate::ports::cross_section::CrossSection;
use crate::sampling::Lattice;

/// Each side moves out by at most this many times the rectangle's longer side.
const SPREAD: f64 = 2.0;

/// The most that the rectangle of a section may become.
pub(crate) fn widest(section: &Section, lattice: &Lattice) -> Bounds {
    let Section { axis, bounds, .. } = *section;
    let grown = bounds.grown(SPREAD * bounds.size().max());
    let domain = lattice.domain;
    let within = |corner: hertzian_mesh::Point| corner.sup(&domain.min).inf(&domain.max);
    Bounds::new(within(grown.min), within(grown.max)).with_range(axis, bounds.range(axis))
}

impl Planes<'_> {
    /// The widest cross section of the same line.
    pub fn widened(&self, plane: &CrossSection) -> CrossSection<'_> {
        let lattice = self.surroundings.lattice;
        let axis = self.section.axis;
        let limit = widest(&self.section, lattice);
        let mut nodes = plane.nodes;
        loop {
            let before = nodes;
            for face in Face::ALL.into_iter().filter(|face| face.axis != axis) {
                let range = nodes.range(face.axis);
                let lines = lattice.grid.lines(face.axis);
                let last = lines.nearest(limit.coordinate(face), false);
                let link = match face.side {
                    Side::Min if range.start > last => range.start - 1,
                    Side::Max if range.end <= last => range.end - 1,
                    _ => continue,
                };
                let strip = nodes.with_range(face.axis, link..link + 2);
                let is_uniform = (1..self.first + GAPS).all(|n| self.is_like_source(strip, n));
                if is_uniform && self.only_continues_metal(strip, face) {
                    let wider = range.start.min(link)..range.end.max(link + 2);
                    nodes = nodes.with_range(face.axis, wider);
                }
            }
            if nodes == before {
                return CrossSection::new(lattice, self.surroundings.conductors, axis, nodes);
            }
        }
    }

    /// Whether all metal in the outer of two rows of nodes is joined to the inner one.
    fn only_continues_metal(&self, strip: Block, outward: Face) -> bool {
        let axis = self.section.axis;
        let along_row = Axis::ALL[3 - axis.index() - outward.axis.index()];
        let is_metal = |along: Axis, node: [usize; 3]| {
            let edge = Component::new(Field::Electric, along).at(node);
            let conductors = self.surroundings.conductors;
            conductors.is_metal(self.surroundings.lattice, edge)
        };
        let link = strip.range(outward.axis).start;
        let end = strip.range(along_row).end;
        // Of the present run of nodes that metal edges connect.
        let mut has_metal = false;
        let mut is_joined = false;
        for lower in strip.with_range(outward.axis, link..link + 1).indices() {
            let mut outer = lower;
            outer[outward.axis.index()] += outward.side.index();
            has_metal |= is_metal(axis, outer);
            is_joined |= is_metal(outward.axis, lower);
            if outer[along_row.index()] + 1 < end && is_metal(along_row, outer) {
                has_metal = true;
            } else if has_metal && !is_joined {
                return false;
            } else {
                has_metal = false;
                is_joined = false;
            }
        }
        true
    }
}
