//! The layers of a printed circuit: as drawn, as sampled, and with their surface current.

use hertzian_model::discrete::Discretization;
use hertzian_model::{Axis, Bounds};
use hertzian_post::{Near, SurfaceCurrent, decibels};

use super::{Case, Run, model};
use crate::content::{Item, Section, spread};
use crate::draw::{Colors, INK, Lattice, METAL, Pen, Picture, Place, Rgb, rectangle};
use crate::geometry::{Foil, Layout, Plane, Sampled};
use crate::text::{length, shortened};

const LAMINATE: Rgb = [0xcf, 0xe8, 0xd6];
const VIA: Rgb = [0x7a, 0x3f, 0x00];

/// About how many responses, frequencies and layers get a map of current.
const MAPS: usize = 24;

/// The most samples along a side of such a map.
const MAX_SAMPLES: usize = 400;

/// The decibels below the peak that it shows.
const DEPTH: f64 = 40.0;

pub(crate) fn section(
    layout: &Layout,
    discrete: Option<&Discretization>,
    run: Option<&Run>,
) -> Section {
    let sampled = discrete
        .filter(|_| !layout.foils.is_empty())
        .map(|discrete| Sampled::new(discrete, layout));
    let layers: Vec<Layer> = layout
        .foils
        .iter()
        .zip(1..)
        .filter_map(|(foil, n)| Layer::new(layout, foil, n))
        .collect();
    let pictures = Item::of_cases("layers", &layers, 0, |layer| {
        let entries = |kind: &str| vec![layer.name.clone(), kind.to_owned()];
        let mut views = vec![(entries("as drawn"), layer.as_drawn())];
        views.extend(
            sampled
                .iter()
                .map(|sampled| (entries("as sampled"), layer.as_sampled(sampled))),
        );
        views
    });
    let currents = run.and_then(|run| {
        let (cases, shown) = run.cases((MAPS / layers.len().max(1)).min(9));
        Item::of_cases("surface_current", &cases, shown, |case| {
            currents(&layers, case)
        })
    });
    Section::new("Board", [pictures, currents])
}

struct Layer<'a> {
    layout: &'a Layout<'a>,
    foil: &'a Foil<'a>,
    name: String,
    /// The plane through its middle.
    plane: Plane,
    /// What its pictures show.
    bounds: Bounds,
}

