//! The `[[port]]`, `[[feed]]` and `[[element]]` tables.

use hertzian_model::{Circuit, Element, Feed, Law, Port, PortKind, Rlc, Section};

use super::{bounds, direction, gap};
use crate::model_file::quantity::Unit;
use crate::model_file::table::{Read, Table, Value};

pub(super) fn port(value: Value) -> Read<Port> {
    let table = value.table("name lumped line waveguide impedance pair")?;
    let kind = match table.one_of("lumped line waveguide")? {
        ("lumped", place) => PortKind::Lumped(gap(&place.table("at min max direction")?)?),
        ("line", place) => {
            let place = place.table("min max direction reference conductor")?;
            PortKind::Line {
                section: section(&place)?,
                conductor: place.optional("conductor", Value::point)?,
            }
        }
        (_, place) => {
            table.refuse("impedance", "`waveguide`, which refers to its own mode")?;
            PortKind::Waveguide(section(&place.table("min max direction reference")?)?)
        }
    };
    let mut port = Port::new(kind).named(table.name()?);
    table.update("impedance", &mut port.impedance, Value::ohms)?;
    port.pair = table.optional("pair", port_index)?;
    Ok(port)
}

pub(super) fn port_index(value: Value) -> Read<usize> {
    let index = value.count()?.checked_sub(1);
    index.ok_or_else(|| value.error("ports are numbered from 1"))
}

fn section(table: &Table) -> Read<Section> {
    let (axis, reversed) = direction(table.need("direction")?)?;
    let mut section = Section::new(axis, [0.0; 3], [0.0; 3]);
    (section.bounds, section.reversed) = (bounds(table)?, reversed);
    table.update("reference", &mut section.reference, Value::length)?;
    Ok(section)
}

pub(super) fn feed(value: Value) -> Read<Feed> {
    let table =
        value.table("name at min max direction voltage delay phase resistance impedance")?;
    let mut feed = Feed::new(gap(&table)?).named(table.name()?);
    table.update("voltage", &mut feed.voltage, |value| {
        value.quantity(Unit::Volt)
    })?;
    table.update("delay", &mut feed.delay, Value::seconds)?;
    table.update("phase", &mut feed.phase, Value::angle)?;
    table.update("resistance", &mut feed.resistance, Value::ohms)?;
    table.update("impedance", &mut feed.reference_impedance, Value::ohms)?;
    Ok(feed)
}

pub(super) fn element(value: Value) -> Read<Element> {
    const KINDS: &str = "resistance inductance capacitance series parallel diode table";
    let table = value.table(&format!("name at min max direction {KINDS}"))?;
    let hint =
        "for several parts write `series = { resistance = …, capacitance = … }`, or `parallel`";
    let circuit = match table.one_of(KINDS).map_err(|error| error.help(hint))? {
        ("series", parts) => {
            Circuit::Series(rlc(&parts.table("resistance inductance capacitance")?)?)
        }
        ("parallel", parts) => {
            Circuit::Parallel(rlc(&parts.table("resistance inductance capacitance")?)?)
        }
        ("diode", junction) => Circuit::Nonlinear(diode(junction)?),
        ("table", points) => {
            Circuit::Nonlinear(Law::Table(points.list(|point| point.array(Value::number))?))
        }
        _ => Circuit::Parallel(rlc(&table)?),
    };
    Ok(Element::new(gap(&table)?, circuit).named(table.name()?))
}

fn rlc(table: &Table) -> Read<Rlc> {
    Ok(Rlc {
        resistance: table.optional("resistance", Value::ohms)?,
        inductance: table.optional("inductance", |value| value.quantity(Unit::Henry))?,
        capacitance: table.optional("capacitance", |value| value.quantity(Unit::Farad))?,
    })
}

fn diode(value: Value) -> Read<Law> {
    let table = value.table("saturation_current thermal_voltage")?;
    let saturation_current = table.need("saturation_current")?.quantity(Unit::Ampere)?;
    let given = table.optional("thermal_voltage", |value| value.quantity(Unit::Volt))?;
    Ok(
        given.map_or(Law::diode(saturation_current), |thermal_voltage| {
            Law::Diode {
                saturation_current,
                thermal_voltage,
            }
        }),
    )
}
