//! KiCad's items against their exact areas and places.

use std::f64::consts::{PI, TAU};

use hertzian::board::{Board, Built, Parts};
use hertzian::prelude::*;

use crate::common::*;

fn built(items: &str) -> Built {
    build(&Folder::new().kicad(items))
}

fn of_version(version: u32, items: &str) -> Built {
    let folder = Folder::new();
    build(&Board::kicad(folder.write("b", kicad(version, items))))
}

/// Items on the top copper, each with its area and the length of its curved rims.
pub fn items() -> Vec<(String, f64, f64)> {
    let top = |item: &str| format!("({item} (layer F.Cu))");
    let pad = |pad: &str| {
        format!(
            "(footprint X (layer F.Cu) (at 3 4 30) (pad 1 smd {pad} (at 1 1 50) (layers F.Cu)))"
        )
    };
    let triangle = "(pts (xy 0 0) (xy 4 0) (xy 0 3))";
    let custom = format!(
        "custom (size 1 1) (options (anchor rect)) (primitives (gr_poly {triangle} (width 0)))"
    );
    vec![
        (
            top("segment (start 0 0) (end 3 4) (width 1)"),
            5.0 + PI / 4.0,
            PI,
        ),
        (
            top("arc (start 5 0) (mid -5 0) (end 0 5) (width 1)"),
            7.75 * PI,
            16.0 * PI,
        ),
        (
            top("gr_circle (center 0 0) (end 5 0) (stroke (width 1)) (fill none)"),
            10.0 * PI,
            20.0 * PI,
        ),
        (
            top("gr_circle (center 0 0) (end 2 0) (stroke (width 2)) (fill yes)"),
            9.0 * PI,
            6.0 * PI,
        ),
        (
            top("gr_rect (start 0 0) (end 4 3) (width 1) (fill solid)"),
            19.0 + PI / 4.0,
            PI,
        ),
        (
            top(&format!("gr_poly {triangle} (width 1)")),
            12.0 + PI / 4.0,
            PI,
        ),
        (
            top("gr_curve (pts (xy 0 0) (xy 1 0) (xy 2 0) (xy 3 0)) (width 1)"),
            3.0 + PI / 4.0,
            PI,
        ),
        (pad("circle (size 2 2)"), PI, TAU),
        (pad("rect (size 2 3)"), 6.0, 0.0),
        (pad("oval (size 2 5)"), 6.0 + PI, TAU),
        (
            pad("roundrect (size 2 3) (roundrect_rratio 0.25)"),
            5.0 + PI / 4.0,
            PI,
        ),
        (
            pad("roundrect (size 2 3) (roundrect_rratio 0) (chamfer_ratio 0.5) (chamfer top_left)"),
            5.5,
            0.0,
        ),
        (pad("trapezoid (size 2 3) (rect_delta 1 0)"), 6.0, 0.0),
        (pad(&custom), 6.75, 0.0),
    ]
}

#[test]
fn each_item_has_its_exact_area() {
    for (item, exact, curved_rims) in items() {
        println!("{item}");
        assert_area(area(&built(&item), "F.Cu"), exact, curved_rims);
    }
}

#[test]
fn a_turned_footprint_carries_its_pads_and_y_is_negated() {
    let built = built(
        "(footprint X (layer B.Cu) (at 5 7 90) (pad 1 smd rect (at 3 1 90) (size 2 1) (layers B.Cu)))",
    );
    let pad = named(&built, "B.Cu").next().unwrap();
    assert_bounds(pad.bounds(), [5.5, -5.0, -1.475], [6.5, -3.0, -1.44]);
}

#[test]
fn version_5_has_its_own_arcs_and_strokes_its_fills() {
    let points = "(pts (xy 0 0) (xy 4 0) (xy 4 3) (xy 0 3))";
    let zone = format!(
        "(zone (layer B.Cu) (min_thickness 1) (polygon {points}) (filled_polygon {points}))"
    );
    let built = of_version(
        20171130,
        &format!("(gr_arc (start 0 0) (end 5 0) (angle 90) (width 1) (layer F.Cu)) {zone}"),
    );
    assert!(covers(&built, "F.Cu", [3.0, -4.0]) && !covers(&built, "F.Cu", [3.0, 4.0]));
    assert_area(area(&built, "B.Cu"), 19.0 + PI / 4.0, PI);
    assert_area(area(&of_version(20260206, &zone), "B.Cu"), 12.0, 0.0);
}

#[test]
fn the_stack_up_gives_each_layer_and_via_its_height() {
    let vias = "(via (at 1 0) (size 0.6) (drill 0.2) (layers F.Cu B.Cu))
        (via blind (at 3 0) (size 0.6) (drill 0.2) (layers F.Cu In1.Cu))
        (via blind (at 5 0) (size 0.6) (drill 0.2) (layers In1.Cu In2.Cu))";
    let built = built(vias);
    let heights = |name: &str| -> Vec<[f64; 2]> {
        let micrometres =
            |object: &Object| object.bounds().range(Axis::Z).map(|z| (z * 1e6).round());
        named(&built, name).map(micrometres).collect()
    };
    assert_eq!(
        heights("laminate"),
        [[-220.0, 0.0], [-1220.0, -220.0], [-1440.0, -1220.0]]
    );
    assert_eq!(
        heights("via"),
        [[-1475.0, 35.0], [-220.0, 35.0], [-1240.0, -200.0]]
    );
    assert_eq!(
        ["F.Cu", "In1.Cu", "In2.Cu", "B.Cu"].map(|name| named(&built, name).count()),
        [2, 3, 2, 1]
    );
}

