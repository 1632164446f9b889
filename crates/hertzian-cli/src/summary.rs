//! The few lines that `run` prints.

use hertzian_core::{Complex64, Si, Solution, Statistics};
use hertzian_model::Model;
use hertzian_post::{Figures, LineFigures, Network, decibels};

use crate::terminal::plain;

/// The most rows of any one list.
const ROWS: usize = 5;

pub fn of(model: &Model, solution: &Solution, figures: &Figures) -> String {
    let mut lines = vec![cost(&model.title, &solution.solver, &solution.statistics)];
    lines.extend(line(&figures.line));
    // The feed of a line is only a means of driving it.
    for feed in figures
        .feeds
        .iter()
        .take(if figures.line.is_empty() { ROWS } else { 0 })
    {
        let best = feed
            .matches
            .iter()
            .min_by(|a, b| a.1.reflection().norm().total_cmp(&b.1.reflection().norm()));
        lines.extend(best.map(|(f, at)| {
            let note = if feed.matches.len() > 1 {
                ", its best match"
            } else {
                ""
            };
            format!(
                "{}: {} at {}{note} ({:.1} dB, VSWR {:.2})",
                plain(&feed.name),
                ohms(at.impedance),
                Si(*f, "Hz"),
                at.reflection_db(),
                at.vswr()
            )
        }));
    }
    lines.extend(figures.network.iter().flat_map(network));
    lines.extend(guides(solution));
    for at in figures
        .antennas
        .iter()
        .take(1)
        .flat_map(|antenna| spread(antenna))
    {
        let (theta, phi) = (at.peak.theta.to_degrees(), at.peak.phi.to_degrees());
        let trapped = at.trapped.map_or(String::new(), |share| {
            format!(
                "; {:.1}% leaves in the ground or in surface waves",
                100.0 * share
            )
        });
        lines.push(format!(
            "gain at {}: {:.2} dBi toward θ = {theta:.0}°, φ = {phi:.0}°, efficiency {:.1}%{trapped}",
            Si(at.frequency, "Hz"),
            at.gain_dbi,
            100.0 * at.efficiency
        ));
    }
    for at in spread(&figures.cross_sections) {
        lines.push(format!(
            "cross sections at {}: backward {:.3e}, forward {:.3e}, total {:.3e} m²",
            Si(at.frequency, "Hz"),
            at.backward,
            at.forward,
            at.total
        ));
    }
    for wave in figures.resonances.iter().flatten().take(2 * ROWS) {
        let quality = wave
            .quality()
            .map_or("too high to measure".to_owned(), |q| format!("{q:.0}"));
        lines.push(format!(
            "resonance at {:.6e} Hz, Q {quality}",
            wave.frequency
        ));
    }
    lines.extend(
        figures
            .resonances
            .as_ref()
            .filter(|found| found.is_empty())
            .map(|_| "no resonance was found in the band".to_owned()),
    );
    let checks: Vec<String> = figures
        .checks
        .iter()
        .map(|(name, check)| format!("{name} {:.2}%", 100.0 * check.error))
        .collect();
    lines.extend(
        (!checks.is_empty()).then(|| format!("self-checks, as errors: {}", checks.join(", "))),
    );
    lines.join("\n") + "\n"
}

