//! The `[board]` table.

use hertzian::io::{ModelFile, to_toml};
use hertzian::prelude::*;

use crate::common::*;

const MODEL: &str = r#"format = 1
units = "mm"
frequency.sweep = ["1 GHz", "5 GHz"]

[[object]]
name = "before"
material = "vacuum"
box = { min = [0, 5, 1], max = [1, 6, 2] }

[board]
kicad = "b.kicad_pcb"

[[object]]
name = "after"
material = "pec"
box = { min = [0, 5, 3], max = [1, 6, 4] }

[[port]]
trace = { at = [-10, 0], direction = "+x", layer = "F.Cu" }

[[port]]
lumped = { min = [0, -0.2, -0.2], max = [0, 0.2, 0], direction = "+z" }

[[port]]
name = "out"
impedance = 75
trace = { at = [10, 0], direction = "-x" }
"#;

fn read(model: &str, more: &str) -> Result<ModelFile, String> {
    let folder = Folder::new();
    folder.kicad(&format!(
        "{more}\n(segment (start -15 0) (end 15 0) (width 0.4) (layer F.Cu)) {}",
        plane("In1.Cu")
    ));
    ModelFile::read(folder.write("m.toml", model)).map_err(|error| error.to_string())
}

#[test]
fn the_board_and_its_ports_keep_their_places_in_the_file() {
    let model = read(MODEL, "").unwrap().into_model();
    let names: Vec<&str> = model
        .objects
        .iter()
        .map(|object| object.name.as_str())
        .collect();
    assert!(
        matches!(names[..], ["before", "laminate", .., "In1.Cu", "after"]),
        "{names:?}"
    );
    let reversed = |port: &Port| port.section().map(|section| section.reversed);
    assert_eq!(
        model.ports.iter().map(reversed).collect::<Vec<_>>(),
        [Some(false), None, Some(true)]
    );
    assert!(model.ports[2].name == "out" && model.ports[2].impedance == 75.0);
    assert_eq!(
        ModelFile::from_toml(to_toml(&model).unwrap())
            .unwrap()
            .into_model(),
        model
    );
}

#[test]
fn faults_name_their_lines() {
    let cases = [
        (
            "at = [10, 0]",
            "at = [10, 3]",
            "line 24: F.Cu has no copper at [10, 3] mm",
        ),
        ("max = [1, 6, 4]", "max = [1, 6, 2]", "line 13: object"),
        ("impedance = 75", "impedance = -1", "line 24: port"),
        (
            "[board]\nkicad = \"b.kicad_pcb\"",
            "\n",
            "line 18: a port on a pad or a trace needs a `[board]`",
        ),
        ("kicad = ", "kicat = ", "did you mean `kicad`?"),
        (
            "b.kicad_pcb\"",
            "b.kicad_pcb\"\nlayers = [{ copper = \"Top\", thickness = 1 }]",
            "the board has F.Cu, In1.Cu",
        ),
        ("b.kicad_pcb", "c.kicad_pcb", "c.kicad_pcb: cannot be read"),
    ];
    for (old, new, words) in cases {
        let error = read(&MODEL.replace(old, new), "").unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    let error = read(MODEL, "(via (at 1 x))").unwrap_err();
    assert!(
        error.contains("m.toml, line 10") && error.contains("b.kicad_pcb, line 9"),
        "{error}"
    );
}
