//! One rank's share of a grid that a team has cut into slabs.

use std::ops::Range;

use hertzian_core::checkpoint::Stored;
use hertzian_core::team::{Inlet, Outlet, Team};
use hertzian_mesh::{Axis, Block, Bounds};

use crate::Model;
use crate::ports::guide::{lookahead, widest};
use crate::ports::line;
use crate::sampling::{Lattice, Window, overlap};

/// The planes of a grid that one rank answers for. The slabs of a team follow each other in the order of ranks,
/// and cover every index along their axis, the last node's included.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slab {
    /// The axis that is cut.
    pub axis: Axis,
    /// The indices along it of the samples that the rank owns.
    pub planes: Range<usize>,
    /// How many planes beyond those, through periodic walls too, it needs the media of.
    pub reach: usize,
}

impl Slab {
    /// A rank's planes, and how far beyond them it looks.
    pub fn new(axis: Axis, planes: Range<usize>, reach: usize) -> Slab {
        Slab {
            axis,
            planes,
            reach,
        }
    }

    /// Every rank also samples the surroundings of every source and meter, and so wires them alike.
    pub(crate) fn window(&self, model: &Model, lattice: &Lattice) -> Window {
        let in_front = |section: crate::Section| {
            let nodes = lattice.grid.lines(section.axis).nodes();
            let range = lookahead(&section, lattice);
            section
                .bounds
                .with_range(section.axis, [nodes[range.start], nodes[range.end - 1]])
        };
        let gaps = model
            .feeds
            .iter()
            .map(|feed| feed.gap)
            .chain(model.elements.iter().map(|element| element.gap));
        let spread = model
            .currents
            .iter()
            .map(|c| &c.density)
            .chain(model.initial_fields.iter().map(|f| &f.distribution));
        let lines = line::groups(model, lattice).into_iter();
        let sections = model
            .ports
            .iter()
            .filter_map(|port| port.section().copied())
            .chain(lines.map(|mut group| {
                group.section.bounds = widest(&group.section, lattice);
                group.section
            }));
        let places: Vec<Bounds> = gaps
            .map(|gap| gap.bounds)
            .chain(spread.map(|distribution| distribution.bounds))
            .chain(model.ports.iter().map(crate::Port::bounds))
            .chain(sections.map(in_front))
            .chain(model.probes.iter().map(crate::Probe::bounds))
            .collect();
        Window::new(
            lattice,
            self.axis,
            self.planes.clone(),
            self.reach,
            places.into_iter(),
        )
    }
}

/// Brings values on the ranks' parts of blocks together on the root.
pub(crate) struct Gatherer<'a> {
    pub team: &'a dyn Team,
    /// What each rank owns.
    owned: Vec<Block>,
}

impl<'a> Gatherer<'a> {
    pub fn new(team: &'a dyn Team, window: &Window) -> Gatherer<'a> {
        let corners = [window.own.start, window.own.end].map(|corner| corner.map(|n| n as u64));
        let block = |corners: [[u64; 3]; 2]| {
            let [start, end] = corners.map(|corner| corner.map(|n| n as usize));
            Block { start, end }
        };
        Gatherer {
            team,
            owned: team.collect(&corners).into_iter().map(block).collect(),
        }
    }

    /// On the root, the values on a whole block, given those on each rank's part of it. Elsewhere nothing.
    pub fn gather<T: Stored + Default + Clone>(&self, block: Block, own: Vec<T>) -> Vec<T> {
        let (team, part) = (self.team, |rank: usize| overlap(block, self.owned[rank]));
        if team.size() == 1 {
            return own;
        }
        if team.rank() > 0 {
            if !part(team.rank()).is_empty() {
                // Writing to an outlet cannot fail.
                let _ = own.write(&mut Outlet::to(team, 0));
            }
            return Vec::new();
        }
        let (mut whole, mut own) = (
            vec![T::default(); block.len()],
            Some(own).filter(|_| !part(0).is_empty()),
        );
        for rank in (0..team.size()).filter(|&rank| !part(rank).is_empty()) {
            let values = own
                .take()
                .unwrap_or_else(|| Vec::read(&mut Inlet::from(team, rank)).unwrap_or_default());
            part(rank)
                .indices()
                .filter_map(|index| block.offset(index))
                .zip(values)
                .for_each(|(n, value)| whole[n] = value);
        }
        whole
    }
}
