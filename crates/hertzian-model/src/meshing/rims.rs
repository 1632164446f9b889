//! The size of cells that a stretch of rim needs.
//!
//! The sampler gives a rim its true field at any place between lines, so rims need no lines. They need cells that
//! are small beside the width of the metal, the gap to the next metal and the distance to the next layer.

use hertzian_mesh::{Face, Side};

use super::demands::Demands;
use crate::Wall;
use crate::geometry::layer::Layer;
use crate::geometry::layout::Role;
use crate::geometry::outline::{Place, around, dot, extruded, plane_axes};
use crate::geometry::rim::{Rim, Rims};
use crate::geometry::surroundings::Surroundings;

/// Cells across the width of a trace.
const ACROSS_WIDTH: f64 = 5.0;
/// Cells across a gap in a layer.
const ACROSS_GAP: f64 = 3.5;
/// Cells across the clearance around the pad of a via, which is a small part of that via's capacitance.
const ACROSS_ANTIPAD: f64 = 1.5;
/// Cells in the distance from a rim to the next conductor outside its layer.
const ACROSS_CLEARANCE: f64 = 2.0;
/// The clearance asks for no more cells than this across a wide plate, whose fringe matters little.
const ACROSS_PLATE: f64 = 20.0;
/// Cells at any rim are this many times finer than the bulk.
const AT_RIM: f64 = 2.5;
/// A piece with a perimeter below this share of a bulk cell is a speck, unless something is near it.
const SPECK: f64 = 0.2;
/// A piece around a via is its pad if it is no wider than this many of the via's diameters.
const PAD: f64 = 4.0;

