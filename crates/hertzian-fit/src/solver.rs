//! The solver: its settings, and the order of a job.

use std::borrow::Cow;
use std::time::Instant;

use hertzian_cavity::{Cavity, CavitySolution, End, Part};
use hertzian_core::{
    Observer, Precision, Progress, Solver, StepError, TimeStepper, require_memory,
};

use crate::grid::Grid;
use crate::march::Marches;
use crate::wake::Schedule;
use crate::workers::Workers;
use crate::{FitError, Leapfrog, eigen, memory, transient, wake};

/// Axisymmetric finite integration, with its settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fit {
    threads: usize,
    precision: Precision,
}

/// What solving a cavity would take.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The cells along z and r, with absorbing layers and metal.
    pub grid: [usize; 2],
    /// The mesh lines along z, without absorbing layers, m.
    pub z_lines: Vec<f64>,
    /// The mesh lines along r, m.
    pub r_lines: Vec<f64>,
    /// The cells that are open, wholly or partly.
    pub cells: u64,
    /// The time step of the transient, or else of the wake, s.
    pub time_step: Option<f64>,
    /// The most steps that the two may take together.
    pub max_steps: Option<u64>,
    /// The memory needed, in bytes, to within about a fifth.
    pub memory: u64,
    /// What is doubtful about the mesh.
    pub warnings: Vec<String>,
}

/// A solve under way.
pub(crate) struct Job<'a> {
    pub observer: &'a mut dyn Observer,
    pub progress: Progress,
    pub workers: Workers,
    pub precision: Precision,
    pub solution: CavitySolution,
}

/// A cavity that has passed every check, so that no study fails on its input after another has run.
struct Prepared {
    grid: Grid,
    stepper: Option<Leapfrog>,
    schedule: Option<Schedule>,
    warnings: Vec<String>,
}

impl Fit {
    /// The default settings: single precision, on all cores.
    pub fn new() -> Fit {
        Fit::default()
    }

    /// Sets the number of threads. Zero, the default, uses rayon's current pool.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Fit {
        Fit { threads, ..self }
    }

    /// Sets the precision of time stepping. Eigenmodes are always found in double precision.
    #[must_use]
    pub fn with_precision(self, precision: Precision) -> Fit {
        Fit { precision, ..self }
    }

    /// A stepper at rest, with the drives, probes and time step of the cavity's transient study if it has one.
    ///
    /// # Errors
    /// The cavity is invalid or has periodic ends, or the time step asked for is unstable.
    pub fn stepper(&self, cavity: &Cavity) -> Result<Leapfrog, FitError> {
        cavity.validate()?;
        if cavity.ends[0] == End::Periodic {
            return Err(FitError::conflict(
                Part::Cavity,
                "ends",
                "cannot be periodic for time stepping",
            ));
        }
        let grid = Grid::new(cavity, cavity.ends)?;
        Leapfrog::new(
            grid,
            cavity.transient.as_ref(),
            self.precision,
            &Workers::new(self.threads)?,
        )
    }

    /// Checks and meshes a cavity without solving it.
    ///
    /// # Errors
    /// Any that [`Solver::solve`] would lay to the input.
    pub fn plan(&self, cavity: &Cavity) -> Result<Plan, FitError> {
        let prepared = self.prepare(cavity, &Workers::SERIAL)?;
        let (
            memory,
            Prepared {
                grid,
                stepper,
                schedule,
                warnings,
            },
        ) = (self.memory(cavity, &prepared), prepared);
        let driven = stepper.zip(cavity.transient.as_ref());
        let driven = driven.map(|(stepper, study)| {
            (
                stepper.time_step(),
                study.stop.step_limit(stepper.time_step()),
            )
        });
        let runs = driven
            .into_iter()
            .chain(schedule.map(|schedule| (schedule.time_step, schedule.steps)));
        let CavitySolution {
            z_lines, r_lines, ..
        } = blank_solution(&grid);
        Ok(Plan {
            z_lines,
            r_lines,
            grid: [grid.nz(), grid.nr()],
            cells: grid.open_cells() as u64,
            time_step: runs.clone().next().map(|run| run.0),
            max_steps: runs.map(|run| run.1).reduce(u64::saturating_add),
            memory,
            warnings,
        })
    }

    fn prepare(&self, cavity: &Cavity, workers: &Workers) -> Result<Prepared, FitError> {
        cavity.validate()?;
        if studies(cavity) == 0 {
            return Err(FitError::NothingAsked);
        }
        let grid = Grid::new(cavity, cavity.ends)?;
        if let Some(study) = &cavity.eigenmodes {
            eigen::check_count(&grid, study.count, Part::Eigenmodes, "count")?;
        }
        if let Some(study) = &cavity.dispersion {
            eigen::check_count(&grid, study.bands, Part::Dispersion, "bands")?;
        }
        cavity.transient.iter().try_for_each(transient::check)?;
        let stepper = |study| Leapfrog::new(grid.clone(), Some(study), self.precision, workers);
        let stepper = cavity.transient.as_ref().map(stepper).transpose()?;
        let schedule = cavity
            .wake
            .as_ref()
            .map(|study| Schedule::new(&grid, study))
            .transpose()?;
        let mut warnings = grid.warnings.clone();
        warnings.extend(
            cavity
                .wake
                .as_ref()
                .and_then(|study| wake::warning(&grid, study)),
        );
        Ok(Prepared {
            grid,
            stepper,
            schedule,
            warnings,
        })
    }

    fn memory(&self, cavity: &Cavity, prepared: &Prepared) -> u64 {
        let threads = if self.threads == 0 {
            rayon::current_num_threads()
        } else {
            self.threads
        };
        let time_step = prepared.stepper.as_ref().map(Leapfrog::time_step);
        memory::estimate(cavity, &prepared.grid, time_step, self.precision, threads)
    }
}

