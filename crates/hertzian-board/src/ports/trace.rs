//! Ports on traces.
//!
//! The trace is cut at the reference plane, and what lay behind is removed. The cross section at that plane is then
//! drawn out backwards into the PML, as a uniform lead on which a line port stands and is de-embedded. Where such a
//! lead would run through other conductors, the port is a lumped one on the cut end.
//!
//! Ports that share a reference plane may share a lead. They are then the ports of a coupled line.

mod lead;

use hertzian_model::Axis;

use super::{Placed, TracePoint, vertical};
use crate::error::{BoardError, Result, fail};
use crate::geometry::{Area, Rect, SLIT, UM, Xy, millimetres, place, point_on};
use crate::layout::{Layout, land};
use crate::nets::{Nets, Piece};
use crate::walls::{Walls, outward};
use lead::plan_leads;

/// The length of the cut through a trace, and how far it reaches beyond each edge.
const CUT: f64 = 2.0 * SLIT;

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
