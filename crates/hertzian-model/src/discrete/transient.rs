//! A whole job in the time domain, for any stepper: runs, stop rule, transforms and normalisation.

use std::f64::consts::TAU;
use std::time::Instant;

use hertzian_core::{
    Criterion, Observer, Outcome, Signal, Solution, StepError, TimeStepper, Watch, Wave, Waveform,
};
use hertzian_mesh::{Block, Point};
use num_complex::Complex64;
use rayon::prelude::*;

use super::taps::Class;
use super::{Discretization, Excitation, Readings, RegionValues, warnings};
use crate::ModelError;

/// The most frequencies that a stop rule watches.
const WATCHED: usize = 200;

/// A stepper that records for [`Discretization::solve_in_time`].
///
/// Its [signals](TimeStepper::signals) are the [taps](Discretization::taps), in order, one sample a step.
pub trait Recorder: TimeStepper {
    /// Starts the running Fourier transforms of the regions. They need be summed only every `stride` steps.
    fn start_transforms(&mut self, stride: u64);

    /// The time over which the method averages the voltage across a resistor, s. For leapfrog, one step.
    fn averaging(&self) -> f64 {
        self.time_step()
    }

    /// Ends the run. For each region, ∫ x(t) exp(−jωt) dt since the transforms were started.
    fn into_transforms(self) -> Vec<RegionValues>;
}

/// One time-domain run of an excitation: what its sources do at any time.
#[derive(Clone, Debug)]
pub struct Run {
    excitation: Excitation,
    time_step: f64,
    waveform: Option<Waveform>,
    /// How long an incident wave takes from its first corner of the domain to its phase reference.
    lead: f64,
    /// The time by which the last source has finished or reached its full amplitude.
    sources_end: f64,
    /// A pulse has no phase. Sources that have one are solved in two runs, and this is the second.
    quadrature: bool,
}

impl Run {
    /// The sources.
    pub fn excitation(&self) -> &Excitation {
        &self.excitation
    }

    /// The step, s.
    pub fn time_step(&self) -> f64 {
        self.time_step
    }

    /// The factor on the amplitudes of a source with the given delay and phase, at a time.
    pub fn value(&self, time: f64, delay: f64, phase: f64) -> f64 {
        match &self.waveform {
            Some(waveform) if waveform.frequency().is_some() => waveform.shifted(time - delay, phase),
            Some(waveform) => {
                waveform.value(time - delay) * if self.quadrature { phase.sin() } else { phase.cos() }
            }
            None => 0.0,
        }
    }

    /// The delay of an incident wave at a point. It is not negative anywhere in the domain.
    pub fn delay(&self, wave: &Wave, point: Point) -> f64 {
        self.lead + wave.delay(point)
    }

    fn period(&self) -> Option<u64> {
        self.waveform
            .as_ref()?
            .frequency()
            .map(|frequency| (1.0 / (frequency * self.time_step)).round() as u64)
    }
}

/// The outcome of one run, with the time it took to set up and to solve.
struct Pass {
    readings: Readings,
    outcome: Outcome,
    steps: u64,
    seconds: [f64; 2],
}

impl Discretization {
    /// The run of an excitation with a given step, for a loop that the caller owns.
    pub fn run(&self, excitation: &Excitation, time_step: f64) -> Run {
        let domain = self.lattice.domain;
        let corners = || {
            Block::whole([2; 3])
                .indices()
                .map(|end| Point::from([0, 1, 2].map(|a| [domain.min[a], domain.max[a]][end[a]])))
        };
        let waves = excitation.incident.iter().flat_map(|incident| incident.waves());
        let delays: Vec<f64> = waves.flat_map(|wave| corners().map(|corner| wave.delay(corner))).collect();
        let lead = delays.iter().map(|delay| -delay).reduce(f64::max).unwrap_or(0.0);
        let last = delays
            .iter()
            .map(|delay| lead + delay)
            .chain(excitation.drives.iter().map(|drive| drive.delay))
            .fold(0.0, f64::max);
        let sources_end = self.waveform.as_ref().map_or(0.0, |waveform| last + waveform.duration());
        Run {
            excitation: excitation.clone(),
            time_step,
            waveform: self.waveform.clone(),
            lead,
            sources_end,
            quadrature: false,
        }
    }

