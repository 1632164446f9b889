//! A run that is saved, and taken up on other threads, against one that is not broken.

use std::ops::ControlFlow;

use hertzian_tlm::core::team::{Team, on_threads};
use hertzian_tlm::core::{
    Kept, Observer, Progress, Resumable, Signal, Silent, Solution, StepError,
};
use hertzian_tlm::model::discrete::{Recorder, RegionValues};
use hertzian_tlm::model::{
    Axis, Boundary, Bounds, Circuit, Component, CurrentSource, Direction, Distribution, Element,
    Face, Feed, FieldRegion, Gap, IncidentWave, Material, Meshing, Model, Polarization, Pole, Port,
    Rlc, Snapshot, StopRule, Wall, Waveform,
};
use hertzian_tlm::{Precision, Scn, Snm, Solver, TlmError};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::{MM, block};

const STEPS: u64 = 300;

/// Everything that has a state, under one of three kinds of source.
fn model(source: u8) -> Model {
    let at = |point: [f64; 3]| point.map(|x| x * MM);
    let gap = |z: f64| Gap::between(Axis::Y, at([3.0, 3.0, z]), at([5.0, 5.0, z]));
    let matter = Material::dielectric(2.0)
        .with_conductivity(0.1)
        .with_pole(Pole::Debye {
            strength: 3.0,
            relaxation_time: 1e-11,
        })
        .with_magnetic_pole(Pole::Lorentz {
            strength: 1.0,
            frequency: 3e10,
            linewidth: 1e9,
        });
    let model = Model::new()
        .with_domain([0.0; 3], at([11.0, 12.0, 19.0]))
        .with_boundary(Boundary::all(Wall::Absorbing).with_face(Face::Y_MIN, Wall::Pec))
        .with_mesh(Meshing::uniform(MM))
        .with_object(block([5.5, 2.0, 4.0], [9.0, 8.5, 9.0], matter))
        .with_object(block(
            [2.0, 5.0, 3.0],
            [6.0, 5.0, 15.0],
            Material::sheet(1e3, 1e-5),
        ))
        .with_object(block(
            [2.0, 2.0, 3.0],
            [5.0, 3.0, 15.0],
            Material::conductor(1e6),
        ))
        .with_element(Element::new(
            gap(14.0),
            Circuit::Series(Rlc::new(20.0, 1e-9, 1e-13)),
        ))
        .with_near_field(FieldRegion::plane(Axis::X, 4.0 * MM))
        .with_field_frequencies([1e10, 2e10])
        .with_waveform(Waveform::DifferentiatedGaussian { width: 2e-11 });
    let current = Distribution::uniform(
        Bounds::new(at([7.0, 9.0, 12.0]), at([8.0, 10.0, 14.0])),
        [1.0; 3],
    );
    match source {
        0 => model.with_port(Port::lumped(gap(4.0))),
        1 => model.with_incident(IncidentWave::new(
            Direction::new(1.0, 1.2),
            Polarization::Vertical,
        )),
        _ => {
            let ring = model.boundary.with_axis(Axis::X, Wall::Periodic);
            model
                .with_boundary(ring)
                .with_feed(Feed::new(gap(4.0)))
                .with_current(CurrentSource::new(current))
        }
    }
}

fn state(stepper: &mut impl Resumable) -> Vec<u8> {
    let mut bytes = Vec::new();
    stepper.visit_state(&mut |part| bytes.extend_from_slice(part));
    bytes
}

fn finish<S: Resumable + Recorder>(mut stepper: S) -> (Vec<u8>, Vec<Signal>, Vec<RegionValues>) {
    stepper.advance(STEPS - stepper.steps()).unwrap();
    assert!(stepper.energy() > 0.0);
    (
        state(&mut stepper),
        stepper.signals().to_vec(),
        stepper.into_transforms(),
    )
}

