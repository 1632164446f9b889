//! Keeping cut cells and thin wires stable at a usable time step.
//!
//! Electric and magnetic energy are sums over cells, so the highest frequency of the grid is no higher than
//! that of its stiffest cell. Faces that make a cell too stiff are enlarged until a Cholesky factorisation
//! proves the cell's bound. The area that a small face gains is taken from its neighbours in the same plane,
//! where H is nearly the same, so the magnetic energy is kept.

use hertzian_core::team::Team;
use hertzian_mesh::{Axis, Field, Sample};
use nalgebra::{Matrix6, Vector6};
use rayon::prelude::*;

use super::cut::{Scales, cells_at, faces_of, is_face, length};
use super::{Conductors, Media, Scene, rim, sorted, wire};

/// The time step as a share of the Courant limit of the smallest cut cell.
const SHARE: f64 = 0.71;

/// A face is first given the area at which it alone takes this share of the bound.
///
/// Area that is borrowed raises a cavity's frequencies, and area that is added later lowers them, each as if the
/// wall had moved by some thousandths of a cell. At this share the two cancel on a sphere and on a tilted box.
const ALONE: f64 = 0.6;

/// Adds the scales of thin wires and rims, enlarges faces, and returns the longest stable step as a light path.
pub(super) fn secure(
    scene: &Scene,
    conductors: &Conductors,
    media: &Media,
    scales: &mut Scales,
    team: &dyn Team,
) -> f64 {
    let grid = &scene.lattice.grid;
    wire::add_scales(scene, conductors, scales);
    rim::add_scales(scene, conductors, scales);
    // A face that is closed all round takes no part.
    let closed = |face: Sample| {
        face.circulation()
            .iter()
            .all(|side| conductors.label(side.0) != 0)
    };
    scales.retain(|&s, scale| {
        (*scale - 1.0).abs() > 1e-9 && (s.component.field == Field::Electric || !closed(s))
    });
    let touched = |scales: &Scales| {
        let mut cells: Vec<[usize; 3]> = scales
            .keys()
            .flat_map(|&sample| cells_at(sample, grid.cells()))
            .collect();
        cells.par_sort_unstable();
        cells.dedup();
        cells
    };
    let mut cells = Cells {
        scene,
        conductors,
        media: scene
            .printed
            .filter(|printed| !printed.layout.layers.is_empty())
            .map(|_| media),
        least: media.palette.least(Field::Electric),
        scales,
        bound: 4.0 / grid.courant_limit(1.0).powi(2),
    };
    let own = touched(cells.scales)
        .into_par_iter()
        .filter(|&cell| scene.lattice.window.own.contains(cell));
    let stiffest = team.reduce(
        vec![
            own.map(|cell| cells.allowance(cell))
                .reduce(|| 0.0, f64::max),
        ],
        f64::max,
    )[0];
    let path = grid.courant_limit(1.0).min(2.0 / stiffest.sqrt());
    cells.bound = 4.0 / (path * path);
    cells.borrow_areas();
    let enlarged: Vec<(Sample, f64)> = touched(cells.scales)
        .into_par_iter()
        .flat_map_iter(|cell| cells.relax(cell))
        .collect();
    for (face, area) in enlarged {
        let scale = scales.entry(face).or_insert(1.0);
        *scale = scale.max(area);
    }
    path
}

struct Cells<'a> {
    scene: &'a Scene<'a>,
    conductors: &'a Conductors,
    /// The media, where their permittivity is counted. Rims on a substrate are then far less stiff.
    media: Option<&'a Media>,
    /// The permittivity that the step allows for everywhere.
    least: f64,
    scales: &'a mut Scales,
    /// The largest eigenvalue of curl curl for which the step is stable.
    bound: f64,
}

