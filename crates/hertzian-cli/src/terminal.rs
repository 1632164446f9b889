//! Writing to the standard streams, which may be closed.

use std::io::{ErrorKind, Write, stderr, stdout};

use crate::failure::Failure;

/// Writes to standard output. A reader that has gone away is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    match stdout().write_all(text.as_bytes()).and_then(|()| stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::run(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(line: &str) {
    let _ = writeln!(stderr(), "{line}");
}

pub fn warn(warning: &str) {
    note(&format!("warning: {warning}"));
}

/// A name from a model file, without the characters that would steer a terminal.
pub fn plain(name: &str) -> String {
    name.replace(char::is_control, " ")
}
