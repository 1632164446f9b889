//! What each part of a model asks of the mesh along one axis.

use hertzian_core::constants::C0;
use hertzian_mesh::{Axis, Bounds};

use crate::geometry::solid::Solid;
use crate::{Gap, Model, Object, Part, PartKind, PortKind, Section, Shape};

/// Cells through any dielectric, however thin.
const THROUGH_DIELECTRIC: f64 = 4.0;
/// Cells across a curved object.
const ACROSS_CURVE: f64 = 10.0;
/// Cells across the whole structure, however small it is beside the wavelength.
const ACROSS_STRUCTURE: f64 = 10.0;
/// At a metal edge, cells are this many times finer than the bulk, and than the metal's width.
const AT_EDGE: [f64; 2] = [5.0, 12.0];
/// The same for a sheet whose edges are corrected.
const AT_CORRECTED_EDGE: [f64; 2] = [2.5, 5.0];
/// Lines closer than the finest bulk cell over this are merged.
const MERGE: f64 = 20.0;
/// Cells in the uniform stretch in front of a line or waveguide port.
const BEFORE_PORT: f64 = 8.0;
/// A material with a larger refractive index keeps fields out, and is meshed as metal is.
const OPAQUE: f64 = 30.0;

/// Which of two close lines stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Dielectric,
    Terminal,
    Metal,
}

/// A wish for a line.
pub(super) struct Mark {
    pub at: f64,
    pub rank: Rank,
    pub part: Part,
    /// The part's extent.
    pub bounds: Bounds,
    /// Whether the part is lost if its two faces along this axis become one.
    pub needs_extent: bool,
}

/// A wish for small cells.
pub(super) struct Limit {
    pub range: [f64; 2],
    pub size: f64,
    pub part: Part,
    /// Reads well before the part's name.
    pub reason: &'static str,
}

pub(super) struct Demands {
    pub axis: Axis,
    pub marks: Vec<Mark>,
    pub limits: Vec<Limit>,
    /// The cell size in air.
    pub air: f64,
    /// The cell size in the densest material.
    pub bulk: f64,
    /// Lines closer than this are merged.
    pub merge: f64,
    refinement: f64,
    corrected: bool,
    domain: Bounds,
}

impl Demands {
    pub fn new(
        model: &Model,
        solids: &[Solid],
        axis: Axis,
        domain: &Bounds,
        content: Option<Bounds>,
        top: f64,
    ) -> Demands {
        let refinement = model.mesh.refinement;
        let air = C0 / (top * model.mesh.cells_per_wavelength * refinement);
        let index = |object: &Object| {
            Some(object.material.index(top))
                .filter(|&n| n < OPAQUE && object.material.metal.is_none())
        };
        let present = || {
            model
                .objects
                .iter()
                .zip(solids)
                .enumerate()
                .filter(|(_, (_, solid))| solid.bounds.touches(domain))
        };
        let densest = present()
            .filter_map(|(_, (object, _))| index(object))
            .fold(1.0, f64::max);
        let extent = content
            .map(|content| content.size().max())
            .filter(|&extent| extent > 0.0)
            .unwrap_or(f64::INFINITY);
        let structure = extent.min(domain.size().max()) / (ACROSS_STRUCTURE * refinement);
        let bulk = (air / densest).min(structure);
        let air = air.min(domain.size().max() / (ACROSS_STRUCTURE * refinement));
        let (marks, limits, corrected) = (Vec::new(), Vec::new(), model.mesh.corrects_edges(axis));
        let mut demands = Demands {
            axis,
            marks,
            limits,
            air,
            bulk,
            merge: bulk / MERGE,
            refinement,
            corrected,
            domain: *domain,
        };
        if let Some(content) = content {
            demands.limit(
                content.range(axis),
                structure,
                &PartKind::Model.part(),
                "the size of the",
            );
        }
        for (n, (object, solid)) in present() {
            let part = PartKind::Object.nth(n, &object.name);
            match index(object) {
                Some(index) => demands.dielectric(
                    solid,
                    C0 / (top * index * model.mesh.cells_per_wavelength * refinement),
                    part,
                ),
                None => demands.metal(object, solid, part),
            }
        }
        demands.terminals(model);
        demands
    }

    fn limit(&mut self, range: [f64; 2], size: f64, part: &Part, reason: &'static str) {
        self.limits.push(Limit {
            range,
            size: size.max(self.merge),
            part: part.clone(),
            reason,
        });
    }

    fn mark(
        &mut self,
        places: impl IntoIterator<Item = f64>,
        rank: Rank,
        part: &Part,
        bounds: Bounds,
        needs_extent: bool,
    ) {
        self.marks.extend(places.into_iter().map(|at| Mark {
            at,
            rank,
            part: part.clone(),
            bounds,
            needs_extent,
        }));
    }

    /// Whether a coordinate lies between the domain's walls.
    fn is_inner(&self, axis: Axis, x: f64) -> bool {
        let [low, high] = self.domain.range(axis);
        low + self.merge < x && x < high - self.merge
    }

    fn curve(&mut self, solid: &Solid, part: &Part) {
        if solid.is_curved(self.axis) && solid.dimensions() > 1 {
            let size = solid.bounds.size()[self.axis.index()] / (ACROSS_CURVE * self.refinement);
            self.limit(
                solid.bounds.range(self.axis),
                size,
                part,
                "the curvature of",
            );
        }
    }