/// The size that a stretch of rim asks for before refinement, and why.
pub(super) type Need = (f64, &'static str);

impl Demands<'_> {
    /// For each piece of a layer, whether it is only the pad of a via.
    pub(super) fn pads(&self, layer: &Layer) -> Vec<bool> {
        let mut pads = vec![false; layer.pieces.len()];
        for member in &layer.members {
            let Role::Via(via) = self.layout.roles[member.object] else {
                continue;
            };
            let via = &self.layout.vias[via];
            for piece in layer.pieces_in(around(via.center, 0.0)) {
                let widths = layer.pieces[piece].extent().map(|[low, high]| high - low);
                let bounds = extruded(layer.pieces[piece].extent(), layer.normal, layer.range);
                pads[piece] |= widths[0].max(widths[1]) <= PAD * 2.0 * via.radius
                    && self.gaps().all(|(gap, _)| !gap.bounds.touches(&bounds));
            }
        }
        pads
    }

    /// What one stretch needs, unless it is buried, or belongs to a speck or to the pad of a via.
    pub(super) fn need(
        &self,
        layer: &Layer,
        pads: &[bool],
        index: usize,
        around: &Surroundings,
    ) -> Option<Need> {
        let rim = &layer.rims.all[index];
        if around.buried || pads[rim.piece] {
            return None;
        }
        let bulk = self.drawing.bulk;
        let inwards = rim.normal.map(|x| -x);
        let (width, _) = self.across(layer, index, inwards, ACROSS_PLATE / AT_RIM);
        let (gap, beyond) = self.across(layer, index, rim.normal, ACROSS_GAP / AT_RIM);
        // The field in a slit that is far narrower than deep is that between two plates, and needs no cells.
        let is_slit = gap <= 0.1 * (around.range[1] - around.range[0]);
        let gap = if is_slit { f64::INFINITY } else { gap };
        if rim.perimeter < SPECK * bulk && gap > rim.perimeter && self.is_unconnected(layer, rim) {
            return None;
        }
        if beyond.is_some_and(|piece| pads[piece]) && self.is_antipad(layer, rim, gap) {
            return Some(((gap / ACROSS_ANTIPAD).min(bulk / AT_RIM), "a gap beside"));
        }
        let fringe = (around.clearance / ACROSS_CLEARANCE).max(width / ACROSS_PLATE);
        let needs = [
            (bulk / AT_RIM, "an edge of"),
            (width / ACROSS_WIDTH, "the width of"),
            (gap / ACROSS_GAP, "a gap beside"),
            (fringe, "the distance to the next conductor from an edge of"),
        ];
        needs.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Whether a rim that faces a pad bounds a plane, and not a trace that passes by.
    fn is_antipad(&self, layer: &Layer, rim: &Rim, gap: f64) -> bool {
        let outside = &layer.pieces[rim.piece];
        let is_hole = outside.contours().len() > 1;
        is_hole && gap.is_finite() && rim.perimeter < 4.0 * self.drawing.bulk
    }

    /// Whether a small contour is the outside of a piece that no terminal and no other metal comes near.
    fn is_unconnected(&self, layer: &Layer, rim: &Rim) -> bool {
        let piece = &layer.pieces[rim.piece];
        let bounds = extruded(piece.extent(), layer.normal, layer.range);
        let near = bounds.grown(self.drawing.tolerance);
        let foreign = |object: usize| {
            self.drawing.is_metal(object)
                && layer.members.iter().all(|member| member.object != object)
        };
        piece.contours().len() == 1
            && self.gaps().all(|(gap, _)| !gap.bounds.touches(&near))
            && !self.drawing.near(&near).any(foreign)
    }

    /// The width of the metal or gap that lies in a direction from a stretch of rim, as far as it matters to the
    /// mesh, and the piece that ends it. The width is infinite beyond `reach` bulk cells.
    fn across(
        &self,
        layer: &Layer,
        index: usize,
        direction: Place,
        reach: f64,
    ) -> (f64, Option<usize>) {
        let (rims, bulk) = (&layer.rims, self.drawing.bulk);
        let mut reaches = [reach.min(1.0), reach].into_iter();
        match reaches.find_map(|reach| rims.opposite(index, direction, reach * bulk)) {
            Some((other, distance)) => (
                between(rims, [index, other], distance, bulk),
                Some(rims.all[other].piece),
            ),
            None => (self.mirrored(layer, &rims.all[index], direction), None),
        }
    }

    /// The distance from a rim to its image in a magnetic wall that it faces.
    fn mirrored(&self, layer: &Layer, rim: &Rim, direction: Place) -> f64 {
        let n = usize::from(direction[1].abs() > direction[0].abs());
        let side = Side::ALL[usize::from(direction[n] > 0.0)];
        let face = Face::new(plane_axes(layer.normal)[n], side);
        if self.drawing.boundary.wall(face) == Wall::Pmc && direction[n].abs() > 0.999 {
            2.0 * (self.drawing.domain.coordinate(face) - rim.middle()[n]).abs()
        } else {
            f64::INFINITY
        }
    }
}

/// What counts of the distance between two stretches that face each other.
fn between(rims: &Rims, pair: [usize; 2], distance: f64, bulk: f64) -> f64 {
    let [own, other] = pair.map(|rim| &rims.all[rim]);
    if own.contour != other.contour {
        return distance;
    }
    let arc = (own.arc - other.arc).abs();
    let around = arc.min(own.perimeter - arc);
    // A bump or notch that is about as deep as wide, or far shallower than a cell, carries no current of its own.
    let shallow = around < 4.0 * distance || around - distance < 0.1 * bulk;
    let is_end_of_strip = own.side.min(other.side) > 1.5 * distance.max(0.1 * bulk);
    if shallow && !is_end_of_strip && around < 0.25 * own.perimeter {
        return f64::INFINITY;
    }
    // A wedge narrows to nothing at its tip, and is resolved from two bulk cells behind that.
    let cosine = -dot(own.normal, other.normal);
    let tangent = (1.0 - cosine * cosine).max(0.0).sqrt() / cosine.max(0.1);
    let is_wedge = (0.4 * distance..=4.0 * distance).contains(&(0.5 * tangent * around));
    if is_wedge && around < 0.45 * own.perimeter {
        distance.max(2.0 * tangent * bulk)
    } else {
        distance
    }
}
