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
const BASIS_ERROR: f64 = 1e-7;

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
            let sound = strength == 0.0 || bases.iter().flatten().all(|basis| basis.error < BASIS_ERROR);
            sound.then_some(Background { medium, square, rulers, line, bases, faithful: strength == 1.0 })
        });
        found.ok_or(FdmError::at(equations.frequency, LinearError::Singular))
    }
}

/// An absorbing wall enters as a complex dual width. That is exact for the edges in the wall but not for the
/// faces in it, whose difference is left to the iteration.
fn ruler(equations: &Equations, axis: Axis, medium: [Complex64; 2], strength: f64) -> Ruler {
    let mut ruler = Ruler::new(equations.discrete, axis, equations.frequency, strength);
    for node in [0, ruler.widths.len()] {
        if let Some(cell) = ruler.absorbing_cell(node) {
            ruler.duals[node] =
                equations.method.wall_mass(equations.k0, medium, ruler.widths[cell].re) / medium[0];
        }
    }
    ruler
}

fn bases(rulers: [&Ruler; 2]) -> Option<[[Basis; 2]; 2]> {
    let [first, second] = rulers.map(|ruler| [false, true].map(|centered| Pencil::new(ruler, centered)));
    let distinct: Vec<&Pencil> = first.iter().chain(second.iter().filter(|_| first != second)).collect();
    let found: Vec<Basis> = distinct.into_par_iter().map(Pencil::basis).collect::<Option<_>>()?;
    Some([0, 2].map(|slot| [0, 1].map(|kind| found[(slot + kind) % found.len()].clone())))
}
