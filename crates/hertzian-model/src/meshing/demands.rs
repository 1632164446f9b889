//! What the parts of a model ask of the mesh.

use hertzian_core::constants::C0;
use hertzian_mesh::{Axis, Bounds, Lines};

use super::domain::Mesher;
use crate::geometry::drawing::Drawing;
use crate::geometry::layout::Layout;
use crate::{Model, ModelError, Object, PartKind};

/// Cells across the whole structure, however small it is beside the wavelength.
const ACROSS_STRUCTURE: f64 = 10.0;

/// A material with a larger refractive index keeps fields out, and is meshed as metal is.
const OPAQUE: f64 = 30.0;

/// The sizes of cells away from all details, m.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sizes {
    /// A wavelength in vacuum over the cells that it should have.
    pub vacuum: f64,
    /// In air.
    pub air: f64,
    /// Within the structure.
    pub structure: f64,
    /// In the densest material of the structure.
    pub bulk: f64,
    /// The highest frequency, Hz.
    pub top: f64,
    pub refinement: f64,
    /// The part of the domain that the structure takes.
    pub content: Option<Bounds>,
}

impl Sizes {
    pub fn new(mesher: &Mesher, domain: &Bounds) -> Result<Sizes, ModelError> {
        let mesh = &mesher.model.mesh;
        let [_, top] = mesher.band()?;
        let vacuum = C0 / (top * mesh.cells_per_wavelength * mesh.refinement);
        let objects = mesher.model.objects.iter().zip(mesher.solids);
        let present = objects.filter(|(_, solid)| solid.bounds.touches(domain));
        let densest = present
            .filter_map(|(object, _)| index(object, top))
            .fold(1.0, f64::max);
        let content = mesher.content(domain);
        let whole = domain.size().max();
        let extent = content
            .map(|content| content.size().max())
            .filter(|&extent| extent > 0.0);
        let structure = extent.unwrap_or(whole) / (ACROSS_STRUCTURE * mesh.refinement);
        Ok(Sizes {
            vacuum,
            air: vacuum.min(whole / (ACROSS_STRUCTURE * mesh.refinement)),
            structure,
            bulk: (vacuum / densest).min(structure),
            top,
            refinement: mesh.refinement,
            content,
        })
    }

    /// The sizes that a mesh has whose lines are all given.
    pub fn of_lines(lines: [&Lines; 3]) -> Sizes {
        let widest = lines.map(Lines::max_width).into_iter().fold(0.0, f64::max);
        Sizes {
            vacuum: widest,
            air: widest,
            structure: widest,
            bulk: widest,
            top: 0.0,
            refinement: 1.0,
            content: None,
        }
    }
}

/// The refractive index of an object that fields enter.
pub(super) fn index(object: &Object, frequency: f64) -> Option<f64> {
    let index = object.material.index(frequency);
    (index < OPAQUE && object.material.metal.is_none()).then_some(index)
}

/// The feature behind a demand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cause {
    /// Reads well before the part's name.
    pub reason: &'static str,
    pub kind: PartKind,
    pub index: usize,
}

impl Cause {
    pub const AIR: Cause = Cause::of_model("the wavelength in air");
    pub const WALL: Cause = Cause::of_model("the domain's wall");

    pub const fn of_model(reason: &'static str) -> Cause {
        Cause {
            reason,
            kind: PartKind::Model,
            index: 0,
        }
    }

    pub fn of_object(reason: &'static str, index: usize) -> Cause {
        Cause {
            reason,
            kind: PartKind::Object,
            index,
        }
    }

    pub fn because(self, reason: &'static str) -> Cause {
        Cause { reason, ..self }
    }

    /// The name of the part, without the reason.
    pub fn part(self, model: &Model) -> String {
        let name = match self.kind {
            PartKind::Object => &model.objects[self.index].name,
            PartKind::Feed => &model.feeds[self.index].name,
            PartKind::Port => &model.ports[self.index].name,
            PartKind::Element => &model.elements[self.index].name,
            PartKind::Current => &model.currents[self.index].name,
            _ => return self.reason.to_owned(),
        };
        self.kind.nth(self.index, name).to_string()
    }

    pub fn describe(self, model: &Model) -> String {
        match self.kind {
            PartKind::Model => self.reason.to_owned(),
            _ => format!("{} {}", self.reason, self.part(model)),
        }
    }
}

/// A wish for small cells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub range: [f64; 2],
    pub size: f64,
    pub cause: Cause,
}

/// What a line would lie on. Of two marks that are too close, the earlier kind gets the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// The wall of a waveguide at its port.
    Aperture,
    /// The plane that a layer of foil is sampled on.
    Seat,
    /// A wire, or a sheet that is in no layer.
    Thin,
    /// The face of a metal body.
    Metal,
    /// The end of a feed, port or element.
    Terminal,
    /// The face of a dielectric, or the side of a port or source.
    Face,
    /// A feature that is sampled well between lines: a straight rim, a face of a foil or film, or a via.
    Optional,
}

/// A wish for a line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub at: f64,
    pub rank: Rank,
    /// Among marks of one rank, the heavier goes first.
    pub weight: f64,
    pub cause: Cause,
}

/// The demands along each axis, and what they are gathered from.
pub(super) struct Demands<'a> {
    pub model: &'a Model,
    pub drawing: &'a Drawing<'a>,
    pub layout: &'a Layout,
    pub sizes: Sizes,
    pub marks: [Vec<Mark>; 3],
    pub limits: [Vec<Limit>; 3],
}

impl<'a> Demands<'a> {
    pub fn new(
        model: &'a Model,
        drawing: &'a Drawing<'a>,
        layout: &'a Layout,
        sizes: Sizes,
    ) -> Demands<'a> {
        let mut demands = Demands {
            model,
            drawing,
            layout,
            sizes,
            marks: Default::default(),
            limits: Default::default(),
        };
        // On given lines only the layers are judged, and nothing is placed.
        demands.add_layers();
        if drawing.given.iter().all(Option::is_some) {
            return demands;
        }
        let air = if sizes.air < sizes.vacuum {
            Cause::of_model("the size of the domain")
        } else {
            Cause::AIR
        };
        for axis in Axis::ALL {
            demands.limit(axis, drawing.domain.range(axis), sizes.air, air);
            if let Some(content) = sizes.content {
                let cause = Cause::of_model("the size of the model");
                demands.limit(axis, content.range(axis), sizes.structure, cause);
            }
        }
        demands.add_bodies();
        demands.add_terminals();
        demands
    }

    /// Keeps the cells over the part of a range that lies in the domain below a size.
    pub fn limit(&mut self, axis: Axis, [from, to]: [f64; 2], size: f64, cause: Cause) {
        let [low, high] = self.drawing.domain.range(axis);
        if from <= high && to >= low && size.is_finite() {
            let range = [from.max(low), to.min(high)];
            self.limits[axis.index()].push(Limit { range, size, cause });
        }
    }

    pub fn mark(
        &mut self,
        axis: Axis,
        places: impl IntoIterator<Item = f64>,
        rank: Rank,
        cause: Cause,
    ) {
        let marks = places.into_iter().map(|at| Mark {
            at,
            rank,
            weight: 0.0,
            cause,
        });
        self.marks[axis.index()].extend(marks);
    }

    /// Whether a coordinate lies between the domain's walls.
    pub fn is_inner(&self, axis: Axis, x: f64) -> bool {
        let [low, high] = self.drawing.domain.range(axis);
        low + self.drawing.tolerance < x && x < high - self.drawing.tolerance
    }
}
