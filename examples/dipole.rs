//! A half-wave dipole's impedance and gain, beside the method of moments' and theory's.

use hertzian::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let wire = Shape::cylinder([0.0, 0.0, -0.075], [0.0, 0.0, 0.075], 0.15e-3);
    let dipole = Model::new()
        .with_object(Object::new(wire, Material::pec()))
        .with_feed(Feed::new(Gap::edge(Axis::Z, [0.0; 3])).with_resistance(50.0))
        .with_field_frequencies([1e9]);

    let solution = Fdtd::new().solve(&dipole)?;

    let response = &solution.responses[0];
    println!(
        "impedance {:.1} Ω; nec2c gives 83.1+47.8i Ω",
        Match::at(&response.feeds[0], 1e9)?.impedance
    );
    println!(
        "gain {:.2} dBi; a sinusoidal current gives 2.15 dBi",
        Antenna::of(response, 1e9)?.figures().gain_dbi
    );
    Ok(())
}
