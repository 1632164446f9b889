//! Ports on traces.
//!
//! The trace is cut at the reference plane, and what lay behind is removed. The cross section at that plane is then
//! drawn out backwards into the PML, as a uniform lead on which a line port stands and is de-embedded. Where such a
//! lead would run through other conductors, the port is a lumped one on the cut end.
//!
//! Ports that share a reference plane may share a lead. They are then the ports of a coupled line.

use hertzian_model::{Axis, Bounds, Port, PortKind, Section};

use super::{Placed, TracePoint, raised, vertical};
use crate::error::{BoardError, Result, fail};
use crate::geometry::{Area, Rect, SLIT, UM, Xy, clean, millimetres, place, point_on};
use crate::layout::{Layout, land};
use crate::limits::REACH;
use crate::nets::{Nets, Piece};
use crate::walls::{Walls, outward};

/// The length of the cut through a trace, and how far it reaches beyond each edge.
const CUT: f64 = 2.0 * SLIT;

/// The port's rectangle reaches beyond the trace by the larger of these multiples of its height and its width.
const MARGIN: [f64; 2] = [8.0, 3.0];

/// The least such multiple of its height, where other conductors leave no more room.
const LEAST_MARGIN: f64 = 2.0;

/// The share of the lead's margin that the port's rectangle takes. Its sides then lie on the return conductors.
const RECTANGLE: f64 = 0.9;

/// The length of uniform lead in front of the rectangle, in cells.
const LEAD_CELLS: f64 = 6.0;

/// A trace at the reference plane of its port.
pub(super) struct Line {
    port: usize,
    layer: usize,
    axis: usize,
    /// The end of the axis that lies behind the port.
    behind: usize,
    /// The coordinate of the reference plane.
    at: f64,
    /// The trace's edges.
    span: [f64; 2],
    /// The nearest layers that cover the trace, above and below.
    planes: [Option<usize>; 2],
    /// The next copper in its own layer on each side.
    neighbours: [Option<[f64; 2]>; 2],
}

impl Line {
    pub fn find(layout: &Layout, point: &TracePoint, port: usize) -> Result<Line> {
        let layer = point.layer.index(layout)?;
        let axis = point.axis.index();
        if point.axis == Axis::Z {
            fail!("a port on a trace points along x or y");
        }
        let mut line = Line {
            port,
            layer,
            axis,
            behind: 1 - point.toward.index(),
            at: Area::snap(point.at[axis]),
            span: [point.at[1 - axis]; 2],
            planes: [None; 2],
            neighbours: [None; 2],
        };
        let copper = &layout.copper[layer];
        let spans = copper.area.spans(axis, line.section());
        let holds = |span: &[f64; 2]| (span[0]..=span[1]).contains(&point.at[1 - axis]);
        let Some(own) = spans
            .iter()
            .position(holds)
            .filter(|_| point.at[axis].is_finite())
        else {
            return Err(missed(layout, layer, point.at, &spans, axis));
        };
        line.span = spans[own];
        line.neighbours = [own.checked_sub(1), Some(own + 1)].map(|n| spans.get(n?).copied());
        line.check_direction(&copper.area)?;
        let covers = |&other: &usize| {
            let span = layout.copper[other]
                .area
                .span_through(axis, line.center(0.0));
            span.is_some_and(|[low, high]| low <= line.span[0] + UM && high >= line.span[1] - UM)
        };
        let planes = [
            (0..layer).rev().find(covers),
            (layer + 1..layout.copper.len()).find(covers),
        ];
        line.planes = planes;
        if planes == [None; 2] && line.neighbours == [None; 2] {
            fail!(
                "the trace at {} has no return conductor under, over or beside it",
                place(point.at)
            );
        }
        Ok(line)
    }

    /// The coordinate at a distance in front of the reference plane.
    fn ahead(&self, distance: f64) -> f64 {
        self.at - outward(self.behind) * distance
    }

    /// The coordinate of the cross section: just in front of the plane, and on no corner.
    fn section(&self) -> f64 {
        self.ahead(0.025 * UM)
    }

    /// The middle of the trace at a distance in front of that.
    fn center(&self, distance: f64) -> Xy {
        let along = self.section() - outward(self.behind) * distance;
        point_on(self.axis, along, (self.span[0] + self.span[1]) / 2.0)
    }

    /// Whether another port has the same reference plane and direction.
    fn is_abreast(&self, other: &Line) -> bool {
        self.axis == other.axis && self.behind == other.behind && self.at == other.at
    }

    fn is_behind(&self, point: Xy) -> bool {
        (point[self.axis] - self.at) * outward(self.behind) > 0.0
    }

    fn width(&self) -> f64 {
        self.span[1] - self.span[0]
    }

