//! Which edges of a gap conduct.
//!
//! A gap is columns of edges in parallel, and a column carries current only if both its ends touch a conductor. A
//! chip resistor drawn with its body has most of its columns in the air, and its ends on the pads. So the circuit
//! goes on the columns that join conductors, and on their stretch between them.

use hertzian_mesh::{Axis, Block, Component, Field, Sample, Side};
use rustc_hash::FxHashMap;

use super::span::Span;
use crate::sampling::{Conductors, Lattice};

/// How a gap meets the conductors.
pub(super) enum Contact {
    /// These columns join two.
    Joined(Vec<Block>),
    /// An end touches none.
    Loose,
    /// Both ends touch one, but no column does.
    Askew,
}

/// The metal and the gaps that a gap's ends may touch.
struct Neighbours<'a> {
    lattice: &'a Lattice,
    conductors: &'a Conductors,
    /// For each node at the end of a gap, that gap's axis and which end it is.
    terminals: FxHashMap<[usize; 3], Vec<(Axis, Side)>>,
}

/// The contact of each gap. Those that may overlap their terminals are marked.
///
/// Gaps in series are each other's terminals, but only where they conduct. So the columns are thinned until none
/// depends on one that is open.
pub(super) fn contacts(
    lattice: &Lattice,
    conductors: &Conductors,
    gaps: &[(&Span, bool)],
) -> Vec<Contact> {
    let mut columns: Vec<Vec<Block>> = gaps.iter().map(|gap| gap.0.columns().collect()).collect();
    loop {
        let axes = gaps.iter().map(|gap| gap.0.component.axis);
        let neighbours = Neighbours::new(lattice, conductors, axes.zip(&columns));
        let mut contacts = Vec::new();
        let mut is_final = true;
        for (&(span, overlap), columns) in gaps.iter().zip(&mut columns) {
            let contact = neighbours.contact(span, overlap);
            if let Contact::Joined(joined) = &contact
                && joined.len() < columns.len()
            {
                columns.clone_from(joined);
                is_final = false;
            }
            contacts.push(contact);
        }
        if is_final {
            return contacts;
        }
    }
}

impl<'a> Neighbours<'a> {
    fn new<'b>(
        lattice: &'a Lattice,
        conductors: &'a Conductors,
        gaps: impl Iterator<Item = (Axis, &'b Vec<Block>)>,
    ) -> Self {
        let mut terminals: FxHashMap<[usize; 3], Vec<(Axis, Side)>> = FxHashMap::default();
        for (axis, columns) in gaps {
            for &column in columns {
                for side in Side::ALL {
                    let node = ends(column, axis, side).start;
                    terminals.entry(node).or_default().push((axis, side));
                }
            }
        }
        Neighbours {
            lattice,
            conductors,
            terminals,
        }
    }

    /// The contact of a gap. If it may `overlap` its terminals, the metal at the ends of its columns is left out.
    fn contact(&self, span: &Span, overlap: bool) -> Contact {
        let mut joined = Vec::new();
        let mut touching = [false; 2];
        for whole in span.columns() {
            let column = if overlap {
                self.trimmed(span.component, whole)
            } else {
                whole
            };
            let ends = Side::ALL.map(|side| self.touches(span.component, column, side));
            touching = [touching[0] || ends[0], touching[1] || ends[1]];
            if ends == [true; 2] {
                joined.push(column);
            }
        }
        match touching {
            _ if !joined.is_empty() => Contact::Joined(joined),
            [true, true] => Contact::Askew,
            _ => Contact::Loose,
        }
    }

    /// A column from its first free edge to its last. One that is all metal stays whole, and replaces that.
    fn trimmed(&self, component: Component, column: Block) -> Block {
        let axis = component.axis;
        let free: Vec<usize> = column
            .indices()
            .filter(|&index| self.conductors.label(component.at(index)) == 0)
            .map(|index| index[axis.index()])
            .collect();
        match (free.first(), free.last()) {
            (Some(&first), Some(&last)) => column.with_range(axis, first..last + 1),
            _ => column,
        }
    }

    fn touches(&self, component: Component, column: Block, side: Side) -> bool {
        let axis = component.axis;
        let node = ends(column, axis, side).start;
        let on_seam = self.lattice.boundary.is_periodic(axis)
            && node[axis.index()].is_multiple_of(self.lattice.grid.lines(axis).cells());
        // A gap in series ends where this one starts. One in parallel does not count.
        let mut gaps = self.terminals.get(&node).into_iter().flatten();
        let in_series = gaps.any(|&end| end != (axis, side));
        on_seam || in_series || self.is_in_metal(node, component, column)
    }

    /// Whether metal reaches a node along any edge but those of a column, which a circuit may replace.
    fn is_in_metal(&self, node: [usize; 3], own: Component, column: Block) -> bool {
        let reaches = |edge: Sample, end: Side| {
            let replaced = edge.component == own && column.contains(edge.index);
            let Some(edge) = self.lattice.resolve(edge) else {
                return false;
            };
            let cut = self.conductors.cut(edge);
            cut.is_some_and(|cut| cut.reach[end.index()] != end.index() as f64)
                || !replaced && self.conductors.is_metal(self.lattice, edge)
        };
        Field::Electric.components().into_iter().any(|component| {
            let mut before = node;
            before[component.axis.index()] = before[component.axis.index()].wrapping_sub(1);
            reaches(component.at(node), Side::Min) || reaches(component.at(before), Side::Max)
        })
    }
}

/// The nodes at one end of a block of edges along an axis.
fn ends(edges: Block, axis: Axis, side: Side) -> Block {
    let cells = edges.range(axis);
    let node = [cells.start, cells.end][side.index()];
    edges.with_range(axis, node..node + 1)
}
