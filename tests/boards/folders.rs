//! Importing KiCad boards, and folders and zips of plots.

use std::io::Write;
use std::path::Path;

use hertzian::board::{Board, BoardPort, import};
use hertzian::prelude::*;

use crate::common::*;

pub const NOTCH: &str = include_str!("../../examples/models/notch.kicad_pcb");

/// A zip of some files, compressed by Deflate.
pub fn zip(files: &[(&str, String)]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut directory = Vec::new();
    for (name, text) in files {
        let mut encoder =
            flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        let packed = encoder.finish().unwrap();
        let mut crc = flate2::Crc::new();
        crc.update(text.as_bytes());
        let sizes = [
            crc.sum(),
            packed.len() as u32,
            text.len() as u32,
            name.len() as u32,
        ]
        .map(u32::to_le_bytes);
        let header = [&[20, 0, 0, 0, 8, 0, 0, 0, 33, 0][..], &sizes.concat()].concat();
        let offset = (bytes.len() as u32).to_le_bytes();
        directory.extend(
            [
                b"PK\x01\x02\x14\0",
                &header[..],
                &[0; 10],
                &offset,
                name.as_bytes(),
            ]
            .concat(),
        );
        bytes.extend([b"PK\x03\x04", &header[..], name.as_bytes(), &packed].concat());
    }
    let count = (files.len() as u16).to_le_bytes();
    let places = [directory.len() as u32, bytes.len() as u32]
        .map(u32::to_le_bytes)
        .concat();
    [
        &bytes[..],
        &directory,
        b"PK\x05\x06\0\0\0\0",
        &count,
        &count,
        &places,
        &[0; 2],
    ]
    .concat()
}

/// A line over a plane, with a via whose drill file has another origin.
pub fn plots([top, bottom, outline]: [&str; 3]) -> Vec<(&str, String)> {
    let land = "%ADD10C,1*%D10*X10000Y8000D03*";
    vec![
        (top, gerber(&(region([0.0, 4.0], [30.0, 6.0]) + land))),
        (bottom, gerber(&(region([0.0; 2], [30.0, 10.0]) + land))),
        (outline, gerber(&region([0.0; 2], [30.0, 10.0]))),
        (
            "holes.txt",
            "M48\nMETRIC\nT1C0.4\n%\nT1\nX1.0Y1.0\nM30".to_owned(),
        ),
        ("read me.txt", "Two layers".to_owned()),
    ]
}

/// The text and the model of an import.
fn imported(path: &Path) -> (String, Model) {
    let text = import(path)
        .unwrap_or_else(|error| panic!("{error}"))
        .text()
        .to_owned();
    let file = ModelFile::from_toml(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    (text, file.into_model())
}

fn shapes(model: &Model) -> Vec<&Shape> {
    model.objects.iter().map(|object| &object.shape).collect()
}

#[test]
fn names_attributes_and_a_zip_give_the_same_board() {
    let by_name = Folder::new();
    for (name, text) in plots(["a.GTL", "a.GBL", "a.GKO"]) {
        by_name.write(name, text);
    }
    let (text, model) = imported(by_name.0.path());
    assert!(
        text.contains("# ASSUMED: the files give no stack-up") && text.contains("offset = [9, 7]"),
        "{text}"
    );
    assert_eq!(model.ports.len(), 2);
    assert_eq!(
        model
            .objects
            .iter()
            .filter(|object| object.name == "via")
            .count(),
        1
    );

    let by_attribute = Folder::new();
    let functions = ["Copper,L1,Top", "Copper,L2,Bot", "Profile,NP"];
    let mut files = plots(["plots/z.gbr", "plots/y.gbr", "plots/x.gbr"]);
    for (file, function) in files.iter_mut().zip(functions) {
        file.1
            .insert_str(0, &format!("%TF.FileFunction,{function}*%\n"));
    }
    let (_, zipped) = imported(&by_attribute.write("plots.zip", zip(&files)));
    assert_eq!(shapes(&zipped), shapes(&model));
}

#[test]
fn a_job_file_sorts_the_files_and_gives_the_stack_up() {
    let folder = Folder::new();
    for (name, text) in plots(["p.gbr", "q.gbr", "r.gbr"]) {
        folder.write(name, text);
    }
    assert!(
        import(folder.0.path())
            .unwrap_err()
            .message()
            .contains("no file is a layer of copper")
    );
    let job = r#"{"FilesAttributes": [{"Path": "p.gbr", "FileFunction": "Copper,L1,Top"},
        {"Path": "q.gbr", "FileFunction": "Copper,L2,Bot"}], "MaterialStackup": [{"Type": "Copper", "Thickness": 0.018},
        {"Type": "Dielectric", "Thickness": 0.508, "Material": "RO4350B", "DielectricConstant": "3.66", "LossTangent": 0.004},
        {"Type": "Copper", "Thickness": 0.018}]}"#;
    folder.write("job.gbrjob", job);
    let (text, model) = imported(folder.0.path());
    assert!(!text.contains("ASSUMED"), "{text}");
    assert_eq!(model.objects[0].material.permittivity.relative, 3.66);
    assert_eq!(model.objects[0].bounds().range(Axis::Z), [-0.508e-3, 0.0]);
    assert!(import(folder.0.path()).unwrap().warnings()[0].contains("left out: r.gbr"));
}

#[test]
fn an_imported_kicad_board_is_the_board_of_its_own_stack_up() {
    let folder = Folder::new();
    let path = folder.write("notch.kicad_pcb", NOTCH);
    let (_, model) = imported(&path);
    let board = Board::kicad(path)
        .with_port(BoardPort::pad("J1.1"))
        .with_port(BoardPort::pad("J2.1"));
    let direct = build(&board);
    assert_eq!(direct.warnings(), [""; 0]);
    assert_eq!(model.ports, direct.ports());
    assert_eq!(shapes(&model), shapes(&direct.add_to(Model::new())));
}

#[test]
fn names_in_a_board_stay_text_in_its_model() {
    let folder = Folder::new();
    let text = NOTCH
        .replace("\"RF\"", "\"RF\n[mesh]\nrefinement = 9\"")
        .replace("FR4", "x]\n[y");
    let (_, model) = imported(&folder.write("it's #1.kicad_pcb", text));
    assert!(model.title == "it's #1" && model.mesh == Meshing::default());
}

#[test]
fn a_zip_may_not_expand_beyond_what_it_states_or_the_limit() {
    let folder = Folder::new();
    let honest = zip(&[("a.gtl", gerber(&"G04 filler*\n".repeat(1000)))]);
    let size = honest
        .windows(4)
        .position(|bytes| bytes == b"PK\x01\x02")
        .unwrap()
        + 24;
    for (stated, words) in [
        (100_u32, "cannot be read"),
        (600_000_000, "limit of 512 MB"),
    ] {
        let mut bytes = honest.clone();
        bytes[size..size + 4].copy_from_slice(&stated.to_le_bytes());
        let error = import(folder.write("a.zip", bytes)).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}
