//! The part of a foil's thickness that lies beyond its mesh planes.
//!
//! An edge that stands on the foil and is free over a share l acts as one of permittivity ε/l, and such a face as
//! one of permeability μ·l. If a plane lies outside the foil, l is above 1.

use hertzian_mesh::{Field, Sample, Side};

use super::Foils;
use super::frame::{Frame, NORMAL};
use super::raster::Raster;
use crate::sampling::cut::Scales;
use crate::sampling::nearby::SampleMap;
use crate::sampling::{Conductors, Label, Lattice};

/// The least share of a cell that two foils leave between them.
const LEAST: f64 = 1e-3;

/// The cell that a face of a foil reaches into, and the share of it that the foil takes.
fn overhang(frame: Frame, range: [f64; 2], side: Side, tolerance: f64) -> Option<(usize, f64)> {
    let planes = frame.planes(range);
    let cell = frame.beside(planes, side)?;
    let beyond =
        (range[side.index()] - frame.position(NORMAL, false, planes[side.index()])) * side.sign();
    (beyond.abs() > tolerance).then(|| (cell, beyond / frame.width(NORMAL, true, cell)))
}

/// Notes the free stretch of each edge that stands on a layer. An edge is metal if a body fills that stretch.
pub(super) fn shorten(
    lattice: &Lattice,
    raster: &Raster,
    conductors: &Conductors,
    free: &mut SampleMap<[f64; 2]>,
    metal: &mut Vec<(Sample, Label)>,
) {
    let frame = Frame::new(lattice, raster.normal);
    for [i, j] in raster.nodes() {
        let Some((label, range)) = raster.metal([i, j]) else {
            continue;
        };
        for side in Side::ALL {
            let Some((cell, share)) = overhang(frame, range, side, raster.tolerance) else {
                continue;
            };
            let edge = frame.sample(Field::Electric, NORMAL, [i, j, cell]);
            match conductors.cuts.get(&edge).filter(|cut| cut.free < 1.0) {
                Some(cut) if cut.free <= share + LEAST => metal.push((edge, label)),
                Some(_) => {}
                None => {
                    let stretch = free.entry(edge).or_insert(frame.span(NORMAL, true, cell));
                    stretch[1 - side.index()] = range[side.index()];
                }
            }
        }
    }
    free.retain(|_, stretch| stretch[1] > stretch[0]);
}

pub(super) fn add_scales(lattice: &Lattice, foils: &Foils, scales: &mut Scales) {
    for (&edge, [from, to]) in &foils.free {
        scales.insert(edge, ((to - from) / lattice.length(edge)).max(LEAST));
    }
    for raster in &foils.rasters {
        let frame = Frame::new(lattice, raster.normal);
        for ([i, j], along, edge) in raster.covered_edges() {
            for side in Side::ALL {
                if let Some((cell, share)) = overhang(frame, edge.range, side, raster.tolerance) {
                    let face = frame.sample(Field::Magnetic, 1 - along, [i, j, cell]);
                    let scale = scales.entry(face).or_insert(1.0);
                    *scale = (*scale - share * edge.covered).max(LEAST);
                }
            }
        }
    }
}
