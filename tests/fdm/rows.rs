//! Entries of the matrices against the manual's formulas, on a graded mesh.

use hertzian_fdm::core::constants::wavenumber;
use hertzian_fdm::model::{Axis, Boundary, Component, Grid, Lines, Model, Sample, Wall};
use hertzian_fdm::{Complex64, Method, System};

const FREQUENCY: f64 = 1e8;
const X: [f64; 3] = [0.10, 0.13, 0.17];
const Y: [f64; 3] = [0.20, 0.11, 0.16];
const Z: [f64; 3] = [0.12, 0.19, 0.14];

/// Asserts some entries of one row, and how many it has.
#[track_caller]
fn assert_row(
    method: Method,
    boundary: Boundary,
    row: Sample,
    count: usize,
    entries: &[(Sample, Complex64)],
) {
    let lines = [X, Y, Z].map(|[a, b, c]| Lines::new(vec![0.0, a, a + b, a + b + c]).unwrap());
    let model = Model::new()
        .with_mesh(Grid::new(lines).unwrap())
        .with_boundary(boundary);
    let discrete = model.discretize().unwrap();
    let system = System::new(&discrete, method, FREQUENCY).unwrap();
    let (matrix, row) = (system.matrix(), system.row(row).unwrap());
    assert_eq!(matrix.outer_view(row).unwrap().nnz(), count);
    for &(sample, wanted) in entries {
        let found = matrix.get(row, system.row(sample).unwrap()).unwrap();
        assert!(
            (found - wanted).norm() < 1e-13,
            "{sample}: {found} is not {wanted}"
        );
    }
}

/// The dual width of node 1.
fn dual(widths: [f64; 3]) -> f64 {
    0.5 * (widths[0] + widths[1])
}

#[test]
fn an_inner_row_of_the_eh_method_is_4_9() {
    let (edge, k) = (Component::EX.at([1, 1, 1]), wavenumber(FREQUENCY));
    let entries = [
        (edge, -Complex64::I * k * X[1] * dual(Y) * dual(Z)),
        (Component::HY.at([1, 1, 1]), (-X[1] * dual(Y)).into()),
        (Component::HZ.at([1, 1, 1]), (X[1] * dual(Z)).into()),
    ];
    assert_row(Method::Eh, Wall::Absorbing.into(), edge, 5, &entries);
}

#[test]
fn an_inner_row_of_the_e_method_is_4_28() {
    let (edge, k) = (Component::EX.at([1, 1, 1]), wavenumber(FREQUENCY));
    let curl = dual(Z) * (1.0 / Y[0] + 1.0 / Y[1]) + dual(Y) * (1.0 / Z[0] + 1.0 / Z[1]);
    let entries = [
        (edge, (X[1] * (curl - k * k * dual(Y) * dual(Z))).into()),
        (Component::EX.at([1, 2, 1]), (-X[1] * dual(Z) / Y[1]).into()),
        (Component::EY.at([1, 1, 1]), (-dual(Z)).into()),
    ];
    assert_row(Method::E, Wall::Absorbing.into(), edge, 13, &entries);
}

#[test]
fn a_wall_row_of_the_e_method_is_4_31() {
    let (edge, ratio) = (Component::EY.at([0, 1, 1]), Y[1] * dual(Z) / X[0]);
    let entries = [
        (edge, ratio * Complex64::cis(wavenumber(FREQUENCY) * X[0])),
        (Component::EY.at([1, 1, 1]), (-ratio).into()),
        (Component::EX.at([0, 2, 1]), dual(Z).into()),
        (Component::EX.at([0, 1, 1]), (-dual(Z)).into()),
    ];
    assert_row(Method::E, Wall::Absorbing.into(), edge, 4, &entries);
}

#[test]
fn a_wall_row_of_the_eh_method_is_4_10_with_4_17_put_in() {
    let (edge, k) = (Component::EY.at([0, 1, 1]), wavenumber(FREQUENCY));
    let (area, beyond) = (Y[1] * dual(Z), -Complex64::cis(-0.5 * k * X[0]));
    let entries = [
        (edge, area * (beyond - Complex64::I * k * X[0])),
        (Component::HZ.at([0, 1, 1]), (-area).into()),
        (Component::HX.at([0, 1, 1]), (Y[1] * X[0]).into()),
    ];
    assert_row(Method::Eh, Wall::Absorbing.into(), edge, 4, &entries);
}

#[test]
fn a_periodic_row_reaches_round_to_the_other_side() {
    let boundary = Boundary::all(Wall::Absorbing).with_axis(Axis::X, Wall::Periodic);
    let entries = [(Component::EY.at([2, 1, 1]), (-Y[1] * dual(Z) / X[2]).into())];
    for twin in [0, 3] {
        assert_row(
            Method::E,
            boundary,
            Component::EY.at([twin, 1, 1]),
            13,
            &entries,
        );
    }
}
