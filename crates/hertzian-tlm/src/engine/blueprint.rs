//! A network laid out for the kernels. Most rows are like others, and share one plan.

use std::hash::Hash;

use hertzian_kernel::Real;
use hertzian_mesh::{Component, Field};
use rustc_hash::FxHashMap;

use crate::layout::{Layout, Node};
use crate::load::{NEGLIGIBLE, is_bare};
use crate::network::{Joint, Network};

/// Marks a vector of nodes that have nothing but their lines.
pub(super) const BARE: u32 = u32::MAX;

/// The nodes of one component in one row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Bank {
    /// The number of vectors. Zero if the row has no such nodes.
    pub vectors: usize,
    /// For even and odd steps, the slots of the first node's lines, from the row's origin.
    pub slots: [[isize; 4]; 2],
    /// Where in [`Blueprint::coefficients`] the nodes' α begin. Their γ follow one pitch later.
    pub coefficients: usize,
    /// Where in [`Blueprint::places`] the vectors' entries begin.
    pub places: usize,
    /// Where its stubs begin among the row's.
    pub stubs: usize,
}

/// A [`Joint`] with its slots counted from the row's origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Splice {
    pub from: [isize; 2],
    pub to: [isize; 2],
    pub len: usize,
    /// The bits of an `f64`.
    pub factor: u64,
    pub mutual: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Plan {
    pub banks: [Bank; 6],
    pub splices: Vec<Splice>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Row<T> {
    pub plan: usize,
    pub origin: usize,
    /// Where its stubs begin.
    pub stubs: usize,
    /// For the components along each axis, the factor on α that the row's cell size makes.
    pub scales: [T; 3],
}

#[derive(Debug)]
pub(super) struct Blueprint<T> {
    pub layout: Layout,
    pub rows: Vec<Row<T>>,
    pub plans: Vec<Plan>,
    /// α and γ as they would be in the first row.
    pub coefficients: Vec<T>,
    /// For each vector of a bank, the place of its stubs among the bank's, or [`BARE`].
    pub places: Vec<u32>,
    pub stub_count: usize,
}

/// A component, and the medium and termination of each node along a row.
type Profile = (Component, Vec<(u32, u64)>);

/// What the builder has seen before.
#[derive(Default)]
struct Known {
    /// The coefficients' place and exact values.
    profiles: FxHashMap<Profile, (usize, Vec<[f64; 2]>)>,
    places: FxHashMap<Vec<u32>, usize>,
    plans: FxHashMap<Plan, usize>,
}

impl<T: Real> Blueprint<T> {
    pub fn new(network: &(dyn Network + 'static), time_step: f64) -> Blueprint<T> {
        let layout = network.layout().clone();
        let mut splices = splices(network.joints(), &layout);
        let rows = Vec::with_capacity(layout.row_count());
        let mut blueprint = Blueprint {
            layout,
            rows,
            plans: vec![],
            coefficients: vec![],
            places: vec![],
            stub_count: 0,
        };
        let mut known = Known::default();
        for (row, splices) in splices.iter_mut().enumerate() {
            let layout = &blueprint.layout;
            let scales = Field::Electric
                .components()
                .map(|component| scale(network, component, row));
            let (origin, stubs) = (layout.origin(row), blueprint.stub_count);
            let mut plan = Plan {
                splices: std::mem::take(splices),
                ..Plan::default()
            };
            for (bank, component) in plan.banks.iter_mut().zip(Component::ALL) {
                let first = blueprint.layout.node(component, row, 0);
                if blueprint.layout.contains(first) {
                    let used = blueprint.stub_count - stubs;
                    let scale = scales[component.axis.index()];
                    *bank = Bank {
                        stubs: used,
                        ..blueprint.bank(network, first, scale, time_step, &mut known)
                    };
                }
            }
            let plan = intern(&mut known.plans, plan, |plan| {
                blueprint.plans.push(plan.clone());
                blueprint.plans.len() - 1
            });
            blueprint.rows.push(Row {
                plan,
                origin,
                stubs,
                scales: scales.map(shaded),
            });
        }
        blueprint
    }

    /// The bank that starts with a node. Its stubs are added to the count.
    fn bank(
        &mut self,
        network: &(dyn Network + 'static),
        first: Node,
        scale: f64,
        time_step: f64,
        known: &mut Known,
    ) -> Bank {
        let (layout, component) = (&self.layout, first.component);
        let (row, along) = (layout.locate(first).0, layout.axes[2].index());
        let nodes = (0..layout.length(component)).map(|place| {
            let mut node = first;
            node.index[along] = place;
            (
                network.medium_index(node),
                network.termination(node).to_bits(),
            )
        });
        let profile = known
            .profiles
            .entry((component, nodes.collect()))
            .or_insert_with_key(|(_, nodes)| {
                let pair = |(place, &(medium, termination)): (usize, &(u32, u64))| {
                    let (node, medium) = (
                        layout.node(component, 0, place),
                        &network.media()[medium as usize],
                    );
                    network
                        .load(node, medium, time_step)
                        .coefficients(f64::from_bits(termination))
                };
                let (exact, start): (Vec<[f64; 2]>, usize) = (
                    nodes.iter().enumerate().map(pair).collect(),
                    self.coefficients.len(),
                );
                let padded = |n: usize| (0..layout.pitch).map(move |place| (place, n));
                let value = |(place, n): (usize, usize)| {
                    T::of(exact.get(place).map_or(0.0, |pair| pair[n]))
                };
                self.coefficients
                    .extend(padded(0).chain(padded(1)).map(value));
                (start, exact)
            });
        let before = self.stub_count;
        let place = |vector: &[[f64; 2]]| {
            if vector
                .iter()
                .all(|&[alpha, gamma]| is_bare([alpha * scale, gamma]))
            {
                return BARE;
            }
            self.stub_count += layout.lanes;
            (self.stub_count - layout.lanes - before) as u32
        };
        let places: Vec<u32> = profile.1.chunks(layout.lanes).map(place).collect();
        let origin = layout.origin(row) as isize;
        Bank {
            vectors: places.len(),
            slots: [0, 1].map(|parity| {
                [0, 1, 2, 3].map(|l| layout.slot(first, l, parity) as isize - origin)
            }),
            coefficients: profile.0,
            places: intern(&mut known.places, places, |places| {
                self.places.extend(places);
                self.places.len() - places.len()
            }),
            stubs: 0,
        }
    }

    /// A node's α and γ as the kernel has them, and the place of its stub if it has one.
    pub fn node(
        &self,
        row: usize,
        component: Component,
        along: usize,
    ) -> ([f64; 2], Option<usize>) {
        let (row, lanes) = (&self.rows[row], self.layout.lanes);
        let bank = &self.plans[row.plan].banks[component.index()];
        match self.places[bank.places + along / lanes] {
            BARE => ([0.5, 2.0], None),
            place => {
                let [alpha, gamma] = [0, self.layout.pitch]
                    .map(|n| self.coefficients[bank.coefficients + n + along]);
                let stub = row.stubs + bank.stubs + place as usize + along % lanes;
                (
                    [
                        (alpha * row.scales[component.axis.index()]).wide(),
                        gamma.wide(),
                    ],
                    Some(stub),
                )
            }
        }
    }

    /// The bytes of the waves and of this description.
    pub fn bytes(&self) -> u64 {
        let values = self.layout.len() + self.stub_count + self.coefficients.len();
        let plans = self
            .plans
            .iter()
            .map(|plan| size_of::<Plan>() + size_of_val(&plan.splices[..]));
        let tables =
            size_of_val(&self.rows[..]) + size_of_val(&self.places[..]) + plans.sum::<usize>();
        (values * size_of::<T>() + tables) as u64
    }
}

/// The factor between a row's α and that of the same media in the first row. Every admittance at a condensed
/// node, the lines' and the stub's taken together, is in proportion to the cell's cross section over its length.
fn scale(network: &(dyn Network + 'static), component: Component, row: usize) -> f64 {
    let [first, own] = [0, row].map(|row| network.aspect(network.layout().node(component, row, 0)));
    if (first / own - 1.0).abs() < 0.1 * NEGLIGIBLE {
        1.0
    } else {
        first / own
    }
}

/// A factor made smaller by more than rounding can make α larger: a stub that came out negative would let
/// waves grow.
fn shaded<T: Real>(scale: f64) -> T {
    let margin = if size_of::<T>() < size_of::<f64>() {
        3.0 * f64::from(f32::EPSILON)
    } else {
        NEGLIGIBLE
    };
    T::of(if scale == 1.0 {
        1.0
    } else {
        scale * (1.0 - margin)
    })
}

fn intern<K: Hash + Eq>(
    known: &mut FxHashMap<K, usize>,
    key: K,
    add: impl FnOnce(&K) -> usize,
) -> usize {
    *known.entry(key).or_insert_with_key(add)
}

/// The joints of each row, with those that lie side by side merged.
fn splices(mut joints: Vec<Joint>, layout: &Layout) -> Vec<Vec<Splice>> {
    joints.sort_unstable_by_key(|joint| (joint.row, joint.to));
    joints.dedup_by(|next, run| {
        let beyond = |slots: [usize; 2]| slots.map(|slot| slot + run.len);
        let follows = *next
            == Joint {
                from: beyond(run.from),
                to: beyond(run.to),
                len: 1,
                ..*run
            };
        run.len += usize::from(follows);
        follows
    });
    let mut splices = vec![Vec::new(); layout.row_count()];
    for Joint {
        row,
        from,
        to,
        len,
        factor,
        mutual,
    } in joints
    {
        let [from, to] =
            [from, to].map(|slots| slots.map(|slot| slot as isize - layout.origin(row) as isize));
        splices[row].push(Splice {
            from,
            to,
            len,
            factor: factor.to_bits(),
            mutual,
        });
    }
    splices
}
