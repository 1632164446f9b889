//! How a model is cut up in space and time.

use hertzian_mesh::{Axis, Grid, Lines};

use crate::spec::error::{Check, conflict, positive, require};

/// How the mesh is made. Along each axis explicit lines come first, then a uniform step; otherwise the lines
/// follow from the objects and the highest frequency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Meshing {
    /// Explicit lines along x, y and z. They also set the domain's extent.
    pub lines: [Option<Lines>; 3],
    /// The size of uniform cells along x, y and z, m. It shrinks if that is needed to fit a given domain.
    pub step: [Option<f64>; 3],
    /// The one number that makes an automatic mesh finer: 2 halves every cell.
    pub refinement: f64,
    /// The cells in a wavelength, in each material at the highest frequency, before refinement.
    pub cells_per_wavelength: f64,
    /// The largest ratio between neighbouring automatic cells.
    pub grading: f64,
    /// How materials are assigned to samples.
    pub sampling: Sampling,
    /// Whether conformal sampling allows for the singular field at the straight edges of metal sheets, without
    /// which a sheet acts a third of a cell larger all round. By default it does where the lines are automatic,
    /// and not where they are given, as lines placed by hand often allow for that already.
    pub edge_correction: Option<bool>,
    /// The version of the rules for meshing and sampling: [`Meshing::RULES`], or 1 for the mesh and media on
    /// which checkpoints of format 1 were written. Rules 1 are much less accurate on printed circuits.
    pub rules: u32,
}

/// How objects become the media of Yee samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// Materials are averaged over each sample's cell, and metal follows the nearest edges.
    Staircase,
    /// Each sample takes the material at its own position, by OpenFDTD's rules.
    Point,
    /// Materials are averaged over each sample's cell, and metal surfaces cut through cells.
    #[default]
    Conformal,
}

/// The length of a time step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum TimeStep {
    /// This share of the stability limit, above 0 and up to 1.
    Courant(f64),
    /// This many seconds.
    Fixed(f64),
}

impl Default for TimeStep {
    fn default() -> TimeStep {
        TimeStep::Courant(0.99)
    }
}

impl TimeStep {
    pub(crate) fn validate(&self) -> Check {
        match *self {
            TimeStep::Courant(share) => require(
                (1e-6..=1.0).contains(&share),
                "the Courant factor",
                share,
                "above 0 and at most 1",
            ),
            TimeStep::Fixed(step) => positive("the time step", step),
        }
    }
}

impl Default for Meshing {
    fn default() -> Meshing {
        Meshing {
            lines: [None, None, None],
            step: [None; 3],
            refinement: 1.0,
            cells_per_wavelength: 20.0,
            grading: 1.4,
            sampling: Sampling::default(),
            edge_correction: None,
            rules: Meshing::RULES,
        }
    }
}

impl Meshing {
    /// The current version of the rules for meshing and sampling.
    pub const RULES: u32 = 2;

    /// An automatic mesh, `refinement` times finer than the default.
    pub fn refined(refinement: f64) -> Meshing {
        Meshing {
            refinement,
            ..Meshing::default()
        }
    }

    /// Cubic cells of the given size in metres.
    pub fn uniform(step: f64) -> Meshing {
        Meshing {
            step: [Some(step); 3],
            ..Meshing::default()
        }
    }

    /// Sets explicit lines along one axis.
    #[must_use]
    pub fn with_lines(mut self, axis: Axis, lines: Lines) -> Meshing {
        self.lines[axis.index()] = Some(lines);
        self
    }

    /// Sets how materials are assigned to samples.
    #[must_use]
    pub fn with_sampling(self, sampling: Sampling) -> Meshing {
        Meshing { sampling, ..self }
    }

    /// Whether the lines along an axis are left to the mesher.
    pub fn is_automatic(&self, axis: Axis) -> bool {
        self.lines[axis.index()].is_none() && self.step[axis.index()].is_none()
    }

    /// Whether the model is meshed, sampled and stopped as checkpoints of format 1 need.
    pub(crate) fn has_first_rules(&self) -> bool {
        self.rules == 1
    }

    pub(crate) fn corrects_edges(&self, axis: Axis) -> bool {
        self.sampling == Sampling::Conformal
            && self.edge_correction.unwrap_or(self.is_automatic(axis))
    }

    pub(crate) fn validate(&self) -> Check {
        require(
            (1..=Meshing::RULES).contains(&self.rules),
            "the version of the rules",
            f64::from(self.rules),
            "1 or 2",
        )?;
        if self.edge_correction == Some(true) && self.sampling != Sampling::Conformal {
            return conflict(
                "the edge correction is part of conformal sampling; leave out one or the other",
            );
        }
        self.step
            .iter()
            .flatten()
            .try_for_each(|&step| positive("the step", step))?;
        for lines in self.lines.iter().flatten() {
            positive("the narrowest cell", lines.min_width())
                .and(positive("the extent", lines.max() - lines.min()))?;
        }
        let Meshing {
            refinement,
            cells_per_wavelength: cells,
            grading,
            ..
        } = *self;
        require(
            (0.1..=100.0).contains(&refinement),
            "the refinement",
            refinement,
            "from 0.1 to 100",
        )?;
        require(
            (4.0..=1e4).contains(&cells),
            "the number of cells per wavelength",
            cells,
            "from 4 to 10000",
        )?;
        require(
            (1.05..=4.0).contains(&grading),
            "the grading",
            grading,
            "from 1.05 to 4",
        )
    }
}

impl From<Grid> for Meshing {
    /// The mesh that is exactly this grid.
    fn from(grid: Grid) -> Meshing {
        Meshing {
            lines: Axis::ALL.map(|axis| Some(grid.lines(axis).clone())),
            ..Meshing::default()
        }
    }
}
