//! Scattering, a vector of nodes at a time.
//!
//! A node with the incident waves a₀ to a₃ on its lines and s on its stub takes the voltage
//!
//! ```text
//! V = α(Σ σa − 4s) + γs + u        s ← V − s
//! ```
//!
//! where u is what sources and poles add, and σ is + + + + for an electric node and + − − + for a magnetic one.
//! Without a stub α = ½ and there is no s.
#![allow(unsafe_code)]

use hertzian_kernel::Real;
use hertzian_kernel::pulp::Simd;

use super::blueprint::BARE;

/// Where the kernels find the operands of one bank of nodes.
#[derive(Clone, Copy)]
pub(super) struct Operands<T> {
    pub lines: [*mut T; 4],
    /// How far on the same lines of the next row lie.
    pub ahead: usize,
    pub stubs: *mut T,
    pub places: *const u32,
    pub alpha: *const T,
    pub gamma: *const T,
    pub scale: T,
    /// Holds u before and V after, if the row is watched.
    pub voltages: *mut T,
}

/// # Safety
/// A vector of `S` must be readable at `values + at`.
#[inline(always)]
unsafe fn load<T: Real, S: Simd>(values: *const T, at: usize) -> T::Vector<S> {
    // SAFETY: the caller's promise.
    unsafe { values.add(at).cast::<T::Vector<S>>().read_unaligned() }
}

/// # Safety
/// A vector of `S` must be writable at `values + at`.
#[inline(always)]
unsafe fn store<T: Real, S: Simd>(values: *mut T, at: usize, vector: T::Vector<S>) {
    // SAFETY: the caller's promise.
    unsafe {
        values
            .add(at)
            .cast::<T::Vector<S>>()
            .write_unaligned(vector)
    }
}

/// Asks for a place in the next row's lines. A row's runs are too short for the processor to see them coming.
#[inline(always)]
fn prefetch<T>(bank: &Operands<T>, at: usize) {
    for line in bank.lines {
        hertzian_kernel::prefetch_line(line.wrapping_add(bank.ahead + at));
    }
}

const fn lanes<T: Real, S: Simd>() -> usize {
    size_of::<T::Vector<S>>() / size_of::<T>()
}

/// The voltages of one vector of nodes whose incident waves sum to `sum`. Their stubs are advanced.
///
/// # Safety
/// As for [`spatial`].
#[inline(always)]
unsafe fn voltage<T: Real, S: Simd, const WATCHED: bool>(
    simd: S,
    bank: &Operands<T>,
    vector: usize,
    sum: T::Vector<S>,
) -> T::Vector<S> {
    let at = vector * lanes::<T, S>();
    // SAFETY: the caller's promise.
    unsafe {
        let driven = |free: T::Vector<S>| {
            if !WATCHED {
                return free;
            }
            let voltage = T::plus(simd, free, load::<T, S>(bank.voltages, at));
            store::<T, S>(bank.voltages, at, voltage);
            voltage
        };
        let place = *bank.places.add(vector);
        if place == BARE {
            return driven(T::times(simd, sum, T::splat(simd, T::of(0.5))));
        }
        let stub = load::<T, S>(bank.stubs, place as usize);
        let alpha = T::times(
            simd,
            load::<T, S>(bank.alpha, at),
            T::splat(simd, bank.scale),
        );
        let excess = T::times_plus(simd, stub, T::splat(simd, T::of(-4.0)), sum);
        let voltage = driven(T::times_plus(
            simd,
            alpha,
            excess,
            T::times(simd, load::<T, S>(bank.gamma, at), stub),
        ));
        store::<T, S>(bank.stubs, place as usize, T::minus(simd, voltage, stub));
        voltage
    }
}

