//! Visiting rows in the schedule's order, from several threads.
#![allow(unsafe_code)]

use std::ops::Range;
use std::slice;

use hertzian_core::team::Team;
use hertzian_kernel::pulp::{Simd, WithSimd};
use hertzian_kernel::{Real, Strip};
use hertzian_mesh::Field;

use super::halo::{self, Halo};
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
    /// The step of the timetable from which the strip counts.
    first: usize,
    scratch: &'a mut [T],
}

impl<T: Real> Tiled<T> {
    /// Takes the steps that the timetable holds.
    pub(super) fn sweep(&mut self, steps: usize) {
        let (schedule, arrays) = (self.schedule, self.arrays());
        schedule.run(steps, || arrays.worker(0));
    }

    /// The same for a slab, a few steps for each exchange of [halos](halo).
    pub(super) fn sweep_together(&mut self, steps: usize, team: &dyn Team) {
        let layout = &self.shared.layout;
        let depth =
            layout.parts[0].len().max(layout.parts[2].len()) - usize::from(layout.is_periodic(0));
        let (blocks, halos) = (
            steps.div_ceil(depth),
            halo::halos(layout, &self.rows, self.psi.len(), team),
        );
        (0..blocks)
            .for_each(|n| self.block(n * steps / blocks..(n + 1) * steps / blocks, &halos, team));
    }

    fn block(&mut self, steps: Range<usize>, [sent, received]: &[Vec<Halo>; 2], team: &dyn Team) {
        let mut pack = |halo: &Halo| {
            halo::poles(&mut self.rows[halo.rows.clone()])
                .map(|value| *value)
                .collect()
        };
        let [packed, mut unpacked]: [Vec<Vec<T>>; 2] =
            [sent, received].map(|halos| halos.iter().map(&mut pack).collect());
        let schedule = self.schedule;
        let step = |arrays: &Arrays<T>, piece: usize| {
            let rows = |step: usize| halo::pieces(&arrays.shared.layout, step)[piece].clone();
            schedule.run_piece(steps.len(), &rows, || arrays.worker(steps.start));
        };
        let arrays = self.arrays();
        let mut sends: Vec<(usize, &[u8])> = Vec::new();
        let mut receives: Vec<(usize, &mut [u8])> = Vec::new();
        // SAFETY: the halos are disjoint planes of the arrays. The inner piece touches none of them, and the slices
        // are not used after the exchange.
        unsafe {
            let part = |array: *mut T, range: &Range<usize>| {
                slice::from_raw_parts_mut(array.add(range.start), range.len())
            };
            let parts = |halo: &Halo| {
                [
                    part(arrays.fields, &halo.fields),
                    part(arrays.psi, &halo.psi),
                ]
            };
            for (halo, poles) in sent.iter().zip(&packed) {
                let [fields, psi] = parts(halo);
                sends.extend(
                    [&*fields, psi, poles].map(|values| (halo.rank, bytemuck::cast_slice(values))),
                );
            }
            for (halo, poles) in received.iter().zip(&mut unpacked) {
                let [fields, psi] = parts(halo);
                receives.extend(
                    [fields, psi, poles]
                        .map(|values| (halo.rank, bytemuck::cast_slice_mut(values))),
                );
            }
        }
        team.exchange(&sends, &mut receives, &mut || step(&arrays, 0));
        for (halo, poles) in received.iter().zip(unpacked) {
            halo::poles(&mut self.rows[halo.rows.clone()])
                .zip(poles)
                .for_each(|(own, value)| *own = value);
        }
        let arrays = self.arrays();
        [1, 2].into_iter().for_each(|piece| step(&arrays, piece));
    }

    fn arrays(&mut self) -> Arrays<'_, T> {
        Arrays {
            shared: &self.shared,
            fields: self.fields.as_mut_ptr(),
            psi: self.psi.as_mut_ptr(),
            rows: self.rows.as_mut_ptr(),
        }
    }
}

