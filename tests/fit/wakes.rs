//! Wakes against sums over modes and exact laws.

use std::f64::consts::{PI, TAU};

use hertzian_core::Solver;
use hertzian_core::constants::{C0, Z0, wavenumber};
use hertzian_fit::Fit;
use hertzian_fit::cavity::{
    Cavity, Eigenmodes, Elliptical, End, Mode, Pillbox, Region, Wake, WakeRecord,
};

use crate::{MM, close, lowest, solve, sphere, tesla_cup, wall};

fn wake(cavity: Cavity, sigma: f64, length: f64) -> WakeRecord {
    Fit::new()
        .with_threads(1)
        .solve(&cavity.with_wake(Wake::new(sigma, length)))
        .unwrap()
        .wake
        .unwrap()
}

/// Σ k exp(−ω²σ²/c²).
fn modal_loss(modes: &[Mode], sigma: f64) -> f64 {
    modes
        .iter()
        .map(|mode| mode.loss_factor * (-(wavenumber(mode.frequency) * sigma).powi(2)).exp())
        .sum()
}

/// The modes left out weigh less than exp(−9), so what remains is the error of the mesh.
#[test]
fn a_closed_cavity_takes_what_its_modes_take() {
    let pillbox = Cavity::new(Pillbox::new(40.0 * MM, 30.0 * MM));
    let ring = Region::new([10.0 * MM, 22.0 * MM], [8.0 * MM, 25.0 * MM])
        .with_permittivity(3.0)
        .with_permeability(1.3);
    for cavity in [
        pillbox.clone(),
        pillbox.with_region(ring),
        Cavity::new(sphere(40.0 * MM)),
    ] {
        let cavity = cavity.with_step(MM);
        let expected = modal_loss(&lowest(cavity.clone(), 12), 15.0 * MM);
        close(
            "closed loss factor",
            wake(cavity, 15.0 * MM, 0.0).loss_factor,
            expected,
            5e-3,
        );
    }
}

fn tesla_cell(pipe: f64) -> Cavity {
    Cavity::new(Elliptical::new(1, tesla_cup()).with_pipe_lengths([pipe; 2])).with_step(2.0 * MM)
}

/// The bunch is too long to reach the pipes' cut-off, so only trapped modes ring.
#[test]
fn a_long_bunch_in_an_open_cavity_leaves_the_sum_over_modes() {
    let (sigma, modes) = (45.0 * MM, lowest(tesla_cell(0.14), 3));
    for end in [End::PML, End::Absorbing] {
        let record = wake(tesla_cell(0.14).with_ends([end; 2]), sigma, 1.0);
        close(
            "open loss factor",
            record.loss_factor,
            modal_loss(&modes, sigma),
            5e-3,
        );
        let term = |mode: &Mode, s: f64| {
            let k = wavenumber(mode.frequency);
            2.0 * mode.loss_factor * (-0.5 * (k * sigma).powi(2)).exp() * (k * s).cos()
        };
        for (&s, wake) in record
            .distances
            .iter()
            .zip(&record.potential)
            .filter(|(s, _)| **s > 5.0 * sigma)
        {
            let expected: f64 = modes.iter().map(|mode| term(mode, s)).sum();
            assert!(
                (wake - expected).abs() < 0.01 * term(&modes[0], 0.0),
                "{wake} against {expected} at {s}"
            );
        }
    }
}

/// A mode puts an area of k/2 under Re Z(f), however the wake's end broadens its line.
#[test]
fn the_impedance_peaks_at_the_mode_with_its_area() {
    let study =
        Wake::new(40.0 * MM, 6.0).with_frequencies(hertzian_core::linspace(0.7e9, 1.9e9, 601));
    let mode = solve(&tesla_cell(0.1).with_eigenmodes(Eigenmodes::lowest(1)))
        .modes
        .remove(0);
    let impedance = solve(&tesla_cell(0.1).with_ends([End::PML; 2]).with_wake(study))
        .wake
        .unwrap()
        .impedance;
    let (top, _) = impedance
        .iter()
        .max_by(|a, b| a.1.re.total_cmp(&b.1.re))
        .unwrap();
    // The line is 50 MHz wide and the bunch's spectrum slopes across it.
    close("impedance peak", top, mode.frequency, 3e-3);
    close(
        "impedance area",
        impedance.values().iter().map(|z| z.re * 2e6).sum(),
        mode.loss_factor / 2.0,
        0.02,
    );
    assert!(
        impedance.values()[0].im > 0.0,
        "below resonance a cavity is inductive"
    );
    close(
        "R/Q",
        mode.loss_factor,
        TAU * mode.frequency * mode.r_over_q / 4.0,
        1e-12,
    );
}

#[test]
fn a_smooth_pipe_has_no_wake() {
    let record = wake(
        Cavity::new(Pillbox::new(0.02, 0.1))
            .with_ends([End::PML, End::Absorbing])
            .with_step(MM),
        0.01,
        0.1,
    );
    assert!(record.potential.len() > 200 && record.potential.iter().all(|&value| value == 0.0));
}

/// A step radiates the same whichever way it is crossed, and the bunch's own field gains or loses the energy that
/// lies between the two radii. So k_out − k_in = Z₀c ln(b/a) / (2π^1.5 σ) for any σ and any taper.
#[test]
fn a_step_out_costs_more_than_a_step_in_by_the_energy_of_the_bunchs_field() {
    let sigma = 5.0 * MM;
    let loss = |a: f64, b: f64| {
        let step = wall(&[[0.0, a], [30.0, a], [37.3, b], [67.3, b]]);
        wake(
            Cavity::new(step)
                .with_ends([End::PML; 2])
                .with_step(0.5 * MM),
            sigma,
            0.0,
        )
        .loss_factor
    };
    close(
        "step",
        loss(10.0, 20.0) - loss(20.0, 10.0),
        Z0 * C0 * 2_f64.ln() / (2.0 * PI.powf(1.5) * sigma),
        5e-3,
    );
}

/// A short bunch's wake takes a²/(2σ) = 40 mm and more to catch up on the axis.
#[test]
fn the_wake_does_not_depend_on_how_much_pipe_is_meshed() {
    let loss = |pipe: f64| {
        let cavity = Cavity::new(Pillbox::new(40.0 * MM, 20.0 * MM).with_pipes(20.0 * MM, pipe));
        wake(
            cavity.with_ends([End::PML; 2]).with_step(0.5 * MM),
            5.0 * MM,
            0.0,
        )
        .loss_factor
    };
    close("short pipes", loss(5.0 * MM), loss(150.0 * MM), 5e-3);
}
