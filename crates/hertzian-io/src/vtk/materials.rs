//! The model as it was sampled.

use std::f64::consts::TAU;

use hertzian_core::constants::EPS0;
use hertzian_model::discrete::Discretization;
use hertzian_model::{Axis, Field};
use rayon::prelude::*;

use super::indices;
use super::xml::Grid;
use crate::{OutputDir, OutputError};

/// The most cells that are written. A larger domain is cut down to its objects, and then thinned.
const MAX_CELLS: usize = 2_000_000;

/// Writes `materials.vtr`: the domain without its PML, as it was sampled.
///
/// On cells it has the relative `permittivity`, the `conductivity` and the relative `permeability` at the middle
/// of the model's band, each the mean over those of the cell's edges or faces that are not perfect conductors.
/// On points, `metal` is the number of the metal object that has an edge there, counted from 1, or else 0.
///
/// A domain of more than two million cells is cut down to the box around its objects, and if that is still more,
/// only every second, third… line is kept.
///
/// # Errors
/// The file cannot be written.
pub fn write_vtk_materials(
    output: &mut OutputDir,
    discrete: &Discretization,
) -> Result<(), OutputError> {
    let (nodes, model) = (kept_nodes(discrete), discrete.model());
    let lines = Axis::ALL.map(|axis| {
        nodes[axis.index()]
            .iter()
            .map(|&n| discrete.grid().lines(axis).nodes()[n])
            .collect()
    });
    let mut grid = Grid::new(lines).text("title", &model.title);
    let frequency = model.band().map(|[low, high]| 0.5 * (low + high));
    if let Some(frequency) = frequency {
        grid = grid.number("frequency_hz", frequency);
    }
    let places = |less: usize| {
        indices(nodes.each_ref().map(|nodes| nodes.len() - less))
            .map(|at| [0, 1, 2].map(|a| nodes[a][at[a]]))
    };
    grid.on_points(
        "metal",
        1,
        places(0)
            .map(|node| metal(discrete, node))
            .collect::<Vec<f32>>(),
    );
    for (field, names) in [
        (Field::Electric, &["permittivity", "conductivity"][..]),
        (Field::Magnetic, &["permeability"]),
    ] {
        let values = |medium: &hertzian_model::Medium| {
            let at = |f: f64| {
                [
                    medium.at(field, f).re,
                    -medium.at(field, f).im * TAU * f * EPS0,
                ]
            };
            (!medium.is_perfect())
                .then(|| frequency.map_or([medium.relative, medium.conductivity], at))
        };
        let table: Vec<Option<[f64; 2]>> = discrete.media().iter().map(values).collect();
        let means: Vec<[f32; 2]> = places(1)
            .map(|cell| mean(discrete, &table, field, cell))
            .collect();
        names
            .iter()
            .enumerate()
            .for_each(|(n, name)| grid.on_cells(name, means.iter().map(|mean| mean[n])));
    }
    grid.write(output, "materials")
}

/// The indices of the lines that are written.
fn kept_nodes(discrete: &Discretization) -> [Vec<usize>; 3] {
    let mut block = discrete.interior_cells();
    if block.len() > MAX_CELLS
        && let Some(bounds) = discrete
            .model()
            .objects
            .iter()
            .map(|object| object.bounds())
            .reduce(|a, b| a.union(&b))
    {
        for axis in Axis::ALL {
            let [low, high] = bounds
                .range(axis)
                .map(|x| discrete.grid().lines(axis).nearest(x, false));
            let inner = block.range(axis);
            let first = low.saturating_sub(1).clamp(inner.start, inner.end - 1);
            block = block.with_range(axis, first..(high + 1).clamp(first + 1, inner.end));
        }
    }
    let cells = |stride: usize| {
        block
            .shape()
            .map(|cells| cells.div_ceil(stride))
            .iter()
            .product::<usize>()
    };
    let stride = (1..)
        .find(|&stride| cells(stride) <= MAX_CELLS)
        .unwrap_or(1);
    Axis::ALL.map(|axis| {
        block
            .range(axis)
            .step_by(stride)
            .chain([block.range(axis).end])
            .collect()
    })
}

fn metal(discrete: &Discretization, node: [usize; 3]) -> f32 {
    let edges = Field::Electric
        .components()
        .into_iter()
        .flat_map(|component| {
            let mut before = node;
            before[component.axis.index()] = node[component.axis.index()].saturating_sub(1);
            [component.at(node), component.at(before)]
        });
    let objects = edges
        .filter(|&edge| discrete.grid().contains(edge))
        .filter_map(|edge| discrete.conductor(edge));
    objects.max().map_or(0.0, |index| (index + 1) as f32)
}

/// The mean over a cell's twelve edges or six faces. A cell that has only metal counts as vacuum.
fn mean(
    discrete: &Discretization,
    table: &[Option<[f64; 2]>],
    field: Field,
    [i, j, k]: [usize; 3],
) -> [f32; 2] {
    let (mut sums, mut count) = ([0.0; 2], 0.0);
    for component in field.components() {
        let [x, y, z] = Axis::ALL.map(|axis| if component.is_centered(axis) { 1 } else { 2 });
        let rows = (0..x * y).filter_map(|n| discrete.medium_row(component, i + n / y, j + n % y));
        for values in rows
            .flat_map(|row| &row[k..k + z])
            .filter_map(|&index| table[index as usize])
        {
            (sums, count) = ([sums[0] + values[0], sums[1] + values[1]], count + 1.0);
        }
    }
    if count > 0.0 {
        sums.map(|sum| (sum / count) as f32)
    } else {
        [1.0, 0.0]
    }
}
