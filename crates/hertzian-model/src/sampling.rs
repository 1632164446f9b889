//! Turning objects into one medium for each Yee sample.
//!
//! Everything that a surface does ends up in those media. An averaged interface is a mixture; a cut edge or a
//! thin wire scales ε and μ; a surface impedance is a dispersive μ in the faces beside the metal. Solvers need
//! to know of none of them.

mod average;
mod conductors;
mod cut;
mod foil;
mod lattice;
mod nearby;
mod paint;
mod palette;
mod point;
mod rim;
mod rows;
mod skin;
mod stability;
mod staircase;
mod stored;
mod window;
mod wire;

use std::collections::BTreeMap;

use hertzian_core::team::Team;
use hertzian_mesh::{Axis, Component, Face, Field, Sample};

pub(crate) use conductors::Conductors;
pub(crate) use foil::Foils;
pub(crate) use lattice::Lattice;
pub(crate) use palette::Palette;
pub(crate) use rows::RowMap;
pub(crate) use window::{Window, overlap};

use crate::geometry::drawing::Drawing;
use crate::geometry::layout::Layout;
use crate::geometry::solid::Solid;
use crate::{Fault, Medium, Model, ModelError, Object, PartKind, Sampling};

/// 0 for empty space, else one more than an object's index.
pub(crate) type Label = u32;

/// A model's objects on a lattice.
pub(crate) struct Scene<'a> {
    pub objects: &'a [Object],
    pub solids: &'a [Solid],
    pub lattice: &'a Lattice,
    pub mode: Sampling,
    /// Whether the mesher placed the lines along each axis.
    pub automatic: [bool; 3],
    /// Whether the rims of sheets that face along each axis are corrected.
    pub rims: [bool; 3],
    pub band: [f64; 2],
    /// The finished geometry, unless the first rules apply.
    pub printed: Option<Printed<'a>>,
}

/// The layers and vias among a model's objects.
#[derive(Clone, Copy)]
pub(crate) struct Printed<'a> {
    pub drawing: &'a Drawing<'a>,
    pub layout: &'a Layout,
}

/// The palette entry of every sample.
#[derive(Debug)]
pub(crate) struct Media {
    pub maps: [RowMap; 6],
    pub palette: Palette,
}

/// Objects that have been sampled, with the metal still apart so that gaps can be cut in it.
pub(crate) struct Sampled {
    pub media: Media,
    pub conductors: Conductors,
    /// Whether each label's object was seen at any sample.
    pub landed: Vec<bool>,
    pub foils: Foils,
}

/// The metal on a whole lattice.
#[derive(Clone, Copy)]
pub(crate) struct Metalwork<'a> {
    pub conductors: &'a Conductors,
    pub foils: &'a Foils,
    /// Whether each label's object was seen at any sample.
    pub landed: &'a [bool],
}

impl<'a> Scene<'a> {
    pub fn new(model: &'a Model, solids: &'a [Solid], lattice: &'a Lattice) -> Scene<'a> {
        Scene {
            objects: &model.objects,
            solids,
            lattice,
            mode: model.mesh.sampling,
            automatic: Axis::ALL.map(|axis| model.mesh.is_automatic(axis)),
            rims: Axis::ALL.map(|axis| model.mesh.corrects_edges(axis)),
            band: model.design_band().unwrap_or([1e9; 2]),
            printed: None,
        }
    }

    /// Whether the object with a label is sampled as a part of a layer or via, and not by its own surface.
    pub fn is_printed(&self, label: Label) -> bool {
        label != 0
            && self
                .printed
                .is_some_and(|printed| !printed.layout.stands_alone(label as usize - 1))
    }

    /// The labels of the objects that are sampled by their own surfaces, in falling order.
    fn bodies(&self) -> Vec<Label> {
        let all = (1..=self.solids.len() as Label).rev();
        all.filter(|&label| !self.is_printed(label)).collect()
    }

    pub fn object(&self, label: Label) -> Option<&'a Object> {
        self.objects.get((label as usize).wrapping_sub(1))
    }

    pub fn is_metal(&self, label: Label) -> bool {
        self.object(label)
            .is_some_and(|object| object.material.metal.is_some())
    }

    /// The error that the object with a label has a fault.
    pub fn fault(&self, label: Label, fault: Fault) -> ModelError {
        self.part(label).fault(fault)
    }

    pub fn part(&self, label: Label) -> crate::Part {
        self.object(label).map_or(PartKind::Boundary.part(), |o| {
            PartKind::Object.nth(label as usize - 1, &o.name)
        })
    }

    pub fn sample(&self) -> Sampled {
        let palette = Palette::new(self.objects, self.band);
        match self.mode {
            Sampling::Point => point::sample(self, palette),
            _ => average::sample(self, palette),
        }
    }

    /// The metal alone, unless the sampling is by points. The objects that it sees are marked as landed.
    pub fn sample_metal(&self, landed: &mut [bool]) -> (Conductors, Foils) {
        let mut conductors = conductors::sample(self, landed);
        let foils = Foils::lay(self, &mut conductors, landed);
        (conductors, foils)
    }

