//! Metal cylinders that run from one layer of foil to another, or to a conducting wall.

use std::f64::consts::{PI, TAU};

use hertzian_mesh::{Axis, Face, Side};

use super::drawing::Drawing;
use super::foil::Foil;
use super::layout::Role;
use super::outline::{Contour, Place, around, footprint, length, projected};
use super::tree::touches;
use crate::Shape;

/// The sides of the polygon that fills a via's hole in a layer.
const DISC_SIDES: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Via {
    pub object: usize,
    pub axis: Axis,
    pub center: Place,
    pub radius: f64,
    /// Its ends along the axis.
    pub range: [f64; 2],
}

impl Via {
    /// The via that an object would be, if it is a circular cylinder along an axis.
    pub(super) fn shaped(drawing: &Drawing, object: usize) -> Option<Via> {
        let placement = drawing.objects[object].placement();
        let direction = match drawing.objects[object].shape {
            Shape::Cylinder { from, to, .. } => placement * (to - from).normalize(),
            Shape::EllipticCylinder(axis, _) => placement * axis.unit(),
            _ => return None,
        };
        let axis = Axis::ALL[direction.iamax()];
        let bounds = drawing.solids[object].bounds;
        let [first, second] = footprint(&bounds, axis).map(|[low, high]| 0.5 * (high - low));
        let radius = match drawing.objects[object].shape {
            Shape::Cylinder { radius, .. } => radius,
            Shape::EllipticCylinder(own, drawn) => 0.5 * drawn.size()[own.next().index()],
            _ => return None,
        };
        let round = (first - second).abs() <= drawing.tolerance && radius > 0.0;
        let aligned = (direction.amax() - 1.0).abs() < 1e-12;
        (round && aligned && !drawing.solids[object].is_flat(axis)).then(|| Via {
            object,
            axis,
            center: projected(bounds.center(), axis),
            radius,
            range: bounds.range(axis),
        })
    }

    /// The polygon around its cross section.
    pub(super) fn disc(&self) -> Contour {
        let corner = |n: usize| {
            let (sine, cosine) = (TAU * (n as f64 + 0.5) / DISC_SIDES as f64).sin_cos();
            [
                self.center[0] + self.disc_radius() * cosine,
                self.center[1] + self.disc_radius() * sine,
            ]
        };
        (0..DISC_SIDES).map(corner).collect()
    }

    /// The distance from the centre to a corner of [`Via::disc`].
    pub fn disc_radius(&self) -> f64 {
        self.radius / (PI / DISC_SIDES as f64).cos()
    }

    /// Whether it reaches a range along its axis.
    pub fn reaches(&self, range: [f64; 2], tolerance: f64) -> bool {
        self.range[0] <= range[1] + tolerance && self.range[1] >= range[0] - tolerance
    }

    /// Whether another cylinder lies within its barrel.
    fn holds(&self, bore: &Via, tolerance: f64) -> bool {
        let within = length([self.center, bore.center]) + bore.radius < self.radius;
        let flush = bore.range[0] >= self.range[0] - self.radius - tolerance
            && bore.range[1] <= self.range[1] + self.radius + tolerance;
        self.axis == bore.axis && within && flush
    }
}

/// The metal cylinders that nothing later cuts into but a bore, each with its bores. A bore is narrower than the
/// barrel and no wave enters it, so the cylinder is taken as filled.
pub(super) fn cylinders(drawing: &Drawing) -> Vec<(Via, Vec<usize>)> {
    let with_bores = |via: Via| {
        let bounds = drawing.solids[via.object].bounds;
        let mut bores = Vec::new();
        for other in drawing.near(&bounds) {
            if other < via.object
                || drawing.is_metal(other)
                || drawing.solids[other].dimensions() < 3
            {
                continue;
            }
            if Via::shaped(drawing, other).is_some_and(|bore| via.holds(&bore, drawing.tolerance)) {
                bores.push(other);
            } else if drawing.reaches_into(other, via.object) {
                return None;
            }
        }
        Some((via, bores))
    };
    let metals =
        (0..drawing.solids.len()).filter(|&n| drawing.is_metal(n) && drawing.is_present(n));
    let narrow = |via: &Via| {
        let middle = drawing.solids[via.object].bounds.center();
        let across = via.axis.next();
        via.radius <= drawing.cell(across, middle[across.index()])
    };
    metals
        .filter_map(|object| Via::shaped(drawing, object))
        .filter(narrow)
        .filter_map(with_bores)
        .collect()
}

/// Whether a cylinder has no free end: each lies in a foil or in a conducting wall, and not both in walls.
pub(super) fn is_via(drawing: &Drawing, roles: &[Role], foils: &[&Foil], via: &Via) -> bool {
    let tolerance = drawing.tolerance;
    let on_wall = |side: Side| {
        let face = Face::new(via.axis, side);
        let beyond = (via.range[side.index()] - drawing.domain.coordinate(face)) * side.sign();
        drawing.is_grounded(face) && beyond >= -tolerance
    };
    let in_foil = |side: Side| {
        let end = via.range[side.index()];
        foils.iter().any(|foil| {
            let extent = footprint(&drawing.solids[foil.object].bounds, via.axis);
            foil.normal == via.axis
                && (foil.range[0] - tolerance..=foil.range[1] + tolerance).contains(&end)
                && touches(extent, around(via.center, via.radius))
        })
    };
    let held = Side::ALL.map(in_foil);
    roles[via.object] == Role::Body
        && held.contains(&true)
        && Side::ALL
            .into_iter()
            .all(|side| held[side.index()] || on_wall(side))
}
