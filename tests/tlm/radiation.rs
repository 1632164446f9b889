//! Near fields, far fields and cross sections, through the post-processor, against their exact answers.

use std::f64::consts::{PI, TAU};

use hertzian_fdtd::Fdtd;
use hertzian_post::{Antenna, Balance, CrossSections, Near, Network, Scatterer, input_power};
use hertzian_tests::mie;
use hertzian_tlm::core::constants::{C0, Z0};
use hertzian_tlm::core::{Complex64, PhasorField, Solution};
use hertzian_tlm::model::{
    Axis, Boundary, Bounds, Component, CurrentSource, Direction, Distribution, Face, Field,
    FieldRegion, Gap, IncidentWave, Material, Meshing, Model, Object, Polarization, Port, Shape,
    StopRule, Wall, Waveform,
};
use hertzian_tlm::{Scn, Snm, Solver};

use crate::common::{MM, assert_near, block};

/// Twenty cells a wavelength.
const F: f64 = C0 / (20.0 * MM);
const RADIUS: f64 = 5.0 * MM;
const K: f64 = TAU * F / C0;

/// A matched wall returns (1 − cos θ)/(1 + cos θ) of a wave that meets it at the angle θ. Most of what comes
/// back to the middle of a box left it square on, so the tolerances here are those of walls one wavelength away.
const WALLS: f64 = 0.05;

/// A cube of open space, `reach` millimetres to each side of the origin.
fn space(reach: f64) -> Model {
    Model::new()
        .with_domain([-reach * MM; 3], [reach * MM; 3])
        .with_mesh(Meshing::uniform(MM))
        .with_field_frequencies([F])
        .with_waveform(Waveform::BandLimited {
            low: 0.5 * F,
            high: 1.5 * F,
        })
        .with_stop(StopRule::settled(1e-3))
}

fn solutions(model: &Model) -> [Solution; 2] {
    [
        Snm::new().with_threads(1).solve(model).unwrap(),
        Scn::new().with_threads(1).solve(model).unwrap(),
    ]
}

#[test]
fn a_current_element_has_the_fields_of_hertz() {
    let element = Distribution::uniform(Bounds::new([0.0; 3], [0.0; 3]), [0.0, 0.0, 1.0]);
    let model = space(20.0)
        .with_domain(
            [-20.0 * MM, -20.0 * MM, -20.5 * MM],
            [20.0 * MM, 20.0 * MM, 20.5 * MM],
        )
        .with_current(CurrentSource::new(element))
        .with_near_field(FieldRegion::plane(Axis::Z, 0.0));
    for solution in solutions(&model) {
        let (name, response) = (&solution.solver, &solution.responses[0]);
        let (r, near) = (6.0 * MM, Near::of(response, 0).unwrap());
        let (inverse, wave) = (
            1.0 / (Complex64::I * K * r),
            Complex64::I * K * Complex64::cis(-K * r) / (4.0 * PI * r),
        );
        let field = |component| near.component(F, component, [r, 0.0, 0.0].into()).unwrap();
        assert_near(
            &format!("{name} H"),
            field(Component::HY) / (wave * (1.0 + inverse)),
            1.0,
            WALLS,
        );
        let electric = -Z0 * wave * (1.0 + inverse + inverse * inverse);
        assert_near(
            &format!("{name} E"),
            field(Component::EZ) / electric,
            1.0,
            WALLS,
        );
        let power = input_power(response, F).unwrap();
        assert_near(
            &format!("{name} power"),
            power / (Z0 * K * K / (12.0 * PI)),
            1.0,
            WALLS,
        );
        let antenna = Antenna::of(response, F).unwrap();
        for theta in [0.5 * PI, 0.25 * PI] {
            let found = antenna.directivity(Direction::new(theta, 0.3)) / 1.5;
            assert_near(
                &format!("{name} pattern"),
                found,
                theta.sin().powi(2),
                WALLS,
            );
        }
    }
}

#[test]
fn a_monopole_radiates_what_its_port_accepts() {
    let gap = Gap::between(Axis::Z, [-MM, 0.0, 0.0], [MM, 0.0, MM]);
    let model = space(20.0)
        .with_domain([-20.0 * MM, -20.0 * MM, 0.0], [20.0 * MM; 3])
        .with_boundary(Boundary::all(Wall::Absorbing).with_face(Face::Z_MIN, Wall::Pec))
        .with_object(block([-1.0, 0.0, 1.0], [1.0, 0.0, 5.0], Material::pec()))
        .with_port(Port::lumped(gap))
        .with_sweep([F]);
    let gain = |solution: &Solution| {
        Antenna::of(&solution.responses[0], F)
            .unwrap()
            .gain(Direction::new(0.5 * PI, 0.5 * PI))
    };
    // A thick monopole has no exact answer. FDTD with a PML stands for free space.
    let free = model
        .clone()
        .with_domain([-6.0 * MM, -6.0 * MM, 0.0], [6.0 * MM, 6.0 * MM, 10.0 * MM]);
    let free = free.with_boundary(Boundary::all(Wall::Pml).with_face(Face::Z_MIN, Wall::Pec));
    let second_opinion = gain(&Fdtd::new().with_threads(1).solve(&free).unwrap());
    for solution in solutions(&model) {
        let (name, response) = (&solution.solver, &solution.responses[0]);
        let echo = Network::of(&solution).unwrap().s()[0][(0, 0)];
        let balance = Balance::of(response, F).unwrap();
        // The limit of the post-processor's own check.
        assert_near(
            &format!("{name} power"),
            balance.escaped,
            1.0 - echo.norm_sqr(),
            0.03,
        );
        assert_near(
            &format!("{name} gain"),
            gain(&solution) / second_opinion,
            1.0,
            WALLS,
        );
    }
}

fn lit_sphere(material: Material) -> Model {
    space(18.0)
        .with_object(Object::new(Shape::sphere([0.0; 3], RADIUS), material))
        .with_incident(IncidentWave::new(
            Direction::new(1.0, 0.4),
            Polarization::Vertical,
        ))
}

fn cross_sections(solution: &Solution) -> CrossSections {
    let found = *Scatterer::of(&solution.responses[0], F)
        .unwrap()
        .cross_sections();
    assert_near(
        "optical theorem",
        found.optical_theorem_error().unwrap(),
        0.0,
        WALLS,
    );
    found
}

#[test]
fn a_lossy_sphere_scatters_as_mie_says() {
    let material = Material::dielectric(2.0).with_conductivity(0.4);
    let exact = mie::dielectric(RADIUS, F, material.permittivity.at(Field::Electric, F));
    for solution in solutions(&lit_sphere(material)) {
        let found = cross_sections(&solution);
        for (found, known) in [
            (found.forward, exact.forward),
            (found.backward, exact.backward),
        ] {
            let error = (found.sqrt() - known.sqrt()) / exact.forward.sqrt();
            // A small sphere rescatters little of what the walls return, which leaves (kΔ)²/8 in its matter.
            assert_near(&solution.solver, error, 0.0, 2.0 * (K * MM).powi(2) / 8.0);
        }
    }
}

#[test]
fn a_metal_sphere_is_a_staircase_up_to_a_cell_larger() {
    let [least, most] = [RADIUS, RADIUS + MM].map(|radius| mie::conducting(radius, F).total);
    for solution in solutions(&lit_sphere(Material::pec())) {
        assert!(
            (least..most).contains(&cross_sections(&solution).total),
            "{}",
            solution.solver
        );
        assert!(
            solution
                .warnings
                .iter()
                .any(|warning| warning.contains("staircase"))
        );
    }
}
