//! The automatic lines of all three axes, within a bound on the number of cells.

use hertzian_core::Si;
use hertzian_mesh::{Axis, Lines};

use super::demands::{Demands, Limit, Sizes};
use super::placement::place;
use super::{NarrowestCell, as_given};
use crate::geometry::drawing::Drawing;
use crate::geometry::layout::Layout;
use crate::{Model, ModelError};

/// Details may take the domain to this many cells, before refinement.
const BUDGET: f64 = 8e6;

/// They may always multiply the cells that the wavelength needs by this.
const LEAST_GROWTH: f64 = 4.0;

/// No cell is wanted below this share of a bulk cell.
const FINEST: f64 = 5e-4;

/// Cells that are this many times as large as a feature needs draw a warning.
const TOO_COARSE: f64 = 1.6;

/// The same on given lines, whose author has weighed cost against accuracy.
const FAR_TOO_COARSE: f64 = 3.0;

type Axes = [(Lines, NarrowestCell); 3];

pub(super) fn lines(
    model: &Model,
    drawing: &Drawing,
    layout: &Layout,
    sizes: Sizes,
    warnings: &mut Vec<String>,
) -> Result<Axes, ModelError> {
    let demands = Demands::new(model, drawing, layout, sizes);
    let finest = FINEST * sizes.bulk;
    let mut axes = place_all(&demands, finest)?;
    let mut budget = BUDGET * sizes.refinement.max(1.0).powi(3);
    if count(&axes) > budget {
        budget = budget.max(LEAST_GROWTH * count(&place_all(&demands, sizes.bulk)?));
    }
    let bounded = count(&axes) > budget;
    if bounded {
        axes = within_budget(&demands, [finest, sizes.bulk], budget)?;
    }
    warnings.extend(unmet(&demands, &axes, bounded));
    Ok(axes)
}

fn place_all(demands: &Demands, floor: f64) -> Result<Axes, ModelError> {
    let [x, y, z] = Axis::ALL.map(|axis| match &demands.drawing.given[axis.index()] {
        Some(lines) => Ok(as_given(demands.model, axis, lines)),
        None => place(demands, axis, floor),
    });
    Ok([x?, y?, z?])
}

fn count(axes: &Axes) -> f64 {
    axes.iter().map(|(lines, _)| lines.cells() as f64).product()
}

/// The mesh with the lowest floor that keeps to a number of cells, by bisection between two floors.
fn within_budget(
    demands: &Demands,
    [mut low, mut high]: [f64; 2],
    budget: f64,
) -> Result<Axes, ModelError> {
    while high > 1.05 * low {
        let middle = (low * high).sqrt();
        if count(&place_all(demands, middle)?) > budget {
            low = middle;
        } else {
            high = middle;
        }
    }
    place_all(demands, high)
}

/// The warning for the feature whose cells are furthest above what it needs, if they are too far.
fn unmet(demands: &Demands, axes: &Axes, bounded: bool) -> Option<String> {
    let mut worst: Option<(f64, Axis, &Limit, f64)> = None;
    for axis in Axis::ALL {
        let lines = &axes[axis.index()].0;
        let automatic = demands.model.mesh.is_automatic(axis);
        let allowed = if automatic {
            TOO_COARSE
        } else {
            FAR_TOO_COARSE
        };
        for limit in &demands.limits[axis.index()] {
            let cell = narrowest_at(lines, 0.5 * (limit.range[0] + limit.range[1]));
            // Refinement asks for more than accuracy by default needs.
            let excess = cell / (limit.size * demands.sizes.refinement.max(1.0) * allowed);
            if excess > worst.map_or(1.0, |worst| worst.0) && lines.cells() > 1 {
                worst = Some((excess, axis, limit, cell));
            }
        }
    }
    let (_, axis, limit, cell) = worst?;
    let advice = match (demands.model.mesh.is_automatic(axis), bounded) {
        (false, _) => "give finer lines there, or leave this axis to the mesher",
        (true, true) => {
            "the number of cells is bounded, so simplify the model or raise `refinement`"
        }
        (true, false) => "it is too fine beside the whole model, so give lines for it",
    };
    Some(format!(
        "{} needs cells of {} near {axis} = {} and gets {}, so results are less accurate; {advice}",
        limit.cause.describe(demands.model),
        Si(limit.size, "m"),
        Si(limit.range[0], "m"),
        Si(cell, "m"),
    ))
}

/// The narrower of the two cells that meet at the line nearest to a coordinate.
fn narrowest_at(lines: &Lines, x: f64) -> f64 {
    let node = lines.nearest(x, false);
    let widths = lines.widths();
    widths[node.saturating_sub(1)].min(widths[node.min(widths.len() - 1)])
}
