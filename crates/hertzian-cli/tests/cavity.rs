//! The command on bodies of revolution.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::tempdir;

const PILLBOX: &str =
    "format = 1\nunits = 'mm'\n[axisymmetric]\nstep = 1\nwall = [[0, 40], [30, 40]]\n";

fn hertzian(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_hertzian"))
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap()
}

fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../examples/models/cavity-{name}.toml"))
}

/// Runs a model, and returns its `results.json` once the files that it lists have been found.
fn results(model: &str) -> Value {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("m.toml"), model).unwrap();
    let output = hertzian(
        folder.path(),
        &["run", "m.toml", "--out", "out", "--threads", "1"],
    );
    assert!(output.status.success(), "{output:?}");
    let results: Value =
        serde_json::from_slice(&fs::read(folder.path().join("out/results.json")).unwrap()).unwrap();
    for file in results["files"].as_array().unwrap() {
        assert!(
            folder
                .path()
                .join("out")
                .join(file.as_str().unwrap())
                .is_file()
        );
    }
    results
}

/// The closed forms, to a few times the second-order error of a millimetre mesh.
#[test]
fn a_pillbox_gives_its_mode() {
    let results = results(&format!("{PILLBOX}[eigenmodes]\ncount = 2\n"));
    assert_eq!(
        (
            results["solver"].as_str(),
            results["modes"].as_array().unwrap().len()
        ),
        (Some("fit"), 2)
    );
    for (key, exact) in [
        ("frequency_hz", 2.868_563_2e9),
        ("r_over_q_ohm", 210.01),
        ("geometry_factor_ohm", 194.137),
    ] {
        assert!(
            (results["modes"][0][key].as_f64().unwrap() / exact - 1.0).abs() < 5e-4,
            "{key}"
        );
    }
}

#[test]
fn the_other_studies_have_their_sections() {
    let run = |name: &str| {
        results(
            &fs::read_to_string(example(name))
                .unwrap()
                .replace("step = 0.5", "step = 1"),
        )
    };
    let number = |value: &Value| value.as_f64().unwrap();
    let tube = &run("tube")["transient"];
    let accounted =
        number(&tube["stored_j"]) + number(&tube["outflow_j"][0]) + number(&tube["outflow_j"][1]);
    assert!((accounted / number(&tube["supplied_j"]) - 1.0).abs() < 1e-4);
    let periodic = run("dispersion");
    let on_band = number(&periodic["dispersion"][0]["frequency_hz"][8]);
    assert!((on_band / number(&periodic["modes"][0]["frequency_hz"]) - 1.0).abs() < 1e-9);
    assert!(number(&run("wake")["wake"]["loss_factor_v_per_c"]) > 0.0);
}

#[test]
fn every_example_checks_and_converts_to_the_same_mesh() {
    let folder = tempdir().unwrap();
    for name in ["nose-cone", "tesla", "dispersion", "tube", "wake"] {
        let path = example(name);
        fs::write(
            folder.path().join("m.toml"),
            hertzian(folder.path(), &["convert", path.to_str().unwrap()]).stdout,
        )
        .unwrap();
        let [original, converted] = [path.to_str().unwrap(), "m.toml"]
            .map(|model| hertzian(folder.path(), &["check", model]));
        assert!(
            original.status.success() && original.stdout.starts_with(b"cells"),
            "{original:?}"
        );
        assert_eq!(original, converted);
    }
}

#[test]
fn faults_of_the_input_exit_with_two_and_write_nothing() {
    let driven = "[transient]\ntime_step = '3 ps'\ndrive = { at = [9, 0], waveform.gaussian.width = '1 ns' }\n";
    let solid = "format = 1\nfrequency.sweep = [3e9]\nobject = { material = 'pec', wire = { from = [0, 0, 0], to = [0, 0, 1] } }";
    for (model, solver, words) in [
        (
            format!("{PILLBOX}[eigenmodes]\n"),
            "fdtd",
            "`fdtd` cannot take",
        ),
        (PILLBOX.to_owned(), "fit", "nothing is asked"),
        (format!("{PILLBOX}{driven}"), "fit", "line 7: the time step"),
        (solid.to_owned(), "fit", "`fit` needs a body of revolution"),
    ] {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join("m.toml"), model).unwrap();
        let output = hertzian(folder.path(), &["run", "m.toml", "--solver", solver]);
        assert!(
            output.status.code() == Some(2)
                && String::from_utf8_lossy(&output.stderr).contains(words),
            "{output:?}"
        );
        assert!(!folder.path().join("m-results").exists());
    }
}
