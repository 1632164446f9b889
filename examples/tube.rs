//! The disk-loaded tube of the thesis as a filter: a radial field falls on one end for 3 ns, below the first
//! passband, in it, just above it and far above it.
//!
//! `cargo run --release --example tube [FOLDER]` prints the figures and writes the pictures to a report.

use hertzian_core::{Si, Solver, StopRule, Waveform, linspace};
use hertzian_fit::Fit;
use hertzian_fit::cavity::{Cavity, DiskLoaded, Drive, End, Profile, Side, Transient};
use hertzian_report::Report;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tube = DiskLoaded::new(5, 40e-3, 10e-3, 5e-3, 30e-3).with_end_gap(15e-3);
    let cavity = Cavity::new(tube)
        .with_ends([End::Absorbing; 2])
        .with_step(1e-3);
    // The passband is 23 MHz wide and its wave takes 50 ns to cross, so the last run drives it for longer.
    let runs = [
        (0.6e9, 3e-9, 10e-9),
        (3e9, 3e-9, 10e-9),
        (2.905e9, 3e-9, 10e-9),
        (20e9, 3e-9, 10e-9),
        (2.905e9, 300e-9, 500e-9),
    ];
    let folder = std::env::args().nth(1).unwrap_or("target/tube".into());
    println!("run  frequency  driven for  seen at  reflected     stored  transmitted");
    for (run, (frequency, gate, end)) in (1..).zip(runs) {
        let drive = Drive::end(
            Side::Min,
            Profile::Uniform,
            Waveform::Sinusoid {
                frequency,
                ramp: 0.5,
            },
        );
        let study = Transient::new(StopRule::time(end)).with_drive(drive.with_gate(gate));
        let study = study.with_snapshots(linspace(end / 40.0, end, 40));
        let (frequency, gate, end) = (Si(frequency, "Hz"), Si(gate, "s"), Si(end, "s"));
        let title = format!("Disk-loaded tube driven at {frequency} for {gate}");
        let cavity = cavity.clone().with_title(&title).with_transient(study);
        let solution = Fit::new().solve(&cavity)?;
        let last = solution
            .transient
            .iter()
            .find_map(|record| record.energy.last())
            .ok_or("no energies")?;
        let [reflected, stored, transmitted] = [last.outflow[0], last.stored, last.outflow[1]]
            .map(|energy| 100.0 * energy / last.supplied);
        println!(
            "{run:3}  {frequency:>9}  {gate:>10}  {end:>7}  {reflected:8.3}%  {stored:8.4}%  {transmitted:10.3e}%"
        );
        Report::of_cavity(&cavity, &solution).save(format!("{folder}/run{run}"))?;
    }
    println!(
        "Hφ and the energies against time are in {folder}/run*/{}",
        Report::PAGE
    );
    Ok(())
}
