//! A model on its grid: what a solver reads, and how it hands its answer back.
//!
//! A solver needs to know nothing of ports, probes or shapes. For each [`Excitation`] it solves Maxwell's
//! equations in the given [media](Discretization::media), evaluates each [`Tap`] and records each [`Region`].
//! [`Discretization::solution`] turns those [`Readings`] into a solution. A time-domain solver implements
//! [`Recorder`] and leaves the rest to [`Discretization::solve_in_time`].

mod build;
mod features;
mod identity;
mod metals;
mod resumption;
mod stored;
pub(crate) mod warnings;

use hertzian_core::constants::C0;
use hertzian_core::{Enclosure, Si, Waveform};
use hertzian_mesh::{Axis, Block, Component, Face, Grid, Sample, Side};

pub use crate::monitors::readout::{Readings, RegionValues};
pub use crate::monitors::regions::Region;
pub use crate::monitors::share::Slab;
pub use crate::ports::excitation::{Drive, DriveKind, Excitation, NonlinearEdge};
pub use crate::ports::taps::Tap;
pub use crate::transient::{Recorder, Run};
pub use features::{Capabilities, Feature, Need};
pub use resumption::Resumption;

use crate::monitors::film;
use crate::ports::{circuits, taps};
use crate::sampling::{Conductors, Lattice, Media};
use crate::{
    Boundary, Conductor, Fault, Medium, Model, ModelError, NarrowestCell, PartKind, TimeStep, audit,
};

/// A model that has been checked, meshed and sampled. See [`Model::discretize`].
#[derive(Debug)]
pub struct Discretization {
    pub(crate) model: Model,
    pub(crate) lattice: Lattice,
    pub(crate) media: Media,
    pub(crate) conductors: Conductors,
    /// The longest stable leapfrog step times the speed of light.
    pub(crate) light_path: f64,
    pub(crate) narrowest: [NarrowestCell; 3],
    pub(crate) waveform: Option<Waveform>,
    pub(crate) frequencies: Vec<f64>,
    pub(crate) field_frequencies: Vec<f64>,
    pub(crate) parts: circuits::Parts,
    pub(crate) taps: taps::Taps,
    /// The taps as far as this rank owns their samples.
    pub(crate) own_taps: Vec<Tap>,
    pub(crate) slab: Option<Slab>,
    pub(crate) films: Vec<film::Film>,
    pub(crate) enclosure: Option<Enclosure>,
    pub(crate) regions: Vec<Region>,
    /// Whether the regions cover every lossy sample.
    pub(crate) losses_recorded: bool,
    pub(crate) warnings: Vec<String>,
    pub(crate) seconds: f64,
    /// Whether this was made for the checkpoint that a job resumes from.
    pub(crate) resumed: bool,
}

impl Discretization {
    /// The model that this came from.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The whole grid, PML included. Every [`Sample`] and [`Block`] here refers to it.
    pub fn grid(&self) -> &Grid {
        &self.lattice.grid
    }

    /// The part of the grid that this rank answers for, if a team has cut it.
    pub fn slab(&self) -> Option<&Slab> {
        self.slab.as_ref()
    }

    /// The box that is solved, without the PML.
    pub fn domain(&self) -> hertzian_mesh::Bounds {
        self.lattice.domain
    }

    /// The cells of the domain, without the PML.
    pub fn interior_cells(&self) -> Block {
        self.lattice.interior
    }

    /// The samples of a component that lie in the domain or on its surface, and not in the PML.
    pub fn interior(&self, component: Component) -> Block {
        self.lattice.inner(component)
    }

    /// The walls. Edges in a PEC wall and at the back of a PML are already perfect in the media.
    pub fn boundary(&self) -> &Boundary {
        &self.lattice.boundary
    }

    /// The sample that is solved for in place of one on the upper end of a periodic axis, or one step beyond
    /// either end as [`Sample::circulation`] gives them. `None` beyond any other wall.
    pub fn resolve(&self, sample: Sample) -> Option<Sample> {
        self.lattice.resolve(sample)
    }

    /// The PML's σ/ε₀ at a coordinate along an axis, in 1/s: (3.36) in the *EEM-FDM theory manual*. That
    /// axis is stretched there by 1 + rate/(jω).
    pub fn pml_rate(&self, axis: Axis, coordinate: f64) -> f64 {
        let (pml, grid) = (self.lattice.boundary.pml, self.lattice.grid.bounds());
        let rate = |side: Side| {
            let face = Face::new(axis, side);
            let start = self.lattice.domain.coordinate(face);
            let [depth, thickness] =
                [coordinate, grid.coordinate(face)].map(|x| (x - start) * side.sign());
            let peak = -(pml.order + 1.0) * C0 * pml.reflection.ln() / (2.0 * thickness);
            if depth > 0.0 && thickness > 0.0 {
                peak * (depth / thickness).powf(pml.order)
            } else {
                0.0
            }
        };
        rate(Side::Min) + rate(Side::Max)
    }

    /// The distinct media: permittivities on edges, permeabilities on faces. Lumped resistors, inductors and
    /// capacitors, port terminations, cut cells and surface impedances are all in them.
    pub fn media(&self) -> &[Medium] {
        &self.media.palette.media
    }

