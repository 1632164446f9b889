//! The other conductors around each stretch of a layer's rims.

use hertzian_mesh::{Bounds, Face, Side};
use rayon::prelude::*;

use super::drawing::Drawing;
use super::layer::Layer;
use super::layout::{Layout, Role};
use super::outline::{Place, Rectangle, around, extruded, footprint, stepped};
use super::rim::Rim;
use super::solid::Overlap;
use super::tree::touches;

/// Conductors are looked for within this many bulk cells.
const REACH: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Surroundings {
    /// The last object that holds the metal at the rim.
    pub object: usize,
    /// The faces of the metal there.
    pub range: [f64; 2],
    /// Whether other metal touches the stretch, so that it is no edge.
    pub buried: bool,
    /// The next conductors under and over it.
    pub neighbors: [Option<Neighbor>; 2],
    /// The distance to the nearest conductor outside the layer, in any direction.
    pub clearance: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Neighbor {
    /// The coordinate of the face that looks at the layer.
    pub surface: f64,
    /// Whether it is wide enough to be a ground plane to the rim.
    pub is_ground: bool,
}

/// The surroundings of each stretch of each layer.
pub(super) fn survey(drawing: &Drawing, layout: &Layout) -> Vec<Vec<Surroundings>> {
    let of_layer = |(index, layer): (usize, &Layer)| {
        let rims = layer.rims.all.par_iter();
        rims.map(|rim| Surroundings::new(drawing, layout, index, rim))
            .collect()
    };
    layout.layers.iter().enumerate().map(of_layer).collect()
}

impl Surroundings {
    fn new(drawing: &Drawing, layout: &Layout, index: usize, rim: &Rim) -> Surroundings {
        let layer = &layout.layers[index];
        let normal = layer.normal;
        let place = rim.middle();
        let (object, range) = layer.metal_at(stepped(place, rim.normal, -4.0 * drawing.tolerance));
        let mut found = Surroundings {
            object,
            range,
            buried: layout.is_buried(drawing, index, place, range),
            neighbors: [None; 2],
            clearance: f64::INFINITY,
        };
        if found.buried {
            return found;
        }
        for face in Face::ALL
            .into_iter()
            .filter(|&face| drawing.is_grounded(face))
        {
            let at = drawing.domain.coordinate(face);
            if face.axis == normal {
                found.meet(drawing, [at; 2], |_| Some(true));
            } else {
                let across = usize::from(face.axis != normal.next());
                found.approach(drawing, (place[across] - at).abs());
            }
        }
        for other in layout.layers.iter().filter(|other| other.normal == normal) {
            found.meet(drawing, other.range, |apart| {
                other.pieces_in(around(place, apart)).next()?;
                let under = footing(drawing, layer, rim, apart);
                let covers = |piece: usize| other.pieces[piece].overlap(under) == Overlap::Inside;
                Some(other.pieces_in(under).any(covers))
            });
        }
        found.meet_bodies(drawing, layout, layer, rim);
        found
    }

    /// Takes in the boxes and the foils that stand across the layer.
    fn meet_bodies(&mut self, drawing: &Drawing, layout: &Layout, layer: &Layer, rim: &Rim) {
        let place: Place = rim.middle();
        let column = extruded(around(place, 0.0), layer.normal, self.range);
        let own = drawing.solids[self.object].bounds.grown(drawing.tolerance);
        for object in drawing.near(&column.grown(REACH * drawing.bulk)) {
            let solid = &drawing.solids[object];
            let separate = match layout.roles[object] {
                Role::Foil(other) => layout.layers[other].normal != layer.normal,
                role => role == Role::Body && solid.is_cuboid() && solid.dimensions() >= 2,
            };
            if !separate || !drawing.is_metal(object) || solid.bounds.touches(&own) {
                continue;
            }
            self.approach(drawing, separation(&solid.bounds, &column));
            let face = footprint(&solid.bounds, layer.normal);
            self.meet(drawing, solid.bounds.range(layer.normal), |apart| {
                let under = footing(drawing, layer, rim, apart);
                let covers = (0..2).all(|n| face[n][0] <= under[n][0] && under[n][1] <= face[n][1]);
                touches(face, around(place, apart)).then_some(covers)
            });
        }
    }

    /// Takes in a conductor that spans a range of the normal. `is_ground` is asked with its distance, and gives
    /// `None` if the conductor is off to the side.
    fn meet(
        &mut self,
        drawing: &Drawing,
        range: [f64; 2],
        is_ground: impl FnOnce(f64) -> Option<bool>,
    ) {
        let side = if range[0] > self.range[1] {
            Side::Max
        } else {
            Side::Min
        };
        let surface = range[1 - side.index()];
        let distance = |surface: f64| (surface - self.range[side.index()]) * side.sign();
        let apart = distance(surface);
        let nearer =
            self.neighbors[side.index()].is_none_or(|known| apart < distance(known.surface));
        if apart <= drawing.tolerance || apart > REACH * drawing.bulk || !nearer {
            return;
        }
        if let Some(is_ground) = is_ground(apart) {
            self.neighbors[side.index()] = Some(Neighbor { surface, is_ground });
            self.approach(drawing, apart);
        }
    }

    fn approach(&mut self, drawing: &Drawing, distance: f64) {
        if distance > drawing.tolerance {
            self.clearance = self.clearance.min(distance);
        }
    }
}

/// The patch just inside a rim that a conductor at a distance must cover to be its ground plane. Nothing is
/// asked of it beyond the domain.
fn footing(drawing: &Drawing, layer: &Layer, rim: &Rim, distance: f64) -> Rectangle {
    let patch = around(stepped(rim.middle(), rim.normal, -distance), 0.5 * distance);
    let domain = footprint(
        &drawing.domain.grown(-4.0 * drawing.tolerance),
        layer.normal,
    );
    [0, 1].map(|n| patch[n].map(|x| x.max(domain[n][0]).min(domain[n][1])))
}

/// The largest distance along an axis between two boxes. It is not positive if they touch.
pub(crate) fn separation(a: &Bounds, b: &Bounds) -> f64 {
    (a.min - b.max).sup(&(b.min - a.max)).max()
}
