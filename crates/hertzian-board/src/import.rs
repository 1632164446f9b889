//! A first model file for a board.

mod connectors;
mod job;
mod sorting;
mod text;

use std::path::{Path, PathBuf};

use crate::error::{BoardError, Result};
use crate::geometry::Xy;
use crate::layout::Layout;
use crate::stack::StackUp;
use crate::{Board, drills, files, load};

/// A model file for a board, to be read and edited.
#[derive(Clone, Debug)]
pub struct Import {
    text: String,
    warnings: Vec<String>,
}

impl Import {
    /// The commented TOML. It names the board's files by the path that was given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What was assumed, changed or left out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Writes a model file for a `.kicad_pcb`, or for a folder or zip of Gerber and Excellon files.
///
/// It has the stack-up that the files give, or a marked default, and the likely connectors as ports.
///
/// # Errors
/// A file cannot be read, has a fault or is beyond a limit; or no layer of copper can be told.
pub fn import(path: impl AsRef<Path>) -> Result<Import, BoardError> {
    let path = path.as_ref();
    if path.to_str().is_none() {
        return Err(
            BoardError::new("a model file can name only paths that are UTF-8").in_file(path),
        );
    }
    let mut warnings = Vec::new();
    let (board, stack) = if path.is_dir() || files::is_zip(path) {
        from_plots(path, &mut warnings)?
    } else if files::extension(path) == "kicad_pcb" || !path.exists() {
        from_kicad(path)?
    } else {
        let error = BoardError::new("this is no `.kicad_pcb`, folder or zip").in_file(path);
        return Err(error.with_help("for Gerber files, name their folder"));
    };
    warnings.extend(stack.assumptions.iter().cloned());
    let layout = Layout::new(load::design(&board)?, None)?;
    let ports = connectors::likely(&layout);
    if ports.is_empty() {
        warnings.push("no connector was found; name the ports in the model".to_owned());
    }
    let text = text::model(path, &board, &stack, &layout, &ports);
    warnings.extend(layout.warnings);
    Ok(Import { text, warnings })
}

fn from_kicad(path: &Path) -> Result<(Board, StackUp)> {
    let stack = load::read_kicad(path)?.stack;
    Ok((Board::kicad(path).with_layers(stack.layers.clone()), stack))
}

fn from_plots(path: &Path, warnings: &mut Vec<String>) -> Result<(Board, StackUp)> {
    let set =
        sorting::sort(&files::read_all(path)?, warnings).map_err(|error| error.in_file(path))?;
    let names: Vec<String> = set
        .copper
        .iter()
        .map(|path| path.to_string_lossy().into_owned())
        .collect();
    let copper: Vec<&str> = names.iter().map(String::as_str).collect();
    let masks = [0, 1].map(|side| set.masks[side].as_deref().and_then(Path::to_str));
    let stack = match &set.job {
        Some(job) => job.stack_up(&copper, masks),
        None => StackUp::assumed(&copper, masks, None),
    };
    let mut board = Board::gerber(stack.layers.clone());
    board.outline = set.outline;
    board.drills = aligned(set.drills, &load::flashes(&copper)?, warnings)?;
    Ok((board, stack))
}

/// The drill files, with the offset that puts their holes on the pads. They share one origin.
fn aligned(
    paths: Vec<PathBuf>,
    flashes: &[drills::Flash],
    warnings: &mut Vec<String>,
) -> Result<Vec<(PathBuf, Xy)>> {
    let mut best = (0, None);
    for path in &paths {
        let drilled = drills::read(path, Xy::zeros(), flashes)?;
        let plated = drilled
            .holes
            .iter()
            .filter(|hole| hole.plated != Some(false))
            .count();
        if plated > best.0 {
            best = (plated, drilled.fitting_offset);
        }
    }
    if best.1.is_some() {
        warnings.push(
            "the holes miss their pads, so the drill files are given the offset that fits"
                .to_owned(),
        );
    }
    let offset = best.1.unwrap_or_default();
    Ok(paths.into_iter().map(|path| (path, offset)).collect())
}
