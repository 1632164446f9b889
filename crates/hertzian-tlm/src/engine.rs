//! The stepping of either network, in either precision.
//!
//! After n steps the state is the waves that reach the nodes at the time nΔt. A step scatters them, records
//! the voltages of that instant, and sends the reflected waves on their way.

mod attach;
mod attachments;
mod blueprint;
mod kernel;
mod state;
mod sweep;
mod timetable;

use std::sync::Arc;

use hertzian_core::{Complex64, MemoryError, Signal};
use hertzian_kernel::pulp::Arch;
use hertzian_kernel::{Buffer, Extent, Real, Schedule};
use hertzian_mesh::Component;
use hertzian_model::discrete::{RegionValues, Run};

use crate::layout::Node;
use crate::network::Network;
use attachments::{Attachments, NodeWork, Partial};
use blueprint::Blueprint;
use timetable::{CHUNK, Timetable};

/// How the work is spread over the processor. None of it changes the result beyond rounding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub arch: Arch,
    pub threads: usize,
    /// The width and depth of tiles, for tests.
    pub tile: Option<[usize; 2]>,
}

/// A network that is ready to be run, whatever its precision.
pub(crate) trait Design {
    /// An estimate of the memory that a solve takes, in bytes.
    fn bytes(&self) -> u64;

    fn start(&self, run: &Run) -> Result<Box<dyn Machine>, MemoryError>;
}

/// The waves of one run, whatever their precision.
pub(crate) trait Machine: Send + Sync {
    fn network(&self) -> &(dyn Network + 'static);
    fn time_step(&self) -> f64;
    fn steps(&self) -> u64;
    fn advance(&mut self, steps: u64);
    fn signals(&self) -> &[Signal];
    fn voltage(&self, node: Node) -> f64;
    /// The wave that is arriving on one of a node's lines, as a voltage at the line's electric end.
    fn incident(&self, node: Node, line: usize) -> f64;
    /// Changes the voltage of one node and of no other, unless it is held: then the answer is `false`.
    fn raise(&mut self, node: Node, volts: f64) -> bool;
    fn energy(&self) -> f64;
    fn mean_fields(&self) -> [f64; 2];
    fn start_transforms(&mut self, stride: u64);
    fn transforms(&self) -> Vec<RegionValues>;
    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8]));
    fn resume_at(&mut self, steps: u64, signals: Vec<Signal>);
}

struct Prepared<T> {
    network: Arc<dyn Network>,
    blueprint: Arc<Blueprint<T>>,
    time_step: f64,
    tuning: Tuning,
}

struct Engine<T> {
    network: Arc<dyn Network>,
    blueprint: Arc<Blueprint<T>>,
    schedule: Schedule,
    arch: Arch,
    waves: Buffer<T>,
    stubs: Buffer<T>,
    attachments: Attachments,
    /// Between sweeps, its first step is the coming one.
    timetable: Timetable,
    signals: Vec<Signal>,
    time_step: f64,
    steps: u64,
}

pub(crate) fn design<T: Real>(
    network: Arc<dyn Network>,
    time_step: f64,
    tuning: Tuning,
) -> Box<dyn Design> {
    let blueprint = Arc::new(Blueprint::<T>::new(&*network, time_step));
    Box::new(Prepared {
        network,
        blueprint,
        time_step,
        tuning,
    })
}

impl<T: Real> Design for Prepared<T> {
    fn bytes(&self) -> u64 {
        let discrete = self.network.discrete();
        let samples: u64 = discrete
            .regions()
            .iter()
            .map(|region| region.sample_count())
            .sum();
        // Condensed nodes are transformed on both sides of a plane of samples.
        let sums = 2 * samples * (4 + 16 * discrete.field_frequencies().len() as u64);
        self.blueprint.bytes()
            + attach::bytes(&*self.network, self.time_step)
            + sums
            + discrete.result_bytes()
    }

    fn start(&self, run: &Run) -> Result<Box<dyn Machine>, MemoryError> {
        let (network, blueprint) = (self.network.clone(), self.blueprint.clone());
        let buffer =
            |len: usize| Buffer::zeroed(len).map_err(|_| MemoryError::failed(blueprint.bytes()));
        let (waves, stubs) = (
            buffer(blueprint.layout.len())?,
            buffer(blueprint.stub_count)?,
        );
        let delay = attach::longest_delay(&*network, run);
        let mut timetable = Timetable::new(run, network.discrete().field_frequencies(), delay);
        timetable.fill(0, 1);
        let (attachments, signals) = attach::attach(&*network, run, &timetable);
        let (schedule, arch, time_step) = (self.schedule(), self.tuning.arch, self.time_step);
        let mut engine = Engine {
            network,
            blueprint,
            schedule,
            arch,
            waves,
            stubs,
            attachments,
            timetable,
            signals,
            time_step,
            steps: 0,
        };
        for &(sample, value) in self.network.discrete().initial_values() {
            for (node, share) in self.network.footprint(sample) {
                engine.raise(node, value * share * self.network.volts(node));
            }
        }
        Ok(Box::new(engine))
    }
}

