//! Finding the edges that metal covers, wholly or in part.

use std::collections::BTreeMap;

use hertzian_mesh::{Axis, Bounds, Component, Field, Point, Sample, Vector};
use rustc_hash::FxHashMap;

use super::nearby::SampleMap;
use super::paint::{Canvas, Cover, Painter};
use super::{Label, Lattice, RowMap, Scene, staircase, wire};
use crate::Sampling;
use crate::geometry::solid::Solid;

/// An edge that is free over less than this share is metal, and one metal over less than this is free.
const SLIVER: f64 = 1e-3;

/// On automatic lines, a face within this share of a cell of a line is moved onto it.
const MOVED: f64 = 0.05;

/// The metal of a sampled model.
#[derive(Debug)]
pub(crate) struct Conductors {
    /// For the edges along each axis, the metal object that covers each, or 0.
    pub labels: [RowMap; 3],
    /// The edges that a surface cuts.
    pub cuts: SampleMap<Cut>,
    /// The edges that the rim of a foil cuts.
    pub rim_cuts: SampleMap<Cut>,
    /// For each edge that stands on a foil with a thickness, the stretch of its axis that is free.
    pub standing: SampleMap<[f64; 2]>,
    /// For each label, the radius if the object is a wire thinner than a cell.
    pub radii: Vec<Option<f64>>,
    /// For each label, the normal if the object became a sheet along the mesh.
    pub normals: Vec<Option<Axis>>,
    /// The edges whose metal a feed or element has replaced, and whose it was.
    pub opened: FxHashMap<Sample, Label>,
}

/// The part of an edge that is outside metal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cut {
    /// Its share of the length.
    pub free: f64,
    /// Where it first starts and last ends, from 0 to 1.
    pub reach: [f64; 2],
    /// The metal.
    pub label: Label,
}

impl Conductors {
    pub(super) fn new(scene: &Scene, labels: [RowMap; 3]) -> Conductors {
        let normal = |solid: &Solid| {
            Axis::ALL
                .into_iter()
                .find(|&axis| solid.is_flat(axis) && solid.dimensions() == 2)
        };
        let normals = [None]
            .into_iter()
            .chain(scene.solids.iter().map(normal))
            .collect();
        let radii = vec![None; scene.solids.len() + 1];
        Conductors {
            labels,
            cuts: SampleMap::default(),
            rim_cuts: SampleMap::default(),
            standing: SampleMap::default(),
            radii,
            normals,
            opened: FxHashMap::default(),
        }
    }

    /// The metal object that covers an edge, or 0. Edges off the grid are not metal.
    pub fn label(&self, edge: Sample) -> Label {
        let map = &self.labels[edge.component.axis.index()];
        if (0..3).all(|a| edge.index[a] < map.shape()[a]) {
            map.get(edge.index)
        } else {
            0
        }
    }

    /// The free part of an edge that a surface or a rim cuts.
    pub fn cut(&self, edge: Sample) -> Option<&Cut> {
        self.cuts.get(&edge).or_else(|| self.rim_cuts.get(&edge))
    }

    /// Whether an edge is metal or lies in a conducting wall.
    pub fn is_metal(&self, lattice: &Lattice, edge: Sample) -> bool {
        self.label(edge) != 0 || lattice.lies_in(edge, crate::Wall::Pec)
    }

    /// Puts labels on edges; 0 frees them.
    pub fn set(&mut self, edits: impl IntoIterator<Item = (Sample, Label)>) {
        let mut sorted: [BTreeMap<[usize; 3], Label>; 3] = Default::default();
        for (edge, label) in edits {
            sorted[edge.component.axis.index()].insert(edge.index, label);
            self.cuts.remove(&edge);
            self.rim_cuts.remove(&edge);
        }
        self.labels
            .iter_mut()
            .zip(&sorted)
            .for_each(|(map, edits)| map.apply(edits));
    }

