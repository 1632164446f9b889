//! Poles and nonlinear elements: the samples whose update needs the total field and a memory of its own.

use std::sync::atomic::Ordering;

use hertzian_kernel::{Real, prefetch};

use super::light::Rays;
use super::row::Moment;
use crate::nonlinear;
use crate::scheme::{Recursion, Update};

/// The dispersive samples of one field in a row. A step reads each list once, from front to back.
#[derive(Default)]
pub(super) struct Dispersion<T> {
    stretches: Vec<Stretch<T>>,
    /// The poles of each stretch in turn.
    poles: Vec<Recursion<T>>,
    /// For each nonlinear stretch in turn: which edge it is, and the factor on its current density.
    nonlinear: Vec<(usize, f64)>,
    /// The samples of all stretches.
    pub samples: usize,
    /// The incident field on them.
    pub rays: Rays<T>,
    /// For each stretch in turn: the total field at the last step, then each pole's P, and its Q if it has inertia.
    pub state: Vec<T>,
}

/// Neighbouring samples of one medium.
struct Stretch<T> {
    start: u32,
    len: u32,
    poles: u32,
    /// The arrays of state.
    arrays: u32,
    gain: T,
    /// Whether it is the one edge of a nonlinear element.
    nonlinear: bool,
}

/// A stretch at one step. Every array is as long as the stretch.
struct Work<'a, T> {
    gain: T,
    poles: &'a [Recursion<T>],
    values: &'a mut [T],
    incident: Option<&'a [T]>,
    state: &'a mut [T],
}

impl<T: Real> Dispersion<T> {
    pub fn push(
        &mut self,
        start: usize,
        len: usize,
        update: &Update,
        nonlinear: Option<(usize, f64)>,
    ) {
        let first = self.poles.len();
        self.poles.extend(update.poles.iter().map(|pole| Recursion {
            drive: T::of(pole.drive),
            inertia: T::of(pole.inertia),
            spring: T::of(pole.spring),
        }));
        let own = &self.poles[first..];
        let arrays = 1 + own.len() + own.iter().filter(|pole| pole.inertia != T::ZERO).count();
        self.stretches.push(Stretch {
            start: start as u32,
            len: len as u32,
            poles: own.len() as u32,
            arrays: arrays as u32,
            gain: T::of(update.gain),
            nonlinear: nonlinear.is_some(),
        });
        self.nonlinear.extend(nonlinear);
        self.samples += len;
        self.state.resize(self.state.len() + len * arrays, T::ZERO);
    }

    pub fn shrink_to_fit(&mut self) {
        self.stretches.shrink_to_fit();
        self.poles.shrink_to_fit();
        self.rays.shrink_to_fit();
        self.state.shrink_to_fit();
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch(&self.stretches[..]);
        prefetch(&self.poles[..]);
        prefetch(&self.state[..]);
    }

    /// Takes note that the caller has changed a sample.
    pub fn shift(&mut self, place: usize, change: T) {
        let mut first = 0;
        for stretch in &self.stretches {
            if let Some(n) = place
                .checked_sub(stretch.start as usize)
                .filter(|&n| n < stretch.len as usize)
            {
                self.state[first + n] += change;
            }
            first += (stretch.len * stretch.arrays) as usize;
        }
    }

    #[inline(always)]
    pub fn apply(&mut self, moment: &Moment<T>, values: &mut [T], scratch: &mut [T]) {
        let light = moment
            .shared
            .timetable
            .light(moment.step)
            .filter(|_| !self.rays.is_empty());
        if let Some(table) = light {
            scratch[..self.samples].fill(T::ZERO);
            self.rays.add(table, scratch);
        }
        let (mut sample, mut pole, mut state, mut elements) = (0, 0, 0, self.nonlinear.iter());
        for stretch in &self.stretches {
            let (start, len) = (stretch.start as usize, stretch.len as usize);
            let (poles, arrays) = (stretch.poles as usize, stretch.arrays as usize);
            let mut work = Work {
                gain: stretch.gain,
                poles: &self.poles[pole..pole + poles],
                values: &mut values[start..start + len],
                incident: light.map(|_| &scratch[sample..sample + len]),
                state: &mut self.state[state..state + len * arrays],
            };
            (sample, pole, state) = (sample + len, pole + poles, state + len * arrays);
            match len {
                16.. => work.in_groups::<16>(),
                4.. => work.in_groups::<4>(),
                _ if stretch.nonlinear => {
                    let element = elements.next();
                    work.group::<1>(0, 0, |total| {
                        element.map_or(T::ZERO, |&e| conduct(moment, e, total))
                    });
                }
                _ => work.in_groups::<1>(),
            }
        }
    }
}

