//! Telling which metal objects are foils: thin, flat, and with their faces normal to an axis.

use hertzian_mesh::{Axis, Bounds, Face, Side};

use super::drawing::Drawing;
use super::layout::Role;
use super::outline::{Contour, between, length, outward, raised, sides, stepped};
use crate::{Metal, Shape};

/// A foil is at least this many times as long as it is thick, unless it lies in the plane of another.
const SLENDER: f64 = 5.0;

/// A trace may be this many times as thick as it is wide, and still lies in the plane of its board.
const UPRIGHT: f64 = 3.0;

/// A metal object of one thin cross section.
#[derive(Debug)]
pub(super) struct Foil {
    pub object: usize,
    pub normal: Axis,
    /// Its faces along the normal. A sheet whose material has a thickness has that thickness here.
    pub range: [f64; 2],
    pub contours: Vec<Contour>,
    /// The later objects that cut through it.
    pub cutters: Vec<usize>,
}

/// Metal below this share of a bulk cell is too thin to be sampled well as a body.
const THIN: f64 = 0.2;

/// A thin metal object that is no foil.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spoiled {
    pub object: usize,
    /// The later object that takes away a part of its thickness. Without one, its own cross section varies.
    pub by: Option<usize>,
}

/// The foils among the objects, in their order.
pub(super) fn find(drawing: &Drawing, roles: &[Role]) -> (Vec<Foil>, Vec<Spoiled>) {
    let board = board_normal(drawing);
    let metals =
        || (0..drawing.solids.len()).filter(|&n| drawing.is_metal(n) && drawing.is_present(n));
    let mut foils: Vec<Foil> = metals()
        .filter_map(|n| slender(drawing, n, board))
        .collect();
    let mut planes: Vec<(Axis, [f64; 2])> = Vec::new();
    for foil in &foils {
        let plane = (
            foil.normal,
            drawing.solids[foil.object].bounds.range(foil.normal),
        );
        if !planes.contains(&plane) {
            planes.push(plane);
        }
    }
    let taken: Vec<usize> = foils.iter().map(|foil| foil.object).collect();
    for object in metals().filter(|object| taken.binary_search(object).is_err()) {
        let bounds = drawing.solids[object].bounds;
        let mut shared = planes
            .iter()
            .filter(|(axis, range)| drawing.is_same(bounds.range(*axis), *range));
        foils.extend(shared.find_map(|&(axis, _)| extruded(drawing, object, axis)));
    }
    foils.sort_by_key(|foil| foil.object);
    let is_foil = |object: usize| {
        foils
            .binary_search_by_key(&object, |foil| foil.object)
            .is_ok()
    };
    let mut spoiled: Vec<Spoiled> = metals()
        .filter(|&object| !is_foil(object) && is_uneven_plate(drawing, object))
        .map(|object| Spoiled { object, by: None })
        .collect();
    foils.retain_mut(|foil| match cutters(drawing, roles, foil) {
        Ok(cutters) => {
            foil.cutters = cutters;
            true
        }
        Err(by) => {
            spoiled.push(Spoiled {
                object: foil.object,
                by: Some(by),
            });
            false
        }
    });
    (foils, spoiled)
}

/// Whether an object is as thin and flat as a foil, but has no one cross section.
fn is_uneven_plate(drawing: &Drawing, object: usize) -> bool {
    let solid = &drawing.solids[object];
    let size = solid.bounds.size();
    let normal = Axis::ALL[size.imin()];
    let is_rod = matches!(
        drawing.objects[object].shape,
        Shape::Cylinder { .. } | Shape::EllipticCylinder(..)
    );
    let thin = size.min() <= THIN * drawing.cell(normal, solid.bounds.center()[normal.index()]);
    solid.dimensions() == 3
        && !is_rod
        && thin
        && SLENDER * size.min() <= size.max()
        && drawing.section(object, normal).is_none()
}

/// The axis that most of the area of plates and laminates faces along.
fn board_normal(drawing: &Drawing) -> Axis {
    let mut areas = [0.0; 3];
    for solid in drawing.solids {
        let Some(size) = solid
            .bounds
            .intersection(&drawing.domain)
            .map(|part| part.size())
        else {
            continue;
        };
        let [_, first, second] = Axis::ALL[size.imin()].cyclic();
        areas[size.imin()] += size[first.index()] * size[second.index()];
    }
    for face in Face::ALL
        .into_iter()
        .filter(|&face| drawing.is_grounded(face))
    {
        let [_, first, second] = face.axis.cyclic();
        let size = drawing.domain.size();
        areas[face.axis.index()] += 0.1 * size[first.index()] * size[second.index()];
    }
    Axis::ALL[hertzian_mesh::Vector::from(areas).imax()]
}

