//! What dielectrics, solid metal and wires ask of the mesh.

use hertzian_mesh::{Axis, Bounds, Face};

use super::demands::{Cause, Demands, Rank, index};
use crate::geometry::layout::Role;
use crate::geometry::outline::{footprint, plane_axes};
use crate::geometry::solid::Solid;
use crate::{Object, Shape};

/// Cells through a dielectric.
const THROUGH_DIELECTRIC: f64 = 4.0;
/// A dielectric below this share of a bulk cell is a film. It is averaged into the cells that it lies in.
const FILM: f64 = 0.2;
/// Cells across a curved object.
const ACROSS_CURVE: f64 = 10.0;
/// At an edge of solid metal, cells are this many times finer than the bulk, and than the metal's width.
const AT_EDGE: [f64; 2] = [5.0, 12.0];
/// The second of those asks for no cells below this share of a bulk cell, as long as the width has a few.
const FINE_ENOUGH: f64 = 0.05;
/// Cells across a narrow body or gap.
const ACROSS_NARROW: f64 = 3.0;
/// A gap asks for no more cells than this across the faces that it lies between.
const ACROSS_PLATE: f64 = 40.0;
/// Metal below this share of a bulk cell is a sheet, and a gap below it is closed.
const NEGLIGIBLE: f64 = 1e-3;