    /// Takes the metal off some edges.
    pub fn open(&mut self, edges: impl IntoIterator<Item = Sample>) {
        let covered: Vec<(Sample, Label)> = edges
            .into_iter()
            .map(|e| (e, self.label(e)))
            .filter(|e| e.1 != 0)
            .collect();
        self.set(covered.iter().map(|&(edge, _)| (edge, 0)));
        self.opened.extend(covered);
    }
}

/// An object as the metal sampler sees it, moved onto the mesh where it is too thin to be cut.
struct Body {
    solid: Solid,
    /// How far a test point is stretched along each axis: not at all, unless the body is flat along it.
    give: Vector,
    /// Whether its surface passes between mesh lines.
    cuts: bool,
}

impl Body {
    fn new(scene: &Scene, label: Label, mut solid: Solid) -> Body {
        let lattice = scene.lattice;
        let cell =
            |solid: &Solid, axis: Axis| lattice.width_at(axis, solid.bounds.center()[axis.index()]);
        let thinner = |solid: &Solid, axis: Axis, cells: f64| {
            solid.bounds.size()[axis.index()] < cells * cell(solid, axis)
        };
        let mut flat = [false; 3];
        if solid.is_cuboid() {
            let thin = Axis::ALL
                .iter()
                .any(|&a| solid.is_flat(a) || scene.is_metal(label) && thinner(&solid, a, 1.0));
            let mut bounds = solid.bounds;
            for axis in Axis::ALL {
                let automatic = scene.automatic[axis.index()];
                let always = thin
                    || scene.mode != Sampling::Conformal
                    || automatic && !shapes_metal(scene, label);
                let share = if automatic { MOVED } else { SLIVER };
                let near =
                    |x: f64| (lattice.snap(axis, x) - x).abs() < share * lattice.width_at(axis, x);
                let range = bounds.range(axis).map(|x| {
                    if always || near(x) {
                        lattice.snap(axis, x)
                    } else {
                        x
                    }
                });
                flat[axis.index()] =
                    range[0] == range[1] && (scene.is_metal(label) || solid.is_flat(axis));
                bounds = bounds.with_range(axis, range);
            }
            solid = Solid::cuboid(bounds);
        } else {
            for axis in Axis::ALL {
                let foil =
                    scene.is_metal(label) && !solid.is_curved(axis) && thinner(&solid, axis, 0.5);
                if foil || solid.is_flat(axis) {
                    let middle = lattice.snap(axis, solid.bounds.center()[axis.index()]);
                    solid = solid.moved(axis, middle - 0.5 * solid.bounds.size()[axis.index()]);
                    flat[axis.index()] = true;
                }
            }
        }
        let between = |axis: Axis| {
            let off = |&x: &f64| (lattice.snap(axis, x) - x).abs() > lattice.slack;
            solid.is_curved(axis) || solid.planes(axis).iter().any(off)
        };
        let cuts = scene.mode == Sampling::Conformal
            && flat == [false; 3]
            && Axis::ALL.into_iter().any(between);
        Body {
            cuts,
            give: Vector::from(flat.map(f64::from)) * 4.0 * lattice.slack,
            solid,
        }
    }

    fn is_flat(&self) -> bool {
        self.give != Vector::zeros()
    }

    fn holds(&self, point: Point) -> bool {
        !self.solid.is_slanted()
            && self
                .solid
                .meets(&Bounds::new(point - self.give, point + self.give))
    }
}

/// Whether the faces of a box are faces of metal that keep their place between automatic lines.
fn shapes_metal(scene: &Scene, label: Label) -> bool {
    scene.printed.is_some_and(|printed| {
        let inside = scene.solids[label as usize - 1]
            .bounds
            .grown(-scene.lattice.slack);
        let mut earlier = printed
            .drawing
            .near(&inside)
            .map(|object| object as Label + 1)
            .filter(|&other| other < label);
        scene.is_metal(label)
            || earlier.any(|other| scene.is_metal(other) && !scene.is_printed(other))
    })
}

