//! A model's form: its objects as drawn, its metal and media as sampled, and the planes that cut them.

mod foil;
mod sampled;
mod surface;

use hertzian_model::discrete::Discretization;
use hertzian_model::{Axis, Bounds, Model, PartKind, Point};

use crate::draw::{Map, Pen, Place, Rgb, SOURCE};
use crate::text::length;
pub(crate) use foil::Foil;
pub(crate) use sampled::Sampled;
pub(crate) use surface::{Surface, edges};

/// The most parts that are named in a picture.
const MAX_NAMES: usize = 24;

/// The most that are marked.
const MAX_MARKERS: usize = 1000;

pub(crate) const LOAD: Rgb = [0x6a, 0x3d, 0x9a];
pub(crate) const PROBE: Rgb = [0x00, 0x72, 0xb2];

/// A plane across an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    pub normal: Axis,
    pub at: f64,
    /// Whether its picture has the later axis running to the right.
    turned: bool,
}

impl Plane {
    pub fn new(normal: Axis, at: f64) -> Plane {
        Plane {
            normal,
            at,
            turned: false,
        }
    }

    pub fn moved(self, at: f64) -> Plane {
        Plane { at, ..self }
    }

    /// Lays the plane on its side if a box would stand tall and narrow in it.
    pub fn fitted(self, bounds: &Bounds) -> Plane {
        let [right, up] = Plane::new(self.normal, 0.0)
            .axes()
            .map(|axis| bounds.size()[axis.index()]);
        Plane {
            turned: up > 2.0 * right,
            ..self
        }
    }

    /// The axes that run to the right and upwards in its picture.
    pub fn axes(self) -> [Axis; 2] {
        let [first, second] =
            [[Axis::Y, Axis::Z], [Axis::X, Axis::Z], [Axis::X, Axis::Y]][self.normal.index()];
        if self.turned {
            [second, first]
        } else {
            [first, second]
        }
    }

    pub fn place(self, point: Point) -> Place {
        self.axes().map(|axis| point[axis.index()])
    }

    pub fn point(self, [right, up]: Place) -> Point {
        let [first, second] = self.axes();
        Point::from(first.unit() * right + second.unit() * up + self.normal.unit() * self.at)
    }

    pub fn name(self) -> String {
        format!("{} = {}", self.normal, length(self.at))
    }

    /// An empty map of the part of the plane that a box covers.
    pub fn map(self, title: &str, note: &str, bounds: &Bounds, legend: &[(&str, Pen)]) -> Map {
        let names = self.axes().map(|axis| ["x", "y", "z"][axis.index()]);
        Map::to_scale(
            title,
            note,
            names,
            self.axes().map(|axis| bounds.range(axis)),
            legend,
        )
    }
}

/// A port, feed, current, element or probe.
pub(crate) struct Marker {
    pub name: String,
    pub bounds: Bounds,
    pub color: Rgb,
}

/// What pictures need to know of where things are.
pub(crate) struct Layout<'a> {
    pub model: &'a Model,
    pub surfaces: Vec<Surface<'a>>,
    pub markers: Vec<Marker>,
    /// The layers of a printed circuit, from the top.
    pub foils: Vec<Foil<'a>>,
    /// The region solved, as far as it is known.
    pub domain: Option<Bounds>,
}

impl<'a> Layout<'a> {
    pub fn new(model: &'a Model, discrete: Option<&Discretization>) -> Layout<'a> {
        let surfaces = model.objects.iter().filter_map(Surface::of).collect();
        let domain = discrete.map(Discretization::domain).or(model.domain);
        Layout {
            model,
            surfaces,
            markers: markers(model),
            foils: foil::layers(model),
            domain,
        }
    }

    /// The box around the objects and the marked parts, within the domain.
    pub fn bounds(&self) -> Option<Bounds> {
        let all = self
            .surfaces
            .iter()
            .map(|surface| surface.bounds)
            .chain(self.markers.iter().map(|m| m.bounds));
        let inside =
            all.map(|bounds| Bounds::new(self.confine(bounds.min), self.confine(bounds.max)));
        let around = inside
            .reduce(|a, b| a.union(&b))
            .filter(|bounds| bounds.size().max() > 0.0);
        if self.surfaces.is_empty() {
            self.domain.or(around)
        } else {
            around.or(self.domain)
        }
    }

    /// The nearest point of the domain.
    pub fn confine(&self, point: Point) -> Point {
        self.domain
            .map_or(point, |domain| point.sup(&domain.min).inf(&domain.max))
    }

    /// The outlines of the objects in a plane, or within `slack` of it.
    pub fn outlines(&self, plane: Plane, slack: f64) -> Vec<[Place; 2]> {
        self.surfaces
            .iter()
            .flat_map(|surface| surface.cut(plane, slack))
            .collect()
    }

    /// The outlines of the metal sheets that lie a little above or below a plane, which shape the field in it.
    pub fn sheets_near(&self, plane: Plane, slack: f64) -> Vec<[Place; 2]> {
        let reach = 0.06 * self.bounds().map_or(0.0, |bounds| bounds.size().max());
        let sheets = self
            .surfaces
            .iter()
            .filter(|surface| surface.is_metal() && surface.is_flat(plane.normal));
        let apart = sheets
            .filter(|sheet| (sheet.bounds.min[plane.normal.index()] - plane.at).abs() > slack);
        apart.flat_map(|sheet| sheet.cut(plane, reach)).collect()
    }

    /// Marks the parts that lie within `slack` of a plane.
    pub fn mark(&self, map: &mut Map, plane: Plane, slack: f64) {
        for Marker {
            name,
            bounds,
            color,
        } in &self.markers
        {
            let [low, high] = bounds.range(plane.normal);
            if (low - slack..=high + slack).contains(&plane.at) {
                map.marker(
                    [bounds.min, bounds.max].map(|corner| plane.place(corner)),
                    *color,
                    name,
                );
            }
        }
    }
}

fn markers(model: &Model) -> Vec<Marker> {
    let mut markers = Vec::new();
    let mut add = |kind: PartKind, color: Rgb, parts: Vec<(&String, Bounds)>| {
        for (n, (name, bounds)) in parts
            .into_iter()
            .enumerate()
            .take(MAX_MARKERS - markers.len())
        {
            let name = match kind {
                _ if markers.len() >= MAX_NAMES => String::new(),
                PartKind::Port if !name.is_empty() => format!("port {}: {name}", n + 1),
                _ => kind.nth(n, name).label(),
            };
            markers.push(Marker {
                name,
                bounds,
                color,
            });
        }
    };
    add(
        PartKind::Port,
        SOURCE,
        model
            .ports
            .iter()
            .map(|port| (&port.name, port.bounds()))
            .collect(),
    );
    add(
        PartKind::Feed,
        SOURCE,
        model
            .feeds
            .iter()
            .map(|feed| (&feed.name, feed.gap.bounds))
            .collect(),
    );
    add(
        PartKind::Current,
        SOURCE,
        model
            .currents
            .iter()
            .map(|c| (&c.name, c.density.bounds))
            .collect(),
    );
    add(
        PartKind::Element,
        LOAD,
        model
            .elements
            .iter()
            .map(|part| (&part.name, part.gap.bounds))
            .collect(),
    );
    add(
        PartKind::Probe,
        PROBE,
        model
            .probes
            .iter()
            .map(|probe| (&probe.name, probe.bounds()))
            .collect(),
    );
    markers
}