/// The foil that an object is by its own proportions.
fn slender(drawing: &Drawing, object: usize, board: Axis) -> Option<Foil> {
    let size = drawing.solids[object].bounds.size();
    let thinnest = Axis::ALL[size.imin()];
    let candidates = [board, thinnest].into_iter().filter(|axis| {
        let thickness = size[axis.index()];
        thickness <= UPRIGHT * size.min() && SLENDER * thickness <= size.max()
    });
    candidates
        .into_iter()
        .find_map(|axis| extruded(drawing, object, axis))
}

/// The foil that an object is along a given normal, if it is thin enough for the mesh.
fn extruded(drawing: &Drawing, object: usize, normal: Axis) -> Option<Foil> {
    let solid = &drawing.solids[object];
    let drawn = solid.bounds.range(normal);
    let limit = drawing.cell(normal, solid.bounds.center()[normal.index()]);
    if solid.dimensions() < 2 || drawn[1] - drawn[0] > limit {
        return None;
    }
    let contours = drawing
        .section(object, normal)
        .filter(|contours| !contours.is_empty())?;
    let range = match drawing.objects[object].material.metal {
        Some(Metal::Lossy {
            thickness: Some(thickness),
            ..
        }) if !solid.is_flat(normal) || thickness > limit => drawn,
        Some(Metal::Lossy {
            thickness: Some(thickness),
            ..
        }) => thickened(drawing, &contours, normal, drawn[0], thickness),
        _ => drawn,
    };
    Some(Foil {
        object,
        normal,
        range,
        contours,
        cutters: Vec::new(),
    })
}

/// The faces of a sheet with a thickness: it lies on the denser of the media beside it, or is centred.
fn thickened(
    drawing: &Drawing,
    contours: &[Contour],
    normal: Axis,
    at: f64,
    thickness: f64,
) -> [f64; 2] {
    let [below, above] = Side::ALL.map(|side| support(drawing, contours, normal, at, side));
    let downwards = if below > above {
        0.0
    } else if above > below {
        1.0
    } else {
        0.5
    };
    [
        at - downwards * thickness,
        at + (1.0 - downwards) * thickness,
    ]
}

/// The permittivity just beyond a face of a foil. It is zero in metal and outside the domain.
pub(super) fn support(
    drawing: &Drawing,
    contours: &[Contour],
    normal: Axis,
    face: f64,
    side: Side,
) -> f64 {
    let step = 10.0 * drawing.tolerance;
    let all = contours.iter().flat_map(|contour| sides(contour));
    let Some(longest) = all.max_by(|a, b| length(*a).total_cmp(&length(*b))) else {
        return 0.0;
    };
    let inside = stepped(between(longest, 0.5), outward(longest), -step);
    let height = face + side.sign() * step;
    let [low, high] = drawing.domain.range(normal);
    if !(low..=high).contains(&height) {
        return 0.0;
    }
    let inner = drawing.domain.grown(-step);
    let point = raised(inside, normal, height)
        .sup(&inner.min)
        .inf(&inner.max);
    match drawing.last_at(point, |_| true) {
        Some(object) if drawing.is_metal(object) => 0.0,
        Some(object) => drawing.objects[object].material.permittivity.relative,
        None => 1.0,
    }
}

/// The later objects that cut through a foil, or else one that reaches into it in some other way.
fn cutters(drawing: &Drawing, roles: &[Role], foil: &Foil) -> Result<Vec<usize>, usize> {
    let tolerance = drawing.tolerance;
    let bounds = drawing.solids[foil.object].bounds;
    let [low, high] = bounds.range(foil.normal);
    let flat = high - low <= tolerance;
    let inner = shrunk(&bounds, 2.0 * tolerance);
    let mut cutters = Vec::new();
    for other in drawing.near(&bounds.grown(tolerance)) {
        let solid = &drawing.solids[other];
        if other < foil.object || drawing.is_metal(other) || roles[other] == Role::Bore {
            continue;
        }
        let [from, to] = solid.bounds.range(foil.normal);
        let (reaches, spans) = if solid.is_flat(foil.normal) {
            (solid.dimensions() == 2, true)
        } else if flat {
            (from < low - tolerance && to > high + tolerance, true)
        } else {
            let spans = from <= low + tolerance && to >= high - tolerance;
            (from < high - tolerance && to > low + tolerance, spans)
        };
        let level = inner.with_range(foil.normal, [low - tolerance, high + tolerance]);
        let slit = solid.dimensions() < 3 && !solid.is_flat(foil.normal);
        if !reaches || slit || !solid.meets(&level) {
            continue;
        }
        if spans && drawing.section(other, foil.normal).is_some() {
            cutters.push(other);
        } else if drawing.reaches_into(other, foil.object) {
            return Err(other);
        }
    }
    cutters.sort_unstable();
    Ok(cutters)
}

/// A box without a margin on every side, as far as it has the room.
fn shrunk(bounds: &Bounds, margin: f64) -> Bounds {
    let middle = bounds.center();
    let inner = bounds.grown(-margin);
    Bounds::new(inner.min.inf(&middle), inner.max.sup(&middle))
}
