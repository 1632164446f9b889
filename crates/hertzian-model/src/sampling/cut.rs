//! The free shares of edges and faces that metal cuts.
//!
//! With the mean field along an edge as its unknown, an edge that is free over a share l acts as one of
//! permittivity ε/l, and a face that is free over a share a as one of permeability μ·a.

use hertzian_mesh::{Axis, Component, Field, Sample};

use super::Conductors;
use super::nearby::SampleMap;

/// The share l or a of each sample for which it may not be 1.
pub(super) type Scales = SampleMap<f64>;

pub(super) fn scales(conductors: &Conductors) -> Scales {
    let mut scales = Scales::default();
    for (&edge, cut) in &conductors.cuts {
        scales.insert(edge, cut.free);
        for (face, ..) in edge.circulation() {
            if is_face(conductors, face) {
                scales
                    .entry(face)
                    .or_insert_with(|| free_area(conductors, face));
            }
        }
    }
    scales
}

/// Whether a face is on the grid.
pub(super) fn is_face(conductors: &Conductors, face: Sample) -> bool {
    let cells = Axis::ALL.map(|axis| conductors.labels[axis.index()].shape()[axis.index()]);
    Axis::ALL
        .iter()
        .all(|&a| face.index[a.index()] < cells[a.index()] + usize::from(a == face.component.axis))
}

/// The share of an edge that takes part in the fields.
pub(super) fn length(conductors: &Conductors, scales: &Scales, edge: Sample) -> f64 {
    if conductors.label(edge) == 0 {
        scales.get(&edge).copied().unwrap_or(1.0)
    } else {
        0.0
    }
}

/// The six faces of a cell, by axis and then by side.
pub(super) fn faces_of(cell: [usize; 3]) -> [Sample; 6] {
    hertzian_mesh::Face::ALL.map(|face| {
        let mut index = cell;
        index[face.axis.index()] += face.side.index();
        Component::new(Field::Magnetic, face.axis).at(index)
    })
}

/// The cells that touch a sample, of a grid with the given number of them.
pub(super) fn cells_at(sample: Sample, cells: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let ranges = Axis::ALL.map(|axis| {
        let index = sample.index[axis.index()];
        index.saturating_sub(usize::from(!sample.component.is_centered(axis)))
            ..(index + 1).min(cells[axis.index()])
    });
    hertzian_mesh::Block::from_ranges(ranges).indices()
}

/// The area of the polygon that joins the free parts of a face's edges.
fn free_area(conductors: &Conductors, face: Sample) -> f64 {
    let [left, right, bottom, top] = face.circulation().map(|(edge, ..)| {
        (conductors.label(edge) == 0).then(|| {
            conductors
                .cuts
                .get(&edge)
                .map_or([0.0, 1.0], |cut| cut.reach)
        })
    });
    let sides = [
        bottom.map(|[a, b]| [[a, 0.0], [b, 0.0]]),
        right.map(|[a, b]| [[1.0, a], [1.0, b]]),
        top.map(|[a, b]| [[b, 1.0], [a, 1.0]]),
        left.map(|[a, b]| [[0.0, b], [0.0, a]]),
    ];
    let corners = || sides.iter().flatten().flatten();
    0.5 * corners()
        .zip(corners().cycle().skip(1))
        .map(|(a, b)| a[0] * b[1] - a[1] * b[0])
        .sum::<f64>()
}