pub(super) fn sample(scene: &Scene, landed: &mut [bool]) -> Conductors {
    let lattice = scene.lattice;
    let empty = Field::Electric
        .components()
        .map(|component| RowMap::uniform(lattice.grid.shape(component), 0));
    let mut conductors = Conductors::new(scene, empty);
    let labels = scene.bodies();
    if !labels.iter().any(|&label| scene.is_metal(label)) {
        return conductors;
    }
    let mut bodies = Vec::new();
    for (label, solid) in (1..).zip(scene.solids) {
        let thin = wire::thin(scene, label).filter(|_| !scene.is_printed(label));
        conductors.radii[label as usize] = thin.as_ref().map(|wire| wire.1);
        let body = Body::new(
            scene,
            label,
            thin.map_or_else(|| solid.clone(), |wire| wire.0),
        );
        let flat: Vec<Axis> = Axis::ALL
            .into_iter()
            .filter(|axis| body.give[axis.index()] > 0.0)
            .collect();
        conductors.normals[label as usize] = flat.first().copied().filter(|_| flat.len() == 1);
        bodies.push(body);
    }
    let solids: Vec<Solid> = bodies.iter().map(|body| body.solid.clone()).collect();
    let whole = labels.iter().any(|&label| bodies[label as usize - 1].cuts);
    for component in Field::Electric.components() {
        let views =
            Axis::ALL.map(|axis| lattice.views(component, axis, whole && axis == component.axis));
        let canvas = Canvas {
            solids: &solids,
            labels: &labels,
            views,
            margin: 7.0 * lattice.slack,
            window: &lattice.window,
        };
        let (labels, notes) = canvas.paint(&Tracer {
            scene,
            bodies: &bodies,
            component,
        });
        labels
            .distinct_rows()
            .flatten()
            .for_each(|&label| landed[label as usize] = true);
        conductors.labels[component.axis.index()] = labels;
        for note in notes {
            match note {
                Note::Cut(edge, cut) => {
                    landed[cut.label as usize] |= cut.free < 1.0;
                    conductors.cuts.insert(edge, cut);
                }
                Note::Slot(label) => landed[label as usize] = true,
            }
        }
    }
    staircase::add_slanted(scene, &solids, &mut conductors, landed);
    conductors
}

enum Note {
    Cut(Sample, Cut),
    /// A sheet that is not metal has cut an opening in one that is.
    Slot(Label),
}

struct Tracer<'a> {
    scene: &'a Scene<'a>,
    bodies: &'a [Body],
    component: Component,
}

impl Painter for Tracer<'_> {
    type Note = Note;

    fn flood(&self, cover: Cover) -> Option<u32> {
        let base = if self.scene.is_metal(cover.base) {
            cover.base
        } else {
            0
        };
        let settled = cover.partial.is_empty()
            || base == 0 && !cover.partial.iter().any(|&l| self.scene.is_metal(l));
        settled.then_some(base)
    }

    fn sample(&self, index: [usize; 3], view: &Bounds, cover: Cover, notes: &mut Vec<Note>) -> u32 {
        let any =
            |test: fn(&Body) -> bool| cover.partial.iter().any(|&label| test(self.body(label)));
        let cut = any(|body| body.cuts);
        if !cut || any(Body::is_flat) {
            let label = self.metal_at(view.center(), cover, Some(notes));
            if !cut || label != 0 && self.body(label).is_flat() {
                return label;
            }
        }
        match self.trace(view, cover) {
            Some(cut) if cut.free < SLIVER => return cut.label,
            Some(cut) => notes.push(Note::Cut(self.component.at(index), cut)),
            None => {}
        }
        0
    }
}

