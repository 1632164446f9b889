//! Line ports on coupled and lossy lines, against exact constants and S-matrices.

use std::f64::consts::{PI, TAU};

use hertzian::core::Guide;
use hertzian::core::team::on_threads;
use hertzian::fdtd::Split;
use hertzian::model::Roughness;
use hertzian::post::Matrix;
use hertzian_tests::stripline;

use crate::common::*;

/// The length of every line here, in millimetres.
const LENGTH: f64 = 12.0;

const COPPER: f64 = 5.8e7;

/// Even cells over a range in millimetres.
fn lines([from, to]: [f64; 2], cells: usize) -> Option<Lines> {
    Some(Lines::uniform(from * MM, to * MM, cells).unwrap())
}

/// Strips along x at z = 0, between planes 1 mm apart. The ports are those at x = 0, and then those at the far end.
fn strips(ranges: &[[f64; 2]], laminate: Object, cell: f64, reference: f64) -> Model {
    let mut mesh = Meshing::uniform(cell * MM);
    mesh.step[0] = Some(MM);
    mesh.edge_correction = Some(true);
    let mut model = Model::new()
        .with_domain(mm(0.0, -2.0, -0.5), mm(LENGTH, 2.0, 0.5))
        .with_boundary(Boundary::all(Wall::Pec).with_axis(Axis::X, Wall::Pml))
        .with_mesh(mesh)
        .with_object(laminate);
    for &[from, to] in ranges {
        let strip = Shape::cuboid(mm(0.0, from, 0.0), mm(LENGTH, to, 0.0));
        model = model.with_object(Object::new(strip, Material::pec()));
    }
    for x in [0.0, LENGTH] {
        let mut section = Section::new(Axis::X, mm(x, -2.0, -0.5), mm(x, 2.0, 0.5));
        section.reversed = x > 0.0;
        section.reference = reference * MM;
        for &[from, to] in ranges {
            model = model.with_port(Port::line_on(section, mm(x, 0.5 * (from + to), 0.0)));
        }
    }
    model
}

/// A laminate from the lower plane up to a height.
fn laminate(top: f64, permittivity: f64) -> Object {
    let shape = Shape::cuboid(mm(0.0, -2.0, -0.5), mm(LENGTH, 2.0, top));
    Object::new(shape, Material::dielectric(permittivity))
}

fn pair() -> Model {
    strips(&[[-0.6, -0.1], [0.1, 0.6]], laminate(0.5, 2.2), 0.1, 0.0).with_sweep([2e9, 4e9, 6e9])
}

fn largest(matrix: Matrix) -> f64 {
    matrix.iter().map(|entry| entry.norm()).fold(0.0, f64::max)
}

/// S11 and S21 of a line between ports of 50 Ω.
fn through(impedance: f64, phase: f64) -> [Complex64; 2] {
    let reflection = (impedance - 50.0) / (impedance + 50.0);
    let delay = Complex64::cis(-phase);
    let loop_gain = 1.0 - (reflection * delay).powi(2);
    [
        reflection * (1.0 - delay * delay) / loop_gain,
        delay * (1.0 - reflection * reflection) / loop_gain,
    ]
}

