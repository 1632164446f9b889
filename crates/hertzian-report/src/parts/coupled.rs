//! Differential pairs, and the modes of coupled lines.

use hertzian_core::constants::wavenumber;
use hertzian_core::{Complex64, CoupledLine, Spectrum};
use hertzian_post::Network;

use super::Run;
use super::circuits::{level, level_scale};
use crate::content::{Item, Table};
use crate::draw::{Chart, Curve, Scale};
use crate::text::{fixed, si};

/// The most pairs whose S-parameters are drawn.
const MAX_PAIRS: usize = 4;

/// Decibels in a neper.
const NEPER: f64 = 20.0 / std::f64::consts::LN_10;

pub(crate) fn items(run: &Run) -> [Option<Item>; 2] {
    let pairs = run.solution.pairs.len();
    let mixed = run.figures.mixed_mode.as_ref();
    [
        mixed.and_then(|network| mixed_mode(network, pairs)),
        modes(run),
    ]
}

/// Sdd, Scd and Scc. Sdc is the transpose of Scd.
fn mixed_mode(network: &Network, pairs: usize) -> Option<Item> {
    let shown = pairs.min(MAX_PAIRS);
    let block = |letters: &str, first_row: usize, first_column: usize| -> Vec<Curve> {
        let curve = |n: usize| {
            let (to, from) = (n % shown, n / shown);
            let entry = (first_row + to, first_column + from);
            let points = network.frequencies().iter().zip(network.s());
            let name = format!("S{letters}{}{}", to + 1, from + 1);
            Curve::new(name, points.map(|(&f, s)| [f, level(s[entry])])).styled(n, from)
        };
        (0..shown * shown).map(curve).collect()
    };
    let blocks = [
        ("differential", block("dd", 0, 0)),
        ("differential to common", block("cd", pairs, 0)),
        ("common", block("cc", pairs, pairs)),
    ];
    if network.frequencies().len() < 2 {
        let curves = blocks.iter().flat_map(|block| &block.1);
        let facts = curves.filter_map(|curve| {
            let level = fixed(curve.points.first()?[1], 2);
            Some((curve.name.clone(), format!("{level} dB")))
        });
        return Table::facts("Mixed-mode S-parameters", facts).item();
    }
    let pictures = blocks.map(|(name, curves)| {
        let title = "Mixed-mode S-parameters";
        let chart = Chart::new(title, Scale::frequency(), level_scale("Magnitude"), curves);
        (name, chart.draw())
    });
    Item::menu("mixed_mode", pictures)
}

/// Each mode of each coupled line, in the middle of the sweep.
fn modes(run: &Run) -> Option<Item> {
    let sweep = &run.solution.sweep;
    let frequency = *sweep.get(sweep.len() / 2)?;
    let rows = run.solution.coupled_lines.iter();
    Table::new(
        &format!("Coupled lines at {}", si(frequency, "Hz")),
        "Ports|Voltages|Impedance (Ω)|εeff|Loss (dB/m)",
        rows.flat_map(|line| rows_of(line, frequency)),
    )
    .item()
}

fn rows_of(line: &CoupledLine, frequency: f64) -> Vec<Vec<String>> {
    let numbers = line.ports.iter().map(|port| (port + 1).to_string());
    let ports = numbers.collect::<Vec<String>>().join(", ");
    let at = |spectrum: &Spectrum| spectrum.at(frequency).ok();
    let mut rows = Vec::new();
    for mode in &line.modes {
        let (Some(impedance), Some(gamma)) = (at(&mode.impedance), at(&mode.propagation)) else {
            continue;
        };
        let voltages: Vec<String> = mode.voltages.iter().map(|&v| fixed(v, 2)).collect();
        rows.push(vec![
            ports.clone(),
            voltages.join(", "),
            fixed(impedance.re, 2),
            fixed(-(gamma * gamma).re / wavenumber(frequency).powi(2), 3),
            fixed(NEPER * gamma.re, 2),
        ]);
    }
    if line.ports.len() == 2 {
        let mut add = |name: &str, impedance: Option<Complex64>| {
            let cells = impedance.map(|z| [ports.clone(), name.to_owned(), fixed(z.re, 2)]);
            rows.extend(cells.map(|cells| [&cells[..], &[String::new(), String::new()]].concat()));
        };
        add(
            "differential",
            line.differential_impedance([0, 1], frequency),
        );
        add("common", line.common_impedance([0, 1], frequency));
    }
    rows
}
