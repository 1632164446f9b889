//! Sheets and wires that do not lie along the mesh, laid on the nearest edges.

use hertzian_mesh::{Axis, Bounds, Component, Field, Point, Sample};

use super::{Conductors, Label, Lattice, Scene};
use crate::geometry::solid::Solid;

pub(super) fn add_slanted(
    scene: &Scene,
    solids: &[Solid],
    conductors: &mut Conductors,
    landed: &mut [bool],
) {
    let mut edits = Vec::new();
    for (label, solid) in (1..)
        .zip(solids)
        .filter(|&(label, solid)| solid.is_slanted() && scene.is_metal(label))
    {
        let later = (label + 1..).zip(&solids[label as usize..]);
        let covers: Vec<(Label, &Solid)> = later
            .filter(|(_, other)| other.bounds.touches(&solid.bounds))
            .collect();
        let edges = solid.ends().map_or_else(
            || sheet(scene.lattice, solid),
            |ends| path(scene.lattice, ends),
        );
        for edge in edges {
            let Some(site) = scene.lattice.grid.site(edge) else {
                continue;
            };
            let around = Bounds::point(site.position).grown(scene.lattice.slack);
            if !covers
                .iter()
                .any(|(_, other)| other.overlap(&around) == crate::geometry::solid::Overlap::Inside)
            {
                landed[label as usize] = true;
                edits.push((edge, label));
            }
        }
    }
    conductors.set(edits);
}

/// The unbroken chain of edges that keeps nearest to a line.
fn path(lattice: &Lattice, [from, to]: [Point; 2]) -> Vec<Sample> {
    let (grid, span) = (&lattice.grid, to - from);
    // The part of the line that is in the domain, as shares of its length.
    let mut inside: [f64; 2] = [0.0, 1.0];
    for axis in Axis::ALL {
        let [a, b] = lattice
            .domain
            .grown(lattice.slack)
            .range(axis)
            .map(|x| (x - from[axis.index()]) / span[axis.index()]);
        inside = [inside[0].max(a.min(b)), inside[1].min(a.max(b))];
    }
    if inside[0] >= inside[1] {
        return Vec::new();
    }
    let [mut node, last] = inside
        .map(|t| Axis::ALL.map(|a| grid.lines(a).nearest((from + span * t)[a.index()], false)));
    let mut edges = Vec::new();
    // The cell along an axis that comes next, and the share of the line at which its middle is passed.
    let next = |node: [usize; 3], axis: Axis| {
        let a = axis.index();
        let cell = if last[a] > node[a] {
            node[a]
        } else {
            node[a] - 1
        };
        (
            axis,
            cell,
            (grid.lines(axis).centers()[cell] - from[a]) / span[a],
        )
    };
    while let Some((axis, cell, _)) = Axis::ALL
        .into_iter()
        .filter(|a| node[a.index()] != last[a.index()])
        .map(|a| next(node, a))
        .min_by(|a, b| a.2.total_cmp(&b.2))
    {
        let mut index = node;
        index[axis.index()] = cell;
        edges.push(Component::new(Field::Electric, axis).at(index));
        node[axis.index()] = 2 * cell + 1 - node[axis.index()];
    }
    edges
}

/// The rims of the faces that part the cell centres on one side of a sheet from those on the other.
fn sheet(lattice: &Lattice, solid: &Solid) -> Vec<Sample> {
    let mut edges = Vec::new();
    for component in Field::Magnetic.components() {
        let (axis, spans) = (
            component.axis,
            lattice.grid.lines(component.axis).spans(false),
        );
        for face in lattice
            .grid
            .around(component, &solid.bounds)
            .indices()
            .map(|index| component.at(index))
        {
            let Some(site) = lattice.grid.site(face) else {
                continue;
            };
            let segment =
                Bounds::point(site.position).with_range(axis, spans[face.index[axis.index()]]);
            if pierces(solid, &segment.grown(lattice.slack), axis, 10) {
                edges.extend(face.circulation().map(|side| side.0));
            }
        }
    }
    edges
}

fn pierces(solid: &Solid, segment: &Bounds, axis: Axis, depth: usize) -> bool {
    let ([from, to], middle) = (segment.range(axis), segment.center()[axis.index()]);
    let half = |range: [f64; 2]| pierces(solid, &segment.with_range(axis, range), axis, depth - 1);
    solid.meets(segment) && (depth == 0 || half([from, middle]) || half([middle, to]))
}
