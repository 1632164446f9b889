//! The `[[object]]` tables.

use hertzian_model::{Frustum, Move, Object, Point, Polyhedron, Shape, Vector};

use super::bounds;
use super::materials::Materials;
use crate::model_file::AXES;
use crate::model_file::quantity::Unit;
use crate::model_file::table::{Read, Table, Value};

const SHAPES: &str =
    "box sphere ellipsoid cylinder elliptic_cylinder wire polygon pyramid cone stl triangles";

/// An object, and the line that defines its material.
pub(super) fn object(value: Value, materials: &Materials) -> Read<(Object, usize)> {
    let table = value.table(&format!("name material rotate translate moves {SHAPES}"))?;
    let ((kind, form), (material, line)) = (
        table.one_of(SHAPES)?,
        materials.find(table.need("material")?)?,
    );
    let mut object = Object::new(shape(kind, form)?, material).named(table.name()?);
    object.moves = match table.get("moves") {
        Some(list) => table
            .refuse("rotate translate", "`moves`")
            .and(list.list(|step| moves(&step.table("rotate translate")?)))?
            .concat(),
        None => moves(&table)?,
    };
    Ok((object, line))
}

fn shape(kind: &str, value: Value) -> Read<Shape> {
    let ends = |table: &Table| {
        Ok::<_, crate::FileError>([table.need("from")?.point()?, table.need("to")?.point()?])
    };
    Ok(match kind {
        "box" => Shape::Box(bounds(&value.table("min max")?)?),
        "ellipsoid" => Shape::Ellipsoid(bounds(&value.table("min max")?)?),
        "sphere" => {
            let table = value.table("center radius")?;
            let radius = table.need("radius")?;
            if radius.length()? <= 0.0 {
                return Err(radius.error(format!(
                    "the radius is {} m; it must be positive",
                    radius.length()?
                )));
            }
            Shape::sphere(table.need("center")?.point()?, radius.length()?)
        }
        "cylinder" | "wire" => {
            let table = value.table("from to radius")?;
            let [from, to] = ends(&table)?;
            match table.get("radius") {
                None if kind == "wire" => Shape::wire(from, to),
                _ => Shape::cylinder(from, to, table.need("radius")?.length()?),
            }
        }
        "elliptic_cylinder" => {
            let table = value.table("axis min max")?;
            Shape::EllipticCylinder(table.need("axis")?.choice(&AXES)?, bounds(&table)?)
        }
        "polygon" => {
            let table = value.table("axis range at points holes")?;
            let (key, place) = table.one_of("range at")?;
            let range = if key == "at" {
                [place.length()?; 2]
            } else {
                place.array(Value::length)?
            };
            Shape::perforated(
                table.need("axis")?.choice(&AXES)?,
                range,
                corners(table.need("points")?)?,
                table
                    .optional("holes", |holes| holes.list(corners))?
                    .unwrap_or_default(),
            )
        }
        "pyramid" => Shape::Pyramid(frustum(value)?),
        "cone" => Shape::Cone(frustum(value)?),
        "stl" => Shape::Polyhedron(stl(value)?),
        _ => Shape::Polyhedron(
            Polyhedron::new(value.list(|triangle| triangle.array(Value::point))?)
                .map_err(|error| value.error(error))?,
        ),
    })
}

fn corners(value: Value) -> Read<Vec<[f64; 2]>> {
    value.list(|point| point.array(Value::length))
}

fn frustum(value: Value) -> Read<Frustum> {
    let table = value.table("axis range center widths")?;
    Ok(Frustum {
        axis: table.need("axis")?.choice(&AXES)?,
        range: table.need("range")?.array(Value::length)?,
        center: table.need("center")?.array(Value::length)?,
        widths: table
            .need("widths")?
            .array(|end| end.array(Value::length))?,
    })
}

fn stl(value: Value) -> Read<Polyhedron> {
    let (mut file, mut scale) = (value, value.document.scale);
    if value.is_table() {
        let table = value.table("file units")?;
        file = table.need("file")?;
        table.update("units", &mut scale, |units| {
            Unit::Metre
                .scale(units.text()?)
                .map_err(|error| units.locate(error))
        })?;
    }
    crate::read_stl(value.document.folder.join(file.text()?), scale)
        .map_err(|error| file.error(error))
}

/// The turn and then the shift that a table gives.
fn moves(table: &Table) -> Read<Vec<Move>> {
    let turn = |value: Value| {
        let table = value.table("axis angle center")?;
        let axis = table.need("axis")?;
        let axis: Vector = if axis.is_list() {
            axis.vector()?
        } else {
            axis.choice(&AXES)?.unit()
        };
        let center = table
            .optional("center", Value::point)?
            .unwrap_or(Point::origin());
        Ok(Move::Rotate {
            axis,
            angle: table.need("angle")?.angle()?,
            center,
        })
    };
    let shift = table
        .optional("translate", Value::point)?
        .map(|to| Move::Translate(to.coords));
    Ok(table
        .optional("rotate", turn)?
        .into_iter()
        .chain(shift)
        .collect())
}
