//! From TOML to a model.

mod board;
mod circuits;
mod materials;
mod objects;
mod outputs;
pub(crate) mod settings;
pub(crate) mod sources;

use std::path::Path;

use hertzian_model::{Bounds, Gap, PartKind};

use super::quantity::Unit;
use super::table::{self, Document, Read, Table, Value};
use super::{AXES, FORMAT};
use crate::FileError;
use crate::source::{Parsed, Places};

const SECTIONS: &str = "format title units lenient frequency domain mesh material board object port feed element current \
    initial_field plane_wave probe near_field snapshot pattern waveform time iteration report";

pub(crate) fn parse(text: &str, folder: &Path) -> Read<Parsed> {
    let text = table::plain_spaces(text);
    let (root, mut document) = (table::parse(&text)?, Document::new(&text, folder));
    document.scale = header(document.root(&root))?;
    let file = document.root(&root).table(SECTIONS)?;
    let mut parsed = Parsed::default();
    let Parsed { model, places, .. } = &mut parsed;
    file.update("title", &mut model.title, |title| {
        title.text().map(str::to_owned)
    })?;
    file.update("lenient", &mut model.lenient, Value::flag)?;
    settings::read(&file, model, places)?;
    let materials = materials::read(file.get("material"))?;
    let objects = list(&file, "object", PartKind::Object, places, |object| {
        objects::object(object, &materials)
    })?;
    for (index, (object, material_line)) in objects.into_iter().enumerate() {
        places.insert((PartKind::Material, Some(index)), material_line);
        model.objects.push(object);
    }
    let ports = list(&file, "port", PartKind::Port, places, board::other_port)?;
    model.ports = ports.into_iter().flatten().collect();
    model.feeds = list(&file, "feed", PartKind::Feed, places, circuits::feed)?;
    model.elements = list(
        &file,
        "element",
        PartKind::Element,
        places,
        circuits::element,
    )?;
    model.currents = list(
        &file,
        "current",
        PartKind::Current,
        places,
        sources::current,
    )?;
    model.initial_fields = list(
        &file,
        "initial_field",
        PartKind::InitialField,
        places,
        sources::initial_field,
    )?;
    model.incident = single(
        &file,
        "plane_wave",
        PartKind::Incident,
        places,
        sources::plane_wave,
    )?;
    model.waveform = single(
        &file,
        "waveform",
        PartKind::Waveform,
        places,
        sources::waveform,
    )?;
    model.probes = list(&file, "probe", PartKind::Probe, places, outputs::probe)?;
    model.near_fields = list(
        &file,
        "near_field",
        PartKind::NearField,
        places,
        outputs::near_field,
    )?;
    model.snapshots = list(
        &file,
        "snapshot",
        PartKind::Snapshot,
        places,
        outputs::snapshot,
    )?;
    model.patterns = list(
        &file,
        "pattern",
        PartKind::Pattern,
        places,
        outputs::pattern,
    )?;
    board::add(&file, &materials, &mut parsed)?;
    Ok(parsed)
}

/// Checks the version, before any key that a later one may have added, and returns the unit of length.
pub(crate) fn header(root: Value) -> Read<f64> {
    let entries = root.entries()?;
    let find = |key: &str| {
        entries
            .iter()
            .find(|entry| entry.key.eq_ignore_ascii_case(key))
            .copied()
    };
    let format = find("format").ok_or_else(|| {
        FileError::new("the file does not say its format").help("write `format = 1` first")
    })?;
    if format.count()? != FORMAT {
        return Err(format.error(format!(
            "this version of Hertzian reads format {FORMAT} only"
        )));
    }
    find("units").map_or(Ok(1.0), |units| {
        Unit::Metre
            .scale(units.text()?)
            .map_err(|error| units.locate(error.help("use m, cm, mm, um, nm, in or mil")))
    })
}

/// The `[[key]]` tables, with the line of each noted.
fn list<'a, T>(
    file: &Table<'a>,
    key: &str,
    kind: PartKind,
    places: &mut Places,
    mut read: impl FnMut(Value<'a>) -> Read<T>,
) -> Read<Vec<T>> {
    let mut index = 0..;
    let item = |value: Value<'a>| {
        places.insert((kind, index.next()), value.line());
        read(value)
    };
    Ok(file
        .optional(key, |items| items.each(item))?
        .unwrap_or_default())
}

fn single<'a, T>(
    table: &Table<'a>,
    key: &str,
    kind: PartKind,
    places: &mut Places,
    read: impl FnOnce(Value<'a>) -> Read<T>,
) -> Read<Option<T>> {
    places.extend(table.get(key).map(|value| ((kind, None), value.line())));
    table.optional(key, read)
}

/// The box that `min` and `max` give, or the point that `at` does.
fn bounds(table: &Table) -> Read<Bounds> {
    if let Some(at) = table.get("at") {
        return table
            .refuse("min max", "`at`")
            .and(at.point().map(Bounds::point));
    }
    Ok(Bounds::new(
        table.need("min")?.point()?,
        table.need("max")?.point()?,
    ))
}

/// An axis with a sign, such as "-y": the axis, and whether it is reversed.
fn direction(value: Value) -> Read<(hertzian_model::Axis, bool)> {
    let signed = [("+", false), ("-", true), ("", false)]
        .into_iter()
        .flat_map(|(sign, reversed)| {
            AXES.map(|(name, axis)| (format!("{sign}{name}"), (axis, reversed)))
        });
    let signed: Vec<_> = signed.collect();
    value.choice(
        &signed
            .iter()
            .map(|(name, meaning)| (name.as_str(), *meaning))
            .collect::<Vec<_>>(),
    )
}

/// A gap, whose `direction` points to its positive terminal.
fn gap(table: &Table) -> Read<Gap> {
    let (axis, reversed) = direction(table.need("direction")?)?;
    let mut gap = Gap::edge(axis, [0.0; 3]);
    (gap.bounds, gap.reversed) = (bounds(table)?, reversed);
    Ok(gap)
}
