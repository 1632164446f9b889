//! Runs under Open MPI, on this machine alone.

use crate::*;

fn launcher(desk: &Desk, ranks: usize, arguments: &str) -> Command {
    let local = "--oversubscribe --bind-to none --mca btl self,vader --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1";
    let mut command = desk.command("mpirun", &format!("{local} --timeout 200 -n {ranks}"));
    command
        .arg(HERTZIAN)
        .args(arguments.split_whitespace())
        .args(["--threads", "1"]);
    command.envs([
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ]);
    command
}

#[track_caller]
fn launch(desk: &Desk, ranks: usize, arguments: &str, code: i32) -> String {
    said(launcher(desk, ranks, arguments).output().unwrap(), code)
}

#[track_caller]
fn assert_alike(a: &Value, b: &Value, tolerance: f64) {
    match (a, b) {
        (Value::Number(_), Value::Number(_)) => {
            let [a, b] = [a, b].map(|number| number.as_f64().unwrap());
            assert!((a - b).abs() <= tolerance * a.abs().max(1.0), "{a} and {b}");
        }
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => a
            .iter()
            .zip(b)
            .for_each(|(a, b)| assert_alike(a, b, tolerance)),
        (Value::Object(a), Value::Object(b)) if a.len() == b.len() => a
            .iter()
            .for_each(|(key, a)| assert_alike(a, &b[key], tolerance)),
        _ => assert_eq!(a, b),
    }
}

#[test]
fn any_number_of_ranks_writes_the_files_of_one_process() {
    let desk = Desk::new(BUSY);
    desk.run("run m.toml --out alone --threads 1", 0);
    let frames = |name: &str| name.starts_with("snapshot") && name.ends_with(".vtr");
    assert!(desk.files("alone", frames).len() >= 4);
    for (ranks, split) in [
        (1, "grid"),
        (2, "grid"),
        (3, "grid"),
        (4, "grid"),
        (2, "ports"),
        (3, "automatic"),
    ] {
        let said = launch(
            &desk,
            ranks,
            &format!("run m.toml --out out --split {split}"),
            0,
        );
        assert_eq!(said.matches("results are in").count(), 1, "{said}");
        assert!(
            desk.files("out", frames) == desk.files("alone", frames),
            "{ranks} ranks, {split}"
        );
        assert_alike(&desk.results("out"), &desk.results("alone"), 1e-9);
    }
}

#[test]
fn frequencies_are_dealt_out() {
    let desk = Desk::new(
        include_str!("format-1.toml")
            .replace("[\"20 GHz\"]", "[1e10, 2e10, 3e10]")
            .as_str(),
    );
    desk.run("run m.toml --out alone --solver fdm --sweep every", 0);
    launch(
        &desk,
        2,
        "run m.toml --out out --solver fdm --sweep every",
        0,
    );
    assert_alike(
        &desk.results("out")["network"],
        &desk.results("alone")["network"],
        1e-5,
    );
}

#[test]
fn a_team_goes_on_from_its_checkpoint() {
    let (desk, run) = (
        Desk::new(BUSY),
        "run m.toml --split grid --skip report --out",
    );
    launch(&desk, 2, &format!("{run} whole"), 0);
    let mut first = launcher(&desk, 2, &format!("{run} first --checkpoint-every 0"))
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    let saved =
        std::iter::repeat_with(|| (desk.read("first/run.checkpoint"), first.try_wait().unwrap()));
    let saved = saved
        .take_while(|seen| seen.1.is_none())
        .find_map(|seen| seen.0)
        .unwrap();
    assert!(first.wait().unwrap().success());
    fs::create_dir(desk.0.path().join("out")).unwrap();
    desk.write("out/run.checkpoint", saved);
    assert!(launch(&desk, 3, &format!("{run} out --resume"), 2).contains("number of ranks"));
    launch(&desk, 2, &format!("{run} out --resume"), 0);
    assert_eq!(desk.results("out"), desk.results("whole"));
}

#[test]
fn an_error_on_one_rank_ends_all_with_one_message() {
    let fed = BUSY.split("[[port]]").next().unwrap().to_owned()
        + "[[feed]]\nat = [-12, 4, 0.5]\ndirection = 'z'\n";
    let desk = Desk::new(
        &(fed
            + "[[element]]\nat = [15, 1, 5.5]\ndirection = 'z'\ntable = [[-1, 1e3], [1, -1e3]]\n"),
    );
    for (arguments, code, word) in [
        ("run m.toml --split grid", 1, "on rank 2"),
        ("run none.toml", 2, "none.toml"),
        ("run m.toml --out m.toml/out", 1, "cannot write"),
    ] {
        let said = launch(&desk, 3, arguments, code);
        assert!(
            said.matches("error:").count() == 1 && said.contains(word),
            "{said}"
        );
    }
}
