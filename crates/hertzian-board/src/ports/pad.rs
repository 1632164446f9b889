//! Ports on pads: lumped ones, to the return conductor under or beside the pad.

use hertzian_model::Port;

use super::{Placed, level_gap, vertical};
use crate::design::Pad;
use crate::error::{BoardError, Result, fail, listed, quoted};
use crate::geometry::{Rect, SLIT, UM, Xy, millimetres, place, point_on};
use crate::layout::Layout;
use crate::nets::{Nets, Piece};
use crate::walls::outward;

/// A plane is passed over for a ground beside the pad if it is this many times as far.
const FAR_PLANE: f64 = 5.0;

/// A way from a pad to a return conductor.
struct Way {
    length: f64,
    placed: Placed,
}

pub(super) fn connect(name: &str, layout: &Layout, nets: &Nets) -> Result<Placed> {
    let (pad, layers) = find(name, layout)?;
    let Some(bounds) = pad
        .shape
        .bounds()
        .filter(|_| layout.window.contains(pad.center))
    else {
        fail!(
            "the pad {} is at {}, outside the board or its region",
            quoted(name),
            place(pad.center)
        );
    };
    let site = Site {
        layout,
        nets,
        pad,
        bounds,
    };
    let under = layers.first().and_then(|&layer| site.under(layer));
    let beside = layers.iter().find_map(|&layer| site.beside(layer));
    match (under, beside) {
        (Some(under), Some(beside)) if under.length > FAR_PLANE * beside.length => {
            Ok(beside.placed)
        }
        (Some(way), _) | (None, Some(way)) => Ok(way.placed),
        (None, None) => {
            let error = BoardError::new(format!(
                "the pad {} has no return conductor under or beside it",
                quoted(name)
            ));
            Err(error.with_help(
                "if it is on the ground itself, name the signal pad; or give a `lumped` port",
            ))
        }
    }
}

/// The pad of a name, and the indices of its layers. Gerber files list a pad once on each layer.
fn find<'a>(name: &str, layout: &'a Layout) -> Result<(&'a Pad, Vec<usize>)> {
    let named: Vec<&Pad> = layout
        .pads
        .iter()
        .filter(|pad| pad.name().eq_ignore_ascii_case(name.trim()))
        .collect();
    let Some(&first) = named.first() else {
        let mut names: Vec<String> = layout.pads.iter().map(Pad::name).collect();
        let likeness = |other: &String| strsim::jaro_winkler(&name.to_uppercase(), other);
        names.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)).then(a.cmp(b)));
        names.dedup();
        let help = if names.is_empty() {
            "its files name no pads, so use a `trace` port".to_owned()
        } else {
            format!("it has {}", listed(&names))
        };
        return Err(
            BoardError::new(format!("the board has no pad {}", quoted(name))).with_help(help),
        );
    };
    let overlaps = |other: &&&Pad| {
        first
            .shape
            .bounds()
            .zip(other.shape.bounds())
            .is_some_and(|(a, b)| a.touches(b))
    };
    if let Some(other) = named.iter().find(|other| !overlaps(other)) {
        fail!(
            "there are several pads {}, as at {} and {}; use a `trace` or `lumped` port",
            quoted(name),
            place(first.center),
            place(other.center)
        );
    }
    let numbers = named.iter().flat_map(|pad| &pad.layers);
    let layers: Vec<usize> = numbers
        .filter_map(|&number| layout.layer_numbered(number))
        .collect();
    if layers.is_empty() {
        fail!("the pad {} is on no layer of the stack-up", quoted(name));
    }
    Ok((first, layers))
}

struct Site<'a> {
    layout: &'a Layout,
    nets: &'a Nets,
    pad: &'a Pad,
    bounds: Rect,
}

