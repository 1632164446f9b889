//! What is adapted, and what is refused.

use std::ops::ControlFlow;

use hertzian_tlm::core::Progress;
use hertzian_tlm::core::constants::C0;
use hertzian_tlm::model::{
    Axis, Circuit, Component, Direction, Element, Face, Feed, Gap, IncidentWave, Law, Lines,
    Material, Meshing, Model, Object, Polarization, Port, Sampling, Shape, TimeStep, Wall,
};
use hertzian_tlm::{CellField, Scn, Snm, Solver, TimeStepper, TlmError};

use crate::common::*;

fn fed() -> Model {
    plates(10.0)
        .with_feed(Feed::new(across(5.0)))
        .with_sweep([3e9])
}

#[track_caller]
fn assert_refused(outcome: Result<impl std::fmt::Debug, TlmError>, words: &[&str]) {
    let error = outcome.unwrap_err();
    assert!(
        error.is_input_fault() && words.iter().all(|word| error.to_string().contains(word)),
        "{error}"
    );
}

#[test]
fn what_neither_method_can_do_is_refused_by_name() {
    let diode = Element::new(across(2.0), Circuit::Nonlinear(Law::diode(1e-12))).named("detector");
    let beam = IncidentWave::new(Direction::new(0.0, 0.0), Polarization::Vertical)
        .with_beam([0.0; 3], [0.1; 2]);
    let ball = Object::new(Shape::sphere([0.0; 3], 0.01), Material::pec());
    for method in methods() {
        let pml = fed().with_boundary(fed().boundary.with_face(Face::Z_MAX, Wall::Pml));
        assert_refused(method.solve(&pml), &[method.name(), "PML", "z_max"]);
        assert_refused(
            method.solve(&fed().with_element(diode.clone())),
            &["detector", "linear"],
        );
        let lit = Model::new()
            .with_object(ball.clone())
            .with_incident(beam)
            .with_field_frequencies([3e9]);
        assert_refused(method.solve(&lit), &["incident wave", "beam"]);
        assert_refused(
            method.solve(&fed().with_time_step(TimeStep::Fixed(MM / C0))),
            &["time step", "limit"],
        );
        let mut corrected = fed();
        corrected.mesh.edge_correction = Some(true);
        assert_refused(method.solve(&corrected), &["mesh", "edges of sheets"]);
        assert_refused(method.solve(&plates(10.0)), &["no source"]);
        let vast = fed().with_domain([0.0; 3], [9.0; 3]);
        assert_refused(
            method.solve(&vast),
            &[if cfg!(target_os = "linux") {
                "memory"
            } else {
                ""
            }],
        );
    }
}

#[test]
fn the_spatial_network_refuses_cells_that_are_not_cubes() {
    let graded = Lines::segments(0.0, &[(5, 5.0 * MM), (10, 10.0 * MM)]).unwrap();
    assert_refused(
        snm().solve(&fed().with_mesh(Meshing::uniform(MM).with_lines(Axis::Z, graded))),
        &["graded along z", "cubic"],
    );
    let mut flat = fed();
    flat.mesh.step[2] = Some(0.5 * MM);
    assert_refused(snm().solve(&flat), &["measure", "cubic"]);
}

#[test]
fn a_model_that_was_not_adapted_is_refused() {
    let conformal = std::sync::Arc::new(fed().discretize().unwrap());
    assert_refused(scn().estimate(&conformal), &["staircase"]);
    assert_refused(
        snm().start_excitation(&snm().discretize(&fed()).unwrap(), 1),
        &["port 2"],
    );
}

#[test]
fn the_condensed_node_tells_what_it_makes_of_wires() {
    let wire = |from: [f64; 3], to: [f64; 3]| {
        Object::new(
            Shape::wire(from.map(|x| x * MM), to.map(|x| x * MM)),
            Material::pec(),
        )
        .named("hook")
    };
    let flat = Model::new()
        .with_domain([0.0; 3], [8.0 * MM; 3])
        .with_mesh(Meshing::uniform(MM))
        .with_object(wire([2.0, 2.0, 2.0], [5.0, 2.0, 2.0]))
        .with_object(wire([5.0, 2.0, 2.0], [5.0, 5.0, 2.0]));
    let warnings = scn()
        .estimate(&scn().discretize(&flat).unwrap())
        .unwrap()
        .warnings;
    assert!(
        warnings.len() == 2
            && warnings
                .iter()
                .all(|text| text.contains("hook") && text.contains("z_max"))
    );
    assert_refused(
        scn().start(&flat.with_object(wire([5.0, 5.0, 2.0], [5.0, 5.0, 6.0]))),
        &["hook", "plane"],
    );
}

