//! Printed circuits as they are meshed, sampled and audited.
//!
//! Lines are held against static solutions that share no code with the sampler.

mod audit;
mod drawings;
mod lines;
mod meshes;
mod statics;

use hertzian_model::{Material, Object, Point, Shape};

const MM: f64 = 1e-3;

fn mm(point: [f64; 3]) -> Point {
    Point::from(point) * MM
}

/// A box between two corners in millimetres.
fn block(name: &str, min: [f64; 3], max: [f64; 3], material: Material) -> Object {
    Object::new(Shape::cuboid(mm(min), mm(max)), material).named(name)
}

fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}
