//! How much a line changes along its length, as its own fields see it.
//!
//! To first order a sample changes C by its share of the electric energy times Δε/ε, and L likewise with μ. Where metal
//! or a lumped part comes or goes, all the energy around that node counts. So a distant via or rim changes nothing.

use hertzian_mesh::{Component, Field, Sample};

use super::Planes;
use crate::ports::cross_section::{CrossSection, Link, Mode};

/// The static energy of a line on the plane of its source.
pub(crate) struct Energies<'a> {
    planes: &'a Planes<'a>,
    plane: &'a CrossSection<'a>,
    /// For each link, its share of the electric and of the magnetic energy, summed over the conductors.
    links: Vec<[f64; 2]>,
    /// For each node, the shares of the links that meet there.
    nodes: Vec<f64>,
}

impl<'a> Energies<'a> {
    /// `planes` must still be at their source, as `plane` is.
    pub fn new(
        planes: &'a Planes<'a>,
        plane: &'a CrossSection<'a>,
        modes: &[Mode],
    ) -> Energies<'a> {
        let mut energies = Energies {
            planes,
            plane,
            links: vec![[0.0; 2]; plane.links.len()],
            nodes: vec![0.0; plane.nodes.len()],
        };
        for mode in modes {
            for (field, pattern) in [
                (Field::Electric, &mode.current),
                (Field::Magnetic, &mode.voltage),
            ] {
                let energy = |(link, strength): (&Link, &f64)| {
                    let medium = energies.relative(energies.sample(link, field, 1));
                    medium * strength * strength * link.length * link.width
                };
                let parts: Vec<f64> = plane.links.iter().zip(pattern).map(energy).collect();
                let total: f64 = parts.iter().sum();
                for (shares, part) in energies.links.iter_mut().zip(parts) {
                    shares[field.index()] += part / total;
                }
            }
        }
        for (link, [electric, magnetic]) in plane.links.iter().zip(&energies.links) {
            for end in link.ends {
                energies.nodes[end] += electric.max(*magnetic);
            }
        }
        energies
    }

    /// By about what share the line's constants differ `n` cells on.
    pub fn change(&self, n: usize) -> f64 {
        let mut changed = vec![false; self.nodes.len()];
        let mut sums = [0.0; 2];
        for (link, shares) in self.plane.links.iter().zip(&self.links) {
            let edges = [1, n].map(|n| self.sample(link, Field::Electric, n));
            if self.is_other_circuit(edges) {
                changed[link.ends[0]] = true;
                changed[link.ends[1]] = true;
                continue;
            }
            for field in Field::ALL {
                let [first, second] = [1, n].map(|n| self.relative(self.sample(link, field, n)));
                sums[field.index()] += shares[field.index()] * (second / first - 1.0).abs();
            }
        }
        let axis = self.planes.section.axis;
        let mut around = 0.0;
        for (node, index) in self.plane.nodes.indices().enumerate() {
            let edges = [1, n].map(|n| {
                let mut edge = Component::new(Field::Electric, axis).at(index);
                edge.index[axis.index()] = self.planes.cell(n);
                edge
            });
            if changed[node] || self.is_other_circuit(edges) {
                around += self.nodes[node];
            }
        }
        sums[0].max(sums[1]) + around
    }

    /// Whether only one of two edges is metal, or the second lies in a gap.
    fn is_other_circuit(&self, edges: [Sample; 2]) -> bool {
        let around = self.planes.surroundings;
        let [first, second] = edges.map(|edge| around.conductors.is_metal(around.lattice, edge));
        first != second || around.gaps.iter().any(|gap| gap.contains(edges[1].index))
    }

    /// The edge of a link `n` cells on, or the face after it.
    fn sample(&self, link: &Link, field: Field, n: usize) -> Sample {
        let (mut sample, place) = match field {
            Field::Electric => (link.edge, self.planes.node(n)),
            Field::Magnetic => (self.plane.face(link), self.planes.cell(n)),
        };
        sample.index[self.planes.section.axis.index()] = place;
        sample
    }

    /// ε or μ at high frequency. Perfect metal holds no field, so any value serves for it.
    fn relative(&self, sample: Sample) -> f64 {
        let media = self.planes.surroundings.media;
        let medium = media.palette.material(media.id(sample));
        if medium.is_perfect() {
            1.0
        } else {
            medium.relative
        }
    }
}
