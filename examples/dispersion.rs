//! The dispersion diagram of the disk-loaded tube of the thesis.
//!
//! `cargo run --release --example dispersion [FOLDER]` prints the figures and writes the pictures to a report.

use hertzian_core::Solver;
use hertzian_core::constants::C0;
use hertzian_fit::Fit;
use hertzian_fit::cavity::{Cavity, DiskLoaded, Dispersion};
use hertzian_report::Report;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let period = DiskLoaded::new(1, 40e-3, 10e-3, 5e-3, 30e-3);
    let cavity = Cavity::new(period)
        .with_title("Disk-loaded tube")
        .with_step(0.25e-3)
        .with_dispersion(Dispersion::new(3, 19));
    let solution = Fit::new().solve(&cavity)?;

    println!("band  0 mode (MHz)  pi mode (MHz)  group velocity at 120 degrees");
    for (n, band) in solution.bands.iter().enumerate() {
        let [zero, pi] = [0, 18].map(|point| band.frequencies[point] / 1e6);
        println!(
            "{:4}  {zero:12.2}  {pi:13.2}  {:+.5} c",
            n + 1,
            band.group_velocities[12] / C0
        );
    }

    let folder = std::env::args()
        .nth(1)
        .unwrap_or("target/dispersion".into());
    Report::of_cavity(&cavity, &solution).save(&folder)?;
    println!("the pictures are in {folder}/{}", Report::PAGE);
    Ok(())
}
