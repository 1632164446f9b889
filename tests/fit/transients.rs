//! Driven runs: ring-down, open ends and the balance of energy.

use std::f64::consts::{PI, TAU};

use hertzian_core::constants::{C0, EPS0, Z0};
use hertzian_core::{Signal, Solver, StopRule, Waveform};
use hertzian_fit::Fit;
use hertzian_fit::cavity::{
    Cavity, Component, DiskLoaded, Drive, Eigenmodes, Elliptical, End, Pillbox, Probe, Profile,
    Region, Side, Transient, TransientRecord,
};

use crate::{J01, MM, close, root, solve, tesla_cup};

fn run(cavity: Cavity, study: Transient) -> TransientRecord {
    solve(&cavity.with_transient(study)).transient.unwrap()
}

fn pipe(length: f64, ends: [End; 2]) -> Cavity {
    Cavity::new(Pillbox::new(40.0 * MM, length))
        .with_ends(ends)
        .with_step(MM)
}

/// The frequency near a guess at which the spectrum of a windowed signal peaks.
fn peak(signal: &Signal, guess: f64) -> f64 {
    let count = signal.values.len() as f64;
    let window = signal
        .values
        .iter()
        .enumerate()
        .map(|(n, value)| value * (PI * n as f64 / count).sin().powi(6));
    let (windowed, width) = (
        Signal::new(0.0, signal.step, window.collect()),
        1.0 / (count * signal.step),
    );
    let slope = |f: f64| {
        windowed.transform(f + 0.5 * width).norm() - windowed.transform(f - 0.5 * width).norm()
    };
    root(slope, [guess - 2.0 * width, guess + 2.0 * width])
}

/// The leapfrog turns a mode's ω into (2/Δt) asin(ωΔt/2); nothing else parts the two.
#[test]
fn ring_down_frequencies_equal_the_eigenmodes() {
    let pulse = Waveform::BandLimited {
        low: 1e9,
        high: 3e9,
    };
    let study = Transient::new(StopRule::time(300e-9))
        .with_drive(Drive::current([0.02, 0.0], pulse.clone()))
        .with_probe(Probe::field("h", Component::Hphi, [0.04, 0.03]));
    let cavity = Cavity::new(Elliptical::new(1, tesla_cup())).with_step(3.0 * MM);
    let cavity = cavity
        .with_transient(study)
        .with_eigenmodes(Eigenmodes::lowest(3));
    let solution = Fit::new().with_threads(1).solve(&cavity).unwrap();
    let ringing = solution.transient.unwrap().probes[0]
        .signal
        .after(pulse.duration());
    for mode in &solution.modes {
        let stepped = (PI * mode.mesh_frequency * ringing.step).asin() / (PI * ringing.step);
        // Single precision rounds the coefficients by 6e-8.
        close(
            "ring-down",
            peak(&ringing, mode.mesh_frequency),
            stepped,
            2e-7,
        );
    }
}

#[test]
fn a_lossy_filling_drains_the_energy_at_its_relaxation_rate() {
    let filling = Region::new([0.0, 1.0], [0.0, 1.0]).with_conductivity(2e-3);
    let pulse = Waveform::BandLimited {
        low: 2.5e9,
        high: 3e9,
    };
    let free = pulse.duration();
    let study = Transient::new(StopRule::time(free + 25e-9))
        .with_drive(Drive::current([0.015, 0.0], pulse));
    let energy = run(
        pipe(30.0 * MM, [End::Electric; 2]).with_region(filling),
        study,
    )
    .energy;
    let (early, late) = (
        energy.iter().find(|sample| sample.time > free).unwrap(),
        energy.last().unwrap(),
    );
    // The energy ripples about its decay by 1/(2Q) = 0.6%, against a fall of 5.6 nepers.
    close(
        "decay rate",
        (early.stored / late.stored).ln() / (late.time - early.time),
        2e-3 / EPS0,
        3e-3,
    );
}

#[test]
fn a_very_good_conductor_acts_as_a_wall() {
    let study = Transient::new(StopRule::time(3e-9))
        .with_drive(Drive::current(
            [0.0105, 0.0],
            Waveform::BandLimited {
                low: 2e9,
                high: 8e9,
            },
        ))
        .with_probe(Probe::field("e", Component::Ez, [0.0205, 0.01]));
    let plug = Region::new([0.03, 0.04], [0.0, 0.04]).with_conductivity(1e12);
    let study = study.with_time_step(2e-12);
    let plugged = run(
        pipe(40.0 * MM, [End::Electric; 2]).with_region(plug),
        study.clone(),
    );
    let short = run(pipe(30.0 * MM, [End::Electric; 2]), study);
    assert!(mismatch(&plugged.probes[0].signal, &short.probes[0].signal) < 1e-6);
}

/// The r.m.s. difference of two signals over the r.m.s. of the second.
fn mismatch(signal: &Signal, reference: &Signal) -> f64 {
    let difference: f64 = signal
        .values
        .iter()
        .zip(&reference.values)
        .map(|(a, b)| (a - b).powi(2))
        .sum();
    (difference / reference.values.iter().map(|b| b * b).sum::<f64>()).sqrt()
}

/// What an end sends back of a TM01 pulse at 1.6 to 2.6 times the cut-off: the difference from a pipe too long to
/// echo, against frequency.
fn reflection(end: End, frequency: f64) -> f64 {
    let study = Transient::new(StopRule::time(6e-9))
        .with_drive(Drive::end(
            Side::Min,
            Profile::Tm01,
            Waveform::BandLimited {
                low: 4.5e9,
                high: 7.5e9,
            },
        ))
        .with_probe(Probe::field("e", Component::Er, [0.03, 0.0305]))
        .with_time_step(2e-12);
    let [short, long] = [0.05, 1.0].map(|length| {
        run(pipe(length, [End::PML, end]), study.clone())
            .probes
            .remove(0)
            .signal
    });
    (short.transform(frequency) / long.transform(frequency) - 1.0).norm()
}

