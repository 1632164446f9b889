//! The files that the run of a cavity leaves.

use hertzian_cavity::{
    Band, Cavity, CavitySolution, Component, FieldMap, Mode, TransientRecord, WakeRecord,
};
use serde_json::{Value, json};

use crate::output::INDEX;
use crate::results::json::{Head, object};
use crate::results::sheet::{self, titles};
use crate::{OutputDir, OutputError};

/// A field's table is thinned to about this many cells.
const FIELD_CELLS: usize = 60_000;

/// Writes a solution's tables and `results.json`, which lists every file written to `output` so far. Call
/// [`OutputDir::commit`] next.
///
/// # Errors
/// A file cannot be written.
pub fn write_cavity_results(
    output: &mut OutputDir,
    cavity: &Cavity,
    solution: &CavitySolution,
) -> Result<(), OutputError> {
    write_cavity_tables(output, solution)?;
    let text = cavity_results_json(cavity, solution, output.names());
    output.write(INDEX, |file| file.write_all(text.as_bytes()))
}

/// Writes all that [`write_cavity_results`] does but `results.json`, for a caller who has more files to list in it.
///
/// # Errors
/// A file cannot be written.
pub fn write_cavity_tables(
    output: &mut OutputDir,
    solution: &CavitySolution,
) -> Result<(), OutputError> {
    sheet::write(
        output,
        "outline.csv",
        &titles("z_m r_m"),
        solution.outline.iter().map(|point| point.to_vec()),
    )?;
    for (n, mode) in (1..).zip(&solution.modes) {
        let axis = solution
            .z_lines
            .windows(2)
            .zip(&mode.axis_field)
            .map(|(z, e)| vec![0.5 * (z[0] + z[1]), e.re, e.im]);
        sheet::write(
            output,
            &format!("mode{n}_axis.csv"),
            &titles("z_m ez_re_v_per_m ez_im_v_per_m"),
            axis,
        )?;
        field(output, &format!("mode{n}_field.csv"), solution, &mode.field)?;
        mode.quadrature
            .iter()
            .try_for_each(|map| field(output, &format!("mode{n}_quadrature.csv"), solution, map))?;
    }
    let points = (1..).zip(&solution.bands).flat_map(|(n, band)| {
        (0..band.phases.len()).map(move |k| {
            vec![
                f64::from(n),
                band.phases[k].to_degrees(),
                band.frequencies[k],
                band.group_velocities[k],
            ]
        })
    });
    sheet::write(
        output,
        "dispersion.csv",
        &titles("band phase_deg frequency_hz group_velocity_m_per_s"),
        points,
    )?;
    solution
        .transient
        .iter()
        .try_for_each(|record| transient_tables(output, solution, record))?;
    solution
        .wake
        .iter()
        .try_for_each(|record| wake_tables(output, record))
}

/// The text of a cavity's `results.json`, listing the other `files` of the run.
pub fn cavity_results_json(cavity: &Cavity, solution: &CavitySolution, files: &[String]) -> String {
    let CavitySolution {
        solver,
        converged,
        warnings,
        statistics,
        ..
    } = solution;
    let sections = vec![
        ("modes", solution.modes.iter().map(mode).collect()),
        ("dispersion", solution.bands.iter().map(band).collect()),
        (
            "transient",
            solution.transient.as_ref().map_or(Value::Null, transient),
        ),
        (
            "wake",
            solution.wake.as_ref().map_or(
                Value::Null,
                |wake| json!({ "loss_factor_v_per_c": wake.loss_factor }),
            ),
        ),
    ];
    Head {
        title: &cavity.title,
        solver,
        converged: *converged,
        warnings,
        statistics,
    }
    .document(sections, files)
}

fn mode(mode: &Mode) -> Value {
    let mut figures = json!({
        "frequency_hz": mode.frequency,
        "r_over_q_ohm": mode.r_over_q,
        "geometry_factor_ohm": mode.geometry_factor,
        "e_peak_ratio": mode.electric_peak_ratio(),
        "b_peak_mt_per_mv_m": mode.magnetic_peak_ratio().map(|ratio| ratio * 1e9),
        "q": mode.q,
        "wall_q": mode.wall_q,
        "shunt_impedance_ohm": mode.shunt_impedance,
        "transit_time_factor": mode.transit_time_factor,
        "loss_factor_v_per_c": mode.loss_factor,
        "voltage_v": mode.voltage,
        "accelerating_field_v_per_m": mode.accelerating_field,
        "e_peak_at_m": mode.peak_electric_at,
        "b_peak_at_m": mode.peak_magnetic_at,
        "mesh_frequency_hz": mode.mesh_frequency,
    });
    for (key, value) in [
        ("material_q", mode.material_q),
        ("group_velocity_m_per_s", mode.group_velocity),
    ] {
        value
            .into_iter()
            .for_each(|value| figures[key] = json!(value));
    }
    figures
}

