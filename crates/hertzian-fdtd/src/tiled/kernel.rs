//! The vector update of one field along one row.
//!
//! With Dₙ the difference of G from its neighbour along axis n, times that axis's scale:
//!
//! ```text
//! Fi ← keep·Fi + gain·(Dj Gk − Dk Gj)      and cyclically
//! ```
//!
//! The neighbours are the lower ones for E and the upper ones for H, which gives each its sign.
#![allow(unsafe_code)]

use std::ops::Range;

use hertzian_kernel::Real;
use hertzian_kernel::pulp::Simd;

use crate::scheme::Slope;

/// Where the kernel finds one row's operands. Each pointer to a field is to the first of its three components.
pub(super) struct Operands<T> {
    /// The field to update.
    pub field: *mut T,
    /// The other field in this row, in its neighbours along i and j, and one slot along k.
    pub other: *const T,
    pub neighbors: [*const T; 3],
    pub stride: usize,
    /// See [`Coefficients`](super::coefficients::Coefficients) and [`Profile`](super::coefficients::Profile).
    pub pattern: *const u32,
    pub pool: *const T,
    pub along: *const T,
    pub across: [Slope<T>; 2],
    pub psi: *mut T,
}

/// Updates `vectors` vectors of a row, of which those outside `clear` lie in the PML along k.
///
/// # Safety
/// Every pointer must be valid for that many vectors of `S`, as its documentation describes, and no other thread
/// may write what is read or touch what is written.
#[inline(always)]
pub(super) unsafe fn update<T: Real, S: Simd>(
    simd: S,
    row: &mut Operands<T>,
    lossy: bool,
    vectors: usize,
    clear: &Range<usize>,
) {
    let stretched = row.across.map(|slope| slope.feed != T::ZERO);
    // SAFETY: the caller's promise.
    unsafe {
        match (lossy, stretched) {
            (false, [false, false]) => {
                whole::<T, S, false, false, false>(simd, row, vectors, clear)
            }
            (false, [true, false]) => whole::<T, S, false, true, false>(simd, row, vectors, clear),
            (false, [false, true]) => whole::<T, S, false, false, true>(simd, row, vectors, clear),
            (true, [false, false]) => whole::<T, S, true, false, false>(simd, row, vectors, clear),
            (true, [true, false]) => whole::<T, S, true, true, false>(simd, row, vectors, clear),
            (true, [false, true]) => whole::<T, S, true, false, true>(simd, row, vectors, clear),
            (_, [true, true]) => whole::<T, S, true, true, true>(simd, row, vectors, clear),
        }
    }
}

#[inline(always)]
unsafe fn whole<T: Real, S: Simd, const LOSSY: bool, const I: bool, const J: bool>(
    simd: S,
    row: &mut Operands<T>,
    vectors: usize,
    clear: &Range<usize>,
) {
    // SAFETY: the three ranges make up the caller's.
    unsafe {
        stretch::<T, S, LOSSY, I, J, true>(simd, row, 0..clear.start);
        stretch::<T, S, LOSSY, I, J, false>(simd, row, clear.clone());
        stretch::<T, S, LOSSY, I, J, true>(simd, row, clear.end..vectors);
    }
}

/// Updates a range of vectors. `I`, `J` and `K` say which axes the PML stretches there.
#[inline(always)]
unsafe fn stretch<
    T: Real,
    S: Simd,
    const LOSSY: bool,
    const I: bool,
    const J: bool,
    const K: bool,
