//! What a checkpoint must have in common with the job that takes it up.
//!
//! It is taken from the discretised problem, not from the model's text, so titles, names and units do not count.

use hertzian_core::checkpoint::Fingerprint;
use hertzian_mesh::{Axis, Block, Component, Face, Sample};
use rustc_hash::FxHashMap;

use super::Run;
use crate::discrete::Discretization;
use crate::{Criterion, Medium, Wall};

impl Discretization {
    pub(super) fn fingerprint(&self, solver: &str, runs: &[Run]) -> u64 {
        let (mut print, grid, stop) = (Fingerprint::default(), self.grid(), self.model.stop);
        print.text(solver).reals(
            self.frequencies
                .iter()
                .chain(&self.field_frequencies)
                .copied(),
        );
        for axis in Axis::ALL {
            let nodes = grid.lines(axis).nodes();
            print
                .reals(grid.lines(axis).widths().iter().copied())
                .reals(nodes.iter().map(|&x| self.pml_rate(axis, x)));
        }
        let walls = [Wall::Pml, Wall::Absorbing, Wall::Pec, Wall::Pmc];
        print.words(
            Face::ALL
                .into_iter()
                .flat_map(|face| walls.map(|wall| u64::from(self.boundary().wall(face) == wall))),
        );
        print.words([stop.max_steps, stop.interval].map(|count| count.unwrap_or(0)));
        print.words([
            u64::from(matches!(stop.criterion, Criterion::Decayed(_))),
            u64::from(self.slab.is_some()),
            u64::from(self.boundary().mur),
        ]);
        print.reals([stop.tolerance(), stop.max_time].map(|value| value.unwrap_or(0.0)));
        self.print_media(&mut print);
        self.taps
            .all()
            .iter()
            .for_each(|tap| print_terms(&mut print, &tap.terms));
        print_terms(&mut print, self.initial_values());
        for edge in self.nonlinear_edges() {
            let volts = (-40..=40).map(|n: i32| 0.01 * f64::from(n).powi(3) / 40.0);
            print_terms(&mut print, &[(edge.edge, edge.voltage)]);
            print.reals(volts.map(|voltage| edge.law.current(voltage)));
        }
        let blocks = self
            .regions
            .iter()
            .flat_map(|region| region.whole)
            .chain(self.films.iter().map(|film| film.whole));
        print.words(
            blocks
                .flat_map(|block| block.start.into_iter().chain(block.end))
                .map(|n| n as u64),
        );
        for film in &self.films {
            print.words([0, 1].map(|frame| film.step(frame, runs[0].time_step).unwrap_or(0)));
            print.words([film.component.index() as u64, film.values()]);
        }
        runs.iter().for_each(|run| self.print_run(&mut print, run));
        print.value()
    }

    fn print_media(&self, print: &mut Fingerprint) {
        let of = |medium: &Medium| {
            let poles = medium.poles.iter().flat_map(|pole| pole.coefficients());
            Fingerprint::default()
                .reals(
                    [medium.relative, medium.conductivity]
                        .into_iter()
                        .chain(poles),
                )
                .value()
        };
        let media: Vec<u64> = self.media().iter().map(of).collect();
        for component in Component::ALL {
            let (map, mut known) = (&self.media.maps[component.index()], FxHashMap::default());
            let own = self.lattice.window.clip(Block::whole(map.shape()));
            for [i, j, _] in own.with_range(Axis::Z, 0..1).indices() {
                let row = &map.row(i, j)[own.range(Axis::Z)];
                let fresh = || {
                    Fingerprint::default()
                        .words(row.iter().map(|&id| media[id as usize]))
                        .value()
                };
                print.words([*known.entry(row.as_ptr()).or_insert_with(fresh)]);
            }
        }
    }

    fn print_run(&self, print: &mut Fingerprint, run: &Run) {
        // Where a waveform passes through zero, its digits are the machine's.
        let coarse = |value: f64| (1e6 * value).round();
        let times = (1..=257).map(|n| run.sources_end * f64::from(n) / 257.0);
        print
            .reals([run.time_step, run.sources_end])
            .reals(times.map(|time| coarse(run.value(time, 0.0, 0.5))));
        for drive in &run.excitation.drives {
            print_terms(print.reals([drive.delay, drive.phase]), &drive.terms);
        }
        for wave in run
            .excitation
            .incident
            .iter()
            .flat_map(|incident| incident.waves())
        {
            let corners = [self.domain().min, self.domain().max];
            let shapes = wave
                .taper
                .iter()
                .flatten()
                .chain(&wave.travel)
                .chain(&wave.electric)
                .copied();
            print
                .reals(shapes.map(coarse))
                .reals(corners.map(|at| coarse(run.delay(wave, at) / run.time_step)))
                .reals([wave.phase]);
        }
    }
}

fn print_terms(print: &mut Fingerprint, terms: &[(Sample, f64)]) {
    for (sample, weight) in terms {
        print
            .words(
                sample
                    .index
                    .into_iter()
                    .chain([sample.component.index()])
                    .map(|n| n as u64),
            )
            .reals([*weight]);
    }
}
