//! An element has its whole value however it is drawn, and one that touches nothing is named.

use crate::common::*;

/// A stripline with a gap from x = −0.5 to 0.5 mm, and lumped ports at its ends.
fn board(port_width: f64) -> Model {
    let strip = |from: f64, to: f64| {
        let shape = Shape::cuboid(mm(from, -0.5, 0.0), mm(to, 0.5, 0.0));
        Object::new(shape, Material::pec())
    };
    let half = 0.5 * port_width;
    let port = |x: f64| Port::lumped(Gap::between(Axis::Z, mm(x, -half, -0.5), mm(x, half, 0.0)));
    Model::new()
        .with_domain(mm(-2.0, -1.5, -0.5), mm(2.0, 1.5, 1.0))
        .with_boundary(Wall::Pec)
        .with_mesh(Meshing::uniform(0.25 * MM))
        .with_object(strip(-1.5, -0.5))
        .with_object(strip(0.5, 1.5))
        .with_port(port(-1.5))
        .with_port(port(1.5))
        .with_sweep([1e7])
}

fn resistor(min: [f64; 3], max: [f64; 3], ohms: f64) -> Element {
    let gap = Gap::between(Axis::X, Point::from(min) * MM, Point::from(max) * MM);
    Element::new(gap, Circuit::resistor(ohms)).named("chip")
}

#[test]
fn a_resistor_has_its_value_however_it_is_drawn() {
    let body = |ohms: f64| resistor([-0.5, -0.25, 0.0], [0.5, 0.25, 0.5], ohms);
    let ways = [
        (1.0, vec![resistor([-0.5, 0.0, 0.0], [0.5, 0.0, 0.0], 50.0)]),
        (1.0, vec![body(50.0)]),
        (2.0, vec![body(50.0)]),
        (1.0, vec![body(100.0), body(100.0)]),
        (
            1.0,
            vec![resistor([-0.5, -1.0, 0.0], [0.5, 1.0, 0.0], 50.0)],
        ),
        (
            1.0,
            vec![resistor([-1.0, -0.25, 0.0], [1.0, 0.25, 0.5], 50.0)],
        ),
        (
            1.0,
            vec![
                resistor([-0.5, -0.25, 0.0], [0.0, 0.25, 0.0], 20.0),
                resistor([0.0, -0.25, 0.0], [0.5, 0.25, 0.0], 30.0),
            ],
        ),
        (
            1.0,
            [-0.5, -0.25, 0.0, 0.25]
                .map(|x| resistor([x, -0.25, 0.0], [x + 0.25, 0.25, 0.5], 12.5))
                .to_vec(),
        ),
    ];
    for (port_width, elements) in ways {
        let mut model = board(port_width);
        model.elements = elements;
        let solution = Fdm::new().with_threads(1).solve(&model).unwrap();
        assert_eq!(solution.warnings, [""; 0]);
        let found = Network::of(&solution).unwrap().s()[0][(1, 0)];
        below("S21 of 50 Ω in series", found.norm() - 2.0 / 3.0, 1e-4);
    }
}

#[test]
fn an_element_that_joins_nothing_is_named() {
    let raised = board(1.0).with_element(resistor([-0.5, 0.0, 0.25], [0.5, 0.0, 0.5], 50.0));
    let short = board(1.0).with_element(resistor([-0.5, 0.0, 0.0], [0.25, 0.0, 0.0], 50.0));
    let mut askew = board(1.0).with_element(resistor([-0.5, 0.0, 0.0], [0.5, 0.0, 0.5], 50.0));
    askew.objects[1] = askew.objects[1].clone().translated([0.0, 0.0, 0.5 * MM]);
    askew.ports.truncate(1);
    for (model, words) in [
        (raised, "touches no conductor"),
        (short, "touches no conductor"),
        (askew, "no straight path"),
    ] {
        let warnings = model.discretize().unwrap().warnings().join("\n");
        assert!(
            warnings.contains("chip") && warnings.contains(words),
            "{warnings}"
        );
    }
}
