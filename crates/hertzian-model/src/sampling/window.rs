//! The part of a lattice that one rank of a team samples.

use std::ops::Range;

use hertzian_mesh::{Axis, Block, Bounds};

use super::Lattice;

/// What a sample's medium depends on lies within this many cells: the cuts of the faces from which a face
/// borrows area, and the cells that then relax it.
const MARGIN: usize = 6;

/// Where a lattice is sampled, and which samples this rank answers for.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    /// The indices that no other rank owns.
    pub own: Block,
    /// The blocks that are painted. Elsewhere there is empty space.
    blocks: Vec<Block>,
}

impl Window {
    pub const WHOLE: Block = Block {
        start: [0; 3],
        end: [usize::MAX; 3],
    };

    pub fn whole() -> Window {
        Window {
            own: Self::WHOLE,
            blocks: vec![Self::WHOLE],
        }
    }

    /// The window in which the samples within `reach` planes of a slab, and those in `places`, come out right.
    pub fn new(
        lattice: &Lattice,
        axis: Axis,
        planes: Range<usize>,
        reach: usize,
        places: impl Iterator<Item = Bounds>,
    ) -> Window {
        let own = Self::WHOLE.with_range(axis, planes);
        let nodes = |bounds: Bounds| {
            Block::from_ranges(Axis::ALL.map(|axis| {
                let [first, last] = bounds
                    .range(axis)
                    .map(|x| lattice.grid.lines(axis).nearest(x, false));
                first..last + 1
            }))
        };
        let wanted = places
            .map(|bounds| (nodes(bounds), 2))
            .chain([(own, reach)]);
        Window {
            own,
            blocks: wanted
                .flat_map(|(block, reach)| widened(lattice, block, reach + MARGIN))
                .collect(),
        }
    }

    /// The painted blocks that cross a plane of x.
    pub fn across(&self, i: usize) -> Vec<Block> {
        self.blocks
            .iter()
            .copied()
            .filter(|block| block.range(Axis::X).contains(&i))
            .collect()
    }

    /// The part of a block that this rank owns.
    pub fn clip(&self, block: Block) -> Block {
        overlap(block, self.own)
    }
}

/// What two blocks have in common. If nothing, a block with no extent along any axis.
pub(crate) fn overlap(a: Block, b: Block) -> Block {
    let both = Block {
        start: [0, 1, 2].map(|n| a.start[n].max(b.start[n])),
        end: [0, 1, 2].map(|n| a.end[n].min(b.end[n])),
    };
    if both.is_empty() {
        Block::default()
    } else {
        both
    }
}

/// A block grown by some cells. What grows through a periodic wall comes in at the other.
fn widened(lattice: &Lattice, block: Block, by: usize) -> Vec<Block> {
    let ranges = Axis::ALL.map(|axis| {
        let (range, nodes) = (block.range(axis), lattice.grid.lines(axis).cells() + 1);
        let (end, periodic) = (
            range.end.min(nodes) + by,
            lattice.boundary.is_periodic(axis) && range.len() < nodes,
        );
        let below = (periodic && range.start <= by)
            .then(|| (nodes + range.start).saturating_sub(by + 1)..nodes);
        let above = (periodic && end >= nodes).then(|| 0..end + 1 - nodes);
        below
            .into_iter()
            .chain(above)
            .chain(std::iter::once(range.start.saturating_sub(by)..end))
            .collect::<Vec<_>>()
    });
    let choices = Block::whole(ranges.each_ref().map(Vec::len)).indices();
    choices
        .map(|choice| Block::from_ranges([0, 1, 2].map(|a| ranges[a][choice[a]].clone())))
        .collect()
}
