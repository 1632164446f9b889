//! The wake of a bunch at the speed of light.
//!
//! The bunch's own field, h = I(z − ct) and Er = Z₀ I/(2πr), solves Maxwell's equations in any smooth pipe. Only
//! what is scattered is stepped, so the bunch suffers no dispersion and the open ends see only outgoing waves.
//!
//! At a fixed distance s behind the bunch, Ez dz + (Er + Z₀Hφ) dr is an exact differential. The path along the
//! axis of endless pipes can therefore be moved onto their walls, where Ez vanishes, leaving
//!
//! ```text
//! −q W(s) = ∫ Ez dz on the axis between the ends + [∫ (Er + Z₀Hφ) dr] from the first end to the last
//! ```

use std::f64::consts::{FRAC_PI_2, TAU};
use std::io::{self, Read, Write};

use hertzian_cavity::{Component, End, Fault, Part, Wake, WakeRecord};
use hertzian_core::checkpoint::{CheckpointError, Stored};
use hertzian_core::constants::{C0, EPS0, MU0, Z0, wavenumber};
use hertzian_core::{Progress, Signal, Spectrum, StepError, linspace};

use crate::grid::{Edge, Grid};
use crate::march::March;
use crate::solver::Job;
use crate::step::{self, Beam, Bunch, Engine, Measure, TapId};
use crate::{FitError, divergence, stability};

/// The most steps of a run.
const MAX_STEPS: f64 = 1e8;

/// The points of the wake and the steps that it takes to find them.
pub(crate) struct Schedule {
    beam: Beam,
    pub time_step: f64,
    /// The points ahead of the bunch's centre, and in all. They lie c Δt apart.
    ahead: usize,
    points: usize,
    pub steps: u64,
}

/// One term of the integral: a tap, and the point of the wake at which its first value falls.
struct Term {
    tap: TapId,
    offset: f64,
}

impl Schedule {
    pub fn new(grid: &Grid, study: &Wake) -> Result<Schedule, FitError> {
        let time_step = stability::time_step(grid, None)?;
        let [first, last] = grid.end_planes().map(|i| grid.z.nodes()[i]);
        let (spacing, reach) = (C0 * time_step, Beam::REACH * study.sigma);
        let (ahead, behind) = (
            (reach / spacing).floor(),
            (study.length.max(reach) / spacing).ceil(),
        );
        let steps =
            behind + ((grid.z.max() - first + reach).max(last - first) / spacing).ceil() + 2.0;
        let refuse = |field, value, expected| {
            Err(Part::Wake
                .error(field, Fault::Range { value, expected })
                .into())
        };
        if study.sigma < grid.z.max_width() {
            return refuse(
                "sigma",
                study.sigma,
                "at least one cell, and should be five; refine the mesh",
            );
        }
        if steps > MAX_STEPS {
            let (field, value) = if study.length > reach {
                ("length", study.length)
            } else {
                ("sigma", study.sigma)
            };
            return refuse(field, value, "short enough to take under 1e8 steps");
        }
        let beam = Beam {
            sigma: study.sigma,
            start: first - reach,
        };
        Ok(Schedule {
            beam,
            time_step,
            ahead: ahead as usize,
            points: (ahead + behind) as usize + 1,
            steps: steps as u64,
        })
    }

    /// A tap in column `i` whose field lies at `z`.
    fn term(
        &self,
        engine: &mut dyn Engine,
        i: usize,
        z: f64,
        component: Component,
        rows: Vec<(usize, f64)>,
    ) -> Term {
        let first_step = if component == Component::Hphi {
            0.5
        } else {
            1.0
        };
        let offset = self.ahead as f64 + first_step + (self.beam.start - z) / (C0 * self.time_step);
        Term {
            tap: engine.add_tap(i, Measure::Sum(component, rows)),
            offset,
        }
    }

    /// The terms along the axis and across the open ends.
    fn path(&self, grid: &Grid, engine: &mut dyn Engine) -> Vec<Term> {
        let on_axis = |i: usize| {
            self.term(
                engine,
                i,
                grid.z.centers()[i],
                Component::Ez,
                vec![(0, 1.0)],
            )
        };
        let mut terms: Vec<Term> = grid.interior().map(on_axis).collect();
        for (side, sign) in [(0, -1.0), (1, 1.0)] {
            let line = grid.end_planes()[side];
            let edges = (0..grid.nr())
                .map(|j| (j, grid.edge(Component::Er, line, j)))
                .filter(|(_, edge)| edge.is_open());
            // On an absorbing end, Z₀Hφ is Er times the direction of the way out.
            let factor = if grid.ends[side] == End::Absorbing {
                sign + 1.0
            } else {
                sign
            };
            let rows = edges.clone().map(|(j, _)| (j, factor)).collect();
            terms.push(self.term(engine, line, grid.z.nodes()[line], Component::Er, rows));
            if let End::Pml { .. } = grid.ends[side] {
                for i in [line - 1, line] {
                    let rows = edges
                        .clone()
                        .map(|(j, edge)| (j, 0.5 * sign * Z0 * aperture(&edge)))
                        .collect();
                    terms.push(self.term(engine, i, grid.z.centers()[i], Component::Hphi, rows));
                }
            }
        }
        terms
    }

