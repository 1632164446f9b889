//! Weighted sums of samples: everything that is measured at terminals and probes.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::ops::Range;

use hertzian_core::checkpoint::Stored;
use hertzian_mesh::{Block, Field, Sample};

use crate::sampling::Lattice;

/// The sum of some samples of one field, each times its weight. Samples are in V/m or A/m.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tap {
    /// The field that the samples belong to.
    pub field: Field,
    /// The samples, each once, and their weights.
    pub terms: Vec<(Sample, f64)>,
}

/// Taps of one class share a unit, so a stop rule may compare them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Class {
    #[default]
    Voltage,
    Current,
    Electric,
    Magnetic,
    /// The field weighted by a current source.
    Work,
    /// Samples that stand in for the recorded regions.
    Witness,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TapId(Class, usize);

/// All taps, sorted by class.
#[derive(Debug, Default)]
pub(crate) struct Taps {
    taps: Vec<Tap>,
    /// Where each class ends.
    ends: [usize; 6],
}

hertzian_core::stored_fields!(Tap { field, terms });
hertzian_core::stored_fields!(Taps { taps, ends });

impl Stored for TapId {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        (self.0 as u8, self.1).write(out)
    }

    fn read(input: &mut dyn Read) -> io::Result<TapId> {
        use Class::{Current, Electric, Magnetic, Voltage, Witness, Work};
        let (class, place) = <(u8, usize)>::read(input)?;
        [Voltage, Current, Electric, Magnetic, Work, Witness]
            .get(usize::from(class))
            .map(|&class| TapId(class, place))
            .ok_or_else(|| io::Error::other("no such class of taps"))
    }
}

impl Taps {
    pub fn all(&self) -> &[Tap] {
        &self.taps
    }

    /// The taps without their terms outside a block.
    pub fn within(&self, block: Block) -> Vec<Tap> {
        let inside = |tap: &Tap| {
            tap.terms
                .iter()
                .copied()
                .filter(|term| block.contains(term.0.index))
                .collect()
        };
        self.taps
            .iter()
            .map(|tap| Tap {
                field: tap.field,
                terms: inside(tap),
            })
            .collect()
    }

    pub fn add(
        &mut self,
        class: Class,
        lattice: &Lattice,
        terms: impl IntoIterator<Item = (Sample, f64)>,
    ) -> TapId {
        let field = if matches!(class, Class::Current | Class::Magnetic) {
            Field::Magnetic
        } else {
            Field::Electric
        };
        let id = TapId(class, self.range(class).len());
        self.taps.insert(
            self.ends[class as usize],
            Tap {
                field,
                terms: merged(lattice, terms),
            },
        );
        self.ends[class as usize..]
            .iter_mut()
            .for_each(|end| *end += 1);
        id
    }

    pub fn witness(&mut self, samples: Vec<Sample>) {
        self.taps.extend(samples.into_iter().map(|sample| Tap {
            field: Field::Electric,
            terms: vec![(sample, 1.0)],
        }));
        self.ends[Class::Witness as usize] = self.taps.len();
    }

    pub fn range(&self, class: Class) -> Range<usize> {
        (class as usize)
            .checked_sub(1)
            .map_or(0, |before| self.ends[before])..self.ends[class as usize]
    }

    pub fn index(&self, id: TapId) -> usize {
        self.range(id.0).start + id.1
    }
}

/// Terms on the samples that are solved for, each sample once.
pub(crate) fn merged(
    lattice: &Lattice,
    terms: impl IntoIterator<Item = (Sample, f64)>,
) -> Vec<(Sample, f64)> {
    let mut sums: BTreeMap<Sample, f64> = BTreeMap::new();
    for (sample, weight) in terms {
        if let Some(sample) = lattice.resolve(sample) {
            *sums.entry(sample).or_default() += weight;
        }
    }
    sums.into_iter().filter(|term| term.1 != 0.0).collect()
}
