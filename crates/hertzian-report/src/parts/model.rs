//! The model in space and in sections, as drawn and as sampled.

pub(super) mod section;

use hertzian_model::discrete::Discretization;
use hertzian_model::{
    Axis, Bounds, Face, Material, Medium, Metal, Point, Polarization, Shape, Wall,
};

use super::summary::dimensions;
use crate::content::{Item, Section, Table, spread};
use crate::draw::{Camera, Chart, Curve, INK, METAL, Pen, Picture, Rgb, SOURCE, Scale, Scene};
use crate::geometry::{Layout, Plane, Sampled, Surface, edges};
use crate::text::si;

const WIRE: Rgb = [0xa8, 0x5a, 0x0a];
const OUTLINE: Pen = Pen::new(INK, 1.1);

/// Dielectrics take these in turn.
const GLASS: [Rgb; 4] = [
    [0x62, 0xb5, 0x8a],
    [0x6f, 0xa8, 0xdc],
    [0xb0, 0x8f, 0xd0],
    [0xc9, 0xc9, 0x6a],
];

/// The most layers of sheets that are cut unasked across one axis.
const MAX_LAYERS: usize = 8;

pub(crate) fn section(
    layout: &Layout,
    discrete: Option<&Discretization>,
    asked: &[Plane],
) -> Section {
    let Some(bounds) = layout.bounds() else {
        return Section::new("Model", []);
    };
    let sampled = discrete.map(|discrete| Sampled::new(discrete, layout));
    let view = View {
        layout,
        sampled: sampled.as_ref(),
        bounds,
    };
    let mut items = vec![view.in_space()];
    let mut normals = [Axis::Z, Axis::Y, Axis::X];
    normals.sort_by(|a, b| bounds.size()[a.index()].total_cmp(&bounds.size()[b.index()]));
    for normal in normals {
        let planes = view.planes(normal, asked);
        items.push(Item::of_cases(
            format!("section_{normal}"),
            &planes,
            0,
            |&plane| view.cuts(plane),
        ));
    }
    items.extend([discrete.and_then(cell_widths), objects(layout).item()]);
    Section::new("Model and mesh", items)
}

fn objects(layout: &Layout) -> Table {
    let rows =
        layout
            .surfaces
            .iter()
            .zip(1..)
            .map(|(Surface { object, bounds, .. }, n): (_, usize)| {
                let name = if object.name.is_empty() {
                    format!("object {n}")
                } else {
                    object.name.clone()
                };
                vec![name, material(&object.material), dimensions(bounds)]
            });
    Table::new(
        "Objects, of which later ones override earlier ones",
        "Name|Material|Size",
        rows,
    )
}

fn material(material: &Material) -> String {
    let (electric, magnetic) = (&material.permittivity, &material.permeability);
    let numbers = [
        ("εr", electric.relative, 1.0, ""),
        (
            "tan δ",
            material.loss_tangent.map_or(0.0, |tangent| tangent.value),
            0.0,
            "",
        ),
        ("σ", electric.conductivity, 0.0, " S/m"),
        ("μr", magnetic.relative, 1.0, ""),
        ("σ*", magnetic.conductivity, 0.0, " Ω/m"),
    ];
    let dispersive = !(electric.poles.is_empty() && magnetic.poles.is_empty());
    match (material.metal, unusual(&numbers)) {
        (Some(Metal::Lossy { conductivity, .. }), _) => {
            format!("metal, {}", si(conductivity, "S/m"))
        }
        (Some(_), _) => "PEC".to_owned(),
        (None, words) if words.is_empty() => {
            if dispersive { "dispersive" } else { "vacuum" }.to_owned()
        }
        (None, words) => words + if dispersive { ", dispersive" } else { "" },
    }
}

