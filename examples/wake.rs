//! The wake and impedance of one TESLA cell between endless beam pipes.
//!
//! `cargo run --release --example wake [FOLDER]` prints the figures and writes the pictures to a report.

use hertzian_core::Solver;
use hertzian_fit::Fit;
use hertzian_fit::cavity::{Cavity, Elliptical, End, HalfCell, Wake};
use hertzian_report::Report;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let cup = HalfCell::new(57.7e-3, 35e-3, 103.353e-3, [12e-3, 19e-3], [42e-3; 2]);
    let cavity = Cavity::new(Elliptical::new(1, cup).with_pipe_lengths([0.06; 2]))
        .with_title("Wake of one TESLA cell")
        .with_ends([End::PML; 2])
        .with_step(0.5e-3)
        .with_wake(Wake::new(15e-3, 10.0));
    let solution = Fit::new().solve(&cavity)?;
    let (wake, run) = (
        solution.wake.as_ref().ok_or("no wake")?,
        &solution.statistics,
    );
    println!("loss factor {:.4} V/pC", wake.loss_factor * 1e-12);
    println!(
        "{} cells, {} steps, {:.2} s",
        run.cells,
        run.steps.unwrap_or(0),
        run.solve_seconds
    );

    let folder = std::env::args().nth(1).unwrap_or("target/wake".into());
    Report::of_cavity(&cavity, &solution).save(&folder)?;
    println!("the pictures are in {folder}/{}", Report::PAGE);
    Ok(())
}
