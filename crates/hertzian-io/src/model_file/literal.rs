//! TOML text for values, such that reading it gives the same values to the last bit.

use std::fmt::Write;

use hertzian_model::Point;

use crate::UnwritableError;

/// A key and the text of its value, unless it is left out.
pub(crate) type Entry<'a> = (&'a str, Option<String>);

pub(crate) type Written<T> = Result<T, UnwritableError>;

pub(crate) fn number(value: f64) -> String {
    if value.is_nan() {
        "nan".to_owned()
    } else if value == 0.0 || (1e-5..1e6).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// Radians as degrees, in the fewest digits that give them back.
pub(crate) fn degrees(radians: f64) -> String {
    let near = radians.to_degrees();
    let rounded = (0..16).filter_map(|digits| format!("{near:.digits$e}").parse::<f64>().ok());
    number(
        rounded
            .chain([near.next_up(), near.next_down()])
            .find(|degrees| degrees.to_radians() == radians)
            .unwrap_or(near),
    )
}

pub(crate) fn text(value: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        c if c.is_control() || c == '\u{feff}' => format!("\\u{:04X}", u32::from(c)),
        c => c.to_string(),
    };
    format!("\"{}\"", value.chars().map(escape).collect::<String>())
}

/// A name, unless it is empty.
pub(crate) fn name(value: &str) -> Option<String> {
    (!value.is_empty()).then(|| text(value))
}

pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    format!(
        "[{}]",
        items.into_iter().collect::<Vec<String>>().join(", ")
    )
}

pub(crate) fn numbers<'a>(values: impl IntoIterator<Item = &'a f64>) -> String {
    list(values.into_iter().map(|&value| number(value)))
}

pub(crate) fn point(point: &Point) -> String {
    numbers(point.iter())
}

/// A number, unless it is the default.
pub(crate) fn unless(value: f64, default: f64) -> Option<String> {
    (value != default).then(|| number(value))
}

/// The word for a value.
pub(crate) fn word<T: PartialEq>(value: T, words: &[(&str, T)]) -> Written<String> {
    words
        .iter()
        .find(|word| word.1 == value)
        .map(|word| text(word.0))
        .ok_or(UnwritableError {
            what: "a setting newer than this writer",
        })
}

pub(crate) fn inline<'a>(entries: impl IntoIterator<Item = Entry<'a>>) -> String {
    let pairs: Vec<String> = entries
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key} = {}", value?)))
        .collect();
    format!("{{ {} }}", pairs.join(", "))
}

/// An inline table, none of whose entries is left out.
pub(crate) fn fields<const N: usize>(entries: [(&str, String); N]) -> String {
    inline(entries.map(|(key, value)| (key, Some(value))))
}

/// Appends a section under its heading, such as `[mesh]`. One that is no item of a list is left out if empty.
pub(crate) fn section<'a>(
    out: &mut String,
    heading: &str,
    entries: impl IntoIterator<Item = Entry<'a>>,
) {
    let lines: String = entries
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key} = {}\n", value?)))
        .collect();
    if !lines.is_empty() || heading.starts_with("[[") || heading.contains('.') {
        let _ = write!(out, "\n{heading}\n{lines}");
    }
}
