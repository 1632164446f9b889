//! S-expressions, as lists that know their line.

use crate::error::{BoardError, Result, quoted};
use crate::geometry::{MM, Xy};
use crate::limits;
use crate::numbers::{decimal, within_reach};

/// `(name atom … (list) …)`. KiCad gives no meaning to the order of atoms among lists.
#[derive(Debug, Default)]
pub(super) struct List<'a> {
    pub name: &'a str,
    pub line: usize,
    /// The atoms after the name, without their quotes.
    pub atoms: Vec<&'a str>,
    pub lists: Vec<List<'a>>,
}

/// The one list that a text holds.
pub(super) fn parse(text: &str) -> Result<List<'_>> {
    let bytes = text.as_bytes();
    let mut open: Vec<List> = Vec::new();
    let mut line = 1;
    let mut at = 0;
    let fault = |message: &str, line: usize| Err(BoardError::new(message).on_line(line));
    while let Some(&byte) = bytes.get(at) {
        let start = at;
        at += 1;
        match byte {
            b'\n' => line += 1,
            _ if byte.is_ascii_whitespace() => {}
            b'#' if open.is_empty() => {
                at += bytes[at..].iter().take_while(|&&b| b != b'\n').count()
            }
            b'(' if open.len() >= limits::NESTING => {
                let message = format!("brackets nest deeper than {}", limits::NESTING);
                return fault(&message, line);
            }
            b'(' => open.push(List {
                line,
                ..List::default()
            }),
            b')' => match (open.pop(), open.last_mut()) {
                (Some(list), Some(outer)) => outer.lists.push(list),
                (Some(list), None) if text[at..].trim().is_empty() => return Ok(list),
                _ => return fault("this bracket closes the board before its end", line),
            },
            _ => {
                let atom = if byte == b'"' {
                    let Some(length) = string_length(&bytes[at..]) else {
                        return fault("a string lacks its closing quote", line);
                    };
                    at += length + 1;
                    &text[start + 1..at - 1]
                } else {
                    let continues = |b: &&u8| !b.is_ascii_whitespace() && !b"()".contains(b);
                    at += bytes[at..].iter().take_while(continues).count();
                    &text[start..at]
                };
                line += atom.matches('\n').count();
                match open.last_mut() {
                    Some(list) if list.name.is_empty() => list.name = atom,
                    Some(list) => list.atoms.push(atom),
                    None => return fault("this is no KiCad board: it must start with `(`", line),
                }
            }
        }
    }
    match open.last() {
        Some(list) => Err(list.error("is not closed, so the file may be cut short")),
        None => fault("the file is empty", line),
    }
}

/// The bytes before the first quote that is not escaped.
fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut length = 0;
    loop {
        match bytes.get(length)? {
            b'"' => return Some(length),
            b'\\' => length += 2,
            _ => length += 1,
        }
    }
}

impl<'a> List<'a> {
    /// An error whose message has this list as its subject.
    pub fn error(&self, predicate: &str) -> BoardError {
        BoardError::new(format!("`{}` {predicate}", quoted(self.name))).on_line(self.line)
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &List<'a>> {
        self.lists.iter().filter(move |list| list.name == name)
    }

    pub fn get(&self, name: &str) -> Option<&List<'a>> {
        self.lists.iter().find(|list| list.name == name)
    }

    pub fn need(&self, name: &str) -> Result<&List<'a>> {
        self.get(name)
            .ok_or_else(|| self.error(&format!("lacks its `{name}`")))
    }

    /// An atom, or nothing if there are too few.
    pub fn atom(&self, index: usize) -> &'a str {
        self.atoms.get(index).copied().unwrap_or_default()
    }

    /// The first atom of an inner list, or nothing.
    pub fn text_of(&self, name: &str) -> &'a str {
        self.get(name).map_or("", |list| list.atom(0))
    }

    /// Whether a flag is set, as `name`, `(name)` or `(name yes)`.
    pub fn flag(&self, name: &str) -> bool {
        let is_set = |list: &List| matches!(list.atom(0), "" | "yes" | "true");
        self.atoms.contains(&name) || self.get(name).is_some_and(is_set)
    }

    pub fn number(&self, index: usize) -> Result<f64> {
        if index >= self.atoms.len() {
            return Err(self.error("lacks a number"));
        }
        decimal(self.atoms[index]).map_err(|error| error.on_line(self.line))
    }

    /// A number of millimetres, in metres.
    pub fn length(&self, index: usize) -> Result<f64> {
        within_reach(self.number(index)? * MM).map_err(|error| error.on_line(self.line))
    }

    /// A length that may not be negative.
    pub fn size(&self, index: usize) -> Result<f64> {
        match self.length(index)? {
            size if size < 0.0 => Err(self.error("is negative")),
            size => Ok(size),
        }
    }

    pub fn number_of(&self, name: &str) -> Result<Option<f64>> {
        self.get(name).map(|list| list.number(0)).transpose()
    }

    pub fn length_of(&self, name: &str) -> Result<Option<f64>> {
        self.get(name).map(|list| list.length(0)).transpose()
    }

    /// The first two atoms as a point. KiCad's y points down the page, and ours up.
    pub fn point(&self) -> Result<Xy> {
        Ok(Xy::new(self.length(0)?, -self.length(1)?))
    }

    pub fn point_of(&self, name: &str) -> Result<Xy> {
        self.need(name)?.point()
    }
}
