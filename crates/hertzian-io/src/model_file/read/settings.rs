//! The sections that apply to the whole model: frequencies, domain, mesh and time.

use hertzian_model::{
    Boundary, Criterion, Face, Lines, Meshing, Model, PartKind, StopRule, TimeStep, linspace,
};

use super::{bounds, single};
use crate::model_file::table::{Read, Table, Value};
use crate::model_file::{AXES, SAMPLINGS, WALLS};
use crate::source::Places;

pub(super) fn read(file: &Table, model: &mut Model, places: &mut Places) -> Read<()> {
    if let Some(table) =
        file.optional("frequency", |value| value.table("sweep fields resonances"))?
    {
        model.sweep =
            single(&table, "sweep", PartKind::Sweep, places, frequencies)?.unwrap_or_default();
        model.field_frequencies = single(
            &table,
            "fields",
            PartKind::FieldFrequencies,
            places,
            frequencies,
        )?
        .unwrap_or_default();
        model.resonances = single(&table, "resonances", PartKind::Resonances, places, |band| {
            band.array(Value::hertz)
        })?;
    }
    if let Some(table) = single(file, "domain", PartKind::Domain, places, |value| {
        value.table("min max boundary pml mur")
    })? {
        model.domain = table
            .get("min")
            .or(table.get("max"))
            .map(|_| bounds(&table))
            .transpose()?;
        model.boundary =
            single(&table, "boundary", PartKind::Boundary, places, boundary)?.unwrap_or_default();
        table.update("mur", &mut model.boundary.mur, Value::flag)?;
        if let Some(layer) = single(&table, "pml", PartKind::Boundary, places, |value| {
            value.table("layers order reflection")
        })? {
            let pml = &mut model.boundary.pml;
            layer.update("layers", &mut pml.layers, Value::count)?;
            layer.update("order", &mut pml.order, Value::number)?;
            layer.update("reflection", &mut pml.reflection, Value::number)?;
        }
    }
    model.mesh = single(file, "mesh", PartKind::Mesh, places, mesh)?.unwrap_or_default();
    let keys = "step courant stop tolerance max_steps max_time interval";
    if let Some(table) = single(file, "time", PartKind::Stop, places, |value| {
        value.table(keys)
    })? {
        model.stop = stop(&table)?;
        if let Some((key, value)) = table.at_most_one("step courant")? {
            places.insert((PartKind::TimeStep, None), value.line());
            model.time_step = if key == "step" {
                TimeStep::Fixed(value.seconds()?)
            } else {
                TimeStep::Courant(value.number()?)
            };
        }
    }
    if let Some(table) = single(file, "iteration", PartKind::Iteration, places, |value| {
        value.table("limit residual")
    })? {
        model.max_iterations = table
            .optional("limit", Value::count)?
            .map(|limit| limit as u64);
        model.residual = table.optional("residual", Value::number)?;
    }
    let report = file.optional("report", |value| value.table("realized_gain"))?;
    report.map_or(Ok(()), |table| {
        table.update("realized_gain", &mut model.plot_realized_gain, Value::flag)
    })
}

pub(crate) fn frequencies(value: Value) -> Read<Vec<f64>> {
    if !value.is_table() {
        return value.each(Value::hertz);
    }
    let table = value.table("start stop points")?;
    let (start, stop, points) = (
        table.need("start")?.hertz()?,
        table.need("stop")?.hertz()?,
        table.need("points")?.count()?,
    );
    let fewest = if start == stop { 1 } else { 2 };
    if !(fewest..=Model::MAX_FREQUENCIES).contains(&points) {
        return Err(table.need("points")?.error(format!(
            "`points` is {points}; it must be from {fewest} to {}",
            Model::MAX_FREQUENCIES
        )));
    }
    if stop < start {
        return Err(value.error(format!(
            "`stop` is {stop:e} Hz, below `start` at {start:e} Hz"
        )));
    }
    Ok(linspace(start, stop, points))
}

