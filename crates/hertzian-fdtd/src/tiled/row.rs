//! What belongs to one row.

use hertzian_kernel::{Real, prefetch};
use hertzian_mesh::Field;

use super::Shared;
use super::absorber::{Ends, WallLine};
use super::coefficients::Pattern;
use super::dispersion::Dispersion;
use super::light::Rays;
use super::monitors::{Reading, Transform};

#[derive(Default)]
pub(super) struct Row<T> {
    /// By field.
    pub halves: [Half<T>; 2],
    pub ends: Ends<T>,
}

#[derive(Default)]
pub(super) struct Half<T> {
    pub pattern: Pattern,
    /// Where its ψ start.
    pub psi: usize,
    pub extras: Option<Box<Extras<T>>>,
    pub transform: Option<Box<Transform<T>>>,
}

/// The work on a field that follows the kernel, in this order. Most rows have none.
#[derive(Default)]
pub(super) struct Extras<T> {
    pub currents: Vec<Source<T>>,
    /// What the caller impresses, for the whole of E. Empty if nothing.
    pub impressed: Vec<T>,
    pub rays: Rays<T>,
    pub dispersion: Dispersion<T>,
    pub held: Vec<Source<T>>,
    pub readings: Vec<Reading>,
    pub walls: Vec<WallLine<T>>,
}

/// One edge of a drive.
pub(super) struct Source<T> {
    pub place: u32,
    pub drive: u32,
    pub amplitude: T,
}

/// A half step of a sweep.
pub(super) struct Moment<'a, T: Real> {
    pub shared: &'a Shared<T>,
    pub step: usize,
}

impl<T: Real> Row<T> {
    pub fn extras(&mut self, field: Field) -> &mut Extras<T> {
        self.halves[field.index()].extras.get_or_insert_default()
    }

    /// Asks for the lists that follow the kernel, so that they arrive while it runs. They are too short and too
    /// scattered for the processor to foresee.
    #[inline(always)]
    pub fn prefetch(&self, moment: &Moment<T>, field: Field) {
        let (half, timetable) = (&self.halves[field.index()], &moment.shared.timetable);
        if let (Field::Magnetic, Some(next)) = (field, &self.halves[Field::Electric.index()].extras)
        {
            prefetch(&**next);
        }
        if let Some(extras) = &half.extras {
            extras.dispersion.prefetch();
            if timetable.light(moment.step).is_some() {
                extras.rays.prefetch();
                extras.dispersion.rays.prefetch();
            }
        }
        if let (Some(transform), Some(_)) = (&half.transform, timetable.phases(field, moment.step))
        {
            transform.prefetch();
        }
    }
}

impl<T: Real> Extras<T> {
    #[inline(always)]
    pub fn apply(&mut self, moment: &Moment<T>, values: &mut [T], scratch: &mut [T]) {
        let timetable = &moment.shared.timetable;
        let levels = timetable.levels(moment.step);
        for source in &self.currents {
            values[source.place as usize] += source.amplitude * levels[source.drive as usize];
        }
        for (value, &added) in values.iter_mut().zip(&self.impressed) {
            *value += added;
        }
        if let Some(table) = timetable.light(moment.step) {
            self.rays.add(table, values);
        }
        self.dispersion.apply(moment, values, scratch);
        for source in &self.held {
            values[source.place as usize] = source.amplitude * levels[source.drive as usize];
        }
        moment
            .shared
            .meters
            .read(moment.step, &self.readings, values);
    }
}
