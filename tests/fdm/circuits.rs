//! Feeds and lumped elements against circuit theory.

use std::f64::consts::TAU;

use hertzian_fdm::core::constants::{EPS0, Z0, wavenumber};
use hertzian_fdm::model::{Axis, Boundary, Circuit, Element, Feed, Gap, Meshing, Model, Rlc, Wall};
use hertzian_fdm::{Algorithm, Complex64, Solver};

use crate::common::{METHODS, assert_below, dipole, distance, fdm, impedances, mm, solve};

fn across(z: f64) -> Gap {
    Gap::between(Axis::Y, mm([0.0, 0.0, z]), mm([4.0, 1.0, z]))
}

/// Plates 1 mm apart, 4 mm wide and 30 mm long, open at both ends and fed at one.
fn line(frequency: f64) -> Model {
    Model::new()
        .with_domain([0.0; 3], mm([4.0, 1.0, 30.0]))
        .with_mesh(Meshing::uniform(5e-4))
        .with_boundary(Boundary::all(Wall::Pmc).with_axis(Axis::Y, Wall::Pec))
        .with_feed(Feed::new(across(0.0)).with_resistance(50.0))
        .with_sweep([frequency])
}

#[test]
fn a_line_transforms_each_kind_of_load() {
    let (frequency, z0, rlc) = (1e9, Z0 / 4.0, Rlc::new(30.0, 8e-9, 2e-12));
    let (s, tangent) = (
        Complex64::I * TAU * frequency,
        Complex64::I * (0.03 * wavenumber(frequency)).tan(),
    );
    let loads = [
        (Circuit::resistor(200.0), 200.0.into()),
        (Circuit::inductor(5e-9), s * 5e-9),
        (Circuit::capacitor(1e-12), (s * 1e-12).inv()),
        (Circuit::Series(rlc), 30.0 + s * 8e-9 + (s * 2e-12).inv()),
        (
            Circuit::Parallel(rlc),
            (1.0 / 30.0 + (s * 8e-9).inv() + s * 2e-12).inv(),
        ),
    ];
    let reflection = |z: Complex64| (z - z0) / (z + z0);
    for (circuit, load) in loads {
        let model = line(frequency).with_element(Element::new(across(30.0), circuit.clone()));
        let exact = reflection(z0 * (load + z0 * tangent) / (z0 + load * tangent));
        for method in METHODS {
            let found =
                reflection(impedances(&fdm().with_method(method).solve(&model).unwrap())[0]);
            // The feed's current may leave out the half cell that it spans, kΔ/2 = 0.5% of the line's admittance.
            assert_below(
                &format!("{circuit:?}, {method:?}"),
                (found - exact).norm(),
                0.012,
            );
        }
    }
}

#[test]
fn plates_are_a_capacitor_far_below_their_resonance() {
    for (frequency, algorithm) in [
        (1e5, Algorithm::Preconditioned),
        (1e5, Algorithm::Direct),
        (1e7, Algorithm::Automatic),
    ] {
        let found = impedances(
            &fdm()
                .with_algorithm(algorithm)
                .solve(&line(frequency))
                .unwrap(),
        );
        let exact = (Complex64::I * TAU * frequency * EPS0 * 0.12).inv();
        // The half cell in the feed is 0.8% of the plates.
        assert_below(
            &format!("plates at {frequency:e} Hz, {algorithm:?}"),
            distance(&found, &[exact]),
            0.01,
        );
    }
}

#[test]
fn an_antenna_has_one_impedance_whatever_feeds_it() {
    let resistive = dipole(Wall::Pml).with_sweep([2.4e9]);
    let mut ideal = resistive.clone();
    ideal.feeds[0] = Feed::new(ideal.feeds[0].gap)
        .with_voltage(3.0)
        .with_phase(1.0)
        .with_delay(1e-10);
    let (solution, wanted) = (solve(&ideal), impedances(&solve(&resistive)));
    assert_below(
        "ideal against resistive feed",
        distance(&impedances(&solution), &wanted),
        1e-4,
    );
    let voltage = Complex64::from_polar(3.0, 1.0 - TAU * 0.24);
    assert_below(
        "its voltage",
        distance(solution.responses[0].feeds[0].voltage.values(), &[voltage]),
        1e-12,
    );
}
