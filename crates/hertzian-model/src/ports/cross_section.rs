//! The transverse field patterns of lines and waveguides.

mod aperture;
mod multiconductor;
mod returns;

use std::f64::consts::PI;

use hertzian_mesh::{Axis, Block, Component, Field, Point, Sample};

use crate::sampling::{Conductors, Lattice, Media};
use crate::spec::error::conflict;
use crate::{Fault, Wall};
pub(crate) use multiconductor::Rim;

/// A rectangle of nodes in a plane normal to a guide, and the edges between them.
pub(crate) struct CrossSection<'a> {
    lattice: &'a Lattice,
    conductors: &'a Conductors,
    axis: Axis,
    pub nodes: Block,
    pub links: Vec<Link>,
}

/// An edge of a cross section.
pub(crate) struct Link {
    pub edge: Sample,
    /// Its two nodes.
    pub ends: [usize; 2],
    pub length: f64,
    /// Its dual width within the rectangle.
    pub width: f64,
    metal: bool,
}

/// Weights on a cross section's links: V = ∫ voltage·E dS and I = ∫ (current × H)·n dS.
pub(crate) struct Mode {
    pub voltage: Vec<f64>,
    pub current: Vec<f64>,
}

impl<'a> CrossSection<'a> {
    pub fn new(
        lattice: &'a Lattice,
        conductors: &'a Conductors,
        axis: Axis,
        nodes: Block,
    ) -> CrossSection<'a> {
        let mut links = Vec::new();
        for (along, across) in [
            (axis.next(), axis.previous()),
            (axis.previous(), axis.next()),
        ] {
            let (lines, range) = (lattice.grid.lines(across).nodes(), nodes.range(across));
            for (start, index) in nodes.indices().enumerate() {
                let mut head = index;
                head[along.index()] += 1;
                let Some(end) = nodes.offset(head) else {
                    continue;
                };
                let (edge, n) = (
                    Component::new(Field::Electric, along).at(index),
                    index[across.index()],
                );
                let width =
                    0.5 * (lines[(n + 1).min(range.end - 1)] - lines[n.max(range.start + 1) - 1]);
                links.push(Link {
                    edge,
                    ends: [start, end],
                    length: lattice.length(edge),
                    width,
                    metal: conductors.is_metal(lattice, edge),
                });
            }
        }
        CrossSection {
            lattice,
            conductors,
            axis,
            nodes,
            links,
        }
    }

    /// The TE10 mode, with unit power in a wave of unit impedance. Its field lies along the shorter side.
    pub fn waveguide(&self) -> Result<Mode, Fault> {
        let sides = [self.axis.next(), self.axis.previous()].map(|axis| {
            let (lines, range) = (
                self.lattice.grid.lines(axis).nodes(),
                self.nodes.range(axis),
            );
            (
                axis,
                lines[range.start],
                lines[range.end - 1] - lines[range.start],
            )
        });
        if (sides[0].2 / sides[1].2 - 1.0).abs() < 1e-6 {
            return conflict("its rectangle is square, so TE10 and TE01 cannot be told apart");
        }
        let (broad, start, width) = sides[usize::from(sides[1].2 > sides[0].2)];
        let on_rim = |link: &Link| {
            let across = if link.edge.component.axis == self.axis.next() {
                self.axis.previous()
            } else {
                self.axis.next()
            };
            [
                self.nodes.start[across.index()],
                self.nodes.end[across.index()] - 1,
            ]
            .contains(&link.edge.index[across.index()])
        };
        if self.links.iter().any(|link| link.metal != on_rim(link)) {
            return conflict(
                "its rectangle must be the empty inside of a metal guide whose walls lie on mesh lines",
            );
        }
        let height = |link: &Link| {
            let x = self.lattice.grid.lines(broad).nodes()[link.edge.index[broad.index()]];
            if link.edge.component.axis == broad || link.metal {
                0.0
            } else {
                (PI * (x - start) / width).sin()
            }
        };
        let pattern: Vec<f64> = self.links.iter().map(height).collect();
        let norm = self
            .links
            .iter()
            .zip(&pattern)
            .map(|(link, e)| e * e * link.length * link.width)
            .sum::<f64>()
            .sqrt();
        if norm == 0.0 {
            return Err(Fault::MissesMesh {
                advice: "give the guide at least two cells across",
            });
        }
        let pattern: Vec<f64> = pattern.into_iter().map(|e| e / norm).collect();
        Ok(Mode {
            voltage: pattern.clone(),
            current: pattern,
        })
    }

    /// The quasi-TEM mode of the line whose signal conductor holds a point, under the first rules.
    ///
    /// The voltage is a mean over all paths from the signal conductor to ground, and the current a mean over
    /// all loops around it, so both are exact for any TEM field however the rectangle cuts it off. The means
    /// are weighted as the mode's static fields are, which rejects other modes.
    pub fn line(&self, media: &Media, conductor: Option<Point>) -> Result<Mode, Fault> {
        let pieces = self.pieces();
        let signal = self.signal(&pieces, conductor)?;
        if pieces
            .iter()
            .all(|&piece| piece.is_none_or(|piece| piece == signal))
        {
            return conflict("its rectangle holds no ground conductor; enlarge it");
        }
        let held = |piece: &Option<usize>| piece.map(|piece| f64::from(piece == signal));
        let mut fixed: Vec<Option<f64>> = pieces.iter().map(held).collect();
        // In vacuum, but for cut cells and thin wires: the pattern of the magnetic field.
        let normal = |link: &Link| {
            if link.edge.component.axis == self.axis.next() {
                self.axis.previous()
            } else {
                self.axis.next()
            }
        };
        let mut cell = self.nodes.start[self.axis.index()];
        cell = cell.min(self.lattice.grid.lines(self.axis).cells() - 1);
        let relative = |sample: Sample| media.palette.material(media.id(sample)).relative;
        let reluctance = |link: &Link| {
            let mut face = Component::new(Field::Magnetic, normal(link)).at(link.edge.index);
            face.index[self.axis.index()] = cell;
            1.0 / relative(face)
        };
        let weights: Vec<f64> = self.links.iter().map(reluctance).collect();
        let slopes = self.slopes(&fixed, &weights);
        let flux: Vec<f64> = slopes
            .iter()
            .zip(&weights)
            .map(|(slope, weight)| slope * weight)
            .collect();
        let total: f64 = self
            .links
            .iter()
            .zip(slopes.iter().zip(&flux))
            .map(|(link, (e, d))| e * d * link.length * link.width)
            .sum();
        for (node, index) in self.nodes.indices().enumerate() {
            fixed[node] = fixed[node].or(self.is_rim(index).then_some(0.0));
        }
        let permittivities: Vec<f64> = self.links.iter().map(|link| relative(link.edge)).collect();
        Ok(Mode {
            voltage: flux.into_iter().map(|d| d / total).collect(),
            current: self.slopes(&fixed, &permittivities),
        })
    }

    /// Whether a node is on a side of the rectangle that is no plane of symmetry.
    fn is_rim(&self, index: [usize; 3]) -> bool {
        hertzian_mesh::Face::ALL
            .into_iter()
            .filter(|face| face.axis != self.axis)
            .any(|face| {
                let (a, cells) = (
                    face.axis.index(),
                    self.lattice.grid.lines(face.axis).cells(),
                );
                let symmetric =
                    matches!(self.lattice.boundary.wall(face), Wall::Pmc | Wall::Periodic)
                        && index[a] == face.side.index() * cells;
                index[a] == [self.nodes.start[a], self.nodes.end[a] - 1][face.side.index()]
                    && !symmetric
            })
    }

    /// For each node, which connected piece of metal it belongs to.
    fn pieces(&self) -> Vec<Option<usize>> {
        let along = Component::new(Field::Electric, self.axis);
        let mut parents: Vec<usize> = (0..self.nodes.len()).collect();
        let root = |parents: &mut Vec<usize>, mut node: usize| {
            while parents[node] != node {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }
            node
        };
        let mut metal: Vec<bool> = self
            .nodes
            .indices()
            .map(|index| self.conductors.is_metal(self.lattice, along.at(index)))
            .collect();
        for link in self.links.iter().filter(|link| link.metal) {
            let [a, b] = link.ends.map(|node| root(&mut parents, node));
            (parents[a], metal[link.ends[0]], metal[link.ends[1]]) = (b, true, true);
        }
        (0..metal.len())
            .map(|node| metal[node].then(|| root(&mut parents, node)))
            .collect()
    }

    fn signal(&self, pieces: &[Option<usize>], conductor: Option<Point>) -> Result<usize, Fault> {
        let nodes = || {
            self.nodes
                .indices()
                .zip(pieces)
                .filter_map(|(index, piece)| Some((index, (*piece)?)))
        };
        if let Some(point) = conductor {
            let across = [self.axis.next(), self.axis.previous()];
            let distance = |index: [usize; 3]| {
                across
                    .map(|a| {
                        (self.lattice.grid.lines(a).nodes()[index[a.index()]] - point[a.index()])
                            .powi(2)
                    })
                    .iter()
                    .sum::<f64>()
            };
            let nearest = nodes().min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
            return nearest.map(|found| found.1).ok_or(Fault::MissesMesh {
                advice: "no conductor crosses its rectangle",
            });
        }
        let grounded: Vec<usize> = nodes()
            .filter(|&(index, _)| self.is_rim(index))
            .map(|found| found.1)
            .collect();
        let mut floating: Vec<usize> = nodes()
            .map(|found| found.1)
            .filter(|piece| !grounded.contains(piece))
            .collect();
        floating.sort_unstable();
        floating.dedup();
        match floating[..] {
            [signal] => Ok(signal),
            _ => conflict(format!(
                "{} conductors are clear of the rim of its rectangle, not one; resize it, or name a point on the signal conductor",
                floating.len()
            )),
        }
    }

    /// −∇φ along each link, where ∇·(weight ∇φ) = 0 and φ is given at the fixed nodes. By conjugate gradients.
    fn slopes(&self, fixed: &[Option<f64>], weights: &[f64]) -> Vec<f64> {
        let conductance = |link: &Link, weight: f64| {
            if link.metal {
                0.0
            } else {
                weight * link.width / link.length
            }
        };
        let links: Vec<([usize; 2], f64)> = self
            .links
            .iter()
            .zip(weights)
            .map(|(link, &w)| (link.ends, conductance(link, w)))
            .collect();
        let outflow = |potential: &[f64]| {
            let mut flow = vec![0.0; potential.len()];
            for &([a, b], conductance) in &links {
                let current = conductance * (potential[a] - potential[b]);
                (flow[a], flow[b]) = (flow[a] + current, flow[b] - current);
            }
            flow
        };
        let mut diagonal = vec![0.0; fixed.len()];
        links.iter().for_each(|&(ends, conductance)| {
            ends.into_iter()
                .for_each(|node| diagonal[node] += conductance)
        });
        let scale: Vec<f64> = fixed
            .iter()
            .zip(diagonal)
            .map(|(fixed, d)| if fixed.is_some() { 0.0 } else { 1.0 / d })
            .collect();
        let mut potential: Vec<f64> = fixed.iter().map(|value| value.unwrap_or(0.0)).collect();
        let mut residual: Vec<f64> = outflow(&potential).into_iter().map(|flow| -flow).collect();
        let size = |residual: &[f64]| {
            residual
                .iter()
                .zip(&scale)
                .map(|(r, s)| r * r * s)
                .sum::<f64>()
        };
        let (first, mut previous, mut direction) =
            (size(&residual), f64::INFINITY, vec![0.0; fixed.len()]);
        for _ in 0..10 * fixed.len() {
            let now = size(&residual);
            if now <= 1e-22 * first {
                break;
            }
            direction
                .iter_mut()
                .zip(residual.iter().zip(&scale))
                .for_each(|(d, (r, s))| *d = r * s + now / previous * *d);
            let flow = outflow(&direction);
            let step = now / direction.iter().zip(&flow).map(|(d, f)| d * f).sum::<f64>();
            potential
                .iter_mut()
                .zip(&direction)
                .for_each(|(p, d)| *p += step * d);
            residual
                .iter_mut()
                .zip(&flow)
                .for_each(|(r, f)| *r -= step * f);
            previous = now;
        }
        self.links
            .iter()
            .map(|link| (potential[link.ends[0]] - potential[link.ends[1]]) / link.length)
            .collect()
    }
}
