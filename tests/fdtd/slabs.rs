//! Slabs of every kind of material against Fresnel's formulas, and what is derived from the field in them.

use hertzian_tests::slab::Slab;

use crate::common::*;

const THICKNESS: f64 = 10.0 * MM;

/// A slab from z = 0, lit from below, in a domain one cell across.
fn lit(material: &Material, sweep: &[f64], step: f64) -> Model {
    Model::new()
        .with_domain([0.0, 0.0, -THICKNESS], [step, step, 2.0 * THICKNESS])
        .with_mesh(Meshing::uniform(step))
        .with_boundary(
            Boundary::all(Wall::Periodic)
                .with_axis(Axis::Z, Wall::Pml)
                .with_pml(Pml::new(24, 3.0, 1e-8)),
        )
        .with_object(Object::new(
            Shape::cuboid([-1.0, -1.0, 0.0], [1.0, 1.0, THICKNESS]),
            material.clone(),
        ))
        .with_incident(IncidentWave::new(
            Direction::degrees(180.0, 0.0),
            Polarization::Vertical,
        ))
        .with_probe(Probe::field(Component::EX, [0.0; 3]))
        .with_probe(Probe::field(Component::EX, [0.0, 0.0, THICKNESS]))
        .with_sweep(sweep)
        .with_stop(StopRule::settled(1e-5))
}

fn exact(material: &Material, sweep: &[f64], frequency: f64) -> [Complex64; 2] {
    let band = [sweep[0], sweep[sweep.len() - 1]];
    let [permittivity, permeability] =
        Field::ALL.map(|field| material.medium(field, band).at(field, frequency));
    Slab {
        thickness: THICKNESS,
        permittivity,
        permeability,
    }
    .fresnel(frequency)
}

/// Asserts that reflection and transmission are within 0.01 of the incident wave, and converge at second order.
fn follows_fresnel(what: &str, material: &Material, sweep: &[f64]) {
    let errors = [0.25 * MM, 0.125 * MM].map(|step| {
        let probes = solve(&lit(material, sweep, step))
            .responses
            .remove(0)
            .probes;
        let error = |&frequency: &f64| {
            let [reflection, transmission] = exact(material, sweep, frequency);
            let [front, back] = [0, 1].map(|n| probes[n].spectrum.at(frequency).unwrap());
            (front - 1.0 - reflection)
                .norm()
                .max((back - transmission).norm())
        };
        sweep.iter().map(error).fold(0.0, f64::max)
    });
    below(what, errors[0], 0.01);
    converges(what, errors, 2.0, 1.8);
}

#[test]
fn constant_materials() {
    let sweep = linspace(2e9, 10e9, 9);
    follows_fresnel(
        "lossy slab",
        &Material::dielectric(4.0).with_conductivity(0.2),
        &sweep,
    );
    follows_fresnel(
        "magnetic slab",
        &Material::dielectric(2.0)
            .with_permeability(3.0)
            .with_magnetic_conductivity(2e4),
        &sweep,
    );
    follows_fresnel(
        "slab with a loss tangent",
        &Material::dielectric(4.3).with_loss_tangent(0.02, 5e9),
        &sweep,
    );
}

#[test]
fn dispersive_materials() {
    let sweep = linspace(2e9, 10e9, 9);
    let debye = Pole::Debye {
        strength: 4.0,
        relaxation_time: 3e-11,
    };
    let drude = Pole::Drude {
        plasma_frequency: 8e9,
        collision_frequency: 1e9,
    };
    let lorentz = Pole::Lorentz {
        strength: 1.0,
        frequency: 6e9,
        linewidth: 1.5e9,
    };
    for (what, pole) in [
        ("Debye slab", debye),
        ("Drude slab", drude),
        ("Lorentz slab", lorentz),
    ] {
        follows_fresnel(what, &Material::dielectric(1.5).with_pole(pole), &sweep);
    }
    follows_fresnel(
        "slab with three poles",
        &Material::vacuum()
            .with_pole(debye)
            .with_pole(drude)
            .with_magnetic_pole(lorentz),
        &sweep,
    );
}

