//! What the solver refuses, and the settings that it takes from a model.

use hertzian_fdm::model::{
    Axis, Bounds, Circuit, Component, Distribution, Element, Field, Gap, InitialField, Law,
    Material, Meshing, Model, Pole, Snapshot, Wall,
};
use hertzian_fdm::{Fdm, FdmError, LinearError, Method, Solver, System};

use crate::common::{cuboid, dipole, fdm, mm};

fn model() -> Model {
    dipole(Wall::Absorbing).with_sweep([2.4e9])
}

#[track_caller]
fn assert_refused(solver: Fdm, model: &Model, words: &[&str]) {
    let error = solver.solve(model).unwrap_err();
    assert!(
        error.is_input_fault() && words.iter().all(|word| error.to_string().contains(word)),
        "{error}"
    );
}

#[test]
fn parts_of_the_time_domain_are_refused_by_name() {
    let diode = Element::new(
        Gap::edge(Axis::Z, mm([10.0, 0.0, 0.0])),
        Circuit::Nonlinear(Law::diode(1e-9)),
    );
    assert_refused(
        fdm(),
        &model().with_element(diode.named("detector")),
        &["detector", "nonlinear"],
    );
    assert_refused(
        fdm(),
        &model().with_resonances(2e9, 3e9),
        &["resonances", "time domain"],
    );
    let film = Snapshot::plane(Component::EZ, Axis::Y, 0.0).named("film");
    assert_refused(
        fdm(),
        &model().with_snapshot(film),
        &["film", "time domain"],
    );
    let mut transient = model();
    transient.feeds.clear();
    assert_refused(fdm(), &transient, &["no source"]);
    let blob = Distribution::uniform(Bounds::new([0.005; 3], [0.015; 3]), [1.0, 0.0, 0.0]);
    assert_refused(
        fdm(),
        &transient.with_initial_field(InitialField::new(Field::Electric, blob)),
        &["transient"],
    );
}

#[test]
fn settings_out_of_range_are_refused() {
    assert_refused(
        fdm().with_tolerance(f64::NAN),
        &model(),
        &["tolerance is NaN"],
    );
    assert_refused(
        fdm().with_sweep_tolerance(0.0),
        &model(),
        &["sweep tolerance is 0"],
    );
    assert_refused(
        fdm().with_max_iterations(0),
        &model(),
        &["iteration limit is 0"],
    );
    let discrete = fdm().discretize(&model()).unwrap();
    for frequency in [0.0, -1e9, f64::INFINITY, f64::NAN] {
        assert!(
            System::new(&discrete, Method::E, frequency)
                .unwrap_err()
                .is_input_fault()
        );
    }
}

#[test]
fn a_medium_that_vanishes_at_the_frequency_is_named() {
    let pole = Pole::Drude {
        plasma_frequency: 2.4e9,
        collision_frequency: 0.0,
    };
    for material in [
        Material::vacuum().with_pole(pole),
        Material::vacuum().with_magnetic_pole(pole),
    ] {
        let model = model().with_object(cuboid([5.0; 3], [20.0; 3], material));
        assert_refused(fdm(), &model, &["2.4 GHz", "some loss"]);
    }
}

#[test]
fn a_frequency_lost_in_rounding_is_refused() {
    assert_refused(
        fdm(),
        &model().with_sweep([50.0, 1e9]),
        &["50 Hz is too low", "kHz"],
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_model_beyond_the_memory_is_refused_before_it_is_sampled() {
    let error = fdm()
        .discretize(&model().with_mesh(Meshing::uniform(1e-5)))
        .unwrap_err();
    assert!(
        matches!(error, FdmError::Memory(_)) && error.to_string().contains("GB"),
        "{error}"
    );
}

#[test]
fn the_models_iteration_settings_hold_unless_the_solver_has_its_own() {
    let last = |solver: Fdm, model: &Model| {
        solver.solve(model).unwrap().responses[0]
            .convergence
            .last()
            .unwrap()
            .1
    };
    let mut model = model();
    model.residual = Some(1e-3);
    assert!((1e-5..1e-3).contains(&last(fdm(), &model)));
    assert!(last(fdm().with_tolerance(1e-9), &model) < 1e-9);
    model.max_iterations = Some(2);
    let error = fdm().solve(&model).unwrap_err();
    assert!(matches!(
        error,
        FdmError::Solve {
            cause: LinearError::NotConverged { iterations: 2, .. },
            ..
        }
    ));
    assert!(
        !error.is_input_fault() && error.to_string().contains("at 2.4 GHz: the residual is"),
        "{error}"
    );
    assert!(last(fdm().with_max_iterations(500), &model) < 1e-3);
}
