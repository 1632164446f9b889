//! Steps of the whole network, row by row in the order that the tile schedule gives.
//!
//! The first half of a row's step scatters its magnetic nodes, or its condensed ones. The second scatters the
//! electric nodes of the spatial network, and then changes the waves that meet walls, metal or junctions.
#![allow(unsafe_code)]

use std::cell::Cell;

use hertzian_kernel::pulp::{Arch, Simd, WithSimd};
use hertzian_kernel::{Real, Schedule, Strip};

use super::attachments::{Attachments, lock};
use super::blueprint::{Blueprint, Row, Splice};
use super::kernel::{self, Operands};
use super::timetable::Timetable;
use crate::layout::Method;

/// All that the threads of a sweep share.
struct Sweep<'a, T> {
    blueprint: &'a Blueprint<T>,
    attachments: &'a Attachments,
    timetable: &'a Timetable,
    waves: *mut T,
    stubs: *mut T,
}

// SAFETY: within a step every slot belongs to one row, and the schedule finishes a row's step before its
// neighbours, which alone share its lines, take their next.
unsafe impl<T: Sync> Sync for Sweep<'_, T> {}

/// Takes the steps that the timetable holds.
pub(super) fn run<T: Real>(
    (schedule, arch): (&Schedule, Arch),
    blueprint: &Blueprint<T>,
    attachments: &Attachments,
    timetable: &Timetable,
    [waves, stubs]: [&mut [T]; 2],
) {
    let layout = &blueprint.layout;
    assert!(waves.len() == layout.len() && stubs.len() == blueprint.stub_count);
    assert_eq!(hertzian_kernel::lanes::<T>(arch), layout.lanes);
    let sweep = &Sweep {
        blueprint,
        attachments,
        timetable,
        waves: waves.as_mut_ptr(),
        stubs: stubs.as_mut_ptr(),
    };
    schedule.run(timetable.steps(), || {
        let mut voltages = vec![T::ZERO; 6 * layout.pitch];
        move |strip: &Strip| {
            arch.dispatch(Task {
                sweep,
                strip,
                voltages: &mut voltages,
            })
        }
    });
}

struct Task<'a, T> {
    sweep: &'a Sweep<'a, T>,
    strip: &'a Strip,
    voltages: &'a mut [T],
}

impl<T: Real> WithSimd for Task<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Task {
            sweep,
            strip,
            voltages,
        } = self;
        let layout = &sweep.blueprint.layout;
        let first_row = strip.i * layout.rows()[1];
        for visit in strip.rows() {
            let row = first_row + visit.j;
            for half in 0..2 {
                if [
                    visit.first,
                    visit.second && layout.method == Method::Spatial,
                ][half]
                {
                    sweep.half_step(simd, row, half, strip.step, voltages);
                }
            }
            if visit.second {
                sweep.connect(row, strip.step);
            }
        }
    }
}

impl<T: Real> Sweep<'_, T> {
    #[inline(always)]
    fn half_step<S: Simd>(
        &self,
        simd: S,
        row: usize,
        half: usize,
        step: usize,
        voltages: &mut [T],
    ) {
        let parity = self.timetable.parity(step);
        match self
            .attachments
            .watching(row, half, self.timetable.is_summed(step))
        {
            None => self.scatter::<S, false>(simd, row, half, parity, voltages),
            Some(work) => {
                let mut work = lock(work);
                voltages.fill(T::ZERO);
                work.inject(self.timetable, step, voltages);
                self.scatter::<S, true>(simd, row, half, parity, voltages);
                work.record(self.timetable, step, voltages);
            }
        }
    }

    #[inline(always)]
    fn scatter<S: Simd, const WATCHED: bool>(
        &self,
        simd: S,
        row: usize,
        half: usize,
        parity: usize,
        voltages: &mut [T],
    ) {
        let (row, voltages) = (&self.blueprint.rows[row], voltages.as_mut_ptr());
        let banks = &self.blueprint.plans[row.plan].banks;
        let operands = |component: usize| self.operands(row, component, parity, voltages);
        // SAFETY: `run` checked that the buffers and the vectors are those of the blueprint, whose pitch leaves
        // room for whole vectors, and the schedule gives this row's slots to this thread.
        unsafe {
            if self.blueprint.layout.method == Method::Condensed {
                let all = [
                    operands(0),
                    operands(1),
                    operands(2),
                    operands(3),
                    operands(4),
                    operands(5),
                ];
                kernel::condensed::<T, S, WATCHED>(simd, &all, banks[0].vectors);
            } else if half == 0 {
                for (component, bank) in banks.iter().enumerate().skip(3) {
                    kernel::spatial::<T, S, true, WATCHED>(
                        simd,
                        &operands(component),
                        bank.vectors,
                    );
                }
            } else {
                for (component, bank) in banks.iter().enumerate().take(3) {
                    kernel::spatial::<T, S, false, WATCHED>(
                        simd,
                        &operands(component),
                        bank.vectors,
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn operands(
        &self,
        row: &Row<T>,
        component: usize,
        parity: usize,
        voltages: *mut T,
    ) -> Operands<T> {
        let Blueprint {
            layout,
            plans,
            coefficients,
            places,
            ..
        } = self.blueprint;
        let (bank, origin) = (
            &plans[row.plan].banks[component],
            self.waves.wrapping_add(row.origin),
        );
        let line = |line: usize| origin.wrapping_offset(bank.slots[parity][line]);
        let alpha = coefficients.as_ptr().wrapping_add(bank.coefficients);
        Operands {
            lines: [line(0), line(1), line(2), line(3)],
            ahead: layout.row_stride(),
            stubs: self.stubs.wrapping_add(row.stubs + bank.stubs),
            places: places.as_ptr().wrapping_add(bank.places),
            alpha,
            gamma: alpha.wrapping_add(layout.pitch),
            scale: row.scales[component % 3],
            voltages: voltages.wrapping_add(component * layout.pitch),
        }
    }

    /// Changes the waves that do not simply run on to the next node.
    #[inline(always)]
    fn connect(&self, index: usize, step: usize) {
        let (row, parity) = (&self.blueprint.rows[index], self.timetable.parity(step));
        for &Splice {
            from,
            to,
            len,
            factor,
            mutual,
        } in &self.blueprint.plans[row.plan].splices
        {
            let run = |slot: isize| self.waves.wrapping_add(row.origin).wrapping_offset(slot);
            let (from, to, factor) = (
                run(from[parity]),
                run(to[parity]),
                T::of(f64::from_bits(factor)),
            );
            // SAFETY: the two runs are different slots of the layout, on lines whose ends have both scattered
            // and wait for this row.
            let (from, to) = unsafe {
                (
                    std::slice::from_raw_parts_mut(from, len),
                    std::slice::from_raw_parts_mut(to, len),
                )
            };
            match (from, to) {
                ([from], [to]) if !mutual => *to = factor * *from,
                (from, to) if !mutual => to
                    .iter_mut()
                    .zip(from)
                    .for_each(|(to, from)| *to = factor * *from),
                (from, to) => {
                    to.iter_mut()
                        .zip(from)
                        .for_each(|(to, from)| (*to, *from) = (factor * *from, factor * *to));
                }
            }
        }
        if let Some(junctions) = self.attachments.junctions(index) {
            // SAFETY: as above; junctions name slots of the layout.
            let slot = |slot: usize| unsafe { &*self.waves.add(slot).cast::<Cell<T>>() };
            lock(junctions).scatter(self.timetable, step, slot);
        }
    }
}
