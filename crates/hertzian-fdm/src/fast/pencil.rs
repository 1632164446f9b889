//! The second difference along one axis, and its eigenvectors.

use std::ops::Range;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, evd_cplx, evd_scratch};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::lu::partial_pivoting::inverse::{inverse, inverse_scratch};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use hertzian_core::Complex64;
use hertzian_model::Wall;

use crate::ruler::Ruler;
use crate::vector::zeros;

/// A symmetric tridiagonal stiffness K and a diagonal mass M, indexed like the nodes of the axis.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Pencil {
    pub diagonal: Vec<Complex64>,
    /// The entry between each place and the next. The last one closes a period.
    pub coupling: Vec<Complex64>,
    pub mass: Vec<Complex64>,
    /// The places that are unknown.
    pub active: Range<usize>,
}

/// K V = M V Λ with Wᵀ M V = 1. Both matrices have a row for each node, zero where the pencil is not active.
///
/// By symmetry W could be V, but a PML makes the vectors nearly dependent. Finding W by inversion then keeps
/// twice as many digits.
#[derive(Clone, Debug)]
pub(super) struct Basis {
    pub values: Vec<Complex64>,
    /// V, which turns modes into values.
    pub vectors: Mat<Complex64>,
    /// W, whose transpose turns sources into modes.
    pub duals: Mat<Complex64>,
    /// How far V Wᵀ M is from the identity, entry by entry.
    pub error: f64,
}

impl Pencil {
    /// For a component along the axis if `centered`, else for one across it. With D the difference from the
    /// nodes that are not grounded to the cells, w the widths and d the dual widths,
    ///
    /// ```text
    /// across:  K = Dᵀ w⁻¹ D,              M = d
    /// along:   K = w⁻¹ D d⁻¹ Dᵀ w⁻¹,      M = w⁻¹
    /// ```
    pub fn new(ruler: &Ruler, centered: bool) -> Pencil {
        let (nodes, cells, inverse) =
            (ruler.duals.len(), ruler.widths.len(), &ruler.inverse_widths);
        let (mut diagonal, mut coupling) = (zeros(nodes), zeros(nodes));
        if !centered {
            for (cell, inverse) in inverse.iter().enumerate() {
                diagonal[cell] += inverse;
                diagonal[(cell + 1) % nodes] += inverse;
                coupling[cell] = -inverse;
            }
            let active = usize::from(ruler.is_grounded(0))
                ..nodes - usize::from(ruler.is_grounded(nodes - 1));
            return Pencil {
                diagonal,
                coupling,
                mass: ruler.duals.clone(),
                active,
            };
        }
        for node in (0..nodes).filter(|&node| !ruler.is_grounded(node)) {
            let below = node
                .checked_sub(1)
                .or((ruler.walls[0] == Wall::Periodic).then_some(cells - 1));
            let above = (node < cells).then_some(node);
            for cell in below.into_iter().chain(above) {
                diagonal[cell] += inverse[cell] * inverse[cell] / ruler.duals[node];
            }
            if let Some((below, above)) = below.zip(above) {
                coupling[below] = -inverse[below] * inverse[above] / ruler.duals[node];
            }
        }
        Pencil {
            diagonal,
            coupling,
            mass: inverse.clone(),
            active: 0..cells,
        }
    }

    /// The eigenvectors, or `None` if they could not be found.
    pub fn basis(&self) -> Option<Basis> {
        let (first, size, nodes) = (self.active.start, self.active.len(), self.diagonal.len());
        let roots: Vec<Complex64> = self.mass[self.active.clone()]
            .iter()
            .map(|mass| mass.sqrt())
            .collect();
        let mut matrix = Mat::<Complex64>::zeros(size, size);
        for place in self.active.clone() {
            let (i, next) = (place - first, (place + 1) % nodes);
            matrix[(i, i)] += self.diagonal[place] / self.mass[place];
            if self.active.contains(&next) {
                let entry = self.coupling[place] / (roots[i] * roots[next - first]);
                matrix[(i, next - first)] += entry;
                matrix[(next - first, i)] += entry;
            }
        }
        let (values, unit) = eigenpairs(&matrix)?;
        let (inverse, mut defect) = (
            invert(unit.clone())?,
            Mat::<Complex64>::identity(size, size),
        );
        matmul(
            &mut defect,
            Accum::Add,
            &unit,
            &inverse,
            -Complex64::ONE,
            Par::Seq,
        );
        let [vectors, duals] = [unit.as_ref(), inverse.transpose()].map(|unit| {
            Mat::from_fn(nodes, size, |place, mode| {
                match self.active.contains(&place) {
                    true => unit[(place - first, mode)] / roots[place - first],
                    false => Complex64::ZERO,
                }
            })
        });
        defect.is_all_finite().then(|| Basis {
            values,
            vectors,
            duals,
            error: defect.norm_max(),
        })
    }
}

/// The eigenvalues and eigenvectors of any matrix. All dense work here keeps to one thread, so that no result
/// depends on their number.
fn eigenpairs(matrix: &Mat<Complex64>) -> Option<(Vec<Complex64>, Mat<Complex64>)> {
    let size = matrix.nrows();
    if size < 2 {
        return Some((
            (0..size).map(|n| matrix[(n, n)]).collect(),
            Mat::identity(size, size),
        ));
    }
    // The deflation test of the QR algorithm is not free of scale.
    let scale = matrix.norm_max();
    let scaled = Mat::from_fn(size, size, |i, j| matrix[(i, j)] / scale);
    let (mut values, mut vectors, settings) = (
        Diag::zeros(size),
        Mat::zeros(size, size),
        Default::default(),
    );
    let space = evd_scratch::<Complex64>(
        size,
        ComputeEigenvectors::No,
        ComputeEigenvectors::Yes,
        Par::Seq,
        settings,
    );
    let mut space = MemBuffer::try_new(space).ok()?;
    let stack = MemStack::new(&mut space);
    evd_cplx(
        scaled.as_ref(),
        values.as_mut(),
        None,
        Some(vectors.as_mut()),
        Par::Seq,
        stack,
        settings,
    )
    .ok()?;
    Some((
        values
            .column_vector()
            .iter()
            .map(|value| value * scale)
            .collect(),
        vectors,
    ))
}

fn invert(mut matrix: Mat<Complex64>) -> Option<Mat<Complex64>> {
    let (size, settings) = (matrix.nrows(), Default::default());
    let (mut forward, mut backward, mut result) =
        (vec![0_usize; size], vec![0; size], Mat::zeros(size, size));
    let space = lu_in_place_scratch::<usize, Complex64>(size, size, Par::Seq, settings);
    let mut space =
        MemBuffer::try_new(space.or(inverse_scratch::<usize, Complex64>(size, Par::Seq))).ok()?;
    let stack = MemStack::new(&mut space);
    let (_, rows) = lu_in_place(
        matrix.as_mut(),
        &mut forward,
        &mut backward,
        Par::Seq,
        stack,
        settings,
    );
    inverse(
        result.as_mut(),
        matrix.as_ref(),
        matrix.as_ref(),
        rows,
        Par::Seq,
        stack,
    );
    Some(result)
}
