//! The dispersion diagram of the disk-loaded tube of the thesis.
//!
//! `cargo run --release -p hertzian-fit --example dispersion [FOLDER]`

mod picture;

use hertzian_core::Solver;
use hertzian_core::constants::C0;
use hertzian_fit::Fit;
use hertzian_fit::cavity::{Band, Cavity, DiskLoaded, Dispersion};
use picture::Picture;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let period = DiskLoaded::new(1, 40e-3, 10e-3, 5e-3, 30e-3);
    let cavity = Cavity::new(period).with_step(0.25e-3).with_dispersion(Dispersion::new(3, 19));
    let bands = Fit::new().solve(&cavity)?.bands;

    println!("band  0 mode (MHz)  pi mode (MHz)  group velocity at 120 degrees");
    for (n, band) in bands.iter().enumerate() {
        let [zero, pi] = [0, 18].map(|point| band.frequencies[point] / 1e6);
        println!("{:4}  {zero:12.2}  {pi:13.2}  {:+.5} c", n + 1, band.group_velocities[12] / C0);
    }

    let curve = |band: &Band, values: &[f64], unit: f64| -> Vec<[f64; 2]> {
        band.phases.iter().zip(values).map(|(phase, value)| [phase.to_degrees(), value / unit]).collect()
    };
    let mut all: Vec<_> = ["first", "second", "third"]
        .into_iter()
        .zip(bands.iter().map(|band| curve(band, &band.frequencies, 1e9)))
        .collect();
    all.push(("light", vec![[0.0, 0.0], [180.0, C0 / 70e-3 / 1e9]]));
    let (first, label) = (&bands[0], "phase advance per cell (degrees)");
    let mut picture = Picture::new(1260.0, 380.0);
    picture.chart([0.0, 0.0, 420.0, 380.0], "Passbands (GHz)", label, &all);
    picture.chart(
        [420.0, 0.0, 420.0, 380.0],
        "The first (MHz)",
        label,
        &[("", curve(first, &first.frequencies, 1e6))],
    );
    let speed = curve(first, &first.group_velocities, C0 / 100.0);
    picture.chart([840.0, 0.0, 420.0, 380.0], "Its group velocity (% of c)", label, &[("", speed)]);
    Ok(picture.save("dispersion.svg")?)
}
