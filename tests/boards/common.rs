//! Small boards in a temporary folder, and measurements of what is built from them. Lengths are in millimetres.

use std::fs;
use std::path::PathBuf;

use hertzian::board::{Board, BoardError, Built, Layer};
use hertzian::prelude::*;
use tempfile::TempDir;

pub const MM: f64 = 1e-3;

pub struct Folder(pub TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        fs::write(&path, contents).unwrap();
        path
    }

    /// Two layers of Gerber, 0.5 mm apart.
    pub fn two_layers(&self, top: &str, bottom: &str) -> Board {
        Board::gerber([
            Layer::copper(self.write("top.gbr", top), 0.035 * MM),
            Layer::dielectric(Material::dielectric(4.0), 0.5 * MM),
            Layer::copper(self.write("bottom.gbr", bottom), 0.035 * MM),
        ])
    }

    pub fn kicad(&self, items: &str) -> Board {
        Board::kicad(self.write("b.kicad_pcb", kicad(20240108, items)))
    }
}

/// A Gerber file in which coordinates are micrometres.
pub fn gerber(body: &str) -> String {
    format!("%FSLAX33Y33*%\n%MOMM*%\n{body}\nM02*\n")
}

/// The commands of a rectangular region in such a file.
pub fn region([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> String {
    let [x0, y0, x1, y1] = [x0, y0, x1, y1].map(|mm| (mm * 1e3).round());
    format!("G36*X{x0}Y{y0}D02*G01*X{x1}Y{y0}D01*X{x1}Y{y1}D01*X{x0}Y{y1}D01*X{x0}Y{y0}D01*G37*\n")
}

/// A KiCad board of four layers from −20 to 20 mm. Its items start on line 9.
pub fn kicad(version: u32, items: &str) -> String {
    format!(
        r#"(kicad_pcb (version {version})
(layers (0 "F.Cu" signal) (1 "In1.Cu" signal) (2 "In2.Cu" signal) (31 "B.Cu" signal))
(setup (stackup (layer "F.Mask" (thickness 0.02) (epsilon_r 3.5)) (layer "F.Cu" (thickness 0.035))
 (layer "dielectric 1" (thickness 0.2) (material "A") (epsilon_r 4) (loss_tangent 0.01)) (layer "In1.Cu" (thickness 0.02))
 (layer "dielectric 2" (thickness 1) (material "B") (epsilon_r 4.5) (loss_tangent 0.01)) (layer "In2.Cu" (thickness 0.02))
 (layer "dielectric 3" (thickness 0.2) (material "A") (epsilon_r 4) (loss_tangent 0.01)) (layer "B.Cu" (thickness 0.035))))
(gr_rect (start -20 -20) (end 20 20) (width 0.05) (fill none) (layer "Edge.Cuts"))

{items}
)"#
    )
}

/// A filled zone over that whole board.
pub fn plane(layer: &str) -> String {
    let points = "(pts (xy -20 -20) (xy 20 -20) (xy 20 20) (xy -20 20))";
    format!(
        "(zone (layer {layer}) (filled_areas_thickness no) (fill yes) (polygon {points}) (filled_polygon {points}))\n"
    )
}

pub fn model() -> Model {
    Model::new().with_sweep([1e9, 5e9])
}

#[track_caller]
pub fn build(board: &Board) -> Built {
    board
        .build(&model())
        .unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn refusal(board: &Board) -> BoardError {
    board.build(&model()).map(|_| ()).unwrap_err()
}

pub fn named<'a>(built: &'a Built, name: &'a str) -> impl Iterator<Item = &'a Object> {
    built
        .objects()
        .iter()
        .filter(move |object| object.name == name)
}

/// The area of the objects of a name, mm².
pub fn area(built: &Built, name: &str) -> f64 {
    let enclosed = |corners: &Vec<[f64; 2]>| {
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        sides
            .map(|(a, b)| (a[0] - b[0]) * (a[1] + b[1]))
            .sum::<f64>()
            .abs()
            / 2.0
    };
    let size = |object: &Object| match &object.shape {
        Shape::Box(bounds) => bounds.size().x * bounds.size().y,
        Shape::Prism { outline, .. } => enclosed(outline),
        Shape::Perforated { outline, holes, .. } => {
            enclosed(outline) - holes.iter().map(enclosed).sum::<f64>()
        }
        other => panic!("{other:?} is no prism"),
    };
    named(built, name).map(size).sum::<f64>() / (MM * MM)
}

/// Whether an object of a name covers a place.
pub fn covers(built: &Built, name: &str, [x, y]: [f64; 2]) -> bool {
    named(built, name).any(|object| object.contains([x * MM, y * MM, object.bounds().center().z]))
}

/// A chord lies within 2 µm of its arc, so an area is right to that times the length of its curved rims.
#[track_caller]
pub fn assert_area(found: f64, exact: f64, curved_rims: f64) {
    assert!(
        (found - exact).abs() <= 0.002 * curved_rims + 1e-3,
        "{found} mm², not {exact}"
    );
}

#[track_caller]
pub fn assert_bounds(found: Bounds, min: [f64; 3], max: [f64; 3]) {
    let errors = [
        found.min - Point::from(min) * MM,
        found.max - Point::from(max) * MM,
    ];
    assert!(errors.iter().all(|error| error.amax() < 1e-7), "{found}");
}

pub fn warns(built: &Built, words: &str) -> bool {
    built
        .warnings()
        .iter()
        .any(|warning| warning.contains(words))
}
