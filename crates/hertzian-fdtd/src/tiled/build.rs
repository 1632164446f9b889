//! Setting the engine up for a run.

use std::sync::Arc;

use hertzian_core::MemoryError;
use hertzian_kernel::{Buffer, Real, Schedule, lanes};
use hertzian_mesh::{Axis, Block, Component, Field, Point};
use hertzian_model::discrete::{Discretization, DriveKind, Run};
use rustc_hash::FxHashMap;

use super::coefficients::{Coefficients, NONE, Pooler, Profile};
use super::dispersion::{Poles, Stretch};
use super::layout::{At, Layout};
use super::light::Lamp;
use super::monitors::Meters;
use super::row::{Row, Source};
use super::timetable::Timetable;
use super::{Shared, Tiled, Tuning, absorber};
use crate::scheme::{Recursion, Scheme, Update};

impl<T: Real> Tiled<T> {
    pub fn new(discrete: Arc<Discretization>, run: Run, tuning: Tuning) -> Result<Tiled<T>, MemoryError> {
        let scheme = Scheme { discrete: &discrete, step: run.time_step() };
        let layout = Layout::new(&discrete, lanes::<T>(tuning.arch));
        let timetable =
            Timetable::new(&run, discrete.field_frequencies().len(), longest_delay(&discrete, &run));
        let profiles = Field::ALL.map(|field| Profile::new(scheme, &layout, field));
        let mut rows: Vec<Row<T>> = layout.all_rows().map(|_| Row::default()).collect();
        let psi = add_walls(scheme, &layout, &profiles, &mut rows);
        let lamp = Lamp { scheme, run: &run, timetable: &timetable };
        let [electric, magnetic] = Field::ALL.map(|field| Filler::new(&lamp, &layout, field).fill(&mut rows));
        add_drives(scheme, &layout, &run, &mut rows);
        let meters = Meters::install(&discrete, &layout, &mut rows);
        let buffer =
            |len: usize| Buffer::zeroed(len).map_err(|_| MemoryError::failed((len * size_of::<T>()) as u64));
        let row_bytes = (layout.len() + psi) * size_of::<T>() / layout.row_count();
        let schedule = Schedule::new(layout.extents(), row_bytes, tuning.threads);
        Ok(Tiled {
            threads: tuning.threads,
            schedule: tuning.tile.map_or(schedule, |[width, depth]| schedule.with_tile(width, depth)),
            fields: buffer(layout.len())?,
            psi: buffer(psi)?,
            rows,
            run,
            shared: Shared {
                discrete,
                arch: tuning.arch,
                layout,
                coefficients: [electric.0, magnetic.0],
                profiles,
                poles: [electric.1, magnetic.1],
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
        run.excitation().incident.iter().flat_map(|field| field.waves()).map(move |wave| run.delay(wave, at))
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
            let Some((at, place)) = layout.locate(edge) else { continue };
            let extras = rows[layout.number(at)].extras(Field::Electric);
            let source = |amplitude: f64| Source { place: place as u32, drive, amplitude: T::of(amplitude) };
            if given.kind == DriveKind::Held {
                extras.held.push(source(amplitude));
            } else if let Some(medium) = scheme.discrete.medium(edge) {
                extras.currents.push(source(
                    -amplitude
                        * scheme.update(Field::Electric, medium).gain
                        * scheme.impress(Field::Electric),
                ));
            }
        }
    }
}

/// Gives the rows everything that follows from the media of one field.
struct Filler<'a, T> {
    lamp: &'a Lamp<'a, T>,
    layout: &'a Layout,
    field: Field,
    updates: Vec<Update>,
    poles: Poles<T>,
    /// The place and number of the nonlinear edges in each row.
    nonlinear: FxHashMap<At, Vec<(usize, usize)>>,
}

impl<'a, T: Real> Filler<'a, T> {
    fn new(lamp: &'a Lamp<'a, T>, layout: &'a Layout, field: Field) -> Self {
        let updates = lamp.scheme.updates(field);
        let narrow = |pole: &Recursion<f64>| Recursion {
            drive: T::of(pole.drive),
            inertia: T::of(pole.inertia),
            spring: T::of(pole.spring),
        };
        let poles = updates.iter().map(|update| update.poles.iter().map(narrow).collect()).collect();
        let mut nonlinear: FxHashMap<At, Vec<(usize, usize)>> = FxHashMap::default();
        for (n, edge) in
            lamp.scheme.discrete.nonlinear_edges().iter().enumerate().filter(|_| field == Field::Electric)
        {
            let Some((at, place)) = layout.locate(edge.edge) else { continue };
            nonlinear.entry(at).or_default().push((place, n));
        }
        Filler { lamp, layout, field, updates, poles, nonlinear }
    }

