//! Absorbing layers, mirrors and periodic walls, and the symmetry of the axes.

use crate::common::*;

/// A short current in a cube of air, and the field two cells from its walls.
fn source_in_air(half: f64) -> Model {
    let cube = Bounds::point([0.0; 3]).grown(half * MM);
    Model::new()
        .with_domain(cube.min, cube.max)
        .with_mesh(Meshing::uniform(MM))
        .with_current(CurrentSource::new(Distribution::uniform(
            Bounds::point(mm(0.0, 0.0, 0.5)),
            [0.0, 0.0, 1.0],
        )))
        .with_waveform(Waveform::BandLimited {
            low: 5e9,
            high: 25e9,
        })
        .with_probe(Probe::field(Component::EZ, mm(10.0, 0.0, 0.5)))
        .with_probe(Probe::field(Component::EZ, mm(10.0, 10.0, 0.5)))
}

fn peak(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .fold(0.0, |peak, value| peak.max(value.abs()))
}

#[test]
fn eight_cells_of_pml_reflect_less_than_minus_70_db() {
    // What the far walls return arrives after the last step.
    let [near, far] = [12.0, 72.0].map(|half| {
        let mut fields = fdtd().start(&source_in_air(half)).unwrap();
        fields.advance(260).unwrap();
        fields.signals().to_vec()
    });
    for (near, far) in near.iter().zip(&far) {
        let echo = peak(near.values.iter().zip(&far.values).map(|(a, b)| a - b))
            / peak(far.values.clone());
        below("echo of the PML", echo, 10_f64.powf(-70.0 / 20.0));
    }
}

#[test]
fn the_pml_stays_quiet_for_100_000_steps() {
    let mut model = source_in_air(3.0).with_object(Object::new(
        Shape::cuboid(mm(-3.0, -3.0, -3.0), mm(3.0, 3.0, -1.0)),
        Material::dielectric(4.0),
    ));
    model.probes = vec![Probe::field(Component::EZ, mm(2.0, 1.0, 0.5))];
    let mut fields = fdtd().start(&model).unwrap();
    fields.advance(100_000).unwrap();
    let values = &fields.signals()[0].values;
    let [pulse, early, late] =
        [0..1000, 10_000..20_000, 90_000..100_000].map(|steps| peak(values[steps].to_vec()));
    // What stays is the charge that rounding left.
    below("field left in the PML", late / pulse, 1e-5);
    assert!(late < 1.5 * early);
}

#[test]
fn results_are_the_same_after_rotating_the_axes() {
    let results = Axis::ALL.map(|axis| {
        let [u, v, w] = axis.cyclic().map(Axis::unit);
        let lump = Shape::cuboid(
            (u * -9.0 + v * 6.0 - w * 13.0) * MM,
            (u * 17.0 + v * 14.0 + w * 4.0) * MM,
        );
        let model = dipole(axis)
            .with_boundary(
                Boundary::default()
                    .with_axis(axis.next(), Wall::Absorbing)
                    .with_face(Face::new(axis.previous(), Side::Min), Wall::Pmc),
            )
            .with_object(Object::new(
                lump,
                Material::dielectric(3.0).with_conductivity(0.05),
            ))
            .with_stop(StopRule::steps(600));
        let solution = fdtd()
            .with_precision(Precision::Double)
            .solve(&model)
            .unwrap();
        (
            impedance(&solution, 2.4e9),
            FarField::of(&solution.responses[0], 2.4e9)
                .unwrap()
                .at(Direction::of(u + v + w))
                .intensity(),
        )
    });
    for (impedance, intensity) in &results[1..] {
        below(
            "impedance after a turn",
            (impedance / results[0].0 - 1.0).norm(),
            1e-9,
        );
        below(
            "far field after a turn",
            intensity / results[0].1 - 1.0,
            1e-9,
        );
    }
}

#[test]
fn a_wall_acts_as_the_image_behind_it() {
    let slanted = Direction::degrees(60.0, 20.0);
    for (wall, sign) in [(Wall::Pec, -1.0), (Wall::Pmc, 1.0)] {
        let beside = |x: f64, voltage: f64, model: Model| {
            let wire = Object::new(
                Shape::wire(mm(x, 0.0, -27.5), mm(x, 0.0, 27.5)),
                Material::pec(),
            );
            model.with_object(wire).with_feed(
                Feed::new(Gap::edge(Axis::Z, mm(x, 0.0, 0.0)))
                    .with_voltage(voltage)
                    .with_resistance(50.0),
            )
        };
        let from = |x: f64| dipole(Axis::Z).with_domain(mm(x, -30.0, -52.5), mm(30.0, 30.0, 52.5));
        let pair = beside(-40.0, sign, from(-70.0));
        let single = from(-20.0)
            .with_boundary(Boundary::default().with_face(Face::new(Axis::X, Side::Min), wall));
        let [pair, single] =
            [pair, single].map(|model| solve(&model.with_stop(StopRule::steps(1200))));
        below(
            "impedance beside a wall",
            (impedance(&single, 2.4e9) / impedance(&pair, 2.4e9) - 1.0).norm(),
            1e-4,
        );
        let [twice, once] = [&single, &pair].map(|solution| {
            Antenna::of(&solution.responses[0], 2.4e9)
                .unwrap()
                .gain(slanted)
        });
        below("gain beside a wall", twice / (2.0 * once) - 1.0, 1e-3);
    }
}

