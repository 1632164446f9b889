//! Signals, kills, full disks and too little memory.

use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::*;

const CHECKPOINT: &str = "out/run.checkpoint";

/// Starts a run that saves at every pause, and returns once it has saved anew or has ended.
fn started(desk: &Desk, threads: usize) -> Child {
    let earlier = desk.read(CHECKPOINT);
    let arguments = format!(
        "run m.toml --out out --resume --checkpoint-every 0 --skip report --threads {threads}"
    );
    let mut child = desk
        .command(HERTZIAN, &arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    while desk.read(CHECKPOINT) == earlier && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(1));
    }
    child
}

fn under(desk: &Desk, limits: &str, arguments: &str, code: i32) -> String {
    said(
        desk.command("sh", "-c")
            .arg(format!("{limits}; exec \"$0\" {arguments}"))
            .arg(HERTZIAN)
            .output()
            .unwrap(),
        code,
    )
}

#[test]
fn a_run_that_is_killed_again_and_again_equals_an_unbroken_one() {
    let desk = Desk::new(BUSY);
    desk.run("run m.toml --out whole --skip report --threads 1", 0);
    let mut kills = 0;
    while desk.read("out/results.json").is_none() {
        let mut child = started(&desk, 1 + kills % 3);
        sleep(Duration::from_millis(kills as u64 * 37 % 50));
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(matches!(output.status.code(), None | Some(0)), "{output:?}");
        kills += 1;
    }
    let numbers = |name: &str| {
        [".csv", ".s2p", ".vtr"]
            .iter()
            .any(|end| name.ends_with(end))
    };
    assert!(kills > 1 && desk.results("out") == desk.results("whole"));
    assert!(desk.files("out", numbers) == desk.files("whole", numbers));
}

#[test]
fn a_signal_saves_a_checkpoint_and_only_a_sound_one_of_the_same_job_is_taken_up() {
    let endless = BUSY
        .replace("tolerance = 1e-4", "stop = 'never'")
        .replace("3000", "100000000");
    let desk = Desk::new(&endless);
    for signal in ["INT", "TERM"] {
        let child = started(&desk, 1);
        assert!(
            desk.command("sh", "-c")
                .arg(format!("kill -{signal} {}", child.id()))
                .status()
                .unwrap()
                .success()
        );
        assert!(said(child.wait_with_output().unwrap(), 1).contains("--resume"));
    }
    let (saved, resume) = (
        desk.read(CHECKPOINT).unwrap(),
        "run m.toml --out out --resume",
    );
    assert!(
        desk.run(&format!("{resume} --precision double"), 2)
            .contains("another precision")
    );
    desk.write(
        "m.toml",
        endless.replace("permittivity = 2", "permittivity = 2.001"),
    );
    assert!(desk.run(resume, 2).contains("another model"));
    desk.write("m.toml", &endless);
    let mut flipped = saved.clone();
    flipped[saved.len() / 2] ^= 4;
    for damaged in [&flipped[..], &saved[..saved.len() - 9]] {
        desk.write(CHECKPOINT, damaged);
        assert!(
            desk.run(resume, 2).contains("checksum") && desk.read(CHECKPOINT).unwrap() == damaged
        );
    }
}

/// The file was written by the first release, with the first port finished and the second under way.
#[test]
fn a_checkpoint_of_format_1_is_taken_up() {
    let desk = Desk::new(include_str!("format-1.toml"));
    desk.run("run m.toml --out whole --skip report", 0);
    fs::create_dir(desk.0.path().join("out")).unwrap();
    desk.write(CHECKPOINT, include_bytes!("format-1.checkpoint"));
    assert!(
        !desk
            .run("run m.toml --out out --skip report --resume", 0)
            .contains("from the beginning")
    );
    let [resumed, whole] = ["out", "whole"].map(|folder| {
        desk.results(folder)["network"]["s"][0][1][0][0]
            .as_f64()
            .unwrap()
    });
    assert!((resumed - whole).abs() < 1e-5 && desk.read(CHECKPOINT).is_none());
}

#[test]
fn a_full_disk_leaves_the_earlier_results_whole() {
    let desk = Desk::new(&example("rectifier"));
    desk.run("run m.toml --out out", 0);
    let earlier = desk.files("out", |_| true);
    assert!(
        under(
            &desk,
            "trap '' XFSZ; ulimit -f 8",
            "run m.toml --out out --checkpoint-every 0",
            1
        )
        .contains("cannot write")
    );
    assert!(desk.files("out", |name| name != "run.checkpoint") == earlier);
}

#[cfg(target_os = "linux")]
#[test]
fn what_does_not_fit_in_a_gigabyte_is_refused_with_the_figure() {
    let desk = Desk::new(&BUSY.replace("step = 1", "step = 0.025"));
    desk.write(
        "long.toml",
        format!(
            "format = 1\nfrequency.sweep = [{}]",
            "1,".repeat(10_000_000)
        ),
    );
    for arguments in [
        "run m.toml",
        "check m.toml",
        "run m.toml --solver fdm",
        "run long.toml",
    ] {
        assert!(
            under(&desk, "ulimit -v 1000000", arguments, 2).contains("GB of memory"),
            "{arguments}"
        );
    }
}
