//! The grid equations and the stepper's agreement with them, on random cavities.

use std::f64::consts::PI;

use hertzian_core::constants::{C0, EPS0};
use hertzian_core::{Precision, Resumable, StopRule, TimeStepper, Waveform};
use hertzian_fit::cavity::{
    Cavity, Component, Drive, Eigenmodes, Elliptical, End, Mesh, Outline, Pillbox, Probe, Profile,
    Refinement, Region, Side, Transient, Wake,
};
use hertzian_fit::sprs::CsMat;
use hertzian_fit::{FitError, GridEquations, Leapfrog, Site};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{MM, close, fit, solve, sphere, tesla_cup};

fn times(matrix: &CsMat<f64>, vector: &[f64]) -> Vec<f64> {
    matrix
        .outer_iterator()
        .map(|row| {
            row.iter()
                .map(|(column, entry)| entry * vector[column])
                .sum()
        })
        .collect()
}

/// Fills the stepper with a field that has every wavelength.
fn stir(stepper: &mut Leapfrog) {
    for (n, site) in stepper.equations().edges().into_iter().enumerate() {
        stepper.set_field(site, (n as f64).powi(2).sin()).unwrap();
    }
}

fn unknowns(stepper: &Leapfrog, sites: &[Site]) -> Vec<f64> {
    sites
        .iter()
        .map(|&site| stepper.field(site).unwrap() * stepper.equations().path_length(site).unwrap())
        .collect()
}

/// A jagged wall with equally wide ends and a ring of dielectric, on a graded mesh.
fn cavities() -> impl Strategy<Value = Cavity> {
    let corners = prop::collection::vec((0.05..1.0, 0.2..2.0), 1..6);
    (corners, 0.07..0.3, 1.0..6.0).prop_map(
        |(corners, step, permittivity): (Vec<(f64, f64)>, f64, f64)| {
            let next = |outline: Outline, (run, r): (f64, f64)| {
                let z = outline.end()[0] + run;
                outline.line_to([z, r])
            };
            let outline = corners
                .into_iter()
                .chain([(0.5, 1.0)])
                .fold(Outline::new([0.0, 1.0]), next);
            let ring = Region::new([0.1, 0.43], [0.15, 0.8])
                .with_permittivity(permittivity)
                .with_permeability(1.2);
            let mesh = Mesh::new(step).with_refinement(Refinement::new(0.05).with_r([0.5, 0.5]));
            Cavity::new(outline).with_region(ring).with_mesh(mesh)
        },
    )
}

