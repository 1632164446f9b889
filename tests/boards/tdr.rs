//! Step responses and group delay of networks that are known in closed form.

use std::f64::consts::TAU;

use hertzian::post::{Matrix, Tdr, group_delay};
use hertzian::prelude::*;

fn one_port(frequencies: Vec<f64>, reflection: impl Fn(f64) -> Complex64) -> Network {
    let matrices = frequencies
        .iter()
        .map(|&f| Matrix::from_element(1, 1, reflection(f)))
        .collect();
    Network::new(frequencies, matrices, &[50.0]).unwrap()
}

fn delayed(frequency: f64, time: f64) -> Complex64 {
    Complex64::cis(-TAU * frequency * time)
}

/// 0.5 ns of a 50 Ω line, 0.5 ns of a 75 Ω line, and 50 Ω. The bounce diagram gives each level.
#[test]
fn a_stepped_line_shows_its_bounce_diagram() {
    let section = |f: f64| {
        delayed(f, 1e-9) * 0.2 * (1.0 - delayed(f, 1e-9)) / (1.0 - 0.04 * delayed(f, 1e-9))
    };
    let sweeps = [linspace(0.1e9, 10e9, 100), linspace(0.07e9, 10e9, 1601)];
    for sweep in sweeps {
        let tdr = Tdr::of(&one_port(sweep, section), 0).unwrap();
        let at = |time: f64| tdr.times().partition_point(|&t| t < time);
        // The step of Hamming's window overshoots by 0.2%.
        for (time, level) in [(0.5e-9, 0.0), (1.5e-9, 0.2), (2.5e-9, 0.008), (4.5e-9, 0.0)] {
            assert!(
                (tdr.reflection()[at(time)] - level).abs() < 1e-3,
                "at {time} s"
            );
        }
        assert!((tdr.impedance()[at(1.5e-9)] - 75.0).abs() < 0.15);
    }
}

#[test]
fn an_open_line_rises_in_the_stated_time() {
    let open = one_port(linspace(0.1e9, 10e9, 100), |f| delayed(f, 2e-9));
    let tdr = Tdr::of(&open, 0).unwrap();
    let crossing = |level: f64| {
        let n = tdr
            .reflection()
            .iter()
            .position(|&rho| rho > level)
            .unwrap();
        let share = (tdr.reflection()[n] - level) / (tdr.reflection()[n] - tdr.reflection()[n - 1]);
        tdr.times()[n] - share * (tdr.times()[n] - tdr.times()[n - 1])
    };
    assert!((crossing(0.5) - 2e-9).abs() < 1e-12);
    let rise = crossing(0.9) - crossing(0.1);
    assert!((rise / tdr.rise_time() - 1.0).abs() < 0.02, "{rise}");
    assert!(tdr.impedance().iter().all(|&ohms| ohms > 49.0));
}

#[test]
fn a_sweep_that_cannot_give_a_step_is_refused() {
    let narrow = one_port(linspace(5e9, 10e9, 501), |f| delayed(f, 1e-9));
    assert!(
        Tdr::of(&narrow, 0)
            .unwrap_err()
            .to_string()
            .contains("sixteenth")
    );
    let late = one_port(linspace(0.1e9, 10e9, 100), |f| delayed(f, 8.7e-9));
    assert!(Tdr::of(&late, 0).unwrap_err().to_string().contains("rings"));
    assert!(Tdr::of(&late, 1).is_err());
}

#[test]
fn a_line_has_its_delay() {
    let line = [1e9, 1.1e9, 1.1e9, 1.3e9].map(|f| (f, 0.5 * delayed(f, 2e-9)));
    let delays = group_delay(&line);
    assert_eq!(delays.len(), 2);
    assert!(delays.iter().all(|[_, delay]| (delay - 2e-9).abs() < 1e-20));
}
