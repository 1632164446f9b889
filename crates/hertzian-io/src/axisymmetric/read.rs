//! From TOML to a cavity: its wall, ends, regions and mesh.

use std::path::Path;

use hertzian_cavity::{
    Cavity, DiskLoaded, Elliptical, End, HalfCell, Outline, Part, Pillbox, Refinement, Region, Wall,
};

use super::{ENDS, Places, TURNS, studies};
use crate::model_file::read::header;
use crate::model_file::table::{self, Document, Read, Table, Value};

const SHAPES: &str = "wall pillbox disk_loaded elliptical";

const HALF_CELL: &str = "half_length iris_radius equator_radius iris_axes equator_axes";

pub(super) fn parse(text: &str, places: &mut Places) -> Read<Cavity> {
    let text = table::plain_spaces(text);
    let (root, mut document) = (table::parse(&text)?, Document::new(&text, Path::new("")));
    document.scale = header(document.root(&root))?;
    let file = document
        .root(&root)
        .table("format title units axisymmetric eigenmodes dispersion transient wake")?;
    let keys = format!("{SHAPES} ends pml_cells step radial_step ratio refine region");
    let body = open(file.need("axisymmetric")?, &keys, Part::Cavity, places)?;
    open(body.whole, &keys, Part::Mesh, places)?;
    let mut cavity = Cavity::new(wall(&body, places)?);
    file.update("title", &mut cavity.title, |title| {
        title.text().map(str::to_owned)
    })?;
    cavity.ends = ends(&body)?;
    cavity.regions = items(&body, "region", |n, value| {
        region(value, Part::Region(n), places)
    })?;
    cavity.mesh.step = body.optional("step", Value::length)?;
    cavity.mesh.radial_step = body.optional("radial_step", Value::length)?;
    body.update("ratio", &mut cavity.mesh.ratio, Value::number)?;
    cavity.mesh.refinements = items(&body, "refine", |n, value| {
        refinement(value, Part::Refinement(n), places)
    })?;
    studies::read(&file, &mut cavity, places)?;
    Ok(cavity)
}

/// The table of a part, with the line of each key noted.
pub(super) fn open<'a>(
    value: Value<'a>,
    keys: &str,
    part: Part,
    places: &mut Places,
) -> Read<Table<'a>> {
    places.insert((part, String::new()), value.line());
    places.extend(
        value
            .entries()?
            .iter()
            .map(|entry| ((part, entry.key.to_lowercase()), entry.line())),
    );
    value.table(keys)
}

/// The `[[key]]` tables, each with its index.
pub(super) fn items<'a, T>(
    table: &Table<'a>,
    key: &str,
    mut read: impl FnMut(usize, Value<'a>) -> Read<T>,
) -> Read<Vec<T>> {
    let values = table
        .optional(key, |items| items.each(Ok))?
        .unwrap_or_default();
    values
        .into_iter()
        .enumerate()
        .map(|(n, value)| read(n, value))
        .collect()
}

/// Two lengths.
pub(super) fn pair(value: Value) -> Read<[f64; 2]> {
    value.array(Value::length)
}

/// A value for each end, or one for both.
fn both<'a, T: Copy>(value: Value<'a>, read: impl Fn(Value<'a>) -> Read<T>) -> Read<[T; 2]> {
    if value.is_list() {
        value.array(read)
    } else {
        Ok([read(value)?; 2])
    }
}

fn ends(body: &Table) -> Read<[End; 2]> {
    let ends = body
        .optional("ends", |ends| both(ends, |end| end.choice(&ENDS)))?
        .unwrap_or_default();
    if !ends.contains(&End::PML) {
        body.refuse("pml_cells", "ends that are not \"pml\"")?;
    }
    let Some(cells) = body.optional("pml_cells", |cells| both(cells, Value::count))? else {
        return Ok(ends);
    };
    Ok([0, 1].map(|n| {
        if ends[n] == End::PML {
            End::Pml { cells: cells[n] }
        } else {
            ends[n]
        }
    }))
}

fn wall(body: &Table, places: &mut Places) -> Read<Wall> {
    Ok(match body.one_of(SHAPES)? {
        ("wall", points) => outline(points, places)?.into(),
        ("pillbox", shape) => pillbox(&open(
            shape,
            "radius length pipe_radius pipe_length",
            Part::Wall,
            places,
        )?)?
        .into(),
        ("disk_loaded", shape) => {
            let keys = "cells radius iris_radius disk_thickness gap end_gap rounded";
            disk_loaded(&open(shape, keys, Part::Wall, places)?)?.into()
        }
        (_, shape) => elliptical(shape, places)?.into(),
    })
}

