//! Minimal rational interpolation: a reduced basis that needs nothing but solved fields.
//!
//! Between fields xⱼ solved at fⱼ,
//!
//! ```text
//! x(f) ≈ Σ qⱼ xⱼ / (f − fⱼ)  /  Q(f),      Q(f) = Σ qⱼ / (f − fⱼ)
//! ```
//!
//! with the unit vector q that makes ‖Σ qⱼ xⱼ‖ least. The zeros of Q then approach the structure's resonances,
//! and the residual of the interpolant is nearly proportional to 1 / |Q|.

use hertzian_core::Complex64;
use nalgebra::DMatrix;

pub(crate) struct Rational {
    /// Each fⱼ and qⱼ.
    terms: Vec<(f64, Complex64)>,
}

impl Rational {
    /// The interpolant of fields, each given with its frequency. `None` if they are too many or not finite.
    pub fn new(fields: &[(f64, Vec<Complex64>)]) -> Option<Rational> {
        let rows = fields.first()?.1.len();
        let matrix = DMatrix::from_fn(rows, fields.len(), |row, column| fields[column].1[row]);
        let scale = matrix.norm().max(f64::MIN_POSITIVE);
        let parts =
            matrix
                .map(|x| x / scale)
                .try_svd_unordered(false, true, f64::EPSILON, 10_000)?;
        let (least, right) = (parts.singular_values.imin(), parts.v_t?);
        let terms = fields
            .iter()
            .zip(right.row(least).iter())
            .map(|(field, q)| (field.0, q.conj()))
            .collect();
        (fields.len() <= rows).then_some(Rational { terms })
    }

    fn fractions(&self, frequency: f64) -> impl Iterator<Item = Complex64> {
        self.terms
            .iter()
            .map(move |(node, q)| q / (frequency - node))
    }

    /// 1 / |Q| at a frequency that was not solved: largest where the interpolant is least to be trusted.
    pub fn doubt(&self, frequency: f64) -> f64 {
        self.fractions(frequency).sum::<Complex64>().norm().recip()
    }

    /// Anything linear in the field at a frequency that was not solved, given its values at those that were.
    pub fn at<'a>(
        &self,
        frequency: f64,
        solved: impl Iterator<Item = &'a [Complex64]>,
    ) -> Vec<Complex64> {
        let (total, mut sums) = (self.fractions(frequency).sum::<Complex64>(), Vec::new());
        for (fraction, values) in self.fractions(frequency).zip(solved) {
            sums.resize(values.len(), Complex64::ZERO);
            sums.iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += fraction / total * value);
        }
        sums
    }
}