/// The impedances of the lines and waveguides, in the middle of the sweep.
fn guides(solution: &Solution) -> Vec<String> {
    let middle = solution.sweep.get(solution.sweep.len() / 2);
    let (Some(response), Some(&f)) = (solution.responses.first(), middle) else {
        return Vec::new();
    };
    let at = Si(f, "Hz");
    let name = |port: usize| plain(&response.ports[port].terminal.name);
    let mut lines = Vec::new();
    for (n, port) in response.ports.iter().enumerate() {
        let mut coupled = solution.coupled_lines.iter();
        let guide = port.guide.as_ref();
        let guide = guide.filter(|_| !coupled.any(|line| line.ports.contains(&n)));
        if let Some(z) = guide.and_then(|guide| guide.impedance.at(f).ok()) {
            lines.push(format!("{}: a guide of {} at {at}", name(n), ohms(z)));
        }
    }
    for line in &solution.coupled_lines {
        let names: Vec<String> = line.ports.iter().map(|&port| name(port)).collect();
        let modes = line
            .modes
            .iter()
            .filter_map(|mode| mode.impedance.at(f).ok());
        let modes: Vec<String> = modes.map(|z| format!("{:.1} Ω", z.re)).collect();
        let differential = line.differential_impedance([0, 1], f);
        let differential = differential
            .filter(|_| names.len() == 2)
            .map_or(String::new(), |z| format!(", {:.1} Ω differential", z.re));
        lines.push(format!(
            "{}: a coupled line with modes of {}{differential} at {at}",
            names.join(", "),
            modes.join(" and ")
        ));
    }
    lines.truncate(ROWS);
    lines
}

/// The title, and what the job took.
pub fn cost(title: &str, solver: &str, statistics: &Statistics) -> String {
    let counts = [
        (statistics.steps, "steps"),
        (statistics.iterations, "iterations"),
    ];
    let work: String = counts
        .iter()
        .filter_map(|(count, what)| Some(format!(", {} {what}", (*count)?)))
        .collect();
    let title = if title.is_empty() {
        String::new()
    } else {
        plain(title) + "\n"
    };
    format!(
        "{title}{solver}: {} cells{work}, {:.1} s",
        statistics.cells,
        statistics.setup_seconds + statistics.solve_seconds
    )
}

/// The best match of each port, and the strongest transmission from the first to each other.
fn network(network: &Network) -> Vec<String> {
    let extreme = |to: usize, from: usize, sign: f64| {
        let levels = network
            .s()
            .iter()
            .map(|s| s[(to, from)].norm_sqr())
            .enumerate();
        levels
            .max_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)))
            .map(|(f, level)| (f, decibels(level), Si(network.frequencies()[f], "Hz")))
    };
    let mut lines = Vec::new();
    for (port, name) in network.ports().iter().enumerate().take(ROWS) {
        lines.extend(extreme(port, port, -1.0).map(|(f, level, at)| {
            let s = network.s()[f][(port, port)];
            let impedance = ohms(network.references()[f][port] * (1.0 + s) / (1.0 - s));
            format!(
                "{}: best match {level:.1} dB at {at}, where the impedance is {impedance}",
                plain(name)
            )
        }));
    }
    let others = 1..network.ports().len().min(ROWS);
    lines.extend(others.filter_map(|to| {
        extreme(to, 0, 1.0)
            .map(|(_, level, at)| format!("S{}1: at most {level:.2} dB, at {at}", to + 1))
    }));
    lines
}

/// The best match on a line, and the strongest transmission to each further point.
fn line(rows: &[LineFigures]) -> Vec<String> {
    let extreme = |point: usize| {
        let (sign, words) = if point == 0 {
            (-1.0, "at best")
        } else {
            (1.0, "at most")
        };
        let level = |row: &LineFigures| decibels(row.s_n1[point].norm_sqr());
        let row = rows
            .iter()
            .max_by(|a, b| (sign * level(a)).total_cmp(&(sign * level(b))))?;
        Some(format!(
            "S{}1 on the line: {words} {:.2} dB, at {}",
            point + 1,
            level(row),
            Si(row.frequency, "Hz")
        ))
    };
    (0..rows.first().map_or(0, |row| row.s_n1.len().min(ROWS)))
        .filter_map(extreme)
        .collect()
}

fn ohms(z: Complex64) -> String {
    format!(
        "{:.1} {} j{:.1} Ω",
        z.re,
        if z.im < 0.0 { '−' } else { '+' },
        z.im.abs()
    )
}

/// A few evenly spread items of a list.
fn spread<T>(items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().step_by(items.len().div_ceil(ROWS).max(1))
}
