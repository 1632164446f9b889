//! The order in which a sparse matrix's rows are eliminated.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::Matrix;

/// An order of elimination that keeps the factors small: approximate minimum degree.
pub(super) struct Order {
    /// The row that each step eliminates.
    pub rows: Vec<usize>,
    /// The step that eliminates each row.
    pub steps: Vec<usize>,
    /// The entries of L below its diagonal.
    pub entries: usize,
    /// The mean height of the column in which such an entry lies.
    pub height: f64,
}

impl Order {
    /// `None` if there is no memory for the search.
    pub fn new(matrix: &Matrix) -> Option<Order> {
        let size = matrix.rows();
        let (mut rows, mut steps, starts) = (vec![0; size], vec![0; size], matrix.proper_indptr());
        let pattern =
            SymbolicSparseColMatRef::new_checked(size, size, &starts, None, matrix.indices());
        let mut space = MemBuffer::try_new(amd::order_scratch::<usize>(size, matrix.nnz())).ok()?;
        let work = amd::order(
            &mut rows,
            &mut steps,
            pattern,
            Default::default(),
            MemStack::new(&mut space),
        );
        let work = work.ok()?;
        let height = 2.0 * work.n_mult_subs_ldl / work.n_div.max(1.0);
        Some(Order {
            entries: work.n_div as usize,
            height,
            rows,
            steps,
        })
    }
}
