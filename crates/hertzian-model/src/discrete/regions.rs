//! Which samples are recorded at the field frequencies.

use hertzian_core::{Closure, Enclosure};
use hertzian_mesh::{Axis, Block, Bounds, Component, Face, Field, Sample, Side};

use super::circuits::{Parts, PortTaps};
use super::incident::shorted;
use crate::sampling::{Lattice, Media, Palette};
use crate::{Fault, Model, ModelError, PartKind, Wall};

/// Lossy matter is recorded unasked only up to this many values, or half as many as the grid has cells.
const LOSS_BUDGET: u64 = 8_000_000;

/// The samples of each region that a stop rule watches.
const WITNESSES: usize = 4;

/// Blocks of samples whose phasors a solver records.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    blocks: [Block; 6],
    pub(super) bounds: Bounds,
    pub(super) purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    /// A face of the enclosure.
    Surface,
    Loss,
    /// The model's near-field region with this index, and its part in the domain.
    Asked(usize, Bounds),
}

pub(super) struct Plan {
    pub regions: Vec<Region>,
    pub losses_recorded: bool,
}

impl Region {
    /// The samples of a component to record; possibly none. Those on the upper end of a periodic axis have
    /// the values of their twins.
    pub fn block(&self, component: Component) -> Block {
        self.blocks[component.index()]
    }

    /// The number of samples.
    pub fn sample_count(&self) -> u64 {
        self.blocks.iter().map(|block| block.len() as u64).sum()
    }
}

/// The box half a cell inside the open walls, and in front of the sources of line and waveguide ports.
pub(super) fn enclosure(lattice: &Lattice, parts: &Parts) -> Option<Enclosure> {
    let mut enclosure = Enclosure::new(lattice.domain, lattice.grid.clone());
    for face in Face::ALL {
        let (wall, cells) = (lattice.boundary.wall(face), lattice.interior.range(face.axis));
        if wall.is_open() {
            let cell = if face.side == Side::Min { cells.start } else { cells.end - 1 };
            enclosure.bounds =
                enclosure.bounds.with_coordinate(face, lattice.grid.lines(face.axis).centers()[cell]);
        }
        let other = if wall == Wall::Periodic { Closure::Periodic } else { Closure::Open };
        enclosure.faces[face.index()] = shorted(wall).map_or(other, Closure::Mirror);
    }
    let guides = || {
        parts
            .ports
            .iter()
            .filter_map(|port| if let PortTaps::Guide(guide) = port { Some(guide) } else { None })
    };
    for guide in guides() {
        let (face, at) = (guide.behind, guide.aperture.coordinate(guide.behind));
        if (enclosure.bounds.coordinate(face) - at) * face.side.sign() > 0.0 {
            enclosure.bounds = enclosure.bounds.with_coordinate(face, at);
        }
        enclosure.faces[face.index()] = Closure::Open;
    }
    let bounds = enclosure.bounds;
    let pierced = guides()
        .map(|guide| guide.aperture.with_range(guide.behind.axis, [bounds.coordinate(guide.behind); 2]));
    enclosure.apertures = pierced.collect();
    (enclosure.bounds.size().min() > 0.0).then_some(enclosure)
}

