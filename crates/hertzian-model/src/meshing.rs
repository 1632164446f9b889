//! Choosing the domain and the mesh lines from the objects and the band.

mod features;
mod merge;

use hertzian_core::constants::C0;
use hertzian_mesh::{Axis, Bounds, Face, Grading, Grid, Lines, Side};

use crate::geometry::solid::Solid;
use crate::{Fault, Model, ModelError, Part, PartKind, Wall};
use features::{Demands, Limit};

/// The narrowest cell along an axis, and what made it so. The three of them set the time step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NarrowestCell {
    /// The axis.
    pub axis: Axis,
    /// The cell's width, m.
    pub width: f64,
    /// The coordinate of its middle, m.
    pub position: f64,
    /// The feature of the model that called for it, in words.
    pub cause: String,
}

/// The grid over the domain, without PML, and its narrowest cells.
pub(crate) fn mesh(
    model: &Model,
    solids: &[Solid],
) -> Result<(Grid, [NarrowestCell; 3]), ModelError> {
    let mesher = Mesher::new(model, solids);
    let domain = mesher.domain()?;
    let [x, y, z] = Axis::ALL.map(|axis| mesher.lines(axis, &domain));
    let (x, y, z) = (x?, y?, z?);
    Ok((
        Grid::new([x.0, y.0, z.0]).map_err(|error| PartKind::Mesh.fault(error))?,
        [x.1, y.1, z.1],
    ))
}

impl Model {
    /// The size of cubic cells that suits the model, for solvers that need them: fine enough for the highest
    /// frequency in every material, and such that faces and ports fall on or near mesh lines.
    ///
    /// # Errors
    /// The model is invalid or names no frequency.
    pub fn cubic_step(&self) -> Result<f64, ModelError> {
        self.validate()?;
        let solids: Vec<Solid> = self.objects.iter().map(Solid::new).collect();
        let mesher = Mesher::new(self, &solids);
        let domain = mesher.domain()?;
        let (mut largest, mut gaps) = (f64::INFINITY, Vec::new());
        for axis in Axis::ALL {
            let demands = mesher.demands(axis, &domain)?;
            let given = self.domain.is_some();
            let lines = merge::lines(&demands, domain.range(axis));
            let lines: Vec<f64> = lines
                .iter()
                .filter(|line| given || line.1.is_some())
                .map(|line| line.0)
                .collect();
            gaps.extend(lines.windows(2).map(|pair| pair[1] - pair[0]));
            largest = largest.min(demands.bulk);
        }
        let least = gaps.iter().copied().fold(largest, f64::min);
        let misfit = |step: f64| {
            gaps.iter()
                .map(|gap| ((gap / step).round() * step / gap - 1.0).abs())
                .fold(0.0, f64::max)
        };
        let steps = || (0..=600).map(|n| least / (1.0 + f64::from(n) / 200.0));
        let exact = steps().find(|&step| step > 0.5 * least && misfit(step) < 1e-6);
        let best = || steps().min_by(|&a, &b| (misfit(a) / a).total_cmp(&(misfit(b) / b)));
        Ok(exact
            .or(steps().find(|&step| misfit(step) < 0.03))
            .or_else(best)
            .unwrap_or(least))
    }
}

struct Mesher<'a> {
    model: &'a Model,
    solids: &'a [Solid],
    /// The box around everything in the model.
    content: Option<Bounds>,
}

impl<'a> Mesher<'a> {
    fn new(model: &'a Model, solids: &'a [Solid]) -> Mesher<'a> {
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

    fn band(&self) -> Result<[f64; 2], ModelError> {
        let fault =
            Fault::Missing("an automatic mesh or domain follows from the frequencies; give some");
        self.model
            .design_band()
            .ok_or_else(|| PartKind::Sweep.fault(fault))
    }

