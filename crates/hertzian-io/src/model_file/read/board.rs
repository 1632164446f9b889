//! The `[board]` table, and the ports that name its pads and traces.

use hertzian_board::{Board, BoardError, BoardPort, CopperLayer, Layer, Parts};
use hertzian_model::{PartKind, Port, Side};

use super::direction;
use super::materials::Materials;
use crate::FileError;
use crate::model_file::table::{Read, Table, Value};
use crate::source::Parsed;

/// The `pad` or `trace` of a `[[port]]`, if it has one.
fn place(port: Value) -> Option<Value> {
    let is_place = |entry: &Value| {
        ["pad", "trace"]
            .iter()
            .any(|key| entry.key.eq_ignore_ascii_case(key))
    };
    port.entries().ok()?.into_iter().find(is_place)
}

/// Reads a `[[port]]`, unless it is on the board.
pub(super) fn other_port(value: Value) -> Read<Option<Port>> {
    match place(value) {
        Some(_) => Ok(None),
        None => super::circuits::port(value).map(Some),
    }
}

/// Adds the board to a model that has all its other parts. It stands among the objects where the file has it.
pub(super) fn add(file: &Table, materials: &Materials, parsed: &mut Parsed) -> Read<()> {
    let ports = file
        .optional("port", |ports| ports.each(Ok))?
        .unwrap_or_default();
    let own: Vec<usize> = (0..ports.len())
        .filter(|&n| place(ports[n]).is_some())
        .collect();
    let Some(value) = file.get("board") else {
        return match own.first() {
            Some(&n) => Err(ports[n].error("a port on a pad or a trace needs a `[board]`")),
            None => Ok(()),
        };
    };
    let mut board = description(value, materials)?;
    for &n in &own {
        board = board.with_port(port(ports[n])?);
    }
    let Parsed { model, places, .. } = parsed;
    // The board asks for the bounds of the other objects, so their faults come first. `ModelFile` reports them.
    if model
        .validate()
        .is_err_and(|error| error.part.kind == PartKind::Object)
    {
        return Ok(());
    }
    let built = board.build(model).map_err(|error| {
        let culprit = error.port().map_or(value, |n| ports[own[n]]);
        located(&error, culprit)
    })?;

    let line = value.line();
    let is_earlier = |&n: &usize| places[&(PartKind::Object, Some(n))] < line;
    let start = (0..model.objects.len()).take_while(is_earlier).count();
    let count = built.objects().len();
    for kind in [PartKind::Object, PartKind::Material] {
        for n in (start..model.objects.len()).rev() {
            places.insert((kind, Some(n + count)), places[&(kind, Some(n))]);
        }
        places.extend((start..start + count).map(|n| ((kind, Some(n)), line)));
    }
    model
        .objects
        .splice(start..start, built.objects().iter().cloned());
    for (&n, port) in own.iter().zip(built.ports()) {
        model.ports.insert(n, port.clone());
    }
    for element in built.elements() {
        places.insert((PartKind::Element, Some(model.elements.len())), line);
        model.elements.push(element.clone());
    }
    for region in built.near_fields() {
        places.insert((PartKind::NearField, Some(model.near_fields.len())), line);
        model.near_fields.push(region.clone());
    }
    model.domain = model.domain.or(built.domain());
    parsed.warnings.extend_from_slice(built.warnings());
    parsed.notes.extend_from_slice(built.notes());
    Ok(())
}

/// A fault in one of the board's files names that file and its line, before the line of the model.
fn located(error: &BoardError, culprit: Value) -> FileError {
    let file = error
        .path()
        .map(|path| path.to_string_lossy().replace(char::is_control, " "));
    let message = match (file, error.line()) {
        (Some(file), Some(line)) => format!("{file}, line {line}: {}", error.message()),
        (Some(file), None) => format!("{file}: {}", error.message()),
        (None, _) => error.message().to_owned(),
    };
    let mut located = culprit.error(message);
    located.help = error.help().map(str::to_owned);
    located
}