fn band(band: &Band) -> Value {
    let phases: Vec<f64> = band.phases.iter().map(|phase| phase.to_degrees()).collect();
    json!({ "phase_deg": phases, "frequency_hz": band.frequencies, "group_velocity_m_per_s": band.group_velocities })
}

fn transient(record: &TransientRecord) -> Value {
    let last = record.energy.last().copied().unwrap_or_default();
    let probes = record.probes.iter().map(|probe| {
        let peak = probe
            .signal
            .values
            .iter()
            .fold(0.0, |peak: f64, value| peak.max(value.abs()));
        json!({ "name": probe.name, "unit": probe.unit, "at_m": probe.at, "peak": peak })
    });
    object(vec![
        ("time_s", json!(last.time)),
        ("supplied_j", json!(last.supplied)),
        ("stored_j", json!(last.stored)),
        ("outflow_j", json!(last.outflow)),
        ("probes", probes.collect()),
        (
            "snapshot_time_s",
            record
                .snapshots
                .iter()
                .map(|snapshot| snapshot.time)
                .collect(),
        ),
    ])
}

/// The cells that have a field, or every nth along each axis of a large mesh.
fn field(
    output: &mut OutputDir,
    name: &str,
    solution: &CavitySolution,
    map: &FieldMap,
) -> Result<(), OutputError> {
    let [nz, nr] = map.cells();
    let stride = ((nz * nr) as f64 / FIELD_CELLS as f64)
        .sqrt()
        .ceil()
        .max(1.0) as usize;
    let centers = |lines: &[f64]| {
        lines
            .windows(2)
            .map(|pair| 0.5 * (pair[0] + pair[1]))
            .enumerate()
            .step_by(stride)
            .collect::<Vec<_>>()
    };
    let (along_z, along_r) = (centers(&solution.z_lines), centers(&solution.r_lines));
    let cells = along_z
        .iter()
        .flat_map(|z| along_r.iter().map(move |r| (z, r)));
    let rows = cells.filter_map(|(&(i, z), &(j, r))| {
        let [ez, er, h] = [Component::Ez, Component::Er, Component::Hphi]
            .map(|component| map.get(component, i, j).unwrap_or(0.0));
        ([ez, er, h] != [0.0; 3] || j == 0).then(|| vec![z, r, ez, er, h])
    });
    sheet::write(
        output,
        name,
        &titles("z_m r_m ez_v_per_m er_v_per_m hphi_a_per_m"),
        rows,
    )
}

fn transient_tables(
    output: &mut OutputDir,
    solution: &CavitySolution,
    record: &TransientRecord,
) -> Result<(), OutputError> {
    let energy = record.energy.iter().map(|at| {
        vec![
            at.time,
            at.supplied,
            at.stored,
            at.outflow[0],
            at.outflow[1],
        ]
    });
    sheet::write(
        output,
        "energy.csv",
        &titles("time_s supplied_j stored_j out_z_min_j out_z_max_j"),
        energy,
    )?;
    let [first, last] = &record.outflow;
    let outflow = first
        .values
        .iter()
        .zip(&last.values)
        .enumerate()
        .map(|(n, (&a, &b))| vec![first.time(n), a, b]);
    sheet::write(
        output,
        "outflow.csv",
        &titles("time_s out_z_min_w out_z_max_w"),
        outflow,
    )?;
    for (n, probe) in (1..).zip(&record.probes) {
        let rows = probe
            .signal
            .values
            .iter()
            .enumerate()
            .map(|(k, &value)| vec![probe.signal.time(k), value]);
        sheet::write(
            output,
            &format!("probe{n}.csv"),
            &[
                "time_s".to_owned(),
                format!("{} ({})", probe.name, probe.unit),
            ],
            rows,
        )?;
    }
    (1..).zip(&record.snapshots).try_for_each(|(n, snapshot)| {
        field(
            output,
            &format!("snapshot{n}.csv"),
            solution,
            &snapshot.field,
        )
    })
}

fn wake_tables(output: &mut OutputDir, record: &WakeRecord) -> Result<(), OutputError> {
    let rows = record
        .distances
        .iter()
        .zip(&record.potential)
        .zip(&record.bunch)
        .map(|((&s, &wake), &bunch)| vec![s, wake, bunch]);
    sheet::write(
        output,
        "wake.csv",
        &titles("distance_m wake_v_per_c bunch_per_m"),
        rows,
    )?;
    let rows = record
        .impedance
        .iter()
        .map(|(frequency, z)| vec![frequency, z.re, z.im]);
    sheet::write(
        output,
        "impedance.csv",
        &titles("frequency_hz re_ohm im_ohm"),
        rows,
    )
}
