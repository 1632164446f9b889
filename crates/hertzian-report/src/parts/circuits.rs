//! Ports, feeds, lines, probes and loads against frequency.

use hertzian_core::{Complex64, Response, Spectrum};
use hertzian_post::{Figures, coupling, decibels};

use super::Run;
use crate::content::{Item, Section, Table};
use crate::draw::{Chart, Curve, Picture, Scale, Smith};
use crate::text::{fixed, ohms, si};

/// Up to this many ports, all S-parameters share a plot.
const SHARED_PORTS: usize = 3;

/// What a source sees: a port, a feed, or the start of a line.
pub(crate) struct Input {
    pub name: String,
    /// Each frequency with the reflection coefficient and the impedance, which is NaN where it is not known.
    pub points: Vec<(f64, Complex64, Complex64)>,
    /// The impedance to which it refers, if that is one real number.
    pub reference: Option<f64>,
}

/// One S-parameter.
pub(crate) struct Path {
    pub name: String,
    pub to: usize,
    pub from: usize,
    pub points: Vec<(f64, Complex64)>,
}

impl Input {
    /// The point with the least reflection.
    pub fn best(&self) -> Option<usize> {
        (0..self.points.len())
            .min_by(|&a, &b| self.points[a].1.norm().total_cmp(&self.points[b].1.norm()))
    }

    fn curve(&self, name: String, value: impl Fn(Complex64, Complex64) -> f64) -> Curve {
        Curve::new(
            name,
            self.points
                .iter()
                .map(|&(f, reflection, impedance)| [f, value(reflection, impedance)]),
        )
    }
}

/// Where a line is measured, its feed is only a means of driving it and is left out.
pub(crate) fn inputs(figures: &Figures) -> Vec<Input> {
    if !figures.line.is_empty() {
        let points = figures.line.iter().filter_map(|at| {
            Some((
                at.frequency,
                *at.s_n1.first()?,
                Complex64::new(f64::NAN, f64::NAN),
            ))
        });
        return vec![Input {
            name: "line".to_owned(),
            points: points.collect(),
            reference: None,
        }];
    }
    let ports = figures.network.iter().flat_map(|network| {
        network.ports().iter().enumerate().map(move |(port, name)| {
            let references = || {
                network
                    .references()
                    .iter()
                    .map(|references| references[port])
            };
            let points = network
                .frequencies()
                .iter()
                .zip(network.s())
                .zip(references())
                .map(|((&f, s), z)| {
                    (
                        f,
                        s[(port, port)],
                        z * (1.0 + s[(port, port)]) / (1.0 - s[(port, port)]),
                    )
                });
            let fixed = references()
                .next()
                .filter(|first| first.im == 0.0 && references().all(|z| z == *first));
            let (plain, points) = (format!("port {}", port + 1), points.collect());
            Input {
                name: if *name == plain {
                    plain
                } else {
                    format!("{plain} ({name})")
                },
                points,
                reference: fixed.map(|z| z.re),
            }
        })
    });
    ports.chain(feeds(figures)).collect()
}

fn feeds(figures: &Figures) -> impl Iterator<Item = Input> {
    figures
        .feeds
        .iter()
        .filter(|feed| !feed.matches.is_empty())
        .map(|feed| Input {
            name: feed.name.clone(),
            points: feed
                .matches
                .iter()
                .map(|(f, at)| (*f, at.reflection(), at.impedance))
                .collect(),
            reference: feed.matches.first().map(|(_, at)| at.reference),
        })
}