impl Cells<'_> {
    fn area(&self, face: Sample) -> f64 {
        self.scales.get(&face).copied().unwrap_or(1.0)
    }

    /// How far an edge's permittivity is above the least.
    fn permittivity(&self, edge: Sample) -> f64 {
        let own = |media: &Media| media.palette.medium(media.id(edge)).relative / self.least;
        self.media.map_or(1.0, own).max(1.0)
    }

    /// Each edge of a face, with its coefficient in the curl times the root of its free length.
    fn curl(&self, face: Sample) -> [(Sample, f64); 4] {
        face.circulation().map(|(edge, across, sign)| {
            let share = length(self.conductors, self.scales, edge) / self.permittivity(edge);
            (
                edge,
                sign * share.sqrt() / self.scene.lattice.width(face, across),
            )
        })
    }

    /// It must vanish with the free edges. A fixed floor would give slivers false resonances at low frequencies.
    fn least_area(&self, face: Sample) -> f64 {
        2.0 * self
            .curl(face)
            .iter()
            .map(|side| side.1 * side.1)
            .sum::<f64>()
            / (ALONE * self.bound)
    }

    /// Enlarges small faces at the cost of their neighbours. No face gives away more than it can spare.
    fn borrow_areas(&mut self) {
        let lattice = self.scene.lattice;
        let faces = self
            .scales
            .iter()
            .filter(|(sample, _)| sample.component.field == Field::Magnetic);
        let (mut raised, mut loans) = (Vec::new(), Vec::new());
        let mut asked = Scales::default();
        for (face, area) in sorted(faces.map(|(&face, &area)| (face, area))) {
            let least = self.least_area(face);
            if area >= least || !self.is_cut(face) {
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
                let loan =
                    (least - area) * weight / total * lattice.area(face) / lattice.area(lender);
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

    fn is_cut(&self, face: Sample) -> bool {
        face.circulation()
            .iter()
            .any(|side| self.conductors.cuts.contains_key(&side.0))
    }

    /// A cell's curl curl, as a matrix on its faces and their areas.
    fn pencil(&self, faces: [Sample; 6]) -> (Matrix6<f64>, Vector6<f64>) {
        let curls = faces.map(|face| self.curl(face));
        let stiffness = Matrix6::from_fn(|a, b| {
            let shared = curls[a]
                .iter()
                .flat_map(|x| curls[b].iter().filter(|y| y.0 == x.0).map(|y| x.1 * y.1));
            2.0 * shared.sum::<f64>()
        });
        (stiffness, Vector6::from(faces.map(|face| self.area(face))))
    }

    /// The bound that a cell may ask for: the most that [`SHARE`] allows if it is cut, and else no more than it needs.
    fn allowance(&self, cell: [usize; 3]) -> f64 {
        let (grid, faces) = (&self.scene.lattice.grid, faces_of(cell));
        let plain: f64 = Axis::ALL
            .iter()
            .map(|&a| 4.0 * grid.lines(a).widths()[cell[a.index()]].powi(-2))
            .sum();
        let (most, cut) = (
            plain / (SHARE * SHARE),
            faces.iter().any(|&face| self.is_cut(face)),
        );
        // A cell that could not shorten the step need not be looked at.
        if cut || most < 0.999 * self.bound {
            return most;
        }
        let pencil = self.pencil(faces);
        let bounds = std::iter::successors(Some(plain), |bound| Some(1.02 * bound));
        bounds
            .take_while(|&bound| bound < most)
            .find(|&bound| keeps_to(&pencil, bound))
            .unwrap_or(most)
    }

    /// The faces to enlarge, the stiffest first, until a cell keeps to the bound. That harms no other cell.
    fn relax(&self, cell: [usize; 3]) -> Vec<(Sample, f64)> {
        let faces = faces_of(cell);
        let mut pencil = self.pencil(faces);
        let given = pencil.1;
        while !keeps_to(&pencil, self.bound * (1.0 + 1e-9)) {
            let worst = pencil.0.diagonal().component_div(&pencil.1).imax();
            pencil.1[worst] *= 1.03;
        }
        (0..6)
            .filter(|&n| pencil.1[n] != given[n])
            .map(|n| (faces[n], pencil.1[n]))
            .collect()
    }
}

/// Whether every eigenvalue of a pencil is below a bound.
fn keeps_to((stiffness, areas): &(Matrix6<f64>, Vector6<f64>), bound: f64) -> bool {
    (Matrix6::from_diagonal(&(areas * bound)) - stiffness)
        .cholesky()
        .is_some()
}
