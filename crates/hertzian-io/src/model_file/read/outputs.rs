//! The `[[probe]]`, `[[near_field]]`, `[[snapshot]]` and `[[pattern]]` tables.

use hertzian_model::{Bounds, Direction, Face, FieldRegion, Pattern, Probe, Side, Snapshot};

use super::{bounds, direction, gap};
use crate::model_file::table::{Read, Table, Value};
use crate::model_file::{AXES, COMPONENTS, quantities};

pub(super) fn probe(value: Value) -> Read<Probe> {
    let table = value.table("name field at min max direction line")?;
    let probe = match (
        table.one_of("field direction")?,
        table.optional("line", direction)?,
    ) {
        (("field", field), _) => {
            table.refuse("min max line", "`field`")?;
            Probe::field(field.choice(&COMPONENTS)?, table.need("at")?.point()?)
        }
        (_, Some((axis, reversed))) => Probe::line(
            gap(&table)?,
            Face::new(axis, if reversed { Side::Min } else { Side::Max }),
        ),
        (_, None) => Probe::voltage(gap(&table)?),
    };
    Ok(probe.named(table.name()?))
}

pub(super) fn near_field(value: Value) -> Read<FieldRegion> {
    let table = value.table("name at min max x y z show scattered")?;
    let mut region = FieldRegion::new(extent(&table)?).named(table.name()?);
    table.update("show", &mut region.quantity, |value| {
        value.choice(&quantities())
    })?;
    table.update("scattered", &mut region.scattered, Value::flag)?;
    Ok(region)
}

pub(super) fn snapshot(value: Value) -> Read<Snapshot> {
    let table = value.table("name field at min max x y z start interval frames")?;
    let mut snapshot = Snapshot::new(table.need("field")?.choice(&COMPONENTS)?, extent(&table)?)
        .named(table.name()?);
    table.update("start", &mut snapshot.start, Value::seconds)?;
    snapshot.interval = table.optional("interval", Value::seconds)?;
    table.update("frames", &mut snapshot.frames, Value::count)?;
    Ok(snapshot)
}

/// A box by its corners, or the whole domain narrowed along the axes that are named.
fn extent(table: &Table) -> Read<Bounds> {
    if ["at", "min", "max"]
        .iter()
        .any(|key| table.get(key).is_some())
    {
        return table
            .refuse("x y z", "`at`, `min` and `max`")
            .and(bounds(table));
    }
    AXES.into_iter()
        .try_fold(FieldRegion::domain().bounds, |bounds, (name, axis)| {
            let Some(place) = table.get(name) else {
                return Ok(bounds);
            };
            Ok(bounds.with_range(
                axis,
                if place.is_list() {
                    place.array(Value::length)?
                } else {
                    [place.length()?; 2]
                },
            ))
        })
}

pub(super) fn pattern(value: Value) -> Read<Pattern> {
    let table = value.table("normal theta phi divisions")?;
    let divisions = || {
        table
            .optional("divisions", Value::count)
            .map(|given| given.unwrap_or(360))
    };
    if let Some(normal) = table.get("normal") {
        table.refuse("theta phi", "`normal`")?;
        return Ok(Pattern::Plane {
            normal: normal.choice(&AXES)?,
            divisions: divisions()?,
        });
    }
    Ok(
        match (
            table.optional("theta", Value::angle)?,
            table.optional("phi", Value::angle)?,
        ) {
            (Some(theta), Some(phi)) => table
                .refuse("divisions", "one direction")
                .map(|()| Pattern::Toward(Direction::new(theta, phi)))?,
            (Some(theta), None) => Pattern::Horizontal {
                theta,
                divisions: divisions()?,
            },
            (None, Some(phi)) => Pattern::Vertical {
                phi,
                divisions: divisions()?,
            },
            (None, None) => Pattern::Sphere {
                divisions: table
                    .optional("divisions", |both| both.array(Value::count))?
                    .unwrap_or([36, 72]),
            },
        },
    )
}
