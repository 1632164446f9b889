//! Model files, OpenFDTD files and STL: round trips, the ways people save them, and damage.

use std::fs;
use std::path::Path;

use hertzian::io::{CavityFile, FileError, parse_stl, to_toml};
use hertzian::prelude::*;
use proptest::prelude::*;
use proptest::sample::Index;

const EVERYTHING: &str = include_str!("everything.toml");
const LOADED: &str = include_str!("loaded.ofd");
const DIPOLE: &str = include_str!("../../examples/models/dipole.toml");

fn toml(contents: impl AsRef<[u8]>) -> Result<Model, FileError> {
    ModelFile::from_toml(contents).map(ModelFile::into_model)
}

fn ascii_stl() -> String {
    let facet = |corners: [[f64; 3]; 3]| {
        let vertices = corners.map(|[x, y, z]| {
            format!(
                "  vertex {} {} {}\n",
                f64::from(x as f32),
                f64::from(y as f32),
                f64::from(z as f32)
            )
        });
        format!(
            "facet normal 0 0 0\n outer loop\n{} endloop\nendfacet\n",
            vertices.concat()
        )
    };
    format!(
        "solid ball\n{}endsolid ball\n",
        hertzian_tests::solids::sphere(5.0, 3)
            .into_iter()
            .map(facet)
            .collect::<String>()
    )
}

fn binary_stl() -> Vec<u8> {
    let triangles = hertzian_tests::solids::sphere(5.0, 3);
    let record = |corners: &[[f64; 3]; 3]| {
        [0; 12]
            .into_iter()
            .chain(
                corners
                    .as_flattened()
                    .iter()
                    .flat_map(|&x| (x as f32).to_le_bytes()),
            )
            .chain([0; 2])
            .collect::<Vec<u8>>()
    };
    let header = format!("{:80}", "solid, though binary").into_bytes();
    [
        header,
        (triangles.len() as u32).to_le_bytes().to_vec(),
        triangles.iter().flat_map(record).collect(),
    ]
    .concat()
}

/// The same text as other editors and people leave it.
fn resaved(text: &str) -> Vec<Vec<u8>> {
    let wide = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    let texts = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace(" = ", "\t=\t"),
        text.replace(" = ", "\u{3000}=\u{3000}"),
        text.replace(" = ", "="),
        text.trim_end().to_owned(),
    ];
    texts
        .map(String::into_bytes)
        .into_iter()
        .chain([wide(u16::to_le_bytes), wide(u16::to_be_bytes)])
        .collect()
}

#[test]
fn every_model_comes_back_from_its_own_file() {
    let examples = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/models"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let examples = examples.filter(|path| {
        path.extension().is_some_and(|end| end == "toml") && !CavityFile::recognizes(path)
    });
    let models: Vec<Model> = examples
        .map(|path| ModelFile::read(path).unwrap().into_model())
        .chain([toml(EVERYTHING).unwrap()])
        .collect();
    assert!(models.len() > 8);
    for model in models {
        assert_eq!(toml(to_toml(&model).unwrap()).unwrap(), model);
    }
}

#[test]
fn a_converted_file_gives_the_results_of_the_original() {
    let original = ModelFile::from_ofd(LOADED).unwrap().into_model();
    let converted = toml(to_toml(&original).unwrap()).unwrap();
    let [original, converted] =
        [original, converted].map(|model| Fdtd::new().with_threads(1).solve(&model).unwrap());
    assert!(
        original.responses[0].feeds[0].current.values()[0].norm() > 0.0
            && original.responses == converted.responses
    );
}

#[test]
fn however_a_file_is_saved_it_means_the_same() {
    for text in [EVERYTHING, LOADED] {
        resaved(text)
            .into_iter()
            .for_each(|bytes| assert_eq!(toml(bytes), toml(text)));
    }
    let shouted = EVERYTHING
        .replace("GHz", "GHZ")
        .replace("[frequency]", "[Frequency]")
        .replace("pml\"", "PML\"")
        .replace("min =", "MIN =")
        .replace("\"mm\"", "\"MM\"");
    assert_eq!(toml(shouted), toml(EVERYTHING));
    assert_eq!(
        toml(LOADED.replace("feed = Z", "FEED = z").replace("end", "END")),
        toml(LOADED)
    );
    // 球 in Shift-JIS.
    let (before, after) = DIPOLE.split_once("wire").unwrap();
    assert_eq!(
        toml([before.as_bytes(), &[0x8b, 0x85], after.as_bytes()].concat())
            .unwrap()
            .objects[0]
            .name,
        "球"
    );
    let solid = parse_stl(&binary_stl(), 1e-3).unwrap();
    for bytes in resaved(&ascii_stl())
        .into_iter()
        .chain([ascii_stl().to_uppercase().into_bytes()])
    {
        assert_eq!(parse_stl(&bytes, 1e-3).unwrap(), solid);
    }
}

