//! Boxes of indices.

use std::ops::Range;

use crate::Axis;

/// The indices `start..end` along x, y and z. Arrays over a block run fastest along z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Block {
    /// The first index along each axis.
    pub start: [usize; 3],
    /// One past the last index along each axis.
    pub end: [usize; 3],
}

impl Block {
    /// The block `0..shape`.
    pub const fn whole(shape: [usize; 3]) -> Block {
        Block {
            start: [0; 3],
            end: shape,
        }
    }

    /// The block with the given range along each axis.
    pub fn from_ranges(ranges: [Range<usize>; 3]) -> Block {
        Block {
            start: ranges.each_ref().map(|r| r.start),
            end: ranges.each_ref().map(|r| r.end),
        }
    }

    /// The indices along one axis.
    pub fn range(&self, axis: Axis) -> Range<usize> {
        self.start[axis.index()]..self.end[axis.index()]
    }

    /// This block with another range along one axis.
    #[must_use]
    pub fn with_range(mut self, axis: Axis, range: Range<usize>) -> Block {
        (self.start[axis.index()], self.end[axis.index()]) = (range.start, range.end);
        self
    }

    /// The number of indices along each axis.
    pub fn shape(&self) -> [usize; 3] {
        Axis::ALL.map(|axis| self.range(axis).len())
    }

    /// The number of indices in all.
    pub fn len(&self) -> usize {
        self.shape().into_iter().fold(1, usize::saturating_mul)
    }

    /// Whether the block holds no index.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the block holds an index.
    pub fn contains(&self, index: [usize; 3]) -> bool {
        Axis::ALL
            .iter()
            .all(|&axis| self.range(axis).contains(&index[axis.index()]))
    }

    /// The place of an index in an array over the block, if the block holds it.
    pub fn offset(&self, index: [usize; 3]) -> Option<usize> {
        let shape = self.shape();
        self.contains(index)
            .then(|| (0..3).fold(0, |sum, a| sum * shape[a] + index[a] - self.start[a]))
    }

    /// Every index, in array order.
    pub fn indices(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        let Block { start, end } = *self;
        (start[0]..end[0]).flat_map(move |i| {
            (start[1]..end[1]).flat_map(move |j| (start[2]..end[2]).map(move |k| [i, j, k]))
        })
    }
}
