//! Figure 4.3 of the *EEM-FDM theory manual*: plain CG on the E and on the EH method, on 50³ cells.
//!
//! The manual does not say what it solved; this is a half-wave dipole between its absorbing walls.
//! `cargo run --release --example convergence [FOLDER]` prints the figures and draws each residual.

use std::path::PathBuf;

use hertzian_fdm::core::Solution;
use hertzian_fdm::model::{Axis, Feed, Gap, Material, Meshing, Model, Object, Shape, Wall};
use hertzian_fdm::{Algorithm, Fdm, Method, Solver};
use hertzian_report::Report;

const DECADES: i32 = 3;

/// The first iteration with a residual below a level.
fn reached(solution: &Solution, level: f64) -> u64 {
    solution.responses[0]
        .convergence
        .iter()
        .find(|point| point.1 <= level)
        .map_or(0, |point| point.0)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let dipole = Model::new()
        .with_domain([-0.125, -0.125, -0.1225], [0.125, 0.125, 0.1275])
        .with_mesh(Meshing::uniform(0.005))
        .with_boundary(Wall::Absorbing)
        .with_object(Object::new(
            Shape::wire([0.0, 0.0, -0.0225], [0.0, 0.0, 0.0225]),
            Material::pec(),
        ))
        .with_feed(Feed::new(Gap::edge(Axis::Z, [0.0; 3])))
        .with_sweep([3e9]);
    let fdm = Fdm::new().with_tolerance(0.1_f64.powi(DECADES));
    let plain = |method| {
        fdm.clone()
            .with_algorithm(Algorithm::Plain)
            .with_method(method)
            .solve(&dipole)
    };
    let runs = [
        ("E", plain(Method::E)?),
        ("EH", plain(Method::Eh)?),
        ("default", fdm.solve(&dipole)?),
    ];

    println!(
        "{:>16}{}",
        "iterations to",
        runs.each_ref().map(|run| format!("{:>10}", run.0)).concat()
    );
    for level in (1..=DECADES).map(|decade| 0.1_f64.powi(decade)) {
        let counts = runs
            .each_ref()
            .map(|run| format!("{:10}", reached(&run.1, level)));
        println!("{level:16.0e}{}", counts.concat());
    }
    let seconds = runs.each_ref().map(|run| run.1.statistics.solve_seconds);
    println!(
        "{:>16}{}",
        "seconds",
        seconds.map(|seconds| format!("{seconds:10.2}")).concat()
    );

    let [e, eh, _] = runs
        .each_ref()
        .map(|run| run.1.responses[0].convergence.len() as f64);
    let (iterations, time) = (eh / e, seconds[1] / seconds[0]);
    println!("\nEH over E           measured    manual");
    println!("iterations        {iterations:10.1}    2 to 3");
    println!("time an iteration {:10.1}       1.5", time / iterations);
    println!("time              {time:10.1}    3 to 4");

    let folder = PathBuf::from(
        std::env::args()
            .nth(1)
            .unwrap_or("target/convergence".into()),
    );
    std::fs::create_dir_all(&folder)?;
    for (name, solution) in &runs {
        let report = Report::of(&dipole, solution);
        std::fs::write(
            folder.join(format!("{name}.svg")),
            report.plot("convergence").ok_or("no plot")?,
        )?;
    }
    println!("the pictures are in {}", folder.display());
    Ok(())
}
