//! Runs, their files and their exit codes.

use crate::*;

#[test]
fn every_bundled_model_passes_its_check_without_a_warning() {
    let list = example("");
    assert!(list.lines().count() > 10);
    for name in list.lines().filter_map(|line| line.split(' ').next()) {
        let said = Desk::new(&example(name)).run("check m.toml", 0);
        assert!(
            said.contains("memory") && !said.contains("warning"),
            "{name}: {said}"
        );
    }
    assert!(Desk::new("").run("example dipol", 2).contains("dipole"));
}

#[test]
fn a_dipole_gives_its_impedance_and_gain() {
    let desk = Desk::new(&example("dipole"));
    let said = desk.run("run m.toml --threads 1", 0);
    let results = desk.results("m-results");
    assert!(
        said.contains('Ω') && said.contains("dBi") && results["converged"] == true,
        "{said}"
    );
    let number = |value: &Value| value.as_f64().unwrap();
    // Near its resonance a thin dipole has about 70 Ω and 2.15 dBi.
    assert!((number(&results["feeds"][0]["impedance_ohm"][100][0]) - 70.0).abs() < 4.0);
    assert!((number(&results["far_field"]["peak_gain_dbi"][0]) - 2.15).abs() < 0.05);
}

#[test]
fn a_differential_pair_gives_its_mixed_modes_from_zero_hertz() {
    let model = example("differential-pair").replace("points = 25", "points = 2");
    let desk = Desk::new(&model);
    let said = desk.run("run m.toml --solver fdm --threads 1 --skip vtk", 0);
    assert!(
        said.contains("Ω differential") && said.contains("extrapolated"),
        "{said}"
    );
    let results = desk.results("m-results");
    let mixed = &results["mixed_mode"];
    assert_eq!(mixed["pairs"], serde_json::json!([[0, 1], [2, 3]]));
    let number = |value: &Value| value.as_f64().unwrap();
    // Direct current passes, and a symmetric pair converts no mode.
    assert!((number(&mixed["s"][0][1][0][0]) - 1.0).abs() < 5e-3);
    assert!(number(&mixed["s"][1][3][0][0]).abs() < 1e-3);
    let line = &results["coupled_lines"][0];
    let odd = number(&line["modes"][1]["impedance_ohm"][1][0]);
    assert!((number(&line["differential_impedance_ohm"][1][0]) / odd - 2.0).abs() < 1e-3);
    assert!(desk.read("m-results/mixed_mode.s4p").is_some());

    desk.run("report m-results", 0);
    let report = String::from_utf8(desk.read("m-results/report.html").unwrap()).unwrap();
    assert!(report.contains("Sdd21") && report.contains("Coupled lines"));
}

#[test]
fn input_at_fault_ends_with_2_and_writes_nothing() {
    let desk = Desk::new(BUSY);
    desk.write("wrong.toml", BUSY.replace("radius = 2.2", "radius = 0.01"));
    let cases = [
        ("run none.toml", "none.toml"),
        ("run wrong.toml", "[[object]]"),
        ("run m.toml --solver fit", "axisymmetric"),
        ("run m.toml --solver fdm", "snapshot"),
        ("run m.toml --sweep every", "--sweep"),
        ("run m.toml --threads 0", "--threads"),
        ("run m.toml --checkpoint-every soon", "10min"),
    ];
    for (arguments, word) in cases {
        let said = desk.run(&format!("{arguments} --out out"), 2);
        assert!(
            said.contains(word) && desk.read("out/results.json").is_none(),
            "{arguments}: {said}"
        );
    }
}

#[test]
fn a_step_limit_gives_results_that_say_so_and_other_files_are_left_alone() {
    let desk = Desk::new(&BUSY.replace("max_steps = 3000", "max_steps = 700"));
    fs::create_dir(desk.0.path().join("out")).unwrap();
    desk.write("out/notes.txt", "mine");
    assert!(
        desk.run("run m.toml --out out --threads 1", 0)
            .contains("of their peak")
    );
    assert!(
        desk.results("out")["converged"] == false && desk.read("out/notes.txt").unwrap() == b"mine"
    );
    assert!(
        desk.run("run m.toml --out m.toml/out", 1)
            .contains("cannot write")
    );
}

#[test]
fn the_equations_can_be_exported() {
    let desk = Desk::new(include_str!("format-1.toml"));
    desk.run("matrix m.toml --frequency 1e9 --out out", 0);
    let [matrix, unknowns] = ["out/matrix.mtx", "out/unknowns.txt"]
        .map(|name| String::from_utf8(desk.read(name).unwrap()).unwrap());
    let size = unknowns.lines().count();
    assert!(
        matrix.contains("complex symmetric") && matrix.contains(&format!("\n{size} {size} ")),
        "{matrix}"
    );
}
