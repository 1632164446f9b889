//! A number for every sample of a component, stored as shared rows.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use hertzian_mesh::{Axis, Block};
use rustc_hash::{FxHashMap, FxHashSet};

/// Numbers over a block of indices. Equal rows along z are stored once, so most models take little memory.
#[derive(Clone, Debug)]
pub(crate) struct RowMap {
    shape: [usize; 3],
    rows: Vec<Arc<[u32]>>,
}

/// Hands out one shared copy of each distinct row.
#[derive(Default)]
pub(super) struct Interner(FxHashSet<Arc<[u32]>>);

impl Interner {
    pub fn share(&mut self, row: &[u32]) -> Arc<[u32]> {
        self.0.get(row).cloned().unwrap_or_else(|| {
            let row: Arc<[u32]> = row.into();
            self.0.insert(row.clone());
            row
        })
    }
}

/// Tells rows that are stored once from each other.
fn identity(row: &Arc<[u32]>) -> *const u32 {
    row.as_ptr()
}

impl RowMap {
    pub fn uniform(shape: [usize; 3], value: u32) -> RowMap {
        RowMap {
            shape,
            rows: vec![vec![value; shape[2]].into(); shape[0] * shape[1]],
        }
    }

    pub(super) fn from_rows(shape: [usize; 3], rows: Vec<Arc<[u32]>>) -> RowMap {
        RowMap { shape, rows }
    }

    pub fn shape(&self) -> [usize; 3] {
        self.shape
    }

    pub fn row(&self, i: usize, j: usize) -> &[u32] {
        &self.rows[i * self.shape[1] + j]
    }

    pub fn get(&self, [i, j, k]: [usize; 3]) -> u32 {
        self.row(i, j)[k]
    }

    /// Every row that is stored, once.
    pub fn distinct_rows(&self) -> impl Iterator<Item = &[u32]> {
        let mut seen = FxHashSet::default();
        self.rows
            .iter()
            .filter(move |row| seen.insert(identity(row)))
            .map(|row| &row[..])
    }

    /// The indices and values at which `wanted` holds. It is asked once for each stored value.
    pub fn find(&self, wanted: impl Fn(u32) -> bool) -> impl Iterator<Item = ([usize; 3], u32)> {
        self.runs(wanted)
            .flat_map(|([i, j], run)| run.map(move |k| [i, j, k]))
            .map(|index| (index, self.get(index)))
    }

    /// The stretches of each row in which `wanted` holds.
    pub fn runs(
        &self,
        wanted: impl Fn(u32) -> bool,
    ) -> impl Iterator<Item = ([usize; 2], Range<usize>)> {
        let mut known: FxHashMap<*const u32, Vec<Range<usize>>> = FxHashMap::default();
        self.rows.iter().enumerate().flat_map(move |(n, row)| {
            let runs = known.entry(identity(row)).or_insert_with(|| {
                let (flags, mut end): (Vec<bool>, usize) =
                    (row.iter().map(|&value| wanted(value)).collect(), 0);
                let run = |same: &[bool]| {
                    end += same.len();
                    same[0].then_some(end - same.len()..end)
                };
                flags.chunk_by(|a, b| a == b).filter_map(run).collect()
            });
            runs.clone()
                .into_iter()
                .map(move |run| ([n / self.shape[1], n % self.shape[1]], run))
        })
    }

    /// The map of `combine(own value, other's value)`.
    pub fn zip(&self, other: &RowMap, mut combine: impl FnMut(u32, u32) -> u32) -> RowMap {
        let mut known = FxHashMap::default();
        let rows = self.rows.iter().zip(&other.rows).map(|(a, b)| {
            let fresh = || {
                a.iter()
                    .zip(b.iter())
                    .map(|(&a, &b)| combine(a, b))
                    .collect::<Arc<[u32]>>()
            };
            known
                .entry([identity(a), identity(b)])
                .or_insert_with(fresh)
                .clone()
        });
        RowMap {
            shape: self.shape,
            rows: rows.collect(),
        }
    }

    pub fn map(&self, mut convert: impl FnMut(u32) -> u32) -> RowMap {
        self.zip(self, |value, _| convert(value))
    }

    /// Sets the values at some indices.
    pub fn apply(&mut self, edits: &BTreeMap<[usize; 3], u32>) {
        let (mut interner, mut row) = (Interner::default(), Vec::new());
        let mut edits = edits.iter().peekable();
        while let Some(&(&[i, j, _], _)) = edits.peek() {
            self.row(i, j).clone_into(&mut row);
            while let Some((index, &value)) = edits.next_if(|(index, _)| index[..2] == [i, j]) {
                row[index[2]] = value;
            }
            self.rows[i * self.shape[1] + j] = interner.share(&row);
        }
    }

    /// Sets every value in a block.
    pub fn fill(&mut self, block: Block, value: u32) {
        let mut known = FxHashMap::default();
        for [i, j, _] in block
            .with_range(Axis::Z, 0..block.shape()[2].min(1))
            .indices()
        {
            let row = &mut self.rows[i * self.shape[1] + j];
            let fresh = || {
                let mut values = row.to_vec();
                values[block.range(Axis::Z)].fill(value);
                // The old row is kept too, or its address could be given to another.
                (Arc::<[u32]>::from(values), row.clone())
            };
            *row = known.entry(identity(row)).or_insert_with(fresh).0.clone();
        }
    }
}
