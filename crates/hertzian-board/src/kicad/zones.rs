//! Zones, whose fills are read as KiCad stored them.

use super::sexpr::List;
use super::{Reader, graphics};
use crate::error::{BoardError, Result};
use crate::geometry::{Area, Rect};

/// From this version of the format on, no fill is stroked.
const NO_STROKED_FILLS: f64 = 20250210.0;

pub(super) fn has_fill(zone: &List) -> bool {
    zone.get("filled_polygon").is_some() || zone.get("fill_segments").is_some()
}

impl Reader<'_> {
    /// A zone has the board's coordinates, even in a footprint.
    pub(super) fn zone(&mut self, zone: &List) -> Result<()> {
        if zone.get("keepout").is_some() {
            return Ok(());
        }
        if !has_fill(zone) {
            return self.empty_zone(zone);
        }
        // KiCad 5 stores a fill that is too small by half of the pen that then strokes it.
        let is_stroked =
            self.version < NO_STROKED_FILLS && zone.text_of("filled_areas_thickness") != "no";
        let thickness = zone.length_of("min_thickness")?.unwrap_or(0.0);
        for fill in zone.all("filled_polygon") {
            let contour = graphics::contour(fill)?;
            let mut area = Area::polygon(&contour);
            if is_stroked {
                area.add(Area::stroke(&contour, thickness));
            }
            let owner = fill.get("layer").map_or(zone, |_| fill);
            self.draw(owner, |_| area.clone())?;
        }
        for segment in zone.all("fill_segments").flat_map(|all| all.all("pts")) {
            let ends = segment.all("xy").map(List::point);
            let ends = ends.collect::<Result<Vec<_>>>()?;
            self.draw(zone, |_| Area::stroke(&ends, thickness))?;
        }
        Ok(())
    }

    /// Filling may leave a zone empty, as when another covers it. That is believed if others have fills.
    fn empty_zone(&mut self, zone: &List) -> Result<()> {
        let bounds = Rect::around(graphics::points(zone.need("polygon")?)?);
        let was_filled = zone.get("fill").is_some_and(|fill| fill.flag("yes")) && self.has_fills;
        let reason = if was_filled {
            BoardError::new("a zone is marked as filled, but holds no copper")
                .with_help("if it should, fill all zones in KiCad (press B) and save")
        } else {
            BoardError::new("a zone was never filled")
                .with_help("fill all zones in KiCad (press B) and save, or delete the zone")
        };
        self.omit(zone, bounds, !was_filled, reason)
    }
}