#[test]
fn an_error_shows_the_line_and_the_fix() {
    let cases = [
        (
            DIPOLE.replace("radius", "raduis"),
            ["raduis = 0.3", "`radius`"],
        ),
        (
            DIPOLE.replace("\"pec\"", "\"pce\""),
            ["material = \"pce\"", "pec, vacuum"],
        ),
        (
            DIPOLE.replace("0.8 GHz", "0,8 GHz"),
            ["0,8", "decimal point"],
        ),
        (DIPOLE.replace("0.3 }", "0,3 }"), ["0,3", "decimal point"]),
        (DIPOLE.replace("0.3 }", "nan }"), ["radius = nan", "finite"]),
        (
            DIPOLE.replace("resistance = 73", "resistance = -73"),
            ["[[feed]]", "-73"],
        ),
        (
            DIPOLE.replace("format = 1", "format = 2"),
            ["format = 2", "format 1"],
        ),
        (
            DIPOLE.replace("points = 201", "points = 2000000"),
            ["2000000", "100000"],
        ),
        (
            format!("format = 1\ntitle = {}", "[".repeat(100_000)),
            ["2", "recurs"],
        ),
        (
            LOADED.replace("0.02 1 0", "0,02 1 0"),
            ["0,02", "decimal point"],
        ),
        (
            LOADED.replace("geometry = 3", "geometry = 7"),
            ["geometry = 7", "not defined"],
        ),
        (
            LOADED.replace("ymesh = -0.03 12 0.03", "ymesh = 0.03 12 -0.03"),
            ["ymesh", "0.03"],
        ),
    ];
    for (text, words) in cases {
        let message = toml(text).unwrap_err().to_string();
        assert!(
            words.iter().all(|word| message.contains(word)),
            "{words:?}: {message}"
        );
    }
    let holed = ascii_stl()
        .replacen("facet normal", "solid", 1)
        .replacen("vertex", "solid", 3)
        .replacen("endloop", "solid", 1);
    assert!(
        parse_stl(holed.as_bytes(), 1.0)
            .unwrap_err()
            .to_string()
            .contains("not closed")
    );
}

/// Cuts, repeats and overwrites.
fn mutated(mut bytes: Vec<u8>, edits: Vec<(Index, usize, u8, &str)>) -> Vec<u8> {
    for (at, len, kind, word) in edits {
        let start = at.index(bytes.len() + 1);
        let range = start..bytes.len().min(start + len);
        let new = [
            Vec::new(),
            bytes[range.clone()].repeat(2),
            word.into(),
            vec![kind],
        ];
        bytes.splice(range, new[usize::from(kind) % 4].clone());
    }
    bytes
}

fn edits() -> impl Strategy<Value = Vec<(Index, usize, u8, &'static str)>> {
    let words = prop::sample::select(vec![
        "0",
        "-",
        "1e308",
        "1e-308",
        "99999999999",
        "inf",
        "nan",
        "\"",
        "[",
        "{",
        "\n",
        "é",
        "=",
    ]);
    prop::collection::vec((any::<Index>(), 0..6_usize, any::<u8>(), words), 1..4)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_model_is_refused_or_is_valid(ofd: bool, edits in edits()) {
        match toml(mutated(if ofd { LOADED } else { EVERYTHING }.into(), edits)) {
            Ok(model) => prop_assert!(model.validate().is_ok() && toml(to_toml(&model).unwrap()).is_ok()),
            Err(error) => prop_assert!((5..1000).contains(&error.to_string().len())),
        }
    }

    #[test]
    fn a_damaged_solid_is_refused_or_is_finite(binary: bool, edits in edits()) {
        match parse_stl(&mutated(if binary { binary_stl() } else { ascii_stl().into() }, edits), 1.0) {
            Ok(solid) => prop_assert!(solid.triangles().as_flattened().iter().all(|corner| corner.coords.norm().is_finite())),
            Err(error) => prop_assert!((5..1000).contains(&error.to_string().len())),
        }
    }
}
