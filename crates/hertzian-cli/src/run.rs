//! `hertzian run`.

use std::path::PathBuf;

use hertzian_io::{ModelFile, OutputDir};

use crate::failure::Failure;
use crate::job::Job;
use crate::outputs::{Outputs, Solved};
use crate::progress::Bar;
use crate::solvers::Options;
use crate::{summary, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The .toml or .ofd file
    pub model: PathBuf,
    /// The folder for the results [default: the model's name with "-results", in the working directory]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
    #[command(flatten)]
    pub outputs: Outputs,
}

impl Arguments {
    pub fn folder(&self) -> PathBuf {
        let stem = self.model.file_stem().unwrap_or_default().to_string_lossy();
        self.out.clone().unwrap_or_else(|| format!("{stem}-results").into())
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    arguments.options.limit_threads()?;
    let file = ModelFile::read(&arguments.model)?;
    let (model, job) = (file.model(), Job::new(&file, &arguments.options)?);
    let early = [file.warnings(), job.discrete.warnings()].concat();
    early.iter().for_each(|warning| terminal::warn(warning));
    let output = OutputDir::prepare(arguments.folder())?;
    let mut solution = job.solve(&mut Bar::new())?;
    solution.warnings.splice(..0, file.warnings().iter().cloned());
    let solved = Solved { model, solution: &solution, discrete: Some(&job.discrete) };
    let figures = arguments.outputs.write(output, solved, |report| report)?;
    figures
        .warnings
        .iter()
        .filter(|warning| !early.contains(warning))
        .for_each(|warning| terminal::warn(warning));
    terminal::print(&format!(
        "{}results are in {}\n",
        summary::of(model, &solution, &figures),
        arguments.folder().display()
    ))
}
