//! Grad, curl and div as sparse incidence matrices.

use sprs::{CsMat, TriMat};

use crate::{Block, Field, Grid, Sample};

/// The matrices hold only ±1 and act on integrals: potentials at nodes, voltages along edges, fluxes through
/// faces. [`Grid::site`] has the lengths and areas. Edges and faces are ordered by [`Grid::number`]; nodes and
/// cells run fastest along z.
impl Grid {
    /// The gradient, edges by nodes.
    pub fn gradient(&self) -> CsMat<f64> {
        let nodes = Block::whole(self.cells().map(|n| n + 1));
        let mut matrix = TriMat::new((self.sample_count(Field::Electric) as usize, nodes.len()));
        for (row, edge) in self.samples(Field::Electric).enumerate() {
            let mut head = edge.index;
            head[edge.component.axis.index()] += 1;
            add_row(
                &mut matrix,
                row,
                [(nodes.offset(edge.index), -1.0), (nodes.offset(head), 1.0)],
            );
        }
        matrix.to_csr()
    }

    /// The curl, faces by edges. Its transpose is the curl on the dual grid.
    pub fn curl(&self) -> CsMat<f64> {
        let [edges, faces] = Field::ALL.map(|field| self.sample_count(field) as usize);
        let mut matrix = TriMat::new((faces, edges));
        for (row, face) in self.samples(Field::Magnetic).enumerate() {
            add_row(
                &mut matrix,
                row,
                face.circulation()
                    .map(|(edge, _, sign)| (self.column(edge), sign)),
            );
        }
        matrix.to_csr()
    }

    /// The divergence, cells by faces.
    pub fn divergence(&self) -> CsMat<f64> {
        let cells = Block::whole(self.cells());
        let mut matrix = TriMat::new((cells.len(), self.sample_count(Field::Magnetic) as usize));
        for (row, cell) in cells.indices().enumerate() {
            for component in Field::Magnetic.components() {
                let mut far = cell;
                far[component.axis.index()] += 1;
                let faces = [(cell, -1.0), (far, 1.0)];
                add_row(
                    &mut matrix,
                    row,
                    faces.map(|(index, sign)| (self.column(component.at(index)), sign)),
                );
            }
        }
        matrix.to_csr()
    }

    fn column(&self, sample: Sample) -> Option<usize> {
        self.number(sample).map(|number| number as usize)
    }
}

fn add_row(
    matrix: &mut TriMat<f64>,
    row: usize,
    entries: impl IntoIterator<Item = (Option<usize>, f64)>,
) {
    for (column, value) in entries {
        if let Some(column) = column {
            matrix.add_triplet(row, column, value);
        }
    }
}
