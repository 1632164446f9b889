//! A Gaussian beam spreading in two dimensions, beside the paraxial formula.

use std::f64::consts::PI;

use hertzian::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (frequency, waist, step) = (10e9, 0.045, 1.5e-3);
    let wave = IncidentWave::new(Direction::degrees(180.0, 0.0), Polarization::Horizontal);
    let model = Model::new()
        .with_domain([-0.24, 0.0, 0.0], [0.24, step, 0.33])
        .with_mesh(Meshing::uniform(step))
        .with_boundary(Boundary::default().with_axis(Axis::Y, Wall::Periodic))
        .with_incident(wave.with_beam([0.0; 3], [2.0 * waist, f64::INFINITY]))
        .with_field_frequencies([frequency])
        .with_near_field(FieldRegion::domain());

    let solution = Fdtd::new().solve(&model)?;

    let (near, rayleigh) = (
        Near::of(&solution.responses[0], 0)?,
        PI * waist * waist * frequency / C0,
    );
    println!("z, mm  x, mm   |E|  paraxial");
    for (z, x) in [0.1, 0.2, 0.3]
        .into_iter()
        .flat_map(|z: f64| [0.0, 0.04, 0.08].map(|x: f64| (z, x)))
    {
        let spread = (z / rayleigh).hypot(1.0);
        let known = (-(x / (waist * spread)).powi(2)).exp() / spread.sqrt();
        let found = near
            .component(frequency, Component::EY, Point::new(x, 0.0, z))?
            .norm();
        println!("{:5.0}  {:5.0}  {found:.3}  {known:.3}", z * 1e3, x * 1e3);
    }
    Ok(())
}
