//! The transient study: a stop rule around the stepper, with snapshots and the balance of energy.

use hertzian_cavity::{Drive, EnergySample, Part, ProbeSignal, Snapshot, Transient, TransientRecord};
use hertzian_core::{Criterion, Si, Signal, StepError, TimeStepper, Watch};

use crate::grid::highest_frequency;
use crate::solver::Job;
use crate::{FitError, Leapfrog, Site};

/// Refuses a study that could only give zeros.
pub(crate) fn check(study: &Transient) -> Result<(), FitError> {
    match study.drives.is_empty() {
        true => Err(FitError::conflict(Part::Transient, "drives", "is empty, so the fields would stay zero")),
        false => Ok(()),
    }
}

pub(crate) fn run(stepper: Leapfrog, study: &Transient, job: &mut Job) -> Result<(), FitError> {
    let time_step = stepper.time_step();
    let mut recorder = Recorder::new(stepper, study);
    let outcome = study.stop.run(&mut recorder, &watch(study, time_step, job), job.observer)?;
    let Recorder { stepper, mut record, due } = recorder;
    let warnings = &mut job.solution.warnings;
    let highest = study.drives.iter().filter_map(highest_frequency).reduce(f64::max);
    warnings.extend(highest.and_then(|frequency| stepper.grid().resolution_warning("the drive", frequency)));
    let ended = Si(stepper.time(), "s");
    if !outcome.converged {
        warnings.push(format!(
            "the run reached its limit at {ended}, with the fields at {:.1e} of their peak",
            outcome.decay
        ));
    }
    if !due.is_empty() {
        warnings.push(format!("the run ended at {ended}, before {} of its snapshots", due.len()));
    }
    if study
        .drives
        .iter()
        .any(|drive| drive.finish().is_some_and(|finish| finish > stepper.time() + time_step))
    {
        warnings.push(format!("the run ended at {ended}, while a pulse was still being driven"));
    }
    for ((probe, signal), &at) in study.probes.iter().zip(stepper.signals()).zip(&stepper.probe_places) {
        let mut seen = ProbeSignal::default();
        (seen.name, seen.unit, seen.at, seen.signal) =
            (probe.name.clone(), probe.quantity.unit().into(), at, signal.clone());
        record.probes.push(seen);
    }
    record.outflow = [1, 2].map(|n| stepper.powers()[n].clone());
    job.solution.converged &= outcome.converged;
    job.solution.transient = Some(record);
    job.count_steps(stepper.steps(), time_step);
    Ok(())
}

fn watch(study: &Transient, time_step: f64, job: &Job) -> Watch {
    let mut watch = Watch::default();
    (watch.run, watch.runs) = (job.progress.run, job.progress.runs);
    let settled = |drive: &Drive| drive.finish().unwrap_or(drive.waveform.duration());
    watch.sources_end = study.drives.iter().map(settled).fold(0.0, f64::max);
    let endless = study
        .drives
        .iter()
        .filter(|drive| drive.finish().is_none() && study.stop.criterion != Criterion::Never);
    let lowest = endless.filter_map(|drive| drive.waveform.frequency()).reduce(f64::min);
    watch.period = lowest.map(|frequency| whole_period(1.0 / (frequency * time_step)));
    watch
}

/// The steps in the few periods that come nearest to a whole number of them, so that steady fields repeat.
fn whole_period(steps: f64) -> u64 {
    let miss = |periods: &u32| {
        (f64::from(*periods) * steps).fract().min(1.0 - (f64::from(*periods) * steps).fract())
    };
    let close = (1..=64).find(|periods| miss(periods) < 1e-5 * steps);
    let periods = close.or((1..=64).min_by(|a, b| miss(a).total_cmp(&miss(b)))).unwrap_or(1);
    (f64::from(periods) * steps).round() as u64
}

/// A stepper that takes snapshots on its way, and notes the energies wherever it stops.
struct Recorder {
    stepper: Leapfrog,
    record: TransientRecord,
    /// The steps of the snapshots still to take, the next last.
    due: Vec<u64>,
}

impl Recorder {
    fn new(stepper: Leapfrog, study: &Transient) -> Recorder {
        let mut due: Vec<u64> =
            study.snapshots.iter().map(|time| (time / stepper.time_step()).round() as u64).collect();
        due.sort_by(|a, b| b.cmp(a));
        let mut record = TransientRecord::default();
        record.energy.push(EnergySample::default());
        Recorder { stepper, record, due }
    }
}

impl TimeStepper for Recorder {
    type Location = Site;

    fn advance(&mut self, steps: u64) -> Result<(), StepError> {
        let (first, last) = (self.steps(), self.steps() + steps);
        while let Some(step) = self.due.pop_if(|step| *step <= last) {
            self.stepper.advance(step - self.steps())?;
            let mut snapshot = Snapshot::default();
            (snapshot.time, snapshot.field) = (self.time(), self.stepper.snapshot());
            self.record.snapshots.push(snapshot);
        }
        self.stepper.advance(last - self.steps())?;
        let work = |n: usize| {
            self.stepper.powers()[n].values[first as usize..].iter().sum::<f64>() * self.time_step()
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
