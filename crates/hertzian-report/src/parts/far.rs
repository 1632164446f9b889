//! Patterns, gain and cross sections.

use std::f64::consts::{PI, TAU};

use hertzian_core::constants::Z0;
use hertzian_core::{Direction, Response, linspace};
use hertzian_model::{Axis, Pattern, Point};
use hertzian_post::{AntennaFigures, CrossSections, FarField, Radiation, decibels, input_power};
use rayon::prelude::*;

use super::{Case, Run};
use crate::content::{Item, Section, Table, spread};
use crate::draw::{
    Camera, Chart, Colors, Curve, Lattice, Map, Picture, Polar, Round, Scale, Scene, extent,
};
use crate::text::{brief, fixed, percent, si};

/// About how many responses and frequencies get patterns.
const CASES: usize = 11;

/// The most patterns that are drawn.
const MAX_PATTERNS: usize = 24;

/// The decibels below the peak that the whole pattern shows.
const DEPTH: f64 = 30.0;

/// A part of a wave: its name and its power.
type Part = (&'static str, fn(&Radiation) -> f64);

const TOTAL: Part = ("total", Radiation::norm_sqr);
const LINEAR: [Part; 3] = [
    TOTAL,
    ("Eθ", |wave| wave.theta.norm_sqr()),
    ("Eφ", |wave| wave.phi.norm_sqr()),
];
const CIRCULAR: [Part; 3] = [
    TOTAL,
    ("RHCP", |wave| wave.right().norm_sqr()),
    ("LHCP", |wave| wave.left().norm_sqr()),
];
const ELLIPSE: [Part; 3] = [
    TOTAL,
    ("major", |wave| wave.major().powi(2)),
    ("minor", |wave| wave.minor().powi(2)),
];

/// A far field in the unit in which it is plotted.
pub(crate) struct Levels {
    pub far: FarField,
    pub name: &'static str,
    pub unit: &'static str,
    /// What turns |rE|² into that unit.
    factor: f64,
}

impl Levels {
    /// `mismatch` is the share of the arriving power that is accepted, if gain is to count it.
    pub fn of(response: &Response, frequency: f64, mismatch: Option<f64>) -> Option<Levels> {
        let far = FarField::of(response, frequency).ok()?;
        let (name, unit, factor) = match &response.incident {
            _ if far.is_periodic() => ("Field of one period, r·E", "dBV", 1.0),
            Some(incident) => {
                let square: f64 = incident
                    .direct
                    .iter()
                    .map(|wave| wave.electric.norm_squared())
                    .sum();
                ("Bistatic RCS", "dBsm", 4.0 * PI / square)
            }
            None => {
                let input = input_power(response, frequency)
                    .ok()
                    .filter(|&input| input > 0.0)?;
                let name = if mismatch.is_some() {
                    "Realised gain"
                } else {
                    "Gain"
                };
                (name, "dBi", mismatch.unwrap_or(1.0) * TAU / (Z0 * input))
            }
        };
        Some(Levels {
            far,
            name,
            unit,
            factor,
        })
    }

    pub fn level(&self, power: f64) -> f64 {
        decibels(self.factor * power)
    }
}

fn levels(run: &Run, index: usize, frequency: f64) -> Option<Levels> {
    let figures = run
        .figures
        .antennas
        .get(index)
        .and_then(|all| all.iter().find(|at| at.frequency == frequency));
    let mismatch = figures
        .map(|at| at.mismatch_factor)
        .filter(|_| run.model.plot_realized_gain);
    Levels::of(&run.solution.responses[index], frequency, mismatch)
}

/// The model's patterns. If it asks for no cut, the three principal ones; and the whole pattern in any case.
fn patterns(asked: &[Pattern]) -> Vec<Pattern> {
    let mut patterns = asked[..asked.len().min(MAX_PATTERNS)].to_vec();
    if asked
        .iter()
        .all(|pattern| matches!(pattern, Pattern::Sphere { .. } | Pattern::Toward(_)))
    {
        patterns.extend([Axis::Y, Axis::X, Axis::Z].map(|normal| Pattern::Plane {
            normal,
            divisions: 180,
        }));
    }
    if !asked
        .iter()
        .any(|pattern| matches!(pattern, Pattern::Sphere { .. }))
    {
        patterns.push(Pattern::Sphere {
            divisions: [45, 90],
        });
    }
    patterns
}

pub(crate) fn section(run: &Run) -> Section {
    let patterns = patterns(&run.model.patterns);
    let (cases, shown) = run.cases((4 * CASES / patterns.len()).min(CASES));
    let fields = cases
        .into_par_iter()
        .filter_map(|case| Some((levels(run, case.index, case.frequency)?, case)));
    let fields: Vec<(Levels, Case)> = fields.collect();
    let mut items = vec![cross_sections(&run.figures.cross_sections)];
    for (n, pattern) in (1..).zip(patterns).filter(|_| !fields.is_empty()) {
        let name = format!("pattern_{n}");
        match pattern {
            Pattern::Toward(direction) => items.push(toward(run, name, direction)),
            Pattern::Sphere { divisions } => {
                let spheres: Vec<Sphere> = fields
                    .par_iter()
                    .map(|(far, case)| Sphere::new(far, case, divisions))
                    .collect();
                items.push(Item::of_cases(
                    format!("{name}_lobes"),
                    &spheres,
                    shown,
                    |sphere| sphere.lobes(),
                ));
                items.push(Item::of_cases(name, &spheres, shown, |sphere| sphere.map()));
            }
            _ => items.push(Item::of_cases(name, &fields, shown, |(far, case)| {
                cut(far, case, pattern)
            })),
        }
    }
    items.extend([
        gains(run),
        antenna_table(run),
        scattering_table(&run.figures.cross_sections),
    ]);
    Section::new("Far field", items)
}

/// The width in degrees of the main lobe of a full circle, between the points 3 dB below its peak.
fn beamwidth(circle: &[[f64; 2]]) -> Option<f64> {
    let steps = circle.len().checked_sub(1)?;
    let top = (0..steps).max_by(|&a, &b| circle[a][1].total_cmp(&circle[b][1]))?;
    let reach = |stride: usize| {
        let above =
            |n: usize| circle[(top + n * stride) % steps][1] - circle[top][1] + decibels(2.0);
        let first = (1..steps).find(|&n| above(n) < 0.0)?;
        Some(first as f64 - above(first) / (above(first) - above(first - 1)))
    };
    Some((reach(1)? + reach(steps - 1)?) * 360.0 / steps as f64)
}

fn cut(far: &Levels, case: &Case, pattern: Pattern) -> Vec<(Vec<String>, Picture)> {
    let degrees = |angle: f64| angle.to_degrees() as f32;
    let (round, place) = match pattern {
        Pattern::Plane {
            normal: Axis::X, ..
        } => (Round::Elevation(90.0), "in the yz plane".to_owned()),
        Pattern::Plane {
            normal: Axis::Y, ..
        } => (Round::Elevation(0.0), "in the xz plane".to_owned()),
        Pattern::Plane {
            normal: Axis::Z, ..
        } => (Round::Azimuth, "in the xy plane".to_owned()),
        Pattern::Vertical { phi, .. } => (
            Round::Elevation(phi.to_degrees()),
            format!("at φ = {}°", degrees(phi)),
        ),
        Pattern::Horizontal { theta, .. } => {
            (Round::Azimuth, format!("at θ = {}°", degrees(theta)))
        }
        _ => return Vec::new(),
    };
    let waves = far.far.pattern(&pattern.directions());
    let curve = |(n, (name, power)): (usize, Part)| {
        let points = linspace(0.0, 360.0, waves.len()).into_iter().zip(&waves);
        Curve::new(
            name,
            points.map(|(angle, wave)| [angle, far.level(power(wave))]),
        )
        .styled(n, n)
    };
    let total = curve((0, TOTAL)).points;
    let peak = extent(total.iter().map(|point| point[1])).map_or(0.0, |range| range[1]);
    let width = beamwidth(&total)
        .filter(|&width| width < 180.0)
        .map(|width| format!(", half-power beamwidth {}°", fixed(width, 0)));
    let note = format!(
        "Peak in this cut {} {}{}",
        fixed(peak, 2),
        far.unit,
        width.unwrap_or_default()
    );
    let title = format!("{} {place}, {}", far.name, case.name());
    let view = |(kind, parts): (&str, [Part; 3])| {
        let curves = parts.into_iter().enumerate().map(curve).collect();
        (
            case.entries(&[kind]),
            Polar {
                title: &title,
                note: &note,
                round,
                unit: far.unit,
                peak,
                curves,
            }
            .draw(),
        )
    };
    [
        ("θ and φ", LINEAR),
        ("circular", CIRCULAR),
        ("axes of the ellipse", ELLIPSE),
    ]
    .map(view)
    .into()
}

/// The total level over φ and θ in degrees.
struct Sphere<'a> {
    far: &'a Levels,
    case: &'a Case<'a>,
    levels: Lattice,
    peak: f64,
}

