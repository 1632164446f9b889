//! The constants of a transmission line in a metal box, by two routes.
//!
//! [`CrossSection::reference`] solves the drawn cross section on a grid that has a line on every face and crowds at
//! every corner. [`sampled`] solves the network that a discretisation's media make. The line runs along x.

use std::f64::consts::{PI, TAU};

use hertzian_core::constants::{C0, EPS0, MU0};
use hertzian_mesh::Grading;
use hertzian_model::discrete::Discretization;
use hertzian_model::{Axis, Component, Field};

/// The ranges of y and z.
pub type Rectangle = [[f64; 2]; 2];

#[derive(Clone, Debug)]
pub struct CrossSection {
    pub shield: Rectangle,
    /// With their permittivities. A later one replaces an earlier one.
    pub dielectrics: Vec<(Rectangle, f64)>,
    /// With their potentials.
    pub conductors: Vec<(Rectangle, f64)>,
}

/// Per unit length, for the given potentials.
#[derive(Clone, Copy, Debug)]
pub struct Constants {
    pub capacitance: f64,
    pub inductance: f64,
    /// The series resistance over the surface resistance, 1/m.
    pub crowding: f64,
}

impl Constants {
    pub fn impedance(&self) -> f64 {
        (self.inductance / self.capacitance).sqrt()
    }

    pub fn permittivity(&self) -> f64 {
        C0 * C0 * self.inductance * self.capacitance
    }
}

fn holds(rectangle: &Rectangle, point: [f64; 2]) -> bool {
    (0..2).all(|n| rectangle[n][0] <= point[n] && point[n] <= rectangle[n][1])
}

impl CrossSection {
    pub fn reference(&self) -> Constants {
        let lines = [0, 1].map(|n| self.lines(n));
        let vacuum = self.energy(&lines, &lines, false);
        // Wheeler's rule: R = (Rs/μ₀)·∂L/∂n, as all the metal but the shield recedes by n.
        let step = 1e-3 * self.finest_feature();
        let receded = [0, 1].map(|n| self.receded(n, &lines[n], step));
        let thick = self
            .conductors
            .iter()
            .all(|(rectangle, _)| rectangle[1][1] > rectangle[1][0]);
        let crowding = if thick {
            (1.0 / self.energy(&lines, &receded, false) - 1.0 / vacuum) / step
        } else {
            f64::NAN
        };
        Constants {
            capacitance: EPS0 * self.energy(&lines, &lines, true),
            inductance: MU0 / vacuum,
            crowding,
        }
    }

    /// The faces of the conductors along a coordinate, each with the direction into its metal.
    fn faces(&self, n: usize) -> Vec<(f64, f64)> {
        let all = self
            .conductors
            .iter()
            .flat_map(|(rectangle, _)| [(rectangle[n][0], 1.0), (rectangle[n][1], -1.0)]);
        let mut faces: Vec<(f64, f64)> = all
            .filter(|face| !self.shield[n].contains(&face.0))
            .collect();
        faces.extend(self.shield[n].map(|wall| (wall, 0.0)));
        faces.sort_by(|a, b| a.0.total_cmp(&b.0));
        faces.dedup_by_key(|face| face.0);
        faces
    }

    fn finest_feature(&self) -> f64 {
        let spaces = |n: usize| {
            self.faces(n)
                .windows(2)
                .map(|pair| pair[1].0 - pair[0].0)
                .collect::<Vec<f64>>()
        };
        spaces(0)
            .into_iter()
            .chain(spaces(1))
            .fold(f64::INFINITY, f64::min)
    }

    fn lines(&self, n: usize) -> Vec<f64> {
        let [low, high] = self.shield[n];
        let mut grading = Grading::new(low, high, (high - low) / 20.0).ratio(1.22);
        let thin = self
            .conductors
            .iter()
            .any(|(rectangle, _)| rectangle[1][1] == rectangle[1][0]);
        let finest = self.finest_feature() / if thin { 1000.0 } else { 100.0 };
        for (at, _) in self.faces(n).into_iter().filter(|face| face.1 != 0.0) {
            grading = grading.fix(at).limit(at, at, finest);
        }
        for (rectangle, _) in &self.dielectrics {
            grading = grading.fix(rectangle[n][0]).fix(rectangle[n][1]);
        }
        grading.lines().unwrap().nodes().to_vec()
    }

