//! The static fields of a line with any number of signal conductors.
//!
//! For each signal conductor there are two potentials that are 1 on it and 0 on all other metal. φ solves
//! ∇·(ε∇φ) = 0 and ψ solves ∇·(∇ψ/μ) = 0. Then
//!
//! ```text
//! eⱼ = −∇φⱼ        hⱼ = −Σₖ (M⁻¹)ⱼₖ ∇ψₖ/μ        Mⱼₖ = ∫ ∇ψⱼ·∇ψₖ/μ dS
//! ```
//!
//! are the field of 1 V on conductor j, and that of 1 A in it turned by a right angle. Let φ be 0 on the rim, and let
//! no flux of ψ leave through it. Then in any TEM field, ∫ hⱼ·E dS is the voltage from that conductor to ground and
//! ∫ (eⱼ × H)·n dS is its current, whatever the others carry and wherever the rectangle cuts the field off.

use hertzian_mesh::{Component, Field, Point, Sample};
use nalgebra::DMatrix;

use super::{CrossSection, Link, Mode};
use crate::Fault;
use crate::sampling::Media;
use crate::spec::error::conflict;

/// What a potential does where the rim of the rectangle is not metal.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rim {
    /// It is 0.
    Dirichlet,
    /// No flux leaves.
    Neumann,
}

impl CrossSection<'_> {
    /// A node of the signal conductor: the one that holds a point, or else the only one clear of the rim.
    pub fn signal_node(&self, conductor: Option<Point>) -> Result<[usize; 3], Fault> {
        let root = self.signal(&self.pieces(), conductor)?;
        let node = self.nodes.indices().nth(root);
        node.ok_or(Fault::Missing("no conductor crosses its rectangle"))
    }

    /// The piece of metal at each of some nodes.
    pub fn pieces_at(&self, nodes: &[[usize; 3]]) -> Vec<Option<usize>> {
        let pieces = self.pieces();
        let piece = |&node: &[usize; 3]| pieces[self.nodes.offset(node)?];
        nodes.iter().map(piece).collect()
    }

    /// The face whose H crosses a link.
    pub fn face(&self, link: &Link) -> Sample {
        let normal = if link.edge.component.axis == self.axis.next() {
            self.axis.previous()
        } else {
            self.axis.next()
        };
        Component::new(Field::Magnetic, normal).at(link.edge.index)
    }

    /// hⱼ and eⱼ of each signal conductor, with the media as they are at a frequency. `rims` are those of φ and ψ.
    pub fn conductor_modes(
        &self,
        media: &Media,
        signals: &[Option<usize>],
        frequency: f64,
        rims: [Rim; 2],
    ) -> Result<Vec<Mode>, Fault> {
        let pieces = self.pieces();
        let is_ground = |piece: &Option<usize>| piece.is_some() && !signals.contains(piece);
        if !pieces.iter().any(is_ground) {
            return conflict("its rectangle holds no ground conductor; enlarge it");
        }
        let size = |sample: Sample| {
            let medium = media.palette.material(media.id(sample));
            if medium.is_perfect() {
                1.0
            } else {
                medium
                    .at(sample.component.field, frequency)
                    .norm()
                    .max(1e-6)
            }
        };
        let permittivities: Vec<f64> = self.links.iter().map(|link| size(link.edge)).collect();
        let reluctance = |link: &Link| 1.0 / size(self.face(link));
        let reluctances: Vec<f64> = self.links.iter().map(reluctance).collect();

        let mut electric = Vec::new();
        let mut gradients = DMatrix::zeros(self.links.len(), signals.len());
        for (n, signal) in signals.iter().enumerate() {
            let [phi, psi] = rims.map(|rim| self.potentials(&pieces, *signal, rim));
            electric.push(self.slopes(&phi, &permittivities));
            let slopes = self.slopes(&psi, &reluctances);
            gradients.column_mut(n).copy_from_slice(&slopes);
        }

        let fluxes = gradients.map_with_location(|link, _, slope| slope * reluctances[link]);
        let area = |link: usize| self.links[link].length * self.links[link].width;
        let weighted = fluxes.map_with_location(|link, _, flux| flux * area(link));
        let Some(inverse) = gradients.tr_mul(&weighted).try_inverse() else {
            return conflict("no field lies between its conductor and ground");
        };
        let magnetic = fluxes * inverse;
        let modes = electric.into_iter().enumerate().map(|(n, current)| Mode {
            voltage: magnetic.column(n).iter().copied().collect(),
            current,
        });
        Ok(modes.collect())
    }

    /// The potentials that are given, with 1 on one piece of metal.
    fn potentials(
        &self,
        pieces: &[Option<usize>],
        signal: Option<usize>,
        rim: Rim,
    ) -> Vec<Option<f64>> {
        let given = |(piece, index): (&Option<usize>, [usize; 3])| {
            let is_held = piece.is_some() || rim == Rim::Dirichlet && self.is_rim(index);
            is_held.then_some(f64::from(*piece == signal))
        };
        pieces.iter().zip(self.nodes.indices()).map(given).collect()
    }

    /// The edges along the line, each with its share of the current of a mode.
    pub fn currents(&self, mode: &Mode) -> Vec<(Sample, f64)> {
        let mut shares = vec![0.0; self.nodes.len()];
        for (link, field) in self.links.iter().zip(&mode.voltage) {
            shares[link.ends[0]] += field * link.width;
            shares[link.ends[1]] -= field * link.width;
        }
        let along = Component::new(Field::Electric, self.axis);
        let edges = self.nodes.indices().map(|index| along.at(index));
        edges.zip(shares).collect()
    }
}
