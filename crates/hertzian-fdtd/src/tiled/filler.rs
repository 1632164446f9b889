//! What the rows take from the model's media: coefficients, rays of the incident wave, and poles.

use hertzian_kernel::Real;
use hertzian_mesh::{Axis, Component, Face, Field};
use rustc_hash::FxHashMap;

use super::coefficients::{Coefficients, NONE, Pooler};
use super::layout::{At, Layout};
use super::light::Lamp;
use super::row::Row;
use crate::scheme::{Update, is_matched};

/// Gives the rows everything that follows from the media of one field.
pub(super) struct Filler<'a, T> {
    lamp: &'a Lamp<'a, T>,
    layout: &'a Layout,
    field: Field,
    /// Those of the model's media, then those of edges in matched walls.
    updates: Vec<Update>,
    /// The numbers of the latter, by medium and the bits of the drain.
    drained: FxHashMap<(u32, u64), u32>,
    /// The place and number of the nonlinear edges in each row.
    nonlinear: FxHashMap<At, Vec<(usize, usize)>>,
}

impl<'a, T: Real> Filler<'a, T> {
    pub fn new(lamp: &'a Lamp<'a, T>, layout: &'a Layout, field: Field) -> Self {
        let updates = lamp.scheme.updates(field);
        let mut nonlinear: FxHashMap<At, Vec<(usize, usize)>> = FxHashMap::default();
        for (n, edge) in lamp
            .scheme
            .discrete
            .nonlinear_edges()
            .iter()
            .enumerate()
            .filter(|_| field == Field::Electric)
        {
            let Some((at, place)) = layout.locate(edge.edge) else {
                continue;
            };
            nonlinear.entry(at).or_default().push((place, n));
        }
        Filler {
            lamp,
            layout,
            field,
            updates,
            drained: FxHashMap::default(),
            nonlinear,
        }
    }

    pub fn fill(mut self, rows: &mut [Row<T>]) -> Coefficients<T> {
        let (layout, lit) = (self.layout, self.lamp.waves().next().is_some());
        let beam = self.lamp.waves().any(|wave| !wave.is_plane());
        let mut pooler = Pooler::new(layout, lit);
        let boundary = self.lamp.scheme.discrete.boundary();
        let drains = self.field == Field::Electric
            && Face::ALL.into_iter().any(|face| is_matched(boundary, face));
        let (mut media, mut previous) = (vec![NONE; 3 * layout.stride], Vec::new());
        let (mut pattern, mut special) = (Default::default(), false);
        for at in layout.all_rows().filter(|&at| layout.is_solved(at)) {
            self.read(at, &mut media);
            if drains {
                self.add_drains(at, &mut media);
            }
            if media != previous {
                pattern = pooler.pattern(&media, &self.updates);
                let mut updates = media
                    .chunk_by(|a, b| a == b)
                    .filter_map(|same| self.updates.get(same[0] as usize));
                special = beam
                    || updates.any(|update| !update.poles.is_empty() || lit && update.scatters());
                previous.clone_from(&media);
            }
            let row = &mut rows[layout.number(at)];
            row.halves[self.field.index()].pattern = pattern;
            if special || self.nonlinear.contains_key(&at) {
                for (component, line) in layout
                    .components(self.field)
                    .into_iter()
                    .zip(media.chunks(layout.stride))
                {
                    let line = &line[layout.origin[2]..][..layout.count(component, at)];
                    self.add_rays(row, at, component, line);
                    self.add_stretches(row, at, component, line);
                }
                if let Some(extras) = &mut row.halves[self.field.index()].extras {
                    extras.rays.shrink_to_fit();
                    extras.dispersion.shrink_to_fit();
                }
            }
        }
        pooler.done
    }