/// Whether the waves, signals and transforms at the end are those of an unbroken run, bit for bit.
fn resumes<S: Resumable + Recorder>(start: impl Fn(usize) -> S, broken_at: u64) -> bool {
    let [whole, mut first, mut second] = [1, 2, 3].map(|threads| {
        let mut stepper = start(threads);
        stepper.start_transforms(3);
        stepper
    });
    first.advance(broken_at).unwrap();
    let saved = state(&mut first);
    let mut rest = &saved[..];
    second.visit_state(&mut |part| part.copy_from_slice(rest.split_off(..part.len()).unwrap()));
    second.resume_at(first.steps(), first.signals().to_vec());
    rest.is_empty() && finish(second) == finish(whole)
}

/// Both ports in turn, with pictures of the field.
fn job() -> Model {
    let second = Gap::between(
        Axis::Y,
        [3.0, 3.0, 9.0].map(|x| x * MM),
        [5.0, 5.0, 9.0].map(|x| x * MM),
    );
    let mut model = model(0)
        .with_port(Port::lumped(second))
        .with_stop(StopRule::steps(STEPS));
    model
        .snapshots
        .push(Snapshot::new(Component::EY, FieldRegion::domain().bounds).with_frames(4, 5e-11));
    model
}

fn untimed(mut solution: Solution) -> Solution {
    (
        solution.statistics.setup_seconds,
        solution.statistics.solve_seconds,
    ) = (0.0, 0.0);
    solution
}

#[test]
fn a_job_that_is_cancelled_at_every_pause_ends_as_an_unbroken_one() {
    type Solve = fn(usize, &mut dyn Observer) -> Result<Solution, TlmError>;
    let solvers: [Solve; 2] = [
        |threads, observer| {
            Snm::new()
                .with_threads(threads)
                .solve_observed(&job(), observer)
        },
        |threads, observer| {
            Scn::new()
                .with_threads(threads)
                .solve_observed(&job(), observer)
        },
    ];
    for solve in solvers {
        let (mut kept, mut attempts) = (Kept(|_: &Progress| ControlFlow::Break(()), Vec::new()), 0);
        let resumed = loop {
            attempts += 1;
            match solve(1 + attempts % 3, &mut kept) {
                Err(TlmError::Step(StepError::Cancelled { .. })) if attempts < 99 => {}
                other => break untimed(other.unwrap()),
            }
        };
        let frames = &resumed.responses[1].snapshots[0].frames;
        assert!(attempts > 8 && frames.len() == 4 && frames[2].iter().any(|&field| field != 0.0));
        assert!(resumed == untimed(solve(1, &mut Silent).unwrap()));
    }
}

#[test]
fn a_team_deals_out_the_ports() {
    let together =
        |team: &dyn Team, model: &Model| Scn::new().solve_together(team, model, &mut Silent);
    let mut solved = on_threads(2, |team| together(team, &job()).unwrap().map(untimed));
    assert!(
        solved.pop() == Some(None)
            && solved.pop() == Some(Scn::new().solve(&job()).ok().map(untimed))
    );
    let unlike = on_threads(2, |team| {
        together(team, &model(team.rank() as u8))
            .unwrap_err()
            .to_string()
    });
    assert!(unlike.iter().all(|error| error.contains("differ")));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default()
    })]

    #[test]
    fn a_saved_run_goes_on_as_it_would_have(step in 0..STEPS - 3, double: bool) {
        let precision = if double { Precision::Double } else { Precision::Single };
        let (snm, scn) = (Snm::new().with_precision(precision), Scn::new().with_precision(precision));
        for source in 0..3 {
            // Odd and even steps keep their waves in different places.
            let (model, step) = (model(source), step + u64::from(source));
            prop_assert!(resumes(|threads| snm.clone().with_threads(threads).start(&model).unwrap(), step));
            prop_assert!(resumes(|threads| scn.clone().with_threads(threads).start(&model).unwrap(), step));
        }
    }
}
