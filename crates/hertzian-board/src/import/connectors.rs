//! Guessing where a board's ports are.

use std::collections::BTreeMap;

use crate::design::Pad;
use crate::geometry::{MM, UM, Xy, point_on};
use crate::layout::Layout;
use crate::nets::Nets;
use crate::walls::outward;

/// The distances from the board's edge at which a trace is looked for.
const INSETS: [f64; 3] = [1.5 * MM, 3.0 * MM, 6.0 * MM];

/// The widest copper that is taken for a trace.
const WIDEST: f64 = 5.0 * MM;

pub(super) enum Guess {
    Pad {
        name: String,
        net: String,
    },
    /// On the top layer, pointing away from a side of an axis.
    Trace {
        at: Xy,
        axis: usize,
        side: usize,
    },
}

/// The signal pads of coaxial connectors, or else the traces that run in from the board's edge.
pub(super) fn likely(layout: &Layout) -> Vec<Guess> {
    let pads = connector_pads(layout);
    if pads.is_empty() {
        edge_traces(layout)
    } else {
        pads
    }
}

fn is_connector(reference: &str, footprint: &str) -> bool {
    let letters = reference.trim_end_matches(|c: char| c.is_ascii_digit());
    let footprint = footprint.to_uppercase();
    let mut words = footprint.split(|c: char| !c.is_alphanumeric() && c != '.');
    let coaxial = [
        "SMA", "SMP", "SMB", "U.FL", "UFL", "MMCX", "MCX", "BNC", "COAXIAL",
    ];
    ["J", "X", "P", "CN", "CON", "CONN", "SMA", "RF"].contains(&letters)
        || letters != "D" && words.any(|word| coaxial.contains(&word))
}

fn is_ground(net: &str) -> bool {
    let net = net.to_uppercase();
    net.contains("GND")
        || net.contains("GROUND")
        || ["VSS", "0", "0V"].contains(&net.trim_start_matches('/'))
}

/// The pads of the connectors that have one pin besides their ground.
fn connector_pads(layout: &Layout) -> Vec<Guess> {
    let footprints: BTreeMap<&str, &str> = layout
        .parts
        .iter()
        .map(|p| (&*p.reference, &*p.footprint))
        .collect();
    let mut parts: BTreeMap<(usize, &str), Vec<&Pad>> = BTreeMap::new();
    for pad in &layout.pads {
        if is_connector(&pad.part, footprints.get(&*pad.part).unwrap_or(&"")) {
            parts
                .entry((pad.part.len(), &pad.part))
                .or_default()
                .push(pad);
        }
    }
    let signal = |pads: &Vec<&Pad>| {
        let count = |number: &str| pads.iter().filter(|pad| pad.number == number).count();
        let mut signals: Vec<&&Pad> = pads.iter().filter(|pad| !is_ground(&pad.net)).collect();
        // Without nets to go by, the pin is the one number that is not repeated.
        if signals.len() == pads.len() || signals.is_empty() {
            signals = pads
                .iter()
                .take(64)
                .filter(|pad| count(&pad.number) == 1)
                .collect();
        }
        let first = signals.first()?;
        let is_single = signals.iter().all(|pad| pad.number == first.number);
        (is_single && pads.len() > signals.len()).then(|| Guess::Pad {
            name: first.name(),
            net: first.net.clone(),
        })
    };
    parts.values().filter_map(signal).collect()
}

fn edge_traces(layout: &Layout) -> Vec<Guess> {
    let nets = Nets::new(layout);
    let copper = &layout.copper[0].area;
    let mut found: Vec<Vec<Guess>> = Vec::new();
    for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let inside = |inset: f64| layout.window.range(axis)[side] - outward(side) * inset;
        let at_inset = |inset: f64| {
            let further = copper.spans(axis, inside(inset + 2.0 * MM));
            let trace = |span: [f64; 2]| {
                let at = point_on(axis, inside(inset), (span[0] + span[1]) / 2.0);
                let runs_on = further
                    .iter()
                    .any(|other| (0..2).all(|n| (other[n] - span[n]).abs() < UM));
                let piece = nets.piece_at(0, at)?;
                let length = copper
                    .span_through(1 - axis, at)
                    .map_or(0.0, |[low, high]| high - low);
                let is_trace = span[1] - span[0] < WIDEST && length > WIDEST;
                let is_pour = copper.piece_bounds(piece.index)?.size()[1 - axis]
                    > 0.9 * layout.window.size()[1 - axis];
                (runs_on && is_trace && !is_pour).then_some(Guess::Trace { at, axis, side })
            };
            let spans = copper.spans(axis, inside(inset)).into_iter().take(64);
            spans.filter_map(trace).collect::<Vec<Guess>>()
        };
        found.extend(
            INSETS
                .into_iter()
                .map(at_inset)
                .find(|traces| !traces.is_empty()),
        );
    }
    // Many traces side by side are more likely the fingers of a filter than its feeds.
    let fewest = found.iter().map(Vec::len).min().unwrap_or(0);
    found
        .into_iter()
        .filter(|side| side.len() <= 2 * fewest)
        .flatten()
        .collect()
}
