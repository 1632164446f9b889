//! Adaptive sweeps, checkpoints, cancellation and teams.

use std::io::Read;
use std::ops::ControlFlow;

use hertzian_fdm::core::checkpoint::{CheckpointError, Contents, Keeper};
use hertzian_fdm::core::team::on_threads;
use hertzian_fdm::core::{Kept, Progress, Silent, Solution, StepError};
use hertzian_fdm::model::{
    Axis, Boundary, Component, Gap, Material, Meshing, Model, Port, Probe, Wall, linspace,
};
use hertzian_fdm::{Algorithm, Fdm, FdmError, Method, Solver, Sweep};
use hertzian_post::Network;

use crate::common::{assert_below, cuboid, dipole, fdm, mm, sphere};

/// A box with two ports, a nearly lossless block and a dozen sharp resonances in the band.
fn cavity(points: usize) -> Model {
    let port = |x: f64, y: f64| Port::lumped(Gap::edge(Axis::Z, mm([x, y, 2.5])));
    Model::new()
        .with_domain([0.0; 3], mm([50.0, 35.0, 10.0]))
        .with_mesh(Meshing::uniform(5e-3))
        .with_boundary(Boundary::all(Wall::Pec))
        .with_object(cuboid(
            [30.0, 0.0, 0.0],
            [50.0, 15.0, 10.0],
            Material::dielectric(3.0).with_conductivity(1e-3),
        ))
        .with_port(port(10.0, 10.0))
        .with_port(port(35.0, 25.0))
        .with_sweep(linspace(4e9, 1.2e10, points))
}

/// An observer that cancels the solve as a run begins, once so many have.
fn allow(mut runs: usize) -> impl FnMut(&Progress) -> ControlFlow<()> {
    move |progress| match (progress.steps == 0 && progress.fraction == 0.0, runs) {
        (true, 0) => ControlFlow::Break(()),
        (begins, _) => {
            runs -= usize::from(begins);
            ControlFlow::Continue(())
        }
    }
}

/// The checkpoint of a solve that is cancelled after some runs.
fn checkpoint(solver: &Fdm, model: &Model, runs: usize) -> Vec<u8> {
    let mut kept = Kept(allow(runs), Vec::new());
    assert!(matches!(
        solver.solve_observed(model, &mut kept),
        Err(FdmError::Cancelled { .. })
    ));
    kept.1
}

/// The solution from a checkpoint, which may be empty, and the runs that it took.
fn resume(solver: &Fdm, model: &Model, checkpoint: Vec<u8>) -> Result<(Solution, usize), FdmError> {
    let mut runs = 0;
    let count = |progress: &Progress| {
        runs += usize::from(progress.steps == 0 && progress.fraction == 0.0);
        ControlFlow::Continue(())
    };
    let solution = solver.solve_observed(model, &mut Kept(count, checkpoint))?;
    Ok((untimed(solution), runs))
}

fn untimed(mut solution: Solution) -> Solution {
    (
        solution.statistics.setup_seconds,
        solution.statistics.solve_seconds,
    ) = (0.0, 0.0);
    solution
}

fn together(ranks: usize, solver: &Fdm, model: &Model) -> Solution {
    let mut all = on_threads(ranks, |team| {
        solver.solve_together(team, model, &mut Silent).unwrap()
    });
    assert!(all[1..].iter().all(Option::is_none));
    untimed(all.remove(0).unwrap())
}

#[test]
fn an_adaptive_sweep_finds_every_resonance_from_few_solves_on_any_number_of_ranks() {
    let model = cavity(301);
    let every = Network::of(&fdm().with_sweep(Sweep::Every).solve(&model).unwrap()).unwrap();
    let (alone, runs) = resume(&fdm(), &model, Vec::new()).unwrap();
    assert_below("solves for 301 frequencies", runs as f64 / 2.0, 35.0);
    for solution in [
        alone,
        together(3, &fdm(), &model),
        together(16, &fdm(), &model),
    ] {
        let few = Network::of(&solution).unwrap();
        let gaps = few.s().iter().zip(every.s()).map(|(a, b)| (a - b).camax());
        assert_below(
            "adaptive against every frequency",
            gaps.fold(0.0, f64::max),
            1e-3,
        );
    }
}

