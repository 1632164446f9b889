//! The time to load a board, against its number of shapes.

use std::fmt::Write;
use std::fs;

use criterion::{BenchmarkId, Criterion, Throughput};
use hertzian::board::{Board, Layer};
use hertzian::prelude::*;

/// The shapes in one tile: two tracks, a pad, a via and the via's clearance in the plane.
const SHAPES: usize = 5;

/// The corners of square tiles of 3 mm, and the side of the board, in micrometres.
fn tiles(shapes: usize) -> (Vec<[usize; 2]>, usize) {
    let count = shapes / SHAPES;
    let side = (count as f64).sqrt().ceil() as usize;
    let corners = (0..count).map(|n| [n % side, n / side].map(|index| 1000 + 3000 * index));
    (corners.collect(), 3000 * side + 1000)
}

fn gerber(folder: &std::path::Path, shapes: usize) -> Board {
    let (corners, side) = tiles(shapes);
    let header = "%FSLAX33Y33*%%MOMM*%%ADD10C,0.2*%%ADD11R,0.6X0.5*%%ADD12C,0.6*%%ADD13C,0.9*%\n";
    let mut top = header.to_owned();
    let mut bottom =
        format!("{header}G36*X0Y0D02*X{side}D01*Y{side}D01*X0D01*Y0D01*G37*%LPC*%D13*\n");
    let mut drills = "M48\nMETRIC,TZ,000.000\nT1C0.3\n%\nT1\n".to_owned();
    for [x, y] in corners {
        let [bend, right, up] = [x + 1000, x + 1800, y + 800];
        writeln!(
            top,
            "D11*X{x}Y{y}D03*D10*X{bend}D01*D02*X{right}Y{up}D01*D12*D03*"
        )
        .unwrap();
        writeln!(bottom, "X{right}Y{up}D03*").unwrap();
        writeln!(drills, "X{right}Y{up}").unwrap();
    }
    for (name, text) in [
        ("top", top + "M02*"),
        ("bottom", bottom + "M02*"),
        ("drills", drills + "M30"),
    ] {
        fs::write(folder.join(name), text).unwrap();
    }
    let laminate = Layer::dielectric(Material::dielectric(4.4), 1e-3);
    let layers = [
        Layer::copper("top", 35e-6),
        laminate,
        Layer::copper("bottom", 35e-6),
    ];
    Board::gerber(layers)
        .with_drills("drills", [0.0; 2])
        .in_folder(folder)
}

/// Here the fifth shape is a track on the back. The board has a solder mask on both sides.
fn kicad(folder: &std::path::Path, shapes: usize) -> Board {
    let mut text =
        "(kicad_pcb (version 20240108) (layers (0 F.Cu signal) (31 B.Cu signal))\n".to_owned();
    for (n, corner) in tiles(shapes).0.into_iter().enumerate() {
        let [x, y] = corner.map(|micrometres| micrometres as f64 / 1e3);
        let [bend, right, up] = [x + 1.0, x + 1.8, y + 0.8];
        writeln!(
            text,
            "(footprint P (layer F.Cu) (at {x} {y}) (property Reference TP{n})
               (pad 1 smd roundrect (at 0 0) (size 0.6 0.5) (layers F.Cu F.Mask)))
             (segment (start {x} {y}) (end {bend} {y}) (width 0.2) (layer F.Cu))
             (segment (start {bend} {y}) (end {right} {up}) (width 0.2) (layer F.Cu))
             (segment (start {x} {up}) (end {right} {up}) (width 0.2) (layer B.Cu))
             (via (at {right} {up}) (size 0.6) (drill 0.3) (layers F.Cu B.Cu))"
        )
        .unwrap();
    }
    fs::write(folder.join("board"), text + ")").unwrap();
    Board::kicad(folder.join("board"))
}

fn load(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let model = Model::new().with_sweep([1e9]);
    let mut group = criterion.benchmark_group("load");
    group.sample_size(10);
    for shapes in [12_500, 50_000] {
        group.throughput(Throughput::Elements(shapes as u64));
        for (format, board) in [
            ("gerber", gerber(folder.path(), shapes)),
            ("kicad", kicad(folder.path(), shapes)),
        ] {
            group.bench_function(BenchmarkId::new(format, shapes), |bencher| {
                bencher.iter(|| board.build(&model).unwrap());
            });
        }
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    load(&mut criterion);
    criterion.final_summary();
}
