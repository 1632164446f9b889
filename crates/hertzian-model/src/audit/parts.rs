//! The drawn metal as parts, and the contacts between those.
//!
//! A part is a conducting wall, a connected piece of a layer, a via or a body.

use hertzian_mesh::{Axis, Bounds, Face, Point};

use super::Owner;
use crate::geometry::contact::{Contact, contact_within};
use crate::geometry::drawing::Drawing;
use crate::geometry::layout::{Layout, Role};
use crate::geometry::outline::{around, projected, raised};
use crate::geometry::solid::Solid;
use crate::geometry::tree::{BoxTree, ranges};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Wall(Face),
    /// A piece of the layer with this index.
    Piece(usize),
    Via(usize),
    Body(usize),
}

pub(super) struct Part {
    pub kind: Kind,
    /// It lies within this.
    pub solid: Solid,
    /// It holds this, if that is less than `solid`: the foils of a layer may differ in thickness.
    core: Option<Solid>,
    /// Whether it is sure to be in one piece within the domain.
    pub is_whole: bool,
}

/// Two parts that may touch.
pub(super) struct Touch {
    pub parts: [usize; 2],
    /// A point at which they are sure to.
    pub place: Option<Point>,
}

pub(super) struct Parts<'a> {
    drawing: &'a Drawing<'a>,
    layout: &'a Layout,
    pub all: Vec<Part>,
    /// For each layer, the part of its first piece.
    first_pieces: Vec<usize>,
    /// For each object, its part if it is a via or a metal body.
    of_objects: Vec<Option<usize>>,
}