    /// What is left over when the bunch's field is put into the grid equations of column `i`.
    ///
    /// With w the aperture of the radial edge on either side of a cell, and w̄ = Mμ/(μ₀Δz), Faraday's law leaves
    /// Z₀ [(w̄ − w₋) I₋ + (w₊ − w̄) I₊]. Ampère's law leaves the polarisation and conduction currents of regions.
    fn sources(&self, grid: &Grid, i: usize) -> Bunch {
        let faces = [i, i + 1].map(|line| grid.z.nodes()[line]);
        let mut bunch = Bunch {
            beam: self.beam,
            faces,
            magnetic: Vec::new(),
            electric: Vec::new(),
        };
        for j in (0..grid.nr()).filter(|&j| grid.cell(i, j).is_open()) {
            let edge = grid.edge(Component::Er, i, j);
            let (before, after) = (
                aperture(&edge),
                aperture(&grid.edge(Component::Er, i + 1, j)),
            );
            let mean = grid.cell(i, j).inductance / (MU0 * grid.z.widths()[i]);
            if (before - mean).abs().max((mean - after).abs()) > 1e-9 * mean {
                bunch
                    .magnetic
                    .push((j, [Z0 * (before - mean), Z0 * (mean - after)]));
            }
            let vacuum = EPS0 * grid.z.dual_widths()[i] / before;
            if edge.is_open()
                && (edge.capacitance > vacuum * (1.0 + 1e-9) || edge.conductance > 0.0)
            {
                let store =
                    (step::stepped_capacitance(&edge, self.time_step) - vacuum) / self.time_step;
                bunch.electric.push((
                    j,
                    [store, -store].map(|store| Z0 * before * (store - 0.5 * edge.conductance)),
                ));
            }
        }
        bunch
    }
}

/// ∫ dr/(2πr) over the open part of a radial edge, as the grid has it.
fn aperture(edge: &Edge) -> f64 {
    if edge.is_open() {
        edge.length / (TAU * edge.radius)
    } else {
        0.0
    }
}

/// The study under way.
pub(crate) struct Run<'a> {
    grid: &'a Grid,
    study: &'a Wake,
    schedule: Schedule,
    engine: Box<dyn Engine>,
    terms: Vec<Term>,
    integral: Vec<f64>,
    steps: u64,
}

impl<'a> Run<'a> {
    pub fn new(grid: &'a Grid, study: &'a Wake, schedule: Schedule, job: &Job) -> Run<'a> {
        let mut engine = step::engine(grid, schedule.time_step, job.precision, &job.workers);
        for i in grid.interior() {
            let bunch = schedule.sources(grid, i);
            if !(bunch.magnetic.is_empty() && bunch.electric.is_empty()) {
                engine.add_bunch(i, bunch);
            }
        }
        let (terms, integral) = (
            schedule.path(grid, engine.as_mut()),
            vec![0.0; schedule.points],
        );
        Run {
            grid,
            study,
            schedule,
            engine,
            terms,
            integral,
            steps: 0,
        }
    }

    pub fn finish(self, job: &mut Job) {
        job.solution.wake = Some(record(self.study, &self.schedule, &self.integral));
        job.count_steps(self.steps, self.schedule.time_step);
    }

    /// Takes one block of steps. Blocks always start at the same steps, so the terms add up in the same order.
    fn block(&mut self) -> Result<(), StepError> {
        let depth = self
            .engine
            .depth()
            .min((self.schedule.steps - self.steps) as usize);
        self.engine.advance(self.steps, depth);
        let mut last = 0.0;
        for term in &self.terms {
            let values = &self.engine.tapped(term.tap)[..depth];
            deposit(&mut self.integral, term.offset + self.steps as f64, values);
            last += values[depth - 1];
        }
        self.steps += depth as u64;
        if last.is_finite() {
            return Ok(());
        }
        Err(divergence::explain(
            self.grid,
            &[],
            divergence::strongest(self.grid, self.engine.as_ref()).0,
            self.steps,
        ))
    }
}

