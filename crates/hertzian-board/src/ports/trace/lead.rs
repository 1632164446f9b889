//! The uniform line behind a port on a trace, on which that port is measured.

use hertzian_model::{Axis, Bounds, Port, PortKind, Section};

use super::{CUT, Line, describe};
use crate::geometry::{Area, Rect, clean, point_on};
use crate::layout::{Layout, land};
use crate::limits::REACH;
use crate::nets::{Nets, Piece};
use crate::ports::{Placed, raised};
use crate::walls::{Walls, outward};

/// The port's rectangle reaches beyond the trace by the larger of these multiples of its height and its width.
const MARGIN: [f64; 2] = [8.0, 3.0];

/// The least such multiple of its height, where other conductors leave no more room.
const LEAST_MARGIN: f64 = 2.0;

/// The share of the lead's margin that the port's rectangle takes. Its sides then lie on the return conductors.
const RECTANGLE: f64 = 0.9;

/// The length of uniform lead in front of the rectangle, in cells.
const LEAD_CELLS: f64 = 6.0;

/// The lead of each line that has room for one. Those that start in one plane have one length.
pub(super) fn plan_leads<'a>(
    lines: &'a [Line],
    layout: &Layout,
    nets: &Nets,
    walls: &Walls,
) -> Vec<Option<Lead<'a>>> {
    let plan = |line: &'a Line, may_share: bool| {
        let others = lines.iter().filter(|other| other.port != line.port);
        let apart = others.filter(|other| !(may_share && other.is_abreast(line)));
        Lead::plan(line, lines, &apart.collect::<Vec<_>>(), layout, nets, walls)
    };
    let shared: Vec<Option<Lead>> = lines.iter().map(|line| plan(line, true)).collect();
    let settle = |line: &'a Line| {
        let abreast = lines
            .iter()
            .zip(&shared)
            .filter(|(other, _)| other.is_abreast(line));
        let lengths: Option<Vec<f64>> = abreast
            .map(|(_, lead)| Some(lead.as_ref()?.length))
            .collect();
        // A lead may not take in a trace that ends in a lumped port.
        let mut lead = plan(line, lengths.is_some())?;
        lead.length = lengths.into_iter().flatten().fold(lead.length, f64::max);
        Some(lead)
    };
    lines.iter().map(settle).collect()
}

/// The uniform line behind a port.
pub(super) struct Lead<'a> {
    pub line: &'a Line,
    /// How far it reaches beyond the trace on each side.
    margins: [f64; 2],
    /// How far the port's rectangle reaches into the air.
    headroom: f64,
    /// From the reference plane to that rectangle.
    pub length: f64,
}

