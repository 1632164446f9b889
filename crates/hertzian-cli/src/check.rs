//! `hertzian check`.

use std::path::PathBuf;

use hertzian_core::{Si, require_memory};
use hertzian_io::{ModelFile, OutputDir};
use hertzian_model::NarrowestCell;
use hertzian_model::discrete::Discretization;
use hertzian_report::Report;

use crate::failure::Failure;
use crate::job::{Job, Plan};
use crate::outputs::write_report;
use crate::solvers::Options;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The .toml or .ofd file
    pub model: PathBuf,
    /// Draw the model and its mesh in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

impl Arguments {
    /// Writes the pictures if they are wanted. `more` adds its files, and gives the report.
    pub fn draw(
        &self,
        time_step: Option<f64>,
        memory: u64,
        more: impl FnOnce(&mut OutputDir) -> Result<Report, Failure>,
    ) -> Result<(), Failure> {
        let Some(folder) = &self.out else {
            return Ok(());
        };
        let mut output = OutputDir::prepare(folder)?;
        let step = time_step.map(|step| ("Time step", Si(step, "s").to_string()));
        let facts = step
            .into_iter()
            .chain([("Memory", format!("about {}", Si(memory as f64, "B")))]);
        let report = more(&mut output)?.with_facts("To solve it", facts);
        write_report(&mut output, report)?;
        output.commit()?;
        terminal::print(&format!(
            "pictures   {}\n",
            folder.join(Report::PAGE).display()
        ))
    }
}

pub fn check(arguments: &Arguments) -> Result<(), Failure> {
    arguments.options.limit_threads()?;
    let file = ModelFile::read(&arguments.model)?;
    let job = Job::new(&file, &arguments.options)?;
    let plan = job.plan()?;
    let warnings = [file.warnings(), job.discrete.warnings(), &plan.warnings].concat();
    warnings.iter().for_each(|warning| terminal::warn(warning));
    terminal::print(&describe(&job, &plan))?;
    for note in file.notes() {
        terminal::print(&format!("board      {note}\n"))?;
    }
    arguments.draw(plan.time_step, plan.memory, |output| {
        hertzian_io::write_vtk_materials(output, &job.discrete)?;
        Ok(Report::of_mesh(&job.discrete).with_warnings(&warnings))
    })?;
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
        lines.push(format!(
            "time step  {}, set by the narrowest cells:",
            Si(step, "s")
        ));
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
    lines.extend(conductors(discrete));
    lines.join("\n") + "\n"
}

/// The number of separate conductors on the mesh, and what the first few are made of.
fn conductors(discrete: &Discretization) -> Vec<String> {
    const LISTED: usize = 12;
    const NAMED: usize = 4;
    let conductors = discrete.conductors();
    let mut lines = vec![format!("conductors {}", conductors.len())];
    for conductor in conductors.iter().take(LISTED) {
        let name = |&index: &usize| match discrete.model().objects[index].name.as_str() {
            "" => format!("object {}", index + 1),
            name => format!("{name:?}"),
        };
        let mut names: Vec<String> = conductor.objects.iter().take(NAMED).map(name).collect();
        if conductor.objects.len() > NAMED {
            names.push(format!("{} more", conductor.objects.len() - NAMED));
        }
        names.extend(conductor.walls.iter().map(|face| format!("wall {face}")));
        lines.push(format!("           {}", names.join(" + ")));
    }
    if conductors.len() > LISTED {
        lines.push(format!("           and {} more", conductors.len() - LISTED));
    }
    lines
}
