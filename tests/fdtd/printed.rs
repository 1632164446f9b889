//! Resonances of printed shapes whose rims and vias lie between the mesh lines.

use std::f64::consts::{PI, TAU};

use crate::common::*;

/// A stripline resonator of 20 × 2 mm in a closed box, turned about its middle and shifted.
fn resonator(degrees: f64, shift: Vector, refinement: f64) -> f64 {
    let strip = Shape::cuboid(mm(-10.0, -1.0, 0.0), mm(10.0, 1.0, 0.035));
    let strip = Object::new(strip, Material::pec())
        .rotated(Vector::z(), degrees.to_radians())
        .translated(shift);
    let (sine, cosine) = degrees.to_radians().sin_cos();
    let model = Model::new()
        .with_domain(mm(-14.0, -14.0, -1.0), mm(14.0, 14.0, 1.035))
        .with_boundary(Wall::Pec)
        .with_mesh(Meshing::refined(refinement))
        .with_object(strip);
    let below_its_end = mm(8.0 * cosine, 8.0 * sine, -0.5) + shift;
    ring(model, 7.2e9, below_its_end, Vector::z()).frequency
}

#[test]
fn a_resonator_rings_alike_however_it_is_turned_and_shifted() {
    let converged = resonator(0.0, Vector::zeros(), 2.5);
    for (degrees, shift) in [
        (0.0, 0.0),
        (3.0, 0.0),
        (20.0, 0.13),
        (45.0, 0.0),
        (121.0, 0.41),
    ] {
        let turned = resonator(degrees, Vector::new(shift, 0.3 * shift, 0.0) * MM, 1.0);
        below("turned resonator", turned / converged - 1.0, 0.005);
    }
}

/// kp at the cutoff of a square lattice of thin posts with period p and radius a: Belov, Tretyakov and Viitanen,
/// J. Electromagn. Waves Appl. 16(8), 2002.
fn lattice_cutoff(radius_over_period: f64) -> f64 {
    let balance = |kp: f64| {
        let harmonic = |n: i32| {
            let wavenumber = TAU * f64::from(n);
            let decay = (wavenumber * wavenumber - kp * kp).sqrt();
            2.0 / (decay * (0.5 * decay).tanh()) - 2.0 / wavenumber
        };
        -(TAU * radius_over_period).ln() / PI - 1.0 / (kp * (0.5 * kp).tan())
            + (1..200).map(harmonic).sum::<f64>()
    };
    let mut bracket = [0.5, 3.0];
    for _ in 0..40 {
        let middle = 0.5 * (bracket[0] + bracket[1]);
        bracket[usize::from(balance(middle) > 0.0)] = middle;
    }
    bracket[0]
}

#[test]
fn a_via_has_its_true_radius_on_any_cells() {
    let period = 10.0 * MM;
    for (radius, cells) in [(0.05, 20), (0.15, 20), (0.15, 21), (0.3, 21)] {
        let exact = C0 * lattice_cutoff(radius * MM / period) / (TAU * period);
        let across = Lines::uniform(-0.5 * period, 0.5 * period, cells).unwrap();
        let mesh = Meshing::default()
            .with_lines(Axis::X, across.clone())
            .with_lines(Axis::Y, across);
        let plane = Shape::cuboid(mm(-5.0, -5.0, 1.0), mm(5.0, 5.0, 1.035));
        let via = Shape::cylinder(mm(0.0, 0.0, 0.0), mm(0.0, 0.0, 1.035), radius * MM);
        let model = Model::new()
            .with_domain(mm(-5.0, -5.0, 0.0), mm(5.0, 5.0, 2.0))
            .with_boundary(Boundary::all(Wall::Pmc).with_axis(Axis::Z, Wall::Pec))
            .with_mesh(mesh)
            .with_object(Object::new(plane, Material::pec()))
            .with_object(Object::new(via, Material::pec()));
        let found = ring(model, exact, mm(3.0, 4.0, 0.5), Vector::z()).frequency;
        below("lattice of vias", found / exact - 1.0, 0.005);
    }
}

#[test]
fn a_sheet_of_current_between_thick_foils_sends_its_plane_wave() {
    let foil = |z: f64| {
        let shape = Shape::cuboid(mm(0.0, 0.0, z), mm(12.0, 2.0, z + 0.07));
        Object::new(shape, Material::pec())
    };
    let sheet = Bounds::new(mm(2.0, 0.0, 0.0), mm(2.0, 2.0, 0.5));
    let walls = Boundary::all(Wall::Pec).with_axis(Axis::X, Wall::Pml);
    let model = Model::new()
        .with_sweep([5e9])
        .with_domain(mm(0.0, 0.0, -0.07), mm(12.0, 2.0, 0.57))
        .with_boundary(walls.with_axis(Axis::Y, Wall::Pmc))
        .with_object(foil(-0.07))
        .with_object(foil(0.5))
        .with_current(CurrentSource::new(Distribution::uniform(
            sheet,
            Vector::z(),
        )))
        .with_probe(Probe::field(
            Component::new(Field::Electric, Axis::Z),
            mm(9.0, 1.0, 0.02),
        ));
    let field = solve(&model).responses[0].probes[0]
        .spectrum
        .at(5e9)
        .unwrap();
    below("wave of a sheet", field.norm() / (0.5 * Z0) - 1.0, 0.005);
}
