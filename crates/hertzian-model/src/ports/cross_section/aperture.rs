//! The part of a cross section in which the power of a line flows.
//!
//! The far field leaves that part out. A larger one would hide radiation too.

use hertzian_mesh::{Axis, Bounds, Side};

use super::{CrossSection, Mode};

/// The share of the power that may lie beyond each open side.
const TAIL: f64 = 0.01;

/// A smaller share is round-off.
const NONE: f64 = 1e-9;

impl CrossSection<'_> {
    /// A rectangle, with its sides moved to those of a mode's field.
    pub fn aperture(&self, mode: &Mode, mut bounds: Bounds) -> Bounds {
        for axis in [self.axis.next(), self.axis.previous()] {
            let nodes = self.lattice.grid.lines(axis).nodes();
            let range = Side::ALL.map(|side| nodes[self.last_node(mode, axis, side)]);
            bounds = bounds.with_range(axis, range);
        }
        bounds
    }

    /// Where metal ends the field on one side, or else where its tail begins.
    fn last_node(&self, mode: &Mode, axis: Axis, side: Side) -> usize {
        let range = self.nodes.range(axis);
        // Each link counts at its outer node.
        let mut powers = vec![0.0; range.len()];
        let mut is_open = false;
        for (n, link) in self.links.iter().enumerate() {
            let outer = usize::from(link.edge.component.axis == axis && side == Side::Max);
            let row = link.edge.index[axis.index()] + outer - range.start;
            let power = (mode.voltage[n] * mode.current[n]).abs() * link.length * link.width;
            powers[row] += power;
            let on_rim =
                link.edge.component.axis != axis && row == side.index() * (range.len() - 1);
            is_open |= on_rim && mode.voltage[n].abs() * link.width > NONE;
        }
        let allowed = if is_open { TAIL } else { NONE };
        let mut rows: Vec<(usize, f64)> = range.clone().zip(powers).collect();
        if side == Side::Max {
            rows.reverse();
        }
        let mut tail = 0.0;
        let inner = rows.iter().find(|(_, power)| {
            tail += power;
            tail > allowed
        });
        inner.unwrap_or(&rows[0]).0
    }
}
