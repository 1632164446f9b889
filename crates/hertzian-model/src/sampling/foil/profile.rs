//! The static field in the cross section of a straight rim.
//!
//! The metal fills u < 0 between two faces z. The potential Φ is 0 on it, and solves ∇·(ε∇Φ) = 0 by finite
//! differences on lines that crowd at its corners. The flux function Ψ has Ψ_z = εΦ_u and Ψ_u = −εΦ_z, so the
//! flux between two points is the difference of Ψ. Ground planes are at Φ = 1. Without any, the far field is
//! that of a half plane, Φ + jΨ = √(u + jz) (Meixner, IEEE Trans. AP 20(4), 1972).

use hertzian_mesh::{Grading, Lines, MeshError};
use num_complex::Complex64;

/// The ratio between neighbouring cells of the cross section.
const RATIO: f64 = 1.3;

/// The cells at a corner are this many times finer than the thickness.
const ACROSS_THICKNESS: f64 = 16.0;

/// A stretch of z with one permittivity over and under the metal, and another beside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Zone {
    /// Where it ends. It starts where the one before it ends.
    pub top: f64,
    pub inside: f64,
    pub outside: f64,
}

impl Zone {
    pub const VACUUM: Zone = Zone {
        top: f64::INFINITY,
        inside: 1.0,
        outside: 1.0,
    };
}

/// The cross section of a rim.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Outline {
    /// The faces of the metal.
    pub range: [f64; 2],
    /// The surfaces of the ground planes under and over it.
    pub grounds: [Option<f64>; 2],
    /// In rising order. The last has no end.
    pub zones: Vec<Zone>,
    /// The smallest and the largest distance from the rim at which the field is wanted.
    pub scales: [f64; 2],
}

pub(super) struct Profile {
    u: Lines,
    z: Lines,
    /// Φ at the nodes, with z running fastest.
    potential: Vec<f64>,
    /// Ψ at the centres of the cells.
    flux: Vec<f64>,
    /// The centres of the cells just under and just over the metal.
    pub surfaces: [f64; 2],
    /// The centre of the cells just beside it.
    pub side: f64,
}

impl Outline {
    fn lines(&self) -> Result<[Lines; 2], MeshError> {
        let [low, high] = self.range;
        let distances = [
            self.grounds[0].map(|z| low - z),
            self.grounds[1].map(|z| z - high),
        ];
        let distances = distances.into_iter().flatten();
        let far = 20.0
            * distances
                .clone()
                .fold(self.scales[1].max(high - low), f64::max);
        let near = distances.fold(self.scales[0], f64::min) / 64.0;
        let finest = near
            .min((high - low) / ACROSS_THICKNESS)
            .max(if high > low { near / 8.0 } else { near });
        let u = Grading::new(-far, far, far)
            .fix(0.0)
            .limit(0.0, 0.0, finest);
        let ends = [
            self.grounds[0].unwrap_or(low - far),
            self.grounds[1].unwrap_or(high + far),
        ];
        let mut z = Grading::new(ends[0], ends[1], far);
        for face in self.range {
            z = z.fix(face).limit(face, face, finest);
        }
        for zone in self.zones.iter().filter(|zone| zone.top.is_finite()) {
            z = z.fix(zone.top);
        }
        Ok([u.ratio(RATIO).lines()?, z.ratio(RATIO).lines()?])
    }

    fn permittivity(&self, u: f64, z: f64) -> f64 {
        let zone = self
            .zones
            .iter()
            .find(|zone| z < zone.top)
            .unwrap_or(&Zone::VACUUM);
        if u < 0.0 { zone.inside } else { zone.outside }
    }

    /// The potential at a node where it is given. `rim` tells whether the node is on the outside of the grid.
    fn fixed(&self, u: f64, z: f64, rim: bool) -> Option<f64> {
        let [low, high] = self.range;
        if u <= 0.0 && (low..=high).contains(&z) {
            Some(0.0)
        } else if self.grounds == [None; 2] {
            rim.then(|| Complex64::new(u, z - 0.5 * (low + high)).sqrt().re)
        } else {
            self.grounds.contains(&Some(z)).then_some(1.0)
        }
    }
}

impl Profile {
    pub fn new(outline: &Outline) -> Result<Profile, MeshError> {
        let [u, z] = outline.lines()?;
        let links = Links::new(outline, &u, &z);
        let rows = z.nodes().len();
        let mut fixed = Vec::new();
        for (i, &x) in u.nodes().iter().enumerate() {
            let rim = |j: usize| i == 0 || i == u.cells() || j == 0 || j == z.cells();
            fixed.extend(
                z.nodes()
                    .iter()
                    .enumerate()
                    .map(|(j, &y)| outline.fixed(x, y, rim(j))),
            );
        }
        let potential = links.solve(&fixed, rows);
        let flux = links.flux(&potential, [u.cells(), z.cells()]);
        let [low, high] = outline.range.map(|face| z.nearest(face, false));
        Ok(Profile {
            surfaces: [z.centers()[low - 1], z.centers()[high]],
            side: u.centers()[u.nearest(0.0, false)],
            u,
            z,
            potential,
            flux,
        })
    }

    pub fn potential(&self, u: f64, z: f64) -> f64 {
        interpolate(&self.potential, [self.u.nodes(), self.z.nodes()], [u, z])
    }

