//! Pictures, with no knowledge of what they show. Places on a picture are in pixels, with y downwards.

mod bitmap;
mod canvas;
mod chart;
mod colors;
mod lattice;
mod map;
mod readout;
mod round;
mod scale;
mod scene;

pub(crate) use canvas::{Align, Pen, Picture};
pub(crate) use chart::{Chart, Curve};
pub(crate) use colors::{Colors, INK, METAL, Palette, Rgb, SOURCE, curve_color};
pub(crate) use lattice::Lattice;
pub(crate) use map::Map;
pub(crate) use round::{Polar, Round, Smith};
pub(crate) use scale::{Scale, extent};
pub(crate) use scene::{Camera, Scene};

/// A place in a plane, on a picture or in the units of its axes.
pub(crate) type Place = [f64; 2];

/// The thin lines of a mesh.
pub(crate) const MESH: Pen = Pen::new([0x55, 0x66, 0x77], 0.5).faint(0.55);

/// The four corners, given two opposite ones.
pub(crate) fn rectangle([low, high]: [Place; 2]) -> [Place; 4] {
    [low, [high[0], low[1]], high, [low[0], high[1]]]
}
