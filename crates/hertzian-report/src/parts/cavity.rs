//! A body of revolution: its wall, modes, passbands, transient and wake.

mod body;
mod studies;

use hertzian_cavity::{Cavity, CavitySolution, Component, Mode};
use hertzian_core::constants::C0;

use super::summary::cost;
use crate::content::{Item, Section, Table};
use crate::draw::{Chart, Colors, Curve, INK, Pen, Picture, SOURCE, Scale, extent};
use crate::text::{brief, fixed, percent, si};
pub(crate) use body::Body;

/// The most modes whose fields are drawn.
const MAX_MODES: usize = 12;

/// The field lines between no flux and the greatest.
const FIELD_LINES: i32 = 11;

pub(crate) fn sections(cavity: &Cavity, solution: &CavitySolution) -> Vec<Section> {
    let body = Body {
        cavity,
        wall: &solution.outline,
        lines: [&solution.z_lines, &solution.r_lines],
    };
    let tables = [
        mode_table(solution),
        results(solution),
        body.facts(),
        cost(&solution.solver, &solution.statistics),
    ];
    vec![
        Section::new("Summary", tables.map(Table::item)),
        body.section(),
        modes(&body, solution),
        studies::dispersion(&body, &solution.bands),
        Section::new(
            "Transient",
            solution
                .transient
                .iter()
                .flat_map(|record| studies::transient(&body, record)),
        ),
        Section::new("Wake", solution.wake.iter().flat_map(studies::wake)),
    ]
}

/// The mode with the highest R/Q.
fn accelerating(solution: &CavitySolution) -> Option<usize> {
    (0..solution.modes.len()).max_by(|&a, &b| {
        solution.modes[a]
            .r_over_q
            .total_cmp(&solution.modes[b].r_over_q)
    })
}

fn results(solution: &CavitySolution) -> Table {
    let mut facts = Vec::new();
    for (n, band) in (1..).zip(&solution.bands).take(8) {
        let [low, high] = extent(band.frequencies.iter().copied())
            .unwrap_or_default()
            .map(|f| fixed(f / 1e6, 3));
        let fastest = band
            .group_velocities
            .iter()
            .fold(0.0, |top: f64, speed| top.max(speed.abs()));
        facts.push((
            format!("Passband {n}"),
            format!(
                "{low} to {high} MHz; group velocity up to {} c",
                brief(fastest / C0)
            ),
        ));
    }
    if let Some(last) = solution
        .transient
        .iter()
        .find_map(|record| record.energy.last())
    {
        facts.push((
            format!("Supplied by {}", si(last.time, "s")),
            si(last.supplied, "J"),
        ));
        let rest = last.supplied - last.stored - last.outflow[0] - last.outflow[1];
        let shares = [
            ("Stored", last.stored),
            ("Out at z_min", last.outflow[0]),
            ("Out at z_max", last.outflow[1]),
            ("Lost or unaccounted for", rest),
        ];
        facts.extend(shares.map(|(name, energy)| {
            (
                name.to_owned(),
                format!(
                    "{} ({})",
                    si(energy, "J"),
                    percent(energy / last.supplied, 3)
                ),
            )
        }));
    }
    facts.extend(solution.wake.iter().map(|wake| {
        (
            "Loss factor".to_owned(),
            format!("{} V/pC", brief(wake.loss_factor * 1e-12)),
        )
    }));
    Table::facts("Results", facts)
}

fn mode_table(solution: &CavitySolution) -> Table {
    let rows = (1..).zip(&solution.modes).map(|(n, mode): (usize, &Mode)| {
        // A mode that hardly accelerates has ratios without meaning.
        let ratio = |ratio: Option<f64>| {
            fixed(
                ratio
                    .filter(|_| mode.transit_time_factor >= 0.02)
                    .unwrap_or(f64::NAN),
                3,
            )
        };
        vec![
            n.to_string(),
            fixed(mode.frequency / 1e6, 4),
            fixed(mode.r_over_q, 3),
            fixed(mode.geometry_factor, 2),
            fixed(mode.q, 0),
            fixed(mode.shunt_impedance / 1e6, 4),
            fixed(mode.transit_time_factor, 4),
            ratio(mode.electric_peak_ratio()),
            ratio(mode.magnetic_peak_ratio().map(|ratio| ratio * 1e9)),
        ]
    });
    let header = "Mode|Frequency (MHz)|R/Q (Ω)|G (Ω)|Q₀|Shunt impedance (MΩ)|Transit-time factor|Epk/Eacc|Bpk/Eacc (mT/(MV/m))";
    Table::new("Modes, with R/Q = V²/(ωU)", header, rows)
}

