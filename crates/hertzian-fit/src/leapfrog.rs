//! The public time stepper: the engine with a cavity's drives and probes.

use std::fmt;

use hertzian_cavity::{
    Component, Drive, End, FieldMap, Part, Probe, Profile, Quantity, Source, Transient,
};
use hertzian_core::{Precision, Resumable, Signal, StepError, TimeStepper};

use crate::grid::Grid;
use crate::step::{self, Engine, Feed, Measure, TapId};
use crate::workers::Workers;
use crate::{FitError, GridEquations, Site, stability};

/// The matrix-free leapfrog on a cavity's grid. [`Fit::stepper`](crate::Fit::stepper) makes one.
///
/// After n steps it holds E at n Δt and H half a step earlier. The fields are the same, bit for bit, however the
/// steps are grouped and however many threads take them. [`TimeStepper::signals`] are the cavity's probes.
///
/// ```
/// use hertzian_core::TimeStepper;
/// use hertzian_fit::cavity::{Cavity, Component, Pillbox};
/// use hertzian_fit::{Fit, Site};
///
/// let mut stepper = Fit::new().stepper(&Cavity::new(Pillbox::new(0.04, 0.03)).with_step(1e-3))?;
/// stepper.set_field(Site::new(Component::Ez, 10, 0), 1.0)?;
/// let energy = stepper.energy();
/// stepper.advance(1000)?;
/// assert!((stepper.energy() / energy - 1.0).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Leapfrog {
    equations: GridEquations,
    engine: Box<dyn Engine>,
    time_step: f64,
    steps: u64,
    /// The signal to which each tap adds.
    taps: Vec<(TapId, usize)>,
    /// The powers supplied and leaving through either end, then the probes.
    signals: Vec<Signal>,
    pub(crate) probe_places: Vec<[f64; 2]>,
}

/// The signals that come before the probes.
const POWERS: usize = 3;

impl Leapfrog {
    pub(crate) fn new(
        grid: Grid,
        study: Option<&Transient>,
        precision: Precision,
        workers: &Workers,
    ) -> Result<Leapfrog, FitError> {
        let time_step = stability::time_step(&grid, study.and_then(|study| study.time_step))?;
        let mut stepper = Leapfrog {
            engine: step::engine(&grid, time_step, precision, workers),
            equations: GridEquations { grid },
            time_step,
            steps: 0,
            taps: Vec::new(),
            signals: vec![Signal::new(0.5 * time_step, time_step, Vec::new()); POWERS],
            probe_places: Vec::new(),
        };
        if let Some(study) = study {
            stepper.add_drives(&study.drives)?;
            stepper.add_outflows();
            study
                .probes
                .iter()
                .enumerate()
                .try_for_each(|(n, probe)| stepper.add_probe(n, probe))?;
        }
        Ok(stepper)
    }

    /// The grid and its matrices.
    pub fn equations(&self) -> &GridEquations {
        &self.equations
    }

    /// The fields at the centres of the cells between the ends.
    pub fn snapshot(&self) -> FieldMap {
        self.grid().map(|site| self.engine.get(site))
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.equations.grid
    }

    /// The power supplied, and that leaving through the first and the last end.
    pub(crate) fn powers(&self) -> &[Signal] {
        &self.signals[..POWERS]
    }

    pub(crate) fn powers_mut(&mut self) -> &mut [Signal] {
        &mut self.signals[..POWERS]
    }

    pub(crate) fn engine(&self) -> &dyn Engine {
        self.engine.as_ref()
    }

    fn tap(&mut self, z: usize, measure: Measure, signal: usize) {
        self.taps.push((self.engine.add_tap(z, measure), signal));
    }

    fn add_drives(&mut self, drives: &[Drive]) -> Result<(), FitError> {
        let mut fed = Vec::new();
        for (n, drive) in drives.iter().enumerate() {
            let (z, feed) = feed(self.grid(), drive, Part::Drive(n))?;
            self.engine.add_feed(z, feed);
            if !fed.contains(&z) {
                fed.push(z);
                self.tap(z, Measure::Supplied, 0);
            }
        }
        Ok(())
    }

    fn add_outflows(&mut self) {
        for (side, outside) in [[-1.0, 0.0], [0.0, 1.0]].into_iter().enumerate() {
            let z = self.grid().end_planes()[side];
            match self.grid().ends[side] {
                End::Absorbing => self.tap(z, Measure::Absorbed, 1 + side),
                End::Pml { .. } => self.tap(z, Measure::Flux(outside), 1 + side),
                _ => {}
            }
        }
    }

