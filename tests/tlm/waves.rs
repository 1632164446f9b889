//! Plane waves and cavity modes against their exact answers.

use std::f64::consts::{PI, TAU};

use hertzian_tlm::core::constants::{C0, MU0, Z0, wavenumber};
use hertzian_tlm::core::{Complex64, Signal};
use hertzian_tlm::model::{
    Axis, Bounds, Component, CurrentSource, Distribution, Face, Feed, Field, Grid, InitialField,
    Lines, Material, Meshing, Model, Pole, Port, Probe, StopRule, TimeStep, Wall, Waveform,
};
use hertzian_tlm::{Solver, TimeStepper};

use crate::common::*;

/// Sixty cells a wavelength in vacuum.
const F: f64 = 5e9;

/// The phase error of a second-order scheme after `cells` cells of 1 mm at an index of refraction: the leading
/// term of Yee's, (kΔ)³/24 a cell, which bounds that of both networks along an axis.
fn drift(cells: f64, index: f64) -> f64 {
    cells * (index * wavenumber(F) * MM).powi(3) / 24.0
}

/// The frequency at which a windowed record is strongest, within 8% of a guess.
fn peak(signal: &Signal, guess: f64) -> f64 {
    let count = signal.values.len() as f64;
    let tapered = signal
        .values
        .iter()
        .enumerate()
        .map(|(n, x)| x * (PI * n as f64 / count).sin().powi(4));
    let signal = Signal::new(0.0, signal.step, tapered.collect());
    [0.08, 4e-3, 2e-4, 1e-5]
        .into_iter()
        .fold(guess, |center, reach| {
            let trials = (-20..=20).map(|n| center * (1.0 + reach * f64::from(n) / 20.0));
            trials
                .map(|f| (f, signal.transform(f).norm()))
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .unwrap()
                .0
        })
}

/// The relative error of the (1, 1, 1) mode of a box of 12 by 8 by 10 mm, on a grid of `cells` to every 2 mm.
fn cavity_error(method: &Method, material: &Material, cells: usize, graded: bool) -> f64 {
    let (size, index) = (
        [12.0, 8.0, 10.0],
        (material.permittivity.relative * material.permeability.relative).sqrt(),
    );
    let exact = 0.5 * C0 / index
        * size
            .iter()
            .map(|side| (side * MM).powi(-2))
            .sum::<f64>()
            .sqrt();
    let lines = size.map(|side| {
        let count = cells * side as usize / 2;
        let place = |x: f64| side * MM * (x + if graded { 0.03 * (TAU * x).sin() } else { 0.0 });
        Lines::new(
            (0..=count)
                .map(|n| place(n as f64 / count as f64))
                .collect::<Vec<f64>>(),
        )
        .unwrap()
    });
    // Two opposite currents along z leave out the modes that are even about the middle.
    let current = |z: [f64; 2], sign: f64| {
        let bounds = Bounds::new(
            [4.0 * MM, 2.0 * MM, z[0] * MM],
            [8.0 * MM, 6.0 * MM, z[1] * MM],
        );
        CurrentSource::new(Distribution::uniform(bounds, [0.0, 0.0, sign]))
    };
    let pulse = Waveform::BandLimited {
        low: 0.9 * exact,
        high: 1.1 * exact,
    };
    let model = Model::new()
        .with_boundary(Wall::Pec)
        .with_mesh(Grid::new(lines).unwrap())
        .with_object(block([0.0; 3], size, material.clone()))
        .with_current(current([0.0, 4.0], 1.0))
        .with_current(current([6.0, 10.0], -1.0))
        .with_probe(Probe::field(Component::EZ, [6.0 * MM, 4.0 * MM, 1.0 * MM]))
        .with_waveform(pulse.clone())
        // The error's factor depends on the Courant number, which the longest step would not keep on a graded mesh.
        .with_time_step(if graded {
            TimeStep::Fixed(0.5 * MM / (cells as f64 * C0))
        } else {
            TimeStep::default()
        })
        .with_stop(StopRule::time(pulse.duration() + 20.0 / exact));
    let response = method.solve(&model).unwrap().responses.remove(0);
    peak(
        &response.probes[0]
            .signal
            .as_ref()
            .unwrap()
            .after(response.free_from.unwrap()),
        exact,
    ) / exact
        - 1.0
}

#[test]
fn cavity_modes_converge_at_second_order() {
    let [snm, scn] = methods();
    for (method, graded) in [(&snm, false), (&scn, false), (&scn, true)] {
        for material in [
            Material::vacuum(),
            Material::dielectric(2.5).with_permeability(1.5),
        ] {
            let [coarse, fine] = [2, 4].map(|cells| cavity_error(method, &material, cells, graded));
            let name = format!(
                "{} graded {graded} ε {} {coarse:.2e} {fine:.2e}",
                method.name(),
                material.permittivity.relative
            );
            // The next term of the error is smaller by (kΔ)², about a tenth on the coarse grid.
            assert_near(&name, (coarse / fine).log2(), 2.0, 0.1);
            assert!(fine.abs() < 0.005, "{name}");
        }
    }
}

