//! The three updates of one column of cells, written once for every precision and vector width.

use std::ops::{Add, Mul, Sub};

use bytemuck::Pod;
use pulp::Simd;

/// Rows are padded to a multiple of this many values, which every vector width divides.
pub(super) const LANES: usize = 16;

/// The type in which fields are held.
pub(super) trait Real:
    Pod
    + Default
    + Send
    + Sync
    + Into<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
{
    type Vector<S: Simd>: Pod;

    /// Adding this and taking it away again flushes values that would soon be subnormal, and slow, to zero.
    const FLOOR: Self;

    fn of(value: f64) -> Self;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    fn sum<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn difference<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    /// a b + c.
    fn fused<S: Simd>(
        simd: S,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
        c: Self::Vector<S>,
    ) -> Self::Vector<S>;
}

macro_rules! real {
    ($type:ty, $floor:expr, $vector:ident, $splat:ident, $add:ident, $sub:ident, $fused:ident) => {
        impl Real for $type {
            type Vector<S: Simd> = S::$vector;
            const FLOOR: $type = $floor;

            #[inline(always)]
            fn of(value: f64) -> $type {
                value as $type
            }

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: $type) -> S::$vector {
                simd.$splat(value)
            }

            #[inline(always)]
            fn sum<S: Simd>(simd: S, a: S::$vector, b: S::$vector) -> S::$vector {
                simd.$add(a, b)
            }

            #[inline(always)]
            fn difference<S: Simd>(simd: S, a: S::$vector, b: S::$vector) -> S::$vector {
                simd.$sub(a, b)
            }

            #[inline(always)]
            fn fused<S: Simd>(simd: S, a: S::$vector, b: S::$vector, c: S::$vector) -> S::$vector {
                simd.$fused(a, b, c)
            }
        }
    };
}

real!(
    f32,
    1e-24,
    f32s,
    splat_f32s,
    add_f32s,
    sub_f32s,
    mul_add_e_f32s
);
real!(
    f64,
    1e-200,
    f64s,
    splat_f64s,
    add_f64s,
    sub_f64s,
    mul_add_e_f64s
);

/// The values in one vector.
#[inline(always)]
pub(super) fn width<T: Real, S: Simd>() -> usize {
    size_of::<T::Vector<S>>() / size_of::<T>()
}

#[inline(always)]
fn vectors<T: Real, S: Simd>(values: &[T], count: usize) -> &[T::Vector<S>] {
    bytemuck::cast_slice(&values[..count * width::<T, S>()])
}

/// Faraday's law, with gain = Δt/Mμ:
///
/// ```text
/// h(i, j) += gain [ez(i, j+1) − ez(i, j) + er(i, j) − er(i+1, j)]
/// ```
#[inline(always)]
pub(super) fn magnetic<T: Real, S: Simd>(
    simd: S,
    h: &mut [T],
    gain: &[T],
    ez: &[T],
    er: [&[T]; 2],
) {
    let h: &mut [T::Vector<S>] = bytemuck::cast_slice_mut(h);
    let (count, floor) = (h.len(), T::splat(simd, T::FLOOR));
    let (gain, below, above) = (
        vectors::<T, S>(gain, count),
        vectors::<T, S>(ez, count),
        vectors::<T, S>(&ez[1..], count),
    );
    let (before, after) = (vectors::<T, S>(er[0], count), vectors::<T, S>(er[1], count));
    for n in 0..count {
        h[n] = faraday::<T, S>(
            simd,
            h[n],
            gain[n],
            [above[n], below[n], before[n], after[n]],
            floor,
        );
    }
}

/// Ampère's law for either component, with gain = Δt/Mε where there is no loss:
///
/// ```text
/// er(i, j) += gain [h(i−1, j) − h(i, j)]
/// ez(i, j) += gain [h(i, j) − h(i, j−1)]          with h(i, −1) = 0
/// ```
#[inline(always)]
pub(super) fn electric<T: Real, S: Simd>(simd: S, e: &mut [T], gain: &[T], h: [&[T]; 2]) {
    let e: &mut [T::Vector<S>] = bytemuck::cast_slice_mut(e);
    let count = e.len();
    let (gain, forward, backward) = (
        vectors::<T, S>(gain, count),
        vectors::<T, S>(h[0], count),
        vectors::<T, S>(h[1], count),
    );
    for n in 0..count {
        e[n] = T::fused(
            simd,
            gain[n],
            T::difference(simd, forward[n], backward[n]),
            e[n],
        );
    }
}

/// [`magnetic`] and then [`electric`] for er, in one pass. `gains` are those of h and er, and `beside` the h of the
/// column before and the er of the column after.
#[inline(always)]
pub(super) fn magnetic_and_radial<T: Real, S: Simd>(
    simd: S,
    [h, er]: [&mut [T]; 2],
    gains: [&[T]; 2],
    ez: &[T],
    beside: [&[T]; 2],
) {
    let h: &mut [T::Vector<S>] = bytemuck::cast_slice_mut(h);
    let (count, floor) = (h.len(), T::splat(simd, T::FLOOR));
    let er: &mut [T::Vector<S>] = &mut bytemuck::cast_slice_mut(er)[..count];
    let (h_gain, er_gain) = (
        vectors::<T, S>(gains[0], count),
        vectors::<T, S>(gains[1], count),
    );
    let (below, above) = (vectors::<T, S>(ez, count), vectors::<T, S>(&ez[1..], count));
    let (h_before, er_after) = (
        vectors::<T, S>(beside[0], count),
        vectors::<T, S>(beside[1], count),
    );
    for n in 0..count {
        let new = faraday::<T, S>(
            simd,
            h[n],
            h_gain[n],
            [above[n], below[n], er[n], er_after[n]],
            floor,
        );
        (h[n], er[n]) = (
            new,
            T::fused(
                simd,
                er_gain[n],
                T::difference(simd, h_before[n], new),
                er[n],
            ),
        );
    }
}

#[inline(always)]
fn faraday<T: Real, S: Simd>(
    simd: S,
    h: T::Vector<S>,
    gain: T::Vector<S>,
    [above, below, before, after]: [T::Vector<S>; 4],
    floor: T::Vector<S>,
) -> T::Vector<S> {
    let curl = T::sum(
        simd,
        T::difference(simd, above, below),
        T::difference(simd, before, after),
    );
    T::difference(
        simd,
        T::sum(simd, T::fused(simd, gain, curl, h), floor),
        floor,
    )
}
