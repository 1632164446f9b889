//! Adaptive sweeps, checkpoints and cancellation.

use std::cell::RefCell;
use std::ops::ControlFlow;

use hertzian_fdm::core::{Progress, Silent, Solution};
use hertzian_fdm::model::{
    Axis, Boundary, Component, Gap, Material, Meshing, Model, Port, Probe, Wall, linspace,
};
use hertzian_fdm::{Algorithm, Checkpoint, Fdm, FdmError, Method, Solver, Sweep};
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

fn checkpoints(solver: &Fdm, model: &Model) -> (Solution, Vec<Checkpoint>) {
    let (discrete, mut kept) = (solver.discretize(model).unwrap(), Vec::new());
    (solver.resume(&discrete, &mut Silent, Vec::new(), |checkpoint| kept.push(checkpoint)).unwrap(), kept)
}

fn untimed(mut solution: Solution) -> Solution {
    (solution.statistics.setup_seconds, solution.statistics.solve_seconds) = (0.0, 0.0);
    solution
}

#[test]
fn an_adaptive_sweep_finds_every_resonance_from_few_solves() {
    let [(few, solved), (all, _)] =
        [Sweep::Adaptive, Sweep::Every].map(|sweep| checkpoints(&fdm().with_sweep(sweep), &cavity(301)));
    let [few, all] = [few, all].map(|solution| Network::of(&solution).unwrap());
    let gaps = few.s().iter().zip(all.s()).map(|(a, b)| (a - b).camax());
    assert_below("adaptive against every frequency", gaps.fold(0.0, f64::max), 1e-3);
    assert_below("solves for 301 frequencies", solved.len() as f64, 35.0);
}

#[test]
fn a_cancelled_sweep_resumes_to_the_unbroken_result_on_other_threads() {
    let model = dipole(Wall::Pml).with_sweep(linspace(2e9, 3e9, 51));
    let (unbroken, all) = checkpoints(&fdm(), &model);
    let (discrete, files) = (fdm().discretize(&model).unwrap(), RefCell::new(Vec::new()));
    let mut stop = |_: &Progress| {
        if files.borrow().len() < 4 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let error =
        fdm().resume(&discrete, &mut stop, Vec::new(), |done| files.borrow_mut().push(done.to_bytes()));
    assert!(matches!(error, Err(FdmError::Cancelled { .. })));
    let finished = files.take().iter().map(|bytes| Checkpoint::from_bytes(bytes).unwrap()).collect();
    let mut rest = Vec::new();
    let resumed = fdm().with_threads(2).resume(&discrete, &mut Silent, finished, |done| rest.push(done));
    assert!(rest == all[4..] && untimed(resumed.unwrap()) == untimed(unbroken));
}

#[test]
fn frequencies_solved_apart_pool_into_the_whole_sweep() {
    let (solver, model) = (fdm().with_sweep(Sweep::Every), cavity(7));
    let discrete = solver.discretize(&model).unwrap();
    let apart = |&frequency: &f64| solver.solve_frequency(&discrete, frequency, &mut Silent).unwrap();
    let pooled = discrete.frequencies().iter().rev().map(apart).collect();
    let solution = solver.resume(&discrete, &mut Silent, pooled, |_| panic!("nothing was left to solve"));
    assert!(untimed(solution.unwrap()) == untimed(solver.solve(&model).unwrap()));
}

#[test]
fn a_checkpoint_of_a_coarser_tolerance_is_solved_again() {
    let solver = fdm().with_algorithm(Algorithm::Preconditioned);
    let (model, mut solves) = (sphere(Material::dielectric(4.0), 3, 1e9), 0);
    let (_, coarse) = checkpoints(&solver.clone().with_tolerance(1e-2), &model);
    solver.resume(&solver.discretize(&model).unwrap(), &mut Silent, coarse, |_| solves += 1).unwrap();
    assert_eq!(solves, 1);
}

#[test]
fn damaged_and_foreign_checkpoints_are_refused() {
    let model = cavity(2);
    let checkpoint = checkpoints(&fdm(), &model).1.remove(0);
    let bytes = checkpoint.to_bytes();
    assert_eq!(Checkpoint::from_bytes(&bytes).unwrap(), checkpoint);
    for place in (0..64).chain((64..bytes.len()).step_by(97)) {
        let mut flipped = bytes.clone();
        flipped[place] ^= 1 << (place % 8);
        assert!(
            Checkpoint::from_bytes(&flipped).is_err() && Checkpoint::from_bytes(&bytes[..place]).is_err()
        );
    }
    let mut lossier = model.clone();
    lossier.objects[0].material.permittivity.conductivity *= 2.0;
    let probed = model.clone().with_probe(Probe::field(Component::EZ, mm([5.0; 3])));
    for (solver, model) in [(fdm(), lossier), (fdm(), probed), (fdm().with_method(Method::Eh), model)] {
        let discrete = solver.discretize(&model).unwrap();
        let error = solver.resume(&discrete, &mut Silent, vec![checkpoint.clone()], drop).unwrap_err();
        assert!(matches!(error, FdmError::ForeignCheckpoint { .. }) && error.is_input_fault());
    }
}
