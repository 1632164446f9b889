//! Reading Touchstone files.

use hertzian::io::{parse_touchstone, touchstone};
use hertzian::post::Matrix;
use hertzian::prelude::*;

/// One two-port at 1 GHz, with S11 = 0.1, S21 = −j, S12 = 0.01j and S22 = −0.1.
pub const FORMS: [&str; 5] = [
    "!Instrument\r\n# Hz S  RI   R 50\r\n1000000000 1e-001 0 0 -1 0 0.01 -0.1 0 ! row\r\n",
    "#\n1 0.1 0 1 -90 0.01 90 0.1 180\n",
    "# db r 50.0 mhz s\n\t+1.0E+3\t-20\t0\t0\t-90\t-40\t90\t-20\t180\n! noise\n500 1.2 0.3 45 0.4\n",
    "[Version] 2.0\n# kHz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Number of Frequencies] 1\n\
     [Reference] 50\n50\n[Network Data]\n1e6 0.1 0 0 0.01\n0 -1 -0.1 0\n[Noise Data]\n1 2 3 4 5\n[End]\n",
    "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n[Begin Information]\n[A] b\n\
     [End Information]\n[Network Data]\n1 0.1 0 0 -1 0 0.01 -0.1 0\n[End]",
];

#[test]
fn each_form_gives_the_same_network() {
    let entries =
        [(0.1, 0.0), (0.0, 0.01), (0.0, -1.0), (-0.1, 0.0)].map(|(re, im)| Complex64::new(re, im));
    for form in FORMS {
        let network = parse_touchstone(form, Some(2)).unwrap();
        assert_eq!(network.frequencies(), [1e9]);
        assert!(
            (&network.s()[0] - Matrix::from_row_slice(2, 2, &entries)).norm() < 1e-12,
            "{form}"
        );
    }
}

#[test]
fn impedances_and_triangles_are_converted() {
    let version_2 = "[Version] 2.0\n[Number of Ports] 1\n";
    let loads = [
        "# Z RI R 50\n1 1.5 0".to_owned(),
        format!("{version_2}# Z RI R 50\n1 75 0"),
        format!("{version_2}# Y RI R 50\n1 {} 0", 1.0 / 75.0),
    ];
    for load in loads {
        assert!(
            (parse_touchstone(&load, Some(1)).unwrap().s()[0][(0, 0)] - 0.2).norm() < 1e-12,
            "{load}"
        );
    }
    let lower = "[Version] 2.0\n# RI\n[Number of Ports] 3\n[Matrix Format] Lower\n1 1 0\n2 0 3 0\n4 0 5 0 6 0";
    let full = Matrix::from_row_slice(
        3,
        3,
        &[1.0, 2.0, 4.0, 2.0, 3.0, 5.0, 4.0, 5.0, 6.0].map(Complex64::from),
    );
    assert_eq!(parse_touchstone(lower, None).unwrap().s()[0], full);
}

#[test]
fn what_is_written_is_read_back() {
    for impedances in [
        &[50.0][..],
        &[50.0, 75.0],
        &[50.0; 3],
        &[25.0, 50.0, 75.0, 100.0, 50.0],
    ] {
        let n = impedances.len();
        let matrix = |f: f64| {
            Matrix::from_fn(n, n, |i, j| {
                Complex64::new(i as f64 / 8.0, j as f64 / 8.0 - f)
            })
        };
        let network =
            Network::new(vec![1e9, 2e9], vec![matrix(1.0), matrix(2.0)], impedances).unwrap();
        assert_eq!(
            parse_touchstone(touchstone(&network, "a"), Some(n)).unwrap(),
            network
        );
    }
}

#[test]
fn faults_give_their_line() {
    let cases = [
        ("1 0 0", 1, "before the option line"),
        ("# H", 1, "not supported"),
        ("# R 0", 1, "must be positive"),
        ("#\n1 0,5 0", 2, "not a number"),
        ("#\n1 0 0\n2 0", 3, "3 numbers, not 2"),
        ("#\n1 0 0 0 0 0 0 0 0", 2, "3 numbers, not 9"),
        ("#\n2 0 0\n1 0 0", 3, "out of order"),
        ("# DB\n1 1e9 0", 2, "no finite S-matrix"),
        (
            "[Version] 2.0\n#\n[Number of Frequencies] 2\n1 0 0",
            4,
            "says that it has 2",
        ),
        ("[Mixed-Mode Order] D1,2", 1, "not supported"),
    ];
    for (text, line, words) in cases {
        let error = parse_touchstone(text, Some(1)).unwrap_err();
        assert!(
            error.line.as_ref().unwrap().0 == line && error.message.contains(words),
            "{error}"
        );
    }
}
