//! The diagonal material matrices of a cut mesh.
//!
//! With A the open area of a cell, l the open length of an edge and r the radius of the centroid of either,
//!
//! ```text
//! inductance          Mμ = μ A / (2π r)
//! radial capacitance  Mε = ε 2π r Δz̃ / l
//! axial capacitance   Mε = ε π (r̃₊² − r̃₋²) / l       with r̃₋ = 0 on the axis
//! ```

use std::f64::consts::{PI, TAU};

use hertzian_cavity::{Component, End, Region};
use hertzian_core::constants::{EPS0, MU0};

use super::cut::Cut;
use super::{Cell, Edge, Grid};

/// Cells and edges that are open by less than this share are closed.
pub(super) const SLIVER: f64 = 1e-7;

/// How much stiffer than a whole cell a cut one may be. Less would leave its neighbours too little to lend.
const STIFFNESS: f64 = 1.3;

impl Grid {
    /// Fills in the cells and edges.
    pub(super) fn fill(&mut self, cut: &Cut) {
        let (nz, nr) = (self.nz(), self.nr());
        let places = |columns: usize| (0..columns).flat_map(move |i| (0..nr).map(move |j| (i, j)));
        self.cells = places(nz).map(|(i, j)| self.open_cell(cut, i, j)).collect();
        self.axial = places(nz)
            .map(|(i, j)| self.axial_edge(cut, i, j))
            .collect();
        self.radial = places(nz + 1)
            .map(|(i, j)| self.radial_edge(cut, i, j))
            .collect();
        self.lend_inductance();
        for cell in &mut self.cells {
            cell.inductance *= self.media[cell.medium].permeability;
        }
        if self.ends[0] == End::Periodic {
            for j in 0..nr {
                let (last, first) = (
                    std::mem::take(&mut self.radial[nz * nr + j]),
                    &mut self.radial[j],
                );
                first.capacitance += last.capacitance;
                first.conductance += last.conductance;
                if !(first.is_open() && last.is_open()) {
                    *first = Edge::default();
                }
            }
        }
    }

    fn open_cell(&self, cut: &Cut, i: usize, j: usize) -> Cell {
        let part = cut.cells[i * self.nr() + j];
        let fill = part.size / (self.z.widths()[i] * self.r.widths()[j]);
        if fill < SLIVER {
            return Cell::default();
        }
        // An absorbing layer continues the material next to it.
        let inner = self.interior();
        let (z, r) = (
            self.z.centers()[i.clamp(inner.start, inner.end - 1)],
            self.r.centers()[j],
        );
        let covers = |region: &Region| {
            region.z[0] <= z && z < region.z[1] && region.r[0] <= r && r < region.r[1]
        };
        let medium = self.media.iter().rposition(covers).unwrap_or(0);
        Cell {
            fill,
            medium,
            inductance: MU0 * part.size / (TAU * part.radius(&self.r, j)),
        }
    }

    fn axial_edge(&self, cut: &Cut, i: usize, j: usize) -> Edge {
        let (n, length) = (i * self.nr() + j, cut.axial[i * self.nr() + j]);
        let (line, centers) = (self.r.nodes()[j], self.r.centers());
        let upper = (n, PI * (centers[j].powi(2) - line * line));
        let lower = (j > 0).then(|| (n - 1, PI * (line * line - centers[j - 1].powi(2))));
        self.edge_between([Some(upper), lower], length, self.z.widths()[i], line)
    }

    fn radial_edge(&self, cut: &Cut, i: usize, j: usize) -> Edge {
        let part = cut.radial[i * self.nr() + j];
        let radius = part.radius(&self.r, j);
        let half = |i: usize| {
            self.z
                .widths()
                .get(i)
                .map(|width| (i * self.nr() + j, PI * radius * width))
        };
        self.edge_between(
            [half(i.wrapping_sub(1)), half(i)],
            part.size,
            self.r.widths()[j],
            radius,
        )
    }

    /// An edge whose dual face has the given area in each cell beside it.
    fn edge_between(
        &self,
        sides: [Option<(usize, f64)>; 2],
        length: f64,
        whole: f64,
        radius: f64,
    ) -> Edge {
        let sides = sides.into_iter().flatten();
        if length < SLIVER * whole || sides.clone().any(|(cell, _)| !self.cells[cell].is_open()) {
            return Edge::default();
        }
        sides.fold(
            Edge {
                length,
                radius,
                ..Edge::default()
            },
            |mut edge, (cell, area)| {
                let medium = &self.media[self.cells[cell].medium];
                edge.capacitance += EPS0 * medium.permittivity * area / length;
                edge.conductance += medium.conductivity * area / length;
                edge
            },
        )
    }

    /// Moves inductance into small cut cells from their neighbours, so that they do not shorten the time step.
    ///
    /// The total stays the same, and the field changes by O(Δ) from one cell to the next, so the frequencies
    /// change by O(Δ²). Merely enlarging the cells would change them by O(Δ).
    fn lend_inductance(&mut self) {
        let nr = self.nr();
        for n in 0..self.cells.len() {
            let cell = self.cells[n];
            if !cell.is_open() || cell.is_whole() || self.spare(n) >= 0.0 {
                continue;
            }
            let need = -self.spare(n);
            let lenders: Vec<(usize, f64)> = self
                .neighbors(n / nr, n % nr)
                .map(|[i, j]| (i * nr + j, self.spare(i * nr + j).max(0.0)))
                .collect();
            let share = (need / lenders.iter().fold(0.0, |sum, lender| sum + lender.1)).min(1.0);
            for (lender, spare) in lenders {
                self.cells[lender].inductance -= share * spare;
            }
            self.cells[n].inductance += need;
        }
    }

    /// The inductance that a cell has beyond what Gershgorin's bound asks of it.
    fn spare(&self, n: usize) -> f64 {
        let (i, j) = (n / self.nr(), n % self.nr());
        let sides = [
            (Component::Ez, i, j, j > 0),
            (Component::Ez, i, j + 1, true),
            (Component::Er, i, j, i > 0),
            (Component::Er, i + 1, j, i + 1 < self.nz()),
        ];
        let stiffness = sides.into_iter().map(|(component, i, j, shared)| {
            let edge = self.edge(component, i, j);
            if edge.is_open() {
                (1.0 + f64::from(u8::from(shared))) / edge.capacitance
            } else {
                0.0
            }
        });
        let whole =
            4.0 * (self.z.widths()[i].powi(-2) + self.r.widths()[j].powi(-2)) / (MU0 * EPS0);
        self.cells[n].inductance - stiffness.sum::<f64>() / (STIFFNESS * whole)
    }
}
