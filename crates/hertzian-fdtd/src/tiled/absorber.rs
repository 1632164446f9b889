//! The walls that act on H beyond the grid: Mur's, and the periodic one along a row.
//!
//! Mur's update, outer ← inner(old) + r·(inner(new) − outer), is split around the kernel, so it keeps no state.

use hertzian_kernel::Real;
use hertzian_mesh::{Face, Field, Side};
use hertzian_model::Wall;

use super::layout::{At, Layout};
use crate::scheme::Scheme;

/// One component of H along an absorbing wall that is parallel to the rows.
pub(super) struct WallLine<T> {
    /// The row beyond the wall.
    pub outer: At,
    /// Where the samples start in either row.
    start: usize,
    factors: Vec<T>,
}

/// The factor r at each end of a row, for Hi and Hj.
pub(super) type Ends<T> = [[T; 2]; 2];

/// The absorbing walls along which a row runs.
pub(super) fn wall_lines<T: Real>(scheme: Scheme, layout: &Layout, at: At) -> Vec<WallLine<T>> {
    let mut lines = Vec::new();
    for (n, side) in (0..2).flat_map(|n| Side::ALL.map(|side| (n, side))) {
        let inner = side.index() * (layout.cells[n] - 1);
        if layout.walls[n][side.index()] != Wall::Absorbing || layout.index(n, at[n]) != inner {
            continue;
        }
        let (face, mut outer) = (Face::new(layout.axes[n], side), at);
        outer[n] = if side == Side::Min {
            at[n] - 1
        } else {
            at[n] + 1
        };
        for component in Field::Magnetic
            .components()
            .into_iter()
            .filter(|component| component.axis != face.axis)
        {
            let factors = (0..layout.count(component, at))
                .map(|k| T::of(scheme.mur(face, layout.sample(component, at, k))));
            lines.push(WallLine {
                outer,
                start: layout.line(component) + layout.origin[2],
                factors: factors.collect(),
            });
        }
    }
    lines
}

pub(super) fn ends<T: Real>(scheme: Scheme, layout: &Layout, at: At) -> Ends<T> {
    Side::ALL.map(|side| {
        [0, 1].map(|n| {
            let component = layout.components(Field::Magnetic)[n];
            let present = layout.absorbing_ends[side.index()] && layout.count(component, at) > 0;
            let inner = layout.sample(component, at, side.index() * (layout.cells[2] - 1));
            if present {
                T::of(scheme.mur(Face::new(layout.axes[2], side), inner))
            } else {
                T::ZERO
            }
        })
    })
}

impl<T: Real> WallLine<T> {
    #[inline(always)]
    pub fn before(&self, inner: &[T], outer: &mut [T]) {
        for ((outer, &inner), &factor) in outer[self.start..]
            .iter_mut()
            .zip(&inner[self.start..])
            .zip(&self.factors)
        {
            *outer = inner - factor * *outer;
        }
    }

    #[inline(always)]
    pub fn after(&self, inner: &[T], outer: &mut [T]) {
        for ((outer, &inner), &factor) in outer[self.start..]
            .iter_mut()
            .zip(&inner[self.start..])
            .zip(&self.factors)
        {
            *outer += factor * inner;
        }
    }
}

/// The places in a row of the H inside and outside one end, for Hi (0) or Hj (1).
#[inline(always)]
fn end_places(layout: &Layout, side: usize, n: usize) -> [usize; 2] {
    let first = (3 + n) * layout.stride + layout.origin[2];
    if side == 0 {
        [first, first - 1]
    } else {
        [first + layout.cells[2] - 1, first + layout.cells[2]]
    }
}

#[inline(always)]
pub(super) fn before_ends<T: Real>(layout: &Layout, factors: &Ends<T>, values: &[T]) -> Ends<T> {
    let mut partial = *factors;
    for (side, n) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let [inner, outer] = end_places(layout, side, n);
        partial[side][n] = values[inner] - factors[side][n] * values[outer];
    }
    partial
}

#[inline(always)]
pub(super) fn after_ends<T: Real>(
    layout: &Layout,
    factors: &Ends<T>,
    partial: Ends<T>,
    values: &mut [T],
) {
    for (side, n) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        if layout.absorbing_ends[side] {
            let [inner, outer] = end_places(layout, side, n);
            values[outer] = partial[side][n] + factors[side][n] * values[inner];
        }
    }
}

/// Copies the samples that a field's update reads across the periodic ends of a row.
#[inline(always)]
pub(super) fn wrap<T: Real>(layout: &Layout, field: Field, values: &mut [T]) {
    for n in 0..2 {
        let (first, cells) = (
            (3 * field.dual().index() + n) * layout.stride + 1,
            layout.cells[2],
        );
        match field {
            Field::Electric => values[first - 1] = values[first + cells - 1],
            Field::Magnetic => values[first + cells] = values[first],
        }
    }
}
