//! Writing to the standard streams, which may be closed.

use std::collections::BTreeSet;
use std::io::{ErrorKind, Write, stderr, stdout};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::failure::Failure;

static AUDIBLE: AtomicBool = AtomicBool::new(true);

/// Drops all further output, as every rank but the root does.
pub fn silence() {
    AUDIBLE.store(false, Ordering::Relaxed);
}

pub fn is_audible() -> bool {
    AUDIBLE.load(Ordering::Relaxed)
}

/// Writes to standard output. A reader that has gone away is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    match stdout()
        .write_all(text.as_bytes())
        .and_then(|()| stdout().flush())
    {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::run(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(line: &str) {
    let _ = is_audible().then(|| writeln!(stderr(), "{line}"));
}

/// Gives a warning, unless it has been given already.
pub fn warn(warning: &str) {
    static GIVEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if GIVEN
        .lock()
        .is_ok_and(|mut given| given.insert(warning.to_owned()))
    {
        note(&format!("warning: {warning}"));
    }
}

/// A name from a model file, without the characters that would steer a terminal.
pub fn plain(name: &str) -> String {
    name.replace(char::is_control, " ")
}
