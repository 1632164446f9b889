//! Boards of KiCad 5 to 10.
//!
//! The reference is the *Board File Format* page of KiCad's developer documentation.

mod footprints;
mod graphics;
mod layers;
mod pads;
mod sexpr;
mod vias;
mod zones;

use crate::design::{Artwork, Hole, Omission, Pad, Part};
use crate::error::{BoardError, Result, quoted};
use crate::geometry::{Area, MM, Polarity, Rect, Transform, Xy};
use crate::stack::StackUp;
use graphics::Graphic;
use layers::{CopperNames, MASKS};
use sexpr::List;

/// The version of the format that KiCad 10 writes.
const NEWEST: f64 = 20260206.0;

pub(crate) struct KicadBoard {
    pub names: CopperNames,
    /// The layers of copper, from the top.
    pub copper: Vec<Artwork>,
    /// The openings in the top and the bottom mask.
    pub masks: [Artwork; 2],
    /// The lines on `Edge.Cuts`.
    pub edges: Vec<Vec<Xy>>,
    pub holes: Vec<Hole>,
    pub pads: Vec<Pad>,
    pub parts: Vec<Part>,
    pub stack: StackUp,
}

pub(crate) fn parse(text: &str) -> Result<KicadBoard> {
    let root = sexpr::parse(text)?;
    if root.name != "kicad_pcb" {
        return Err(root.error("is not a KiCad board, which starts with `(kicad_pcb`"));
    }
    let mut reader = Reader::new(&root)?;
    let frame = Transform::shift(Xy::zeros());
    for item in &root.lists {
        let outcome = match item.name {
            "footprint" | "module" => reader.footprint(item),
            "via" => reader.via(item),
            _ => reader.item(item, &frame),
        };
        outcome.map_err(|error| error.on_line(item.line))?;
    }
    Ok(reader.board)
}

struct Reader<'a> {
    root: &'a List<'a>,
    version: f64,
    /// How far the mask stays from pads that have no margin of their own.
    mask_margin: f64,
    /// Whether the mask covers vias, on the top and on the bottom.
    tented: [bool; 2],
    /// Whether any zone has a fill.
    has_fills: bool,
    board: KicadBoard,
}

