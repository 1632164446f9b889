//! The transient study: a stop rule around the stepper, with snapshots and the balance of energy.

mod recorder;

use std::io::{self, Read, Write};

use hertzian_cavity::{Drive, Part, ProbeSignal, Transient};
use hertzian_core::{Course, Criterion, Precision, Progress, Si, StepError, TimeStepper, Watch};

use crate::grid::highest_frequency;
use crate::march::March;
use crate::solver::Job;
use crate::workers::Workers;
use crate::{FitError, Leapfrog, divergence};
use recorder::Recorder;

/// Refuses a study that could only give zeros.
pub(crate) fn check(study: &Transient) -> Result<(), FitError> {
    match study.drives.is_empty() {
        true => Err(FitError::conflict(
            Part::Transient,
            "drives",
            "is empty, so the fields would stay zero",
        )),
        false => Ok(()),
    }
}

/// The study under way.
pub(crate) struct Run<'a> {
    study: &'a Transient,
    recorder: Recorder,
    course: Course,
    precision: Precision,
    workers: Workers,
}

impl<'a> Run<'a> {
    pub fn new(stepper: Leapfrog, study: &'a Transient, job: &Job) -> Result<Run<'a>, StepError> {
        let course = Course::new(
            study.stop,
            &watch(study, stepper.time_step()),
            stepper.time_step(),
        )?;
        let recorder = Recorder::new(stepper, study);
        Ok(Run {
            study,
            recorder,
            course,
            precision: job.precision,
            workers: job.workers.clone(),
        })
    }

    pub fn finish(self, job: &mut Job) {
        let Run {
            study,
            recorder:
                Recorder {
                    stepper,
                    mut record,
                    due,
                },
            course,
            ..
        } = self;
        let outcome = course.finish();
        job.solution.warnings.extend(warnings(
            study,
            &stepper,
            (!outcome.converged).then_some(outcome.decay),
            due.len(),
        ));
        for ((probe, signal), &at) in study
            .probes
            .iter()
            .zip(stepper.signals())
            .zip(&stepper.probe_places)
        {
            let mut seen = ProbeSignal::default();
            (seen.name, seen.unit, seen.at, seen.signal) = (
                probe.name.clone(),
                probe.quantity.unit().into(),
                at,
                signal.clone(),
            );
            record.probes.push(seen);
        }
        record.outflow = [1, 2].map(|n| stepper.powers()[n].clone());
        job.solution.converged &= outcome.converged;
        job.solution.transient = Some(record);
        job.count_steps(stepper.steps(), stepper.time_step());
    }

    /// Fields that have overflowed have spread since, so the steps after the last sound check are taken again.
    fn explain(&self, step: u64) -> StepError {
        let (stepper, sound) = (&self.recorder.stepper, self.course.last_check());
        let (site, size) = divergence::strongest(stepper.grid(), stepper.engine());
        let replay = || {
            let mut again = Leapfrog::new(
                stepper.grid().clone(),
                Some(self.study),
                self.precision,
                &self.workers,
            )
            .ok()?;
            again.advance(sound).ok()?;
            let mut states = (sound..step).map_while(|_| {
                again
                    .advance(1)
                    .ok()
                    .map(|()| divergence::strongest(again.grid(), again.engine()))
            });
            states.find(|state| state.1 > 1e30).map(|state| state.0)
        };
        let site = if size.is_finite() {
            site
        } else {
            replay().unwrap_or(site)
        };
        divergence::explain(stepper.grid(), &self.study.drives, site, step)
    }
}

impl March for Run<'_> {
    fn is_over(&self) -> bool {
        self.course.is_over(self.recorder.steps())
    }

    fn advance(&mut self, at_most: u64) -> Result<Progress, StepError> {
        self.course
            .advance(&mut self.recorder, at_most)
            .map_err(|error| match error {
                StepError::Diverged { step } => self.explain(step),
                other => other,
            })
    }

    fn save(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.recorder.save(out).and_then(|()| self.course.save(out))
    }

    fn load(&mut self, input: &mut dyn Read) -> Result<(), StepError> {
        self.recorder.load(input)?;
        self.course.load(input, self.recorder.signals())
    }
}

/// `decay` is how far the fields had fallen if the run was cut short, and `missed` the snapshots not taken.
fn warnings(
    study: &Transient,
    stepper: &Leapfrog,
    decay: Option<f64>,
    missed: usize,
) -> Vec<String> {
    let highest = study
        .drives
        .iter()
        .filter_map(highest_frequency)
        .reduce(f64::max);
    let (ended, next) = (
        Si(stepper.time(), "s"),
        stepper.time() + stepper.time_step(),
    );
    let driving = study
        .drives
        .iter()
        .any(|drive| drive.finish().is_some_and(|finish| finish > next));
    let warnings = [
        highest.and_then(|frequency| stepper.grid().resolution_warning("the drive", frequency)),
        decay.map(|decay| {
            format!(
                "the run reached its limit at {ended}, with the fields at {decay:.1e} of their peak"
            )
        }),
        (missed > 0).then(|| format!("the run ended at {ended}, before {missed} of its snapshots")),
        driving.then(|| format!("the run ended at {ended}, while a pulse was still being driven")),
    ];
    warnings.into_iter().flatten().collect()
}

fn watch(study: &Transient, time_step: f64) -> Watch {
    let mut watch = Watch::default();
    let settled = |drive: &Drive| drive.finish().unwrap_or(drive.waveform.duration());
    watch.sources_end = study.drives.iter().map(settled).fold(0.0, f64::max);
    let endless = study
        .drives
        .iter()
        .filter(|drive| drive.finish().is_none() && study.stop.criterion != Criterion::Never);
    let lowest = endless
        .filter_map(|drive| drive.waveform.frequency())
        .reduce(f64::min);
    watch.period = lowest.map(|frequency| whole_period(1.0 / (frequency * time_step)));
    watch
}

/// The steps in the few periods that come nearest to a whole number of them, so that steady fields repeat.
fn whole_period(steps: f64) -> u64 {
    let miss = |periods: &u32| {
        (f64::from(*periods) * steps)
            .fract()
            .min(1.0 - (f64::from(*periods) * steps).fract())
    };
    let close = (1..=64).find(|periods| miss(periods) < 1e-5 * steps);
    let periods = close
        .or((1..=64).min_by(|a, b| miss(a).total_cmp(&miss(b))))
        .unwrap_or(1);
    (f64::from(periods) * steps).round() as u64
}
