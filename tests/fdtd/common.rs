//! What several tests need.

use hertzian::post::{Resonance, ringing};
pub use hertzian::prelude::*;
pub use proptest::prelude::*;

pub const MM: f64 = 1e-3;

/// A point given in millimetres.
pub fn mm(x: f64, y: f64, z: f64) -> Point {
    Point::new(x, y, z) * MM
}

/// One thread, as tests run side by side.
pub fn fdtd() -> Fdtd {
    Fdtd::new().with_threads(1)
}

pub fn solve(model: &Model) -> Solution {
    fdtd().solve(model).unwrap()
}

pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

/// Shows an error, and asserts that it is below a limit.
#[track_caller]
pub fn below(what: &str, error: f64, limit: f64) {
    println!("{what}: {error:.2e} (limit {limit:.1e})");
    assert!(
        error.abs() < limit,
        "{what}: {error:e} is not below {limit:e}"
    );
}

/// Asserts the order of convergence, given the errors on a mesh and on one `ratio` times finer.
#[track_caller]
pub fn converges(what: &str, [coarse, fine]: [f64; 2], ratio: f64, least: f64) {
    let order = (coarse / fine).abs().ln() / ratio.ln();
    println!("{what}: {coarse:.2e} to {fine:.2e}, order {order:.2}");
    assert!(
        order > least,
        "{what}: {coarse:e} to {fine:e} is order {order}"
    );
}

/// A closed model's strongest resonance within 15% of a frequency, from a current along `drive` at a point.
pub fn ring(model: Model, frequency: f64, at: Point, drive: Vector) -> Resonance {
    let band = [0.85 * frequency, 1.15 * frequency];
    let model = model
        .with_current(CurrentSource::new(Distribution::uniform(
            Bounds::point(at),
            drive,
        )))
        .with_probe(Probe::field(
            Component::new(Field::Electric, Axis::ALL[drive.iamax()]),
            at,
        ))
        .with_resonances(band[0], band[1])
        .with_stop(StopRule::time(15.0 / frequency));
    let found = ringing(&solve(&model).responses[0], band).unwrap();
    found
        .into_iter()
        .max_by(|a, b| a.amplitude.norm().total_cmp(&b.amplitude.norm()))
        .unwrap()
}

pub fn impedance(solution: &Solution, frequency: f64) -> Complex64 {
    Match::at(&solution.responses[0].feeds[0], frequency)
        .unwrap()
        .impedance
}

/// A wire of 55 mm along an axis, fed at its middle, in 5 mm cells.
pub fn dipole(axis: Axis) -> Model {
    let (tip, reach) = (
        axis.unit() * 27.5 * MM,
        Vector::repeat(30.0 * MM) + axis.unit() * 22.5 * MM,
    );
    Model::new()
        .with_domain(-reach, reach)
        .with_mesh(Meshing::uniform(5.0 * MM))
        .with_object(Object::new(Shape::wire(-tip, tip), Material::pec()))
        .with_feed(Feed::new(Gap::edge(axis, [0.0; 3])).with_resistance(50.0))
        .with_field_frequencies([2.4e9])
}
