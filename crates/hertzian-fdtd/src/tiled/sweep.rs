//! Visiting rows in the schedule's order, from several threads.
#![allow(unsafe_code)]

use std::slice;

use hertzian_kernel::pulp::{Simd, WithSimd};
use hertzian_kernel::{Real, Strip};
use hertzian_mesh::Field;

use super::kernel::{self, Operands};
use super::layout::At;
use super::row::{Moment, Row};
use super::{Shared, Tiled, absorber};

/// The arrays that visits change. The schedule gives a visit sole use of its own row's part of each, and
/// shared use of the other field in the neighbours that it reads.
struct Arrays<'a, T: Real> {
    shared: &'a Shared<T>,
    fields: *mut T,
    psi: *mut T,
    rows: *mut Row<T>,
}

// SAFETY: threads use disjoint parts, as above, and the schedule orders every hand-over.
unsafe impl<T: Real> Sync for Arrays<'_, T> {}

struct Work<'a, T: Real> {
    arrays: &'a Arrays<'a, T>,
    strip: &'a Strip,
    scratch: &'a mut [T],
}

impl<T: Real> Tiled<T> {
    /// Takes the steps that the timetable holds.
    pub(super) fn sweep(&mut self, steps: usize) {
        let shared = &self.shared;
        let arrays = &Arrays {
            shared,
            fields: self.fields.as_mut_ptr(),
            psi: self.psi.as_mut_ptr(),
            rows: self.rows.as_mut_ptr(),
        };
        self.schedule.run(steps, || {
            let mut scratch = vec![T::ZERO; shared.meters.scratch.max(2 * shared.layout.stride)];
            move |strip: &Strip| shared.arch.dispatch(Work { arrays, strip, scratch: &mut scratch })
        });
    }
}

impl<T: Real> WithSimd for Work<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let origin = self.arrays.shared.layout.origin;
        for visit in self.strip.rows() {
            let at = [self.strip.i + origin[0], visit.j + origin[1]];
            // SAFETY: the schedule has made these halves of this row due, and `S` is the layout's instruction set.
            unsafe {
                if visit.first {
                    self.arrays.half_step(simd, Field::Magnetic, at, self.strip.step, self.scratch);
                }
                if visit.second {
                    self.arrays.half_step(simd, Field::Electric, at, self.strip.step, self.scratch);
                }
            }
        }
    }
}

impl<T: Real> Arrays<'_, T> {
    /// Everything that happens to one field of one row in a step.
    ///
    /// # Safety
    /// The half must be due, and `S` must have the layout's number of lanes.
    #[inline(always)]
    unsafe fn half_step<S: Simd>(&self, simd: S, field: Field, at: At, step: usize, scratch: &mut [T]) {
        let (shared, layout) = (self.shared, &self.shared.layout);
        // SAFETY: `at` is a row of the layout, for which the arrays were sized. Each slice lives only between
        // uses of the pointers. The row beyond an absorbing wall is written by this row alone, and its H is read
        // only by the E of the row on the wall, which comes later in this step and earlier than the next.
        unsafe {
            let row = &mut *self.rows.add(layout.number(at));
            let values = || slice::from_raw_parts_mut(self.fields.add(layout.start(at)), 6 * layout.stride);
            let outer =
                |at: At| slice::from_raw_parts_mut(self.fields.add(layout.start(at)), 6 * layout.stride);
            if layout.is_periodic(2) {
                absorber::wrap(layout, field, values());
            }
            let absorbing =
                field == Field::Magnetic && shared.layout.walls[2].contains(&hertzian_model::Wall::Absorbing);
            let ends = absorbing.then(|| absorber::before_ends(layout, &row.ends, values()));
            let half = &mut row.halves[field.index()];
            if let Some(extras) = &half.extras {
                extras.walls.iter().for_each(|wall| wall.before(values(), outer(wall.outer)));
            }
            let profile = &shared.profiles[field.index()];
            let mut operands = self.operands(field, at, half.pattern.start, half.psi);
            kernel::update(simd, &mut operands, half.pattern.lossy, layout.vectors, &profile.clear);
            let moment = Moment { shared, field, step };
            if let Some(extras) = &mut half.extras {
                extras.apply(&moment, values(), scratch);
                extras.walls.iter().for_each(|wall| wall.after(values(), outer(wall.outer)));
            }
            if let Some(ends) = ends {
                absorber::after_ends(layout, &row.ends, ends, values());
            }
            if let (Some(phases), Some(transform)) =
                (shared.timetable.phases(field, step), &mut half.transform)
            {
                transform.add(values(), phases, scratch);
            }
        }
    }

    /// # Safety
    /// `at` must be a visited row, with its own pattern and ψ.
    #[inline(always)]
    unsafe fn operands(&self, field: Field, at: At, pattern: usize, psi: usize) -> Operands<T> {
        let (layout, f) = (&self.shared.layout, field.index());
        let (coefficients, profile) = (&self.shared.coefficients[f], &self.shared.profiles[f]);
        let beside = [[layout.neighbor(field, 0, at[0]), at[1]], [at[0], layout.neighbor(field, 1, at[1])]];
        // SAFETY: the neighbours are rows of the layout. One slot along k from Ei or Ej upwards, or from Hi or Hj
        // downwards, is still within the row.
        unsafe {
            let other = |at: At| self.fields.add(layout.start(at) + 3 * layout.stride * (1 - f)).cast_const();
            Operands {
                field: self.fields.add(layout.start(at) + 3 * layout.stride * f),
                other: other(at),
                neighbors: [other(beside[0]), other(beside[1]), other(at).offset([-1, 1][f])],
                stride: layout.stride,
                pattern: coefficients.patterns.as_ptr().add(pattern),
                pool: coefficients.pool.as_ptr(),
                along: profile.along.as_ptr(),
                across: [profile.across[0][at[0]], profile.across[1][at[1]]],
                psi: self.psi.add(psi),
            }
        }
    }
}
