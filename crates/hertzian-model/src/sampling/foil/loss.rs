//! The surface of lossy foils, with the crowding of their current at the rims.
//!
//! A face beside the metal loses R·H² times an area. Near a rim that area is ∫J² dS / H², where J is the current
//! of the rim's static field and H the value that this field gives the face. For a rim of thickness t, the
//! Schwarz–Christoffel map of a thick half plane (Cockcroft, Proc. R. Soc. A 122, 1929) gives
//!
//! ∫J² ds = π/2 over the side, and q/2 over a face up to the distance s = (t/π)(sinh q cosh q − q),
//!
//! for the field that tends to √(u + jz). Near a ground plane the current is that of the half plane times a smooth
//! factor, which the two static fields give.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use hertzian_core::constants::MU0;
use hertzian_mesh::{Field, Sample, Side};
use rustc_hash::FxHashSet;

use super::Corrections;
use super::frame::{Frame, NORMAL, next};
use super::raster::Raster;
use super::rims::Site;
use super::stencil::Strip;
use crate::Metal;
use crate::sampling::{Label, Scene};

/// A lossy sheet of no given thickness is taken to be this many skin depths thick at its rims.
const ASSUMED_DEPTHS: f64 = 10.0;

/// Currents are compared over at least this share of a cell.
const NEAR_RIM: f64 = 0.1;

/// The thickness that limits the crowding at the rims of an object, if it is lossy.
fn rim_thickness(scene: &Scene, label: Label, [low, high]: [f64; 2]) -> Option<f64> {
    let material = &scene.object(label)?.material;
    let Metal::Lossy {
        conductivity,
        thickness,
    } = material.metal?
    else {
        return None;
    };
    let frequency = 0.5 * (scene.band[0] + scene.band[1]);
    let depth =
        (2.0 / (TAU * frequency * MU0 * material.permeability.relative * conductivity)).sqrt();
    let known = if high > low {
        Some(high - low)
    } else {
        thickness
    };
    Some(known.map_or(ASSUMED_DEPTHS * depth, |thickness| thickness.max(depth)))
}

/// ∫J² ds over one face, from the rim to a distance.
fn face_integral(distance: f64, thickness: f64) -> f64 {
    let target = PI * distance / thickness;
    if target <= 0.0 {
        return 0.0;
    }
    // Both guesses lie above the root of a convex function, so Newton's method falls onto it.
    let mut q = (1.5 * target)
        .cbrt()
        .min(0.5 * (4.0 * target).ln().max(0.0) + 1.0);
    for _ in 0..8 {
        q -= (q.sinh() * q.cosh() - q - target) / (2.0 * q.sinh().powi(2));
    }
    0.5 * q
}

/// Adds the areas per volume of the faces over, under and beside a site near a rim.
pub(super) fn add_crowded(scene: &Scene, site: &Site, found: &mut Vec<(Sample, Label, f64)>) {
    let Site {
        frame,
        index: [i, j],
        ref stencil,
        section,
        ..
    } = *site;
    let label = section.around.object as Label + 1;
    let Some(thickness) = rim_thickness(scene, label, section.around.range) else {
        return;
    };
    let (Some(statics), Some(isolated)) = (section.field(Field::Magnetic), section.isolated())
    else {
        return;
    };
    let faces = Side::ALL.map(|side| {
        frame.position(NORMAL, false, section.planes[side.index()])
            + side.sign() * 1e-3 * stencil.width
    });
    // The square of the current between two points of the surface, as a share of that on the half plane.
    let gain = |from: [f64; 2], to: [f64; 2]| {
        let [own, alone] = [statics, isolated]
            .map(|field| field.flux(to[0], to[1]) - field.flux(from[0], from[1]));
        (own / alone).powi(2)
    };
    let near = -NEAR_RIM * stencil.width;
    let along = match site.centered {
        [false, false] => return,
        [false, true] => 0,
        [true, false] => 1,
        [true, true] => NORMAL,
    };
    if along == NORMAL {
        let [first, last] = section.planes;
        let side = 1e-4 * stencil.width;
        let integral = stencil.mean_slope(|u| if u > side { FRAC_PI_2 } else { 0.0 })
            * gain([near, faces[0]], [near, faces[1]])
            / (last + 1 - first) as f64;
        for k in (first..=last).filter(|_| integral > 0.0) {
            let [below, above] = frame.span(NORMAL, false, k);
            let u = stencil.center.distance;
            let strength = (statics.flux(u, above) - statics.flux(u, below)) / (above - below);
            let weight = integral / (strength * strength * (above - below));
            found.extend(weight.is_finite().then(|| {
                (
                    frame.sample(Field::Magnetic, NORMAL, [i, j, k]),
                    label,
                    weight,
                )
            }));
        }
        return;
    }
    // Only the current along the rim crowds, and it has no field along the rim.
    let square = stencil.center.gradient[along].powi(2);
    let crowds = square / (square + 0.02) * 1.02;
    for side in Side::ALL {
        let Some(cell) = frame.beside(section.planes, side) else {
            continue;
        };
        let face = faces[side.index()];
        let of_strip = |strip: &Strip| {
            let [from, to] = strip.range;
            let alone = face_integral(-from, thickness) - face_integral(-to, thickness);
            let gain = gain([from.min(to.min(0.0) + near), face], [to.min(0.0), face]);
            strip.share * gain * alone / (to - from)
        };
        let in_metal = stencil.strips.iter().filter(|strip| strip.range[0] < 0.0);
        let integral: f64 = in_metal.map(of_strip).sum();
        let z = frame.position(NORMAL, true, cell);
        let strength = stencil.mean_slope(|u| statics.flux(u, z));
        let crowded = if integral > 0.0 {
            integral / (strength * strength)
        } else {
            0.0
        };
        let area = crowds * crowded + (1.0 - crowds) * stencil.inside();
        let face = frame.sample(Field::Magnetic, along, [i, j, cell]);
        found.extend(
            area.is_finite()
                .then(|| (face, label, area / frame.width(NORMAL, true, cell))),
        );
    }
}