impl<T: Real> WithSimd for Work<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (origin, step) = (
            self.arrays.shared.layout.origin,
            self.first + self.strip.step,
        );
        for visit in self.strip.rows() {
            let at = [self.strip.i + origin[0], visit.j + origin[1]];
            // SAFETY: the schedule has made these halves of this row due, and `S` is the layout's instruction set.
            unsafe {
                if visit.first {
                    self.arrays
                        .half_step(simd, Field::Magnetic, at, step, self.scratch);
                }
                if visit.second {
                    self.arrays
                        .half_step(simd, Field::Electric, at, step, self.scratch);
                }
            }
        }
    }
}

impl<T: Real> Arrays<'_, T> {
    /// What one thread does with its strips, whose steps count from `first`.
    fn worker(&self, first: usize) -> impl FnMut(&Strip) {
        let mut scratch = vec![
            T::ZERO;
            self.shared
                .meters
                .scratch
                .max(3 * self.shared.layout.stride)
        ];
        move |strip: &Strip| {
            self.shared.arch.dispatch(Work {
                arrays: self,
                strip,
                first,
                scratch: &mut scratch,
            })
        }
    }

    /// Everything that happens to one field of one row in a step.
    ///
    /// # Safety
    /// The half must be due, and `S` must have the layout's number of lanes.
    #[inline(always)]
    unsafe fn half_step<S: Simd>(
        &self,
        simd: S,
        field: Field,
        at: At,
        step: usize,
        scratch: &mut [T],
    ) {
        let (shared, layout) = (self.shared, &self.shared.layout);
        // SAFETY: `at` is a row of the layout, for which the arrays were sized. Each slice lives only between
        // uses of the pointers. The row beyond an absorbing wall is written by this row alone, and its H is read
        // only by the E of the row on the wall, which comes later in this step and earlier than the next.
        unsafe {
            let row = &mut *self.rows.add(layout.number(at));
            let values =
                || slice::from_raw_parts_mut(self.fields.add(layout.start(at)), 6 * layout.stride);
            let outer = |at: At| {
                slice::from_raw_parts_mut(self.fields.add(layout.start(at)), 6 * layout.stride)
            };
            if layout.is_periodic(2) {
                absorber::wrap(layout, field, values());
            }
            let absorbing = field == Field::Magnetic && layout.absorbing_ends != [false; 2];
            let ends = if absorbing {
                absorber::before_ends(layout, &row.ends, values())
            } else {
                [[T::ZERO; 2]; 2]
            };
            let moment = Moment { shared, step };
            row.prefetch(&moment, field);
            let half = &mut row.halves[field.index()];
            if let Some(extras) = &half.extras {
                extras
                    .walls
                    .iter()
                    .for_each(|wall| wall.before(values(), outer(wall.outer)));
            }
            let profile = &shared.profiles[field.index()];
            let mut operands = self.operands(field, at, half.pattern.start, half.psi);
            kernel::update(
                simd,
                &mut operands,
                half.pattern.lossy,
                layout.vectors,
                &profile.clear,
            );
            if let Some(extras) = &mut half.extras {
                extras.apply(&moment, values(), scratch);
                extras
                    .walls
                    .iter()
                    .for_each(|wall| wall.after(values(), outer(wall.outer)));
            }
            if absorbing {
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
        let beside = [
            [layout.neighbor(field, 0, at[0]), at[1]],
            [at[0], layout.neighbor(field, 1, at[1])],
        ];
        // SAFETY: the neighbours are rows of the layout. One slot along k from Ei or Ej upwards, or from Hi or Hj
        // downwards, is still within the row.
        unsafe {
            let other = |at: At| {
                self.fields
                    .add(layout.start(at) + 3 * layout.stride * (1 - f))
                    .cast_const()
            };
            Operands {
                field: self.fields.add(layout.start(at) + 3 * layout.stride * f),
                other: other(at),
                neighbors: [
                    other(beside[0]),
                    other(beside[1]),
                    other(at).offset([-1, 1][f]),
                ],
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