impl<'a> Sphere<'a> {
    fn new(far: &'a Levels, case: &'a Case, divisions: [usize; 2]) -> Sphere<'a> {
        let [rings, around] = [divisions[0].min(180), divisions[1].min(360)];
        let waves = far.far.pattern(
            &Pattern::Sphere {
                divisions: [rings, around],
            }
            .directions(),
        );
        let lines = [
            linspace(0.0, 360.0, around + 1),
            linspace(0.0, 180.0, rings + 1),
        ];
        let levels = Lattice::new(lines, |i, j| {
            far.level(waves[j * (around + 1) + i].norm_sqr())
        });
        let peak = extent(levels.values.iter().copied()).map_or(0.0, |range| range[1]);
        Sphere {
            far,
            case,
            levels: levels.map(|level| level.max(peak - DEPTH)),
            peak,
        }
    }

    fn colors(&self) -> Colors {
        Colors::decibels(self.far.name, self.far.unit, self.peak, DEPTH)
    }

    fn map(&self) -> Vec<(Vec<String>, Picture)> {
        let title = format!("{} in all directions, {}", self.far.name, self.case.name());
        let axes = [
            Scale::new("φ", "°").over([0.0, 360.0]),
            Scale::new("θ", "°").over([0.0, 180.0]).reversed(),
        ];
        let mut map = Map::new(
            &title,
            &format!("Peak {} {}", fixed(self.peak, 2), self.far.unit),
            axes,
        );
        map.paint(&self.levels, self.colors());
        vec![(self.case.entries(&[]), map.finish())]
    }

    fn lobes(&self) -> Vec<(Vec<String>, Picture)> {
        let (colors, [phis, thetas]) = (self.colors(), &self.levels.lines);
        let share =
            |(i, j): (usize, usize)| colors.scale.share(self.levels.values[i * thetas.len() + j]);
        let point = |at: (usize, usize)| {
            Point::from(Direction::degrees(thetas[at.1], phis[at.0]).basis()[0] * share(at))
        };
        let nodes = || (0..phis.len()).flat_map(|i| (0..thetas.len()).map(move |j| (i, j)));
        let tips = Axis::ALL.map(|axis| Point::from(1.25 * axis.unit()));
        let mut scene = Scene::new(
            Camera::oblique(Axis::Z, true),
            nodes().map(point).chain(tips),
        );
        for (i, j) in nodes().filter(|&(i, j)| i > 0 && j > 0) {
            let corners = [(i - 1, j - 1), (i, j - 1), (i, j), (i - 1, j)];
            let color = colors
                .palette
                .at(corners.map(share).iter().sum::<f64>() / 4.0);
            scene.polygon(&corners.map(point), color, false);
        }
        tips.into_iter()
            .for_each(|tip| scene.line([Point::origin(), tip], crate::draw::INK, 1));
        let title = format!("{} as lobes, {}", self.far.name, self.case.name());
        let note = format!("The radius spans the top {DEPTH} dB");
        vec![(
            self.case.entries(&[]),
            scene.finish(&title, &note, Some(&colors)),
        )]
    }
}

