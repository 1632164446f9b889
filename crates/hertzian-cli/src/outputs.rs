//! Everything that a solution leaves in its folder.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use clap::ValueEnum;
use hertzian_core::Solution;
use hertzian_fit::cavity::{Cavity, CavitySolution};
use hertzian_io::{OutputDir, Saved};
use hertzian_model::Model;
use hertzian_model::discrete::Discretization;
use hertzian_post::Figures;
use hertzian_report::{Report, ReportBuilder};

use crate::failure::Failure;

pub const INDEX: &str = "results.json";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Extra {
    /// report.html and the SVG plots
    Report,
    /// The files for ParaView
    Vtk,
    /// solution.cbor, which `report` and `compare` read
    Solution,
}

#[derive(clap::Args, Default)]
pub struct Outputs {
    /// Outputs to leave out, separated by commas
    #[arg(
        long,
        value_enum,
        ignore_case = true,
        value_delimiter = ',',
        value_name = "WHAT"
    )]
    pub skip: Vec<Extra>,
}

/// A three-dimensional model with its solution.
pub struct Solved<'a> {
    pub model: &'a Model,
    pub solution: &'a Solution,
    /// Without it the model is shown as drawn, and there is no `materials.vtr`.
    pub discrete: Option<&'a Discretization>,
}

impl Outputs {
    fn wants(&self, extra: Extra) -> bool {
        !self.skip.contains(&extra)
    }

    /// Writes and commits every file, and returns the figures. `view` may change what the report shows.
    pub fn write(
        &self,
        mut output: OutputDir,
        Solved {
            model,
            solution,
            discrete,
        }: Solved,
        view: impl FnOnce(ReportBuilder) -> ReportBuilder,
    ) -> Result<Figures, Failure> {
        let mut figures = Figures::of(solution);
        if let Some(band) = model.resonances {
            figures = figures.with_resonances(solution, band);
        }
        hertzian_io::write_tables(&mut output, model, solution, &mut figures)?;
        if self.wants(Extra::Vtk) {
            hertzian_io::write_vtk(&mut output, model, solution)?;
            discrete.map_or(Ok(()), |discrete| {
                hertzian_io::write_vtk_materials(&mut output, discrete)
            })?;
        }
        self.save(&mut output, |file| {
            Saved::write(file, solution, Some(model))
        })?;
        let fault = self.report(&mut output, || {
            let builder = Report::builder(model, solution).with_figures(&figures);
            view(discrete.into_iter().fold(builder, ReportBuilder::with_mesh)).build()
        })?;
        figures.warnings.extend(fault);
        let index = hertzian_io::results_json(model, solution, &figures, &sorted(&output));
        commit(output, &index).map(|()| figures)
    }

    /// The same for a body of revolution.
    pub fn write_cavity(
        &self,
        mut output: OutputDir,
        cavity: &Cavity,
        solution: &CavitySolution,
    ) -> Result<(), Failure> {
        hertzian_io::write_cavity_tables(&mut output, solution)?;
        if self.wants(Extra::Vtk) {
            hertzian_io::write_cavity_vtk(&mut output, cavity, solution)?;
        }
        self.save(&mut output, |file| {
            Saved::write_cavity(file, solution, Some(cavity))
        })?;
        let fault = self.report(&mut output, || Report::of_cavity(cavity, solution))?;
        fault.inspect(|warning| crate::terminal::warn(warning));
        let index = hertzian_io::cavity_results_json(cavity, solution, &sorted(&output));
        commit(output, &index)
    }

    fn save(
        &self,
        output: &mut OutputDir,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        if self.wants(Extra::Solution) {
            Ok(output.write(Saved::FILE, write)?)
        } else {
            Ok(())
        }
    }

    /// A fault in drawing must not cost the results of a long run, so it comes back as a warning.
    fn report(
        &self,
        output: &mut OutputDir,
        draw: impl FnOnce() -> Report,
    ) -> Result<Option<String>, Failure> {
        match self
            .wants(Extra::Report)
            .then(|| catch_unwind(AssertUnwindSafe(draw)))
        {
            Some(Ok(report)) => {
                write_report(output, report.with_links(&[INDEX.to_owned()])).map(|()| None)
            }
            Some(Err(_)) => Ok(Some(
                "the report could not be drawn; the other results are whole".to_owned(),
            )),
            None => Ok(None),
        }
    }
}

/// Writes a report, with links to the files before it. Those of a series are reached through its `.pvd` file.
pub fn write_report(output: &mut OutputDir, report: Report) -> Result<(), Failure> {
    let series: Vec<&str> = output
        .names()
        .iter()
        .filter_map(|name| name.strip_suffix(".pvd"))
        .collect();
    let framed = |name: &str| {
        name.ends_with(".vtr")
            && name
                .rsplit_once('_')
                .is_some_and(|(stem, _)| series.contains(&stem))
    };
    let links: Vec<String> = sorted(output)
        .into_iter()
        .filter(|name| !framed(name))
        .collect();
    let report = report.with_links(&links);
    Ok(report
        .files()
        .try_for_each(|(name, text)| output.write(&name, |file| file.write_all(text.as_bytes())))?)
}

fn sorted(output: &OutputDir) -> Vec<String> {
    let mut names = output.names().to_vec();
    names.sort();
    names
}

fn commit(mut output: OutputDir, index: &str) -> Result<(), Failure> {
    output.write(INDEX, |file| file.write_all(index.as_bytes()))?;
    Ok(output.commit()?)
}
