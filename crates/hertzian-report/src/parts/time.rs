//! Signals against time, snapshots, and how the run converged.

use hertzian_core::{Response, Signal, Snapshots};
use hertzian_model::{Axis, Bounds};

use super::Run;
use super::circuits::UNITS;
use super::near::{planes_of, unit};
use crate::content::{Item, Section, spread};
use crate::draw::{Chart, Colors, Curve, INK, Lattice, Map, Pen, Picture, Scale};
use crate::geometry::Plane;
use crate::text::{shortened, si};

/// The most frames of one animation, and of all of them together.
pub(crate) const MAX_FRAMES: usize = 120;
const ALL_FRAMES: usize = 360;

pub(crate) fn section(run: &Run) -> Section {
    let responses = run.responses();
    let mut items = vec![Item::of_cases(
        "signals",
        &responses,
        0,
        |(driven, response)| signals(driven, response, run.tone()),
    )];
    items.push(convergence(run));
    let series = responses
        .first()
        .map_or(&[][..], |(_, response)| &response.snapshots);
    let films = responses.len()
        * series
            .iter()
            .map(|one| planes(one, run.planes).len())
            .sum::<usize>();
    for (n, first) in series.iter().enumerate().take(16) {
        let cuts: Vec<Option<Plane>> = planes(first, run.planes).into_iter().map(Some).collect();
        for (k, &plane) in if cuts.is_empty() { &[None][..] } else { &cuts }
            .iter()
            .enumerate()
        {
            let name = format!(
                "snapshot_{}{}",
                n + 1,
                if cuts.len() > 1 {
                    format!("_{}", k + 1)
                } else {
                    String::new()
                }
            );
            items.push(Item::of_cases(name, &responses, 0, |(driven, response)| {
                let series = response
                    .snapshots
                    .get(n)
                    .filter(|series| !series.frames.is_empty());
                let picture = series.map(|series| match plane {
                    Some(plane) => film(
                        run,
                        series,
                        plane,
                        (ALL_FRAMES / films).clamp(12, MAX_FRAMES),
                    ),
                    None => history(series),
                });
                picture
                    .map(|picture| (vec![driven.clone()], picture))
                    .into_iter()
                    .collect()
            }));
        }
    }
    Section::new(
        if run.solution.statistics.steps.is_some() {
            "Time and convergence"
        } else {
            "Convergence"
        },
        items,
    )
}

pub(crate) fn curve(name: &str, signal: &Signal) -> Curve {
    Curve::new(
        name,
        signal
            .values
            .iter()
            .enumerate()
            .map(|(n, &value)| [signal.time(n), value]),
    )
}

/// A chart for each unit that any of some signals has.
pub(crate) fn charts_by_unit(
    title: &str,
    signals: &[(&str, &str, &Signal)],
) -> Vec<(String, Picture)> {
    let chart = |(quantity, unit): (&str, &str)| {
        let curves: Vec<Curve> = signals
            .iter()
            .filter(|s| s.1 == unit)
            .map(|s| curve(s.0, s.2))
            .collect();
        curves.first()?;
        Some((
            quantity.to_lowercase(),
            Chart::new(title, Scale::time(), Scale::new(quantity, unit), curves).draw(),
        ))
    };
    UNITS.into_iter().filter_map(chart).collect()
}

fn signals(driven: &str, response: &Response, tone: Option<f64>) -> Vec<(Vec<String>, Picture)> {
    let terminals = response
        .ports
        .iter()
        .map(|port| &port.terminal)
        .chain(&response.feeds)
        .chain(&response.loads);
    let voltages =
        terminals.filter_map(|terminal| Some((&*terminal.name, "V", terminal.signal.as_ref()?)));
    let probes = response
        .probes
        .iter()
        .filter_map(|probe| Some((&*probe.name, &*probe.unit, probe.signal.as_ref()?)));
    let title = if driven.is_empty() {
        "Time signals".to_owned()
    } else {
        format!("Time signals, {driven}")
    };
    let all: Vec<_> = voltages.chain(probes).collect();
    let mut charts = tone
        .map(|tone| last_periods(&title, &all, tone))
        .unwrap_or_default();
    charts.extend(charts_by_unit(&title, &all));
    charts.extend(response.drive.iter().map(|drive| {
        let peak = drive
            .values
            .iter()
            .fold(0.0, |peak: f64, value| peak.max(value.abs()));
        let end = drive
            .values
            .iter()
            .rposition(|value| value.abs() > 1e-6 * peak)
            .unwrap_or(0);
        let drive = &Signal::new(
            drive.start,
            drive.step,
            drive
                .values
                .iter()
                .copied()
                .take(end + end / 4 + 2)
                .collect(),
        );
        let chart = Chart::new(
            "The source's waveform",
            Scale::time(),
            Scale::new("Amplitude", ""),
            [curve("", drive)],
        );
        ("waveform".to_owned(), chart.draw())
    }));
    charts
        .into_iter()
        .map(|(kind, picture)| (vec![driven.to_owned(), kind], picture))
        .collect()
}

