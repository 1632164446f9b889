//! Where samples lie in memory.
//!
//! The engine's axes (i, j, k) are a cyclic turn of (x, y, z), with rows along k. A row holds its six
//! components one after the other, each `stride` long: Ei, Ej, Ek, Hi, Hj, Hk. Along each axis, node n and the
//! cell after it share a slot. One slot before the first holds the H beyond the wall, where a wall needs that.
//!
//! A rank of a team holds only some planes along i: its slab, and the ghost planes to either side.

use std::ops::Range;

use hertzian_kernel::Extent;
use hertzian_mesh::{Axis, Block, Component, Face, Field, Sample, Side};
use hertzian_model::Wall;
use hertzian_model::discrete::Discretization;

use crate::scheme::wall;

/// A row, by its slots along i and j.
pub(super) type At = [usize; 2];

#[derive(Clone, Debug)]
pub(super) struct Layout {
    /// The model's axes that are i, j and k.
    pub axes: [Axis; 3],
    pub cells: [usize; 3],
    pub walls: [[Wall; 2]; 3],
    /// Whether each end of a row is Mur's wall.
    pub absorbing_ends: [bool; 2],
    /// The slot of node 0; along i, of the first plane that is held.
    pub origin: [usize; 3],
    /// The index of that plane.
    base: usize,
    /// The slots of the ghost planes below the slab, of the slab, and of those above it.
    pub parts: [Range<usize>; 3],
    /// The slots along i and j.
    slots: [usize; 2],
    /// The slots along k that the kernel must update.
    pub solved: usize,
    pub lanes: usize,
    /// The vectors of a component that the kernel updates.
    pub vectors: usize,
    /// The values from one component to the next.
    pub stride: usize,
    /// The values from one i to the next.
    plane: usize,
}

impl Layout {
    pub fn new(discrete: &Discretization, lanes: usize) -> Layout {
        let sizes = discrete.grid().cells();
        // The model is stored along z, so that is quickest to set up and wins unless it is clearly shorter.
        let merit = |axis: &Axis| sizes[axis.index()] * if *axis == Axis::Z { 5 } else { 4 };
        let longest = Axis::ALL.into_iter().max_by_key(merit).unwrap_or(Axis::Z);
        let axes = discrete
            .slab()
            .map_or(longest.next(), |slab| slab.axis)
            .cyclic();
        let cells = axes.map(|axis| sizes[axis.index()]);
        let walls =
            axes.map(|axis| Side::ALL.map(|side| wall(discrete.boundary(), Face::new(axis, side))));
        let (periodic, conducting) = (
            |n: usize| walls[n][0] == Wall::Periodic,
            |wall: Wall| matches!(wall, Wall::Pec | Wall::Pml),
        );
        let origin = [
            !periodic(0) || discrete.slab().is_some(),
            !periodic(1),
            !conducting(walls[2][0]),
        ]
        .map(usize::from);
        let planes = cells[0] + usize::from(!periodic(0));
        let (own, reach) = discrete.slab().map_or((0..planes, 0), |slab| {
            (slab.planes.start..slab.planes.end.min(planes), slab.reach)
        });
        let [below, above] = [own.start > 0, own.end < planes]
            .map(|inner| if inner || periodic(0) { reach } else { 0 });
        let ends = [0, below, below + own.len(), below + own.len() + above].map(|n| origin[0] + n);
        let slots = [ends[3], cells[1] + 2 * origin[1]];
        let solved = origin[2] + cells[2] + usize::from(!periodic(2) && walls[2][1] != Wall::Pml);
        let stride = (origin[2] + cells[2] + 1).next_multiple_of(lanes);
        // An odd number of cache lines keeps successive planes out of each other's cache sets.
        let plane = ((slots[1] * 6 * stride).div_ceil(16) | 1) * 16;
        Layout {
            axes,
            cells,
            walls,
            absorbing_ends: walls[2].map(|wall| wall == Wall::Absorbing),
            origin,
            base: (own.start + planes - below) % planes,
            parts: [0, 1, 2].map(|n| ends[n]..ends[n + 1]),
            slots,
            solved,
            lanes,
            vectors: solved.div_ceil(lanes),
            stride,
            plane,
        }
    }

    #[inline(always)]
    pub fn is_periodic(&self, n: usize) -> bool {
        matches!(self.walls[n][0], Wall::Periodic)
    }

