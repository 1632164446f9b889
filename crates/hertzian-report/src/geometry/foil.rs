//! The layers of a printed circuit, found among a model's objects.

use hertzian_model::{Axis, Bounds, Model, Object, Shape};

use crate::draw::{Place, rectangle};

/// The thickest metal that is taken for a layer, m. It is copper of 6 oz/ft².
const THICKEST: f64 = 0.21e-3;

/// The most layers.
const MAX_LAYERS: usize = 64;

/// The thin metal between two heights.
pub(crate) struct Foil<'a> {
    pub name: &'a str,
    pub z: [f64; 2],
    /// Rims run counterclockwise, and holes clockwise.
    pub contours: Vec<Vec<Place>>,
    /// The same for the laminate that it lies on or in.
    pub laminate: Vec<Vec<Place>>,
    /// The outlines of the plated holes that pass it.
    pub vias: Vec<Vec<Place>>,
}

impl Foil<'_> {
    /// Whether a region is just as thick as the layer.
    pub fn fills(&self, region: &Bounds) -> bool {
        let [low, high] = region.range(Axis::Z);
        (low - self.z[0]).abs().max((high - self.z[1]).abs()) < 1e-3 * (self.z[1] - self.z[0])
    }
}

/// A closed contour that turns the wanted way.
fn closed(corners: &[Place], counterclockwise: bool) -> Vec<Place> {
    let mut contour: Vec<Place> = corners.iter().chain(corners.first()).copied().collect();
    let area: f64 = contour
        .windows(2)
        .map(|side| (side[0][0] - side[1][0]) * (side[0][1] + side[1][1]))
        .sum();
    if (area > 0.0) != counterclockwise {
        contour.reverse();
    }
    contour
}

/// The range of z and the contours of an object that is extruded along z.
fn extrusion(object: &Object) -> Option<([f64; 2], Vec<Vec<Place>>)> {
    if !object.moves.is_empty() {
        return None;
    }
    match &object.shape {
        Shape::Box(bounds) => {
            let corners = rectangle([bounds.min, bounds.max].map(|corner| [corner.x, corner.y]));
            Some((bounds.range(Axis::Z), vec![closed(&corners, true)]))
        }
        Shape::Prism {
            axis: Axis::Z,
            range,
            outline,
        } => Some((*range, vec![closed(outline, true)])),
        Shape::Perforated {
            axis: Axis::Z,
            range,
            outline,
            holes,
        } => {
            let holes = holes.iter().map(|hole| closed(hole, false));
            Some((
                *range,
                [closed(outline, true)].into_iter().chain(holes).collect(),
            ))
        }
        Shape::Cylinder { from, to, radius } if from.xy() == to.xy() => {
            let angles = (0..=16).map(|n| f64::from(n) * std::f64::consts::FRAC_PI_8);
            let circle =
                angles.map(|angle| [from.x + radius * angle.cos(), from.y + radius * angle.sin()]);
            Some(([from.z.min(to.z), from.z.max(to.z)], vec![circle.collect()]))
        }
        _ => None,
    }
}

/// The layers of metal that lie on a dielectric, from the top.
pub(super) fn layers(model: &Model) -> Vec<Foil<'_>> {
    let all: Vec<_> = model
        .objects
        .iter()
        .filter_map(|object| Some((object, extrusion(object)?)))
        .collect();
    let mut foils: Vec<Foil> = Vec::new();
    for (object, (z, _)) in all.iter().filter(|entry| entry.0.material.metal.is_some()) {
        let is_thin = z[1] > z[0] && z[1] - z[0] <= THICKEST;
        let is_new = foils.len() < MAX_LAYERS
            && foils
                .iter()
                .all(|foil| foil.z[1] <= z[0] || foil.z[0] >= z[1]);
        if is_thin && is_new {
            foils.push(Foil {
                name: &object.name,
                z: *z,
                contours: Vec::new(),
                laminate: Vec::new(),
                vias: Vec::new(),
            });
        }
    }
    for foil in &mut foils {
        let [low, high] = foil.z;
        for (object, (z, contours)) in all.iter().filter(|(_, (z, _))| z[0] <= high && z[1] >= low)
        {
            let material = &object.material;
            let list = match material.metal {
                Some(_) if *z == foil.z => &mut foil.contours,
                Some(_) if z[0] <= low && z[1] >= high => &mut foil.vias,
                None if material.permittivity.relative > 1.0 => &mut foil.laminate,
                _ => continue,
            };
            list.extend(contours.iter().cloned());
        }
    }
    foils.retain(|foil| !foil.laminate.is_empty());
    foils.sort_by(|a, b| b.z[0].total_cmp(&a.z[0]));
    foils
}
