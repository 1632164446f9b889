//! Setting the engine up for a run.

use std::sync::Arc;

use hertzian_core::MemoryError;
use hertzian_kernel::{Buffer, Real, Schedule, lanes};
use hertzian_mesh::{Block, Field, Point};
use hertzian_model::discrete::{Discretization, DriveKind, Run};

use super::coefficients::Profile;
use super::filler::Filler;
use super::layout::Layout;
use super::light::Lamp;
use super::monitors::Meters;
use super::row::{Row, Source};
use super::timetable::Timetable;
use super::{Shared, Tiled, Tuning, absorber};
use crate::scheme::Scheme;

impl<T: Real> Tiled<T> {
    pub fn new(
        discrete: Arc<Discretization>,
        run: Run,
        tuning: Tuning,
    ) -> Result<Tiled<T>, MemoryError> {
        let scheme = Scheme {
            discrete: &discrete,
            step: run.time_step(),
        };
        let layout = Layout::new(&discrete, lanes::<T>(tuning.arch));
        let timetable = Timetable::new(
            &run,
            discrete.field_frequencies().len(),
            longest_delay(&discrete, &run),
        );
        let profiles = Field::ALL.map(|field| Profile::new(scheme, &layout, field));
        let mut rows: Vec<Row<T>> = layout.all_rows().map(|_| Row::default()).collect();
        let psi = add_walls(scheme, &layout, &profiles, &mut rows);
        let lamp = Lamp {
            scheme,
            run: &run,
            timetable: &timetable,
        };
        let coefficients =
            Field::ALL.map(|field| Filler::new(&lamp, &layout, field).fill(&mut rows));
        add_drives(scheme, &layout, &run, &mut rows);
        let meters = Meters::install(&discrete, &layout, &mut rows);
        let buffer = |len: usize| {
            Buffer::zeroed(len).map_err(|_| MemoryError::failed((len * size_of::<T>()) as u64))
        };
        let row_bytes = (layout.len() + psi) * size_of::<T>() / layout.row_count();
        let schedule = Schedule::new(layout.extents(), row_bytes, tuning.threads);
        Ok(Tiled {
            threads: tuning.threads,
            schedule: tuning
                .tile
                .map_or(schedule, |[width, depth]| schedule.with_tile(width, depth)),
            fields: buffer(layout.len())?,
            psi: buffer(psi)?,
            rows,
            run,
            shared: Shared {
                discrete,
                arch: tuning.arch,
                layout,
                coefficients,
                profiles,
                timetable,
                meters,
            },
        })
    }
}

/// The latest that the incident wave reaches any corner of the grid, in steps.
fn longest_delay(discrete: &Discretization, run: &Run) -> f64 {
    let bounds = discrete.grid().bounds();
    let corners = Block::whole([2; 3])
        .indices()
        .map(|end| Point::from([0, 1, 2].map(|a| [bounds.min[a], bounds.max[a]][end[a]])));
    let delays = corners.flat_map(|at| {
        run.excitation()
            .incident
            .iter()
            .flat_map(|field| field.waves())
            .map(move |wave| run.delay(wave, at))
    });
    delays.fold(0.0, f64::max) / run.time_step()
}

/// Gives each row its absorbing walls and its share of ψ, and returns the length of ψ.
fn add_walls<T: Real>(
    scheme: Scheme,
    layout: &Layout,
    profiles: &[Profile<T>; 2],
    rows: &mut [Row<T>],
) -> usize {
    let mut psi = 0;
    for at in layout.all_rows().filter(|&at| layout.is_solved(at)) {
        let row = &mut rows[layout.number(at)];
        for field in [Field::Magnetic, Field::Electric] {
            row.halves[field.index()].psi = psi;
            psi += profiles[field.index()].psi_len(layout, at);
        }
        row.ends = absorber::ends(scheme, layout, at);
        let walls = absorber::wall_lines(scheme, layout, at);
        if !walls.is_empty() {
            row.extras(Field::Magnetic).walls = walls;
        }
    }
    psi
}

fn add_drives<T: Real>(scheme: Scheme, layout: &Layout, run: &Run, rows: &mut [Row<T>]) {
    for (drive, given) in (0..).zip(&run.excitation().drives) {
        for &(edge, amplitude) in &given.terms {
            let Some((at, place)) = layout.locate(edge) else {
                continue;
            };
            let extras = rows[layout.number(at)].extras(Field::Electric);
            let source = |amplitude: f64| Source {
                place: place as u32,
                drive,
                amplitude: T::of(amplitude),
            };
            if given.kind == DriveKind::Held {
                extras.held.push(source(amplitude));
            } else if let Some(update) = scheme.update_at(edge) {
                extras.currents.push(source(
                    -amplitude * update.gain * scheme.impress(Field::Electric),
                ));
            }
        }
    }
}