/// The S-parameters of the ports or of the line, by column.
pub(crate) fn transmissions(figures: &Figures) -> Vec<Path> {
    let path = |to: usize, from: usize, points: Vec<(f64, Complex64)>| {
        let comma = if to.max(from) > 8 { "," } else { "" };
        Path {
            name: format!("S{}{comma}{}", to + 1, from + 1),
            to,
            from,
            points,
        }
    };
    let Some(network) = &figures.network else {
        let points = |to: usize| {
            figures
                .line
                .iter()
                .filter_map(|at| Some((at.frequency, *at.s_n1.get(to)?)))
                .collect()
        };
        return (0..figures.line.first().map_or(0, |at| at.s_n1.len()))
            .map(|to| path(to, 0, points(to)))
            .collect();
    };
    let ports = network.ports().len();
    let points = |at| {
        network
            .frequencies()
            .iter()
            .zip(network.s())
            .map(|(&f, s)| (f, s[at]))
            .collect()
    };
    (0..ports * ports)
        .map(|n| (n % ports, n / ports))
        .map(|(to, from)| path(to, from, points((to, from))))
        .collect()
}

pub(crate) fn level(value: Complex64) -> f64 {
    decibels(value.norm_sqr())
}

/// An axis of levels that leaves out the depths of nulls.
pub(crate) fn level_scale(name: &str) -> Scale {
    Scale::new(name, "dB")
        .within([-100.0, f64::INFINITY])
        .spanning(0.5)
}

fn chart(title: &str, y: Scale, curves: impl IntoIterator<Item = Curve>) -> Chart {
    Chart::new(title, Scale::frequency(), y, curves)
}

/// A phase in degrees, with a gap wherever it wraps round.
fn phase(name: &str, points: &[(f64, Complex64)]) -> Curve {
    let mut wrapped: Vec<[f64; 2]> = Vec::new();
    for &(frequency, value) in points {
        let degrees = value.arg().to_degrees();
        let jumps = wrapped
            .last()
            .is_some_and(|last| (last[1] - degrees).abs() > 180.0);
        wrapped.extend(
            jumps
                .then_some([frequency, f64::NAN])
                .into_iter()
                .chain([[frequency, degrees]]),
        );
    }
    Curve::new(name, wrapped)
}

fn phase_chart(title: &str, curves: impl IntoIterator<Item = Curve>) -> Picture {
    chart(
        title,
        Scale::new("Phase", "°").over([-180.0, 180.0]),
        curves,
    )
    .draw()
}

pub(crate) fn section(run: &Run) -> Section {
    let (mut inputs, mut paths) = (inputs(run.figures), transmissions(run.figures));
    // At a harmonic nothing is sent in, so nothing is matched or passed on.
    let driven = |frequency: f64| {
        run.tone()
            .is_none_or(|tone| (frequency / tone - 1.0).abs() < 1e-6)
    };
    inputs
        .iter_mut()
        .for_each(|input| input.points.retain(|point| driven(point.0)));
    paths
        .iter_mut()
        .for_each(|path| path.points.retain(|point| driven(point.0)));
    inputs.retain(|input| !input.points.is_empty());
    let mut items = Vec::new();
    if run.solution.sweep.len() > 1 && run.tone().is_none() {
        let known: Vec<Input> = match run.figures.line.is_empty() {
            true => self::inputs(run.figures),
            false => feeds(run.figures).collect(),
        };
        items.push(if paths.is_empty() {
            reflection(&inputs)
        } else {
            s_parameters(&paths)
        });
        items.extend([
            smith(&inputs),
            impedance(&known),
            vswr(&inputs),
            run.figures.network.as_ref().and_then(super::tdr::figure),
            guides(run),
            probes(run),
            loads(run),
        ]);
    } else {
        items.extend([table(&inputs, &paths), smith(&inputs), readings(run)]);
    }
    items.extend(super::coupled::items(run));
    Section::new("Circuit", items)
}

/// The lowest point of a curve, unless it is at an end.
fn dip(curve: &Curve) -> Option<([f64; 2], String)> {
    let lowest = curve.points.iter().min_by(|a, b| a[1].total_cmp(&b[1]))?;
    let inner = Some(lowest) != curve.points.first() && Some(lowest) != curve.points.last();
    (inner && lowest[1] < -3.0).then(|| {
        (
            *lowest,
            format!("{} dB at {}", fixed(lowest[1], 1), si(lowest[0], "Hz")),
        )
    })
}

