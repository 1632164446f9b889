//! The board as it would be made: copper merged and cleaned, cut to the outline and the region, and drilled.

use hertzian_model::Material;

use crate::design::{Artwork, Hole, Pad, Part};
use crate::error::{Result, counted, fail, listed};
use crate::geometry::{Area, Locator, MM, Rect, SLIT, UM, Xy, clean, outline, place};
use crate::load::Design;
use crate::stack::Slab;

/// The most omissions that are named for one layer.
const MOST_NAMED: usize = 3;

/// A piece of copper that fits in a square of this side is a land or a pad, and no trace or plane.
const LAND: f64 = 1.5 * MM;

/// The bounds of a piece of copper, if it is a land.
pub(crate) fn land(copper: &Area, piece: usize) -> Option<Rect> {
    copper
        .piece_bounds(piece)
        .filter(|bounds| bounds.size().max() <= LAND)
}

pub(crate) struct Layout {
    /// The shape of the laminate.
    pub laminate: Area,
    /// Its bounds, before anything is added for ports and walls.
    pub window: Rect,
    /// Whether the region cuts the board at the low and the high end of x and of y.
    pub cut: [[bool; 2]; 2],
    /// From the top.
    pub copper: Vec<Copper>,
    pub slabs: Vec<Slab>,
    /// The top and the bottom mask.
    pub coats: [Option<Coat>; 2],
    pub barrels: Vec<Barrel>,
    pub pads: Vec<Pad>,
    pub parts: Vec<Part>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

pub(crate) struct Copper {
    pub name: String,
    /// Its number on the whole board, from 1 at the top.
    pub number: usize,
    pub z: [f64; 2],
    pub area: Area,
}

pub(crate) struct Coat {
    pub material: Material,
    pub thickness: f64,
    pub area: Area,
}

/// A plated hole.
pub(crate) struct Barrel {
    pub hole: Hole,
    /// The indices of the first and the last layer of copper that it passes.
    pub layers: [usize; 2],
    /// Its cross section, unless that is a whole circle.
    pub section: Option<Area>,
}

impl Layout {
    pub fn new(design: Design, region: Option<Rect>) -> Result<Layout> {
        let mut warnings = design.warnings;
        let artworks = design.copper.iter().map(|layer| &layer.0);
        let drawn = artworks.filter_map(|artwork| artwork.drawing.bounds());
        let whole = shape(&design.edges, drawn.reduce(Rect::union), &mut warnings)?;
        let laminate = region.map_or(whole.clone(), |r| whole.intersection(&Area::rect(r)));
        let (Some(window), Some(bounds)) = (laminate.bounds(), whole.bounds()) else {
            let [min, max] = whole
                .bounds()
                .map_or([Xy::zeros(); 2], |b| [b.min, b.max])
                .map(place);
            fail!("the region misses the board, which lies between {min} and {max}");
        };
        let cuts = |axis: usize, side: usize| {
            let edge = window.range(axis)[side];
            let on_region = region.is_some_and(|r| (r.range(axis)[side] - edge).abs() < UM);
            on_region && (bounds.range(axis)[side] - edge).abs() > SLIT
        };
        let mut layout = Layout {
            laminate,
            window,
            cut: [0, 1].map(|axis| [0, 1].map(|side| cuts(axis, side))),
            copper: Vec::new(),
            slabs: design.slabs,
            coats: [None, None],
            barrels: Vec::new(),
            pads: design.pads,
            parts: design.parts,
            warnings,
            notes: Vec::new(),
        };
        let mut overhangs = Vec::new();
        for (artwork, z) in design.copper {
            let image = layout.expose(&artwork, region)?;
            overhangs.extend(
                layout
                    .overhang(&image, region)
                    .map(|at| (artwork.name.clone(), at)),
            );
            let area = layout.etch(&artwork.name, &image);
            layout.copper.push(Copper {
                name: artwork.name,
                number: artwork.number,
                z,
                area,
            });
        }
        if let Some(&(_, first)) = overhangs.first() {
            let names: Vec<&String> = overhangs.iter().map(|overhang| &overhang.0).collect();
            let names = listed(&names);
            let warning = format!(
                "copper outside the outline is cut off on {names}, as at {}",
                place(first)
            );
            layout.warnings.push(warning);
        }
        layout.drill(design.holes, &whole, region);
        for (side, mask) in design.masks.into_iter().enumerate() {
            let Some(mask) = mask else { continue };
            layout.note_omissions(&mask.openings)?;
            let openings = mask.openings.drawing.image(Some(window));
            layout.coats[side] = Some(Coat {
                material: mask.material,
                thickness: mask.thickness,
                area: clean(layout.laminate.minus(&openings)).area,
            });
        }
        Ok(layout)
    }