impl Site<'_> {
    /// The axis and the side by which a trace leaves the pad, if just one does.
    fn exit(&self, layer: usize) -> Option<(usize, usize)> {
        let leaves = |&(axis, side): &(usize, usize)| {
            let beyond = self.bounds.range(axis)[side] + outward(side) * SLIT;
            let point = point_on(axis, beyond, self.pad.center[1 - axis]);
            self.nets.piece_at(layer, point).is_some()
        };
        let mut exits = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(leaves);
        exits.next().filter(|_| exits.next().is_none())
    }

    /// The lines across the pad on which a port may stand, the best first.
    ///
    /// A connector's pin arrives at the end that is furthest from the trace. A port there leaves no open stub.
    fn crossings(&self, layer: usize) -> Vec<Rect> {
        let size = self.bounds.size();
        let exit = self.exit(layer);
        let axis = exit.map_or(size.imax(), |exit| exit.0);
        let middle = self.pad.center[axis];
        let mut coordinates = Vec::new();
        if let Some((_, side)) = exit {
            let start = self.bounds.range(axis)[1 - side] + outward(side) * 0.25 * size.min();
            coordinates.extend((0..8).map(|n| start + (middle - start) * f64::from(n) / 8.0));
        }
        coordinates.push(middle);
        let crossing = |at: f64| {
            let span = self
                .pad
                .shape
                .span_through(axis, point_on(axis, at, self.pad.center[1 - axis]))?;
            Some(Rect::on(axis, [at; 2], span))
        };
        coordinates.into_iter().filter_map(crossing).collect()
    }

    /// A port through the laminate to the nearest plane that no other copper hides.
    fn under(&self, layer: usize) -> Option<Way> {
        let layout = self.layout;
        for line in self.crossings(layer) {
            if layout
                .barrels
                .iter()
                .any(|barrel| barrel.hole.bounds().touches(line))
            {
                continue;
            }
            let points: Vec<Xy> = (0..=16)
                .map(|n| line.min + line.size() * (0.02 + 0.06 * f64::from(n)))
                .collect();
            let pieces = |other: usize| {
                points
                    .iter()
                    .map(move |&point| self.nets.piece_at(other, point))
            };
            let has_copper = |&other: &usize| pieces(other).any(|piece| piece.is_some());
            let is_plane = |&other: &usize| {
                pieces(other).all(|piece| piece.is_some_and(|p| self.nets.is_plane(p)))
            };
            let nearest = [
                (0..layer).rev().find(has_copper),
                (layer + 1..layout.copper.len()).find(has_copper),
            ];
            let way = |plane: usize| {
                let [from, to] = layout.facing(plane, layer);
                let note = format!(
                    "from {} to the pad {} on {}, {} mm wide at {}",
                    layout.copper[plane].name,
                    quoted(&self.pad.name()),
                    layout.copper[layer].name,
                    millimetres(line.size().max()),
                    place(line.center())
                );
                Way {
                    length: (to - from).abs(),
                    placed: (vertical(layout, line, layer, plane), note),
                }
            };
            let ways = nearest.into_iter().flatten().filter(is_plane).map(way);
            let shortest = ways.min_by(|a, b| a.length.total_cmp(&b.length));
            let own = self.nets.piece_at(layer, line.center());
            if shortest.is_some() && own.is_some_and(|own| !self.is_pour(own)) {
                return shortest;
            }
        }
        None
    }

    /// Whether a piece surrounds the pad, as a ground pour does a ground pad.
    fn is_pour(&self, piece: Piece) -> bool {
        let around = self.bounds.grown(SLIT).corners();
        self.nets.is_plane(piece)
            && around
                .iter()
                .all(|&p| self.nets.piece_at(piece.layer, p) == Some(piece))
    }

    /// The ends of the gap from the pad to a ground in its layer, on a line along an axis.
    fn gap(&self, layer: usize, axis: usize, side: usize, across: f64) -> Option<[f64; 2]> {
        let spans = self.layout.copper[layer].area.spans(1 - axis, across);
        let holds = |span: &[f64; 2]| (span[0]..=span[1]).contains(&self.pad.center[axis]);
        let own = spans.iter().position(holds)?;
        let next = spans.get((own + 2 * side).checked_sub(1)?)?;
        let [start, end] = [spans[own][side], next[1 - side]];
        let ends_on_pad = (start - self.bounds.range(axis)[side]) * outward(side) < SLIT;
        let piece = self
            .nets
            .piece_at(layer, point_on(axis, (next[0] + next[1]) / 2.0, across))?;
        (ends_on_pad && self.nets.is_plane(piece)).then_some([end, start])
    }

    /// A port across the narrowest gap to a ground in the same layer, as wide as that gap is even.
    fn beside(&self, layer: usize) -> Option<Way> {
        let way = |(axis, side): (usize, usize)| {
            let middle = self.pad.center[1 - axis];
            let ends = self.gap(layer, axis, side, middle)?;
            let is_alike = |&across: &f64| {
                let other = self.gap(layer, axis, side, across);
                other.is_some_and(|other| (0..2).all(|n| (other[n] - ends[n]).abs() < 2.0 * UM))
            };
            let ranges = [0.4, 0.2].map(|share| share * self.bounds.size()[1 - axis]);
            let mut ranges = ranges
                .into_iter()
                .map(|half| [middle - half, middle + half]);
            let across = ranges
                .find(|range| range.iter().all(is_alike))
                .unwrap_or([middle; 2]);
            let length = (ends[1] - ends[0]).abs();
            let note = format!(
                "across {} mm on {} to the pad {}, at {}",
                millimetres(length),
                self.layout.copper[layer].name,
                quoted(&self.pad.name()),
                place(point_on(axis, ends[1], middle))
            );
            let port = Port::lumped(level_gap(self.layout, layer, axis, ends, across));
            Some(Way {
                length,
                placed: (port, note),
            })
        };
        let ways = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter_map(way);
        ways.min_by(|a, b| a.length.total_cmp(&b.length))
    }
}
