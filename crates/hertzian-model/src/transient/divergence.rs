//! Where a divergence began, and what is likely to have caused it.

use std::ops::Range;

use hertzian_core::constants::Z0;
use hertzian_core::{Si, StepError, TimeStepper};
use hertzian_mesh::{Axis, Block, Bounds, Component, Face, Field, Point};

use super::Recorder;
use super::joint::Joint;
use crate::discrete::Discretization;
use crate::geometry::solid::Solid;
use crate::{PartKind, Wall};

/// A run is taken again to find the place only if that costs fewer cell updates than this, or few steps.
const REPLAY: u64 = 1 << 34;

impl Discretization {
    /// The error for a run that diverged during `steps`. Overflow spreads a cell a step and hides where it
    /// began, so a run that came to that is taken again, if that is cheap, and stopped short of it.
    pub(super) fn explain_divergence<'a, R: Recorder>(
        &self,
        stepper: Joint<'a, R>,
        steps: Range<u64>,
        again: impl FnOnce() -> Option<Joint<'a, R>>,
    ) -> StepError {
        let (mut origin, overflowed) = self.strongest(&stepper);
        drop(stepper);
        let cheap = steps.end < 1000 || steps.end.saturating_mul(self.grid().cell_count()) < REPLAY;
        if let Some(mut stepper) = (overflowed && cheap).then(again).flatten() {
            let mut sound = stepper.advance(steps.start).is_ok();
            while sound && stepper.steps() < steps.end {
                sound = stepper.advance(2).is_ok() && stepper.mean_fields()[0] < 1e20;
            }
            origin = self.strongest(&stepper).0;
        }
        let (what, cause) = self.suspect(origin);
        let [x, y, z] = [0, 1, 2].map(|a| Si(origin[a], "m"));
        StepError::DivergedAt {
            step: steps.end,
            place: format!("at ({x}, {y}, {z}), {what}"),
            cause: cause.to_owned(),
        }
    }

    /// The place of the strongest field, or the middle of those that have overflowed; and whether any have.
    fn strongest<R: Recorder>(&self, stepper: &Joint<R>) -> (Point, bool) {
        let (grid, mut lost, mut peak) = (self.grid(), vec![0.0; 4], [0.0; 4]);
        for component in Component::ALL {
            let weight = if component.field == Field::Magnetic {
                Z0
            } else {
                1.0
            };
            let coordinates = Axis::ALL.map(|axis| grid.coordinates(component, axis));
            for index in self
                .lattice
                .window
                .clip(Block::whole(grid.shape(component)))
                .indices()
            {
                let size = weight * stepper.own.sample(component.at(index)).unwrap_or(0.0).abs();
                let [x, y, z] = [0, 1, 2].map(|a| coordinates[a][index[a]]);
                if !size.is_finite() {
                    lost.iter_mut()
                        .zip([1.0, x, y, z])
                        .for_each(|(sum, term)| *sum += term);
                } else if size > peak[0] {
                    peak = [size, x, y, z];
                }
            }
        }
        let lost = stepper.team.reduce(lost, |a, b| a + b);
        let [_, x, y, z] = stepper
            .team
            .collect(&peak)
            .into_iter()
            .fold(peak.map(|_| 0.0), |a, b| if b[0] > a[0] { b } else { a });
        if lost[0] > 0.0 {
            (Point::new(lost[1], lost[2], lost[3]) / lost[0], true)
        } else {
            (Point::new(x, y, z), false)
        }
    }

    /// What lies at a place, and how that can make fields grow.
    fn suspect(&self, at: Point) -> (String, &'static str) {
        let (lattice, domain) = (&self.lattice, self.domain());
        let cell = Axis::ALL
            .map(|axis| lattice.width_at(axis, at[axis.index()]))
            .into_iter()
            .fold(0.0, f64::max);
        let near = Bounds::point(at).grown(2.0 * cell);
        let close = |edge: &&crate::discrete::NonlinearEdge| {
            self.grid()
                .site(edge.edge)
                .is_some_and(|site| near.encloses(&Bounds::point(site.position)))
        };
        if let Some(edge) = self.nonlinear_edges().iter().find(close) {
            return (
                format!("in {}", edge.element),
                "its V-I law probably supplies power, as one with a falling slope can",
            );
        }
        // What lies in the PML is what reaches the surface of the domain.
        let seen = Bounds::point(at.sup(&domain.min).inf(&domain.max)).grown(cell);
        let found = self
            .model
            .objects
            .iter()
            .enumerate()
            .rev()
            .find(|(_, object)| Solid::new(object).meets(&seen));
        let object = found.map_or("empty space".to_owned(), |(n, object)| {
            PartKind::Object.nth(n, &object.name).to_string()
        });
        let beyond = |face: &Face| {
            lattice.boundary.wall(*face).is_open()
                && (near.coordinate(*face) - domain.coordinate(*face)) * face.side.sign() > 0.0
        };
        match Face::ALL
            .into_iter()
            .find(beyond)
            .map(|face| (face, lattice.boundary.wall(face)))
        {
            Some((face, Wall::Pml)) => (
                format!("in {object} at the PML of {face}"),
                "a PML amplifies backward waves and those bound to a surface; end dispersive materials before it, or add air",
            ),
            Some((face, _)) => (
                format!("in {object} at the absorbing wall {face}"),
                "that wall is unstable in strong near fields and dispersive materials; use a PML, or add air",
            ),
            None => (
                format!("in {object}"),
                "the sources may be too strong for the precision; weaken them, use double precision, or shorten the time step",
            ),
        }
    }
}
