//! `hertzian check`.

use std::path::PathBuf;

use hertzian_core::{Si, require_memory};
use hertzian_io::ModelFile;
use hertzian_model::NarrowestCell;

use crate::failure::Failure;
use crate::job::{Job, Plan};
use crate::solvers::Options;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The .toml or .ofd file
    pub model: PathBuf,
    #[command(flatten)]
    pub options: Options,
}

pub fn check(arguments: &Arguments) -> Result<(), Failure> {
    arguments.options.limit_threads()?;
    let file = ModelFile::read(&arguments.model)?;
    let job = Job::new(&file, &arguments.options)?;
    let plan = job.plan()?;
    [file.warnings(), job.discrete.warnings(), &plan.warnings]
        .concat()
        .iter()
        .for_each(|warning| terminal::warn(warning));
    terminal::print(&describe(&job, &plan))?;
    require_memory(plan.memory).map_err(Failure::input)
}

fn describe(job: &Job, plan: &Plan) -> String {
    let (discrete, grid) = (&job.discrete, job.discrete.grid());
    let ([x, y, z], inner) = (grid.cells(), discrete.interior_cells().len() as u64);
    let layers = if inner < grid.cell_count() {
        format!(", {} of them PML", grid.cell_count() - inner)
    } else {
        String::new()
    };
    let mut lines = vec![
        format!("cells      {x} × {y} × {z} = {}{layers}", grid.cell_count()),
        format!("domain     {}", discrete.domain()),
    ];
    if let Some(step) = plan.time_step {
        lines.push(format!("time step  {}, set by the narrowest cells:", Si(step, "s")));
        let mut cells: Vec<&NarrowestCell> = discrete.narrowest_cells().iter().collect();
        cells.sort_by(|a, b| a.width.total_cmp(&b.width));
        lines.extend(cells.iter().map(|cell| {
            format!(
                "           {} at {} = {}: {}",
                Si(cell.width, "m"),
                cell.axis,
                Si(cell.position, "m"),
                cell.cause
            )
        }));
        let share = discrete.stability_limit() / grid.courant_limit(hertzian_core::constants::C0);
        lines.extend((share < 0.999).then(|| {
            format!(
                "           and by cut cells, thin wires or fast materials, to {:.0}% of their limit",
                100.0 * share
            )
        }));
    }
    lines.push(format!("memory     about {}", Si(plan.memory as f64, "B")));
    lines.push(format!("runs       {}", discrete.excitations().len()));
    lines.join("\n") + "\n"
}
