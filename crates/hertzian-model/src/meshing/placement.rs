//! Choosing which marks get a line, and grading the cells between those.

use hertzian_mesh::{Axis, Grading, Lines};

use super::demands::{Cause, Demands, Mark, Rank};
use super::size_field::SizeField;
use super::{NarrowestCell, narrowest};
use crate::{ModelError, PartKind};

/// The least distance between two lines, as a share of the wanted size.
const SPACING: f64 = 0.3;

/// The narrowest cell that a line may leave if the sampler can do without it, as the same share.
const WIDE_SPACING: f64 = 0.7;

/// What the sampler moves to the nearest line keeps its own line from this share of a bulk cell on.
const MOVED_AT_MOST: f64 = 0.05;

/// The lines along an axis with no wanted size below `floor`, and the narrowest cell.
pub(super) fn place(
    demands: &Demands,
    axis: Axis,
    floor: f64,
) -> Result<(Lines, NarrowestCell), ModelError> {
    let mesh = &demands.model.mesh;
    let ratio = mesh.grading.powf(1.0 / mesh.refinement.max(1.0)).max(1.05);
    let field = SizeField::new(&demands.limits[axis.index()], floor, ratio);
    let fixed = fixed_lines(demands, axis, &field, floor);
    let [low, high] = demands.drawing.domain.range(axis);
    let mut grading = Grading::new(low, high, high - low).ratio(ratio).sparing();
    for &(at, _) in &fixed {
        grading = grading.fix(at);
    }
    for (range, size) in field.limits() {
        let [from, to] = range.map(|x| moved(&fixed, x, SPACING * size));
        grading = grading.limit(from, to.max(from), size);
    }
    let lines = grading
        .lines()
        .map_err(|error| PartKind::Mesh.fault(error))?;
    let cell = narrowest(&lines, axis, |cell| explain(demands, cell, &field, &fixed));
    Ok((lines, cell))
}

/// The rising coordinates that get a line, the walls included.
fn fixed_lines(demands: &Demands, axis: Axis, field: &SizeField, floor: f64) -> Vec<(f64, Cause)> {
    let [low, high] = demands.drawing.domain.range(axis);
    let mut marks = demands.marks[axis.index()].clone();
    marks.extend(demands.seats(axis, field));
    marks.retain(|mark| low < mark.at && mark.at < high);
    marks.sort_by(|a, b| a.rank.cmp(&b.rank).then(b.weight.total_cmp(&a.weight)));
    let layers = demands
        .layout
        .layers
        .iter()
        .filter(|layer| layer.normal == axis);
    let tolerance = demands.drawing.tolerance;
    let foils: Vec<[f64; 2]> = layers
        .map(|layer| [layer.range[0] - tolerance, layer.range[1] + tolerance])
        .collect();
    let mut fixed = vec![(low, Cause::WALL), (high, Cause::WALL)];
    for mark in marks {
        let after = fixed.partition_point(|line| line.0 < mark.at);
        let size = field.at(mark.at).size;
        let is_clear = |other: f64| {
            // No cell is spent on the thickness of a foil.
            let in_one_foil = foils
                .iter()
                .any(|foil| foil[0] <= mark.at.min(other) && mark.at.max(other) <= foil[1]);
            let distance = (mark.at - other).abs();
            let is_optional = in_one_foil || mark.rank == Rank::Optional;
            // Between layers a line is worth a halved cell, as the rims' fields vary fastest there.
            if is_optional && !foils.is_empty() {
                return distance >= WIDE_SPACING * size.max(floor);
            }
            if is_optional {
                let cell = distance / (distance / size - 1e-6).ceil().max(1.0);
                return cell >= WIDE_SPACING * size.max(floor);
            }
            distance >= spacing(demands, &mark, size).max(WIDE_SPACING * floor)
        };
        if is_clear(fixed[after - 1].0) && is_clear(fixed[after].0) {
            fixed.insert(after, (mark.at, mark.cause));
        }
    }
    fixed
}

fn spacing(demands: &Demands, mark: &Mark, size: f64) -> f64 {
    match mark.rank {
        Rank::Aperture | Rank::Thin | Rank::Terminal => {
            (SPACING * size).min(MOVED_AT_MOST * demands.sizes.bulk)
        }
        _ => SPACING * size,
    }
}

/// The fixed line within a reach of a coordinate, or else the coordinate. A limit that ended just beyond a line
/// would refine the cell there for nothing.
fn moved(fixed: &[(f64, Cause)], x: f64, reach: f64) -> f64 {
    let after = fixed
        .partition_point(|line| line.0 < x)
        .clamp(1, fixed.len() - 1);
    let [below, above] = [fixed[after - 1].0, fixed[after].0];
    let nearest = if x - below <= above - x { below } else { above };
    if (nearest - x).abs() < 0.1 * reach {
        nearest
    } else {
        x
    }
}

/// What made a cell narrow: the tightest limit, unless two fixed lines leave less room than that asks for.
fn explain(
    demands: &Demands,
    [from, to]: [f64; 2],
    field: &SizeField,
    fixed: &[(f64, Cause)],
) -> String {
    let model = demands.model;
    let wish = field.least([from, to]);
    let after = fixed
        .partition_point(|line| line.0 < to)
        .clamp(1, fixed.len() - 1);
    let [(low, first), (high, second)] = [fixed[after - 1], fixed[after]];
    if high - low >= 0.999 * wish.size {
        return wish.cause.describe(model);
    }
    let is_one = first.kind == second.kind && first.index == second.index;
    match [first, second].map(|cause| cause.part(model)) {
        [first, _] if is_one => format!("the extent of {first}"),
        [first, second] => format!("the space between {first} and {second}"),
    }
}
