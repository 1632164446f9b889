//! Ports and elements on the traces of boards, on the default mesh.

use hertzian::core::Guide;
use hertzian_tests::stripline;

use crate::common::*;

const COPPER: f64 = 5.8e7;

/// A box in millimetres.
fn block(min: [f64; 3], max: [f64; 3], material: Material) -> Object {
    let shape = Shape::cuboid(Point::from(min) * MM, Point::from(max) * MM);
    Object::new(shape, material)
}

/// A laminate of 0.5 mm in a metal tunnel, 12 mm long.
fn board() -> Model {
    let laminate = block(
        [0.0, -3.0, 0.0],
        [12.0, 3.0, 0.5],
        Material::dielectric(3.38),
    );
    Model::new()
        .with_domain(mm(0.0, -3.0, 0.0), mm(12.0, 3.0, 3.0))
        .with_boundary(Boundary::all(Wall::Pec).with_axis(Axis::X, Wall::Pml))
        .with_object(laminate)
        .with_sweep([1e9, 5e9])
}

/// 35 µm of metal on the laminate.
fn copper(x: [f64; 2], y: [f64; 2], material: Material) -> Object {
    block([x[0], y[0], 0.5], [x[1], y[1], 0.535], material)
}

fn microstrip(material: Material) -> Model {
    board().with_object(copper([0.0, 12.0], [-0.55, 0.55], material))
}

/// A rectangle at x = 0 that reaches so far to either side and upwards.
fn section(reach: f64) -> Section {
    Section::new(Axis::X, mm(0.0, -reach, 0.0), mm(0.0, reach, reach))
}

fn guide(solution: &Solution) -> &Guide {
    solution.responses[0].ports[0].guide.as_ref().unwrap()
}

fn warnings(model: &Model) -> String {
    model.discretize().unwrap().warnings().join("\n")
}

proptest! {
    #![proptest_config(seeded(4))]

    /// The bound is the one that the manual promises.
    #[test]
    fn a_stripline_pair_has_its_modes_along_any_axis(
        width in 0.3..1.2_f64,
        gap in 0.15..0.8_f64,
        permittivity in 2.0..10.0_f64,
        turns in 0..3_usize,
        reversed in any::<bool>(),
    ) {
        let at = |x: f64, y: f64, z: f64| {
            let mut point = [x + 0.3, y - 1.7, z + 0.9];
            point.rotate_right(turns);
            Point::from(point) * MM
        };
        let [min, max] = [at(0.0, -4.0, -0.5), at(8.0, 4.0, 0.5)];
        let axis = Axis::ALL[turns];
        let mut model = Model::new()
            .with_domain(min, max)
            .with_boundary(Boundary::all(Wall::Pec).with_axis(axis, Wall::Pml))
            .with_object(Object::new(Shape::cuboid(min, max), Material::dielectric(permittivity)))
            .with_sweep([2e9, 4e9]);
        let x = if reversed { 8.0 } else { 0.0 };
        let mut section = Section::new(axis, at(x, -2.5, -0.5), at(x, 2.5, 0.5));
        section.reversed = reversed;
        for sign in [-1.0, 1.0] {
            let rims = [0.5 * gap, 0.5 * gap + width].map(|y| sign * y);
            let strip = Shape::cuboid(at(0.0, rims[0], 0.0), at(8.0, rims[1], 0.0));
            model = model
                .with_object(Object::new(strip, Material::pec()))
                .with_port(Port::line_on(section, at(x, rims[0], 0.0)));
        }
        let solution = solve(&model);
        assert_eq!(solution.warnings, [""; 0]);
        let modes = &solution.coupled_lines[0].modes;
        assert_eq!(modes.len(), 2);
        for (mode, exact) in modes.iter().zip(stripline::pair(width, gap, permittivity)) {
            below("impedance", mode.impedance.at(2e9).unwrap().re / exact - 1.0, 0.01);
            let index = mode.propagation.at(2e9).unwrap().im * C0 / (std::f64::consts::TAU * 2e9);
            below("permittivity", index * index / permittivity - 1.0, 0.01);
        }
    }
}

#[test]
fn copper_has_its_impedance_and_its_loss_however_it_is_given() {
    let bulk = Material::vacuum().with_conductivity(COPPER);
    let [metal, bulk] = [Material::conductor(COPPER), bulk]
        .map(|material| microstrip(material).with_port(Port::line(section(3.0))));
    let by_fdm = Fdm::new().with_threads(1).solve(&metal).unwrap();
    for solution in [solve(&metal), solve(&bulk), by_fdm] {
        assert_eq!(solution.warnings, [""; 0]);
        // Both by static finite differences of the cross section, the loss by Wheeler's rule.
        let found = guide(&solution);
        below(
            "impedance",
            found.impedance.at(1e9).unwrap().re / 49.3 - 1.0,
            0.01,
        );
        below(
            "loss",
            found.propagation.at(1e9).unwrap().re / 0.062 - 1.0,
            0.15,
        );
    }
}

