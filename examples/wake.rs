//! The wake and impedance of one TESLA cell between endless beam pipes.
//!
//! `cargo run --release -p hertzian-fit --example wake [FOLDER]`

mod picture;

use hertzian_core::Solver;
use hertzian_fit::Fit;
use hertzian_fit::cavity::{Cavity, Elliptical, End, HalfCell, Wake};
use picture::Picture;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let cup = HalfCell::new(57.7e-3, 35e-3, 103.353e-3, [12e-3, 19e-3], [42e-3; 2]);
    let cavity = Cavity::new(Elliptical::new(1, cup).with_pipe_lengths([0.06; 2]))
        .with_ends([End::PML; 2])
        .with_step(0.5e-3)
        .with_wake(Wake::new(15e-3, 10.0));
    let solution = Fit::new().solve(&cavity)?;
    let (wake, run) = (solution.wake.ok_or("no wake")?, solution.statistics);
    println!("loss factor {:.4} V/pC", wake.loss_factor * 1e-12);
    println!("{} cells, {} steps, {:.2} s", run.cells, run.steps.unwrap_or(0), run.solve_seconds);

    let curve = |values: &[f64], unit: f64| -> Vec<[f64; 2]> {
        wake.distances
            .iter()
            .zip(values)
            .filter(|(s, _)| **s < 0.6)
            .map(|(s, value)| [s * 1e3, value / unit])
            .collect()
    };
    let curves = [("wake", curve(&wake.potential, 1e12)), ("bunch", curve(&wake.bunch, 60.0))];
    let real = wake.impedance.iter().map(|(frequency, z)| [frequency / 1e9, z.re / 1e3]).collect();
    let imaginary = wake.impedance.iter().map(|(frequency, z)| [frequency / 1e9, z.im / 1e3]).collect();
    let mut picture = Picture::new(1200.0, 380.0);
    picture.chart(
        [0.0, 0.0, 600.0, 380.0],
        "Wake potential (V/pC)",
        "distance behind the bunch (mm)",
        &curves,
    );
    picture.chart(
        [600.0, 0.0, 600.0, 380.0],
        "Impedance (kΩ)",
        "frequency (GHz)",
        &[("real", real), ("imaginary", imaginary)],
    );
    Ok(picture.save("wake.svg")?)
}
