//! Counts of iterations, which catch a preconditioner that has lost its edge.

use hertzian_fdm::model::{
    Axis, Boundary, Bounds, CurrentSource, Distribution, Grid, Lines, Material, Model, Wall,
};
use hertzian_fdm::{Algorithm, Solver};

use crate::common::{METHODS, assert_below, dipole, distance, fdm, impedances, sphere};

fn iterations(model: &Model) -> f64 {
    let solution = fdm()
        .with_algorithm(Algorithm::Preconditioned)
        .with_tolerance(1e-6)
        .solve(model)
        .unwrap();
    solution.statistics.iterations.unwrap() as f64
}

#[test]
fn refining_a_dielectric_sphere_twofold_adds_under_30_percent() {
    let [coarse, fine] =
        [6, 12].map(|cells| iterations(&sphere(Material::dielectric(4.0), cells, 2e9)));
    assert_below("iterations on a dielectric sphere", fine, 35.0);
    assert_below("their growth", fine / coarse, 1.3);
}

#[test]
fn metal_and_absorbing_walls_take_few_iterations() {
    let model = sphere(Material::pec(), 8, 2e9);
    assert_below(
        "iterations on a conducting sphere",
        iterations(&model),
        25.0,
    );
    assert_below(
        "the same between absorbing walls",
        iterations(&model.with_boundary(Wall::Absorbing)),
        40.0,
    );
}

#[test]
fn an_empty_graded_grid_is_inverted_at_once_whatever_its_walls() {
    let graded = |cells: i32| {
        Lines::new(
            (0..=cells)
                .map(|n| 0.05 * 1.1_f64.powi(n))
                .collect::<Vec<f64>>(),
        )
    };
    let at = [0.07, 0.08, 0.09];
    let model = Model::new()
        .with_mesh(Grid::new([8, 9, 11].map(|cells| graded(cells).unwrap())).unwrap())
        .with_current(CurrentSource::new(Distribution::uniform(
            Bounds::new(at, at),
            [1.0, 2.0, 3.0],
        )))
        .with_sweep([2e9]);
    for wall in [Wall::Pec, Wall::Pmc, Wall::Periodic] {
        for ends in [Wall::Pml, Wall::Absorbing] {
            let open = model
                .clone()
                .with_boundary(Boundary::all(wall).with_axis(Axis::Y, ends));
            assert_below(
                &format!("{wall:?} and {ends:?} walls"),
                iterations(&open),
                1.0,
            );
        }
        // In a closed domain the preconditioner has a little loss that the model lacks.
        assert_below(
            &format!("{wall:?} walls"),
            iterations(&model.clone().with_boundary(wall)),
            4.0,
        );
    }
}

#[test]
fn the_preconditioner_beats_the_manuals_iteration_between_absorbing_walls() {
    let model = dipole(Wall::Absorbing).with_sweep([2.4e9]);
    for method in METHODS {
        let [fast, plain] = [Algorithm::Preconditioned, Algorithm::Plain].map(|algorithm| {
            fdm()
                .with_method(method)
                .with_algorithm(algorithm)
                .solve(&model)
                .unwrap()
        });
        assert_below(
            "their answers' distance",
            distance(&impedances(&fast), &impedances(&plain)),
            1e-4,
        );
        let [fast, plain] =
            [fast, plain].map(|solution| solution.statistics.iterations.unwrap() as f64);
        assert_below(
            &format!("{method:?}, {fast} over {plain} iterations"),
            fast / plain,
            0.2,
        );
    }
}
