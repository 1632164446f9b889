//! The ends of a run and of a sweep: late echoes, and 0 Hz.

use crate::common::*;

/// A line of 377 Ω along x: square plates between magnetic walls.
fn line(length: f64) -> Model {
    let walls = Boundary::all(Wall::Pmc).with_axis(Axis::Z, Wall::Pec);
    Model::new()
        .with_domain([0.0; 3], mm(length, 5.0, 5.0))
        .with_boundary(walls)
        .with_mesh(Meshing::uniform(5.0 * MM))
}

fn across(x: f64) -> Gap {
    Gap::between(Axis::Z, mm(x, 0.0, 0.0), mm(x, 5.0, 5.0))
}

#[test]
fn a_weak_echo_from_far_away_is_awaited() {
    for (distance, resistance) in [(1500.0, 50.0 * Z0), (5000.0, 10.0 * Z0)] {
        let model = line(distance + 100.0);
        let walls = model.boundary.with_axis(Axis::X, Wall::Pml);
        let model = model
            .with_boundary(walls)
            .with_port(Port::lumped(across(20.0)).with_impedance(0.5 * Z0))
            .with_element(Element::new(
                across(distance),
                Circuit::resistor(resistance),
            ))
            .with_sweep([0.5e9, 1e9, 1.5e9]);
        // The port is matched to the two halves of the line, and so sees half the resistor's reflection.
        let exact = 0.5 * Z0 / (2.0 * resistance + Z0);
        let found = Network::of(&solve(&model)).unwrap().s()[1][(0, 0)];
        // The cell of the port itself reflects 0.0007.
        below("echo", found.norm() - exact, 1e-3);
    }
}

fn by_both(model: &Model) -> [Solution; 2] {
    let by_fdm = Fdm::new().with_threads(1).solve(model).unwrap();
    [solve(model), by_fdm]
}

#[test]
fn a_sweep_from_zero_has_the_direct_current_answer_and_says_how() {
    let port = |x: f64| Port::lumped(across(x)).with_impedance(300.0);
    let model = line(100.0)
        .with_port(port(0.0))
        .with_port(port(100.0))
        .with_element(Element::new(across(30.0), Circuit::resistor(150.0)))
        .with_probe(Probe::voltage(across(60.0)))
        .with_sweep(linspace(0.0, 3e9, 4));
    for solution in by_both(&model) {
        let figures = Figures::of(&solution);
        assert!(figures.warnings.len() == 1 && figures.warnings[0].contains("extrapolated"));
        let network = figures.network.unwrap();
        assert_eq!(network.frequencies(), model.sweep);
        below("S11 at 0 Hz", (network.s()[0][(0, 0)] + 0.5).norm(), 1e-3);
        below("S21 at 0 Hz", (network.s()[0][(1, 0)] - 0.5).norm(), 1e-3);
        let voltage = solution.responses[0].probes[0].spectrum.at(0.0).unwrap();
        below("probe at 0 Hz", voltage.re / 600_f64.sqrt() - 0.5, 1e-3);
    }
}

#[test]
fn a_feed_sees_its_load_at_zero_hertz() {
    let model = line(50.0)
        .with_feed(Feed::new(across(0.0)).with_resistance(200.0))
        .with_element(Element::new(across(50.0), Circuit::resistor(120.0)))
        .with_sweep([0.0, 2e9]);
    for solution in by_both(&model) {
        below(
            "resistance",
            (impedance(&solution, 0.0) / 120.0 - 1.0).norm(),
            5e-3,
        );
    }
}

#[test]
fn what_cannot_be_extrapolated_is_refused() {
    let fed = line(50.0).with_feed(Feed::new(across(0.0)));
    let diode = Element::new(across(50.0), Circuit::Nonlinear(Law::diode(1e-12)));
    let guide = Port::waveguide(Section::new(Axis::X, [0.0; 3], mm(0.0, 5.0, 2.0)));
    for (model, words) in [
        (fed.clone().with_sweep([0.0]), "a higher frequency"),
        (fed.clone().with_sweep([0.0, 0.0, 1e9]), "must be positive"),
        (fed.with_element(diode).with_sweep([0.0, 1e9]), "linear"),
        (line(50.0).with_port(guide).with_sweep([0.0, 1e9]), "cutoff"),
    ] {
        let error = model.validate().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