fn modes(body: &Body, solution: &CavitySolution) -> Section {
    let best = accelerating(solution);
    let drawn = solution
        .modes
        .iter()
        .enumerate()
        .filter(|&(n, _)| n < MAX_MODES || Some(n) == best);
    let cases: Vec<(String, &Mode)> = drawn
        .map(|(n, mode)| {
            (
                format!("mode {}, {} MHz", n + 1, fixed(mode.frequency / 1e6, 3)),
                mode,
            )
        })
        .collect();
    let shown = best.unwrap_or(0).min(MAX_MODES);
    let fields = Item::of_cases("mode_field", &cases, shown, |(name, mode)| {
        mode_maps(body, name, mode)
    });
    let axis = Item::of_cases("mode_axis", &cases, shown, |(name, mode)| {
        vec![(vec![name.clone()], on_axis(body, name, mode))]
    });
    Section::new("Modes", [fields, axis])
}

fn mode_maps(body: &Body, name: &str, mode: &Mode) -> Vec<(Vec<String>, Picture)> {
    let [ez, er, h] = [Component::Ez, Component::Er, Component::Hphi]
        .map(|c| body.lattice(&[&mode.field], &[c], false));
    let maps: Vec<_> = [&mode.field].into_iter().chain(&mode.quadrature).collect();
    let size = body.lattice(&maps, &[Component::Ez, Component::Er], true);
    // The lines of E are those of constant r Hφ.
    let mut flux = h.map(|value| value);
    flux.values
        .iter_mut()
        .zip(h.lines[1].iter().cycle())
        .for_each(|(value, radius)| *value *= radius);
    let step = flux.peak() / f64::from(FIELD_LINES);
    let levels = (-FIELD_LINES..FIELD_LINES).map(|n| (f64::from(n) + 0.5) * step);
    let lines: Vec<_> = levels
        .filter(|_| mode.quadrature.is_none())
        .flat_map(|level| flux.contour(level))
        .collect();
    let views = [
        ("|E|", "V/m", &size),
        ("Ez", "V/m", &ez),
        ("Er", "V/m", &er),
        ("Hφ", "A/m", &h),
    ];
    let view = |(n, (quantity, unit, lattice)): (usize, (&str, &str, &crate::draw::Lattice))| {
        let note = if n == 0 && !lines.is_empty() {
            "At 1 J stored, with electric field lines"
        } else {
            "At 1 J stored"
        };
        let mut map = body.map(&format!("{quantity} of {name}"), note);
        map.paint(
            lattice,
            if n == 0 {
                Colors::magnitude
            } else {
                Colors::signed
            }(quantity, unit, lattice.peak()),
        );
        map.strokes(
            lines.iter().filter(|_| n == 0),
            Pen::new([0xff; 3], 0.8).faint(0.75),
        );
        body.draw_wall(&mut map);
        let (at, color, label) = if n < 3 {
            (mode.peak_electric_at, SOURCE, "Epk")
        } else {
            (mode.peak_magnetic_at, INK, "Bpk")
        };
        map.marker([at; 2], color, label);
        (vec![name.to_owned(), quantity.to_owned()], map.finish())
    };
    views.into_iter().enumerate().map(view).collect()
}

fn on_axis(body: &Body, name: &str, mode: &Mode) -> Picture {
    let curve = |name: &str, part: fn(&hertzian_core::Complex64) -> f64| {
        Curve::new(
            name,
            body.lines[0]
                .windows(2)
                .zip(&mode.axis_field)
                .map(|(z, e)| [0.5 * (z[0] + z[1]), part(e)]),
        )
    };
    let curves = match mode.quadrature {
        Some(_) => vec![
            curve("amplitude", |e| e.norm()),
            curve("real part", |e| e.re),
            curve("imaginary part", |e| e.im),
        ],
        None => vec![curve("", |e| e.re)],
    };
    let peak = mode.axis_field.iter().map(|e| e.norm()).fold(0.0, f64::max);
    let scale = Scale::new("Ez at 1 J stored", "V/m").spanning(0.2 * peak);
    Chart::new(
        &format!("Ez on the axis, {name}"),
        Scale::new("z", "m").over(body.ranges()[0]),
        scale,
        curves,
    )
    .widened(body.is_long())
    .draw()
}
