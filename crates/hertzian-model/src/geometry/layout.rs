//! The finished geometry of printed circuits: layers of foil, and the vias between them.
//!
//! The mesher and the sampler see the result of all foils and openings, and not each object. So a slot is the same
//! slot whether it was cut from a sheet or left between several.

use hertzian_mesh::{Axis, Bounds, Face};

use super::drawing::Drawing;
use super::foil::{self, Foil};
use super::layer::{self, Layer};
use super::outline::{Contour, Place, around, extruded, footprint, length, sides};
use super::solid::Overlap;
use super::surroundings::{self, Surroundings};
use super::via::{self, Via};

pub(crate) use super::foil::Spoiled;

/// How an object is meshed and sampled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// By its own surface.
    Body,
    /// As a part of the layer with this index.
    Foil(usize),
    /// As the via with this index.
    Via(usize),
    /// Not at all: it is the inside of a via.
    Bore,
    /// It cuts a layer and is no thicker than that, so it needs no cells of its own.
    Opening,
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub layers: Vec<Layer>,
    /// For each layer, what lies around each stretch of its rims.
    pub surroundings: Vec<Vec<Surroundings>>,
    pub vias: Vec<Via>,
    /// For each object.
    pub roles: Vec<Role>,
    /// The objects that cut through a layer.
    pub cutters: Vec<usize>,
    pub spoiled: Vec<Spoiled>,
}

impl Layout {
    /// The layout in which every object stands by itself.
    pub fn of_bodies(count: usize) -> Layout {
        Layout {
            layers: Vec::new(),
            surroundings: Vec::new(),
            vias: Vec::new(),
            roles: vec![Role::Body; count],
            cutters: Vec::new(),
            spoiled: Vec::new(),
        }
    }

    /// Finds the layers and vias. `wanted` is asked, with a layer's normal and whether it has only straight rims
    /// along the axes and no thickness, whether it should be one. If not, its objects stay bodies.
    pub fn new(drawing: &Drawing, wanted: impl Fn(Axis, bool) -> bool) -> Layout {
        let mut layout = Layout::of_bodies(drawing.solids.len());
        let cylinders = via::cylinders(drawing);
        for &bore in cylinders.iter().flat_map(|(_, bores)| bores) {
            layout.roles[bore] = Role::Bore;
        }
        let (foils, spoiled) = foil::find(drawing, &layout.roles);
        layout.spoiled = spoiled;
        let mut groups = layer::groups(foils, drawing.tolerance);
        groups.retain(|group| {
            wanted(
                group[0].normal,
                group.iter().all(|foil| is_plain(drawing, foil)),
            )
        });
        for (index, group) in groups.iter().enumerate() {
            for foil in group {
                layout.roles[foil.object] = Role::Foil(index);
            }
        }
        let foils: Vec<&Foil> = groups.iter().flatten().collect();
        for (cylinder, bores) in cylinders {
            if via::is_via(drawing, &layout.roles, &foils, &cylinder) {
                layout.roles[cylinder.object] = Role::Via(layout.vias.len());
                layout.vias.push(cylinder);
                continue;
            }
            for bore in bores {
                layout.roles[bore] = Role::Body;
            }
        }
        for foil in foils {
            layout.note_cutters(drawing, foil);
        }
        layout.cutters.sort_unstable();
        layout.cutters.dedup();
        layout.layers = groups
            .into_iter()
            .map(|group| Layer::new(drawing, group, &layout.vias))
            .collect();
        layout.surroundings = surroundings::survey(drawing, &layout);
        layout
    }

    fn note_cutters(&mut self, drawing: &Drawing, foil: &Foil) {
        let thickness = foil.range[1] - foil.range[0];
        for &cutter in &foil.cutters {
            self.cutters.push(cutter);
            let material = &drawing.objects[cutter].material;
            let height = drawing.solids[cutter].bounds.size()[foil.normal.index()];
            let thin = height <= 2.0 * thickness + drawing.tolerance;
            let film =
                height <= 0.2 * drawing.bulk && material.permittivity == crate::Medium::VACUUM;
            if thin || film {
                self.roles[cutter] = Role::Opening;
            }
        }
    }

    /// Whether an object is sampled by its own surface.
    pub fn stands_alone(&self, object: usize) -> bool {
        matches!(self.roles[object], Role::Body | Role::Opening)
    }

    /// Whether other metal than a layer's own touches that layer over a range of its normal at a place.
    /// A rim there is no rim, and a gap there is closed.
    pub fn is_buried(
        &self,
        drawing: &Drawing,
        layer: usize,
        place: Place,
        range: [f64; 2],
    ) -> bool {
        let normal = self.layers[layer].normal;
        let margin = 2.0 * drawing.tolerance;
        let spot = extruded(around(place, 0.0), normal, range).grown(margin);
        let in_wall = |face: Face| {
            let [low, high] = spot.range(face.axis);
            drawing.is_grounded(face) && (low..=high).contains(&drawing.domain.coordinate(face))
        };
        if Face::ALL.into_iter().any(in_wall) {
            return true;
        }
        // The corners of a via's disc lie a little outside the via's own bounds.
        let mut near = drawing.near(&spot.grown(0.01 * drawing.bulk));
        near.any(|object| match self.roles[object] {
            Role::Via(via) if self.vias[via].axis == normal => {
                let via = &self.vias[via];
                via.reaches(range, margin)
                    && length([via.center, place]) <= via.disc_radius() + margin
            }
            Role::Foil(own) if own == layer => false,
            Role::Foil(other) => {
                let other = &self.layers[other];
                let [low, high] = spot.range(other.normal);
                let level = low <= other.range[1] && high >= other.range[0];
                level
                    && other
                        .pieces_in(footprint(&spot, other.normal))
                        .next()
                        .is_some()
            }
            _ => drawing.is_metal(object) && self.remains_in(drawing, object, &spot),
        })
    }

    /// Whether a metal body or sheet touches a small box, and no later dielectric fills that box.
    pub fn remains_in(&self, drawing: &Drawing, object: usize, spot: &Bounds) -> bool {
        let solid = &drawing.solids[object];
        let Some(part) = spot.intersection(&solid.bounds) else {
            return false;
        };
        let replaces = |other: usize| {
            other > object
                && !drawing.is_metal(other)
                && drawing.solids[other].overlap(&part) == Overlap::Inside
        };
        solid.dimensions() >= 2 && solid.meets(spot) && !drawing.near(&part).any(replaces)
    }
}

/// Whether a foil has no thickness, and it and its openings have only rims along the axes.
fn is_plain(drawing: &Drawing, foil: &Foil) -> bool {
    let straight = |contours: &[Contour]| {
        let mut all = contours.iter().flat_map(|contour| sides(contour));
        all.all(|[a, b]| (a[0] - b[0]).abs().min((a[1] - b[1]).abs()) <= drawing.tolerance)
    };
    let mut openings = foil
        .cutters
        .iter()
        .filter_map(|&cutter| drawing.section(cutter, foil.normal));
    drawing.solids[foil.object].is_flat(foil.normal)
        && straight(&foil.contours)
        && openings.all(|contours| straight(&contours))
}