fn s_parameters(paths: &[Path]) -> Option<Item> {
    let shared = paths.len() <= SHARED_PORTS * SHARED_PORTS;
    let groups: Vec<&[Path]> = paths
        .chunk_by(|a, b| shared || a.from == b.from)
        .take(32)
        .collect();
    Item::of_cases("s_parameters", &groups, 0, |group| {
        // The curves of later columns are dashed, as reciprocity and symmetry often put them on earlier ones.
        let dash = |path: &Path| if shared { path.from } else { 0 };
        let style =
            |(n, (path, curve)): (usize, (&Path, Curve))| curve.styled(n, dash(path) + n / 8);
        let curves = |draw: &dyn Fn(&Path) -> Curve| -> Vec<Curve> {
            group
                .iter()
                .map(|path| (path, draw(path)))
                .enumerate()
                .map(style)
                .collect()
        };
        let levels =
            curves(&|path| Curve::new(&path.name, path.points.iter().map(|&(f, s)| [f, level(s)])));
        let mark = levels.first().filter(|_| paths.len() == 1).and_then(dip);
        let delays = curves(&group_delay)
            .into_iter()
            .zip(*group)
            .filter(|(_, path)| path.to != path.from);
        let delays: Vec<Curve> = delays.map(|(curve, _)| curve).collect();
        let pictures = [
            Some((
                "magnitude",
                chart("S-parameters", level_scale("Magnitude"), levels)
                    .marking(mark)
                    .draw(),
            )),
            Some((
                "phase",
                phase_chart(
                    "S-parameters: phase",
                    curves(&|path| phase(&path.name, &path.points)),
                ),
            )),
            (!delays.is_empty()).then(|| {
                (
                    "group delay",
                    chart("Group delay", Scale::new("Delay", "s"), delays).draw(),
                )
            }),
        ];
        let driven = format!("port {} driven", group[0].from + 1);
        pictures
            .into_iter()
            .flatten()
            .map(|(kind, picture)| (vec![driven.clone(), kind.to_owned()], picture))
            .collect()
    })
}

fn group_delay(path: &Path) -> Curve {
    Curve::new(&path.name, hertzian_post::group_delay(&path.points))
}

fn reflection(inputs: &[Input]) -> Option<Item> {
    let curves: Vec<Curve> = inputs
        .iter()
        .enumerate()
        .map(|(n, input)| {
            input
                .curve(input.name.clone(), |s, _| level(s))
                .styled(n, n % 3)
        })
        .collect();
    let mark = dip(curves.first()?);
    Item::picture(
        "reflection",
        chart("Reflection", level_scale("|Γ|"), curves)
            .marking(mark)
            .draw(),
    )
}

fn smith(inputs: &[Input]) -> Option<Item> {
    let first = inputs.first()?.reference;
    let note = match first.filter(|_| inputs.iter().all(|input| input.reference == first)) {
        Some(reference) => format!("Normalised to {}", si(reference, "Ω")),
        None => "Normalised to each line's own impedance".to_owned(),
    };
    let curves = inputs
        .iter()
        .take(8)
        .map(|input| (input.name.as_str(), &input.points[..]))
        .collect();
    Item::picture(
        "smith",
        Smith {
            note: &note,
            curves,
        }
        .draw(),
    )
}

fn impedance(inputs: &[Input]) -> Option<Item> {
    let numbered: Vec<_> = (1..).zip(inputs).take(16).collect();
    Item::of_cases(
        "impedance",
        &numbered,
        0,
        |&(n, input): &(usize, &Input)| {
            let draw =
                |kind: &str, unit: &str, letters: [&str; 2], of: fn(Complex64) -> Complex64| {
                    let curves = [0, 1].map(|part| {
                        input.curve(letters[part].to_owned(), |_, z| [of(z).re, of(z).im][part])
                    });
                    // A pole in the band would flatten all the rest.
                    let mut sizes: Vec<f64> =
                        input.points.iter().map(|at| of(at.2).norm()).collect();
                    sizes.sort_by(f64::total_cmp);
                    let limit = sizes
                        .get(sizes.len() * 3 / 4)
                        .map(|size| 12.0 * size)
                        .filter(|limit| *limit > 0.0);
                    let scale = Scale::new(kind, unit)
                        .within([-1.0, 1.0].map(|sign| sign * limit.unwrap_or(f64::INFINITY)));
                    let picture = chart(&format!("{kind} at {}", input.name), scale, curves).draw();
                    (
                        vec![format!("{n}: {}", input.name), kind.to_lowercase()],
                        picture,
                    )
                };
            vec![
                draw("Impedance", "Ω", ["R", "X"], |z| z),
                draw("Admittance", "S", ["G", "B"], |z| z.inv()),
            ]
        },
    )
}

