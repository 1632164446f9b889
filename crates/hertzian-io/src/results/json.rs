//! `results.json`.

use hertzian_core::constants::wavenumber;
use hertzian_core::{Complex64, CoupledLine, LineMode, Response, Solution, Spectrum, Statistics};
use hertzian_model::Model;
use hertzian_post::{
    AntennaFigures, Checks, FeedFigures, Figures, Near, Network, Resonance, coupling, power,
};
use serde_json::{Map, Value, json};

/// The version of the format.
const FORMAT: u32 = 1;

/// The text of `results.json`, listing the other `files` of the run. A value that does not exist, such as the
/// VSWR of a total reflection, is `null`.
pub fn results_json(
    model: &Model,
    solution: &Solution,
    figures: &Figures,
    files: &[String],
) -> String {
    let first = solution.responses.first();
    let mut sections = vec![
        ("feeds", figures.feeds.iter().map(feed).collect()),
        (
            "network",
            figures.network.as_ref().map_or(Value::Null, network),
        ),
        (
            "guides",
            first.map_or(Value::Null, |response| guides(response, &solution.sweep)),
        ),
        ("mixed_mode", mixed_mode(solution, figures)),
        (
            "coupled_lines",
            column(&solution.coupled_lines, |line| coupled_line(line, solution)),
        ),
        ("line", line(figures)),
        ("scattering", scattering(figures)),
        (
            "resonances",
            figures.resonances.iter().flatten().map(resonance).collect(),
        ),
        ("checks", checks(&figures.checks)),
    ];
    let measured = |n: usize| measurements(model, solution, figures, n);
    if first.is_some() {
        sections.extend(measured(0));
    }
    if solution.responses.len() > 1 {
        sections.push((
            "by_port",
            (0..solution.responses.len())
                .map(|n| object(measured(n)))
                .filter(|port| !is_empty(port))
                .collect(),
        ));
    }
    let head = Head {
        title: &model.title,
        solver: &solution.solver,
        converged: solution.converged,
        warnings: &figures.warnings,
        statistics: &solution.statistics,
    };
    head.document(sections, files)
}

/// What every `results.json` starts with.
pub(crate) struct Head<'a> {
    pub title: &'a str,
    pub solver: &'a str,
    pub converged: bool,
    pub warnings: &'a [String],
    pub statistics: &'a Statistics,
}

impl Head<'_> {
    /// The whole text, without the sections that are empty.
    pub fn document(&self, sections: Vec<(&str, Value)>, files: &[String]) -> String {
        let run = object(vec![
            ("cells", json!(self.statistics.cells)),
            ("steps", json!(self.statistics.steps)),
            ("time_step_s", json!(self.statistics.time_step)),
            ("iterations", json!(self.statistics.iterations)),
            ("setup_seconds", json!(self.statistics.setup_seconds)),
            ("solve_seconds", json!(self.statistics.solve_seconds)),
        ]);
        let mut whole = json!({
            "format": FORMAT, "title": self.title, "solver": self.solver, "converged": self.converged, "warnings": self.warnings, "run": run,
        });
        sections
            .into_iter()
            .filter(|(_, value)| !is_empty(value))
            .for_each(|(key, value)| whole[key] = value);
        whole["files"] = json!(files);
        let mut text = String::new();
        lay_out(&whole, 0, &mut text);
        text + "\n"
    }
}

/// Objects get a line for each key; lists of numbers stay on one line.
fn lay_out(value: &Value, depth: usize, out: &mut String) {
    let (brackets, items): (_, Vec<(String, &Value)>) = match value {
        Value::Object(map) if !map.is_empty() => (
            ['{', '}'],
            map.iter()
                .map(|(key, item)| (format!("{}: ", json!(key)), item))
                .collect(),
        ),
        Value::Array(list) if list.iter().any(|item| item.is_object() || item.is_string()) => (
            ['[', ']'],
            list.iter().map(|item| (String::new(), item)).collect(),
        ),
        _ => return out.push_str(&value.to_string()),
    };
    out.push(brackets[0]);
    for (n, (key, item)) in items.into_iter().enumerate() {
        out.push_str(&format!(
            "{}\n{}{key}",
            if n == 0 { "" } else { "," },
            "  ".repeat(depth + 1)
        ));
        lay_out(item, depth + 1, out);
    }
    out.push_str(&format!("\n{}{}", "  ".repeat(depth), brackets[1]));
}

fn is_empty(value: &Value) -> bool {
    value.is_null()
        || value.as_array().is_some_and(Vec::is_empty)
        || value.as_object().is_some_and(Map::is_empty)
}