impl March for Run<'_> {
    fn is_over(&self) -> bool {
        self.steps >= self.schedule.steps
    }

    fn advance(&mut self, at_most: u64) -> Result<Progress, StepError> {
        let (pause, mut progress) = (self.steps + at_most, Progress::default());
        while self.steps < pause && !self.is_over() {
            self.block()?;
        }
        (progress.steps, progress.fraction) =
            (self.steps, self.steps as f64 / self.schedule.steps as f64);
        Ok(progress)
    }

    fn save(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut written = self
            .steps
            .write(out)
            .and_then(|()| self.integral.write(out));
        self.engine.visit_state(&mut |bytes| {
            written = std::mem::replace(&mut written, Ok(())).and_then(|()| out.write_all(bytes))
        });
        written
    }

    fn load(&mut self, input: &mut dyn Read) -> Result<(), StepError> {
        let mut read = Stored::read(input).map(|saved| (self.steps, self.integral) = saved);
        self.engine.visit_state(&mut |bytes| {
            read = std::mem::replace(&mut read, Ok(())).and_then(|()| input.read_exact(bytes))
        });
        Ok(read.map_err(CheckpointError::from)?)
    }
}

/// Adds values that lie one point apart from `offset` on, each shared between the two points around it.
fn deposit(points: &mut [f64], offset: f64, values: &[f64]) {
    let share = offset - offset.floor();
    for (first, weight) in [(offset.floor(), 1.0 - share), (offset.floor() + 1.0, share)] {
        let (points, values) = (
            points.get_mut(first as usize..),
            values.get(-first as usize..),
        );
        let pairs = points
            .unwrap_or_default()
            .iter_mut()
            .zip(values.unwrap_or_default());
        pairs.for_each(|(point, value)| *point += weight * value);
    }
}

fn record(study: &Wake, schedule: &Schedule, integral: &[f64]) -> WakeRecord {
    let (mut record, spacing) = (WakeRecord::default(), C0 * schedule.time_step);
    record.distances = (0..integral.len())
        .map(|n| (n as f64 - schedule.ahead as f64) * spacing)
        .collect();
    record.potential = integral.iter().map(|value| -value / Beam::CHARGE).collect();
    record.bunch = record
        .distances
        .iter()
        .map(|&s| schedule.beam.density(s))
        .collect();
    record.loss_factor = record
        .potential
        .iter()
        .zip(&record.bunch)
        .map(|(wake, density)| wake * density)
        .sum::<f64>()
        * spacing;
    record.impedance = impedance(study, &record, schedule.time_step);
    record
}

/// The transform of the wake over that of the bunch. Behind the bunch the wake is tapered to zero, or its
/// sudden end would ripple through the whole spectrum.
fn impedance(study: &Wake, record: &WakeRecord, time_step: f64) -> Spectrum {
    let end = record.distances[record.distances.len() - 1];
    let from = 4.0 * study.sigma;
    let taper = |s: f64| {
        (FRAC_PI_2 * ((s - from) / (end - from)).max(0.0))
            .cos()
            .powi(2)
    };
    let values = record
        .potential
        .iter()
        .zip(&record.distances)
        .map(|(wake, &s)| wake * taper(s))
        .collect();
    let wake = Signal::new(record.distances[0] / C0, time_step, values);
    let mut frequencies = study.frequencies.clone();
    if frequencies.is_empty() {
        // Up to where the bunch's spectrum is 4% of its peak, with four points to the width of a line.
        let highest = 2.5 * C0 / (TAU * study.sigma);
        frequencies = linspace(
            0.0,
            highest,
            ((4.0 * highest * end / C0) as usize).clamp(200, 8000) + 1,
        );
    }
    let bunch = |frequency: f64| (-0.5 * (wavenumber(frequency) * study.sigma).powi(2)).exp();
    frequencies
        .into_iter()
        .map(|frequency| (frequency, wake.transform(frequency) / bunch(frequency)))
        .collect()
}

/// A warning if the mesh is too coarse for the bunch. Over a length L, short waves lag by about L (Δz/σ)².
pub(crate) fn warning(grid: &Grid, study: &Wake) -> Option<String> {
    let (width, length) = (
        grid.z.max_width().max(grid.r.max_width()),
        grid.outline.end()[0] - grid.outline.start[0],
    );
    let wanted = (study.sigma / 5.0).min((study.sigma.powi(3) / length).sqrt());
    (width > wanted * (1.0 + 1e-9)).then(|| {
        format!(
            "the mesh is coarse for the bunch: its cells should be no wider than {}",
            hertzian_core::Si(wanted, "m")
        )
    })
}
