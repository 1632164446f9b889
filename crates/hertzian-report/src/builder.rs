//! The report of a three-dimensional solution, with its options.

use std::borrow::Cow;

use hertzian_core::Solution;
use hertzian_model::discrete::Discretization;
use hertzian_model::{Axis, Model};
use hertzian_post::Figures;
use rayon::prelude::*;

use crate::Report;
use crate::content::Section;
use crate::geometry::{Layout, Plane};
use crate::parts::{Run, board, circuits, far, model, near, summary, time};
use crate::report::State;
use crate::text::si;

/// Chooses what the report of a solution shows. See [`Report::builder`].
///
/// Cuts of the far field are the model's [`patterns`](Model::patterns), which may be changed after solving, as may
/// the quantity that each near field shows and whether gain counts the mismatch.
#[derive(Clone, Debug)]
#[must_use]
pub struct ReportBuilder<'a> {
    model: &'a Model,
    solution: &'a Solution,
    figures: Option<&'a Figures>,
    discrete: Option<&'a Discretization>,
    planes: Vec<Plane>,
    frequencies: Vec<f64>,
}

impl<'a> ReportBuilder<'a> {
    pub(crate) fn new(model: &'a Model, solution: &'a Solution) -> ReportBuilder<'a> {
        ReportBuilder {
            model,
            solution,
            figures: None,
            discrete: None,
            planes: Vec::new(),
            frequencies: Vec::new(),
        }
    }

    /// Uses figures that have been worked out already, with their warnings.
    pub fn with_figures(self, figures: &'a Figures) -> Self {
        ReportBuilder {
            figures: Some(figures),
            ..self
        }
    }

    /// Shows the mesh, and the model as it was sampled on it.
    pub fn with_mesh(self, discrete: &'a Discretization) -> Self {
        ReportBuilder {
            discrete: Some(discrete),
            ..self
        }
    }

    /// Cuts the model, and every recorded volume of field, across an axis at a position in metres.
    pub fn with_section(mut self, normal: Axis, position: f64) -> Self {
        self.planes.push(Plane::new(normal, position));
        self
    }

    /// Draws patterns and near fields at a field frequency, in hertz, in place of a spread of them. One that was
    /// not recorded, to a part in a thousand, gives a warning.
    pub fn with_frequency(mut self, frequency: f64) -> Self {
        self.frequencies.push(frequency);
        self
    }

    /// Draws the report.
    pub fn build(self) -> Report {
        let ReportBuilder {
            model,
            solution,
            discrete,
            ..
        } = self;
        let figures = self
            .figures
            .map_or_else(|| Cow::Owned(self.usual_figures()), Cow::Borrowed);
        let (layout, mut warnings) = (Layout::new(model, discrete), figures.warnings.clone());
        let frequencies = self.chosen_frequencies(&mut warnings);
        let planes = self.planes_within(&layout, &mut warnings);
        let run = Run {
            model,
            solution,
            figures: &figures,
            layout: &layout,
            frequencies,
            planes: &planes,
        };
        let parts: [&(dyn Fn() -> Section + Sync); 7] = [
            &|| summary::section(&run, discrete),
            &|| board::section(&layout, discrete, Some(&run)),
            &|| model::section(&layout, discrete, &planes),
            &|| circuits::section(&run),
            &|| far::section(&run),
            &|| near::section(&run),
            &|| time::section(&run),
        ];
        let sections = parts.par_iter().map(|part| part()).collect();
        Report::new(
            &model.title,
            State::Solved {
                converged: solution.converged,
            },
            &warnings,
            sections,
        )
    }

    fn usual_figures(&self) -> Figures {
        let figures = Figures::of(self.solution);
        self.model
            .resonances
            .into_iter()
            .fold(figures, |figures, band| {
                figures.with_resonances(self.solution, band)
            })
    }

    fn chosen_frequencies(&self, warnings: &mut Vec<String>) -> Vec<f64> {
        let mut chosen = Vec::new();
        for &asked in &self.frequencies {
            let miss = |recorded: &f64| (recorded / asked - 1.0).abs();
            let nearest = self
                .solution
                .field_frequencies
                .iter()
                .copied()
                .min_by(|a, b| miss(a).total_cmp(&miss(b)));
            match nearest.filter(|nearest| miss(nearest) < 1e-3) {
                Some(found) => chosen.extend((!chosen.contains(&found)).then_some(found)),
                None => {
                    let hint = nearest
                        .map(|f| format!("; the nearest field frequency is {}", si(f, "Hz")));
                    warnings.push(format!(
                        "no field was recorded at {}{}",
                        si(asked, "Hz"),
                        hint.unwrap_or_default()
                    ));
                }
            }
        }
        chosen
    }

    fn planes_within(&self, layout: &Layout, warnings: &mut Vec<String>) -> Vec<Plane> {
        let inside = |plane: &Plane| {
            let domain = layout
                .domain
                .map(|domain| domain.grown(1e-9 * domain.size().max()));
            let [low, high] =
                domain.map_or([f64::MIN, f64::MAX], |domain| domain.range(plane.normal));
            (low..=high).contains(&plane.at)
        };
        let (within, beyond): (Vec<Plane>, Vec<Plane>) =
            self.planes.iter().copied().partition(inside);
        warnings.extend(
            beyond
                .iter()
                .map(|plane| format!("the section {} lies outside the domain", plane.name())),
        );
        within
    }
}
