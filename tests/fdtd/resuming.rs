//! A checkpoint holds its grid and media, and a job goes on with those whatever the rules have become.

use std::ops::ControlFlow;

use hertzian::core::checkpoint::Stored;
use hertzian::core::team::{Solo, on_threads};
use hertzian::core::{Kept, Progress, Silent};
use hertzian::fdm::Sweep;
use hertzian::fdtd::{FdtdError, Split};
use hertzian::model::discrete::{Discretization, Resumption};

use crate::common::*;

/// A lossy line with a line port, a lumped port, a capacitor and a probe, on an automatic mesh.
fn board() -> Model {
    let laminate = Material::dielectric(3.0).with_loss_tangent(0.02, 2e10);
    let section = Section::new(Axis::X, mm(0.0, -2.0, 0.0), mm(0.0, 2.0, 2.0));
    let down = |x: f64| Gap::between(Axis::Z, mm(x, -0.5, 0.0), mm(x, 0.5, 0.5));
    Model::new()
        .with_domain(mm(0.0, -2.0, 0.0), mm(8.0, 2.0, 2.0))
        .with_boundary(Boundary::all(Wall::Pec).with_face(Face::X_MIN, Wall::Pml))
        .with_object(Object::new(
            Shape::cuboid(mm(0.0, -2.0, 0.0), mm(8.0, 2.0, 0.5)),
            laminate,
        ))
        .with_object(Object::new(
            Shape::cuboid(mm(0.0, -0.5, 0.5), mm(7.0, 0.5, 0.5)),
            Material::conductor(5.8e7),
        ))
        .with_port(Port::line(section))
        .with_port(Port::lumped(down(7.0)))
        .with_element(Element::new(down(5.0), Circuit::capacitor(1e-13)))
        .with_probe(Probe::voltage(down(6.0)))
        .with_sweep([1e10, 2e10])
}

fn under_first_rules(mut model: Model) -> Model {
    model.mesh.rules = 1;
    model
}

/// An observer that cancels the second run, with its checkpoint.
fn interrupter() -> Kept<impl Observer, Vec<u8>> {
    let cancel = |progress: &Progress| match progress.run {
        0 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    Kept(cancel, Vec::new())
}

fn saved<S: Solver<Problem = Model, Solution = Solution>>(solver: &S, model: &Model) -> Vec<u8> {
    let mut kept = interrupter();
    assert!(solver.solve_observed(model, &mut kept).is_err() && !kept.1.is_empty());
    kept.1
}

fn assert_resumes_under_its_own_rules<S: Solver<Problem = Model, Solution = Solution>>(solver: S) {
    let earlier = under_first_rules(board());
    let mut kept = Kept(Silent, saved(&solver, &earlier));
    let resumed = solver.solve_observed(&board(), &mut kept).unwrap();
    assert!(resumed.responses == solver.solve(&earlier).unwrap().responses);
    assert!(
        resumed
            .warnings
            .iter()
            .any(|text| text.contains("rules = 1"))
    );

    let mut changed = board();
    changed.objects[0].material.permittivity.relative = 3.001;
    let refusal = solver.solve_observed(&changed, &mut kept).unwrap_err();
    assert!(refusal.to_string().contains("another model"), "{refusal}");
}

#[test]
fn a_job_resumes_under_the_rules_that_it_began_with() {
    assert_resumes_under_its_own_rules(fdtd());
    assert_resumes_under_its_own_rules(Fdm::new().with_threads(1).with_sweep(Sweep::Every));
}

#[test]
fn nothing_is_meshed_or_sampled_again() {
    let mut kept = Kept(Silent, saved(&fdtd(), &board()));
    let mut renamed = board().with_title("another title");
    renamed.objects[1].name = "trace".into();
    let never = |_: &Model| -> Result<Discretization, FdtdError> { panic!("it was meshed again") };
    let head = Resumption::in_time(&Solo, &mut kept).unwrap();
    let stored = head.discretize(&Solo, &renamed, never).unwrap();
    let resumed = fdtd().solve_discretized(&stored.into(), &mut kept).unwrap();
    assert!(resumed.responses == solve(&board()).responses);
}

#[test]
fn each_rank_takes_up_its_own_slab() {
    let solver = fdtd().with_split(Split::Grid);
    let earlier = under_first_rules(board()).with_stop(StopRule::steps(600));
    let later = board().with_stop(earlier.stop);
    let mut checkpoints = on_threads(2, |team| {
        let mut kept = interrupter();
        solver
            .solve_together(team, &earlier, &mut kept)
            .unwrap_err();
        kept.1
    });
    let checkpoint = checkpoints.remove(0);
    let [resumed, whole] = [(&later, checkpoint), (&earlier, Vec::new())].map(|(model, bytes)| {
        let mut solutions = on_threads(2, |team| {
            solver.solve_together(team, model, &mut Kept(Silent, bytes.clone()))
        });
        solutions.remove(0).unwrap().unwrap()
    });
    assert!(resumed.responses == whole.responses);
}

#[test]
fn a_damaged_head_is_an_error() {
    let mut bytes = Vec::new();
    let head = Resumption::of(&board().discretize().unwrap(), 7);
    head.write(&mut bytes).unwrap();
    assert!(Resumption::read(&mut &bytes[..]).is_ok());
    for place in (20..bytes.len() - 8).step_by(bytes.len() / 50) {
        assert!(Resumption::read(&mut &bytes[..place]).is_err());
        let mut flipped = bytes.clone();
        flipped[place] ^= 1;
        assert!(Resumption::read(&mut &flipped[..]).is_err(), "{place}");
    }
}
