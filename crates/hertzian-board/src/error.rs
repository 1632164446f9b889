//! Faults in a board's files or in its description.

use std::fmt;
use std::path::{Path, PathBuf};

pub(crate) type Result<T, E = BoardError> = std::result::Result<T, E>;

/// A fault in a board, with its file and line where it has them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BoardError(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    message: String,
    help: Option<String>,
    path: Option<PathBuf>,
    line: Option<usize>,
    port: Option<usize>,
}

impl BoardError {
    pub(crate) fn new(message: impl fmt::Display) -> BoardError {
        BoardError(Box::new(Details {
            message: message.to_string(),
            ..Details::default()
        }))
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> BoardError {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn on_line(mut self, line: usize) -> BoardError {
        self.0.line.get_or_insert(line);
        self
    }

    pub(crate) fn in_file(mut self, path: &Path) -> BoardError {
        self.0.path.get_or_insert_with(|| path.to_owned());
        self
    }

    pub(crate) fn of_port(mut self, index: usize) -> BoardError {
        self.0.port = Some(index);
        self
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What would mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The file that has the fault.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The line in that file, from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// Which of the board's ports has the fault, from 0.
    pub fn port(&self) -> Option<usize> {
        self.0.port
    }
}

impl fmt::Display for BoardError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.path(), self.line()) {
            (Some(path), Some(line)) => write!(f, "{}, line {line}: ", shown(path))?,
            (Some(path), None) => write!(f, "{}: ", shown(path))?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        if let Some(port) = self.port() {
            write!(f, "port {} of the board: ", port + 1)?;
        }
        f.write_str(self.message())?;
        match self.help() {
            Some(help) => write!(f, "; {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for BoardError {}

/// Returns early with an error whose message is formatted from the arguments.
macro_rules! fail {
    ($($message:tt)*) => { return Err($crate::BoardError::new(format!($($message)*))) };
}
pub(crate) use fail;

/// Text from a file, made short and fit to be shown in a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let start: String = text.chars().take(LONGEST).collect();
    let more = if start.len() < text.len() { "…" } else { "" };
    start.replace(char::is_control, " ") + more
}

/// A path, made fit to be shown in a terminal.
pub(crate) fn shown(path: &Path) -> String {
    path.to_string_lossy().replace(char::is_control, " ")
}

/// The first few names of a list, and the number of the others.
pub(crate) fn listed(names: &[impl AsRef<str>]) -> String {
    const MOST: usize = 12;
    let first = names.iter().take(MOST).map(|name| quoted(name.as_ref()));
    let first = first.collect::<Vec<_>>().join(", ");
    match names.len().saturating_sub(MOST) {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

/// A number of things, such as "1 hole" or "2 holes".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
