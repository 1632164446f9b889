//! The r–z grid with its materials: what every study is built on.
//!
//! Cell (i, j) lies between z lines i and i + 1 and r lines j and j + 1, and holds h = 2πr Hφ. Its lower edge
//! holds the voltage ez(i, j), and the edge before it er(i, j). Arrays run fastest along r.

mod cut;
mod lines;
mod materials;

use std::f64::consts::TAU;
use std::fmt;
use std::ops::Range;

use hertzian_cavity::{Cavity, Component, End, FieldMap, Outline, Part, Region};
use hertzian_core::constants::{C0, Z0};
use hertzian_core::{Si, require_memory};
use hertzian_mesh::{Lines, MeshError};

use crate::FitError;
use cut::Cut;
pub(crate) use cut::Piece;
pub(crate) use lines::highest_frequency;

/// The most cells, metal included.
const MAX_CELLS: u64 = 50_000_000;

/// What a cell takes while the grid is built.
pub(crate) const BYTES_PER_CELL: u64 = 130;

/// One field value on the grid.
///
/// Hφ lies in the middle of the cell with these indices, Ez on that cell's edge nearest the axis, and Er on its
/// edge towards −z.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    /// The component.
    pub component: Component,
    /// The index along z, counting the cells of an absorbing layer.
    pub z: usize,
    /// The index along r.
    pub r: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cell {
    /// The share of it that is open.
    pub fill: f64,
    pub inductance: f64,
    /// Its index in [`Grid::media`].
    pub medium: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Edge {
    /// The length that is open.
    pub length: f64,
    /// The radius of the middle of that.
    pub radius: f64,
    pub capacitance: f64,
    /// From lossy regions only.
    pub conductance: f64,
}

/// An open edge, with the cells whose h drives it forwards and backwards.
pub(crate) struct Link {
    pub site: Site,
    pub edge: Edge,
    pub cells: [Option<usize>; 2],
    /// Whether the forward cell lies across periodic ends.
    pub wraps: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// The lines along z, with the absorbing layers.
    pub z: Lines,
    pub r: Lines,
    pub ends: [End; 2],
    pub outline: Outline,
    /// Vacuum, then the regions.
    pub media: Vec<Region>,
    pub cells: Vec<Cell>,
    axial: Vec<Edge>,
    radial: Vec<Edge>,
    /// The conducting surface, conducting ends included.
    pub wall: Vec<Piece>,
    pub warnings: Vec<String>,
}

impl Grid {
    /// Meshes a valid cavity, closed by the given ends.
    pub fn new(cavity: &Cavity, ends: [End; 2]) -> Result<Grid, FitError> {
        let outline = cavity.wall.outline()?;
        let [z, r] = lines::place(cavity, &outline)?;
        let z = z.extended(layer(ends[0]), layer(ends[1]))?;
        let cells = z.cells() as f64 * r.cells() as f64;
        if cells > MAX_CELLS as f64 {
            return Err(MeshError::TooManyCells {
                cells,
                limit: MAX_CELLS,
            }
            .into());
        }
        require_memory(cells as u64 * BYTES_PER_CELL)?;
        // Chords this short leave the wall's shape far more exact than the fields.
        let mut chain = outline.points(z.min_width().max(r.min_width()) / 8.0);
        let closure = |end: End, [z, r]: [f64; 2], far: f64| match end {
            End::Electric => vec![[z, 0.0]],
            End::Pml { .. } => vec![[far, r], [far, 0.0]],
            _ => Vec::new(),
        };
        chain.splice(
            0..0,
            closure(ends[0], outline.start, z.min()).into_iter().rev(),
        );
        chain.extend(closure(ends[1], outline.end(), z.max()));
        let cut = Cut::new([&z, &r], &chain);
        let warnings = cut.unresolved([&z, &r]).map(|at| {
            format!(
                "the wall has a feature no thicker than a cell near {}; refine the mesh there",
                Place(at)
            )
        });
        let media = [Region::new([0.0; 2], [0.0; 2])]
            .into_iter()
            .chain(cavity.regions.iter().copied())
            .collect();
        let (cells, axial, radial, wall) = Default::default();
        let warnings = warnings.into_iter().collect();
        let mut grid = Grid {
            z,
            r,
            ends,
            outline,
            media,
            cells,
            axial,
            radial,
            wall,
            warnings,
        };
        grid.fill(&cut);
        grid.wall = cut.pieces;
        if !grid.axial.iter().any(Edge::is_open) {
            return Err(FitError::conflict(
                Part::Mesh,
                "step",
                "is too coarse to leave any open cell",
            ));
        }
        grid.warn_of_hidden_regions();
        Ok(grid)
    }

    fn warn_of_hidden_regions(&mut self) {
        let mut seen = vec![false; self.media.len()];
        self.cells.iter().for_each(|cell| seen[cell.medium] = true);
        let hidden = (1..seen.len()).filter(|&n| !seen[n]);
        self.warnings.extend(
            hidden.map(|n| format!("region {n} has no effect: metal or later regions cover it")),
        );
    }

    pub fn nz(&self) -> usize {
        self.z.cells()
    }

    pub fn nr(&self) -> usize {
        self.r.cells()
    }

    /// The columns of cells between the two ends.
    pub fn interior(&self) -> Range<usize> {
        layer(self.ends[0])..self.nz() - layer(self.ends[1])
    }

    /// The z lines of the two ends.
    pub fn end_planes(&self) -> [usize; 2] {
        [self.interior().start, self.interior().end]
    }

    pub fn open_cells(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_open()).count()
    }

    /// A cell; closed if it is beyond the grid.
    pub fn cell(&self, i: usize, j: usize) -> Cell {
        if i < self.nz() && j < self.nr() {
            self.cells[i * self.nr() + j]
        } else {
            Cell::default()
        }
    }

    /// An edge; closed if it is beyond the grid.
    pub fn edge(&self, component: Component, i: usize, j: usize) -> Edge {
        let edges = if component == Component::Ez {
            &self.axial
        } else {
            &self.radial
        };
        let on_grid = i <= self.nz() && j < self.nr();
        on_grid
            .then(|| edges.get(i * self.nr() + j).copied())
            .flatten()
            .unwrap_or_default()
    }

    /// The material of a cell.
    pub fn medium(&self, i: usize, j: usize) -> &Region {
        &self.media[self.cell(i, j).medium]
    }

    /// The conductance of an open radial edge in an end plane, if that were a sheet matched to a plane wave.
    pub fn matched_conductance(&self, i: usize, j: usize) -> f64 {
        let (edge, medium) = (
            self.edge(Component::Er, i, j),
            self.medium(i.min(self.nz() - 1), j),
        );
        TAU * edge.radius / (edge.length * Z0 * (medium.permeability / medium.permittivity).sqrt())
    }

    /// What an absorbing end adds to the conductance of an edge.
    pub fn absorbing_conductance(&self, Site { component, z, r }: Site) -> f64 {
        let absorbs = (z == 0 && self.ends[0] == End::Absorbing)
            || (z == self.nz() && self.ends[1] == End::Absorbing);
        let open = absorbs && component == Component::Er && self.edge(component, z, r).is_open();
        if open {
            self.matched_conductance(z, r)
        } else {
            0.0
        }
    }

    /// The cells that share an open edge with a cell, not counting across periodic ends.
    pub fn neighbors(&self, i: usize, j: usize) -> impl Iterator<Item = [usize; 2]> {
        let sides = [
            (self.edge(Component::Ez, i, j), [i, j.wrapping_sub(1)]),
            (self.edge(Component::Ez, i, j + 1), [i, j + 1]),
            (self.edge(Component::Er, i, j), [i.wrapping_sub(1), j]),
            (self.edge(Component::Er, i + 1, j), [i + 1, j]),
        ];
        sides
            .into_iter()
            .filter(|(edge, [i, j])| edge.is_open() && self.cell(*i, *j).is_open())
            .map(|side| side.1)
    }

    /// Ampère's law around an edge, if that is open.
    pub fn link(&self, site: Site) -> Option<Link> {
        let Site {
            component,
            z: i,
            r: j,
        } = site;
        let edge = Some(self.edge(component, i, j)).filter(Edge::is_open)?;
        let (n, wraps) = (
            i * self.nr() + j,
            component == Component::Er && i == 0 && self.ends[0] == End::Periodic,
        );
        let cells = match component {
            Component::Ez => [Some(n), (j > 0).then(|| n - 1)],
            _ if wraps => [Some(self.cells.len() - self.nr() + j), Some(n)],
            _ => [n.checked_sub(self.nr()), (i < self.nz()).then_some(n)],
        };
        Some(Link {
            site,
            edge,
            cells,
            wraps,
        })
    }

    /// The open edges: the axial ones, then the radial ones.
    pub fn links(&self) -> impl Iterator<Item = Link> {
        [Component::Ez, Component::Er]
            .into_iter()
            .flat_map(|c| self.sites(c))
            .filter_map(|site| self.link(site))
    }

    /// Every site of a component, open or not.
    pub fn sites(&self, component: Component) -> impl Iterator<Item = Site> {
        let columns = self.nz() + usize::from(component == Component::Er);
        (0..columns).flat_map(move |z| (0..self.nr()).map(move |r| Site { component, z, r }))
    }

    /// The length over which a site's unknown is the integral of its field; `None` if it is closed.
    pub fn path(&self, Site { component, z, r }: Site) -> Option<f64> {
        match component {
            Component::Hphi => self.cell(z, r).is_open().then(|| TAU * self.r.centers()[r]),
            _ => Some(self.edge(component, z, r))
                .filter(Edge::is_open)
                .map(|edge| edge.length),
        }
    }

    /// Where a site lies, if it is on the grid.
    pub fn position(&self, Site { component, z, r }: Site) -> Option<[f64; 2]> {
        let along_z = self.z.coordinates(component != Component::Er).get(z)?;
        Some([
            *along_z,
            *self.r.coordinates(component != Component::Ez).get(r)?,
        ])
    }

    /// The open site of a component that is nearest to a point between the ends, if one is within a cell or so.
    pub fn nearest(&self, component: Component, at: [f64; 2]) -> Option<Site> {
        let inner = self.interior();
        let columns = inner.start..inner.end + usize::from(component == Component::Er);
        let [z, r] = [
            self.z.nearest(at[0], component != Component::Er),
            self.r.nearest(at[1], component != Component::Ez),
        ];
        let around = |n: usize| [n, n.saturating_sub(1), n + 1];
        let sites = around(z)
            .into_iter()
            .flat_map(|z| around(r).map(|r| Site { component, z, r }));
        let open = sites.filter(|&site| columns.contains(&site.z) && self.path(site).is_some());
        let distances = open.filter_map(|site| {
            self.position(site)
                .map(|[z, r]| (site, (z - at[0]).hypot(r - at[1])))
        });
        // Rounding in the coordinates must not decide a tie.
        distances
            .reduce(|best, next| {
                if next.1 < best.1 * (1.0 - 1e-9) {
                    next
                } else {
                    best
                }
            })
            .map(|best| best.0)
    }

    /// The fields at the centres of the cells between the ends, from the integral unknown at each open site.
    pub fn map(&self, unknown: impl Fn(Site) -> f64) -> FieldMap {
        let field = |component, z, r| {
            let site = Site { component, z, r };
            self.path(site).map(|path| unknown(site) / path)
        };
        // A flat wall holds the field along it at zero. In a cut cell, a closed edge lies inside the metal.
        let mean = |sides: [Option<f64>; 2], whole: bool| {
            let count = if whole {
                2
            } else {
                sides.iter().flatten().count().max(1)
            };
            sides.iter().flatten().sum::<f64>() / count as f64
        };
        FieldMap::from_fn([self.interior().len(), self.nr()], |i, j| {
            let i = i + self.interior().start;
            let Some(h) = field(Component::Hphi, i, j) else {
                return [0.0; 3];
            };
            let whole = self.cell(i, j).is_whole();
            let next = if self.ends[0] == End::Periodic && i + 1 == self.nz() {
                self.path(Site {
                    component: Component::Er,
                    z: 0,
                    r: j,
                })
                .map(|path| {
                    unknown(Site {
                        component: Component::Er,
                        z: i + 1,
                        r: j,
                    }) / path
                })
            } else {
                field(Component::Er, i + 1, j)
            };
            let ez = mean(
                [field(Component::Ez, i, j), field(Component::Ez, i, j + 1)],
                whole,
            );
            [ez, mean([field(Component::Er, i, j), next], whole), h]
        })
    }

    /// A warning if a frequency has few cells to a wavelength.
    pub fn resolution_warning(&self, what: &str, frequency: f64) -> Option<String> {
        let size = self
            .sites(Component::Hphi)
            .filter(|site| self.cell(site.z, site.r).is_open())
            .map(|site| {
                let medium = self.medium(site.z, site.r);
                self.z.widths()[site.z].max(self.r.widths()[site.r])
                    * (medium.permittivity * medium.permeability).sqrt()
            });
        let cells = C0 / frequency / size.fold(0.0, f64::max);
        (cells < 12.0).then(|| {
            format!(
                "{what} at {} has only {cells:.1} cells to a wavelength; refine the mesh",
                Si(frequency, "Hz")
            )
        })
    }
}

/// The cells of an end's absorbing layer.
fn layer(end: End) -> usize {
    if let End::Pml { cells } = end {
        cells
    } else {
        0
    }
}

impl Cell {
    pub fn is_open(&self) -> bool {
        self.fill > 0.0
    }

    pub fn is_whole(&self) -> bool {
        self.fill > 1.0 - materials::SLIVER
    }
}

impl Edge {
    pub fn is_open(&self) -> bool {
        self.length > 0.0
    }
}

impl Site {
    /// The site of a component with these indices along z and r.
    pub const fn new(component: Component, z: usize, r: usize) -> Site {
        Site { component, z, r }
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}[{}, {}]", self.component, self.z, self.r)
    }
}

/// Displays a point in a message.
pub(crate) struct Place(pub [f64; 2]);

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "z = {}, r = {}", Si(self.0[0], "m"), Si(self.0[1], "m"))
    }
}