    /// The medium in each slot of a row.
    fn read(&self, at: At, media: &mut [u32]) {
        let (layout, discrete) = (self.layout, self.lamp.scheme.discrete);
        media.fill(NONE);
        for (component, line) in layout
            .components(self.field)
            .into_iter()
            .zip(media.chunks_mut(layout.stride))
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
                *medium = discrete
                    .medium_row(component, index[0], index[1])
                    .map_or(NONE, |row| row[index[2]]);
                index[layout.axes[2].index()] += 1;
            }
        }
    }

    /// Gives the edges of a row that lie in matched walls updates of their own.
    fn add_drains(&mut self, at: At, media: &mut [u32]) {
        let (layout, scheme) = (self.layout, self.lamp.scheme);
        let outermost = (0..2).any(|n| layout.index(n, at[n]).is_multiple_of(layout.cells[n]));
        let stride = if outermost { 1 } else { layout.cells[2] };
        for (component, line) in layout
            .components(self.field)
            .into_iter()
            .zip(media.chunks_mut(layout.stride))
        {
            for k in (0..layout.count(component, at)).step_by(stride) {
                let (id, drain) = (
                    &mut line[layout.origin[2] + k],
                    scheme.drain(layout.sample(component, at, k)),
                );
                let Some(medium) = scheme
                    .discrete
                    .media()
                    .get(*id as usize)
                    .filter(|_| drain > 0.0)
                else {
                    continue;
                };
                *id = *self
                    .drained
                    .entry((*id, drain.to_bits()))
                    .or_insert_with(|| {
                        self.updates.push(scheme.update(self.field, medium, drain));
                        self.updates.len() as u32 - 1
                    });
            }
        }
    }

    fn add_rays(&self, row: &mut Row<T>, at: At, component: Component, media: &[u32]) {
        let (layout, extras) = (self.layout, &mut row.halves[self.field.index()].extras);
        let mut rays = extras
            .as_mut()
            .map(|extras| std::mem::take(&mut extras.rays))
            .unwrap_or_default();
        let first = layout.line(component) + layout.origin[2];
        let samples = || {
            media.iter().enumerate().map(|(k, &id)| {
                (
                    layout.sample(component, at, k),
                    first + k,
                    &self.updates[id as usize],
                )
            })
        };
        for wave in self.lamp.waves() {
            for (sample, place, update) in samples().filter(|entry| entry.2.scatters()) {
                self.lamp
                    .field(&mut rays, wave, sample, place, update.incident);
            }
            for (sample, place, update) in samples().filter(|_| !wave.is_plane()) {
                self.lamp
                    .correction(&mut rays, wave, sample, place, update.gain);
            }
        }
        if !rays.is_empty() {
            row.extras(self.field).rays = rays;
        }
    }

    fn add_stretches(&self, row: &mut Row<T>, at: At, component: Component, media: &[u32]) {
        let (layout, scheme) = (self.layout, self.lamp.scheme);
        let (first, edges) = (
            layout.line(component) + layout.origin[2],
            self.nonlinear.get(&at).map_or(&[][..], Vec::as_slice),
        );
        let element = |k: usize| {
            edges
                .iter()
                .find(|edge| edge.0 == first + k)
                .map(|edge| edge.1)
        };
        let mut k = 0;
        while k < media.len() {
            let update = &self.updates[media[k] as usize];
            let alike = |&next: &usize| media[next] == media[k] && element(next).is_none();
            let len = (k..media.len()).take_while(alike).count().max(1);
            if !update.poles.is_empty() || element(k).is_some() {
                let dispersion = &mut row.extras(self.field).dispersion;
                for (wave, n) in self
                    .lamp
                    .waves()
                    .flat_map(|wave| (0..len).map(move |n| (wave, n)))
                {
                    let (sample, place) =
                        (layout.sample(component, at, k + n), dispersion.samples + n);
                    self.lamp
                        .field(&mut dispersion.rays, wave, sample, place, [1.0, 0.0]);
                }
                let nonlinear =
                    element(k).map(|edge| (edge, update.gain * scheme.impress(self.field)));
                dispersion.push(first + k, len, update, nonlinear);
            }
            k += len;
        }
    }
}