    fn dielectric(&mut self, solid: &Solid, size: f64, part: Part) {
        let range = solid.bounds.range(self.axis);
        self.mark(
            solid.planes(self.axis),
            Rank::Dielectric,
            &part,
            solid.bounds,
            false,
        );
        if !solid.is_flat(self.axis) {
            self.limit(range, size, &part, "the wavelength in");
            self.limit(
                range,
                (range[1] - range[0]) / (THROUGH_DIELECTRIC * self.refinement),
                &part,
                "the thickness of",
            );
        }
        self.curve(solid, &part);
    }

    fn metal(&mut self, object: &Object, solid: &Solid, part: Part) {
        if let Shape::Cylinder { from, to, radius } = object.shape
            && radius < 0.25 * self.bulk
            && (to - from).norm() > 4.0 * radius
        {
            let wire = Solid::new(&Object {
                shape: Shape::wire(from, to),
                ..object.clone()
            });
            return self.mark(
                wire.bounds.range(self.axis),
                Rank::Metal,
                &part,
                wire.bounds,
                true,
            );
        }
        let (size, planes) = (solid.bounds.size(), solid.planes(self.axis));
        let thinnest = Axis::ALL[size.imin()];
        self.mark(
            planes.clone(),
            Rank::Metal,
            &part,
            solid.bounds,
            self.axis != thinnest,
        );
        self.curve(solid, &part);
        if solid.dimensions() < 2
            || matches!(object.shape, Shape::Ellipsoid(_)) && solid.dimensions() == 3
        {
            return;
        }
        // Fields are singular where two faces meet inside the domain.
        let ends = |axis: Axis| {
            solid
                .bounds
                .range(axis)
                .iter()
                .any(|&x| self.is_inner(axis, x))
        };
        let rimmed: Vec<Axis> = Axis::ALL.into_iter().filter(|&axis| ends(axis)).collect();
        let widths = rimmed
            .iter()
            .filter(|&&axis| axis != thinnest)
            .map(|axis| size[axis.index()]);
        let straight =
            solid.dimensions() == 2 && !Axis::ALL.iter().any(|&axis| solid.is_curved(axis));
        let [by_bulk, by_width] = if self.corrected && straight {
            AT_CORRECTED_EDGE
        } else {
            AT_EDGE
        };
        let fine = (self.bulk / by_bulk)
            .min(widths.fold(f64::INFINITY, f64::min) / (by_width * self.refinement));
        let sharp = self.axis == thinnest || !solid.is_curved(self.axis) || planes.len() > 2;
        if rimmed.len() > 1 && sharp {
            for at in planes
                .into_iter()
                .filter(|&at| self.is_inner(self.axis, at))
                .collect::<Vec<f64>>()
            {
                self.limit([at; 2], fine, &part, "an edge of");
            }
        }
    }

    fn terminals(&mut self, model: &Model) {
        for (n, feed) in model.feeds.iter().enumerate() {
            self.gap(&feed.gap, PartKind::Feed.nth(n, &feed.name));
        }
        for (n, element) in model.elements.iter().enumerate() {
            self.gap(&element.gap, PartKind::Element.nth(n, &element.name));
        }
        for (n, current) in model.currents.iter().enumerate() {
            let (bounds, part) = (
                current.density.bounds,
                PartKind::Current.nth(n, &current.name),
            );
            self.mark(
                bounds.range(self.axis),
                Rank::Dielectric,
                &part,
                bounds,
                false,
            );
        }
        let ports = || {
            model
                .ports
                .iter()
                .enumerate()
                .map(|(n, port)| (port, PartKind::Port.nth(n, &port.name)))
        };
        for (port, part) in ports() {
            match &port.kind {
                PortKind::Lumped(gap) => self.gap(gap, part),
                PortKind::Waveguide(section) => self.mark(
                    section.bounds.range(self.axis),
                    Rank::Terminal,
                    &part,
                    section.bounds,
                    true,
                ),
                PortKind::Line { section, .. } if section.axis == self.axis => {
                    self.mark(
                        section.bounds.range(self.axis),
                        Rank::Terminal,
                        &part,
                        section.bounds,
                        false,
                    );
                }
                PortKind::Line { .. } => {}
            }
        }
        for (port, part) in ports() {
            if let Some(section) = port.section().filter(|section| section.axis == self.axis) {
                self.lead(section, &part);
            }
        }
    }

    fn gap(&mut self, gap: &Gap, part: Part) {
        let [from, to] = gap.bounds.range(self.axis);
        if gap.axis != self.axis || from < to {
            return self.mark(
                [from, to],
                Rank::Terminal,
                &part,
                gap.bounds,
                gap.axis == self.axis,
            );
        }
        // One edge is wanted, centred on the point, unless the lines already there are close.
        let half = 0.25 * self.bulk;
        if self.is_inner(self.axis, from)
            && !self
                .marks
                .iter()
                .any(|mark| (mark.at - from).abs() < 2.0 * half)
        {
            self.mark(
                [from - half, to + half],
                Rank::Terminal,
                &part,
                gap.bounds,
                true,
            );
        }
    }

    /// Enough cells between a port and the first thing in front of it.
    fn lead(&mut self, section: &Section, part: &Part) {
        let (at, sign) = (
            section.bounds.min[self.axis.index()],
            -section.behind().side.sign(),
        );
        let ahead = self
            .marks
            .iter()
            .map(|mark| mark.at)
            .chain(self.domain.range(self.axis))
            .map(|x| (x - at) * sign);
        let room = ahead
            .filter(|&distance| distance > self.merge)
            .fold(f64::INFINITY, f64::min);
        if room.is_finite() {
            self.limit(
                [at.min(at + sign * room), at.max(at + sign * room)],
                room / BEFORE_PORT,
                part,
                "the lead of",
            );
        }
    }
}
