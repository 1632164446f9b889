//! Lines and waveguides, meshed automatically, against their known constants and S-matrices.

use std::f64::consts::{PI, TAU};

use hertzian::core::Guide;
use hertzian::post::LineFigures;
use hertzian_tests::{microstrip, slab::Slab};

use crate::common::*;

/// A strip along x on a board 0.8 mm thick that runs into the PML, with a line port at each end.
fn strip(width: f64, permittivity: f64) -> Model {
    let section = |x: f64| Section::new(Axis::X, mm(x, -6.0, 0.0), mm(x, 6.0, 6.0));
    Model::new()
        .with_domain(mm(0.0, -10.0, 0.0), mm(40.0, 10.0, 10.0))
        .with_boundary(Boundary::default().with_face(Face::new(Axis::Z, Side::Min), Wall::Pec))
        .with_object(Object::new(
            Shape::cuboid(mm(0.0, -10.0, 0.0), mm(40.0, 10.0, 0.8)),
            Material::dielectric(permittivity),
        ))
        .with_object(Object::new(
            Shape::cuboid(mm(0.0, -0.5 * width, 0.8), mm(40.0, 0.5 * width, 0.8)),
            Material::pec(),
        ))
        .with_port(Port::line(section(0.0)))
        .with_port(Port::line(section(40.0).flipped()))
}

/// The impedance and the effective permittivity that the first port measured.
fn constants(solution: &Solution, frequency: f64) -> [f64; 2] {
    let Some(Guide {
        impedance,
        propagation,
        ..
    }) = &solution.responses[0].ports[0].guide
    else {
        panic!("no guide")
    };
    [
        impedance.at(frequency).unwrap().re,
        (propagation.at(frequency).unwrap().im * C0 / (TAU * frequency)).powi(2),
    ]
}

#[test]
fn microstrip_follows_hammerstad_and_jensen() {
    for (width, permittivity) in [(2.46, 2.2), (0.8, 9.8)] {
        let mut model = strip(width, permittivity).with_sweep([1e9, 6e9]);
        model.ports.pop();
        let (found, known) = (
            constants(&solve(&model), 1e9),
            microstrip::constants(width / 0.8, permittivity),
        );
        below("impedance of microstrip", found[0] / known[0] - 1.0, 0.02);
        below(
            "effective permittivity of microstrip",
            found[1] / known[1] - 1.0,
            0.02,
        );
    }
}

#[test]
fn a_matched_line_reflects_less_than_minus_30_db() {
    let sweep = linspace(1e9, 6e9, 11);
    let solution = solve(&strip(2.46, 2.2).with_sweep(sweep.clone()));
    let network = Network::of(&solution).unwrap();
    below(
        "reflection of a matched line",
        network
            .s()
            .iter()
            .map(|s| s[(0, 0)].norm())
            .fold(0.0, f64::max),
        10_f64.powf(-1.5),
    );
    let delayed = |(&frequency, s): (&f64, &hertzian::post::Matrix)| {
        (s[(1, 0)]
            - Complex64::cis(
                -TAU * frequency / C0 * constants(&solution, frequency)[1].sqrt() * 40.0 * MM,
            ))
        .norm()
    };
    below(
        "transmission of a matched line",
        sweep
            .iter()
            .zip(network.s())
            .map(delayed)
            .fold(0.0, f64::max),
        0.03,
    );
    below(
        "reciprocity",
        network.asymmetry().into_iter().fold(0.0, f64::max),
        1e-3,
    );
}

