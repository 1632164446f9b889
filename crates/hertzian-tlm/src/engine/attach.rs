//! Sharing out the sources, poles, junctions and meters of a run among the rows.

use std::sync::PoisonError;

use hertzian_core::{Complex64, Signal, Wave};
use hertzian_mesh::{Axis, Component, Face, Point};
use hertzian_model::discrete::{DriveKind, Run};
use hertzian_model::{Medium, Wall};

use super::attachments::{Attachments, JunctionWork, NodeWork, Partial, Poles, Ray, Wired};
use super::timetable::{CHUNK, Lag, Timetable};
use crate::layout::Node;
use crate::network::{Junction, Network, Terminal};

struct Fitter<'a> {
    network: &'a (dyn Network + 'static),
    run: &'a Run,
    timetable: &'a Timetable,
    attachments: Attachments,
    /// The row of each junction, and its place there.
    junctions: Vec<(usize, usize)>,
}

/// The work of each row, and an empty signal for each tap.
pub(super) fn attach(
    network: &(dyn Network + 'static),
    run: &Run,
    timetable: &Timetable,
) -> (Attachments, Vec<Signal>) {
    let rows = network.layout().row_count();
    let mut fitter = Fitter {
        network,
        run,
        timetable,
        attachments: Attachments::default(),
        junctions: Vec::new(),
    };
    fitter.attachments.nodes.resize_with(2 * rows, || None);
    fitter.attachments.junctions.resize_with(rows, || None);
    network
        .junctions(run.time_step())
        .into_iter()
        .for_each(|junction| fitter.wire(junction));
    fitter.drives();
    fitter.matter();
    let signals = fitter.taps();
    fitter.regions();
    (fitter.attachments, signals)
}

/// The longest that an incident wave takes to reach any place of the grid, s.
pub(super) fn longest_delay(network: &dyn Network, run: &Run) -> f64 {
    let bounds = network.discrete().grid().bounds();
    let corner =
        |n: usize| Point::from([0, 1, 2].map(|a| [bounds.min[a], bounds.max[a]][n >> a & 1]));
    waves(run)
        .flat_map(|wave| (0..8).map(move |n| run.delay(wave, corner(n))))
        .fold(0.0, f64::max)
}

/// An upper estimate of the bytes that [`attach`] allocates, apart from the transforms.
pub(super) fn bytes(network: &dyn Network, time_step: f64) -> u64 {
    let (layout, incident) = (network.layout(), network.discrete().excitations().first());
    let rays = incident
        .and_then(|excitation| excitation.incident.as_ref())
        .map_or(0, |i| i.waves().count());
    let cost = |medium: &Medium| {
        16 * medium.poles.len() + usize::from(*medium != Medium::VACUUM) * rays * size_of::<Ray>()
    };
    let costs: Vec<usize> = network.media().iter().map(cost).collect();
    let costly = costs.iter().any(|&cost| cost > 0);
    let nodes = Component::ALL
        .into_iter()
        .filter(|_| costly)
        .flat_map(|component| layout.nodes(component));
    let matter: usize = nodes
        .map(|node| costs[network.medium_index(node) as usize])
        .sum();
    let junctions = network.junctions(time_step).len() * (size_of::<Wired>() + 128 + 24 * rays);
    (matter + junctions + layout.row_count() * (24 + size_of::<NodeWork>())) as u64
}

fn waves(run: &Run) -> impl Iterator<Item = &Wave> {
    run.excitation()
        .incident
        .iter()
        .flat_map(|incident| incident.waves())
}

fn add_term(partials: &mut Vec<Partial>, tap: usize, term: (usize, f64)) {
    match partials.last_mut().filter(|partial| partial.tap == tap) {
        Some(partial) => partial.terms.push(term),
        None => partials.push(Partial {
            tap,
            terms: vec![term],
            samples: vec![0.0; CHUNK],
        }),
    }
}

impl Fitter<'_> {
    /// The work of a node's row, and the node's place in it.
    fn work(&mut self, node: Node, always: bool) -> (&mut NodeWork, usize) {
        let layout = self.network.layout();
        let (row, place) = layout.place(node);
        let watched = self.attachments.nodes[2 * row + layout.half(node.component.field)]
            .get_or_insert_default();
        watched.always |= always;
        (
            watched
                .work
                .get_mut()
                .unwrap_or_else(PoisonError::into_inner),
            place,
        )
    }

    fn row_junctions(&mut self, row: usize) -> &mut JunctionWork {
        self.attachments.junctions[row]
            .get_or_insert_default()
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// The incident waves that have a component at a place `early` steps ahead of the nodes, with its amplitude.
    fn light(&self, component: Component, at: Point, early: f64) -> Vec<(Lag, f64)> {
        let ray = |wave: &Wave| {
            let delay = self.run.delay(wave, at) / self.run.time_step() - early;
            (
                self.timetable.lag(wave.phase, delay),
                wave.amplitude(component, at),
            )
        };
        waves(self.run)
            .map(ray)
            .filter(|ray| ray.1 != 0.0)
            .collect()
    }

    fn wire(&mut self, junction: Junction) {
        let ((component, at, length), row) = (junction.site, junction.row);
        let rays = self
            .light(component, at, 0.5)
            .into_iter()
            .map(|(lag, field)| (lag, field * length))
            .collect();
        let work = self.row_junctions(row);
        let place = work.junctions.len();
        work.readings.extend([0.0; 2]);
        work.junctions.push(Wired {
            waves: vec![[0.0; 2]; junction.branches.len()],
            junction,
            drives: vec![],
            rays,
        });
        self.junctions.push((row, place));
    }

    fn drives(&mut self) {
        for (n, drive) in self.run.excitation().drives.iter().enumerate() {
            for (terminal, amount) in self.network.source(drive) {
                match terminal {
                    Terminal::Node(node) => {
                        let [alpha, _] = self.network.coefficients(node, self.run.time_step());
                        let volts = if drive.kind == DriveKind::Held {
                            amount
                        } else {
                            0.5 * alpha * amount
                        };
                        let (work, place) = self.work(node, true);
                        work.drives.push((place, n, volts));
                    }
                    Terminal::Junction(index) | Terminal::Inflow(index) => {
                        let (row, place) = self.junctions[index];
                        self.row_junctions(row).junctions[place]
                            .drives
                            .push((n, amount));
                    }
                }
            }
        }
    }

    /// Gives poles to dispersive nodes, and the incident wave to all that scatter it.
    fn matter(&mut self) {
        let (network, lit) = (self.network, self.run.excitation().incident.is_some());
        let active = |medium: &Medium| !medium.poles.is_empty() || lit && *medium != Medium::VACUUM;
        let (layout, active): (_, Vec<bool>) = (
            network.layout(),
            network.media().iter().map(active).collect(),
        );
        for row in (0..layout.row_count()).filter(|_| active.contains(&true)) {
            for component in Component::ALL
                .into_iter()
                .filter(|&c| layout.contains(layout.node(c, row, 0)))
            {
                let nodes =
                    (0..layout.length(component)).map(|along| layout.node(component, row, along));
                let nodes: Vec<(Node, u32)> = nodes
                    .map(|node| (node, network.medium_index(node)))
                    .collect();
                let alike = |a: &(Node, u32), b: &(Node, u32)| {
                    a.1 == b.1
                        && (!active[a.1 as usize]
                            || network.termination(a.0) == network.termination(b.0))
                };
                for run in nodes
                    .chunk_by(alike)
                    .filter(|run| active[run[0].1 as usize])
                {
                    let medium = &network.media()[run[0].1 as usize];
                    self.poles(run[0].0, run.len(), medium);
                    run.iter()
                        .filter(|_| lit)
                        .for_each(|&(node, _)| self.rays(node, medium));
                }
            }
        }
    }

    fn poles(&mut self, first: Node, count: usize, medium: &Medium) {
        let load = self.network.load(first, medium, self.run.time_step());
        let [alpha, _] = load.coefficients(self.network.termination(first));
        for branch in load.branches {
            let (work, place) = self.work(first, true);
            let waves = [vec![0.0; count], vec![0.0; count]];
            work.poles.push(Poles {
                place,
                branch,
                gain: alpha * branch.admittance,
                waves,
            });
        }
    }

    /// The current that the incident field drives through what a node has beyond vacuum is a source.
    fn rays(&mut self, node: Node, medium: &Medium) {
        let (network, time_step) = (self.network, self.run.time_step());
        if Face::ALL
            .into_iter()
            .any(|face| network.layout().wall(node, face) == Some(Wall::Pec))
        {
            return;
        }
        let [load, vacuum] =
            [medium, &Medium::VACUUM].map(|medium| network.load(node, medium, time_step));
        let [alpha, _] = load.coefficients(network.termination(node));
        let through = [load.admittance(), 0.5 * (load.stub - vacuum.stub)];
        let gains = if medium.is_perfect() {
            [-1.0, 0.0]
        } else {
            through.map(|y| -0.5 * alpha * y)
        };
        for (lag, field) in self.light(node.component, network.position(node), 0.0) {
            let (work, place) = self.work(node, true);
            work.rays.push(Ray {
                place: place as u32,
                lag,
                volts: field * network.volts(node),
                gains,
            });
        }
    }

    fn taps(&mut self) -> Vec<Signal> {
        let (network, time_step) = (self.network, self.run.time_step());
        let mut signals = Vec::new();
        for (n, tap) in network.discrete().taps().iter().enumerate() {
            let mut start = 0.0;
            for (terminal, weight) in network.meter(tap) {
                match terminal {
                    Terminal::Node(node) => {
                        let (work, place) = self.work(node, true);
                        add_term(&mut work.taps, n, (place, weight));
                    }
                    Terminal::Junction(index) | Terminal::Inflow(index) => {
                        let (row, place) = self.junctions[index];
                        let reading =
                            2 * place + usize::from(matches!(terminal, Terminal::Inflow(_)));
                        add_term(&mut self.row_junctions(row).taps, n, (reading, weight));
                        start = 0.5 * time_step;
                    }
                }
            }
            signals.push(Signal::new(start, time_step, Vec::new()));
        }
        signals
    }

    /// Picks the nodes from which the samples of the regions are interpolated.
    fn regions(&mut self) {
        let (network, discrete) = (self.network, self.network.discrete());
        for (region, component) in discrete
            .regions()
            .iter()
            .flat_map(|r| Component::ALL.map(|c| (r, c)))
        {
            let [xs, ys, zs] = Axis::ALL.map(|axis| {
                let stencils = region
                    .block(component)
                    .range(axis)
                    .flat_map(|n| network.stencil(component, axis, n));
                let mut indices: Vec<usize> = stencils
                    .filter(|term| term.1 != 0.0)
                    .map(|term| term.0)
                    .collect();
                indices.sort_unstable();
                indices.dedup();
                indices
            });
            for (&i, &j) in xs.iter().flat_map(|i| ys.iter().map(move |j| (i, j))) {
                for &k in &zs {
                    let (work, place) = self.work(component.at([i, j, k]), false);
                    work.picks.push(place as u32);
                }
            }
        }
        for (_, mut work) in self.attachments.node_work() {
            work.picks.sort_unstable();
            work.picks.dedup();
            work.picks.shrink_to_fit();
            work.sums =
                vec![Complex64::ZERO; work.picks.len() * discrete.field_frequencies().len()];
        }
    }
}
