//! Box and ray queries on a closed surface of triangles.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use hertzian_mesh::{Axis, Bounds, Point, Vector};
use rustc_hash::FxHashMap;

use super::Overlap;

type Triangle = [Point; 3];

/// The most triangles in a leaf of the tree.
const LEAF: usize = 4;

#[derive(Debug)]
pub(super) struct Triangles {
    triangles: Vec<Triangle>,
    bounds: Bounds,
    tree: OnceLock<Tree>,
}

/// A balanced hierarchy of boxes. Node n has children 2n + 1 and 2n + 2, which halve its triangles.
#[derive(Debug)]
struct Tree {
    triangles: Vec<Triangle>,
    boxes: Vec<Bounds>,
}

impl Triangles {
    pub fn new(triangles: Vec<Triangle>) -> Triangles {
        Triangles {
            bounds: hull(&triangles),
            triangles,
            tree: OnceLock::new(),
        }
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub fn all(&self) -> &[Triangle] {
        &self.triangles
    }

    /// The planes along the axes in which a fair share of the surface lies.
    pub fn faces(&self) -> Vec<(Axis, f64)> {
        let mut areas: FxHashMap<(Axis, u64), f64> = FxHashMap::default();
        for triangle in &self.triangles {
            let level = |axis: &Axis| {
                triangle
                    .iter()
                    .all(|p| p[axis.index()] == triangle[0][axis.index()])
            };
            if let Some(axis) = Axis::ALL.into_iter().find(level) {
                *areas
                    .entry((axis, triangle[0][axis.index()].to_bits()))
                    .or_default() += normal(triangle).norm();
            }
        }
        let total: f64 = self
            .triangles
            .iter()
            .map(|triangle| normal(triangle).norm())
            .sum();
        let large = areas.into_iter().filter(|&(_, area)| area > 0.005 * total);
        large
            .map(|((axis, at), _)| (axis, f64::from_bits(at)))
            .collect()
    }

    pub fn overlap(&self, region: &Bounds) -> Overlap {
        let touched = |triangle: &Triangle| {
            if touches(triangle, region) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        if self.visit(region, touched).is_break() {
            return Overlap::Partial;
        }
        // The winding number, counted along a ray to the far side, is not zero inside any shell.
        let center = region.center();
        let mut winding = 0;
        let ray =
            Bounds::point(center).with_range(Axis::Z, [center.z, self.bounds.max.z.max(center.z)]);
        self.crossings(&ray, Axis::Z, &mut |_, sign| winding += sign);
        if winding == 0 {
            Overlap::Outside
        } else {
            Overlap::Inside
        }
    }

    /// Reports the coordinate and sense of each crossing of a segment along an axis.
    pub fn crossings(&self, segment: &Bounds, axis: Axis, report: &mut dyn FnMut(f64, i32)) {
        let [u, v, w] = axis.cyclic().map(Axis::index);
        let _ = self.visit(segment, |triangle| {
            let flat = triangle.map(|p| [p[v] - segment.min[v], p[w] - segment.min[w]]);
            let sign: i32 = (0..3).map(|n| turns(flat[n], flat[(n + 1) % 3])).sum();
            if sign != 0 {
                let shares = [0, 1, 2]
                    .map(|n| cross(flat[(n + 1) % 3], flat[(n + 2) % 3]).abs() + f64::MIN_POSITIVE);
                let at = (0..3).map(|n| shares[n] * triangle[n][u]).sum::<f64>()
                    / shares.iter().sum::<f64>();
                if segment.min[u] <= at && at <= segment.max[u] + 1e-12 * self.bounds.size()[u] {
                    report(at, sign);
                }
            }
            ControlFlow::Continue(())
        });
    }

    /// The mean plane of the triangles in a box, if they are nearly parallel and close to it.
    pub fn facet(&self, region: &Bounds) -> Option<(Point, Vector)> {
        let center = region.center();
        let (mut count, mut normals, mut heights) = (0.0, Vector::zeros(), 0.0);
        let _ = self.visit(region, |triangle| {
            if let Some(unit) = normal(triangle)
                .try_normalize(0.0)
                .filter(|_| touches(triangle, region))
            {
                (count, normals, heights) = (
                    count + 1.0,
                    normals + unit,
                    heights + unit.dot(&(triangle[0] - center)),
                );
            }
            ControlFlow::Continue(())
        });
        let unit = normals.try_normalize(0.995 * count)?;
        Some((center + unit * (heights / count), unit))
    }

    /// Calls `each` with the triangles of every leaf whose box touches a region.
    fn visit(
        &self,
        region: &Bounds,
        mut each: impl FnMut(&Triangle) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let tree = self.tree.get_or_init(|| Tree::new(self.triangles.clone()));
        tree.visit(0, &tree.triangles, region, &mut each)
    }
}

impl Tree {
    fn new(mut triangles: Vec<Triangle>) -> Tree {
        let nodes = 2 * triangles.len().div_ceil(LEAF).next_power_of_two();
        let mut boxes = vec![Bounds::point([0.0; 3]); nodes];
        Self::split(0, &mut triangles, &mut boxes);
        Tree { triangles, boxes }
    }

    fn split(node: usize, triangles: &mut [Triangle], boxes: &mut [Bounds]) {
        boxes[node] = hull(triangles);
        if triangles.len() > LEAF {
            let (axis, middle) = (boxes[node].size().imax(), triangles.len() / 2);
            let key = |triangle: &Triangle| triangle.iter().map(|corner| corner[axis]).sum::<f64>();
            triangles.select_nth_unstable_by(middle, |a, b| key(a).total_cmp(&key(b)));
            let (low, high) = triangles.split_at_mut(middle);
            Self::split(2 * node + 1, low, boxes);
            Self::split(2 * node + 2, high, boxes);
        }
    }

    fn visit(
        &self,
        node: usize,
        triangles: &[Triangle],
        region: &Bounds,
        each: &mut impl FnMut(&Triangle) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if triangles.len() <= LEAF {
            return triangles.iter().try_for_each(each);
        }
        let (low, high) = triangles.split_at(triangles.len() / 2);
        for (child, part) in [(2 * node + 1, low), (2 * node + 2, high)] {
            if self.boxes[child].touches(region) {
                self.visit(child, part, region, each)?;
            }
        }
        ControlFlow::Continue(())
    }
}

fn hull(triangles: &[Triangle]) -> Bounds {
    let corners = triangles
        .iter()
        .flatten()
        .map(|&corner| Bounds::point(corner));
    corners
        .reduce(|a, b| a.union(&b))
        .unwrap_or(Bounds::point([0.0; 3]))
}

fn normal([a, b, c]: &Triangle) -> Vector {
    (b - a).cross(&(c - a))
}

fn cross(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// What a side adds to a polygon's winding number about the origin.
///
/// The side run backwards gives exactly the opposite, rounding included, so a ray that grazes an edge or a
/// vertex is counted by exactly one of the triangles there.
fn turns(a: [f64; 2], b: [f64; 2]) -> i32 {
    match (a[1] > 0.0, b[1] > 0.0) {
        (false, true) => i32::from(cross(a, b) > 0.0),
        (true, false) => -i32::from(cross(b, a) > 0.0),
        _ => 0,
    }
}

/// The separating-axis test of a triangle and a box.
fn touches(triangle: &Triangle, region: &Bounds) -> bool {
    let [a, b, c] = triangle;
    if (0..3).any(|n| {
        a[n].min(b[n]).min(c[n]) > region.max[n] || a[n].max(b[n]).max(c[n]) < region.min[n]
    }) {
        return false;
    }
    let (center, half) = (region.center(), region.size() / 2.0);
    let corners = triangle.map(|corner| corner - center);
    let separates = |axis: Vector| {
        let (along, reach) = (
            corners.map(|corner| corner.dot(&axis)),
            half.dot(&axis.abs()),
        );
        along.iter().all(|&x| x > reach) || along.iter().all(|&x| x < -reach)
    };
    let beside = |n: usize| {
        separates((corners[(n + 1) % 3] - corners[n % 3]).cross(&Vector::ith(n / 3, 1.0)))
    };
    !separates(normal(triangle)) && !(0..9).any(beside)
}
