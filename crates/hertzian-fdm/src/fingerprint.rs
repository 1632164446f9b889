//! Telling one job from another.

use hertzian_mesh::{Axis, Block, Component, Face, Sample};
use hertzian_model::discrete::{Discretization, DriveKind};
use hertzian_model::{Medium, Wall};

use crate::Method;
use crate::vector::scramble;

/// A hash of everything that decides the answers at a frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fingerprint(pub u64);

impl Fingerprint {
    pub fn new(discrete: &Discretization, method: Method) -> Fingerprint {
        let mut hash = Fingerprint(method as u64);
        hash.add_grid(discrete);
        hash.add_media(discrete);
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
    }

    /// By their values: the numbering of the media is no part of the model.
    fn add_media(&mut self, discrete: &Discretization) {
        let digest = |medium: &Medium| {
            let mut hash = Fingerprint(0);
            hash.add([medium.relative, medium.conductivity]);
            hash.add(medium.poles.iter().flat_map(|pole| pole.coefficients()));
            (hash.0 >> 12) as f64
        };
        let digests: Vec<f64> = discrete.media().iter().map(digest).collect();
        let digest = |&medium: &u32| digests[medium as usize];
        for component in Component::ALL {
            for [i, j, _] in
                Block::whole(discrete.grid().shape(component)).with_range(Axis::Z, 0..1).indices()
            {
                let row = discrete.medium_row(component, i, j).unwrap_or_default();
                let runs = row.chunk_by(|a, b| digest(a) == digest(b));
                self.add(runs.flat_map(|run| [digest(&run[0]), run.len() as f64]));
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
}
