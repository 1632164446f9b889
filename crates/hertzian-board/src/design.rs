//! What a board's files hold, whatever their format.

use std::ops::RangeInclusive;

use crate::BoardError;
use crate::geometry::{Area, Drawing, Rect, SLIT, Xy};

/// The layer numbers of a hole through the whole board.
pub(crate) const THROUGH: RangeInclusive<usize> = 1..=usize::MAX;

/// The artwork of a layer of copper, or of the openings in a solder mask.
#[derive(Clone, Debug, Default)]
pub(crate) struct Artwork {
    pub name: String,
    /// The number of a layer of copper on the whole board, from 1 at the top.
    pub number: usize,
    pub drawing: Drawing,
    /// Whether the drawing shows where copper is absent.
    pub negative: bool,
    /// Lands that exist only if other copper reaches their hole.
    pub optional_lands: Vec<(Hole, Area)>,
    pub omissions: Vec<Omission>,
}

/// Something on a layer that could not be drawn. It matters only if that part of the layer is used.
#[derive(Clone, Debug)]
pub(crate) struct Omission {
    /// Where it is, if that is known.
    pub bounds: Option<Rect>,
    /// Whether it is an error, and not a warning.
    pub fatal: bool,
    pub reason: BoardError,
}

/// A drilled hole or a milled slot.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Hole {
    /// The path of the tool's centre: one point for a round hole.
    pub path: Vec<Xy>,
    pub diameter: f64,
    /// Whether it is plated, if its file says.
    pub plated: Option<bool>,
    /// The numbers of the layers of copper that it passes.
    pub layers: RangeInclusive<usize>,
}

impl Hole {
    pub fn center(&self) -> Xy {
        (self.path[0] + self.path[self.path.len() - 1]) / 2.0
    }

    pub fn area(&self) -> Area {
        Area::stroke(&self.path, self.diameter)
    }

    pub fn bounds(&self) -> Rect {
        let start = Rect::spanning(self.path[0], self.path[0]);
        let path = Rect::around(self.path.iter().copied()).unwrap_or(start);
        path.grown(self.diameter / 2.0)
    }

    /// Points on the axis and just outside the wall, at which to look for copper that the hole meets.
    pub fn probes(&self) -> impl Iterator<Item = Xy> {
        let wall = (0..8).map(|n| {
            let angle = f64::from(n) * std::f64::consts::FRAC_PI_4;
            crate::geometry::polar(0.5 * self.diameter + SLIT, angle)
        });
        let around = [Xy::zeros()].into_iter().chain(wall);
        around.flat_map(|offset| self.path.iter().map(move |point| point + offset))
    }
}

/// A pad of a part.
#[derive(Clone, Debug)]
pub(crate) struct Pad {
    /// The part's reference, such as "J1".
    pub part: String,
    pub number: String,
    pub net: String,
    /// A point on its copper: the middle, unless its shape is a custom one.
    pub center: Xy,
    /// Its copper on the first of its layers, merged.
    pub shape: Area,
    /// The numbers of its layers of copper, from the side of its part.
    pub layers: Vec<usize>,
}

impl Pad {
    pub fn name(&self) -> String {
        format!("{}.{}", self.part, self.number)
    }
}

/// A part that is placed on the board.
#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    pub reference: String,
    pub value: String,
    pub footprint: String,
    pub do_not_populate: bool,
}
