//! From a line to its cells, and from a cell to its number.

use crate::error::shortened;
use crate::{FileError, text};

/// What a comment begins with.
const COMMENTS: [&str; 4] = ["#", "%", "!", "//"];

pub(super) const DECIMAL_COMMA: &str =
    "if the numbers have decimal commas, say so with --decimal-comma";

/// What stands between the cells of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    /// Any number of spaces and tabs.
    Blank,
    /// Exactly one such character.
    Mark(char),
}

/// The text with full-width letters, digits and punctuation as ASCII, and without invisible characters.
pub(super) fn narrowed(text: String) -> String {
    let narrow = |c: char| match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0),
        '\u{200b}' | '\u{feff}' => None,
        _ => Some(c),
    };
    if text.is_ascii() {
        text
    } else {
        text.chars().filter_map(narrow).collect()
    }
}

/// A line up to its comment.
pub(super) fn uncommented(line: &str) -> &str {
    &line[..COMMENTS
        .iter()
        .filter_map(|mark| line.find(mark))
        .min()
        .unwrap_or(line.len())]
}

/// The text of a line that is all comment.
pub(super) fn comment(line: &str) -> Option<&str> {
    COMMENTS
        .iter()
        .find(|mark| line.trim_start().starts_with(**mark))
        .map(|mark| line.trim_start().trim_start_matches(mark))
}

/// Whether a line has no cell with anything in it.
pub(super) fn is_blank(line: &str) -> bool {
    line.chars()
        .all(|c| c.is_whitespace() || ",;\"".contains(c))
}

impl Separator {
    /// The separator of a row of numbers. A comma with a blank beside it separates; one between digits does so
    /// only if no blanks do.
    pub fn of(line: &str, decimal_comma: bool) -> Separator {
        let bare: String = line.split('"').step_by(2).collect::<Vec<&str>>().join("0");
        let loose = |word: &str| word.starts_with(',') || word.ends_with(',');
        let spaced =
            bare.split_whitespace().nth(1).is_some() && !bare.split_whitespace().any(loose);
        if bare.contains(';') {
            Separator::Mark(';')
        } else if bare.contains(',') && !spaced && (!decimal_comma || line.contains('"')) {
            Separator::Mark(',')
        } else {
            Separator::Blank
        }
    }

    /// The cells of a line without their quotes, up to the last that has anything in it.
    pub fn split(self, line: &str) -> Vec<&str> {
        let mut quoted = false;
        let parts = line.split(|c: char| {
            quoted ^= c == '"';
            !quoted && (self == Separator::Mark(c) || self == Separator::Blank && c.is_whitespace())
        });
        let parts = parts.filter(|part| self != Separator::Blank || !part.is_empty());
        let mut cells: Vec<&str> = parts
            .map(|part| part.trim().trim_matches('"').trim())
            .collect();
        cells.truncate(
            cells
                .iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1),
        );
        cells
    }
}

/// The number in a cell.
pub(super) fn number(cell: &str, decimal_comma: bool) -> Result<f64, FileError> {
    if cell.is_empty() {
        return Err(FileError::new("the cell is empty"));
    }
    if !decimal_comma {
        let comma = || cell.contains(',') && pointed(&cell.replace(',', ".")).is_ok();
        return pointed(cell).map_err(|error| {
            if comma() {
                error.help(DECIMAL_COMMA)
            } else {
                error
            }
        });
    }
    if cell.contains('.') {
        let message = format!(
            "`{}` has a point, among numbers with decimal commas",
            shortened(cell)
        );
        return Err(FileError::new(message).help("write no separators between thousands"));
    }
    let unreadable = || FileError::new(format!("`{}` is not a finite number", shortened(cell)));
    pointed(&cell.replace(',', ".")).map_err(|_| unreadable())
}

/// Fortran drops the letter of an exponent that has three digits: `0.125-104`.
fn pointed(cell: &str) -> Result<f64, FileError> {
    text::number(cell).or_else(|error| {
        let parts = cell
            .len()
            .checked_sub(4)
            .and_then(|at| cell.split_at_checked(at));
        let parts = parts.filter(|(mantissa, exponent)| {
            mantissa.contains('.') && exponent.starts_with(['+', '-'])
        });
        parts
            .and_then(|(mantissa, exponent)| text::number(&format!("{mantissa}e{exponent}")).ok())
            .ok_or(error)
    })
}

/// Whether a cell is a number in either notation, or what a program prints in place of one.
pub(super) fn is_numeric(cell: &str) -> bool {
    let overflow = cell.len() > 2 && cell.bytes().all(|byte| byte == b'*');
    overflow || cell.parse::<f64>().is_ok() || pointed(&cell.replace(',', ".")).is_ok()
}
