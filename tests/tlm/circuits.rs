//! Feeds, loads and ports against circuit theory.

use std::f64::consts::PI;

use hertzian_post::record::{Record, Reference, Transform};
use hertzian_tlm::core::Complex64;
use hertzian_tlm::core::constants::{MU0, Z0, wavenumber};
use hertzian_tlm::model::{
    Axis, Boundary, Circuit, Element, Face, Feed, Gap, Material, Meshing, Model, Port, Probe, Rlc,
    Section, StopRule, Wall, Waveform,
};

use crate::common::*;

const F: f64 = 3e9;

/// Several times (kΔ)²/8 = 5e-4, by which the impedance of a line of 1 mm cells is off at this frequency.
const DISCRETE: f64 = 2e-3;

/// The spatial network, like FDTD, finds a gap's current from the magnetic field half a cell away from it.
fn lag(method: &Method) -> Complex64 {
    Complex64::cis(if method.name() == "snm" {
        -0.5 * wavenumber(F) * MM
    } else {
        0.0
    })
}

#[test]
fn a_load_reflects_as_its_impedance_says() {
    let parts = Rlc::new(120.0, 8e-9, 0.2e-12);
    let circuits = [
        Circuit::resistor(50.0),
        Circuit::inductor(5e-9),
        Circuit::inductor(1e-15),
        Circuit::capacitor(0.3e-12),
        Circuit::Series(parts),
        Circuit::Parallel(parts),
    ];
    for (method, circuit) in circuits
        .iter()
        .flat_map(|circuit| methods().map(|method| (method, circuit)))
    {
        let model = open_plates(10.0)
            .with_port(Port::lumped(across(0.0)).with_impedance(LINE))
            .with_element(Element::new(across(10.0), circuit.clone()))
            .with_sweep([F]);
        let load = circuit.admittance(F).unwrap() * LINE;
        let exact = (1.0 - load) / (1.0 + load) * Complex64::cis(-wavenumber(F) * 20.0 * MM);
        assert_near(
            method.name(),
            s(&method.solve(&model).unwrap(), [0, 0], F),
            exact,
            DISCRETE,
        );
    }
}

#[test]
fn a_feed_sees_the_line_both_ways_whatever_its_resistance() {
    for (method, resistance) in [0.0, 70.0]
        .into_iter()
        .flat_map(|r| methods().map(|method| (method, r)))
    {
        for gap in [across(10.0), across(10.0).flipped()] {
            let model = plates(20.0)
                .with_feed(Feed::new(gap).with_voltage(2.0).with_resistance(resistance))
                .with_probe(Probe::voltage(across(15.0)))
                .with_sweep([F]);
            let solution = method.solve(&model).unwrap();
            let sign = if gap.reversed { -1.0 } else { 1.0 };
            let sent = sign * 2.0 * LINE / (LINE + 2.0 * resistance)
                * Complex64::cis(-wavenumber(F) * 5.0 * MM);
            assert_near(method.name(), probe(&solution, 0, F), sent, 2.0 * DISCRETE);
            let admittance = LINE / feed_impedance(&solution, F);
            assert_near(
                method.name(),
                admittance,
                2.0 * lag(&method),
                2.0 * DISCRETE,
            );
        }
    }
}

#[test]
fn a_short_reads_minus_one_and_an_open_end_plus_one() {
    for (method, wall) in [Wall::Pec, Wall::Pmc]
        .into_iter()
        .flat_map(|w| methods().map(|method| (method, w)))
    {
        let model = open_plates(10.0)
            .with_port(Port::lumped(across(0.0)).with_impedance(LINE))
            .with_sweep([F]);
        let boundary = model.boundary.with_face(Face::Z_MAX, wall);
        let echo = s(
            &method.solve(&model.with_boundary(boundary)).unwrap(),
            [0, 0],
            F,
        );
        // No power is lost, so the size is right up to the stop rule.
        assert_near(method.name(), echo.norm(), 1.0, 1e-5);
        let exact = if wall == Wall::Pec { -1.0 } else { 1.0 };
        assert_near(
            method.name(),
            echo * Complex64::cis(wavenumber(F) * 20.0 * MM),
            exact,
            DISCRETE,
        );
    }
}

/// As the report measures: from records of the voltage, less the incident pulse.
#[test]
fn a_short_reads_minus_one_against_a_short_or_an_open_reference() {
    for method in methods() {
        let record = |model: Model| {
            let fed = model.with_feed(Feed::new(across(0.0)).with_resistance(LINE));
            let timed = fed
                .with_waveform(Waveform::RaisedCosine { duration: 1e-10 })
                .with_stop(StopRule::time(1e-9));
            Record::new(
                method
                    .solve(&timed)
                    .unwrap()
                    .responses
                    .remove(0)
                    .feeds
                    .remove(0)
                    .signal
                    .unwrap(),
            )
            .unwrap()
        };
        let ended = |wall: Wall| {
            open_plates(30.0).with_boundary(open_plates(30.0).boundary.with_face(Face::Z_MAX, wall))
        };
        // This line is too long for an echo to return.
        let incident = record(open_plates(200.0));
        let echo = |model: Model| record(model).minus(&incident).unwrap();
        // The short that is measured is a sheet in a longer line, and the references are walls.
        let short = echo(open_plates(40.0).with_object(slab([30.0, 30.0], Material::pec())));
        for reference in [
            Reference::Short(echo(ended(Wall::Pec))),
            Reference::Open(echo(ended(Wall::Pmc))),
        ] {
            let response = Transform::new()
                .with_band(1e9, F)
                .ratio(&short, &reference)
                .unwrap();
            // The source's own mismatch sends a second echo, whose sign depends on the end.
            response
                .spectrum()
                .iter()
                .for_each(|(_, value)| assert_near(method.name(), value, -1.0, DISCRETE));
        }
    }
}