    /// Solves every excitation with steppers that `build` makes, and assembles the solution.
    ///
    /// # Errors
    /// The model has no source, `build` fails, a run diverges, or the observer cancels.
    pub fn solve_in_time<R: Recorder, E: From<ModelError> + From<StepError>>(
        &self,
        solver: &str,
        time_step: f64,
        observer: &mut dyn Observer,
        mut build: impl FnMut(&Run) -> Result<R, E>,
    ) -> Result<Solution, E> {
        self.require_source()?;
        let mut runs: Vec<Run> =
            self.excitations().iter().map(|excitation| self.run(excitation, time_step)).collect();
        if runs[0].period().is_none() && runs[0].excitation.phases().any(|phase| phase.sin().abs() > 1e-12) {
            if self.model.is_nonlinear() {
                let reason =
                    "a pulse has no phase to shift in a nonlinear circuit; use a sinusoid or a delay";
                return Err(crate::PartKind::Waveform.fault(crate::Fault::Conflict(reason.into())).into());
            }
            runs.push(Run { quadrature: true, ..runs[0].clone() });
        }
        let mut passes = Vec::new();
        for (n, run) in runs.iter().enumerate() {
            let start = Instant::now();
            let stepper = build(run)?;
            let mut watch = self.watch(run);
            (watch.run, watch.runs) = (n, runs.len());
            passes.push(self.pass(run, stepper, &watch, observer, start.elapsed().as_secs_f64())?);
        }
        let mut readings: Vec<Readings> =
            passes.iter_mut().map(|pass| std::mem::take(&mut pass.readings)).collect();
        if let Some(second) = readings.pop_if(|_| runs.len() > self.excitations().len()) {
            add_quadrature(&mut readings[0], second);
        }
        let mut solution = self.solution(solver, readings)?;
        self.report(&mut solution, &runs, passes);
        Ok(solution)
    }

    fn watch(&self, run: &Run) -> Watch {
        let mut watch = Watch::default();
        (watch.sources_end, watch.period) = (run.sources_end, run.period());
        let thinned = |all: &[f64]| -> Vec<f64> {
            let driven = self
                .waveform()
                .map_or_else(|| all.to_vec(), |waveform| warnings::split_by_energy(waveform, all).0);
            driven.iter().copied().step_by(driven.len().div_ceil(WATCHED).max(1)).collect()
        };
        let (sweep, fields) = (thinned(&self.frequencies), thinned(&self.field_frequencies));
        let classes = [Class::Voltage, Class::Current, Class::Electric, Class::Magnetic, Class::Work];
        let groups = classes
            .map(|class| (self.taps.range(class), sweep.clone()))
            .into_iter()
            .chain([(self.taps.range(Class::Witness), fields)]);
        watch.groups =
            groups.filter(|(taps, frequencies)| !taps.is_empty() && !frequencies.is_empty()).collect();
        watch
    }

    /// The steps between the terms of a transform that keep the pulse's band from folding onto its frequencies.
    fn stride(&self, time_step: f64) -> u64 {
        let band = self.waveform().and_then(Waveform::bandwidth).filter(|_| !self.model.is_nonlinear());
        let highest = self.field_frequencies.last().copied().unwrap_or(0.0);
        band.map_or(1, |band| ((1.0 / (time_step * (band.max(2.0 * highest) + highest))) as u64).max(1))
    }

    fn pass<R: Recorder>(
        &self,
        run: &Run,
        mut stepper: R,
        watch: &Watch,
        observer: &mut dyn Observer,
        setup: f64,
    ) -> Result<Pass, StepError> {
        let start = Instant::now();
        if watch.period.is_none() {
            stepper.start_transforms(self.stride(run.time_step));
        }
        let outcome = self.model.stop.run(&mut stepper, watch, observer)?;
        let mut window = 0..stepper.steps() as usize;
        if let Some(period) = watch.period {
            stepper.start_transforms(1);
            stepper.advance(period)?;
            window = window.end..stepper.steps() as usize;
        }
        let (steps, signals) = (stepper.steps(), stepper.signals().to_vec());
        let factors = |frequencies: &[f64]| normalization(run, frequencies, steps);
        let (sweep, fields) = (factors(&self.frequencies), factors(&self.field_frequencies));
        let mut readings = Readings {
            averaging: stepper.averaging(),
            regions: stepper.into_transforms(),
            ..Readings::default()
        };
        for (values, factor) in
            readings.regions.iter_mut().flatten().flat_map(|values| values.iter_mut().zip(&fields))
        {
            values.iter_mut().for_each(|value| *value *= factor);
        }
        let witnesses = self.taps.range(Class::Witness);
        let transform = |(n, signal): (usize, &Signal)| {
            let window = if witnesses.contains(&n) { 0..0 } else { window.clone() };
            self.frequencies
                .par_iter()
                .zip(&sweep)
                .map(|(&f, factor)| signal.partial_transform(f, window.clone()) * factor)
                .collect()
        };
        readings.taps = signals.iter().enumerate().map(transform).collect();
        readings.signals = signals;
        readings.signals.truncate(witnesses.start);
        self.add_incident_signals(run, &mut readings.signals);
        Ok(Pass { readings, outcome, steps, seconds: [setup, start.elapsed().as_secs_f64()] })
    }

