//! Gerber's images against their exact areas.

use std::f64::consts::{PI, TAU};

use hertzian::board::{Board, Built, Layer};

use crate::common::*;

fn board(folder: &Folder, text: &str) -> Board {
    Board::gerber([Layer::copper(folder.write("a", text), 0.035 * MM)])
}

fn image(text: &str) -> Built {
    build(&board(&Folder::new(), text))
}

/// Bodies of files, each with its area and the length of its curved rims.
pub fn drawings() -> Vec<(String, f64, f64)> {
    let flash = |aperture: &str| format!("{aperture}\nD10*X1000Y2000D03*");
    let from_macro =
        |body: &str, arguments: &str| flash(&format!("%AMM*{body}*%%ADD10M{arguments}*%"));
    let square = region([0.0, 0.0], [4.0, 4.0]);
    let thermal = 4.0 * (quadrant(2.0, 0.25) - quadrant(1.0, 0.25));
    vec![
        (flash("%ADD10C,2*%"), PI, TAU),
        (flash("%ADD10C,2X1*%"), 0.75 * PI, 3.0 * PI),
        (flash("%ADD10R,2X3*%"), 6.0, 0.0),
        (flash("%ADD10O,2X5*%"), 6.0 + PI, TAU),
        (flash("%ADD10P,2X6X15*%"), 1.5 * 3_f64.sqrt(), 0.0),
        (flash("%ADD10R,2X3*%%LR30*%%LS2*%%LMX*%"), 24.0, 0.0),
        (
            from_macro("0 comment*$3=($1+$2)x2*21,1,$3,$1/2,0,0,30", ",1X0.5"),
            1.5,
            0.0,
        ),
        (
            from_macro("4,1,3,0,0,2,0,0,2,0,0,45*1,0,0.5,0,0.7", ""),
            2.0 - PI / 16.0,
            2.0,
        ),
        (from_macro("20,1,0.5,0,0,3,4,0", ""), 2.5, 0.0),
        (from_macro("7,0,0,4,2,0.5,45", ""), thermal, 6.0 * PI),
        (
            "%ADD10C,1*%D10*X0Y0D02*G01X3000Y4000D01*".into(),
            5.0 + PI / 4.0,
            PI,
        ),
        ("%ADD10R,1X1*%D10*X0Y0D02*X3000Y4000D01*".into(), 8.0, 0.0),
        (
            "%ADD10C,1*%D10*G75*X5000Y0D02*G03X5000Y0I-5000J0D01*".into(),
            10.0 * PI,
            20.0 * PI,
        ),
        (
            "%ADD10C,1*%D10*G75*X5000Y0D02*G02X0Y5000I-5000J0D01*".into(),
            7.75 * PI,
            16.0 * PI,
        ),
        (
            "%ADD10C,1*%D10*G74*X5000Y0D02*G03X0Y5000I5000J0D01*".into(),
            2.75 * PI,
            6.0 * PI,
        ),
        (
            "G75*G36*X2000Y0D02*G03X-2000Y0I-2000J0D01*G01X2000D01*G37*".into(),
            TAU,
            TAU,
        ),
        (
            format!(
                "{square}%LPC*%{}%LPD*%{}",
                region([1.0; 2], [3.0; 2]),
                region([1.5; 2], [2.5; 2])
            ),
            13.0,
            0.0,
        ),
        (format!("%SRX3Y2I5J6*%{square}%SR*%"), 96.0, 0.0),
        (
            format!("%ABD11*%{square}%AB*%D11*X0Y0D03*X2000Y0D03*"),
            24.0,
            0.0,
        ),
    ]
}

/// The part of a disc of radius r in which x and y both exceed a.
fn quadrant(r: f64, a: f64) -> f64 {
    r * r * (PI / 4.0 - (a / r).asin()) - a * ((r * r - a * a).sqrt() - a)
}

#[test]
fn each_drawing_has_its_exact_area() {
    for (body, exact, curved_rims) in drawings() {
        println!("{body}");
        assert_area(area(&image(&gerber(&body)), "a"), exact, curved_rims);
    }
}

#[test]
fn units_and_zeros_do_not_change_a_shape() {
    let files = [
        "%FSLAX46Y46*%%MOMM*%%ADD10R,25.4X12.7*%D10*X38100000Y-2540000D03*M02*",
        "%FSLAX24Y24*%%MOIN*%%ADD10R,1X.5*%D10*X15000Y-1000D03*M02*",
        "%FSTAX24Y24*%%MOIN*%%ADD10R,1X.5*%D10*X015Y-001D03*M02*",
        "G04 old*\r\nG70*\r\n%FSLAX25Y25*%\r\n%OFA0B0*%%IPPOS*%%ADD10R,1X.5*%G54D10*X150000Y-10000D3*M02*\r\n",
        "%FSLIX24Y24*MOIN*%%ADD10R,1X.5*%D10*X10000Y-1000D02*X5000D03*M02*",
    ];
    for file in files {
        let bounds = image(file).objects()[0].bounds();
        assert_bounds(bounds, [25.4, -8.89, 0.0], [50.8, 3.81, 0.035]);
    }
}

#[test]
fn a_negative_plane_fills_its_outline() {
    let folder = Folder::new();
    let plane = gerber(&format!(
        "%TF.FilePolarity,Negative*%{}",
        region([1.0; 2], [3.0; 2])
    ));
    let outline = folder.write("edge", gerber(&region([0.0; 2], [10.0; 2])));
    assert_area(
        area(&build(&board(&folder, &plane).with_outline(outline)), "a"),
        96.0,
        0.0,
    );
}

#[test]
fn slits_and_specks_are_removed_and_named() {
    let halves = |gap: f64| region([0.0; 2], [2.0; 2]) + &region([2.0 + gap, 0.0], [4.0, 2.0]);
    let closed = image(&gerber(&(halves(0.001) + &region([5.0; 2], [5.005; 2]))));
    assert_eq!(closed.objects().len(), 1);
    assert!(warns(&closed, "closed 1 slit") && warns(&closed, "dropped 1 speck"));
    let kept = image(&gerber(&halves(0.02)));
    assert!(kept.objects().len() == 2 && kept.warnings().is_empty());
}

#[test]
fn faults_and_limits_give_their_line() {
    let deep = format!(
        "%AMM*1,1,{}1{},0,0*%%ADD10M*%",
        "(".repeat(100),
        ")".repeat(100)
    );
    let cases = [
        ("D10*", "D10 is not defined"),
        ("%ADD10Blob*%", "`Blob` is not defined"),
        ("X0Y0D03*", "before an aperture"),
        ("%MIA1B0*%", "not supported"),
        ("%ADD10C,1*%D10*G75*G03X9000Y0I1000J0D01*", "does not fit"),
        ("%ADD10C,1*%D10*X99999999Y0D03*", "beyond the limit"),
        ("%SRX2000Y2000I1J1*%", "more than 1000000 copies"),
        ("%AMM*1,1,1/0,0,0*%%ADD10M*%", "no finite value"),
        (&deep, "nests deeper"),
        (&"%ABD10*%".repeat(100), "nest deeper"),
    ];
    let folder = Folder::new();
    for (body, words) in cases {
        let error = refusal(&board(&folder, &gerber(body)));
        assert!(error.message().contains(words), "{error}");
        assert!(
            error.line() == Some(3) && error.path().unwrap().ends_with("a"),
            "{error}"
        );
    }
    let cut_short = gerber(&region([0.0; 2], [1.0; 2])).replace("M02*", "");
    assert!(
        refusal(&board(&folder, &cut_short))
            .message()
            .contains("cut short")
    );
}
