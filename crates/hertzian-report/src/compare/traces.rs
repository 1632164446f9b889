//! The curves of a run that can be compared with another's.

use hertzian_cavity::{CavitySolution, Mode};
use hertzian_core::{Complex64, Signal, Solution, linspace};
use hertzian_model::{Axis, Pattern};
use hertzian_post::{Figures, decibels, group_delay};

use crate::content::spread;
use crate::parts::circuits::{Input, inputs, level, over, transmissions};
use crate::parts::far::{Levels, areas};
use crate::text::si;

/// How a difference is put as a number.
#[derive(Clone, Copy, Debug)]
pub(super) enum Measure {
    /// Between the magnitudes.
    Magnitude,
    /// Between the values, in a unit.
    Absolute(&'static str),
    /// As a share of the reference there.
    Relative,
    /// As a share of the reference's peak, for curves that pass through nulls.
    OfPeak,
}

/// A kind of curve.
#[derive(Debug)]
pub(super) struct Plot {
    pub name: &'static str,
    pub title: &'static str,
    /// The name and the unit of each axis.
    pub x: (&'static str, &'static str),
    pub y: (&'static str, &'static str),
    /// The decibels below the peak that are shown.
    pub depth: f64,
    pub show: fn(Complex64) -> f64,
    pub measures: &'static [(&'static str, Measure)],
}

#[derive(Clone, Debug)]
pub(super) struct Trace {
    pub plot: &'static Plot,
    pub name: String,
    /// By rising place.
    pub points: Vec<(f64, Complex64)>,
}

type Label = (&'static str, &'static str);

const fn plot(
    name: &'static str,
    title: &'static str,
    [x, y]: [Label; 2],
    measures: &'static [(&'static str, Measure)],
) -> Plot {
    Plot {
        name,
        title,
        x,
        y,
        depth: 100.0,
        show: |value| value.re,
        measures,
    }
}

const HERTZ: Label = ("Frequency", "Hz");
const MODE: Label = ("Mode", "");
const TIME: Label = ("Time", "s");

static S: Plot = Plot {
    show: level,
    ..plot(
        "s_parameters",
        "S-parameters",
        [HERTZ, ("Magnitude", "dB")],
        &[
            ("|S|", Measure::Magnitude),
            ("complex S", Measure::Absolute("")),
        ],
    )
};
static DELAY: Plot = plot("group_delay", "Group delay", [HERTZ, ("Delay", "s")], &[]);
static TDR: Plot = plot(
    "tdr",
    "Step-response TDR",
    [("Time there and back", "s"), ("Impedance", "Ω")],
    &[],
);
static BEST: Plot = plot(
    "best_match",
    "Best match",
    [("Input", ""), HERTZ],
    &[("frequency of the best match", Measure::Relative)],
);
static IMPEDANCE: Plot = plot(
    "impedance",
    "Input impedance",
    [HERTZ, ("Impedance", "Ω")],
    &[("impedance", Measure::OfPeak)],
);
static PROBES: Plot = Plot {
    show: level,
    ..plot(
        "probes",
        "Probes",
        [HERTZ, ("Level", "dB")],
        &[("probes", Measure::OfPeak)],
    )
};
static GAIN: Plot = plot(
    "gain",
    "Peak gain",
    [HERTZ, ("Gain", "dBi")],
    &[("peak gain", Measure::Absolute("dB"))],
);
static SECTIONS: Plot = Plot {
    show: |area| decibels(area.re),
    ..plot(
        "cross_sections",
        "Cross sections",
        [HERTZ, ("Cross section", "dBsm")],
        &[("cross sections", Measure::Relative)],
    )
};
static PATTERN: Plot = Plot {
    show: level,
    depth: 50.0,
    ..plot(
        "pattern",
        "Pattern",
        [
            ("Angle from +z, or from +x in the xy plane", "°"),
            ("Gain or RCS", "dB"),
        ],
        &[("far field", Measure::OfPeak)],
    )
};
static FREQUENCY: Plot = plot(
    "mode_frequency",
    "Modes",
    [MODE, HERTZ],
    &[("mode frequency", Measure::Relative)],
);
static SHUNT: Plot = plot(
    "mode_r_over_q",
    "Modes",
    [MODE, ("R/Q", "Ω")],
    &[("R/Q", Measure::OfPeak)],
);
static GEOMETRY: Plot = plot(
    "mode_geometry_factor",
    "Modes",
    [MODE, ("G", "Ω")],
    &[("geometry factor", Measure::Relative)],
);
static BANDS: Plot = plot(
    "dispersion",
    "Dispersion",
    [("Phase advance per period", "°"), HERTZ],
    &[("passbands", Measure::Relative)],
);
static WAKE: Plot = plot(
    "wake",
    "Wake",
    [
        ("Distance behind the bunch's centre", "m"),
        ("Wake potential", "V/C"),
    ],
    &[("wake potential", Measure::OfPeak)],
);
static ENERGY: Plot = plot(
    "energy",
    "Energy",
    [TIME, ("Energy", "J")],
    &[("energy", Measure::OfPeak)],
);
static SIGNALS: Plot = plot(
    "signals",
    "Probes",
    [TIME, ("Value", "")],
    &[("probe signals", Measure::OfPeak)],
);

