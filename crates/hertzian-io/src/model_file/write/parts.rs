//! Sources, circuits and outputs.

use hertzian_model::{
    Circuit, Distribution, Feed, FieldRegion, IncidentWave, Law, Model, Pattern, Point,
    Polarization, Port, PortKind, Probe, ProbeKind, Rlc, Section, Side,
};

use super::{UNKNOWN, corners, direction, gap, place};
use crate::model_file::literal::{
    Entry, Written, degrees, fields, inline, list, name, number, numbers, point, section, unless,
    word,
};
use crate::model_file::{AXES, COMPONENTS, FIELDS, POLARIZATIONS, quantities};

type Entries = Vec<Entry<'static>>;

pub(super) fn write(out: &mut String, model: &Model) -> Written<()> {
    let mut named = |heading: &str, own: &str, entries: Entries| {
        section(
            out,
            heading,
            [("name", name(own))].into_iter().chain(entries),
        )
    };
    for given in &model.ports {
        let pair = given.pair.map(|index| index.saturating_add(1).to_string());
        named(
            "[[port]]",
            &given.name,
            [port(given)?, vec![("pair", pair)]].concat(),
        );
    }
    for given in &model.feeds {
        named("[[feed]]", &given.name, feed(given));
    }
    for element in &model.elements {
        named(
            "[[element]]",
            &element.name,
            [gap(&element.gap), vec![circuit(&element.circuit)?]].concat(),
        );
    }
    for current in &model.currents {
        named(
            "[[current]]",
            &current.name,
            [
                distribution(&current.density, "density"),
                timing(current.delay, current.phase),
            ]
            .concat(),
        );
    }
    for initial in &model.initial_fields {
        named(
            "[[initial_field]]",
            "",
            [
                vec![("field", Some(word(initial.field, &FIELDS)?))],
                distribution(&initial.distribution, "value"),
            ]
            .concat(),
        );
    }
    if let Some(wave) = &model.incident {
        named("[plane_wave]", "", plane_wave(wave)?);
    }
    for given in &model.probes {
        named("[[probe]]", &given.name, probe(given)?);
    }
    for region in &model.near_fields {
        named("[[near_field]]", &region.name, near_field(region)?);
    }
    for given in &model.snapshots {
        named("[[snapshot]]", &given.name, snapshot(given)?);
    }
    model
        .patterns
        .iter()
        .try_for_each(|given| pattern(given).map(|entries| named("[[pattern]]", "", entries)))
}

fn timing(delay: f64, phase: f64) -> Entries {
    vec![
        ("delay", unless(delay, 0.0)),
        ("phase", (phase != 0.0).then(|| degrees(phase))),
    ]
}

fn port(port: &Port) -> Written<Entries> {
    let guide = |section: &Section, conductor: Option<Point>| {
        let rest = [
            ("direction", direction(section.axis, section.reversed)),
            ("reference", unless(section.reference, 0.0)),
        ];
        Some(inline(
            corners(&section.bounds)
                .into_iter()
                .chain(rest)
                .chain([("conductor", conductor.as_ref().map(point))]),
        ))
    };
    let impedance = ("impedance", unless(port.impedance, 50.0));
    Ok(match &port.kind {
        PortKind::Lumped(place) => vec![("lumped", Some(inline(gap(place)))), impedance],
        PortKind::Line { section, conductor } => {
            vec![("line", guide(section, *conductor)), impedance]
        }
        PortKind::Waveguide(section) => vec![("waveguide", guide(section, None))],
        _ => return Err(UNKNOWN),
    })
}

fn feed(feed: &Feed) -> Entries {
    let source = vec![
        ("voltage", unless(feed.voltage, 1.0)),
        ("resistance", unless(feed.resistance, 0.0)),
    ];
    [
        gap(&feed.gap),
        source,
        timing(feed.delay, feed.phase),
        vec![("impedance", unless(feed.reference_impedance, 50.0))],
    ]
    .concat()
}