#[test]
fn the_mask_coats_all_but_its_openings_and_cut_outs() {
    let built = built(
        "(footprint X (layer F.Cu) (at 0 0) (pad 1 smd rect (at 0 0) (size 2 2) (layers F.Cu F.Mask)))
        (segment (start 0 0) (end 9 0) (width 1) (layer F.Cu))
        (gr_circle (center 10 10) (end 12 10) (width 0.1) (layer Edge.Cuts))",
    );
    let is_masked = |[x, y, z]: [f64; 3]| {
        named(&built, "solder mask").any(|mask| mask.contains([x * MM, y * MM, z * MM]))
    };
    assert!(
        is_masked([5.0, 0.0, 0.05]) && is_masked([5.0, 0.51, 0.03]) && is_masked([5.0, 5.0, 0.01])
    );
    assert!(
        !is_masked([0.0, 0.0, 0.05])
            && !is_masked([5.0, 5.0, 0.03])
            && !is_masked([10.0, -10.0, 0.01])
    );
    assert_area(area(&built, "laminate") / 3.0, 1600.0 - 4.0 * PI, 4.0 * PI);
}

#[test]
fn nothing_on_copper_is_dropped_in_silence() {
    let folder = Folder::new();
    let trace = "(segment (start -9 0) (end -5 0) (width 1) (layer F.Cu))";
    let unfilled = folder.kicad(&format!(
        "(zone (layer B.Cu) (polygon (pts (xy 0 0) (xy 4 0) (xy 0 3)))) {trace}"
    ));
    let error = refusal(&unfilled);
    assert!(
        error.line() == Some(9) && error.help().unwrap().contains("fill all zones"),
        "{error}"
    );
    build(&unfilled.with_region([-0.01, -0.005], [-0.002, 0.005]));
    let error = refusal(&folder.kicad(&format!("(gr_blob (layer F.Cu)) {trace}")));
    assert!(
        error.line() == Some(9) && error.message().contains("gr_blob"),
        "{error}"
    );
    assert!(warns(
        &built(&format!("(gr_text Hi (at 0 0) (layer F.Cu)) {trace}")),
        "\"Hi\" is left out"
    ));
    assert!(warns(
        &built("(segment (start 0 0) (end 25 0) (width 1) (layer F.Cu))"),
        "outside the outline"
    ));
    assert!(
        refusal(&folder.kicad(&"(a ".repeat(100)))
            .message()
            .contains("nest deeper")
    );
}

fn part(reference: &str, value: &str, y: f64, attributes: &str) -> String {
    format!(
        "(footprint X (layer F.Cu) (at 0 {y}) (property Reference {reference}) (property Value {value}) (attr {attributes})
        (pad 1 smd rect (at -1 0) (size 1 1) (layers F.Cu)) (pad 2 smd rect (at 1 0) (size 1 1) (layers F.Cu)))"
    )
}

#[test]
fn fitted_parts_become_elements_and_the_others_are_named() {
    let parts = [
        ("R1", "4k7", "smd"),
        ("C1", "1p5", "smd dnp"),
        ("R2", "0R", "smd"),
        ("D1", "LED", "smd"),
    ];
    let items: String = parts
        .iter()
        .zip(0..)
        .map(|(p, n)| part(p.0, p.1, 3.0 * f64::from(n), p.2))
        .collect();
    let folder = Folder::new();
    let board = folder.kicad(&items);
    assert!(warns(&build(&board), "open: D1, R1, R2"));
    let fitted = build(&board.clone().with_parts(Parts::Fitted));
    let [resistor] = fitted.elements() else {
        panic!("{:?}", fitted.elements());
    };
    assert_eq!(resistor.circuit, Circuit::resistor(4700.0));
    assert_bounds(resistor.gap.bounds, [-0.5, -0.49, 0.0], [0.5, 0.49, 0.0]);
    assert!(covers(&fitted, "F.Cu", [0.0, -6.0]) && !covers(&fitted, "F.Cu", [0.0, -3.0]));
    assert!(warns(&fitted, "open: D1") && !warns(&fitted, "C1"));
    let chosen = build(&board.with_parts(Parts::Named(vec!["C1".into()])));
    assert_eq!(chosen.elements()[0].circuit, Circuit::capacitor(1.5e-12));

    let under =
        part("R1", "50", 0.0, "smd") + "(segment (start 0 -3) (end 0 3) (width 0.2) (layer F.Cu))";
    assert!(
        refusal(&folder.kicad(&under).with_parts(Parts::Fitted))
            .message()
            .contains("between its pads")
    );
    let unclear = folder
        .kicad(&part("C1", "100", 0.0, "smd"))
        .with_parts(Parts::Fitted);
    assert!(refusal(&unclear).message().contains("not understood"));
}