pub(super) fn plan(
    model: &Model,
    lattice: &Lattice,
    media: &Media,
    enclosure: Option<&Enclosure>,
    frequencies: usize,
) -> Result<Plan, ModelError> {
    let grid = &lattice.grid;
    let mut plan = Plan { regions: Vec::new(), losses_recorded: false };
    if let Some(enclosure) = enclosure.filter(|_| frequencies > 0) {
        for face in enclosure.open_faces() {
            let bounds = enclosure.face(face);
            let blocks = Component::ALL
                .map(|c| if c.axis == face.axis { Block::default() } else { grid.around(c, &bounds) });
            plan.regions.push(Region { blocks, bounds, purpose: Purpose::Surface });
        }
        let losses = losses(lattice, media, enclosure.bounds);
        plan.losses_recorded =
            losses.sample_count() * frequencies as u64 <= LOSS_BUDGET.max(grid.cell_count() / 2);
        if plan.losses_recorded && losses.sample_count() > 0 {
            plan.regions.push(losses);
        }
    }
    for (n, region) in model.near_fields.iter().enumerate() {
        let (place, domain) = (region.bounds, lattice.domain);
        let within = |face: Face| {
            let (at, [low, high]) = (place.coordinate(face), domain.grown(lattice.slack).range(face.axis));
            at.is_infinite() || (low..=high).contains(&at)
        };
        if !Face::ALL.into_iter().all(within) {
            return Err(PartKind::NearField.nth(n, &region.name).fault(Fault::Outside { place, domain }));
        }
        let asked = Bounds::new(
            place.min.sup(&domain.min).inf(&domain.max),
            place.max.sup(&domain.min).inf(&domain.max),
        );
        // One more cell all round lets curls be taken anywhere in the region.
        let bounds = Axis::ALL.into_iter().fold(asked, |bounds, axis| {
            let (nodes, inner) = (grid.lines(axis).nodes(), lattice.interior.range(axis));
            let range = grid.around(Component::new(Field::Magnetic, axis), &asked).range(axis);
            bounds.with_range(
                axis,
                [nodes[range.start.saturating_sub(1).max(inner.start)], nodes[range.end.min(inner.end)]],
            )
        });
        plan.regions.push(Region {
            blocks: Component::ALL.map(|c| grid.around(c, &bounds)),
            bounds,
            purpose: Purpose::Asked(n, asked),
        });
    }
    Ok(plan)
}

/// For each component, the smallest block that holds its lossy samples in the domain.
fn losses(lattice: &Lattice, media: &Media, bounds: Bounds) -> Region {
    let lossy: Vec<bool> =
        (0..media.palette.media.len() as u32).map(|id| media.palette.material(id).is_lossy()).collect();
    let block = |component: Component| {
        let inner = lattice.inner(component);
        let runs = media.maps[component.index()].runs(|id| lossy[id as usize]);
        let blocks =
            runs.map(|([i, j], run)| Block { start: [i, j, run.start], end: [i + 1, j + 1, run.end] });
        let merge =
            |a: Block, b: Block, low: fn(usize, usize) -> usize, high: fn(usize, usize) -> usize| Block {
                start: [0, 1, 2].map(|n| low(a.start[n], b.start[n])),
                end: [0, 1, 2].map(|n| high(a.end[n], b.end[n])),
            };
        let inside =
            blocks.map(|block| merge(block, inner, usize::max, usize::min)).filter(|block| !block.is_empty());
        inside.reduce(|a, b| merge(a, b, usize::min, usize::max)).unwrap_or_default()
    };
    let blocks = if lossy.contains(&true) { Component::ALL.map(block) } else { Default::default() };
    Region { blocks, bounds, purpose: Purpose::Loss }
}

/// A few edges of each region, spread over it, whose spectra settle when the region's do.
pub(super) fn witnesses(regions: &[Region], lattice: &Lattice, media: &Media) -> Vec<Sample> {
    let pick = |region: &Region, n: usize| {
        let component = Component::ALL[n % 3];
        let block = region.block(component);
        // Multiples of these fill the cube evenly and miss its planes of symmetry.
        let shares = [0.819_173, 0.671_044, 0.549_700].map(|step| (0.3 + step * n as f64).fract());
        let index = [0, 1, 2].map(|a| block.start[a] + (shares[a] * block.shape()[a] as f64) as usize);
        lattice
            .resolve(component.at(index))
            .filter(|&edge| !block.is_empty() && media.id(edge) != Palette::PERFECT)
    };
    regions
        .iter()
        .take(12)
        .flat_map(|region| (0..10 * WITNESSES).filter_map(|n| pick(region, n)).take(WITNESSES))
        .collect()
}