fn ends(kinds: &'static [End]) -> impl Strategy<Value = [End; 2]> {
    [prop::sample::select(kinds), prop::sample::select(kinds)]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_dual_curl_is_the_transpose_of_the_curl(
        cavity in cavities(),
        ends in prop_oneof![ends(&[End::Electric, End::Magnetic, End::Absorbing, End::PML]), Just([End::Periodic; 2])],
    ) {
        let equations = GridEquations::new(&cavity.with_ends(ends)).unwrap();
        prop_assert_eq!(equations.dual_curl(), equations.curl().transpose_into().to_csr());
        prop_assert!(equations.curl().data().iter().all(|entry| entry.abs() == 1.0));
        for matrix in [equations.capacitance(), equations.inductance()] {
            prop_assert!(matrix.data().iter().all(|entry| entry.is_normal() && *entry > 0.0));
        }
    }

    #[test]
    fn energy_is_conserved_to_round_off(cavity in cavities(), ends in ends(&[End::Electric, End::Magnetic])) {
        let mut stepper = fit().stepper(&cavity.with_ends(ends)).unwrap();
        stir(&mut stepper);
        let energy = stepper.energy();
        stepper.advance(5000).unwrap();
        prop_assert!((stepper.energy() / energy - 1.0).abs() < 1e-12);
    }

    #[test]
    fn the_matrix_free_step_equals_the_matrix_form(
        cavity in cavities(),
        ends in ends(&[End::Electric, End::Magnetic, End::Absorbing]),
    ) {
        let mut stepper = fit().stepper(&cavity.with_ends(ends)).unwrap();
        stir(&mut stepper);
        let (equations, dt) = (stepper.equations().clone(), stepper.time_step());
        let (curl, dual_curl) = (equations.curl(), equations.dual_curl());
        let [m_mu, m_eps, m_sigma] =
            [equations.inductance(), equations.capacitance(), equations.conductance()].map(|matrix| matrix.data().to_vec());
        let (mut e, mut h) = (unknowns(&stepper, &equations.edges()), vec![0.0; m_mu.len()]);
        for _ in 0..75 {
            times(&curl, &e).into_iter().enumerate().for_each(|(n, voltage)| h[n] -= dt * voltage / m_mu[n]);
            for (n, current) in times(&dual_curl, &h).into_iter().enumerate() {
                e[n] = ((m_eps[n] / dt - m_sigma[n] / 2.0) * e[n] + current) / (m_eps[n] / dt + m_sigma[n] / 2.0);
            }
        }
        stepper.advance(75).unwrap();
        for (sites, expected) in [(equations.edges(), e), (equations.cells(), h)] {
            let size = expected.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
            prop_assert!(unknowns(&stepper, &sites).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12 * size));
        }
    }

    #[test]
    fn any_mesh_however_coarse_gives_finite_answers(cavity in cavities(), step in 0.1..5.0, closed in any::<bool>(), phase in 0.0..4.0) {
        let wall = if closed { sphere(1.0).into() } else { cavity.wall };
        let cavity = Cavity::new(wall).with_step(step).with_ends([if closed { End::Electric } else { End::Periodic }; 2]);
        let study = Eigenmodes::lowest(1).with_phase_advance(if closed { 0.0 } else { phase });
        let mode = solve(&cavity.clone().with_eigenmodes(study)).modes.remove(0);
        for figure in [mode.frequency, mode.q, mode.voltage, mode.peak_electric_field, mode.field.peak(Component::Ez)] {
            prop_assert!(figure.is_normal() && figure > 0.0);
        }
        let ends = if closed { [End::Electric; 2] } else { [End::PML, End::Absorbing] };
        let wake = solve(&cavity.with_ends(ends).with_wake(Wake::new(step, 20.0))).wake.unwrap();
        prop_assert!(wake.impedance.values().iter().all(|z| z.is_finite()));
    }

    #[test]
    fn the_default_step_is_just_under_the_limit(cavity in cavities()) {
        let stepper = fit().stepper(&cavity).unwrap();
        let share = stepper.time_step() / stepper.equations().stability_limit().unwrap();
        prop_assert!(share > 0.9 && share < 1.0, "{share}");
    }
}

/// The radial operator's largest eigenvalue is 4.842/Δ², and the axial one's nearly 4/Δ².
#[test]
fn the_axis_cell_sets_the_limit_below_the_cartesian_one() {
    let equations =
        GridEquations::new(&Cavity::new(Pillbox::new(40.0 * MM, 210.0 * MM)).with_step(MM))
            .unwrap();
    close(
        "Courant number",
        equations.stability_limit().unwrap() * C0 / MM,
        0.6726,
        1e-4,
    );
    assert_eq!(equations.edges()[0], Site::new(Component::Ez, 0, 0));
    close(
        "axis cell",
        equations.capacitance().data()[0],
        EPS0 * PI * (0.5 * MM).powi(2) / MM,
        1e-12,
    );
}

/// Lending inductance keeps the limit above 1/√(2 × 1.3) = 0.62, however small the cut cells are.
#[test]
fn cut_cells_hardly_shorten_the_step() {
    for cavity in [
        Cavity::new(sphere(0.1)),
        Cavity::new(Elliptical::new(1, tesla_cup())),
    ] {
        let equations = GridEquations::new(&cavity.with_step(1.7 * MM)).unwrap();
        let width = equations
            .z_lines()
            .min_width()
            .min(equations.r_lines().min_width());
        let courant = equations.stability_limit().unwrap() * C0 / width;
        println!("Courant number with cut cells: {courant}");
        assert!(courant > 0.62);
    }
}

