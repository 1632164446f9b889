//! Taps, running Fourier transforms and the mean field. Each is summed row by row in a fixed order, so that no
//! result depends on which thread did what.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use hertzian_core::Signal;
use hertzian_kernel::{Real, prefetch};
use hertzian_mesh::{Component, Sample};
use hertzian_model::discrete::{Discretization, RegionValues};
use num_complex::Complex64;

use super::Shared;
use super::layout::{At, Layout};
use super::row::Row;
use super::timetable::CHUNK;
use crate::scheme::stored;

/// One term of a tap. A row's terms of one tap are summed into a slot of their own.
pub(super) struct Reading {
    place: u32,
    slot: u32,
    weight: f64,
}

/// Where rows leave what they measure during a sweep.
pub(super) struct Meters {
    /// For each step, the bits of the `f64` in each slot.
    slots: Vec<AtomicU64>,
    /// The slots of each tap.
    taps: Vec<Range<usize>>,
    /// The first nonlinear edge that has failed, or `usize::MAX`.
    pub failed: AtomicUsize,
    /// The most samples that one row transforms.
    pub scratch: usize,
}

/// The running transforms of one field in a row.
#[derive(Default)]
pub(super) struct Transform<T> {
    /// The start and length of each stretch of samples.
    stretches: Vec<[u32; 2]>,
    len: usize,
    /// For each frequency, the real parts of all samples and then the imaginary parts.
    pub sums: Vec<T>,
}

impl Meters {
    /// Gives the rows their readings and transforms.
    pub fn install<T: Real>(
        discrete: &Discretization,
        layout: &Layout,
        rows: &mut [Row<T>],
    ) -> Meters {
        let (mut taps, mut slots) = (Vec::new(), 0);
        for tap in discrete.taps() {
            let first = slots;
            for &(sample, weight) in &tap.terms {
                let Some((at, place)) = layout.locate(sample) else {
                    continue;
                };
                let readings = &mut rows[layout.number(at)].extras(tap.field).readings;
                let slot = readings
                    .last()
                    .map(|last| last.slot)
                    .filter(|&slot| slot as usize >= first)
                    .unwrap_or_else(|| {
                        slots += 1;
                        slots as u32 - 1
                    });
                readings.push(Reading {
                    place: place as u32,
                    slot,
                    weight: weight / stored(tap.field),
                });
            }
            taps.push(first..slots);
        }
        each_stretch(discrete, layout, |_, first, len| {
            let Some((at, place)) = layout.locate(first) else {
                return;
            };
            let transform = rows[layout.number(at)].halves[first.component.field.index()]
                .transform
                .get_or_insert_default();
            transform.stretches.push([place as u32, len as u32]);
            transform.len += len;
        });
        let mut scratch = 0;
        for transform in rows
            .iter_mut()
            .flat_map(|row| &mut row.halves)
            .filter_map(|half| half.transform.as_mut())
        {
            transform.sums = vec![T::ZERO; 2 * transform.len * discrete.field_frequencies().len()];
            scratch = scratch.max(transform.len);
        }
        Meters {
            slots: (0..CHUNK * slots).map(|_| AtomicU64::new(0)).collect(),
            taps,
            failed: AtomicUsize::new(usize::MAX),
            scratch,
        }
    }

    fn step(&self, step: usize) -> &[AtomicU64] {
        &self.slots[step * (self.slots.len() / CHUNK)..]
    }

    #[inline(always)]
    pub fn read<T: Real>(&self, step: usize, readings: &[Reading], values: &[T]) {
        for terms in readings.chunk_by(|a, b| a.slot == b.slot) {
            let sum: f64 = terms
                .iter()
                .map(|term| term.weight * values[term.place as usize].wide())
                .sum();
            self.step(step)[terms[0].slot as usize].store(sum.to_bits(), Ordering::Relaxed);
        }
    }

    /// Adds the steps of a finished sweep to the signals.
    pub fn collect(&self, steps: usize, signals: &mut [Signal]) {
        for (slots, signal) in self.taps.iter().zip(signals) {
            let sum = |step: usize| {
                self.step(step)[slots.clone()]
                    .iter()
                    .map(|slot| f64::from_bits(slot.load(Ordering::Relaxed)))
                    .sum::<f64>()
            };
            signal.values.extend((0..steps).map(sum));
        }
    }
}

impl<T: Real> Transform<T> {
    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch(&self.stretches[..]);
        prefetch(&self.sums[..]);
    }

    #[inline(always)]
    pub fn add(&mut self, values: &[T], phases: &[[T; 2]], scratch: &mut [T]) {
        let mut filled = 0;
        for &[start, len] in &self.stretches {
            match &values[start as usize..][..len as usize] {
                &[one] => scratch[filled] = one,
                &[one, two] => (scratch[filled], scratch[filled + 1]) = (one, two),
                many => scratch[filled..][..many.len()].copy_from_slice(many),
            }
            filled += len as usize;
        }
        for (sums, &factor) in self
            .sums
            .chunks_exact_mut(self.len)
            .zip(phases.as_flattened())
        {
            sums.iter_mut()
                .zip(&*scratch)
                .for_each(|(sum, &value)| *sum += factor * value);
        }
    }
}