fn outline(value: Value, places: &mut Places) -> Read<Outline> {
    let points = value.list(Ok)?;
    places.insert((Part::Wall, String::new()), value.line());
    places.extend(
        points
            .iter()
            .enumerate()
            .map(|(n, point)| ((Part::WallPoint(n), String::new()), point.line())),
    );
    let Some((&start, rest)) = points.split_first() else {
        return Ok(Outline::through([]));
    };
    rest.iter()
        .try_fold(Outline::new(pair(start)?), |outline, &point| {
            if !point.is_table() {
                return Ok(outline.line_to(pair(point)?));
            }
            let arc = point.table("to center axes turn")?;
            let (to, center, turn) = (
                pair(arc.need("to")?)?,
                pair(arc.need("center")?)?,
                arc.need("turn")?.choice(&TURNS)?,
            );
            Ok(match arc.optional("axes", pair)? {
                Some(axes) => outline.ellipse_to(to, center, axes, turn),
                None => outline.arc_to(to, center, turn),
            })
        })
}

fn pillbox(table: &Table) -> Read<Pillbox> {
    let mut shape = Pillbox::new(
        table.need("radius")?.length()?,
        table.need("length")?.length()?,
    );
    table.update("pipe_radius", &mut shape.pipe_radius, Value::length)?;
    table.update("pipe_length", &mut shape.pipe_length, Value::length)?;
    Ok(shape)
}

fn disk_loaded(table: &Table) -> Read<DiskLoaded> {
    let length = |key: &str| table.need(key)?.length();
    let cells = table.optional("cells", Value::count)?.unwrap_or(1);
    let mut shape = DiskLoaded::new(
        cells,
        length("radius")?,
        length("iris_radius")?,
        length("disk_thickness")?,
        length("gap")?,
    );
    shape.end_gap = table.optional("end_gap", Value::length)?;
    table.update("rounded", &mut shape.rounded, Value::flag)?;
    Ok(shape)
}

fn elliptical(value: Value, places: &mut Places) -> Read<Elliptical> {
    let table = open(
        value,
        &format!("cells {HALF_CELL} first_cell last_cell pipe_lengths"),
        Part::Wall,
        places,
    )?;
    let mut shape = Elliptical::new(
        table.optional("cells", Value::count)?.unwrap_or(1),
        half_cell(&table, &table)?,
    );
    for (end, key) in ["first_cell", "last_cell"].into_iter().enumerate() {
        shape.end_cells[end] = table.optional(key, |own| {
            half_cell(&open(own, HALF_CELL, Part::EndCell(end), places)?, &table)
        })?;
    }
    table.update("pipe_lengths", &mut shape.pipe_lengths, |lengths| {
        both(lengths, Value::length)
    })?;
    Ok(shape)
}

/// A half-cell, with the dimensions of the inner ones where it has none of its own.
fn half_cell<'a>(own: &Table<'a>, inner: &Table<'a>) -> Read<HalfCell> {
    let get = |key: &str| own.get(key).map_or_else(|| inner.need(key), Ok);
    Ok(HalfCell::new(
        get("half_length")?.length()?,
        get("iris_radius")?.length()?,
        get("equator_radius")?.length()?,
        pair(get("iris_axes")?)?,
        pair(get("equator_axes")?)?,
    ))
}

fn region(value: Value, part: Part, places: &mut Places) -> Read<Region> {
    let table = open(
        value,
        "z r permittivity permeability conductivity",
        part,
        places,
    )?;
    let mut region = Region::new(pair(table.need("z")?)?, pair(table.need("r")?)?);
    table.update("permittivity", &mut region.permittivity, Value::number)?;
    table.update("permeability", &mut region.permeability, Value::number)?;
    table.update("conductivity", &mut region.conductivity, Value::number)?;
    Ok(region)
}

fn refinement(value: Value, part: Part, places: &mut Places) -> Read<Refinement> {
    let table = open(value, "z r step", part, places)?;
    let mut refinement = Refinement::new(table.need("step")?.length()?);
    refinement.z = table.optional("z", |span| both(span, Value::length))?;
    refinement.r = table.optional("r", |span| both(span, Value::length))?;
    Ok(refinement)
}