fn standing_wave_ratio(reflection: Complex64) -> f64 {
    (1.0 + reflection.norm()) / (1.0 - reflection.norm()).max(0.0)
}

/// Nothing if no input comes into the plot's range.
fn vswr(inputs: &[Input]) -> Option<Item> {
    const TOP: f64 = 10.0;
    let curves: Vec<Curve> = inputs
        .iter()
        .enumerate()
        .map(|(n, input)| {
            input
                .curve(input.name.clone(), |s, _| standing_wave_ratio(s))
                .styled(n, n % 3)
        })
        .collect();
    curves
        .iter()
        .flat_map(|curve| &curve.points)
        .find(|point| point[1] < TOP)?;
    Item::picture(
        "vswr",
        chart("VSWR", Scale::new("VSWR", "").within([1.0, TOP]), curves).draw(),
    )
}

fn table(inputs: &[Input], paths: &[Path]) -> Option<Item> {
    let matches = inputs.iter().filter_map(|input| {
        let &(f, s, z) = input.points.first()?;
        let impedance = if z.is_finite() {
            format!("{}, ", ohms(z))
        } else {
            String::new()
        };
        let text = format!(
            "{impedance}{} dB, VSWR {}",
            fixed(level(s), 2),
            fixed(standing_wave_ratio(s), 2)
        );
        Some((format!("{} at {}", input.name, si(f, "Hz")), text))
    });
    let entries = paths.iter().filter_map(|path| {
        let &(_, s) = path.points.first()?;
        Some((
            path.name.clone(),
            format!(
                "{} dB at {}°",
                fixed(level(s), 2),
                fixed(s.arg().to_degrees(), 1)
            ),
        ))
    });
    Table::facts("Terminals", matches.chain(entries)).item()
}

/// The probes and loads at a single frequency, or at a few harmonics.
fn readings(run: &Run) -> Option<Item> {
    let response = run.solution.responses.first()?;
    let probes = response
        .probes
        .iter()
        .map(|probe| (&probe.name, probe.unit.as_str(), &probe.spectrum));
    let all = probes.chain(
        response
            .loads
            .iter()
            .map(|load| (&load.name, "V", &load.voltage)),
    );
    let rows = all.flat_map(|(name, unit, spectrum)| {
        over(spectrum, &run.solution.sweep)
            .into_iter()
            .map(move |(frequency, value)| {
                vec![
                    name.clone(),
                    si(frequency, "Hz"),
                    si(value.norm(), unit),
                    fixed(value.arg().to_degrees(), 1),
                ]
            })
    });
    Table::new(
        "Probes and loads",
        "Name|Frequency|Peak value|Phase (°)",
        rows,
    )
    .item()
}

pub(crate) fn over(spectrum: &Spectrum, sweep: &[f64]) -> Vec<(f64, Complex64)> {
    sweep
        .iter()
        .filter_map(|&frequency| Some((frequency, spectrum.at(frequency).ok()?)))
        .collect()
}

