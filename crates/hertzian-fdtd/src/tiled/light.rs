//! The incident wave, evaluated only where it scatters.

use hertzian_core::Wave;
use hertzian_kernel::{Real, prefetch};
use hertzian_mesh::{Point, Sample};
use hertzian_model::discrete::Run;

use super::timetable::{FINE, Timetable};
use crate::scheme::{Scheme, clock, stored};

/// A beam's correction is left out where it is below this share of the field on the axis, each step.
const FAINT: f64 = 1e-9;

/// Multiples of the incident waveform at two times a step apart, to add to some samples of a row.
#[derive(Default)]
pub(super) struct Rays<T> {
    bundles: Vec<Bundle<T>>,
    /// The arrivals of each bundle in turn.
    arrivals: Vec<Arrival<T>>,
}

/// Neighbouring samples with the same multiples.
struct Bundle<T> {
    start: u32,
    len: u32,
    /// One if the wave reaches them all at once, and else one for each.
    arrivals: u32,
    /// For the later time and the earlier.
    weights: [T; 2],
}

/// The earlier time: an entry of the table, and the share of the way to the next.
#[derive(Clone, Copy, PartialEq)]
struct Arrival<T>(u32, T);

impl<T: Real> Arrival<T> {
    #[inline(always)]
    fn level(self, table: &[T], [new, old]: [T; 2]) -> T {
        let near = &table[self.0 as usize..self.0 as usize + FINE + 2];
        let (before, after) = (
            old * near[0] + new * near[FINE],
            old * near[1] + new * near[FINE + 1],
        );
        before + self.1 * (after - before)
    }
}

impl<T: Real> Rays<T> {
    pub fn is_empty(&self) -> bool {
        self.bundles.is_empty()
    }

    pub fn shrink_to_fit(&mut self) {
        self.bundles.shrink_to_fit();
        self.arrivals.shrink_to_fit();
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch(&self.bundles[..]);
        prefetch(&self.arrivals[..]);
    }

    fn push(&mut self, start: u32, weights: [T; 2], arrival: Arrival<T>) {
        let same = self.arrivals.last() == Some(&arrival);
        match self
            .bundles
            .last_mut()
            .filter(|last| last.start + last.len == start && last.weights == weights)
        {
            Some(last) if same && last.arrivals == 1 => return last.len += 1,
            Some(last) if last.arrivals == last.len => {
                (last.len, last.arrivals) = (last.len + 1, last.len + 1)
            }
            _ => self.bundles.push(Bundle {
                start,
                len: 1,
                arrivals: 1,
                weights,
            }),
        }
        self.arrivals.push(arrival);
    }

    #[inline(always)]
    pub fn add(&self, table: &[T], values: &mut [T]) {
        let mut first = 0;
        for &Bundle {
            start,
            len,
            arrivals,
            weights,
        } in &self.bundles
        {
            if len == 1 {
                values[start as usize] += self.arrivals[first].level(table, weights);
            } else if arrivals == 1 {
                let level = self.arrivals[first].level(table, weights);
                values[start as usize..][..len as usize]
                    .iter_mut()
                    .for_each(|value| *value += level);
            } else {
                for (value, arrival) in values[start as usize..][..len as usize]
                    .iter_mut()
                    .zip(&self.arrivals[first..])
                {
                    *value += arrival.level(table, weights);
                }
            }
            first += arrivals as usize;
        }
    }
}

/// Makes rays.
pub(super) struct Lamp<'a, T> {
    pub scheme: Scheme<'a>,
    pub run: &'a Run,
    pub timetable: &'a Timetable<T>,
}

impl<T: Real> Lamp<'_, T> {
    pub fn waves(&self) -> impl Iterator<Item = &Wave> {
        self.run
            .excitation()
            .incident
            .iter()
            .flat_map(|incident| incident.waves())
    }

    fn position(&self, sample: Sample) -> Option<Point> {
        let discrete = self.scheme.discrete;
        discrete
            .grid()
            .site(sample)
            .map(|site| site.position)
            .filter(|_| discrete.interior(sample.component).contains(sample.index))
    }

    /// Adds `new` times a wave's field at the end of a half step, and `old` times that at its start.
    pub fn field(
        &self,
        rays: &mut Rays<T>,
        wave: &Wave,
        sample: Sample,
        place: usize,
        [new, old]: [f64; 2],
    ) {
        if let Some(at) = self.position(sample) {
            let amplitude = stored(sample.component.field) * wave.amplitude(sample.component, at);
            self.push(
                rays,
                wave,
                at,
                place,
                clock(sample.component.field, 1),
                [new * amplitude, old * amplitude],
            );
        }
    }

    /// Adds `gain` times the effect of a beam's correcting current.
    pub fn correction(
        &self,
        rays: &mut Rays<T>,
        wave: &Wave,
        sample: Sample,
        place: usize,
        gain: f64,
    ) {
        if let Some(at) = self.position(sample) {
            let field = sample.component.field;
            let amplitude =
                -gain * self.scheme.impress(field) * wave.correction(sample.component, at);
            if amplitude.abs() > FAINT * wave.electric.norm() {
                self.push(
                    rays,
                    wave,
                    at,
                    place,
                    clock(field, 1) - 0.5,
                    [amplitude, 0.0],
                );
            }
        }
    }

    fn push(
        &self,
        rays: &mut Rays<T>,
        wave: &Wave,
        at: Point,
        place: usize,
        time: f64,
        [new, old]: [f64; 2],
    ) {
        if new == 0.0 && old == 0.0 {
            return;
        }
        let entry = self.timetable.place(
            wave.phase,
            time - 1.0 - self.run.delay(wave, at) / self.scheme.step,
        );
        rays.push(
            place as u32,
            [new, old].map(T::of),
            Arrival(entry as u32, T::of(entry.fract())),
        );
    }
}
