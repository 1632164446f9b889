//! The distinct media of a sampled model.

use hertzian_mesh::Field;
use rustc_hash::FxHashMap;

use super::{Label, NOTHING};
use crate::{Medium, Object};

/// One part of a mixture: an entry, the weight of its medium, and its share of the volume.
pub(crate) type Ingredient = (u32, f64, f64);

#[derive(Debug)]
pub(crate) struct Palette {
    pub media: Vec<Medium>,
    /// For each entry, the entry without any lumped part, whose loss is the material's.
    materials: Vec<u32>,
    densities: Vec<f32>,
    /// For each label, the entries of its permittivity and permeability.
    by_label: Vec<[u32; 2]>,
    mixtures: FxHashMap<Vec<(u32, u64, u64)>, u32>,
}

impl Palette {
    pub const VACUUM: u32 = 0;
    pub const PERFECT: u32 = 1;

    pub fn new(objects: &[Object], band: [f64; 2]) -> Palette {
        let mut palette = Palette {
            media: vec![Medium::VACUUM, Medium::PERFECT],
            materials: vec![Self::VACUUM, Self::PERFECT],
            densities: vec![0.0; 2],
            by_label: vec![[Self::VACUUM; 2]],
            mixtures: FxHashMap::default(),
        };
        let mut known: FxHashMap<String, [u32; 2]> = FxHashMap::default();
        for material in objects.iter().map(|object| &object.material) {
            let entries = *known.entry(format!("{material:?}")).or_insert_with(|| {
                Field::ALL.map(|field| {
                    let medium = material.medium(field, band);
                    let density = material
                        .density
                        .filter(|_| field == Field::Electric || medium != Medium::VACUUM);
                    let empty = medium == Medium::VACUUM && density.is_none();
                    if empty {
                        Self::VACUUM
                    } else {
                        palette.push(medium, density.unwrap_or(0.0))
                    }
                })
            });
            palette.by_label.push(entries);
        }
        palette
    }

    pub fn push(&mut self, medium: Medium, density: f64) -> u32 {
        let id = self.media.len() as u32;
        self.media.push(medium);
        self.materials.push(id);
        self.densities.push(density as f32);
        id
    }

    pub fn of(&self, label: Label, field: Field) -> u32 {
        self.by_label[label as usize][field.index()]
    }

    pub fn medium(&self, id: u32) -> &Medium {
        &self.media[id as usize]
    }

    /// An entry's medium without any lumped part.
    pub fn material(&self, id: u32) -> &Medium {
        self.medium(self.materials[id as usize])
    }

    /// The entry of [`Palette::material`].
    pub fn material_id(&self, id: u32) -> u32 {
        self.materials[id as usize]
    }

    pub fn set_material_id(&mut self, id: u32, material: u32) {
        self.materials[id as usize] = material;
    }

    pub fn density(&self, id: u32) -> f32 {
        self.densities[id as usize]
    }

    /// The smallest relative permittivity or permeability of any object at high frequency, or of vacuum.
    pub fn least(&self, field: Field) -> f64 {
        self.by_label
            .iter()
            .map(|ids| self.medium(ids[field.index()]).relative)
            .fold(1.0, f64::min)
    }

    /// The entry that is a weighted sum of others. Perfect metal takes over any mixture.
    pub fn mix(&mut self, parts: &[Ingredient]) -> u32 {
        // Mixtures that differ only by rounding share an entry, and so do the rows that hold them.
        let round = |x: f64| (x.to_bits() + (1 << 15)) >> 16 << 16;
        let key: Vec<(u32, u64, u64)> = parts
            .iter()
            .map(|&(id, weight, share)| (id, round(weight), round(share)))
            .collect();
        match key[..] {
            _ if key.iter().any(|part| part.0 == Self::PERFECT) => return Self::PERFECT,
            [(id, weight, _)] if f64::from_bits(weight) == 1.0 => return id,
            [] => return Self::VACUUM,
            _ => {}
        }
        if let Some(&id) = self.mixtures.get(&key) {
            return id;
        }
        let (mut medium, mut density) = (NOTHING, 0.0);
        for &(id, weight, share) in &key {
            medium.add(self.medium(id), f64::from_bits(weight));
            density += f64::from_bits(share) * f64::from(self.density(id));
        }
        let id = self.push(medium, density);
        self.mixtures.insert(key, id);
        id
    }

    /// The entry `base` with `weight` times a lumped circuit's medium in parallel.
    pub fn load(&mut self, base: u32, circuit: &Medium, weight: f64) -> u32 {
        let mut medium = self.medium(base).clone();
        medium.add(circuit, weight);
        let id = self.push(medium, self.density(base).into());
        self.materials[id as usize] = self.materials[base as usize];
        id
    }
}