fn studies(cavity: &Cavity) -> usize {
    let Cavity {
        eigenmodes,
        dispersion,
        transient,
        wake,
        ..
    } = cavity;
    [
        eigenmodes.is_some(),
        dispersion.is_some(),
        transient.is_some(),
        wake.is_some(),
    ]
    .map(usize::from)
    .iter()
    .sum()
}

impl Solver for Fit {
    type Problem = Cavity;
    type Solution = CavitySolution;
    type Error = FitError;

    fn name(&self) -> &'static str {
        "fit"
    }

    fn solve_observed(
        &self,
        cavity: &Cavity,
        observer: &mut dyn Observer,
    ) -> Result<CavitySolution, FitError> {
        let (started, workers) = (Instant::now(), Workers::new(self.threads)?);
        let prepared = self.prepare(cavity, &workers)?;
        require_memory(self.memory(cavity, &prepared))?;
        let Prepared {
            grid,
            stepper,
            schedule,
            warnings,
        } = prepared;
        let mut solution = blank_solution(&grid);
        (solution.solver, solution.warnings) = (self.name().into(), warnings);
        solution.statistics.setup_seconds = started.elapsed().as_secs_f64();
        let started = Instant::now();
        let mut job = Job {
            observer,
            progress: Progress::default(),
            workers,
            precision: self.precision,
            solution,
        };
        job.progress.runs = studies(cavity);
        let transient = cavity.transient.as_ref().zip(stepper);
        let transient = transient
            .map(|(study, stepper)| transient::Run::new(stepper, study, &job))
            .transpose()?;
        let wake = cavity
            .wake
            .as_ref()
            .zip(schedule)
            .map(|(study, plan)| wake::Run::new(&grid, study, plan, &job));
        let mut marches = Marches::new(cavity, &grid, (transient, wake), &mut job)?;
        let outcome = resonances(cavity, &grid, &mut job).and_then(|()| marches.run(&mut job));
        if outcome == Err(FitError::Cancelled) {
            marches.save(&mut job).map_err(StepError::from)?;
        }
        job.solution.statistics.solve_seconds = started.elapsed().as_secs_f64();
        outcome.map(|()| job.solution)
    }
}

/// The studies in the frequency domain.
fn resonances(cavity: &Cavity, grid: &Grid, job: &mut Job) -> Result<(), FitError> {
    if let Some(study) = &cavity.eigenmodes {
        eigen::modes(grid, study, job)?;
    }
    let Some(study) = &cavity.dispersion else {
        return Ok(());
    };
    let joined = match cavity.ends[0] {
        End::Periodic => Cow::Borrowed(grid),
        _ => Cow::Owned(Grid::new(cavity, [End::Periodic; 2])?),
    };
    eigen::check_count(&joined, study.bands, Part::Dispersion, "bands")?;
    eigen::dispersion(&joined, study, job)
}

/// A solution that has the mesh but no results yet.
fn blank_solution(grid: &Grid) -> CavitySolution {
    let (mut solution, [first, last]) = (CavitySolution::default(), grid.end_planes());
    solution.converged = true;
    solution.outline = grid.outline.points(f64::INFINITY);
    solution.z_lines = grid.z.nodes()[first..=last].to_vec();
    solution.r_lines = grid.r.nodes().to_vec();
    solution.statistics.cells = grid.open_cells() as u64;
    solution
}

impl Job<'_> {
    /// Tells the observer how far the present study has come.
    pub fn report(&mut self, steps: u64, fraction: f64) -> Result<(), FitError> {
        (self.progress.steps, self.progress.fraction) = (steps, fraction);
        if self.observer.progress(&self.progress).is_break() {
            Err(FitError::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Closes a study that iterated.
    pub fn count_iterations(&mut self, iterations: u64) {
        *self.solution.statistics.iterations.get_or_insert(0) += iterations;
        self.progress.run += 1;
    }

    /// Closes a study that stepped.
    pub fn count_steps(&mut self, steps: u64, time_step: f64) {
        *self.solution.statistics.steps.get_or_insert(0) += steps;
        self.solution.statistics.time_step.get_or_insert(time_step);
    }
}
