//! Shift-invert Lanczos iteration for the eigenvalues nearest a target.

use faer::{Mat, Side};

use super::operator::{Operator, Scalar, Shifted, dot, norm};
use crate::FitError;
use crate::workers::Workers;

/// The residual, in the inverted problem, at which a pair has converged.
const TOLERANCE: f64 = 1e-11;

/// The residual |Ax − λx|/λ above which a pair is not trusted. The error in λ goes with its square.
const TRUSTED: f64 = 1e-5;

/// An angular frequency with its unit vector.
pub(super) struct Pair<T> {
    pub omega: f64,
    pub vector: Vec<T>,
}

/// Told the share of the pairs that have converged, after every iteration. An error ends the search.
pub(super) type Tick<'a> = &'a mut dyn FnMut(f64) -> Result<(), FitError>;

/// The `count` pairs whose angular frequencies are nearest `target`, rising. There must be that many.
pub(super) fn nearest<T: Scalar>(
    operator: &Operator<T>,
    target: f64,
    count: usize,
    workers: &Workers,
    tick: Tick,
) -> Result<Vec<Pair<T>>, FitError> {
    let inverse = Shifted::new(operator)?;
    let mut search = Search {
        operator,
        inverse,
        target,
        shift: 0.0,
        found: Vec::new(),
        iterations: 0,
        seed: 1,
    };
    // A target is often an eigenvalue already, and factors without pivoting can be poor at an unlucky shift.
    for offset in [1.3e-5, -1.7e-3, 2.9e-2] {
        search.shift = target * target * (1.0 + offset);
        search.inverse.factorize(search.shift, workers)?;
        search.collect(count, tick)?;
        if search
            .found
            .iter()
            .all(|pair| operator.rayleigh(&pair.vector).1 < TRUSTED)
        {
            search.found.sort_by(|a, b| a.omega.total_cmp(&b.omega));
            return Ok(search.found);
        }
    }
    Err(FitError::NotConverged {
        count,
        iterations: search.iterations,
    })
}

struct Search<'a, T> {
    operator: &'a Operator<T>,
    inverse: Shifted<'a, T>,
    target: f64,
    shift: f64,
    found: Vec<Pair<T>>,
    iterations: u64,
    seed: u64,
}

/// An approximate eigenvalue of the inverse, with its relative residual and its vector in the Lanczos basis.
struct Ritz {
    value: f64,
    residual: f64,
    weights: Vec<f64>,
}

