//! A lattice seen from a layer: coordinates 0 and 1 lie in its plane, and coordinate 2 is its normal.

use std::ops::{Range, RangeInclusive};

use hertzian_mesh::{Axis, Component, Field, Lines, Sample, Side};

use crate::sampling::Lattice;

/// The coordinate along the normal.
pub(super) const NORMAL: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    lattice: &'a Lattice,
    axes: [Axis; 3],
}

impl<'a> Frame<'a> {
    pub fn new(lattice: &'a Lattice, normal: Axis) -> Frame<'a> {
        Frame {
            lattice,
            axes: [normal.next(), normal.previous(), normal],
        }
    }

    pub fn lines(&self, n: usize) -> &'a Lines {
        self.lattice.grid.lines(self.axes[n])
    }

    /// The cells of the domain along a coordinate.
    pub fn cells(&self, n: usize) -> Range<usize> {
        self.lattice.interior.range(self.axes[n])
    }

    /// The node of the domain that is nearest to `x`.
    pub fn nearest(&self, n: usize, x: f64) -> usize {
        let cells = self.cells(n);
        self.lines(n)
            .nearest(x, false)
            .clamp(cells.start, cells.end)
    }

    /// The nodes of the domain from a few before a range to a few after it.
    pub fn nodes_around(
        &self,
        n: usize,
        [from, to]: [f64; 2],
        more: usize,
    ) -> RangeInclusive<usize> {
        let cells = self.cells(n);
        let first = self.nearest(n, from).saturating_sub(more).max(cells.start);
        first..=(self.nearest(n, to) + more).min(cells.end)
    }

    /// The planes that metal with these faces lies on: the first and the last.
    pub fn planes(&self, range: [f64; 2]) -> [usize; 2] {
        range.map(|face| self.nearest(NORMAL, face))
    }

    /// The layer of cells on one side of some planes, unless that is outside the domain.
    pub fn beside(&self, planes: [usize; 2], side: Side) -> Option<usize> {
        let cell = (planes[side.index()] + side.index()).checked_sub(1)?;
        self.cells(NORMAL).contains(&cell).then_some(cell)
    }

    /// The sample of a field along a coordinate.
    pub fn sample(&self, field: Field, along: usize, index: [usize; 3]) -> Sample {
        let mut turned = [0; 3];
        for n in 0..3 {
            turned[self.axes[n].index()] = index[n];
        }
        Component::new(field, self.axes[along]).at(turned)
    }

    pub fn position(&self, n: usize, centered: bool, index: usize) -> f64 {
        self.lines(n).coordinates(centered)[index]
    }

    /// A cell, or the dual cell of a node. That ends at the domain's wall, unless the wall is periodic.
    pub fn span(&self, n: usize, centered: bool, index: usize) -> [f64; 2] {
        let lines = self.lines(n);
        if centered {
            return [lines.nodes()[index], lines.nodes()[index + 1]];
        }
        let cells = self.cells(n);
        let wraps = f64::from(self.lattice.boundary.is_periodic(self.axes[n]));
        let widths = lines.widths();
        let before = if index > cells.start {
            widths[index - 1]
        } else {
            wraps * widths[cells.end - 1]
        };
        let after = if index < cells.end {
            widths[index]
        } else {
            wraps * widths[cells.start]
        };
        let node = lines.nodes()[index];
        [node - 0.5 * before, node + 0.5 * after]
    }

    /// The length of [`Frame::span`].
    pub fn width(&self, n: usize, centered: bool, index: usize) -> f64 {
        let [from, to] = self.span(n, centered, index);
        to - from
    }
}

/// The index one step further along a coordinate.
pub(super) fn next(mut index: [usize; 2], along: usize) -> [usize; 2] {
    index[along] += 1;
    index
}
