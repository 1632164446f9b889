//! Layers of foil and their vias, sampled between the mesh lines.
//!
//! A foil lies on the mesh planes nearest to its faces, which is one plane if it is thin. The edges that it covers
//! wholly are metal. What the planes and edges miss of its true shape goes into the media around it:
//!
//! - its [thickness] shortens the edges and faces that stand on it, as in a cut cell (Dey and Mittra 1997);
//! - around its [rims] and [vias], each sample gets the ratio of flux to voltage that the static field has there
//!   (Shorthouse and Railton, IEEE Trans. MTT 40(5), 1992);
//! - its [loss] follows the current of that same field, which crowds at the rims.

mod balance;
mod corners;
mod frame;
mod loss;
mod profile;
mod raster;
mod rims;
mod section;
mod stencil;
mod thickness;
mod vias;

use hertzian_mesh::{Block, Field, Sample};

use super::cut::Scales;
use super::nearby::SampleMap;
use super::{Conductors, Label, Lattice, Printed, Scene};
use crate::geometry::layout::Role;
use frame::{Frame, NORMAL};
use raster::Raster;

/// Scales are rounded to this many binary digits, so that many samples share a medium.
const DIGITS: u32 = 11;

/// The layers on the lattice.
#[derive(Default)]
pub(crate) struct Foils {
    rasters: Vec<Raster>,
    /// For each edge that stands on a foil with a thickness, the stretch of its axis that is free.
    pub(super) free: SampleMap<[f64; 2]>,
}

/// What foils and vias do to the media of the samples in the domain.
#[derive(Default)]
pub(super) struct Corrections {
    pub scales: Scales,
    /// Faces beside lossy metal, each with that metal and its effective area per volume.
    pub surfaces: Vec<(Sample, Label, f64)>,
    /// Edges in lossy foil, each with that foil and its area per volume.
    pub shunts: Vec<(Sample, Label, f64)>,
}

impl Foils {
    /// Makes the edges metal that layers and vias cover.
    pub(super) fn lay(scene: &Scene, conductors: &mut Conductors, landed: &mut [bool]) -> Foils {
        let Some(printed) = scene.printed else {
            return Foils::default();
        };
        let mut foils = Foils::default();
        let mut metal = Vec::new();
        for index in 0..printed.layout.layers.len() {
            let raster = Raster::new(scene, printed, index);
            raster.lay(scene.lattice, conductors, &mut metal);
            thickness::shorten(
                scene.lattice,
                &raster,
                conductors,
                &mut foils.free,
                &mut metal,
            );
            foils.rasters.push(raster);
        }
        for via in &printed.layout.vias {
            vias::lay(scene.lattice, via, &mut metal);
        }
        let copies = metal
            .into_iter()
            .flat_map(|(edge, label)| scene.lattice.copies(edge).map(move |copy| (copy, label)));
        let later: Vec<(Sample, Label)> = copies
            .filter(|&(edge, label)| conductors.label(edge) < label)
            .collect();
        conductors.set(later);
        conductors.standing = foils.free.clone();
        note_landed(printed, conductors, landed);
        foils
    }

    /// The nodes that the layers cover, each stack of them with its layer and its piece of that.
    pub fn held_nodes(&self, lattice: &Lattice) -> impl Iterator<Item = (usize, usize, Block)> {
        self.rasters.iter().flat_map(move |raster| {
            let frame = Frame::new(lattice, raster.normal);
            raster.nodes().filter_map(move |[i, j]| {
                let planes = frame.planes(raster.metal([i, j])?.1);
                let [start, last] =
                    planes.map(|k| frame.sample(Field::Electric, NORMAL, [i, j, k]).index);
                let end = last.map(|index| index + 1);
                let piece = raster.piece([i, j])? as usize;
                Some((raster.layer, piece, Block { start, end }))
            })
        })
    }

    /// The corrections of all samples, those in the PML included.
    pub(super) fn corrections(&self, scene: &Scene, conductors: &Conductors) -> Corrections {
        let mut corrections = Corrections::default();
        let Some(printed) = scene.printed else {
            return corrections;
        };
        let lattice = scene.lattice;
        thickness::add_scales(lattice, self, &mut corrections.scales);
        for raster in &self.rasters {
            rims::add_defaults(lattice, raster, &mut corrections.scales);
        }
        let near_rims = rims::add(scene, printed, self, &mut corrections);
        for via in &printed.layout.vias {
            vias::add(scene, conductors, via, &near_rims, &mut corrections);
        }
        let copied = |terms: Vec<(Sample, Label, f64)>| {
            let all = terms.into_iter().flat_map(|(sample, label, weight)| {
                lattice
                    .copies(sample)
                    .map(move |copy| (copy, label, rounded(weight)))
            });
            all.collect()
        };
        let scales = corrections.scales.into_iter();
        Corrections {
            scales: scales
                .flat_map(|(sample, scale)| {
                    lattice
                        .copies(sample)
                        .map(move |copy| (copy, rounded(scale)))
                })
                .collect(),
            surfaces: copied(corrections.surfaces),
            shunts: copied(corrections.shunts),
        }
    }
}

/// Counts as seen whatever has a part in a layer. The audit finds the pieces that the mesh loses.
fn note_landed(printed: Printed, conductors: &mut Conductors, landed: &mut [bool]) {
    let layout = printed.layout;
    for layer in &layout.layers {
        for member in &layer.members {
            let label = member.object + 1;
            landed[label] |= layer.pieces_in(member.outline.extent()).next().is_some();
            let is_foil = matches!(layout.roles[member.object], Role::Foil(_));
            conductors.normals[label] = is_foil.then_some(layer.normal);
        }
    }
    for (object, role) in layout.roles.iter().enumerate() {
        landed[object + 1] |= matches!(role, Role::Via(_) | Role::Bore);
    }
    for &cutter in &layout.cutters {
        landed[cutter + 1] = true;
    }
}

fn rounded(x: f64) -> f64 {
    let dropped = f64::MANTISSA_DIGITS - 1 - DIGITS;
    f64::from_bits((x.to_bits() + (1 << (dropped - 1))) >> dropped << dropped)
}
