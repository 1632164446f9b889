//! Surfaces of triangles whose shape is known.

use std::f64::consts::{PI, TAU};

/// A sphere about the origin as about 4·`rings`² triangles with their corners on it, facing outwards.
pub fn sphere(radius: f64, rings: usize) -> Vec<[[f64; 3]; 3]> {
    let corner = |ring: usize, turn: usize| {
        let (theta, phi) = (
            PI * ring as f64 / rings as f64,
            TAU * (turn % (2 * rings)) as f64 / (2 * rings) as f64,
        );
        let across = if ring.is_multiple_of(rings) {
            0.0
        } else {
            radius * theta.sin()
        };
        [
            across * phi.cos() + 0.0,
            across * phi.sin() + 0.0,
            radius * theta.cos(),
        ]
    };
    let quads = (0..rings).flat_map(|ring| (0..2 * rings).map(move |turn| (ring, turn)));
    let halves = quads.flat_map(|(ring, turn)| {
        let [a, b, c, d] =
            [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(down, on)| corner(ring + down, turn + on));
        [[a, b, c], [a, c, d]]
    });
    halves
        .filter(|[a, b, c]| a != b && b != c && c != a)
        .collect()
}
