//! Splitting a Gerber file into commands.

use crate::error::{BoardError, Result};

pub(super) enum Command {
    /// What ends in an asterisk.
    Word(String),
    /// The words between two percent signs.
    Extended(Vec<String>),
}

/// The commands, each with the line on which it starts. Line breaks mean nothing inside them.
pub(super) fn split(text: &str) -> impl Iterator<Item = Result<(usize, Command)>> {
    let joined = |word: &str| word.replace('\n', "").trim().to_owned();
    let mut rest = text;
    let mut line = 1;
    std::iter::from_fn(move || {
        let start = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\0');
        line += rest[..rest.len() - start.len()].matches('\n').count();
        if start.is_empty() {
            return None;
        }
        let extended = start.strip_prefix('%');
        let end = if extended.is_some() { '%' } else { '*' };
        let parts = extended.unwrap_or(start).split_once(end);
        let Some((body, after)) = parts.or((start.trim() == "M02").then_some((start, ""))) else {
            rest = "";
            let error = BoardError::new(format!("a command lacks its closing `{end}`"));
            return Some(Err(error.on_line(line)));
        };
        let command = if extended.is_some() {
            let words = body.split('*').map(joined);
            Command::Extended(words.filter(|word| !word.is_empty()).collect())
        } else {
            Command::Word(joined(body))
        };
        let first_line = line;
        line += body.matches('\n').count();
        rest = after;
        Some(Ok((first_line, command)))
    })
}

/// The text of a G04 command.
pub(super) fn comment(word: &str) -> Option<&str> {
    let short = word.strip_prefix("G4");
    let short = short.filter(|text| !text.starts_with(|c: char| c.is_ascii_digit()));
    word.strip_prefix("G04").or(short)
}