    /// The index of the layer with a number on the whole board, if the stack-up has it.
    pub fn layer_numbered(&self, number: usize) -> Option<usize> {
        self.copper.iter().position(|layer| layer.number == number)
    }

    /// The faces of two layers of copper that look at each other.
    pub fn facing(&self, first: usize, second: usize) -> [f64; 2] {
        let downward = usize::from(first < second);
        [
            self.copper[first].z[1 - downward],
            self.copper[second].z[downward],
        ]
    }

    /// The height of a layer's face on the laminate, or of its underside if it has laminate on both.
    pub fn seat(&self, layer: usize) -> f64 {
        let [bottom, top] = self.copper[layer].z;
        let is_supported = self.slabs.iter().any(|slab| slab.z[0] < bottom);
        if is_supported { bottom } else { top }
    }

    fn note_omissions(&mut self, artwork: &Artwork) -> Result<()> {
        let all = artwork.omissions.iter();
        let near: Vec<_> = all
            .filter(|o| o.bounds.is_none_or(|b| b.touches(self.window)))
            .collect();
        if let Some(fatal) = near.iter().find(|omission| omission.fatal) {
            return Err(fatal.reason.clone());
        }
        let name = &artwork.name;
        for omission in near.iter().take(MOST_NAMED) {
            self.warnings.push(format!("{name}: {}", omission.reason));
        }
        if let Some(next) = near.get(MOST_NAMED) {
            let more = counted(near.len() - MOST_NAMED, "more item");
            let line = next.reason.line().unwrap_or(1);
            self.warnings
                .push(format!("{name}: likewise for {more}, from line {line} on"));
        }
        Ok(())
    }

    /// The merged image of an artwork. The lands that the region cuts are left out, as their vias are.
    fn expose(&mut self, artwork: &Artwork, region: Option<Rect>) -> Result<Area> {
        self.note_omissions(artwork)?;
        let mut image = artwork.drawing.image(region);
        if artwork.negative {
            image = self.laminate.minus(&image);
        }
        if !artwork.optional_lands.is_empty() {
            let locator = Locator::new(&image);
            for (hole, land) in &artwork.optional_lands {
                if hole.probes().any(|point| locator.contains(point)) {
                    image.add(land.clone());
                }
            }
            image = image.merged();
        }
        let Some(region) = region else {
            return Ok(image);
        };
        let is_inside = |land: Rect| region.contains(land.min) && region.contains(land.max);
        Ok(image.filtered(|piece| land(&image, piece).is_none_or(is_inside)))
    }

    /// A place where an image reaches beyond the outline.
    fn overhang(&self, image: &Area, region: Option<Rect>) -> Option<Xy> {
        let mut outside = image.minus(&self.laminate);
        if let Some(region) = region {
            outside = outside.intersection(&Area::rect(region));
        }
        clean(outside).area.corners().next()
    }

    /// The copper that remains of an image.
    fn etch(&mut self, name: &str, image: &Area) -> Area {
        let cleaned = clean(image.intersection(&self.laminate));
        if let Some((at, width)) = cleaned.slits.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
            self.warnings.push(format!(
                "{name}: closed {} that no factory could make; the widest is {:.1} µm, at {}",
                counted(cleaned.slits.len(), "slit"),
                width / UM,
                place(*at)
            ));
        }
        if let Some(&at) = cleaned.specks.first() {
            self.warnings.push(format!(
                "{name}: dropped {} of copper or of clearance that no factory could make, as at {}",
                counted(cleaned.specks.len(), "speck"),
                place(at)
            ));
        }
        cleaned.area
    }