#[test]
fn two_periods_of_a_grating_act_as_one() {
    let grating = |periods: i32| {
        let model = Model::new()
            .with_domain(
                mm(0.0, 0.0, -20.0),
                mm(10.0 * f64::from(periods), 1.0, 20.0),
            )
            .with_mesh(Meshing::uniform(MM))
            .with_boundary(Boundary::all(Wall::Periodic).with_axis(Axis::Z, Wall::Pml))
            .with_incident(IncidentWave::new(
                Direction::degrees(0.0, 0.0),
                Polarization::Linear(0.7),
            ))
            .with_probe(Probe::field(Component::EY, mm(2.0, 0.0, -15.0)))
            .with_sweep([10e9])
            .with_stop(StopRule::steps(1500));
        let rod = |x: f64| {
            Object::new(
                Shape::cylinder(mm(x, -1.0, 0.0), mm(x, 2.0, 0.0), 2.3 * MM),
                Material::dielectric(5.0),
            )
        };
        // Each rod straddles the wall of a period.
        let model = (0..=periods).fold(model, |model, n| {
            model.with_object(rod(10.0 * f64::from(n) + 1.0))
        });
        solve(&model).responses[0].probes[0].spectrum.values()[0]
    };
    below(
        "two periods against one",
        (grating(2) / grating(1) - 1.0).norm(),
        1e-4,
    );
}

#[test]
fn first_order_walls_absorb_a_plane_wave_at_second_order() {
    let walls = Boundary::all(Wall::Periodic).with_axis(Axis::Z, Wall::Absorbing);
    for boundary in [walls, walls.with_mur()] {
        // A sheet of current in a dielectric. Its two waves are equally strong everywhere, but for the echoes.
        let ripple = |cell: f64| {
            let (min, max) = (mm(0.0, 0.0, -10.0), mm(cell, cell, 10.0));
            let sheet = Bounds::new(mm(0.0, 0.0, 0.0), mm(cell, cell, 0.0));
            let model = Model::new()
                .with_domain(min, max)
                .with_mesh(Meshing::uniform(cell * MM))
                .with_boundary(boundary)
                .with_object(Object::new(
                    Shape::cuboid(min, max),
                    Material::dielectric(4.0),
                ))
                .with_current(CurrentSource::new(Distribution::uniform(
                    sheet,
                    [1.0, 0.0, 0.0],
                )))
                .with_probe(Probe::field(Component::EX, mm(0.0, 0.0, 10.0)))
                .with_probe(Probe::field(Component::EX, mm(0.0, 0.0, 5.0)))
                .with_sweep([C0 / (40.0 * MM)])
                .with_stop(StopRule::time(5e-9));
            let probes = &solve(&model).responses[0].probes;
            probes[0].spectrum.values()[0].norm() / probes[1].spectrum.values()[0].norm() - 1.0
        };
        let errors = [1.0, 0.5].map(ripple);
        // Twice the reflection, which is about (kΔ)²/16.
        below("ripple before the wall", errors[0], 0.02);
        converges("ripple before the wall", errors, 2.0, 1.9);
    }
}

#[test]
fn matched_walls_never_add_energy_even_in_a_near_field() {
    let mut model = source_in_air(3.0).with_boundary(Wall::Absorbing);
    model.probes.clear();
    let model = model.with_object(Object::new(
        Shape::cuboid(mm(-3.0, -2.0, -2.0), mm(2.0, 2.0, 0.0)),
        Material::dielectric(40.0),
    ));
    let mut fields = fdtd()
        .with_precision(Precision::Double)
        .start(&model)
        .unwrap();
    fields.advance(1000).unwrap();
    let energies = (0..500).map(|_| fields.advance(1).map(|()| fields.energy()).unwrap());
    assert!(
        energies
            .collect::<Vec<f64>>()
            .is_sorted_by(|earlier, later| later < earlier)
    );
}
