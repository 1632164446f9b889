//! `hertzian import`.

use std::path::PathBuf;

use crate::failure::Failure;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// A .kicad_pcb file, or a folder or zip of Gerber and Excellon files
    board: PathBuf,
}

pub fn import(arguments: &Arguments) -> Result<(), Failure> {
    let import = hertzian_board::import(&arguments.board).map_err(Failure::input)?;
    for warning in import.warnings() {
        terminal::warn(warning);
    }
    terminal::print(import.text())
}
