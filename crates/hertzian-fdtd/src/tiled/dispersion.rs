//! Poles and nonlinear elements: the samples whose update needs the total field and a memory of its own.

use std::sync::atomic::Ordering;

use hertzian_kernel::Real;

use super::light::Ray;
use super::row::Moment;
use crate::nonlinear;
use crate::scheme::Recursion;

/// The poles of each medium.
pub(super) type Poles<T> = Vec<Box<[Recursion<T>]>>;

/// The dispersive samples of one field in a row.
#[derive(Default)]
pub(super) struct Dispersion<T> {
    stretches: Vec<Stretch<T>>,
    /// For each stretch in turn: the total field at the last step, then each pole's P, and its Q if it has inertia.
    pub state: Vec<T>,
}

/// Neighbouring samples of one medium.
pub(super) struct Stretch<T> {
    pub start: usize,
    pub len: usize,
    pub medium: usize,
    pub gain: T,
    /// The incident field on them, counted from the first.
    pub rays: Vec<Ray<T>>,
    /// For a single edge: which nonlinear one it is, and the factor on its current density.
    pub nonlinear: Option<(usize, f64)>,
    /// Where its state starts.
    pub state: usize,
}

/// The arrays of state that a stretch with these poles has.
pub(super) fn arrays<T: Real>(poles: &[Recursion<T>]) -> usize {
    1 + poles.iter().map(|pole| 1 + usize::from(pole.inertia != T::ZERO)).sum::<usize>()
}

impl<T: Real> Dispersion<T> {
    pub fn push(&mut self, mut stretch: Stretch<T>, poles: &[Recursion<T>]) {
        stretch.state = self.state.len();
        self.state.reserve_exact(stretch.len * arrays(poles));
        self.state.resize(stretch.state + stretch.len * arrays(poles), T::ZERO);
        self.stretches.reserve_exact(1);
        self.stretches.push(stretch);
    }

    /// Takes note that the caller has changed a sample.
    pub fn shift(&mut self, place: usize, change: T) {
        if let Some(stretch) = self.stretches.iter().find(|s| (s.start..s.start + s.len).contains(&place)) {
            self.state[stretch.state + place - stretch.start] += change;
        }
    }

    #[inline(always)]
    pub fn apply(&mut self, moment: &Moment<T>, values: &mut [T], scratch: &mut [T]) {
        for stretch in &self.stretches {
            let poles = &moment.shared.poles[moment.field.index()][stretch.medium];
            let (values, sums) = (&mut values[stretch.start..][..stretch.len], &mut scratch[..stretch.len]);
            let (previous, memories) = self.state[stretch.state..].split_at_mut(stretch.len);
            recall(poles, memories, stretch.gain, values);
            sums.copy_from_slice(values);
            if let Some(table) = moment.shared.timetable.light(moment.step) {
                stretch.rays.iter().for_each(|ray| ray.add(table, sums));
            }
            if let Some((edge, impress)) = stretch.nonlinear {
                let change = nonlinear::correction(
                    &moment.shared.discrete.nonlinear_edges()[edge],
                    sums[0].wide(),
                    impress,
                );
                let change = T::of(change.unwrap_or_else(|| {
                    moment.shared.meters.failed.fetch_min(edge, Ordering::Relaxed);
                    0.0
                }));
                values[0] += change;
                sums[0] += change;
            }
            for (sum, previous) in sums.iter_mut().zip(previous) {
                *sum += std::mem::replace(previous, *sum);
            }
            remember(poles, memories, sums);
        }
    }
}

/// F ← F − gain·Σ memory.
#[inline(always)]
fn recall<T: Real>(poles: &[Recursion<T>], mut state: &[T], gain: T, values: &mut [T]) {
    for pole in poles {
        let (inertia, spring, p) = (gain * pole.inertia, gain * pole.spring, &state[..values.len()]);
        state = &state[values.len()..];
        if pole.inertia == T::ZERO {
            values.iter_mut().zip(p).for_each(|(value, &p)| *value += spring * p);
        } else {
            values
                .iter_mut()
                .zip(p)
                .zip(state)
                .for_each(|((value, &p), &q)| *value += spring * p - inertia * q);
            state = &state[values.len()..];
        }
    }
}

/// Advances each pole, given the sum of the total field before and after the step.
#[inline(always)]
fn remember<T: Real>(poles: &[Recursion<T>], mut state: &mut [T], sums: &[T]) {
    for &Recursion { drive, inertia, spring } in poles {
        let (p, rest) = state.split_at_mut(sums.len());
        if inertia == T::ZERO {
            p.iter_mut().zip(sums).for_each(|(p, &sum)| *p += drive * sum - spring * *p);
            state = rest;
        } else {
            let (q, rest) = rest.split_at_mut(sums.len());
            for ((p, q), &sum) in p.iter_mut().zip(q).zip(sums) {
                let change = drive * sum + (inertia * *q - spring * *p);
                (*p, *q) = (*p + change, change + change - *q);
            }
            state = rest;
        }
    }
}
