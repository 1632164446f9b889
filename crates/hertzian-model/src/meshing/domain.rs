//! Choosing the domain, and the lines that the model gives.

use hertzian_core::constants::C0;
use hertzian_mesh::{Axis, Bounds, Face, Lines, Side};

use crate::geometry::solid::Solid;
use crate::{Fault, Model, ModelError, PartKind, Wall};

pub(super) struct Mesher<'a> {
    pub model: &'a Model,
    pub solids: &'a [Solid],
    /// The box around everything in the model.
    content: Option<Bounds>,
}

impl<'a> Mesher<'a> {
    pub fn new(model: &'a Model, solids: &'a [Solid]) -> Mesher<'a> {
        let places = (solids.iter().map(|solid| solid.bounds))
            .chain(model.ports.iter().map(|port| port.bounds()))
            .chain(model.feeds.iter().map(|feed| feed.gap.bounds))
            .chain(model.elements.iter().map(|element| element.gap.bounds))
            .chain(model.currents.iter().map(|current| current.density.bounds))
            .chain(
                model
                    .initial_fields
                    .iter()
                    .map(|field| field.distribution.bounds),
            )
            .chain(model.probes.iter().map(|probe| probe.bounds()));
        Mesher {
            model,
            solids,
            content: places.reduce(|a, b| a.union(&b)),
        }
    }

    pub fn band(&self) -> Result<[f64; 2], ModelError> {
        let fault =
            Fault::Missing("an automatic mesh or domain follows from the frequencies; give some");
        self.model
            .design_band()
            .ok_or_else(|| PartKind::Sweep.fault(fault))
    }

    pub fn domain(&self) -> Result<Bounds, ModelError> {
        let mut domain = self.model.domain.unwrap_or(Bounds::point([0.0; 3]));
        for axis in Axis::ALL {
            let range = match (&self.model.mesh.lines[axis.index()], self.model.domain) {
                (Some(lines), Some(given)) => {
                    let (own, [low, high]) = ([lines.min(), lines.max()], given.range(axis));
                    if (own[0] - low).abs().max((own[1] - high).abs()) > 1e-9 * (high - low) {
                        let reason = format!(
                            "its {axis} lines span {own:?} m, but the domain spans {:?} m",
                            [low, high]
                        );
                        return Err(PartKind::Mesh.fault(Fault::Conflict(reason)));
                    }
                    own
                }
                (Some(lines), None) => [lines.min(), lines.max()],
                (None, Some(given)) => given.range(axis),
                (None, None) => self.surround(axis)?,
            };
            domain = domain.with_range(axis, range);
        }
        Ok(domain)
    }

    /// The content with air on each open side, except behind a line or waveguide port.
    fn surround(&self, axis: Axis) -> Result<[f64; 2], ModelError> {
        let missing = |what: &'static str| PartKind::Domain.fault(Fault::Missing(what));
        let content = self
            .content
            .ok_or_else(|| missing("the model is empty, so its domain must be given"))?;
        let [low, high] = self.band()?;
        let size = Some(5.0 * content.size().norm())
            .filter(|&size| size > 0.0)
            .unwrap_or(f64::INFINITY);
        let air = (0.25 * C0 / (0.5 * (low + high))).min(size);
        let guided = |face: Face| {
            self.model
                .ports
                .iter()
                .filter_map(|port| port.section())
                .any(|s| s.behind() == face)
        };
        let step = self.model.mesh.step[axis.index()];
        let mut range = Side::ALL.map(|side| {
            let face = Face::new(axis, side);
            let margin = match self.model.boundary.wall(face) {
                _ if guided(face) => 0.0,
                Wall::Pml => air,
                Wall::Absorbing => 2.0 * air,
                _ => 0.0,
            };
            // Near fields that are asked for must lie in the domain too.
            let asked = self
                .model
                .near_fields
                .iter()
                .map(|region| region.bounds.coordinate(face))
                .filter(|x| x.is_finite());
            let beyond = asked
                .map(|x| (x - content.coordinate(face)) * side.sign())
                .fold(0.0, f64::max);
            let margin = if margin > 0.0 {
                margin.max(beyond)
            } else {
                0.0
            };
            content.coordinate(face)
                + side.sign() * step.map_or(margin, |step| (margin / step).ceil() * step)
        });
        if let Some(step) = step {
            let excess =
                ((range[1] - range[0]) / step - 1e-6).ceil() * step - (range[1] - range[0]);
            if let Some(side) = [Side::Max, Side::Min]
                .into_iter()
                .find(|&s| range[s.index()] != content.range(axis)[s.index()])
            {
                range[side.index()] += side.sign() * excess;
            }
        }
        if range[1] > range[0] {
            Ok(range)
        } else {
            Err(missing(
                "the objects are flat between closed walls, so it must be given",
            ))
        }
    }

    /// The part of the domain that holds objects, sources and probes.
    pub fn content(&self, domain: &Bounds) -> Option<Bounds> {
        self.content?.intersection(domain)
    }

    /// The lines along an axis that the model lists, or that follow from its step.
    pub fn given(&self, axis: Axis, domain: &Bounds) -> Result<Option<Lines>, ModelError> {
        let mesh = &self.model.mesh;
        let [low, high] = domain.range(axis);
        match (&mesh.lines[axis.index()], mesh.step[axis.index()]) {
            (Some(lines), _) => Ok(Some(lines.clone())),
            (None, Some(step)) => {
                let cells = ((high - low) / step - 1e-6).ceil().max(1.0) as usize;
                let lines = Lines::uniform(low, high, cells);
                lines.map(Some).map_err(|error| PartKind::Mesh.fault(error))
            }
            (None, None) => Ok(None),
        }
    }
}
