//! Where ports on traces and pads are put, and what a region keeps.

use hertzian::board::{Board, BoardPort, CopperLayer};
use hertzian::model::PortKind;
use hertzian::prelude::*;

use crate::common::*;

fn track(layer: &str, [x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> String {
    format!(
        "(segment (start {x0} {}) (end {x1} {}) (width 0.4) (layer {layer}))\n",
        -y0, -y1
    )
}

fn rightward(x: f64, y: f64) -> BoardPort {
    BoardPort::trace([x * MM, y * MM], Axis::X, Side::Max, CopperLayer::TOP)
}

/// A trace along x over the second inner layer, and some more.
fn microstrip(folder: &Folder, more: &str) -> Board {
    folder.kicad(&(track("F.Cu", [-15.0, 0.0], [15.0, 0.0]) + &plane("In2.Cu") + more))
}

#[test]
fn what_lies_behind_a_port_on_its_trace_plays_no_part() {
    let folder = Folder::new();
    let plain = build(&microstrip(&folder, "").with_port(rightward(-10.0, 0.1)));
    let tail = track("F.Cu", [-14.0, 0.0], [-14.0, 19.0])
        + &track("In1.Cu", [-14.0, 18.0], [0.0, 18.0])
        + "(via blind (at -14 -18) (size 0.6) (drill 0.3) (layers F.Cu In1.Cu))";
    let with_tail = build(&microstrip(&folder, &tail).with_port(rightward(-10.0, 0.0)));
    assert_eq!(plain.ports(), with_tail.ports());
    assert_area(area(&with_tail, "F.Cu"), area(&plain, "F.Cu"), 0.0);
    assert_eq!(
        named(&with_tail, "via")
            .chain(named(&with_tail, "In1.Cu"))
            .count(),
        0
    );

    let section = plain.ports()[0].section().unwrap();
    assert!((section.bounds.min.x + section.reference + 10.0 * MM).abs() < 1e-12);
    assert!(
        (section.bounds.min.z + 1.24 * MM).abs() < 1e-12,
        "it reaches the plane"
    );
    assert!(
        ["F.Cu", "In2.Cu", "laminate"]
            .iter()
            .all(|name| covers(&plain, name, [-25.0, 0.0]))
    );
}

#[test]
fn a_port_with_a_circuit_behind_it_is_lumped_and_says_so() {
    let folder = Folder::new();
    let across = track("F.Cu", [-18.0, -5.0], [-18.0, 5.0]);
    let built = build(&microstrip(&folder, &across).with_port(rightward(-10.0, 0.0)));
    assert_bounds(
        built.ports()[0].bounds(),
        [-10.0, -0.2, -1.22],
        [-10.0, 0.2, 0.0],
    );
    assert!(warns(&built, "lumped port"));
    assert!(covers(&built, "F.Cu", [-18.0, 0.0]) && !covers(&built, "F.Cu", [-12.0, 0.0]));
}

#[test]
fn ports_side_by_side_share_a_lead() {
    let folder = Folder::new();
    let pair = microstrip(&folder, &track("F.Cu", [-15.0, 0.6], [15.0, 0.6]));
    let built = build(
        &pair
            .clone()
            .with_port(rightward(-10.0, 0.0).paired_with(1))
            .with_port(rightward(-10.0, 0.6)),
    );
    let [first, second] = [0, 1].map(|n| built.ports()[n].section().unwrap());
    assert!(first.reference == second.reference && first.bounds.touches(&second.bounds));
    assert_eq!(built.ports()[0].pair, Some(1));
    assert_eq!(
        [0.0, 0.3, 0.6].map(|y| covers(&built, "F.Cu", [-25.0, y])),
        [true, false, true]
    );
    assert!(warns(
        &build(&pair.with_port(rightward(-10.0, 0.0))),
        "lumped port"
    ));
}

#[test]
fn a_lead_takes_in_no_land_and_no_grounded_strip() {
    let folder = Folder::new();
    let via = |x: f64| format!("(via (at {x} -3) (size 0.6) (drill 0.3) (layers F.Cu In2.Cu))");
    let fenced =
        build(&microstrip(&folder, &(via(-10.1) + &via(-9.0))).with_port(rightward(-10.0, 0.0)));
    assert_eq!(
        [
            named(&fenced, "via").count(),
            named(&fenced, "F.Cu").count()
        ],
        [1, 2]
    );
    let resonator = track("F.Cu", [-14.0, 0.5], [-5.0, 0.5])
        + &track("F.Cu", [-5.0, 0.5], [-5.0, 3.0])
        + &via(-5.0);
    let coupled = build(&microstrip(&folder, &resonator).with_port(rightward(-10.0, 0.0)));
    assert!(covers(&coupled, "F.Cu", [-13.0, 0.5]) && !covers(&coupled, "F.Cu", [-16.0, 0.5]));
}

#[test]
fn every_kind_of_lead_is_uniform_on_the_automatic_mesh() {
    let folder = Folder::new();
    let whole = microstrip(&folder, "").with_port(rightward(-14.0, 0.0));
    for board in [
        whole.clone(),
        whole.with_region([-0.015, -0.01], [0.0, 0.01]),
    ] {
        for model in [model(), model().with_field_frequencies([3e9])] {
            let model = board.build(&model).unwrap().add_to(model);
            assert_eq!(model.discretize().unwrap().warnings(), [""; 0]);
        }
    }
}

#[test]
fn a_stripline_port_spans_its_two_planes() {
    let items = track("In1.Cu", [0.0, -15.0], [0.0, 15.0]) + &plane("F.Cu") + &plane("In2.Cu");
    let port = BoardPort::trace(
        [0.0, 10.0 * MM],
        Axis::Y,
        Side::Min,
        CopperLayer::Named("In1.Cu".into()),
    );
    let built = build(&Folder::new().kicad(&items).with_port(port));
    let section = built.ports()[0].section().unwrap();
    assert!(section.reversed && section.axis == Axis::Y);
    assert_eq!(section.bounds.range(Axis::Z), [-1.24e-3, 35e-6]);
}

#[test]
fn a_misplaced_port_is_refused() {
    let folder = Folder::new();
    let slanted = track("F.Cu", [0.0, 5.0], [5.0, 10.0]);
    let across = BoardPort::trace([0.0; 2], Axis::Y, Side::Max, CopperLayer::TOP);
    let cases = [
        (
            rightward(-10.0, 1.0),
            "nearest across the port is at [-10, 0]",
        ),
        (rightward(2.0, 7.0), "no trace along x"),
        (across, "no trace along y"),
        (rightward(f64::NAN, 0.0), "no copper"),
        (
            BoardPort::trace([0.0; 2], Axis::X, Side::Max, CopperLayer::Number(5)),
            "no layer 5",
        ),
        (BoardPort::pad("J1.1"), "no pad J1.1"),
    ];
    for (port, words) in cases {
        let error = refusal(
            &microstrip(&folder, &slanted)
                .with_port(rightward(-12.0, 0.0))
                .with_port(port),
        );
        assert!(
            error.port() == Some(1) && error.to_string().contains(words),
            "{error}"
        );
    }
    let bare = folder
        .kicad(&track("F.Cu", [-15.0, 0.0], [15.0, 0.0]))
        .with_port(rightward(0.0, 0.0));
    assert!(refusal(&bare).message().contains("no return conductor"));
}

#[test]
fn a_pad_is_fed_from_the_plane_under_it_at_its_free_end() {
    let pad = "(footprint X (layer F.Cu) (at -15 0) (property Reference J1) (pad 1 smd rect (at 0 0) (size 4 1) (layers F.Cu)))";
    let built = build(
        &microstrip(&Folder::new(), pad).with_port(BoardPort::pad("J1.1").with_impedance(75.0)),
    );
    let port = &built.ports()[0];
    assert_bounds(port.bounds(), [-16.75, -0.5, -1.22], [-16.75, 0.5, 0.0]);
    assert!(matches!(port.kind, PortKind::Lumped(gap) if gap.axis == Axis::Z && !gap.reversed));
    assert!(port.name == "J1.1" && port.impedance == 75.0);
}

#[test]
fn a_pad_without_a_plane_is_fed_from_the_ground_beside_it() {
    let items = "(footprint X (layer F.Cu) (at 0 0) (property Reference J1) (pad 1 smd rect (at 0 0) (size 1 1) (layers F.Cu)))
        (gr_rect (start 0.8 -9) (end 9 9) (width 0) (fill yes) (layer F.Cu))";
    let built = build(&Folder::new().kicad(items).with_port(BoardPort::pad("J1.1")));
    assert_bounds(built.ports()[0].bounds(), [0.5, -0.4, 0.0], [0.8, 0.4, 0.0]);
    assert!(
        matches!(built.ports()[0].kind, PortKind::Lumped(gap) if gap.axis == Axis::X && gap.reversed)
    );
}

#[test]
fn what_a_region_cuts_reaches_the_walls() {
    let folder = Folder::new();
    let vias = "(via (at 0 -3) (size 0.6) (drill 0.3) (layers F.Cu B.Cu)) (via (at 0 5) (size 0.6) (drill 0.3) (layers F.Cu B.Cu))";
    let board = microstrip(&folder, vias).with_region([-0.03, -0.005], [0.008, 0.005]);
    let built = build(&board);
    let domain = built.domain().unwrap();
    assert!(
        domain.min.x < -0.03 && domain.max.x == 0.008 && domain.range(Axis::Y) == [-0.005, 0.005]
    );
    let plane = named(&built, "In2.Cu").next().unwrap();
    assert_bounds(plane.bounds(), [-20.0, -5.0, -1.24], [8.0, 5.0, -1.22]);
    assert_eq!(
        [named(&built, "via").count(), named(&built, "B.Cu").count()],
        [1, 1]
    );

    let wider = board
        .build(&model().with_domain([-0.03, -0.01, -0.01], [0.012, 0.01, 0.01]))
        .unwrap();
    assert!(covers(&wider, "F.Cu", [11.9, 0.0]) && covers(&wider, "In2.Cu", [11.9, 9.9]));
    assert!(
        refusal(&board.with_region([1.0, 1.0], [2.0, 2.0]))
            .message()
            .contains("misses the board")
    );
}
