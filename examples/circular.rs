//! Two short crossed currents in quadrature: right-handed upwards, linear sideways, left-handed downwards.

use std::f64::consts::FRAC_PI_2;

use hertzian::post::decibels;
use hertzian::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let current = |along: Vector| {
        CurrentSource::new(Distribution::uniform(
            Bounds::new([-5e-3, -5e-3, 0.0], [5e-3, 5e-3, 0.0]),
            along,
        ))
    };
    let turnstile = Model::new()
        .with_current(current(Vector::x()))
        .with_current(current(Vector::y()).with_phase(-FRAC_PI_2))
        .with_field_frequencies([1.5e9]);

    let solution = Fdtd::new().solve(&turnstile)?;

    let antenna = Antenna::of(&solution.responses[0], 1.5e9)?;
    println!("  θ  gain, dBi  right over left, dB  axial ratio, dB  1/|cos θ|, dB");
    for theta in [15.0, 45.0, 75.0, 105.0, 135.0, 165.0] {
        let direction = Direction::degrees(theta, 0.0);
        let (gain, wave) = (
            decibels(antenna.gain(direction)),
            antenna.far_field().at(direction),
        );
        let (hand, known) = (
            decibels((wave.right() / wave.left()).norm_sqr()),
            -decibels(direction.theta.cos().powi(2)),
        );
        println!(
            "{theta:3}  {gain:9.2}  {hand:19.1}  {:15.2}  {known:13.2}",
            wave.axial_ratio_db()
        );
    }
    Ok(())
}
