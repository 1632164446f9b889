//! Vias, and the lands and barrels that they share with pads.

use super::sexpr::List;
use super::{Reader, pads};
use crate::design::{Hole, Omission};
use crate::error::Result;
use crate::geometry::{Area, Polarity};

/// Whether an item's `tenting` covers a side, 0 for the top, if it says.
pub(super) fn tenting(item: &List, side: usize) -> Option<bool> {
    let tenting = item.get("tenting")?;
    let name = ["front", "back"][side];
    (tenting.text_of(name) != "none").then(|| tenting.flag(name))
}

impl Reader<'_> {
    pub(super) fn via(&mut self, via: &List) -> Result<()> {
        let at = via.point_of("at")?;
        let listed = self.copper_layers(via)?;
        let bottom = self.board.names.count() - 1;
        let is_partial = ["blind", "buried", "micro"].iter().any(|k| via.flag(k));
        let ends = match listed[..] {
            [first, .., last] => [first, last],
            _ if !is_partial => [0, bottom],
            _ => return Err(via.error("does not name two layers of copper")),
        };
        let hole = Hole {
            path: vec![at],
            diameter: self.via_drill(via)?,
            plated: Some(true),
            layers: ends[0] + 1..=ends[1] + 1,
        };
        for layer in ends[0]..=ends[1] {
            let entry = pads::stack_entry(via, &self.board.copper[layer].name).unwrap_or(via);
            let diameter = entry.need("size")?.size(0)?;
            self.land(via, layer, ends, Some(&hole), Area::disc(at, diameter))?;
            for side in (0..2).filter(|&side| layer == [0, bottom][side]) {
                if !tenting(via, side).unwrap_or(self.tented[side]) {
                    self.open_mask(side, Area::disc(at, diameter + 2.0 * self.mask_margin))?;
                }
            }
        }
        self.add_hole(via, hole);
        Ok(())
    }

    /// KiCad 5 leaves out a drill that is the one of the net's class.
    fn via_drill(&self, via: &List) -> Result<f64> {
        let key = if via.flag("micro") {
            "uvia_drill"
        } else {
            "via_drill"
        };
        let of_class = || {
            let mut nets = self.root.all("net");
            let net = nets.find(|net| net.atom(0) == via.text_of("net"));
            let name = net.map(|net| net.atom(1));
            let holds = |class: &&List| class.all("add_net").any(|net| Some(net.atom(0)) == name);
            let class = self.root.all("net_class").find(holds);
            class.or(self.root.get("net_class"))?.get(key)
        };
        match via.get("drill").or_else(of_class) {
            Some(drill) if drill.size(0)? > 0.0 => drill.size(0),
            _ => Err(via.error("lacks its `drill`")),
        }
    }

    /// Draws the copper of a pad or via on one layer. `ends` are the outermost layers of its hole.
    pub(super) fn land(
        &mut self,
        item: &List,
        layer: usize,
        ends: [usize; 2],
        hole: Option<&Hole>,
        shape: Area,
    ) -> Result<()> {
        let artwork = &mut self.board.copper[layer];
        let ends_only = item.flag("start_end_only");
        let is_kept_end = ends.contains(&layer) && (ends_only || item.flag("keep_end_layers"));
        let is_in_zone = item
            .get("zone_layer_connections")
            .is_some_and(|layers| layers.flag(&artwork.name));
        let is_optional = ends_only || item.flag("remove_unused_layers");
        match hole {
            Some(hole) if is_optional && !is_kept_end && !is_in_zone => {
                artwork.optional_lands.push((hole.clone(), shape));
                Ok(())
            }
            _ => artwork.drawing.draw(Polarity::Dark, shape),
        }
    }

    pub(super) fn add_hole(&mut self, item: &List, hole: Hole) {
        let second_drills = item.all("backdrill").chain(item.all("tertiary_drill"));
        for drill in second_drills {
            let reason = drill.error("is not supported");
            let reason = reason.with_help("draw a blind via that ends where its plating does");
            for artwork in &mut self.board.copper {
                artwork.omissions.push(Omission {
                    bounds: Some(hole.bounds()),
                    fatal: true,
                    reason: reason.clone(),
                });
            }
        }
        self.board.holes.push(hole);
    }
}