/// Under a sinusoid the whole run is a blur, and its end is the steady state.
fn last_periods(
    title: &str,
    signals: &[(&str, &str, &Signal)],
    tone: f64,
) -> Vec<(String, Picture)> {
    let ends: Vec<Signal> = signals
        .iter()
        .map(|(.., all)| all.after(all.time(all.values.len()) - 3.0 / tone))
        .collect();
    let ends: Vec<_> = signals
        .iter()
        .zip(&ends)
        .map(|(&(name, unit, _), end)| (name, unit, end))
        .collect();
    let charts = charts_by_unit(&format!("{title}: the last three periods"), &ends);
    charts
        .into_iter()
        .map(|(kind, picture)| (format!("{kind} at the end"), picture))
        .collect()
}

fn convergence(run: &Run) -> Option<Item> {
    let history = |(n, (driven, response)): (usize, (String, &Response))| {
        let points = response
            .convergence
            .iter()
            .filter(|(_, figure)| *figure > 0.0);
        Curve::new(
            driven,
            points.map(|&(step, figure)| [step as f64, figure.log10()]),
        )
        .styled(n, n % 3)
    };
    let mut curves: Vec<Curve> = run
        .responses()
        .into_iter()
        .enumerate()
        .map(history)
        .filter(|c| !c.points.is_empty())
        .collect();
    let last = curves
        .iter()
        .filter_map(|curve| Some(curve.points.last()?[0]))
        .reduce(f64::max)?;
    let (counted, judged, tolerance) = match run.solution.statistics.steps {
        Some(_) => (
            "Time step",
            "Residual of the stop rule",
            run.model.stop.tolerance(),
        ),
        None => (
            "Iteration, over all frequencies",
            "Relative residual",
            run.model.residual,
        ),
    };
    curves.extend(tolerance.map(|limit| Curve::level("tolerance", [0.0, last], limit.log10())));
    let chart = Chart::new(
        "Convergence",
        Scale::new(counted, ""),
        Scale::new(judged, "").logarithmic(),
        curves,
    );
    Item::picture("convergence", chart.draw())
}

fn bounds(series: &Snapshots) -> Bounds {
    let corner = |end: fn(&[f64]) -> Option<&f64>| {
        series
            .coordinates
            .each_ref()
            .map(|x| end(x).copied().unwrap_or(0.0))
    };
    Bounds::new(corner(<[f64]>::first), corner(<[f64]>::last))
}

fn planes(series: &Snapshots, asked: &[Plane]) -> Vec<Plane> {
    planes_of(&bounds(series), asked)
}

/// The colours for a series of maps, and the frame to show while it stands still. The few places that reach the
/// very highest values, at sources and sharp edges, are left off the scale.
pub(crate) fn film_colors(name: &str, unit: &str, frames: &[(String, Lattice)]) -> (Colors, usize) {
    let mut peaks = vec![0.0_f64; frames.first().map_or(0, |frame| frame.1.values.len())];
    for (_, frame) in frames {
        peaks
            .iter_mut()
            .zip(&frame.values)
            .for_each(|(peak, value)| *peak = peak.max(value.abs()));
    }
    peaks.retain(|&peak| peak > 0.0);
    peaks.sort_by(f64::total_cmp);
    let top = peaks.get(peaks.len() * 97 / 100).copied().unwrap_or(1.0);
    let ink = |n: &usize| {
        frames[*n]
            .1
            .values
            .iter()
            .map(|x| x.abs().min(top))
            .filter(|x| *x < top)
            .sum::<f64>()
    };
    (
        Colors::signed(name, unit, top),
        (0..frames.len())
            .max_by(|a, b| ink(a).total_cmp(&ink(b)))
            .unwrap_or(0),
    )
}

