//! Solid metal that the mesh leaves open where it is closed, or closed where it is open.

use std::collections::BTreeMap;

use hertzian_mesh::{Axis, Block, Bounds, Component, Field, Point, Sample, Side};

use super::{Finding, Flaw, Owner};
use crate::geometry::drawing::Drawing;
use crate::geometry::layout::{Layout, Role};
use crate::sampling::{Conductors, Label, Lattice, Metalwork};

/// An object leaks if this many faces reach through it. Fewer occur at the corners of any body.
const LEAKING_FACES: usize = 12;

/// The openings in metal bodies in and around which every edge is metal.
pub(super) fn filled(
    lattice: &Lattice,
    drawing: &Drawing,
    layout: &Layout,
    metal: Metalwork,
) -> Vec<Finding> {
    let is_body = |object: usize| layout.roles[object] == Role::Body && metal.landed[object + 1];
    let mut findings = Vec::new();
    for body in (0..drawing.solids.len()).filter(|&n| drawing.is_metal(n) && is_body(n)) {
        let bounds = drawing.solids[body].bounds;
        for opening in drawing.near(&bounds) {
            let shared = bounds.intersection(&drawing.solids[opening].bounds);
            let Some(shared) = shared.and_then(|part| part.intersection(&lattice.domain)) else {
                continue;
            };
            let is_opening = opening > body && !drawing.is_metal(opening) && is_body(opening);
            let refilled = || drawing.last_at(shared.center(), |_| true) > Some(opening);
            if is_opening
                && drawing.reaches_into(opening, body)
                && is_all_metal(lattice, metal.conductors, &bounds, &shared)
                && !refilled()
            {
                findings.push(Finding {
                    flaw: Flaw::Filled([Owner::Object(opening), Owner::Object(body)]),
                    place: shared.center(),
                });
            }
        }
    }
    findings
}

/// Whether all edges are metal in the cells that a region reaches into, as far as those lie in a body.
fn is_all_metal(
    lattice: &Lattice,
    conductors: &Conductors,
    body: &Bounds,
    region: &Bounds,
) -> bool {
    let nodes = Block::from_ranges(Axis::ALL.map(|axis| {
        let lines = lattice.grid.lines(axis);
        let [first, last] = body.range(axis).map(|x| lines.nearest(x, false));
        let [from, to] = region.range(axis);
        let before = |x: f64| lines.nodes().partition_point(|&node| node < x);
        let start = before(from + lattice.slack).saturating_sub(1);
        start.clamp(first, last)..before(to - lattice.slack).clamp(first, last) + 1
    }));
    let mut edges = Axis::ALL.into_iter().flat_map(|axis| {
        let range = nodes.range(axis);
        let block = nodes.with_range(axis, range.start..range.end.max(range.start + 1) - 1);
        let component = Component::new(Field::Electric, axis);
        block.indices().map(move |index| component.at(index))
    });
    let is_metal = |edge: Sample| conductors.label(edge) != 0;
    edges.next().is_some_and(is_metal) && edges.all(is_metal)
}

/// The objects that pass through many faces and leave a free part on both sides. Such a face has one value of H for
/// both, so the field gets through.
pub(super) fn leaks(lattice: &Lattice, drawing: &Drawing, conductors: &Conductors) -> Vec<Finding> {
    let mut faces: Vec<(Sample, Label)> = Vec::new();
    for (edge, cut) in conductors.cuts.iter().filter(|(_, cut)| cut.free < 1.0) {
        let around = edge.circulation().map(|(face, ..)| (face, cut.label));
        let is_inner = |face: Sample| lattice.inner(face.component).contains(face.index);
        faces.extend(
            around.into_iter().filter(|&(face, _)| {
                is_inner(face) && is_split(lattice, drawing, conductors, face)
            }),
        );
    }
    faces.sort_unstable();
    faces.dedup_by_key(|face| face.0);
    let mut by_object: BTreeMap<Label, Vec<Sample>> = BTreeMap::new();
    for (face, label) in faces {
        by_object.entry(label).or_default().push(face);
    }
    let leaking = by_object
        .into_iter()
        .filter(|(_, faces)| faces.len() >= LEAKING_FACES);
    leaking
        .filter_map(|(label, faces)| {
            Some(Finding {
                flaw: Flaw::Leak(Owner::Object(label as usize - 1)),
                place: lattice.grid.site(faces[faces.len() / 2])?.position,
            })
        })
        .collect()
}

