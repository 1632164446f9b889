//! The complex lengths along one axis at one frequency.

use std::f64::consts::TAU;

use hertzian_core::Complex64;
use hertzian_mesh::{Axis, Face, Side};
use hertzian_model::Wall;
use hertzian_model::discrete::Discretization;

/// Cell and dual widths, stretched in the PML by 1 + rate/(jω).
///
/// A periodic axis has as many nodes as cells, and its first dual cell has both its halves.
#[derive(Clone, Debug)]
pub(crate) struct Ruler {
    pub widths: Vec<Complex64>,
    pub inverse_widths: Vec<Complex64>,
    pub duals: Vec<Complex64>,
    pub walls: [Wall; 2],
}

impl Ruler {
    /// The ruler whose PML has a share `strength` of the model's loss.
    pub fn new(discrete: &Discretization, axis: Axis, frequency: f64, strength: f64) -> Ruler {
        let lines = discrete.grid().lines(axis);
        let stretch = |(&width, &x): (&f64, &f64)| {
            width
                * Complex64::new(
                    1.0,
                    -strength * discrete.pml_rate(axis, x) / (TAU * frequency),
                )
        };
        let widths: Vec<Complex64> = lines
            .widths()
            .iter()
            .zip(lines.centers())
            .map(stretch)
            .collect();
        let mut duals: Vec<Complex64> = lines
            .dual_widths()
            .iter()
            .zip(lines.nodes())
            .map(stretch)
            .collect();
        let walls = Side::ALL.map(|side| discrete.boundary().wall(Face::new(axis, side)));
        if let Some(last) = duals.pop_if(|_| walls[0] == Wall::Periodic) {
            duals[0] += last;
        }
        Ruler {
            inverse_widths: widths.iter().map(|w| w.finv()).collect(),
            widths,
            duals,
            walls,
        }
    }

    /// The wall in which a node lies, if any, and the cell beside it.
    #[inline]
    pub fn wall_at(&self, node: usize) -> Option<(Wall, usize)> {
        match node {
            0 => Some((self.walls[0], 0)),
            _ => (node == self.widths.len()).then(|| (self.walls[1], node - 1)),
        }
    }

    /// The cell beside a node that lies in an absorbing wall.
    #[inline]
    pub fn absorbing_cell(&self, node: usize) -> Option<usize> {
        self.wall_at(node)
            .filter(|wall| wall.0 == Wall::Absorbing)
            .map(|wall| wall.1)
    }

    /// Whether a node lies in a conducting wall, or at the back of a PML.
    pub fn is_grounded(&self, node: usize) -> bool {
        matches!(self.wall_at(node), Some((Wall::Pec | Wall::Pml, _)))
    }
}