/// An object of the entries that are not empty.
pub(crate) fn object(entries: Vec<(&str, Value)>) -> Value {
    entries
        .into_iter()
        .filter(|(_, value)| !is_empty(value))
        .collect()
}

fn complex(value: Complex64) -> Value {
    json!([value.re, value.im])
}

fn column<T, V: Into<Value>>(rows: &[T], value: impl Fn(&T) -> V) -> Value {
    rows.iter().map(value).collect()
}

fn over(spectrum: &Spectrum, frequencies: &[f64]) -> Value {
    column(frequencies, |&f| {
        spectrum.at(f).map_or(Value::Null, complex)
    })
}

fn feed(feed: &FeedFigures) -> Value {
    let rows = &feed.matches;
    json!({
        "name": feed.name,
        "frequency_hz": column(rows, |row| row.0),
        "impedance_ohm": column(rows, |row| complex(row.1.impedance)),
        "reference_ohm": rows.first().map(|row| row.1.reference),
        "reflection": column(rows, |row| complex(row.1.reflection())),
        "vswr": column(rows, |row| row.1.vswr()),
    })
}

fn network(network: &Network) -> Value {
    json!({
        "ports": network.ports(),
        "frequency_hz": network.frequencies(),
        "s": column(network.s(), |s| s.row_iter().map(|row| row.iter().copied().map(complex).collect::<Value>()).collect::<Value>()),
        "reference_ohm": column(network.references(), |row| column(row, |&z| complex(z))),
    })
}

fn guides(response: &Response, sweep: &[f64]) -> Value {
    let measured = response
        .ports
        .iter()
        .filter_map(|port| Some((&port.terminal.name, port.guide.as_ref()?)));
    let entry = |(name, guide): (&String, &hertzian_core::Guide)| {
        json!({
            "port": name,
            "frequency_hz": sweep,
            "impedance_ohm": over(&guide.impedance, sweep),
            "propagation_per_m": over(&guide.propagation, sweep),
            "effective_permittivity": effective_permittivity(&guide.propagation, sweep),
        })
    };
    measured.map(entry).collect()
}

fn effective_permittivity(propagation: &Spectrum, sweep: &[f64]) -> Value {
    column(sweep, |&f| {
        let gamma = propagation.at(f).ok()?;
        Some(-(gamma * gamma).re / wavenumber(f).powi(2))
    })
}

fn mixed_mode(solution: &Solution, figures: &Figures) -> Value {
    let Some(mixed) = &figures.mixed_mode else {
        return Value::Null;
    };
    let mut section = network(mixed);
    section["pairs"] = json!(solution.pairs);
    section
}

fn coupled_line(line: &CoupledLine, solution: &Solution) -> Value {
    let sweep = &solution.sweep[..];
    let matrix = |&f: &f64| {
        column(&line.impedance, |row| {
            column(row, |entry| entry.at(f).ok().map(complex))
        })
    };
    let mode = |mode: &LineMode| {
        json!({
            "voltages": mode.voltages,
            "impedance_ohm": over(&mode.impedance, sweep),
            "propagation_per_m": over(&mode.propagation, sweep),
            "effective_permittivity": effective_permittivity(&mode.propagation, sweep),
        })
    };
    let mut section = json!({
        "ports": line.ports,
        "frequency_hz": sweep,
        "impedance_ohm": column(sweep, matrix),
        "modes": column(&line.modes, mode),
    });
    if line.ports.len() == 2 {
        section["differential_impedance_ohm"] = column(sweep, |&f| {
            line.differential_impedance([0, 1], f).map(complex)
        });
        section["common_impedance_ohm"] =
            column(sweep, |&f| line.common_impedance([0, 1], f).map(complex));
    }
    section
}

fn line(figures: &Figures) -> Value {
    let rows = &figures.line;
    object(vec![
        ("frequency_hz", column(rows, |row| row.frequency)),
        (
            "s_n1",
            (0..rows.first().map_or(0, |row| row.s_n1.len()))
                .map(|point| column(rows, |row| complex(row.s_n1[point])))
                .collect(),
        ),
        (
            "propagation_per_m",
            column(rows, |row| complex(row.propagation)),
        ),
    ])
}

fn scattering(figures: &Figures) -> Value {
    let rows = &figures.cross_sections;
    object(vec![
        ("frequency_hz", column(rows, |row| row.frequency)),
        ("backward_m2", column(rows, |row| row.backward)),
        ("forward_m2", column(rows, |row| row.forward)),
        ("total_m2", column(rows, |row| row.total)),
        ("absorption_m2", column(rows, |row| row.absorption)),
        ("extinction_m2", column(rows, |row| row.extinction)),
    ])
}

