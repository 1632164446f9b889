//! OpenFDTD's input files.

mod geometry;
mod plots;
mod words;

use std::collections::HashMap;

use hertzian_core::constants::EPS0;
use hertzian_model::{
    Axis, Boundary, Circuit, Component, Direction, Element, Face, Feed, Field, Gap, Grid,
    IncidentWave, Lines, Material, Meshing, Model, Object, PartKind, Pml, Polarization, Probe,
    Sampling, Side, StopRule, TimeStep, Wall, Waveform, linspace,
};

use crate::FileError;
use crate::error::shortened;
use crate::source::Parsed;
use words::Words;

/// The keys that say one thing about the whole model, so that a second overrides the first.
const SINGLE: [&str; 14] = [
    "xmesh",
    "ymesh",
    "zmesh",
    "rfeed",
    "waveform",
    "planewave",
    "abc",
    "pbc",
    "frequency",
    "frequency1",
    "frequency2",
    "solver",
    "timestep",
    "pulsewidth",
];

pub(crate) fn has_header(text: &str) -> bool {
    let first = text.split_whitespace().next().unwrap_or_default();
    ["OpenFDTD", "OpenTHFD"]
        .iter()
        .any(|name| first.eq_ignore_ascii_case(name))
}

pub(crate) fn parse(text: &str) -> Result<Parsed, FileError> {
    let mut lines = (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let (number, header) = lines.next().unwrap_or((1, ""));
    let mut reader = Reader::new(header).map_err(|error| error.on_line(text, number))?;
    let mut seen: HashMap<String, usize> = HashMap::new();
    let ended = loop {
        let Some((number, line)) = lines.next() else {
            break false;
        };
        if line
            .split_whitespace()
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case("end"))
        {
            break true;
        }
        let (key, values) = line
            .split_once(['=', '＝'])
            .ok_or_else(|| FileError::new("expected `key = values`").on_line(text, number))?;
        let key = key.trim().to_ascii_lowercase();
        reader.line = number;
        if let Some(earlier) = SINGLE
            .contains(&key.as_str())
            .then(|| seen.insert(key.clone(), number))
            .flatten()
        {
            reader.warn(format!("`{key}` replaces that of line {earlier}"));
        }
        reader
            .key(&key, values.trim())
            .map_err(|error| error.on_line(text, number))?;
    };
    if !ended {
        reader
            .parsed
            .warnings
            .push("the file has no `end` line; it may have been cut short".into());
    }
    reader.finish(text)
}

/// What is known of a file so far.
#[derive(Default)]
struct Reader {
    parsed: Parsed,
    line: usize,
    /// Whether `material` lines start with a type, as they do from version 2.2.
    typed: bool,
    /// Whether the file is for OpenTHFD, whose `solver` line sets the limits of an iteration.
    harmonic: bool,
    /// The materials from number 2, with their lines.
    materials: Vec<(Material, usize)>,
    /// The material number of each object.
    numbers: Vec<usize>,
    series_resistance: f64,
    gaussian: bool,
    pulse_width: Option<f64>,
    periodic: [bool; 3],
    plots: plots::Plots,
}

impl Reader {
    fn new(header: &str) -> Result<Reader, FileError> {
        if !has_header(header) {
            return Err(FileError::new("an .ofd file starts with its version")
                .help("write `OpenFDTD 4 2` first"));
        }
        let mut words = Words::new("the header", header);
        let harmonic = words.word("a name")?.eq_ignore_ascii_case("OpenTHFD");
        let version = (
            words.count("a major version")?,
            words.count("a minor version")?,
        );
        let mut reader = Reader {
            harmonic,
            typed: harmonic || version >= (2, 2),
            ..Reader::default()
        };
        let model = &mut reader.parsed.model;
        model.mesh = Meshing::default().with_sampling(Sampling::Point);
        (model.boundary, model.time_step, model.lenient) = (
            Boundary::all(Wall::Absorbing).with_mur(),
            TimeStep::Courant(1.0),
            true,
        );
        model.stop = StopRule::decayed(1e-3)
            .with_max_steps(if harmonic { 100_000 } else { 3000 })
            .with_interval(50);
        Ok(reader)
    }

    fn warn(&mut self, text: impl std::fmt::Display) {
        self.parsed
            .warnings
            .push(format!("line {}: {text}", self.line));
    }

    /// Notes that the current line describes the one part of a kind, or the next of several.
    fn place(&mut self, kind: PartKind, index: Option<usize>) -> &mut Model {
        self.parsed.places.insert((kind, index), self.line);
        &mut self.parsed.model
    }