    fn domain(&self) -> Result<Bounds, ModelError> {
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

    fn demands(&self, axis: Axis, domain: &Bounds) -> Result<Demands, ModelError> {
        let content = self
            .content
            .and_then(|content| content.intersection(domain));
        Ok(Demands::new(
            self.model,
            self.solids,
            axis,
            domain,
            content,
            self.band()?[1],
        ))
    }

    fn lines(&self, axis: Axis, domain: &Bounds) -> Result<(Lines, NarrowestCell), ModelError> {
        let fault = |error: hertzian_mesh::MeshError| PartKind::Mesh.fault(error);
        let (mesh, [low, high]) = (&self.model.mesh, domain.range(axis));
        let given = |lines: Lines, cause: &str| {
            let cell = narrowest(&lines, axis, |_| cause.to_owned());
            (lines, cell)
        };
        if let Some(lines) = &mesh.lines[axis.index()] {
            return Ok(given(lines.clone(), "the given lines"));
        }
        if let Some(step) = mesh.step[axis.index()] {
            let cells = ((high - low) / step - 1e-6).ceil().max(1.0) as usize;
            return Ok(given(
                Lines::uniform(low, high, cells).map_err(fault)?,
                "the given step",
            ));
        }
        let demands = self.demands(axis, domain)?;
        let fixed = merge::lines(&demands, [low, high]);
        let grading = Grading::new(low, high, demands.air)
            .ratio(mesh.grading.powf(1.0 / mesh.refinement.max(1.0)).max(1.05));
        let grading = fixed
            .iter()
            .fold(grading, |grading, line| grading.fix(line.0));
        // A limit moves with the line that its end was merged into, or it would make a sliver of its own.
        let moved = |x: f64| {
            let after = fixed.partition_point(|line| line.0 < x);
            let near = fixed[after.saturating_sub(1)..fixed.len().min(after + 1)]
                .iter()
                .map(|line| line.0);
            near.min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs()))
                .filter(|at| (at - x).abs() < demands.merge)
                .unwrap_or(x)
        };
        let grading = demands.limits.iter().fold(grading, |g, limit| {
            g.limit(moved(limit.range[0]), moved(limit.range[1]), limit.size)
        });
        let lines = grading.lines().map_err(fault)?;
        let cell = narrowest(&lines, axis, |cell| explain(cell, &demands.limits, &fixed));
        Ok((lines, cell))
    }
}

fn narrowest(lines: &Lines, axis: Axis, cause: impl FnOnce([f64; 2]) -> String) -> NarrowestCell {
    let width = lines.min_width();
    let cell = lines
        .widths()
        .iter()
        .position(|&w| w <= width * (1.0 + 1e-9))
        .unwrap_or(0);
    NarrowestCell {
        axis,
        width,
        position: lines.centers()[cell],
        cause: cause([lines.nodes()[cell], lines.nodes()[cell + 1]]),
    }
}

/// What made a cell narrow: the two fixed lines around it, or else the tightest limit near it.
fn explain([from, to]: [f64; 2], limits: &[Limit], fixed: &[(f64, Option<Part>)]) -> String {
    let there = |limit: &Limit| {
        limit.size + 0.3 * (limit.range[0] - to).max(from - limit.range[1]).max(0.0)
    };
    let tightest = limits.iter().min_by(|a, b| there(a).total_cmp(&there(b)));
    let after = fixed
        .partition_point(|line| line.0 < to)
        .clamp(1, fixed.len() - 1);
    let [first, second] = [&fixed[after - 1], &fixed[after]];
    let name = |line: &(f64, Option<Part>)| {
        line.1
            .as_ref()
            .map_or("the domain's wall".to_owned(), Part::to_string)
    };
    match tightest {
        Some(limit) if there(limit) <= second.0 - first.0 => {
            format!("{} {}", limit.reason, limit.part)
        }
        _ if second.0 - first.0 > 3.0 * (to - from) => "the wavelength in air".to_owned(),
        _ if first.1 == second.1 => format!("the extent of {}", name(first)),
        _ => format!("the space between {} and {}", name(first), name(second)),
    }
}
