//! `hertzian spectrum`, against exact answers.

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use hertzian_core::Complex64;
use hertzian_core::constants::C0;
use hertzian_io::columns::Columns;
use tempfile::{TempDir, tempdir};

/// Plates that carry a plane wave from one matched port to another.
const LINE: &str = r#"
format = 1
units = "mm"
frequency.sweep = ["1 GHz", "5 GHz"]
mesh.step = 1
[domain]
min = [0, 0, 0]
max = [4, 2, 30]
boundary = { default = "pmc", y_min = "pec", y_max = "pec" }
[[port]]
name = "in"
impedance = 188.365
lumped = { min = [0, 0, 0], max = [4, 2, 0], direction = "+y" }
[[port]]
name = "out"
impedance = 188.365
lumped = { min = [0, 0, 30], max = [4, 2, 30], direction = "+y" }
"#;

/// A folder with the example record as `record.csv`.
fn folder() -> TempDir {
    let (folder, examples) = (
        tempdir().unwrap(),
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples"),
    );
    fs::copy(
        examples.join("models/time-record.csv"),
        folder.path().join("record.csv"),
    )
    .unwrap();
    folder
}

fn hertzian(folder: &TempDir, arguments: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_hertzian"))
        .current_dir(folder)
        .args(arguments.split(' '))
        .output()
        .unwrap()
}

/// Checks all four figures of the first column that is transformed.
#[track_caller]
fn assert_gives(
    folder: &TempDir,
    arguments: &str,
    tolerance: f64,
    exact: impl Fn(f64) -> Complex64,
) {
    let output = hertzian(
        folder,
        &format!("spectrum {arguments} --band 1GHz..5GHz --resolution 0.8GHz"),
    );
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
    let table = Columns::parse(output.stdout).unwrap();
    assert_eq!(table.values(0).unwrap(), [1.6e9, 2.4e9, 3.2e9, 4e9, 4.8e9]);
    for row in 0..5 {
        let [frequency, db, degrees, re, im] =
            [0, 1, 2, 3, 4].map(|column| table.values(column).unwrap()[row]);
        for found in [
            Complex64::new(re, im),
            Complex64::from_polar(10_f64.powf(db / 20.0), degrees.to_radians()),
        ] {
            assert!(
                (found / exact(frequency) - 1.0).norm() < tolerance,
                "{frequency}: {found}"
            );
        }
    }
}

fn delay(frequency: f64, nanoseconds: f64) -> Complex64 {
    Complex64::cis(-TAU * frequency * nanoseconds * 1e-9)
}

/// The reflection and the transmission of the example's section, at its own ends.
fn section(frequency: f64) -> [Complex64; 2] {
    let (face, transit) = (-1.0 / 3.0, delay(frequency, 0.05));
    [
        face * (1.0 - transit * transit),
        transit * (1.0 - face * face),
    ]
    .map(|z| z / (1.0 - (face * transit).powi(2)))
}

/// The example's pulse, `late` nanoseconds after it was sent.
fn pulse(nanoseconds: f64, late: f64) -> f64 {
    (-((nanoseconds - 0.1 - late) / 0.02).powi(2)).exp()
}

/// Four decimals of a decibel.
const PRINTED: f64 = 2e-5;

#[test]
fn the_example_gives_the_reflection_and_transmission_of_its_section() {
    let reflection = |f: f64| section(f)[0] * delay(f, 0.2);
    let transmission = |f: f64| section(f)[1] * delay(f, 0.2);
    assert_gives(
        &folder(),
        "record.csv --column input --incident input@0..0.2ns --subtract",
        PRINTED,
        reflection,
    );
    assert_gives(
        &folder(),
        "record.csv --column 2 --window 42.. --incident 2@..41",
        PRINTED,
        reflection,
    );
    assert_gives(
        &folder(),
        "record.csv --column output --incident 2@1..41 --taper tail",
        1e-3,
        transmission,
    );
}

#[test]
fn references_from_another_file_take_out_the_lines() {
    let folder = folder();
    let row = |n: i32| {
        let [sent, echo] = [0.0, 0.2].map(|late| pulse(0.005 * f64::from(n), late));
        format!(
            "{}; {echo:e}; {:e}; {:e}\n",
            5 * n,
            sent - echo,
            sent + echo
        )
    };
    let rows: String = (0..100).map(row).collect();
    fs::write(
        folder.path().join("kit.txt"),
        format!("t/ps; line; short; open\n{rows}"),
    )
    .unwrap();
    assert_gives(
        &folder,
        "record.csv --column output --through kit.txt:line",
        PRINTED,
        |f| section(f)[1],
    );
    for standard in ["short", "open"] {
        let references =
            format!("--incident record.csv:input@..41 --{standard} kit.txt:{standard}");
        assert_gives(
            &folder,
            &format!("record.csv {references} --subtract"),
            PRINTED,
            |f| section(f)[0],
        );
        let windowed = format!("record.csv {references} --window 0.2ns.. --subtract=reference");
        assert_gives(&folder, &windowed, PRINTED, |f| section(f)[0]);
        assert_gives(
            &folder,
            &format!("kit.txt --column short {references} --subtract"),
            PRINTED,
            |_| (-1.0).into(),
        );
    }
}

