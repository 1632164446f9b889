//! What the engine must know of a network. The two methods differ in this and in their kernels alone.

use hertzian_core::constants::Z0;
use hertzian_mesh::{Axis, Component, Field, Point, Sample};
use hertzian_model::Medium;
use hertzian_model::discrete::{Discretization, Drive, Tap};

use crate::layout::{Layout, Node};
use crate::load::{Branch, Load};

/// A place where a source or a meter is attached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Terminal {
    /// The voltage of a node.
    Node(Node),
    /// The voltage of the junction with this index.
    Junction(usize),
    /// The current that the lines send into the junction with this index, times Z₀.
    Inflow(usize),
}

/// Waves that are changed on their way: `to = factor·from`, on `len` slots side by side.
///
/// Slots are given for even and for odd steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Joint {
    /// The row that makes the change, once it and its lower neighbours have scattered.
    pub row: usize,
    pub from: [usize; 2],
    pub to: [usize; 2],
    pub len: usize,
    pub factor: f64,
    /// Whether `from` becomes `factor·to` at the same time.
    pub mutual: bool,
}

impl Joint {
    /// Sends the wave that leaves through one pair of slots in through another at the next step.
    pub fn new(row: usize, leaving: [usize; 2], [even, odd]: [usize; 2], factor: f64) -> Joint {
        Joint {
            row,
            from: leaving,
            to: [odd, even],
            len: 1,
            factor,
            mutual: false,
        }
    }
}

/// A load in parallel with a line, half-way between two condensed nodes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Junction {
    /// As for [`Joint::row`].
    pub row: usize,
    /// The slots of the nodes to either side; just one at a wall.
    pub ends: Vec<[usize; 2]>,
    /// The admittance of an absorbing wall that it lies in.
    pub termination: f64,
    pub branches: Vec<Branch>,
    /// Whether metal or an ideal source fixes its voltage.
    pub held: bool,
    /// The electric component that it carries, where that lies, and its length there.
    pub site: (Component, Point, f64),
}

/// The nodes along one axis from which a Yee sample is interpolated, and their weights.
pub(crate) type Stencil = [(usize, f64); 2];

/// A discretised model as nodes and lines.
///
/// A node's voltage is its field times its length, and times Z₀ if the field is magnetic. Currents are
/// multiplied by Z₀, so that they too are in volts.
pub(crate) trait Network: Send + Sync {
    fn discrete(&self) -> &Discretization;

    fn layout(&self) -> &Layout;

    /// The longest step that leaves no stub negative, s.
    fn step_limit(&self) -> f64;

    fn media(&self) -> &[Medium];

    /// The place of a node's medium in [`Network::media`].
    fn medium_index(&self, node: Node) -> u32;

    /// The conductance with which absorbing walls load a node.
    fn termination(&self, _node: Node) -> f64 {
        0.0
    }

    /// The extent along an axis of the nodes with an index, m.
    fn width(&self, axis: Axis, index: usize) -> f64;

    fn joints(&self) -> Vec<Joint>;

    fn junctions(&self, _time_step: f64) -> Vec<Junction> {
        Vec::new()
    }

    /// The currents that a drive sends into terminals, or the voltages at which it holds them.
    fn source(&self, drive: &Drive) -> Vec<(Terminal, f64)>;

    /// A tap as a sum over terminals, which are either all nodes or all junctions.
    fn meter(&self, tap: &Tap) -> Vec<(Terminal, f64)>;

    fn stencil(&self, component: Component, axis: Axis, index: usize) -> Stencil;

    /// The nodes whose cells a sample's own overlaps, with the share of each node's cell that it fills.
    fn footprint(&self, sample: Sample) -> Vec<(Node, f64)>;

    /// Whether metal holds a sample at zero although the nodes around it have a field.
    fn is_masked(&self, _sample: Sample) -> bool {
        false
    }

    /// What the user should know of the way that the model was laid on the network.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

impl dyn Network {
    /// The volts of a node for each V/m or A/m of its field.
    pub fn volts(&self, node: Node) -> f64 {
        let Component { field, axis } = node.component;
        self.width(axis, node.index[axis.index()]) * if field == Field::Electric { 1.0 } else { Z0 }
    }

    /// A node's cross section, m².
    pub fn area(&self, node: Node) -> f64 {
        let [_, v, w] = node.component.axis.cyclic();
        self.width(v, node.index[v.index()]) * self.width(w, node.index[w.index()])
    }

    /// A node's cross section over its length, m.
    pub fn aspect(&self, node: Node) -> f64 {
        let axis = node.component.axis;
        self.area(node) / self.width(axis, node.index[axis.index()])
    }

    pub fn position(&self, node: Node) -> Point {
        Point::from(Axis::ALL.map(|axis| {
            let centered = self.layout().is_centered(node.component, axis);
            self.discrete().grid().lines(axis).coordinates(centered)[node.index[axis.index()]]
        }))
    }

    /// A medium as a load on a node, without any wall.
    pub fn load(&self, node: Node, medium: &Medium, time_step: f64) -> Load {
        let lines = self.layout().method.line_capacitance();
        Load::new(
            medium,
            node.component.field,
            self.aspect(node),
            lines,
            time_step,
        )
    }

    /// α and γ of a node: see [`Load::coefficients`].
    pub fn coefficients(&self, node: Node, time_step: f64) -> [f64; 2] {
        let load = self.load(
            node,
            &self.media()[self.medium_index(node) as usize],
            time_step,
        );
        load.coefficients(self.termination(node))
    }

    /// A sample as a weighted sum of node voltages.
    pub fn interpolation(&self, sample: Sample) -> impl Iterator<Item = (Node, f64)> {
        let stencils =
            Axis::ALL.map(|axis| self.stencil(sample.component, axis, sample.index[axis.index()]));
        let corners = if self.is_masked(sample) { 0..0 } else { 0..8 };
        corners.filter_map(move |corner: usize| {
            let [x, y, z] = [0, 1, 2].map(|a| stencils[a][corner >> a & 1]);
            let (node, weight) = (sample.component.at([x.0, y.0, z.0]), x.1 * y.1 * z.1);
            (weight != 0.0).then(|| (node, weight / self.volts(node)))
        })
    }

    /// A tap as a sum over nodes.
    pub fn node_meter(&self, tap: &Tap) -> Vec<(Terminal, f64)> {
        let terms = |&(sample, weight): &(Sample, f64)| {
            self.interpolation(sample)
                .map(move |(node, share)| (Terminal::Node(node), weight * share))
        };
        tap.terms.iter().flat_map(terms).collect()
    }

    /// The currents that the current densities of a drive send into nodes.
    pub fn node_source(&self, drive: &Drive) -> Vec<(Terminal, f64)> {
        let terms = |&(edge, density): &(Sample, f64)| {
            let nodes = self.footprint(edge).into_iter();
            nodes.map(move |(node, share)| {
                (
                    Terminal::Node(node),
                    -Z0 * density * share * self.area(node),
                )
            })
        };
        drive.terms.iter().flat_map(terms).collect()
    }
}
