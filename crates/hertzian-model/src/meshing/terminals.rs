//! What feeds, ports, elements and sources ask of the mesh.

use hertzian_mesh::{Axis, Bounds};

use super::demands::{Cause, Demands, Rank};
use crate::geometry::layout::Role;
use crate::geometry::outline::{footprint, plane_axes};
use crate::{Gap, PartKind, PortKind, Section};

/// Cells in the uniform stretch in front of a line or waveguide port.
const BEFORE_PORT: f64 = 8.0;

fn cause(kind: PartKind, index: usize) -> Cause {
    Cause {
        reason: "the extent of",
        kind,
        index,
    }
}

impl<'a> Demands<'a> {
    /// The gaps of all feeds, elements and lumped ports.
    pub(super) fn gaps(&self) -> impl Iterator<Item = (&'a Gap, Cause)> + use<'a> {
        let model = self.model;
        let feeds = model.feeds.iter().enumerate();
        let elements = model.elements.iter().enumerate();
        let ports = model
            .ports
            .iter()
            .enumerate()
            .filter_map(|(n, port)| match &port.kind {
                PortKind::Lumped(gap) => Some((gap, cause(PartKind::Port, n))),
                _ => None,
            });
        feeds
            .map(|(n, feed)| (&feed.gap, cause(PartKind::Feed, n)))
            .chain(elements.map(|(n, element)| (&element.gap, cause(PartKind::Element, n))))
            .chain(ports)
    }

    pub(super) fn add_terminals(&mut self) {
        let model = self.model;
        for (gap, cause) in self.gaps() {
            self.add_gap_terminals(gap, cause);
        }
        for (n, current) in model.currents.iter().enumerate() {
            for axis in Axis::ALL {
                let range = current.density.bounds.range(axis);
                let rank = if range[0] == range[1] {
                    Rank::Terminal
                } else {
                    Rank::Face
                };
                self.mark(axis, range, rank, cause(PartKind::Current, n));
            }
        }
        for (n, port) in model.ports.iter().enumerate() {
            let Some(section) = port.section() else {
                continue;
            };
            let cause = cause(PartKind::Port, n);
            self.mark(
                section.axis,
                section.bounds.range(section.axis),
                Rank::Face,
                cause,
            );
            if matches!(port.kind, PortKind::Waveguide(_)) {
                for axis in plane_axes(section.axis) {
                    self.mark(axis, section.bounds.range(axis), Rank::Aperture, cause);
                }
            }
            self.add_lead(section, cause.because("the lead of"));
        }
    }

    fn add_gap_terminals(&mut self, gap: &Gap, cause: Cause) {
        for axis in plane_axes(gap.axis) {
            let range = gap.bounds.range(axis);
            let rank = if range[0] == range[1] {
                Rank::Terminal
            } else {
                Rank::Face
            };
            self.mark(axis, range, rank, cause);
        }
        let [from, to] = gap.bounds.range(gap.axis);
        if from < to {
            self.limit(gap.axis, [from, to], to - from, cause);
            return self.mark(gap.axis, [from, to], Rank::Terminal, cause);
        }
        // One edge is wanted, centred on the point, unless the lines already there are close.
        let half = 0.25 * self.sizes.bulk;
        let crowded = self.marks[gap.axis.index()]
            .iter()
            .any(|mark| (mark.at - from).abs() < 2.0 * half);
        if self.is_inner(gap.axis, from) && !crowded {
            self.mark(gap.axis, [from - half, to + half], Rank::Terminal, cause);
        }
    }

    /// Enough cells between a port and the first change in the guide in front of it.
    fn add_lead(&mut self, section: &Section, cause: Cause) {
        let axis = section.axis;
        let at = section.bounds.min[axis.index()];
        let sign = -section.behind().side.sign();
        let guide = section
            .bounds
            .with_range(axis, self.drawing.domain.range(axis));
        let least = 0.05 * self.sizes.bulk;
        let distances = self
            .changes(&guide, axis)
            .into_iter()
            .map(|x| (x - at) * sign);
        let room = distances
            .filter(|&distance| distance > least)
            .fold(f64::INFINITY, f64::min);
        if room.is_finite() {
            let end = at + sign * room;
            self.limit(axis, [at.min(end), at.max(end)], room / BEFORE_PORT, cause);
        }
    }

    /// The coordinates along an axis at which what lies in a box changes.
    fn changes(&self, guide: &Bounds, axis: Axis) -> Vec<f64> {
        let mut changes = guide.range(axis).to_vec();
        for object in self.drawing.near(guide) {
            if !matches!(self.layout.roles[object], Role::Foil(_)) {
                changes.extend(self.drawing.solids[object].planes(axis));
            }
        }
        for (gap, _) in self.gaps().filter(|(gap, _)| gap.bounds.touches(guide)) {
            changes.extend(gap.bounds.range(axis));
        }
        for layer in &self.layout.layers {
            let [low, high] = guide.range(layer.normal);
            let Some(along) = plane_axes(layer.normal)
                .iter()
                .position(|&other| other == axis)
            else {
                let crossed = layer.pieces_in(footprint(guide, axis)).next().is_some();
                changes.extend(layer.range.into_iter().filter(|_| crossed));
                continue;
            };
            if layer.range[0] <= high && layer.range[1] >= low {
                let rims = layer
                    .rims
                    .within(footprint(guide, layer.normal))
                    .into_iter();
                let turning = rims
                    .map(|rim| &layer.rims.all[rim])
                    .filter(|rim| rim.normal[along].abs() > 1e-6);
                changes.extend(turning.flat_map(|rim| rim.ends.map(|end| end[along])));
            }
        }
        changes
    }
}
