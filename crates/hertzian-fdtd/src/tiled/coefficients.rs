//! What the kernel multiplies by: media, stored once for each distinct vector, and cell sizes and PML.

use std::ops::Range;

use hertzian_kernel::Real;
use hertzian_mesh::Field;
use rustc_hash::FxHashMap;

use super::layout::{At, Layout};
use crate::scheme::{Scheme, Slope, Update};

/// Marks a slot that holds no unknown. The kernel leaves it as it is.
pub(super) const NONE: u32 = u32::MAX;

/// The media of one field.
#[derive(Default)]
pub(super) struct Coefficients<T> {
    /// Entries of six vectors: `gain` for the three components, then `keep`. Most rows use the same few, which
    /// therefore stay in the nearest cache.
    pub pool: Vec<T>,
    /// Patterns: for each vector of a row, where its entry starts in the pool, in vectors.
    pub patterns: Vec<u32>,
}

/// A row's pattern.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pattern {
    /// Where it starts in [`Coefficients::patterns`].
    pub start: usize,
    /// Whether any `keep` differs from 1.
    pub lossy: bool,
}

pub(super) struct Pooler<'a, T> {
    layout: &'a Layout,
    /// Whether the field in metal is ever other than zero, so that `keep` must clear it.
    lit: bool,
    entries: FxHashMap<Vec<u32>, (u32, bool)>,
    patterns: FxHashMap<Vec<u32>, usize>,
    pub done: Coefficients<T>,
}

impl<'a, T: Real> Pooler<'a, T> {
    pub fn new(layout: &'a Layout, lit: bool) -> Self {
        Pooler {
            layout,
            lit,
            entries: FxHashMap::default(),
            patterns: FxHashMap::default(),
            done: Coefficients::default(),
        }
    }

    /// The pattern of a row whose slots have the given media: three components, each `stride` long.
    pub fn pattern(&mut self, media: &[u32], updates: &[Update]) -> Pattern {
        let Layout {
            lanes,
            vectors,
            stride,
            ..
        } = *self.layout;
        let (mut key, mut offsets, mut lossy) = (Vec::new(), Vec::with_capacity(vectors), false);
        for vector in 0..vectors {
            key.clear();
            media
                .chunks(stride)
                .for_each(|line| key.extend(&line[vector * lanes..][..lanes]));
            let (offset, keeps) = self
                .entries
                .get(&key)
                .copied()
                .unwrap_or_else(|| self.entry(&key, updates));
            offsets.push(offset);
            lossy |= keeps;
        }
        let patterns = &mut self.done.patterns;
        let start = *self.patterns.entry(offsets).or_insert_with_key(|offsets| {
            patterns.extend(offsets);
            patterns.len() - vectors
        });
        Pattern { start, lossy }
    }

    fn entry(&mut self, media: &[u32], all: &[Update]) -> (u32, bool) {
        let updates = || {
            media.iter().map(|&id| {
                all.get(id as usize)
                    .filter(|update| self.lit || !update.is_perfect())
            })
        };
        let entry = (
            (self.done.pool.len() / self.layout.lanes) as u32,
            updates().flatten().any(|update| update.keep != 1.0),
        );
        self.done
            .pool
            .extend(updates().map(|update| T::of(update.map_or(0.0, |update| update.gain))));
        self.done
            .pool
            .extend(updates().map(|update| T::of(update.map_or(1.0, |update| update.keep))));
        self.entries.insert(media.to_vec(), entry);
        entry
    }
}

/// The derivatives in the update of one field, by slot.
pub(super) struct Profile<T> {
    /// Along i and j.
    pub across: [Vec<Slope<T>>; 2],
    /// Along k: for each vector, its `scale`, `decay` and `feed`.
    pub along: Vec<T>,
    /// The vectors of a row that are clear of the PML along k.
    pub clear: Range<usize>,
    /// The slots that are.
    clear_slots: Range<usize>,
}

impl<T: Real> Profile<T> {
    pub fn new(scheme: Scheme, layout: &Layout, field: Field) -> Profile<T> {
        let [i, j, k] = [0, 1, 2].map(|n| {
            let all = scheme.slopes(field, layout.axes[n]);
            let narrow = |s: &Slope<f64>| Slope {
                scale: T::of(s.scale),
                decay: T::of(s.decay),
                feed: T::of(s.feed),
            };
            let index = |slot: usize| {
                if n == 0 {
                    layout.index(0, slot)
                } else {
                    slot - layout.origin[n]
                }
            };
            let slope = |slot: usize| {
                (slot >= layout.origin[n])
                    .then(|| all.get(index(slot)).map(narrow))
                    .flatten()
            };
            (0..layout.stride.max(layout.cells[n] + 2))
                .map(|slot| slope(slot).unwrap_or_default())
                .collect::<Vec<_>>()
        });
        let (lanes, inner) = (
            layout.lanes,
            scheme.discrete.interior_cells().range(layout.axes[2]),
        );
        let first = if inner.start == 0 {
            0
        } else {
            layout.origin[2] + inner.start
        };
        let last = if inner.end == layout.cells[2] {
            layout.vectors * lanes
        } else {
            layout.origin[2] + inner.end
        };
        let start = first.div_ceil(lanes).min(layout.vectors);
        let parts: [fn(&Slope<T>) -> T; 3] = [|s| s.scale, |s| s.decay, |s| s.feed];
        let along = k
            .chunks(lanes)
            .take(layout.vectors)
            .flat_map(|vector| parts.iter().flat_map(|&part| vector.iter().map(part)))
            .collect();
        Profile {
            across: [i, j],
            along,
            clear: start..(last / lanes).max(start),
            clear_slots: first..last,
        }
    }

    /// Whether a row lies in the PML along i and along j.
    #[inline(always)]
    pub fn stretched(&self, at: At) -> [bool; 2] {
        [0, 1].map(|n| self.across[n][at[n]].feed != T::ZERO)
    }

    /// The values of ψ that a row needs. They lie in the order in which the kernel uses them: vector by vector,
    /// two for each axis that is stretched there.
    pub fn psi_len(&self, layout: &Layout, at: At) -> usize {
        let across = self
            .stretched(at)
            .into_iter()
            .filter(|&stretched| stretched)
            .count();
        2 * layout.lanes * ((across + 1) * layout.vectors - self.clear.len())
    }

    /// The places of a row's ψ, one at a time and slot by slot, without those that only pad a vector.
    pub fn psi_ranges(&self, layout: &Layout, at: At) -> impl Iterator<Item = Range<usize>> {
        let (lanes, across) = (
            layout.lanes,
            2 * self
                .stretched(at)
                .into_iter()
                .filter(|&stretched| stretched)
                .count(),
        );
        (0..layout.solved).flat_map(move |slot| {
            let vector = slot / lanes;
            let clear_before = vector.clamp(self.clear.start, self.clear.end) - self.clear.start;
            let first = ((across + 2) * vector - 2 * clear_before) * lanes + slot % lanes;
            (0..across
                + if self.clear_slots.contains(&slot) {
                    0
                } else {
                    2
                })
                .map(move |n| first + n * lanes..first + n * lanes + 1)
        })
    }
}
