//! Numbers, as Gerber and Excellon files write them.

use crate::error::{Result, fail, quoted};
use crate::limits;

/// A finite number with or without a decimal point.
pub(crate) fn decimal(text: &str) -> Result<f64> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.abs() < 1e15 => Ok(number),
        _ => fail!("`{}` is not a number in range", quoted(text)),
    }
}

pub(crate) fn whole(text: &str) -> Result<usize> {
    match text.trim().parse::<u32>() {
        Ok(number) => Ok(number as usize),
        Err(_) => fail!("`{}` is not a whole number in range", quoted(text)),
    }
}

/// A length in metres, if it is one that a board can have.
pub(crate) fn within_reach(length: f64) -> Result<f64> {
    if length.abs() <= limits::REACH {
        Ok(length)
    } else {
        fail!(
            "a length of {length:.3e} m is beyond the limit of {} m",
            limits::REACH
        )
    }
}

/// The letters of a command such as `G01X10Y-20`, each with the text that follows it.
pub(crate) fn words(command: &str) -> Result<Vec<(char, &str)>> {
    let mut words = Vec::new();
    let mut rest = command.trim();
    while let Some(letter) = rest.chars().next() {
        if !letter.is_ascii_alphabetic() {
            fail!("`{}` is not a command", quoted(command));
        }
        let after = &rest[1..];
        let end = after.find(|c: char| c.is_ascii_alphabetic());
        let (text, next) = after.split_at(end.unwrap_or(after.len()));
        words.push((letter.to_ascii_uppercase(), text.trim()));
        rest = next;
    }
    Ok(words)
}

/// Where the decimal point belongs in a coordinate that has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Digits {
    pub integer: i32,
    pub decimal: i32,
    /// Whether trailing zeros are left out, and not leading ones.
    pub omits_trailing: bool,
}

impl Digits {
    /// A coordinate in metres, given the unit in metres.
    pub fn length(self, text: &str, unit: f64) -> Result<f64> {
        let places = if text.contains('.') {
            0
        } else if self.omits_trailing {
            text.bytes().filter(u8::is_ascii_digit).take(99).count() as i32 - self.integer
        } else {
            self.decimal
        };
        within_reach(decimal(text)? / 10_f64.powi(places) * unit)
    }
}