fn circuit(circuit: &Circuit) -> Written<Entry<'static>> {
    let parts = |parts: &Rlc| {
        ["resistance", "inductance", "capacitance"].into_iter().zip(
            [parts.resistance, parts.inductance, parts.capacitance].map(|part| part.map(number)),
        )
    };
    Ok(match circuit {
        Circuit::Series(given) => ("series", Some(inline(parts(given)))),
        Circuit::Parallel(given) => {
            match &parts(given)
                .filter(|part| part.1.is_some())
                .collect::<Entries>()[..]
            {
                [only] => only.clone(),
                _ => ("parallel", Some(inline(parts(given)))),
            }
        }
        Circuit::Nonlinear(Law::Diode {
            saturation_current,
            thermal_voltage,
        }) => (
            "diode",
            Some(fields([
                ("saturation_current", number(*saturation_current)),
                ("thermal_voltage", number(*thermal_voltage)),
            ])),
        ),
        Circuit::Nonlinear(Law::Table(points)) => ("table", Some(list(points.iter().map(numbers)))),
        _ => return Err(UNKNOWN),
    })
}

fn distribution(given: &Distribution, key: &'static str) -> Entries {
    [
        place(&given.bounds),
        vec![
            (key, Some(numbers(given.value.iter()))),
            ("radius", given.radius.map(number)),
        ],
    ]
    .concat()
}

fn plane_wave(wave: &IncidentWave) -> Written<Entries> {
    let polarization = if let Polarization::Linear(angle) = wave.polarization {
        degrees(angle)
    } else {
        word(wave.polarization, &POLARIZATIONS)?
    };
    Ok(vec![
        ("theta", Some(degrees(wave.from.theta))),
        ("phi", Some(degrees(wave.from.phi))),
        ("polarization", Some(polarization)),
        ("amplitude", unless(wave.amplitude, 1.0)),
        (
            "beam",
            wave.beam.map(|beam| {
                fields([
                    ("center", point(&beam.center)),
                    ("width", numbers(&beam.widths)),
                ])
            }),
        ),
    ])
}

fn probe(probe: &Probe) -> Written<Entries> {
    Ok(match &probe.kind {
        ProbeKind::Voltage(place) => gap(place),
        ProbeKind::Line { gap: place, toward } => [
            gap(place),
            vec![("line", direction(toward.axis, toward.side == Side::Min))],
        ]
        .concat(),
        ProbeKind::Field(component, at) => {
            vec![
                ("field", Some(word(*component, &COMPONENTS)?)),
                ("at", Some(point(at))),
            ]
        }
        _ => return Err(UNKNOWN),
    })
}

/// The axes along which a box is not the whole domain.
fn extent(bounds: &hertzian_model::Bounds) -> Entries {
    let along = |(name, axis): (&'static str, hertzian_model::Axis)| {
        let range = Some(bounds.range(axis))
            .filter(|&range| range != FieldRegion::domain().bounds.range(axis));
        (
            name,
            range.map(|range| {
                if range[0] == range[1] {
                    number(range[0])
                } else {
                    numbers(&range)
                }
            }),
        )
    };
    AXES.map(along).to_vec()
}

fn near_field(region: &FieldRegion) -> Written<Entries> {
    let show = Some(word(region.quantity, &quantities())?)
        .filter(|_| region.quantity != FieldRegion::domain().quantity);
    Ok([
        extent(&region.bounds),
        vec![
            ("show", show),
            ("scattered", region.scattered.then(|| "true".to_owned())),
        ],
    ]
    .concat())
}

fn snapshot(snapshot: &hertzian_model::Snapshot) -> Written<Entries> {
    let settings = vec![
        ("field", Some(word(snapshot.component, &COMPONENTS)?)),
        ("start", unless(snapshot.start, 0.0)),
        ("interval", snapshot.interval.map(number)),
        ("frames", Some(snapshot.frames.to_string())),
    ];
    Ok([extent(&snapshot.bounds), settings].concat())
}

fn pattern(pattern: &Pattern) -> Written<Entries> {
    let pairs = match *pattern {
        Pattern::Plane { normal, divisions } => {
            vec![
                ("normal", word(normal, &AXES)?),
                ("divisions", divisions.to_string()),
            ]
        }
        Pattern::Vertical { phi, divisions } => {
            vec![("phi", degrees(phi)), ("divisions", divisions.to_string())]
        }
        Pattern::Horizontal { theta, divisions } => {
            vec![
                ("theta", degrees(theta)),
                ("divisions", divisions.to_string()),
            ]
        }
        Pattern::Sphere { divisions } => {
            vec![("divisions", list(divisions.map(|count| count.to_string())))]
        }
        Pattern::Toward(direction) => {
            vec![
                ("theta", degrees(direction.theta)),
                ("phi", degrees(direction.phi)),
            ]
        }
        _ => return Err(UNKNOWN),
    };
    Ok(pairs
        .into_iter()
        .map(|(key, value)| (key, Some(value)))
        .collect())
}