    pub fn flux(&self, u: f64, z: f64) -> f64 {
        interpolate(&self.flux, [self.u.centers(), self.z.centers()], [u, z])
    }
}

/// For each node, the conductances of the links to the next node along u and along z.
struct Links(Vec<[f64; 2]>);

impl Links {
    fn new(outline: &Outline, u: &Lines, z: &Lines) -> Links {
        let rows = z.nodes().len();
        let mut links = vec![[0.0; 2]; u.nodes().len() * rows];
        for i in 0..u.cells() {
            for j in 0..z.cells() {
                let permittivity = outline.permittivity(u.centers()[i], z.centers()[j]);
                let aspect = z.widths()[j] / u.widths()[i];
                let corner = i * rows + j;
                for node in [corner, corner + 1] {
                    links[node][0] += 0.5 * permittivity * aspect;
                }
                for node in [corner, corner + rows] {
                    links[node][1] += 0.5 * permittivity / aspect;
                }
            }
        }
        Links(links)
    }

    /// The potential at all nodes, by Gaussian elimination within the band of the matrix.
    fn solve(&self, fixed: &[Option<f64>], rows: usize) -> Vec<f64> {
        let count = fixed.len();
        let band = rows + 1;
        // Row n of the upper triangle holds the columns n to n + rows.
        let mut matrix = vec![0.0; count * band];
        let mut right: Vec<f64> = fixed.iter().map(|value| value.unwrap_or(0.0)).collect();
        for (node, links) in self.0.iter().enumerate() {
            matrix[node * band] += f64::from(fixed[node].is_some());
            for (step, conductance) in [(rows, links[0]), (1, links[1])] {
                if conductance == 0.0 {
                    continue;
                }
                for [own, other] in [[node, node + step], [node + step, node]] {
                    if fixed[own].is_none() {
                        matrix[own * band] += conductance;
                        right[own] += conductance * fixed[other].unwrap_or(0.0);
                    }
                }
                if fixed[node].is_none() && fixed[node + step].is_none() {
                    matrix[node * band + step] = -conductance;
                }
            }
        }
        for node in 0..count {
            let (done, rest) = matrix.split_at_mut((node + 1) * band);
            let pivot = &done[node * band..];
            for (step, row) in (1..band).zip(rest.chunks_mut(band)) {
                let factor = pivot[step] / pivot[0];
                for (entry, above) in row.iter_mut().zip(&pivot[step..]) {
                    *entry -= factor * above;
                }
                right[node + step] -= factor * right[node];
            }
        }
        for node in (0..count).rev() {
            let row = &matrix[node * band..][..band];
            let known: f64 = row[1..]
                .iter()
                .zip(&right[node + 1..])
                .map(|(a, x)| a * x)
                .sum();
            right[node] = (right[node] - known) / row[0];
        }
        right
    }

    /// Ψ in all cells, summed up the last column and then along each row.
    fn flux(&self, potential: &[f64], [columns, rows]: [usize; 2]) -> Vec<f64> {
        let mut flux = vec![0.0; columns * rows];
        let node = |i: usize, j: usize| i * (rows + 1) + j;
        let last = columns - 1;
        for j in 1..rows {
            let from = node(last, j);
            let through = self.0[from][0] * (potential[node(columns, j)] - potential[from]);
            flux[last * rows + j] = flux[last * rows + j - 1] + through;
        }
        for i in (1..columns).rev() {
            for j in 0..rows {
                let from = node(i, j);
                let through = self.0[from][1] * (potential[from + 1] - potential[from]);
                flux[(i - 1) * rows + j] = flux[i * rows + j] + through;
            }
        }
        flux
    }
}

/// Bilinear interpolation in a table, which is constant beyond its ends.
fn interpolate(table: &[f64], places: [&[f64]; 2], point: [f64; 2]) -> f64 {
    let [(i, s), (j, t)] = [0, 1].map(|n| {
        let places = places[n];
        let after = places
            .partition_point(|&place| place <= point[n])
            .clamp(1, places.len() - 1);
        let share = (point[n] - places[after - 1]) / (places[after] - places[after - 1]);
        (after - 1, share.clamp(0.0, 1.0))
    });
    let rows = places[1].len();
    let along = |i: usize| (1.0 - t) * table[i * rows + j] + t * table[i * rows + j + 1];
    (1.0 - s) * along(i) + s * along(i + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_half_plane_has_the_field_of_meixner() {
        let outline = Outline {
            range: [0.0; 2],
            grounds: [None; 2],
            zones: vec![Zone::VACUUM],
            scales: [1.0; 2],
        };
        let profile = Profile::new(&outline).unwrap();
        for [u, z] in [
            [1.0, 0.0],
            [0.5, 0.5],
            [-0.5, 0.5],
            [-1.0, -1.0],
            [0.0, -2.0],
        ] {
            let exact = Complex64::new(u, z).sqrt();
            let flux = profile.flux(u, z) - profile.flux(1.0, 0.0);
            // The cells at the rim are 1/64 wide, and move it by a third of that.
            assert!((profile.potential(u, z) - exact.re).abs() < 0.01, "{u} {z}");
            assert!((flux - exact.im).abs() < 0.01, "{u} {z}");
        }
    }
}
