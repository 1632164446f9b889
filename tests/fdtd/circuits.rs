//! Lumped elements against circuit theory.

use std::f64::consts::TAU;

use hertzian::post::ringing;
use hertzian_tests::rectifier;

use crate::common::*;

/// Plates that are `size` apart and square, between magnetic walls: a capacitor of ε₀·`size`, and next to nothing else.
fn plates(size: f64, cells: f64) -> (Model, Gap) {
    let model = Model::new()
        .with_domain([0.0; 3], [size; 3])
        .with_mesh(Meshing::uniform(size / cells))
        .with_boundary(Boundary::all(Wall::Pmc).with_axis(Axis::Z, Wall::Pec));
    (model, Gap::between(Axis::Z, [0.0; 3], [size; 3]))
}

#[test]
fn every_linear_circuit_has_its_impedance_on_one_cell_or_many() {
    let sweep = linspace(0.5e9, 2e9, 16);
    for (cells, kind) in [1.0, 3.0]
        .into_iter()
        .flat_map(|cells| (0..5).map(move |kind| (cells, kind)))
    {
        let [r, l, c] = [30.0, 10e-9, 2e-12];
        let circuits = [
            Circuit::resistor(r),
            Circuit::inductor(l),
            Circuit::capacitor(c),
            Circuit::Series(Rlc::new(r, l, c)),
            Circuit::Parallel(Rlc::new(r, l, c)),
        ];
        let (model, gap) = plates(3.0 * MM, cells);
        let model = model
            .with_port(Port::lumped(gap))
            .with_element(Element::new(gap, circuits[kind].clone()))
            .with_sweep(sweep.clone());
        let found = Network::of(&solve(&model.with_stop(StopRule::settled(1e-5))))
            .unwrap()
            .y()
            .unwrap();
        let error = |(&frequency, found): (&f64, &hertzian::post::Matrix)| {
            let s = Complex64::new(0.0, TAU * frequency);
            let exact = [
                (1.0 / r).into(),
                (s * l).inv(),
                s * c,
                (r + s * l + (s * c).inv()).inv(),
                1.0 / r + (s * l).inv() + s * c,
            ];
            (found[(0, 0)] / (exact[kind] + s * EPS0 * 3.0 * MM) - 1.0).norm()
        };
        below(
            "admittance of a circuit",
            sweep.iter().zip(&found).map(error).fold(0.0, f64::max),
            0.01,
        );
    }
}

#[test]
fn a_tank_rings_at_its_resonance_with_its_q() {
    let [r, l, c] = [2000.0, 10e-9, 2e-12 + EPS0 * 3.0 * MM];
    for cells in [1.0, 2.0] {
        let (model, gap) = plates(3.0 * MM, cells);
        let model = model
            .with_current(CurrentSource::new(Distribution::uniform(
                gap.bounds,
                [0.0, 0.0, 1.0],
            )))
            .with_element(Element::new(gap, Circuit::Parallel(Rlc::new(r, l, 2e-12))))
            .with_probe(Probe::voltage(gap))
            .with_resonances(0.8e9, 1.5e9)
            .with_stop(StopRule::time(20e-9));
        let found = ringing(&solve(&model).responses[0], [0.8e9, 1.5e9]).unwrap();
        below(
            "resonance of a tank",
            found[0].frequency * TAU * (l * c).sqrt() - 1.0,
            0.01,
        );
        below(
            "Q of a tank",
            found[0].quality().unwrap() / (r * (c / l).sqrt()) - 1.0,
            0.01,
        );
    }
}

#[test]
fn a_rectifier_follows_its_circuit_equation() {
    let table = Law::Table(vec![[-5.0, -1e-5], [0.0, 0.0], [0.5, 1e-4], [1.0, 0.05]]);
    for (law, step) in [
        (Law::diode(1e-9), 0.5 * MM),
        (Law::diode(1e-9), 0.25 * MM),
        (table, 0.5 * MM),
        (Law::custom(|v| 0.01 * v.powi(3)), 0.5 * MM),
    ] {
        let (waveform, post) = (Waveform::sinusoid(200e6), |x: f64| {
            Gap::edge(Axis::Z, mm(x, 0.5, 0.1))
        });
        let model = Model::new()
            .with_domain([0.0; 3], [1.5 * MM, MM, 2.0 * step])
            .with_mesh(Meshing::uniform(step))
            .with_boundary(
                Boundary::all(Wall::Pmc).with_face(Face::new(Axis::Z, Side::Min), Wall::Pec),
            )
            .with_object(Object::new(
                Shape::wire([0.5 * MM, 0.5 * MM, step], [MM, 0.5 * MM, step]),
                Material::pec(),
            ))
            .with_feed(Feed::new(post(0.5)).with_voltage(3.0).with_resistance(50.0))
            .with_element(Element::new(post(1.0), Circuit::resistor(150.0)))
            .with_element(Element::new(
                Gap::edge(Axis::X, [0.6 * MM, 0.5 * MM, step]).flipped(),
                Circuit::Nonlinear(law.clone()),
            ))
            .with_waveform(waveform.clone())
            .with_stop(StopRule::time(20e-9));
        let output = solve(&model)
            .responses
            .remove(0)
            .loads
            .remove(0)
            .signal
            .unwrap();
        let error = |(n, found): (usize, &f64)| {
            (found
                - 150.0
                    * rectifier::current(3.0 * waveform.value(output.time(n)), 200.0, |v| {
                        law.current(v)
                    }))
            .abs()
        };
        // The loop's own inductance and capacitance are some tenths of a nanohenry and some femtofarads.
        below(
            "rectifier, over the drive",
            output
                .values
                .iter()
                .enumerate()
                .step_by(7)
                .map(error)
                .fold(0.0, f64::max)
                / 3.0,
            0.01,
        );
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_positive_values_are_stable(series: bool, r in -6.0..9.0_f64, l in -18.0..0.0_f64, c in -21.0..0.0_f64) {
        let parts = Rlc::new(10_f64.powf(r), 10_f64.powf(l), 10_f64.powf(c));
        let (model, gap) = plates(3.0 * MM, 3.0);
        let model = model
            .with_element(Element::new(Gap::edge(Axis::Z, mm(1.0, 1.0, 1.5)), if series { Circuit::Series(parts) } else { Circuit::Parallel(parts) }))
            .with_initial_field(InitialField::new(Field::Magnetic, Distribution::uniform(gap.bounds, [1.0, 1.0, 0.0]).with_radius(MM)));
        let mut fields = fdtd().start(&model).unwrap();
        let energy = fields.energy();
        fields.advance(20_000).unwrap();
        prop_assert!(fields.energy() < 1.05 * energy);
    }
}
