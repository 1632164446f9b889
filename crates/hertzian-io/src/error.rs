//! Faults in files.

use std::fmt;
use std::path::{Path, PathBuf};

/// The most characters of a line or a word that a message quotes.
const QUOTED: usize = 160;

/// A fault in an input file, with the line that it is on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileError {
    /// The file, if it was read from one.
    pub path: Option<PathBuf>,
    /// The line's number, from 1, and its text.
    pub line: Option<(usize, String)>,
    /// What is wrong.
    pub message: String,
    /// What would mend it.
    pub help: Option<String>,
}

/// A model holds something that no file can, such as a function of the caller's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{what} cannot be written to a model file")]
#[non_exhaustive]
pub struct UnwritableError {
    /// What it is.
    pub what: &'static str,
}

impl FileError {
    pub(crate) fn new(message: impl fmt::Display) -> FileError {
        FileError {
            path: None,
            line: None,
            message: message.to_string(),
            help: None,
        }
    }

    /// Places the error on a line of a text, counted from 1.
    pub(crate) fn on_line(self, text: &str, number: usize) -> FileError {
        let line = text
            .lines()
            .nth(number.saturating_sub(1))
            .unwrap_or_default();
        FileError {
            line: Some((number, shortened(line.trim()))),
            ..self
        }
    }

    /// Places the error on the line that holds a byte of a text.
    pub(crate) fn at(self, text: &str, offset: usize) -> FileError {
        self.on_line(
            text,
            1 + text
                .bytes()
                .take(offset)
                .filter(|&byte| byte == b'\n')
                .count(),
        )
    }

    pub(crate) fn help(self, help: impl Into<String>) -> FileError {
        FileError {
            help: Some(help.into()),
            ..self
        }
    }

    pub(crate) fn in_file(self, path: &Path) -> FileError {
        FileError {
            path: self.path.or_else(|| Some(path.to_owned())),
            ..self
        }
    }
}

/// Text from a file, made fit to be shown in a terminal.
pub(crate) fn shortened(text: &str) -> String {
    let shown = text
        .chars()
        .take(QUOTED)
        .map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(QUOTED).map(|_| '…')).collect()
}

/// The advice for a word that is not among the known ones.
pub(crate) fn suggestion(word: &str, known: &[&str]) -> String {
    let word = shortened(word).to_lowercase();
    let likeness = |name: &str| strsim::jaro_winkler(&word, &name.to_lowercase());
    match known
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .filter(|best| likeness(best) > 0.8)
    {
        Some(best) => format!("did you mean `{best}`?"),
        None => format!("use one of: {}", known[..known.len().min(30)].join(", ")),
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, &self.line) {
            (Some(path), Some((number, _))) => write!(f, "{}, line {number}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some((number, _))) => write!(f, "line {number}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)?;
        self.line
            .iter()
            .try_for_each(|(number, text)| write!(f, "\n{number:>5} | {text}"))?;
        self.help
            .iter()
            .try_for_each(|help| write!(f, "\n help: {help}"))
    }
}

impl std::error::Error for FileError {}