    fn key(&mut self, key: &str, values: &str) -> Result<(), FileError> {
        let (words, model) = (&mut Words::new(key, values), &mut self.parsed.model);
        let counts = [
            model.objects.len(),
            model.feeds.len(),
            model.probes.len(),
            model.elements.len(),
        ]
        .map(Some);
        match key {
            "title" => model.title = values.to_owned(),
            "name" => model
                .objects
                .last_mut()
                .into_iter()
                .for_each(|object| object.name = values.to_owned()),
            "xmesh" | "ymesh" | "zmesh" => {
                self.place(PartKind::Mesh, None).mesh.lines[usize::from(key.as_bytes()[0] - b'x')] =
                    Some(lines(words)?)
            }
            "material" => self
                .materials
                .push((geometry::material(words, self.typed)?, self.line)),
            "geometry" => {
                self.numbers.push(words.count("a material")?);
                self.place(PartKind::Object, counts[0])
                    .objects
                    .push(Object::new(geometry::shape(words)?, Material::vacuum()));
            }
            "feed" => {
                let (gap, [volts, delay, line]) = (
                    gap(words)?,
                    words.numbers("a voltage, a delay and an impedance")?,
                );
                let feed = Feed::new(gap)
                    .with_voltage(volts)
                    .with_delay(delay)
                    .with_reference_impedance(line);
                self.place(PartKind::Feed, counts[1]).feeds.push(feed);
            }
            "point" => self
                .place(PartKind::Probe, counts[2])
                .probes
                .push(point(words, counts[2] == Some(0))?),
            "load" => self
                .place(PartKind::Element, counts[3])
                .elements
                .push(load(words)?),
            "planewave" => {
                let [theta, phi] = words.numbers("θ and φ")?;
                let polarization = words.choice(
                    "a polarisation",
                    &[
                        ("1", Polarization::Vertical),
                        ("2", Polarization::Horizontal),
                    ],
                )?;
                self.place(PartKind::Incident, None).incident = Some(IncidentWave::new(
                    Direction::degrees(theta, phi),
                    polarization,
                ));
            }
            _ => self.setting(key, words)?,
        }
        Ok(())
    }

    fn setting(&mut self, key: &str, words: &mut Words) -> Result<(), FileError> {
        match key {
            "rfeed" => self.series_resistance = words.number("a resistance")?,
            "waveform" => self.gaussian = words.flag()?,
            "pbc" => self.periodic = [words.flag()?, words.flag()?, words.flag()?],
            "abc" if !words.flag()? => {
                self.parsed.model.boundary = Boundary::all(Wall::Absorbing).with_mur()
            }
            "abc" => {
                let (layers, [order, reflection]) = (
                    words.count("the number of layers")?,
                    words.numbers("an order and a reflection")?,
                );
                self.place(PartKind::Boundary, None).boundary =
                    Boundary::all(Wall::Pml).with_pml(Pml::new(layers, order, reflection));
            }
            "frequency" | "frequency1" | "frequency2" => {
                let frequencies = self.frequencies(words)?;
                if key != "frequency2" {
                    self.place(PartKind::Sweep, None).sweep = frequencies.clone();
                }
                if key != "frequency1" {
                    self.place(PartKind::FieldFrequencies, None)
                        .field_frequencies = frequencies;
                }
            }
            "solver" => {
                let [limit, interval] = [
                    words.count("a step limit")? as u64,
                    words.count("an interval")? as u64,
                ];
                let (threshold, harmonic) = (words.number("a threshold")?, self.harmonic);
                let model = self.place(PartKind::Stop, None);
                if harmonic {
                    (model.max_iterations, model.residual) = (Some(limit), Some(threshold));
                } else {
                    let rule = if threshold == 0.0 {
                        StopRule::steps(limit)
                    } else {
                        StopRule::decayed(threshold)
                    };
                    model.stop = rule.with_max_steps(limit).with_interval(interval);
                }
            }
            // Zero asks for the default.
            "timestep" => {
                let step = Some(words.number("a time")?).filter(|&step| step != 0.0);
                self.place(PartKind::TimeStep, None).time_step =
                    step.map_or(TimeStep::Courant(1.0), TimeStep::Fixed);
            }
            "pulsewidth" => {
                self.pulse_width = Some(words.number("a time")?).filter(|&width| width != 0.0);
                self.place(PartKind::Waveform, None);
            }
            _ if self.plots.key(key, words, self.line)? => {}
            _ => self.warn(format_args!(
                "the key `{}` is unknown and has no effect",
                shortened(key)
            )),
        }
        Ok(())
    }

    fn frequencies(&mut self, words: &mut Words) -> Result<Vec<f64>, FileError> {
        let ([start, stop], intervals) = (
            words.numbers("a start and a stop")?,
            words.count("the number of intervals")?,
        );
        if intervals >= Model::MAX_FREQUENCIES {
            return Err(FileError::new(format!(
                "{intervals} intervals are too many; the limit is {} frequencies",
                Model::MAX_FREQUENCIES
            )));
        }
        let mut frequencies = linspace(start, stop, intervals + 1);
        frequencies.dedup();
        if frequencies.len() > 1 && start == 0.0 {
            frequencies.remove(0);
            self.warn("there is no result at 0 Hz");
        }
        Ok(frequencies)
    }

