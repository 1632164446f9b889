//! The straight edges of metal sheets.
//!
//! Beside such an edge the field goes as r^(−1/2), and Yee's scheme, which takes it to be even across each cell,
//! sees the sheet a third of a cell too wide. So the links that leave the edge get the ratio of flux to voltage
//! that the singular field has, in ε for its charge and in μ for its current. That leaves an error of under 0.02
//! cells for cells up to twice as high as wide or four times as wide as high. A substrate under the sheet does not
//! change the singularity.

use hertzian_mesh::{Axis, Field, Sample, Side};
use num_complex::Complex64;

use super::cut::{Scales, is_face};
use super::{Conductors, Label, Scene};

pub(super) fn add_scales(scene: &Scene, conductors: &Conductors, scales: &mut Scales) {
    if scene.rims == [false; 3] {
        return;
    }
    let lattice = scene.lattice;
    let planes: Vec<[Vec<f64>; 3]> = scene
        .solids
        .iter()
        .map(|solid| Axis::ALL.map(|axis| solid.planes(axis)))
        .collect();
    for component in Field::Electric.components() {
        let in_sheet = |label: Label| {
            !scene.is_printed(label)
                && conductors.normals[label as usize].is_some_and(|normal| normal != component.axis)
        };
        for (index, label) in
            conductors.labels[component.index()].find(|label| label != 0 && in_sheet(label))
        {
            let edge = component.at(index);
            for (face, factor) in factors(scene, conductors, edge, &planes[label as usize - 1])
                .into_iter()
                .flatten()
            {
                *scales.entry(face).or_insert(1.0) /= factor;
                let spokes = face.circulation().into_iter().map(|side| side.0);
                for spoke in spokes
                    .filter(|spoke| spoke.component != component && conductors.label(*spoke) == 0)
                {
                    let share = 0.5 * lattice.length(edge) / lattice.width(spoke, component.axis);
                    // The twin beyond a periodic wall has the other half.
                    lattice
                        .twins(spoke)
                        .for_each(|twin| *scales.entry(twin).or_insert(1.0) /= factor.powf(share));
                }
            }
        }
    }
}

/// If an edge of a sheet lies on a straight part of its rim, the three open faces around it, each with the factor
/// on the conductance of the link across it.
fn factors(
    scene: &Scene,
    conductors: &Conductors,
    edge: Sample,
    planes: &[Vec<f64>; 3],
) -> Option<[(Sample, f64); 3]> {
    let (lattice, normal) = (
        scene.lattice,
        conductors.normals[conductors.label(edge) as usize]?,
    );
    let across = Axis::ALL
        .into_iter()
        .find(|&axis| axis != normal && axis != edge.component.axis)?;
    let faces = |axis: Axis| {
        let mut both = edge
            .circulation()
            .into_iter()
            .filter(|side| side.1 == axis)
            .map(|side| side.0);
        Side::ALL.map(|_| both.next().filter(|&face| is_face(conductors, face)))
    };
    let ([Some(first), Some(second)], [Some(below), Some(above)]) = (faces(across), faces(normal))
    else {
        return None;
    };
    let closed = |face: Sample| {
        face.circulation()
            .iter()
            .all(|side| conductors.label(side.0) != 0)
    };
    let (inner, outer) = if closed(first) {
        (first, second)
    } else {
        (second, first)
    };
    let at = lattice.grid.lines(across).nodes()[edge.index[across.index()]];
    let straight = planes[across.index()]
        .iter()
        .any(|&plane| lattice.snap(across, plane) == at);
    if !(scene.rims[across.index()] && straight && closed(inner))
        || [outer, below, above].into_iter().any(closed)
    {
        return None;
    }
    // The potential is Re √(x + jz), with the metal along x < 0. Its imaginary part counts the flux.
    let [behind, ahead] = [inner, outer].map(|face| lattice.width(face, across));
    let flux = |x: f64, height: f64| Complex64::new(0.5 * x, 0.5 * height).sqrt().im;
    let heights = [below, above].map(|face| lattice.width(face, normal));
    let outward = (flux(ahead, heights[0]) + flux(ahead, heights[1])) * ahead.sqrt()
        / (0.5 * (heights[0] + heights[1]));
    let [down, up] = heights.map(|height| {
        (flux(-behind, height) - flux(ahead, height)) * (2.0 * height).sqrt()
            / (0.5 * (behind + ahead))
    });
    Some([(outer, outward), (below, down), (above, up)])
}
