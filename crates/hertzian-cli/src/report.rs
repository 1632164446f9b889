//! `hertzian report`.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hertzian_core::{Si, Solution};
use hertzian_io::{FileError, OutputDir, Saved};
use hertzian_model::discrete::Discretization;
use hertzian_model::{Axis, Component, Field, Model, Pattern, Quantity};
use hertzian_post::FarField;
use hertzian_report::{Report, ReportBuilder};
use hertzian_tlm::{Scn, Snm};

use crate::failure::Failure;
use crate::outputs::{Extra, Outputs, Solved};
use crate::terminal;

/// The steps of a new cut.
const DIVISIONS: usize = 360;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder that `run` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The folder for the new files [default: DIR]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    view: View,
}

/// What can be asked anew of a three-dimensional solution.
#[derive(clap::Args, Default, PartialEq)]
struct View {
    /// Add a cut of the far field at this φ. May be repeated, as may the next three
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, value_parser = angle)]
    phi: Vec<f64>,
    /// Add a cut of the far field at this θ
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, value_parser = angle)]
    theta: Vec<f64>,
    /// Draw patterns and near fields at this field frequency, such as 2.4GHz [default: a spread of them]
    #[arg(long, value_name = "F", value_parser = |text: &str| hertzian_io::parse_frequency(text))]
    frequency: Vec<f64>,
    /// Cut the model and every recorded volume of field at a plane, such as z=1.6mm
    #[arg(long, value_name = "AXIS=POSITION", value_parser = section)]
    section: Vec<(Axis, f64)>,
    /// Draw this of every near field: E, H, or a component such as Ez
    #[arg(long, value_name = "QUANTITY", value_parser = quantity)]
    show: Option<Quantity>,
    /// Count the mismatch in plotted gain
    #[arg(long)]
    realized_gain: bool,
}

fn angle(text: &str) -> Result<f64, &'static str> {
    let degrees = text
        .parse::<f64>()
        .ok()
        .filter(|degrees| degrees.abs() <= 360.0);
    degrees
        .map(f64::to_radians)
        .ok_or("it must be a number from -360 to 360")
}

fn section(text: &str) -> Result<(Axis, f64), String> {
    let (name, position) = text.split_once('=').unwrap_or_default();
    let axis = Axis::ALL
        .into_iter()
        .find(|axis| axis.to_string().eq_ignore_ascii_case(name.trim()));
    let axis = axis.ok_or("write it like z=1.6mm")?;
    Ok((
        axis,
        hertzian_io::parse_length(position).map_err(|error| error.to_string())?,
    ))
}

fn quantity(text: &str) -> Result<Quantity, &'static str> {
    let whole = ["E", "H"]
        .map(str::to_owned)
        .into_iter()
        .zip(Field::ALL.map(Quantity::Magnitude));
    let mut all =
        whole.chain(Component::ALL.map(|part| (part.to_string(), Quantity::Component(part))));
    let found = all.find(|(name, _)| name.eq_ignore_ascii_case(text));
    found
        .map(|found| found.1)
        .ok_or("use one of E, Ex, Ey, Ez, H, Hx, Hy, Hz")
}

/// The solution in a folder of results.
pub fn read(folder: &Path) -> Result<Saved, Failure> {
    if folder.is_dir() && !folder.join(Saved::FILE).exists() {
        let advice = "give a folder that `hertzian run` wrote without `--skip solution`";
        return Err(Failure::input(format!(
            "{} has no {}\n help: {advice}",
            folder.display(),
            Saved::FILE
        )));
    }
    Ok(Saved::read(folder)?)
}

pub fn report(Arguments { folder, out, view }: &Arguments) -> Result<(), Failure> {
    if folder.is_file() {
        return Err(Failure::input(format!(
            "{} is a file; give the folder of results",
            folder.display()
        )));
    }
    let (saved, path) = (read(folder)?, folder.join(Saved::FILE));
    let unusable =
        |error: FileError| Failure::input(format!("the model in {}: {error}", path.display()));
    // The saved file is copied as it is, so that nothing which a later release put in it is lost. So are the
    // materials, in case they cannot be sampled again.
    let (target, outputs) = (
        out.as_ref().unwrap_or(folder),
        Outputs {
            skip: vec![Extra::Solution],
        },
    );
    let prepare = |kept: &[&str]| -> Result<OutputDir, Failure> {
        let mut output = OutputDir::prepare(target)?;
        for name in kept.iter().filter(|name| folder.join(name).is_file()) {
            output.write(name, |file| {
                std::io::copy(&mut File::open(folder.join(name))?, file).map(drop)
            })?;
        }
        Ok(output)
    };
    if let Some(solution) = saved.solution() {
        let mut model = saved.model().map_err(unusable)?;
        let discrete = resample(&model, solution);
        view.check(&model, solution, discrete.as_deref())?;
        view.change(&mut model);
        let solved = Solved {
            model: &model,
            solution,
            discrete: discrete.as_deref(),
        };
        let figures = outputs.write(
            prepare(&[Saved::FILE, "materials.vtr"])?,
            solved,
            |builder| view.choose(builder),
        )?;
        figures
            .warnings
            .iter()
            .for_each(|warning| terminal::warn(warning));
    } else if *view != View::default() {
        return Err(Failure::input(
            "cuts, frequencies and quantities can be chosen only for a three-dimensional model",
        ));
    } else if let Some(solution) = saved.cavity_solution() {
        let cavity = saved.cavity().map_err(unusable)?;
        outputs.write_cavity(prepare(&[Saved::FILE])?, &cavity, solution)?;
        solution
            .warnings
            .iter()
            .for_each(|warning| terminal::warn(warning));
    }
    terminal::print(&format!(
        "the report is {}\n",
        target.join(Report::PAGE).display()
    ))
}

