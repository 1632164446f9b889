//! Figures from closed forms and from quadratic finite elements refined until converged, each with the tolerance
//! that the project holds itself to on the stated mesh.

use hertzian_fit::cavity::{Cavity, DiskLoaded, Elliptical, End, Mode, Pillbox};

use crate::{MM, close, lowest, tesla_cup};

#[track_caller]
fn figures(
    name: &str,
    mode: &Mode,
    [frequency, r_over_q, geometry_factor]: [f64; 3],
    tolerance: f64,
) {
    close(
        &format!("{name} frequency"),
        mode.frequency,
        frequency,
        tolerance,
    );
    close(&format!("{name} R/Q"), mode.r_over_q, r_over_q, 5e-3);
    close(
        &format!("{name} G"),
        mode.geometry_factor,
        geometry_factor,
        1e-2,
    );
}

fn disk_loaded(end: End) -> Mode {
    let period = DiskLoaded::new(1, 40.0 * MM, 10.0 * MM, 5.0 * MM, 30.0 * MM);
    lowest(
        Cavity::new(period).with_ends([end; 2]).with_step(0.25 * MM),
        1,
    )
    .remove(0)
}

fn tesla(end: End) -> Mode {
    lowest(
        Cavity::new(Elliptical::new(1, tesla_cup()))
            .with_ends([end; 2])
            .with_step(0.5 * MM),
        1,
    )
    .remove(0)
}

#[test]
fn pillbox() {
    let modes = lowest(
        Cavity::new(Pillbox::new(40.0 * MM, 30.0 * MM)).with_step(0.5 * MM),
        3,
    );
    figures(
        "pillbox",
        &modes[0],
        [2_868_563_200.0, 210.01, 194.137],
        2e-4,
    );
    close("pillbox TM011", modes[1].frequency, 5_761_430_000.0, 2e-4);
    close("pillbox TM020", modes[2].frequency, 6_584_550_000.0, 2e-4);
}

#[test]
fn disk_loaded_zero_mode() {
    figures(
        "disk-loaded 0",
        &disk_loaded(End::Electric),
        [2_894_100_000.0, 194.6, 195.44],
        3e-4,
    );
}

#[test]
fn disk_loaded_pi_mode() {
    figures(
        "disk-loaded pi",
        &disk_loaded(End::Magnetic),
        [2_916_650_000.0, 123.39, 196.53],
        3e-4,
    );
}

#[test]
fn tesla_zero_mode() {
    figures(
        "TESLA 0",
        &tesla(End::Electric),
        [1_275_946_000.0, 168.36, 266.01],
        1e-4,
    );
}

#[test]
fn tesla_pi_mode() {
    let mode = tesla(End::Magnetic);
    figures("TESLA pi", &mode, [1_300_202_000.0, 113.47, 271.13], 1e-4);
    close(
        "TESLA pi Epk/Eacc",
        mode.electric_peak_ratio().unwrap(),
        1.983,
        3e-2,
    );
    close(
        "TESLA pi Bpk/Eacc",
        mode.magnetic_peak_ratio().unwrap() * 1e9,
        4.165,
        2e-2,
    );
}
