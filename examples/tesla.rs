//! The nine-cell TESLA cavity, with its own end cells and beam pipes, beside its published figures.
//!
//! `cargo run --release --example tesla [FOLDER]` prints the figures and writes the pictures to a report.

use hertzian_core::Solver;
use hertzian_fit::cavity::{Cavity, Eigenmodes, Elliptical, End, HalfCell};
use hertzian_fit::{Fit, FitError};
use hertzian_report::Report;

const STEP: f64 = 0.5e-3;
const PIPE: f64 = 0.12;

/// A half-cell with a circular dome, from dimensions in millimetres.
fn cup(length: f64, iris: f64, iris_axes: [f64; 2], dome: f64) -> HalfCell {
    HalfCell::new(
        length * 1e-3,
        iris * 1e-3,
        103.353e-3,
        iris_axes.map(|x| x * 1e-3),
        [dome * 1e-3; 2],
    )
}

/// The frequency of one cell whose last iris lies in a plane of symmetry of the π mode.
fn pi_mode(cell: Elliptical, first: End) -> Result<f64, FitError> {
    let cavity = Cavity::new(cell)
        .with_ends([first, End::Magnetic])
        .with_step(STEP);
    Ok(Fit::new()
        .solve(&cavity.with_eigenmodes(Eigenmodes::near(1.3e9, 1)))?
        .modes[0]
        .frequency)
}

/// Trims the length of an end cup until its cell rings with the inner ones, as is done to a real cavity. The
/// field is then the same in every cell; a megahertz off would tilt it by a tenth.
fn tune(mut end: HalfCell, inner: HalfCell) -> Result<HalfCell, FitError> {
    let wanted = pi_mode(Elliptical::new(1, inner), End::Magnetic)?;
    let miss = |end: HalfCell| {
        let cell = Elliptical::new(1, inner)
            .with_end_cells(end, inner)
            .with_pipe_lengths([PIPE, 0.0]);
        pi_mode(cell, End::Electric).map(|frequency| frequency - wanted)
    };
    let (before, trial) = (miss(end)?, 0.3e-3);
    end.half_length -= trial;
    let after = miss(end)?;
    end.half_length -= trial * after / (before - after);
    println!(
        "an end cup {:.2} MHz off is trimmed to {:.3} mm",
        before / 1e6,
        end.half_length * 1e3
    );
    Ok(end)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let inner = cup(57.7, 35.0, [12.0, 19.0], 42.0);
    let first = tune(cup(56.0, 39.0, [10.0, 13.5], 40.34), inner)?;
    let last = tune(cup(57.0, 39.0, [9.0, 12.8], 42.0), inner)?;
    let shape = Elliptical::new(9, inner)
        .with_end_cells(first, last)
        .with_pipe_lengths([PIPE; 2]);
    let study = Eigenmodes::near(1.29e9, 9).with_active_length(18.0 * inner.half_length);
    let cavity = Cavity::new(shape)
        .with_title("Nine-cell TESLA cavity")
        .with_step(STEP)
        .with_eigenmodes(study);
    let solution = Fit::new().solve(&cavity)?;

    let run = &solution.statistics;
    println!(
        "{} cells in {:.1} s\n\nmode  frequency (MHz)  R/Q (ohm)",
        run.cells,
        run.setup_seconds + run.solve_seconds
    );
    for (n, mode) in solution.modes.iter().enumerate() {
        println!(
            "{}pi/9  {:14.3}  {:9.3}",
            n + 1,
            mode.frequency / 1e6,
            mode.r_over_q
        );
    }
    let pi = &solution.modes[8];
    println!("\npi mode          computed  published");
    println!("frequency (MHz)  {:8.1}       1300", pi.frequency / 1e6);
    println!("R/Q (ohm)        {:8.1}       1036", pi.r_over_q);
    println!(
        "Epk/Eacc         {:8.2}        2.0",
        pi.electric_peak_ratio().ok_or("no voltage")?
    );
    println!(
        "Bpk/Eacc         {:8.2}  mT/(MV/m)",
        pi.magnetic_peak_ratio().ok_or("no voltage")? * 1e9
    );
    println!("G (ohm)          {:8.1}", pi.geometry_factor);

    let folder = std::env::args().nth(1).unwrap_or("target/tesla".into());
    Report::of_cavity(&cavity, &solution).save(&folder)?;
    println!("the pictures are in {folder}/{}", Report::PAGE);
    Ok(())
}