/// The model on its grid again, unless that fails or is no longer the grid that was solved.
fn resample(model: &Model, solution: &Solution) -> Option<Arc<Discretization>> {
    let discrete = match solution.solver.as_str() {
        "snm" => Snm::new().discretize(model).ok(),
        "scn" => Scn::new().discretize(model).ok(),
        _ => model.discretize().ok().map(Arc::new),
    };
    let solved = solution
        .responses
        .first()
        .and_then(|response| response.enclosure.as_ref());
    let discrete =
        discrete.filter(|discrete| solved.is_none_or(|solved| solved.grid == *discrete.grid()));
    if discrete.is_none() {
        terminal::warn(
            "the mesh that was solved could not be made again, so the model is shown as drawn",
        );
    }
    discrete
}

impl View {
    /// Refuses what the solution cannot give.
    fn check(
        &self,
        model: &Model,
        solution: &Solution,
        discrete: Option<&Discretization>,
    ) -> Result<(), Failure> {
        let recorded = &solution.field_frequencies;
        let far = !(self.phi.is_empty() && self.theta.is_empty()) || self.realized_gain;
        if (far || !self.frequency.is_empty()) && recorded.is_empty() {
            return Err(Failure::input(
                "no fields were recorded; set `frequency.fields` in the model and run it again",
            ));
        }
        if let Some(response) = solution.responses.first().filter(|_| far) {
            FarField::of(response, recorded[0]).map_err(Failure::input)?;
        }
        if let Some(&asked) = self
            .frequency
            .iter()
            .find(|&asked| recorded.iter().all(|f| (f / asked - 1.0).abs() >= 1e-3))
        {
            let nearest = recorded
                .iter()
                .copied()
                .min_by(|a, b| (a - asked).abs().total_cmp(&(b - asked).abs()));
            let [asked, nearest] =
                [asked, nearest.unwrap_or(0.0)].map(|frequency| Si(frequency, "Hz"));
            return Err(Failure::input(format!(
                "no field was recorded at {asked}; the nearest is {nearest}"
            )));
        }
        if self.show.is_some() && model.near_fields.is_empty() {
            return Err(Failure::input(
                "no near field was recorded; add a [[near_field]] to the model and run it again",
            ));
        }
        let domain = discrete.map(|discrete| {
            discrete
                .domain()
                .grown(1e-9 * discrete.domain().size().max())
        });
        for (&(axis, at), domain) in self.section.iter().zip(domain.iter().cycle()) {
            let [low, high] = domain.range(axis);
            if !(low..=high).contains(&at) {
                let [at, low, high] = [at, low, high].map(|length| Si(length, "m"));
                return Err(Failure::input(format!(
                    "{axis} = {at} lies outside the domain, {low} to {high}"
                )));
            }
        }
        Ok(())
    }

    fn change(&self, model: &mut Model) {
        let vertical = self.phi.iter().map(|&phi| Pattern::Vertical {
            phi,
            divisions: DIVISIONS,
        });
        let horizontal = self.theta.iter().map(|&theta| Pattern::Horizontal {
            theta,
            divisions: DIVISIONS,
        });
        let new: Vec<Pattern> = vertical.chain(horizontal).collect();
        // The report draws the principal cuts only if none is asked for, and they should not vanish.
        if !new.is_empty() && model.patterns.is_empty() {
            model
                .patterns
                .extend([Axis::Y, Axis::X, Axis::Z].map(|normal| Pattern::Plane {
                    normal,
                    divisions: DIVISIONS,
                }));
        }
        model.patterns.extend(new);
        model.plot_realized_gain |= self.realized_gain;
        for region in &mut model.near_fields {
            region.quantity = self.show.unwrap_or(region.quantity);
        }
    }

    fn choose<'a>(&self, builder: ReportBuilder<'a>) -> ReportBuilder<'a> {
        let builder = self
            .frequency
            .iter()
            .copied()
            .fold(builder, ReportBuilder::with_frequency);
        self.section
            .iter()
            .fold(builder, |builder, &(axis, position)| {
                builder.with_section(axis, position)
            })
    }
}
