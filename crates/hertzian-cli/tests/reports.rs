//! Reports, saved solutions and comparisons, through the command.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use hertzian_core::Solver;
use hertzian_io::{CavityFile, ModelFile, Saved};
use hertzian_model::{Material, Object, Point, Polyhedron, Shape};
use hertzian_report::{Comparison, Report};
use serde_json::Value;
use tempfile::{TempDir, tempdir};

const BOX: &str = r#"
format = 1
units = "mm"
frequency = { sweep = { start = "2 GHz", stop = "3 GHz", points = 11 }, fields = ["2.5 GHz"] }
domain = { min = [-40, -40, -55], max = [40, 40, 55], boundary = "absorbing" }
mesh.step = 10
"#;

const DIPOLE: &str = r#"
object = [
  { material = "pec", wire = { from = [0, 0, -25], to = [0, 0, -5] } },
  { material = "pec", wire = { from = [0, 0, 5], to = [0, 0, 25] } },
]
port = { lumped = { at = [0, 0, 0], direction = "+z" } }
near_field = { y = 0 }
"#;

const SCATTERER: &str = r#"
material.flesh = { permittivity = 3, conductivity = 0.2, density = 1000 }
object = { material = "flesh", sphere = { center = [0, 0, 0], radius = 20 } }
plane_wave = { theta = 60, phi = 20, polarization = "rhcp" }
near_field = [{}, { x = 0, y = 0, show = "Hy" }, { at = [0, 0, 5] }]
snapshot = [{ field = "ez", y = 0, frames = 4 }, { field = "hx", x = 0, y = 0, frames = 3 }]
probe = { field = "Ez", at = [0, 0, 30] }
pattern = [{ theta = 90, phi = 0 }, { phi = 45, divisions = 72 }]
"#;

const CAVITY: &str = r#"
format = 1
units = "mm"
axisymmetric = { step = 2, pillbox = { radius = 40, length = 30, pipe_radius = 10, pipe_length = 10 } }
eigenmodes.count = 2
dispersion.points = 3
wake = { sigma = 10, length = 300 }

[transient]
duration = "1 ns"
snapshots = ["0.3 ns", "0.6 ns"]
drive = { at = [25, 0], waveform.gaussian.width = "0.1 ns" }
probe = { name = "gap", quantity = "Ez", at = [20, 0] }
"#;

struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempdir().unwrap())
    }

    fn output(&self, arguments: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hertzian"));
        command
            .current_dir(&self.0)
            .args(arguments.split(' '))
            .output()
            .unwrap()
    }

    /// The standard output of a command that succeeds.
    fn succeed(&self, arguments: &str) -> String {
        let output = self.output(arguments);
        assert!(
            output.status.success()
                && !String::from_utf8_lossy(&output.stderr).contains("panicked"),
            "{output:?}"
        );
        String::from_utf8(output.stdout).unwrap()
    }

    fn refuse(&self, arguments: &str, words: &str) {
        let output = self.output(arguments);
        assert!(
            output.status.code() == Some(2)
                && String::from_utf8_lossy(&output.stderr).contains(words),
            "{output:?}"
        );
    }

    fn with(self, model: &str, arguments: &str) -> Folder {
        fs::write(self.0.path().join("m.toml"), model).unwrap();
        self.succeed(arguments);
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.path().join(folder)).unwrap();
        let mut names: Vec<String> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The names of the plots, separated by spaces.
    fn plots(&self, folder: &str) -> String {
        let names = self.names(folder);
        let plots = names
            .iter()
            .filter_map(|name| name.strip_prefix("plot_")?.strip_suffix(".svg"));
        let page = self.read(&format!("{folder}/report.html"));
        // Outside its bitmaps, whose letters are random.
        let mut words = page.split('"').filter(|part| !part.starts_with("data:"));
        assert!(!words.any(|part| part.contains("NaN")), "{folder}");
        assert!(
            plots
                .clone()
                .all(|plot| page.contains(&format!("id=\"plot-{plot}\"")))
        );
        plots.collect::<Vec<&str>>().join(" ")
    }

    fn results(&self, folder: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{folder}/results.json"))).unwrap()
    }
}

