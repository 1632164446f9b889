//! Visiting the samples of a component, with work in proportion to the area of the surfaces.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use hertzian_mesh::{Block, Bounds};
use rayon::prelude::*;

use super::rows::Interner;
use super::{Label, RowMap, Window};
use crate::geometry::solid::{Overlap, Solid};

/// What is known of a region: the last solid that fills it, and the later ones whose surface may cross it.
#[derive(Clone, Copy)]
pub(super) struct Cover<'a> {
    pub base: Label,
    /// In falling order, so the first that holds a point decides it.
    pub partial: &'a [Label],
}

impl Cover<'_> {
    /// Appends to `kept` the solids that may cross a smaller region, and returns the one that fills it.
    pub fn narrow(&self, solids: &[Solid], region: &Bounds, kept: &mut Vec<Label>) -> Label {
        for &label in self.partial {
            match solids[label as usize - 1].overlap(region) {
                Overlap::Inside => return label,
                Overlap::Partial => kept.push(label),
                Overlap::Outside => {}
            }
        }
        self.base
    }

    /// The last solid of which `holds` is true, or else the base.
    pub fn top(&self, mut holds: impl FnMut(Label) -> bool) -> Label {
        self.partial
            .iter()
            .copied()
            .find(|&label| holds(label))
            .unwrap_or(self.base)
    }
}

/// Decides the value of samples.
pub(super) trait Painter: Sync {
    /// What it has to say besides the values.
    type Note: Send;

    /// The value of every sample in a region, if the cover settles that.
    fn flood(&self, cover: Cover) -> Option<u32>;

    /// The value of one sample that looks at `view`.
    fn sample(
        &self,
        index: [usize; 3],
        view: &Bounds,
        cover: Cover,
        notes: &mut Vec<Self::Note>,
    ) -> u32;
}

/// The samples of one component, by the stretch that each looks at along each axis.
pub(super) struct Canvas<'a> {
    pub solids: &'a [Solid],
    /// The labels of those that take part, in falling order.
    pub labels: &'a [Label],
    pub views: [Vec<[f64; 2]>; 3],
    /// How far beyond its view a sample may look. If negative, surfaces at the rim of a view are not seen.
    pub margin: f64,
    pub window: &'a Window,
}

impl Canvas<'_> {
    pub fn paint<P: Painter>(&self, painter: &P) -> (RowMap, Vec<P::Note>) {
        let shape = self.views.each_ref().map(Vec::len);
        let interner = Mutex::new(Interner::default());
        let blank: std::sync::Arc<[u32]> = vec![0; shape[2]].into();
        let paint_plane = |values: &mut Vec<u32>, i: usize| {
            let wanted = self.window.across(i);
            if wanted.is_empty() {
                return (vec![blank.clone(); shape[1]], Vec::new());
            }
            let mut plane = Plane {
                canvas: self,
                painter,
                i,
                wanted,
                values,
                notes: Vec::new(),
                spare: Vec::new(),
            };
            plane.fill(
                [0..shape[1], 0..shape[2]],
                Cover {
                    base: 0,
                    partial: self.labels,
                },
            );
            let notes = plane.notes;
            let mut rows: Vec<std::sync::Arc<[u32]>> = Vec::with_capacity(shape[1]);
            for row in values.chunks(shape[2]) {
                let same = rows.last().filter(|last| last[..] == *row).cloned();
                rows.push(same.unwrap_or_else(|| {
                    interner
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .share(row)
                }));
            }
            (rows, notes)
        };
        let (rows, notes): (Vec<_>, Vec<_>) = (0..shape[0])
            .into_par_iter()
            .map_init(|| vec![0; shape[1] * shape[2]], paint_plane)
            .unzip();
        (
            RowMap::from_rows(shape, rows.concat()),
            notes.into_iter().flatten().collect(),
        )
    }
}

/// The work on the samples with one x index.
struct Plane<'a, P: Painter> {
    canvas: &'a Canvas<'a>,
    painter: &'a P,
    i: usize,
    wanted: Vec<Block>,
    values: &'a mut [u32],
    notes: Vec<P::Note>,
    spare: Vec<Vec<Label>>,
}

impl<P: Painter> Plane<'_, P> {
    /// Halves a rectangle of samples until no surface crosses it, or one sample is left.
    fn fill(&mut self, [js, ks]: [Range<usize>; 2], cover: Cover) {
        let Canvas {
            solids,
            views: [x, y, z],
            margin,
            ..
        } = self.canvas;
        let rectangle = Block::from_ranges([self.i..self.i + 1, js.clone(), ks.clone()]);
        if self
            .wanted
            .iter()
            .all(|&block| super::overlap(block, rectangle).is_empty())
        {
            return js.for_each(|j| self.values[j * z.len()..][ks.clone()].fill(0));
        }
        let view = Bounds::new(
            [x[self.i][0], y[js.start][0], z[ks.start][0]],
            [x[self.i][1], y[js.end - 1][1], z[ks.end - 1][1]],
        );
        let mut partial = self.spare.pop().unwrap_or_default();
        partial.clear();
        let cover = Cover {
            base: cover.narrow(solids, &view.grown(*margin), &mut partial),
            partial: &partial,
        };
        if let Some(value) = self.painter.flood(cover) {
            js.for_each(|j| self.values[j * z.len()..][ks.clone()].fill(value));
        } else if js.len() * ks.len() == 1 {
            let index = [self.i, js.start, ks.start];
            self.values[js.start * z.len() + ks.start] =
                self.painter.sample(index, &view, cover, &mut self.notes);
        } else if js.len() > ks.len() {
            halves(js)
                .into_iter()
                .for_each(|half| self.fill([half, ks.clone()], cover));
        } else {
            halves(ks)
                .into_iter()
                .for_each(|half| self.fill([js.clone(), half], cover));
        }
        self.spare.push(partial);
    }
}

fn halves(range: Range<usize>) -> [Range<usize>; 2] {
    let middle = range.start + range.len() / 2;
    [range.start..middle, middle..range.end]
}
