//! The titles of the columns, among the lines before the first row.

use super::cells::{self, Separator};
use super::clock;
use crate::FileError;

/// A title such as `time (ns)`, `V[mV]` or `t/ps` as its name and its unit.
pub(super) fn name_and_unit(title: &str) -> (&str, Option<&str>) {
    let bracketed = |(open, close): (char, char)| title.strip_suffix(close)?.rsplit_once(open);
    let divided = || {
        title
            .rsplit_once('/')
            .filter(|parts| clock::unit(parts.1).is_some())
    };
    match [('(', ')'), ('[', ']')]
        .into_iter()
        .find_map(bracketed)
        .or_else(divided)
    {
        Some((name, unit)) => (name.trim(), Some(unit.trim())),
        None => (title, None),
    }
}

/// The shape of the rows.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub separator: Separator,
    /// The empty cells with which every row begins.
    pub indent: usize,
    pub width: usize,
}

impl Shape {
    /// The titles in a line, if it has one for each column.
    fn titles(self, line: &str) -> Option<Vec<String>> {
        let line = cells::comment(line).unwrap_or(line);
        let owned = |cells: &[&str]| {
            cells
                .iter()
                .map(|&cell| cell.to_owned())
                .collect::<Vec<String>>()
        };
        let marked = |mark: char| {
            owned(
                Separator::Mark(mark)
                    .split(line)
                    .get(self.indent..)
                    .unwrap_or_default(),
            )
        };
        let aligned: Vec<&str> = line
            .split("  ")
            .map(str::trim)
            .filter(|cell| !cell.is_empty())
            .collect();
        let readings = match self.separator {
            Separator::Mark(mark) => [marked(mark), words(line), Vec::new(), Vec::new()],
            Separator::Blank => [marked('\t'), marked(','), owned(&aligned), words(line)],
        };
        readings
            .into_iter()
            .find(|titles| titles.len() == self.width)
    }

    /// The titles in the lines before the first row, which come with their numbers. They are empty if there
    /// are none.
    pub fn header(self, preamble: &[(usize, &str)], text: &str) -> Result<Vec<String>, FileError> {
        let mut candidates = preamble.iter().rev();
        let last_text = candidates
            .clone()
            .find(|line| cells::comment(line.1).is_none());
        if let Some(&(number, _)) = last_text.filter(|line| self.is_damaged_row(line.1)) {
            let help = "mend it if it is a row, or begin it with # if it is not";
            let message =
                "this line has both numbers and text, so it is neither a header nor a row";
            return Err(FileError::new(message).on_line(text, number).help(help));
        }
        let nearest = match last_text.and_then(|line| self.titles(line.1)) {
            Some(titles) => candidates
                .find(|&line| Some(line) == last_text)
                .map(|_| titles),
            None => candidates.next().and_then(|line| self.titles(line.1)),
        };
        let Some(titles) = nearest else {
            return Ok(vec![String::new(); self.width]);
        };
        let bare = |unit: &str| unit.trim_matches(['(', ')', '[', ']']).to_owned();
        let above = candidates.next().and_then(|line| self.titles(line.1));
        // A line of units may follow that of the names.
        Ok(
            match above.filter(|_| clock::unit(&bare(&titles[0])).is_some()) {
                Some(names) => names
                    .iter()
                    .zip(&titles)
                    .map(|(name, unit)| format!("{name} ({})", bare(unit)))
                    .collect(),
                None => titles,
            },
        )
    }

    /// Whether a line of text could be a row with a fault. To take it for a header would lose a sample.
    fn is_damaged_row(self, line: &str) -> bool {
        let row = self.separator.split(cells::uncommented(line));
        let row = row.get(self.indent..).unwrap_or_default();
        let numbers = row.iter().filter(|cell| cells::is_numeric(cell)).count();
        let begins_as_number = |cell: &&str| {
            cell.trim_start_matches(['+', '-', '.'])
                .starts_with(|c: char| c.is_ascii_digit())
        };
        let alike = row.len() == self.width && (numbers > 0 || row.iter().all(begins_as_number));
        (alike || 2 * numbers > row.len())
            && !row.first().is_some_and(|title| clock::is_named_time(title))
    }
}

/// The words of a line, each with the unit in brackets that follows it.
fn words(line: &str) -> Vec<String> {
    let mut titles: Vec<String> = Vec::new();
    for word in Separator::Blank.split(line) {
        match titles
            .last_mut()
            .filter(|last| word.starts_with(['(', '[']) && !last.ends_with([')', ']']))
        {
            Some(last) => last.extend([" ", word]),
            None => titles.push(word.to_owned()),
        }
    }
    titles
}