/// Scatters one bank of the spatial network.
///
/// ```text
/// electric: aₗ ← V − aₗ        magnetic: aₗ ← aₗ − σₗV
/// ```
///
/// The second is the first seen through the gyrator, which turns the sign of one of a line's two waves.
///
/// # Safety
/// The operands must be valid for `vectors` vectors of `S`, and no other thread may touch their waves.
#[inline(always)]
pub(super) unsafe fn spatial<T: Real, S: Simd, const MAGNETIC: bool, const WATCHED: bool>(
    simd: S,
    bank: &Operands<T>,
    vectors: usize,
) {
    for vector in 0..vectors {
        let at = vector * lanes::<T, S>();
        // SAFETY: the caller's promise.
        unsafe {
            prefetch(bank, at);
            let [p0, p1, p2, p3] = bank.lines;
            let (a0, a1) = (load::<T, S>(p0, at), load::<T, S>(p1, at));
            let (a2, a3) = (load::<T, S>(p2, at), load::<T, S>(p3, at));
            let (outer, inner) = (T::plus(simd, a0, a3), T::plus(simd, a1, a2));
            let sum = if MAGNETIC {
                T::minus(simd, outer, inner)
            } else {
                T::plus(simd, outer, inner)
            };
            let v = voltage::<T, S, WATCHED>(simd, bank, vector, sum);
            store::<T, S>(
                p0,
                at,
                if MAGNETIC {
                    T::minus(simd, a0, v)
                } else {
                    T::minus(simd, v, a0)
                },
            );
            store::<T, S>(
                p1,
                at,
                if MAGNETIC {
                    T::plus(simd, a1, v)
                } else {
                    T::minus(simd, v, a1)
                },
            );
            store::<T, S>(
                p2,
                at,
                if MAGNETIC {
                    T::plus(simd, a2, v)
                } else {
                    T::minus(simd, v, a2)
                },
            );
            store::<T, S>(
                p3,
                at,
                if MAGNETIC {
                    T::minus(simd, a3, v)
                } else {
                    T::minus(simd, v, a3)
                },
            );
        }
    }
}

/// Scatters a row of condensed nodes. With u, v, w any cyclic order of the axes, Vᵤ the electric and Iᵤ the
/// magnetic voltages, the lines polarised along u send out
///
/// ```text
/// b(v∓) = Vᵤ ± I_w − a(v±)        b(w∓) = Vᵤ ∓ I_v − a(w±)
/// ```
///
/// # Safety
/// As for [`spatial`]. The lines of the magnetic banks are not used.
#[inline(always)]
pub(super) unsafe fn condensed<T: Real, S: Simd, const WATCHED: bool>(
    simd: S,
    banks: &[Operands<T>; 6],
    vectors: usize,
) {
    for vector in 0..vectors {
        let at = vector * lanes::<T, S>();
        // SAFETY: the caller's promise.
        unsafe {
            let mut waves = [[T::splat(simd, T::ZERO); 4]; 3];
            for u in 0..3 {
                prefetch(&banks[u], at);
                for (wave, line) in waves[u].iter_mut().zip(banks[u].lines) {
                    *wave = load::<T, S>(line, at);
                }
            }
            let mut magnetic = [T::splat(simd, T::ZERO); 3];
            for u in 0..3 {
                let (v, w) = (waves[(u + 1) % 3], waves[(u + 2) % 3]);
                let sum = T::minus(simd, T::minus(simd, w[2], w[3]), T::minus(simd, v[0], v[1]));
                magnetic[u] = voltage::<T, S, WATCHED>(simd, &banks[3 + u], vector, sum);
            }
            for u in 0..3 {
                let (a, out) = (waves[u], banks[u].lines);
                let sum = T::plus(simd, T::plus(simd, a[0], a[1]), T::plus(simd, a[2], a[3]));
                let electric = voltage::<T, S, WATCHED>(simd, &banks[u], vector, sum);
                let (v, w) = (magnetic[(u + 1) % 3], magnetic[(u + 2) % 3]);
                store::<T, S>(out[0], at, T::minus(simd, T::plus(simd, electric, w), a[1]));
                store::<T, S>(
                    out[1],
                    at,
                    T::minus(simd, T::minus(simd, electric, w), a[0]),
                );
                store::<T, S>(
                    out[2],
                    at,
                    T::minus(simd, T::minus(simd, electric, v), a[3]),
                );
                store::<T, S>(out[3], at, T::minus(simd, T::plus(simd, electric, v), a[2]));
            }
        }
    }
}