#[test]
fn a_coupled_stripline_has_its_modes_and_its_crosstalk() {
    let exact = stripline::pair(0.5, 0.2, 2.2);
    let mut halves = pair();
    for (n, port) in halves.ports.iter_mut().enumerate() {
        let mut section = *port.section().unwrap();
        let side = [[-2.0 * MM, 0.0], [0.0, 2.0 * MM]][n % 2];
        section.bounds = section.bounds.with_range(Axis::Y, side);
        *port = Port::line(section);
    }
    let by_fdm = Fdm::new().with_threads(1).solve(&halves).unwrap();
    for solution in [solve(&pair()), by_fdm] {
        let figures = Figures::of(&solution);
        assert_eq!(figures.warnings, [""; 0]);
        assert_eq!(solution.pairs, [[0, 1], [2, 3]]);
        let line = &solution.coupled_lines[0];
        for (mode, (exact, sign)) in line.modes.iter().zip(exact.into_iter().zip([1.0, -1.0])) {
            assert!((mode.voltages[1] - sign * mode.voltages[0]).abs() < 1e-6);
            let error = mode.impedance.at(4e9).unwrap() / exact - 1.0;
            below("impedance of a mode", error.norm(), 0.01);
        }
        let differential = line.differential_impedance([0, 1], 4e9).unwrap();
        below(
            "differential",
            differential.re / (2.0 * exact[1]) - 1.0,
            0.01,
        );

        for (f, frequency) in solution.sweep.iter().enumerate() {
            let phase = TAU * frequency / C0 * 2.2_f64.sqrt() * LENGTH * MM;
            let [even, odd] = exact.map(|impedance| through(impedance, phase));
            let single = Matrix::from_fn(4, 4, |to, from| {
                let (end, sign) = ((to ^ from) / 2, [1.0, -1.0][(to ^ from) % 2]);
                0.5 * (even[end] + sign * odd[end])
            });
            let mixed = Matrix::from_fn(4, 4, |to, from| match to ^ from {
                end @ (0 | 1) => [odd, even][to / 2][end],
                _ => Complex64::ZERO,
            });
            // An impedance that is 1% off moves S by up to 0.01.
            let found = &figures.network.as_ref().unwrap().s()[f];
            below("single-ended S", largest(found - single), 0.01);
            let found = &figures.mixed_mode.as_ref().unwrap().s()[f];
            below("mixed-mode S", largest(found - mixed), 0.01);
        }
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    /// Three unequal strips over a laminate have three modes of different speeds.
    #[test]
    fn de_embedding_both_ends_to_the_middle_leaves_a_through(
        steps in prop::array::uniform5(1..3_u8),
        permittivity in 2.0..10.0_f64,
    ) {
        let mut y = -1.25;
        let mut rims = vec![y];
        for step in steps {
            y += 0.25 * f64::from(step);
            rims.push(y);
        }
        let mut model = strips(rims.as_chunks().0, laminate(0.0, permittivity), 0.25, 0.5 * LENGTH);
        // On shorter cells each port measures near its own end, and not in the middle.
        model.mesh.step[0] = Some(0.3 * MM);
        let solution = solve(&model.with_sweep([2e9, 4e9]));
        assert_eq!(solution.coupled_lines[1].ports, [3, 4, 5]);
        let exact = Matrix::from_fn(6, 6, |to, from| f64::from(to.abs_diff(from) == 3).into());
        for s in Network::of(&solution).unwrap().s() {
            below("a line of no length", largest(s - &exact), 2e-3);
        }
    }
}

#[test]
fn ranks_that_cut_a_coupled_line_agree_to_round_off() {
    let model = strips(
        &[[-0.75, -0.25], [0.25, 1.0]],
        laminate(0.0, 4.0),
        0.25,
        1.0,
    )
    .with_sweep([2e10, 3e10])
    .with_stop(StopRule::steps(900));
    let solver = fdtd().with_split(Split::Grid);
    let mut solutions = on_threads(2, |team| {
        solver.solve_together(team, &model, &mut hertzian::core::Silent)
    });
    let together = solutions.remove(0).unwrap().unwrap();
    assert_eq!(together.coupled_lines.len(), 2);
    let [together, alone] = [together, solve(&model)].map(|found| Network::of(&found).unwrap());
    for (together, alone) in together.s().iter().zip(alone.s()) {
        below("S", largest(together - alone), 1e-12);
    }
}

#[test]
fn doubtful_conductors_are_named() {
    let mut lone = pair();
    lone.ports.truncate(1);
    let warnings = lone.discretize().unwrap().warnings().join("\n");
    assert!(warnings.contains("port 1: its rectangle holds another conductor"));

    let mut twice = pair();
    twice.ports[1] = twice.ports[0].clone();
    let across = Gap::between(Axis::Z, mm(3.0, 0.1, -0.5), mm(3.0, 0.6, 0.0));
    let loaded = pair().with_element(Element::new(across, Circuit::capacitor(1e-12)));
    let mut unpaired = pair();
    unpaired.ports[0].pair = Some(4);
    for (model, words) in [
        (twice, "same conductor as port 1"),
        (loaded, "uniform for only 3 cells"),
        (unpaired, "port 5, but there is no such port"),
    ] {
        let error = model.discretize().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

/// Plates 1 mm apart and 4 mm wide between magnetic walls, whose field is even.
fn plates(metal: Material, filling: Material, sweep: &[f64]) -> Model {
    let slab = |from: f64, to: f64| Shape::cuboid(mm(0.0, 0.0, from), mm(LENGTH, 4.0, to));
    let section = Section::new(Axis::X, mm(0.0, 0.0, -0.5), mm(0.0, 4.0, 1.5));
    let mut mesh = Meshing::default();
    mesh.lines = [
        lines([0.0, LENGTH], 24),
        lines([0.0, 4.0], 1),
        lines([-0.5, 1.5], 4),
    ];
    let walls = Boundary::all(Wall::Pec).with_axis(Axis::Y, Wall::Pmc);
    Model::new()
        .with_boundary(walls.with_axis(Axis::X, Wall::Pml))
        .with_mesh(mesh)
        .with_object(Object::new(slab(0.0, 1.0), filling))
        .with_object(Object::new(slab(-0.5, 0.0), metal.clone()))
        .with_object(Object::new(slab(1.0, 1.5), metal))
        .with_port(Port::line_on(section, mm(0.0, 2.0, 1.0)))
        .with_sweep(sweep)
}

fn guide(solution: Solution) -> Guide {
    solution.responses[0].ports[0].guide.clone().unwrap()
}

#[test]
fn a_line_has_its_loss_and_no_more() {
    let sweep = [1e7, 1e9, 1e10];
    let rough = Roughness::huray(5e-7, 2.0);
    let surface = |frequency: f64| (PI * frequency * MU0 / COPPER).sqrt();
    let smooth = |frequency: f64| surface(frequency) * 2.0 / (Z0 * MM);
    type Loss<'a> = &'a dyn Fn(f64) -> f64;
    let cases: [(&str, Material, Material, Loss); 5] = [
        (
            "no loss",
            Material::pec(),
            Material::dielectric(4.0),
            &|_| 0.0,
        ),
        (
            "smooth copper",
            Material::conductor(COPPER),
            Material::dielectric(4.0),
            &smooth,
        ),
        (
            "rough copper",
            Material::conductor(COPPER).with_roughness(rough),
            Material::dielectric(4.0),
            &|frequency| smooth(frequency) * rough.loss_factor(1.0 / (COPPER * surface(frequency))),
        ),
        (
            "a leaky laminate",
            Material::pec(),
            Material::dielectric(4.0).with_conductivity(1e-5),
            &|_| 1e-5 * Z0 / 4.0,
        ),
        (
            "a conducting laminate",
            Material::pec(),
            Material::dielectric(4.0).with_conductivity(0.5),
            &|frequency| {
                let s = Complex64::new(0.0, TAU * frequency);
                (s * MU0 * (0.5 + s * 4.0 * EPS0)).sqrt().re
            },
        ),
    ];
    for (name, metal, filling, exact) in cases {
        let found = guide(solve(&plates(metal, filling, &sweep)));
        for (frequency, gamma) in found.propagation.iter() {
            // The surface impedance is fitted to 3%.
            let allowed = 0.04 * exact(frequency) + 1e-12 * gamma.im;
            below(name, (gamma.re - exact(frequency)) / allowed, 1.0);
        }
    }
}

#[test]
fn the_constants_hold_at_low_frequencies_and_at_the_nodes_of_a_standing_wave() {
    let mut shorted = plates(
        Material::pec(),
        Material::dielectric(4.0),
        &linspace(1e7, 12e9, 1200),
    );
    shorted.boundary = shorted.boundary.with_face(Face::X_MAX, Wall::Pec);
    let found = guide(solve(&shorted));
    let worst = |errors: &mut dyn Iterator<Item = f64>| errors.fold(0.0, f64::max);
    let impedances = found.impedance.iter();
    below(
        "impedance",
        worst(&mut impedances.map(|(_, z)| (z / (Z0 / 8.0) - 1.0).norm())),
        1e-3,
    );
    // 25 cells in a wavelength slow the wave by 0.26%.
    let gammas = found.propagation.iter();
    below(
        "phase constant",
        worst(&mut gammas.map(|(f, gamma)| (gamma.im * C0 / (2.0 * TAU * f) - 1.0).abs())),
        3e-3,
    );
}