impl Demands<'_> {
    pub(super) fn add_bodies(&mut self) {
        let drawing = self.drawing;
        for object in (0..drawing.solids.len()).filter(|&object| drawing.is_present(object)) {
            if self.layout.roles[object] != Role::Body {
                continue;
            }
            match index(&drawing.objects[object], self.sizes.top) {
                Some(index) => {
                    self.add_dielectric(object, index);
                    self.add_aperture(object);
                }
                None if self.add_plated_slot(object) => {}
                None => {
                    self.add_metal(object);
                    self.add_gaps(object);
                }
            }
        }
    }

    /// Meshes an object if it is a small prism that runs from one layer to another. Like a via, it has no free edge.
    fn add_plated_slot(&mut self, object: usize) -> bool {
        let drawing = self.drawing;
        let solid = &drawing.solids[object];
        let joins_layers = |&axis: &Axis| {
            let layer_at = |end: f64| {
                let spot = solid.bounds.with_range(axis, [end; 2]);
                self.layout.layers.iter().position(|layer| {
                    let [low, high] = layer.range;
                    layer.normal == axis
                        && (low - drawing.tolerance..=high + drawing.tolerance).contains(&end)
                        && layer.pieces_in(footprint(&spot, axis)).next().is_some()
                })
            };
            let [first, last] = solid.bounds.range(axis).map(layer_at);
            first.is_some() && last.is_some() && first != last && !solid.is_curved(axis)
        };
        let rounded = solid.dimensions() == 3 && !solid.is_cuboid();
        let Some(normal) = Axis::ALL.into_iter().find(joins_layers).filter(|_| rounded) else {
            return false;
        };
        let sides = plane_axes(normal);
        let [first, second] = sides.map(|axis| solid.bounds.size()[axis.index()]);
        let size = first.min(second) / (ACROSS_NARROW * self.sizes.refinement);
        let cause = Cause::of_object("the width of", object);
        for axis in sides {
            self.limit(axis, solid.bounds.range(axis), size, cause);
        }
        true
    }

    fn add_curvature(&mut self, object: usize, axis: Axis) {
        let solid = &self.drawing.solids[object];
        if solid.is_curved(axis) && solid.dimensions() > 1 {
            let size = solid.bounds.size()[axis.index()] / (ACROSS_CURVE * self.sizes.refinement);
            let cause = Cause::of_object("the curvature of", object);
            self.limit(
                axis,
                solid.bounds.range(axis),
                size.max(self.least_for_shape()),
                cause,
            );
        }
    }

    fn least_for_shape(&self) -> f64 {
        FINE_ENOUGH * self.sizes.bulk
    }

    fn add_dielectric(&mut self, object: usize, index: f64) {
        let solid = &self.drawing.solids[object];
        let cause = Cause::of_object("the wavelength in", object);
        let film = solid.bounds.size().min() < FILM * self.drawing.bulk;
        for axis in Axis::ALL {
            let [low, high] = solid.bounds.range(axis);
            // The field beside a foil varies on the scale that the foil's rims set.
            let carries_foil = self.layout.layers.iter().any(|layer| {
                let margin = self.drawing.tolerance;
                layer.normal == axis
                    && low <= layer.range[1] + margin
                    && high >= layer.range[0] - margin
            });
            let planes = solid.planes(axis);
            let rank = if film || planes.len() > 8 {
                Rank::Optional
            } else {
                Rank::Face
            };
            self.mark(axis, planes, rank, cause);
            if solid.is_flat(axis) {
                continue;
            }
            self.limit(axis, [low, high], self.sizes.vacuum / index, cause);
            if high - low >= FILM * self.drawing.bulk && !carries_foil {
                let size = (high - low) / (THROUGH_DIELECTRIC * self.sizes.refinement);
                self.limit(axis, [low, high], size, cause.because("the thickness of"));
            }
            if !film {
                self.add_curvature(object, axis);
            }
        }
    }

    /// The axis of an object that is a wire or a thin rod.
    fn wire(&self, object: usize) -> Option<Bounds> {
        let drawn = &self.drawing.objects[object];
        let solid = &self.drawing.solids[object];
        match drawn.shape {
            Shape::Cylinder { from, to, radius }
                if radius < 0.25 * self.sizes.bulk && (to - from).norm() > 4.0 * radius =>
            {
                Some(
                    Solid::new(&Object {
                        shape: Shape::wire(from, to),
                        ..drawn.clone()
                    })
                    .bounds,
                )
            }
            _ => (solid.dimensions() < 2).then_some(solid.bounds),
        }
    }

    fn add_metal(&mut self, object: usize) {
        let solid = &self.drawing.solids[object];
        let cause = Cause::of_object("the extent of", object);
        let wire = self.wire(object);
        let bounds = wire.unwrap_or(solid.bounds);
        for axis in Axis::ALL {
            let [low, high] = bounds.range(axis);
            if high - low > NEGLIGIBLE * self.drawing.bulk {
                self.limit(axis, [low, high], high - low, cause);
            }
            if wire.is_some() {
                self.mark(axis, [low, high], Rank::Thin, cause);
                continue;
            }
            let rank = if solid.dimensions() < 3 {
                Rank::Thin
            } else {
                Rank::Metal
            };
            self.mark(axis, solid.planes(axis), rank, cause);
            self.add_curvature(object, axis);
        }
        let round = matches!(self.drawing.objects[object].shape, Shape::Ellipsoid(_))
            && solid.dimensions() == 3;
        if wire.is_none() && !round {
            self.add_edges(
                object,
                self.edge_size(self.width(&solid.bounds)),
                cause.because("an edge of"),
            );
        }
    }

    /// The axes along which a box ends within the domain.
    fn ending_axes(&self, bounds: &Bounds) -> Vec<Axis> {
        let ends = |&axis: &Axis| bounds.range(axis).iter().any(|&x| self.is_inner(axis, x));
        Axis::ALL.into_iter().filter(ends).collect()
    }

    /// The least extent of a box between edges, apart from its thickness.
    fn width(&self, bounds: &Bounds) -> f64 {
        let size = bounds.size();
        let axes = self.ending_axes(bounds).into_iter().map(Axis::index);
        axes.filter(|&axis| axis != size.imin())
            .map(|axis| size[axis])
            .fold(f64::INFINITY, f64::min)
    }

    fn edge_size(&self, width: f64) -> f64 {
        let width = width / self.sizes.refinement;
        let least = self.least_for_shape().min(width / ACROSS_NARROW);
        (self.sizes.bulk / AT_EDGE[0]).min((width / AT_EDGE[1]).max(least))
    }

    /// Refines the planes of an object on which two faces meet within the domain. The field is singular there.
    fn add_edges(&mut self, object: usize, size: f64, cause: Cause) {
        let solid = &self.drawing.solids[object];
        if self.ending_axes(&solid.bounds).len() < 2 {
            return;
        }
        for axis in Axis::ALL {
            let planes = solid.planes(axis);
            let sharp = axis.index() == solid.bounds.size().imin()
                || !solid.is_curved(axis)
                || planes.len() > 2;
            for at in planes {
                if sharp && self.is_inner(axis, at) {
                    self.limit(axis, [at; 2], size, cause);
                }
            }
        }
    }

    /// Refines the edges of an opening that a dielectric cuts right through solid metal.
    fn add_aperture(&mut self, opening: usize) {
        let drawing = self.drawing;
        let bounds = drawing.solids[opening].bounds;
        for metal in drawing.near(&bounds) {
            if metal > opening || !drawing.is_metal(metal) || self.layout.roles[metal] != Role::Body
            {
                continue;
            }
            let wall = drawing.solids[metal].bounds;
            let through = Axis::ALL[wall.size().imin()];
            let [low, high] = wall.range(through);
            let [from, to] = bounds.range(through);
            let pierces = from <= low + drawing.tolerance && to >= high - drawing.tolerance;
            if !pierces
                || self.wire(metal).is_some()
                || !(self.is_inner(through, low) || self.is_inner(through, high))
            {
                continue;
            }
            let sides = [through.next(), through.previous()];
            let width = sides
                .map(|axis| bounds.size()[axis.index()])
                .into_iter()
                .fold(f64::INFINITY, f64::min);
            let size = self.edge_size(width);
            let cause = Cause::of_object("an edge of the opening", opening);
            for axis in sides {
                let [first, last] = wall.range(axis);
                for at in bounds
                    .range(axis)
                    .into_iter()
                    .filter(|&at| first < at && at < last && width > 0.0)
                {
                    self.limit(axis, [at; 2], size, cause);
                    self.mark(axis, [at], Rank::Metal, cause);
                    self.limit(through, [low; 2], size, cause);
                    self.limit(through, [high; 2], size, cause);
                }
            }
        }
    }

    /// Keeps a metal body apart from the metal and the conducting walls that it faces.
    fn add_gaps(&mut self, object: usize) {
        let drawing = self.drawing;
        let bounds = drawing.solids[object].bounds;
        let reach = bounds.grown(ACROSS_NARROW * drawing.bulk);
        let others = drawing
            .near(&reach)
            .filter(|&other| other != object && drawing.is_metal(other));
        let mut faced: Vec<(Bounds, bool)> = others
            .map(|other| (drawing.solids[other].bounds, self.wire(other).is_some()))
            .collect();
        for face in Face::ALL
            .into_iter()
            .filter(|&face| drawing.is_grounded(face))
        {
            let wall = drawing
                .domain
                .with_range(face.axis, [drawing.domain.coordinate(face); 2]);
            faced.push((wall, false));
        }
        let is_wire = self.wire(object).is_some();
        for (other, other_is_wire) in faced {
            for axis in Axis::ALL {
                if let Some(gap) = space_between(&bounds, &other, axis) {
                    self.add_gap(object, axis, gap, is_wire || other_is_wire);
                }
            }
        }
    }

    fn add_gap(&mut self, object: usize, axis: Axis, gap: Bounds, at_wire: bool) {
        let [from, to] = gap.range(axis);
        if to - from <= NEGLIGIBLE * self.drawing.bulk {
            return;
        }
        let cause = Cause::of_object("a gap beside", object);
        let bridged = self
            .gaps()
            .any(|(other, _)| other.axis == axis && other.bounds.touches(&gap));
        if at_wire || bridged {
            return self.limit(axis, [from, to], to - from, cause);
        }
        let size = (to - from) / (ACROSS_NARROW * self.sizes.refinement);
        let width = self.width(&gap);
        let least = width / (ACROSS_PLATE * self.sizes.refinement);
        // Between plates that are far wider than their distance the field is even, and one cell holds it.
        self.limit(axis, [from, to], size.max(least).min(to - from), cause);
        for side in [axis.next(), axis.previous()] {
            for at in gap.range(side) {
                if self.is_inner(side, at) {
                    self.limit(side, [at; 2], size.max(least), cause);
                }
            }
        }
    }
}

/// The space between two boxes that face each other along an axis.
fn space_between(a: &Bounds, b: &Bounds, axis: Axis) -> Option<Bounds> {
    let [first, second] = [a.range(axis), b.range(axis)];
    let space = [first[1].min(second[1]), first[0].max(second[0])];
    (space[0] < space[1]).then(|| {
        a.with_range(axis, space)
            .intersection(&b.with_range(axis, space))
    })?
}