    /// Whether an object would be seen if no later one covered it.
    pub fn lands_alone(&self, index: usize) -> bool {
        let solid = &self.solids[index];
        let grid = &self.lattice.grid;
        let inside = |component: Component| {
            let mut sites = grid
                .within(component, &solid.bounds)
                .indices()
                .filter_map(|n| grid.site(component.at(n)));
            sites.any(|site| {
                let place = hertzian_mesh::Bounds::point(site.position);
                self.lattice.domain.encloses(&place)
                    && solid.meets(&place.grown(self.lattice.slack))
            })
        };
        let solid_enough = self.mode == Sampling::Point
            || solid.dimensions() == 3
            || self.is_metal(index as Label + 1);
        solid_enough && Field::Electric.components().into_iter().any(inside)
    }
}

impl Media {
    pub fn id(&self, sample: Sample) -> u32 {
        self.maps[sample.component.index()].get(sample.index)
    }

    /// Gives samples other palette entries.
    pub fn apply(&mut self, edits: impl IntoIterator<Item = (Sample, u32)>) {
        let mut sorted: [BTreeMap<[usize; 3], u32>; 6] = Default::default();
        for (sample, id) in edits {
            sorted[sample.component.index()].insert(sample.index, id);
        }
        self.maps
            .iter_mut()
            .zip(&sorted)
            .for_each(|(map, edits)| map.apply(edits));
    }

    /// Makes the edges in conducting walls perfect.
    fn close_walls(&mut self, lattice: &Lattice) {
        for face in Face::ALL
            .into_iter()
            .filter(|&face| lattice.is_conducting(face))
        {
            for component in Field::Electric.components() {
                self.maps[component.index()]
                    .fill(lattice.on_face(component, face), Palette::PERFECT);
            }
        }
    }

    /// Makes the two ends of each periodic axis one plane, with the mean of their media.
    fn join_seams(&mut self, lattice: &Lattice) {
        for axis in Axis::ALL
            .into_iter()
            .filter(|&axis| lattice.boundary.is_periodic(axis))
        {
            let widths = lattice.grid.lines(axis).widths();
            let share = widths[0] / (widths[0] + widths[widths.len() - 1]);
            let mut edits = Vec::new();
            for (first, last) in lattice.seam(axis) {
                let ids = [self.id(first), self.id(last)];
                if ids[0] != ids[1] {
                    let mean = self
                        .palette
                        .mix(&[(ids[0], share, share), (ids[1], 1.0 - share, 1.0 - share)]);
                    edits.extend([(first, mean), (last, mean)]);
                }
            }
            self.apply(edits);
        }
    }
}

impl Sampled {
    /// Marks as landed what any rank has seen.
    pub fn share_landed(&mut self, team: &dyn Team) {
        let own = self.landed.iter().map(|&landed| f64::from(landed));
        let any = team.reduce(own.collect(), f64::max);
        self.landed = any.into_iter().map(|landed| landed > 0.0).collect();
    }

    /// The finished media, and the longest step for which leapfrog on them is stable, as a light path in metres.
    pub fn finish(
        self,
        scene: &Scene,
        team: &dyn Team,
    ) -> Result<(Media, Conductors, f64), ModelError> {
        let Sampled {
            mut media,
            conductors,
            foils,
            ..
        } = self;
        let slowest = Field::ALL
            .map(|field| media.palette.least(field))
            .iter()
            .product::<f64>()
            .sqrt();
        let mut scales = cut::scales(&conductors);
        let corrections = foils.corrections(scene, &conductors);
        let skin = skin::additions(scene, &conductors, &scales, &corrections)?;
        for (sample, scale) in corrections.scales {
            *scales.entry(sample).or_insert(1.0) *= scale;
        }
        let path = stability::secure(scene, &conductors, &media, &mut scales, team);
        let scaled = scales
            .iter()
            .filter(|(_, scale)| **scale != 1.0)
            .map(|(&sample, &scale)| {
                let weight = if sample.component.field == Field::Electric {
                    1.0 / scale
                } else {
                    scale
                };
                (sample, weight)
            });
        let edits: Vec<(Sample, u32)> = sorted(scaled)
            .map(|(s, w)| (s, media.palette.mix(&[(media.id(s), w, 1.0)])))
            .collect();
        media.apply(edits);
        let lossy = skin.edits(&mut media);
        for component in Field::Electric.components() {
            let metal = &conductors.labels[component.axis.index()];
            let map = &mut media.maps[component.index()];
            *map = map.zip(
                metal,
                |id, label| if label == 0 { id } else { Palette::PERFECT },
            );
        }
        media.apply(lossy);
        media.join_seams(scene.lattice);
        media.close_walls(scene.lattice);
        Ok((media, conductors, path * slowest))
    }
}

/// Entries in the order of their samples, so that the palette is the same from run to run.
fn sorted<T>(entries: impl Iterator<Item = (Sample, T)>) -> impl Iterator<Item = (Sample, T)> {
    let mut entries: Vec<(Sample, T)> = entries.collect();
    entries.sort_unstable_by_key(|entry| entry.0);
    entries.into_iter()
}

/// A medium that adds nothing.
const NOTHING: Medium = Medium::constant(0.0);
