//! The shapes of pads, and their holes.

use super::graphics::Graphic;
use super::sexpr::List;
use crate::error::{Result, quoted};
use crate::geometry::{Area, Rect, Transform, Xy, curves};

/// The entry of a padstack that describes a layer of copper, if the layer has its own.
pub(super) fn stack_entry<'a>(item: &'a List<'a>, layer: &str) -> Option<&'a List<'a>> {
    let entries = || {
        item.get("padstack")
            .into_iter()
            .flat_map(|s| s.all("layer"))
    };
    let is_inner = layer.starts_with("In");
    entries()
        .find(|entry| entry.atom(0) == layer)
        .or_else(|| entries().find(|entry| is_inner && entry.atom(0) == "Inner"))
}

/// The shift of a pad's copper from its hole, before the pad is turned.
pub(super) fn offset(pad: &List) -> Result<Xy> {
    let offset = pad.get("drill").unwrap_or(pad).get("offset");
    offset.map_or(Ok(Xy::zeros()), List::point)
}

/// A pad's copper on a layer, merged, with the hole at the origin and before the pad is turned.
pub(super) fn shape(pad: &List, layer: &str) -> Result<Area> {
    let (entry, kind) = match stack_entry(pad, layer) {
        Some(entry) => (entry, entry.text_of("shape")),
        None => (pad, pad.atom(2)),
    };
    let size = entry.need("size")?;
    let half = Xy::new(size.size(0)?, size.size(1)?) / 2.0;
    let rect = Rect::spanning(-half, half);
    let shape = match kind {
        "circle" => Area::disc(Xy::zeros(), 2.0 * half.x),
        "oval" => Area::simple(&curves::rounded_rect(rect, f64::INFINITY)),
        "rect" | "roundrect" => rectangle(entry, rect, kind == "roundrect")?,
        "trapezoid" => trapezoid(entry, half)?,
        "custom" => custom(entry, rect)?,
        _ => return Err(pad.error(&format!("has the unknown shape `{}`", quoted(kind)))),
    };
    Ok(shape.transformed(&Transform::shift(offset(entry)?)))
}

fn rectangle(pad: &List, rect: Rect, rounded: bool) -> Result<Area> {
    let side = rect.size().min();
    let ratio = pad.number_of("roundrect_rratio")?.unwrap_or(0.25);
    let radius = if rounded { ratio * side } else { 0.0 };
    let chamfer = pad.number_of("chamfer_ratio")?.unwrap_or(0.2) * side;
    let is_cut = |corner: &str| pad.get("chamfer").is_some_and(|cut| cut.flag(corner));
    let corners = ["bottom_left", "bottom_right", "top_right", "top_left"];
    let chamfers = corners.map(|corner| is_cut(corner).then_some(chamfer));
    let rim = curves::chamfered_rect(rect, radius, chamfers);
    Ok(Area::simple(&rim))
}

/// `rect_delta` lengthens the left side by its x, and the lower side by its y. The opposite sides shrink.
fn trapezoid(pad: &List, half: Xy) -> Result<Area> {
    let delta = match pad.get("rect_delta") {
        Some(delta) => Xy::new(delta.length(0)?, delta.length(1)?) / 2.0,
        None => Xy::zeros(),
    };
    Ok(Area::polygon(&[
        Xy::new(-half.x - delta.y, -half.y - delta.x),
        Xy::new(half.x + delta.y, -half.y + delta.x),
        Xy::new(half.x - delta.y, half.y - delta.x),
        Xy::new(-half.x + delta.y, half.y + delta.x),
    ]))
}

fn custom(pad: &List, anchor: Rect) -> Result<Area> {
    let mut shape = match pad.get("options").map(|options| options.text_of("anchor")) {
        Some("rect") => Area::rect(anchor),
        _ => Area::disc(Xy::zeros(), anchor.size().x),
    };
    for primitive in pad.all("primitives").flat_map(|list| &list.lists) {
        match Graphic::read(primitive, &Transform::shift(Xy::zeros()))? {
            Some(graphic) => shape.add(graphic.area(0.0)),
            // These mark the place of the pad's number and of its thermal spokes.
            None if matches!(primitive.name, "gr_bbox" | "gr_vector") => {}
            None => return Err(primitive.error("is not supported in a custom pad")),
        }
    }
    Ok(shape.merged())
}

/// The path of the tool and its diameter, if the pad has a hole.
pub(super) fn drill(pad: &List) -> Result<Option<(Vec<Xy>, f64)>> {
    let Some(drill) = pad.get("drill") else {
        return Ok(None);
    };
    let first = usize::from(drill.atom(0) == "oval");
    if drill.atoms.len() <= first || !pad.atom(1).ends_with("thru_hole") {
        return Ok(None);
    }
    let size = Xy::new(drill.size(first)?, drill.size(drill.atoms.len() - 1)?);
    let diameter = size.min();
    let end = size.add_scalar(-diameter) / 2.0;
    let mut path = vec![-end, end];
    path.dedup();
    Ok((diameter > 0.0).then_some((path, diameter)))
}
