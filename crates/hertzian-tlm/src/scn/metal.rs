//! Metal as faces of cells.
//!
//! A face is metal if its four edges are. Nothing thinner than a face can carry a current, so wires, and gaps
//! that are lines, are swept sideways into strips one cell wide.

use std::collections::{BTreeMap, BTreeSet};

use hertzian_mesh::{Axis, Component, Face, Field, Sample, Side};
use hertzian_model::discrete::Discretization;
use hertzian_model::{Part, PartKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::gaps::Lumped;
use super::link::{Link, cell_beside};
use crate::TlmError;
use crate::layout::{Layout, Method};

/// A point where mesh lines cross.
type Corner = [usize; 3];

/// The metal of a model, as the condensed node sees it.
#[derive(Default)]
pub(super) struct Surfaces {
    /// The faces of sheets and solids, without those that lie inside a solid.
    pub faces: Vec<Sample>,
    /// The faces that wires became.
    pub strips: Vec<Sample>,
    pub warnings: Vec<String>,
}

/// What an edge that borders no metal face belongs to.
#[derive(Clone, Copy)]
enum Owner {
    Object(usize),
    Gap(usize),
}

struct Survey<'a> {
    discrete: &'a Discretization,
    layout: &'a Layout,
    /// The edges that an ideal source holds: perfect, but not metal.
    held: FxHashSet<Sample>,
}

/// Finds the metal faces, and the direction in which each gap that is a line is widened.
pub(super) fn survey(
    discrete: &Discretization,
    layout: &Layout,
    gaps: &mut [Lumped],
) -> Result<Surfaces, TlmError> {
    let held = gaps
        .iter()
        .filter(|gap| gap.branches.is_none())
        .flat_map(Lumped::edges);
    let survey = Survey {
        discrete,
        layout,
        held: held.filter_map(|edge| discrete.resolve(edge)).collect(),
    };
    let mut surfaces = Surfaces {
        faces: survey.faces(),
        ..Surfaces::default()
    };
    let mut thin = survey.wires(&mut surfaces);
    for (n, gap) in gaps.iter().enumerate().filter(|(_, gap)| gap.is_line()) {
        thin.extend(
            gap.edges()
                .filter_map(|edge| Some((discrete.resolve(edge)?, Owner::Gap(n)))),
        );
    }
    let mut widened = BTreeSet::new();
    for chain in survey.chains(&thin) {
        let Some(towards) = survey.sweep(&chain, &thin) else {
            let part = match thin[&chain[0]] {
                Owner::Object(n) => survey.object(n),
                Owner::Gap(n) => gaps[n].part.clone(),
            };
            let reason = "the condensed node widens a wire or a gap without width to a strip, and this one \
                          bends out of a plane or has no room to; give it a width, or refine the mesh";
            return Err(TlmError::unsupported(Method::Condensed, part, reason));
        };
        for &edge in &chain {
            if let Owner::Object(n) = thin[&edge] {
                surfaces
                    .strips
                    .extend(Link::beside(layout, edge, towards).map(|link| link.face));
                widened.insert((n, towards));
            }
        }
        // Several gaps may share their edges.
        let within = |edge: Sample| {
            discrete
                .resolve(edge)
                .is_some_and(|e| chain.binary_search(&e).is_ok())
        };
        for gap in gaps
            .iter_mut()
            .filter(|gap| gap.is_line() && gap.edges().any(within))
        {
            gap.widened = Some(towards);
        }
    }
    surfaces
        .warnings
        .extend(widened.into_iter().map(|(n, towards)| {
            format!(
                "{}: scn makes it a strip one cell wide, on its side towards {towards}",
                survey.object(n)
            )
        }));
    Ok(surfaces)
}