#[test]
fn a_coaxial_line_has_its_impedance_and_a_short_reflects_all() {
    let cylinder =
        |radius: f64, to: f64| Shape::cylinder(mm(0.0, 0.0, -1.0), mm(0.0, 0.0, to), radius * MM);
    let section =
        Section::new(Axis::Z, mm(-2.5, -2.5, 0.0), mm(2.5, 2.5, 0.0)).with_reference(20.0 * MM);
    let model = Model::new()
        .with_domain(mm(-2.5, -2.5, 0.0), mm(2.5, 2.5, 20.0))
        .with_boundary(Boundary::all(Wall::Pec).with_face(Face::new(Axis::Z, Side::Min), Wall::Pml))
        .with_object(Object::new(
            Shape::cuboid(mm(-3.0, -3.0, -1.0), mm(3.0, 3.0, 21.0)),
            Material::pec(),
        ))
        .with_object(Object::new(cylinder(2.1, 21.0), Material::dielectric(2.1)))
        .with_object(Object::new(cylinder(0.635, 21.0), Material::pec()))
        .with_port(Port::line(section))
        .with_sweep([2e9, 10e9]);
    let solution = solve(&model);
    let [impedance, permittivity] = constants(&solution, 2e9);
    below(
        "impedance of coax",
        impedance / (Z0 / (TAU * 2.1_f64.sqrt()) * (2.1_f64 / 0.635).ln()) - 1.0,
        0.02,
    );
    below("permittivity of coax", permittivity / 2.1 - 1.0, 0.02);
    below(
        "a short at the reference plane",
        (Network::of(&solution).unwrap().s()[0][(0, 0)] + 1.0).norm(),
        0.02,
    );
}

#[test]
fn a_slab_in_wr_90_has_the_exact_s_matrix() {
    let (sweep, slab) = (
        linspace(8.2e9, 12.4e9, 8),
        Slab {
            thickness: 6.0 * MM,
            permittivity: 2.55.into(),
            permeability: 1.0.into(),
        },
    );
    let section = |z: f64| {
        Section::new(Axis::Z, mm(0.0, 0.0, z), mm(22.86, 10.16, z)).with_reference(25.0 * MM)
    };
    let errors = [1.0, 2.0].map(|refinement| {
        let model = Model::new()
            .with_domain(mm(0.0, 0.0, -25.0), mm(22.86, 10.16, 31.0))
            .with_boundary(Boundary::all(Wall::Pec).with_axis(Axis::Z, Wall::Pml))
            .with_mesh(Meshing::refined(refinement))
            .with_object(Object::new(
                Shape::cuboid([0.0; 3], mm(22.86, 10.16, 6.0)),
                Material::dielectric(2.55),
            ))
            .with_port(Port::waveguide(section(-25.0)))
            .with_port(Port::waveguide(section(31.0).flipped()))
            .with_sweep(sweep.clone());
        let error = |(&frequency, s): (&f64, &hertzian::post::Matrix)| {
            let [r, t] = slab.transverse_electric(frequency, PI / (22.86 * MM));
            s.iter()
                .zip([r, t, t, r])
                .map(|(found, known)| (found - known).norm())
                .fold(0.0, f64::max)
        };
        sweep
            .iter()
            .zip(Network::of(&solve(&model)).unwrap().s())
            .map(error)
            .fold(0.0, f64::max)
    });
    below("slab in WR-90", errors[0], 0.02);
    converges("slab in WR-90", errors, 2.0, 1.5);
}

#[test]
fn three_points_give_the_reflection_of_a_load() {
    let across = |z: f64| Gap::between(Axis::Y, mm(0.0, 0.0, z), mm(1.0, 1.0, z));
    let model = Model::new()
        .with_domain([0.0; 3], mm(1.0, 1.0, 60.0))
        .with_mesh(Meshing::uniform(MM))
        .with_boundary(Boundary::all(Wall::Pmc).with_axis(Axis::Y, Wall::Pec))
        .with_feed(Feed::new(across(0.0)).with_resistance(Z0))
        .with_element(Element::new(across(60.0), Circuit::resistor(3.0 * Z0)))
        .with_probe(Probe::line(across(20.0), Face::new(Axis::Z, Side::Max)))
        .with_probe(Probe::voltage(across(60.0)))
        .with_sweep([3e9]);
    let (found, k) = (
        LineFigures::of(&solve(&model).responses[0], 3e9).unwrap(),
        TAU * 3e9 / C0,
    );
    below(
        "propagation constant",
        (found.propagation / Complex64::new(0.0, k) - 1.0).norm(),
        0.002,
    );
    below(
        "S11 by three points",
        (found.s_n1[0] - 0.5 * Complex64::cis(-80.0 * MM * k)).norm(),
        0.005,
    );
    below(
        "S21 by three points",
        (found.s_n1[1] - 1.5 * Complex64::cis(-40.0 * MM * k)).norm(),
        0.005,
    );
}
