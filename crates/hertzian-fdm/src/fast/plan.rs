//! What the fast solver decides once for all frequencies: the background, the box and the order of the axes.

use std::ops::Range;

use hertzian_core::Complex64;
use hertzian_core::constants::wavenumber;
use hertzian_mesh::{Axis, Block, Component, Face, Field};
use hertzian_model::discrete::Discretization;
use hertzian_model::{Medium, Wall};

use super::outline;
use crate::equations::{Equations, mean_width};
use crate::layout::Layout;

/// The iterations that most models take for one excitation.
const USUAL_ITERATIONS: f64 = 40.0;

/// A medium that differs from the background by more than this factor is treated locally, if it is rare.
const CONTRAST: f64 = 9.0;

/// The loss tangent lent to the background of a closed domain, whose own resonances would be singular.
const DAMPING: f64 = 1e-3;

#[derive(Debug)]
pub(crate) struct Plan {
    whole: Layout,
    /// The media of the edges and the faces that fill most of the grid.
    background: [Medium; 2],
    /// How many edges and faces have each medium, those in conducting walls aside.
    counts: [Vec<u64>; 2],
    /// The nodes, along x, y and z, that hold every other medium. `None` if the walls differ from the
    /// background's too.
    objects: Option<[Range<usize>; 3]>,
    closed: bool,
    /// The number of axes with an absorbing wall.
    absorbing: usize,
}

impl Plan {
    pub fn new(discrete: &Discretization) -> Plan {
        let counts = Field::ALL.map(|field| {
            let mut counts = vec![0; discrete.media().len()];
            runs(discrete, field, |_, block, medium| {
                counts[medium] += block.len() as u64
            });
            counts
        });
        let background = Field::ALL.map(|field| commonest(discrete, field, &counts[field.index()]));
        let walls = Face::ALL.map(|face| discrete.boundary().wall(face));
        let closed = !walls.iter().any(|wall| wall.is_open());
        let absorbs = |pair: &&[Wall]| pair.contains(&Wall::Absorbing);
        let absorbing = walls.chunks(2).filter(absorbs).count();
        let periodic = walls == [Wall::Periodic; 6];
        let objects = (!closed && absorbing == 0).then(|| objects(discrete, &background));
        let plan = |order| Plan {
            whole: Layout::whole(discrete, order),
            background: background.clone(),
            counts: Default::default(),
            objects: objects.clone(),
            closed,
            absorbing,
        };
        let orders = Axis::ALL
            .into_iter()
            .filter(|&axis| periodic || !discrete.boundary().is_periodic(axis));
        let plans = orders
            .flat_map(|a| [[a, a.next(), a.previous()], [a, a.previous(), a.next()]])
            .map(plan);
        let best = plans.min_by(|a, b| a.cost(1).total_cmp(&b.cost(1)));
        Plan {
            counts,
            ..best.unwrap_or_else(|| plan(Axis::ALL))
        }
    }

    pub fn whole(&self) -> &Layout {
        &self.whole
    }

    pub fn absorbs(&self) -> bool {
        self.absorbing > 0
    }

    /// The box in which to iterate, with room for a band of the given width.
    pub fn window(&self, band: usize) -> Layout {
        self.objects.as_ref().map_or_else(
            || self.whole.clone(),
            |nodes| self.whole.around(nodes, band + 1),
        )
    }

    /// Roughly the operations that solve one frequency for some excitations.
    pub fn cost(&self, excitations: usize) -> f64 {
        let [_, n1, n2] = self.whole.shape.map(|n| n as f64);
        let [m0, m1, m2] = self.window(outline::WIDTH).shape.map(|n| n as f64);
        let products = 48.0 * m0 * m1 * n2 * (m2 + n1);
        let passes = m0 * (600.0 * n1 * n2 + m1 * (2e3 * m2 + 2e4));
        let bases = 2e3 * (n1.powi(3) + n2.powi(3));
        bases + USUAL_ITERATIONS * excitations as f64 * (products + passes)
    }

    /// Roughly the operations of one iteration.
    pub fn iteration_cost(&self) -> f64 {
        (self.cost(1) - self.cost(0)) / USUAL_ITERATIONS
    }

    /// Whether diagonalising the first slot too would cost less than a hundred iterations.
    pub fn affords_third_basis(&self) -> bool {
        1e3 * (self.whole.shape[0] as f64).powi(3) < 2.5 * (self.cost(1) - self.cost(0))
    }

    /// ε and μ of the background.
    pub fn background(&self, frequency: f64) -> [Complex64; 2] {
        let [eps, mu] = Field::ALL.map(|field| self.background[field.index()].at(field, frequency));
        [
            eps - Complex64::I * eps.norm() * if self.closed { DAMPING } else { 0.0 },
            mu,
        ]
    }

