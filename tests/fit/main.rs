//! The solver against exact answers, reference figures and its own laws.

mod checkpoints;
mod equations;
mod modes;
mod references;
mod refusals;
mod transients;
mod wakes;

use hertzian_core::{Precision, Solver};
use hertzian_fit::Fit;
use hertzian_fit::cavity::{Cavity, CavitySolution, Eigenmodes, HalfCell, Mode, Outline, Turn};

const MM: f64 = 1e-3;

/// The first zero of J₀.
const J01: f64 = 2.404_825_557_695_773;

fn fit() -> Fit {
    Fit::new().with_threads(1).with_precision(Precision::Double)
}

fn solve(cavity: &Cavity) -> CavitySolution {
    fit().solve(cavity).unwrap()
}

fn lowest(cavity: Cavity, count: usize) -> Vec<Mode> {
    solve(&cavity.with_eigenmodes(Eigenmodes::lowest(count))).modes
}

/// Straight lines through points given in millimetres.
fn wall(points: &[[f64; 2]]) -> Outline {
    Outline::through(points.iter().map(|point| point.map(|x| x * MM)))
}

fn sphere(radius: f64) -> Outline {
    Outline::new([-radius, 0.0]).arc_to([radius, 0.0], [0.0, 0.0], Turn::Clockwise)
}

fn tesla_cup() -> HalfCell {
    HalfCell::new(
        57.7 * MM,
        35.0 * MM,
        103.353 * MM,
        [12.0 * MM, 19.0 * MM],
        [42.0 * MM; 2],
    )
}

/// Asserts a relative error, and shows it under `--nocapture`.
#[track_caller]
fn close(what: &str, value: f64, expected: f64, tolerance: f64) {
    let error = value / expected - 1.0;
    println!("{what}: {value:.7e} against {expected:.7e}, error {error:+.2e}");
    assert!(
        error.abs() <= tolerance,
        "{what} is {value}, not {expected} to {tolerance}"
    );
}

/// The slope of a straight line fitted to log |error| against log step.
fn order(steps: &[f64], errors: &[f64]) -> f64 {
    let mean = steps.iter().map(|step| step.ln()).sum::<f64>() / steps.len() as f64;
    let moment = |values: &[f64]| {
        steps
            .iter()
            .zip(values)
            .map(|(s, v)| (s.ln() - mean) * v.abs().ln())
            .sum::<f64>()
    };
    moment(errors) / moment(steps)
}

/// The root of a function that changes sign once between two points.
fn root(function: impl Fn(f64) -> f64, [mut low, mut high]: [f64; 2]) -> f64 {
    assert!(function(low) * function(high) < 0.0);
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        *(if function(middle) * function(low) > 0.0 {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    low
}
