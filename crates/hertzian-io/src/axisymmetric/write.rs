//! From a cavity to TOML.

use hertzian_cavity::{
    Cavity, Dispersion, Drive, Eigenmodes, End, HalfCell, Mesh, Outline, Probe, Quantity, Segment,
    Source, Transient, Wall,
};
use hertzian_model::TimeStep;

use super::{ENDS, PROFILES, QUANTITIES, SIDES, TURNS};
use crate::UnwritableError;
use crate::model_file::FORMAT;
use crate::model_file::literal::{
    Entry, Written, degrees, inline, list, name, number, numbers, section, text, unless, word,
};
use crate::model_file::write::settings::{time, waveform};

const UNKNOWN: UnwritableError = UnwritableError {
    what: "a setting newer than this writer",
};

/// The cavity as a TOML file, in metres. Reading it gives the same cavity, except that an angle may differ in its
/// last bit.
///
/// # Errors
/// A drive's waveform is a function of the caller's.
pub fn cavity_to_toml(cavity: &Cavity) -> Result<String, UnwritableError> {
    let mut out = format!("format = {FORMAT}\n");
    out.extend(name(&cavity.title).map(|title| format!("title = {title}\n")));
    body(&mut out, cavity)?;
    if let Some(study) = &cavity.eigenmodes {
        section(&mut out, "[eigenmodes]", eigenmodes(study));
    }
    if let Some(study) = &cavity.dispersion {
        let points = study.phases.len();
        let phases = match points > 1 && *study == Dispersion::new(study.bands, points) {
            true => ("points", Some(points.to_string())),
            false => (
                "phases",
                Some(list(study.phases.iter().map(|&phase| degrees(phase)))),
            ),
        };
        section(
            &mut out,
            "[dispersion]",
            [("bands", Some(study.bands.to_string())), phases],
        );
    }
    if let Some(study) = &cavity.transient {
        transient(&mut out, study)?;
    }
    if let Some(study) = &cavity.wake {
        let entries = [
            entry("sigma", study.sigma),
            entry("length", study.length),
            many("frequencies", &study.frequencies),
        ];
        section(&mut out, "[wake]", entries);
    }
    Ok(out)
}

fn entry(key: &str, value: f64) -> Entry<'_> {
    (key, Some(number(value)))
}

/// A list of numbers, unless it is empty.
fn many<'a>(key: &'a str, values: &[f64]) -> Entry<'a> {
    (key, (!values.is_empty()).then(|| numbers(values)))
}

fn body(out: &mut String, cavity: &Cavity) -> Written<()> {
    let cells = |end: End| {
        if let End::Pml { cells } = end {
            Some(cells)
        } else {
            None
        }
    };
    let [first, last] = cavity
        .ends
        .map(|end| word(if cells(end).is_some() { End::PML } else { end }, &ENDS));
    let unusual = cavity
        .ends
        .iter()
        .any(|&end| cells(end).is_some() && end != End::PML);
    let layers = cavity.ends.map(|end| cells(end).unwrap_or(0).to_string());
    let points = if let Wall::Outline(points) = &cavity.wall {
        Some(outline(points)?)
    } else {
        None
    };
    let entries = [
        ("step", cavity.mesh.step.map(number)),
        ("radial_step", cavity.mesh.radial_step.map(number)),
        ("ratio", unless(cavity.mesh.ratio, Mesh::default().ratio)),
        (
            "ends",
            Some(if first == last {
                first?
            } else {
                list([first?, last?])
            }),
        ),
        ("pml_cells", unusual.then(|| list(layers))),
        ("wall", points),
    ];
    section(out, "[axisymmetric]", entries);
    shape(out, &cavity.wall)?;
    for refinement in &cavity.mesh.refinements {
        let span = |span: Option<[f64; 2]>| span.map(|span| numbers(&span));
        section(
            out,
            "[[axisymmetric.refine]]",
            [
                ("z", span(refinement.z)),
                ("r", span(refinement.r)),
                entry("step", refinement.step),
            ],
        );
    }
    for region in &cavity.regions {
        let entries = [
            many("z", &region.z),
            many("r", &region.r),
            ("permittivity", unless(region.permittivity, 1.0)),
            ("permeability", unless(region.permeability, 1.0)),
            ("conductivity", unless(region.conductivity, 0.0)),
        ];
        section(out, "[[axisymmetric.region]]", entries);
    }
    Ok(())
}

fn outline(outline: &Outline) -> Written<String> {
    let mut lines = format!("[\n  {},\n", numbers(&outline.start));
    for segment in &outline.segments {
        let item = match segment {
            Segment::Line { to } => numbers(to),
            Segment::Arc {
                to,
                center,
                axes,
                turn,
            } => {
                let axes = ("axes", axes.map(|axes| numbers(&axes)));
                inline([
                    many("to", to),
                    many("center", center),
                    axes,
                    ("turn", Some(word(*turn, &TURNS)?)),
                ])
            }
            _ => return Err(UNKNOWN),
        };
        lines += &format!("  {item},\n");
    }
    Ok(lines + "]")
}

