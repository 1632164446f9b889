//! What the solver refuses or warns of once it has a mesh.

use std::ops::ControlFlow;

use hertzian_core::{Progress, Solver, StepError, StopRule, TimeStepper, Waveform};
use hertzian_fit::cavity::{
    Cavity, Component, Dispersion, Drive, Eigenmodes, End, Part, Pillbox, Region, Transient, Wake,
};
use hertzian_fit::{FitError, Site};

use crate::{MM, fit, solve, wall};

fn pillbox() -> Cavity {
    Cavity::new(Pillbox::new(40.0 * MM, 30.0 * MM)).with_step(2.0 * MM)
}

fn driven() -> Transient {
    Transient::new(StopRule::steps(500))
        .with_drive(Drive::current([0.01, 0.0], Waveform::sinusoid(3e9)))
}

#[test]
fn planning_and_solving_name_the_same_part() {
    let cases = [
        (
            pillbox().with_eigenmodes(Eigenmodes::lowest(301)),
            Part::Eigenmodes,
            "count",
        ),
        (
            pillbox().with_transient(Transient::new(StopRule::steps(1))),
            Part::Transient,
            "drives",
        ),
        (pillbox().with_wake(Wake::new(MM, 0.1)), Part::Wake, "sigma"),
        (
            pillbox().with_wake(Wake::new(0.01, 1e9)),
            Part::Wake,
            "length",
        ),
    ];
    for (cavity, part, field) in cases {
        let error = fit().solve(&cavity).unwrap_err();
        assert!(
            matches!(&error, FitError::Cavity(error) if (error.part, error.field) == (part, field)),
            "{error}"
        );
        assert!(error.is_input_fault() && fit().plan(&cavity) == Err(error));
    }
    assert_eq!(fit().solve(&pillbox()), Err(FitError::NothingAsked));
    assert!(matches!(
        fit().solve(&pillbox().with_step(1e-6).with_transient(driven())),
        Err(FitError::Mesh(_))
    ));
    assert!(
        fit()
            .stepper(&pillbox().with_ends([End::Periodic; 2]))
            .is_err()
    );
}

#[test]
fn a_plan_foretells_the_run() {
    let cavity = pillbox()
        .with_transient(driven())
        .with_wake(Wake::new(0.02, 0.1));
    let (plan, run) = (fit().plan(&cavity).unwrap(), solve(&cavity).statistics);
    assert_eq!(
        (plan.grid, plan.cells, plan.time_step, plan.max_steps),
        ([15, 20], run.cells, run.time_step, run.steps)
    );
}

#[test]
fn doubts_are_warned_of() {
    let warns = |cavity: Cavity, count: usize, words: &str| {
        let warnings = solve(&cavity.with_eigenmodes(Eigenmodes::lowest(count))).warnings;
        assert!(
            warnings.iter().any(|warning| warning.contains(words)),
            "{warnings:?}"
        );
    };
    let blade = wall(&[
        [0.0, 40.0],
        [10.3, 40.0],
        [11.0, 10.0],
        [11.2, 40.0],
        [30.0, 40.0],
    ]);
    warns(
        Cavity::new(blade.clone()).with_step(2.0 * MM),
        1,
        "no thicker than a cell",
    );
    warns(
        Cavity::new(blade).with_step(2.0 * MM),
        1,
        "sharp edge at z = 11 mm, r = 10 mm",
    );
    warns(pillbox(), 20, "cells to a wavelength");
    let ring = Region::new([0.0, 0.01], [0.0, 0.01]);
    warns(
        pillbox().with_region(ring).with_region(ring),
        1,
        "region 1 has no effect",
    );
    warns(
        pillbox().with_region(ring.with_conductivity(10.0)),
        1,
        "loss-free",
    );
}

#[test]
fn every_study_reports_progress_and_can_be_cancelled() {
    let cavity = pillbox()
        .with_eigenmodes(Eigenmodes::lowest(2))
        .with_dispersion(Dispersion::new(1, 3))
        .with_transient(driven())
        .with_wake(Wake::new(0.02, 0.1));
    for run in 0..4 {
        let mut done = 0.0;
        let mut observer = |progress: &Progress| {
            assert!(progress.runs == 4 && progress.overall() >= done && progress.overall() <= 1.0);
            done = progress.overall();
            if progress.run == run {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        assert_eq!(
            fit().solve_observed(&cavity, &mut observer),
            Err(FitError::Cancelled)
        );
    }
}

#[test]
fn fields_off_the_grid_or_on_metal_cannot_be_set() {
    let mut stepper = fit().stepper(&pillbox()).unwrap();
    let (plate, beyond) = (
        Site::new(Component::Er, 0, 3),
        Site::new(Component::Hphi, 15, 0),
    );
    assert_eq!(stepper.field(plate), Ok(0.0));
    assert!(matches!(
        stepper.set_field(plate, 1.0),
        Err(StepError::Held { .. })
    ));
    assert!(matches!(
        stepper.field(beyond),
        Err(StepError::OffGrid { .. })
    ));
    assert!(matches!(
        stepper.set_field(Site::new(Component::Ez, 0, 0), f64::NAN),
        Err(StepError::InvalidValue { .. })
    ));
}