/// The level in one direction against frequency.
fn toward(run: &Run, name: String, direction: Direction) -> Option<Item> {
    let [theta, phi] = [direction.theta, direction.phi].map(|angle| angle.to_degrees() as f32);
    let pictures = run
        .responses()
        .into_iter()
        .enumerate()
        .filter_map(|(index, (driven, _))| {
            let at = |&f: &f64| {
                levels(run, index, f)
                    .map(|far| (f, far.far.at(direction), far.name, far.unit, far.factor))
            };
            let found: Vec<_> = run
                .solution
                .field_frequencies
                .par_iter()
                .filter_map(at)
                .collect();
            let &(_, _, quantity, unit, _) = found.first()?;
            let curves = LINEAR.into_iter().enumerate().map(|(n, (name, power))| {
                Curve::new(
                    name,
                    found
                        .iter()
                        .map(|(f, wave, .., factor)| [*f, decibels(factor * power(wave))]),
                )
                .styled(n, n)
            });
            let curves: Vec<Curve> = curves.collect();
            let [low, _] = extent(curves[0].points.iter().map(|point| point[1]))?;
            let scale = Scale::new(quantity, unit)
                .within([low - 20.0, f64::INFINITY])
                .spanning(1.0);
            let title = format!("{quantity} toward θ = {theta}°, φ = {phi}°");
            Some((
                driven,
                Chart::new(&title, Scale::frequency(), scale, curves).draw(),
            ))
        });
    Item::menu(name, pictures)
}

