//! Maxwell's grid equations as sparse matrices.

use hertzian_cavity::{Cavity, Component, End};
use hertzian_mesh::Lines;
use sprs::{CsMat, TriMat};

use crate::grid::Grid;
use crate::{FitError, Site, stability};

/// Maxwell's grid equations for one cavity:
///
/// ```text
/// Mμ dh/dt = −C e          Mε de/dt + Mσ e = C̃ h
/// ```
///
/// The unknowns are integrals: e the voltage along the open part of each edge, and h = 2πr Hφ around each cell.
/// The fluxes are b = Mμ h and d = Mε e. Metal has no unknowns. Periodic ends are joined with no phase advance,
/// and a PML appears as the plain pipe that it fills.
///
/// ```
/// use hertzian_fit::GridEquations;
/// use hertzian_fit::cavity::{Cavity, Pillbox};
///
/// let equations = GridEquations::new(&Cavity::new(Pillbox::new(0.04, 0.03)).with_step(1e-3))?;
/// assert_eq!(equations.dual_curl(), equations.curl().transpose_into().to_csr());
/// let courant = equations.stability_limit()? * 299_792_458.0 / 1e-3;
/// assert!((courant - 0.673).abs() < 1e-3);
/// # Ok::<(), hertzian_fit::FitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct GridEquations {
    pub(crate) grid: Grid,
}

impl GridEquations {
    /// Meshes a cavity.
    ///
    /// # Errors
    /// The cavity is invalid, or its mesh would be too large.
    pub fn new(cavity: &Cavity) -> Result<GridEquations, FitError> {
        cavity.validate()?;
        Ok(GridEquations {
            grid: Grid::new(cavity, cavity.ends)?,
        })
    }

    /// The lines along z, with those of any absorbing layer.
    pub fn z_lines(&self) -> &Lines {
        &self.grid.z
    }

    /// The lines along r.
    pub fn r_lines(&self) -> &Lines {
        &self.grid.r
    }

    /// The open edges, in the order of e.
    pub fn edges(&self) -> Vec<Site> {
        self.grid.links().map(|link| link.site).collect()
    }

    /// The open cells, in the order of h.
    pub fn cells(&self) -> Vec<Site> {
        self.grid
            .sites(Component::Hphi)
            .filter(|&site| self.grid.path(site).is_some())
            .collect()
    }

    /// Where a site lies, as `[z, r]`, if it is on the grid.
    pub fn position(&self, site: Site) -> Option<[f64; 2]> {
        self.grid.position(site)
    }

    /// The length that turns the field at a site into its unknown, if it has one.
    pub fn path_length(&self, site: Site) -> Option<f64> {
        self.grid.path(site)
    }

    /// The open site of a component nearest to `[z, r]`, unless all those around that point are in metal.
    pub fn nearest(&self, component: Component, at: [f64; 2]) -> Option<Site> {
        self.grid.nearest(component, at)
    }

    /// C, cells by edges: the circulation around each cell, in ±1.
    pub fn curl(&self) -> CsMat<f64> {
        let (cells, edges) = (self.cells(), self.edges());
        let key = |site: &Site| (site.component as usize, site.z, site.r);
        let period = if self.grid.ends[0] == End::Periodic {
            self.grid.nz()
        } else {
            usize::MAX
        };
        let mut matrix = TriMat::new((cells.len(), edges.len()));
        for (row, &Site { z, r, .. }) in cells.iter().enumerate() {
            let circuit = [
                (Site::new(Component::Ez, z, r), 1.0),
                (Site::new(Component::Er, (z + 1) % period, r), 1.0),
                (Site::new(Component::Ez, z, r + 1), -1.0),
                (Site::new(Component::Er, z, r), -1.0),
            ];
            for (edge, sign) in circuit {
                if let Ok(column) = edges.binary_search_by_key(&key(&edge), key) {
                    matrix.add_triplet(row, column, sign);
                }
            }
        }
        matrix.to_csr()
    }

    /// C̃, edges by cells: the circulation around each edge's dual face, in ±1. It equals the transpose of C.
    pub fn dual_curl(&self) -> CsMat<f64> {
        let (numbers, cells) = self.grid.numbering();
        let mut matrix = TriMat::new((self.grid.links().count(), cells));
        for (row, link) in self.grid.links().enumerate() {
            for (cell, sign) in link.cells.into_iter().zip([1.0, -1.0]) {
                if let Some(cell) = cell {
                    matrix.add_triplet(row, numbers[cell] as usize, sign);
                }
            }
        }
        matrix.to_csr()
    }

    /// Mε, diagonal over the edges, F.
    pub fn capacitance(&self) -> CsMat<f64> {
        diagonal(
            self.grid
                .links()
                .map(|link| link.edge.capacitance)
                .collect(),
        )
    }

    /// Mσ, diagonal over the edges, S. First-order absorbing ends are part of it.
    pub fn conductance(&self) -> CsMat<f64> {
        let links = self.grid.links();
        diagonal(
            links
                .map(|link| link.edge.conductance + self.grid.absorbing_conductance(link.site))
                .collect(),
        )
    }

    /// Mμ, diagonal over the cells, H.
    pub fn inductance(&self) -> CsMat<f64> {
        diagonal(
            self.grid
                .cells
                .iter()
                .filter(|cell| cell.is_open())
                .map(|cell| cell.inductance)
                .collect(),
        )
    }

    /// The time step in seconds from which the leapfrog is unstable: 2/ω for the grid's highest mode.
    ///
    /// It is right to nine digits, and costs a few sparse factorisations.
    ///
    /// # Errors
    /// There is not enough memory for them.
    pub fn stability_limit(&self) -> Result<f64, FitError> {
        stability::limit(&self.grid)
    }
}

fn diagonal(values: Vec<f64>) -> CsMat<f64> {
    let size = values.len();
    CsMat::new(
        (size, size),
        (0..=size).collect(),
        (0..size).collect(),
        values,
    )
}
