//! Touchstone files.

mod read;

use std::fmt::Write;

use hertzian_core::Complex64;
use hertzian_post::Network;

pub use read::{parse_touchstone, read_touchstone};

/// The most entries on a line.
const PER_LINE: usize = 4;

/// A network's S-parameters as the text of an `.sNp` file.
///
/// It is of version 1 if all ports refer to one impedance, and of version 2 otherwise. A waveguide port refers
/// to its own mode, and is listed with an impedance of 1.
pub fn touchstone(network: &Network, title: &str) -> String {
    let n = network.ports().len();
    let fixed = |port: usize| {
        let first = network
            .references()
            .first()
            .map_or(Complex64::from(50.0), |references| references[port]);
        (first.im == 0.0
            && network
                .references()
                .iter()
                .all(|references| references[port] == first))
        .then_some(first.re)
    };
    let references: Vec<f64> = (0..n).map(|port| fixed(port).unwrap_or(1.0)).collect();
    let mixed = references.iter().any(|&z| z != references[0]);
    let mut out = format!("! Hertzian: {}\n", comment(title));
    for (port, name) in network.ports().iter().enumerate() {
        let note = if fixed(port).is_some() {
            ""
        } else {
            " (normalised to its own mode)"
        };
        let _ = writeln!(out, "! Port[{}] = {}{note}", port + 1, comment(name));
    }
    let _ = writeln!(
        out,
        "{}# Hz S RI R {}",
        if mixed { "[Version] 2.0\n" } else { "" },
        references[0]
    );
    if mixed {
        let (order, count) = (
            if n == 2 {
                "[Two-Port Data Order] 21_12\n"
            } else {
                ""
            },
            network.frequencies().len(),
        );
        let references = references
            .iter()
            .map(f64::to_string)
            .collect::<Vec<String>>()
            .join(" ");
        let _ = writeln!(
            out,
            "[Number of Ports] {n}\n{order}[Number of Frequencies] {count}\n[Reference] {references}\n[Network Data]"
        );
    }
    for (frequency, s) in network.frequencies().iter().zip(network.s()) {
        // A two-port alone goes by columns, on one line. Larger ones start a line with each row.
        let rows: Vec<Vec<Complex64>> = if n <= 2 {
            vec![s.as_slice().to_vec()]
        } else {
            s.row_iter()
                .map(|row| row.iter().copied().collect())
                .collect()
        };
        for (line, entries) in rows.iter().flat_map(|row| row.chunks(PER_LINE)).enumerate() {
            let _ = write!(
                out,
                "{:<18}",
                if line == 0 {
                    frequency.to_string()
                } else {
                    String::new()
                }
            );
            let _ = entries
                .iter()
                .try_for_each(|entry| write!(out, " {:>17.10e} {:>17.10e}", entry.re, entry.im));
            out.push('\n');
        }
    }
    out + if mixed { "[End]\n" } else { "" }
}

/// Text that stays one line of printable ASCII, as the format requires.
fn comment(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c.is_control() {
                ' '
            } else if c.is_ascii() {
                c
            } else {
                '?'
            }
        })
        .collect()
}