    /// The lines after each face has moved into its metal, with the others stretched between them.
    fn receded(&self, n: usize, lines: &[f64], step: f64) -> Vec<f64> {
        let faces = self.faces(n);
        let moved = |&x: &f64| {
            let after = faces
                .partition_point(|face| face.0 < x)
                .clamp(1, faces.len() - 1);
            let [(from, first), (to, second)] = [faces[after - 1], faces[after]];
            x + step * (first + (second - first) * (x - from) / (to - from))
        };
        lines.iter().map(moved).collect()
    }

    /// ∫ε|∇Φ|² dS with the materials as they lie on `drawn`, after those lines have moved to `lines`.
    fn energy(&self, drawn: &[Vec<f64>; 2], lines: &[Vec<f64>; 2], filled: bool) -> f64 {
        let [y, z] = lines;
        let mut network = Network::new([y.len(), z.len()]);
        for [j, k] in network.nodes() {
            let node = [drawn[0][j], drawn[1][k]];
            let conductor = self
                .conductors
                .iter()
                .find(|(rectangle, _)| holds(rectangle, node));
            if let Some((_, potential)) = conductor {
                network.fixed[j * z.len() + k] = Some(*potential);
            }
            if j + 1 == y.len() || k + 1 == z.len() {
                continue;
            }
            let center = [
                0.5 * (node[0] + drawn[0][j + 1]),
                0.5 * (node[1] + drawn[1][k + 1]),
            ];
            let dielectric = self
                .dielectrics
                .iter()
                .rev()
                .find(|(rectangle, _)| filled && holds(rectangle, center));
            let permittivity = dielectric.map_or(1.0, |found| found.1);
            let aspect = (z[k + 1] - z[k]) / (y[j + 1] - y[j]);
            for side in 0..2 {
                network.links[j * z.len() + k + side][0] += 0.5 * permittivity * aspect;
                network.links[(j + side) * z.len() + k][1] += 0.5 * permittivity / aspect;
            }
        }
        network.energy(&network.solve(), &network.links)
    }
}

/// The constants of the middle of a discretised line. `potential` is that of an object at a place.
pub fn sampled(
    discrete: &Discretization,
    potential: impl Fn(usize, hertzian_model::Point) -> f64,
    frequency: f64,
    conductivity: f64,
) -> Constants {
    let grid = discrete.grid();
    let i = grid.lines(Axis::X).cells() / 2;
    let lines = [grid.lines(Axis::Y), grid.lines(Axis::Z)];
    let shape = lines.map(|lines| lines.nodes().len());
    let [mut electric, mut magnetic, mut lossy] = [(); 3].map(|()| Network::new(shape));
    for (node, [j, k]) in electric.nodes().enumerate() {
        let sample = |field: Field, axis: Axis| Component::new(field, axis).at([i, j, k]);
        if let Some(object) = discrete.conductor(sample(Field::Electric, Axis::X)) {
            let site = grid.site(sample(Field::Electric, Axis::X)).unwrap();
            electric.fixed[node] = Some(potential(object, site.position));
        }
        for (n, [own, other]) in [[Axis::Y, Axis::Z], [Axis::Z, Axis::Y]]
            .into_iter()
            .enumerate()
        {
            let Some(edge) = discrete.medium(sample(Field::Electric, own)) else {
                continue;
            };
            if edge.is_perfect() || discrete.conductor(sample(Field::Electric, own)).is_some() {
                continue;
            }
            let aspect = lines[1 - n].dual_widths()[[j, k][1 - n]] / lines[n].widths()[[j, k][n]];
            let face = discrete
                .medium(sample(Field::Magnetic, other))
                .unwrap()
                .at(Field::Magnetic, frequency);
            // A surface impedance adds as much to μ′ as to μ″.
            let external = face.re + face.im;
            electric.links[node][n] = aspect * edge.relative;
            magnetic.links[node][n] = aspect / external;
            lossy.links[node][n] = -aspect * face.im / (external * external);
        }
    }
    magnetic.fixed.clone_from(&electric.fixed);
    let flux = magnetic.solve();
    let current = magnetic.energy(&flux, &magnetic.links);
    let resistance =
        TAU * frequency * MU0 * magnetic.energy(&flux, &lossy.links) / (current * current);
    Constants {
        capacitance: EPS0 * electric.energy(&electric.solve(), &electric.links),
        inductance: MU0 / current,
        crowding: resistance / (PI * frequency * MU0 / conductivity).sqrt(),
    }
}