impl Survey<'_> {
    fn object(&self, index: usize) -> Part {
        PartKind::Object.nth(index, &self.discrete.model().objects[index].name)
    }

    fn is_metal(&self, edge: Sample) -> bool {
        let perfect = self
            .discrete
            .medium(edge)
            .is_some_and(|medium| medium.is_perfect());
        self.discrete.conductor(edge).is_some()
            || perfect
                && !self
                    .discrete
                    .resolve(edge)
                    .is_some_and(|edge| self.held.contains(&edge))
    }

    fn is_closed(&self, face: Sample) -> bool {
        face.circulation().iter().all(|side| self.is_metal(side.0))
    }

    fn borders_metal(&self, edge: Sample) -> bool {
        edge.circulation()
            .iter()
            .filter_map(|side| self.discrete.resolve(side.0))
            .any(|f| self.is_closed(f))
    }

    fn is_solid(&self, cell: [usize; 3]) -> bool {
        Face::ALL.into_iter().all(|Face { axis, side }| {
            let mut index = cell;
            index[axis.index()] += side.index();
            self.is_closed(Component::new(Field::Magnetic, axis).at(index))
        })
    }

    fn faces(&self) -> Vec<Sample> {
        let exposed = |&face: &Sample| {
            let ends = Link::through(face)[0].ends(self.layout);
            ends.iter().any(|end| !self.is_solid(end.0.index))
        };
        let closed =
            |&face: &Sample| self.is_closed(face) && self.discrete.resolve(face) == Some(face);
        self.discrete
            .grid()
            .samples(Field::Magnetic)
            .filter(closed)
            .filter(exposed)
            .collect()
    }

    /// The metal edges that border no metal face, of the objects that have no face at all.
    fn wires(&self, surfaces: &mut Surfaces) -> BTreeMap<Sample, Owner> {
        let owner = |face: &Sample| {
            let owners = face
                .circulation()
                .map(|side| self.discrete.conductor(side.0));
            owners[0].filter(|_| owners.iter().all(|&other| other == owners[0]))
        };
        let flat: FxHashSet<usize> = surfaces.faces.iter().filter_map(owner).collect();
        let (mut wires, mut lost) = (BTreeMap::new(), BTreeMap::<usize, usize>::new());
        for twin in self.discrete.grid().samples(Field::Electric) {
            let Some(object) = self.discrete.conductor(twin) else {
                continue;
            };
            match self
                .discrete
                .resolve(twin)
                .filter(|&edge| !self.borders_metal(edge))
            {
                Some(_) if flat.contains(&object) => *lost.entry(object).or_default() += 1,
                Some(edge) => drop(wires.insert(edge, Owner::Object(object))),
                None => {}
            }
        }
        surfaces
            .warnings
            .extend(lost.into_iter().map(|(object, edges)| {
                let part = self.object(object);
                format!(
                    "{part}: scn leaves out {edges} of its edges, where it is narrower than a cell"
                )
            }));
        wires
    }

    /// The corner one cell from another.
    fn step(&self, mut corner: Corner, towards: Face) -> Option<Corner> {
        let axis = towards.axis.index();
        let next = cell_beside(self.layout, corner[axis], towards)? + towards.side.index();
        let periodic = self.layout.boundary.is_periodic(towards.axis);
        corner[axis] = if periodic {
            next % self.layout.cells[axis]
        } else {
            next
        };
        Some(corner)
    }

    fn edge_from(&self, mut corner: Corner, towards: Face) -> Option<Sample> {
        corner[towards.axis.index()] =
            cell_beside(self.layout, corner[towards.axis.index()], towards)?;
        Some(Component::new(Field::Electric, towards.axis).at(corner))
    }

    fn edges_at(&self, corner: Corner) -> impl Iterator<Item = Sample> {
        Face::ALL
            .into_iter()
            .filter_map(move |towards| self.edge_from(corner, towards))
    }

    fn corners(&self, edge: Sample) -> impl Iterator<Item = Corner> + use<> {
        [edge.index]
            .into_iter()
            .chain(self.step(edge.index, Face::new(edge.component.axis, Side::Max)))
    }

    /// The connected sets of thin edges, each in order.
    fn chains(&self, thin: &BTreeMap<Sample, Owner>) -> Vec<Vec<Sample>> {
        let mut left: BTreeSet<Sample> = thin.keys().copied().collect();
        let mut chains = Vec::new();
        while let Some(first) = left.pop_first() {
            let (mut chain, mut next) = (vec![first], 0);
            while let Some(&edge) = chain.get(next) {
                let touching = self.corners(edge).flat_map(|corner| self.edges_at(corner));
                chain.extend(touching.filter(|other| left.remove(other)));
                next += 1;
            }
            chain.sort_unstable();
            chains.push(chain);
        }
        chains
    }

    /// A direction in which a chain can be widened so that it keeps its contacts and makes no new one.
    fn sweep(&self, chain: &[Sample], thin: &BTreeMap<Sample, Owner>) -> Option<Face> {
        let surface = |edge: Sample| self.is_metal(edge) && self.borders_metal(edge);
        let corners = chain.iter().flat_map(|&edge| self.corners(edge));
        let contacts: FxHashMap<Corner, bool> = corners
            .map(|c| (c, self.edges_at(c).any(surface)))
            .collect();
        let fits = |&towards: &Face| {
            contacts
                .iter()
                .all(|(&corner, &contact)| match self.step(corner, towards) {
                    None => false,
                    Some(_) if contact => self.edge_from(corner, towards).is_some_and(surface),
                    Some(far) => {
                        far == corner
                            || !self
                                .edges_at(far)
                                .any(|e| self.is_metal(e) || thin.contains_key(&e))
                    }
                })
        };
        let crosswise = |axis: &Axis| chain.iter().all(|edge| edge.component.axis != *axis);
        let axes = Axis::ALL.into_iter().filter(crosswise);
        axes.flat_map(|axis| [Side::Max, Side::Min].map(|side| Face::new(axis, side)))
            .find(fits)
    }
}