fn boundary(value: Value) -> Read<Boundary> {
    if !value.is_table() {
        return value.choice(&WALLS).map(Boundary::all);
    }
    let (table, mut boundary) = (
        value.table("default x y z x_min x_max y_min y_max z_min z_max")?,
        Boundary::default(),
    );
    for face in Face::ALL {
        for key in [
            "default".to_owned(),
            face.axis.to_string(),
            face.to_string(),
        ] {
            table.update(&key, &mut boundary.walls[face.index()], |wall| {
                wall.choice(&WALLS).map(Some)
            })?;
        }
    }
    Ok(boundary)
}

fn mesh(value: Value) -> Read<Meshing> {
    let (table, mut mesh) = (
        value.table(
            "step x y z refinement cells_per_wavelength grading sampling edge_correction rules",
        )?,
        Meshing::default(),
    );
    let steps = |step: Value| {
        if step.is_list() {
            step.array(Value::length)
        } else {
            step.length().map(|step| [step; 3])
        }
    };
    table.update("step", &mut mesh.step, |step| {
        steps(step).map(|steps| steps.map(Some))
    })?;
    for (name, axis) in AXES {
        let Some(value) = table.get(name) else {
            continue;
        };
        let uniform = value.is_table()
            && value
                .entries()?
                .iter()
                .any(|entry| entry.key.eq_ignore_ascii_case("step"));
        mesh.step[axis.index()] = uniform
            .then(|| value.table("step")?.need("step")?.length())
            .transpose()?;
        mesh.lines[axis.index()] = (!uniform).then(|| lines(value)).transpose()?;
    }
    if !AXES.iter().any(|&(_, axis)| mesh.is_automatic(axis)) {
        table.refuse(
            "refinement cells_per_wavelength grading",
            "a mesh that is given along every axis",
        )?;
    }
    table.update("refinement", &mut mesh.refinement, Value::number)?;
    table.update(
        "cells_per_wavelength",
        &mut mesh.cells_per_wavelength,
        Value::number,
    )?;
    table.update("grading", &mut mesh.grading, Value::number)?;
    table.update("rules", &mut mesh.rules, |value| {
        value
            .count()
            .map(|rules| u32::try_from(rules).unwrap_or(u32::MAX))
    })?;
    mesh.edge_correction = table.optional("edge_correction", Value::flag)?;
    table.update("sampling", &mut mesh.sampling, |value| {
        value.choice(&SAMPLINGS)
    })?;
    Ok(mesh)
}

/// A list of coordinates, or stretches of equal cells between some.
fn lines(value: Value) -> Read<Lines> {
    let lines = if value.is_table() {
        let table = value.table("at cells step")?;
        let (ends, cells) = (
            table.need("at")?.list(Value::length)?,
            table.need("cells")?.each(Value::count)?,
        );
        if ends.len() != cells.len() + 1 {
            return Err(value.error(format!(
                "{} coordinates in `at` cannot bound {} stretches of `cells`",
                ends.len(),
                cells.len()
            )));
        }
        Lines::segments(
            ends[0],
            &cells
                .into_iter()
                .zip(ends[1..].iter().copied())
                .collect::<Vec<(usize, f64)>>(),
        )
    } else {
        Lines::new(value.list(Value::length)?)
    };
    lines.map_err(|error| value.error(error))
}

pub(crate) fn stop(table: &Table) -> Read<StopRule> {
    let (mut rule, tolerance) = (
        StopRule::default(),
        table.optional("tolerance", Value::number)?.unwrap_or(1e-3),
    );
    let criteria = [
        ("settled", Criterion::Settled(tolerance)),
        ("decayed", Criterion::Decayed(tolerance)),
        ("never", Criterion::Never),
    ];
    rule.criterion = table
        .optional("stop", |value| value.choice(&criteria))?
        .unwrap_or(criteria[0].1);
    rule.max_steps = table
        .optional("max_steps", Value::count)?
        .map(|steps| steps as u64);
    rule.max_time = table.optional("max_time", Value::seconds)?;
    rule.interval = table
        .optional("interval", Value::count)?
        .map(|steps| steps as u64);
    if rule.criterion == Criterion::Never {
        table.refuse("tolerance", "`stop = \"never\"`")?;
    }
    Ok(rule)
}