    /// Whether there is metal, a strong contrast, or a line where absorbing walls meet.
    pub fn needs_band(&self, equations: &Equations) -> bool {
        let strong = |field| {
            self.contrasts(equations, field)
                .any(|(contrast, count)| count > 0 && contrast > CONTRAST)
        };
        self.absorbing > 1 || Field::ALL.into_iter().any(strong)
    }

    /// For each field and medium, whether the band should surround it: metal, and the strongest contrasts as long
    /// as they have no more than `most` samples together.
    pub fn sharp_media(&self, equations: &Equations, most: f64) -> [Vec<bool>; 2] {
        Field::ALL.map(|field| {
            let mut finite: Vec<(f64, u64)> = self
                .contrasts(equations, field)
                .filter(|m| m.0.is_finite())
                .collect();
            finite.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut spent = 0;
            let common = finite.iter().find(|(_, count)| {
                spent += count;
                spent as f64 > most
            });
            let least = common.map_or(CONTRAST, |medium| medium.0.max(CONTRAST));
            self.contrasts(equations, field)
                .map(|(contrast, count)| count > 0 && contrast > least)
                .collect()
        })
    }

    /// For each medium, the factor by which it differs from the background, and its samples.
    fn contrasts(&self, equations: &Equations, field: Field) -> impl Iterator<Item = (f64, u64)> {
        let background = self.background(equations.frequency)[field.index()];
        self.counts[field.index()]
            .iter()
            .enumerate()
            .map(move |(medium, &count)| {
                let ratio = equations
                    .value(field, medium)
                    .map(|value| (value / background).norm());
                (
                    ratio.map_or(f64::INFINITY, |ratio| ratio.max(ratio.recip())),
                    count,
                )
            })
    }
}

/// Visits each stretch of one medium along z. Edges in conducting walls are left out.
fn runs(discrete: &Discretization, field: Field, mut visit: impl FnMut(Component, Block, usize)) {
    for component in field.components() {
        let block = Block::from_ranges(Axis::ALL.map(|axis| {
            let [low, high] = hertzian_mesh::Side::ALL.map(|side| {
                let grounded = matches!(
                    discrete.boundary().wall(Face::new(axis, side)),
                    Wall::Pec | Wall::Pml
                );
                usize::from(grounded && !component.is_centered(axis))
            });
            low..discrete.grid().shape(component)[axis.index()] - high
        }));
        for [i, j, _] in block.with_range(Axis::Z, 0..1).indices() {
            let row = discrete
                .medium_row(component, i, j)
                .and_then(|row| row.get(block.range(Axis::Z)));
            let mut k = block.start[2];
            for same in row.unwrap_or_default().chunk_by(|a, b| a == b) {
                visit(
                    component,
                    Block {
                        start: [i, j, k],
                        end: [i + 1, j + 1, k + same.len()],
                    },
                    same[0] as usize,
                );
                k += same.len();
            }
        }
    }
}

/// The medium of most samples outside metal, or else vacuum. What no field can enter for a cell counts as metal.
fn commonest(discrete: &Discretization, field: Field, counts: &[u64]) -> Medium {
    let (grid, highest) = (discrete.grid(), discrete.frequencies().last());
    let cell = mean_width(grid);
    let shuts_out = |medium: &Medium| {
        medium.is_perfect()
            || highest
                .is_some_and(|&f| medium.at(field, f).norm().sqrt() * wavenumber(f) * cell > 3.0)
    };
    let open = || {
        discrete
            .media()
            .iter()
            .zip(counts)
            .filter(|(medium, _)| !shuts_out(medium))
    };
    let total: u64 = open().map(|(_, count)| count).sum();
    open()
        .find(|&(_, &count)| 2 * count > total)
        .map_or(Medium::VACUUM, |(medium, _)| medium.clone())
}

/// The nodes of the samples that are not background; the first node if there is none.
fn objects(discrete: &Discretization, background: &[Medium; 2]) -> [Range<usize>; 3] {
    let (mut low, mut high) = ([usize::MAX; 3], [1; 3]);
    for field in Field::ALL {
        let differs: Vec<bool> = discrete
            .media()
            .iter()
            .map(|m| *m != background[field.index()])
            .collect();
        runs(discrete, field, |component, block, medium| {
            for axis in Axis::ALL.into_iter().filter(|_| differs[medium]) {
                let (a, beyond) = (axis.index(), usize::from(component.is_centered(axis)));
                (low[a], high[a]) = (
                    low[a].min(block.start[a]),
                    high[a].max(block.end[a] + beyond),
                );
            }
        });
    }
    [0, 1, 2].map(|a| low[a].min(high[a] - 1)..high[a])
}
