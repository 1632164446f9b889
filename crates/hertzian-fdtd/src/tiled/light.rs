//! The incident wave, evaluated only where it scatters.

use hertzian_core::Wave;
use hertzian_kernel::Real;
use hertzian_mesh::{Point, Sample};
use hertzian_model::discrete::Run;

use super::timetable::{FINE, Timetable};
use crate::scheme::{Scheme, clock, stored};

/// A beam's correction is left out where it is below this share of the field on the axis, each step.
const FAINT: f64 = 1e-9;

/// A multiple of the incident waveform at two times a step apart, added to neighbouring samples alike.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Ray<T> {
    start: u32,
    len: u32,
    /// The entry of the table just before the earlier time.
    entry: u32,
    /// For the two entries around the earlier time, then those around the later.
    weights: [T; 4],
}

impl<T: Real> Ray<T> {
    #[inline(always)]
    pub fn add(&self, table: &[T], values: &mut [T]) {
        let (near, [a, b, c, d]) = (&table[self.entry as usize..][..FINE + 2], self.weights);
        let sum = (a * near[0] + b * near[1]) + (c * near[FINE] + d * near[FINE + 1]);
        if self.len == 1 {
            values[self.start as usize] += sum;
        } else {
            values[self.start as usize..][..self.len as usize].iter_mut().for_each(|value| *value += sum);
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
        self.run.excitation().incident.iter().flat_map(|incident| incident.waves())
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
        rays: &mut Vec<Ray<T>>,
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
    pub fn correction(&self, rays: &mut Vec<Ray<T>>, wave: &Wave, sample: Sample, place: usize, gain: f64) {
        if let Some(at) = self.position(sample) {
            let field = sample.component.field;
            let amplitude = -gain * self.scheme.impress(field) * wave.correction(sample.component, at);
            if amplitude.abs() > FAINT * wave.electric.norm() {
                self.push(rays, wave, at, place, clock(field, 1) - 0.5, [amplitude, 0.0]);
            }
        }
    }

    fn push(
        &self,
        rays: &mut Vec<Ray<T>>,
        wave: &Wave,
        at: Point,
        place: usize,
        time: f64,
        [new, old]: [f64; 2],
    ) {
        if new == 0.0 && old == 0.0 {
            return;
        }
        let entry =
            self.timetable.place(wave.phase, time - 1.0 - self.run.delay(wave, at) / self.scheme.step);
        let share = entry.fract();
        let weights = [old * (1.0 - share), old * share, new * (1.0 - share), new * share].map(T::of);
        let ray = Ray { start: place as u32, len: 1, entry: entry as u32, weights };
        match rays.last_mut() {
            Some(last)
                if last.start + last.len == ray.start
                    && (last.entry, last.weights) == (ray.entry, weights) =>
            {
                last.len += 1
            }
            _ => rays.push(ray),
        }
    }
}