/// Those of some named numbers that differ from their usual values, each with its unit.
pub(crate) fn unusual(numbers: &[(&str, f64, f64, &str)]) -> String {
    let differing = numbers.iter().filter(|(_, value, usual, _)| value != usual);
    differing
        .map(|(name, value, _, unit)| format!("{name} {}{unit}", *value as f32))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Nothing if the cells along each axis are all but equal.
fn cell_widths(discrete: &Discretization) -> Option<Item> {
    let mut lines = Axis::ALL
        .into_iter()
        .map(|axis| discrete.grid().lines(axis));
    lines.find(|lines| lines.max_width() > 1.1 * lines.min_width())?;
    let curves = Axis::ALL.map(|axis| {
        let cells = discrete.grid().lines(axis).nodes().windows(2);
        Curve::new(
            format!("along {axis}"),
            cells.flat_map(|ends| [0, 1].map(|n| [ends[n], ends[1] - ends[0]])),
        )
    });
    let widest = Axis::ALL
        .map(|axis| discrete.grid().lines(axis).max_width())
        .into_iter()
        .fold(0.0, f64::max);
    let widths = Scale::new("Width", "m").over([0.0, 1.1 * widest]);
    Item::picture(
        "cell_widths",
        Chart::new("Cell widths", Scale::new("Position", "m"), widths, curves).draw(),
    )
}

struct View<'a> {
    layout: &'a Layout<'a>,
    sampled: Option<&'a Sampled<'a>>,
    /// The box around the structure.
    bounds: Bounds,
}