#[test]
fn defaults_are_adapted() {
    let patch = Model::new()
        .with_object(block(
            [0.0; 3],
            [20.0, 16.0, 1.6],
            Material::dielectric(2.2),
        ))
        .with_object(block([0.0; 3], [20.0, 16.0, 0.0], Material::pec()))
        .with_object(block([4.0, 4.0, 1.6], [16.0, 12.0, 1.6], Material::pec()))
        .with_port(Port::lumped(Gap::between(
            Axis::Z,
            [8.0 * MM, 8.0 * MM, 0.0],
            [8.0 * MM, 8.0 * MM, 1.6 * MM],
        )))
        .with_sweep([8e9]);
    let boxed = patch
        .clone()
        .with_domain([-3.1 * MM; 3], [23.7 * MM, 19.9 * MM, 9.3 * MM]);
    for model in [patch, boxed] {
        let adapted = Snm::new().adapt(&model).unwrap();
        assert_eq!(
            (adapted.boundary.walls, adapted.mesh.sampling),
            ([Some(Wall::Absorbing); 6], Sampling::Staircase)
        );
        let cells = Axis::ALL.map(|axis| adapted.grid().unwrap().lines(axis).max_width());
        assert!(
            cells
                .iter()
                .all(|cell| (cell / cells[0] - 1.0).abs() < 0.05),
            "{cells:?}"
        );
        assert_eq!(Snm::new().adapt(&adapted).unwrap(), adapted);
        assert!(
            Axis::ALL.into_iter().all(|axis| Scn::new()
                .adapt(&model)
                .unwrap()
                .mesh
                .is_automatic(axis))
        );
    }
}

#[test]
fn fields_off_the_grid_or_held_cannot_be_reached() {
    let (mut spatial, mut condensed) = (snm().start(&fed()).unwrap(), scn().start(&fed()).unwrap());
    let inside = Component::EY.at([1, 1, 2]);
    assert!(spatial.field(Component::EY.at([1, 2, 2])).is_err());
    assert!(spatial.set_field(Component::EX.at([1, 0, 2]), 1.0).is_err());
    assert!(spatial.set_field(Component::EY.at([1, 1, 5]), 1.0).is_err());
    assert!(spatial.set_field(inside, f64::NAN).is_err());
    assert!(spatial.line_current(inside, Face::Y_MAX).is_err());
    assert!(
        spatial
            .line_current(Component::EY.at([0, 1, 2]), Face::X_MIN)
            .is_err()
    );
    assert!(
        condensed
            .set_field(CellField::new(Component::HX, [4, 0, 0]), 1.0)
            .is_err()
    );
    assert!(condensed.sample(Component::EY.at([5, 0, 0])).is_err());
    assert_eq!([spatial.energy(), condensed.energy()], [0.0; 2]);
}

#[test]
fn a_cancelled_run_is_no_fault_of_the_input() {
    for method in methods() {
        let error = method
            .solve_observed(&fed(), &mut |_: &Progress| ControlFlow::Break(()))
            .unwrap_err();
        assert!(!error.is_input_fault() && error.to_string().contains("cancelled"));
    }
}

#[test]
fn a_condensed_node_with_every_stub_takes_under_100_bytes() {
    let lines = |_| {
        Lines::new(
            (0..=128)
                .map(|n| MM * (f64::from(n) + 2e-3 * f64::from(n * n)))
                .collect::<Vec<f64>>(),
        )
        .unwrap()
    };
    let model = Model::new().with_mesh(hertzian_tlm::model::Grid::new([0; 3].map(lines)).unwrap());
    let bytes = Scn::new()
        .estimate(&Scn::new().discretize(&model).unwrap())
        .unwrap()
        .memory as f64
        / 128_f64.powi(3);
    assert!((72.0..100.0).contains(&bytes), "{bytes}");
}
