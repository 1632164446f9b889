//! Near fields on planes, along lines and at points.

use hertzian_core::{Complex64, PhasorField};
use hertzian_model::{Axis, Bounds, Component, Field, Point, Quantity};
use hertzian_post::{Near, amplitude, decibels};

use super::{Case, Run};
use crate::content::{Item, Section, Table, spread};
use crate::draw::{Chart, Colors, Curve, INK, Lattice, Pen, Picture, Scale};
use crate::geometry::Plane;
use crate::text::si;

/// About how many responses, frequencies and planes get maps.
const CASES: usize = 24;

/// The most regions that are drawn.
const MAX_REGIONS: usize = 32;

/// The most samples along a side of a map.
const MAX_SAMPLES: usize = 400;

/// The decibels below the peak that a map shows.
const DEPTH: f64 = 40.0;

pub(crate) fn unit(field: Field) -> &'static str {
    ["V/m", "A/m"][field.index()]
}

/// What a map shows.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Whole(Field),
    Part(Component),
    Sar,
}

impl Shown {
    fn name(self) -> String {
        match self {
            Shown::Whole(field) => ["|E|", "|H|"][field.index()].to_owned(),
            Shown::Part(component) => format!("|{component}|"),
            Shown::Sar => "SAR".to_owned(),
        }
    }

    fn unit(self) -> &'static str {
        match self {
            Shown::Whole(field) | Shown::Part(Component { field, .. }) => unit(field),
            Shown::Sar => "W/kg",
        }
    }

    /// The phasor of a component, or else the magnitude.
    fn at(self, near: &Near, frequency: f64, point: Point) -> Complex64 {
        let value = match self {
            Shown::Whole(field) => near
                .vector(frequency, field, point)
                .map(|vector| amplitude(&vector).into()),
            Shown::Part(component) => near.component(frequency, component, point),
            Shown::Sar => near
                .sar(frequency, point)
                .map(|sar| sar.unwrap_or(0.0).into()),
        };
        value.unwrap_or(f64::NAN.into())
    }
}

/// One of the model's regions.
struct Region<'a> {
    run: &'a Run<'a>,
    index: usize,
    name: &'a str,
    bounds: Bounds,
    asked: Shown,
    scattered: bool,
}

pub(crate) fn section(run: &Run) -> Section {
    let recorded = run
        .solution
        .responses
        .iter()
        .take(1)
        .flat_map(|response| &response.near_fields);
    let regions = recorded
        .enumerate()
        // The region of a layer of copper is drawn as its current.
        .filter(|(_, recorded)| {
            !run.layout
                .foils
                .iter()
                .any(|foil| foil.fills(&recorded.bounds))
        })
        .take(MAX_REGIONS)
        .map(|(index, recorded)| {
            let asked = run.model.near_fields.get(index);
            let shown = match asked.map(|asked| asked.quantity) {
                Some(Quantity::Component(component)) => Shown::Part(component),
                Some(Quantity::Magnitude(field)) => Shown::Whole(field),
                _ => Shown::Whole(Field::Electric),
            };
            let scattered = asked.is_some_and(|asked| asked.scattered);
            Region {
                run,
                index,
                name: &recorded.name,
                bounds: recorded.bounds,
                asked: shown,
                scattered,
            }
        });
    let regions: Vec<Region> = regions.collect();
    let planes: usize = regions.iter().map(|region| region.planes().len()).sum();
    let (cases, shown) = run.cases((CASES / planes.max(1)).min(9));
    Section::new(
        "Near field",
        regions
            .iter()
            .flat_map(|region| region.items(&cases, shown)),
    )
}