fn dipole() -> String {
    format!("{BOX}{DIPOLE}")
}

#[test]
fn every_solver_gets_the_plots_that_apply_and_lists_its_files() {
    let plots = "convergence impedance model near_field_1 pattern_1 pattern_2 pattern_3 pattern_4 pattern_4_lobes \
        s_parameters section_x section_y section_z signals smith vswr";
    for solver in ["fdtd", "fdm", "fdm-eh", "snm", "scn"] {
        let folder = Folder::new().with(
            &dipole(),
            &format!("run m.toml --out out --solver {solver}"),
        );
        let found = folder.plots("out");
        // A direct solve has no iterations to show.
        let iterated = if found.contains("convergence") {
            plots
        } else {
            &plots["convergence ".len()..]
        };
        assert_eq!(
            found,
            if solver.starts_with("fdm") {
                iterated.replace("signals ", "")
            } else {
                plots.to_owned()
            }
        );
        let mut listed: Vec<String> =
            serde_json::from_value(folder.results("out")["files"].take()).unwrap();
        listed.push("results.json".to_owned());
        listed.sort();
        assert_eq!(listed, folder.names("out"));
        folder.succeed("report out --out again");
        assert!(
            folder
                .read("again/report.html")
                .contains("metal as sampled"),
            "{solver}"
        );
    }
}

#[test]
fn a_scatterer_and_a_cavity_get_theirs() {
    let folder = Folder::new()
        .with(&format!("{BOX}{SCATTERER}"), "run m.toml --out ball")
        .with(CAVITY, "run m.toml --out box");
    let ball = "convergence model near_field_1_1 near_field_1_2 near_field_1_3 near_field_2 pattern_1 pattern_2 \
        pattern_3 pattern_3_lobes probes section_x section_y section_z signals snapshot_1 snapshot_2";
    assert_eq!(folder.plots("ball"), ball);
    let cavity = "animation dispersion energy group_velocity impedance mode_axis mode_field model probes snapshots wake";
    assert_eq!(folder.plots("box"), cavity);
    folder.refuse("compare ball box", "no result in common");
    folder.refuse("report box --phi 0", "only for a three-dimensional model");
}

#[test]
fn check_draws_without_solving_and_skip_leaves_out() {
    let folder = Folder::new()
        .with(CAVITY, "check m.toml --out box")
        .with(&dipole(), "check m.toml --out wire");
    assert_eq!(
        [folder.plots("box"), folder.plots("wire")],
        ["model", "model section_x section_y section_z"]
    );
    assert!(
        folder.read("wire/plot_model.svg").contains("port 1")
            && folder.read("wire/report.html").contains("not solved")
    );
    folder.succeed("run m.toml --out bare --skip report,vtk,solution");
    assert!(folder.names("bare").iter().all(|name| {
        [".csv", ".json", ".s1p"]
            .iter()
            .any(|end| name.ends_with(end))
    }));
    folder.refuse("report bare", "--skip solution");
}