/// Calls `each` with the region, first sample and length of every stretch of a row that is recorded.
fn each_stretch(
    discrete: &Discretization,
    layout: &Layout,
    mut each: impl FnMut(usize, Sample, usize),
) {
    let along = layout.axes[2];
    for (n, region) in discrete.regions().iter().enumerate() {
        for (component, block) in Component::ALL
            .map(|c| (c, region.block(c)))
            .into_iter()
            .filter(|entry| !entry.1.is_empty())
        {
            // The upper end of a periodic row is found at its lower end.
            let range = block.range(along);
            let split = if layout.is_periodic(2) {
                range.end.min(layout.cells[2]).max(range.start)
            } else {
                range.end
            };
            for part in [range.start..split, split..range.end]
                .into_iter()
                .filter(|part| !part.is_empty())
            {
                block
                    .with_range(along, part.start..part.start + 1)
                    .indices()
                    .for_each(|index| each(n, component.at(index), part.len()));
            }
        }
    }
}

/// The rows' sums, arranged by region.
pub(super) fn gather<T: Real>(
    discrete: &Discretization,
    layout: &Layout,
    rows: &[Row<T>],
) -> Vec<RegionValues> {
    let zeros =
        |count: usize| vec![vec![Complex64::ZERO; count]; discrete.field_frequencies().len()];
    let mut regions: Vec<RegionValues> = discrete
        .regions()
        .iter()
        .map(|r| Component::ALL.map(|c| zeros(r.block(c).len())))
        .collect();
    let mut taken = vec![[0; 2]; rows.len()];
    each_stretch(discrete, layout, |region, first, len| {
        let Some((at, _)) = layout.locate(first) else {
            return;
        };
        let (row, field) = (layout.number(at), first.component.field.index());
        let block = discrete.regions()[region].block(first.component);
        let (Some(transform), Some(offset)) = (
            &rows[row].halves[field].transform,
            block.offset(first.index),
        ) else {
            return;
        };
        let step: usize = block.shape()[layout.axes[2].index() + 1..].iter().product();
        for (values, sums) in regions[region][first.component.index()]
            .iter_mut()
            .zip(transform.sums.chunks(2 * transform.len))
        {
            for (value, n) in values[offset..]
                .iter_mut()
                .step_by(step)
                .zip(taken[row][field]..taken[row][field] + len)
            {
                *value = Complex64::new(sums[n].wide(), sums[transform.len + n].wide());
            }
        }
        taken[row][field] += len;
    });
    regions
}

/// Σ|E| and Σ|Z₀H| over this rank's cells of the domain.
pub(super) fn magnitudes<T: Real>(shared: &Shared<T>, fields: &[T], threads: usize) -> [f64; 2] {
    const LANES: usize = 16;
    let (layout, cells) = (&shared.layout, shared.discrete.interior_cells());
    let inside = |slot: &usize| {
        cells
            .range(layout.axes[0])
            .contains(&layout.index(0, *slot))
    };
    let is: Vec<usize> = layout.parts[1].clone().filter(inside).collect();
    let [js, ks] = [1, 2].map(|n| {
        let range = cells.range(layout.axes[n]);
        range.start + layout.origin[n]..range.end + layout.origin[n]
    });
    let row = |at: At, field: usize| {
        let mut sums = [T::ZERO; LANES];
        for line in 3 * field..3 * field + 3 {
            let (groups, rest) =
                fields[layout.start(at) + line * layout.stride..][ks.clone()].as_chunks::<LANES>();
            groups.iter().for_each(|group| {
                (0..LANES).for_each(|lane| sums[lane] += group[lane].magnitude())
            });
            sums.iter_mut()
                .zip(rest)
                .for_each(|(sum, value)| *sum += value.magnitude());
        }
        sums.into_iter().map(T::wide).sum::<f64>()
    };
    let mut planes = vec![[0.0; 2]; is.len()];
    let work = |first: usize, planes: &mut [[f64; 2]]| {
        for (&i, plane) in is[first..].iter().zip(planes) {
            *plane = js.clone().fold([0.0; 2], |[e, h], j| {
                [e + row([i, j], 0), h + row([i, j], 1)]
            });
        }
    };
    let share = is
        .len()
        .div_ceil(threads.min(cells.len() / 100_000).max(1))
        .max(1);
    std::thread::scope(|scope| {
        let mut parts = planes.chunks_mut(share).enumerate();
        let own = parts.next();
        parts.for_each(|(n, part)| {
            drop(
                scope.spawn(move || hertzian_kernel::flushing_subnormals(|| work(n * share, part))),
            )
        });
        own.into_iter()
            .for_each(|(_, part)| hertzian_kernel::flushing_subnormals(|| work(0, part)));
    });
    planes.into_iter().fold([0.0; 2], |sum, plane| {
        [sum[0] + plane[0], sum[1] + plane[1]]
    })
}
