//! TOML values that know their line, and tables that know which keys they may have.

use std::path::Path;

use hertzian_model::{Point, Vector};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::quantity::Unit;
use crate::FileError;
use crate::error::{shortened, suggestion};

/// The file that values come from.
pub(crate) struct Document<'a> {
    pub text: &'a str,
    pub folder: &'a Path,
    /// The unit of lengths, m.
    pub scale: f64,
    /// Where each line starts.
    starts: Vec<usize>,
}

/// A value, and the key that it belongs to.
#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    pub document: &'a Document<'a>,
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

/// A table whose keys have been checked. They are matched in any letter case.
#[derive(Clone)]
pub(crate) struct Table<'a> {
    pub whole: Value<'a>,
    entries: Vec<Value<'a>>,
}

pub(crate) type Read<T> = Result<T, FileError>;

/// The text with the wide and non-breaking spaces outside strings made plain, as TOML allows no others.
pub(crate) fn plain_spaces(text: &str) -> String {
    let (mut quote, mut escaped) = (None, false);
    let convert = |c: char| {
        match (quote, c) {
            (_, '\n') => quote = None,
            (None, '"' | '\'' | '#') => quote = Some(c),
            (Some(open), _) if open == c && c != '#' && !escaped => quote = None,
            (None, _) if c.is_whitespace() && !c.is_ascii() => return ' ',
            _ => {}
        }
        escaped = c == '\\' && quote == Some('"') && !escaped;
        c
    };
    text.chars().map(convert).collect()
}

/// The whole of a TOML text as one value.
pub(crate) fn parse(text: &str) -> Read<Spanned<DeValue<'_>>> {
    // What the parser holds for a value or a line, and for a table.
    let bytes = text.bytes().map(|byte| match byte {
        b',' | b'\n' | b'[' => 250,
        b'{' | b'=' => 1000,
        b'.' => 400,
        _ => 8,
    });
    hertzian_core::require_memory(bytes.sum()).map_err(FileError::new)?;
    let table = DeTable::parse(text).map_err(|error| {
        let (found, offset) = (
            FileError::new(shortened(error.message())),
            error.span().map_or(0, |span| span.start),
        );
        let near = &text.as_bytes()
            [offset.saturating_sub(24).min(text.len())..text.len().min(offset + 24)];
        let comma = near.windows(3).any(|three| {
            three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit()
        });
        if comma {
            found.help("if that is a decimal comma, write a decimal point")
        } else {
            found
        }
        .at(text, offset)
    })?;
    Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

impl<'a> Document<'a> {
    pub fn new(text: &'a str, folder: &'a Path) -> Document<'a> {
        let starts = [0]
            .into_iter()
            .chain(text.match_indices('\n').map(|(at, _)| at + 1))
            .collect();
        Document {
            text,
            folder,
            scale: 1.0,
            starts,
        }
    }

    pub fn root(&'a self, value: &'a Spanned<DeValue<'a>>) -> Value<'a> {
        Value {
            document: self,
            key: "the file",
            value,
        }
    }
}

impl<'a> Value<'a> {
    /// The line on which the value starts, from 1.
    pub fn line(&self) -> usize {
        self.document
            .starts
            .partition_point(|&start| start <= self.value.span().start)
    }

    /// Places an error on the value's line.
    pub fn locate(&self, error: FileError) -> FileError {
        error.on_line(self.document.text, self.line())
    }

    pub fn error(&self, message: impl std::fmt::Display) -> FileError {
        self.locate(FileError::new(message))
    }

