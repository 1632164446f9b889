//! Point sampling, by the rules with which OpenFDTD reads its files.

use std::collections::BTreeMap;

use hertzian_mesh::{Axis, Bounds, Component, Face, Field};

use super::paint::{Canvas, Cover, Painter};
use super::{Conductors, Label, Media, Palette, RowMap, Sampled, Scene, staircase};
use crate::geometry::solid::Solid;

/// Each sample takes the last solid that holds its own position, surfaces included.
struct Nearest<'a> {
    solids: &'a [Solid],
    slack: f64,
}

impl Painter for Nearest<'_> {
    type Note = ();

    fn flood(&self, cover: Cover) -> Option<u32> {
        cover.partial.is_empty().then_some(cover.base)
    }

    fn sample(&self, _: [usize; 3], view: &Bounds, cover: Cover, _: &mut Vec<()>) -> u32 {
        cover.top(|label| self.solids[label as usize - 1].meets(&view.grown(self.slack)))
    }
}

pub(super) fn sample(scene: &Scene, palette: Palette) -> Sampled {
    let lattice = scene.lattice;
    let snapped = |solid: &Solid| {
        let flat = Axis::ALL.into_iter().filter(|&axis| solid.is_flat(axis));
        flat.fold(solid.clone(), |solid, axis| {
            solid.moved(axis, lattice.snap(axis, solid.bounds.min[axis.index()]))
        })
    };
    let solids: Vec<Solid> = scene.solids.iter().map(snapped).collect();
    let mut labels = Component::ALL.map(|component| {
        let views = Axis::ALL.map(|axis| lattice.views(component, axis, false));
        let canvas = Canvas {
            solids: &solids,
            labels: &scene.bodies(),
            views,
            margin: lattice.slack,
            window: &lattice.window,
        };
        canvas
            .paint(&Nearest {
                solids: &solids,
                slack: lattice.slack,
            })
            .0
    });
    let mut landed = vec![false; solids.len() + 1];
    labels
        .iter()
        .flat_map(RowMap::distinct_rows)
        .flatten()
        .for_each(|&label| landed[label as usize] = true);
    let dispersive = |label: Label| {
        !palette
            .medium(palette.of(label, Field::Electric))
            .poles
            .is_empty()
    };
    spread(scene, &mut labels, dispersive);
    spread(scene, &mut labels, |label| scene.is_metal(label));
    let maps = Component::ALL.map(|c| labels[c.index()].map(|label| palette.of(label, c.field)));
    let metal = Axis::ALL
        .map(|a| labels[a.index()].map(|label| if scene.is_metal(label) { label } else { 0 }));
    let mut conductors = Conductors::new(scene, metal);
    staircase::add_slanted(scene, &solids, &mut conductors, &mut landed);
    Sampled {
        media: Media { maps, palette },
        conductors,
        landed,
        foils: Default::default(),
    }
}

/// An edge off the domain's boundary takes a `catching` material from any of the four faces around it, unless
/// it is metal already.
fn spread(scene: &Scene, labels: &mut [RowMap; 6], catching: impl Fn(Label) -> bool) {
    let lattice = scene.lattice;
    let on_boundary = |edge: hertzian_mesh::Sample| {
        let inner = lattice.inner(edge.component);
        Face::ALL
            .iter()
            .filter(|face| face.axis != edge.component.axis)
            .any(|face| {
                let ends = [inner.start, inner.end.map(|end| end - 1)];
                let outermost =
                    edge.index[face.axis.index()] == ends[face.side.index()][face.axis.index()];
                outermost && lattice.boundary.layers(*face) == 0
            })
    };
    let mut edits: [BTreeMap<[usize; 3], Label>; 3] = Default::default();
    for component in Field::Magnetic.components() {
        for (index, label) in labels[component.index()].find(&catching) {
            for (edge, ..) in component.at(index).circulation() {
                let own = labels[edge.component.index()].get(edge.index);
                if own != label && !scene.is_metal(own) && !catching(own) && !on_boundary(edge) {
                    edits[edge.component.index()].insert(edge.index, label);
                }
            }
        }
    }
    labels
        .iter_mut()
        .zip(&edits)
        .for_each(|(map, edits)| map.apply(edits));
}
