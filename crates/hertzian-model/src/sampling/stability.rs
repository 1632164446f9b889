//! Keeping cut cells and thin wires stable at a usable time step.
//!
//! Electric and magnetic energy are sums over cells, so the highest frequency of the grid is no higher than
//! that of its stiffest cell. Faces that make a cell too stiff are enlarged until a Cholesky factorisation
//! proves the cell's bound. The area that a small face gains is taken from its neighbours in the same plane,
//! where H is nearly the same, so the magnetic energy stays right to second order.

use hertzian_mesh::{Field, Sample};
use nalgebra::{Matrix6, Vector6};
use rustc_hash::FxHashSet;

use super::cut::{Scales, cells_at, faces_of, is_face, length};
use super::{Conductors, Scene, sorted, wire};

/// The time step as a share of the Courant limit of the smallest cut cell.
const SHARE: f64 = 0.71;

/// A face is first given the area at which it alone takes this share of the bound.
const ALONE: f64 = 0.55;

/// Adds the scales of thin wires, enlarges faces, and returns the longest stable step as a light path.
pub(super) fn secure(scene: &Scene, conductors: &Conductors, scales: &mut Scales) -> f64 {
    let grid = &scene.lattice.grid;
    wire::add_scales(scene, conductors, scales);
    // A face that is closed all round takes no part.
    let closed = |face: Sample| face.circulation().iter().all(|side| conductors.label(side.0) != 0);
    scales.retain(|&s, scale| {
        (*scale - 1.0).abs() > 1e-9 && (s.component.field == Field::Electric || !closed(s))
    });
    let touched = |scales: &Scales| {
        let cells: FxHashSet<[usize; 3]> =
            scales.keys().flat_map(|&sample| cells_at(sample, grid.cells())).collect();
        let mut cells: Vec<[usize; 3]> = cells.into_iter().collect();
        cells.sort_unstable();
        cells
    };
    let stiffness = |cell: [usize; 3]| {
        hertzian_mesh::Axis::ALL
            .iter()
            .map(|&a| grid.lines(a).widths()[cell[a.index()]].powi(-2))
            .sum::<f64>()
    };
    let stiffest =
        scales.keys().flat_map(|&sample| cells_at(sample, grid.cells())).map(stiffness).fold(0.0, f64::max);
    let path = grid.courant_limit(1.0).min(SHARE / stiffest.sqrt());
    let mut cells = Cells { scene, conductors, scales, bound: 4.0 / (path * path) };
    cells.borrow_areas();
    touched(cells.scales).into_iter().for_each(|cell| cells.relax(cell));
    path
}

struct Cells<'a> {
    scene: &'a Scene<'a>,
    conductors: &'a Conductors,
    scales: &'a mut Scales,
    /// The largest eigenvalue of curl curl for which the step is stable.
    bound: f64,
}

impl Cells<'_> {
    fn area(&self, face: Sample) -> f64 {
        self.scales.get(&face).copied().unwrap_or(1.0)
    }

    /// Each edge of a face, with its coefficient in the curl times the root of its free length.
    fn curl(&self, face: Sample) -> [(Sample, f64); 4] {
        face.circulation().map(|(edge, across, sign)| {
            (
                edge,
                sign * length(self.conductors, self.scales, edge).sqrt()
                    / self.scene.lattice.width(face, across),
            )
        })
    }

    fn least_area(&self, face: Sample) -> f64 {
        2.0 * self.curl(face).iter().map(|side| side.1 * side.1).sum::<f64>() / (ALONE * self.bound)
    }

    /// Enlarges small faces at the cost of their neighbours. No face gives away more than it can spare.
    fn borrow_areas(&mut self) {
        let lattice = self.scene.lattice;
        let faces = self.scales.iter().filter(|(sample, _)| sample.component.field == Field::Magnetic);
        let (mut raised, mut loans) = (Vec::new(), Vec::new());
        let mut asked = Scales::default();
        for (face, area) in sorted(faces.map(|(&face, &area)| (face, area))) {
            let least = self.least_area(face);
            if area >= least {
                continue;
            }
            raised.push((face, least));
            let lenders = self.curl(face).map(|(edge, coefficient)| {
                let beyond = edge.circulation().into_iter().map(|side| side.0);
                let other = beyond
                    .filter(|&f| f.component == face.component && f != face)
                    .find(|&f| is_face(self.conductors, f));
                other
                    .map(|other| (other, coefficient.powi(2) * self.spare(other)))
                    .filter(|lender| lender.1 > 0.0)
            });
            let total: f64 = lenders.iter().flatten().map(|lender| lender.1).sum();
            for &(lender, weight) in lenders.iter().flatten() {
                let loan = (least - area) * weight / total * lattice.area(face) / lattice.area(lender);
                *asked.entry(lender).or_default() += loan;
            }
        }
        loans.extend(
            asked
                .into_iter()
                .map(|(lender, loan)| (lender, self.area(lender) - loan.min(self.spare(lender)))),
        );
        self.scales.extend(raised.into_iter().chain(loans));
    }

    fn spare(&self, face: Sample) -> f64 {
        (self.area(face) - self.least_area(face)).max(0.0)
    }

    /// Enlarges the stiffest face of a cell until the cell keeps to the bound. That harms no other cell.
    fn relax(&mut self, cell: [usize; 3]) {
        let faces = faces_of(cell);
        let curls = faces.map(|face| self.curl(face));
        let stiffness = Matrix6::from_fn(|a, b| {
            let shared =
                curls[a].iter().flat_map(|x| curls[b].iter().filter(|y| y.0 == x.0).map(|y| x.1 * y.1));
            2.0 * shared.sum::<f64>()
        });
        loop {
            let areas = Vector6::from(faces.map(|face| self.area(face)));
            if (Matrix6::from_diagonal(&(areas * self.bound)) - stiffness).cholesky().is_some() {
                return;
            }
            let worst = stiffness.diagonal().component_div(&areas).imax();
            self.scales.insert(faces[worst], areas[worst] * 1.03);
        }
    }
}
