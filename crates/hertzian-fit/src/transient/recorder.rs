//! The snapshots and the energies of a transient, taken on its way.

use std::io::{self, Read, Write};

use hertzian_cavity::{Component, EnergySample, FieldMap, Snapshot, Transient, TransientRecord};
use hertzian_core::checkpoint::{CheckpointError, Stored, load_stepper, save_stepper};
use hertzian_core::{Signal, StepError, TimeStepper};

use crate::{Leapfrog, Site};

const COMPONENTS: [Component; 3] = [Component::Ez, Component::Er, Component::Hphi];

/// A stepper that takes snapshots on its way, and notes the energies wherever it stops.
pub(super) struct Recorder {
    pub stepper: Leapfrog,
    pub record: TransientRecord,
    /// The steps of the snapshots still to take, the next last.
    pub due: Vec<u64>,
}

impl Recorder {
    pub fn new(stepper: Leapfrog, study: &Transient) -> Recorder {
        let mut due: Vec<u64> = study
            .snapshots
            .iter()
            .map(|time| (time / stepper.time_step()).round() as u64)
            .collect();
        due.sort_by(|a, b| b.cmp(a));
        let mut record = TransientRecord::default();
        record.energy.push(EnergySample::default());
        Recorder {
            stepper,
            record,
            due,
        }
    }

    pub fn save(&mut self, out: &mut dyn Write) -> io::Result<()> {
        save_stepper(&mut self.stepper, out)?;
        self.stepper
            .powers()
            .iter()
            .try_for_each(|power| power.write(out))?;
        let energies = self
            .record
            .energy
            .iter()
            .map(|at| ([at.time, at.supplied, at.stored], at.outflow));
        energies.collect::<Vec<_>>().write(out)?;
        (self.record.snapshots.len() as u64).write(out)?;
        self.record
            .snapshots
            .iter()
            .try_for_each(|Snapshot { time, field, .. }| {
                let [nz, nr] = field.cells();
                let cell = |n: usize| {
                    COMPONENTS
                        .map(|component| field.get(component, n / nr, n % nr).unwrap_or(0.0) as f32)
                };
                (*time, (0..nz * nr).map(cell).collect::<Vec<[f32; 3]>>()).write(out)
            })
    }

    pub fn load(&mut self, input: &mut dyn Read) -> Result<(), CheckpointError> {
        load_stepper(&mut self.stepper, input)?;
        self.stepper
            .powers_mut()
            .iter_mut()
            .try_for_each(|power| Signal::read(input).map(|read| *power = read))?;
        let sample = |([time, supplied, stored], outflow): ([f64; 3], [f64; 2])| {
            let mut sample = EnergySample::default();
            (sample.time, sample.supplied, sample.stored, sample.outflow) =
                (time, supplied, stored, outflow);
            sample
        };
        self.record.energy = Vec::read(input)?.into_iter().map(sample).collect();
        let cells = [
            self.stepper.grid().interior().len(),
            self.stepper.grid().nr(),
        ];
        for _ in 0..u64::read(input)? {
            let (time, values) = <(f64, Vec<[f32; 3]>)>::read(input)?;
            if self.due.pop().is_none() || values.len() != cells[0] * cells[1] {
                return Err(CheckpointError::Foreign("model"));
            }
            self.keep(
                time,
                FieldMap::from_fn(cells, |z, r| values[z * cells[1] + r].map(f64::from)),
            );
        }
        Ok(())
    }

    fn keep(&mut self, time: f64, field: FieldMap) {
        let mut snapshot = Snapshot::default();
        (snapshot.time, snapshot.field) = (time, field);
        self.record.snapshots.push(snapshot);
    }
}

impl TimeStepper for Recorder {
    type Location = Site;

    fn advance(&mut self, steps: u64) -> Result<(), StepError> {
        let (first, last) = (self.steps(), self.steps() + steps);
        while let Some(step) = self.due.pop_if(|step| *step <= last) {
            self.stepper.advance(step - self.steps())?;
            self.keep(self.time(), self.stepper.snapshot());
        }
        self.stepper.advance(last - self.steps())?;
        let work = |n: usize| {
            self.stepper.powers()[n].values[first as usize..]
                .iter()
                .sum::<f64>()
                * self.time_step()
        };
        let mut sample = self.record.energy.last().copied().unwrap_or_default();
        (sample.time, sample.stored, sample.supplied) =
            (self.time(), self.energy(), sample.supplied + work(0));
        sample.outflow = [0, 1].map(|side| sample.outflow[side] + work(1 + side));
        self.record.energy.push(sample);
        Ok(())
    }

    fn time_step(&self) -> f64 {
        self.stepper.time_step()
    }

    fn steps(&self) -> u64 {
        self.stepper.steps()
    }

    fn energy(&self) -> f64 {
        self.stepper.energy()
    }

    fn mean_fields(&self) -> [f64; 2] {
        self.stepper.mean_fields()
    }

    fn field(&self, site: Site) -> Result<f64, StepError> {
        self.stepper.field(site)
    }

    fn set_field(&mut self, site: Site, value: f64) -> Result<(), StepError> {
        self.stepper.set_field(site, value)
    }

    fn signals(&self) -> &[Signal] {
        self.stepper.signals()
    }
}
