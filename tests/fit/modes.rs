//! Eigenmodes and dispersion against exact answers. Unless a test says otherwise, a tolerance is a few times the
//! second-order error (kΔ)²/24 of its mesh.

use std::f64::consts::{PI, TAU};

use hertzian_core::constants::{C0, EPS0, MU0, Z0, wavenumber};
use hertzian_fit::cavity::{
    Cavity, Component, DiskLoaded, Dispersion, Eigenmodes, Elliptical, End, Mesh, Outline, Pillbox,
    Refinement, Region, Turn,
};

use crate::{J01, MM, close, lowest, order, root, solve, sphere, tesla_cup, wall};

const RADIUS: f64 = 40.0 * MM;
const LENGTH: f64 = 30.0 * MM;

/// The lowest two TM resonances of a sphere, as ka: the first zeros of (x j₁)′ and (x j₂)′.
const SPHERE: [f64; 2] = [2.743_707_269_992_27, 3.870_238_580_222_17];

fn pillbox(step: f64) -> Cavity {
    Cavity::new(Pillbox::new(RADIUS, LENGTH)).with_step(step)
}

/// The frequency of the pillbox's TM01 wave at an axial wavenumber.
fn tm01(axial: f64) -> f64 {
    C0 / TAU * (J01 / RADIUS).hypot(axial)
}

#[test]
fn pillbox_modes_converge_at_second_order() {
    let steps = [2.0 * MM, MM, 0.5 * MM];
    let runs = steps.map(|step| lowest(pillbox(step), 3));
    for (n, exact) in [
        tm01(0.0),
        tm01(PI / LENGTH),
        C0 / TAU * 5.520_078_110_286_311 / RADIUS,
    ]
    .into_iter()
    .enumerate()
    {
        close(
            "pillbox order",
            order(
                &steps,
                &runs
                    .each_ref()
                    .map(|modes| modes[n].mesh_frequency / exact - 1.0),
            ),
            2.0,
            0.02,
        );
    }
}

/// With the grid's dispersion taken out, the midpoint rule's error at the wall is left: (Δ/R)²/24 for every mode.
#[test]
fn the_corrected_frequencies_of_a_pillbox_no_longer_worsen_with_the_mode() {
    let modes = lowest(pillbox(0.5 * MM), 3);
    for (mode, exact) in modes.iter().zip([
        tm01(0.0),
        tm01(PI / LENGTH),
        C0 / TAU * 5.520_078_110_286_311 / RADIUS,
    ]) {
        close(
            "corrected",
            mode.frequency,
            exact,
            1.1 * (0.5 * MM / RADIUS).powi(2) / 24.0,
        );
    }
}

#[test]
fn the_sphere_converges_at_second_order_to_a_part_in_ten_thousand() {
    let steps = [14.0, 20.0, 28.0, 40.0, 57.0, 80.0].map(|cells| 1.0 / cells);
    let runs = steps.map(|step| lowest(Cavity::new(sphere(1.0)).with_step(step), 2));
    for (n, exact) in SPHERE.into_iter().enumerate() {
        let errors = runs
            .each_ref()
            .map(|modes| wavenumber(modes[n].mesh_frequency) / exact - 1.0);
        // The way that the wall falls on the cells scatters the errors about the line.
        close("sphere order", order(&steps, &errors), 2.0, 0.1);
        close(
            "sphere ka",
            wavenumber(runs[5][n].mesh_frequency),
            exact,
            1e-4,
        );
        for (modes, error) in runs.iter().zip(errors) {
            close(
                "sphere ka, corrected",
                wavenumber(modes[n].frequency),
                exact,
                0.5 * error.abs(),
            );
        }
    }
    let exact = 0.5 * Z0 * SPHERE[0] * (1.0 - 2.0 / SPHERE[0].powi(2));
    close("sphere G", runs[5][0].geometry_factor, exact, 5e-4);
}

/// A cone about the axis, capped by a sphere about its tip, has the field of a spherical harmonic. P₂ vanishes at
/// cos θ = 1/√3, so that cone carries the sphere's second mode.
#[test]
fn a_slanted_wall_converges_at_second_order() {
    let rim = [(1.0_f64 / 3.0).sqrt(), (2.0_f64 / 3.0).sqrt()];
    let cone = Outline::new([0.0; 2])
        .line_to(rim)
        .arc_to([1.0, 0.0], [0.0; 2], Turn::Clockwise);
    let steps = [14.0, 20.0, 28.0, 40.0, 57.0, 80.0].map(|cells| 1.0 / cells);
    let error = |step| {
        wavenumber(lowest(Cavity::new(cone.clone()).with_step(step), 1)[0].mesh_frequency)
            / SPHERE[1]
            - 1.0
    };
    close("cone order", order(&steps, &steps.map(error)), 2.0, 0.15);
}