impl<'a> Lead<'a> {
    /// The lead, if it has the room. It keeps clear of the lines that are `apart`.
    fn plan(
        line: &'a Line,
        all: &[Line],
        apart: &[&Line],
        layout: &Layout,
        nets: &Nets,
        walls: &Walls,
    ) -> Option<Lead<'a>> {
        let height = line.height(layout);
        let reach = (MARGIN[0] * height).max(MARGIN[1] * line.width());
        let wanted = [0, 1].map(|side| match line.flank(layout, nets, side) {
            // Beyond the edge of a pour the field dies within a few gaps or heights. The lead ends within the pour.
            Some([near, far]) if line.planes != [None; 2] => {
                let least = LEAST_MARGIN * height;
                reach.min(2.0 * near + least).min(far).max(least)
            }
            _ => reach,
        });
        let mut margins = wanted;
        for obstacle in obstacles(
            line,
            all,
            apart,
            layout,
            nets,
            line.widened(wanted.map(|m| 2.0 * m)),
        ) {
            let [low, high] = obstacle.range(1 - line.axis);
            let side = usize::from(low + high > line.span[0] + line.span[1]);
            let distance = ([high, low][side] - line.span[side]) * outward(side);
            margins[side] = margins[side].min(distance / 2.0);
        }
        let has_room = margins
            .iter()
            .all(|&margin| margin >= LEAST_MARGIN * height);
        let [bottom, top] = layout.copper[line.layer].z;
        let trace = line.strip([0.0, 2.0 * REACH], line.span);
        let trace = Bounds::new(raised(trace.min, bottom), raised(trace.max, top));
        let mut metals = walls
            .model
            .objects
            .iter()
            .filter(|object| object.material.metal.is_some());
        let is_housed = metals.any(|object| object.bounds().touches(&trace));
        // The ground narrows at the board's edge, so the port stands beyond that. The far field's box ends at the
        // port's planes, so for a far field those must lie beyond the edge too.
        let is_radiator = !walls.model.field_frequencies.is_empty();
        let to_edge = (layout.window.range(line.axis)[line.behind] - line.at).abs();
        let length = match layout.cut[line.axis][line.behind] {
            true => (LEAD_CELLS * walls.cell).min(4.0 * reach),
            false if is_radiator => to_edge + 2.0 * LEAD_CELLS * walls.cell,
            false => to_edge + LEAD_CELLS * walls.cell,
        };
        let is_open = walls.kind(line.axis, line.behind).is_open();
        (has_room && is_open && !is_housed).then_some(Lead {
            line,
            margins,
            headroom: 0.75 * reach,
            length,
        })
    }

    /// A layer's copper with the lead in a corridor. Lands are not drawn out: each stays or goes with its via.
    fn copper(&self, copper: &Area, layer: usize, corridor: Rect) -> Area {
        let line = self.line;
        let trace = line
            .strip([0.0, 2.0 * REACH], line.span)
            .intersection(corridor);
        let is_trace = |bounds: Rect| layer == line.layer && bounds.contains(line.center(0.0));
        let stays = |land: Rect| {
            is_trace(land) || !(line.is_behind(land.center()) && land.touches(corridor))
        };
        let mut added = copper.filtered(|piece| land(copper, piece).is_some_and(stays));
        added.add(
            trace
                .filter(|_| layer == line.layer)
                .map(Area::rect)
                .unwrap_or_default(),
        );
        let wide = copper.filtered(|piece| land(copper, piece).is_none());
        clean(
            wide.with_extrusion(line.axis, line.section(), corridor)
                .union(&added),
        )
        .area
    }

    pub fn draw(&self, layout: &mut Layout, walls: &Walls) -> Placed {
        let line = self.line;
        let axis = line.axis;
        let across = walls
            .clipped(1 - axis, line.widened(self.margins))
            .map(Area::snap);
        let wall = walls.position(axis, line.behind).unwrap_or(line.at);
        let room = ((wall - line.at) * outward(line.behind)).max(0.0);
        let corridor = line.strip([0.0, room.max(CUT)], across);
        let layers = line.layers(layout);
        for layer in layers.clone() {
            let copper = &mut layout.copper[layer].area;
            *copper = self.copper(copper, layer, corridor);
        }
        let coats = layout.coats.iter_mut().flatten().map(|coat| &mut coat.area);
        for area in coats.chain([&mut layout.laminate]) {
            *area = clean(area.with_extrusion(axis, line.section(), corridor)).area;
        }
        layout.barrels.retain(|barrel| {
            let passes = barrel.layers[0] < *layers.end() && barrel.layers[1] > *layers.start();
            !(passes
                && line.is_behind(barrel.hole.center())
                && barrel.hole.bounds().touches(corridor))
        });

        let [first, last] = [*layers.start(), *layers.end()].map(|layer| layout.copper[layer].z);
        let slabs = layout.slabs.iter().flat_map(|slab| slab.z);
        let top = match line.planes[0] {
            Some(_) => first[1],
            None => slabs.clone().fold(first[1], f64::max) + self.headroom,
        };
        let bottom = match line.planes[1] {
            Some(_) => last[0],
            None => slabs.fold(last[0], f64::min) - self.headroom,
        };
        let [bottom, top] = walls.clipped(2, [bottom, top]);
        let plane = Area::snap(line.ahead(-self.length.min(room)));
        let sides = walls.clipped(
            1 - axis,
            line.widened(self.margins.map(|margin| RECTANGLE * margin)),
        );
        let corner = |n: usize, z: f64| raised(point_on(axis, plane, Area::snap(sides[n])), z);
        let mut section = Section::new(Axis::ALL[axis], corner(0, bottom), corner(1, top));
        section.reversed = line.behind == 1;
        section.reference = (line.at - plane).abs();
        let middle = point_on(axis, plane, (line.span[0] + line.span[1]) / 2.0);
        let conductor = Some(raised(middle, layout.seat(line.layer)));
        (
            Port::new(PortKind::Line { section, conductor }),
            describe(line, layout, "a line"),
        )
    }
}

/// The bounds of what a lead may not cover: other circuits behind the plane, and the leads of other ports.
fn obstacles(
    line: &Line,
    all: &[Line],
    apart: &[&Line],
    layout: &Layout,
    nets: &Nets,
    across: [f64; 2],
) -> Vec<Rect> {
    let behind = line.strip([2.0 * CUT, 2.0 * REACH], across);
    let returns = line.returns(nets);
    let grounds: Vec<usize> = returns.iter().map(|&piece| nets.of_piece(piece)).collect();
    let fronts: Vec<Piece> = all
        .iter()
        .filter_map(|l| nets.piece_at(l.layer, l.center(0.0)))
        .collect();
    // A grounded strip that crosses the plane, such as a resonator, would become an endless line.
    let is_finger = |piece: Piece| {
        let copper = &layout.copper[piece.layer].area;
        let crosses = |bounds: Rect| {
            let is_narrow =
                bounds.size()[1 - line.axis] < 0.25 * layout.window.size()[1 - line.axis];
            is_narrow && line.is_behind(bounds.min) != line.is_behind(bounds.max)
        };
        let is_strip = piece.layer == line.layer && land(copper, piece.index).is_none();
        is_strip && copper.piece_bounds(piece.index).is_some_and(crosses)
    };
    let mut found = Vec::new();
    for layer in line.layers(layout) {
        let foreign = layout.copper[layer].area.filtered(|index| {
            let piece = Piece { layer, index };
            let is_ground = grounds.contains(&nets.of_piece(piece))
                && !fronts.contains(&piece)
                && !is_finger(piece);
            !is_ground && !returns.contains(&piece)
        });
        let near = foreign.near(behind).intersection(&Area::rect(behind));
        found.extend((0..near.piece_count()).filter_map(|index| near.piece_bounds(index)));
    }
    for other in apart {
        if line.layers(layout).contains(&other.layer) {
            found.extend(
                other
                    .strip([0.0, 2.0 * REACH], other.span)
                    .intersection(behind),
            );
        }
    }
    found
}