#[test]
fn a_plane_wave_has_the_speed_and_impedance_of_its_medium() {
    for (method, (permittivity, permeability)) in [(1.0, 1.0), (4.0, 1.0), (2.0, 3.0)]
        .into_iter()
        .flat_map(|m| methods().map(|method| (method, m)))
    {
        let at = |z: f64| [2.0 * MM, MM, z * MM];
        let model = plates(40.0)
            .with_object(slab(
                [0.0, 40.0],
                Material::dielectric(permittivity).with_permeability(permeability),
            ))
            .with_feed(Feed::new(across(5.0)).with_resistance(100.0))
            .with_probe(Probe::field(Component::EY, at(15.0)))
            .with_probe(Probe::field(Component::EY, at(25.0)))
            .with_probe(Probe::field(Component::HX, at(15.0)))
            .with_sweep([F]);
        let solution = method.solve(&model).unwrap();
        let [near, far, magnetic] = [0, 1, 2].map(|n| probe(&solution, n, F));
        let (index, name) = (f64::sqrt(permittivity * permeability), method.name());
        assert_near(
            &format!("{name} speed"),
            index * wavenumber(F) * 10.0 * MM / (near / far).arg(),
            1.0,
            0.01,
        );
        // Interpolating to the probe, and the echo of the wall, each cost up to (kΔ)²/8.
        let tolerance = 2.0 * (index * wavenumber(F) * MM).powi(2) / 8.0;
        assert_near(
            &format!("{name} impedance"),
            -near / magnetic / (Z0 * (permeability / permittivity).sqrt()),
            1.0,
            tolerance,
        );
    }
}

fn between_ports(length: f64) -> Model {
    let port = |z: f64| Port::lumped(across(z)).with_impedance(LINE);
    open_plates(length)
        .with_port(port(0.0))
        .with_port(port(length))
        .with_sweep([F])
}

/// The reflection at the front of a layer, and the transmission to its back.
fn fresnel(material: &Material, thickness: f64) -> [Complex64; 2] {
    let [permittivity, permeability] =
        Field::ALL.map(|field| material.medium(field, [F; 2]).at(field, F));
    let (index, impedance) = (
        permittivity.sqrt() * permeability.sqrt(),
        permeability.sqrt() / permittivity.sqrt(),
    );
    let (face, transit) = (
        (impedance - 1.0) / (impedance + 1.0),
        (-Complex64::I * index * wavenumber(F) * thickness).exp(),
    );
    let echoes = 1.0 - (face * transit).powi(2);
    [
        face * (1.0 - transit * transit) / echoes,
        transit * (1.0 - face * face) / echoes,
    ]
}

fn delay(millimeters: f64) -> Complex64 {
    Complex64::cis(-wavenumber(F) * millimeters * MM)
}

#[test]
fn a_slab_reflects_and_transmits_as_fresnel_says() {
    let glass = Material::dielectric(4.0);
    let materials = [
        glass.clone(),
        Material::dielectric(2.0)
            .with_permeability(2.5)
            .with_conductivity(0.1)
            .with_magnetic_conductivity(1e4),
        glass.clone().with_loss_tangent(0.05, F),
        Material::dielectric(2.0).with_pole(Pole::Debye {
            strength: 3.0,
            relaxation_time: 2e-11,
        }),
        Material::vacuum().with_pole(Pole::through(F, -2.0, 0.2)),
        Material::vacuum().with_magnetic_pole(Pole::Lorentz {
            strength: 1.0,
            frequency: 8e9,
            linewidth: 1e9,
        }),
        Material::dielectric(0.5),
    ];
    // The second slab ends inside a cell.
    for (method, thickness) in [10.0, 7.3]
        .into_iter()
        .flat_map(|t| methods().map(|method| (method, t)))
    {
        for (n, material) in materials.iter().enumerate() {
            let model =
                between_ports(20.0).with_object(slab([5.0, 5.0 + thickness], material.clone()));
            let (solution, [r, t]) = (
                method.solve(&model).unwrap(),
                fresnel(material, thickness * MM),
            );
            let name = format!("{} slab {n} of {thickness} mm", method.name());
            assert_near(&name, s(&solution, [0, 0], F), r * delay(10.0), 0.01);
            assert_near(
                &name,
                s(&solution, [1, 0], F),
                t * delay(20.0 - thickness),
                0.01,
            );
        }
    }
}

#[test]
fn a_graded_line_of_condensed_nodes_stays_matched() {
    let lines = Lines::segments(0.0, &[(5, 5.0 * MM), (10, 10.0 * MM), (7, 20.0 * MM)]).unwrap();
    let across = Lines::new([0.0, 0.7 * MM, 2.0 * MM, 4.0 * MM]).unwrap();
    let mesh = Meshing::uniform(MM)
        .with_lines(Axis::Z, lines)
        .with_lines(Axis::X, across);
    let solution = scn().solve(&between_ports(20.0).with_mesh(mesh)).unwrap();
    assert_near(
        "reflection",
        s(&solution, [0, 0], F),
        0.0,
        (wavenumber(F) * 1.5 * MM).powi(2) / 4.0,
    );
    assert_near(
        "transmission",
        s(&solution, [1, 0], F),
        delay(20.0),
        2.0 * drift(20.0, 1.5),
    );
}

