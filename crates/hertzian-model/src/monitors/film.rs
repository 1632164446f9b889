//! Snapshots on the grid.

use hertzian_core::{Snapshots, StepError};
use hertzian_mesh::{Axis, Block, Component, Field};

use super::regions::inside;
use super::share::Gatherer;
use crate::discrete::{Discretization, Recorder};
use crate::sampling::Lattice;
use crate::{Model, ModelError, PartKind, Snapshot};

/// The steps between frames when the model names neither an interval nor a frequency.
const STEPS: u64 = 10;

/// The samples and times of one series of snapshots.
#[derive(Debug)]
pub(crate) struct Film {
    name: String,
    pub component: Component,
    pub whole: Block,
    own: Block,
    start: f64,
    interval: Option<f64>,
    frames: usize,
}

/// The frames taken so far, on this rank's samples.
pub(crate) type Reel = Vec<Vec<f32>>;

pub(crate) fn plan(model: &Model, lattice: &Lattice) -> Result<Vec<Film>, ModelError> {
    let film = |(n, snapshot): (usize, &Snapshot)| {
        let part = PartKind::Snapshot.nth(n, &snapshot.name);
        let Snapshot {
            component,
            start,
            frames,
            ..
        } = *snapshot;
        let bounds = inside(lattice, snapshot.bounds).map_err(|fault| part.fault(fault))?;
        let within = lattice.grid.within(component, &bounds.grown(lattice.slack));
        let whole = Block::from_ranges(Axis::ALL.map(|axis| {
            let (lines, inner) = (
                lattice.grid.lines(axis),
                lattice.inner(component).range(axis),
            );
            let nearest = lines.nearest(bounds.center()[axis.index()], component.is_centered(axis));
            let nearest = nearest.clamp(inner.start, inner.end - 1);
            if within.range(axis).is_empty() {
                nearest..nearest + 1
            } else {
                within.range(axis)
            }
        }));
        let interval = snapshot
            .interval
            .or(model.design_band().map(|[_, high]| 1.0 / (6.0 * high)));
        Ok(Film {
            name: part.label(),
            component,
            whole,
            own: lattice.window.clip(whole),
            start,
            interval,
            frames,
        })
    };
    model.snapshots.iter().enumerate().map(film).collect()
}

impl Film {
    /// The most values that this rank records.
    pub fn values(&self) -> u64 {
        (self.own.len() as u64).saturating_mul(self.frames as u64)
    }

    /// The step after which a frame is taken. `None` after the last.
    pub fn step(&self, frame: usize, time_step: f64) -> Option<u64> {
        let every = self.interval.map_or(STEPS, |interval| {
            ((interval / time_step).round() as u64).max(1)
        });
        let first = ((self.start / time_step).ceil() as u64).max(1);
        (frame < self.frames).then(|| first.saturating_add(every.saturating_mul(frame as u64)))
    }

    pub fn shoot(&self, stepper: &impl Recorder) -> Result<Vec<f32>, StepError> {
        self.own
            .indices()
            .map(|index| {
                stepper
                    .sample(self.component.at(index))
                    .map(|value| value as f32)
            })
            .collect()
    }

    /// The whole frames, on the root. `lag` is how far H is behind E, in steps.
    pub fn develop(
        &self,
        reel: Reel,
        discrete: &Discretization,
        [time_step, lag]: [f64; 2],
        gatherer: &Gatherer,
    ) -> Snapshots {
        let places = Axis::ALL.map(|axis| {
            discrete.grid().coordinates(self.component, axis)[self.whole.range(axis)].to_vec()
        });
        let mut snapshots = Snapshots::new(&self.name, self.component, places);
        let lag = if self.component.field == Field::Magnetic {
            lag
        } else {
            0.0
        };
        let steps = (0..reel.len()).filter_map(|frame| self.step(frame, time_step));
        snapshots.times = steps.map(|step| (step as f64 - lag) * time_step).collect();
        snapshots.frames = reel
            .into_iter()
            .map(|frame| gatherer.gather(self.whole, frame))
            .collect();
        snapshots
    }
}
