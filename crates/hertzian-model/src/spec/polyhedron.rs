//! Solids bounded by triangles, as CAD programs export them.

use std::sync::Arc;

use hertzian_mesh::{Bounds, Point};
use rustc_hash::FxHashMap;

/// The inside of one or more closed shells of triangles. Shells may overlap, and one turned inside out within
/// another is a cavity.
#[derive(Clone, Debug, PartialEq)]
pub struct Polyhedron {
    triangles: Arc<[[Point; 3]]>,
}

/// Why triangles do not bound a solid.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PolyhedronError {
    /// There are too few triangles or too many.
    #[error(
        "a solid takes from 4 to {} triangles, not {count}",
        Polyhedron::MAX_TRIANGLES
    )]
    Count {
        /// The number given.
        count: usize,
    },
    /// A coordinate is NaN, infinite or absurdly large.
    #[error("triangle {} has a corner at {corner:?}; coordinates must be finite", triangle + 1)]
    NotFinite {
        /// Which triangle, from 0.
        triangle: usize,
        /// The corner.
        corner: [f64; 3],
    },
    /// The surface has a hole.
    #[error(
        "the surface is not closed: {edges} edges lack a neighbour, the first on triangle {} from {} to {}",
        triangle + 1, Bounds::point(ends[0]), Bounds::point(ends[1])
    )]
    Open {
        /// How many edges are unmatched.
        edges: usize,
        /// The first triangle with such an edge, from 0.
        triangle: usize,
        /// The ends of that edge.
        ends: [Point; 2],
    },
    /// Neighbouring triangles disagree on which side is outside.
    #[error("triangle {} and a neighbour face opposite ways; unify the normals of the surface", triangle + 1)]
    Flipped {
        /// The first such triangle, from 0.
        triangle: usize,
    },
}

impl Polyhedron {
    /// The most triangles in one solid.
    pub const MAX_TRIANGLES: usize = 20_000_000;

    /// The solid that triangles enclose. Neighbours must share their corners exactly.
    ///
    /// # Errors
    /// The surface is not closed and consistently oriented, or a corner is not finite.
    pub fn new(triangles: impl Into<Vec<[Point; 3]>>) -> Result<Polyhedron, PolyhedronError> {
        let triangles: Vec<[Point; 3]> = triangles.into();
        if !(4..=Self::MAX_TRIANGLES).contains(&triangles.len()) {
            return Err(PolyhedronError::Count {
                count: triangles.len(),
            });
        }
        for (triangle, corners) in triangles.iter().enumerate() {
            if let Some(&corner) = corners
                .iter()
                .find(|corner| !corner.iter().all(|x| x.abs() < 1e30))
            {
                return Err(PolyhedronError::NotFinite {
                    triangle,
                    corner: corner.into(),
                });
            }
        }
        check_closed(&triangles)?;
        Ok(Polyhedron {
            triangles: triangles.into(),
        })
    }

    /// The triangles, as given.
    pub fn triangles(&self) -> &[[Point; 3]] {
        &self.triangles
    }
}

/// A surface is closed when each edge is run through as often one way as the other.
fn check_closed(triangles: &[[Point; 3]]) -> Result<(), PolyhedronError> {
    let mut numbers: FxHashMap<[u64; 3], u32> = FxHashMap::default();
    let mut number = |corner: Point| {
        let next = numbers.len() as u32;
        *numbers
            .entry([0, 1, 2].map(|a| (corner[a] + 0.0).to_bits().swap_bytes()))
            .or_insert(next)
    };
    let corners: Vec<[u32; 3]> = triangles
        .iter()
        .map(|triangle| triangle.map(&mut number))
        .collect();
    let sides = || {
        let all =
            (0..3 * corners.len()).map(|n| (n, corners[n / 3][n % 3], corners[n / 3][(n + 1) % 3]));
        all.filter(|&(_, a, b)| a != b)
            .map(|(n, a, b)| (n, [a.min(b), a.max(b)], if a < b { 1 } else { -1 }))
    };
    let mut balance: FxHashMap<[u32; 2], i32> = FxHashMap::default();
    for (_, edge, way) in sides() {
        *balance.entry(edge).or_default() += way;
    }
    let edges = balance.values().filter(|&&sum| sum % 2 != 0).count();
    let faulty = |sum: i32| if edges > 0 { sum % 2 != 0 } else { sum != 0 };
    let Some((n, ..)) = sides().find(|(_, edge, _)| faulty(balance[edge])) else {
        return Ok(());
    };
    let (triangle, ends) = (
        n / 3,
        [n % 3, (n + 1) % 3].map(|corner| triangles[n / 3][corner]),
    );
    Err(if edges > 0 {
        PolyhedronError::Open {
            edges,
            triangle,
            ends,
        }
    } else {
        PolyhedronError::Flipped { triangle }
    })
}