fn resonance(wave: &Resonance) -> Value {
    json!({ "frequency_hz": wave.frequency, "q": wave.quality(), "decay_per_s": wave.decay, "amplitude": wave.amplitude.norm(), "error": wave.error })
}

fn checks(checks: &Checks) -> Value {
    let entry = |check: hertzian_post::Check| json!({ "error": check.error, "limit": check.limit, "frequency_hz": check.frequency, "passed": check.passes() });
    checks
        .iter()
        .map(|(name, check)| (name.replace(' ', "_"), entry(check)))
        .collect()
}

/// The sections that depend on which port is driven.
fn measurements(
    model: &Model,
    solution: &Solution,
    figures: &Figures,
    n: usize,
) -> Vec<(&'static str, Value)> {
    let (response, sweep) = (&solution.responses[n], &solution.sweep[..]);
    let probe = |probe: &hertzian_core::ProbeRecord| {
        let feed = response.feeds.first().filter(|_| probe.unit == "V");
        let ratio = |feed: &hertzian_core::Terminal| {
            column(sweep, |&f| {
                probe
                    .spectrum
                    .at(f)
                    .and_then(|v| Ok(complex(v / feed.voltage.at(f)?)))
                    .ok()
            })
        };
        let known = vec![
            ("name", json!(probe.name)),
            ("unit", json!(probe.unit)),
            ("frequency_hz", json!(sweep)),
            ("value", over(&probe.spectrum, sweep)),
        ];
        object(
            known
                .into_iter()
                .chain(feed.map(|feed| ("coupling", ratio(feed))))
                .collect(),
        )
    };
    let load = |load: &hertzian_core::Terminal| {
        json!({
            "name": load.name,
            "frequency_hz": sweep,
            "voltage_v": over(&load.voltage, sweep),
            "current_a": over(&load.current, sweep),
            "power_w": column(sweep, |&f| power(load, f).ok()),
            "coupling": column(sweep, |&f| coupling(response, load, f).ok()),
        })
    };
    vec![
        (
            "far_field",
            far_field(figures.antennas.get(n).map_or(&[], Vec::as_slice)),
        ),
        ("probes", column(&response.probes, probe)),
        ("loads", column(&response.loads, load)),
        (
            "near_fields",
            (0..response.near_fields.len())
                .map(|index| near_field(model, solution, response, index))
                .collect(),
        ),
    ]
}

fn far_field(rows: &[AntennaFigures]) -> Value {
    object(vec![
        ("frequency_hz", column(rows, |row| row.frequency)),
        ("peak_gain_dbi", column(rows, |row| row.gain_dbi)),
        (
            "peak_directivity_dbi",
            column(rows, |row| row.directivity_dbi),
        ),
        (
            "peak_realized_gain_dbi",
            column(rows, |row| row.realized_gain_dbi),
        ),
        ("efficiency", column(rows, |row| row.efficiency)),
        ("ground_and_surface_waves", column(rows, |row| row.trapped)),
        (
            "peak_theta_deg",
            column(rows, |row| row.peak.theta.to_degrees()),
        ),
        (
            "peak_phi_deg",
            column(rows, |row| row.peak.phi.to_degrees()),
        ),
        ("axial_ratio_db", column(rows, |row| row.axial_ratio_db)),
    ])
}

/// The integral that suits a region: the voltage along a line, the flux through a plane, the loss in a volume.
fn near_field(model: &Model, solution: &Solution, response: &Response, index: usize) -> Value {
    let (Ok(near), frequencies) = (Near::of(response, index), &solution.field_frequencies) else {
        return Value::Null;
    };
    let near = if model
        .near_fields
        .get(index)
        .is_some_and(|asked| asked.scattered)
    {
        near.scattered()
    } else {
        near
    };
    let bounds = near.bounds();
    let integral = match bounds.size().iter().filter(|&&extent| extent > 0.0).count() {
        0 => (
            "loss_w_m3",
            column(frequencies, |&f| near.loss_density(f, bounds.min).ok()),
        ),
        1 => (
            "voltage_v",
            column(frequencies, |&f| {
                near.voltage(f, &[bounds.min, bounds.max]).ok().map(complex)
            }),
        ),
        2 => ("flux_w", column(frequencies, |&f| near.flux(f).ok())),
        _ => ("loss_w", column(frequencies, |&f| near.loss(f).ok())),
    };
    let corners = [
        ("min_m", json!(bounds.min.coords.as_slice())),
        ("max_m", json!(bounds.max.coords.as_slice())),
    ];
    object(
        [("name", json!(response.near_fields[index].name))]
            .into_iter()
            .chain(corners)
            .chain([("frequency_hz", json!(frequencies)), integral])
            .collect(),
    )
}