/// Whether a thin band of metal runs across a face, and on through the cells on both sides of it. A body that only
/// grazes the face ends on one side, and widens on the other.
fn is_split(lattice: &Lattice, drawing: &Drawing, conductors: &Conductors, face: Sample) -> bool {
    let [first, second] = metal_stretches(conductors, face)[..] else {
        return false;
    };
    let [from, to] = [first, second].map(|turn| on_perimeter(lattice, face, turn));
    let middle = from + 0.5 * (to - from);
    let is_metal = |point: Point| {
        let holder = drawing.last_at(point, |_| true);
        holder.is_some_and(|object| drawing.is_metal(object))
    };
    let normal = face.component.axis;
    let cell = lattice
        .width(face, normal.next())
        .max(lattice.width(face, normal.previous()));
    let across = normal.unit().cross(&(to - from)).normalize();
    let widens = |side: Side| {
        let beyond = middle + normal.unit() * side.sign() * 2.0 * cell;
        is_metal(beyond)
            && [-1.5, 1.5]
                .into_iter()
                .any(|by| is_metal(beyond + across * by * cell))
    };
    let continues = |side: Side| {
        let mut beside = face;
        let index = &mut beside.index[normal.index()];
        *index = (*index + 2 * side.index()).wrapping_sub(1);
        let has_metal = |(edge, ..): (Sample, Axis, f64)| {
            conductors.label(edge) != 0 || conductors.cuts.contains_key(&edge)
        };
        !lattice.inner(face.component).contains(beside.index)
            || beside.circulation().into_iter().any(has_metal)
    };
    is_metal(middle)
        && Side::ALL
            .into_iter()
            .all(|side| continues(side) && !widens(side))
}

/// The edges of a face in the order of a walk around it, each with whether the walk runs against it.
fn perimeter(face: Sample) -> [(Sample, bool); 4] {
    let [left, right, bottom, top] = face.circulation().map(|(edge, ..)| edge);
    [(bottom, false), (right, false), (top, true), (left, true)]
}

/// The middle of each stretch of a face's perimeter that lies in metal, counted in edges from 0 to 4.
fn metal_stretches(conductors: &Conductors, face: Sample) -> Vec<f64> {
    let mut stretches: Vec<[f64; 2]> = Vec::new();
    for (start, (edge, reversed)) in [0.0, 1.0, 2.0, 3.0].into_iter().zip(perimeter(face)) {
        let mut add = |from: f64, to: f64| match stretches.last_mut() {
            _ if to <= from => {}
            Some(last) if last[1] >= start + from => last[1] = start + to,
            _ => stretches.push([start + from, start + to]),
        };
        if conductors.label(edge) != 0 {
            add(0.0, 1.0);
        } else if let Some(cut) = conductors.cuts.get(&edge) {
            let [from, to] = if reversed {
                [1.0 - cut.reach[1], 1.0 - cut.reach[0]]
            } else {
                cut.reach
            };
            add(0.0, from);
            // The place of metal within an edge is not kept, and is taken as its middle.
            let within = (to - from - cut.free).max(0.0);
            if within > 1e-3 {
                add(0.5 * (from + to - within), 0.5 * (from + to + within));
            }
            add(to, 1.0);
        }
    }
    if let [first, .., last] = &mut stretches[..]
        && first[0] == 0.0
        && last[1] == 4.0
    {
        first[0] = last[0] - 4.0;
        stretches.pop();
    }
    let middle = |[from, to]: [f64; 2]| (0.5 * (from + to)).rem_euclid(4.0);
    stretches.into_iter().map(middle).collect()
}

fn on_perimeter(lattice: &Lattice, face: Sample, turn: f64) -> Point {
    let (edge, reversed) = perimeter(face)[turn as usize % 4];
    let share = if reversed {
        1.0 - turn.fract()
    } else {
        turn.fract()
    };
    let axis = edge.component.axis;
    super::nets::position(lattice, edge.index) + axis.unit() * share * lattice.length(edge)
}
