//! The dispersion diagram, the transient and the wake.

use hertzian_cavity::{Band, Component, EnergySample, Snapshot, TransientRecord, WakeRecord};
use hertzian_core::constants::C0;
use hertzian_post::decibels;

use super::Body;
use crate::content::{Item, Section, spread};
use crate::draw::{Chart, Colors, Curve, Lattice, Picture, Scale, extent};
use crate::parts::time::{MAX_FRAMES, charts_by_unit, film_colors};
use crate::text::si;

const COMPONENTS: [(Component, &str, &str); 3] = [
    (Component::Hphi, "Hφ", "A/m"),
    (Component::Ez, "Ez", "V/m"),
    (Component::Er, "Er", "V/m"),
];

/// The most snapshots that are also shown as stills, each with its own colours.
const STILLS: usize = 6;

/// The decibels below the peak that a still shows.
const DEPTH: f64 = 80.0;

pub(super) fn dispersion(body: &Body, bands: &[Band]) -> Section {
    let phases = || Scale::new("Phase advance per period", "°");
    let curve = |n: usize, values: &[f64], unit: f64| {
        let points = bands[n]
            .phases
            .iter()
            .zip(values)
            .map(|(phase, value)| [phase.to_degrees(), value / unit]);
        Curve::new(format!("band {}", n + 1), points).styled(n, n / 8)
    };
    let frequencies = |n: usize| curve(n, &bands[n].frequencies, 1.0);
    let diagram = |scale: Scale, curves: Vec<Curve>| {
        Chart::new("Dispersion diagram", phases(), scale, curves).draw()
    };
    let Some([_, top]) = extent(bands.iter().flat_map(|band| &band.frequencies).copied()) else {
        return Section::new("Dispersion", []);
    };
    // The line of light, folded into the first zone.
    let [first, last] = body.ranges()[0];
    let fold = 0.5 * C0 / (last - first);
    let light = [0.0, 1.0]
        .into_iter()
        .cycle()
        .take((top / fold).min(50.0) as usize + 3);
    let light = Curve::new(
        "speed of light",
        light
            .enumerate()
            .map(|(n, end)| [180.0 * end, n as f64 * fold]),
    )
    .guide();
    let all = (0..bands.len()).map(frequencies).chain([light]).collect();
    let mut views = vec![(
        "all bands".to_owned(),
        diagram(Scale::frequency().over([0.0, 1.1 * top]), all),
    )];
    views.extend((0..bands.len().min(12)).map(|n| {
        (
            format!("band {}", n + 1),
            diagram(Scale::frequency(), vec![frequencies(n)]),
        )
    }));
    let speeds = (0..bands.len()).map(|n| curve(n, &bands[n].group_velocities, 0.01 * C0));
    let speeds = Chart::new(
        "Group velocity",
        phases(),
        Scale::new("Group velocity", "% of c"),
        speeds,
    );
    Section::new(
        "Dispersion",
        [
            Item::menu("dispersion", views),
            Item::picture("group_velocity", speeds.draw()),
        ],
    )
}

pub(super) fn transient(body: &Body, record: &TransientRecord) -> Vec<Option<Item>> {
    let probes: Vec<_> = record
        .probes
        .iter()
        .map(|probe| (&*probe.name, &*probe.unit, &probe.signal))
        .collect();
    let ends = ["z_min", "z_max"].into_iter().zip(&record.outflow);
    let flows: Vec<_> = ends
        .filter(|(_, power)| power.values.iter().any(|&x| x != 0.0))
        .map(|(end, power)| (end, "W", power))
        .collect();
    vec![
        Item::of_cases(
            "snapshots",
            &spread(&record.snapshots.iter().collect::<Vec<_>>(), STILLS),
            0,
            |snapshot| stills(body, snapshot),
        ),
        Item::of_cases(
            "animation",
            &COMPONENTS[..if record.snapshots.len() > 1 { 2 } else { 0 }],
            0,
            |&(component, name, unit)| {
                vec![(
                    vec![name.to_owned()],
                    film(body, &record.snapshots, component, name, unit),
                )]
            },
        ),
        energies(&record.energy),
        Item::menu("probes", charts_by_unit("Probes", &probes)),
        Item::menu(
            "outflow",
            charts_by_unit("Power that leaves through the ends", &flows),
        ),
    ]
}