    /// A strip behind the reference plane, between two distances from it.
    fn strip(&self, distances: [f64; 2], across: [f64; 2]) -> Rect {
        Rect::on(
            self.axis,
            distances.map(|distance| self.ahead(-distance)),
            across,
        )
    }

    fn widened(&self, margins: [f64; 2]) -> [f64; 2] {
        [self.span[0] - margins[0], self.span[1] + margins[1]]
    }

    /// The trace must be longer than it is wide, and its middle must keep its place on one side of the plane.
    fn check_direction(&self, copper: &Area) -> Result<()> {
        let step = 0.1 * self.width();
        let length = copper.span_through(1 - self.axis, self.center(0.0));
        let is_long = length.is_some_and(|[low, high]| high - low > 0.5 * self.width());
        let is_straight = |distance: f64| {
            let center = self.center(distance);
            let span = copper.span_through(self.axis, center);
            span.is_some_and(|[low, high]| {
                ((low + high) / 2.0 - center[1 - self.axis]).abs() < 0.1 * step
            })
        };
        if is_long && (is_straight(step) || is_straight(-step)) {
            return Ok(());
        }
        let error = BoardError::new(format!(
            "the copper at {} is {} mm wide, and is no trace along {}",
            place(self.center(0.0)),
            millimetres(self.width()),
            Axis::ALL[self.axis]
        ));
        Err(error.with_help("choose a point where the trace runs along the port's direction"))
    }

    /// The layers that the line's field touches.
    fn layers(&self, layout: &Layout) -> std::ops::RangeInclusive<usize> {
        self.planes[0].unwrap_or(0)..=self.planes[1].unwrap_or(layout.copper.len() - 1)
    }

    /// The nearest plane, and its distance.
    fn nearest_plane(&self, layout: &Layout) -> Option<(usize, f64)> {
        let distance = |plane: usize| {
            let [from, to] = layout.facing(plane, self.layer);
            (plane, (to - from).abs())
        };
        let both = self.planes.into_iter().flatten().map(distance);
        both.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The distance to the next copper on a side.
    fn gap(&self, side: usize) -> Option<f64> {
        Some((self.neighbours[side]?[1 - side] - self.span[side]).abs())
    }

    /// The distance from the trace to its return conductor, on which the reach of its field depends.
    fn height(&self, layout: &Layout) -> f64 {
        let slot = (0..2)
            .filter_map(|side| self.gap(side))
            .fold(f64::INFINITY, f64::min);
        let plane = self.nearest_plane(layout);
        plane.map_or(slot + self.width() / 2.0, |plane| plane.1)
    }

    /// The piece on a side, if it is a coplanar ground.
    fn coplanar_ground(&self, nets: &Nets, side: usize) -> Option<Piece> {
        let [low, high] = self.neighbours[side]?;
        let piece = nets.piece_at(
            self.layer,
            point_on(self.axis, self.section(), (low + high) / 2.0),
        )?;
        (nets.is_plane(piece) && high - low > 1.1 * self.width()).then_some(piece)
    }

    /// The distances to the two edges of the nearest ground on a side, in a layer between the planes.
    fn flank(&self, layout: &Layout, nets: &Nets, side: usize) -> Option<[f64; 2]> {
        let mut nearest: Option<[f64; 2]> = None;
        for layer in self.layers(layout) {
            let copper = &layout.copper[layer].area;
            for span in copper.spans(self.axis, self.section()) {
                let [near, far] = [span[1 - side], span[side]]
                    .map(|edge| (edge - self.span[side]) * outward(side));
                let middle = point_on(self.axis, self.section(), (span[0] + span[1]) / 2.0);
                let is_pour =
                    |piece: Piece| nets.is_plane(piece) && land(copper, piece.index).is_none();
                let is_nearer = near > 0.0 && nearest.is_none_or(|other| near < other[0]);
                if is_nearer && nets.piece_at(layer, middle).is_some_and(is_pour) {
                    nearest = Some([near, far]);
                }
            }
        }
        nearest
    }

    /// The pieces that carry the return current.
    fn returns(&self, nets: &Nets) -> Vec<Piece> {
        let planes = self.planes.into_iter().flatten();
        let planes = planes.filter_map(|plane| nets.piece_at(plane, self.center(0.0)));
        planes
            .chain((0..2).filter_map(|side| self.coplanar_ground(nets, side)))
            .collect()
    }
}

fn missed(layout: &Layout, layer: usize, at: Xy, spans: &[[f64; 2]], axis: usize) -> BoardError {
    let name = &layout.copper[layer].name;
    let error = BoardError::new(format!("{name} has no copper at {}", place(at)));
    let middles = spans
        .iter()
        .map(|[low, high]| point_on(axis, at[axis], (low + high) / 2.0));
    match middles.min_by(|a, b| (a - at).norm().total_cmp(&(b - at).norm())) {
        Some(nearest) => error.with_help(format!(
            "the nearest across the port is at {}",
            place(nearest)
        )),
        None => error.with_help(format!(
            "the board lies between {} and {}; y is minus KiCad's",
            place(layout.window.min),
            place(layout.window.max)
        )),
    }
}

/// Cuts each trace, and gives it its port.
pub(super) fn connect(
    lines: &[Line],
    layout: &mut Layout,
    walls: &mut Walls,
) -> Result<Vec<Placed>> {
    if lines.is_empty() {
        return Ok(Vec::new());
    }
    for line in lines {
        let cut = Area::rect(line.strip([0.0, CUT], line.widened([CUT; 2])));
        let copper = &mut layout.copper[line.layer].area;
        *copper = copper.minus(&cut);
    }
    remove_tails(lines, layout);
    let nets = Nets::new(layout);
    let leads = plan_leads(lines, layout, &nets, walls);
    for lead in leads.iter().flatten() {
        walls.put_behind(
            lead.line.axis,
            lead.line.behind,
            lead.line.ahead(-lead.length - walls.cell),
        );
    }
    let mut placed = Vec::new();
    for (line, lead) in lines.iter().zip(leads) {
        placed.push(match lead {
            Some(lead) => lead.draw(layout, walls),
            None => lumped(line, layout).map_err(|error| error.of_port(line.port))?,
        });
    }
    Ok(placed)
}

/// The lead of each line that has room for one. Those that start in one plane have one length.
fn plan_leads<'a>(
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

/// Removes what lay behind each cut, as far as it is no part of a port's circuit or of a return conductor.
fn remove_tails(lines: &[Line], layout: &mut Layout) {
    let nets = Nets::new(layout);
    let fronts = lines
        .iter()
        .filter_map(|line| nets.piece_at(line.layer, line.center(0.0)));
    let needed: Vec<Piece> = fronts
        .chain(lines.iter().flat_map(|line| line.returns(&nets)))
        .collect();
    let tails = lines
        .iter()
        .filter_map(|line| nets.piece_at(line.layer, line.center(-CUT - UM)));
    let tails: Vec<Piece> = tails.filter(|tail| !needed.contains(tail)).collect();
    let mut dead: Vec<usize> = tails.iter().map(|&tail| nets.of_piece(tail)).collect();
    dead.retain(|&net| needed.iter().all(|&piece| nets.of_piece(piece) != net));
    for (layer, copper) in layout.copper.iter_mut().enumerate() {
        copper.area = copper.area.filtered(|index| {
            let piece = Piece { layer, index };
            !tails.contains(&piece) && !dead.contains(&nets.of_piece(piece))
        });
    }
    let mut barrel_nets = (0..).map(|barrel| nets.of_barrel(barrel));
    layout
        .barrels
        .retain(|_| barrel_nets.next().is_some_and(|net| !dead.contains(&net)));
}

/// The uniform line behind a port.
struct Lead<'a> {
    line: &'a Line,
    /// How far it reaches beyond the trace on each side.
    margins: [f64; 2],
    /// How far the port's rectangle reaches into the air.
    headroom: f64,
    /// From the reference plane to that rectangle.
    length: f64,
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