#[test]
fn the_reports_own_output_needs_only_its_cell() {
    let (folder, step) = (tempdir().unwrap(), 2e-3 / (4.0 * C0));
    let row = |n: i32| {
        format!("{n:12}  {:23.15E}\n", pulse(f64::from(n) * step * 1e9, 0.0)).replace('E', "D")
    };
    fs::write(
        folder.path().join("fort.60"),
        (0..200).map(row).collect::<String>(),
    )
    .unwrap();
    let width = 0.02e-9;
    let exact = |f: f64| {
        delay(f, 0.1) * width * (0.5 * TAU).sqrt() * (-(0.5 * TAU * f * width).powi(2)).exp()
    };
    assert_gives(&folder, "fort.60 --cell 2mm", PRINTED, exact);
    assert_gives(&folder, &format!("fort.60 --step {step:e}"), PRINTED, exact);
    let output = hertzian(&folder, "spectrum fort.60 --cell 2mm --length 1000");
    assert_eq!(
        Columns::parse(output.stdout)
            .unwrap()
            .values(0)
            .unwrap()
            .len(),
        501
    );
}

#[test]
fn the_signals_of_a_run_can_be_read() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("line.toml"), LINE).unwrap();
    for solver in ["fdtd", "snm", "scn"] {
        let output = hertzian(
            &folder,
            &format!("run line.toml --solver {solver} --out {solver} --threads 1"),
        );
        assert!(output.status.success(), "{output:?}");
        let names = fs::read_dir(folder.path().join(solver))
            .unwrap()
            .map(|entry| entry.unwrap().file_name());
        let signals = names
            .filter_map(|name| name.into_string().ok())
            .filter(|n| n.starts_with("signals"))
            .min();
        // At 60 cells a wavelength, (kΔ)²/8 and the drift of the phase over 30 cells are each about 1e-3.
        let arguments = format!("{solver}/{} --column out --incident in", signals.unwrap());
        assert_gives(&folder, &arguments, 5e-3, |f| delay(f, 30e6 / C0));
    }
}

#[test]
fn frequencies_that_the_pulse_lacks_are_left_out_with_a_warning() {
    let output = hertzian(
        &folder(),
        "spectrum record.csv --incident input@..41 --floor 40",
    );
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("too weak"),
        "{output:?}"
    );
    let table = Columns::parse(output.stdout).unwrap();
    assert_eq!((table.width(), table.name(5)), (9, Some("output_db")));
    // exp(−(πf·20 ps)²) passes 0.01 at 34.2 GHz, and the bins are 0.66 GHz apart.
    assert!((33.5e9..34.2e9).contains(table.values(0).unwrap().last().unwrap()));
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let folder = folder();
    fs::write(folder.path().join("comma.csv"), "t/ns;v\n0;0,5\n1;0,25\n").unwrap();
    fs::write(folder.path().join("bare.txt"), "0\n0.5\n0.25\n").unwrap();
    let cases = [
        ("missing.csv", "cannot be read"),
        ("comma.csv", "--decimal-comma"),
        ("bare.txt", "--step"),
        ("record.csv --column outptu", "did you mean `output`"),
        ("record.csv --time input", "equal steps"),
        ("record.csv --window 0..9", "count from 1"),
        ("record.csv --window 1..999", "within the record"),
        ("record.csv --band 3..10GHz", "give `3` a unit"),
        ("record.csv --band 5GHz..1GHz", "end of the band"),
        ("record.csv --band 1GHz..1THz", "half the sampling rate"),
        ("record.csv --resolution 1Hz", "ten million"),
        ("record.csv --step 0", "positive"),
        ("record.csv --subtract", "--incident"),
        ("record.csv --incident 2 --through 3", "--subtract"),
        ("record.csv --short 2 --open 3", "cannot be used with"),
        ("record.csv --through comma.csv", "comma.csv:2"),
        (
            "record.csv --through missing.csv:2",
            "--through missing.csv:2",
        ),
        ("record.csv --floor 60", "needs a reference"),
    ];
    for (arguments, words) in cases {
        let output = hertzian(&folder, &format!("spectrum {arguments}"));
        let named = String::from_utf8_lossy(&output.stderr).contains(words);
        assert!(
            output.status.code() == Some(2) && named && output.stdout.is_empty(),
            "{arguments}: {output:?}"
        );
    }
    assert!(
        hertzian(&folder, "spectrum comma.csv --decimal-comma")
            .status
            .success()
    );
}
