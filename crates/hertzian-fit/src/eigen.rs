//! The eigenmode and dispersion studies.

mod figures;
mod lanczos;
mod operator;
mod surface;

use std::f64::consts::TAU;

use hertzian_cavity::{Band, Dispersion, Eigenmodes, Fault, Part};
use hertzian_core::{Complex64, Si};

use crate::FitError;
use crate::grid::{Grid, Place};
use crate::solver::Job;
use crate::workers::Workers;
use figures::Resonance;
use lanczos::Tick;
use operator::Scalar;
pub(crate) use operator::{Operator, Shifted};
use surface::Surface;

/// Below this Q, losses change the field too much to be a perturbation.
const LOW_Q: f64 = 20.0;

pub(crate) fn modes(grid: &Grid, study: &Eigenmodes, job: &mut Job) -> Result<(), FitError> {
    let (workers, mut iterations) = (job.workers.clone(), 0);
    let mut tick = |share| {
        iterations += 1;
        job.report(iterations, share)
    };
    let target = TAU * study.target.unwrap_or(0.0);
    let found = resonances(
        grid,
        study.phase_advance,
        target,
        study.count,
        &workers,
        &mut tick,
    )?;
    let surface = Surface::new(grid);
    let modes = workers.map(&found, |mode| {
        mode.describe(study, &surface, !is_standing(study.phase_advance))
    });
    let warnings = &mut job.solution.warnings;
    warnings.extend(
        modes
            .last()
            .and_then(|mode| grid.resolution_warning("the mode", mode.frequency)),
    );
    warnings.extend(surface::sharp_corner(grid).map(|at| {
        format!(
            "the wall has a sharp edge at {}, so the peak electric field grows as the mesh is refined",
            Place(at)
        )
    }));
    warnings.extend(modes.iter().find(|mode| mode.q < LOW_Q).map(|mode| {
        let frequency = Si(mode.frequency, "Hz");
        format!(
            "the mode at {frequency} has a Q of {:.1}, but its field is that of the loss-free cavity",
            mode.q
        )
    }));
    job.solution.modes = modes;
    job.count_iterations(iterations);
    Ok(())
}

pub(crate) fn dispersion(grid: &Grid, study: &Dispersion, job: &mut Job) -> Result<(), FitError> {
    let (mut bands, mut iterations) = (vec![Band::default(); study.bands], 0);
    for phases in study.phases.chunks(job.workers.count()) {
        job.report(
            iterations,
            bands[0].phases.len() as f64 / study.phases.len() as f64,
        )?;
        let solved = job.workers.map(phases, |&phase| {
            let mut taken = 0;
            let mut tick = |_| {
                taken += 1;
                Ok(())
            };
            resonances(grid, phase, 0.0, study.bands, &Workers::SERIAL, &mut tick)
                .map(|modes| (phase, modes, taken))
        });
        for result in solved {
            let (phase, modes, taken) = result?;
            iterations += taken;
            for (band, mode) in bands.iter_mut().zip(modes) {
                band.phases.push(phase);
                band.frequencies.push(mode.omega / TAU);
                band.group_velocities.push(mode.group_velocity());
            }
        }
    }
    let highest = bands
        .iter()
        .flat_map(|band| band.frequencies.iter().copied())
        .fold(0.0, f64::max);
    job.solution
        .warnings
        .extend(grid.resolution_warning("the highest band", highest));
    if grid.media.iter().any(|medium| medium.conductivity > 0.0) {
        job.solution
            .warnings
            .push("the dispersion diagram is that of the structure without its losses".into());
    }
    job.solution.bands = bands;
    job.count_iterations(iterations);
    Ok(())
}

/// Refuses more modes than the grid has.
pub(crate) fn check_count(
    grid: &Grid,
    count: usize,
    part: Part,
    field: &'static str,
) -> Result<(), FitError> {
    let fault = Fault::Range {
        value: count as f64,
        expected: "at most the number of cells; refine the mesh",
    };
    if count <= grid.open_cells() {
        Ok(())
    } else {
        Err(part.error(field, fault).into())
    }
}

/// Whether a phase advance is a multiple of π, which keeps the problem real.
pub(crate) fn is_standing(phase: f64) -> bool {
    phase.sin().abs() < 1e-12
}

fn resonances<'a>(
    grid: &'a Grid,
    phase: f64,
    target: f64,
    count: usize,
    workers: &Workers,
    tick: Tick,
) -> Result<Vec<Resonance<'a>>, FitError> {
    fn with<'a, T: Scalar>(
        grid: &'a Grid,
        wrap: T,
        pairs: Vec<lanczos::Pair<T>>,
    ) -> Vec<Resonance<'a>> {
        let mut modes: Vec<_> = pairs
            .into_iter()
            .map(|pair| Resonance::new(grid, &pair, wrap.into()))
            .collect();
        modes.sort_by(|a, b| a.omega.total_cmp(&b.omega));
        modes
    }
    if is_standing(phase) {
        let wrap = phase.cos().signum();
        Ok(with(
            grid,
            wrap,
            lanczos::nearest(&Operator::new(grid, wrap), target, count, workers, tick)?,
        ))
    } else {
        let wrap = Complex64::cis(phase);
        Ok(with(
            grid,
            wrap,
            lanczos::nearest(&Operator::new(grid, wrap), target, count, workers, tick)?,
        ))
    }
}