fn shape(out: &mut String, wall: &Wall) -> Written<()> {
    match wall {
        Wall::Outline(_) => {}
        Wall::Pillbox(shape) => {
            let pipes = [
                ("pipe_radius", unless(shape.pipe_radius, 0.0)),
                ("pipe_length", unless(shape.pipe_length, 0.0)),
            ];
            section(
                out,
                "[axisymmetric.pillbox]",
                [
                    [entry("radius", shape.radius), entry("length", shape.length)],
                    pipes,
                ]
                .concat(),
            );
        }
        Wall::DiskLoaded(shape) => {
            let entries = [
                ("cells", Some(shape.cells.to_string())),
                entry("radius", shape.radius),
                entry("iris_radius", shape.iris_radius),
                entry("disk_thickness", shape.disk_thickness),
                entry("gap", shape.gap),
                ("end_gap", shape.end_gap.map(number)),
                ("rounded", shape.rounded.then(|| "true".to_owned())),
            ];
            section(out, "[axisymmetric.disk_loaded]", entries);
        }
        Wall::Elliptical(shape) => {
            let [first, last] = shape
                .end_cells
                .map(|half| half.map(|half| inline(half_cell(&half))));
            let pipes = (shape.pipe_lengths != [0.0; 2]).then(|| numbers(&shape.pipe_lengths));
            let entries = [("cells", Some(shape.cells.to_string()))]
                .into_iter()
                .chain(half_cell(&shape.half_cell));
            section(
                out,
                "[axisymmetric.elliptical]",
                entries.chain([
                    ("first_cell", first),
                    ("last_cell", last),
                    ("pipe_lengths", pipes),
                ]),
            );
        }
        _ => return Err(UNKNOWN),
    }
    Ok(())
}

fn half_cell(half: &HalfCell) -> [Entry<'static>; 5] {
    [
        entry("half_length", half.half_length),
        entry("iris_radius", half.iris_radius),
        entry("equator_radius", half.equator_radius),
        many("iris_axes", &half.iris_axes),
        many("equator_axes", &half.equator_axes),
    ]
}

fn eigenmodes(study: &Eigenmodes) -> [Entry<'static>; 6] {
    [
        ("count", Some(study.count.to_string())),
        ("target", study.target.map(number)),
        (
            "phase_advance",
            (study.phase_advance != 0.0).then(|| degrees(study.phase_advance)),
        ),
        (
            "wall_conductivity",
            unless(study.wall_conductivity, Eigenmodes::COPPER),
        ),
        ("beta", unless(study.beta, 1.0)),
        ("active_length", study.active_length.map(number)),
    ]
}

fn transient(out: &mut String, study: &Transient) -> Written<()> {
    let mut entries = time(TimeStep::default(), &study.stop)?;
    entries.extend([
        ("time_step", study.time_step.map(number)),
        many("snapshots", &study.snapshots),
    ]);
    // A study that has only defaults still needs its heading.
    if entries.iter().all(|entry| entry.1.is_none()) {
        out.push_str("\n[transient]\n");
    }
    section(out, "[transient]", entries);
    for item in &study.drives {
        section(out, "[[transient.drive]]", drive(item)?);
    }
    for item in &study.probes {
        section(out, "[[transient.probe]]", probe(item)?);
    }
    Ok(())
}

fn drive(drive: &Drive) -> Written<Vec<Entry<'static>>> {
    let mut entries = match drive.source {
        Source::End { side, profile } => {
            vec![
                ("side", Some(word(side, &SIDES)?)),
                ("profile", Some(word(profile, &PROFILES)?)),
            ]
        }
        Source::Current { at } => vec![many("at", &at)],
        _ => return Err(UNKNOWN),
    };
    let waveform = ("waveform", Some(inline([waveform(&drive.waveform)?])));
    entries.extend([
        waveform,
        ("amplitude", unless(drive.amplitude, 1.0)),
        ("gate", drive.gate.map(number)),
    ]);
    Ok(entries)
}

fn probe(probe: &Probe) -> Written<[Entry<'static>; 3]> {
    let (component, place) = match probe.quantity {
        Quantity::Field { component, at } => (Some(component), many("at", &at)),
        Quantity::Power { z } => (None, entry("z", z)),
        _ => return Err(UNKNOWN),
    };
    Ok([
        ("name", Some(text(&probe.name))),
        ("quantity", Some(word(component, &QUANTITIES)?)),
        place,
    ])
}