/// The planes to draw of a box: itself if it is flat, and those asked for or else the middle ones of a volume.
pub(crate) fn planes_of(bounds: &Bounds, asked: &[Plane]) -> Vec<Plane> {
    let middle = |normal: Axis| Plane::new(normal, bounds.center()[normal.index()]).fitted(bounds);
    let cuts = |plane: &&Plane| {
        (bounds.min[plane.normal.index()]..=bounds.max[plane.normal.index()]).contains(&plane.at)
    };
    let asked: Vec<Plane> = asked
        .iter()
        .filter(cuts)
        .map(|plane| plane.fitted(bounds))
        .collect();
    match Axis::ALL
        .into_iter()
        .filter(|axis| bounds.size()[axis.index()] == 0.0)
        .collect::<Vec<Axis>>()[..]
    {
        [] if asked.is_empty() => [Axis::Z, Axis::Y, Axis::X].map(middle).into(),
        [] => asked,
        [normal] => vec![middle(normal)],
        _ => Vec::new(),
    }
}

impl Region<'_> {
    fn planes(&self) -> Vec<Plane> {
        planes_of(&self.bounds, self.run.planes)
    }

    fn near<'a>(&self, case: &Case<'a>) -> Option<Near<'a>> {
        Near::of(case.response, self.index).ok().map(|near| {
            if self.scattered {
                near.scattered()
            } else {
                near
            }
        })
    }

    fn note(&self, case: &Case) -> String {
        let source = match (&case.response.incident, case.response.driven_port) {
            (Some(_), _) if self.scattered => "scattered field",
            (Some(_), _) => "total field",
            (None, Some(_)) => "for 1 W into the port",
            (None, None) => "for the model's source amplitudes",
        };
        format!(
            "{}: peak values, {source}",
            crate::text::shortened(self.name, 30)
        )
    }

    fn items(&self, cases: &[Case], shown: usize) -> Vec<Option<Item>> {
        let (name, planes) = (format!("near_field_{}", self.index + 1), self.planes());
        let along = Axis::ALL
            .into_iter()
            .find(|axis| self.bounds.size()[axis.index()] > 0.0);
        let maps = |(n, &plane): (usize, &Plane)| {
            let name = if planes.len() > 1 {
                format!("{name}_{}", n + 1)
            } else {
                name.clone()
            };
            Item::of_cases(name, cases, shown, |case| self.maps(case, plane))
        };
        match along {
            Some(_) if !planes.is_empty() => planes.iter().enumerate().map(maps).collect(),
            Some(axis) => vec![Item::of_cases(name, cases, shown, |case| {
                self.charts(case, axis)
            })],
            None => vec![self.table(cases)],
        }
    }

    fn maps(&self, case: &Case, plane: Plane) -> Vec<(Vec<String>, Picture)> {
        let Some(near) = self.near(case) else {
            return Vec::new();
        };
        let lines = plane
            .axes()
            .map(|axis| spread(&near.lines(axis), MAX_SAMPLES));
        let slack = 1e-6 * self.bounds.size().max();
        let (outlines, mut views) = (self.run.layout.outlines(plane, slack), Vec::new());
        let sheets = self.run.layout.sheets_near(plane, slack);
        let mut add = |shown: Shown, scale: &str, lattice: &Lattice, colors: Colors| {
            let title = format!("{} at {}, {}", colors.scale.name, plane.name(), case.name());
            let mut map = plane.map(&title, &self.note(case), &self.bounds, &[]);
            map.paint(lattice, colors);
            map.strokes(&sheets, Pen::new([0xff; 3], 1.1).dashed(1));
            map.strokes(&outlines, Pen::new([0xff; 3], 2.4).faint(0.85));
            map.strokes(&outlines, Pen::new(INK, 1.0));
            self.run.layout.mark(&mut map, plane, slack);
            views.push((case.entries(&[&shown.name(), scale]), map.finish()));
        };
        let weighed = self
            .run
            .model
            .objects
            .iter()
            .any(|object| object.material.density.is_some());
        let others = Field::ALL
            .map(Shown::Whole)
            .into_iter()
            .chain(weighed.then_some(Shown::Sar));
        for shown in [self.asked]
            .into_iter()
            .chain(others.filter(|&other| other != self.asked))
        {
            let points = lines[0]
                .iter()
                .flat_map(|&x| lines[1].iter().map(move |&y| plane.point([x, y])));
            let values: Vec<Complex64> = points
                .map(|point| shown.at(&near, case.frequency, point))
                .collect();
            let lattice = |of: fn(Complex64) -> f64| {
                Lattice::new(lines.clone(), |i, j| of(values[i * lines[1].len() + j]))
            };
            let (sizes, name, unit) = (lattice(Complex64::norm), shown.name(), shown.unit());
            let level = |size: f64| {
                decibels(if shown == Shown::Sar {
                    size
                } else {
                    size * size
                })
            };
            let (peak, floor) = (sizes.peak(), level(sizes.peak()) - DEPTH);
            let levels = sizes.map(|size| level(size).max(floor));
            let mut scales = [
                (
                    "decibels",
                    &levels,
                    Colors::decibels(&name, &format!("dB {unit}"), level(peak), DEPTH),
                ),
                ("linear", &sizes, Colors::magnitude(&name, unit, peak)),
            ];
            // The field at a source dwarfs the rest, which only decibels show. A wave has no such peak.
            if case.response.incident.is_some() || peak == 0.0 {
                scales.reverse();
            }
            scales
                .into_iter()
                .for_each(|(scale, lattice, colors)| add(shown, scale, lattice, colors));
            if let Shown::Part(component) = shown {
                add(
                    shown,
                    "real part",
                    &lattice(|z| z.re),
                    Colors::signed(&format!("Re {component}"), unit, peak),
                );
                add(
                    shown,
                    "phase",
                    &lattice(|z| z.arg().to_degrees()),
                    Colors::signed(&format!("Phase of {component}"), "°", 180.0),
                );
            }
        }
        views
    }

    fn charts(&self, case: &Case, axis: Axis) -> Vec<(Vec<String>, Picture)> {
        let Some(near) = self.near(case) else {
            return Vec::new();
        };
        let curve = |shown: Shown| {
            let point = |x: f64| self.bounds.with_range(axis, [x; 2]).min;
            let points = near
                .lines(axis)
                .into_iter()
                .map(|x| [x, shown.at(&near, case.frequency, point(x)).norm()]);
            Curve::new(shown.name(), points)
        };
        let mut groups = Field::ALL
            .map(|field| {
                [Shown::Whole(field)]
                    .into_iter()
                    .chain(field.components().map(Shown::Part))
                    .collect::<Vec<_>>()
            })
            .to_vec();
        groups.sort_by_key(|group| !group.contains(&self.asked));
        groups.splice(
            ..0,
            matches!(self.asked, Shown::Part(_)).then(|| vec![self.asked]),
        );
        let view = |group: Vec<Shown>| {
            let (name, unit) = (group[0].name(), group[0].unit());
            let title = format!(
                "{name} along {}, {}",
                crate::text::shortened(self.name, 30),
                case.name()
            );
            let curves = group
                .into_iter()
                .enumerate()
                .map(|(n, shown)| curve(shown).styled(n, usize::from(n > 0)));
            let chart = Chart::new(
                &title,
                Scale::new(&axis.to_string(), "m"),
                Scale::new("Peak value", unit),
                curves,
            );
            (case.entries(&[&name]), chart.draw())
        };
        groups.into_iter().map(view).collect()
    }

    fn table(&self, cases: &[Case]) -> Option<Item> {
        let columns = [Shown::Whole(Field::Electric), Shown::Whole(Field::Magnetic)];
        let columns = || columns.into_iter().chain(Component::ALL.map(Shown::Part));
        let rows = cases.iter().filter_map(|case| {
            let near = self.near(case)?;
            let cells = columns().map(|shown| {
                si(
                    shown.at(&near, case.frequency, self.bounds.min).norm(),
                    shown.unit(),
                )
            });
            Some([case.name()].into_iter().chain(cells).collect())
        });
        let mut table = Table::new(
            &format!("{} at {}", self.name, self.bounds),
            "Frequency",
            rows,
        );
        table.header.extend(columns().map(Shown::name));
        table.item()
    }
}
