//! The disk-loaded tube of the thesis as a filter: a radial field falls on one end for 3 ns, below the first
//! passband, in it, just above it and far above it.
//!
//! `cargo run --release -p hertzian-fit --example tube [FOLDER]`

mod picture;

use hertzian_core::{Si, Solver, StopRule, Waveform};
use hertzian_fit::Fit;
use hertzian_fit::cavity::{
    Cavity, Component, DiskLoaded, Drive, End, EnergySample, Profile, Side, Transient,
};
use picture::Picture;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tube = DiskLoaded::new(5, 40e-3, 10e-3, 5e-3, 30e-3).with_end_gap(15e-3);
    let cavity = Cavity::new(tube).with_ends([End::Absorbing; 2]).with_step(1e-3);
    // The passband is 23 MHz wide and its wave takes 50 ns to cross, so the last run drives it for longer.
    let runs = [
        (0.6e9, 3e-9, 10e-9),
        (3e9, 3e-9, 10e-9),
        (2.905e9, 3e-9, 10e-9),
        (20e9, 3e-9, 10e-9),
        (2.905e9, 300e-9, 500e-9),
    ];
    let mut picture = Picture::new(1500.0, 170.0 * runs.len() as f64);
    println!("frequency  driven for  seen at  reflected     stored  transmitted");
    for (row, (frequency, gate, end)) in runs.into_iter().enumerate() {
        let drive = Drive::end(Side::Min, Profile::Uniform, Waveform::Sinusoid { frequency, ramp: 0.5 })
            .with_gate(gate);
        let study =
            Transient::new(StopRule::time(end)).with_drive(drive).with_snapshots(vec![0.7 * gate, end]);
        let solution = Fit::new().solve(&cavity.clone().with_transient(study))?;
        let record = solution.transient.as_ref().ok_or("no transient")?;
        let last = record.energy.last().ok_or("no energies")?;
        let shares = |sample: &EnergySample| {
            [sample.outflow[0], sample.stored, sample.outflow[1]].map(|x| 100.0 * x / last.supplied)
        };
        let ([reflected, stored, transmitted], frequency) = (shares(last), Si(frequency, "Hz"));
        let (gate, end) = (Si(gate, "s"), Si(end, "s"));
        println!(
            "{frequency:>9}  {gate:>10}  {end:>7}  {reflected:8.3}%  {stored:8.4}%  {transmitted:10.3e}%"
        );

        let top = 170.0 * row as f64;
        for (column, snapshot) in record.snapshots.iter().enumerate() {
            let (time, peak) = (Si(snapshot.time, "s"), Si(snapshot.field.peak(Component::Hphi), "A/m"));
            let title = format!("{frequency} for {gate}: Hφ at {time}, up to {peak}");
            picture.field(
                [510.0 * column as f64, top, 510.0, 170.0],
                &title,
                &solution,
                &snapshot.field,
                Component::Hphi,
            );
        }
        let curve = |n: usize| {
            record
                .energy
                .iter()
                .map(|sample| [sample.time * 1e9, 10.0 * (shares(sample)[n] / 100.0).max(1e-8).log10()])
                .collect()
        };
        let curves = [("reflected", curve(0)), ("stored", curve(1)), ("transmitted", curve(2))];
        picture.chart([1020.0, top, 480.0, 170.0], "Share of the energy (dB)", "time (ns)", &curves);
    }
    Ok(picture.save("tube.svg")?)
}
