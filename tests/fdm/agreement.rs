//! The frequency domain against the time domain, on one grid.
//!
//! Leapfrog answers at a frequency that is off by (ωΔt)²/24, about 0.1% here, and the two PMLs differ a little.

use hertzian_fdm::core::Solution;
use hertzian_fdm::model::{
    Axis, Boundary, Gap, Grid, Lines, Material, Model, Pml, Port, StopRule, Wall, linspace,
};
use hertzian_fdm::{Complex64, Solver};
use hertzian_fdtd::Fdtd;
use hertzian_post::{Balance, Network, Scatterer};

use crate::common::{assert_below, cuboid, dipole, impedances, mm, solve, sphere};

fn both(model: Model) -> [Solution; 2] {
    let model = model.with_stop(StopRule::settled(1e-4));
    [
        solve(&model),
        Fdtd::new().with_threads(1).solve(&model).unwrap(),
    ]
}

fn largest_gap([fdm, fdtd]: [Vec<Complex64>; 2]) -> f64 {
    fdm.iter()
        .zip(fdtd)
        .map(|(a, b)| (a - b).norm())
        .fold(0.0, f64::max)
}

#[test]
fn on_a_dipole() {
    let solutions = both(dipole(Wall::Pml).with_sweep(linspace(2e9, 3e9, 11)));
    let reflections = |solution| {
        impedances(solution)
            .iter()
            .map(|z| (z - 50.0) / (z + 50.0))
            .collect()
    };
    assert_below(
        "dipole, reflection",
        largest_gap(solutions.each_ref().map(reflections)),
        0.01,
    );
    assert_below(
        "its balance of power",
        Balance::of(&solutions[0].responses[0], 2.5e9)
            .unwrap()
            .error()
            .abs(),
        0.02,
    );
}

#[test]
fn on_a_patch() {
    let lines = |start: f64, segments: &[(usize, f64)]| {
        Lines::segments(
            1e-3 * start,
            &segments
                .iter()
                .map(|&(n, end)| (n, 1e-3 * end))
                .collect::<Vec<_>>(),
        )
    };
    let x = lines(-9.0, &[(4, 0.0), (8, 12.0), (4, 21.0)]);
    let y = lines(-9.0, &[(4, 0.0), (8, 16.0), (4, 25.0)]);
    let z = lines(-4.5, &[(3, 0.0), (2, 1.6), (2, 4.0), (3, 10.0)]);
    let model = Model::new()
        .with_mesh(Grid::new([x, y, z].map(Result::unwrap)).unwrap())
        .with_boundary(Boundary::default().with_pml(Pml::new(5, 3.0, 1e-5)))
        .with_object(cuboid(
            [-4.5, -4.5, 0.0],
            [16.5, 20.5, 1.6],
            Material::dielectric(2.2),
        ))
        .with_object(cuboid(
            [-4.5, -4.5, 0.0],
            [16.5, 20.5, 0.0],
            Material::pec(),
        ))
        .with_object(cuboid([0.0, 0.0, 1.6], [12.0, 16.0, 1.6], Material::pec()))
        .with_port(Port::lumped(Gap::between(
            Axis::Z,
            mm([3.0, 8.0, 0.0]),
            mm([3.0, 8.0, 1.6]),
        )))
        .with_sweep(linspace(6.5e9, 8.5e9, 41));
    let s11 = |solution: Solution| {
        Network::of(&solution)
            .unwrap()
            .s()
            .iter()
            .map(|s| s[(0, 0)])
            .collect()
    };
    let curves: [Vec<Complex64>; 2] = both(model).map(s11);
    assert_below(
        "patch, deepest |S11|",
        curves[0].iter().map(|s| s.norm()).fold(1.0, f64::min),
        0.4,
    );
    assert_below("patch, S11", largest_gap(curves), 0.015);
}

#[test]
fn on_a_lossy_sphere() {
    let solutions = both(sphere(
        Material::dielectric(3.0).with_conductivity(0.05),
        5,
        1e9,
    ));
    let [fdm, fdtd] = solutions.map(|solution| {
        let scatterer = Scatterer::of(&solution.responses[0], 1e9).unwrap();
        let found = scatterer.cross_sections();
        [
            found.backward,
            found.forward,
            found.total,
            found.absorption.unwrap(),
        ]
    });
    let gaps = fdm.iter().zip(fdtd).map(|(a, b)| (a / b - 1.0).abs());
    assert_below(
        "lossy sphere, cross sections",
        gaps.fold(0.0, f64::max),
        0.01,
    );
}
