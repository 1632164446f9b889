//! The longest stable time step: 2/√λ, with λ the largest eigenvalue of the curl-curl operator A.
//!
//! The cells can be coloured like a chessboard, so |A| has the eigenvalues of A. For any positive vector x,
//! max (|A|x)ᵢ/xᵢ bounds λ from above and the Rayleigh quotient bounds it from below.

use crate::FitError;
use crate::eigen::{Operator, Shifted};
use crate::grid::Grid;
use crate::workers::Workers;

/// The share of the cheap bound that the default step takes.
const MARGIN: f64 = 0.995;

/// The step asked for if it is stable, or else by default one just under the limit.
pub(crate) fn time_step(grid: &Grid, asked: Option<f64>) -> Result<f64, FitError> {
    let safe = 2.0 / power_bound(&Operator::magnitudes(grid)).0.sqrt();
    let Some(time_step) = asked else {
        return Ok(MARGIN * safe);
    };
    let limit = if time_step < safe { safe } else { limit(grid)? };
    if time_step < limit {
        Ok(time_step)
    } else {
        Err(FitError::Unstable { time_step, limit })
    }
}

/// The limit itself, by Noda's inverse iteration, which tightens the upper bound quadratically.
pub(crate) fn limit(grid: &Grid) -> Result<f64, FitError> {
    let operator = Operator::magnitudes(grid);
    let (mut upper, mut vector) = power_bound(&operator);
    let mut shifted = Shifted::new(&operator)?;
    for _ in 0..50 {
        if upper - operator.rayleigh(&vector).0 < 1e-10 * upper {
            break;
        }
        // The bound may be the eigenvalue itself to rounding; the shift must stay above it.
        let (shift, mut next) = (upper * (1.0 + 1e-11), vector.clone());
        shifted.factorize(shift, &Workers::SERIAL)?;
        shifted.solve(&mut next);
        upper = upper.min(
            shift
                - vector
                    .iter()
                    .zip(&next)
                    .map(|(x, y)| -x / y)
                    .fold(f64::INFINITY, f64::min),
        );
        let peak = next.iter().fold(0.0, |peak: f64, y| peak.min(*y));
        vector = next.iter().map(|y| (y / peak).max(1e-200)).collect();
    }
    Ok(2.0 / upper.sqrt())
}

/// An upper bound on λ from a few power iterations, usually within a percent, and the vector that gives it.
fn power_bound(operator: &Operator<f64>) -> (f64, Vec<f64>) {
    let (mut bound, mut vector) = (f64::INFINITY, vec![1.0; operator.size()]);
    let mut image = vector.clone();
    for _ in 0..16 {
        operator.apply(&vector, &mut image);
        bound = image
            .iter()
            .zip(&vector)
            .map(|(y, x)| y / x)
            .fold(0.0, f64::max);
        vector
            .iter_mut()
            .zip(&image)
            .for_each(|(x, y)| *x = (y / bound).max(1e-200));
    }
    (bound, vector)
}
