//! The sections that apply to the whole model.

use hertzian_model::{
    Boundary, Criterion, Face, Lines, Meshing, Model, Pml, StopRule, TimeStep, Waveform, linspace,
};

use super::{UNKNOWN, corners};
use crate::model_file::literal::{
    Entry, Written, fields, inline, list, number, numbers, section, text, unless, word,
};
use crate::model_file::{AXES, SAMPLINGS, WALLS};

pub(super) fn write(out: &mut String, model: &Model) -> Written<()> {
    let resonances = model.resonances.map(|band| numbers(&band));
    section(
        out,
        "[frequency]",
        [
            ("sweep", frequencies(&model.sweep)),
            ("fields", frequencies(&model.field_frequencies)),
            ("resonances", resonances),
        ],
    );
    let Pml {
        layers,
        order,
        reflection,
        ..
    } = model.boundary.pml;
    let pml = fields([
        ("layers", layers.to_string()),
        ("order", number(order)),
        ("reflection", number(reflection)),
    ]);
    let walls = [
        ("boundary", boundary(&model.boundary)?),
        ("pml", (model.boundary.pml != Pml::default()).then_some(pml)),
        ("mur", model.boundary.mur.then(|| "true".to_owned())),
    ];
    section(
        out,
        "[domain]",
        model.domain.iter().flat_map(corners).chain(walls),
    );
    section(out, "[mesh]", mesh(&model.mesh)?);
    section(
        out,
        "[waveform]",
        model.waveform.as_ref().map(waveform).transpose()?,
    );
    section(out, "[time]", time(model.time_step, &model.stop)?);
    section(
        out,
        "[iteration]",
        [
            ("limit", model.max_iterations.map(|n| n.to_string())),
            ("residual", model.residual.map(number)),
        ],
    );
    section(
        out,
        "[report]",
        [(
            "realized_gain",
            model.plot_realized_gain.then(|| "true".to_owned()),
        )],
    );
    Ok(())
}

fn frequencies(values: &[f64]) -> Option<String> {
    let (start, stop, points) = (*values.first()?, *values.last()?, values.len());
    let even = points > 3 && linspace(start, stop, points) == values;
    Some(if even {
        fields([
            ("start", number(start)),
            ("stop", number(stop)),
            ("points", points.to_string()),
        ])
    } else {
        numbers(values)
    })
}

fn boundary(boundary: &Boundary) -> Written<Option<String>> {
    let words = boundary
        .walls
        .iter()
        .map(|wall| wall.map(|wall| word(wall, &WALLS)).transpose())
        .collect::<Written<Vec<_>>>()?;
    let names = Face::ALL.map(|face| face.to_string());
    Ok(if words.iter().all(|word| *word == words[0]) {
        words[0].clone()
    } else {
        Some(inline(names.iter().map(String::as_str).zip(words)))
    })
}

fn mesh(mesh: &Meshing) -> Written<Vec<Entry<'static>>> {
    let usual = Meshing::default();
    let common =
        mesh.step[0].filter(|_| mesh.step == [mesh.step[0]; 3] && mesh.lines == usual.lines);
    let mut entries = vec![("step", common.map(number))];
    for (name, axis) in AXES.into_iter().filter(|_| common.is_none()) {
        let step = mesh.step[axis.index()].map(|step| fields([("step", number(step))]));
        entries.push((name, mesh.lines[axis.index()].as_ref().map(lines).or(step)));
    }
    if AXES.iter().any(|&(_, axis)| mesh.is_automatic(axis)) {
        entries.push(("refinement", unless(mesh.refinement, usual.refinement)));
        entries.push((
            "cells_per_wavelength",
            unless(mesh.cells_per_wavelength, usual.cells_per_wavelength),
        ));
        entries.push(("grading", unless(mesh.grading, usual.grading)));
    }
    entries.push((
        "rules",
        (mesh.rules != usual.rules).then(|| mesh.rules.to_string()),
    ));
    entries.push((
        "edge_correction",
        mesh.edge_correction.map(|on| on.to_string()),
    ));
    entries.push((
        "sampling",
        Some(word(mesh.sampling, &SAMPLINGS)?).filter(|_| mesh.sampling != usual.sampling),
    ));
    Ok(entries)
}

/// Stretches of equal cells, if they give back exactly these lines; otherwise every coordinate.
fn lines(lines: &Lines) -> String {
    let (nodes, widths) = (lines.nodes(), lines.widths());
    let (mut segments, mut first): (Vec<(usize, f64)>, usize) = (Vec::new(), 0);
    while first < widths.len() {
        let alike = widths[first..]
            .iter()
            .take_while(|&&width| (width / widths[first] - 1.0).abs() < 1e-9)
            .count();
        let exact = |&cells: &usize| {
            Lines::uniform(nodes[first], nodes[first + cells], cells)
                .is_ok_and(|even| even.nodes() == &nodes[first..=first + cells])
        };
        let cells = (1..=alike).rev().take(1000).find(exact).unwrap_or(1);
        first += cells;
        segments.push((cells, nodes[first]));
    }
    if 2 * segments.len() > widths.len() {
        return numbers(nodes);
    }
    let ends = [&nodes[0]]
        .into_iter()
        .chain(segments.iter().map(|segment| &segment.1));
    fields([
        ("at", numbers(ends)),
        (
            "cells",
            list(segments.iter().map(|segment| segment.0.to_string())),
        ),
    ])
}

pub(crate) fn waveform(waveform: &Waveform) -> Written<Entry<'static>> {
    let (kind, value) = match *waveform {
        Waveform::Gaussian { width } => ("gaussian", fields([("width", number(width))])),
        Waveform::DifferentiatedGaussian { width } => (
            "differentiated_gaussian",
            fields([("width", number(width))]),
        ),
        Waveform::BandLimited { low, high } => (
            "band_limited",
            fields([("low", number(low)), ("high", number(high))]),
        ),
        Waveform::RaisedCosine { duration } => {
            ("raised_cosine", fields([("duration", number(duration))]))
        }
        Waveform::Sinusoid { frequency, ramp } => (
            "sinusoid",
            fields([("frequency", number(frequency)), ("ramp", number(ramp))]),
        ),
        Waveform::Sampled { step, ref values } => (
            "samples",
            fields([("step", number(step)), ("values", numbers(values))]),
        ),
        _ => return Err(UNKNOWN),
    };
    Ok((kind, Some(value)))
}

pub(crate) fn time(step: TimeStep, stop: &StopRule) -> Written<Vec<Entry<'static>>> {
    let step = match step {
        _ if step == TimeStep::default() => ("step", None),
        TimeStep::Courant(share) => ("courant", Some(number(share))),
        TimeStep::Fixed(step) => ("step", Some(number(step))),
        _ => return Err(UNKNOWN),
    };
    let criterion = match stop.criterion {
        Criterion::Settled(_) => None,
        Criterion::Decayed(_) => Some(text("decayed")),
        Criterion::Never => Some(text("never")),
        _ => return Err(UNKNOWN),
    };
    Ok(vec![
        step,
        ("stop", criterion),
        (
            "tolerance",
            stop.tolerance()
                .and_then(|tolerance| unless(tolerance, 1e-3)),
        ),
        ("max_steps", stop.max_steps.map(|steps| steps.to_string())),
        ("max_time", stop.max_time.map(number)),
        ("interval", stop.interval.map(|steps| steps.to_string())),
    ])
}
