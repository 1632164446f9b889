//! Bad models are refused by name, doubtful ones draw a warning, and none gives a panic or a NaN.

use crate::common::*;

fn changed(change: impl FnOnce(&mut Model)) -> Model {
    let mut model = dipole(Axis::Z);
    change(&mut model);
    model
}

fn with(shape: Shape, material: Material) -> Model {
    dipole(Axis::Z).with_object(Object::new(shape, material).named("odd"))
}

#[test]
fn each_fault_is_named_with_its_value() {
    let ball = || Shape::sphere(mm(15.0, 0.0, 0.0), 8.0 * MM);
    let port = |x: f64| {
        changed(|model| {
            (model.feeds, model.ports) = (
                vec![],
                vec![Port::lumped(Gap::edge(Axis::Z, mm(x, 0.0, 0.0)))],
            )
        })
    };
    let sideways = IncidentWave::new(Direction::degrees(60.0, 0.0), Polarization::Vertical);
    let cases = [
        (
            with(Shape::sphere([0.0; 3], f64::NAN), Material::pec()),
            ["odd", "NaN"],
        ),
        (
            with(Shape::cylinder([0.0; 3], [0.01; 3], -0.5), Material::pec()),
            ["odd", "-0.5"],
        ),
        (
            with(
                Shape::Box(Bounds::new([0.01; 3], [0.0; 3])),
                Material::pec(),
            ),
            ["odd", "-0.01"],
        ),
        (
            with(
                Shape::sphere(mm(12.0, 12.0, 1.0), 0.1 * MM),
                Material::pec(),
            ),
            ["odd", "no cell or edge"],
        ),
        (
            with(Shape::sphere([1.0; 3], 0.01), Material::pec()),
            ["odd", "outside the domain"],
        ),
        (
            with(ball(), Material::dielectric(f64::INFINITY)),
            ["object 2", "inf"],
        ),
        (
            with(ball(), Material::dielectric(2.0).with_conductivity(-3.0)),
            ["object 2", "-3"],
        ),
        (
            with(
                ball(),
                Material::vacuum().with_pole(Pole::Debye {
                    strength: -4.0,
                    relaxation_time: 1e-10,
                }),
            ),
            ["object 2", "-4"],
        ),
        (
            changed(|model| model.sweep = vec![2e9, 1e9]),
            ["sweep", "1e9"],
        ),
        (
            changed(|model| model.field_frequencies = vec![2.4]),
            ["the sources last", "units"],
        ),
        (changed(|model| model.feeds.clear()), ["model", "no source"]),
        (
            changed(|model| model.feeds[0].gap = Gap::edge(Axis::Z, [0.0, 0.0, 7.0])),
            ["feed 1", "outside the domain"],
        ),
        (
            changed(|model| model.mesh = Meshing::uniform(0.0)),
            ["mesh", "is 0"],
        ),
        (
            changed(|model| model.mesh = Meshing::uniform(2e-5)),
            ["GB of memory", "coarsen"],
        ),
        (
            changed(|model| model.time_step = TimeStep::Fixed(1e-10)),
            ["100 ps", "stability limit"],
        ),
        (port(0.0), ["port 1", "shorted by object 1"]),
        (port(40.0), ["port 1", "in the PML"]),
        (
            changed(|model| model.feeds.clear())
                .with_incident(sideways)
                .with_boundary(Wall::Periodic),
            ["incident wave", "periodic"],
        ),
    ];
    for (model, words) in cases {
        let error = fdtd().solve(&model).unwrap_err();
        assert!(
            error.is_input_fault() && words.iter().all(|word| error.to_string().contains(word)),
            "{words:?}: {error}"
        );
    }
}

#[test]
fn doubtful_runs_are_solved_with_a_warning() {
    let cases = [
        (dipole(Axis::Z).with_sweep([9e9]), "too coarse"),
        (
            dipole(Axis::Z).with_waveform(Waveform::BandLimited {
                low: 0.4e9,
                high: 0.5e9,
            }),
            "no energy",
        ),
        (
            dipole(Axis::Z).with_stop(StopRule::default().with_max_steps(100)),
            "before its sources",
        ),
        (
            dipole(Axis::Z)
                .with_boundary(Wall::Pec)
                .with_stop(StopRule::decayed(1e-6).with_max_steps(600)),
            "of their peak",
        ),
    ];
    for (n, (model, words)) in cases.into_iter().enumerate() {
        let solution = solve(&model);
        assert!(
            solution
                .warnings
                .iter()
                .any(|warning| warning.contains(words)),
            "{:?}",
            solution.warnings
        );
        assert!(n < 2 || !solution.converged);
    }
}

