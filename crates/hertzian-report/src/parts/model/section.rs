//! One plane of the grid, as the solver has it.

use hertzian_model::{Bounds, Face, Sampling, Wall};

use super::{OUTLINE, WIRE};
use crate::draw::{Colors, MESH, METAL, Map, Palette, Pen, Place, Rgb, Scale, rectangle};
use crate::geometry::{Plane, Sampled};
use crate::text::si;

const LAYER: Rgb = [0xb9, 0xc6, 0xdd];

const WALLS: [(Wall, &str, Pen); 2] = [
    (Wall::Pec, "PEC wall", Pen::new([0x7a, 0x3f, 0x00], 7.0)),
    (
        Wall::Pmc,
        "PMC wall",
        Pen::new([0x00, 0x72, 0xb2], 7.0).dashed(1),
    ),
];

/// The media, the metal, the walls and the mesh, with the outlines of the objects as they were drawn.
pub(crate) fn draw(
    sampled: &Sampled,
    plane: Plane,
    title: &str,
    bounds: &Bounds,
    outlines: &[[Place; 2]],
) -> Map {
    let wiring = sampled.wiring_in(plane);
    let wires: Vec<_> = wiring
        .wires()
        .map(|wire| wire.map(|end| plane.place(end)))
        .collect();
    let (strips, layers) = (
        wiring.strips(plane),
        beyond(sampled, plane, bounds, Wall::Pml),
    );
    let walls = WALLS.map(|(wall, name, pen)| (beyond(sampled, plane, bounds, wall), name, pen));
    let mut legend = vec![
        (strips.len(), "metal", Pen::new(METAL, 9.0)),
        (wires.len(), "metal edges", Pen::new(WIRE, 3.0)),
        (layers.len(), "PML", Pen::new(LAYER, 9.0)),
        (outlines.len(), "as drawn", OUTLINE),
    ];
    legend.extend(
        walls
            .iter()
            .map(|(lines, name, pen)| (lines.len(), *name, *pen)),
    );
    let legend: Vec<_> = legend
        .into_iter()
        .filter(|entry| entry.0 > 0)
        .map(|(_, name, pen)| (name, pen))
        .collect();
    let mut map = plane.map(title, &note(sampled), bounds, &legend);
    if let Some(range) = sampled.range {
        let scale = Scale::new(
            if sampled.magnetic {
                "|εr μr|"
            } else {
                "|εr|"
            },
            "",
        )
        .over(range);
        map.paint(
            &sampled.media_in(plane),
            Colors {
                palette: Palette::Material,
                scale,
            },
        );
    }
    map.fills(strips, METAL, 1.0);
    map.fills(layers, LAYER, 0.55);
    map.mesh(
        plane
            .axes()
            .map(|axis| sampled.discrete.grid().lines(axis).nodes()),
        MESH,
    );
    map.strokes(outlines, OUTLINE);
    map.strokes(wires, Pen::new(WIRE, 3.0));
    walls
        .into_iter()
        .for_each(|(lines, _, pen)| map.strokes(lines, pen));
    map
}

fn note(sampled: &Sampled) -> String {
    let frequency = sampled
        .frequency
        .map(|frequency| format!(" at {}", si(frequency, "Hz")))
        .unwrap_or_default();
    match sampled.range {
        None => "As sampled".to_owned(),
        Some(_) if sampled.discrete.model().mesh.sampling == Sampling::Point => {
            format!("As sampled{frequency}")
        }
        Some(_) => format!("As sampled{frequency}; a surface has the mean of its sides"),
    }
}

/// The rectangle of a box that lies beyond each wall of one kind. It is a line where the grid ends at the wall.
fn beyond(sampled: &Sampled, plane: Plane, bounds: &Bounds, wall: Wall) -> Vec<[Place; 4]> {
    let domain = sampled.discrete.domain();
    let least = if wall == Wall::Pml { 1e-6 } else { -1e-6 } * domain.size().max();
    let seen = |face: &Face| {
        let reach = (bounds.coordinate(*face) - domain.coordinate(*face)) * face.side.sign();
        face.axis != plane.normal
            && sampled.discrete.boundary().wall(*face) == wall
            && reach > least
    };
    let parts = Face::ALL
        .into_iter()
        .filter(seen)
        .map(|face| bounds.with_coordinate(face.opposite(), domain.coordinate(face)));
    parts
        .map(|part| rectangle([part.min, part.max].map(|corner| plane.place(corner))))
        .collect()
}