#[test]
fn a_negative_index_advances_the_phase() {
    let material = Material::vacuum()
        .with_pole(Pole::through(6e9, -2.0, 0.2))
        .with_magnetic_pole(Pole::through(6e9, -1.0, 0.1));
    assert!(
        (material.permittivity.at(Field::Electric, 6e9) - Complex64::new(-2.0, -0.2)).norm()
            < 1e-12
    );
    assert!(exact(&material, &[6e9], 6e9)[1].arg() > 1.0);
    follows_fresnel("negative-index slab", &material, &[5e9, 6e9, 7e9]);
}

#[test]
fn a_resistive_film_divides_the_wave_as_a_shunt_does() {
    let mut model = lit(&Material::sheet(1e4, 1e-6), &[2e9, 10e9], 0.5 * MM);
    model.objects[0].shape = Shape::cuboid([-1.0, -1.0, 0.0], [1.0, 1.0, 0.0]);
    for value in solve(&model).responses[0].probes[0].spectrum.values() {
        below(
            "film of 100 ohms a square",
            (value - 200.0 / (200.0 + Z0)).norm(),
            0.01,
        );
    }
}

#[test]
fn loss_flux_and_absorption_rate_follow_from_the_exact_field() {
    let (material, frequency, step) = (
        Material::dielectric(4.0)
            .with_conductivity(0.2)
            .with_density(900.0),
        5e9,
        0.25 * MM,
    );
    let model = lit(&material, &[frequency], step)
        .with_field_frequencies([frequency])
        .with_near_field(FieldRegion::domain())
        .with_near_field(FieldRegion::plane(Axis::Z, 15.0 * MM));
    let (solution, [reflection, transmission]) =
        (solve(&model), exact(&material, &[frequency], frequency));
    let [volume, plane] = [0, 1].map(|region| Near::of(&solution.responses[0], region).unwrap());
    let arriving = step * step / (2.0 * Z0);
    below(
        "flux behind a slab",
        plane.flux(frequency).unwrap() / arriving - transmission.norm_sqr(),
        0.01,
    );
    below(
        "loss in a slab",
        volume.loss(frequency).unwrap() / arriving
            - (1.0 - reflection.norm_sqr() - transmission.norm_sqr()),
        0.01,
    );
    // One millimetre from the back, the field is the transmitted wave and its reflection there.
    let index = material.permittivity.at(Field::Electric, frequency).sqrt();
    let phase = index * std::f64::consts::TAU * frequency / C0 * MM;
    let (field, at) = (
        transmission * (phase.cos() + Complex64::I / index * phase.sin()),
        mm(0.1, 0.1, 9.0),
    );
    below(
        "absorption rate",
        volume.sar(frequency, at).unwrap().unwrap() / (0.5 * 0.2 * field.norm_sqr() / 900.0) - 1.0,
        0.01,
    );
    // It is the curl of H, so the displacement current counts.
    let admittivity = Complex64::I * index * index * std::f64::consts::TAU * frequency * EPS0;
    below(
        "current density",
        (volume.current_density(frequency, at).unwrap().x / (admittivity * field) - 1.0).norm(),
        0.01,
    );
    let voltage = volume
        .voltage(frequency, &[mm(0.25, 0.0, 9.0), mm(0.0, 0.0, 9.0)])
        .unwrap();
    below(
        "voltage along a path",
        voltage.norm() / (field.norm() * step) - 1.0,
        0.01,
    );
    let before = mm(0.1, 0.1, -5.0);
    below(
        "scattered field",
        volume
            .scattered()
            .component(frequency, Component::EX, before)
            .unwrap()
            .norm()
            - reflection.norm(),
        0.01,
    );
}