    fn expected(&self, what: &str) -> FileError {
        let found = self.value.get_ref().type_str();
        self.error(format!(
            "`{}` must be {what}, not {} {found}",
            shortened(self.key),
            if found.starts_with(['a', 'i']) {
                "an"
            } else {
                "a"
            }
        ))
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn is_list(&self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn is_text(&self) -> bool {
        self.value.get_ref().is_str()
    }

    pub fn text(self) -> Read<&'a str> {
        self.value
            .get_ref()
            .as_str()
            .ok_or_else(|| self.expected("a string in quotes"))
    }

    pub fn flag(self) -> Read<bool> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.expected("true or false"))
    }

    pub fn number(self) -> Read<f64> {
        let number = match self.value.get_ref() {
            DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
                .ok()
                .map(|n| n as f64),
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => return Err(self.expected("a number")),
        };
        number.filter(|number| !number.is_nan()).ok_or_else(|| {
            self.error(format!(
                "`{}` is NaN or too long; it must be a finite number",
                shortened(self.key)
            ))
        })
    }

    pub fn count(self) -> Read<usize> {
        let number = self.number()?;
        let whole = number >= 0.0 && number.fract() == 0.0;
        whole.then_some(number as usize).ok_or_else(|| {
            self.error(format!(
                "`{}` is {number}; it must be a whole number, not negative",
                self.key
            ))
        })
    }

    /// A number in SI units, or a string with a unit.
    pub fn quantity(self, unit: Unit) -> Read<f64> {
        if self.is_text() {
            unit.parse(self.text()?).map_err(|error| self.locate(error))
        } else {
            self.number()
        }
    }

    pub fn hertz(self) -> Read<f64> {
        self.quantity(Unit::Hertz)
    }

    pub fn seconds(self) -> Read<f64> {
        self.quantity(Unit::Second)
    }

    pub fn ohms(self) -> Read<f64> {
        self.quantity(Unit::Ohm)
    }

    /// A number in the file's units, or a string with a unit.
    pub fn length(self) -> Read<f64> {
        Ok(self.quantity(Unit::Metre)?
            * if self.is_text() {
                1.0
            } else {
                self.document.scale
            })
    }

    /// Degrees, as radians.
    pub fn angle(self) -> Read<f64> {
        self.number().map(f64::to_radians)
    }

    /// One of some words, in any letter case.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Read<T> {
        let word = self.text()?.trim();
        choices
            .iter()
            .find(|choice| choice.0.eq_ignore_ascii_case(word))
            .map(|choice| choice.1)
            .ok_or_else(|| {
                let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
                self.error(format!("`{}` cannot be \"{}\"", self.key, shortened(word)))
                    .help(suggestion(word, &names))
            })
    }

    pub fn list<T>(self, item: impl FnMut(Value<'a>) -> Read<T>) -> Read<Vec<T>> {
        let items = self
            .value
            .get_ref()
            .as_array()
            .ok_or_else(|| self.expected("a list in [ ]"))?;
        items
            .iter()
            .map(|value| Value { value, ..self })
            .map(item)
            .collect()
    }

    /// A list, or one item that stands for a list of one.
    pub fn each<T>(self, mut item: impl FnMut(Value<'a>) -> Read<T>) -> Read<Vec<T>> {
        if self.is_list() {
            self.list(item)
        } else {
            Ok(vec![item(self)?])
        }
    }

    pub fn array<T, const N: usize>(self, item: impl FnMut(Value<'a>) -> Read<T>) -> Read<[T; N]> {
        self.list(item)?.try_into().map_err(|items: Vec<T>| {
            let error = self.error(format!(
                "`{}` takes {N} values, not {}",
                self.key,
                items.len()
            ));
            if items.len() > N {
                error.help("if one of the commas is a decimal comma, write a decimal point")
            } else {
                error
            }
        })
    }

    pub fn point(self) -> Read<Point> {
        self.array::<f64, 3>(Value::length).map(Point::from)
    }

    pub fn vector(self) -> Read<Vector> {
        self.array::<f64, 3>(Value::number).map(Vector::from)
    }

    /// The entries of a table whose keys are names.
    pub fn entries(self) -> Read<Vec<Value<'a>>> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.expected("a table"))?;
        Ok(table
            .iter()
            .map(|(key, value)| Value {
                document: self.document,
                key: key.get_ref(),
                value,
            })
            .collect())
    }

    /// A table that may have the given keys, which are separated by spaces, and no others.
    pub fn table(self, keys: &str) -> Read<Table<'a>> {
        let (entries, known): (Vec<Value>, Vec<&str>) =
            (self.entries()?, keys.split_whitespace().collect());
        for (n, entry) in entries.iter().enumerate() {
            if !known.iter().any(|key| key.eq_ignore_ascii_case(entry.key)) {
                let place = if self.value.span().is_empty() && self.key == "the file" {
                    self.key.to_owned()
                } else {
                    format!("`{}`", shortened(self.key))
                };
                return Err(entry
                    .error(format!("unknown key `{}` in {place}", shortened(entry.key)))
                    .help(suggestion(entry.key, &known)));
            }
            if entries[..n]
                .iter()
                .any(|earlier| earlier.key.eq_ignore_ascii_case(entry.key))
            {
                return Err(entry.error(format!("`{}` is given twice", entry.key)));
            }
        }
        Ok(Table {
            whole: self,
            entries,
        })
    }
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        self.entries
            .iter()
            .find(|entry| entry.key.eq_ignore_ascii_case(key))
            .copied()
    }

    pub fn need(&self, key: &str) -> Read<Value<'a>> {
        self.get(key).ok_or_else(|| {
            self.whole.error(format!(
                "`{}` lacks the key `{key}`",
                shortened(self.whole.key)
            ))
        })
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Value<'a>) -> Read<T>,
    ) -> Read<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Overwrites a default with the value of a key, if the table has it.
    pub fn update<T>(
        &self,
        key: &str,
        target: &mut T,
        read: impl FnOnce(Value<'a>) -> Read<T>,
    ) -> Read<()> {
        self.optional(key, read)
            .map(|found| found.into_iter().for_each(|value| *target = value))
    }

    pub fn name(&self) -> Read<&'a str> {
        Ok(self.optional("name", Value::text)?.unwrap_or_default())
    }

    /// Which of some keys that exclude each other the table has, if any.
    pub fn at_most_one<'k>(&self, keys: &'k str) -> Read<Option<(&'k str, Value<'a>)>> {
        let mut present = keys
            .split_whitespace()
            .filter_map(|key| Some((key, self.get(key)?)));
        match (present.next(), present.next()) {
            (Some((first, _)), Some((second, value))) => Err(value.error(format!(
                "`{first}` and `{second}` exclude each other; keep one"
            ))),
            (first, _) => Ok(first),
        }
    }

    pub fn one_of<'k>(&self, keys: &'k str) -> Read<(&'k str, Value<'a>)> {
        let missing = || {
            self.whole.error(format!(
                "`{}` needs one of the keys: {}",
                shortened(self.whole.key),
                keys.replace(' ', ", ")
            ))
        };
        self.at_most_one(keys)?.ok_or_else(missing)
    }

    /// Refuses keys that would have no effect beside another.
    pub fn refuse(&self, keys: &str, beside: &str) -> Read<()> {
        let found = keys.split_whitespace().find_map(|key| self.get(key));
        found.map_or(Ok(()), |value| {
            Err(value.error(format!(
                "`{}` has no meaning beside {beside}; remove it",
                value.key
            )))
        })
    }
}
