//! The transmission-line matrix method with stub-loaded symmetrical condensed nodes.

mod cells;
mod gaps;
mod link;
mod metal;
mod network;
mod ruler;
mod wiring;

use std::sync::Arc;

use hertzian_core::StepError;
use hertzian_mesh::{Block, Component, Sample};
use hertzian_model::Model;
use hertzian_model::discrete::Discretization;

use crate::TlmError;
use crate::engine::Machine;
use crate::front::{solver, stepper};
use crate::job::Settings;
use crate::layout::{Method, Node};
pub(crate) use network::CondensedNetwork;

/// The transmission-line matrix method with stub-loaded symmetrical condensed nodes, on any rectilinear mesh.
#[derive(Clone, Debug)]
pub struct Scn(pub(crate) Settings);

solver!(Scn, ScnStepper, Method::Condensed);

/// The waves between condensed nodes, advancing in time. [`Scn::start`] makes one.
///
/// All six components lie at the centre of a cell, and after n steps at the time nΔt. Under an incident wave
/// they are the scattered fields.
///
/// ```
/// use hertzian_tlm::model::{Component, Meshing, Model, Wall};
/// use hertzian_tlm::{CellField, Scn, TimeStepper};
///
/// let cavity = Model::new().with_domain([0.0; 3], [1.0; 3]).with_mesh(Meshing::uniform(0.1));
/// let mut network = Scn::new().start(&cavity.with_boundary(Wall::Pec))?;
/// network.set_field(CellField::new(Component::EZ, [3, 4, 5]), 1.0)?;
/// let energy = network.energy();
/// network.advance(500)?;
/// assert!((network.energy() / energy - 1.0).abs() < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ScnStepper(Box<dyn Machine>);

stepper!(ScnStepper, CellField);

/// One field component at the centre of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CellField {
    /// Which component.
    pub component: Component,
    /// The cell's indices along x, y and z.
    pub cell: [usize; 3],
}

impl CellField {
    /// A component in a cell.
    pub const fn new(component: Component, cell: [usize; 3]) -> CellField {
        CellField { component, cell }
    }
}

impl ScnStepper {
    fn node(&self, CellField { component, cell }: CellField) -> Result<Node, StepError> {
        let found =
            Some(component.at(cell)).filter(|&node| self.0.network().layout().contains(node));
        found.ok_or_else(|| StepError::OffGrid {
            location: format!("{component} in cell {cell:?}"),
        })
    }

    /// The field at a Yee sample, V/m or A/m, interpolated from the cells around it.
    ///
    /// # Errors
    /// The sample is not on the grid.
    pub fn sample(&self, sample: Sample) -> Result<f64, StepError> {
        crate::front::sample(&*self.0, sample)
    }

    /// The field in a block of cells, V/m or A/m, in the order of [`Block::indices`].
    ///
    /// # Errors
    /// Some of the block is not on the grid.
    pub fn snapshot(&self, component: Component, cells: Block) -> Result<Vec<f64>, StepError> {
        let field = |cell| hertzian_core::TimeStepper::field(self, CellField::new(component, cell));
        cells.indices().map(field).collect()
    }
}