impl<T: Real> Prepared<T> {
    fn schedule(&self) -> Schedule {
        let Blueprint {
            layout, stub_count, ..
        } = &*self.blueprint;
        let extents = [0, 1].map(|n| {
            let rows = layout.rows()[n];
            if layout.boundary.is_periodic(layout.axes[n]) {
                Extent::periodic(rows)
            } else {
                Extent::open(rows)
            }
        });
        let row_bytes = (layout.len() + stub_count) / layout.row_count() * size_of::<T>();
        let schedule = Schedule::new(extents, row_bytes, self.tuning.threads);
        self.tuning
            .tile
            .map_or(schedule, |[width, depth]| schedule.with_tile(width, depth))
    }
}

impl<T: Real> Engine<T> {
    /// Appends to each signal the sum of its parts over the last sweep.
    fn gather(&mut self, steps: usize) {
        self.signals
            .iter_mut()
            .for_each(|signal| signal.values.resize(signal.values.len() + steps, 0.0));
        let mut add = |partials: &[Partial]| {
            for partial in partials {
                let values = &mut self.signals[partial.tap].values;
                let fresh = values.len() - steps;
                values[fresh..]
                    .iter_mut()
                    .zip(&partial.samples)
                    .for_each(|(sum, part)| *sum += part);
            }
        };
        self.attachments
            .node_work()
            .for_each(|(_, work)| add(&work.taps));
        self.attachments
            .junction_work()
            .for_each(|work| add(&work.taps));
    }

    /// Adds a multiple of a node's transform at each frequency to the last of the values for that frequency.
    fn add_transform(&self, node: Node, weight: f64, values: &mut [Vec<Complex64>]) {
        let layout = &self.blueprint.layout;
        let (row, place) = layout.place(node);
        let Some(work) = self
            .attachments
            .watching(row, layout.half(node.component.field), true)
        else {
            return;
        };
        let NodeWork { picks, sums, .. } = &*attachments::lock(work);
        let Ok(pick) = picks.binary_search(&(place as u32)) else {
            return;
        };
        let lasts = values.iter_mut().filter_map(|values| values.last_mut());
        lasts
            .zip(sums[pick..].iter().step_by(picks.len()))
            .for_each(|(last, sum)| *last += sum * weight);
    }
}

impl<T: Real> Machine for Engine<T> {
    fn network(&self) -> &(dyn Network + 'static) {
        &*self.network
    }

    fn time_step(&self) -> f64 {
        self.time_step
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn advance(&mut self, steps: u64) {
        let end = self.steps.saturating_add(steps);
        while self.steps < end {
            let chunk = (end - self.steps).min(CHUNK as u64);
            self.timetable.fill(self.steps, chunk as usize);
            let (tiles, buffers) = (
                (&self.schedule, self.arch),
                [&mut *self.waves, &mut *self.stubs],
            );
            sweep::run(
                tiles,
                &self.blueprint,
                &self.attachments,
                &self.timetable,
                buffers,
            );
            self.gather(chunk as usize);
            self.steps += chunk;
        }
        self.timetable.fill(self.steps, 1);
    }

    fn signals(&self) -> &[Signal] {
        &self.signals
    }

    fn voltage(&self, node: Node) -> f64 {
        self.free_voltage(node) + self.injection(node)
    }

    fn incident(&self, node: Node, line: usize) -> f64 {
        self.waves[self.slot(node, line)].wide()
    }

    fn raise(&mut self, node: Node, volts: f64) -> bool {
        self.raise_alone(node, volts)
    }

    fn energy(&self) -> f64 {
        self.stored_energy()
    }

    fn mean_fields(&self) -> [f64; 2] {
        self.mean_magnitudes()
    }

    fn start_transforms(&mut self, stride: u64) {
        self.timetable.stride = Some(stride.max(1));
        self.attachments
            .node_work()
            .for_each(|(_, mut work)| work.sums.fill(Complex64::ZERO));
    }

    fn transforms(&self) -> Vec<RegionValues> {
        let discrete = self.network.discrete();
        let interval = self.timetable.stride.unwrap_or(1) as f64 * self.time_step;
        let phasors = |component: Component, block: hertzian_mesh::Block| {
            let empty = |_| Vec::with_capacity(block.len());
            let mut values: Vec<Vec<Complex64>> =
                discrete.field_frequencies().iter().map(empty).collect();
            for index in block.indices() {
                values
                    .iter_mut()
                    .for_each(|values| values.push(Complex64::ZERO));
                for (node, weight) in self.network.interpolation(component.at(index)) {
                    self.add_transform(node, weight * interval, &mut values);
                }
            }
            values
        };
        discrete
            .regions()
            .iter()
            .map(|region| Component::ALL.map(|c| phasors(c, region.block(c))))
            .collect()
    }

    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8])) {
        self.visit_waves(visit);
        self.attachments.visit_state(visit);
    }

    fn resume_at(&mut self, steps: u64, signals: Vec<Signal>) {
        // Saved waves are in the slots of this stepper's own parity, which the saved run's may not be.
        if (steps ^ self.steps) & 1 == 1 {
            self.blueprint.layout.exchange_slots(&mut self.waves);
        }
        self.steps = steps;
        self.signals
            .iter_mut()
            .zip(signals)
            .for_each(|(own, saved)| *own = saved);
        self.timetable.fill(steps, 1);
    }
}
