//! Lines, arcs, circles, rectangles, polygons and curves: on the board, in footprints and in custom pads.

use super::sexpr::List;
use crate::error::Result;
use crate::geometry::{Area, Rect, Transform, Xy, curves};

/// A path that is stroked, and perhaps filled.
pub(super) struct Graphic {
    /// A closed one has its first point again at the end.
    pub path: Vec<Xy>,
    width: f64,
    filled: bool,
}

impl Graphic {
    /// Reads an item such as `gr_line`, `fp_arc` or `segment`, if it is one of those.
    pub fn read(item: &List, placement: &Transform) -> Result<Option<Graphic>> {
        let kind = item.name.trim_start_matches("gr_");
        let kind = kind.trim_start_matches("fp_");
        let Some(path) = path(kind, item)? else {
            return Ok(None);
        };
        let stroke = item.get("stroke").unwrap_or(item);
        let width = stroke.length_of("width")?.unwrap_or(0.0).max(0.0);
        let filled = match (kind, item.text_of("fill")) {
            // KiCad 5 has no `fill`.
            ("poly", "") => true,
            ("circle" | "rect", "") => width == 0.0,
            ("poly" | "circle" | "rect", fill) => matches!(fill, "solid" | "yes"),
            _ => false,
        };
        Ok(Some(Graphic {
            path: path.into_iter().map(|p| placement.apply(p)).collect(),
            width,
            filled,
        }))
    }

    /// What it covers, with a margin around it. It is not merged.
    pub fn area(&self, margin: f64) -> Area {
        let mut area = Area::stroke(&self.path, self.width + 2.0 * margin);
        if self.filled {
            area.add(Area::polygon(&self.path));
        }
        area
    }
}

fn path(kind: &str, item: &List) -> Result<Option<Vec<Xy>>> {
    Ok(Some(match kind {
        "line" | "segment" => vec![item.point_of("start")?, item.point_of("end")?],
        "arc" => arc(item)?,
        "circle" => {
            let center = item.point_of("center").or(item.point_of("start"))?;
            curves::circle(center, (item.point_of("end")? - center).norm())
        }
        "rect" => {
            let rect = Rect::spanning(item.point_of("start")?, item.point_of("end")?);
            curves::rounded_rect(rect, item.length_of("radius")?.unwrap_or(0.0))
        }
        "poly" => contour(item)?,
        "curve" => match points(item)?.try_into() {
            Ok(controls) => curves::bezier(controls),
            Err(_) => return Err(item.error("needs four points")),
        },
        _ => return Ok(None),
    }))
}

fn arc(item: &List) -> Result<Vec<Xy>> {
    let start = item.point_of("start")?;
    let end = item.point_of("end")?;
    match item.number_of("angle")? {
        // KiCad 5 gives the centre as `start`, the start as `end`, and a clockwise angle.
        Some(angle) if item.get("mid").is_none() => {
            let sweep = -angle.clamp(-360.0, 360.0).to_radians();
            Ok(curves::arc(start, end, sweep))
        }
        _ => Ok(curves::arc_through(start, item.point_of("mid")?, end)),
    }
}

/// The points and arcs in an item's `pts`.
pub(super) fn points(item: &List) -> Result<Vec<Xy>> {
    point_list(item.need("pts")?)
}

pub(super) fn point_list(list: &List) -> Result<Vec<Xy>> {
    let mut points = Vec::new();
    for entry in &list.lists {
        match entry.name {
            "xy" => points.push(entry.point()?),
            "arc" => points.extend(arc(entry)?),
            _ => return Err(entry.error("is neither a point nor an arc")),
        }
    }
    Ok(points)
}

/// An item's `pts`, closed.
pub(super) fn contour(item: &List) -> Result<Vec<Xy>> {
    let mut points = points(item)?;
    points.extend(points.first().copied());
    Ok(points)
}
