//! Which samples are recorded at the field frequencies.

use hertzian_core::team::Team;
use hertzian_core::{Closure, Enclosure};
use hertzian_mesh::{Axis, Block, Bounds, Component, Face, Field, Sample, Side};

use crate::ports::circuits::{Parts, PortTaps};
use crate::ports::incident::shorted;
use crate::sampling::{Lattice, Media, Palette, overlap};
use crate::{Fault, Model, ModelError, PartKind, Wall};

/// Lossy matter is recorded unasked only up to this many values.
const LOSS_BUDGET: u64 = 8_000_000;

/// The samples of each region that a stop rule watches.
const WITNESSES: usize = 4;

/// Blocks of samples whose phasors a solver records.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// By component: all samples, and those of this rank.
    pub(crate) whole: [Block; 6],
    blocks: [Block; 6],
    pub(crate) bounds: Bounds,
    pub(crate) purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    /// A face of the enclosure.
    Surface,
    Loss,
    /// The model's near-field region with this index, and its part in the domain.
    Asked(usize, Bounds),
}

pub(crate) struct Plan {
    pub regions: Vec<Region>,
    pub losses_recorded: bool,
}

impl Region {
    fn new(lattice: &Lattice, whole: [Block; 6], bounds: Bounds, purpose: Purpose) -> Region {
        Region {
            whole,
            blocks: whole.map(|block| lattice.window.clip(block)),
            bounds,
            purpose,
        }
    }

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
pub(crate) fn enclosure(lattice: &Lattice, parts: &Parts) -> Option<Enclosure> {
    let mut enclosure = Enclosure::new(lattice.domain, lattice.grid.clone());
    for face in Face::ALL {
        let (wall, cells) = (
            lattice.boundary.wall(face),
            lattice.interior.range(face.axis),
        );
        if wall.is_open() {
            let cell = if face.side == Side::Min {
                cells.start
            } else {
                cells.end - 1
            };
            enclosure.bounds = enclosure
                .bounds
                .with_coordinate(face, lattice.grid.lines(face.axis).centers()[cell]);
        }
        let other = if wall == Wall::Periodic {
            Closure::Periodic
        } else {
            Closure::Open
        };
        enclosure.faces[face.index()] = shorted(wall).map_or(other, Closure::Mirror);
    }
    let guides = || {
        parts.ports.iter().filter_map(|port| {
            if let PortTaps::Guide(guide) = port {
                Some(guide)
            } else {
                None
            }
        })
    };
    for guide in guides() {
        let (face, at) = (guide.behind, guide.aperture.coordinate(guide.behind));
        if (enclosure.bounds.coordinate(face) - at) * face.side.sign() > 0.0 {
            enclosure.bounds = enclosure.bounds.with_coordinate(face, at);
        }
        enclosure.faces[face.index()] = Closure::Open;
    }
    let bounds = enclosure.bounds;
    let pierced = guides().map(|guide| {
        guide
            .aperture
            .with_range(guide.behind.axis, [bounds.coordinate(guide.behind); 2])
    });
    enclosure.apertures = pierced.collect();
    (enclosure.bounds.size().min() > 0.0).then_some(enclosure)
}

pub(crate) fn plan(
    model: &Model,
    lattice: &Lattice,
    media: &Media,
    enclosure: Option<&Enclosure>,
    frequencies: usize,
    team: &dyn Team,
) -> Result<Plan, ModelError> {
    let grid = &lattice.grid;
    let mut plan = Plan {
        regions: Vec::new(),
        losses_recorded: false,
    };
    if let Some(enclosure) = enclosure.filter(|_| frequencies > 0) {
        for face in enclosure.open_faces() {
            let bounds = enclosure.face(face);
            let blocks = Component::ALL.map(|c| {
                if c.axis == face.axis {
                    Block::default()
                } else {
                    grid.around(c, &bounds)
                }
            });
            plan.regions
                .push(Region::new(lattice, blocks, bounds, Purpose::Surface));
        }
        let losses = losses(lattice, media, team);
        let samples: u64 = losses.iter().map(|block| block.len() as u64).sum();
        plan.losses_recorded = samples.saturating_mul(frequencies as u64) <= LOSS_BUDGET;
        if plan.losses_recorded && samples > 0 {
            plan.regions.push(Region::new(
                lattice,
                losses,
                enclosure.bounds,
                Purpose::Loss,
            ));
        }
    }
    for (n, region) in model.near_fields.iter().enumerate() {
        let asked = inside(lattice, region.bounds)
            .map_err(|fault| PartKind::NearField.nth(n, &region.name).fault(fault))?;
        // One more cell all round lets curls be taken anywhere in the region.
        let bounds = Axis::ALL.into_iter().fold(asked, |bounds, axis| {
            let (nodes, inner) = (grid.lines(axis).nodes(), lattice.interior.range(axis));
            let range = grid
                .around(Component::new(Field::Magnetic, axis), &asked)
                .range(axis);
            bounds.with_range(
                axis,
                [
                    nodes[range.start.saturating_sub(1).max(inner.start)],
                    nodes[range.end.min(inner.end)],
                ],
            )
        });
        let blocks = Component::ALL.map(|c| grid.around(c, &bounds));
        plan.regions.push(Region::new(
            lattice,
            blocks,
            bounds,
            Purpose::Asked(n, asked),
        ));
    }
    Ok(plan)
}

/// A place in the domain, with its infinite sides moved to the domain's.
pub(crate) fn inside(lattice: &Lattice, place: Bounds) -> Result<Bounds, Fault> {
    let domain = lattice.domain;
    let within = |face: Face| {
        let (at, [low, high]) = (
            place.coordinate(face),
            domain.grown(lattice.slack).range(face.axis),
        );
        at.is_infinite() || (low..=high).contains(&at)
    };
    if !Face::ALL.into_iter().all(within) {
        return Err(Fault::Outside { place, domain });
    }
    Ok(Bounds::new(
        place.min.sup(&domain.min).inf(&domain.max),
        place.max.sup(&domain.min).inf(&domain.max),
    ))
}

/// For each component, the smallest block that holds its lossy samples in the domain.
fn losses(lattice: &Lattice, media: &Media, team: &dyn Team) -> [Block; 6] {
    let lossy: Vec<bool> = (0..media.palette.media.len() as u32)
        .map(|id| media.palette.material(id).is_lossy())
        .collect();
    Component::ALL.map(|component| {
        // Minus the start along each axis, then the end: the largest of each is wanted.
        let mut reach = vec![f64::NEG_INFINITY; 6];
        let inner = lattice.window.clip(lattice.inner(component));
        let runs = lossy
            .contains(&true)
            .then(|| media.maps[component.index()].runs(|id| lossy[id as usize]));
        for ([i, j], run) in runs.into_iter().flatten() {
            let block = overlap(Block::from_ranges([i..i + 1, j..j + 1, run]), inner);
            for a in (0..3).filter(|_| !block.is_empty()) {
                reach[a] = reach[a].max(-(block.start[a] as f64));
                reach[3 + a] = reach[3 + a].max(block.end[a] as f64);
            }
        }
        let reach = team.reduce(reach, f64::max);
        if reach[0].is_finite() {
            Block::from_ranges([0, 1, 2].map(|a| -reach[a] as usize..reach[3 + a] as usize))
        } else {
            Block::default()
        }
    })
}

/// A few edges of each region, spread over it, whose spectra settle when the region's do.
pub(crate) fn witnesses(
    regions: &[Region],
    lattice: &Lattice,
    media: &Media,
    team: &dyn Team,
) -> Vec<Sample> {
    let pick = |region: &Region, n: usize| {
        let (component, block) = (Component::ALL[n % 3], region.whole[n % 3]);
        // Multiples of these fill the cube evenly and miss its planes of symmetry.
        let shares = [0.819_173, 0.671_044, 0.549_700].map(|step| (0.3 + step * n as f64).fract());
        let index =
            [0, 1, 2].map(|a| block.start[a] + (shares[a] * block.shape()[a] as f64) as usize);
        lattice
            .resolve(component.at(index))
            .filter(|_| !block.is_empty())
    };
    let chosen = |region: &Region| {
        let edges: Vec<Sample> = (0..10 * WITNESSES)
            .filter_map(|n| pick(region, n))
            .collect();
        let free = |&edge: &Sample| {
            lattice.window.own.contains(edge.index) && media.id(edge) != Palette::PERFECT
        };
        let flags = team.reduce(
            edges.iter().map(|edge| f64::from(free(edge))).collect(),
            f64::max,
        );
        edges
            .into_iter()
            .zip(flags)
            .filter(|entry| entry.1 > 0.0)
            .map(|entry| entry.0)
            .take(WITNESSES)
    };
    regions.iter().take(12).flat_map(chosen).collect()
}
