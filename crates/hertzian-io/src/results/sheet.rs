//! Tables of numbers as CSV.

use std::fmt::Write;

use crate::{OutputDir, OutputError};

/// Writes a table, unless it has no rows. A value that is not finite leaves its cell empty.
pub(crate) fn write(
    output: &mut OutputDir,
    name: &str,
    header: &[String],
    rows: impl IntoIterator<Item = Vec<f64>>,
) -> Result<(), OutputError> {
    let mut rows = rows.into_iter().peekable();
    if rows.peek().is_none() {
        return Ok(());
    }
    output.write(name, |file| {
        let (mut writer, mut cell) = (csv::Writer::from_writer(file), String::new());
        writer.write_record(header.iter().map(|title| inert(title)))?;
        for row in rows {
            for value in row {
                cell.clear();
                // Nine digits are more than any solver gives, and keep the files small.
                let _ = match value {
                    _ if !value.is_finite() => Ok(()),
                    _ if value.fract() == 0.0 && value.abs() < 1e15 => write!(cell, "{value}"),
                    _ => write!(cell, "{value:.8e}"),
                };
                writer.write_field(&cell)?;
            }
            writer.write_record(None::<&[u8]>)?;
        }
        writer.flush()
    })
}

/// Titles from a list separated by spaces.
pub(crate) fn titles(list: &str) -> Vec<String> {
    list.split_whitespace().map(str::to_owned).collect()
}

/// Text that a spreadsheet will not take for a formula.
fn inert(text: &str) -> String {
    let line: String = text
        .chars()
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if line.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{line}")
    } else {
        line
    }
}
