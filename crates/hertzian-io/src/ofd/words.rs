//! The values on one line of an `.ofd` file. Whatever follows the last that is read is a comment.

use std::str::SplitWhitespace;

use hertzian_model::Axis;

use crate::error::shortened;
use crate::{FileError, text};

pub(super) struct Words<'a> {
    key: &'a str,
    words: SplitWhitespace<'a>,
}

impl<'a> Words<'a> {
    pub fn new(key: &'a str, values: &'a str) -> Words<'a> {
        Words {
            key,
            words: values.split_whitespace(),
        }
    }

    pub fn is_done(&self) -> bool {
        self.words
            .clone()
            .next()
            .is_none_or(|word| word.starts_with('#'))
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str, FileError> {
        self.words.next().ok_or_else(|| {
            FileError::new(format!(
                "{} has too few values: it needs {what} next",
                shortened(self.key)
            ))
        })
    }

    pub fn number(&mut self, what: &str) -> Result<f64, FileError> {
        text::number(self.word(what)?)
    }

    pub fn numbers<const N: usize>(&mut self, what: &str) -> Result<[f64; N], FileError> {
        let mut values = [0.0; N];
        values
            .iter_mut()
            .try_for_each(|value| self.number(what).map(|number| *value = number))?;
        Ok(values)
    }

    pub fn count(&mut self, what: &str) -> Result<usize, FileError> {
        let value = self.number(what)?;
        let whole = value >= 0.0 && value.fract() == 0.0;
        whole.then_some(value as usize).ok_or_else(|| {
            FileError::new(format!(
                "{value} is given as {what}, which must be a whole number, not negative"
            ))
        })
    }

    pub fn choice<T: Copy>(&mut self, what: &str, choices: &[(&str, T)]) -> Result<T, FileError> {
        let word = self.word(what)?;
        choices
            .iter()
            .find(|choice| choice.0.eq_ignore_ascii_case(word))
            .map(|choice| choice.1)
            .ok_or_else(|| {
                let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
                FileError::new(format!("`{}` is not {what}", shortened(word)))
                    .help(format!("use one of: {}", names.join(", ")))
            })
    }

    pub fn flag(&mut self) -> Result<bool, FileError> {
        self.choice("a flag", &[("0", false), ("1", true)])
    }

    pub fn axis(&mut self) -> Result<Axis, FileError> {
        self.choice("an axis", &[("X", Axis::X), ("Y", Axis::Y), ("Z", Axis::Z)])
    }
}
