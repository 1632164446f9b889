//! Threaded arithmetic on complex vectors. Sums come out the same on any number of threads.

use std::sync::{Mutex, PoisonError};

use hertzian_core::Complex64;
use rayon::prelude::*;

/// The entries in one task.
pub(crate) const CHUNK: usize = 16_384;

/// Runs `work` compiled for the widest vectors that the processor has. It must be marked to be inlined.
#[inline(always)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

pub(crate) fn zeros(len: usize) -> Vec<Complex64> {
    vec![Complex64::ZERO; len]
}

/// The unconjugated product (4.41), and the product of the two norms that bounds it.
pub(crate) fn dot(a: &[Complex64], b: &[Complex64]) -> (Complex64, f64) {
    let [re, im, aa, bb] = sums(a, b, |a, b| {
        [(a * b).re, (a * b).im, a.norm_sqr(), b.norm_sqr()]
    });
    (Complex64::new(re, im), aa.sqrt() * bb.sqrt())
}

/// The Euclidean norm.
pub(crate) fn norm(a: &[Complex64]) -> f64 {
    sums(a, a, |a, _| [a.re * a.re, a.im * a.im])
        .iter()
        .sum::<f64>()
        .sqrt()
}

/// The sums of some terms over two vectors, in an order that depends on their length alone.
fn sums<const N: usize>(
    a: &[Complex64],
    b: &[Complex64],
    terms: impl Fn(Complex64, Complex64) -> [f64; N] + Sync,
) -> [f64; N] {
    const LANES: usize = 4;
    let add = |sum: [f64; N], terms: [f64; N]| std::array::from_fn(|n| sum[n] + terms[n]);
    let part = |(a, b): (&[Complex64], &[Complex64])| {
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
        let mut lanes = [[0.0; N]; LANES];
        vectorized(
            #[inline(always)]
            || {
                for (a, b) in a.iter().zip(b) {
                    (0..LANES).for_each(|n| lanes[n] = add(lanes[n], terms(a[n], b[n])));
                }
            },
        );
        a_rest
            .iter()
            .zip(b_rest)
            .map(|(&a, &b)| terms(a, b))
            .chain(lanes)
            .fold([0.0; N], add)
    };
    let parts: Vec<_> = a
        .par_chunks(CHUNK)
        .zip(b.par_chunks(CHUNK))
        .map(part)
        .collect();
    parts.into_iter().fold([0.0; N], add)
}

/// `y ← combine(y, x)`, entry by entry.
pub(crate) fn update<T: Copy + Sync>(
    y: &mut [Complex64],
    x: &[T],
    combine: impl Fn(Complex64, T) -> Complex64 + Sync,
) {
    y.par_chunks_mut(CHUNK)
        .zip(x.par_chunks(CHUNK))
        .for_each(|(y, x)| {
            vectorized(
                #[inline(always)]
                || y.iter_mut().zip(x).for_each(|(y, &x)| *y = combine(*y, x)),
            );
        });
}

/// Well-mixed bits that depend on `n` alone: the finaliser of SplitMix64.
pub(crate) fn scramble(n: u64) -> u64 {
    let n = n.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let n = (n ^ (n >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let n = (n ^ (n >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    n ^ (n >> 31)
}

/// Working space that is kept between calls on a shared reference.
#[derive(Debug, Default)]
pub(crate) struct Scratch(Mutex<Vec<Complex64>>);

impl Scratch {
    /// Lends `len` entries with arbitrary values. No lock is held meanwhile, so `work` may use threads.
    pub fn with<T>(&self, len: usize, work: impl FnOnce(&mut [Complex64]) -> T) -> T {
        let slot = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut space = std::mem::take(&mut *slot());
        space.resize(len.max(space.len()), Complex64::ZERO);
        let result = work(&mut space[..len]);
        *slot() = space;
        result
    }
}