fn energies(samples: &[EnergySample]) -> Option<Item> {
    let supplied = samples
        .iter()
        .map(|sample| sample.supplied)
        .reduce(f64::max)?;
    let curves = |show: &dyn Fn(f64) -> f64| {
        let parts = |at: &EnergySample| [at.supplied, at.stored, at.outflow[0], at.outflow[1]];
        let names = ["supplied", "stored", "out at z_min", "out at z_max"]
            .into_iter()
            .enumerate();
        let seen = names.filter(|&(n, _)| samples.iter().any(|at| parts(at)[n] != 0.0));
        seen.map(|(n, name)| {
            Curve::new(name, samples.iter().map(|at| [at.time, show(parts(at)[n])]))
        })
        .collect::<Vec<_>>()
    };
    let share = Scale::new("Share of all that is supplied", "dB").within([-120.0, f64::INFINITY]);
    let charts = [
        (
            "linear",
            Chart::new(
                "Energy",
                Scale::time(),
                Scale::new("Energy", "J"),
                curves(&|energy| energy),
            ),
        ),
        (
            "decibels",
            Chart::new(
                "Energy",
                Scale::time(),
                share,
                curves(&|x| decibels(x / supplied)),
            ),
        ),
    ];
    Item::menu("energy", charts.map(|(name, chart)| (name, chart.draw())))
}

fn time_of(snapshot: &Snapshot) -> String {
    format!("t = {}", si(snapshot.time, "s"))
}

fn stills(body: &Body, snapshot: &Snapshot) -> Vec<(Vec<String>, Picture)> {
    let still = |(component, name, unit): (Component, &str, &str)| {
        let lattice = body.lattice(&[&snapshot.field], &[component], false);
        let mut map = body.map(&format!("{name} at {}", time_of(snapshot)), "");
        map.paint(&lattice, Colors::signed(name, unit, lattice.peak()));
        body.draw_wall(&mut map);
        (vec![time_of(snapshot), name.to_owned()], map.finish())
    };
    // What passes a filter is too weak for a linear scale.
    let sizes = body.lattice(&[&snapshot.field], &[Component::Hphi], true);
    let (level, peak) = (|size: f64| decibels(size * size), sizes.peak());
    let mut map = body.map(&format!("|Hφ| at {}", time_of(snapshot)), "");
    let levels = sizes.map(|size| {
        if size.is_nan() {
            size
        } else {
            level(size).max(level(peak) - DEPTH)
        }
    });
    map.paint(
        &levels,
        Colors::decibels("|Hφ|", "dB A/m", level(peak), DEPTH),
    );
    body.draw_wall(&mut map);
    let weak = (
        vec![time_of(snapshot), "|Hφ| in decibels".to_owned()],
        map.finish(),
    );
    COMPONENTS.map(still).into_iter().chain([weak]).collect()
}

fn film(
    body: &Body,
    snapshots: &[Snapshot],
    component: Component,
    name: &str,
    unit: &str,
) -> Picture {
    let frame = |snapshot: &Snapshot| {
        (
            time_of(snapshot),
            body.lattice(&[&snapshot.field], &[component], false),
        )
    };
    let frames: Vec<(String, Lattice)> = spread(&snapshots.iter().collect::<Vec<_>>(), MAX_FRAMES)
        .into_iter()
        .map(frame)
        .collect();
    let (colors, shown) = film_colors(name, unit, &frames);
    let mut map = body.map(&format!("{name} against time"), &frames[shown].0);
    map.animate(&frames, shown, colors);
    body.draw_wall(&mut map);
    map.finish()
}

pub(super) fn wake(wake: &WakeRecord) -> [Option<Item>; 2] {
    let peak = |values: &[f64]| {
        values
            .iter()
            .fold(0.0, |peak: f64, value| peak.max(value.abs()))
    };
    let potential = |reach: f64| {
        let near = wake.distances.partition_point(|&s| s <= reach);
        let curve = |name: &str, values: &[f64], factor: f64| {
            Curve::new(
                name,
                wake.distances[..near]
                    .iter()
                    .zip(values)
                    .map(|(&s, value)| [s, value * factor]),
            )
        };
        let bunch = curve(
            "bunch, to no scale",
            &wake.bunch,
            peak(&wake.potential) / peak(&wake.bunch),
        )
        .guide();
        let (x, y) = (
            Scale::new("Distance behind the bunch's centre", "m"),
            Scale::new("Wake potential", "V/C"),
        );
        Chart::new(
            "Wake potential, positive for a loss",
            x,
            y,
            [curve("wake", &wake.potential, 1.0), bunch],
        )
        .draw()
    };
    let head = -3.0 * wake.distances.first().copied().unwrap_or(0.0);
    let long = wake.distances.last().is_some_and(|&end| end > 2.0 * head);
    let views = [("whole", f64::INFINITY)]
        .into_iter()
        .chain(long.then_some(("around the bunch", head)));
    let parts = ["real", "imaginary"].into_iter().enumerate();
    let parts = parts.map(|(n, name)| {
        Curve::new(
            name,
            wake.impedance.iter().map(|(f, z)| [f, [z.re, z.im][n]]),
        )
    });
    let impedance = Chart::new(
        "Longitudinal impedance",
        Scale::frequency(),
        Scale::new("Impedance", "Ω"),
        parts,
    );
    [
        Item::menu("wake", views.map(|(name, reach)| (name, potential(reach)))),
        Item::picture("impedance", impedance.draw()),
    ]
}
