//! What to read first: the self-checks, the main figures, and what was run.

use hertzian_core::Statistics;
use hertzian_model::discrete::Discretization;
use hertzian_model::{Axis, Bounds, Face, Model, Sampling, Wall};
use hertzian_post::{Figures, decibels};

use super::Run;
use super::circuits::{Input, inputs, transmissions};
use crate::content::{Section, Table, spread};
use crate::draw::extent;
use crate::text::{brief, count, fixed, length, ohms, percent, si};

/// The most rows for any one kind of figure.
const ROWS: usize = 4;

type Facts = Vec<(String, String)>;

pub(crate) fn section(run: &Run, discrete: Option<&Discretization>) -> Section {
    let tables = [
        checks(run.figures),
        Table::facts(
            "Results",
            [circuit_facts(run.figures), field_facts(run.figures)].concat(),
        ),
        setup(run.model, discrete),
        cost(&run.solution.solver, &run.solution.statistics),
        resonances(run.figures),
    ];
    Section::new("Summary", tables.map(Table::item))
}

fn checks(figures: &Figures) -> Table {
    let rows = figures.checks.iter().map(|(name, check)| {
        let verdict = if check.passes() { "passed" } else { "failed" };
        vec![
            name.to_owned(),
            percent(check.error, 2),
            si(check.frequency, "Hz"),
            percent(check.limit, 0),
            verdict.to_owned(),
        ]
    });
    let alarms = figures
        .checks
        .iter()
        .enumerate()
        .filter(|(_, (_, check))| !check.passes())
        .map(|(n, _)| n)
        .collect();
    Table {
        alarms,
        ..Table::new("Self-checks", "Law|Largest error|At|Limit|Verdict", rows)
    }
}

/// The stretch around the best match over which the reflection stays below −10 dB.
fn matched_band(input: &Input, best: usize) -> Option<String> {
    let level = |n: usize| decibels(input.points[n].1.norm_sqr()) + 10.0;
    let crossing = |inside: usize, outside: usize| {
        let (from, to) = (input.points[inside].0, input.points[outside].0);
        from + (to - from) * level(inside) / (level(inside) - level(outside))
    };
    let low = (0..best)
        .rfind(|&n| level(n) > 0.0)
        .map(|n| crossing(n + 1, n));
    let high = (best..input.points.len())
        .find(|&n| level(n) > 0.0 && n > best)
        .map(|n| crossing(n - 1, n));
    (level(best) < 0.0 && input.points.len() > 2).then(|| match (low, high) {
        (Some(low), Some(high)) => {
            format!(
                "{} to {} ({})",
                si(low, "Hz"),
                si(high, "Hz"),
                percent(2.0 * (high - low) / (high + low), 1)
            )
        }
        (Some(low), None) => format!("from {} to beyond the sweep", si(low, "Hz")),
        (None, Some(high)) => format!("from below the sweep to {}", si(high, "Hz")),
        (None, None) => "the whole sweep".to_owned(),
    })
}

fn circuit_facts(figures: &Figures) -> Facts {
    let mut facts = Vec::new();
    for input in inputs(figures).iter().take(ROWS) {
        let Some(best) = input.best() else { continue };
        let (frequency, reflection, impedance) = input.points[best];
        let mut text = format!(
            "{} dB at {}",
            fixed(decibels(reflection.norm_sqr()), 1),
            si(frequency, "Hz")
        );
        text.extend(
            impedance
                .is_finite()
                .then(|| format!(", Z = {}", ohms(impedance))),
        );
        facts.push((format!("Best match at {}", input.name), text));
        facts.extend(
            matched_band(input, best).map(|band| (format!("Below −10 dB at {}", input.name), band)),
        );
    }
    for path in transmissions(figures)
        .iter()
        .filter(|path| path.from == 0 && path.to > 0)
        .take(ROWS)
    {
        let peak = path
            .points
            .iter()
            .max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()));
        facts.extend(peak.map(|(frequency, s)| {
            (
                format!("Highest {}", path.name),
                format!(
                    "{} dB at {}",
                    fixed(decibels(s.norm_sqr()), 2),
                    si(*frequency, "Hz")
                ),
            )
        }));
    }
    facts
}

fn field_facts(figures: &Figures) -> Facts {
    let mut facts = Vec::new();
    for at in spread(figures.antennas.first().map_or(&[], Vec::as_slice), ROWS) {
        let [theta, phi] = [at.peak.theta, at.peak.phi].map(|angle| fixed(angle.to_degrees(), 0));
        let (gain, efficiency) = (fixed(at.gain_dbi, 2), percent(at.efficiency, 1));
        let trapped = at.trapped.map_or(String::new(), |share| {
            format!(
                "; {} leaves in the ground or in surface waves",
                percent(share, 1)
            )
        });
        let text =
            format!("{gain} dBi toward θ = {theta}°, φ = {phi}°; efficiency {efficiency}{trapped}");
        facts.push((format!("Gain at {}", si(at.frequency, "Hz")), text));
    }
    for at in spread(&figures.cross_sections, ROWS) {
        let text = format!(
            "{} m² ({} dBsm)",
            brief(at.backward),
            fixed(decibels(at.backward), 2)
        );
        facts.push((format!("RCS at {}", si(at.frequency, "Hz")), text));
    }
    facts
}