    fn add_probe(&mut self, n: usize, probe: &Probe) -> Result<(), FitError> {
        let (grid, part) = (self.grid(), Part::Probe(n));
        let (z, measure, at, start) = match probe.quantity {
            Quantity::Field { component, at } => {
                let site = grid.nearest(component, at);
                let found =
                    site.and_then(|site| Some((site, grid.path(site)?, grid.position(site)?)));
                let (site, path, at) = found.ok_or(FitError::conflict(part, "at", NO_SITE))?;
                let start = if component == Component::Hphi {
                    0.5
                } else {
                    1.0
                };
                (
                    site.z,
                    Measure::Sum(component, vec![(site.r, 1.0 / path)]),
                    at,
                    start,
                )
            }
            Quantity::Power { z } if grid.nz() > 1 => {
                let line = grid.z.nearest(z, false).clamp(1, grid.nz() - 1);
                let share = 0.5 * grid.z.widths()[line] / grid.z.dual_widths()[line];
                (
                    line,
                    Measure::Flux([share, 1.0 - share]),
                    [grid.z.nodes()[line], 0.0],
                    0.5,
                )
            }
            _ => {
                return Err(FitError::conflict(
                    part,
                    "quantity",
                    "cannot be measured on this mesh",
                ));
            }
        };
        self.tap(z, measure, self.signals.len());
        self.signals.push(Signal::new(
            start * self.time_step,
            self.time_step,
            Vec::new(),
        ));
        self.probe_places.push(at);
        Ok(())
    }

    /// Calls a function for each z line from end to end, with its ez, er and h, and the er of the next.
    fn for_each_column(&self, mut visit: impl FnMut(usize, [&[f64]; 4])) {
        let [first, last] = self.grid().end_planes();
        let [mut ez, mut er, mut h, mut next] = [0; 4].map(|_| vec![0.0; self.grid().nr() + 1]);
        self.engine.read(Component::Er, first, &mut next);
        for z in first..=last {
            std::mem::swap(&mut er, &mut next);
            if z < last {
                self.engine.read(Component::Ez, z, &mut ez);
                self.engine.read(Component::Hphi, z, &mut h);
                self.engine.read(Component::Er, z + 1, &mut next);
            } else {
                ez.fill(0.0);
                h.fill(0.0);
            }
            visit(z, [&ez, &er, &h, &next]);
        }
    }

    /// The length that turns a site's field into its unknown; `None` in metal.
    fn path(&self, site: Site) -> Result<Option<f64>, StepError> {
        match self.grid().position(site) {
            Some(_) => Ok(self.grid().path(site)),
            None => Err(StepError::OffGrid {
                location: site.to_string(),
            }),
        }
    }
}

const NO_SITE: &str = "has no open edge or cell of the mesh near it; move it or refine the mesh";

/// The currents of a drive, and their column.
fn feed(grid: &Grid, drive: &Drive, part: Part) -> Result<(usize, Feed), FitError> {
    let (z, component, currents) = match drive.source {
        Source::Current { at } => {
            let site = grid
                .nearest(Component::Ez, at)
                .ok_or(FitError::conflict(part, "at", NO_SITE))?;
            (site.z, Component::Ez, vec![(site.r, -1.0)])
        }
        Source::End {
            side,
            profile: profile @ (Profile::Uniform | Profile::Tm01),
        } => {
            let (z, radius) = (
                grid.end_planes()[side.index()],
                [grid.outline.start, grid.outline.end()][side.index()][1],
            );
            let edges = (0..grid.nr())
                .map(|j| (j, grid.edge(Component::Er, z, j)))
                .filter(|(_, edge)| edge.is_open());
            let currents = edges.map(|(j, edge)| {
                let field = if profile == Profile::Tm01 {
                    tm01(edge.radius / radius)
                } else {
                    1.0
                };
                (
                    j,
                    2.0 * grid.matched_conductance(z, j) * field * edge.length,
                )
            });
            (z, Component::Er, currents.collect())
        }
        _ => {
            return Err(FitError::conflict(
                part,
                "source",
                "is of a kind that this solver does not have",
            ));
        }
    };
    Ok((
        z,
        Feed {
            drive: drive.clone(),
            component,
            currents,
        },
    ))
}

/// J₁(2.405 x) over its peak, by its power series.
fn tm01(x: f64) -> f64 {
    let half = 0.5 * 2.404_825_557_695_773 * x;
    let terms = (1..16).scan(half, |term, n| {
        Some(std::mem::replace(
            term,
            -*term * half * half / f64::from(n * (n + 1)),
        ))
    });
    terms.sum::<f64>() / 0.581_865_224_281_596
}

