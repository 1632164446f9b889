//! The second difference along one axis, and its eigenvectors.

use std::ops::Range;

use faer::Mat;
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

/// K V = M V Λ with Vᵀ M V = 1.
#[derive(Clone, Debug)]
pub(super) struct Basis {
    pub values: Vec<Complex64>,
    /// One row for each node, zero where the pencil is not active.
    pub vectors: Mat<Complex64>,
    /// How far V Vᵀ M is from the identity, entry by entry.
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
        let (nodes, cells, inverse) = (ruler.duals.len(), ruler.widths.len(), &ruler.inverse_widths);
        let (mut diagonal, mut coupling) = (zeros(nodes), zeros(nodes));
        if !centered {
            for (cell, inverse) in inverse.iter().enumerate() {
                diagonal[cell] += inverse;
                diagonal[(cell + 1) % nodes] += inverse;
                coupling[cell] = -inverse;
            }
            let active = usize::from(ruler.is_grounded(0))..nodes - usize::from(ruler.is_grounded(nodes - 1));
            return Pencil { diagonal, coupling, mass: ruler.duals.clone(), active };
        }
        for node in (0..nodes).filter(|&node| !ruler.is_grounded(node)) {
            let below = node.checked_sub(1).or((ruler.walls[0] == Wall::Periodic).then_some(cells - 1));
            let above = (node < cells).then_some(node);
            for cell in below.into_iter().chain(above) {
                diagonal[cell] += inverse[cell] * inverse[cell] / ruler.duals[node];
            }
            if let Some((below, above)) = below.zip(above) {
                coupling[below] = -inverse[below] * inverse[above] / ruler.duals[node];
            }
        }
        Pencil { diagonal, coupling, mass: inverse.clone(), active: 0..cells }
    }

    /// The eigenvectors, or `None` if they could not be found.
    pub fn basis(&self) -> Option<Basis> {
        let (first, size, nodes) = (self.active.start, self.active.len(), self.diagonal.len());
        let roots: Vec<Complex64> = self.mass[self.active.clone()].iter().map(|mass| mass.sqrt()).collect();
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
        let (values, unit) = diagonalize(&matrix)?;
        let error = (&unit * unit.transpose() - Mat::<Complex64>::identity(size, size)).norm_max();
        let vectors = Mat::from_fn(nodes, size, |place, mode| match self.active.contains(&place) {
            true => unit[(place - first, mode)] / roots[place - first],
            false => Complex64::ZERO,
        });
        (error.is_finite() && unit.is_all_finite()).then_some(Basis { values, vectors, error })
    }
}

/// The eigenvalues and the vectors U, with Uᵀ U = 1, of a complex symmetric matrix.
fn diagonalize(matrix: &Mat<Complex64>) -> Option<(Vec<Complex64>, Mat<Complex64>)> {
    let size = matrix.nrows();
    if size < 2 {
        return Some(((0..size).map(|n| matrix[(n, n)]).collect(), Mat::identity(size, size)));
    }
    // The deflation test of the QR algorithm is not free of scale.
    let scale = matrix.norm_max();
    let eigen = Mat::from_fn(size, size, |i, j| matrix[(i, j)] / scale).eigen().ok()?;
    let values: Vec<Complex64> = eigen.S().column_vector().iter().map(|value| value * scale).collect();
    let mut columns: Vec<Vec<Complex64>> =
        eigen.U().col_iter().map(|u| u.iter().copied().collect()).collect();
    // Modes that live in the two PMLs, or that run both ways round a period, have equal eigenvalues and come
    // out in any mixture. Gram–Schmidt in the unconjugated product sorts them out.
    let product = |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<Complex64>();
    for mode in 0..size {
        let (done, [column, later @ ..]) = columns.split_at_mut(mode) else { break };
        let near = |other: usize| (values[other] - values[mode]).norm() < 1e-3 * scale;
        let clean = |column: &mut [Complex64]| {
            for (_, other) in done.iter().enumerate().filter(|&(other, _)| near(other)) {
                let overlap = product(other, column);
                column.iter_mut().zip(other).for_each(|(x, other)| *x -= overlap * other);
            }
        };
        clean(column);
        // A wave that runs one way round a period is orthogonal to itself. Its twin cures that.
        let twin = (mode + 1..size).find(|&other| (values[other] - values[mode]).norm() < 1e-13 * scale);
        if let Some(twin) = twin.map(|other| &mut later[other - mode - 1]) {
            clean(twin);
            if product(column, column).norm() < 0.1 * product(column, twin).norm() {
                column.iter_mut().zip(twin).for_each(|(x, twin)| *x += 0.5 * *twin);
            }
        }
        let norm = product(column, column).sqrt();
        column.iter_mut().for_each(|x| *x /= norm);
    }
    Some((values, Mat::from_fn(size, size, |i, j| columns[j][i])))
}