/// Adds the surfaces and shunts of a layer, given the faces near its rims.
pub(super) fn add(
    scene: &Scene,
    raster: &Raster,
    crowded: Vec<(Sample, Label, f64)>,
    corrections: &mut Corrections,
) {
    let frame = Frame::new(scene.lattice, raster.normal);
    let near_rims: FxHashSet<Sample> = crowded.iter().map(|term| term.0).collect();
    corrections
        .surfaces
        .extend(crowded.into_iter().filter(|term| term.2 > 0.0));
    let is_lossy = |label: Label| {
        scene
            .object(label)
            .is_some_and(|object| object.material.metal != Some(Metal::Perfect))
    };
    for ([i, j], along, edge) in raster.covered_edges() {
        if !edge.is_metal() || !is_lossy(edge.label) {
            continue;
        }
        let planes = frame.planes(edge.range);
        for cell in Side::ALL
            .into_iter()
            .filter_map(|side| frame.beside(planes, side))
        {
            let face = frame.sample(Field::Magnetic, 1 - along, [i, j, cell]);
            if !near_rims.contains(&face) {
                corrections.surfaces.push((
                    face,
                    edge.label,
                    1.0 / frame.width(NORMAL, true, cell),
                ));
            }
        }
        let share =
            carried_width(frame, raster, [i, j], along) / (planes[1] + 1 - planes[0]) as f64;
        for k in planes[0]..=planes[1] {
            let sample = frame.sample(Field::Electric, along, [i, j, k]);
            corrections
                .shunts
                .push((sample, edge.label, share / frame.width(NORMAL, false, k)));
        }
    }
}

/// The width of foil whose current a metal edge carries, as a share of its dual width. The last edge before a
/// rim carries all up to the rim.
fn carried_width(frame: Frame, raster: &Raster, node: [usize; 2], along: usize) -> f64 {
    let across = 1 - along;
    let [from, to] = frame.span(across, false, node[across]);
    let at = frame.position(across, false, node[across]);
    let mut before = node;
    before[across] = before[across].wrapping_sub(1);
    let mut width = 0.0;
    for (corner, half) in [(before, at - from), (node, to - at)] {
        let on_wall = !frame.cells(across).contains(&corner[across]);
        let covered = 0.5
            * [corner, next(corner, along)]
                .map(|end| raster.edge(end, across).covered)
                .iter()
                .sum::<f64>();
        width += if on_wall || covered >= 1.0 {
            half
        } else {
            2.0 * half * covered
        };
    }
    (width / (to - from)).max(0.05)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_integral_over_a_face_has_its_two_limits() {
        // Far from the rim it is ln(4πs/t)/4, and near the corner (3πs/2t)^(1/3)/2.
        assert!((face_integral(1e5, 1.0) - 0.25 * (4e5 * PI).ln()).abs() < 1e-4);
        assert!((face_integral(1e-6, 1.0) / (0.5 * (1.5e-6 * PI).cbrt()) - 1.0).abs() < 1e-4);
    }
}