/// A rectangle of nodes, each with a conductance to the next along y and along z. Its outside is at 0.
struct Network {
    shape: [usize; 2],
    links: Vec<[f64; 2]>,
    fixed: Vec<Option<f64>>,
}

impl Network {
    fn new(shape: [usize; 2]) -> Network {
        let mut network = Network {
            shape,
            links: vec![[0.0; 2]; shape[0] * shape[1]],
            fixed: Vec::new(),
        };
        let outside =
            |[j, k]: [usize; 2]| j == 0 || k == 0 || j + 1 == shape[0] || k + 1 == shape[1];
        network.fixed = network
            .nodes()
            .map(|node| outside(node).then_some(0.0))
            .collect();
        network
    }

    fn nodes(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [rows, columns] = self.shape;
        (0..rows).flat_map(move |j| (0..columns).map(move |k| [j, k]))
    }

    fn energy(&self, potential: &[f64], links: &[[f64; 2]]) -> f64 {
        let mut sum = 0.0;
        for (node, pair) in links.iter().enumerate() {
            for (step, conductance) in [self.shape[1], 1]
                .into_iter()
                .zip(pair)
                .filter(|link| *link.1 != 0.0)
            {
                sum += conductance * (potential[node + step] - potential[node]).powi(2);
            }
        }
        sum
    }

    /// The potentials, by a banded Cholesky factorisation. A given potential is tied by a huge conductance.
    fn solve(&self) -> Vec<f64> {
        const TIE: f64 = 1e30;
        let band = self.shape[1];
        let mut rows = vec![vec![0.0; band + 1]; self.fixed.len()];
        let mut x: Vec<f64> = self
            .fixed
            .iter()
            .map(|value| TIE * value.unwrap_or(0.0))
            .collect();
        // Row n holds the columns n − band to n.
        for (node, pair) in self.links.iter().enumerate() {
            rows[node][band] += if self.fixed[node].is_some() { TIE } else { 0.0 };
            for (step, &conductance) in [band, 1]
                .into_iter()
                .zip(pair)
                .filter(|link| *link.1 != 0.0)
            {
                rows[node][band] += conductance;
                rows[node + step][band] += conductance;
                rows[node + step][band - step] = -conductance;
            }
        }
        for node in 0..rows.len() {
            let (done, rest) = rows.split_at_mut(node);
            let row = &mut rest[0];
            for back in (1..=band.min(node)).rev() {
                let earlier = &done[node - back];
                let entry = (row[band - back] - dot(&row[..band - back], &earlier[back..band]))
                    / earlier[band];
                row[band - back] = if entry.abs() < 1e-100 { 0.0 } else { entry };
                x[node] -= row[band - back] * x[node - back];
            }
            row[band] = (row[band] - dot(&row[..band], &row[..band])).sqrt();
            x[node] /= row[band];
        }
        for (node, row) in rows.iter().enumerate().rev() {
            x[node] /= row[band];
            for back in 1..=band.min(node) {
                x[node - back] -= row[band - back] * x[node];
            }
        }
        x
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, a_rest) = a.as_chunks::<4>();
    let (b, b_rest) = b.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        for n in 0..4 {
            sums[n] += a[n] * b[n];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