fn gains(run: &Run) -> Option<Item> {
    let antennas: Vec<_> = run
        .responses()
        .into_iter()
        .zip(&run.figures.antennas)
        .filter(|(_, all)| all.len() > 1)
        .collect();
    Item::of_cases("gain", &antennas, 0, |((driven, _), all)| {
        let curve = |name: &str, value: fn(&AntennaFigures) -> f64| {
            Curve::new(name, all.iter().map(|at| [at.frequency, value(at)]))
        };
        let gains = [
            curve("gain", |at| at.gain_dbi),
            curve("realised gain", |at| at.realized_gain_dbi),
            curve("directivity", |at| at.directivity_dbi).styled(2, 1),
        ];
        let shares = [
            curve("radiation", |at| 100.0 * at.efficiency),
            curve("total", |at| 100.0 * at.efficiency * at.mismatch_factor),
        ];
        let charts = [
            (
                "gain",
                Chart::new(
                    "Peak gain",
                    Scale::frequency(),
                    Scale::new("Gain", "dBi").spanning(1.0),
                    gains,
                ),
            ),
            (
                "efficiency",
                Chart::new(
                    "Efficiency",
                    Scale::frequency(),
                    Scale::new("Efficiency", "%").spanning(5.0),
                    shares,
                ),
            ),
        ];
        charts
            .map(|(kind, chart)| (vec![driven.clone(), kind.to_owned()], chart.draw()))
            .into()
    })
}

fn antenna_table(run: &Run) -> Option<Item> {
    let rows = run
        .responses()
        .into_iter()
        .zip(&run.figures.antennas)
        .flat_map(|((driven, _), all)| {
            spread(all, 21).into_iter().map(move |at| {
                let mut row = vec![
                    [si(at.frequency, "Hz"), driven.clone()].join(if driven.is_empty() {
                        ""
                    } else {
                        ", "
                    }),
                ];
                row.extend(
                    [at.gain_dbi, at.realized_gain_dbi, at.directivity_dbi]
                        .map(|level| fixed(level, 2)),
                );
                row.push(percent(at.efficiency, 1));
                row.extend([at.peak.theta, at.peak.phi].map(|angle| fixed(angle.to_degrees(), 1)));
                row.push(if at.axial_ratio_db > 40.0 {
                    "linear".to_owned()
                } else {
                    fixed(at.axial_ratio_db, 1)
                });
                row
            })
        });
    let header = "Frequency|Gain (dBi)|Realised gain (dBi)|Directivity (dBi)|Efficiency|θ (°)|φ (°)|Axial ratio (dB)";
    Table::new("The antenna at its peak", header, rows).item()
}

/// The cross sections by name. Absorption is NaN where it is not known or is none.
pub(crate) fn areas(at: &CrossSections) -> [(&'static str, f64); 4] {
    let absorbed = at.absorption.filter(|&area| area > 0.0).unwrap_or(f64::NAN);
    [
        ("backward (RCS)", at.backward),
        ("forward", at.forward),
        ("total scattered", at.total),
        ("absorbed", absorbed),
    ]
}

fn cross_sections(all: &[CrossSections]) -> Option<Item> {
    let names = areas(all.get(1)?).map(|area| area.0);
    let draw = |unit: &'static str, value: fn(f64) -> f64| {
        let curves = names.iter().enumerate().map(|(n, &name)| {
            let known = all.iter().filter(|at| !areas(at)[n].1.is_nan());
            Curve::new(name, known.map(|at| [at.frequency, value(areas(at)[n].1)]))
        });
        let curves = curves.filter(|curve| !curve.points.is_empty());
        (
            unit,
            Chart::new(
                "Cross sections",
                Scale::frequency(),
                Scale::new("Cross section", unit),
                curves,
            )
            .draw(),
        )
    };
    Item::menu(
        "cross_sections",
        [draw("dBsm", decibels), draw("m²", |area| area)],
    )
}

fn scattering_table(all: &[CrossSections]) -> Option<Item> {
    let row = |at: CrossSections| {
        [si(at.frequency, "Hz")]
            .into_iter()
            .chain(areas(&at).map(|area| brief(area.1)))
            .collect()
    };
    Table::new(
        "Cross sections (m²)",
        "Frequency|Backward|Forward|Total scattered|Absorbed",
        spread(all, 21).into_iter().map(row),
    )
    .item()
}

#[test]
fn a_short_dipole_has_a_beamwidth_of_ninety_degrees() {
    let circle = |power: fn(f64) -> f64| -> Vec<[f64; 2]> {
        linspace(0.0, 360.0, 181)
            .into_iter()
            .map(|angle| [angle, decibels(power(angle.to_radians()))])
            .collect()
    };
    assert!((beamwidth(&circle(|angle| angle.cos().powi(2))).unwrap() - 90.0).abs() < 0.1);
    assert_eq!(beamwidth(&circle(|_| 1.5)), None);
}