/// What a nonlinear element adds to its edge, given the total field without it.
#[cold]
fn conduct<T: Real>(moment: &Moment<T>, (edge, impress): (usize, f64), total: T) -> T {
    let change = nonlinear::correction(
        &moment.shared.discrete.nonlinear_edges()[edge],
        total.wide(),
        impress,
    );
    T::of(change.unwrap_or_else(|| {
        moment
            .shared
            .meters
            .failed
            .fetch_min(edge, Ordering::Relaxed);
        0.0
    }))
}

impl<T: Real> Work<'_, T> {
    /// Updates `N` samples at a time. The last group reaches back over samples that are done.
    #[inline(always)]
    fn in_groups<const N: usize>(&mut self) {
        let len = self.values.len();
        for group in 0..len / N {
            self.group::<N>(group * N, 0, |_| T::ZERO);
        }
        if !len.is_multiple_of(N) {
            self.group::<N>(len - N, N - len % N, |_| T::ZERO);
        }
    }

    /// F ← F − gain·Σ memory on `N` samples but the first `done`. Then the total field advances each pole.
    #[inline(always)]
    fn group<const N: usize>(&mut self, at: usize, done: usize, element: impl Fn(T) -> T) {
        let (len, mut field) = (self.values.len(), load::<T, N>(self.values, at));
        let mut array = at + len;
        for pole in self.poles {
            let (spring, p) = (self.gain * pole.spring, load::<T, N>(self.state, array));
            field = from_fn(|n| field[n] + spring * p[n]);
            array += len;
            if pole.inertia != T::ZERO {
                let (inertia, q) = (self.gain * pole.inertia, load::<T, N>(self.state, array));
                field = from_fn(|n| field[n] - inertia * q[n]);
                array += len;
            }
        }
        let incident = self
            .incident
            .map_or([T::ZERO; N], |incident| load(incident, at));
        if N == 1 {
            field[0] += element(field[0] + incident[0]);
        }
        let (total, previous): ([T; N], [T; N]) =
            (from_fn(|n| field[n] + incident[n]), load(self.state, at));
        store(self.values, at, done, field);
        store(self.state, at, done, total);
        let mut array = at + len;
        for &Recursion {
            drive,
            inertia,
            spring,
        } in self.poles
        {
            let p = load::<T, N>(self.state, array);
            let mut change: [T; N] = from_fn(|n| drive * (total[n] + previous[n]) - spring * p[n]);
            if inertia != T::ZERO {
                let q = load::<T, N>(self.state, array + len);
                change = from_fn(|n| change[n] + inertia * q[n]);
                store::<T, N>(
                    self.state,
                    array + len,
                    done,
                    from_fn(|n| change[n] + change[n] - q[n]),
                );
            }
            store::<T, N>(self.state, array, done, from_fn(|n| p[n] + change[n]));
            array += if inertia == T::ZERO { len } else { 2 * len };
        }
    }
}

#[inline(always)]
fn load<T: Real, const N: usize>(values: &[T], at: usize) -> [T; N] {
    let part = &values[at..at + N];
    from_fn(|n| part[n])
}

/// Writes all but the first `skip` of some values.
#[inline(always)]
fn store<T: Real, const N: usize>(values: &mut [T], at: usize, skip: usize, new: [T; N]) {
    let old = load::<T, N>(values, at);
    let kept: [T; N] = from_fn(|n| {
        if (n as u32) < skip as u32 {
            old[n]
        } else {
            new[n]
        }
    });
    values[at..at + N].copy_from_slice(&kept);
}

/// An array from its indices. The standard library's is not always inlined, and then loses the instruction set.
#[inline(always)]
fn from_fn<T: Real, const N: usize>(value: impl Fn(usize) -> T) -> [T; N] {
    let mut values = [T::ZERO; N];
    for (n, slot) in values.iter_mut().enumerate() {
        *slot = value(n);
    }
    values
}
