//! The stack-up, and the height of each of its layers.

use std::path::PathBuf;

use hertzian_model::Material;

use crate::error::{Result, fail};
use crate::geometry::{MM, UM};
use crate::limits;

/// The thickness of copper of 1 oz/ft².
pub(crate) const FOIL: f64 = 35.0 * UM;

/// The thickness of a solder mask whose file gives none. It is KiCad's default.
pub(crate) const MASK: f64 = 10.0 * UM;

/// The frequency at which a file's permittivity and loss tangent are taken to hold, Hz.
pub(crate) const DATA_SHEET_FREQUENCY: f64 = 1e9;

/// One layer of a stack-up. Thicknesses are in metres.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub(crate) kind: Kind,
    pub(crate) thickness: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Copper(PathBuf),
    Dielectric(Material),
    Mask(PathBuf, Material),
}

impl Layer {
    /// Copper, whose artwork is a Gerber file or the name of a layer of the KiCad board.
    pub fn copper(artwork: impl Into<PathBuf>, thickness: f64) -> Layer {
        let kind = Kind::Copper(artwork.into());
        Layer { kind, thickness }
    }

    /// A core, a prepreg or a cover. Its thickness does not include any copper.
    pub fn dielectric(material: Material, thickness: f64) -> Layer {
        let kind = Kind::Dielectric(material);
        Layer { kind, thickness }
    }

    /// A solder mask, as the first or the last layer. It coats laminate and copper evenly, except for the openings
    /// that its artwork shows: a Gerber file, `F.Mask` or `B.Mask`.
    pub fn mask(openings: impl Into<PathBuf>, material: Material, thickness: f64) -> Layer {
        let kind = Kind::Mask(openings.into(), material);
        Layer { kind, thickness }
    }

    pub(crate) fn is_copper(&self) -> bool {
        matches!(self.kind, Kind::Copper(_))
    }

    fn material(&self) -> Option<&Material> {
        match &self.kind {
            Kind::Copper(_) => None,
            Kind::Dielectric(material) | Kind::Mask(_, material) => Some(material),
        }
    }
}

/// The stack-up that a board's files give.
#[derive(Clone, Debug, Default)]
pub(crate) struct StackUp {
    pub layers: Vec<Layer>,
    /// What the files do not say, and what stands in for it.
    pub assumptions: Vec<String>,
}

impl StackUp {
    /// FR-4 in equal layers between foils of 35 µm.
    pub fn assumed(copper: &[&str], masks: [Option<&str>; 2], total: Option<f64>) -> StackUp {
        let foils = FOIL * copper.len() as f64;
        let total = total.filter(|&total| total > foils).unwrap_or(1.6 * MM);
        let gaps = copper.len().saturating_sub(1).max(1);
        let thickness = ((total - foils) / gaps as f64).max(0.05 * MM);
        let mut stack = StackUp::default();
        let fr4 = stack.laminate("fr4", Some(4.4), Some(0.02));
        let mask = |name: &str| Layer::mask(name, solder_mask(None, None), MASK);
        stack.layers.extend(masks[0].map(mask));
        for (n, name) in copper.iter().enumerate() {
            stack.layers.push(Layer::copper(name, FOIL));
            if n < gaps {
                stack.layers.push(Layer::dielectric(fr4.clone(), thickness));
            }
        }
        stack.layers.extend(masks[1].map(mask));
        stack.assumptions.push(format!(
            "the files give no stack-up, so FR-4 with a permittivity of 4.4 is assumed, {:.2} mm thick in all",
            total / MM
        ));
        stack
    }

    /// A laminate with the values that a file gives, or those of FR-4. Unlike ones get unlike names.
    pub fn laminate(
        &mut self,
        name: &str,
        permittivity: Option<f64>,
        loss: Option<f64>,
    ) -> Material {
        let name = name.to_lowercase();
        let words: Vec<&str> = name.split(|c: char| !c.is_ascii_alphanumeric()).collect();
        let stem = match words.concat() {
            stem if ["", "pec", "vacuum", "mask", "copper"].contains(&&*stem) => {
                "laminate".to_owned()
            }
            stem => stem,
        };
        let missing = [
            (permittivity, "permittivity, so 4.4"),
            (loss, "loss tangent, so 0.02"),
        ];
        for (_, what) in missing.iter().filter(|entry| entry.0.is_none()) {
            let note = format!("the laminate {stem} has no {what} is assumed");
            if !self.assumptions.contains(&note) {
                self.assumptions.push(note);
            }
        }
        let mut material = lossy(permittivity.unwrap_or(4.4), loss.unwrap_or(0.02)).named(&stem);
        for n in 2.. {
            let mut others = self.layers.iter().filter_map(Layer::material);
            if !others.any(|other| other.name == material.name && *other != material) {
                break;
            }
            material.name = format!("{stem}_{n}");
        }
        material
    }
}

