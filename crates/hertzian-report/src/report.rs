//! A finished report.

use std::path::Path;
use std::{fs, io};

use hertzian_cavity::{Cavity, CavitySolution};
use hertzian_core::Solution;
use hertzian_model::Model;
use hertzian_model::discrete::Discretization;

use crate::content::{Figure, Item, Section, Table};
use crate::geometry::Layout;
use crate::parts::{board, cavity, model, summary};
use crate::{ReportBuilder, page};

/// Tables and plots, as one HTML page and as SVG files.
///
/// Titles and names from the model stay text wherever they appear, and none is part of a file's name.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) title: String,
    pub(crate) state: State,
    pub(crate) warnings: Vec<String>,
    /// The first is the summary.
    pub(crate) sections: Vec<Section>,
    pub(crate) links: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum State {
    Unsolved,
    Solved { converged: bool },
    Compared,
}

impl Report {
    /// The name of the page among [`Report::files`].
    pub const PAGE: &str = "report.html";

    pub(crate) fn new(
        title: &str,
        state: State,
        warnings: &[String],
        sections: Vec<Section>,
    ) -> Report {
        let title = if title.trim().is_empty() {
            "Untitled model"
        } else {
            title
        }
        .to_owned();
        Report {
            title,
            state,
            warnings: warnings.to_vec(),
            sections,
            links: Vec::new(),
        }
    }

    /// The usual report of a model's solution. The model is shown as drawn; [`Report::builder`] can add the mesh.
    pub fn of(model: &Model, solution: &Solution) -> Report {
        Report::builder(model, solution).build()
    }

    /// Starts a report of a model's solution that has more, or other, pictures than the usual.
    pub fn builder<'a>(model: &'a Model, solution: &'a Solution) -> ReportBuilder<'a> {
        ReportBuilder::new(model, solution)
    }

    /// A model and its mesh, before solving.
    pub fn of_mesh(discrete: &Discretization) -> Report {
        let layout = Layout::new(discrete.model(), Some(discrete));
        let summary = Section::new(
            "Summary",
            [summary::setup(discrete.model(), Some(discrete)).item()],
        );
        let sections = vec![
            summary,
            board::section(&layout, Some(discrete), None),
            model::section(&layout, Some(discrete), &[]),
        ];
        Report::new(
            &discrete.model().title,
            State::Unsolved,
            discrete.warnings(),
            sections,
        )
    }

    /// The report of a body of revolution.
    pub fn of_cavity(cavity: &Cavity, solution: &CavitySolution) -> Report {
        let state = State::Solved {
            converged: solution.converged,
        };
        Report::new(
            &cavity.title,
            state,
            &solution.warnings,
            cavity::sections(cavity, solution),
        )
    }

    /// A body of revolution and its mesh lines along z and r, before solving.
    pub fn of_cavity_mesh(cavity: &Cavity, z_lines: &[f64], r_lines: &[f64]) -> Report {
        let wall = cavity
            .wall
            .outline()
            .map(|outline| outline.points(f64::INFINITY));
        let body = cavity::Body {
            cavity,
            wall: wall.as_deref().unwrap_or_default(),
            lines: [z_lines, r_lines],
        };
        let sections = vec![
            Section::new("Summary", [body.facts().item()]),
            body.section(),
        ];
        let faults: Vec<String> = wall
            .as_ref()
            .err()
            .map(ToString::to_string)
            .into_iter()
            .collect();
        Report::new(&cavity.title, State::Unsolved, &faults, sections)
    }

    /// Sets the title.
    #[must_use]
    pub fn with_title(self, title: impl Into<String>) -> Report {
        Report {
            title: title.into(),
            ..self
        }
    }

    /// Adds the warnings that it does not have yet.
    #[must_use]
    pub fn with_warnings(mut self, warnings: &[String]) -> Report {
        let new: Vec<String> = warnings
            .iter()
            .filter(|new| !self.warnings.contains(new))
            .cloned()
            .collect();
        self.warnings.extend(new);
        self
    }

    /// Adds a table of named facts to the summary.
    #[must_use]
    pub fn with_facts<N: Into<String>>(
        mut self,
        title: &str,
        facts: impl IntoIterator<Item = (N, String)>,
    ) -> Report {
        self.sections[0]
            .items
            .extend(Table::facts(title, facts).item());
        self
    }

    /// Adds links to files in the page's own folder.
    #[must_use]
    pub fn with_links(mut self, names: &[String]) -> Report {
        self.links.extend_from_slice(names);
        self
    }

    /// The page.
    pub fn html(&self) -> String {
        page::html(self)
    }

    fn figures(&self) -> impl Iterator<Item = &Figure> {
        let items = self.sections.iter().flat_map(|section| &section.items);
        items.filter_map(|item| {
            if let Item::Figure(figure) = item {
                Some(figure)
            } else {
                None
            }
        })
    }

    /// The name and the SVG text of each plot, as the page first shows it.
    pub fn plots(&self) -> impl Iterator<Item = (&str, &str)> {
        self.figures()
            .map(|figure| (figure.name.as_str(), figure.views[0].1.svg.as_str()))
    }

    /// The SVG text of the plot with a name, such as `s_parameters`.
    pub fn plot(&self, name: &str) -> Option<&str> {
        self.plots().find(|plot| plot.0 == name).map(|plot| plot.1)
    }

    /// The name and contents of each file: `plot_NAME.svg` for every plot, then the page.
    pub fn files(&self) -> impl Iterator<Item = (String, String)> {
        let plots = self
            .plots()
            .map(|(name, svg)| (format!("plot_{name}.svg"), format!("{svg}\n")));
        plots.chain(std::iter::once_with(|| {
            (Self::PAGE.to_owned(), self.html())
        }))
    }

    /// Writes [`Report::files`] to a folder, which is created if need be.
    ///
    /// # Errors
    /// The folder or a file cannot be written. The message names it.
    pub fn save(&self, folder: impl AsRef<Path>) -> io::Result<()> {
        let named = |path: &Path, error: io::Error| {
            io::Error::new(
                error.kind(),
                format!("cannot write {}: {error}", path.display()),
            )
        };
        fs::create_dir_all(&folder).map_err(|error| named(folder.as_ref(), error))?;
        self.files().try_for_each(|(name, contents)| {
            let path = folder.as_ref().join(name);
            fs::write(&path, contents).map_err(|error| named(&path, error))
        })
    }
}