fn trace<V: Into<Complex64>>(
    plot: &'static Plot,
    name: impl Into<String>,
    points: impl IntoIterator<Item = (f64, V)>,
) -> Trace {
    let points = points.into_iter().map(|(x, value)| (x, value.into()));
    let mut points: Vec<(f64, Complex64)> = points.filter(|point| point.1.is_finite()).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Trace {
        plot,
        name: name.into(),
        points,
    }
}

pub(super) fn of(solution: &Solution, figures: &Figures) -> Vec<Trace> {
    let mut traces: Vec<Trace> = transmissions(figures)
        .into_iter()
        .map(|path| trace(&S, path.name, path.points))
        .collect();
    let (inputs, has_ports) = (inputs(figures), !traces.is_empty());
    for (n, input) in (1..).zip(&inputs) {
        // A lone feed's reflection is its S11, and can be set beside a port's.
        let name = if inputs.len() == 1 {
            "S11".to_owned()
        } else {
            format!("feed {n}")
        };
        traces.extend(
            (!has_ports).then(|| trace(&S, name, input.points.iter().map(|at| (at.0, at.1)))),
        );
        traces.push(trace(
            &IMPEDANCE,
            format!("R at input {n}"),
            input.points.iter().map(|at| (at.0, at.2.re)),
        ));
        traces.push(trace(
            &IMPEDANCE,
            format!("X at input {n}"),
            input.points.iter().map(|at| (at.0, at.2.im)),
        ));
    }
    // A least reflection at an end of the sweep is no resonance.
    let best = |input: &Input| {
        input
            .best()
            .filter(|&n| n > 0 && n + 1 < input.points.len())
            .map(|n| input.points[n].0)
    };
    let dips = (1..)
        .map(f64::from)
        .zip(&inputs)
        .filter_map(|(n, input)| Some((n, best(input)?)));
    traces.push(trace(&BEST, "least reflection", dips));
    for (n, probe) in (1..).zip(
        solution
            .responses
            .iter()
            .take(1)
            .flat_map(|response| &response.probes),
    ) {
        traces.push(trace(
            &PROBES,
            format!("probe {n}, in {}", probe.unit),
            over(&probe.spectrum, &solution.sweep),
        ));
    }
    for (n, antenna) in (1..).zip(&figures.antennas) {
        traces.push(trace(
            &GAIN,
            format!("input {n}"),
            antenna.iter().map(|at| (at.frequency, at.gain_dbi)),
        ));
    }
    for (n, (name, _)) in figures
        .cross_sections
        .iter()
        .take(1)
        .flat_map(areas)
        .enumerate()
    {
        traces.push(trace(
            &SECTIONS,
            name,
            figures
                .cross_sections
                .iter()
                .map(|at| (at.frequency, areas(at)[n].1)),
        ));
    }
    traces.extend(in_time(figures));
    traces.extend(patterns(solution));
    traces.retain(|trace| !trace.points.is_empty());
    traces
}