#[test]
fn the_size_of_the_rectangle_does_not_matter() {
    let [small, whole] = [1.2, 3.0].map(|reach| {
        let model = microstrip(Material::pec()).with_port(Port::line(section(reach)));
        solve(&model)
    });
    let [small, whole] = [&small, &whole].map(guide);
    for (small, whole) in [
        (&small.impedance, &whole.impedance),
        (&small.propagation, &whole.propagation),
    ] {
        let ratio = small.at(5e9).unwrap() / whole.at(5e9).unwrap();
        below("constants", (ratio - 1.0).norm(), 1e-6);
    }
}

#[test]
fn a_rectangle_that_cannot_hold_the_field_is_named() {
    let mut model = microstrip(Material::pec()).with_port(Port::line(section(1.0)));
    for y in [[-1.8, -1.2], [1.2, 1.8]] {
        model = model.with_object(copper([0.0, 12.0], y, Material::pec()));
    }
    let lid = block([0.0, -1.0, 1.3], [12.0, 1.0, 1.3], Material::pec());
    let crowded = model.with_object(lid).with_mesh(Meshing::uniform(0.1 * MM));
    assert!(warnings(&crowded).contains("port 1: its rectangle cuts off"));
}

#[test]
fn strips_beside_a_trace_are_ground_if_vias_join_them() {
    let mut model =
        microstrip(Material::pec()).with_port(Port::line_on(section(3.0), mm(0.0, 0.0, 0.5)));
    for y in [[-1.8, -0.8], [0.8, 1.8]] {
        model = model.with_object(copper([0.0, 12.0], y, Material::pec()));
    }
    assert!(warnings(&model).contains("holds another conductor"));
    for x in [2.0, 6.0, 10.0] {
        for y in [-1.3, 1.3] {
            let via = Shape::cylinder(mm(x, y, 0.0), mm(x, y, 0.535), 0.15 * MM);
            model = model.with_object(Object::new(via, Material::pec()));
        }
    }
    assert_eq!(warnings(&model), "");
}

#[test]
fn only_what_the_field_reaches_ends_the_uniform_stretch() {
    let mut mesh = Meshing::default();
    mesh.step[0] = Some(0.5 * MM);
    let line = microstrip(Material::pec())
        .with_mesh(mesh)
        .with_port(Port::line_on(section(3.0), mm(0.0, 0.0, 0.5)));
    let with_pad = |y: [f64; 2]| {
        line.clone()
            .with_object(copper([1.0, 1.5], y, Material::pec()))
    };
    let [plain, distant] = [line.clone(), with_pad([2.8, 3.0])].map(|model| solve(&model));
    let [plain, distant] = [&plain, &distant].map(|found| guide(found).impedance.at(1e9).unwrap());
    below(
        "impedance beside a distant pad",
        (distant / plain - 1.0).norm(),
        5e-3,
    );

    let slot = block([1.0, -0.55, 0.5], [1.5, 0.55, 0.535], Material::vacuum());
    for changed in [with_pad([0.55, 1.0]), line.clone().with_object(slot)] {
        let error = changed.discretize().unwrap_err().to_string();
        assert!(error.contains("uniform for only"), "{error}");
    }
}

#[test]
fn a_chip_on_thick_pads_has_its_value() {
    let body = Gap::between(Axis::X, mm(5.5, -0.25, 0.535), mm(6.5, 0.25, 0.885));
    let port = |x: f64| Port::lumped(Gap::between(Axis::Z, mm(x, -0.55, 0.0), mm(x, 0.55, 0.5)));
    let model = board()
        .with_boundary(Wall::Pec)
        .with_object(copper([4.0, 5.75], [-0.55, 0.55], Material::pec()))
        .with_object(copper([6.25, 8.0], [-0.55, 0.55], Material::pec()))
        .with_element(Element::new(body, Circuit::resistor(50.0)))
        .with_port(port(4.0))
        .with_port(port(8.0))
        .with_sweep([1e7]);
    let solution = Fdm::new().with_threads(1).solve(&model).unwrap();
    assert_eq!(solution.warnings, [""; 0]);
    let found = Network::of(&solution).unwrap().s()[0][(1, 0)];
    below("S21 of 50 Ω in series", found.norm() - 2.0 / 3.0, 1e-4);
}