>(
    simd: S,
    row: &mut Operands<T>,
    vectors: Range<usize>,
) {
    let lanes = size_of::<T::Vector<S>>() / size_of::<T>();
    let splat = |slope: Slope<T>| Slope {
        scale: T::splat(simd, slope.scale),
        decay: T::splat(simd, slope.decay),
        feed: T::splat(simd, slope.feed),
    };
    let (i, j) = (splat(row.across[0]), splat(row.across[1]));
    let first = vectors.start * lanes;
    let Operands {
        mut stride,
        pattern,
        pool,
        along,
        ref mut psi,
        ..
    } = *row;
    // SAFETY: all offsets stay within the operands, by the promise made to `update`.
    unsafe {
        let (mut field, mut other) = (row.field.add(first), row.other.add(first));
        let mut beside = [
            row.neighbors[0].add(first),
            row.neighbors[1].add(first),
            row.neighbors[2].add(first),
        ];
        for vector in vectors {
            opaque(&mut stride);
            let at = [0, stride, 2 * stride];
            let own = [
                load::<T, S>(other, at[0]),
                load::<T, S>(other, at[1]),
                load::<T, S>(other, at[2]),
            ];
            let k = Slope {
                scale: load::<T, S>(along, 3 * vector * lanes),
                decay: load::<T, S>(along, (3 * vector + 1) * lanes),
                feed: load::<T, S>(along, (3 * vector + 2) * lanes),
            };
            let i_of_j = derivative::<T, S, I>(simd, own[1], beside[0].add(at[1]), &i, psi);
            let i_of_k = derivative::<T, S, I>(simd, own[2], beside[0].add(at[2]), &i, psi);
            let j_of_k = derivative::<T, S, J>(simd, own[2], beside[1].add(at[2]), &j, psi);
            let j_of_i = derivative::<T, S, J>(simd, own[0], beside[1].add(at[0]), &j, psi);
            let k_of_i = derivative::<T, S, K>(simd, own[0], beside[2].add(at[0]), &k, psi);
            let k_of_j = derivative::<T, S, K>(simd, own[1], beside[2].add(at[1]), &k, psi);
            let curl = [
                T::times_minus(simd, j.scale, j_of_k, T::times(simd, k.scale, k_of_j)),
                T::times_minus(simd, k.scale, k_of_i, T::times(simd, i.scale, i_of_k)),
                T::times_minus(simd, i.scale, i_of_j, T::times(simd, j.scale, j_of_i)),
            ];
            let entry = pool.add(*pattern.add(vector) as usize * lanes);
            let mut new = curl;
            for n in 0..3 {
                let old = load::<T, S>(field, at[n]);
                let kept = if LOSSY {
                    T::times(simd, load::<T, S>(entry, (3 + n) * lanes), old)
                } else {
                    old
                };
                new[n] = T::times_plus(simd, load::<T, S>(entry, n * lanes), curl[n], kept);
            }
            for n in 0..3 {
                field
                    .add(at[n])
                    .cast::<T::Vector<S>>()
                    .write_unaligned(new[n]);
            }
            (field, other) = (field.add(lanes), other.add(lanes));
            beside = [
                beside[0].add(lanes),
                beside[1].add(lanes),
                beside[2].add(lanes),
            ];
        }
    }
}

/// A difference between neighbours. If `STRETCHED`, the next ψ is updated and added.
#[inline(always)]
unsafe fn derivative<T: Real, S: Simd, const STRETCHED: bool>(
    simd: S,
    own: T::Vector<S>,
    neighbor: *const T,
    slope: &Slope<T::Vector<S>>,
    psi: &mut *mut T,
) -> T::Vector<S> {
    // SAFETY: the caller passes a neighbour within its row, and the row's ψ has a vector for each stretched call.
    unsafe {
        let plain = T::minus(simd, own, load::<T, S>(neighbor, 0));
        if !STRETCHED {
            return plain;
        }
        let place = psi.cast::<T::Vector<S>>();
        let memory = T::times_plus(
            simd,
            slope.decay,
            place.read_unaligned(),
            T::times(simd, slope.feed, plain),
        );
        place.write_unaligned(memory);
        *psi = place.add(1).cast();
        T::plus(simd, plain, memory)
    }
}

#[inline(always)]
unsafe fn load<T: Real, S: Simd>(base: *const T, offset: usize) -> T::Vector<S> {
    // SAFETY: the caller keeps the vector within the array.
    unsafe { base.add(offset).cast::<T::Vector<S>>().read_unaligned() }
}

/// Makes the compiler take a number to have changed. Otherwise it gives each of a row's twelve
/// streams a pointer of its own, and x86 runs out of registers.
#[inline(always)]
fn opaque(number: &mut usize) {
    // SAFETY: there is no instruction.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!(
            "/* {0} */",
            inout(reg) * number,
            options(nomem, nostack, preserves_flags)
        );
    }
    let _ = number;
}
