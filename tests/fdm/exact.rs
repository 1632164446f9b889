//! Fields against exact answers, and the order at which they converge.

use std::f64::consts::{PI, TAU};

use hertzian_fdm::core::constants::{Z0, wavenumber};
use hertzian_fdm::model::{
    Axis, Boundary, Bounds, Component, CurrentSource, Direction, Distribution, Field, Grid,
    IncidentWave, Lines, Material, Meshing, Model, Pml, Polarization, Pole, Port, Probe, Sampling,
    Section, Wall, linspace,
};
use hertzian_fdm::{Algorithm, Complex64, Method, Solver};
use hertzian_post::{Network, Scatterer};
use hertzian_tests::mie;
use hertzian_tests::slab::Slab;

use crate::common::{RADIUS, assert_below, cuboid, distance, fdm, mm, probes, solve, sphere};

const J: Complex64 = Complex64::I;

/// The error in reflection and transmission of a slab 10 mm thick at 5 GHz, on smoothly graded cells.
fn slab_error(method: Method, ends: Wall, material: &Material, cells: usize) -> f64 {
    let frequency = 5e9;
    let node = |n: usize| {
        let x = n as f64 / cells as f64;
        1e-2 * (x - 2.0 + 0.05 * (TAU * x).sin())
    };
    let across = Lines::uniform(0.0, 2e-3, 2).unwrap();
    let along = Lines::new((0..=5 * cells).map(node).collect::<Vec<f64>>()).unwrap();
    let model = Model::new()
        .with_mesh(Grid::new([across.clone(), across, along]).unwrap())
        .with_boundary(
            Boundary::all(Wall::Periodic)
                .with_axis(Axis::Z, ends)
                .with_pml(Pml::new(16, 3.0, 1e-8)),
        )
        .with_object(cuboid([0.0; 3], [2.0, 2.0, 10.0], material.clone()))
        .with_incident(IncidentWave::new(
            Direction::degrees(180.0, 0.0),
            Polarization::Vertical,
        ))
        .with_probe(Probe::field(Component::EX, mm([0.5, 1.0, 0.0])))
        .with_probe(Probe::field(Component::EX, mm([0.5, 1.0, 10.0])))
        .with_sweep([frequency]);
    let solver = fdm()
        .with_method(method)
        .with_algorithm(Algorithm::Preconditioned);
    let solution = solver.solve(&model).unwrap();
    let incident = solution.responses[0].incident.as_ref().unwrap();
    let incident = incident.phasor(frequency, Component::EX, mm([0.5, 1.0, 0.0]).into());
    let [permittivity, permeability] =
        Field::ALL.map(|field| material.medium(field, [frequency; 2]).at(field, frequency));
    let [reflection, transmission] = Slab {
        thickness: 1e-2,
        permittivity,
        permeability,
    }
    .fresnel(frequency);
    distance(
        &probes(&solution),
        &[(1.0 + reflection) * incident, transmission * incident],
    )
}

#[test]
fn slabs_converge_at_second_order_with_either_open_wall() {
    let drude = Pole::Drude {
        plasma_frequency: 9e9,
        collision_frequency: 2e8,
    };
    let materials = [
        ("lossy", Material::dielectric(4.0).with_conductivity(0.2)),
        (
            "magnetic",
            Material::dielectric(2.0)
                .with_permeability(3.0)
                .with_magnetic_conductivity(2e4),
        ),
        ("plasma", Material::vacuum().with_pole(drude)),
        (
            "double negative",
            Material::vacuum()
                .with_pole(drude)
                .with_magnetic_pole(drude),
        ),
    ];
    for (name, material) in materials {
        for (method, ends) in [
            (Method::E, Wall::Pml),
            (Method::E, Wall::Absorbing),
            (Method::Eh, Wall::Absorbing),
        ] {
            let [coarse, fine] = [10, 20].map(|cells| slab_error(method, ends, &material, cells));
            assert_below(&format!("{name} slab, {method:?}, {ends:?}"), fine, 5e-3);
            assert_below(
                "  its order's distance from 2",
                ((coarse / fine).log2() - 2.0).abs(),
                0.15,
            );
        }
    }
}

