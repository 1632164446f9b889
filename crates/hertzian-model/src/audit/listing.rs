//! The conductors of a sampled model, for its user.

use std::collections::{BTreeMap, BTreeSet};

use hertzian_mesh::{Block, Bounds, Face};

use super::nets::{Nets, hull, position, runs};
use crate::Wall;
use crate::sampling::{Conductors, Lattice};

/// Metal that is in one piece on the mesh. A feed or an element parts the metal that it replaces.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conductor {
    /// The indices of the objects that it is made of, rising.
    pub objects: Vec<usize>,
    /// The conducting walls that it is joined to.
    pub walls: Vec<Face>,
    /// The smallest box around the edges that its objects cover.
    pub bounds: Bounds,
}

/// The conductors that objects have a part in, in the order of their first objects.
pub(crate) fn conductors(lattice: &Lattice, metal: &Conductors) -> Vec<Conductor> {
    let mut nets = Nets::new(lattice, metal);
    let mut found: BTreeMap<usize, (BTreeSet<usize>, Block)> = BTreeMap::new();
    for run in runs(lattice, metal) {
        for (net, nodes) in nets.of_run(&run) {
            let (objects, extent) = found.entry(net).or_insert((BTreeSet::new(), nodes));
            objects.insert(run.label as usize - 1);
            *extent = hull(*extent, nodes);
        }
    }
    let mut conductors = Vec::new();
    for (net, (objects, extent)) in found {
        let joined =
            |&face: &Face| lattice.boundary.wall(face) == Wall::Pec && nets.of_wall(face) == net;
        let [first, last] = [extent.start, extent.end.map(|end| end - 1)];
        conductors.push(Conductor {
            objects: objects.into_iter().collect(),
            walls: Face::ALL.into_iter().filter(joined).collect(),
            bounds: Bounds::new(position(lattice, first), position(lattice, last)),
        });
    }
    conductors.sort_by_key(|conductor| conductor.objects[0]);
    conductors
}