impl Tracer<'_> {
    fn body(&self, label: Label) -> &Body {
        &self.bodies[label as usize - 1]
    }

    /// The metal that touches a point from any side. So a dielectric laid against metal leaves its surface
    /// alone, while a hole flush with that surface opens it. Sheets and wires count only if `notes` is given.
    fn metal_at(&self, point: Point, cover: Cover, mut notes: Option<&mut Vec<Note>>) -> Label {
        let reach = 2.0 * self.scene.lattice.slack;
        if let &[label] = cover.partial
            && !self.body(label).is_flat()
            && !self.body(label).solid.is_slanted()
        {
            let holder = match self
                .body(label)
                .solid
                .overlap(&Bounds::point(point).grown(reach))
            {
                crate::geometry::solid::Overlap::Inside => Some(label),
                crate::geometry::solid::Overlap::Outside => Some(cover.base),
                crate::geometry::solid::Overlap::Partial => None,
            };
            if let Some(holder) = holder {
                return if self.scene.is_metal(holder) {
                    holder
                } else {
                    0
                };
            }
        }
        let mut found = 0;
        for corner in 0..8 {
            let probe =
                point + Vector::from_fn(|a, _| if corner >> a & 1 == 1 { reach } else { -reach });
            let mut slot = None;
            let top = cover.top(|label| {
                let body = self.body(label);
                if !body.is_flat() {
                    return body.holds(probe);
                }
                let holds = notes.is_some() && body.holds(probe);
                match (holds, self.scene.is_metal(label), slot, &mut notes) {
                    (true, true, None, _) => return true,
                    (true, true, Some(slot), Some(notes)) => notes.push(Note::Slot(slot)),
                    (true, false, None, _) => slot = Some(label),
                    _ => {}
                }
                false
            });
            found = found.max(if self.scene.is_metal(top) { top } else { 0 });
        }
        found
    }

    /// The free part of an edge, unless it is clear of metal, ends included.
    fn trace(&self, edge: &Bounds, cover: Cover) -> Option<Cut> {
        let axis = self.component.axis;
        let [from, to] = edge.range(axis);
        let reach = edge.with_range(
            axis,
            [
                from - 0.5 * SLIVER * (to - from),
                to + 0.5 * SLIVER * (to - from),
            ],
        );
        let mut marks = Vec::new();
        for body in cover
            .partial
            .iter()
            .map(|&label| self.body(label))
            .filter(|body| !body.is_flat())
        {
            body.solid.crossings(&reach, axis, &mut marks);
        }
        let mut marks: Vec<f64> = marks
            .into_iter()
            .map(|x| (x - from) / (to - from))
            .collect();
        let at_ends = [0.0, 1.0].map(|end| {
            marks
                .iter()
                .any(|mark| (mark - end).abs() <= SLIVER)
                .then_some(end)
        });
        marks.retain(|&mark| SLIVER < mark && mark < 1.0 - SLIVER);
        marks.extend([0.0, 1.0]);
        marks.sort_by(f64::total_cmp);
        let metal = |at: f64| {
            self.metal_at(
                edge.with_range(axis, [from + at * (to - from); 2]).min,
                cover,
                None,
            )
        };
        let mut cut = Cut {
            free: 0.0,
            reach: [1.0, 0.0],
            label: 0,
        };
        for piece in marks.windows(2) {
            match metal(0.5 * (piece[0] + piece[1])) {
                0 => {
                    (cut.free, cut.reach) = (
                        cut.free + piece[1] - piece[0],
                        [cut.reach[0].min(piece[0]), piece[1]],
                    )
                }
                label => cut.label = label,
            }
        }
        if cut.label == 0 {
            // A surface through a node leaves the edge whole, but may halve the faces beside it.
            cut.free = 1.0;
            cut.label = at_ends
                .into_iter()
                .flatten()
                .map(|end| metal(end + (2.0 * end - 1.0) * SLIVER))
                .max()?;
        }
        (cut.label != 0).then_some(cut)
    }
}
