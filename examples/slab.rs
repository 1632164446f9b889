//! A slab with a Debye and a Lorentz pole, in a domain one cell across, beside Fresnel's formula.

use hertzian::prelude::*;
use hertzian_tests::slab::Slab;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (thickness, step) = (0.01, 0.25e-3);
    let material = Material::dielectric(2.0)
        .with_pole(Pole::Debye {
            strength: 1.5,
            relaxation_time: 3e-11,
        })
        .with_pole(Pole::Lorentz {
            strength: 0.5,
            frequency: 6e9,
            linewidth: 1e9,
        });
    let model = Model::new()
        .with_domain([0.0, 0.0, -thickness], [step, step, 2.0 * thickness])
        .with_mesh(Meshing::uniform(step))
        .with_boundary(Boundary::all(Wall::Periodic).with_axis(Axis::Z, Wall::Pml))
        .with_object(Object::new(
            Shape::cuboid([0.0; 3], [step, step, thickness]),
            material.clone(),
        ))
        .with_incident(IncidentWave::new(
            Direction::degrees(180.0, 0.0),
            Polarization::Vertical,
        ))
        .with_probe(Probe::field(Component::EX, [0.0, 0.0, thickness]))
        .with_sweep(linspace(2e9, 10e9, 9));

    let solution = Fdtd::new().solve(&model)?;

    println!("GHz  transmission  Fresnel");
    for (frequency, field) in solution.responses[0].probes[0].spectrum.iter() {
        let slab = Slab {
            thickness,
            permittivity: material.permittivity.at(Field::Electric, frequency),
            permeability: 1.0.into(),
        };
        println!(
            "{:3}  {:12.4}  {:.4}",
            frequency / 1e9,
            field.norm(),
            slab.fresnel(frequency)[1].norm()
        );
    }
    Ok(())
}
