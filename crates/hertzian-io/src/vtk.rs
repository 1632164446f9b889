//! Fields and sampled materials as VTK rectilinear grids, for ParaView. Lengths are in metres.

mod materials;
mod xml;

use hertzian_cavity::{Cavity, CavitySolution, FieldMap};
use hertzian_core::{ComplexVector, PhasorField, Snapshots, Solution};
use hertzian_model::{Axis, Field, Model, Point};
use hertzian_post::{Near, amplitude};
use rayon::prelude::*;

use crate::results::file_stem;
use crate::{OutputDir, OutputError};
pub use materials::write_vtk_materials;
use xml::{Grid, series};

/// Writes each near field as `near_field_N.vtr`, and each series of snapshots as `snapshot_N.pvd` with a `.vtr`
/// file for each frame. A near field at several frequencies is a series too, with the frequency for its time.
///
/// # Errors
/// A file cannot be written.
pub fn write_vtk(
    output: &mut OutputDir,
    model: &Model,
    solution: &Solution,
) -> Result<(), OutputError> {
    for (n, response) in solution.responses.iter().enumerate() {
        for (index, recorded) in response.near_fields.iter().enumerate() {
            let Ok(near) = Near::of(response, index) else {
                continue;
            };
            let scattered = model
                .near_fields
                .get(index)
                .is_some_and(|asked| asked.scattered);
            let near = if scattered { near.scattered() } else { near };
            let has = |given: fn(&hertzian_core::ComponentSamples) -> bool| {
                recorded.field.components.iter().any(given)
            };
            let matter = [
                has(|part| !part.conductivity.is_empty()),
                has(|part| !part.density.is_empty()),
            ];
            let grid = |f: usize| {
                let grid = near_field(&near, solution.field_frequencies[f], matter);
                grid.text("title", &model.title)
                    .text("name", &recorded.name)
            };
            let stem = file_stem(&format!("near_field_{}", index + 1), solution, n);
            match solution.field_frequencies[..] {
                [_] => grid(0).write(output, &stem)?,
                _ => series(output, &stem, &solution.field_frequencies, grid)?,
            }
        }
        for (index, snapshots) in (1..).zip(&response.snapshots) {
            let grid = |frame: usize| snapshot(snapshots, frame).text("title", &model.title);
            series(
                output,
                &file_stem(&format!("snapshot_{index}"), solution, n),
                &snapshots.times,
                grid,
            )?;
        }
    }
    Ok(())
}

/// The indices of each point or cell, running fastest along x as VTK has them.
fn indices([nx, ny, nz]: [usize; 3]) -> impl IndexedParallelIterator<Item = [usize; 3]> {
    (0..nx * ny * nz)
        .into_par_iter()
        .map(move |n| [n % nx, n / nx % ny, n / (nx * ny)])
}

fn near_field(near: &Near, frequency: f64, [lossy, weighed]: [bool; 2]) -> Grid {
    let lines = Axis::ALL.map(|axis| near.lines(axis));
    let points = || {
        indices(lines.each_ref().map(Vec::len))
            .map(|at| Point::from([0, 1, 2].map(|a| lines[a][at[a]])))
    };
    let mut grid = Grid::new(lines.clone()).number("frequency_hz", frequency);
    for (field, letter) in Field::ALL.into_iter().zip(["E", "H"]) {
        let vectors: Vec<ComplexVector> = points()
            .map(|at| near.vector(frequency, field, at).unwrap_or_default())
            .collect();
        grid.on_points(
            &format!("{letter}_abs"),
            1,
            vectors.iter().map(|vector| amplitude(vector) as f32),
        );
        grid.on_points(
            &format!("{letter}_re"),
            3,
            vectors.iter().flatten().map(|part| part.re as f32),
        );
        grid.on_points(
            &format!("{letter}_im"),
            3,
            vectors.iter().flatten().map(|part| part.im as f32),
        );
    }
    if lossy {
        let losses: Vec<f32> = points()
            .map(|at| near.loss_density(frequency, at).unwrap_or(0.0) as f32)
            .collect();
        grid.on_points("loss_w_m3", 1, losses);
    }
    if weighed {
        let rates: Vec<f32> = points()
            .map(|at| near.sar(frequency, at).ok().flatten().unwrap_or(0.0) as f32)
            .collect();
        grid.on_points("sar_w_kg", 1, rates);
    }
    grid
}

fn snapshot(series: &Snapshots, frame: usize) -> Grid {
    let shape = series.coordinates.each_ref().map(Vec::len);
    let value = |[i, j, k]: [usize; 3]| {
        series
            .frames
            .get(frame)?
            .get((i * shape[1] + j) * shape[2] + k)
            .copied()
    };
    let values: Vec<f32> = indices(shape).map(|at| value(at).unwrap_or(0.0)).collect();
    let mut grid = Grid::new(series.coordinates.clone()).text("name", &series.name);
    grid.on_points(&series.component.to_string(), 1, values);
    grid.number("TimeValue", series.times[frame])
}

/// Writes each mode as `modeN.vtr`, and the snapshots as `snapshots.pvd` with a `.vtr` file for each. The grids
/// are flat, with z along the first axis and r along the second.
///
/// # Errors
/// A file cannot be written.
pub fn write_cavity_vtk(
    output: &mut OutputDir,
    cavity: &Cavity,
    solution: &CavitySolution,
) -> Result<(), OutputError> {
    let grid = |maps: &[(&str, &FieldMap)]| {
        let lines = [
            solution.z_lines.clone(),
            solution.r_lines.clone(),
            vec![0.0],
        ];
        let [nz, nr, _] = lines.each_ref().map(|lines| lines.len().saturating_sub(1));
        let mut grid = Grid::new(lines).text("title", &cavity.title);
        for (suffix, map) in maps {
            use hertzian_cavity::Component::{Er, Ez, Hphi};
            for (name, component) in [("Ez", Ez), ("Er", Er), ("Hphi", Hphi)] {
                let values =
                    (0..nz * nr).map(|n| map.get(component, n % nz, n / nz).unwrap_or(0.0) as f32);
                grid.on_cells(&format!("{name}{suffix}"), values);
            }
        }
        grid
    };
    for (n, mode) in (1..).zip(&solution.modes) {
        let maps = [("", &mode.field)]
            .into_iter()
            .chain(mode.quadrature.iter().map(|map| ("_quadrature", map)));
        grid(&maps.collect::<Vec<_>>())
            .number("frequency_hz", mode.frequency)
            .write(output, &format!("mode{n}"))?;
    }
    let snapshots = solution
        .transient
        .as_ref()
        .map_or(&[][..], |record| &record.snapshots);
    let times: Vec<f64> = snapshots.iter().map(|snapshot| snapshot.time).collect();
    series(output, "snapshots", &times, |n| {
        grid(&[("", &snapshots[n].field)]).number("TimeValue", times[n])
    })
}
