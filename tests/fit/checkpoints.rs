//! Runs that are interrupted, and runs that diverge.

use std::ops::ControlFlow;

use hertzian_core::checkpoint::{CheckpointError, Contents, Keeper};
use hertzian_core::{Kept, Precision, Progress, Silent, Solver, StepError, StopRule, Waveform};
use hertzian_fit::cavity::{
    Cavity, CavitySolution, Component, Drive, Eigenmodes, End, Pillbox, Probe, Profile, Region,
    Side, Transient, Wake,
};
use hertzian_fit::{Fit, FitError};

use crate::MM;

/// Every kind of state: both open ends, loss, both drives, probes, snapshots and a wake.
fn busy(frequency: f64) -> Cavity {
    let burst = Drive::end(
        Side::Min,
        Profile::Tm01,
        Waveform::Sinusoid {
            frequency,
            ramp: 1.0,
        },
    )
    .with_gate(1e-9);
    let study = Transient::new(StopRule::decayed(1e-2).with_max_steps(3000))
        .with_drive(burst)
        .with_drive(Drive::current(
            [70.0 * MM, 0.0],
            Waveform::BandLimited {
                low: 2e9,
                high: 6e9,
            },
        ))
        .with_probe(Probe::field(
            "middle",
            Component::Hphi,
            [75.0 * MM, 20.0 * MM],
        ))
        .with_probe(Probe::power("pipe", 30.0 * MM))
        .with_snapshots(vec![0.0, 0.3e-9, 2e-9]);
    Cavity::new(Pillbox::new(40.0 * MM, 30.0 * MM).with_pipes(20.0 * MM, 60.0 * MM))
        .with_ends([End::Absorbing, End::PML])
        .with_step(0.6 * MM)
        .with_region(
            Region::new([60.0 * MM, 90.0 * MM], [35.0 * MM, 40.0 * MM]).with_conductivity(0.5),
        )
        .with_transient(study)
        .with_wake(Wake::new(10.0 * MM, 2.0))
}

/// Solves until the observer has been called so many times.
fn solve_for(
    fit: Fit,
    cavity: &Cavity,
    calls: usize,
    keeper: &mut Vec<u8>,
) -> Result<CavitySolution, FitError> {
    let mut left = calls;
    let observer = |_: &Progress| {
        left -= 1;
        if left == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let mut kept = Kept(observer, std::mem::take(keeper));
    let outcome = fit.solve_observed(cavity, &mut kept);
    *keeper = kept.1;
    outcome
}

#[test]
fn a_run_that_is_stopped_at_every_pause_equals_the_unbroken_one() {
    let cavity = busy(7e9);
    let whole = Fit::new().with_threads(1).solve(&cavity).unwrap();
    let mut keeper = Vec::new();
    let mut attempts = (0..200).map(|n| {
        solve_for(
            Fit::new().with_threads(1 + n % 3),
            &cavity,
            1 + n % 2,
            &mut keeper,
        )
    });
    let stops = attempts
        .by_ref()
        .take_while(|outcome| *outcome == Err(FitError::Cancelled))
        .count();
    let resumed = solve_for(Fit::new(), &cavity, 99, &mut keeper).unwrap();
    assert!(
        stops > 20 && whole.transient.as_ref().unwrap().snapshots.len() == 3,
        "{stops}"
    );
    assert!(resumed.transient == whole.transient && resumed.wake == whole.wake);
    assert_eq!(
        (resumed.warnings, resumed.statistics.steps),
        (whole.warnings, whole.statistics.steps)
    );
}

#[test]
fn a_checkpoint_of_another_job_is_refused() {
    let mut keeper = Vec::new();
    assert_eq!(
        solve_for(Fit::new(), &busy(7e9), 1, &mut keeper),
        Err(FitError::Cancelled)
    );
    let mut lossier = busy(7e9);
    lossier.regions[0].conductivity = 0.6;
    let others = [
        (Fit::new(), busy(7.1e9)),
        (Fit::new(), lossier),
        (Fit::new().with_precision(Precision::Double), busy(7e9)),
    ];
    for (fit, cavity) in others {
        let error = solve_for(fit, &cavity, 1, &mut keeper.clone()).unwrap_err();
        assert!(
            matches!(
                error,
                FitError::Step(StepError::Checkpoint(CheckpointError::Foreign(_)))
            ),
            "{error}"
        );
        assert!(error.is_input_fault());
    }
    keeper.truncate(keeper.len() - 1);
    assert!(
        solve_for(Fit::new(), &busy(7e9), 1, &mut keeper)
            .unwrap_err()
            .is_input_fault()
    );
}

#[test]
fn a_stop_among_the_eigenmodes_leaves_a_checkpoint_too() {
    let cavity = Cavity::new(Pillbox::new(40.0 * MM, 30.0 * MM)).with_step(2.0 * MM);
    let (cavity, mut keeper) = (
        cavity
            .with_eigenmodes(Eigenmodes::lowest(1))
            .with_wake(Wake::new(0.02, 0.1)),
        Vec::new(),
    );
    assert!(
        solve_for(Fit::new(), &cavity, 2, &mut keeper) == Err(FitError::Cancelled)
            && !keeper.is_empty()
    );
    let (resumed, whole) = (
        solve_for(Fit::new(), &cavity, 999, &mut keeper).unwrap(),
        Fit::new().solve(&cavity).unwrap(),
    );
    assert!(resumed.modes == whole.modes && resumed.wake == whole.wake);
}

#[test]
fn a_checkpoint_that_cannot_be_written_is_only_a_warning() {
    struct Full;
    impl Keeper for Full {
        fn is_due(&mut self) -> bool {
            true
        }

        fn save(&mut self, _: Contents) -> Result<(), CheckpointError> {
            Err(CheckpointError::Unwritable("the disk is full".to_owned()))
        }

        fn load(&mut self) -> Result<Option<Box<dyn std::io::Read + '_>>, CheckpointError> {
            Ok(None)
        }
    }
    let solution = Fit::new()
        .solve_observed(&busy(7e9), &mut Kept(Silent, Full))
        .unwrap();
    assert!(
        solution.wake.is_some()
            && solution
                .warnings
                .iter()
                .any(|warning| warning.contains("the disk is full"))
    );
}

#[test]
fn divergence_is_traced_to_the_drive_that_overflows() {
    let runaway = Waveform::custom(1e-9, |time| if time > 0.5e-9 { 1e60 } else { 1.0 });
    let study = Transient::new(StopRule::time(1e-9))
        .with_drive(Drive::current(
            [10.0 * MM, 0.0],
            Waveform::BandLimited {
                low: 2e9,
                high: 6e9,
            },
        ))
        .with_drive(Drive::current([81.0 * MM, 30.0 * MM], runaway));
    let cavity = Cavity::new(Pillbox::new(40.0 * MM, 100.0 * MM))
        .with_step(2.0 * MM)
        .with_transient(study);
    let error = Fit::new().solve(&cavity).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("at z = 81 mm, r = 30 mm, at drive 2")
            && !error.is_input_fault(),
        "{error}"
    );
}