#[test]
fn a_saved_run_gives_the_same_files_again_and_new_cuts() {
    let folder = Folder::new().with(&dipole(), "run m.toml --out out");
    folder.succeed("report out --out again");
    assert_eq!(folder.names("again"), folder.names("out"));
    for name in [
        "results.json",
        "network.s1p",
        "near_field_1.csv",
        "near_field_1.vtr",
        "plot_pattern_1.svg",
    ] {
        assert!(
            folder.read(&format!("out/{name}")) == folder.read(&format!("again/{name}")),
            "{name}"
        );
    }
    folder.succeed(
        "report out --theta 90 --frequency 2.5GHz --section z=20mm --show hy --realized-gain",
    );
    assert!(
        folder
            .read("out/plot_pattern_4.svg")
            .contains("Realised gain at θ = 90°")
    );
    assert!(folder.read("out/plot_near_field_1.svg").contains("|Hy|"));
    assert!(folder.read("out/plot_section_z.svg").contains("z = 15 mm"));
    // A dipole's peak lies in that cut.
    let table = folder.read("out/pattern_4.csv");
    let peak = table
        .lines()
        .skip(1)
        .map(|row| row.split(',').nth(3).unwrap().parse().unwrap())
        .fold(-99.0, f64::max);
    assert!(
        (peak
            - folder.results("out")["far_field"]["peak_gain_dbi"][0]
                .as_f64()
                .unwrap())
        .abs()
            < 0.01
    );

    folder.refuse("report out --frequency 3GHz", "the nearest is 2.5 GHz");
    folder.refuse("report out --section z=1", "outside the domain");
    folder.refuse("report nowhere", "cannot be read");
    let path = folder.0.path().join("out/solution.cbor");
    fs::write(&path, &fs::read(&path).unwrap()[..5000]).unwrap();
    folder.refuse("report out", "cut short");
}

#[test]
fn compare_prints_the_largest_difference() {
    let other = dipole().replace("lumped =", "impedance = 75, lumped =");
    let folder = Folder::new()
        .with(&dipole(), "run m.toml --out a")
        .with(&other, "run m.toml --out b");
    let reflections = |run: &str| -> Vec<[[[f64; 2]; 1]; 1]> {
        serde_json::from_value(folder.results(run)["network"]["s"].take()).unwrap()
    };
    let pairs = reflections("a").into_iter().zip(reflections("b"));
    let largest = pairs
        .map(|([[a]], [[b]])| (a[0] - b[0]).hypot(a[1] - b[1]))
        .fold(0.0, f64::max);
    let printed = folder.succeed("compare a b a");
    assert!(
        largest > 0.1 && printed.contains(&format!("complex S: {largest:.4} (S11, ")),
        "{printed}"
    );
    assert!(
        printed.contains("of a (3) from a:\n  |S|: 0 ("),
        "{printed}"
    );
    assert_eq!(folder.plots("comparison"), "impedance pattern s_parameters");
    folder.refuse("compare a b --out a", "holds the results of a run");
}

#[test]
fn names_stay_text_and_choose_no_file() {
    let name = r#""=1+1,\"a\" 'b'\n</title><script>alert(1)</script>]]>\u0000../../x""#;
    let parts = DIPOLE
        .replace("{ material", "{ name = N, material")
        .replace("{ lumped", "{ name = N, lumped");
    let more = "snapshot = { name = N, field = 'ez', y = 0, frames = 2 }\nprobe = { name = N, field = 'Ez', at = [9, 0, 0] }";
    let model = format!(
        "{BOX}title = N\n{}{more}",
        parts.replace("{ y = 0", "{ name = N, y = 0")
    );
    let cavity = CAVITY
        .replace("\"gap\"", "N")
        .replace("units", "title = N\nunits");
    for (model, table) in [(model, "signals.csv"), (cavity, "probe1.csv")] {
        let folder = Folder::new().with(
            &model.replace("= N", &format!("= {name}")),
            "run m.toml --out a/b/out",
        );
        folder.succeed("compare a/b/out a/b/out --out a/b/both");
        assert_eq!(
            [folder.names(""), folder.names("a"), folder.names("a/b")],
            [&["a", "m.toml"][..], &["b"], &["both", "out"]]
        );
        for file in ["out", "both"].iter().flat_map(|run| {
            folder
                .names(&format!("a/b/{run}"))
                .into_iter()
                .map(move |name| format!("a/b/{run}/{name}"))
        }) {
            if [".html", ".svg", ".vtr", ".pvd"]
                .iter()
                .any(|end| file.ends_with(end))
            {
                let text = folder.read(&file);
                assert!(
                    !["<script>alert", "\"a\" 'b'", "\0", "]]>"]
                        .iter()
                        .any(|raw| text.replace("\\u003c/script>]]>", "").contains(raw)),
                    "{file}"
                );
            }
        }
        assert!(
            folder
                .read("a/b/out/report.html")
                .contains("<h1>=1+1,&quot;a&quot; &#39;b&#39; &lt;/title&gt;&lt;script&gt;")
        );
        assert!(
            folder
                .read(&format!("a/b/out/{table}"))
                .starts_with("time_s,\"'=1+1,\"\"a\"\" 'b' </title>")
        );
        for touchstone in folder
            .names("a/b/out")
            .iter()
            .filter(|name| name.ends_with(".s1p"))
        {
            let text = folder.read(&format!("a/b/out/{touchstone}"));
            assert!(text.lines().all(|line| {
                line.starts_with(['!', '#'])
                    || line
                        .split_whitespace()
                        .all(|word| word.parse::<f64>().is_ok())
            }));
        }
    }
}

