//! The memory that a job takes at its peak. The figures are bytes, counted or measured.

use hertzian_cavity::{Cavity, End, Transient};
use hertzian_core::{Criterion, Precision};

use crate::eigen::is_standing;
use crate::grid::Grid;

/// A cell of the grid with its two edges, metal or not.
const GRID: f64 = 88.0;

/// A cell of a map of the field.
const MAP: f64 = 12.0;

/// A cell of a mode whose figures are still to be found.
const MODE: f64 = 16.0;

/// What cutting the cells, or finding the limit of the time step, takes for a cell.
const STABILITY: f64 = 68.0;

pub(crate) fn estimate(
    cavity: &Cavity,
    grid: &Grid,
    time_step: Option<f64>,
    precision: Precision,
    threads: usize,
) -> u64 {
    let (all, open) = (grid.cells.len() as f64, grid.open_cells() as f64);
    let fields = all
        * if precision == Precision::Single {
            26.0
        } else {
            52.0
        };
    let modes = cavity.eigenmodes.map(|study| {
        let travels = !is_standing(study.phase_advance);
        let maps = all * MAP * (study.count << u8::from(travels)) as f64;
        (
            search(open, study.count, travels).max(maps + all * MODE * study.count as f64),
            maps,
        )
    });
    let (searching, maps) = modes.unwrap_or_default();
    let bands = cavity.dispersion.as_ref().map_or(0.0, |study| {
        let each = |&phase: &f64| {
            search(open, study.bands, !is_standing(phase)).max(all * MODE * study.bands as f64)
        };
        let together = study
            .phases
            .chunks(threads)
            .map(|phases| phases.iter().map(each).sum())
            .fold(0.0, f64::max);
        together
            + if cavity.ends[0] == End::Periodic {
                0.0
            } else {
                all * GRID
            }
    });
    // The steppers are made before any study, and that of the transient has a grid of its own.
    let driven = cavity.transient.as_ref().zip(time_step);
    let (copy, records) = driven.map_or((0.0, 0.0), |(study, step)| {
        (all * GRID, records(study, step, all))
    });
    let steppers =
        copy + fields * f64::from(u8::from(driven.is_some()) + u8::from(cavity.wake.is_some()));
    let phases = [
        (steppers - fields).max(0.0) + all * STABILITY,
        steppers + searching,
        steppers + maps + bands.max(records),
    ];
    (all * GRID + phases.into_iter().fold(0.0, f64::max)) as u64
}

/// Making the factors, whose fill grows with the logarithm of the order, or else holding them with the Lanczos
/// vectors.
fn search(cells: f64, count: usize, complex: bool) -> f64 {
    let real = 30.0 * cells.log2() + (30.0 * count as f64 - 200.0).max(130.0);
    cells * real * if complex { 2.0 } else { 1.0 }
}

/// The snapshots, and the signals with their copies in the solution. A run that ends by a criterion is of unknown
/// length, and its signals are left out.
fn records(study: &Transient, time_step: f64, cells: f64) -> f64 {
    let steps = if study.stop.criterion == Criterion::Never {
        study.stop.step_limit(time_step)
    } else {
        0
    };
    cells * MAP * study.snapshots.len() as f64
        + 8.0 * steps as f64 * (5 + 2 * study.probes.len()) as f64
}
