//! The spatial-network method of ATR report TR-O-0031.

mod network;

use std::sync::Arc;

use hertzian_core::StepError;
use hertzian_core::constants::Z0;
use hertzian_mesh::{Block, Component, Face, Sample};
use hertzian_model::Model;
use hertzian_model::discrete::Discretization;

use crate::TlmError;
use crate::engine::Machine;
use crate::front::{solver, stepper};
use crate::job::Settings;
use crate::layout::{Method, Node, SIGNS, line_towards};
pub(crate) use network::SpatialNetwork;

/// The spatial-network (Bergeron) method: lines and gyrators between six kinds of node, on cubic cells.
#[derive(Clone, Debug)]
pub struct Snm(pub(crate) Settings);

solver!(Snm, SnmStepper, Method::Spatial);

/// The waves of a spatial network, advancing in time. [`Snm::start`] makes one.
///
/// Its nodes are the Yee samples. After n steps E and H are both at the time nΔt. Under an incident wave they
/// are the scattered fields.
///
/// ```
/// use hertzian_tlm::model::{Component, Face, Meshing, Model, Wall};
/// use hertzian_tlm::{NodeKind, Snm, TimeStepper};
///
/// let cavity = Model::new().with_domain([0.0; 3], [1.0; 3]).with_mesh(Meshing::uniform(0.1));
/// let mut network = Snm::new().start(&cavity.with_boundary(Wall::Pec))?;
/// let node = network.grid().nearest(NodeKind::A.component(), [0.5; 3]);
/// network.set_field(node, 1.0)?;
/// network.advance(8)?;
/// let node = network.grid().nearest(NodeKind::A.component(), [0.6, 0.5, 0.5]);
/// // What flows into a node in vacuum flows out of it.
/// let current = |face| network.line_current(node, face);
/// let net = current(Face::X_MIN)? - current(Face::X_MAX)? + current(Face::Z_MIN)? - current(Face::Z_MAX)?;
/// assert!(net.abs() < 1e-5 * current(Face::X_MIN)?.abs());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct SnmStepper(Box<dyn Machine>);

stepper!(SnmStepper, Sample);

/// The six kinds of node, as table 2-1 of the report names them.
///
/// With Δ the cell, a node's voltage is Δ times an electric field or Z₀Δ times a magnetic one. The current in
/// a line is Δ times the magnetic field, or Δ/Z₀ times the electric one, that goes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeKind {
    /// The voltage is Ey; the currents are Hz along x and −Hx along z.
    A,
    /// The voltage is Hz; the currents are Ey along x and −Ex along y.
    B,
    /// The voltage is −Hx; the currents are −Ez along y and Ey along z.
    C,
    /// The voltage is Ex; the currents are −Hz along y and Hy along z.
    D,
    /// The voltage is −Ez; the currents are Hy along x and −Hx along y.
    E,
    /// The voltage is Hy; the currents are −Ez along x and Ex along z.
    F,
}

impl NodeKind {
    /// All six, from A to F.
    pub const ALL: [NodeKind; 6] = [Self::A, Self::B, Self::C, Self::D, Self::E, Self::F];

    /// The kind of the nodes on the samples of a component.
    pub const fn of(component: Component) -> NodeKind {
        [Self::D, Self::A, Self::E, Self::C, Self::F, Self::B][component.index()]
    }

    /// The component that the node's voltage stands for.
    pub const fn component(self) -> Component {
        [
            Component::EY,
            Component::HZ,
            Component::HX,
            Component::EX,
            Component::EZ,
            Component::HY,
        ][self as usize]
    }

    /// +1 if the voltage has the sign of that component, else −1.
    pub const fn polarity(self) -> f64 {
        if matches!(self, Self::C | Self::E) {
            -1.0
        } else {
            1.0
        }
    }
}

impl SnmStepper {
    fn node(&self, sample: Sample) -> Result<Node, StepError> {
        let found = self
            .discretization()
            .resolve(sample)
            .filter(|_| self.grid().contains(sample));
        found.ok_or_else(|| StepError::OffGrid {
            location: sample.to_string(),
        })
    }

    /// The voltage of the node on a sample, V. See [`NodeKind`] for its meaning.
    ///
    /// # Errors
    /// The sample is not on the grid.
    pub fn node_voltage(&self, node: Sample) -> Result<f64, StepError> {
        Ok(NodeKind::of(node.component).polarity() * self.0.voltage(self.node(node)?))
    }

    /// The current at a node in the line that leaves it through a face, A, counted along the rising axis.
    /// Every line has the impedance of free space.
    ///
    /// # Errors
    /// The sample is not on the grid, or has no such line: none runs along its own axis or out of the grid.
    pub fn line_current(&self, node: Sample, through: Face) -> Result<f64, StepError> {
        let (node, line) = (self.node(node)?, line_towards(node.component, through));
        if through.axis == node.component.axis
            || self.0.network().layout().neighbor(node, line).is_none()
        {
            return Err(StepError::OffGrid {
                location: format!("a line from {node} towards {through}"),
            });
        }
        let incident = SIGNS[node.component.field.index()][line] * self.0.incident(node, line);
        let inflow = (2.0 * incident - self.0.voltage(node)) / Z0;
        Ok(-through.side.sign() * NodeKind::of(node.component).polarity() * inflow)
    }

    /// The field on a block of samples, V/m or A/m, in the order of [`Block::indices`].
    ///
    /// # Errors
    /// Some of the block is not on the grid.
    pub fn snapshot(&self, component: Component, samples: Block) -> Result<Vec<f64>, StepError> {
        samples
            .indices()
            .map(|index| hertzian_core::TimeStepper::field(self, component.at(index)))
            .collect()
    }
}
