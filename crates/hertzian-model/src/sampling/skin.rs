//! Good conductors and thin sheets, by their surface impedance.
//!
//! The voltage Z·H along a metal surface enters Faraday's law for the faces beside it as more permeability.
//! A sheet of known thickness also lets some field through: its edges become the shunt of a T network.

use std::f64::consts::TAU;

use hertzian_core::constants::{EPS0, MU0};
use hertzian_mesh::{Axis, Field, Sample, Vector};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cut::{Scales, cells_at, faces_of, is_face};
use super::foil::Corrections;
use super::{Conductors, Label, Media, Scene, sorted};
use crate::{Fault, Medium, Metal, ModelError};

/// What lossy metal adds to the samples on and beside it.
#[derive(Default)]
pub(super) struct Additions {
    /// The media to add, each for a layer one metre thick.
    layers: Vec<Medium>,
    /// For each sample, a layer and the metal's area per volume.
    terms: FxHashMap<Sample, Vec<(usize, f64)>>,
}

/// A lossy metal's roughness, conductivity and permeability, and its thickness if it is a sheet that has one.
type Kind = (Option<crate::Roughness>, f64, f64, Option<f64>);

pub(super) fn additions(
    scene: &Scene,
    conductors: &Conductors,
    scales: &Scales,
    foils: &Corrections,
) -> Result<Additions, ModelError> {
    let kinds = kinds(scene, conductors)?;
    let mut additions = Additions::default();
    let mut known: Vec<Kind> = Vec::new();
    // For each label, the place of its surface layer. That of its shunt follows.
    let layers: Vec<Option<usize>> = kinds
        .iter()
        .map(|kind| kind.map(|kind| additions.layer(&mut known, kind, scene.band)))
        .collect();
    if known.is_empty() {
        return Ok(additions);
    }
    let lattice = scene.lattice;
    let mut cells: FxHashSet<[usize; 3]> = FxHashSet::default();
    for component in Field::Electric.components() {
        for (index, label) in conductors.labels[component.index()]
            .find(|label| kinds[label as usize].is_some() && !scene.is_printed(label))
        {
            let edge = component.at(index);
            let open = |face: Sample| {
                is_face(conductors, face)
                    && face
                        .circulation()
                        .iter()
                        .any(|s| conductors.label(s.0) == 0)
            };
            if edge.circulation().iter().any(|side| open(side.0)) {
                cells.extend(cells_at(edge, lattice.grid.cells()));
            }
            if let (Some((.., Some(_))), Some(layer), Some(normal)) = (
                kinds[label as usize],
                layers[label as usize],
                conductors.normals[label as usize],
            ) {
                additions.add(edge, layer + 1, 1.0 / lattice.width(edge, normal));
            }
        }
    }
    let cut = conductors
        .cuts
        .iter()
        .filter(|(_, cut)| kinds[cut.label as usize].is_some());
    cells.extend(cut.flat_map(|(&edge, _)| cells_at(edge, lattice.grid.cells())));
    let mut cells: Vec<[usize; 3]> = cells.into_iter().collect();
    cells.sort_unstable();
    for cell in cells {
        for (face, label, area) in surfaces(scene, conductors, scales, cell) {
            let layer = layers[label as usize].filter(|_| !scene.is_printed(label));
            if let (Some(layer), Some(site)) = (layer, lattice.grid.site(face)) {
                additions.add(face, layer, area / site.volume());
            }
        }
    }
    for &(face, label, weight) in &foils.surfaces {
        let open = face
            .circulation()
            .iter()
            .any(|side| conductors.label(side.0) == 0);
        if let (Some(layer), true) = (layers[label as usize], open) {
            additions.add(face, layer, weight);
        }
    }
    for &(edge, label, weight) in &foils.shunts {
        if let (Some((.., Some(_))), Some(layer)) = (kinds[label as usize], layers[label as usize])
            && conductors.label(edge) == label
        {
            additions.add(edge, layer + 1, weight);
        }
    }
    Ok(additions)
}

fn kinds(scene: &Scene, conductors: &Conductors) -> Result<Vec<Option<Kind>>, ModelError> {
    let kind = |label: Label| {
        let Some(material) = scene.object(label).map(|object| &object.material) else {
            return Ok(None);
        };
        let Some(Metal::Lossy {
            conductivity,
            thickness,
        }) = material.metal
        else {
            return Ok(None);
        };
        let solid = &scene.solids[label as usize - 1];
        if solid.dimensions() < 2 {
            let reason = "a wire has no surface to be lossy; draw a cylinder, or make it of pec";
            return Err(scene.fault(label, Fault::Conflict(reason.into())));
        }
        let normal = conductors.normals[label as usize];
        // A via of the copper of its board is solid.
        let thickness = thickness.filter(|_| normal.is_some() || !scene.is_printed(label));
        if thickness.is_some() && normal.is_none() {
            let reason = "a material with a thickness is for flat sheets along the axes; leave the thickness out";
            return Err(scene.fault(label, Fault::Conflict(reason.into())));
        }
        let drawn = normal
            .filter(|&axis| !solid.is_flat(axis))
            .map(|axis| solid.bounds.size()[axis.index()]);
        let permeability = material.permeability.relative;
        let depth = (2.0 / (TAU * scene.band[0] * MU0 * permeability * conductivity)).sqrt();
        Ok(Some((
            material.roughness,
            conductivity,
            permeability,
            thickness
                .or(drawn)
                .filter(|&thickness| thickness < 10.0 * depth),
        )))
    };
    (0..=scene.objects.len() as Label).map(kind).collect()
}

