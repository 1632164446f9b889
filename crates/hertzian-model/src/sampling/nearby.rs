//! Maps of samples that keep neighbours close together in memory.
//!
//! The work on a cut cell looks up dozens of samples around it. Among millions of entries that are scattered at
//! random, each of those would miss the cache.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use hertzian_mesh::Sample;

pub(crate) type SampleMap<T> = HashMap<Sample, T, BuildHasherDefault<Nearby>>;

/// A hash whose low bits, which choose the place, are nearly the same in each brick of 4 × 4 × 4 cells.
#[derive(Default)]
pub(crate) struct Nearby {
    brick: u64,
    within: u64,
}

const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

impl Hasher for Nearby {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_usize(byte.into()));
    }

    #[inline]
    fn write_usize(&mut self, number: usize) {
        self.brick = (self.brick.rotate_left(26) ^ (number as u64 >> 2)).wrapping_mul(SPREAD);
        self.within = self.within << 2 | number as u64 & 3;
    }

    #[inline]
    fn finish(&self) -> u64 {
        let tag = (self.brick ^ self.within).wrapping_mul(SPREAD);
        tag >> 56 << 56 | ((self.brick >> 24) + self.within)
    }
}
