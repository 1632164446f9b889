//! From text to a table.

use super::cells::{self, DECIMAL_COMMA, Separator};
use super::header::Shape;
use super::{Columns, Dialect, clock};
use crate::FileError;

/// The lines before the first row that are searched for a header.
const PREAMBLE: usize = 50;

pub(super) fn table(
    text: String,
    Dialect { decimal_comma }: Dialect,
) -> Result<Columns, FileError> {
    let lines = || {
        (1..)
            .zip(text.lines())
            .filter(|line| !cells::is_blank(line.1))
    };
    let first = lines()
        .enumerate()
        .find_map(|(n, line)| Some((n, row_shape(line.1, decimal_comma)?)));
    let Some((skipped, shape)) = first else {
        return Err(no_rows(lines().last(), &text));
    };
    if shape.width > Columns::MAX_COLUMNS {
        let message = format!(
            "has {} columns, and the limit is {}",
            shape.width,
            Columns::MAX_COLUMNS
        );
        return Err(FileError::new(message).help("give each time a line of its own"));
    }
    let preamble: Vec<(usize, &str)> = lines()
        .take(skipped)
        .skip(skipped.saturating_sub(PREAMBLE))
        .collect();
    let titles = shape.header(&preamble, &text)?;
    let (mut values, mut numbers) = (vec![Vec::new(); shape.width], Vec::new());
    for (number, line) in lines().skip(skipped) {
        let line = cells::uncommented(line);
        if !cells::is_blank(line) {
            add_row(&mut values, line, shape, decimal_comma)
                .map_err(|error| error.on_line(&text, number))?;
            numbers.push(number);
        }
    }
    let columns = Columns {
        titles,
        values,
        lines: numbers,
        text,
        path: None,
    };
    if shape.separator == Separator::Mark(',') && !decimal_comma && may_be_split_numbers(&columns) {
        let error = FileError::new("the commas could separate columns or be decimal commas");
        let help = format!("{DECIMAL_COMMA}; if not, put a line of titles above the columns");
        return Err(error.on_line(&columns.text, columns.lines[0]).help(help));
    }
    Ok(columns)
}

/// The shape of a line that has nothing but numbers.
fn row_shape(line: &str, decimal_comma: bool) -> Option<Shape> {
    let line = cells::uncommented(line);
    let separator = Separator::of(line, decimal_comma);
    let row = separator.split(line);
    let indent = row.iter().position(|cell| !cell.is_empty())?;
    let numeric = row
        .iter()
        .all(|cell| cell.is_empty() || cells::is_numeric(cell));
    numeric.then_some(Shape {
        separator,
        indent,
        width: row.len() - indent,
    })
}

fn no_rows(last: Option<(usize, &str)>, text: &str) -> FileError {
    let error = FileError::new("there is no row of numbers in the file")
        .help("give each time a line of plain numbers, between spaces, tabs, commas or semicolons");
    match last {
        Some((number, _)) => error.on_line(text, number),
        None => error,
    }
}

fn add_row(
    values: &mut [Vec<f64>],
    line: &str,
    shape: Shape,
    decimal_comma: bool,
) -> Result<(), FileError> {
    let row = shape.separator.split(line);
    let row = &row[row
        .iter()
        .take(shape.indent)
        .take_while(|cell| cell.is_empty())
        .count()..];
    if row.len() != shape.width {
        let error = FileError::new(format!(
            "the first row has {} cells, and this one {}",
            shape.width,
            row.len()
        ));
        let split = shape.separator == Separator::Mark(',')
            && row.len() > shape.width
            && !line.contains('.');
        return Err(error.help(if split {
            DECIMAL_COMMA
        } else {
            "complete the row, or begin it with # if it is none"
        }));
    }
    for (n, (column, cell)) in values.iter_mut().zip(row).enumerate() {
        let placed = |error: FileError| FileError {
            message: format!("column {}: {}", n + 1, error.message),
            ..error
        };
        column.push(cells::number(cell, decimal_comma).map_err(placed)?);
    }
    Ok(())
}

/// Whether `0,25` could be one number as well as two: no title, point or column of times says which.
fn may_be_split_numbers(columns: &Columns) -> bool {
    let mut rows = columns
        .text
        .lines()
        .skip(columns.lines[0] - 1)
        .map(cells::uncommented);
    columns.width().is_multiple_of(2)
        && columns.titles.iter().all(String::is_empty)
        && !rows.any(|row| row.contains(['.', '"']) || row.contains(",-") || row.contains(", "))
        && clock::even_steps(&columns.values[0]).is_err()
}
