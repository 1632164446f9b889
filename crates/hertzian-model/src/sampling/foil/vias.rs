//! Vias of their true radius and at their true place, on cells of any size.
//!
//! The nodes in or next to the barrel are metal. Each link around them gets the conductance Δθ/Δln ρ of the
//! coaxial field Φ + jΨ = ln(ρ/a) + jθ, with Φ = 0 on those nodes. That field then solves the discrete equations,
//! so the via has its true inductance and capacitance.

use std::ops::RangeInclusive;

use hertzian_mesh::{Field, Sample};

use super::Corrections;
use super::frame::{Frame, NORMAL, next};
use super::rims::NearRims;
use crate::Metal;
use crate::geometry::outline::{Place, dot, length, offset, stepped};
use crate::geometry::via::Via;
use crate::sampling::{Conductors, Label, Lattice, Scene};

/// Nodes within this share of a cell of the barrel are metal too, so that no link is a sliver.
const MARGIN: f64 = 0.2;

/// Links within this many cells of the barrel are corrected.
const RING: f64 = 2.0;

/// A link along which the field has less than this share of its strength tends to its plain medium.
const FAINT: f64 = 0.05;

/// A via on the lattice.
struct Barrel<'a> {
    via: &'a Via,
    frame: Frame<'a>,
    window: [RangeInclusive<usize>; 2],
    planes: [usize; 2],
    /// Nodes within this distance of the axis are metal.
    reach: f64,
}

impl<'a> Barrel<'a> {
    fn new(lattice: &'a Lattice, via: &'a Via) -> Barrel<'a> {
        let frame = Frame::new(lattice, via.axis);
        let nearest = [0, 1].map(|n| frame.nearest(n, via.center[n]));
        let place = [0, 1].map(|n| frame.position(n, false, nearest[n]));
        let cell = (0..2)
            .map(|n| frame.lines(n).dual_widths()[nearest[n]])
            .fold(f64::INFINITY, f64::min);
        Barrel {
            via,
            frame,
            window: [0, 1].map(|n| {
                frame.nodes_around(
                    n,
                    [via.center[n] - via.radius, via.center[n] + via.radius],
                    3,
                )
            }),
            planes: frame.planes(via.range),
            reach: (via.radius + MARGIN * cell).max(length([via.center, place]) * (1.0 + 1e-6)),
        }
    }

    fn nodes(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [rows, columns] = self.window.clone();
        rows.flat_map(move |i| columns.clone().map(move |j| [i, j]))
    }

    /// The links of the window, each by its first node and its coordinate.
    fn links(&self) -> impl Iterator<Item = ([usize; 2], usize)> {
        let all = self.nodes().flat_map(|node| [(node, 0), (node, 1)]);
        all.filter(|&(node, along)| node[along] < *self.window[along].end())
    }

    fn place(&self, node: [usize; 2]) -> Place {
        [0, 1].map(|n| self.frame.position(n, false, node[n]))
    }

    fn holds(&self, node: [usize; 2]) -> bool {
        length([self.via.center, self.place(node)]) <= self.reach
    }

    /// Φ at a node.
    fn potential(&self, node: [usize; 2]) -> f64 {
        if self.holds(node) {
            0.0
        } else {
            (length([self.via.center, self.place(node)]) / self.via.radius).ln()
        }
    }

    /// The ends of the dual edge that crosses a link, in the order that makes Δθ positive if Φ rises along the link.
    fn crossing(&self, node: [usize; 2], along: usize) -> [Place; 2] {
        let across = 1 - along;
        let mut ends = self.frame.span(across, false, node[across]).map(|end| {
            let mut point = [end; 2];
            point[along] = self.frame.position(along, true, node[along]);
            point
        });
        if along == 1 {
            ends.reverse();
        }
        ends
    }
}

/// Lists the metal edges of a via.
pub(super) fn lay(lattice: &Lattice, via: &Via, metal: &mut Vec<(Sample, Label)>) {
    let barrel = Barrel::new(lattice, via);
    let [first, last] = barrel.planes;
    let edge = |along: usize, [i, j]: [usize; 2], k: usize| {
        (
            barrel.frame.sample(Field::Electric, along, [i, j, k]),
            via.object as Label + 1,
        )
    };
    for node in barrel.nodes().filter(|&node| barrel.holds(node)) {
        metal.extend((first..last).map(|k| edge(NORMAL, node, k)));
    }
    // On its end planes the foils are the metal.
    for (node, along) in barrel
        .links()
        .filter(|&(node, along)| barrel.holds(node) && barrel.holds(next(node, along)))
    {
        metal.extend((first + 1..last).map(|k| edge(along, node, k)));
    }
}

/// Scales the edges and faces around a via, and adds its surface.
pub(super) fn add(
    scene: &Scene,
    conductors: &Conductors,
    via: &Via,
    near_rims: &NearRims,
    corrections: &mut Corrections,
) {
    let barrel = Barrel::new(scene.lattice, via);
    let frame = barrel.frame;
    let label = via.object as Label + 1;
    let lossy = scene.objects[via.object].material.metal != Some(Metal::Perfect);
    let [first, last] = barrel.planes;
    for (node, along) in barrel.links() {
        let [start, end] = barrel.crossing(node, along);
        let link = frame.width(along, true, node[along]);
        let dual = length([start, end]);
        let distance = length([
            via.center,
            crate::geometry::outline::between([start, end], 0.5),
        ]);
        let held = [node, next(node, along)].map(|node| barrel.holds(node));
        if held == [true; 2] || held == [false; 2] && distance > via.radius + RING * link.max(dual)
        {
            continue;
        }
        let rise = barrel.potential(next(node, along)) - barrel.potential(node);
        let rays = [start, end].map(|end| stepped(end, via.center, -1.0));
        let angle = offset([via.center, start], end).atan2(dot(rays[0], rays[1]));
        let faint = (FAINT * link / distance.max(via.radius + 0.5 * link)).powi(2);
        let factor =
            ((angle * rise * link / dual + faint) / (rise * rise + faint)).clamp(0.1, 100.0);
        let [i, j] = node;
        for edge in (first..=last).map(|k| frame.sample(Field::Electric, along, [i, j, k])) {
            let scale = corrections.scales.entry(edge).or_insert(1.0);
            match (
                conductors.rim_cuts.contains_key(&edge),
                near_rims.contains_key(&edge),
            ) {
                (true, true) => {}
                (true, false) => *scale = 1.0 / factor,
                (false, _) => *scale /= factor,
            }
        }
        for face in (first..last).map(|k| frame.sample(Field::Magnetic, 1 - along, [i, j, k])) {
            *corrections.scales.entry(face).or_insert(1.0) /= factor;
            if lossy && held[0] != held[1] {
                // The face has H = I·Δθ/(2π·dual), and the share Δθ/2π of the loss R·I²/(2πa).
                let weight = dual / (via.radius * link) * angle.abs() / (angle * angle + faint);
                corrections.surfaces.push((face, label, weight));
            }
        }
    }
}