fn resonances(figures: &Figures) -> Table {
    let rows = figures.resonances.iter().flatten().map(|wave| {
        let quality = wave
            .quality()
            .map_or("too high to measure".to_owned(), brief);
        vec![
            fixed(wave.frequency / 1e6, 4),
            quality,
            brief(wave.amplitude.norm()),
            format!("{:.0e}", wave.error),
        ]
    });
    Table::new(
        "Resonances",
        "Frequency (MHz)|Q|Amplitude|Relative error",
        rows,
    )
}

pub(crate) fn dimensions(bounds: &Bounds) -> String {
    let sides = bounds.size().map(|side| {
        if side > 1e-9 * bounds.size().max() {
            side
        } else {
            0.0
        }
    });
    sides
        .iter()
        .map(|&side| length(side))
        .collect::<Vec<String>>()
        .join(" × ")
}

fn band(frequencies: &[f64]) -> Option<String> {
    let [low, high] = extent(frequencies.iter().copied())?.map(|frequency| si(frequency, "Hz"));
    Some(if frequencies.len() == 1 {
        low
    } else {
        format!("{low} to {high}, {} points", frequencies.len())
    })
}

/// Each kind of wall with the faces that have it.
fn walls(wall: impl Fn(Face) -> Wall) -> String {
    let names = [
        (Wall::Pml, "PML"),
        (Wall::Absorbing, "absorbing"),
        (Wall::Pec, "PEC"),
        (Wall::Pmc, "PMC"),
        (Wall::Periodic, "periodic"),
    ];
    let kinds = names.into_iter().filter_map(|(kind, name)| {
        let faces: Vec<String> = Face::ALL
            .into_iter()
            .filter(|&face| wall(face) == kind)
            .map(|f| f.to_string())
            .collect();
        let place = if faces.len() == 6 {
            "all sides".to_owned()
        } else {
            faces.join(", ")
        };
        (!faces.is_empty()).then(|| format!("{name} on {place}"))
    });
    kinds.collect::<Vec<String>>().join("; ")
}

pub(crate) fn setup(model: &Model, discrete: Option<&Discretization>) -> Table {
    let mut facts = vec![
        ("Sweep", band(&model.sweep)),
        ("Fields at", band(&model.field_frequencies)),
    ];
    facts.push((
        "Domain",
        discrete
            .map(Discretization::domain)
            .or(model.domain)
            .as_ref()
            .map(dimensions),
    ));
    if let Some(discrete) = discrete {
        let (grid, inner) = (discrete.grid(), discrete.interior_cells());
        let ([x, y, z], layers) = (grid.cells(), grid.cell_count() - inner.len() as u64);
        let layers = if layers > 0 {
            format!(", {} of them PML", count(layers))
        } else {
            String::new()
        };
        let widths = extent(
            Axis::ALL
                .iter()
                .flat_map(|&axis| grid.lines(axis).widths())
                .copied(),
        );
        let sampling = match discrete.model().mesh.sampling {
            Sampling::Point => "at points, as OpenFDTD does",
            Sampling::Staircase => "averaged materials, stepped metal",
            _ => "conformal: averaged materials, cut cells",
        };
        facts.extend([
            ("Walls", Some(walls(|face| discrete.boundary().wall(face)))),
            (
                "Mesh",
                Some(format!(
                    "{x} × {y} × {z} = {} cells{layers}",
                    count(grid.cell_count())
                )),
            ),
            ("Cell widths", widths.map(range_of_widths)),
            ("Sampling", Some(sampling.to_owned())),
        ]);
    }
    let angles = |wave: &hertzian_model::IncidentWave| {
        [wave.from.theta, wave.from.phi].map(|a| a.to_degrees() as f32)
    };
    facts.push((
        "Incident wave",
        model
            .incident
            .as_ref()
            .map(angles)
            .map(|[t, p]| format!("from θ = {t}°, φ = {p}°")),
    ));
    Table::facts(
        "Model",
        facts
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?))),
    )
}

pub(crate) fn range_of_widths(widths: [f64; 2]) -> String {
    let [low, high] = widths.map(length);
    if low == high {
        low
    } else {
        format!("{low} to {high}")
    }
}

pub(crate) fn cost(solver: &str, statistics: &Statistics) -> Table {
    let Statistics {
        setup_seconds,
        solve_seconds,
        ..
    } = statistics;
    let facts = [
        ("Solver", Some(solver.to_owned())),
        ("Cells", Some(count(statistics.cells))),
        ("Time steps", statistics.steps.map(count)),
        ("Step", statistics.time_step.map(|step| si(step, "s"))),
        ("Iterations", statistics.iterations.map(count)),
        (
            "Time",
            Some(format!(
                "{setup_seconds:.2} s to set up, {solve_seconds:.2} s to solve"
            )),
        ),
    ];
    Table::facts(
        "Run",
        facts
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?))),
    )
}
