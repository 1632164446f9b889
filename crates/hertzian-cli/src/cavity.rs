//! `run`, `check` and `convert` for a body of revolution.

use std::path::Path;

use hertzian_core::constants::C0;
use hertzian_core::{Si, Solver, require_memory};
use hertzian_fit::cavity::{CavitySolution, Mode, Part};
use hertzian_fit::{Fit, FitError, Plan};
use hertzian_io::{CavityFile, OutputDir};
use hertzian_report::Report;

use crate::failure::Failure;
use crate::session::Session;
use crate::solvers::Options;
use crate::{check, run, summary, terminal};

/// The most modes or bands that the summary lists.
const ROWS: usize = 20;

/// Why `fit` cannot take a three-dimensional model.
pub const NOT_AXISYMMETRIC: &str =
    "the solver `fit` needs a body of revolution: a model with an [axisymmetric] section";

pub fn run(arguments: &run::Arguments) -> Result<(), Failure> {
    let (file, solver, _) = prepare(&arguments.model, &arguments.options)?;
    let output = OutputDir::prepare(arguments.folder())?;
    let mut session = Session::begin(&arguments.checkpoints, output.path())?;
    let solution = session.solve(|observer| {
        solver
            .solve_observed(file.cavity(), observer)
            .map_err(|error| failure(&file, error))
    })?;
    arguments
        .outputs
        .write_cavity(output, file.cavity(), &solution)?;
    session.end();
    solution
        .warnings
        .iter()
        .for_each(|warning| terminal::warn(warning));
    let mut lines = vec![summary::cost(
        &file.cavity().title,
        &solution.solver,
        &solution.statistics,
    )];
    lines.extend(figures(&solution));
    lines.push(format!("results are in {}\n", arguments.folder().display()));
    terminal::print(&lines.join("\n"))
}

pub fn check(arguments: &check::Arguments) -> Result<(), Failure> {
    let (file, _, plan) = prepare(&arguments.model, &arguments.options)?;
    let mut lines = vec![format!(
        "cells      {} × {} along z and r, {} of them open",
        plan.grid[0], plan.grid[1], plan.cells
    )];
    lines.extend(
        plan.time_step
            .map(|step| format!("time step  {}", Si(step, "s"))),
    );
    lines.extend(
        plan.max_steps
            .map(|steps| format!("steps      at most {steps}")),
    );
    lines.push(format!(
        "memory     about {}\n",
        Si(plan.memory as f64, "B")
    ));
    terminal::print(&lines.join("\n"))?;
    arguments.draw(plan.time_step, plan.memory, |_| {
        Ok(
            Report::of_cavity_mesh(file.cavity(), &plan.z_lines, &plan.r_lines)
                .with_warnings(&plan.warnings),
        )
    })?;
    require_memory(plan.memory).map_err(Failure::input)
}

pub fn convert(path: &Path) -> Result<(), Failure> {
    terminal::print(
        &hertzian_io::cavity_to_toml(CavityFile::read(path)?.cavity()).map_err(Failure::input)?,
    )
}

/// Reads and meshes a model, and gives the warnings that are known before solving.
fn prepare(path: &Path, options: &Options) -> Result<(CavityFile, Fit, Plan), Failure> {
    options.require_axisymmetric()?;
    options.limit_threads()?;
    let (file, solver) = (
        CavityFile::read(path)?,
        Fit::new().with_precision(options.precision()),
    );
    let plan = solver
        .plan(file.cavity())
        .map_err(|error| failure(&file, error))?;
    plan.warnings
        .iter()
        .for_each(|warning| terminal::warn(warning));
    Ok((file, solver, plan))
}

fn failure(file: &CavityFile, error: FitError) -> Failure {
    match &error {
        FitError::Cavity(fault) => file.locate(fault.part, fault.field, &error).into(),
        FitError::Unstable { .. } => file.locate(Part::Transient, "time_step", &error).into(),
        FitError::Mesh(_) | FitError::Memory(_) => file.locate(Part::Mesh, "step", &error).into(),
        _ if error.is_input_fault() => file.locate(Part::Cavity, "", &error).into(),
        _ => Failure::run(error),
    }
}

fn figures(solution: &CavitySolution) -> Vec<String> {
    let mut lines = Vec::new();
    if !solution.modes.is_empty() {
        lines.push(
            "mode  frequency (MHz)  R/Q (Ω)    G (Ω)         Q  Epk/Eacc  Bpk/Eacc (mT/(MV/m))"
                .to_owned(),
        );
        lines.extend(
            (1..)
                .zip(&solution.modes)
                .take(ROWS)
                .map(|(n, mode)| format!("{n:4}  {}", mode_row(mode))),
        );
    }
    for (n, band) in (1..).zip(&solution.bands).take(ROWS) {
        let [low, high] = [f64::min, f64::max]
            .map(|pick| band.frequencies.iter().copied().reduce(pick).unwrap_or(0.0) / 1e6);
        let fastest = band
            .group_velocities
            .iter()
            .fold(0.0, |top: f64, speed| top.max(speed.abs()))
            / C0;
        lines.push(format!(
            "band {n}: {low:.3} to {high:.3} MHz, group velocity up to {fastest:.4} c"
        ));
    }
    lines.extend(solution.transient.iter().filter_map(|record| record.energy.last()).map(|last| {
        let [supplied, stored, first, second] =
            [last.supplied, last.stored, last.outflow[0], last.outflow[1]].map(|energy| Si(energy, "J"));
        format!(
            "at {}: {supplied} supplied, {stored} stored, {first} out at z_min, {second} out at z_max",
            Si(last.time, "s")
        )
    }));
    lines.extend(
        solution
            .wake
            .iter()
            .map(|wake| format!("loss factor {:.4e} V/pC", wake.loss_factor * 1e-12)),
    );
    lines
}

fn mode_row(mode: &Mode) -> String {
    // A mode that hardly accelerates has ratios without meaning.
    let ratio = |ratio: Option<f64>| {
        ratio
            .filter(|_| mode.transit_time_factor >= 0.02)
            .map_or("-".to_owned(), |ratio| format!("{ratio:.3}"))
    };
    let (electric, magnetic) = (
        ratio(mode.electric_peak_ratio()),
        ratio(mode.magnetic_peak_ratio().map(|ratio| ratio * 1e9)),
    );
    let Mode {
        frequency,
        r_over_q,
        geometry_factor,
        q,
        ..
    } = mode;
    format!(
        "{:15.4}  {r_over_q:7.2}  {geometry_factor:7.2}  {q:8.0}  {electric:>8}  {magnetic:>8}",
        frequency / 1e6
    )
}
