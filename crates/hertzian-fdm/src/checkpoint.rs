//! Finished frequencies as plain numbers.

use hertzian_core::Complex64;
use hertzian_mesh::{Axis, Block, Component, Face, Field, Sample};
use hertzian_model::Wall;
use hertzian_model::discrete::{Discretization, DriveKind};

use crate::Method;
use crate::frequency::{Answer, SKETCH, recorded_blocks};
use crate::vector::scramble;

/// All that a solve keeps of one frequency. See [`Fdm::resume`](crate::Fdm::resume).
///
/// Store its two parts with every bit, and put them together again with [`Checkpoint::new`]. The numbers are
/// finite. They carry a fingerprint of the model and of themselves, and mean nothing to other code.
#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    frequency: f64,
    numbers: Vec<f64>,
}

impl Checkpoint {
    /// The checkpoint with the given [frequency](Checkpoint::frequency) and [numbers](Checkpoint::numbers).
    pub fn new(frequency: f64, numbers: Vec<f64>) -> Checkpoint {
        Checkpoint { frequency, numbers }
    }

    /// The frequency that was solved, Hz.
    pub fn frequency(&self) -> f64 {
        self.frequency
    }

    /// What was found there.
    pub fn numbers(&self) -> &[f64] {
        &self.numbers
    }

    pub(crate) fn pack(fingerprint: Fingerprint, frequency: f64, answers: &[Answer]) -> Checkpoint {
        let mut numbers = Vec::new();
        for Answer { residual, history, taps, sketch, regions } in answers {
            numbers.extend([*residual, history.len() as f64].iter().chain(history));
            numbers.extend(taps.iter().chain(sketch).chain(regions).flat_map(|value| [value.re, value.im]));
        }
        numbers.push(fingerprint.seal(frequency, &numbers));
        Checkpoint { frequency, numbers }
    }

    /// `None` if the checkpoint does not belong to the discretisation.
    pub(crate) fn unpack(&self, fingerprint: Fingerprint, discrete: &Discretization) -> Option<Vec<Answer>> {
        let (&seal, mut rest) = self.numbers.split_last()?;
        if seal != fingerprint.seal(self.frequency, rest) {
            return None;
        }
        let recorded = recorded_blocks(discrete, self.frequency).map(|(_, block)| block.len()).sum();
        let answer = |_| {
            let &[residual, iterations] = rest.split_off(..2)? else { return None };
            let history = rest.split_off(..iterations as usize)?.to_vec();
            let [taps, sketch, regions] = [discrete.taps().len(), SKETCH, recorded].map(|count| {
                Some(
                    rest.split_off(..2 * count)?
                        .chunks(2)
                        .map(|pair| Complex64::new(pair[0], pair[1]))
                        .collect(),
                )
            });
            Some(Answer { residual, history, taps: taps?, sketch: sketch?, regions: regions? })
        };
        let answers = discrete.excitations().iter().map(answer).collect::<Option<Vec<Answer>>>()?;
        rest.is_empty().then_some(answers)
    }
}

/// A hash of everything that decides the answers at a frequency.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fingerprint(u64);

impl Fingerprint {
    pub fn new(discrete: &Discretization, method: Method) -> Fingerprint {
        let mut hash = Fingerprint(method as u64);
        hash.add_grid(discrete);
        for medium in discrete.media() {
            hash.add([medium.relative, medium.conductivity]);
            hash.add(medium.poles.iter().flat_map(|pole| pole.coefficients()));
        }
        for excitation in discrete.excitations() {
            for drive in &excitation.drives {
                hash.add([f64::from(drive.kind == DriveKind::Held), drive.delay, drive.phase]);
                hash.add_terms(&drive.terms);
            }
            for wave in excitation.incident.iter().flat_map(|incident| incident.waves()) {
                let vectors = [wave.travel, wave.electric, wave.origin.coords, wave.taper[0], wave.taper[1]];
                hash.add(vectors.iter().flatten().copied().chain([wave.phase]));
            }
        }
        discrete.taps().iter().for_each(|tap| hash.add_terms(&tap.terms));
        for block in discrete.regions().iter().flat_map(|region| Component::ALL.map(|c| region.block(c))) {
            hash.add(block.start.into_iter().chain(block.end).map(|n| n as f64));
        }
        hash.add(discrete.field_frequencies().iter().copied());
        hash
    }

    fn add_grid(&mut self, discrete: &Discretization) {
        let (grid, boundary) = (discrete.grid(), discrete.boundary());
        for axis in Axis::ALL {
            self.add(grid.lines(axis).nodes().iter().flat_map(|&x| [x, discrete.pml_rate(axis, x)]));
        }
        let kinds = [Wall::Pml, Wall::Absorbing, Wall::Pec, Wall::Pmc];
        self.add(
            Face::ALL.into_iter().flat_map(|face| kinds.map(|kind| f64::from(boundary.wall(face) == kind))),
        );
        for component in Field::ALL.into_iter().flat_map(Field::components) {
            for [i, j, _] in Block::whole(grid.shape(component)).with_range(Axis::Z, 0..1).indices() {
                let runs = discrete.medium_row(component, i, j).unwrap_or_default().chunk_by(|a, b| a == b);
                self.add(runs.flat_map(|run| [f64::from(run[0]), run.len() as f64]));
            }
        }
    }

    fn add_terms(&mut self, terms: &[(Sample, f64)]) {
        for &(Sample { component, index }, weight) in terms {
            self.add(index.into_iter().chain([component.index()]).map(|n| n as f64).chain([weight]));
        }
    }

    fn add(&mut self, numbers: impl IntoIterator<Item = f64>) {
        // Adding zero makes the two zeros one.
        self.0 = numbers.into_iter().fold(scramble(self.0), |hash, x| scramble(hash ^ (x + 0.0).to_bits()));
    }

    /// A whole number that changes with the model and with every number given.
    fn seal(mut self, frequency: f64, numbers: &[f64]) -> f64 {
        self.add(numbers.iter().copied().chain([frequency]));
        (self.0 >> 12) as f64
    }
}