#[test]
fn a_cancelled_sweep_resumes_to_the_unbroken_result_on_other_threads() {
    let model = dipole(Wall::Pml).with_sweep(linspace(2e9, 3e9, 51));
    let (unbroken, all) = resume(&fdm(), &model, Vec::new()).unwrap();
    let (resumed, rest) = resume(
        &fdm().with_threads(2),
        &model,
        checkpoint(&fdm(), &model, 4),
    )
    .unwrap();
    assert!(rest == all - 4 && resumed == unbroken);
}

#[test]
fn ranks_that_solve_every_frequency_give_the_result_of_one() {
    let (solver, model) = (fdm().with_sweep(Sweep::Every), cavity(7));
    let alone = untimed(solver.solve(&model).unwrap());
    assert!(
        [1, 2, 3, 9]
            .into_iter()
            .all(|ranks| together(ranks, &solver, &model) == alone)
    );
}

#[test]
fn one_rank_ends_the_job_of_all_and_the_finished_frequencies_are_kept() {
    let (solver, model) = (fdm().with_sweep(Sweep::Every), cavity(7));
    let mut ends = on_threads(3, |team| {
        let mut kept = Kept(allow(if team.rank() == 2 { 2 } else { 99 }), Vec::new());
        (
            solver
                .solve_together(team, &model, &mut kept)
                .unwrap_err()
                .to_string(),
            kept.1,
        )
    });
    assert!(ends.iter().all(|end| end.0.contains("cancelled at")) && ends[0].0.contains("rank 2"));
    let (resumed, runs) = resume(&solver, &model, ends.remove(0).1).unwrap();
    assert!(runs == 2 * (7 - 5) && resumed == untimed(solver.solve(&model).unwrap()));
    let unlike = on_threads(2, |team| {
        solver.solve_together(team, &cavity(2 + team.rank()), &mut Silent)
    });
    assert!(
        unlike
            .into_iter()
            .all(|end| end.unwrap_err().to_string().contains("ranks differ"))
    );
}

#[test]
fn a_frequency_kept_at_a_coarser_tolerance_is_solved_again() {
    let solver = fdm().with_algorithm(Algorithm::Preconditioned);
    let model = sphere(Material::dielectric(4.0), 3, 1e9).with_sweep([9e8]);
    for (tolerance, runs) in [(1e-2, 2), (1e-8, 1)] {
        let kept = checkpoint(&solver.clone().with_tolerance(tolerance), &model, 1);
        assert_eq!(resume(&solver, &model, kept).unwrap().1, runs);
    }
}

#[test]
fn short_and_foreign_checkpoints_are_refused() {
    let model = cavity(3);
    let kept = checkpoint(&fdm(), &model, 2);
    for end in (1..kept.len()).step_by(997) {
        assert!(
            resume(&fdm(), &model, kept[..end].to_vec())
                .unwrap_err()
                .is_input_fault()
        );
    }
    let mut lossier = model.clone();
    lossier.objects[0].material.permittivity.conductivity *= 2.0;
    let probed = model
        .clone()
        .with_probe(Probe::field(Component::EZ, mm([5.0; 3])));
    for (solver, model) in [
        (fdm(), lossier),
        (fdm(), probed),
        (fdm().with_method(Method::Eh), model),
    ] {
        let error = resume(&solver, &model, kept.clone()).unwrap_err();
        assert!(matches!(
            error,
            FdmError::Step(StepError::Checkpoint(CheckpointError::Foreign(_)))
        ));
    }
}

/// A keeper that always wants a checkpoint and never has room for it.
struct Full;

impl Keeper for Full {
    fn is_due(&mut self) -> bool {
        true
    }

    fn save(&mut self, _: Contents) -> Result<(), CheckpointError> {
        Err(CheckpointError::Unwritable("the disk is full".into()))
    }

    fn load(&mut self) -> Result<Option<Box<dyn Read + '_>>, CheckpointError> {
        Ok(None)
    }
}

#[test]
fn a_checkpoint_that_cannot_be_saved_is_a_warning_unless_the_solve_stops() {
    let solution = fdm()
        .solve_observed(&cavity(2), &mut Kept(Silent, Full))
        .unwrap();
    assert!(
        solution
            .warnings
            .iter()
            .any(|warning| warning.contains("the disk is full"))
    );
    let error = fdm()
        .solve_observed(&cavity(2), &mut Kept(allow(1), Full))
        .unwrap_err();
    assert!(error.to_string().contains("the disk is full"));
}
