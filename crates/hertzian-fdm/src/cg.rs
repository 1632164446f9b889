//! Conjugate gradients for complex symmetric systems: section 4.9 of the manual, with a preconditioner.

use hertzian_core::{Complex64, Observer, Progress, Silent};

use crate::LinearError;
use crate::error::check_size;
use crate::vector::{dot, norm, scramble, update, zeros};

/// A product this small beside the norms of its factors is rounding, and the recurrence has broken down.
const BREAKDOWN: f64 = 1e-11;

/// The restarts in a row that may fail to lower the true residual.
const PATIENCE: u32 = 8;

/// A square matrix that equals its transpose, known by its products with vectors.
pub trait Operator {
    /// The number of rows.
    fn size(&self) -> usize;

    /// Overwrites `product` with the matrix times `vector`. Both have [`Operator::size`] entries.
    fn apply(&self, vector: &[Complex64], product: &mut [Complex64]);

    /// Whether a row only states a known value, as (4.35) leaves it: a one on the diagonal and nothing else.
    fn is_known(&self, _row: usize) -> bool {
        false
    }

    /// Checks what can be checked before a solve. A [`Matrix`](crate::Matrix) must be square and symmetric.
    ///
    /// # Errors
    /// The operator is not fit for [`Cg`].
    fn validate(&self) -> Result<(), LinearError> {
        Ok(())
    }
}

/// A fixed, complex symmetric approximation to the inverse of an [`Operator`]. A closure over a residual and a
/// correction is one.
pub trait Preconditioner {
    /// Overwrites `correction` with the approximate inverse times `residual`.
    fn apply(&self, residual: &[Complex64], correction: &mut [Complex64]);

    /// The length of the vectors that it takes, unless any will do.
    fn dimension(&self) -> Option<usize> {
        None
    }
}

impl<F: Fn(&[Complex64], &mut [Complex64])> Preconditioner for F {
    fn apply(&self, residual: &[Complex64], correction: &mut [Complex64]) {
        self(residual, correction);
    }
}

/// No preconditioner. With it, [`Cg`] is the manual's (4.39) and (4.40).
#[derive(Clone, Copy, Debug, Default)]
pub struct Identity;

impl Preconditioner for Identity {
    fn apply(&self, residual: &[Complex64], correction: &mut [Complex64]) {
        update(correction, residual, |_, r| r);
    }
}

/// How a system came to be solved. Residuals are relative to the right-hand side without its known rows.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// The iterations taken.
    pub iterations: u64,
    /// The true residual of the answer, computed afresh.
    pub residual: f64,
    /// The residual of the recurrence after each iteration.
    pub history: Vec<f64>,
    /// How often the recurrence broke down and was started anew.
    pub breakdowns: u32,
}

/// The conjugate-gradient method with the unconjugated product, for matrices with A = Aᵀ.
///
/// ```
/// use hertzian_fdm::{Cg, Complex64, Identity, Matrix};
///
/// let entries = [2.0, 1.0, 1.0, 3.0].map(|x| Complex64::new(x, 0.5)).to_vec();
/// let matrix = Matrix::new((2, 2), vec![0, 2, 4], vec![0, 1, 0, 1], entries);
/// let mut x = [Complex64::ZERO; 2];
/// let done = Cg::new().solve(&matrix, &Identity, &[Complex64::ONE; 2], &mut x)?;
/// assert_eq!(done.iterations, 2);
/// # Ok::<(), hertzian_fdm::LinearError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cg {
    tolerance: f64,
    max_iterations: u64,
    /// A residual above the tolerance that will do, once rounding keeps it from falling.
    sufficient: f64,
}

impl Default for Cg {
    fn default() -> Cg {
        Cg {
            tolerance: 1e-6,
            max_iterations: 200_000,
            sufficient: 0.0,
        }
    }
}

