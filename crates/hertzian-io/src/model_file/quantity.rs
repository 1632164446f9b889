//! Numbers with units, such as "2.4 GHz".

use crate::error::shortened;
use crate::{FileError, text};

/// A kind of quantity, by the spellings of its SI unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Metre,
    Hertz,
    Second,
    Ohm,
    Henry,
    Farad,
    Volt,
    Ampere,
}

impl Unit {
    /// In lower case, and the first as it is best written.
    fn spellings(self) -> (&'static [&'static str], &'static str) {
        match self {
            Unit::Metre => (&["m"], "\"1.6 mm\""),
            Unit::Hertz => (&["hz"], "\"2.4 GHz\""),
            Unit::Second => (&["s"], "\"10 ns\""),
            Unit::Ohm => (&["ohms", "ohm", "ω"], "\"50 ohm\""),
            Unit::Henry => (&["h"], "\"4.7 nH\""),
            Unit::Farad => (&["f"], "\"2.2 pF\""),
            Unit::Volt => (&["v"], "\"25 mV\""),
            Unit::Ampere => (&["a"], "\"1 nA\""),
        }
    }

    /// The size of a unit such as `GHz`, as a factor and a power of ten. Letter case matters only where it must.
    fn size(self, name: &str) -> Result<(f64, i32), FileError> {
        let (lower, (spellings, example)) = (name.to_lowercase(), self.spellings());
        let prefix = spellings
            .iter()
            .find_map(|spelling| lower.strip_suffix(spelling));
        let doubtful = || {
            FileError::new(format!("`{name}` could mean milli or mega"))
                .help("give the value with an exponent instead")
        };
        Ok(match (self, prefix, lower.as_str()) {
            (Unit::Metre, _, "in" | "inch") => (25.4, -3),
            (Unit::Metre, _, "mil") => (25.4, -6),
            (Unit::Metre, Some("c"), _) => (1.0, -2),
            (Unit::Hertz, Some("m"), _) if name == "mHz" => return Err(doubtful()),
            (Unit::Ohm, Some("m"), _) if name.starts_with("MOHM") => return Err(doubtful()),
            (Unit::Hertz, Some("m"), _) => (1.0, 6),
            (Unit::Ohm, Some("m"), _) if name.starts_with('M') => (1.0, 6),
            (_, prefix, _) => {
                let powers = [
                    ("f", -15),
                    ("p", -12),
                    ("n", -9),
                    ("u", -6),
                    ("µ", -6),
                    ("μ", -6),
                    ("m", -3),
                    ("", 0),
                    ("k", 3),
                    ("g", 9),
                    ("t", 12),
                ];
                let usual = |&&(_, power): &&(&str, i32)| self != Unit::Hertz || power >= 0;
                let unknown = || {
                    FileError::new(format!(
                        "`{}` is not a unit that fits here",
                        shortened(name)
                    ))
                    .help(format!("write it like {example}"))
                };
                (
                    1.0,
                    powers
                        .iter()
                        .filter(usual)
                        .find(|entry| Some(entry.0) == prefix)
                        .ok_or_else(unknown)?
                        .1,
                )
            }
        })
    }

    /// The size of a unit in SI.
    pub fn scale(self, name: &str) -> Result<f64, FileError> {
        self.size(name.trim())
            .map(|(factor, power)| shifted(factor, power))
    }

    /// The SI value of a number and its unit.
    pub fn parse(self, given: &str) -> Result<f64, FileError> {
        let given = given.trim();
        let end = given
            .rfind(|c: char| c.is_ascii_digit() || c == '.')
            .map_or(0, |last| last + 1);
        let (number, name) = (&given[..end], given[end..].trim());
        if number.is_empty() || name.is_empty() {
            let help = format!(
                "write it like {}, or as a number without quotes",
                self.spellings().1
            );
            return Err(FileError::new(format!(
                "\"{}\" is not a number with a unit",
                shortened(given)
            ))
            .help(help));
        }
        let (value, (factor, power)) = (text::number(number)?, self.size(name)?);
        Ok(shifted(value, power) * factor)
    }
}

/// value × 10^power, rounded as if it had been written so.
pub(crate) fn shifted(value: f64, power: i32) -> f64 {
    format!("{value}e{power}").parse().unwrap_or(value)
}

#[test]
fn units_are_read_in_any_case_unless_that_is_ambiguous() {
    let cases = [
        (Unit::Hertz, "7.6 GHz", 7.6e9),
        (Unit::Hertz, "915mhz", 915e6),
        (Unit::Hertz, "1e3\u{3000}KHZ", 1e6),
        (Unit::Farad, "2.2 PF", 2.2e-12),
        (Unit::Farad, "3 fF", 3e-15),
        (Unit::Henry, "1 µH", 1e-6),
        (Unit::Second, "5 MS", 5e-3),
        (Unit::Ohm, "2 MΩ", 2e6),
        (Unit::Ohm, "2 mohm", 2e-3),
        (Unit::Metre, "35 um", 35e-6),
        (Unit::Metre, "1 m", 1.0),
    ];
    for (unit, text, value) in cases {
        assert_eq!(unit.parse(text), Ok(value), "{text}");
    }
    for (unit, text) in [
        (Unit::Hertz, "2,4 GHz"),
        (Unit::Hertz, "5 mHz"),
        (Unit::Hertz, "5 ns"),
        (Unit::Ohm, "1 MOHM"),
        (Unit::Second, "3"),
    ] {
        assert!(unit.parse(text).unwrap_err().help.is_some(), "{text}");
    }
}
