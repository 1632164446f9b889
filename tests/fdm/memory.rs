//! The estimate of memory against the growth of a process that does nothing else.

use std::process::Command;

use hertzian_fdm::core::Silent;
use hertzian_fdm::model::{FieldRegion, Material, Model, Wall};
use hertzian_fdm::{Algorithm, Fdm, Method};

use crate::common::{assert_below, fdm, sphere};

/// Tells a child process which case is its own.
const CASE: &str = "HERTZIAN_MEMORY_CASE";

fn cases() -> [(Fdm, Model); 5] {
    let (coarse, metal) = (fdm().with_tolerance(0.1), sphere(Material::pec(), 10, 1e9));
    let walled =
        |cells| sphere(Material::dielectric(2.0), cells, 1e9).with_boundary(Wall::Absorbing);
    [
        (coarse.clone(), metal.clone()),
        (coarse.clone(), metal.with_boundary(Wall::Absorbing)),
        (
            coarse.clone(),
            sphere(Material::dielectric(2.0), 10, 1e9).with_near_field(FieldRegion::domain()),
        ),
        (
            coarse
                .clone()
                .with_algorithm(Algorithm::Plain)
                .with_method(Method::Eh),
            walled(8),
        ),
        (coarse.with_algorithm(Algorithm::Direct), walled(4)),
    ]
}

fn bytes(key: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix(key))
        .unwrap();
    1024.0 * line.trim_end_matches("kB").trim().parse::<f64>().unwrap()
}

#[test]
fn the_estimate_is_within_a_fifth_of_the_peak() {
    let Ok(case) = std::env::var(CASE) else {
        for case in 0..cases().len() {
            let mut child = Command::new(std::env::current_exe().unwrap());
            let output = child
                .args(["memory::", "--nocapture"])
                .env(CASE, case.to_string())
                .output()
                .unwrap();
            let text = String::from_utf8_lossy(&output.stdout);
            println!("{text}");
            assert!(
                output.status.success() && text.contains("foretold"),
                "case {case}"
            );
        }
        return;
    };
    let (solver, model) = &cases()[case.parse::<usize>().unwrap()];
    let (discrete, before) = (solver.discretize(model).unwrap(), bytes("VmRSS:"));
    solver.solve_discretized(&discrete, &mut Silent).unwrap();
    let peak = bytes("VmHWM:") - before;
    let estimate = solver.memory(&discrete) as f64;
    assert_below(
        &format!("{estimate:.2e} bytes foretold, {peak:.2e} taken"),
        (estimate / peak - 1.0).abs(),
        0.2,
    );
}
