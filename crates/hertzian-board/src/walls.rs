//! Where the domain ends around a board, and what runs on into the PML there.

use hertzian_core::constants::C0;
use hertzian_model::{Axis, Bounds, Face, Model, Object, Port, Side, Wall};

use crate::geometry::{Area, Rect, SLIT};
use crate::layout::Layout;

/// The cells of the automatic mesh in a wavelength.
const CELLS_PER_WAVELENGTH: f64 = 20.0;

/// The least cells between the board or any other object and the wall that a port's lead runs to.
const CLEARANCE: f64 = 6.0;

/// The sides of the domain. Each is known by its axis and by 0 for its low or 1 for its high end.
pub(crate) struct Walls<'a> {
    pub model: &'a Model,
    /// About the size of a cell away from details.
    pub cell: f64,
    /// The bounds of the board and the model's own objects.
    content: Rect,
    /// The coordinates that the model sets.
    given: [Option<[f64; 2]>; 3],
    /// The coordinates that the region and the ports ask for.
    asked: [[Option<f64>; 2]; 2],
}

/// −1 for the low end of an axis, and +1 for the high one.
pub(crate) fn outward(side: usize) -> f64 {
    Side::ALL[side].sign()
}

/// The one of two coordinates that lies further towards a side.
fn outermost(side: usize, a: f64, b: f64) -> f64 {
    if side == 0 { a.min(b) } else { a.max(b) }
}

impl<'a> Walls<'a> {
    pub fn new(model: &'a Model, layout: &Layout) -> Walls<'a> {
        let permittivities = layout
            .slabs
            .iter()
            .map(|slab| slab.material.permittivity.relative);
        let index = permittivities.fold(1.0, f64::max).sqrt();
        let wavelength = model
            .band()
            .map_or(f64::INFINITY, |[_, top]| C0 / top.abs() / index);
        let footprint = |object: &Object| {
            let bounds = object.bounds();
            Rect::spanning(bounds.min.coords.xy(), bounds.max.coords.xy())
        };
        let given = Axis::ALL.map(|axis| match &model.mesh.lines[axis.index()] {
            Some(lines) => Some([lines.min(), lines.max()]),
            None => model.domain.map(|domain| domain.range(axis)),
        });
        let on_region = |axis: usize, side: usize| {
            layout.cut[axis][side].then(|| layout.window.range(axis)[side])
        };
        Walls {
            model,
            cell: (wavelength / CELLS_PER_WAVELENGTH).min(0.1 * layout.window.size().norm()),
            content: model
                .objects
                .iter()
                .map(footprint)
                .fold(layout.window, Rect::union),
            given,
            asked: [0, 1].map(|axis| [0, 1].map(|side| on_region(axis, side))),
        }
    }

    pub fn kind(&self, axis: usize, side: usize) -> Wall {
        self.model
            .boundary
            .wall(Face::new(Axis::ALL[axis], Side::ALL[side]))
    }

    /// Where a wall is, unless it is left to the mesher.
    pub fn position(&self, axis: usize, side: usize) -> Option<f64> {
        match self.given[axis] {
            Some(range) => Some(range[side]),
            None => self.asked.get(axis)?[side],
        }
    }

    /// The part of a range of an axis that lies between its walls.
    pub fn clipped(&self, axis: usize, range: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|side| match self.position(axis, side) {
            Some(wall) => outermost(1 - side, wall, range[side]),
            None => range[side],
        })
    }

    /// Asks for a wall behind a port, no nearer than a coordinate.
    pub fn put_behind(&mut self, axis: usize, side: usize, coordinate: f64) {
        let clear = self.content.range(axis)[side] + outward(side) * CLEARANCE * self.cell;
        let present = self.asked[axis][side].unwrap_or(clear);
        self.asked[axis][side] = Some(Area::snap(outermost(side, present, coordinate)));
    }

    /// Draws what the region cuts out to the walls.
    ///
    /// The cross section is taken a little inside, so that a plane which ends on the cut runs on too.
    pub fn run_on(&self, layout: &mut Layout) {
        for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let Some(wall) = self.position(axis, side).filter(|_| layout.cut[axis][side]) else {
                continue;
            };
            let inside = layout.window.range(axis)[side] - outward(side) * 2.0 * SLIT;
            let end = outermost(side, wall, layout.window.range(axis)[side]);
            let everywhere = [-crate::limits::REACH, crate::limits::REACH];
            let strip = Rect::on(axis, [inside, end], everywhere);
            let copper = layout.copper.iter_mut().map(|layer| &mut layer.area);
            let coats = layout.coats.iter_mut().flatten().map(|coat| &mut coat.area);
            for area in copper.chain(coats).chain([&mut layout.laminate]) {
                *area = area.with_extrusion(axis, inside, strip);
            }
        }
    }

    /// The domain, if the region cuts the board. Its other sides have the air that the mesher would give them.
    pub fn domain(&self, layout: &Layout, objects: &[Object], ports: &[Port]) -> Option<Bounds> {
        if self.model.domain.is_some() || layout.cut == [[false; 2]; 2] {
            return None;
        }
        let model = self.model;
        let content = (objects.iter().chain(&model.objects).map(Object::bounds))
            .chain(ports.iter().chain(&model.ports).map(Port::bounds))
            .chain(model.feeds.iter().map(|feed| feed.gap.bounds))
            .chain(model.probes.iter().map(|probe| probe.bounds()))
            .reduce(|a, b| a.union(&b))?;
        let quarter_wave = model
            .band()
            .map_or(f64::INFINITY, |[low, high]| 0.5 * C0 / (low + high));
        let air = quarter_wave.min(5.0 * content.size().norm());
        let mut domain = content;
        for axis in Axis::ALL {
            let range = [0, 1].map(|side| {
                let margin = match self.kind(axis.index(), side) {
                    Wall::Pml => air,
                    Wall::Absorbing => 2.0 * air,
                    _ => 0.0,
                };
                let free = content.range(axis)[side] + outward(side) * margin;
                self.position(axis.index(), side).unwrap_or(free)
            });
            domain = domain.with_range(axis, range);
        }
        Some(domain)
    }
}