impl View<'_> {
    /// The planes asked for, then those of metal sheets, the busiest first; or else one through the first source.
    fn planes(&self, normal: Axis, asked: &[Plane]) -> Vec<Plane> {
        let plane = Plane::new(normal, 0.0).fitted(&self.layout.domain.unwrap_or(self.bounds));
        let snap = |at: f64| {
            self.sampled
                .map_or(plane.moved(at), |sampled| sampled.snap(plane.moved(at)).0)
        };
        let sheets = self
            .layout
            .surfaces
            .iter()
            .filter(|surface| surface.is_metal() && surface.is_flat(normal));
        let mut levels: Vec<f64> = sheets
            .map(|sheet| snap(sheet.bounds.min[normal.index()]).at)
            .collect();
        levels.sort_by(f64::total_cmp);
        let mut layers: Vec<&[f64]> = levels.chunk_by(|a, b| a == b).collect();
        let busiest = layers.iter().copied().max_by_key(|layer| layer.len());
        layers = busiest
            .into_iter()
            .chain(spread(&layers, MAX_LAYERS - 1))
            .collect();
        let marked = self
            .layout
            .markers
            .iter()
            .take(2)
            .map(|marker| marker.bounds);
        let centers = marked
            .chain([self.bounds])
            .map(|bounds| bounds.center()[normal.index()]);
        let asked = asked
            .iter()
            .filter(|plane| plane.normal == normal)
            .map(|plane| plane.at);
        let mut planes: Vec<Plane> = Vec::new();
        for plane in asked
            .chain(layers.iter().map(|layer| layer[0]))
            .chain(centers)
            .map(snap)
        {
            planes.extend((!planes.contains(&plane)).then_some(plane));
        }
        planes
    }

    /// A section around the structure and, where that is much more, through the whole grid.
    fn cuts(&self, plane: Plane) -> Vec<(Vec<String>, Picture)> {
        let sides = |bounds: &Bounds| plane.axes().map(|axis| bounds.size()[axis.index()]);
        let [right, up] = sides(&self.bounds);
        let longest = if right.max(up) > 0.0 {
            right.max(up)
        } else {
            self.bounds.size().max()
        };
        let (across, margin) = (
            plane.axes()[0],
            0.5 * (0.7 * up - right).max(0.0) + 0.08 * longest,
        );
        let [low, high] = self.bounds.range(across);
        let close = self
            .bounds
            .grown(0.08 * longest)
            .with_range(across, [low - margin, high + margin]);
        let mut extents = vec![("structure", close)];
        if let Some(whole) = self.sampled.map(|sampled| sampled.discrete.grid().bounds()) {
            let close = close.intersection(&whole).unwrap_or(whole);
            let differs = sides(&close)
                .iter()
                .zip(sides(&whole))
                .any(|(part, whole)| *part < 0.8 * whole);
            extents = differs
                .then_some(("structure", close))
                .into_iter()
                .chain([("whole grid", whole)])
                .collect();
        }
        let view = |(name, bounds): (&str, Bounds)| {
            (
                vec![plane.name(), name.to_owned()],
                self.cut(plane, &bounds),
            )
        };
        extents.into_iter().map(view).collect()
    }

    fn cut(&self, plane: Plane, bounds: &Bounds) -> Picture {
        let title = format!("Section at {}", plane.name());
        let slack = self
            .sampled
            .map_or(1e-6 * self.bounds.size().max(), |sampled| {
                sampled.snap(plane).1
            });
        let outlines = self.layout.outlines(plane, slack);
        let mut map = match self.sampled {
            Some(sampled) => section::draw(sampled, plane, &title, bounds, &outlines),
            None => plane.map(&title, "Outlines as drawn", bounds, &[]),
        };
        map.strokes(outlines.iter().filter(|_| self.sampled.is_none()), OUTLINE);
        self.layout.mark(&mut map, plane, slack);
        map.finish()
    }

    fn in_space(&self) -> Option<Item> {
        let wiring = self
            .sampled
            .and_then(|sampled| sampled.wiring(&self.bounds));
        let metal = wiring.map(|wiring| {
            (
                wiring.faces().collect::<Vec<_>>(),
                wiring.wires().collect::<Vec<_>>(),
            )
        });
        let metal = metal.filter(|(faces, wires)| !(faces.is_empty() && wires.is_empty()));
        let sheet = |axis: &Axis| {
            let sheets = self
                .layout
                .surfaces
                .iter()
                .filter(|surface| !surface.is_wire());
            sheets.filter(|surface| surface.is_flat(*axis)).count()
        };
        let up = Axis::ALL.into_iter().max_by_key(sheet).unwrap_or(Axis::Z);
        let kinds = metal.iter().map(Some).chain([None]);
        let cases: Vec<_> = kinds
            .flat_map(|metal| [(metal, true), (metal, false)])
            .collect();
        Item::of_cases("model", &cases, 0, |&(metal, above)| {
            let mut scene = self.scene(Camera::oblique(up, above), metal.is_none());
            metal.inspect(|(faces, wires)| draw_metal(&mut scene, faces, wires));
            let kind = if metal.is_some() {
                "metal as sampled"
            } else {
                "as drawn"
            };
            let picture = scene.finish(
                &format!("The model, {kind}"),
                &dimensions(&self.bounds),
                None,
            );
            vec![(
                vec![
                    kind.to_owned(),
                    if above { "from above" } else { "from below" }.to_owned(),
                ],
                picture,
            )]
        })
    }

    /// The objects, the marked parts and the incident wave.
    fn scene(&self, camera: Camera, with_metal: bool) -> Scene {
        let arrows = self.wave();
        let walls = self.walls();
        let tips = arrows
            .iter()
            .map(|arrow| arrow.0)
            .chain(walls.iter().copied())
            .flatten();
        let mut scene = Scene::new(
            camera,
            edges(&self.bounds).into_iter().flatten().chain(tips),
        );
        walls.iter().for_each(|&edge| scene.line(edge, WIRE, 0));
        let mut media: Vec<&Medium> = Vec::new();
        for surface in self
            .layout
            .surfaces
            .iter()
            .filter(|surface| with_metal || !surface.is_metal())
        {
            let material = &surface.object.material;
            let empty =
                material.permittivity == Medium::VACUUM && material.permeability == Medium::VACUUM;
            let known = media
                .iter()
                .position(|&medium| *medium == material.permittivity);
            let color = (!empty).then(|| GLASS[known.unwrap_or(media.len()) % GLASS.len()]);
            media.extend(
                (known.is_none() && !empty && media.len() < 64).then_some(&material.permittivity),
            );
            self.draw_object(
                &mut scene,
                surface,
                if surface.is_metal() {
                    Some(METAL)
                } else {
                    color
                },
            );
        }
        for marker in &self.layout.markers {
            let bounds = Bounds::new(
                self.layout.confine(marker.bounds.min),
                self.layout.confine(marker.bounds.max),
            );
            scene.marker(&edges(&bounds), marker.color, &marker.name);
        }
        arrows
            .iter()
            .enumerate()
            .for_each(|(n, (ends, name))| scene.arrow(*ends, SOURCE, name, n == 0));
        scene
    }

    fn draw_object(&self, scene: &mut Scene, surface: &Surface, color: Option<Rgb>) {
        let mut sides = [0, 1, 2].map(|a| surface.bounds.size()[a]);
        sides.sort_by(f64::total_cmp);
        let rod = matches!(surface.object.shape, Shape::Cylinder { radius, .. } if scene.pixels(radius) < 1.0);
        let thin = surface.is_wire() || rod || scene.pixels(sides[1]) < 2.0;
        let (ink, reach) = if surface.is_metal() {
            (WIRE, usize::from(thin) * 2)
        } else {
            ([0x4a, 0x63, 0x58], 0)
        };
        surface.faces(|face| {
            let face: Vec<Point> = face
                .iter()
                .map(|&corner| self.layout.confine(corner))
                .collect();
            color.inspect(|&color| scene.polygon(&face, color, !surface.is_metal()));
            if thin || surface.is_angular() || face.len() > 4 {
                (0..face.len())
                    .for_each(|n| scene.line([face[n], face[(n + 1) % face.len()]], ink, reach));
            }
        });
    }

    /// The rims of the conducting walls, as far as they lie around the structure.
    fn walls(&self) -> Vec<[Point; 2]> {
        let near = self.bounds.grown(0.25 * self.bounds.size().max());
        let Some((domain, seen)) = self
            .layout
            .domain
            .and_then(|domain| Some((domain, domain.intersection(&near)?)))
        else {
            return Vec::new();
        };
        let shown = |face: &Face| {
            self.layout.model.boundary.wall(*face) == Wall::Pec
                && seen.coordinate(*face) == domain.coordinate(*face)
        };
        Face::ALL
            .into_iter()
            .filter(shown)
            .flat_map(|face| edges(&seen.with_range(face.axis, [seen.coordinate(face); 2])))
            .collect()
    }

    /// The direction of the incident wave and of its electric field, as arrows.
    fn wave(&self) -> Vec<([Point; 2], &'static str)> {
        let Some(wave) = &self.layout.model.incident else {
            return Vec::new();
        };
        let ([outward, theta, phi], size) = (wave.from.basis(), self.bounds.size().norm());
        let tail = self.bounds.center() + outward * 0.75 * size;
        let turn = match wave.polarization {
            Polarization::Vertical => Some(0.0),
            Polarization::Horizontal => Some(std::f64::consts::FRAC_PI_2),
            Polarization::Linear(angle) => Some(angle),
            _ => None,
        };
        let field = turn.map(|turn| {
            (
                [
                    tail,
                    tail + (phi * turn.sin() - theta * turn.cos()) * 0.15 * size,
                ],
                "E",
            )
        });
        [([tail, tail - outward * 0.25 * size], "incident wave")]
            .into_iter()
            .chain(field)
            .collect()
    }
}

fn draw_metal(scene: &mut Scene, faces: &[[Point; 4]], wires: &[[Point; 2]]) {
    let meshed = faces.len() < 60_000;
    for face in faces {
        scene.polygon(face, METAL, false);
        (0..4)
            .filter(|_| meshed)
            .for_each(|n| scene.line([face[n], face[(n + 1) % 4]], [0xb0, 0x72, 0x2c], 0));
    }
    wires.iter().for_each(|&wire| scene.line(wire, WIRE, 2));
}