#[test]
fn a_graded_mesh_keeps_second_order() {
    let error = |step: f64| {
        let fine = Refinement::new(step / 3.0)
            .with_z([0.0, 5.0 * MM])
            .with_r([10.0 * MM, 15.0 * MM]);
        let mesh = Mesh::new(step)
            .with_radial_step(0.8 * step)
            .with_ratio(1.0 + 150.0 * step)
            .with_refinement(fine);
        lowest(pillbox(step).with_mesh(mesh), 2)[1].mesh_frequency / tm01(PI / LENGTH) - 1.0
    };
    let steps = [2.0 * MM, MM, 0.5 * MM];
    close("graded order", order(&steps, &steps.map(error)), 2.0, 0.1);
}

#[test]
fn the_pillbox_has_its_textbook_figures() {
    let (beta, conductivity) = (0.8, 3.5e7);
    let study = Eigenmodes::lowest(1)
        .with_beta(beta)
        .with_wall_conductivity(conductivity);
    let solution = solve(&pillbox(0.5 * MM).with_eigenmodes(study));
    let (mode, omega) = (&solution.modes[0], TAU * tm01(0.0));
    // J₁ at the wall, and its peak.
    let (j1, j1_peak) = (0.519_147_497_289_467, 0.581_865_224_281_596);
    let field = (2.0 / (EPS0 * PI * RADIUS.powi(2) * LENGTH)).sqrt() / j1;
    let half_angle = 0.5 * omega * LENGTH / (beta * C0);
    let voltage = field * LENGTH * half_angle.sin() / half_angle;
    let q = (0.5 * omega * MU0 * conductivity).sqrt() * RADIUS * LENGTH / (RADIUS + LENGTH);
    close(
        "transit time",
        mode.transit_time_factor,
        half_angle.sin() / half_angle,
        3e-4,
    );
    close("voltage", mode.voltage, voltage, 3e-4);
    close("Q", mode.q, q, 3e-4);
    close(
        "shunt impedance",
        mode.shunt_impedance,
        voltage * voltage * q / omega,
        6e-4,
    );
    close("axis field", mode.axis_field[7].re, field, 3e-4);
    close("mapped field", mode.field.peak(Component::Ez), field, 6e-4);
    close("peak E", mode.peak_electric_field, field, 1e-3);
    close("peak B", mode.peak_flux_density, field * j1_peak / C0, 3e-4);
    assert!((mode.peak_magnetic_at[1] - 1.8412 / J01 * RADIUS).abs() < 0.5 * MM);
    assert!(solution.converged && solution.warnings.is_empty() && mode.material_q.is_none());
}

/// Across a slab, β tan(βd)/ε on one side balances that on the other.
#[test]
fn a_dielectric_slab_has_the_frequency_of_transverse_resonance() {
    let (permittivity, permeability, thickness) = (4.0, 1.5, 11.3 * MM);
    let mismatch = |frequency: f64| {
        let (k, cutoff) = (wavenumber(frequency), J01 / RADIUS);
        let (inside, outside) = (
            (permittivity * permeability * k * k - cutoff * cutoff).sqrt(),
            (cutoff * cutoff - k * k).sqrt(),
        );
        inside * (inside * thickness).tan() / permittivity
            - outside * (outside * (LENGTH - thickness)).tanh()
    };
    let slab = Region::new([0.0, thickness], [0.0, RADIUS])
        .with_permittivity(permittivity)
        .with_permeability(permeability);
    let mode = lowest(pillbox(0.5 * MM).with_region(slab), 1).remove(0);
    close("slab", mode.frequency, root(mismatch, [1.2e9, 2.7e9]), 2e-4);
}

#[test]
fn a_lossy_filling_has_the_q_of_its_loss_tangent() {
    let filling = Region::new([-1.0, 1.0], [0.0, 1.0])
        .with_permittivity(2.25)
        .with_conductivity(1e-4);
    let mode = lowest(pillbox(MM).with_region(filling), 1).remove(0);
    close("filled frequency", mode.frequency, tm01(0.0) / 1.5, 3e-4);
    // This holds for any field, so on any mesh.
    close(
        "material Q",
        mode.material_q.unwrap(),
        TAU * mode.frequency * 2.25 * EPS0 / 1e-4,
        1e-9,
    );
    close(
        "total Q",
        1.0 / mode.q,
        1.0 / mode.wall_q + 1.0 / mode.material_q.unwrap(),
        1e-12,
    );
}

#[test]
fn a_target_gives_the_nearest_modes_even_if_it_is_one() {
    let all: Vec<f64> = lowest(pillbox(2.0 * MM), 14)
        .iter()
        .map(|mode| mode.frequency)
        .collect();
    for target in [1e6, all[4], 0.51 * all[0] + 0.49 * all[1], 1.2e10] {
        let mut expected = all.clone();
        expected.sort_by(|a, b| (a - target).abs().total_cmp(&(b - target).abs()));
        expected[..3].sort_by(f64::total_cmp);
        let modes = solve(&pillbox(2.0 * MM).with_eigenmodes(Eigenmodes::near(target, 3))).modes;
        (0..3).for_each(|n| close("near a target", modes[n].frequency, expected[n], 1e-10));
    }
}

