//! One run, from its first step to its phasors.

use std::f64::consts::TAU;
use std::io::{self, Read, Write};
use std::time::Instant;

use hertzian_core::checkpoint::{CheckpointError, Stored, load_stepper, save_stepper};
use hertzian_core::constants::C0;
use hertzian_core::team::Team;
use hertzian_core::{
    Course, Outcome, Progress, Signal, StepError, StopRule, TimeStepper, Watch, Waveform,
};
use num_complex::Complex64;
use rayon::prelude::*;

use super::joint::Joint;
use super::{Recorder, Run};
use crate::discrete::{Discretization, Readings, warnings};
use crate::monitors::film::Reel;
use crate::ports::taps::Class;

/// The most frequencies that a stop rule watches.
const WATCHED: usize = 200;

/// The periods for which a model that asks for nothing but resonances rings by default.
const RINGS: f64 = 100.0;

/// A run in progress.
pub(super) struct Pass<'a, R> {
    discrete: &'a Discretization,
    run: &'a Run,
    stepper: Joint<'a, R>,
    pub course: Course,
    reels: Vec<Reel>,
    /// The time spent setting up, and solving.
    pub seconds: [f64; 2],
}

/// A finished run. Regions and reels hold this rank's samples.
#[derive(Default)]
pub(super) struct Record {
    pub readings: Readings,
    pub outcome: Outcome,
    pub steps: u64,
    pub reels: Vec<Reel>,
    pub seconds: [f64; 2],
}

hertzian_core::stored_fields!(Record {
    readings,
    outcome,
    steps,
    reels,
    seconds
});

impl<'a, R: Recorder> Pass<'a, R> {
    /// The start of the `number`th of `runs`. `partners` hold the rest of the grid.
    pub fn new(
        discrete: &'a Discretization,
        runs: &'a [Run],
        number: usize,
        mut stepper: R,
        partners: &'a dyn Team,
    ) -> Result<Self, StepError> {
        let run = &runs[number];
        if run.period().is_none() {
            stepper.start_transforms(discrete.stride(run.time_step));
        }
        let course = Course::new(discrete.stop_rule(run), &discrete.watch(run), run.time_step)?;
        let reels = vec![Reel::new(); discrete.films.len()];
        Ok(Pass {
            discrete,
            run,
            stepper: Joint::new(stepper, partners),
            course,
            reels,
            seconds: [0.0; 2],
        })
    }

    pub fn steps(&self) -> u64 {
        self.stepper.steps()
    }

    pub fn is_over(&self) -> bool {
        self.course.is_over(self.steps())
    }

    pub fn into_stepper(self) -> Joint<'a, R> {
        self.stepper
    }

    /// Advances to the next check or snapshot, but by no more than `at_most` steps.
    pub fn advance(&mut self, at_most: u64) -> Result<Progress, StepError> {
        let (start, films, time_step) = (Instant::now(), &self.discrete.films, self.run.time_step);
        let frames = films
            .iter()
            .zip(&self.reels)
            .filter_map(|(film, reel)| film.step(reel.len(), time_step));
        let at_most = frames
            .map(|step| step.saturating_sub(self.steps()))
            .fold(at_most, u64::min);
        let progress = self.course.advance(&mut self.stepper, at_most)?;
        for (film, reel) in films.iter().zip(&mut self.reels) {
            if film
                .step(reel.len(), time_step)
                .is_some_and(|step| step <= progress.steps)
            {
                reel.push(film.shoot(&self.stepper.own)?);
            }
        }
        self.seconds[1] += start.elapsed().as_secs_f64();
        Ok(progress)
    }

    pub fn save(&mut self, out: &mut dyn Write) -> io::Result<()> {
        save_stepper(&mut self.stepper, out)?;
        self.course.save(out)?;
        self.reels.write(out)?;
        self.seconds.write(out)
    }

    pub fn load(&mut self, input: &mut dyn Read) -> Result<(), StepError> {
        load_stepper(&mut self.stepper, input)?;
        self.course.load(input, self.stepper.signals())?;
        (self.reels, self.seconds) = Stored::read(input).map_err(CheckpointError::from)?;
        Ok(())
    }

    /// Under a sinusoid, takes the one period that is transformed. Then turns the transforms into phasors.
    pub fn finish(self) -> Result<Record, StepError> {
        let Pass {
            discrete,
            run,
            mut stepper,
            course,
            reels,
            mut seconds,
        } = self;
        let (start, mut window) = (Instant::now(), 0..stepper.steps() as usize);
        if let Some(period) = run.period() {
            stepper.own.start_transforms(1);
            stepper.advance(period)?;
            window = window.end..stepper.steps() as usize;
        }
        let (steps, mut signals, averaging) = (
            stepper.steps(),
            stepper.signals().to_vec(),
            stepper.own.averaging(),
        );
        let [sweep, fields] = [&discrete.frequencies, &discrete.field_frequencies]
            .map(|all| normalization(run, all, steps));
        let mut regions = stepper.own.into_transforms();
        for (values, factor) in regions
            .iter_mut()
            .flatten()
            .flat_map(|values| values.iter_mut().zip(&fields))
        {
            values.iter_mut().for_each(|value| *value *= factor);
        }
        let witnesses = discrete.taps.range(Class::Witness);
        let transform = |(n, signal): (usize, &Signal)| {
            let window = if witnesses.contains(&n) {
                0..0
            } else {
                window.clone()
            };
            let phasor = |(&hertz, factor): (&f64, &Complex64)| {
                signal.partial_transform(hertz, window.clone()) * factor
            };
            discrete
                .frequencies
                .par_iter()
                .zip(&sweep)
                .with_min_len(16)
                .map(phasor)
                .collect()
        };
        let taps = signals.iter().enumerate().map(transform).collect();
        signals.truncate(witnesses.start);
        discrete.add_incident_signals(run, &mut signals);
        seconds[1] += start.elapsed().as_secs_f64();
        Ok(Record {
            readings: Readings {
                taps,
                regions,
                signals,
                averaging,
            },
            outcome: course.finish(),
            steps,
            reels,
            seconds,
        })
    }
}

