//! What layers of foil and their vias ask of the mesh.
//!
//! The sampler gives a rim its true field at any place between lines, so rims need no lines. They need cells that
//! are small beside the width of the metal, the gap to the next metal and the distance to the next layer.

use hertzian_mesh::{Axis, Side};
use rayon::prelude::*;

use super::demands::{Cause, Demands, Mark, Rank};
use super::size_field::SizeField;
use crate::geometry::layer::Layer;
use crate::geometry::outline::{Place, dot, extent, length, plane_axes};
use crate::geometry::rim::{Rim, Rims};
use crate::geometry::surroundings::Surroundings;
use crate::geometry::tree::touches;

/// Cells across the width of a trace.
const ACROSS_WIDTH: f64 = 5.0;
/// Cells across a gap in a layer.
const ACROSS_GAP: f64 = 3.5;
/// Cells in the distance from a rim to the next conductor outside its layer.
const ACROSS_CLEARANCE: f64 = 2.0;
/// The clearance asks for no more cells than this across a wide plate, whose fringe matters little.
const ACROSS_PLATE: f64 = 20.0;
/// Cells at any rim are this many times finer than the bulk.
const AT_RIM: f64 = 2.5;
/// Cells between two layers.
const BETWEEN_LAYERS: f64 = 2.0;
/// Cells at a via are this many times finer than the bulk, unless the via is wider.
const AT_VIA: f64 = 4.0;
/// Along a straight rim, cells at its corners may be this many times as large as those across it.
const AT_CORNER: f64 = 1.5;
/// A foil gets a line on each face once it is this share of a cell thick.
const THICK: f64 = 0.7;
/// A piece with a perimeter below this share of a bulk cell is a speck, unless something is near it.
const SPECK: f64 = 0.2;