#[test]
fn periodic_walls_carry_the_same_plane_wave() {
    for (method, width) in [1.0, 4.0, 30.0]
        .into_iter()
        .flat_map(|w| methods().map(|method| (method, w)))
    {
        let gap = Gap::between(
            Axis::Y,
            [0.0, 0.0, 10.0 * MM],
            [width * MM, 2.0 * MM, 10.0 * MM],
        );
        let model = plates(20.0).with_domain([0.0; 3], [width * MM, 2.0 * MM, 20.0 * MM]);
        let boundary = model.boundary.with_axis(Axis::X, Wall::Periodic);
        let model = model
            .with_boundary(boundary)
            .with_feed(Feed::new(gap).with_resistance(10.0))
            .with_sweep([F]);
        let impedance = feed_impedance(&method.solve(&model).unwrap(), F);
        assert_near(
            method.name(),
            impedance * width / Z0,
            lag(&method).inv(),
            DISCRETE,
        );
    }
}

/// A shorted stub between plates, fed by a line of edges and closed by a post of no thickness.
#[test]
fn a_port_without_width_and_a_wire_pass_direct_current() {
    for method in methods() {
        let (at, low) = (|y: f64, z: f64| [2.0 * MM, y * MM, z * MM], 2e8);
        let post = hertzian_tlm::model::Shape::wire(at(0.0, 7.0), at(2.0, 7.0));
        let model = open_plates(10.0)
            .with_port(Port::lumped(Gap::between(
                Axis::Y,
                at(0.0, 2.0),
                at(2.0, 2.0),
            )))
            .with_object(hertzian_tlm::model::Object::new(post, Material::pec()))
            .with_stop(StopRule::settled(1e-4))
            .with_sweep([low, F]);
        let echo = s(&method.solve(&model).unwrap(), [0, 0], low);
        let inductance = (50.0 * (1.0 + echo) / (1.0 - echo)).im / (2.0 * PI * low);
        // Plates h apart and w wide have μ₀h/w a metre, and each post of radius r adds μ₀h/2π · ln(w/2πr).
        let posts = inductance / (MU0 * 2.0 * MM) - 5.0 / 4.0;
        let radius = 4.0 / (2.0 * PI) * (-PI * posts).exp();
        if method.name() == "snm" {
            // In cells: exp(−γ)/√8, from the Green's function of the square lattice.
            assert_near("radius", radius, 0.1985, 0.015);
        } else {
            // A strip has a quarter of its width, and one cell cannot crowd the current to its edges.
            assert!((0.125..0.25).contains(&radius), "{radius}");
        }
    }
}

#[test]
fn waveguide_ports_measure_the_mode() {
    let section = |z: f64| Section::new(Axis::Z, [0.0, 0.0, z * MM], [20.0 * MM, 2.0 * MM, z * MM]);
    let model = Model::new()
        .with_domain([0.0; 3], [20.0 * MM, 2.0 * MM, 50.0 * MM])
        .with_boundary(Boundary::all(Wall::Pec).with_axis(Axis::Z, Wall::Absorbing))
        .with_mesh(Meshing::uniform(MM))
        .with_port(Port::waveguide(section(2.0)))
        .with_port(Port::waveguide(section(48.0).flipped()))
        .with_sweep([12e9]);
    let beta = (wavenumber(12e9).powi(2) - (PI / (20.0 * MM)).powi(2)).sqrt();
    for method in methods() {
        let guide = method.solve(&model).unwrap().responses[0].ports[0]
            .guide
            .clone()
            .unwrap();
        // At 25 cells a wavelength (kΔ)²/8 is 0.8%.
        assert_near(
            method.name(),
            guide.propagation.at(12e9).unwrap() / beta,
            Complex64::I,
            0.008,
        );
        assert_near(
            method.name(),
            guide.impedance.at(12e9).unwrap() * beta / (Z0 * wavenumber(12e9)),
            1.0,
            0.008,
        );
    }
}

/// Half of a stripline. The field is singular at the strip's edge, which makes the error first order.
#[test]
fn line_ports_converge_on_the_constants_of_a_stripline() {
    let section = Section::new(
        Axis::Z,
        [0.0, 0.0, 2.0 * MM],
        [14.0 * MM, 8.0 * MM, 2.0 * MM],
    );
    let walls = Boundary::all(Wall::Pec)
        .with_axis(Axis::Z, Wall::Absorbing)
        .with_face(Face::X_MIN, Wall::Pmc);
    let model = Model::new()
        .with_domain([0.0; 3], [14.0 * MM, 8.0 * MM, 14.0 * MM])
        .with_boundary(walls)
        .with_object(block([0.0, 4.0, 0.0], [4.0, 4.0, 14.0], Material::pec()))
        .with_port(Port::line(section))
        .with_sweep([F]);
    for method in methods() {
        let [coarse, fine] = [1.0, 0.5].map(|cell: f64| {
            let solution = method
                .solve(&model.clone().with_mesh(Meshing::uniform(cell * MM)))
                .unwrap();
            let guide = solution.responses[0].ports[0].guide.as_ref().unwrap();
            // Conformal mapping gives 65.4 Ω for the whole line.
            [
                guide.impedance.at(F).unwrap().re / 130.8,
                guide.propagation.at(F).unwrap().im / wavenumber(F),
            ]
        });
        for (coarse, fine) in coarse.into_iter().zip(fine) {
            // Extrapolation leaves the next order: a few times the square of the first, which is up to 6%.
            assert_near(
                &format!("{} {coarse:.4} {fine:.4}", method.name()),
                2.0 * fine - coarse,
                1.0,
                0.01,
            );
        }
    }
}
