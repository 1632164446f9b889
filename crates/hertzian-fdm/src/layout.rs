//! How the samples in a box of the grid are stored in a vector.

use std::ops::Range;

use hertzian_mesh::{Axis, Component, Field, Sample};
use hertzian_model::discrete::Discretization;
use rayon::prelude::*;

use crate::vector::CHUNK;

/// A box of nodes with three samples of a field at each, one component after another.
///
/// The axes are stored in any order; a *slot* is a place in that order, the slowest first. Samples that would
/// stick out of the box are padding and hold zero, so that differences may wrap around on every axis.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout {
    pub order: [Axis; 3],
    /// The first node in each slot.
    pub start: [usize; 3],
    /// The number of nodes in each slot.
    pub shape: [usize; 3],
    /// Whether a slot spans a whole period.
    wraps: [bool; 3],
    /// Whether the grid goes on beyond each end of each slot.
    cut: [[bool; 2]; 3],
}

impl Layout {
    /// The nodes inside a cut end at which the equations cannot be evaluated.
    pub const HALO: usize = 2;

    /// The whole grid.
    pub fn whole(discrete: &Discretization, order: [Axis; 3]) -> Layout {
        let wraps = order.map(|axis| discrete.boundary().is_periodic(axis));
        let shape =
            [0, 1, 2].map(|s| discrete.grid().lines(order[s]).cells() + usize::from(!wraps[s]));
        Layout {
            order,
            start: [0; 3],
            shape,
            wraps,
            cut: [[false; 2]; 3],
        }
    }

    /// The part of the whole grid that holds some nodes, given along x, y and z, with a margin and a halo.
    pub fn around(&self, nodes: &[Range<usize>; 3], margin: usize) -> Layout {
        let (mut part, reach) = (self.clone(), margin + Self::HALO);
        for slot in 0..3 {
            let (Range { start, end }, size) = (&nodes[self.order[slot].index()], self.shape[slot]);
            let cut = [*start > reach, end + reach < size];
            if cut == [true; 2] || !self.wraps[slot] {
                part.start[slot] = start.saturating_sub(reach);
                part.shape[slot] = (end + reach).min(size) - part.start[slot];
                (part.cut[slot], part.wraps[slot]) = (cut, false);
            }
        }
        part
    }

    /// The number of nodes, and so of entries of one component.
    pub fn nodes(&self) -> usize {
        self.shape.iter().product()
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        3 * self.nodes()
    }

    /// The grid's nodes in a slot.
    pub fn range(&self, slot: usize) -> Range<usize> {
        self.start[slot]..self.start[slot] + self.shape[slot]
    }

    /// The entry of a sample that lies in the box.
    #[inline]
    pub fn offset(&self, sample: Sample) -> usize {
        let slot = self
            .order
            .iter()
            .position(|&axis| axis == sample.component.axis)
            .unwrap_or(0);
        (0..3).fold(slot, |sum, s| {
            sum * self.shape[s] + sample.index[self.order[s].index()] - self.start[s]
        })
    }

    /// The sample of a field at an entry.
    pub fn sample(&self, field: Field, entry: usize) -> Sample {
        let (mut index, mut rest) = ([0; 3], entry);
        for slot in (0..3).rev() {
            index[self.order[slot].index()] = self.start[slot] + rest % self.shape[slot];
            rest /= self.shape[slot];
        }
        Component::new(field, self.order[rest]).at(index)
    }

    /// The node one step above or below another in a slot, wrapping around.
    pub fn step(&self, node: usize, slot: usize, upwards: bool) -> usize {
        let (stride, size) = (
            self.shape[slot + 1..].iter().product::<usize>(),
            self.shape[slot],
        );
        let place = node / stride % size;
        node - place * stride + (place + if upwards { 1 } else { size - 1 }) % size * stride
    }

    /// The two nodes of an edge.
    pub fn ends(&self, edge: usize) -> [usize; 2] {
        let nodes = self.nodes();
        [edge % nodes, self.step(edge % nodes, edge / nodes, true)]
    }

    /// The faces around an edge, each with the edge's sign in its circulation.
    pub fn faces_of(&self, edge: usize) -> [(usize, f64); 4] {
        let nodes = self.nodes();
        let (node, [v, w]) = (edge % nodes, [1, 2].map(|turn| (edge / nodes + turn) % 3));
        let below = |slot: usize| self.step(node, slot, false);
        [
            (w * nodes + node, 1.0),
            (w * nodes + below(v), -1.0),
            (v * nodes + node, -1.0),
            (v * nodes + below(w), 1.0),
        ]
    }

    /// The edges around a face, each with its sign.
    pub fn edges_of(&self, face: usize) -> [(usize, f64); 4] {
        let nodes = self.nodes();
        let (node, [v, w]) = (face % nodes, [1, 2].map(|turn| (face / nodes + turn) % 3));
        let above = |slot: usize| self.step(node, slot, true);
        [
            (w * nodes + above(v), 1.0),
            (w * nodes + node, -1.0),
            (v * nodes + above(w), -1.0),
            (v * nodes + node, 1.0),
        ]
    }

    /// Whether a sample reaches into the halo.
    #[inline]
    pub fn in_halo(&self, sample: Sample) -> bool {
        (0..3).any(|slot| {
            let axis = self.order[slot];
            let low = sample.index[axis.index()] - self.start[slot];
            let high = low + usize::from(sample.component.is_centered(axis));
            self.cut[slot][0] && low < Self::HALO
                || self.cut[slot][1] && high + Self::HALO >= self.shape[slot]
        })
    }

    /// The vector of `value(sample)`, with the default in the padding.
    pub fn map<T: Clone + Default + Send>(
        &self,
        field: Field,
        value: impl Fn(Sample) -> T + Sync,
    ) -> Vec<T> {
        let (mut values, length) = (vec![T::default(); self.len()], self.shape[2]);
        values
            .par_chunks_mut(length)
            .with_min_len(CHUNK / length)
            .enumerate()
            .for_each(|(row, values)| {
                let mut sample = self.sample(field, row * length);
                let end = [0, 1, 2].map(|slot| {
                    self.range(slot).end
                        - usize::from(
                            sample.component.is_centered(self.order[slot]) && !self.wraps[slot],
                        )
                });
                if (0..2).all(|slot| sample.index[self.order[slot].index()] < end[slot]) {
                    for (entry, place) in values.iter_mut().zip(self.start[2]..end[2]) {
                        sample.index[self.order[2].index()] = place;
                        *entry = value(sample);
                    }
                }
            });
        values
    }

    /// Each row of this box: its entries here, and in the vector of the whole grid.
    pub fn rows_in<'a>(
        &'a self,
        whole: &'a Layout,
    ) -> impl Iterator<Item = [Range<usize>; 2]> + 'a {
        (0..self.len()).step_by(self.shape[2]).map(move |entry| {
            [entry, whole.offset(self.sample(Field::Electric, entry))]
                .map(|first| first..first + self.shape[2])
        })
    }
}
