//! The implicit update of a nonlinear element: (5.12) to (5.14) in the *EEM-FDM theory manual*.

use hertzian_model::discrete::NonlinearEdge;

/// The change of an edge's field that its element causes, given the total field without it and the factor on
/// a current density there. `None` if the law has no solution.
pub(crate) fn correction(edge: &NonlinearEdge, field: f64, impress: f64) -> Option<f64> {
    let (open, resistance) = (edge.voltage * field, impress * edge.density * edge.voltage);
    let voltage = root(|v| v + resistance * edge.law.current(v) - open, open)?;
    Some((voltage - open) / edge.voltage)
}

/// A zero of a function that rises overall, by Newton's method kept within a bracket.
fn root(excess: impl Fn(f64) -> f64, guess: f64) -> Option<f64> {
    let first = excess(guess);
    let mut reach = first.abs().min(guess.abs().max(1.0));
    if first == 0.0 || !guess.is_finite() {
        return Some(guess);
    }
    let beyond = (0..200).find_map(|_| {
        let far = guess - reach.copysign(first);
        reach *= 2.0;
        (excess(far) * first.signum() <= 0.0).then_some(far)
    })?;
    let (mut low, mut high) = (beyond.min(guess), beyond.max(guess));
    let (mut x, mut last_move) = (guess, f64::INFINITY);
    for _ in 0..200 {
        let (value, probe) = (excess(x), 1e-7 * x.abs().max(1e-9));
        *(if value > 0.0 { &mut high } else { &mut low }) = x;
        let newton = x - value * probe / (excess(x + probe) - value);
        // Far up an exponential Newton's steps do not shrink; halving is quicker there.
        let good = (low..=high).contains(&newton) && (newton - x).abs() < 0.5 * last_move;
        let next = if good { newton } else { 0.5 * (low + high) };
        last_move = (next - x).abs();
        if value.is_nan() || last_move <= 1e-13 * next.abs() + 1e-30 {
            return (!value.is_nan()).then_some(next);
        }
        x = next;
    }
    None
}

#[test]
fn the_root_is_found_far_up_an_exponential_and_missed_where_there_is_none() {
    for open in [-50.0, 1e-6, 0.7, 1e4] {
        let excess = |v: f64| v + 200.0 * 1e-14 * (v / 0.026).min(300.0).exp_m1() - open;
        assert!(excess(root(excess, open).unwrap()).abs() < 1e-9 * open.abs());
    }
    assert_eq!(root(|v| v * v + 1.0, 0.3), None);
}
