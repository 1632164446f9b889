//! The `hertzian` command.
//!
//! ```sh
//! hertzian example patch > patch.toml
//! hertzian run patch.toml
//! ```

mod cavity;
mod check;
mod compare;
mod example;
mod failure;
mod import;
mod job;
mod matrix;
mod outputs;
mod progress;
mod ranks;
mod report;
mod run;
mod session;
mod solvers;
mod spectrum;
mod summary;
mod terminal;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use hertzian_io::{CavityFile, ModelFile};

use failure::Failure;

/// Computational electromagnetics: antennas, circuits, scatterers and cavities.
#[derive(Parser)]
#[command(
    name = "hertzian",
    version,
    after_help = "Exit codes: 0 done, 1 the run failed, 2 the input is at fault."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a model and write its results
    Run(run::Arguments),
    /// Validate a model and print its cells, time step, memory and warnings, without solving
    Check(check::Arguments),
    /// Draw the report of a finished run again, with new cuts, without solving
    Report(report::Arguments),
    /// Overlay the results of several runs or measurements, and print their largest differences
    Compare(compare::Arguments),
    /// Print a model, such as an OpenFDTD file, as TOML
    Convert {
        /// The .ofd or .toml file
        model: PathBuf,
    },
    /// Print a model for a KiCad board, or for a folder or zip of Gerber files
    Import(import::Arguments),
    /// Print the spectrum of a file of time samples, or its ratio to a reference
    Spectrum(spectrum::Arguments),
    /// Print a bundled model to start from
    Example(example::Arguments),
    /// Write the frequency-domain equations of a model as Matrix Market files
    Matrix(matrix::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Check(arguments) if CavityFile::recognizes(&arguments.model) => {
            cavity::check(&arguments)
        }
        Command::Convert { model } if CavityFile::recognizes(&model) => cavity::convert(&model),
        Command::Run(arguments) => run::run(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::Report(arguments) => report::report(&arguments),
        Command::Compare(arguments) => compare::compare(&arguments),
        Command::Convert { model } => convert(&model),
        Command::Import(arguments) => import::import(&arguments),
        Command::Spectrum(arguments) => spectrum::spectrum(&arguments),
        Command::Example(arguments) => example::example(&arguments),
        Command::Matrix(arguments) => matrix::matrix(&arguments),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn convert(path: &std::path::Path) -> Result<(), Failure> {
    let file = ModelFile::read(path)?;
    file.warnings()
        .iter()
        .for_each(|warning| terminal::warn(warning));
    terminal::print(&hertzian_io::to_toml(file.model()).map_err(Failure::input)?)
}
