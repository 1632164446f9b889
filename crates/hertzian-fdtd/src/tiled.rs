//! The tuned engine.
//!
//! The grid is a plane of rows along its longest axis. Everything that happens to a row in a half step is done
//! in one visit: the vector [kernel], then the row's own walls, sources, poles and monitors. So nothing needs a
//! pass over the whole grid, and the visits can be tiled in time.

mod absorber;
mod build;
mod coefficients;
mod dispersion;
mod filler;
mod footprint;
mod halo;
mod kernel;
mod layout;
mod light;
mod monitors;
mod row;
mod sweep;
mod timetable;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use hertzian_core::team::Team;
use hertzian_core::{Signal, StepError};
use hertzian_kernel::pulp::Arch;
use hertzian_kernel::{Buffer, Real, Schedule};
use hertzian_mesh::{Field, Sample};
use hertzian_model::discrete::{Discretization, RegionValues, Run};

pub(crate) use footprint::memory;

use crate::engine::Marcher;
use coefficients::{Coefficients, Profile};
use layout::Layout;
use monitors::Meters;
use row::Row;
use timetable::{CHUNK, Timetable};

#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    pub arch: Arch,
    pub threads: usize,
    pub tile: Option<[usize; 2]>,
}

pub(crate) struct Tiled<T: Real> {
    run: Run,
    threads: usize,
    schedule: Schedule,
    /// E and Z₀H, as [`Layout`] describes.
    fields: Buffer<T>,
    /// The PML's ψ.
    psi: Buffer<T>,
    rows: Vec<Row<T>>,
    shared: Shared<T>,
}

/// What every visit reads, and none changes but through atomics.
struct Shared<T: Real> {
    discrete: Arc<Discretization>,
    arch: Arch,
    layout: Layout,
    /// By field.
    coefficients: [Coefficients<T>; 2],
    profiles: [Profile<T>; 2],
    timetable: Timetable<T>,
    meters: Meters,
}

impl<T: Real> Marcher for Tiled<T> {
    fn advance(
        &mut self,
        from: u64,
        count: u64,
        signals: &mut [Signal],
        team: &dyn Team,
    ) -> Result<(), StepError> {
        let mut outcome = Ok(());
        let chunks = count.div_ceil(CHUNK as u64);
        let mut done = 0;
        for chunk in 0..chunks {
            let steps = (count - done).div_ceil(chunks - chunk);
            self.shared.timetable.fill(
                &self.run,
                self.shared.discrete.field_frequencies(),
                from + done,
                steps as usize,
            );
            if self.shared.discrete.slab().is_some() {
                self.sweep_together(steps as usize, team);
            } else {
                self.sweep(steps as usize);
            }
            self.shared.meters.collect(steps as usize, signals);
            done += steps;
            let failed = self
                .shared
                .discrete
                .nonlinear_edges()
                .get(self.shared.meters.failed.load(Ordering::Relaxed));
            if let Some(edge) = failed.filter(|_| outcome.is_ok()) {
                // The other ranks do not know of it, and wait for the remaining exchanges.
                outcome = Err(StepError::Nonlinear {
                    element: edge.element.to_string(),
                    step: from + done,
                });
            }
        }
        outcome
    }

    fn get(&self, sample: Sample) -> f64 {
        let layout = &self.shared.layout;
        layout.locate(sample).map_or(0.0, |(at, place)| {
            self.fields[layout.start(at) + place].wide()
        })
    }

    fn set(&mut self, sample: Sample, value: f64) {
        let layout = &self.shared.layout;
        let Some((at, place)) = layout.locate(sample) else {
            return;
        };
        let change = T::of(value)
            - std::mem::replace(&mut self.fields[layout.start(at) + place], T::of(value));
        if let Some(extras) =
            &mut self.rows[layout.number(at)].halves[sample.component.field.index()].extras
        {
            extras.dispersion.shift(place, change);
        }
    }

    fn impress(&mut self, edge: Sample, value: f64) {
        let layout = &self.shared.layout;
        let Some((at, place)) = layout.locate(edge) else {
            return;
        };
        let impressed = &mut self.rows[layout.number(at)]
            .extras(Field::Electric)
            .impressed;
        impressed.resize(3 * layout.stride, T::ZERO);
        impressed[place] = T::of(value);
    }

    fn release(&mut self) {
        let extras = self
            .rows
            .iter_mut()
            .filter_map(|row| row.halves[Field::Electric.index()].extras.as_mut());
        extras.for_each(|extras| extras.impressed.clear());
    }

    fn magnitudes(&self) -> [f64; 2] {
        monitors::magnitudes(&self.shared, &self.fields, self.threads)
    }

    fn start_transforms(&mut self, stride: u64) {
        self.shared.timetable.stride = Some(stride);
    }

    fn into_sums(self: Box<Self>) -> Vec<RegionValues> {
        let Tiled {
            fields,
            psi,
            rows,
            shared,
            ..
        } = *self;
        drop((fields, psi));
        monitors::gather(&shared.discrete, &shared.layout, &rows)
    }

    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8])) {
        let mut numbers = |values: &mut [T]| visit(bytemuck::cast_slice_mut(values));
        let layout = &self.shared.layout;
        for at in layout.all_rows() {
            let (start, row) = (layout.start(at), &mut self.rows[layout.number(at)]);
            self.fields[start..start + 6 * layout.stride]
                .chunks_mut(layout.stride)
                .for_each(|line| numbers(&mut line[..layout.used()]));
            for (half, profile) in row
                .halves
                .iter_mut()
                .zip(&self.shared.profiles)
                .filter(|_| layout.is_solved(at))
            {
                profile
                    .psi_ranges(layout, at)
                    .for_each(|range| numbers(&mut self.psi[half.psi..][range]));
                half.extras
                    .iter_mut()
                    .for_each(|extras| numbers(&mut extras.dispersion.state));
                half.transform
                    .iter_mut()
                    .for_each(|transform| numbers(&mut transform.sums));
            }
        }
    }
}