#[test]
fn a_loaded_solution_equals_the_saved_one() {
    let line = "object = { material = 'pec', wire = { from = [0, 0, -55], to = [0, 0, 55] } }\n\
        feed = { at = [0, 0, -30], direction = '+z' }\nelement = { at = [0, 0, 30], direction = '+z', series.resistance = 50 }\n\
        probe = { at = [5, 0, 5], direction = '+x', line = '+z' }";
    for parts in [DIPOLE, SCATTERER, line] {
        let mut model = ModelFile::from_toml(format!("{BOX}{parts}"))
            .unwrap()
            .into_model();
        let [o, x, y, z] = [[1.0; 3], [3.0, 1.0, 1.0], [1.0, 3.0, 1.0], [1.0, 1.0, 3.0]]
            .map(|p| Point::from(p) * 0.01);
        let corner = Polyhedron::new([[o, y, x], [o, x, z], [o, z, y], [x, y, z]]).unwrap();
        model
            .objects
            .push(Object::new(Shape::Polyhedron(corner), Material::pec()));
        let (solution, mut file) = (
            hertzian_fdtd::Fdtd::new().solve(&model).unwrap(),
            Vec::new(),
        );
        Saved::write(&mut file, &solution, Some(&model)).unwrap();
        let saved = Saved::from_reader(&file[..]).unwrap();
        assert!(
            saved.solution() == Some(&solution) && saved.model().unwrap().objects == model.objects
        );
        // Without its mesh, as on the root of a team, the model is shown as drawn.
        assert!(
            Report::of(&model, &solution)
                .plot("model")
                .unwrap()
                .contains("as drawn")
        );
    }
    let travelling = fs::read(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/models/cavity-dispersion.toml"),
    );
    for text in [CAVITY.as_bytes(), &travelling.unwrap()] {
        let cavity = CavityFile::from_toml(text)
            .unwrap()
            .into_cavity()
            .with_step(2e-3);
        let (solution, mut file) = (hertzian_fit::Fit::new().solve(&cavity).unwrap(), Vec::new());
        Saved::write_cavity(&mut file, &solution, Some(&cavity)).unwrap();
        let saved = Saved::from_reader(&file[..]).unwrap();
        assert!(
            saved.cavity_solution() == Some(&solution)
                && saved.cavity().unwrap().wall == cavity.wall
        );
    }
}

/// The frequency of a pillbox goes inversely with its radius.
#[test]
fn cavities_are_compared_mode_by_mode() {
    let solve = |radius: f64| {
        let text = format!(
            "format = 1\naxisymmetric.pillbox = {{ radius = {radius}, length = 0.03 }}\neigenmodes.count = 1"
        );
        hertzian_fit::Fit::new()
            .solve(CavityFile::from_toml(text).unwrap().cavity())
            .unwrap()
    };
    let found = Comparison::new()
        .with_cavity("wide", &solve(0.05))
        .with_cavity("narrow", &solve(0.04))
        .differences();
    assert_eq!(
        (found[0].run.as_str(), found[0].quantity, found[0].unit),
        ("narrow", "mode frequency", "%")
    );
    assert!((found[0].value - 25.0).abs() < 1e-2, "{}", found[0]);
}