    fn fill(self, rows: &mut [Row<T>]) -> (Coefficients<T>, Poles<T>) {
        let (layout, lit) = (self.layout, self.lamp.waves().next().is_some());
        let beam = self.lamp.waves().any(|wave| !wave.is_plane());
        let mut pooler = Pooler::new(layout, &self.updates, lit);
        let (mut media, mut previous) = (vec![NONE; 3 * layout.stride], Vec::new());
        let (mut pattern, mut special) = (Default::default(), false);
        for at in layout.all_rows().filter(|&at| layout.is_solved(at)) {
            self.read(at, &mut media);
            if media != previous {
                pattern = pooler.pattern(&media);
                let mut updates =
                    media.chunk_by(|a, b| a == b).filter_map(|same| self.updates.get(same[0] as usize));
                special =
                    beam || updates.any(|update| !update.poles.is_empty() || lit && !update.is_vacuum());
                previous.clone_from(&media);
            }
            let row = &mut rows[layout.number(at)];
            row.halves[self.field.index()].pattern = pattern;
            if special || self.nonlinear.contains_key(&at) {
                for (component, line) in
                    layout.components(self.field).into_iter().zip(media.chunks(layout.stride))
                {
                    let line = &line[layout.origin[2]..][..layout.count(component, at)];
                    self.add_rays(row, at, component, line);
                    self.add_stretches(row, at, component, line);
                }
            }
        }
        (pooler.done, self.poles)
    }

    /// The medium in each slot of a row.
    fn read(&self, at: At, media: &mut [u32]) {
        let (layout, discrete) = (self.layout, self.lamp.scheme.discrete);
        media.fill(NONE);
        for (component, line) in
            layout.components(self.field).into_iter().zip(media.chunks_mut(layout.stride))
        {
            let line = &mut line[layout.origin[2]..][..layout.count(component, at)];
            let mut index = layout.sample(component, at, 0).index;
            if layout.axes[2] == Axis::Z {
                discrete
                    .medium_row(component, index[0], index[1])
                    .into_iter()
                    .for_each(|row| line.copy_from_slice(&row[..line.len()]));
                continue;
            }
            for medium in line {
                *medium =
                    discrete.medium_row(component, index[0], index[1]).map_or(NONE, |row| row[index[2]]);
                index[layout.axes[2].index()] += 1;
            }
        }
    }

    fn add_rays(&self, row: &mut Row<T>, at: At, component: Component, media: &[u32]) {
        let (layout, mut rays) = (self.layout, Vec::new());
        let first = layout.line(component) + layout.origin[2];
        let samples = || {
            media
                .iter()
                .enumerate()
                .map(|(k, &id)| (layout.sample(component, at, k), first + k, &self.updates[id as usize]))
        };
        for wave in self.lamp.waves() {
            for (sample, place, update) in samples().filter(|entry| !entry.2.is_vacuum()) {
                self.lamp.field(&mut rays, wave, sample, place, update.incident());
            }
            for (sample, place, update) in samples().filter(|_| !wave.is_plane()) {
                self.lamp.correction(&mut rays, wave, sample, place, update.gain);
            }
        }
        if !rays.is_empty() {
            let all = &mut row.extras(self.field).rays;
            all.reserve_exact(rays.len());
            all.extend(rays);
        }
    }

    fn add_stretches(&self, row: &mut Row<T>, at: At, component: Component, media: &[u32]) {
        let (layout, scheme) = (self.layout, self.lamp.scheme);
        let (first, edges) = (
            layout.line(component) + layout.origin[2],
            self.nonlinear.get(&at).map_or(&[][..], Vec::as_slice),
        );
        let element = |k: usize| edges.iter().find(|edge| edge.0 == first + k).map(|edge| edge.1);
        let mut k = 0;
        while k < media.len() {
            let (medium, update) = (media[k] as usize, &self.updates[media[k] as usize]);
            let alike = |&next: &usize| media[next] == media[k] && element(next).is_none();
            let len = (k..media.len()).take_while(alike).count().max(1);
            if !update.poles.is_empty() || element(k).is_some() {
                let mut rays = Vec::new();
                for wave in self.lamp.waves() {
                    (0..len).for_each(|n| {
                        self.lamp.field(&mut rays, wave, layout.sample(component, at, k + n), n, [1.0, 0.0])
                    });
                }
                rays.shrink_to_fit();
                let nonlinear = element(k).map(|edge| (edge, update.gain * scheme.impress(self.field)));
                let stretch = Stretch {
                    start: first + k,
                    len,
                    medium,
                    gain: T::of(update.gain),
                    rays,
                    nonlinear,
                    state: 0,
                };
                row.extras(self.field).dispersion.push(stretch, &self.poles[medium]);
            }
            k += len;
        }
    }
}
