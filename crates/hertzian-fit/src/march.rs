//! The studies that step in time, with pauses for the observer and for checkpoints.
//!
//! A checkpoint holds both of them, whether begun or finished. Eigenmodes and passbands are found again.

use std::io::{self, Read, Write};

use hertzian_cavity::{Cavity, Component, Source};
use hertzian_core::checkpoint::{CheckpointError, Fingerprint, Stored};
use hertzian_core::{Precision, Progress, StepError};

use crate::grid::Grid;
use crate::solver::Job;
use crate::{FitError, transient, wake};

/// About this many cells are updated between pauses: a second's work.
const UPDATES: usize = 1 << 31;

/// A run that can be paused and saved.
pub(crate) trait March {
    fn is_over(&self) -> bool;
    /// Takes at least one step, and about `at_most` at most.
    fn advance(&mut self, at_most: u64) -> Result<Progress, StepError>;
    fn save(&mut self, out: &mut dyn Write) -> io::Result<()>;
    fn load(&mut self, input: &mut dyn Read) -> Result<(), StepError>;
}

pub(crate) struct Marches<'a> {
    pub transient: Option<transient::Run<'a>>,
    pub wake: Option<wake::Run<'a>>,
    fingerprint: u64,
    pause: u64,
}

impl<'a> Marches<'a> {
    /// Takes up the runs where the observer's checkpoint left them, if it has one.
    pub fn new(
        cavity: &Cavity,
        grid: &Grid,
        (transient, wake): (Option<transient::Run<'a>>, Option<wake::Run<'a>>),
        job: &mut Job,
    ) -> Result<Marches<'a>, StepError> {
        let pause = (UPDATES / grid.cells.len()).clamp(64, 2048) as u64 / 32 * 32;
        let mut marches = Marches {
            transient,
            wake,
            fingerprint: 0,
            pause,
        };
        let Some(keeper) = job.observer.keeper() else {
            return Ok(marches);
        };
        marches.fingerprint = fingerprint(cavity, grid, job.precision);
        if let Some(mut input) = keeper.load()? {
            if u64::read(&mut input).map_err(CheckpointError::from)? != marches.fingerprint {
                return Err(CheckpointError::Foreign("model, precision or solver").into());
            }
            marches.each().try_for_each(|run| run.load(&mut input))?;
        }
        Ok(marches)
    }

    fn each(&mut self) -> impl Iterator<Item = &mut dyn March> {
        let transient = self.transient.iter_mut().map(|run| run as &mut dyn March);
        transient.chain(self.wake.iter_mut().map(|run| run as &mut dyn March))
    }

    /// Does nothing if the observer has no keeper.
    pub fn save(&mut self, job: &mut Job) -> Result<(), CheckpointError> {
        let Some(keeper) = job.observer.keeper() else {
            return Ok(());
        };
        keeper.save(&mut |out| {
            self.fingerprint.write(out)?;
            self.each().try_for_each(|run| run.save(out))
        })
    }

    /// Takes both runs to their ends, and puts their records in the solution.
    pub fn run(&mut self, job: &mut Job) -> Result<(), FitError> {
        let (first, pause, mut unsaved) = (job.progress.run, self.pause, None);
        loop {
            let Some((n, run)) = self.each().enumerate().find(|(_, run)| !run.is_over()) else {
                break;
            };
            let Progress {
                steps,
                fraction,
                residual,
                ..
            } = run.advance(pause)?;
            (job.progress.run, job.progress.residual) = (first + n, residual);
            job.report(steps, fraction)?;
            if job.observer.keeper().is_some_and(|keeper| keeper.is_due()) {
                // A run that can go on is worth more than its checkpoint.
                unsaved = self.save(job).err().or(unsaved);
            }
        }
        self.transient
            .take()
            .into_iter()
            .for_each(|run| run.finish(job));
        self.wake.take().into_iter().for_each(|run| run.finish(job));
        job.solution
            .warnings
            .extend(unsaved.map(|error| error.to_string()));
        Ok(())
    }
}

/// All that the stepped fields and their records depend on.
fn fingerprint(cavity: &Cavity, grid: &Grid, precision: Precision) -> u64 {
    let mut print = Fingerprint::default();
    print
        .text(&format!("fit {precision:?} {:?}", grid.ends))
        .reals([grid.z.nodes(), grid.r.nodes()].concat());
    print.reals(grid.cells.iter().map(|cell| cell.inductance));
    for (i, j) in (0..=grid.nz()).flat_map(|i| (0..grid.nr()).map(move |j| (i, j))) {
        let edges = [Component::Ez, Component::Er].map(|component| grid.edge(component, i, j));
        print.reals(
            edges
                .iter()
                .flat_map(|edge| [edge.capacitance, edge.conductance]),
        );
    }
    if let Some(study) = &cavity.transient {
        let quantities: Vec<_> = study.probes.iter().map(|probe| probe.quantity).collect();
        let sources: Vec<Source> = study.drives.iter().map(|drive| drive.source).collect();
        print.text(&format!(
            "{:?} {:?} {quantities:?} {sources:?}",
            study.stop, study.time_step
        ));
        print.reals(study.snapshots.iter().copied());
        for drive in &study.drives {
            let span = drive.finish().unwrap_or(0.0).max(drive.waveform.duration());
            let span = span + drive.waveform.frequency().map_or(0.0, f64::recip);
            print.reals(
                (0..=257)
                    .map(|n| drive.value(span * f64::from(n) / 257.0))
                    .chain([span]),
            );
        }
    }
    print
        .text("wake")
        .reals(
            cavity
                .wake
                .iter()
                .flat_map(|study| [study.sigma, study.length]),
        )
        .value()
}
