//! The grid without its objects, whose operator separates by axis.

use hertzian_core::Complex64;
use hertzian_mesh::Axis;
use rayon::prelude::*;

use super::Plan;
use super::pencil::{Basis, Pencil};
use crate::equations::Equations;
use crate::ruler::Ruler;
use crate::{FdmError, LinearError};

/// The largest [`Basis::error`] that is accepted. A strong PML makes the eigenvectors nearly dependent.
const BASIS_ERROR: f64 = 1e-5;

/// The shares of the PML's loss that are tried in turn.
const STRENGTHS: [f64; 6] = [1.0, 0.5, 0.25, 0.1, 0.02, 0.0];

/// Everything by slot. Pairs are for a component across the axis, then along it.
#[derive(Debug)]
pub(super) struct Background {
    /// ε and μ.
    pub medium: [Complex64; 2],
    /// k₀² ε μ.
    pub square: Complex64,
    pub rulers: [Ruler; 3],
    /// The pencils of the first slot, which is not transformed.
    pub line: [Pencil; 2],
    /// The bases of the second and third.
    pub bases: [[Basis; 2]; 2],
    /// The cell basis of the first slot, if absorbing walls run along it and it could be afforded.
    spare: Option<Basis>,
    /// At either end, what the length of a face in an absorbing wall has beyond the ruler's dual width.
    pub wall_excess: [[Complex64; 2]; 3],
    /// Whether the PML is the model's own.
    pub faithful: bool,
}

impl Background {
    pub fn new(equations: &Equations, plan: &Plan) -> Result<Background, FdmError> {
        let (medium, order) = (plan.background(equations.frequency), plan.whole().order);
        let found = STRENGTHS.into_iter().find_map(|strength| {
            let rulers = order.map(|axis| ruler(equations, axis, medium, strength));
            let bases = bases([&rulers[1], &rulers[2]])?;
            let line = [false, true].map(|centered| Pencil::new(&rulers[0], centered));
            let square = equations.k0 * equations.k0 * medium[0] * medium[1];
            let sound = strength == 0.0
                || bases
                    .iter()
                    .flatten()
                    .all(|basis| basis.error < BASIS_ERROR);
            let wall_excess = rulers.each_ref().map(|ruler| wall_excess(equations, ruler));
            let faithful = strength == 1.0;
            sound.then_some(Background {
                medium,
                square,
                rulers,
                line,
                bases,
                spare: None,
                wall_excess,
                faithful,
            })
        });
        let mut background =
            found.ok_or(FdmError::at(equations.frequency, LinearError::Singular))?;
        if background.wall_excess[1..] != [[Complex64::ZERO; 2]; 2] && plan.affords_third_basis() {
            let twin = (1..3)
                .find(|&slot| Pencil::new(&background.rulers[slot], true) == background.line[1]);
            let basis = twin.map_or_else(
                || background.line[1].basis(),
                |slot| background.cell_basis(slot).cloned(),
            );
            background.spare = basis.filter(|basis| basis.error < BASIS_ERROR);
        }
        Ok(background)
    }

    /// The basis for a component along a slot.
    pub fn cell_basis(&self, slot: usize) -> Option<&Basis> {
        if slot == 0 {
            self.spare.as_ref()
        } else {
            Some(&self.bases[slot - 1][1])
        }
    }
}

fn wall_excess(equations: &Equations, ruler: &Ruler) -> [Complex64; 2] {
    [0, ruler.widths.len()].map(|node| {
        let excess =
            |cell: usize| equations.method.wall_width(ruler.widths[cell].re) - ruler.duals[node];
        ruler.absorbing_cell(node).map_or(Complex64::ZERO, excess)
    })
}

/// An absorbing wall enters as a complex dual width. See [`super::walls`].
fn ruler(equations: &Equations, axis: Axis, medium: [Complex64; 2], strength: f64) -> Ruler {
    let mut ruler = Ruler::new(equations.discrete, axis, equations.frequency, strength);
    for node in [0, ruler.widths.len()] {
        if let Some(cell) = ruler.absorbing_cell(node) {
            ruler.duals[node] =
                equations
                    .method
                    .wall_mass(equations.k0, medium, ruler.widths[cell].re)
                    / medium[0];
        }
    }
    ruler
}

fn bases(rulers: [&Ruler; 2]) -> Option<[[Basis; 2]; 2]> {
    let [first, second] =
        rulers.map(|ruler| [false, true].map(|centered| Pencil::new(ruler, centered)));
    let distinct: Vec<&Pencil> = first
        .iter()
        .chain(second.iter().filter(|_| first != second))
        .collect();
    let found: Vec<Basis> = distinct
        .into_par_iter()
        .map(Pencil::basis)
        .collect::<Option<_>>()?;
    Some([0, 2].map(|slot| [0, 1].map(|kind| found[(slot + kind) % found.len()].clone())))
}