/// The error in the field of a current element of 1 A·m at 3 GHz, 30 mm away broadside and along its axis.
fn element_error(step: f64) -> f64 {
    let (k, r) = (wavenumber(3e9), 0.03);
    let source = Distribution::uniform(Bounds::new([0.0; 3], [0.0; 3]), [0.0, 0.0, 1.0]);
    let half = 0.0375 + 0.5 * step;
    let model = Model::new()
        .with_domain([-0.0375, -0.0375, -half], [0.0375, 0.0375, half])
        .with_mesh(Meshing::uniform(step))
        .with_current(CurrentSource::new(source))
        .with_probe(Probe::field(Component::EZ, [r, 0.0, 0.0]))
        .with_probe(Probe::field(Component::EZ, [0.0, 0.0, r]))
        .with_sweep([3e9]);
    let (wave, near) = (
        Z0 * k * Complex64::cis(-k * r) / (4.0 * PI * r),
        (J * k * r).inv(),
    );
    let exact = [
        -J * wave * (1.0 + near + near * near),
        2.0 * J * wave * (near + near * near),
    ];
    distance(&probes(&solve(&model)), &exact)
}

#[test]
fn a_current_element_converges_at_second_order() {
    let [coarse, fine] = [3.75e-3, 1.875e-3].map(element_error);
    assert_below("current element", fine, 0.01);
    assert_below(
        "its order's distance from 2",
        ((coarse / fine).log2() - 2.0).abs(),
        0.25,
    );
}

/// The error of the backward and forward amplitudes, as a share of the forward one.
fn sphere_error(model: &Model, exact: mie::CrossSections) -> f64 {
    let scatterer = Scatterer::of(&solve(model).responses[0], model.field_frequencies[0]).unwrap();
    let found = scatterer.cross_sections();
    let errors = [
        (found.backward, exact.backward),
        (found.forward, exact.forward),
    ];
    errors
        .map(|(a, b)| (a.sqrt() - b.sqrt()).abs())
        .into_iter()
        .fold(0.0, f64::max)
        / exact.forward.sqrt()
}

#[test]
fn a_conformal_sphere_scatters_as_the_mie_series() {
    let exact = mie::conducting(RADIUS, 2e9);
    let [coarse, fine] =
        [5, 10].map(|cells| sphere_error(&sphere(Material::pec(), cells, 2e9), exact));
    assert_below("conducting sphere", fine, 0.02);
    assert_below(
        "its error over that with cells twice as large",
        fine / coarse,
        0.4,
    );
}

/// With E along neither axis of symmetry, every product (r, M r) is zero but for rounding.
#[test]
fn a_circular_wave_scatters_as_a_linear_one() {
    let (linear, exact) = (
        sphere(Material::dielectric(3.0), 5, 1e9),
        mie::dielectric(RADIUS, 1e9, 3.0.into()),
    );
    let wave = IncidentWave::new(Direction::degrees(90.0, 0.0), Polarization::RightCircular);
    let error = sphere_error(&linear, exact);
    assert_below("dielectric sphere", error, 0.03);
    assert_below(
        "circular against linear",
        (sphere_error(&linear.with_incident(wave), exact) - error).abs(),
        1e-4,
    );
}

/// The sources inside such a body are up to 10¹² times those outside it.
#[test]
fn a_huge_conductivity_acts_as_a_perfect_conductor() {
    let field = |material: Material, algorithm: Algorithm| {
        let model = Model::new()
            .with_domain([-0.08; 3], [0.08; 3])
            .with_mesh(Meshing::uniform(0.02).with_sampling(Sampling::Point))
            .with_boundary(Wall::Absorbing)
            .with_object(cuboid([-41.0; 3], [41.0; 3], material))
            .with_incident(IncidentWave::new(
                Direction::degrees(90.0, 0.0),
                Polarization::Vertical,
            ))
            .with_probe(Probe::field(Component::EZ, [0.06, 0.02, 0.01]))
            .with_sweep([1e9]);
        probes(&fdm().with_algorithm(algorithm).solve(&model).unwrap())
    };
    let perfect = field(Material::pec(), Algorithm::Direct);
    for algorithm in [
        Algorithm::Preconditioned,
        Algorithm::Direct,
        Algorithm::Plain,
    ] {
        let found = field(Material::vacuum().with_conductivity(1e11), algorithm);
        assert_below(&format!("{algorithm:?}"), distance(&found, &perfect), 1e-4);
    }
}

