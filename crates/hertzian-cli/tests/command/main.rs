//! The command, as a user runs it.

mod boards;
#[cfg(unix)]
mod interruptions;
#[cfg(feature = "mpi")]
mod mpi;
mod runs;

use std::fs;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

const HERTZIAN: &str = env!("CARGO_BIN_EXE_hertzian");

/// Two ports, a PML, a periodic axis, poles, cut cells, lossy metal, a lumped circuit and every kind of monitor. Each
/// of the first five lies across the middle of x, and the ports across its quarters.
const BUSY: &str = include_str!("busy.toml");

/// A folder with a model in `m.toml`.
struct Desk(TempDir);

impl Desk {
    fn new(model: &str) -> Desk {
        let desk = Desk(TempDir::new().unwrap());
        desk.write("m.toml", model);
        desk
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Option<Vec<u8>> {
        fs::read(self.0.path().join(name)).ok()
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .args(arguments.split_whitespace());
        command
    }

    /// Standard output and standard error of a run that must end with `code`.
    #[track_caller]
    fn run(&self, arguments: &str, code: i32) -> String {
        said(self.command(HERTZIAN, arguments).output().unwrap(), code)
    }

    /// `results.json` without the times.
    fn results(&self, folder: &str) -> Value {
        let mut results: Value =
            serde_json::from_slice(&self.read(&format!("{folder}/results.json")).unwrap()).unwrap();
        results["run"]
            .as_object_mut()
            .unwrap()
            .retain(|key, _| !key.ends_with("seconds"));
        results
    }

    /// The names and contents of the files in a folder whose names pass a test.
    fn files(&self, folder: &str, wanted: impl Fn(&str) -> bool) -> Vec<(String, Vec<u8>)> {
        let names = fs::read_dir(self.0.path().join(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut files: Vec<_> = names
            .filter(|name| wanted(name))
            .map(|name| {
                (
                    name.clone(),
                    self.read(&format!("{folder}/{name}")).unwrap(),
                )
            })
            .collect();
        files.sort();
        files
    }
}

#[track_caller]
fn said(output: Output, code: i32) -> String {
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(code), "{text}");
    text
}

fn example(name: &str) -> String {
    Desk::new("").run(&format!("example {name}"), 0)
}