/// For the faces of a cell, the area of metal in the cell whose current each face's H stands for.
fn surfaces(
    scene: &Scene,
    conductors: &Conductors,
    scales: &Scales,
    cell: [usize; 3],
) -> Vec<(Sample, Label, f64)> {
    let (lattice, faces) = (scene.lattice, faces_of(cell));
    let size =
        Vector::from(Axis::ALL.map(|axis| lattice.grid.lines(axis).widths()[cell[axis.index()]]));
    let edges = faces.map(|face| face.circulation().map(|side| side.0));
    let closed = edges.map(|rim| rim.iter().all(|&edge| conductors.label(edge) != 0));
    if let Some(cut) = edges
        .iter()
        .flatten()
        .find_map(|edge| conductors.cuts.get(edge))
    {
        // The surface closes the free parts of the faces, so its area vector is minus the sum of theirs.
        let free: [f64; 6] = std::array::from_fn(|n| {
            if closed[n] {
                0.0
            } else {
                scales.get(&faces[n]).copied().unwrap_or(1.0)
            }
        });
        let area =
            Vector::from_fn(|a, _| (free[2 * a + 1] - free[2 * a]) * size.product() / size[a])
                .norm();
        let share = |n: usize| {
            (
                faces[n],
                cut.label,
                area * free[n] / (free[n] + free[n ^ 1]),
            )
        };
        return (0..6).filter(|&n| free[n] > 0.0).map(share).collect();
    }
    let beside = |n: usize| {
        edges[n]
            .into_iter()
            .filter(|&edge| conductors.label(edge) != 0)
            .map(move |edge| {
                let label = conductors.label(edge);
                let [_, v, w] = edge.component.axis.cyclic();
                let girth = 2.0 * (lattice.width(edge, v) + lattice.width(edge, w));
                // A thin wire's current crowds onto its own circumference.
                let crowding =
                    conductors.radii[label as usize].map_or(1.0, |radius| girth / (TAU * radius));
                (
                    faces[n],
                    label,
                    0.5 * size[n / 2] * lattice.length(edge) * crowding,
                )
            })
    };
    (0..6).filter(|&n| !closed[n]).flat_map(beside).collect()
}

impl Additions {
    fn layer(&mut self, known: &mut Vec<Kind>, kind: Kind, band: [f64; 2]) -> usize {
        let place = known
            .iter()
            .position(|&other| other == kind)
            .unwrap_or_else(|| {
                let (roughness, conductivity, permeability, thickness) = kind;
                // The shunt's admittance sinh(γt)/Z is σt·(1 + γ²t²/6 + …): a conductance and a capacitance.
                let t = thickness.unwrap_or(0.0);
                let relative =
                    conductivity * t * MU0 * permeability * conductivity * t * t / (6.0 * EPS0);
                let shunt = Medium {
                    relative,
                    conductivity: conductivity * t,
                    poles: Vec::new(),
                };
                self.layers.extend([
                    crate::spec::fit::skin_effect(
                        conductivity,
                        permeability,
                        thickness,
                        roughness,
                        band,
                    ),
                    shunt,
                ]);
                known.push(kind);
                known.len() - 1
            });
        2 * place
    }

    fn add(&mut self, sample: Sample, layer: usize, weight: f64) {
        let terms = self.terms.entry(sample).or_default();
        match terms.iter_mut().find(|term| term.0 == layer) {
            Some(term) => term.1 += weight,
            None => terms.push((layer, weight)),
        }
    }

    /// Adds the layers to the media that the samples have apart from metal.
    pub fn edits(self, media: &mut Media) -> Vec<(Sample, u32)> {
        let ids: Vec<u32> = self
            .layers
            .into_iter()
            .map(|layer| media.palette.push(layer, 0.0))
            .collect();
        let edit = |(sample, terms): (Sample, Vec<(usize, f64)>)| {
            let added = terms
                .into_iter()
                .map(|(layer, weight)| (ids[layer], weight, 0.0));
            let parts: Vec<_> = [(media.id(sample), 1.0, 1.0)]
                .into_iter()
                .chain(added)
                .collect();
            (sample, media.palette.mix(&parts))
        };
        sorted(self.terms.into_iter()).map(edit).collect()
    }
}