impl TimeStepper for Leapfrog {
    type Location = Site;

    fn time_step(&self) -> f64 {
        self.time_step
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn advance(&mut self, steps: u64) -> Result<(), StepError> {
        // The records grow once, here, so that the steps themselves allocate nothing.
        let recorded = if self.taps.is_empty() {
            &mut []
        } else {
            &mut self.signals[..]
        };
        let count = usize::try_from(steps).unwrap_or(usize::MAX);
        if recorded
            .iter_mut()
            .any(|signal| signal.values.try_reserve(count).is_err())
        {
            let expected = "few enough for the probes' records to fit in memory";
            return Err(StepError::InvalidValue {
                quantity: "the number of steps",
                value: steps as f64,
                expected,
            });
        }
        recorded
            .iter_mut()
            .for_each(|signal| signal.values.resize(signal.values.len() + count, 0.0));
        let last = self.steps.saturating_add(steps);
        while self.steps < last {
            let depth = (last - self.steps).min(self.engine.depth() as u64) as usize;
            self.engine.advance(self.steps, depth);
            for &(tap, signal) in &self.taps {
                let values = &mut self.signals[signal].values;
                let from = values.len() - (last - self.steps) as usize;
                let record = &mut values[from..from + depth];
                record
                    .iter_mut()
                    .zip(self.engine.tapped(tap))
                    .for_each(|(sum, value)| *sum += value);
            }
            self.steps += depth as u64;
        }
        Ok(())
    }

    /// ½ eⁿ·Mε eⁿ + ½ hⁿ⁻½·Mμ hⁿ⁺½, between the ends.
    fn energy(&self) -> f64 {
        let (grid, mut energy) = (self.grid(), 0.0);
        self.for_each_column(|i, [ez, er, h, next]| {
            for j in 0..grid.nr() {
                let electric = |component, e: f64| {
                    step::stepped_capacitance(&grid.edge(component, i, j), self.time_step) * e * e
                };
                let curl = ez[j] - ez[j + 1] + next[j] - er[j];
                let magnetic = h[j] * (grid.cell(i, j).inductance * h[j] - self.time_step * curl);
                energy += 0.5
                    * (electric(Component::Ez, ez[j]) + electric(Component::Er, er[j]) + magnetic);
            }
        });
        energy
    }

    /// The means over the open cells of |Ez| + |Er| and of |Hφ|.
    fn mean_fields(&self) -> [f64; 2] {
        let (grid, mut sums, mut cells) = (self.grid(), [0.0; 2], 0_usize);
        let inverse = |lengths: &[f64], factor: f64| {
            lengths
                .iter()
                .map(|x| 1.0 / (factor * x))
                .collect::<Vec<f64>>()
        };
        let (per_height, per_ring) = (
            inverse(grid.r.widths(), 1.0),
            inverse(grid.r.centers(), std::f64::consts::TAU),
        );
        self.for_each_column(|i, [ez, er, h, _]| {
            let per_width = 1.0 / grid.z.widths()[i.min(grid.nz() - 1)];
            for j in 0..grid.nr() {
                sums[0] += ez[j].abs() * per_width + er[j].abs() * per_height[j];
                sums[1] += h[j].abs() * per_ring[j];
                cells += usize::from(grid.cell(i, j).is_open());
            }
        });
        sums.map(|sum| sum / cells as f64)
    }

    fn field(&self, site: Site) -> Result<f64, StepError> {
        Ok(self
            .path(site)?
            .map_or(0.0, |path| self.engine.get(site) / path))
    }

    fn set_field(&mut self, site: Site, value: f64) -> Result<(), StepError> {
        let path = self.path(site)?.ok_or_else(|| StepError::Held {
            location: site.to_string(),
        })?;
        if !(value as f32).is_finite() {
            return Err(StepError::InvalidValue {
                quantity: "the field",
                value,
                expected: "finite and under 3e38",
            });
        }
        self.engine.set(site, value * path);
        Ok(())
    }

    fn signals(&self) -> &[Signal] {
        &self.signals[POWERS..]
    }
}

impl Resumable for Leapfrog {
    fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8])) {
        self.engine.visit_state(visit);
    }

    fn resume_at(&mut self, steps: u64, signals: Vec<Signal>) {
        self.steps = steps;
        self.signals[POWERS..]
            .iter_mut()
            .zip(signals)
            .for_each(|(own, saved)| *own = saved);
    }
}

impl fmt::Debug for Leapfrog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Leapfrog")
            .field("time_step", &self.time_step)
            .field("steps", &self.steps)
            .finish_non_exhaustive()
    }
}