/// The group delay of each path between ports, and the TDR of each port.
fn in_time(figures: &Figures) -> Vec<Trace> {
    let pairs = |points: Vec<[f64; 2]>| points.into_iter().map(|[x, y]| (x, y));
    let mut traces = Vec::new();
    for path in transmissions(figures) {
        if path.to != path.from {
            traces.push(trace(&DELAY, path.name, pairs(group_delay(&path.points))));
        }
    }
    for (name, points) in figures.network.iter().flat_map(crate::parts::tdr::profiles) {
        traces.push(trace(&TDR, name, pairs(points)));
    }
    traces
}

/// The size of the far field in the three principal planes.
fn patterns(solution: &Solution) -> Vec<Trace> {
    let frequencies = spread(&solution.field_frequencies, 11).into_iter();
    let fields = frequencies
        .filter_map(|frequency| Levels::of(solution.responses.first()?, frequency, None));
    let angles = linspace(-180.0, 180.0, 181);
    let cuts = |levels: Levels| {
        [(Axis::Y, "xz"), (Axis::X, "yz"), (Axis::Z, "xy")].map(|(normal, plane)| {
            let circle = Pattern::Plane {
                normal,
                divisions: 180,
            }
            .directions();
            let waves = levels
                .far
                .pattern(&[&circle[90..180], &circle[..=90]].concat());
            let sizes = waves
                .iter()
                .map(|wave| 10_f64.powf(levels.level(wave.norm_sqr()) / 20.0));
            let name = format!(
                "{plane} plane at {}, in {}",
                si(levels.far.frequency(), "Hz"),
                levels.unit
            );
            trace(&PATTERN, name, angles.iter().copied().zip(sizes))
        })
    };
    fields.flat_map(cuts).collect()
}

pub(super) fn of_cavity(solution: &CavitySolution) -> Vec<Trace> {
    let modes = |plot: &'static Plot, name: &str, value: fn(&Mode) -> f64| {
        trace(
            plot,
            name,
            (1..).map(f64::from).zip(solution.modes.iter().map(value)),
        )
    };
    let mut traces = vec![
        modes(&FREQUENCY, "frequency", |mode| mode.frequency),
        modes(&SHUNT, "R/Q", |mode| mode.r_over_q),
        modes(&GEOMETRY, "geometry factor", |mode| mode.geometry_factor),
    ];
    for (n, band) in (1..).zip(&solution.bands) {
        let phases = band.phases.iter().map(|phase| phase.to_degrees());
        traces.push(trace(
            &BANDS,
            format!("band {n}"),
            phases.zip(band.frequencies.iter().copied()),
        ));
    }
    traces.extend(solution.wake.iter().map(|wake| {
        trace(
            &WAKE,
            "potential",
            wake.distances
                .iter()
                .copied()
                .zip(wake.potential.iter().copied()),
        )
    }));
    if let Some(record) = &solution.transient {
        traces.push(trace(
            &ENERGY,
            "stored",
            record.energy.iter().map(|at| (at.time, at.stored)),
        ));
        for (n, probe) in (1..).zip(&record.probes) {
            let Signal { values, .. } = &probe.signal;
            let points = values
                .iter()
                .enumerate()
                .map(|(k, &value)| (probe.signal.time(k), value));
            traces.push(trace(
                &SIGNALS,
                format!("probe {n}, in {}", probe.unit),
                points,
            ));
        }
    }
    traces.retain(|trace| !trace.points.is_empty());
    traces
}