fn guides(run: &Run) -> Option<Item> {
    let ports = run.solution.responses.first()?.ports.iter();
    let guides: Vec<_> = ports
        .filter_map(|port| Some((&port.terminal.name, port.guide.as_ref()?)))
        .collect();
    guides.first()?;
    let curve = |name: &String, spectrum: &Spectrum, value: fn(f64, Complex64) -> f64| {
        Curve::new(
            name,
            over(spectrum, &run.solution.sweep)
                .into_iter()
                .map(|(f, x)| [f, value(f, x)]),
        )
    };
    let impedances = guides
        .iter()
        .map(|(name, guide)| curve(name, &guide.impedance, |_, z| z.re));
    let index = |f: f64, gamma: Complex64| {
        -(gamma * gamma).re / hertzian_core::constants::wavenumber(f).powi(2)
    };
    let indices = guides
        .iter()
        .map(|(name, guide)| curve(name, &guide.propagation, index));
    let pictures = [
        (
            "impedance",
            chart(
                "Guides behind the ports",
                Scale::new("Impedance", "Ω").spanning(2.0),
                impedances,
            ),
        ),
        (
            "effective permittivity",
            chart(
                "Guides behind the ports",
                Scale::new("εeff", "").spanning(0.05),
                indices,
            ),
        ),
    ];
    Item::menu("guides", pictures.map(|(name, chart)| (name, chart.draw())))
}

/// The probes' spectra by unit, and the coupling from the first feed to those of voltage.
fn probes(run: &Run) -> Option<Item> {
    Item::of_cases("probes", &run.responses(), 0, |(driven, response)| {
        let mut views = Vec::new();
        let spectra = |unit: &'static str| {
            let probes = response
                .probes
                .iter()
                .filter(move |probe| probe.unit == unit);
            probes.map(|probe| (&probe.name, over(&probe.spectrum, &run.solution.sweep)))
        };
        let mut add =
            |kind: String, picture: Picture| views.push((vec![driven.clone(), kind], picture));
        if let Some(feed) = response
            .feeds
            .first()
            .filter(|_| spectra("V").next().is_some())
        {
            let ratio = |(f, v): (f64, Complex64)| Some([f, level(v / feed.voltage.at(f).ok()?)]);
            let curves = spectra("V")
                .map(|(name, points)| Curve::new(name, points.into_iter().filter_map(ratio)));
            add(
                "coupling".to_owned(),
                chart(
                    "Probe voltage over feed voltage",
                    level_scale("Coupling"),
                    curves,
                )
                .draw(),
            );
        }
        for (name, unit) in UNITS
            .into_iter()
            .filter(|(_, unit)| spectra(unit).next().is_some())
        {
            let sizes = spectra(unit)
                .map(|(name, points)| Curve::new(name, points.iter().map(|(f, x)| [*f, x.norm()])));
            add(
                name.to_lowercase(),
                chart("Probes", Scale::new(name, unit), sizes).draw(),
            );
            let phases = spectra(unit).map(|(name, points)| phase(name, &points));
            add(
                format!("phase of {}", name.to_lowercase()),
                phase_chart("Probes: phase", phases),
            );
        }
        views
    })
}

/// What probes measure.
pub(crate) const UNITS: [(&str, &str); 4] = [
    ("Voltage", "V"),
    ("Electric field", "V/m"),
    ("Magnetic field", "A/m"),
    ("Power", "W"),
];

fn loads(run: &Run) -> Option<Item> {
    let draw = |response: &Response| {
        let curves = response.loads.iter().map(|load| {
            let share = |&f: &f64| {
                Some([
                    f,
                    decibels(
                        coupling(response, load, f)
                            .ok()
                            .filter(|&share| share > 1e-10)?,
                    ),
                ])
            };
            Curve::new(&load.name, run.solution.sweep.iter().filter_map(share))
        });
        let curves: Vec<Curve> = curves.filter(|curve| !curve.points.is_empty()).collect();
        (!curves.is_empty()).then(|| {
            chart(
                "Power in the loads over power accepted",
                level_scale("Coupling"),
                curves,
            )
            .draw()
        })
    };
    Item::menu(
        "loads",
        run.responses()
            .into_iter()
            .filter_map(|(driven, response)| Some((driven, draw(response)?))),
    )
}
