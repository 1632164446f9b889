//! Whole jobs on random models: cut into slabs, and interrupted.

use std::ops::ControlFlow;

use hertzian_core::team::on_threads;
use hertzian_core::{Kept, Progress, Silent, Solution, StepError};
use hertzian_model::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::dice::models;
use crate::{Fdtd, FdtdError, Solver, Split};

/// A model that records every field now and then, with two ports in place of its sources if `ported`.
fn filmed(mut model: Model, ported: bool) -> Model {
    if ported && !model.is_nonlinear() && model.incident.is_none() {
        model.currents.clear();
        let gaps = [model.feeds.remove(0).gap, model.elements.remove(0).gap];
        model.ports = gaps.map(Port::lumped).to_vec();
    }
    let film =
        |component| Snapshot::new(component, FieldRegion::domain().bounds).with_frames(4, 5e-11);
    model.snapshots = Component::ALL.map(film).to_vec();
    model.with_stop(StopRule::settled(1e-2).with_max_steps(200))
}

fn untimed(mut solution: Solution) -> Solution {
    (
        solution.statistics.setup_seconds,
        solution.statistics.solve_seconds,
    ) = (0.0, 0.0);
    solution
}

/// Solves on a team, cancelling at every `every`th pause and resuming with another number of threads.
fn interrupted(model: &Model, ranks: usize, split: Split, every: usize) -> Solution {
    let solutions = on_threads(ranks, |team| {
        let mut pauses = 0;
        let observer = |_: &Progress| {
            pauses += 1;
            if pauses % every == 0 && team.rank() == ranks - 1 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let mut kept = Kept(observer, Vec::new());
        (0..999).find_map(|attempt| {
            match Fdtd::new()
                .with_threads(1 + attempt % 3)
                .with_split(split)
                .solve_together(team, model, &mut kept)
            {
                Err(FdtdError::Step(StepError::Cancelled { .. })) => None,
                other => Some(other.unwrap()),
            }
        })
    });
    untimed(solutions.into_iter().next().flatten().flatten().unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(3), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn slabs_give_the_fields_of_one_process(model in models(34), ported: bool, ranks in 2..5_usize) {
        let model = filmed(model, ported);
        let alone = Fdtd::new().solve(&model).unwrap();
        let solver = Fdtd::new().with_split(Split::Grid);
        let together = on_threads(ranks, |team| solver.solve_together(team, &model, &mut Silent).unwrap()).remove(0).unwrap();
        prop_assert_eq!((&alone.warnings, alone.statistics.steps), (&together.warnings, together.statistics.steps));
        for (one, many) in alone.responses.iter().zip(&together.responses) {
            prop_assert!(one.snapshots == many.snapshots && one.snapshots[0].frames.len() > 1);
            // A port's phasors are scaled by a sum over ranks.
            prop_assert!(one.driven_port.is_some() || (&one.near_fields, &one.surface, &one.lossy) == (&many.near_fields, &many.surface, &many.lossy));
            let [a, b] = [one, many].map(|response| &response.probes[0].signal.as_ref().unwrap().values);
            // In metal the scattered field cancels the incident one, and leaves only the rounding of their sum.
            let size = a.iter().fold(model.incident.map_or(0.0, |wave| wave.amplitude), |peak, value| peak.max(value.abs()));
            let error = a.iter().zip(b).fold(0.0, |peak: f64, (a, b)| peak.max((a - b).abs()));
            prop_assert!(a.len() == b.len() && error <= 1e-12 * size, "{error:e} of {size:e}");
        }
    }

    #[test]
    fn an_interrupted_job_equals_an_unbroken_one(model in models(10), ported: bool, ranks in 1..3_usize, deal: bool, every in 1..5_usize) {
        let (model, split) = (filmed(model, ported), if deal { Split::Ports } else { Split::Grid });
        let unbroken = interrupted(&model, ranks, split, usize::MAX);
        prop_assert!(interrupted(&model, ranks, split, every) == unbroken);
        prop_assert!(!deal || unbroken == untimed(Fdtd::new().solve(&model).unwrap()));
    }
}