    /// Whether the last slot along i or j is followed by the first.
    #[inline(always)]
    fn is_ring(&self, n: usize) -> bool {
        self.origin[n] == 0
    }

    /// The index in the grid of a visited slot along i or j.
    pub fn index(&self, n: usize, slot: usize) -> usize {
        let index = slot - self.origin[n] + if n == 0 { self.base } else { 0 };
        if self.is_periodic(n) {
            index % self.cells[n]
        } else {
            index
        }
    }

    /// The values and the rows of some planes.
    pub fn planes(&self, slots: &Range<usize>) -> [Range<usize>; 2] {
        [self.plane, self.slots[1]].map(|each| each * slots.start..each * slots.end)
    }

    /// The values in the whole array.
    pub fn len(&self) -> usize {
        self.slots[0] * self.plane
    }

    /// The slots of a component that can hold anything.
    pub fn used(&self) -> usize {
        self.origin[2] + self.cells[2] + 1
    }

    pub fn row_count(&self) -> usize {
        self.slots[0] * self.slots[1]
    }

    #[inline(always)]
    pub fn number(&self, [i, j]: At) -> usize {
        i * self.slots[1] + j
    }

    /// Where a row starts in the array.
    #[inline(always)]
    pub fn start(&self, [i, j]: At) -> usize {
        i * self.plane + j * 6 * self.stride
    }

    pub fn all_rows(&self) -> impl Iterator<Item = At> + use<> {
        Block::whole([self.slots[0], self.slots[1], 1])
            .indices()
            .map(|[i, j, _]| [i, j])
    }

    /// Whether a row is visited, as those before the first node are not.
    pub fn is_solved(&self, at: At) -> bool {
        at[0] >= self.origin[0] && at[1] >= self.origin[1]
    }

    /// The rows that are visited, counted from node 0.
    pub fn extents(&self) -> [Extent; 2] {
        [0, 1].map(|n| {
            if self.is_ring(n) {
                Extent::periodic(self.slots[n])
            } else {
                Extent::open(self.slots[n] - 1)
            }
        })
    }

    /// The slot along i or j whose other field a field's update reads. Beyond the last there is none, and
    /// nothing there depends on it.
    #[inline(always)]
    pub fn neighbor(&self, field: Field, n: usize, slot: usize) -> usize {
        match field {
            Field::Electric if slot == 0 => self.slots[n] - 1,
            Field::Electric => slot - 1,
            Field::Magnetic if slot + 1 < self.slots[n] => slot + 1,
            Field::Magnetic if self.is_ring(n) => 0,
            Field::Magnetic => slot,
        }
    }

    /// A field's components along i, j and k.
    pub fn components(&self, field: Field) -> [Component; 3] {
        self.axes.map(|axis| Component::new(field, axis))
    }

    /// Where a component starts in a row.
    pub fn line(&self, component: Component) -> usize {
        (3 * component.field.index() + (component.axis.index() + 3 - self.axes[0].index()) % 3)
            * self.stride
    }

    /// A sample's row, and its place in that row, if it is held. The upper end of a periodic axis is the lower.
    pub fn locate(&self, sample: Sample) -> Option<(At, usize)> {
        let [i, j, k] = [0, 1, 2].map(|n| {
            let (index, base) = (
                sample.index[self.axes[n].index()],
                if n == 0 { self.base } else { 0 },
            );
            let held = if self.is_periodic(n) {
                Some((index + self.cells[n] - base) % self.cells[n])
            } else {
                index.checked_sub(base)
            };
            held.map(|index| self.origin[n] + index)
        });
        Some((
            [i.filter(|&i| i < self.slots[0])?, j?],
            self.line(sample.component) + k?,
        ))
    }

    /// The sample of a component in a visited row, with index `k` along it.
    pub fn sample(&self, component: Component, [i, j]: At, k: usize) -> Sample {
        let mut index = [0; 3];
        for (axis, value) in self
            .axes
            .into_iter()
            .zip([self.index(0, i), self.index(1, j), k])
        {
            index[axis.index()] = value;
        }
        component.at(index)
    }

    /// The samples of a component that a visited row solves for: none, where its cell is beyond the grid.
    pub fn count(&self, component: Component, at: At) -> usize {
        let along = |n: usize| {
            self.cells[n]
                + usize::from(!component.is_centered(self.axes[n]) && !self.is_periodic(n))
        };
        if (0..2).all(|n| self.index(n, at[n]) < along(n)) {
            along(2)
        } else {
            0
        }
    }
}
