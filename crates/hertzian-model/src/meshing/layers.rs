//! What layers of foil and their vias ask of the mesh.

use hertzian_mesh::{Axis, Side};
use rayon::prelude::*;

use super::demands::{Cause, Demands, Mark, Rank};
use super::rims::Need;
use super::size_field::SizeField;
use crate::geometry::layer::Layer;
use crate::geometry::outline::{dot, extent, length, plane_axes};
use crate::geometry::surroundings::Surroundings;
use crate::geometry::tree::touches;

/// Cells between two layers.
const BETWEEN_LAYERS: f64 = 2.0;
/// Cells at a via are this many times finer than the bulk, unless the via is wider.
const AT_VIA: f64 = 4.0;
/// Along a layer, a wavelength gets this many times the usual cells. Waves on 20 cells are 0.4% slow, and on 28, 0.2%.
const ALONG_LAYER: f64 = 1.4;
/// A foil gets a line on each face once it is this share of a cell thick.
const THICK: f64 = 0.7;

impl Demands<'_> {
    pub(super) fn add_layers(&mut self) {
        let layout = self.layout;
        for (layer, surroundings) in layout.layers.iter().zip(&layout.surroundings) {
            let pads = self.pads(layer);
            let rims = surroundings.par_iter().enumerate();
            let needs: Vec<Option<Need>> = rims
                .map(|(rim, around)| self.need(layer, &pads, rim, around))
                .collect();
            self.add_rims(layer, surroundings, &needs);
            self.add_wavelength(layer);
            self.add_spaces(layer);
        }
        for via in &layout.vias {
            let size = via.radius.max(self.drawing.bulk / AT_VIA) / self.sizes.refinement;
            let cause = Cause::of_object("the radius of", via.object);
            for (axis, at) in plane_axes(via.axis).into_iter().zip(via.center) {
                if self.model.mesh.is_automatic(axis) {
                    self.limit(axis, [at; 2], size, cause);
                    self.mark(axis, [at], Rank::Optional, cause);
                }
            }
        }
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
                        self.limit(axes[n], [end[n]; 2], size, cause);
                    }
                }
            }
            // A foil that is a little thicker than a cell is one cell, and not two of half the size.
            let thickness = around.range[1] - around.range[0];
            let fits = (size..size / THICK).contains(&thickness);
            let height = if fits { thickness } else { size };
            self.limit(layer.normal, around.range, height, cause);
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

    /// Keeps down the dispersion of the waves that a layer's rims guide.
    fn add_wavelength(&mut self, layer: &Layer) {
        let rims = &layer.rims.all;
        if rims.is_empty() {
            return;
        }
        let permittivity = 0.5 * (layer.supports[0].max(1.0) + layer.supports[1].max(1.0));
        let size = self.sizes.vacuum / (ALONG_LAYER * permittivity.sqrt());
        let cause = Cause::of_object("the wavelength along", layer.members[0].object);
        let ranges = extent(rims.iter().flat_map(|rim| &rim.ends));
        for (axis, range) in plane_axes(layer.normal).into_iter().zip(ranges) {
            if self.model.mesh.is_automatic(axis) {
                self.limit(axis, range, size, cause);
            }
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