    /// Makes barrels of plated holes, and takes the others out of the board.
    ///
    /// A hole whose file does not say is plated if it meets copper. A round one that the region cuts is left out.
    fn drill(&mut self, mut holes: Vec<Hole>, whole: &Area, region: Option<Rect>) {
        holes.retain(|hole| region.is_none_or(|region| region.touches(hole.bounds())));
        let key = |hole: &Hole| [hole.center().x, hole.center().y, hole.diameter];
        holes.sort_by(|a, b| {
            key(a)
                .partial_cmp(&key(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        holes.dedup();
        let copper: Vec<Locator> = self.copper.iter().map(|l| Locator::new(&l.area)).collect();
        let board = Locator::new(whole);
        let mut bare = Area::default();
        let mut strays = Vec::new();
        for hole in holes {
            let passes = |&n: &usize| hole.layers.contains(&self.copper[n].number);
            let passed: Vec<usize> = (0..copper.len()).filter(passes).collect();
            let meets = |&n: &usize| hole.probes().any(|point| copper[n].contains(point));
            let meets_copper = passed.iter().any(meets);
            let is_whole = hole.probes().all(|point| board.contains(point));
            let is_on_board = hole.probes().any(|point| board.contains(point));
            let is_plated = hole.plated.unwrap_or(meets_copper || !is_on_board);
            let is_cut = region.is_some_and(|r| !hole.probes().all(|point| r.contains(point)));
            if is_cut && hole.path.len() == 1 {
                continue;
            }
            if is_plated && !meets_copper && (is_whole || !is_on_board) && passed.len() > 1 {
                strays.push(hole.center());
            }
            if !is_plated {
                bare.add(hole.area());
            } else if let [first, .., last] = passed[..] {
                let is_round = is_whole && hole.path.len() == 1;
                let section = (!is_round).then(|| hole.area().intersection(&self.laminate));
                let layers = [first, last];
                self.barrels.push(Barrel {
                    hole,
                    layers,
                    section,
                });
            }
        }
        if let Some(&first) = strays.first() {
            self.warnings.push(format!(
                "no copper meets {}, as at {}; check the origin and the scale of the drill files",
                counted(strays.len(), "plated hole"),
                place(first)
            ));
        }
        if !bare.is_empty() {
            self.laminate = self.laminate.minus(&bare);
            for layer in &mut self.copper {
                layer.area = layer.area.minus(&bare);
            }
        }
    }
}

/// What the outline encloses, or else the bounds of the copper.
fn shape(edges: &[Vec<Xy>], copper: Option<Rect>, warnings: &mut Vec<String>) -> Result<Area> {
    let Some(copper) = copper else {
        fail!("the board's layers hold no copper");
    };
    let found = outline::enclose(edges);
    if let Some(&first) = found.gaps.first() {
        let gaps = counted(found.gaps.len(), "gap");
        warnings.push(format!(
            "closed {gaps} in the outline, as at {}",
            place(first)
        ));
    }
    let loose_end = found.loose_ends.first().map(|&end| place(end));
    let covers_copper = found.area.bounds().is_some_and(|bounds| {
        let common = bounds
            .intersection(copper)
            .map_or(0.0, |r| r.size().product());
        loose_end.is_none() || common > 0.5 * copper.size().product()
    });
    if covers_copper {
        if let Some(end) = loose_end {
            warnings.push(format!(
                "lines of the outline that enclose nothing are left out, as at {end}"
            ));
        }
        return Ok(found.area);
    }
    let Some(lines) = Rect::around(edges.iter().flatten().copied()) else {
        return Ok(Area::rect(copper).merged());
    };
    warnings.push(format!(
        "the outline is open at {}, so the rectangle around it and the copper is taken",
        loose_end.unwrap_or(place(lines.min))
    ));
    Ok(Area::rect(copper.union(lines)).merged())
}
