//! Excellon files, and what their holes become.

use std::f64::consts::PI;

use hertzian::board::{Board, Built};

use crate::common::*;

/// Two planes of 40 mm, and a drill file.
pub fn drilled(folder: &Folder, name: &str, drills: &str) -> Board {
    let plane = gerber(&region([0.0; 2], [40.0; 2]));
    folder
        .two_layers(&plane, &plane)
        .with_drills(folder.write(name, drills), [0.0; 2])
}

fn built(drills: &str) -> Built {
    build(&drilled(&Folder::new(), "holes.drl", drills))
}

/// One hole of 1.016 mm at (25.4, 12.7), as various programs write it.
pub const DIALECTS: [&str; 5] = [
    "M48\n; FORMAT={-:-/ absolute / metric / decimal}\nFMAT,2\nMETRIC\nT1C1.016\n%\nG90\nG05\nT1\nX25.4Y12.7\nT0\nM30\n",
    "M48\n;FILE_FORMAT=2:5\nINCH,LZ\n;TYPE=PLATED\nT1F00S00C0.04000\n%\nT01\nX01Y005\nM30\n",
    "%\nM48\nM72\nT01C0.0400\n%\nT01\nX10000Y5000\nM30\n",
    "M48\nMETRIC,LZ,000.000\nT01C1.016\n%\nG05\nG90\nT01\nX+025400Y+012700\nM30\n",
    "M48\nMETRIC,TZ,0000.0000\nICI,OFF\nT1C1.016\n%\nM71\nT1\nX254000Y127000\nM30\n",
];

#[test]
fn each_dialect_gives_the_same_via() {
    for dialect in DIALECTS {
        let built = built(dialect);
        let vias: Vec<_> = named(&built, "via").collect();
        assert_eq!(vias.len(), 1, "{dialect}");
        assert_bounds(
            vias[0].bounds(),
            [24.892, 12.192, -0.535],
            [25.908, 13.208, 0.035],
        );
    }
}

#[test]
fn slots_are_drilled_or_routed() {
    for slot in ["X5.0Y5.0G85X8.0Y9.0", "G00X5.0Y5.0\nM15\nG01X8.0Y9.0\nM16"] {
        let built = built(&format!("M48\nMETRIC\nT1C1.0\n%\nT1\n{slot}\nM30"));
        assert_area(area(&built, "plated slot"), 5.0 + PI / 4.0, PI);
    }
}

#[test]
fn an_unplated_hole_goes_through_copper_and_laminate() {
    let built = build(&drilled(
        &Folder::new(),
        "b-NPTH.drl",
        "M48\nMETRIC\nT1C2.0\n%\nT1\nX5.0Y5.0\nM30",
    ));
    assert_eq!(named(&built, "via").count(), 0);
    for name in ["top.gbr", "laminate", "bottom.gbr"] {
        assert_area(area(&built, name), 1600.0 - PI, 2.0 * PI);
    }
}

#[test]
fn holes_that_miss_their_pads_are_given_the_offset_that_fits() {
    let folder = Folder::new();
    let lands = gerber("%ADD10C,1*%D10*X11000Y22000D03*X15000Y22000D03*X12000Y27000D03*");
    let drills = folder.write(
        "d",
        "M48\nMETRIC\nT1C0.4\n%\nT1\nX1.0Y2.0\nX5.0Y2.0\nX2.0Y7.0\nM30",
    );
    let with = |offset: [f64; 2]| {
        build(
            &folder
                .two_layers(&lands, &lands)
                .with_drills(&drills, offset),
        )
    };
    assert!(warns(&with([0.0; 2]), "offset = [10, 20]"));
    let fitted = with([10.0 * MM, 20.0 * MM]);
    assert_eq!(fitted.warnings(), [""; 0]);
    assert_eq!(named(&fitted, "via").count(), 3);
}

#[test]
fn faults_give_their_line() {
    let cases = [
        ("M48\nMETRIC\n%\nT3\nM30", 4, "T3 has no diameter"),
        ("M48\nT1C1.0\n%\nM30", 2, "sets the unit"),
        ("M48\nMETRIC\nT1C1.0\nX1.0Y1.0", 4, "cut short"),
        (
            "M48\nMETRIC\nT1C1.0\nX1.0Y1.0\nR2000000X0.0\nM30",
            5,
            "more than 1000000 holes",
        ),
    ];
    for (text, line, words) in cases {
        let error = refusal(&drilled(&Folder::new(), "d", text));
        assert!(
            error.line() == Some(line) && error.message().contains(words),
            "{error}"
        );
    }
}
