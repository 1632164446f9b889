//! Spheres against the Mie series, and a beam against its angular spectrum.

use std::f64::consts::{PI, TAU};

use hertzian_tests::mie;

use crate::common::*;

const RADIUS: f64 = 0.05;

/// The largest errors of the scattered amplitude over the forward one, of the total cross section, and of the
/// optical theorem.
fn errors(material: &Material, step: f64, wave: IncidentWave) -> [f64; 3] {
    let (frequencies, cube) = ([1e9, 1.5e9, 2e9], Bounds::point([0.0; 3]).grown(0.07));
    let model = Model::new()
        .with_domain(cube.min, cube.max)
        .with_mesh(Meshing::uniform(step))
        .with_object(Object::new(
            Shape::sphere([0.0; 3], RADIUS),
            material.clone(),
        ))
        .with_incident(wave)
        .with_field_frequencies(frequencies);
    let solution = solve(&model);
    frequencies
        .into_iter()
        .fold([0.0; 3], |worst: [f64; 3], frequency| {
            let found = *Scatterer::of(&solution.responses[0], frequency)
                .unwrap()
                .cross_sections();
            let exact = match material.metal {
                Some(_) => mie::conducting(RADIUS, frequency),
                None => mie::dielectric(
                    RADIUS,
                    frequency,
                    material.permittivity.at(Field::Electric, frequency),
                ),
            };
            let amplitude =
                |found: f64, known: f64| (found.sqrt() - known.sqrt()).abs() / exact.forward.sqrt();
            [
                worst[0]
                    .max(amplitude(found.backward, exact.backward))
                    .max(amplitude(found.forward, exact.forward)),
                worst[1].max((found.total / exact.total - 1.0).abs()),
                worst[2].max(found.optical_theorem_error().unwrap()),
            ]
        })
}

#[test]
fn a_lossy_sphere_follows_mie_and_the_optical_theorem() {
    let wave = IncidentWave::new(Direction::degrees(90.0, 0.0), Polarization::Vertical);
    let [coarse, fine] = [5.0 * MM, 2.5 * MM].map(|step| {
        errors(
            &Material::dielectric(3.0).with_conductivity(0.1),
            step,
            wave,
        )
    });
    for (n, what) in ["amplitude", "total cross section", "optical theorem"]
        .into_iter()
        .enumerate()
    {
        below(&format!("lossy sphere, {what}"), coarse[n], 0.02);
        // A curved dielectric surface converges at first order, and its error may cancel part of the others.
        assert!(fine[n] < coarse[n], "{what}: {coarse:?} to {fine:?}");
    }
}

#[test]
fn a_conducting_sphere_follows_mie_from_any_direction() {
    let wave = IncidentWave::new(Direction::degrees(50.0, 200.0), Polarization::Linear(0.5));
    let [coarse, fine] = [10.0 * MM, 5.0 * MM].map(|step| errors(&Material::pec(), step, wave));
    below("conducting sphere, amplitude", fine[0], 0.02);
    converges(
        "conducting sphere, amplitude",
        [coarse[0], fine[0]],
        2.0,
        1.7,
    );
}

#[test]
fn a_beam_spreads_as_its_angular_spectrum_says() {
    let (frequency, waist, distance) = (10e9, 45.0 * MM, 180.0 * MM);
    let k = TAU * frequency / C0;
    let exact = |x: f64| {
        let term = |across: f64| {
            Complex64::cis(-across * x - (k * k - across * across).sqrt() * distance)
                * (-(0.5 * across * waist).powi(2)).exp()
        };
        (linspace(-0.999 * k, 0.999 * k, 1001)
            .into_iter()
            .map(term)
            .sum::<Complex64>()
            * 1.998
            * k
            / 1000.0
            * waist
            / (2.0 * PI.sqrt()))
        .norm()
    };
    for step in [1.5 * MM, MM] {
        let wave = IncidentWave::new(Direction::degrees(180.0, 0.0), Polarization::Horizontal);
        let model = Model::new()
            .with_domain([-0.18, 0.0, 0.0], [0.18, step, 0.195])
            .with_mesh(Meshing::uniform(step))
            .with_boundary(Boundary::default().with_axis(Axis::Y, Wall::Periodic))
            .with_incident(wave.with_beam([0.0; 3], [2.0 * waist, f64::INFINITY]))
            .with_field_frequencies([frequency])
            .with_near_field(FieldRegion::plane(Axis::Z, distance));
        let solution = solve(&model);
        let near = Near::of(&solution.responses[0], 0).unwrap();
        let error = |x: f64| {
            (near
                .component(frequency, Component::EY, Point::new(x, 0.0, distance))
                .unwrap()
                .norm()
                - exact(x))
            .abs()
        };
        // On the axis the beam has lost an eighth of its amplitude by there. What the correcting currents send
        // backwards changes the profile at the entry by about 1/(kw)².
        below(
            "profile of a beam",
            linspace(0.0, 0.12, 9)
                .into_iter()
                .map(error)
                .fold(0.0, f64::max),
            1.5 / (k * waist).powi(2),
        );
    }
}