    fn finish(mut self, text: &str) -> Result<Parsed, FileError> {
        let [Some(x), Some(y), Some(z)] = self.parsed.model.mesh.lines.clone() else {
            return Err(
                FileError::new("the mesh is incomplete").help("give `xmesh`, `ymesh` and `zmesh`")
            );
        };
        let grid = Grid::new([x, y, z]).map_err(FileError::new)?;
        self.assign_materials(text)?;
        self.subtract_cells(&grid);
        let model = &mut self.parsed.model;
        model
            .feeds
            .iter_mut()
            .for_each(|feed| feed.resistance = self.series_resistance);
        for axis in Axis::ALL
            .into_iter()
            .filter(|axis| self.periodic[axis.index()])
        {
            model.boundary = model.boundary.with_axis(axis, Wall::Periodic);
        }
        let lists = if model.incident.is_some() {
            [&model.field_frequencies, &model.sweep]
        } else {
            [&model.sweep, &model.field_frequencies]
        };
        let center = lists
            .into_iter()
            .find_map(|list| Some(0.5 * (list.first()? + list.last()?)));
        model.waveform = self
            .pulse_width
            .or(center.map(|center| 1.27 / center))
            .map(|width| {
                if self.gaussian && model.incident.is_none() {
                    Waveform::Gaussian { width }
                } else {
                    Waveform::DifferentiatedGaussian { width }
                }
            });
        self.plots.finish(&mut self.parsed, &grid.bounds());
        Ok(self.parsed)
    }

    fn assign_materials(&mut self, text: &str) -> Result<(), FileError> {
        let Parsed { model, places, .. } = &mut self.parsed;
        for (index, (object, &number)) in model.objects.iter_mut().zip(&self.numbers).enumerate() {
            object.material = match (number, self.materials.get(number.wrapping_sub(2))) {
                (0, _) => Material::vacuum(),
                (1, _) => Material::pec(),
                (_, Some((material, line))) => {
                    places.insert((PartKind::Material, Some(index)), *line);
                    material.clone().named(format!("material_{number}"))
                }
                (_, None) => {
                    let error = FileError::new(format!("material {number} is not defined"))
                        .help("`material` lines are numbered from 2");
                    return Err(error.on_line(text, places[&(PartKind::Object, Some(index))]));
                }
            };
        }
        Ok(())
    }

    /// A load's C is the whole capacitance of its edge, while an element lies in parallel with the cell.
    fn subtract_cells(&mut self, grid: &Grid) {
        for (index, element) in self.parsed.model.elements.iter_mut().enumerate() {
            let site = grid.site(grid.nearest(
                Component::new(Field::Electric, element.gap.axis),
                element.gap.bounds.min,
            ));
            let (Circuit::Parallel(parts), Some(site)) = (&mut element.circuit, site) else {
                continue;
            };
            let own = EPS0 * site.area / site.length;
            if let Some(whole) = parts.capacitance.filter(|&whole| whole > 0.0) {
                parts.capacitance = Some((whole - own).max(1e-9 * own));
                let line = self.parsed.places[&(PartKind::Element, Some(index))];
                self.parsed.warnings.extend((whole < own).then(|| {
                    format!("line {line}: the cell alone has {own:.3e} F, so the load has that")
                }));
            }
        }
    }
}

fn lines(words: &mut Words) -> Result<Lines, FileError> {
    let (start, mut segments) = (words.number("a coordinate")?, Vec::new());
    while segments.is_empty() || !words.is_done() {
        segments.push((
            words.count("a number of cells")?,
            words.number("a coordinate")?,
        ));
    }
    Lines::segments(start, &segments).map_err(FileError::new)
}

fn gap(words: &mut Words) -> Result<Gap, FileError> {
    Ok(Gap::edge(words.axis()?, words.numbers::<3>("x, y and z")?))
}

fn point(words: &mut Words, first: bool) -> Result<Probe, FileError> {
    let gap = gap(words)?;
    let given = words
        .word("")
        .ok()
        .filter(|word| word.len() == 2 && word.starts_with(['+', '-']));
    let toward = |word: &str| {
        let side = if word.starts_with('+') {
            Side::Max
        } else {
            Side::Min
        };
        Words::new("point", &word[1..])
            .axis()
            .map(|axis| Face::new(axis, side))
    };
    Ok(if first {
        Probe::line(gap, given.map_or(Ok(Face::X_MAX), toward)?)
    } else {
        Probe::voltage(gap)
    })
}

fn load(words: &mut Words) -> Result<Element, FileError> {
    let kinds = [
        ("R", Circuit::resistor as fn(f64) -> Circuit),
        ("L", Circuit::inductor),
        ("C", Circuit::capacitor),
    ];
    let (gap, circuit) = (gap(words)?, words.choice("a kind of load", &kinds)?);
    Ok(Element::new(gap, circuit(words.number("a value")?)))
}