#[test]
fn a_beam_in_empty_space_keeps_its_profile() {
    let wave = IncidentWave::new(Direction::degrees(90.0, 0.0), Polarization::Vertical);
    let beam = Model::new()
        .with_domain([-0.03, -0.4, 0.0], [0.03, 0.4, 0.02])
        .with_mesh(Meshing::uniform(0.01))
        .with_boundary(Boundary::default().with_axis(Axis::Z, Wall::Periodic))
        .with_incident(wave.with_beam([0.0; 3], [f64::INFINITY, 0.3]))
        .with_probe(Probe::field(Component::EZ, [0.0, 0.0, 0.005]))
        .with_probe(Probe::field(Component::EZ, [0.0, 0.15, 0.005]))
        .with_sweep([3e9]);
    let assembled = fdm()
        .with_method(Method::Eh)
        .with_algorithm(Algorithm::Direct);
    let [e, eh] = [fdm(), assembled].map(|solver| probes(&solver.solve(&beam).unwrap()));
    assert_below("beam, EH against E", distance(&eh, &e), 1e-5);
    // Over the 30 mm to its waist, diffraction changes the beam by 2x / (k w²), about 4%.
    assert_below(
        "beam against its profile",
        distance(&e, &[Complex64::ONE, (-1.0_f64).exp().into()]),
        0.05,
    );
}

#[test]
fn waveguide_ports_see_a_slab_as_the_te10_mode_does() {
    let section = |z: f64| Section::new(Axis::Z, mm([0.0, 0.0, z]), mm([20.0, 4.0, z]));
    let model = Model::new()
        .with_domain(mm([0.0, 0.0, -16.0]), mm([20.0, 4.0, 22.0]))
        .with_mesh(Meshing::uniform(1e-3))
        .with_boundary(Boundary::all(Wall::Pec).with_axis(Axis::Z, Wall::Pml))
        .with_object(cuboid(
            [0.0; 3],
            [20.0, 4.0, 6.0],
            Material::dielectric(2.5).with_conductivity(0.05),
        ))
        .with_port(Port::waveguide(section(-12.0).with_reference(12e-3)))
        .with_port(Port::waveguide(
            section(18.0).flipped().with_reference(12e-3),
        ))
        .with_sweep([1e10]);
    let permittivity = model.objects[0]
        .material
        .permittivity
        .at(Field::Electric, 1e10);
    let slab = Slab {
        thickness: 6e-3,
        permittivity,
        permeability: Complex64::ONE,
    };
    let network = Network::of(&solve(&model)).unwrap();
    let found = [0, 1].map(|port| network.s()[0][(port, 0)]);
    // The phase error (kΔ)²/24 over the slab's 1.7 rad is 0.8%.
    assert_below(
        "waveguide slab",
        distance(&found, &slab.transverse_electric(1e10, PI / 0.02)),
        0.015,
    );
}

/// A strip between plates, shielded at its sides. Its TEM wave has the speed of light on any mesh.
#[test]
fn line_ports_see_a_uniform_line_as_a_delay_over_an_interpolated_sweep() {
    let section = |z: f64| Section::new(Axis::Z, mm([0.0, 0.0, z]), mm([8.0, 4.0, z]));
    let model = Model::new()
        .with_domain(mm([0.0, 0.0, -4.0]), mm([8.0, 4.0, 34.0]))
        .with_mesh(Meshing::uniform(1e-3))
        .with_boundary(Boundary::all(Wall::Pec).with_axis(Axis::Z, Wall::Pml))
        .with_object(cuboid([2.0, 2.0, -4.0], [6.0, 2.0, 34.0], Material::pec()))
        .with_port(Port::line(section(0.0)))
        .with_port(Port::line(section(30.0).flipped()))
        .with_sweep(linspace(1e9, 8e9, 71));
    let solution = solve(&model);
    let impedance = solution.responses[0].ports[0]
        .guide
        .as_ref()
        .unwrap()
        .impedance
        .values()[35]
        .re;
    let network = Network::of(&solution)
        .unwrap()
        .renormalized(&[impedance; 2])
        .unwrap();
    let error = |(&frequency, s): (&f64, &hertzian_post::Matrix)| {
        distance(
            &[s[(0, 0)], s[(1, 0)]],
            &[
                Complex64::ZERO,
                Complex64::cis(-0.03 * wavenumber(frequency)),
            ],
        )
    };
    // The phase error (kΔ)²/24 over the line's 5 rad is 0.6% at the top.
    assert_below(
        "uniform line",
        network
            .frequencies()
            .iter()
            .zip(network.s())
            .map(error)
            .fold(0.0, f64::max),
        0.01,
    );
}