impl<'a> Layer<'a> {
    fn new(layout: &'a Layout<'a>, foil: &'a Foil<'a>, number: usize) -> Option<Layer<'a>> {
        let plane = Plane::new(Axis::Z, 0.5 * (foil.z[0] + foil.z[1]));
        let corners = foil.contours.iter().chain(&foil.laminate).flatten();
        let corners = corners.map(|&place| Bounds::point(layout.confine(plane.point(place))));
        let bounds = corners.reduce(|a, b| a.union(&b))?;
        let name = match foil.name {
            "" => format!("layer {number}"),
            // The end of a file's name says more than its start.
            name => {
                let skipped = name.chars().count().saturating_sub(24);
                let end: String = name.chars().skip(skipped).collect();
                format!(
                    "layer {number}, {}{}",
                    if skipped > 0 { "…" } else { "" },
                    shortened(&end, 24)
                )
            }
        };
        (bounds.size().x > 0.0 && bounds.size().y > 0.0).then(|| Layer {
            layout,
            foil,
            name,
            plane,
            bounds: bounds.grown(0.01 * bounds.size().max()),
        })
    }

    fn finish(&self, mut map: crate::draw::Map) -> Picture {
        self.layout
            .mark(&mut map, self.plane, self.foil.z[1] - self.foil.z[0]);
        map.finish()
    }

    fn as_drawn(&self) -> Picture {
        let [bottom, top] = self.foil.z;
        let note = format!(
            "As drawn, from the top; {} thick at z = {}",
            length(top - bottom),
            length(bottom)
        );
        let legend = [
            ("copper", METAL),
            ("laminate", LAMINATE),
            ("plated holes", VIA),
        ];
        let legend = legend.map(|(name, color)| (name, Pen::new(color, 9.0)));
        let mut map = self.plane.map(
            &format!("Board: {}", self.name),
            &note,
            &self.bounds,
            &legend,
        );
        map.fills(&self.foil.laminate, LAMINATE, 1.0);
        map.fills(&self.foil.contours, METAL, 1.0);
        map.strokes(&self.foil.contours, Pen::new(VIA, 0.5));
        map.fills(&self.foil.vias, VIA, 1.0);
        self.finish(map)
    }

    fn as_sampled(&self, sampled: &Sampled) -> Picture {
        let sides = self
            .foil
            .contours
            .iter()
            .flat_map(|contour| contour.windows(2));
        let outlines: Vec<[Place; 2]> = sides.map(|side| [side[0], side[1]]).collect();
        let (plane, _) = sampled.snap(self.plane);
        let title = format!("Board: {}", self.name);
        self.finish(model::section::draw(
            sampled,
            plane,
            &title,
            &self.bounds,
            &outlines,
        ))
    }

    /// The size of the current over the layer's region, if the case has recorded that.
    fn current(&self, case: &Case) -> Option<(Lattice, Bounds)> {
        let regions = &case.response.near_fields;
        let index = regions
            .iter()
            .position(|region| self.foil.fills(&region.bounds))?;
        let near = Near::of(case.response, index).ok()?;
        let current = SurfaceCurrent::new(&regions[index].field, self.foil.z).ok()?;
        let lines = [Axis::X, Axis::Y].map(|axis| spread(&near.lines(axis), MAX_SAMPLES));
        let size = |i: usize, j: usize| {
            let phasors = current.at(case.frequency, [lines[0][i], lines[1][j]]);
            phasors.map_or(f64::NAN, |[x, y]| x.norm().hypot(y.norm()))
        };
        Some((Lattice::new(lines.clone(), size), regions[index].bounds))
    }

    fn current_map(
        &self,
        case: &Case,
        values: &Lattice,
        region: &Bounds,
        colors: Colors,
    ) -> Picture {
        let title = format!("Current on {}, {}", self.name, case.name());
        let note = match case.response.driven_port {
            Some(_) => "Peak values of both faces together, for 1 W into the port",
            None => "Peak values of both faces together",
        };
        let mut map = self.plane.map(&title, note, region, &[]);
        map.paint(values, colors);
        // A frame that winds against the copper's rims covers all but the copper.
        let mut frame =
            rectangle([self.bounds.min, self.bounds.max].map(|corner| self.plane.place(corner)))
                .to_vec();
        frame.reverse();
        map.fills(self.foil.contours.iter().chain([&frame]), [0xff; 3], 1.0);
        map.strokes(&self.foil.contours, Pen::new(INK, 0.5));
        self.finish(map)
    }
}

/// The maps of all layers in one case, to one scale.
fn currents(layers: &[Layer], case: &Case) -> Vec<(Vec<String>, Picture)> {
    let found: Vec<_> = layers
        .iter()
        .filter_map(|layer| Some((layer, layer.current(case)?)))
        .collect();
    let peak = found
        .iter()
        .map(|(_, (sizes, _))| sizes.peak())
        .fold(0.0, f64::max);
    let top = decibels(peak * peak);
    let mut views = Vec::new();
    for (layer, (sizes, region)) in &found {
        let levels = sizes.map(|size| decibels(size * size).max(top - DEPTH));
        let scales = [
            (
                "decibels",
                &levels,
                Colors::decibels("|K|", "dB A/m", top, DEPTH),
            ),
            ("linear", sizes, Colors::magnitude("|K|", "A/m", peak)),
        ];
        for (scale, values, colors) in scales {
            views.push((
                case.entries(&[&layer.name, scale]),
                layer.current_map(case, values, region, colors),
            ));
        }
    }
    views
}