impl<'a> Parts<'a> {
    pub fn new(drawing: &'a Drawing<'a>, layout: &'a Layout) -> Parts<'a> {
        let mut parts = Parts {
            drawing,
            layout,
            all: Vec::new(),
            first_pieces: Vec::new(),
            of_objects: vec![None; drawing.solids.len()],
        };
        parts.add_walls();
        parts.add_pieces();
        parts.add_objects();
        parts
    }

    fn add_walls(&mut self) {
        let domain = self.drawing.domain;
        for face in Face::ALL {
            if self.drawing.is_grounded(face) {
                let plane = domain.with_range(face.axis, [domain.coordinate(face); 2]);
                self.all.push(Part {
                    kind: Kind::Wall(face),
                    solid: Solid::cuboid(plane),
                    core: None,
                    is_whole: true,
                });
            }
        }
    }

    fn add_pieces(&mut self) {
        let periodic = Axis::ALL
            .into_iter()
            .any(|axis| self.drawing.boundary.is_periodic(axis));
        for (index, layer) in self.layout.layers.iter().enumerate() {
            self.first_pieces.push(self.all.len());
            for piece in &layer.pieces {
                let prism = |range: [f64; 2]| Solid::prism(layer.normal, range, piece.clone());
                let solid = prism(layer.range);
                self.all.push(Part {
                    kind: Kind::Piece(index),
                    is_whole: !periodic || self.lies_in_domain(&solid.bounds),
                    core: (layer.core != layer.range).then(|| prism(layer.core)),
                    solid,
                });
            }
        }
    }

    fn add_objects(&mut self) {
        let drawing = self.drawing;
        for (object, solid) in drawing.solids.iter().enumerate() {
            let kind = match self.layout.roles[object] {
                Role::Via(via) => Kind::Via(via),
                Role::Body if drawing.is_metal(object) && drawing.is_present(object) => {
                    Kind::Body(object)
                }
                _ => continue,
            };
            let convex = solid.is_cuboid() || solid.dimensions() == 1;
            let is_whole = matches!(kind, Kind::Via(_))
                || solid.is_connected()
                    && (convex || self.lies_in_domain(&solid.bounds))
                    && self.later_dielectrics(object, &solid.bounds).count() == 0;
            self.of_objects[object] = Some(self.all.len());
            self.all.push(Part {
                kind,
                solid: solid.clone(),
                core: None,
                is_whole,
            });
        }
    }

    fn lies_in_domain(&self, bounds: &Bounds) -> bool {
        let drawing = self.drawing;
        drawing.domain.grown(drawing.tolerance).encloses(bounds)
    }

    /// The later objects that take metal from a body within a box.
    fn later_dielectrics(&self, object: usize, region: &Bounds) -> impl Iterator<Item = usize> {
        let drawing = self.drawing;
        let region = *region;
        drawing.near(&region).filter(move |&other| {
            other > object
                && !drawing.is_metal(other)
                && drawing.solids[other].meets(&region)
                && (drawing.solids[other].dimensions() == 2 || drawing.reaches_into(other, object))
        })
    }

    pub fn of_piece(&self, layer: usize, piece: usize) -> usize {
        self.first_pieces[layer] + piece
    }

    pub fn of_object(&self, object: usize) -> Option<usize> {
        self.of_objects[object]
    }

    /// What a part was drawn as near a point.
    pub fn owner(&self, part: usize, near: Point) -> Owner {
        match self.all[part].kind {
            Kind::Wall(face) => Owner::Wall(face),
            Kind::Via(via) => Owner::Object(self.layout.vias[via].object),
            Kind::Body(object) => Owner::Object(object),
            Kind::Piece(layer) => {
                let layer = &self.layout.layers[layer];
                Owner::Object(layer.object_near(projected(near, layer.normal), self.drawing.bulk))
            }
        }
    }

    /// All pairs of parts that may touch.
    pub fn touches(&self) -> Vec<Touch> {
        let margin = 2.0 * self.drawing.tolerance;
        let extents = self.all.iter().map(|part| ranges(&part.solid.bounds));
        let tree: BoxTree<usize, 3> = BoxTree::new(extents.zip(0..));
        let mut touches = Vec::new();
        for (first, part) in self.all.iter().enumerate() {
            let near = tree.near(ranges(&part.solid.bounds.grown(margin)));
            let later = near.filter(|&second| second > first);
            touches.extend(later.filter_map(|second| self.touch([first, second])));
        }
        for axis in Axis::ALL {
            if self.drawing.boundary.is_periodic(axis) {
                touches.extend(self.at_seam(axis));
            }
        }
        touches
    }

    fn touch(&self, parts: [usize; 2]) -> Option<Touch> {
        let [a, b] = parts.map(|part| &self.all[part]);
        let drawing = self.drawing;
        match (a.kind, b.kind) {
            (Kind::Piece(first), Kind::Piece(second)) if first == second => return None,
            (Kind::Piece(layer), Kind::Via(via))
                if self.layout.layers[layer].normal == self.layout.vias[via].axis =>
            {
                // The layer holds the via's cross section.
                let (layer, via) = (&self.layout.layers[layer], &self.layout.vias[via]);
                let center = around(via.center, 0.0);
                let spot = crate::geometry::outline::extruded(center, via.axis, layer.range);
                let place = Some(raised(via.center, via.axis, layer.core[0]));
                return a.solid.meets(&spot).then_some(Touch { parts, place });
            }
            _ => {}
        }
        let between = |solids: [&Solid; 2]| {
            contact_within(solids[0], solids[1], &drawing.domain, drawing.tolerance)
        };
        let widest = between([&a.solid, &b.solid]);
        let surest = match widest {
            Contact::Apart => return None,
            Contact::At(_) if a.core.is_some() || b.core.is_some() => {
                between([a, b].map(|part| part.core.as_ref().unwrap_or(&part.solid)))
            }
            other => other,
        };
        let place = match surest {
            Contact::At(point) if self.remains(a, point) && self.remains(b, point) => Some(point),
            _ => None,
        };
        Some(Touch { parts, place })
    }

    /// Whether nothing later takes a part's metal away near a point.
    fn remains(&self, part: &Part, point: Point) -> bool {
        let Kind::Body(object) = part.kind else {
            return true;
        };
        let spot = Bounds::point(point).grown(4.0 * self.drawing.tolerance);
        self.later_dielectrics(object, &spot).next().is_none()
    }

    /// The parts that reach the walls of a periodic axis may all touch each other's images.
    fn at_seam(&self, axis: Axis) -> Vec<Touch> {
        let inner = self.drawing.domain.grown(-self.drawing.tolerance);
        let [low, high] = inner.range(axis);
        let reaches = |&part: &usize| {
            let [from, to] = self.all[part].solid.bounds.range(axis);
            from < low || to > high
        };
        let parts: Vec<usize> = (0..self.all.len()).filter(reaches).collect();
        let pairs = parts.windows(2).map(|pair| Touch {
            parts: [pair[0], pair[1]],
            place: None,
        });
        pairs.collect()
    }
}