impl Cg {
    /// A tolerance of 10⁻⁶ and at most 200,000 iterations.
    pub fn new() -> Cg {
        Cg::default()
    }

    /// Sets the relative residual at which to stop.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Cg {
        Cg { tolerance, ..self }
    }

    /// Sets the most iterations.
    #[must_use]
    pub fn with_max_iterations(self, max_iterations: u64) -> Cg {
        Cg {
            max_iterations,
            ..self
        }
    }

    /// The settings that pursue a goal, for a residual that is scaled by `share`.
    pub(crate) fn towards(goal: Goal, share: f64, max_iterations: u64) -> Cg {
        Cg {
            tolerance: goal.aim / share,
            sufficient: goal.sufficient / share,
            max_iterations,
        }
    }

    /// Solves A x = b, starting from the given `x`. After a failure `x` is the last iterate.
    ///
    /// # Errors
    /// The sizes differ, the matrix is not symmetric, the tolerance is not between 0 and 1, a value is not
    /// finite, or the true residual does not reach the tolerance.
    pub fn solve(
        &self,
        operator: &(impl Operator + ?Sized),
        preconditioner: &(impl Preconditioner + ?Sized),
        b: &[Complex64],
        x: &mut [Complex64],
    ) -> Result<Convergence, LinearError> {
        self.solve_observed(operator, preconditioner, b, x, &mut Silent)
    }

    /// The same, telling an observer of every iteration.
    ///
    /// # Errors
    /// As for [`Cg::solve`], or the observer cancels.
    pub fn solve_observed(
        &self,
        operator: &(impl Operator + ?Sized),
        preconditioner: &(impl Preconditioner + ?Sized),
        b: &[Complex64],
        x: &mut [Complex64],
        observer: &mut dyn Observer,
    ) -> Result<Convergence, LinearError> {
        operator.validate()?;
        check_size(
            "the length of the right-hand side",
            b.len(),
            operator.size(),
        )?;
        let dimension = preconditioner.dimension().unwrap_or(b.len());
        check_size("the size of the preconditioner", dimension, operator.size())?;
        check_size("the length of the first guess", x.len(), operator.size())?;
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(LinearError::Tolerance(self.tolerance));
        }
        let mut square = 0.0;
        for (row, (x, b)) in x.iter_mut().zip(b).enumerate() {
            if operator.is_known(row) {
                *x = *b;
            } else {
                square += b.norm_sqr();
            }
        }
        if square == 0.0 {
            x.copy_from_slice(b);
            return Ok(Convergence::default());
        }
        let [r, p, u] = [(); 3].map(|()| zeros(b.len()));
        let state = State {
            cg: self,
            multiply: &|v, out| operator.apply(v, out),
            precondition: &|v, out| preconditioner.apply(v, out),
            observer,
            scale: square.sqrt(),
            record: Convergence::default(),
            x,
            r,
            p,
            u,
        };
        state.solve(b)
    }
}

/// The residual to aim for, and a larger or equal one that will do once rounding keeps it from falling.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub aim: f64,
    pub sufficient: f64,
}

type Product<'a> = &'a dyn Fn(&[Complex64], &mut [Complex64]);

/// The vectors of (4.40). `u` also holds the preconditioned residual.
struct State<'a> {
    cg: &'a Cg,
    multiply: Product<'a>,
    precondition: Product<'a>,
    observer: &'a mut dyn Observer,
    scale: f64,
    record: Convergence,
    x: &'a mut [Complex64],
    r: Vec<Complex64>,
    p: Vec<Complex64>,
    u: Vec<Complex64>,
}