impl Discretization {
    /// The model's rule. But resonances alone need nothing to settle, and may never decay.
    fn stop_rule(&self, run: &Run) -> StopRule {
        let ringing = self
            .model
            .resonances
            .filter(|_| self.frequencies.is_empty() && self.model.stop == StopRule::default());
        ringing.map_or(self.model.stop, |[low, _]| {
            StopRule::time(run.sources_end + RINGS / low)
        })
    }

    fn watch(&self, run: &Run) -> Watch {
        let mut watch = Watch::default();
        (watch.sources_end, watch.period) = (run.sources_end, run.period());
        watch.round_trip = (!self.model.mesh.has_first_rules()).then(|| self.round_trip());
        let thinned = |all: &[f64]| -> Vec<f64> {
            let driven = self.waveform().map_or_else(
                || all.to_vec(),
                |waveform| warnings::split_by_energy(waveform, all).0,
            );
            driven
                .iter()
                .copied()
                .step_by(driven.len().div_ceil(WATCHED).max(1))
                .collect()
        };
        let (sweep, fields) = (thinned(&self.frequencies), thinned(&self.field_frequencies));
        let classes = [
            Class::Voltage,
            Class::Current,
            Class::Electric,
            Class::Magnetic,
            Class::Work,
        ];
        let groups = classes
            .map(|class| (self.taps.range(class), sweep.clone()))
            .into_iter()
            .chain([(self.taps.range(Class::Witness), fields)]);
        watch.groups = groups
            .filter(|(taps, frequencies)| !taps.is_empty() && !frequencies.is_empty())
            .collect();
        watch
    }

    /// The time that the slowest wave takes along the domain's diagonal and back.
    fn round_trip(&self) -> f64 {
        2.0 * self.model.largest_index() * self.domain().size().norm() / C0
    }

    /// The steps between the terms of a transform that keep the pulse's band from folding onto its frequencies.
    fn stride(&self, time_step: f64) -> u64 {
        let band = self
            .waveform()
            .and_then(Waveform::bandwidth)
            .filter(|_| !self.model.is_nonlinear());
        let highest = self.field_frequencies.last().copied().unwrap_or(0.0);
        band.map_or(1, |band| {
            ((1.0 / (time_step * (band.max(2.0 * highest) + highest))) as u64).max(1)
        })
    }

    fn add_incident_signals(&self, run: &Run, signals: &mut [Signal]) {
        for (tap, signal) in self.taps.all().iter().zip(signals) {
            let sites = tap.terms.iter().filter_map(|&(sample, weight)| {
                Some((sample, weight, self.grid().site(sample)?.position))
            });
            for (sample, weight, at) in sites {
                for wave in run
                    .excitation
                    .incident
                    .iter()
                    .flat_map(|incident| incident.waves())
                {
                    let (amplitude, delay) = (
                        weight * wave.amplitude(sample.component, at),
                        run.delay(wave, at),
                    );
                    for n in 0..signal.values.len() {
                        signal.values[n] +=
                            amplitude * run.value(signal.time(n), delay, wave.phase);
                    }
                }
            }
        }
    }
}

/// What turns the transforms of a run into the phasors of sources with their stated amplitudes: (3.77).
fn normalization(run: &Run, frequencies: &[f64], steps: u64) -> Vec<Complex64> {
    let Some(waveform) = &run.waveform else {
        return vec![Complex64::ONE; frequencies.len()];
    };
    let lead = |frequency: f64| Complex64::cis(TAU * frequency * run.lead);
    if let Some(base) = waveform.frequency() {
        return frequencies
            .iter()
            .map(|&frequency| lead(frequency) * 2.0 * base)
            .collect();
    }
    let count = ((waveform.duration() / run.time_step) as u64).min(steps.saturating_mul(16)) + 2;
    let pulse = waveform.sample(run.time_step, count as usize);
    let floor =
        1e-14 * run.time_step * pulse.values.iter().map(|value| value.abs()).sum::<f64>() + 1e-150;
    let factor = |&frequency: &f64| {
        let spectrum = pulse.transform(frequency);
        lead(frequency)
            / if spectrum.norm() > floor {
                spectrum
            } else {
                floor.into()
            }
    };
    frequencies.par_iter().map(factor).collect()
}