/// The trace of Mμ⁻¹ C Mε⁻¹ C̃ is the sum of all ω², so none is missing, repeated or static.
#[test]
fn every_mode_of_a_small_grid_is_found_once() {
    let cavity = Cavity::new(sphere(1.0)).with_step(0.25);
    let equations = hertzian_fit::GridEquations::new(&cavity).unwrap();
    let (inductance, capacitance) = (equations.inductance(), equations.capacitance());
    let term = |(_, (cell, edge)): (&f64, (usize, usize))| {
        1.0 / (inductance.data()[cell] * capacitance.data()[edge])
    };
    let modes = lowest(cavity, equations.cells().len());
    let sum: f64 = modes
        .iter()
        .map(|mode| (TAU * mode.mesh_frequency).powi(2))
        .sum();
    close("trace", sum, equations.curl().iter().map(term).sum(), 1e-10);
    close(
        "no static mode",
        wavenumber(modes[0].frequency),
        SPHERE[0],
        0.02,
    );
    close(
        "limit",
        equations.stability_limit().unwrap(),
        1.0 / (PI
            * modes
                .iter()
                .map(|mode| mode.mesh_frequency)
                .fold(0.0, f64::max)),
        1e-9,
    );
}

#[test]
fn a_smooth_pipe_has_the_dispersion_of_a_waveguide() {
    let bands = solve(&pillbox(MM).with_dispersion(Dispersion::new(2, 5))).bands;
    for (n, &phase) in bands[0].phases.iter().enumerate() {
        close(
            "pipe frequency",
            bands[0].frequencies[n],
            tm01(phase / LENGTH),
            5e-4,
        );
    }
    for n in 1..4 {
        let axial = bands[0].phases[n] / LENGTH;
        close(
            "group velocity",
            bands[0].group_velocities[n],
            C0 * axial / wavenumber(tm01(axial)),
            1.5e-3,
        );
    }
    // At π the forward and backward waves are twins, which a single Krylov space would not tell apart.
    close(
        "twin modes",
        bands[1].frequencies[4],
        bands[0].frequencies[4],
        1e-10,
    );
    assert!(bands[1].group_velocities[3] < 0.0);
}

#[test]
fn a_passband_joins_the_standing_waves_and_its_slope_is_the_group_velocity() {
    let period =
        Cavity::new(DiskLoaded::new(1, RADIUS, 10.0 * MM, 5.0 * MM, LENGTH).with_rounded(true))
            .with_step(MM);

    let band = solve(&period.clone().with_dispersion(Dispersion::new(1, 2)))
        .bands
        .remove(0);
    close(
        "0 mode",
        band.frequencies[0],
        lowest(period.clone(), 1)[0].frequency,
        1e-7,
    );
    close(
        "pi mode",
        band.frequencies[1],
        lowest(period.clone().with_ends([End::Magnetic; 2]), 1)[0].frequency,
        1e-7,
    );
    let [before, mode, after] = [2.0 - 1e-3, 2.0, 2.0 + 1e-3].map(|phase| {
        let study = Eigenmodes::lowest(1).with_phase_advance(phase);
        solve(
            &period
                .clone()
                .with_ends([End::Periodic; 2])
                .with_eigenmodes(study),
        )
        .modes
        .remove(0)
    });
    let slope = TAU * (after.mesh_frequency - before.mesh_frequency) / 2e-3 * 35.0 * MM;
    close("slope", mode.group_velocity.unwrap(), slope, 1e-5);
    assert!(mode.quadrature.is_some() && mode.axis_field[25].arg() < mode.axis_field[9].arg());
}

/// Equal cells between magnetic walls ring at phase advances of nπ/N.
#[test]
fn a_row_of_cells_samples_the_passband_of_one() {
    let row = |cells| Cavity::new(Elliptical::new(cells, tesla_cup())).with_step(115.4 * MM / 40.0);
    let band = solve(&row(1).with_dispersion(Dispersion::new(1, 4)))
        .bands
        .remove(0);
    for (mode, &frequency) in lowest(row(3).with_ends([End::Magnetic; 2]), 3)
        .iter()
        .zip(&band.frequencies[1..])
    {
        close("row of cells", mode.frequency, frequency, 1e-6);
    }
}

/// A post on the axis, under a wall that turns back on itself, makes a coaxial quarter-wave resonator.
#[test]
fn a_reentrant_wall_is_the_same_seen_from_either_end() {
    let points = [
        [80.0, 0.0],
        [80.3, 4.1],
        [0.0, 5.2],
        [1.0, 10.0],
        [100.0, 10.0],
    ];
    let mirrored: Vec<[f64; 2]> = points.iter().rev().map(|[z, r]| [-z, *r]).collect();
    let [one, other] = [wall(&points), wall(&mirrored)]
        .map(|wall| lowest(Cavity::new(wall).with_step(0.5 * MM), 1).remove(0));
    close("mirrored", one.frequency, other.frequency, 1e-6);
    // The fringing field at the tip lengthens the line by about the gap, a twentieth.
    close("quarter wave", one.frequency, C0 / (4.0 * 80.0 * MM), 0.1);
}
