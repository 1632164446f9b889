//! The objects of a model in their domain, with an index for finding those near a place.

use hertzian_mesh::{Axis, Bounds, Face, Lines, Point};

use super::contact::{Contact, contact};
use super::outline::{Contour, corners, footprint, length, sides};
use super::solid::Solid;
use super::tree::{BoxTree, ranges};
use crate::{Boundary, Object, Wall};

/// Coordinates that differ by less than this share of the domain's size are the same. That is a few times the
/// rounding of an STL file.
const TOLERANCE: f64 = 2e-7;

/// The objects of a model in their domain, as they were drawn.
pub(crate) struct Drawing<'a> {
    pub objects: &'a [Object],
    pub solids: &'a [Solid],
    pub domain: Bounds,
    pub boundary: Boundary,
    /// The size of a cell away from all details.
    pub bulk: f64,
    /// The mesh lines along each axis that is not left to the mesher.
    pub given: [Option<Lines>; 3],
    /// Coordinates this close are the same.
    pub tolerance: f64,
    tree: BoxTree<usize, 3>,
}

impl<'a> Drawing<'a> {
    pub fn new(
        objects: &'a [Object],
        solids: &'a [Solid],
        domain: Bounds,
        boundary: Boundary,
        bulk: f64,
        given: [Option<Lines>; 3],
    ) -> Drawing<'a> {
        let farthest = domain.min.coords.amax().max(domain.max.coords.amax());
        Drawing {
            objects,
            solids,
            domain,
            boundary,
            bulk,
            given,
            tolerance: TOLERANCE
                * domain
                    .size()
                    .norm()
                    .max(farthest.min(10.0 * domain.size().norm())),
            tree: BoxTree::new(solids.iter().map(|solid| ranges(&solid.bounds)).zip(0..)),
        }
    }

    /// The size of a cell along an axis at a coordinate, before any detail refines it. No foil is thicker.
    pub fn cell(&self, axis: Axis, at: f64) -> f64 {
        match &self.given[axis.index()] {
            Some(lines) => lines.widths()[lines.nearest(at, true)],
            None => self.bulk,
        }
    }

    pub fn is_metal(&self, object: usize) -> bool {
        self.objects[object].material.metal.is_some()
    }

    /// Whether an object reaches into the domain.
    pub fn is_present(&self, object: usize) -> bool {
        self.solids[object]
            .bounds
            .touches(&self.domain.grown(self.tolerance))
    }

    pub fn is_grounded(&self, face: Face) -> bool {
        self.boundary.wall(face) == Wall::Pec
    }

    pub fn is_same(&self, a: [f64; 2], b: [f64; 2]) -> bool {
        (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= self.tolerance
    }

    /// The objects whose bounds touch a box.
    pub fn near(&self, region: &Bounds) -> impl Iterator<Item = usize> + use<'_> {
        self.tree.near(ranges(region))
    }

    /// The last object with a volume that holds a point, among those that count.
    pub fn last_at(&self, point: Point, counts: impl Fn(usize) -> bool) -> Option<usize> {
        let place = Bounds::point(point);
        let holds = |&object: &usize| {
            let solid = &self.solids[object];
            counts(object) && solid.dimensions() == 3 && solid.meets(&place)
        };
        self.near(&place).filter(holds).max()
    }

    /// Whether an object overlaps another by more than a common face.
    pub fn reaches_into(&self, object: usize, other: usize) -> bool {
        let [first, second] = [object, other].map(|n| &self.solids[n]);
        let margin = 8.0 * self.tolerance;
        let overlaps = |axis: Axis| {
            let [[low, high], [from, to]] = [first, second].map(|solid| solid.bounds.range(axis));
            low < to - margin && high > from + margin || first.is_flat(axis)
        };
        Axis::ALL.into_iter().all(overlaps)
            && matches!(contact(first, second, self.tolerance), Contact::At(_))
    }

    /// An object's cross section normal to an axis, unless that varies. A box is cut down to near the domain, as
    /// the booleans have a fixed number of digits.
    pub(super) fn section(&self, object: usize, normal: Axis) -> Option<Vec<Contour>> {
        let solid = &self.solids[object];
        if !solid.is_cuboid() {
            return solid.extrusion(normal, self.tolerance);
        }
        let part = solid
            .bounds
            .intersection(&self.domain.grown(self.domain.size().max()))?;
        let contour = corners(footprint(&part, normal));
        let has_area = sides(&contour).all(|side| length(side) > self.tolerance);
        Some(Vec::from_iter(has_area.then_some(contour)))
    }
}