#[test]
fn the_first_order_end_reflects_as_a_matched_sheet_should() {
    let cosine = (1.0 - (J01 * C0 / (TAU * 40.0 * MM) / 6e9).powi(2)).sqrt();
    // The half cell at the end adds about (kΔ/4)² = 0.001 to a reflection of 0.065.
    close(
        "first-order reflection",
        reflection(End::Absorbing, 6e9),
        (1.0 - cosine) / (1.0 + cosine),
        0.03,
    );
}

#[test]
fn the_pml_reflects_less_than_a_part_in_ten_thousand() {
    let reflection = reflection(End::PML, 6e9);
    println!("PML reflection: {reflection:.2e}");
    assert!(reflection < 1e-4);
}

/// A pulse with a direct part leaves static and evanescent fields against the layers.
#[test]
fn the_pml_stays_quiet_long_after_the_pulse() {
    let study = Transient::new(StopRule::steps(200_000)).with_drive(Drive::current(
        [0.003, 0.011],
        Waveform::Gaussian { width: 1e-10 },
    ));
    let cavity = pipe(20.0 * MM, [End::PML; 2])
        .with_step(2.0 * MM)
        .with_transient(study);
    let energy = Fit::new()
        .with_threads(1)
        .solve(&cavity)
        .unwrap()
        .transient
        .unwrap()
        .energy;
    let half = energy
        .iter()
        .find(|sample| 2.0 * sample.time > energy[energy.len() - 1].time)
        .unwrap();
    close(
        "energy of the charge left behind",
        energy[energy.len() - 1].stored,
        half.stored,
        1e-3,
    );
}

/// A sheet of current 2E/Z₀ in a guide of wave impedance Z sends a field E Z/Z₀ each way.
#[test]
fn a_steady_drive_carries_the_power_of_its_mode() {
    let (frequency, amplitude) = (6e9, 100.0);
    let study = Transient::new(StopRule::settled(1e-3))
        .with_drive(
            Drive::end(Side::Max, Profile::Tm01, Waveform::sinusoid(frequency))
                .with_amplitude(amplitude),
        )
        .with_probe(Probe::power("plane", 0.02));
    let solution = solve(&pipe(50.0 * MM, [End::PML; 2]).with_transient(study));
    let power = &solution.transient.as_ref().unwrap().probes[0].signal;
    let last =
        &power.values[power.values.len() - (4.0 / frequency / power.step).round() as usize..];
    let cosine = (1.0 - (J01 * C0 / (TAU * 40.0 * MM) / frequency).powi(2)).sqrt();
    let exact = 0.5 * amplitude.powi(2) * cosine / Z0
        * PI
        * (40.0 * MM * 0.519_147_5 / 0.581_865_2).powi(2);
    // Four periods are 300 steps to within half a step, and (kΔ)²/8 is 0.2%.
    close(
        "steady power",
        -last.iter().sum::<f64>() / last.len() as f64,
        exact,
        6e-3,
    );
    assert!(solution.converged);
}

#[test]
fn what_is_supplied_is_stored_or_leaves() {
    let tube = DiskLoaded::new(2, 40.0 * MM, 10.0 * MM, 5.0 * MM, 30.0 * MM)
        .with_end_gap(15.0 * MM)
        .with_rounded(true);
    for ends in [
        [End::Absorbing; 2],
        [End::PML; 2],
        [End::Magnetic, End::PML],
    ] {
        let study = Transient::new(StopRule::time(6e-9))
            .with_drive(
                Drive::end(Side::Min, Profile::Uniform, Waveform::sinusoid(12e9)).with_gate(3e-9),
            )
            .with_drive(
                Drive::current(
                    [0.03, 0.02],
                    Waveform::DifferentiatedGaussian { width: 2e-10 },
                )
                .with_amplitude(1e-4),
            )
            .with_snapshots(vec![2e-9, 0.0]);
        let record = run(Cavity::new(tube).with_ends(ends).with_step(MM), study);
        let last = record.energy.last().unwrap();
        for sample in &record.energy {
            let left = sample.supplied - sample.stored - sample.outflow[0] - sample.outflow[1];
            assert!(left.abs() < 1e-11 * last.supplied, "{ends:?}: {sample:?}");
        }
        assert!(last.outflow[1] > 1e-4 * last.supplied && last.stored > 0.0);
        let peaks: Vec<f64> = record
            .snapshots
            .iter()
            .map(|snapshot| snapshot.field.peak(Component::Hphi))
            .collect();
        assert!(
            peaks[0] == 0.0 && peaks[1] > 0.0 && (record.snapshots[1].time - 2e-9).abs() < 2e-12
        );
    }
}

#[test]
fn a_run_that_is_cut_short_says_so() {
    let study = Transient::new(StopRule::decayed(1e-3).with_max_steps(2000))
        .with_drive(Drive::current(
            [0.015, 0.0],
            Waveform::BandLimited {
                low: 2e9,
                high: 4e9,
            },
        ))
        .with_snapshots(vec![1e-6]);
    let solution = solve(&pipe(30.0 * MM, [End::Electric; 2]).with_transient(study));
    assert!(!solution.converged && solution.statistics.steps == Some(2000));
    assert!(
        solution.warnings[0].contains("reached its limit")
            && solution.warnings[1].contains("snapshots")
    );
}