#[test]
fn divergence_stops_the_run_and_names_its_source() {
    // One grows slowly, and one overflows between two checks.
    for conductance in [-3e-4, -4e-3] {
        let supply = Circuit::Nonlinear(Law::custom(move |voltage| conductance * voltage));
        let model = dipole(Axis::Z)
            .with_element(
                Element::new(Gap::edge(Axis::Z, mm(15.0, 10.0, 20.0)), supply).named("tunnel"),
            )
            .with_stop(StopRule::steps(20_000));
        let error = fdtd().solve(&model).unwrap_err();
        let message = error.to_string();
        assert!(
            message.contains("tunnel")
                && message.contains("(15 mm, 10 mm, 20 mm)")
                && !error.is_input_fault(),
            "{message}"
        );
    }
}

/// Values that are mostly sensible, and now and then extreme.
fn value(usual: std::ops::Range<f64>) -> impl Strategy<Value = f64> {
    prop_oneof![30 => usual, 1 => prop::sample::select(vec![0.0, 1e-25, 1e-9, 1e9, 1e25])]
}

fn object() -> impl Strategy<Value = Object> {
    let corner = || {
        prop::array::uniform3(prop_oneof![-1.0..9.0, (0..9).prop_map(f64::from)])
            .prop_map(|at| Point::from(at) * MM)
    };
    (
        corner(),
        corner(),
        value(0.1..3.0),
        value(1.0..9.0),
        0..6_usize,
        0..5_usize,
        prop::option::weighted(0.3, 0.0..3.0),
    )
        .prop_map(|(a, b, radius, strength, shape, material, angle)| {
            let outline = [[a.x, a.y], [b.x, a.y], [b.x, b.y]];
            let shapes = [
                Shape::cuboid(a, b),
                Shape::sphere(a, radius * MM),
                Shape::cylinder(a, b, radius * MM),
                Shape::wire(a, b),
                Shape::cuboid(a, [b.x, b.y, a.z]),
                Shape::prism(Axis::Z, [a.z.min(b.z), a.z.max(b.z)], outline),
            ];
            let pole = Pole::Lorentz {
                strength,
                frequency: 2e10,
                linewidth: 1e9,
            };
            let materials = [
                Material::pec(),
                Material::conductor(1e6 * strength),
                Material::dielectric(strength),
                Material::vacuum().with_conductivity(strength),
                Material::vacuum().with_pole(pole),
            ];
            let object = Object::new(shapes[shape].clone(), materials[material].clone());
            if let Some(angle) = angle {
                object.rotated(Vector::repeat(1.0), angle)
            } else {
                object
            }
        })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn random_models_run_or_are_refused(
        objects in prop::collection::vec(object(), 0..4),
        walls in prop::array::uniform3(prop::sample::select(vec![Wall::Pml, Wall::Absorbing, Wall::Pec, Wall::Pmc, Wall::Periodic])),
        (at, source) in (prop::array::uniform3(0.0..0.008), 0..4),
        (level, resistance, sampling) in (value(0.5..2.0), value(1.0..100.0), prop::sample::select(vec![Sampling::Point, Sampling::Staircase, Sampling::Conformal])),
    ) {
        let boundary = Axis::ALL.into_iter().zip(walls).fold(Boundary::default().with_pml(Pml::new(3, 2.0, 1e-3)), |all, (axis, wall)| all.with_axis(axis, wall));
        let mut model = Model::new().with_domain([0.0; 3], [0.008; 3]).with_mesh(Meshing::uniform(MM).with_sampling(sampling)).with_boundary(boundary);
        (model.objects, model.lenient, model.mesh.edge_correction) = (objects, true, Some(sampling == Sampling::Conformal));
        let (model, gap) = (model.with_field_frequencies([2e10]).with_stop(StopRule::default().with_max_steps(250)), Gap::edge(Axis::Z, at));
        let model = match source {
            0 => model.with_port(Port::lumped(gap).with_impedance(resistance)),
            1 => model.with_feed(Feed::new(gap).with_voltage(level).with_resistance(resistance)),
            2 => model.with_port(Port::waveguide(Section::new(Axis::X, [0.0; 3], [0.0, at[1], at[2]]))),
            _ => model.with_incident(IncidentWave::new(Direction::degrees(0.0, 0.0), Polarization::Vertical).with_amplitude(level)),
        };
        if let Ok(solution) = fdtd().solve(&model) {
            let text = format!("{:?} {solution:?}", Figures::of(&solution));
            prop_assert!(!text.contains("NaN"));
        }
    }
}