impl<T: Scalar> Search<'_, T> {
    /// One Krylov space holds only one vector of a repeated eigenvalue. So fresh ones are searched, orthogonal
    /// to what has been found, until one has nothing nearer to offer.
    fn collect(&mut self, count: usize, tick: Tick) -> Result<(), FitError> {
        self.found.clear();
        while self.found.len() < self.operator.size() {
            let missing = count - self.found.len();
            let distance = |target: f64, pair: &Pair<T>| (pair.omega - target).abs();
            let to_beat = self
                .found
                .last()
                .filter(|_| missing == 0)
                .map(|pair| distance(self.target, pair));
            let fresh = self.krylov(missing.max(1), to_beat, tick)?;
            let target = self.target;
            if to_beat.is_some_and(|worst| {
                fresh
                    .iter()
                    .all(|pair| distance(target, pair) > worst - 1e-10 * pair.omega)
            }) {
                break;
            }
            self.found.extend(fresh);
            self.found
                .sort_by(|a, b| distance(target, a).total_cmp(&distance(target, b)));
            self.found.truncate(count);
            // Nothing can be lower than the lowest, and a twin of it is not wanted.
            if count == 1 && target == 0.0 {
                break;
            }
        }
        Ok(())
    }

    /// The best `count` pairs of one Krylov space, or none once it is clear that they are beyond `to_beat`.
    fn krylov(
        &mut self,
        count: usize,
        to_beat: Option<f64>,
        tick: Tick,
    ) -> Result<Vec<Pair<T>>, FitError> {
        let room = self.operator.size() - self.found.len();
        let (mut basis, mut diagonal, mut beside) = (vec![self.start()], Vec::new(), Vec::new());
        let mut share = if to_beat.is_some() { 1.0 } else { 0.0 };
        for steps in 1..=(10 * count + 600) {
            let mut next = basis[steps - 1].clone();
            self.inverse.solve(&mut next);
            self.iterations += 1;
            tick(share)?;
            let size = norm(&next);
            if let Some(&coupling) = beside.last() {
                subtract(&mut next, &basis[steps - 2], T::from(coupling));
            }
            diagonal.push(dot(&basis[steps - 1], &next).into().re);
            subtract(&mut next, &basis[steps - 1], T::from(diagonal[steps - 1]));
            let length = self.orthonormalize(&mut next, &basis);
            beside.push(length);
            let exhausted = steps == room || length < 1e-14 * size;
            if exhausted || (steps >= count.max(8) && steps.is_multiple_of(1 + steps / 24)) {
                let Some(best) = self.ritz(&diagonal, &beside, count) else {
                    break;
                };
                let beyond =
                    |worst| self.distance(best[0].value * (1.0 + 10.0 * best[0].residual)) > worst;
                if best[0].residual < 0.02 && to_beat.is_some_and(beyond) {
                    return Ok(Vec::new());
                }
                let done = best.iter().filter(|ritz| ritz.residual < TOLERANCE).count();
                if exhausted || done == count {
                    return Ok(best.iter().map(|ritz| self.pair(&basis, ritz)).collect());
                }
                share = f64::max(share, done as f64 / count as f64);
            }
            basis.push(next);
        }
        Err(FitError::NotConverged {
            count,
            iterations: self.iterations,
        })
    }

    /// A random unit vector, smoothed by the inverse.
    fn start(&mut self) -> Vec<T> {
        let mut random = || {
            self.seed = self
                .seed
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            T::from((self.seed >> 11) as f64 / (1_u64 << 53) as f64 - 0.5)
        };
        let mut vector: Vec<T> = (0..self.operator.size()).map(|_| random()).collect();
        self.orthonormalize(&mut vector, &[]);
        self.inverse.solve(&mut vector);
        self.orthonormalize(&mut vector, &[]);
        vector
    }

    /// Makes a vector a unit one orthogonal to a basis and to the pairs found. Returns the length that was left.
    fn orthonormalize(&self, vector: &mut [T], basis: &[Vec<T>]) -> f64 {
        let mut length = norm(vector);
        for _ in 0..2 {
            for other in basis
                .iter()
                .chain(self.found.iter().map(|pair| &pair.vector))
            {
                subtract(vector, other, dot(other, vector));
            }
            // A second pass is needed only after much has cancelled.
            if std::mem::replace(&mut length, norm(vector)) < 1.5 * length {
                break;
            }
        }
        vector.iter_mut().for_each(|x| *x = x.times(length.recip()));
        length
    }

    /// The `count` Ritz pairs nearest the target, the nearest first.
    fn ritz(&self, diagonal: &[f64], beside: &[f64], count: usize) -> Option<Vec<Ritz>> {
        let size = diagonal.len();
        let scale = diagonal
            .iter()
            .chain(beside)
            .fold(0.0, |scale: f64, x| scale.max(x.abs()));
        let entry = |row: usize, column: usize| match row.abs_diff(column) {
            0 => diagonal[row] / scale,
            1 => beside[row.min(column)] / scale,
            _ => 0.0,
        };
        let eigen = Mat::from_fn(size, size, entry)
            .self_adjoint_eigen(Side::Lower)
            .ok()?;
        let pair = |n: usize| {
            let (value, weights): (f64, Vec<f64>) = (
                scale * eigen.S()[n],
                eigen.U().col(n).iter().copied().collect(),
            );
            Ritz {
                value,
                residual: (beside[size - 1] * weights[size - 1] / value).abs(),
                weights,
            }
        };
        let mut pairs: Vec<Ritz> = (0..size).map(pair).collect();
        pairs.sort_by(|a, b| self.distance(a.value).total_cmp(&self.distance(b.value)));
        pairs.truncate(count);
        Some(pairs)
    }

    /// How far from the target an eigenvalue of the inverse puts the angular frequency.
    fn distance(&self, value: f64) -> f64 {
        let square = self.shift + value.recip();
        if square > 0.0 {
            (square.sqrt() - self.target).abs()
        } else {
            f64::INFINITY
        }
    }

    fn pair(&self, basis: &[Vec<T>], ritz: &Ritz) -> Pair<T> {
        let mut vector = vec![T::from(0.0); self.operator.size()];
        basis
            .iter()
            .zip(&ritz.weights)
            .for_each(|(other, weight)| subtract(&mut vector, other, T::from(-weight)));
        Pair {
            omega: self.operator.rayleigh(&vector).0.sqrt(),
            vector,
        }
    }
}

fn subtract<T: Scalar>(vector: &mut [T], other: &[T], factor: T) {
    let factor = factor.times(-1.0);
    vector
        .iter_mut()
        .zip(other)
        .for_each(|(x, &y)| *x += y * factor);
}
