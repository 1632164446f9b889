//! The files that a run leaves.

mod fields;
pub(crate) mod json;
pub(crate) mod sheet;
mod tables;

use hertzian_core::Solution;
use hertzian_model::Model;
use hertzian_post::Figures;

pub use json::results_json;

use crate::output::INDEX;
use crate::{OutputDir, OutputError, touchstone};

/// Writes a solution's tables, its Touchstone file and `results.json`, which lists every file written to
/// `output` so far. Call [`OutputDir::commit`] next.
///
/// What the model asks for and cannot be had is added to the warnings of `figures`.
///
/// # Errors
/// A file cannot be written.
pub fn write_results(
    output: &mut OutputDir,
    model: &Model,
    solution: &Solution,
    figures: &mut Figures,
) -> Result<(), OutputError> {
    write_tables(output, model, solution, figures)?;
    let text = results_json(model, solution, figures, output.names());
    output.write(INDEX, |file| file.write_all(text.as_bytes()))
}

/// Writes all that [`write_results`] does but `results.json`, for a caller who has more files to list in it.
///
/// # Errors
/// A file cannot be written.
pub fn write_tables(
    output: &mut OutputDir,
    model: &Model,
    solution: &Solution,
    figures: &mut Figures,
) -> Result<(), OutputError> {
    for (stem, network) in [
        ("network", &figures.network),
        ("mixed_mode", &figures.mixed_mode),
    ] {
        let Some(network) = network else {
            continue;
        };
        let name = format!("{stem}.s{}p", network.ports().len());
        output.write(&name, |file| {
            file.write_all(touchstone(network, &model.title).as_bytes())
        })?;
    }
    tables::write(output, solution, figures)?;
    fields::write(output, model, solution, &mut figures.warnings)
}

/// The start of a file's name, with the driven port in it if there are several.
pub(crate) fn file_stem(stem: &str, solution: &Solution, response: usize) -> String {
    if solution.responses.len() > 1 {
        format!("{stem}_port{}", response + 1)
    } else {
        stem.to_owned()
    }
}

fn file_name(stem: &str, solution: &Solution, response: usize) -> String {
    file_stem(stem, solution, response) + ".csv"
}