    /// The place of a sample's medium in [`Discretization::media`]. `None` off the grid.
    pub fn medium_index(&self, sample: Sample) -> Option<usize> {
        self.medium_row(sample.component, sample.index[0], sample.index[1])?
            .get(sample.index[2])
            .map(|&id| id as usize)
    }

    /// A sample's medium. `None` off the grid.
    pub fn medium(&self, sample: Sample) -> Option<&Medium> {
        self.medium_index(sample).map(|index| &self.media()[index])
    }

    /// [`Discretization::medium_index`] for all samples of a component with the same x and y index.
    pub fn medium_row(&self, component: Component, i: usize, j: usize) -> Option<&[u32]> {
        let map = &self.media.maps[component.index()];
        (i < map.shape()[0] && j < map.shape()[1]).then(|| map.row(i, j))
    }

    /// The index of the metal object that covers an edge, if any does.
    pub fn conductor(&self, edge: Sample) -> Option<usize> {
        let electric = edge.component.field == hertzian_mesh::Field::Electric;
        (self.conductors.label(edge) as usize)
            .checked_sub(1)
            .filter(|_| electric)
    }

    /// The separate conductors on the mesh, in the order of their first objects. With a [slab](Self::slab), only
    /// the metal in and near it is known.
    pub fn conductors(&self) -> Vec<Conductor> {
        audit::conductors(&self.lattice, &self.conductors)
    }

    /// The edges that carry a nonlinear element.
    pub fn nonlinear_edges(&self) -> &[NonlinearEdge] {
        &self.parts.nonlinear
    }

    /// The field values at the start of a time-domain run, V/m or A/m. Values for one sample add up.
    pub fn initial_values(&self) -> &[(Sample, f64)] {
        &self.parts.initial
    }

    /// What to solve for: one excitation for each port, or else one for all sources together.
    pub fn excitations(&self) -> &[Excitation] {
        &self.parts.excitations
    }

    /// The sums of samples to evaluate at each of [`Discretization::frequencies`].
    pub fn taps(&self) -> &[Tap] {
        &self.own_taps
    }

    /// The blocks of samples to record at each of [`Discretization::field_frequencies`].
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// The sweep and the field frequencies together, rising, Hz.
    pub fn frequencies(&self) -> &[f64] {
        &self.frequencies
    }

    /// The memory that the phasors of the regions and taps, and the snapshots, take in a solution, in bytes.
    pub fn result_bytes(&self) -> u64 {
        let samples: u64 = self.regions.iter().map(Region::sample_count).sum();
        let phasors = samples * self.field_frequencies.len() as u64
            + 2 * (self.taps().len() * self.frequencies.len()) as u64;
        let frames: u64 = self.films.iter().map(film::Film::values).sum();
        (16 * phasors + 4 * frames).saturating_mul(self.excitations().len() as u64)
    }

    /// The model's field frequencies; without any, one from the sweep for checking the balance of power.
    pub fn field_frequencies(&self) -> &[f64] {
        &self.field_frequencies
    }

    /// The waveform of the sources, if there are any and the model names it or a band.
    pub fn waveform(&self) -> Option<&Waveform> {
        self.waveform.as_ref()
    }

    /// The longest stable step of Yee's scheme in these media, s.
    pub fn stability_limit(&self) -> f64 {
        self.light_path / C0
    }

    /// The step that the model asks for, of a method whose longest stable step is `limit`. Under a sinusoid
    /// it is shortened to divide the period.
    ///
    /// # Errors
    /// The model fixes a step above the limit, or sets no step limit and its sources outlast the default one.
    pub fn time_step(&self, limit: f64) -> Result<f64, ModelError> {
        let step = match self.model.time_step {
            // At the very limit, rounding could tip the highest mode over it.
            TimeStep::Courant(share) => limit * share.min(1.0 - 1e-6),
            TimeStep::Fixed(step) if step <= limit => step,
            TimeStep::Fixed(step) => {
                return Err(PartKind::TimeStep.fault(Fault::Unstable { step, limit }));
            }
        };
        let (stop, duration) = (
            self.model.stop,
            self.waveform().map_or(0.0, Waveform::duration),
        );
        if stop.max_steps.is_none()
            && stop.max_time.is_none()
            && duration > step * stop.step_limit(step) as f64
        {
            return Err(PartKind::Sweep.fault(Fault::Conflict(format!(
                "the sources last {}, which is {:.1e} steps of {}; check the units of frequencies and lengths, \
                 solve in the frequency domain, or set a step limit",
                Si(duration, "s"), duration / step, Si(step, "s")
            ))));
        }
        let period = self
            .waveform()
            .and_then(Waveform::frequency)
            .map(f64::recip);
        Ok(period.map_or(step, |period| period / (period / step).ceil().max(4.0)))
    }

    /// The narrowest cell along x, y and z, and what made it so.
    pub fn narrowest_cells(&self) -> &[NarrowestCell; 3] {
        &self.narrowest
    }

    /// What the user should know before solving.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Checks that something drives the model, as it must for anything but a loop that the caller owns.
    ///
    /// # Errors
    /// There is no source, or no frequency or waveform for it.
    pub fn require_source(&self) -> Result<(), ModelError> {
        if !self.parts.initial.is_empty() {
            Ok(())
        } else if self.excitations().iter().all(Excitation::is_silent) {
            Err(PartKind::Model.fault(Fault::Missing(
                "it has no source; add a port, a feed, a current or a plane wave",
            )))
        } else {
            Ok(())
        }
    }
}
