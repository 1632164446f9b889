//! Reading the files that a board names.

use std::path::Path;

use hertzian_model::Material;

use crate::design::{Artwork, Hole, Pad, Part};
use crate::error::{BoardError, Result, fail, listed, shown};
use crate::geometry::Xy;
use crate::kicad::{self, KicadBoard};
use crate::stack::{self, Kind, Slab};
use crate::{Board, drills, files, gerber};

/// A board as its files draw it.
#[derive(Default)]
pub(crate) struct Design {
    /// The layers of copper from the top, each with its range of z.
    pub copper: Vec<(Artwork, [f64; 2])>,
    pub slabs: Vec<Slab>,
    /// The top and the bottom mask.
    pub masks: [Option<Mask>; 2],
    /// The lines of the outline.
    pub edges: Vec<Vec<Xy>>,
    pub holes: Vec<Hole>,
    pub pads: Vec<Pad>,
    pub parts: Vec<Part>,
    pub warnings: Vec<String>,
}

pub(crate) struct Mask {
    pub openings: Artwork,
    pub material: Material,
    pub thickness: f64,
}

pub(crate) fn read_kicad(path: &Path) -> Result<KicadBoard> {
    let mut board = kicad::parse(&files::read_text(path)?).map_err(|error| error.in_file(path))?;
    for artwork in board.copper.iter_mut().chain(&mut board.masks) {
        for omission in &mut artwork.omissions {
            omission.reason = omission.reason.clone().in_file(path);
        }
    }
    Ok(board)
}

/// The image of a Gerber file, and its number as a layer of copper if it gives one.
fn read_gerber(path: &Path) -> Result<(gerber::Image, Option<usize>)> {
    let text = files::read_text(path)?;
    let image = gerber::parse(&text).map_err(|error| error.in_file(path))?;
    Ok((image, gerber::copper_number(&gerber::file_function(&text))))
}

pub(crate) fn design(board: &Board) -> Result<Design> {
    let kicad = board
        .kicad
        .as_ref()
        .map(|path| read_kicad(&board.folder.join(path)));
    let mut loader = Loader {
        board,
        kicad: kicad.transpose()?,
        flashes: Vec::new(),
        design: Design::default(),
    };
    loader.read_layers()?;
    let Loader {
        kicad,
        flashes,
        mut design,
        ..
    } = loader;
    if let Some(kicad) = kicad {
        design.edges = kicad.edges;
        design.holes = kicad.holes;
        design.pads.extend(kicad.pads);
        design.parts = kicad.parts;
    }
    if let Some(path) = &board.outline {
        let (image, _) = read_gerber(&board.folder.join(path))?;
        design.edges = image.strokes.into_iter().map(|stroke| stroke.0).collect();
        design.edges.extend(image.contours);
    }
    for (path, offset) in &board.drills {
        let drilled = drills::read(&board.folder.join(path), *offset, &flashes)?;
        design.holes.extend(drilled.holes);
        design.warnings.extend(drilled.warnings);
    }
    Ok(design)
}

/// The flashes of the copper of a board of Gerber files, which show where holes belong.
pub(crate) fn flashes(paths: &[&str]) -> Result<Vec<drills::Flash>> {
    let mut flashes = Vec::new();
    for path in paths {
        flashes.extend(read_gerber(Path::new(path))?.0.flashes);
    }
    Ok(flashes)
}

struct Loader<'a> {
    board: &'a Board,
    kicad: Option<KicadBoard>,
    flashes: Vec<drills::Flash>,
    design: Design,
}

impl Loader<'_> {
    fn read_layers(&mut self) -> Result<()> {
        let layers = match &self.kicad {
            Some(kicad) if self.board.layers.is_empty() => {
                self.design.warnings.extend(kicad.stack.assumptions.clone());
                kicad.stack.layers.clone()
            }
            _ => self.board.layers.clone(),
        };
        let (ranges, slabs) = stack::heights(&layers)?;
        self.design.slabs = slabs;
        for (n, (layer, z)) in layers.into_iter().zip(ranges).enumerate() {
            match layer.kind {
                Kind::Copper(source) => {
                    let artwork = self.copper(&source)?;
                    self.design.copper.push((artwork, z));
                }
                Kind::Mask(source, material) => {
                    self.design.masks[usize::from(n > 0)] = Some(Mask {
                        openings: self.openings(&source)?,
                        material,
                        thickness: layer.thickness,
                    });
                }
                Kind::Dielectric(_) => {}
            }
        }
        for pair in self.design.copper.windows(2) {
            let [upper, lower] = [&pair[0].0, &pair[1].0];
            if upper.number >= lower.number {
                fail!(
                    "the stack-up has {} above {}, but they are layers {} and {} of the board; list them from the top",
                    upper.name,
                    lower.name,
                    upper.number,
                    lower.number
                );
            }
        }
        Ok(())
    }

    fn copper(&mut self, source: &Path) -> Result<Artwork> {
        if let Some(kicad) = &self.kicad {
            if let Some(index) = kicad.names.find(&source.to_string_lossy()) {
                return Ok(kicad.copper[index].clone());
            }
            if !self.board.folder.join(source).exists() {
                let error = BoardError::new(format!("there is no layer or file {}", shown(source)));
                return Err(
                    error.with_help(format!("the board has {}", listed(&kicad.names.all())))
                );
            }
        }
        let (image, number) = read_gerber(&self.board.folder.join(source))?;
        let above = self.design.copper.last().map_or(0, |layer| layer.0.number);
        if let Some(number) = number.filter(|&number| number <= above) {
            self.design.warnings.push(format!(
                "{} says that it is layer {number}, but the stack-up has it under layer {above}; `layers` runs from the top",
                layer_name(source)
            ));
        }
        let number = number.unwrap_or(0).max(above + 1);
        self.flashes.extend(image.flashes);
        for mut pad in image.pads {
            pad.layers = vec![number];
            self.design.pads.push(pad);
        }
        Ok(Artwork {
            name: layer_name(source),
            number,
            drawing: image.drawing,
            negative: image.negative,
            ..Artwork::default()
        })
    }

    /// A mask's file shows its openings, which is what its negative polarity says.
    fn openings(&self, source: &Path) -> Result<Artwork> {
        let mut masks = self.kicad.iter().flat_map(|kicad| &kicad.masks);
        if let Some(mask) = masks.find(|mask| source.as_os_str().eq_ignore_ascii_case(&mask.name)) {
            return Ok(mask.clone());
        }
        Ok(Artwork {
            name: layer_name(source),
            drawing: read_gerber(&self.board.folder.join(source))?.0.drawing,
            ..Artwork::default()
        })
    }
}

fn layer_name(path: &Path) -> String {
    files::file_name(path).replace(char::is_control, " ")
}