#[test]
fn a_step_just_under_the_limit_is_stable_and_one_above_is_refused() {
    let cavity = Cavity::new(Elliptical::new(1, tesla_cup())).with_step(4.0 * MM);
    let limit = GridEquations::new(&cavity)
        .unwrap()
        .stability_limit()
        .unwrap();
    let stepper = |share: f64| {
        fit().stepper(
            &cavity
                .clone()
                .with_transient(Transient::new(StopRule::steps(1)).with_time_step(share * limit)),
        )
    };
    assert_eq!(
        stepper(1.0 + 1e-6).unwrap_err(),
        FitError::Unstable {
            time_step: (1.0 + 1e-6) * limit,
            limit
        }
    );
    let mut stepper = stepper(1.0 - 1e-6).unwrap();
    stir(&mut stepper);
    let start = stepper.mean_fields()[0];
    // A step as far above the limit would grow by exp(280) in this time.
    stepper.advance(100_000).unwrap();
    assert!(stepper.mean_fields()[0] < 10.0 * start);
}

#[test]
fn threads_and_the_grouping_of_steps_change_no_bit() {
    let pulse = Waveform::BandLimited {
        low: 2e10,
        high: 6e10,
    };
    let study = Transient::new(StopRule::steps(1))
        .with_drive(Drive::end(Side::Min, Profile::Tm01, pulse.clone()))
        .with_drive(Drive::current([0.17, 0.01], pulse))
        .with_probe(Probe::power("middle", 0.173))
        .with_probe(Probe::field("side", Component::Hphi, [0.17, 0.02]));
    let cavity = Cavity::new(Elliptical::new(3, tesla_cup()))
        .with_ends([End::Absorbing, End::PML])
        .with_region(Region::new([0.1, 0.25], [0.02, 0.03]).with_conductivity(0.1))
        .with_step(MM)
        .with_transient(study);
    for precision in [Precision::Single, Precision::Double] {
        let run = |threads: usize, groups: &[u64]| {
            let mut stepper = fit()
                .with_precision(precision)
                .with_threads(threads)
                .stepper(&cavity)
                .unwrap();
            stir(&mut stepper);
            groups
                .iter()
                .for_each(|&steps| stepper.advance(steps).unwrap());
            (
                unknowns(&stepper, &stepper.equations().edges()),
                stepper.signals().to_vec(),
            )
        };
        let plain = run(1, &[1; 150]);
        assert!(plain == run(1, &[150]) && plain == run(2, &[37, 113]) && plain == run(5, &[150]));
    }
}

#[test]
fn a_saved_run_goes_on_as_if_it_had_not_stopped() {
    let study = Transient::new(StopRule::steps(1))
        .with_drive(Drive::end(
            Side::Min,
            Profile::Tm01,
            Waveform::sinusoid(6e9),
        ))
        .with_probe(Probe::power("middle", 0.01));
    let cavity = Cavity::new(Pillbox::new(0.04, 0.02))
        .with_ends([End::PML; 2])
        .with_step(2.0 * MM)
        .with_transient(study);
    let (mut first, mut second) = (
        fit().stepper(&cavity).unwrap(),
        fit().stepper(&cavity).unwrap(),
    );
    first.advance(200).unwrap();
    let mut saved = Vec::new();
    first.visit_state(&mut |bytes| saved.extend_from_slice(bytes));
    let mut rest = &saved[..];
    second.visit_state(&mut |bytes| bytes.copy_from_slice(rest.split_off(..bytes.len()).unwrap()));
    second.resume_at(first.steps(), first.signals().to_vec());
    [&mut first, &mut second]
        .into_iter()
        .for_each(|stepper| stepper.advance(100).unwrap());
    assert!(
        first.energy() > 0.0
            && first.energy() == second.energy()
            && first.signals() == second.signals()
    );
}