fn lossy(permittivity: f64, loss_tangent: f64) -> Material {
    Material::dielectric(permittivity).with_loss_tangent(loss_tangent, DATA_SHEET_FREQUENCY)
}

/// A solder mask with the values that a file gives, or KiCad's defaults.
pub(crate) fn solder_mask(permittivity: Option<f64>, loss_tangent: Option<f64>) -> Material {
    lossy(permittivity.unwrap_or(3.3), loss_tangent.unwrap_or(0.0)).named("mask")
}

/// A dielectric between two heights.
#[derive(Clone, Debug)]
pub(crate) struct Slab {
    pub material: Material,
    pub z: [f64; 2],
}

/// The range of z that each layer takes, and the slabs that the dielectrics make.
///
/// The space beside inner copper belongs to the neighbour that is nearer the outside, which is usually the prepreg.
pub(crate) fn heights(layers: &[Layer]) -> Result<(Vec<[f64; 2]>, Vec<Slab>)> {
    validate(layers)?;
    let top_copper = layers.iter().position(Layer::is_copper).unwrap_or(0);
    let mut ranges = Vec::new();
    let mut top: f64 = layers[..=top_copper].iter().map(|l| l.thickness).sum();
    // Rounding to a picometre keeps sums such as 0.1 + 0.2 short in files and messages.
    let rounded = |z: f64| (z * 1e12).round() / 1e12 + 0.0;
    for layer in layers {
        ranges.push([top - layer.thickness, top].map(rounded));
        top -= layer.thickness;
    }
    let dielectric = |n: usize| match &layers.get(n)?.kind {
        Kind::Dielectric(material) => Some(material),
        _ => None,
    };
    let middle = (ranges[0][1] + top) / 2.0;
    let mut slabs: Vec<Slab> = Vec::new();
    for (n, &z) in ranges.iter().enumerate() {
        let neighbours = n.checked_sub(1).and_then(dielectric).zip(dielectric(n + 1));
        let filling = neighbours.map(|(above, below)| if z[1] > middle { above } else { below });
        let Some(material) = dielectric(n).or(filling) else {
            continue;
        };
        match slabs.last_mut() {
            Some(last) if last.material == *material => last.z[0] = z[0],
            _ => slabs.push(Slab {
                material: material.clone(),
                z,
            }),
        }
    }
    Ok((ranges, slabs))
}

fn validate(layers: &[Layer]) -> Result<()> {
    let coppers = layers.iter().filter(|layer| layer.is_copper()).count();
    if !(1..=limits::LAYERS).contains(&coppers) {
        let most = limits::LAYERS;
        fail!("the stack-up has {coppers} layers of copper; it needs from 1 to {most}");
    }
    for (n, layer) in layers.iter().enumerate() {
        let number = n + 1;
        if !(layer.thickness >= 0.01 * UM && layer.thickness <= 1.0) {
            let thickness = layer.thickness;
            fail!(
                "layer {number} of the stack-up is {thickness} m thick; it must be from 10 nm to 1 m"
            );
        }
        if layer.material().is_some_and(|m| m.metal.is_some()) {
            fail!("layer {number} of the stack-up is a metal; only `copper` layers may be");
        }
        if layer.is_copper() && layers.get(n + 1).is_some_and(Layer::is_copper) {
            fail!(
                "layer {number} of the stack-up and the next are both copper; put a dielectric between them"
            );
        }
        if matches!(layer.kind, Kind::Mask(..)) && n != 0 && number != layers.len() {
            fail!("layer {number} of the stack-up is a mask; only the first and the last may be");
        }
    }
    Ok(())
}
