//! Footprints: the part, its pads, and whatever else it draws.

use super::sexpr::List;
use super::{Reader, pads};
use crate::design::{Hole, Pad, Part, THROUGH};
use crate::error::Result;
use crate::geometry::{Area, Transform, UM, Xy};

/// The place and the angle in an item's `at`.
fn placement(item: &List) -> Result<(Xy, f64)> {
    let at = item.need("at")?;
    let angle = match at.atom(2) {
        "" | "unlocked" => 0.0,
        _ => at.number(2)?,
    };
    Ok((at.point()?, angle))
}

/// A field, which is a `property` from KiCad 8 on and an `fp_text` before.
fn field<'a>(footprint: &List<'a>, name: &str) -> Option<&'a str> {
    let mut fields = footprint.all("property").chain(footprint.all("fp_text"));
    let found = fields.find(|field| field.atom(0).eq_ignore_ascii_case(name))?;
    Some(found.atom(1))
}

fn part(footprint: &List) -> Part {
    let value = field(footprint, "value").unwrap_or_default();
    let says_so = |text: &str| {
        let mut words = text.split(|c: char| !c.is_alphanumeric());
        words.any(|word| ["DNP", "DNF", "DNI", "NC"].contains(&word.to_uppercase().as_str()))
    };
    // Before KiCad 8 there was no attribute, and designers used a field or the value.
    let is_set = |text: &str| !["", "~", "0", "no", "false"].contains(&&*text.to_lowercase());
    Part {
        reference: field(footprint, "reference").unwrap_or_default().to_owned(),
        value: value.to_owned(),
        footprint: footprint.atom(0).to_owned(),
        do_not_populate: footprint.get("attr").is_some_and(|attr| attr.flag("dnp"))
            || field(footprint, "dnp").is_some_and(is_set)
            || field(footprint, "config").is_some_and(says_so)
            || says_so(value),
    }
}

impl Reader<'_> {
    /// A footprint on the back is stored already mirrored, so it only needs turning.
    pub(super) fn footprint(&mut self, footprint: &List) -> Result<()> {
        let (origin, angle) = match footprint.get("at") {
            Some(_) => placement(footprint)?,
            None => Default::default(),
        };
        let frame = Transform::new(angle, origin);
        let part = part(footprint);
        for item in &footprint.lists {
            let outcome = match item.name {
                "pad" => self.pad(item, footprint, &frame, &part.reference),
                _ => self.item(item, &frame),
            };
            outcome.map_err(|error| error.on_line(item.line))?;
        }
        self.board.parts.push(part);
        Ok(())
    }

    fn pad(&mut self, pad: &List, footprint: &List, frame: &Transform, part: &str) -> Result<()> {
        // A pad's place is relative to its footprint, but its angle is not.
        let (at, angle) = placement(pad)?;
        let frame = Transform::new(angle, frame.apply(at));
        let plated = pad.atom(1) != "np_thru_hole";
        let hole = pads::drill(pad)?.map(|(path, diameter)| Hole {
            path: path.into_iter().map(|point| frame.apply(point)).collect(),
            diameter,
            plated: Some(plated),
            layers: THROUGH,
        });
        pad.need("layers")?;
        let mut layers = self.copper_layers(pad)?;
        if self.board.names.find(footprint.text_of("layer")) != Some(0) {
            layers.reverse();
        }
        let ends = [0, self.board.names.count() - 1];
        let mut first_shape: Option<Area> = None;
        for &layer in &layers {
            let shape = pads::shape(pad, &self.board.copper[layer].name)?.transformed(&frame);
            let is_drilled_away = |hole: &Hole| {
                let drilled = Area::stroke(&hole.path, hole.diameter + 10.0 * UM);
                !plated && shape.minus(&drilled).is_empty()
            };
            if !hole.as_ref().is_some_and(is_drilled_away) {
                first_shape.get_or_insert_with(|| shape.clone());
                self.land(pad, layer, ends, hole.as_ref(), shape)?;
            }
        }
        let own_margin = pad.length_of("solder_mask_margin")?;
        let margin = own_margin.or(footprint.length_of("solder_mask_margin")?);
        for side in Self::mask_sides(pad) {
            let shape = pads::shape(pad, ["F.Cu", "B.Cu"][side])?;
            let opening = shape.grown(margin.unwrap_or(self.mask_margin));
            self.open_mask(side, opening.transformed(&frame))?;
        }
        if let Some(shape) = first_shape.filter(|_| !pad.atom(0).is_empty()) {
            let net = pad.get("net").and_then(|net| net.atoms.last());
            self.board.pads.push(Pad {
                part: part.to_owned(),
                number: pad.atom(0).to_owned(),
                net: net.copied().unwrap_or_default().to_owned(),
                center: frame.apply(pads::offset(pad)?),
                shape,
                layers: layers.iter().map(|index| index + 1).collect(),
            });
        }
        if let Some(hole) = hole {
            self.add_hole(pad, hole);
        }
        Ok(())
    }
}
