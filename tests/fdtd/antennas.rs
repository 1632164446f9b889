//! Wires and small sources against known patterns and impedances.

use std::f64::consts::{FRAC_PI_2, PI};

use hertzian::post::{Balance, coupling, power};

use crate::common::*;

#[test]
fn a_short_current_radiates_as_hertz_found() {
    let (frequency, cube) = (1e9, Bounds::point([0.0; 3]).grown(0.06));
    let errors = [15.0 * MM, 7.5 * MM].map(|step| {
        let model = Model::new()
            .with_domain(cube.min, cube.max)
            .with_mesh(Meshing::uniform(step))
            .with_current(CurrentSource::new(Distribution::uniform(
                Bounds::point([0.0, 0.0, 0.5 * step]),
                [0.0, 0.0, 1.0],
            )))
            .with_field_frequencies([frequency]);
        let antenna = Antenna::of(&solve(&model).responses[0], frequency).unwrap();
        below(
            "directivity of a short current",
            antenna.directivity(Direction::degrees(90.0, 30.0)) / 1.5 - 1.0,
            0.01,
        );
        antenna.far_field().power() / (Z0 * PI / 3.0 * (frequency / C0).powi(2)) - 1.0
    });
    below("power of a short current", errors[0], 0.02);
    converges("power of a short current", errors, 2.0, 1.7);
}

#[test]
fn a_lossless_antenna_radiates_all_that_it_accepts() {
    for step in [5.0 * MM, 2.5 * MM] {
        let solution = solve(&dipole(Axis::Z).with_mesh(Meshing::uniform(step)));
        let figures = *Antenna::of(&solution.responses[0], 2.4e9)
            .unwrap()
            .figures();
        below("efficiency of a dipole", figures.efficiency - 1.0, 0.01);
        let reflection = Match::at(&solution.responses[0].feeds[0], 2.4e9)
            .unwrap()
            .reflection();
        below(
            "realised gain",
            figures.realized_gain_dbi
                - figures.gain_dbi
                - 10.0 * (1.0 - reflection.norm_sqr()).log10(),
            1e-9,
        );
    }
}

#[test]
fn what_a_load_takes_is_missing_from_the_radiation() {
    let model = dipole(Axis::Z)
        .with_object(Object::new(
            Shape::wire(mm(10.0, 0.0, -27.5), mm(10.0, 0.0, 27.5)),
            Material::pec(),
        ))
        .with_element(Element::new(
            Gap::edge(Axis::Z, mm(10.0, 0.0, 0.0)),
            Circuit::resistor(70.0),
        ));
    let response = solve(&model).responses.remove(0);
    let taken = coupling(&response, &response.loads[0], 2.4e9).unwrap();
    assert!(taken > 0.3 && power(&response.loads[0], 2.4e9).unwrap() > 0.0);
    below(
        "coupling plus efficiency",
        taken + Antenna::of(&response, 2.4e9).unwrap().figures().efficiency - 1.0,
        0.01,
    );
    below(
        "power balance",
        Balance::of(&response, 2.4e9).unwrap().error(),
        0.01,
    );
}

#[test]
fn crossed_dipoles_in_quadrature_are_right_handed_upwards() {
    // The arms cross one cell apart, so the lower one leads by the time that its wave needs to catch up.
    for step in [5.0 * MM, 2.5 * MM] {
        let (frequency, cube) = (2.4e9, Bounds::point([0.0; 3]).grown(0.05));
        let arm = |model: Model, (axis, z, phase): (Axis, f64, f64)| {
            let middle = Point::new(0.0, 0.0, z) + axis.unit() * 0.5 * step;
            let wire = Shape::wire(
                middle - axis.unit() * (25.0 * MM + 0.5 * step),
                middle + axis.unit() * (25.0 * MM + 0.5 * step),
            );
            let feed = Feed::new(Gap::edge(axis, middle))
                .with_resistance(50.0)
                .with_phase(phase)
                .with_delay((z + 0.01) / C0);
            model
                .with_object(Object::new(wire, Material::pec()))
                .with_feed(feed)
        };
        let model = Model::new()
            .with_domain(cube.min, cube.max)
            .with_mesh(Meshing::uniform(step))
            .with_field_frequencies([frequency]);
        let model = [(Axis::X, -0.01, 0.0), (Axis::Y, 0.01, -FRAC_PI_2)]
            .into_iter()
            .fold(model, arm);
        let upwards = FarField::of(&solve(&model).responses[0], frequency)
            .unwrap()
            .at(Direction::new(0.0, 0.0));
        below("axial ratio, dB", upwards.axial_ratio_db(), 0.2);
        assert!(upwards.right().norm() > 50.0 * upwards.left().norm());
    }
}

#[test]
fn a_pulse_and_a_sinusoid_agree() {
    for step in [5.0 * MM, 2.5 * MM] {
        let pulse = dipole(Axis::Z).with_mesh(Meshing::uniform(step));
        let [pulse, steady] = [
            pulse.clone(),
            pulse.with_waveform(Waveform::sinusoid(2.4e9)),
        ]
        .map(|model| solve(&model));
        below(
            "impedance under a sinusoid",
            (impedance(&steady, 2.4e9) / impedance(&pulse, 2.4e9) - 1.0).norm(),
            0.005,
        );
        let [a, b] = [pulse, steady].map(|solution| {
            FarField::of(&solution.responses[0], 2.4e9)
                .unwrap()
                .at(Direction::degrees(70.0, 0.0))
                .theta
        });
        below("far field under a sinusoid", (a / b - 1.0).norm(), 0.005);
    }
}

#[test]
fn every_pulse_gives_the_same_impedance() {
    let pulses = [
        Waveform::Gaussian { width: 4e-10 },
        Waveform::DifferentiatedGaussian { width: 5e-10 },
        Waveform::RaisedCosine { duration: 3e-10 },
        Waveform::custom(1e-9, |time| {
            (PI * time / 1e-9).sin().powi(4) * (1.5e10 * time).sin()
        }),
    ];
    let usual = impedance(&solve(&dipole(Axis::Z)), 2.4e9);
    for pulse in pulses {
        below(
            "impedance under another pulse",
            (impedance(&solve(&dipole(Axis::Z).with_waveform(pulse)), 2.4e9) / usual - 1.0).norm(),
            0.002,
        );
    }
}

/// The references are from nec2c 1.3 for 150 mm at 1 GHz, in 31 segments with the extended kernel.
#[test]
fn a_thin_wire_has_the_impedance_of_its_radius() {
    let wires = [
        (0.05 * MM, (80.77, 46.64)),
        (0.15 * MM, (83.12, 47.84)),
        (0.6 * MM, (89.29, 50.13)),
    ];
    for (cells, (radius, known)) in [31.0, 41.0]
        .into_iter()
        .flat_map(|cells| wires.map(|wire| (cells, wire)))
    {
        let (step, reach) = (0.15 / cells, Point::new(10.0, 10.0, 0.5 * cells + 8.0));
        let model = Model::new()
            .with_domain(-reach * step, reach * step)
            .with_mesh(Meshing::uniform(step))
            .with_object(Object::new(
                Shape::cylinder([0.0, 0.0, -0.075], [0.0, 0.0, 0.075], radius),
                Material::pec(),
            ))
            .with_feed(Feed::new(Gap::edge(Axis::Z, [0.0; 3])).with_resistance(50.0))
            .with_sweep([1e9]);
        let found = impedance(&solve(&model), 1e9);
        below(
            &format!("{found:.1} against nec2c"),
            (found / Complex64::new(known.0, known.1) - 1.0).norm(),
            0.05,
        );
    }
}