    fn draw(&self, layout: &mut Layout, walls: &Walls) -> Placed {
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

fn lumped(line: &Line, layout: &mut Layout) -> Result<Placed> {
    let at = place(line.center(0.0));
    let Some((plane, height)) = line.nearest_plane(layout) else {
        let error = BoardError::new(format!(
            "the coplanar line at {at} has no free way behind it to an open wall"
        ));
        return Err(
            error.with_help("move the port, end the `region` just behind it, or use a `pad`")
        );
    };
    let clearance = line.strip([0.0, 2.0 * height], line.widened([CUT; 2]));
    let copper = &mut layout.copper[line.layer].area;
    if copper
        .span_through(line.axis, line.center(-CUT - UM))
        .is_some()
    {
        *copper = copper.minus(&Area::rect(clearance));
    }
    layout.warnings.push(format!(
        "the port on the trace at {at} has no free way behind it to an open wall, so it is a lumped port on the cut \
         end, with the inductance of one"
    ));
    let port = vertical(layout, line.strip([0.0; 2], line.span), line.layer, plane);
    Ok((port, describe(line, layout, "the end of a trace")))
}

fn describe(line: &Line, layout: &Layout, what: &str) -> String {
    let planes = line.planes.iter().flatten();
    let mut returns: Vec<&str> = planes
        .map(|&plane| layout.copper[plane].name.as_str())
        .collect();
    if returns.is_empty() {
        returns.push("the copper beside it");
    }
    format!(
        "{what} {} mm wide on {} at {}, against {}",
        millimetres(line.width()),
        layout.copper[line.layer].name,
        place(line.center(0.0)),
        returns.join(" and ")
    )
}
