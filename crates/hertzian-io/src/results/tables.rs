//! The tables of terminals, figures and time signals.

use hertzian_core::{Response, Signal, Solution};
use hertzian_post::{Figures, Matrix, Network};

use super::file_name;
use super::sheet::{self, titles};
use crate::{OutputDir, OutputError};

pub(super) fn write(
    output: &mut OutputDir,
    solution: &Solution,
    figures: &Figures,
) -> Result<(), OutputError> {
    for (n, feed) in (1..).zip(&figures.feeds) {
        let rows = feed.matches.iter().map(|(f, at)| {
            let (z, y) = (at.impedance, at.admittance());
            vec![
                *f,
                z.re,
                z.im,
                y.re,
                y.im,
                at.reflection_db(),
                at.reflection().arg().to_degrees(),
                at.vswr(),
            ]
        });
        let header = "frequency_hz resistance_ohm reactance_ohm conductance_s susceptance_s reflection_db reflection_deg vswr";
        sheet::write(output, &format!("feed_{n}.csv"), &titles(header), rows)?;
    }
    if let Some(network) = &figures.network {
        matrices(output, network, "s", "", network.s())?;
        for (letter, unit, converted) in [("z", "_ohm", network.z()), ("y", "_s", network.y())] {
            converted.map_or(Ok(()), |converted| {
                matrices(output, network, letter, unit, &converted)
            })?;
        }
    }
    let mut header = titles("frequency_hz alpha_per_m beta_rad_per_m");
    header.extend(
        (1..=figures.line.first().map_or(0, |line| line.s_n1.len()))
            .flat_map(|n| [format!("s{n}1_re"), format!("s{n}1_im")]),
    );
    let rows = figures.line.iter().map(|line| {
        [line.frequency]
            .into_iter()
            .chain(
                [line.propagation]
                    .iter()
                    .chain(&line.s_n1)
                    .flat_map(|z| [z.re, z.im]),
            )
            .collect()
    });
    sheet::write(output, "line.csv", &header, rows)?;
    let rows = figures.cross_sections.iter().map(|c| {
        vec![
            c.frequency,
            c.backward,
            c.forward,
            c.total,
            c.absorption.unwrap_or(f64::NAN),
            c.extinction,
        ]
    });
    sheet::write(
        output,
        "scattering.csv",
        &titles("frequency_hz backward_m2 forward_m2 total_m2 absorption_m2 extinction_m2"),
        rows,
    )?;
    for (n, antenna) in figures.antennas.iter().enumerate() {
        let rows = antenna.iter().map(|a| {
            vec![
                a.frequency,
                a.gain_dbi,
                a.directivity_dbi,
                a.realized_gain_dbi,
                a.efficiency,
                a.peak.theta.to_degrees(),
                a.peak.phi.to_degrees(),
            ]
        });
        let header = "frequency_hz peak_gain_dbi peak_directivity_dbi peak_realized_gain_dbi efficiency peak_theta_deg peak_phi_deg";
        sheet::write(
            output,
            &file_name("antenna", solution, n),
            &titles(header),
            rows,
        )?;
    }
    solution
        .responses
        .iter()
        .enumerate()
        .try_for_each(|(n, response)| signals(output, &file_name("signals", solution, n), response))
}

fn matrices(
    output: &mut OutputDir,
    network: &Network,
    letter: &str,
    unit: &str,
    matrices: &[Matrix],
) -> Result<(), OutputError> {
    let n = network.ports().len();
    let entries = || (0..n).flat_map(|to| (0..n).map(move |from| (to, from)));
    let mut header = titles("frequency_hz");
    header.extend(entries().flat_map(|(to, from)| {
        ["re", "im"].map(|part| format!("{letter}_{}_{}_{part}{unit}", to + 1, from + 1))
    }));
    let rows = network.frequencies().iter().zip(matrices).map(|(&f, m)| {
        [f].into_iter()
            .chain(entries().flat_map(|at| [m[at].re, m[at].im]))
            .collect()
    });
    sheet::write(output, &format!("network_{letter}.csv"), &header, rows)
}

/// Every time signal at the times of the electric field. A magnetic one is the mean of its two neighbours.
fn signals(output: &mut OutputDir, name: &str, response: &Response) -> Result<(), OutputError> {
    let terminals = response
        .feeds
        .iter()
        .chain(response.ports.iter().map(|port| &port.terminal))
        .chain(&response.loads);
    let voltages = terminals
        .filter_map(|terminal| Some((format!("{} (V)", terminal.name), terminal.signal.as_ref()?)));
    let probes = response.probes.iter().filter_map(|probe| {
        Some((
            format!("{} ({})", probe.name, probe.unit),
            probe.signal.as_ref()?,
        ))
    });
    let (mut header, mut signals): (Vec<String>, Vec<&Signal>) = voltages.chain(probes).unzip();
    let Some(&Signal {
        step,
        values: ref first,
        ..
    }) = signals.first().copied()
    else {
        return Ok(());
    };
    header.extend(response.drive.as_ref().map(|_| "waveform".to_owned()));
    signals.extend(&response.drive);
    header.insert(0, "time_s".to_owned());
    let value = |signal: &Signal, time: f64| {
        let halves = (2.0 * (time - signal.start) / signal.step).round() as usize;
        let at = |n: usize| {
            signal
                .values
                .get(n)
                .or(signal.values.last())
                .copied()
                .unwrap_or(f64::NAN)
        };
        0.5 * (at(halves / 2) + at(halves.div_ceil(2)))
    };
    let rows = (1..=first.len()).map(|n| n as f64 * step).map(|time| {
        [time]
            .into_iter()
            .chain(signals.iter().map(|signal| value(signal, time)))
            .collect()
    });
    sheet::write(output, name, &header, rows)
}