impl State<'_> {
    /// Restarts the recurrence from the true residual until that is small enough.
    fn solve(mut self, b: &[Complex64]) -> Result<Convergence, LinearError> {
        let (mut best, mut idle) = (f64::INFINITY, 0);
        loop {
            (self.multiply)(self.x, &mut self.r);
            update(&mut self.r, b, |product, b| b - product);
            let (residual, tolerance) = (norm(&self.r) / self.scale, self.cg.tolerance);
            if !residual.is_finite() {
                return Err(LinearError::Singular);
            } else if residual <= tolerance
                || residual <= self.cg.sufficient && residual > 0.5 * best
            {
                return Ok(Convergence {
                    residual,
                    ..self.record
                });
            }
            (best, idle) = if residual < 0.7 * best {
                (residual, 0)
            } else {
                (best, idle + 1)
            };
            if idle > PATIENCE || self.record.iterations >= self.cg.max_iterations {
                let iterations = self.record.iterations;
                return Err(LinearError::NotConverged {
                    iterations,
                    residual,
                    tolerance,
                });
            }
            if !self.recur()? {
                self.record.breakdowns += 1;
                self.nudge();
            }
        }
    }

    /// Iterates to the tolerance or the limit; `false` at a breakdown.
    ///
    /// ```text
    /// z = M r,  β = (r, z) / previous (r, z),  p ← z + β p,  α = (r, z) / (p, A p),  x ← x + α p,  r ← r − α A p
    /// ```
    fn recur(&mut self) -> Result<bool, LinearError> {
        let sound = |(product, bound): (Complex64, f64)| {
            (product.norm() > BREAKDOWN * bound).then_some(product)
        };
        let mut previous: Option<Complex64> = None;
        while self.record.iterations < self.cg.max_iterations {
            (self.precondition)(&self.r, &mut self.u);
            let Some(rho) = sound(dot(&self.r, &self.u)) else {
                return Ok(false);
            };
            let beta = previous
                .replace(rho)
                .map_or(Complex64::ZERO, |previous| rho.fdiv(previous));
            update(&mut self.p, &self.u, |p, z| z + beta * p);
            (self.multiply)(&self.p, &mut self.u);
            let Some(curvature) = sound(dot(&self.p, &self.u)) else {
                return Ok(false);
            };
            let alpha = rho.fdiv(curvature);
            update(self.x, &self.p, |x, p| x + alpha * p);
            update(&mut self.r, &self.u, |r, u| r - alpha * u);
            if self.report()? <= self.cg.tolerance {
                break;
            }
        }
        Ok(true)
    }

    /// Moves `x` so that the residual changes by half its size in a scrambled direction.
    ///
    /// A restart alone would not do. A circularly polarised wave on a symmetric body, for one, makes (r, M r)
    /// vanish for every residual that the recurrence can reach.
    fn nudge(&mut self) {
        let seed = u64::from(self.record.breakdowns) << 48;
        for (n, (u, r)) in (seed..).zip(self.u.iter_mut().zip(&self.r)) {
            *u = Complex64::from_polar(r.norm(), scramble(n) as u32 as f64);
        }
        (self.precondition)(&self.u, &mut self.p);
        (self.multiply)(&self.p, &mut self.u);
        let step = 0.5 * norm(&self.r) / norm(&self.u);
        if step.is_finite() {
            update(self.x, &self.p, |x, p| x + step * p);
        }
    }

    fn report(&mut self) -> Result<f64, LinearError> {
        let residual = norm(&self.r) / self.scale;
        self.record.iterations += 1;
        self.record.history.push(residual);
        match self
            .observer
            .progress(&progress(
                self.record.iterations,
                residual,
                self.cg.tolerance,
            ))
            .is_break()
        {
            true => Err(LinearError::Cancelled {
                iterations: self.record.iterations,
            }),
            false => Ok(residual),
        }
    }
}

/// The progress of a single run whose residual falls evenly in its logarithm.
pub(crate) fn progress(iterations: u64, residual: f64, tolerance: f64) -> Progress {
    let mut progress = Progress::default();
    (progress.runs, progress.steps, progress.residual) = (1, iterations, Some(residual));
    progress.fraction = (residual.min(1.0).ln() / tolerance.ln()).abs().min(1.0);
    progress
}
