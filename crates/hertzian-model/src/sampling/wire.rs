//! Wires thinner than a cell.
//!
//! A chain of metal edges acts as a wire of radius r₀ = e^(−γ)/4 · √(Δv² + Δw²), which follows from the Green's
//! function of the lattice. Another radius differs from that by a coaxial shell, whose inductance and
//! elastance are put into the faces and edges around the chain.

use std::f64::consts::TAU;

use hertzian_mesh::{Axis, Component, Field, Sample};

use super::cut::{Scales, is_face};
use super::{Conductors, Label, Scene};
use crate::geometry::solid::Solid;
use crate::{Object, Sampling, Shape};

/// r₀ over the diagonal of a cell's cross section.
const NATURAL: f64 = 0.140_365;

/// A cylinder with a radius below this many cells is a wire.
const THICKEST: f64 = 0.55;

/// The axis and radius of an object that is a metal cylinder too thin to cut cells.
pub(super) fn thin(scene: &Scene, label: Label) -> Option<(Solid, f64)> {
    let object = scene
        .object(label)
        .filter(|_| scene.is_metal(label) && scene.mode == Sampling::Conformal)?;
    let Shape::Cylinder { from, to, radius } = object.shape else {
        return None;
    };
    let line = Solid::new(&Object {
        shape: Shape::wire(from, to),
        ..object.clone()
    });
    let along = line.bounds.size().imax();
    let across = Axis::ALL.into_iter().filter(|axis| axis.index() != along);
    let cell = across
        .map(|axis| {
            scene
                .lattice
                .width_at(axis, line.bounds.center()[axis.index()])
        })
        .fold(0.0, f64::max);
    (radius < THICKEST * cell && (to - from).norm() > 2.0 * radius).then_some((line, radius))
}

/// Scales the faces that circle each thin wire, and the edges that leave it.
pub(super) fn add_scales(scene: &Scene, conductors: &Conductors, scales: &mut Scales) {
    let lattice = scene.lattice;
    let radius = |label: Label| conductors.radii[label as usize];
    let covered = Field::Electric
        .components()
        .into_iter()
        .flat_map(|component| {
            let found = conductors.labels[component.index()].find(|label| radius(label).is_some());
            found.map(move |(index, label)| (component.at(index), label))
        });
    let mut shells = Scales::default();
    // For each edge that leaves a wire, the sum of 1/scale over the wire's half edges at its foot.
    let mut spokes = Scales::default();
    for (edge, label) in super::sorted(
        covered.chain(
            conductors
                .opened
                .iter()
                .map(|(&edge, &label)| (edge, label)),
        ),
    ) {
        let Some(radius) = radius(label) else {
            continue;
        };
        let [u, v, w] = edge.component.axis.cyclic();
        let [dv, dw] = [v, w].map(|axis| {
            lattice.width_at(
                axis,
                lattice.grid.lines(axis).nodes()[edge.index[axis.index()]],
            )
        });
        let conductance = 2.0 * (dv / dw + dw / dv);
        let scale = (1.0 + conductance * (NATURAL * dv.hypot(dw) / radius).ln() / TAU).max(0.25);
        for (face, ..) in edge
            .circulation()
            .into_iter()
            .filter(|side| is_face(conductors, side.0))
        {
            shells.insert(face, scale);
            for (spoke, ..) in face
                .circulation()
                .into_iter()
                .filter(|side| side.0.component.axis != u)
            {
                *spokes.entry(spoke).or_default() +=
                    0.5 * lattice.length(edge) / lattice.width(spoke, u) / scale;
            }
        }
        for beyond in [usize::MAX, 1]
            .map(|step| shifted(edge, u, step))
            .into_iter()
            .filter(|&e| lattice.grid.contains(e))
        {
            spokes.entry(beyond).or_insert(tip(scale));
        }
    }
    let free = spokes
        .into_iter()
        .filter(|&(edge, _)| conductors.label(edge) == 0);
    for (sample, scale) in shells
        .into_iter()
        .chain(free.map(|(edge, sum)| (edge, 1.0 / sum)))
    {
        *scales.entry(sample).or_insert(1.0) *= scale;
    }
}

/// The weight of the edge that continues a wire's end or bridges its gap. The charge that gathers at the end of a
/// thin wire is of second order in that along it, and the natural wire needs no change.
fn tip(scale: f64) -> f64 {
    1.0 / (scale * scale.max(1.0))
}

fn shifted(edge: Sample, axis: Axis, step: usize) -> Sample {
    let mut index = edge.index;
    index[axis.index()] = index[axis.index()].wrapping_add(step);
    Component::new(Field::Electric, edge.component.axis).at(index)
}