    fn add_incident_signals(&self, run: &Run, signals: &mut [Signal]) {
        for (tap, signal) in self.taps().iter().zip(signals) {
            let sites = tap
                .terms
                .iter()
                .filter_map(|&(sample, weight)| Some((sample, weight, self.grid().site(sample)?.position)));
            for (sample, weight, at) in sites {
                for wave in run.excitation.incident.iter().flat_map(|incident| incident.waves()) {
                    let (amplitude, delay) =
                        (weight * wave.amplitude(sample.component, at), run.delay(wave, at));
                    for n in 0..signal.values.len() {
                        signal.values[n] += amplitude * run.value(signal.time(n), delay, wave.phase);
                    }
                }
            }
        }
    }

    /// Fills in what only a time-domain job knows.
    fn report(&self, solution: &mut Solution, runs: &[Run], passes: Vec<Pass>) {
        solution.converged = passes.iter().all(|pass| pass.outcome.converged);
        solution.statistics.steps = Some(passes.iter().map(|pass| pass.steps).sum());
        solution.statistics.time_step = runs.first().map(|run| run.time_step);
        solution.statistics.setup_seconds += passes.iter().map(|pass| pass.seconds[0]).sum::<f64>();
        solution.statistics.solve_seconds = passes.iter().map(|pass| pass.seconds[1]).sum();
        for (n, (run, pass)) in runs.iter().zip(passes).enumerate() {
            let driven = pass.steps as f64 * run.time_step < run.sources_end;
            let name = run
                .excitation
                .port
                .map_or("the run".to_owned(), |port| format!("the run for port {}", port + 1));
            let unfinished = !pass.outcome.converged
                || self.model.stop.criterion == Criterion::Never
                    && run.period().is_none()
                    && pass.outcome.decay > 0.01
                    && !self.frequencies.is_empty();
            if driven {
                solution.warnings.push(format!(
                    "{name} ended after {} steps, before its sources had finished; raise the step limit",
                    pass.steps
                ));
            } else if unfinished {
                solution.warnings.push(format!(
                    "{name} ended at its limit of {} steps with the fields at {:.1e} of their peak; spectra may be off by the missing tail",
                    pass.steps, pass.outcome.decay
                ));
            }
            if let Some(response) = solution.responses.get_mut(n) {
                response.drive = run
                    .waveform
                    .as_ref()
                    .map(|waveform| waveform.sample(run.time_step, pass.steps as usize + 1));
                response.free_from = (run.period().is_none() && !driven).then_some(run.sources_end);
                response.convergence = pass.outcome.history;
            }
        }
    }
}

/// What turns the transforms of a run into the phasors of sources with their stated amplitudes: (3.77).
fn normalization(run: &Run, frequencies: &[f64], steps: u64) -> Vec<Complex64> {
    let Some(waveform) = &run.waveform else { return vec![Complex64::ONE; frequencies.len()] };
    let lead = |frequency: f64| Complex64::cis(TAU * frequency * run.lead);
    if let Some(base) = waveform.frequency() {
        return frequencies.iter().map(|&frequency| lead(frequency) * 2.0 * base).collect();
    }
    let count = ((waveform.duration() / run.time_step) as u64).min(steps.saturating_mul(16)) + 2;
    let pulse = waveform.sample(run.time_step, count as usize);
    let floor = 1e-14 * run.time_step * pulse.values.iter().map(|value| value.abs()).sum::<f64>() + 1e-150;
    let factor = |&frequency: &f64| {
        let spectrum = pulse.transform(frequency);
        lead(frequency) / if spectrum.norm() > floor { spectrum } else { floor.into() }
    };
    frequencies.par_iter().map(factor).collect()
}

fn add_quadrature(first: &mut Readings, second: Readings) {
    let regions = first.regions.iter_mut().flatten().flatten().zip(second.regions.iter().flatten().flatten());
    for (sums, parts) in first.taps.iter_mut().zip(&second.taps).chain(regions) {
        sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += Complex64::I * part);
    }
}
