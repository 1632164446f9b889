//! The first version of the meshing rules, `[mesh] rules = 1`.
//!
//! A checkpoint of format 1 holds only a fingerprint of its mesh, so these rules must go on making the same lines
//! to the last bit. They also choose the size of cubic cells. Nothing here may change.

mod features;
mod merge;

use hertzian_mesh::{Axis, Bounds, Grading, Lines};

use super::domain::Mesher;
use super::{NarrowestCell, narrowest};
use crate::geometry::solid::Solid;
use crate::{Model, ModelError, Part, PartKind};
use features::{Demands, Limit};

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
            let demands = demands(&mesher, axis, &domain)?;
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

fn demands(mesher: &Mesher, axis: Axis, domain: &Bounds) -> Result<Demands, ModelError> {
    let content = mesher.content(domain);
    let [_, top] = mesher.band()?;
    Ok(Demands::new(
        mesher.model,
        mesher.solids,
        axis,
        domain,
        content,
        top,
    ))
}

/// The automatic lines along an axis.
pub(super) fn lines(
    mesher: &Mesher,
    axis: Axis,
    domain: &Bounds,
) -> Result<(Lines, NarrowestCell), ModelError> {
    let fault = |error: hertzian_mesh::MeshError| PartKind::Mesh.fault(error);
    let mesh = &mesher.model.mesh;
    let [low, high] = domain.range(axis);
    let demands = demands(mesher, axis, domain)?;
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
