//! `hertzian run`.

use std::path::PathBuf;

use hertzian_core::team::Team;
use hertzian_core::{Kept, Silent, Solution};
use hertzian_io::{CavityFile, ModelFile, OutputDir};
use hertzian_model::discrete::Discretization;

use crate::failure::Failure;
use crate::job::Job;
use crate::outputs::{Outputs, Solved};
use crate::session::{Checkpoints, Session};
use crate::solvers::Options;
use crate::{summary, terminal};

/// The most cells of a team's grid that the root samples again by itself.
const PICTURED: u64 = 1 << 30;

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
    #[command(flatten)]
    pub checkpoints: Checkpoints,
}

impl Arguments {
    pub fn folder(&self) -> PathBuf {
        let stem = self.model.file_stem().unwrap_or_default().to_string_lossy();
        self.out
            .clone()
            .unwrap_or_else(|| format!("{stem}-results").into())
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    crate::ranks::together(|team| {
        let axisymmetric = CavityFile::recognizes(&arguments.model);
        match (team.size(), team.collect(&axisymmetric)[0]) {
            (1, true) => crate::cavity::run(arguments),
            (_, true) => Err(Failure::input(
                "the solver `fit` runs in one process; start it without a launcher",
            )),
            (1, false) => alone(arguments),
            (_, false) => in_team(arguments, team),
        }
    })
}

fn alone(arguments: &Arguments) -> Result<(), Failure> {
    let file = read(arguments)?;
    let checkpoint = arguments.checkpoints.file(&arguments.folder());
    let job = Job::resuming(&file, &arguments.options, &mut Kept(Silent, checkpoint))?;
    job.discrete
        .warnings()
        .iter()
        .for_each(|warning| terminal::warn(warning));
    let output = OutputDir::prepare(arguments.folder())?;
    let mut session = Session::begin(&arguments.checkpoints, output.path())?;
    let solution = session.solve(|observer| job.solve(observer))?;
    conclude(arguments, &file, solution, Some(&job.discrete), output).map(|()| session.end())
}

fn in_team(arguments: &Arguments, team: &dyn Team) -> Result<(), Failure> {
    let prepare = || {
        let (file, solver) = (read(arguments)?, arguments.options.solver()?);
        let output = (team.rank() == 0)
            .then(|| OutputDir::prepare(arguments.folder()))
            .transpose()?;
        Ok((
            file,
            solver,
            output,
            Session::begin(&arguments.checkpoints, &arguments.folder())?,
        ))
    };
    let (file, solver, output, mut session) = Failure::share(team, prepare())?;
    let solution = session.solve(|observer| solver.solve_together(team, &file, observer))?;
    let Some((solution, output)) = solution.zip(output) else {
        return Ok(());
    };
    // No rank holds the whole mesh. The root samples it for the pictures, unless that would take long.
    let small = solution.statistics.cells <= PICTURED;
    // A job that resumed may have had another grid.
    let discrete = small
        .then(|| solver.discretize(&file, &mut Silent).ok())
        .flatten()
        .filter(|discrete| discrete.grid().cell_count() == solution.statistics.cells);
    conclude(arguments, &file, solution, discrete.as_deref(), output).map(|()| session.end())
}

fn read(arguments: &Arguments) -> Result<ModelFile, Failure> {
    arguments.options.limit_threads()?;
    let file = ModelFile::read(&arguments.model)?;
    file.warnings()
        .iter()
        .for_each(|warning| terminal::warn(warning));
    Ok(file)
}

fn conclude(
    arguments: &Arguments,
    file: &ModelFile,
    mut solution: Solution,
    discrete: Option<&Discretization>,
    output: OutputDir,
) -> Result<(), Failure> {
    solution
        .warnings
        .splice(..0, file.warnings().iter().cloned());
    let solved = Solved {
        model: file.model(),
        solution: &solution,
        discrete,
    };
    let figures = arguments.outputs.write(output, solved, |report| report)?;
    figures
        .warnings
        .iter()
        .for_each(|warning| terminal::warn(warning));
    let summary = summary::of(file.model(), &solution, &figures);
    terminal::print(&format!(
        "{summary}results are in {}\n",
        arguments.folder().display()
    ))
}
