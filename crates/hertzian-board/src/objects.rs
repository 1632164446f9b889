//! A layout as the objects of a model.

use std::collections::HashSet;

use hertzian_model::{Axis, Bounds, FieldRegion, Material, Object, Shape};

use crate::geometry::{Area, Locator, Rect, Xy, clean};
use crate::layout::{Coat, Copper, Layout};
use crate::walls::outward;

/// The dielectrics and then the metal, which overrides them.
pub(crate) fn of(layout: &Layout, metal: &Material) -> Vec<Object> {
    let mut objects = Vec::new();
    for slab in &layout.slabs {
        objects.extend(prisms(&layout.laminate, slab.z, &slab.material, "laminate"));
    }
    for (side, coat) in layout.coats.iter().enumerate() {
        objects.extend(coat.iter().flat_map(|coat| mask(layout, coat, side == 0)));
    }
    for layer in &layout.copper {
        objects.extend(prisms(&layer.area, layer.z, metal, &layer.name));
    }
    for barrel in &layout.barrels {
        let [first, last] = barrel.layers.map(|layer| layout.copper[layer].z);
        let z = [last[0], first[1]];
        match &barrel.section {
            Some(section) => objects.extend(prisms(section, z, metal, "plated slot")),
            None => {
                let center = barrel.hole.center().map(Area::snap);
                let [from, to] = z.map(|z| [center.x, center.y, z]);
                let shape = Shape::cylinder(from, to, barrel.hole.diameter / 2.0);
                objects.push(Object::new(shape, metal.clone()).named("via"));
            }
        }
    }
    objects
}

/// A region of field for each layer that has copper, as thick as that is.
pub(crate) fn copper_regions(layout: &Layout) -> Vec<FieldRegion> {
    let region = |layer: &Copper| {
        let Rect { min, max } = layout.window;
        let bounds = Bounds::new([min.x, min.y, layer.z[0]], [max.x, max.y, layer.z[1]]);
        FieldRegion::new(bounds).named(&layer.name)
    };
    layout
        .copper
        .iter()
        .filter(|layer| !layer.area.is_empty())
        .map(region)
        .collect()
}

/// A film on the laminate, and another around the outer copper.
fn mask(layout: &Layout, coat: &Coat, on_top: bool) -> Vec<Object> {
    let side = usize::from(on_top);
    let (copper, slab) = if on_top {
        (layout.copper.first(), layout.slabs.first())
    } else {
        (layout.copper.last(), layout.slabs.last())
    };
    let Some(copper) = copper else {
        return Vec::new();
    };
    let surface = slab.map_or(copper.z[1 - side], |slab| slab.z[side]);
    let film = |area: &Area, under: f64| {
        let outer = under + outward(side) * coat.thickness;
        let z = [surface.min(outer), surface.max(outer)];
        prisms(area, z, &coat.material, "solder mask")
    };
    // A piece of the first film that lies wholly under copper is left out.
    let locator = Locator::new(&coat.area);
    let bare = clean(coat.area.minus(&copper.area)).area;
    let seen: HashSet<usize> = bare
        .inner_points()
        .filter_map(|point| locator.piece_at(point))
        .collect();
    let mut objects = film(&coat.area.filtered(|piece| seen.contains(&piece)), surface);
    if (copper.z[side] - surface) * outward(side) > 0.0 {
        let coated = clean(copper.area.intersection(&coat.area)).area;
        let around = coated.grown(coat.thickness).intersection(&coat.area);
        objects.extend(film(&around, copper.z[side]));
    }
    objects
}

/// One object for each piece of an area: a box if it is one, or else a polygon with its holes.
fn prisms(area: &Area, z: [f64; 2], material: &Material, name: &str) -> Vec<Object> {
    let corners =
        |contour: &Vec<Xy>| -> Vec<[f64; 2]> { contour.iter().map(|&p| p.into()).collect() };
    let prism = |piece: Vec<Vec<Xy>>| {
        let holes = piece[1..].iter().map(corners).collect();
        let shape = match piece[0][..] {
            [a, b, c, d] if piece.len() == 1 && is_upright([a, b, c, d]) => {
                Shape::cuboid([a.x, a.y, z[0]], [c.x, c.y, z[1]])
            }
            _ => Shape::perforated(Axis::Z, z, corners(&piece[0]), holes),
        };
        Object::new(shape, material.clone()).named(name)
    };
    area.pieces().map(prism).collect()
}

/// Whether each side of a quadrilateral lies along an axis.
fn is_upright(corners: [Xy; 4]) -> bool {
    (0..4).all(|n| (corners[n] - corners[(n + 1) % 4]).amin() == 0.0)
}