/// The size that a stretch of rim asks for before refinement, and why.
type Need = (f64, &'static str);

impl Demands<'_> {
    pub(super) fn add_layers(&mut self) {
        let layout = self.layout;
        for (layer, surroundings) in layout.layers.iter().zip(&layout.surroundings) {
            let rims = surroundings.par_iter().enumerate();
            let needs: Vec<Option<Need>> = rims
                .map(|(rim, around)| self.need(layer, rim, around))
                .collect();
            self.add_rims(layer, surroundings, &needs);
            self.add_spaces(layer);
        }
        for via in &layout.vias {
            let size = (2.0 * via.radius).max(self.drawing.bulk / AT_VIA) / self.sizes.refinement;
            let cause = Cause::of_object("the radius of", via.object);
            for (axis, at) in plane_axes(via.axis).into_iter().zip(via.center) {
                if self.model.mesh.is_automatic(axis) {
                    self.limit(axis, [at; 2], size, cause);
                    self.mark(axis, [at], Rank::Optional, cause);
                }
            }
        }
    }

    /// What one stretch needs, unless it is buried or belongs to a speck.
    fn need(&self, layer: &Layer, index: usize, around: &Surroundings) -> Option<Need> {
        if around.buried {
            return None;
        }
        let bulk = self.drawing.bulk;
        let rim = &layer.rims.all[index];
        let width = across(
            &layer.rims,
            index,
            rim.normal.map(|x| -x),
            bulk,
            ACROSS_PLATE / AT_RIM,
        );
        // The field in a slit that is far narrower than deep is that between two plates, and needs no cells.
        let slit = 0.1 * (around.range[1] - around.range[0]);
        let gap = Some(across(
            &layer.rims,
            index,
            rim.normal,
            bulk,
            ACROSS_GAP / AT_RIM,
        ))
        .filter(|&gap| gap > slit)
        .unwrap_or(f64::INFINITY);
        if rim.perimeter < SPECK * bulk && gap > rim.perimeter && self.is_unconnected(layer, rim) {
            return None;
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

    /// Whether a small contour is the outside of a piece that no terminal and no other metal comes near.
    fn is_unconnected(&self, layer: &Layer, rim: &Rim) -> bool {
        let piece = &layer.pieces[rim.piece];
        let bounds = crate::geometry::outline::extruded(piece.extent(), layer.normal, layer.range);
        let near = bounds.grown(self.drawing.tolerance);
        let foreign = |object: usize| {
            self.drawing.is_metal(object)
                && layer.members.iter().all(|member| member.object != object)
        };
        piece.contours().len() == 1
            && self.gaps().all(|(gap, _)| !gap.bounds.touches(&near))
            && !self.drawing.near(&near).any(foreign)
    }

    fn add_rims(&mut self, layer: &Layer, surroundings: &[Surroundings], needs: &[Option<Need>]) {
        let axes = plane_axes(layer.normal);
        let mut straight: [Vec<Mark>; 2] = Default::default();
        for ((rim, around), need) in layer.rims.all.iter().zip(surroundings).zip(needs) {
            let Some((size, reason)) = *need else {
                continue;
            };
            let size = size / self.sizes.refinement;
            let cause = Cause::of_object(reason, around.object);
            let ranges = extent(&rim.ends);
            for n in 0..2 {
                // A cell's extent across the rim is what counts.
                let slant = (std::f64::consts::SQRT_2 * rim.normal[n].abs()).min(1.0);
                self.limit(axes[n], ranges[n], size / slant, cause);
                if ranges[n][1] - ranges[n][0] <= self.drawing.tolerance && rim.side >= 2.0 * size {
                    let weight = length(rim.ends) / size;
                    straight[n].push(Mark {
                        at: ranges[n][0],
                        rank: Rank::Optional,
                        weight,
                        cause,
                    });
                }
                for (end, neighbor) in rim.ends.iter().zip(rim.neighbors) {
                    if dot(neighbor, rim.normal) < 0.9 && self.model.mesh.is_automatic(axes[n]) {
                        self.limit(axes[n], [end[n]; 2], AT_CORNER * size, cause);
                    }
                }
            }
            self.limit(layer.normal, around.range, size, cause);
        }
        for (axis, mut marks) in axes.into_iter().zip(straight) {
            marks.sort_by(|a, b| a.at.total_cmp(&b.at));
            marks.dedup_by(|later, earlier| {
                let same = later.at - earlier.at <= self.drawing.tolerance;
                earlier.weight += if same { later.weight } else { 0.0 };
                same
            });
            self.marks[axis.index()].extend(marks);
        }
    }

    /// Keeps a layer apart from the layers and conducting walls that it faces.
    fn add_spaces(&mut self, layer: &Layer) {
        let (drawing, axis) = (self.drawing, layer.normal);
        if layer.pieces.is_empty() || !self.model.mesh.is_automatic(axis) {
            return;
        }
        let others = self.layout.layers.iter();
        let facing =
            others.filter(|other| other.normal == axis && touches(other.extent(), layer.extent()));
        let mut spaces: Vec<[f64; 2]> = facing
            .map(|other| [layer.range[1], other.range[0]])
            .collect();
        let [low, high] = drawing.domain.range(axis);
        for (side, space) in Side::ALL
            .into_iter()
            .zip([[low, layer.range[0]], [layer.range[1], high]])
        {
            spaces.extend(
                drawing
                    .is_grounded(hertzian_mesh::Face::new(axis, side))
                    .then_some(space),
            );
        }
        let cause = Cause::of_object(
            "the distance to the next layer from",
            layer.members[0].object,
        );
        for [from, to] in spaces
            .into_iter()
            .filter(|[from, to]| to - from > drawing.tolerance)
        {
            self.limit(
                axis,
                [from, to],
                (to - from) / (BETWEEN_LAYERS * self.sizes.refinement),
                cause,
            );
        }
    }

    /// The lines that the layers normal to an axis are sampled on. A thin one has one, on the denser of the media
    /// beside it.
    pub(super) fn seats(&self, axis: Axis, field: &SizeField) -> Vec<Mark> {
        let mut marks = Vec::new();
        for layer in self
            .layout
            .layers
            .iter()
            .filter(|layer| layer.normal == axis)
        {
            let [low, high] = layer.core;
            let [below, above] = layer.supports;
            let thick = high - low >= THICK * field.at(low).size;
            let seat = if below > above || below == above && thick {
                low
            } else if above > below {
                high
            } else {
                0.5 * (low + high)
            };
            let mark = |at: f64, rank: Rank, object: usize| Mark {
                at,
                rank,
                weight: f64::INFINITY,
                cause: Cause::of_object("a face of", object),
            };
            marks.push(mark(seat, Rank::Seat, layer.members[0].object));
            for member in &layer.members {
                marks.extend(
                    member
                        .range
                        .map(|at| mark(at, Rank::Optional, member.object)),
                );
            }
        }
        marks
    }
}

/// The width of the metal or gap that lies in a direction from a stretch of rim, as far as it matters to the mesh.
/// It is infinite beyond `reach` bulk cells.
fn across(rims: &Rims, index: usize, direction: Place, bulk: f64, reach: f64) -> f64 {
    let mut reaches = [reach.min(1.0), reach].into_iter();
    let Some((other, distance)) =
        reaches.find_map(|reach| rims.opposite(index, direction, reach * bulk))
    else {
        return f64::INFINITY;
    };
    let [own, other] = [&rims.all[index], &rims.all[other]];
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