fn film(run: &Run, series: &Snapshots, plane: Plane, most: usize) -> Picture {
    let coordinates = |axis: Axis| &series.coordinates[axis.index()];
    let miss = |n: &usize| (coordinates(plane.normal)[*n] - plane.at).abs();
    let layer = (0..coordinates(plane.normal).len())
        .min_by(|a, b| miss(a).total_cmp(&miss(b)))
        .unwrap_or(0);
    let plane = plane.moved(
        coordinates(plane.normal)
            .get(layer)
            .copied()
            .unwrap_or(plane.at),
    );
    let [_, ny, nz] = series.coordinates.each_ref().map(Vec::len);
    let stride = |axis: Axis| [ny * nz, nz, 1][axis.index()];
    let kept = plane
        .axes()
        .map(|axis| spread(&Vec::from_iter(0..coordinates(axis).len()), 300));
    let lines = [0, 1].map(|n| {
        kept[n]
            .iter()
            .map(|&k| coordinates(plane.axes()[n])[k])
            .collect::<Vec<f64>>()
    });
    let frame = |(time, values): (&f64, &Vec<f32>)| {
        let [right, up] = plane.axes().map(stride);
        let value = |i: usize, j: usize| {
            values.get(layer * stride(plane.normal) + kept[0][i] * right + kept[1][j] * up)
        };
        let lattice = Lattice::new(lines.clone(), |i, j| {
            value(i, j).map_or(f64::NAN, |&x| x.into())
        });
        (format!("t = {}", si(*time, "s")), lattice)
    };
    let all: Vec<_> = series.times.iter().zip(&series.frames).collect();
    let frames: Vec<(String, Lattice)> = spread(&all, most).into_iter().map(frame).collect();
    let scattered = if run.model.incident.is_some() {
        "Scattered "
    } else {
        ""
    };
    let name = format!("{scattered}{}", series.component);
    let (colors, shown) = film_colors(&name, unit(series.component.field), &frames);
    let title = format!(
        "{name} at {}: {}",
        plane.name(),
        shortened(&series.name, 30)
    );
    let mut map = plane.map(
        &title,
        frames.get(shown).map_or("", |frame| &frame.0),
        &bounds(series),
        &[],
    );
    map.animate(&frames, shown, colors);
    // A component's samples may lie half a cell off the plane that was asked for.
    let slack = 0.5
        * lines
            .iter()
            .flat_map(|x| x.windows(2))
            .map(|x| x[1] - x[0])
            .fold(f64::INFINITY, f64::min);
    map.strokes(
        run.layout.sheets_near(plane, slack),
        Pen::new(INK, 0.8).dashed(1),
    );
    map.strokes(run.layout.outlines(plane, slack), Pen::new(INK, 1.0));
    run.layout.mark(&mut map, plane, slack);
    map.finish()
}

/// A line against time as a map, or a point as a curve.
fn history(series: &Snapshots) -> Picture {
    let (name, unit) = (series.component.to_string(), unit(series.component.field));
    let title = format!("{name}: {}", shortened(&series.name, 40));
    let value =
        |place: usize, frame: usize| series.frames.get(frame)?.get(place).map(|&x| f64::from(x));
    let Some(axis) = Axis::ALL
        .into_iter()
        .find(|axis| series.coordinates[axis.index()].len() > 1)
    else {
        let points = series
            .times
            .iter()
            .enumerate()
            .filter_map(|(n, &time)| Some([time, value(0, n)?]));
        return Chart::new(
            &title,
            Scale::time(),
            Scale::new(&name, unit),
            [Curve::new("", points)],
        )
        .draw();
    };
    let lines = [
        series.coordinates[axis.index()].clone(),
        series.times.clone(),
    ];
    let lattice = Lattice::new(lines, |place, frame| {
        value(place, frame).unwrap_or(f64::NAN)
    });
    let times = crate::draw::extent(series.times.iter().copied()).unwrap_or_default();
    let axes = [
        Scale::new(&axis.to_string(), "m").over(bounds(series).range(axis)),
        Scale::time().over(times),
    ];
    let mut map = Map::new(&title, "", axes);
    map.paint(&lattice, Colors::signed(&name, unit, lattice.peak()));
    map.finish()
}