fn description(value: Value, materials: &Materials) -> Read<Board> {
    let table = value.table("kicad layers outline drills region metal parts currents")?;
    let layers = table.optional("layers", |layers| {
        layers.list(|entry| layer(entry, materials))
    })?;
    let mut board = match (table.optional("kicad", Value::text)?, layers) {
        (_, Some(layers)) if layers.is_empty() => {
            return Err(table.need("layers")?.error("`layers` is empty"));
        }
        (Some(path), layers) => Board::kicad(path).with_layers(layers.unwrap_or_default()),
        (None, Some(layers)) => Board::gerber(layers),
        (None, None) => {
            return Err(value.error("`board` needs a `kicad` file, or `layers` of Gerber files"));
        }
    };
    if let Some(path) = table.optional("outline", Value::text)? {
        board = board.with_outline(path);
    }
    for (path, offset) in table
        .optional("drills", |drills| drills.each(drill))?
        .unwrap_or_default()
    {
        board = board.with_drills(path, offset);
    }
    if let Some(region) = table.optional("region", |region| region.table("min max"))? {
        board = board.with_region(pair(region.need("min")?)?, pair(region.need("max")?)?);
    }
    if let Some(name) = table.get("metal") {
        board = board.with_metal(materials.find(name)?.0);
    }
    if let Some(currents) = table.optional("currents", Value::flag)? {
        board = board.with_currents(currents);
    }
    let parts = table.optional("parts", parts)?.unwrap_or_default();
    Ok(board.with_parts(parts).in_folder(value.document.folder))
}

fn pair(value: Value) -> Read<[f64; 2]> {
    value.array(Value::length)
}

fn layer(value: Value, materials: &Materials) -> Read<Layer> {
    let table = value.table("copper mask material thickness")?;
    let thickness = table.need("thickness")?.length()?;
    if let Some(artwork) = table.get("copper") {
        table.refuse("mask material", "`copper`")?;
        return Ok(Layer::copper(artwork.text()?, thickness));
    }
    let (material, _) = materials.find(table.need("material")?)?;
    Ok(match table.optional("mask", Value::text)? {
        Some(openings) => Layer::mask(openings, material, thickness),
        None => Layer::dielectric(material, thickness),
    })
}

fn drill(value: Value<'_>) -> Read<(&str, [f64; 2])> {
    if !value.is_table() {
        return Ok((value.text()?, [0.0; 2]));
    }
    let table = value.table("file offset")?;
    let offset = table.optional("offset", pair)?.unwrap_or_default();
    Ok((table.need("file")?.text()?, offset))
}

fn parts(value: Value) -> Read<Parts> {
    if value.is_list() {
        return value
            .list(|name| name.text().map(str::to_owned))
            .map(Parts::Named);
    }
    Ok(if value.flag()? {
        Parts::Fitted
    } else {
        Parts::None
    })
}

fn port(value: Value) -> Read<BoardPort> {
    let table = value.table("name impedance pair pad trace")?;
    let mut port = match table.one_of("pad trace")? {
        ("pad", name) => BoardPort::pad(name.text()?),
        (_, trace) => {
            let trace = trace.table("at direction layer")?;
            let (axis, reversed) = direction(trace.need("direction")?)?;
            let toward = if reversed { Side::Min } else { Side::Max };
            let layer = match trace.get("layer") {
                None => CopperLayer::TOP,
                Some(name) if name.is_text() => CopperLayer::Named(name.text()?.to_owned()),
                Some(number) => CopperLayer::Number(number.count()?),
            };
            BoardPort::trace(pair(trace.need("at")?)?, axis, toward, layer)
        }
    };
    if let Some(name) = table.optional("name", Value::text)? {
        port = port.named(name);
    }
    if let Some(impedance) = table.optional("impedance", Value::ohms)? {
        port = port.with_impedance(impedance);
    }
    if let Some(negative) = table.optional("pair", super::circuits::port_index)? {
        port = port.paired_with(negative);
    }
    Ok(port)
}