#[test]
fn cells_that_are_nearly_cubes_change_nothing() {
    let mut model = between_ports(20.0);
    model.mesh.step[2] = Some(20.0 * MM / 21.0);
    let solution = snm().solve(&model).unwrap();
    assert_near(
        "transmission",
        s(&solution, [1, 0], F),
        delay(20.0),
        drift(20.0, 1.0),
    );
}

#[test]
fn an_absorbing_wall_is_matched_at_second_order() {
    for (method, permittivity) in [1.0, 4.0]
        .into_iter()
        .flat_map(|e| methods().map(|method| (method, e)))
    {
        let model = plates(20.0).with_object(slab([0.0, 20.0], Material::dielectric(permittivity)));
        let (boundary, index) = (
            model.boundary.with_face(Face::Z_MIN, Wall::Pmc),
            f64::sqrt(permittivity),
        );
        let model = model
            .with_boundary(boundary)
            .with_port(Port::lumped(across(0.0)).with_impedance(LINE / index));
        let echo = s(&method.solve(&model.with_sweep([F])).unwrap(), [0, 0], F);
        // The port and the wall each see an impedance that is off by (kΔ)²/8.
        assert_near(
            method.name(),
            echo,
            0.0,
            (index * wavenumber(F) * MM).powi(2) / 8.0,
        );
    }
}

#[test]
fn a_resistive_film_is_a_shunt_and_metal_has_its_surface_resistance() {
    for method in methods() {
        let film = between_ports(20.0).with_object(slab([10.0, 10.0], Material::sheet(1e3, 1e-5)));
        let (solution, load) = (method.solve(&film).unwrap(), Z0 * 1e3 * 1e-5);
        let tolerance = 2.0 * drift(20.0, 1.0);
        assert_near(
            "film",
            s(&solution, [0, 0], F),
            -load / (2.0 + load) * delay(20.0),
            tolerance,
        );
        assert_near(
            "film",
            s(&solution, [1, 0], F),
            2.0 / (2.0 + load) * delay(20.0),
            tolerance,
        );
        let solution = method
            .solve(&between_ports(20.0).with_object(slab([10.0, 12.0], Material::conductor(1e5))));
        let absorbed = 1.0 - s(&solution.unwrap(), [0, 0], F).norm_sqr();
        // The fit of the skin effect is good to a few per cent.
        assert_near(
            "skin",
            absorbed / (4.0 * (PI * F * MU0 / 1e5).sqrt() / Z0),
            1.0,
            0.04,
        );
    }
}

#[test]
fn a_sinusoid_and_a_shorter_step_give_what_a_pulse_does() {
    for method in methods() {
        let model = between_ports(20.0).with_object(slab([5.0, 15.0], Material::dielectric(4.0)));
        let others = [
            model.clone().with_waveform(Waveform::sinusoid(F)),
            model
                .clone()
                .with_waveform(Waveform::RaisedCosine { duration: 1e-10 }),
            model.clone().with_time_step(TimeStep::Courant(0.5)),
        ];
        let exact = s(&method.solve(&model).unwrap(), [1, 0], F);
        for other in others {
            // A change of step changes the part of the dispersion that is due to time.
            assert_near(
                method.name(),
                s(&method.solve(&other).unwrap(), [1, 0], F),
                exact,
                2.0 * drift(20.0, 1.3),
            );
        }
    }
}

#[test]
fn an_initial_field_splits_into_two_halves() {
    let bounds = Bounds::new([0.0; 3], [4.0 * MM, 2.0 * MM, 120.0 * MM]);
    let hump = Distribution::uniform(bounds, [0.0, 1.0, 0.0]).with_radius(12.0 * MM);
    let model = plates(120.0).with_initial_field(InitialField::new(Field::Electric, hump));
    let (mut spatial, mut condensed) = (snm().start(&model).unwrap(), scn().start(&model).unwrap());
    let [middle, later] = [60, 90].map(|z| Component::EY.at([2, 1, z]));
    spatial.advance(119).unwrap();
    condensed.advance(60).unwrap();
    // The hump is up to 2% lower towards the sides of the plates. The spatial network is read at two steps.
    for _ in 0..2 {
        assert_near("snm", spatial.field(later).unwrap(), 0.495, 0.01);
        assert_near("snm", spatial.field(middle).unwrap(), 0.0, 0.02);
        spatial.advance(1).unwrap();
    }
    assert_near("scn", condensed.sample(later).unwrap(), 0.495, 0.01);
    let [electric, magnetic] = condensed.mean_fields();
    assert_near("mean", electric / (Z0 * magnetic), 1.0, 0.05);
    assert_near("mean", electric, 12.0 * PI.sqrt() / 120.0, 0.01);
}