impl<'a> Reader<'a> {
    fn new(root: &'a List<'a>) -> Result<Reader<'a>> {
        let stated = root.need("version")?;
        let version = stated.number(0)?;
        if version > NEWEST {
            return Err(stated
                .error(&format!("{version} is newer than KiCad 10's, {NEWEST}"))
                .with_help("plot Gerber files, and import those"));
        }
        let names = CopperNames::read(root.need("layers")?, version)?;
        let artwork = |name: &str, number: usize| Artwork {
            name: name.to_owned(),
            number,
            ..Artwork::default()
        };
        let no_setup = List::default();
        let setup = root.get("setup").unwrap_or(&no_setup);
        let plot = setup.get("pcbplotparams");
        let plots_vias = plot.is_some_and(|plot| plot.flag("viasonmask"));
        let numbered = names.all().into_iter().zip(1..);
        Ok(Reader {
            root,
            version,
            mask_margin: setup.length_of("pad_to_mask_clearance")?.unwrap_or(0.0),
            tented: [0, 1].map(|side| vias::tenting(setup, side).unwrap_or(!plots_vias)),
            has_fills: root.all("zone").any(zones::has_fill),
            board: KicadBoard {
                copper: numbered.map(|(name, n)| artwork(name, n)).collect(),
                masks: MASKS.map(|name| artwork(name, 0)),
                stack: layers::stack_up(root, &names)?,
                names,
                edges: Vec::new(),
                holes: Vec::new(),
                pads: Vec::new(),
                parts: Vec::new(),
            },
        })
    }

    /// Anything but a footprint, a pad or a via.
    fn item(&mut self, item: &List, frame: &Transform) -> Result<()> {
        match item.name {
            "zone" => self.zone(item),
            "gr_text" | "fp_text" | "property" | "gr_text_box" | "fp_text_box" | "dimension"
            | "table" | "barcode" | "target" => self.lettering(item, frame),
            // These have a layer, but are not made. A tuning pattern's tracks are items of their own.
            "image" | "generated" | "group" | "point" | "stackup" => Ok(()),
            _ => self.graphic(item, frame),
        }
    }

    fn graphic(&mut self, item: &List, frame: &Transform) -> Result<()> {
        let is_edge = layer_names(item).contains(&"Edge.Cuts");
        let is_track = matches!(item.name, "segment" | "arc");
        if is_track {
            item.need("width")?.size(0)?;
            if self.copper_layers(item)?.is_empty() {
                return Err(item.error("is on no layer of copper"));
            }
        } else if !is_edge && self.copper_layers(item)?.len() + Self::mask_sides(item).len() == 0 {
            return Ok(());
        }
        let Some(graphic) = Graphic::read(item, frame)? else {
            return self.omit(item, None, true, item.error("is not supported"));
        };
        let bounds = Rect::around(graphic.path.iter().copied());
        if item.text_of("fill").contains("hatch") {
            let reason = item.error("is hatched, which is not supported");
            self.omit(item, bounds, true, reason.with_help("use a zone"))?;
        }
        let style = item.get("stroke").map_or("", |s| s.text_of("type"));
        if !matches!(style, "" | "solid" | "default") {
            let reason = item.error("is dashed or dotted, and is taken as solid");
            self.omit(item, bounds, false, reason)?;
        }
        self.draw(item, |margin| graphic.area(margin))?;
        if is_edge {
            self.board.edges.push(graphic.path);
        }
        Ok(())
    }

    /// The file holds the outlines of text in a TrueType font, but not the strokes of KiCad's own font.
    fn lettering(&mut self, item: &List, frame: &Transform) -> Result<()> {
        let is_hidden = item.flag("hide") || item.get("effects").is_some_and(|e| e.flag("hide"));
        if is_hidden {
            return Ok(());
        }
        let is_knockout = item.get("layer").is_some_and(|l| l.flag("knockout"));
        if let Some(cache) = item.get("render_cache").filter(|_| !is_knockout) {
            for glyph in cache.all("polygon") {
                let contours = glyph.all("pts").map(graphics::point_list);
                let area = Area::even_odd(contours.collect::<Result<_>>()?);
                self.draw(item, |_| area.clone())?;
            }
            return Ok(());
        }
        let text = item.atom(usize::from(matches!(item.name, "fp_text" | "property")));
        let font = item.get("effects").and_then(|effects| effects.get("font"));
        let bounds = match (item.get("at"), font) {
            (Some(at), Some(font)) => {
                let at = frame.apply(at.point()?);
                let size = font.length_of("size")?.unwrap_or(MM);
                let letters = text.split("\\n").map(str::len).max().unwrap_or(0);
                Some(Rect::spanning(at, at).grown(size.abs() * (letters + 1) as f64))
            }
            _ => None,
        };
        let reason = match text {
            "" => item.error("is left out"),
            _ => BoardError::new(format!("the text \"{}\" is left out", quoted(text))),
        };
        let reason = reason.with_help("to include it, import Gerber files");
        self.omit(item, bounds, false, reason)
    }

    /// The indices of an item's layers of copper, from the top.
    fn copper_layers(&self, item: &List) -> Result<Vec<usize>> {
        let mut layers = Vec::new();
        for name in layer_names(item) {
            let matching = self.board.names.matching(name);
            // A footprint from a library may name inner layers that this board lacks.
            let may_lack = name.contains('*') || !matches!(item.name, "segment" | "arc" | "via");
            if matching.is_empty() && name.ends_with(".Cu") && !(may_lack && name.contains("In")) {
                let name = quoted(name);
                return Err(item.error(&format!("is on {name}, which the board does not have")));
            }
            layers.extend(matching);
        }
        layers.sort_unstable();
        layers.dedup();
        Ok(layers)
    }

    /// The masks that an item opens: 0 for the top and 1 for the bottom.
    fn mask_sides(item: &List) -> Vec<usize> {
        let names = layer_names(item);
        let is_on = |name: &str| names.contains(&name);
        let opens = |side: &usize| is_on(MASKS[*side]) || is_on("*.Mask") || is_on("F&B.Mask");
        (0..2).filter(opens).collect()
    }

    fn open_mask(&mut self, side: usize, opening: Area) -> Result<()> {
        self.board.masks[side].drawing.draw(Polarity::Dark, opening)
    }

    /// Draws an item on each of its layers. `shape` gives its area with a margin.
    fn draw(&mut self, item: &List, shape: impl Fn(f64) -> Area) -> Result<()> {
        let layers = self.copper_layers(item)?;
        for &layer in &layers {
            let drawing = &mut self.board.copper[layer].drawing;
            drawing.draw(Polarity::Dark, shape(0.0))?;
        }
        let usual_margin = if layers.is_empty() {
            0.0
        } else {
            self.mask_margin
        };
        let margin = item.length_of("solder_mask_margin")?;
        for side in Self::mask_sides(item) {
            self.open_mask(side, shape(margin.unwrap_or(usual_margin)))?;
        }
        Ok(())
    }

    /// Notes on each of an item's layers that it is not drawn as it should be. On a mask that is never fatal.
    fn omit(
        &mut self,
        item: &List,
        bounds: Option<Rect>,
        fatal: bool,
        reason: BoardError,
    ) -> Result<()> {
        let omission = |fatal: bool| Omission {
            bounds,
            fatal,
            reason: reason.clone().on_line(item.line),
        };
        for layer in self.copper_layers(item)? {
            self.board.copper[layer].omissions.push(omission(fatal));
        }
        for side in Self::mask_sides(item) {
            self.board.masks[side].omissions.push(omission(false));
        }
        Ok(())
    }
}

/// The names in an item's `layer` or `layers`.
fn layer_names<'a>(item: &'a List) -> &'a [&'a str] {
    let list = item.get("layers").or(item.get("layer"));
    list.map_or(&[], |list| &list.atoms)
}
