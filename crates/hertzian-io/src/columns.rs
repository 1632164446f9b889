//! Time samples in columns, as programs, instruments and spreadsheets save them, and their spectra as CSV.
//!
//! ```
//! use hertzian_io::columns::{Clock, Columns};
//!
//! let file = Columns::parse("time (ns); input (V); output (V)\n0; 0; 0\n0.5; 1.0D+00; 2.5D-01\n1; 0; 0.5")?;
//! let record = file.record(file.find("output")?, Clock::default())?;
//! assert_eq!(record.signal().step, 0.5e-9);
//! assert_eq!(record.signal().values, [0.0, 0.25, 0.5]);
//! # Ok::<(), hertzian_io::FileError>(())
//! ```

mod cells;
mod clock;
mod header;
mod read;
mod write;

use std::path::{Path, PathBuf};

use hertzian_core::Signal;
use hertzian_post::record::Record;

use crate::error::{shortened, suggestion};
use crate::model_file::quantity::Unit;
use crate::{FileError, text};
pub use clock::Clock;
pub use write::write_spectra;

/// How a file is to be read, where its contents leave that open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dialect {
    decimal_comma: bool,
}

/// A table of finite numbers, with a row for each time. Columns are counted from 0.
///
/// Spaces, tabs, commas or semicolons separate them. Lines of text may come first, and the last of those names
/// the columns if it has a title for each. Blank lines and comments, which begin with `#`, `%`, `!` or `//`,
/// may stand anywhere.
#[derive(Clone, Debug)]
pub struct Columns {
    /// A title for each column. They are empty in a file without a header.
    titles: Vec<String>,
    values: Vec<Vec<f64>>,
    /// The line of each row, from 1.
    lines: Vec<usize>,
    text: String,
    path: Option<PathBuf>,
}

impl Dialect {
    /// Numbers have a decimal point.
    pub fn new() -> Dialect {
        Dialect::default()
    }

    /// Sets whether numbers have a decimal comma. Commas then do not separate columns.
    #[must_use]
    pub fn with_decimal_comma(self, decimal_comma: bool) -> Dialect {
        Dialect { decimal_comma }
    }

    /// [`Columns::read`] in this dialect.
    ///
    /// # Errors
    /// The file cannot be read, or has a fault.
    pub fn read(self, path: impl AsRef<Path>) -> Result<Columns, FileError> {
        let path = path.as_ref();
        let columns = self.parse(text::read_bytes(path, Columns::MAX_BYTES)?);
        Ok(Columns {
            path: Some(path.to_owned()),
            ..columns.map_err(|error| error.in_file(path))?
        })
    }

    /// [`Columns::parse`] in this dialect.
    ///
    /// # Errors
    /// It has a fault.
    pub fn parse(self, contents: impl AsRef<[u8]>) -> Result<Columns, FileError> {
        let text = cells::narrowed(text::decode(contents.as_ref())?);
        drop(contents);
        read::table(text, self)
    }
}

impl Columns {
    /// The largest file, in bytes.
    pub const MAX_BYTES: u64 = 256_000_000;

    /// The most columns in a file.
    pub const MAX_COLUMNS: usize = 10_000;

    /// Reads a file in UTF-8, UTF-16, Shift-JIS or Windows-1252.
    ///
    /// # Errors
    /// The file cannot be read, has no row of numbers, or has a row that is not like the first.
    pub fn read(path: impl AsRef<Path>) -> Result<Columns, FileError> {
        Dialect::new().read(path)
    }

    /// Reads the contents of a file.
    ///
    /// # Errors
    /// As for [`Columns::read`].
    pub fn parse(contents: impl AsRef<[u8]>) -> Result<Columns, FileError> {
        Dialect::new().parse(contents)
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.values.len()
    }

    /// The title of a column without its unit, if it has a title.
    pub fn name(&self, column: usize) -> Option<&str> {
        self.titles
            .get(column)
            .map(|title| header::name_and_unit(title).0)
            .filter(|name| !name.is_empty())
    }

    /// The numbers in a column, if there is such a column.
    pub fn values(&self, column: usize) -> Option<&[f64]> {
        self.values.get(column).map(Vec::as_slice)
    }

    /// The column that a person means by its number from 1, or by its title with or without the unit.
    ///
    /// # Errors
    /// None has that number or title, or several have.
    pub fn find(&self, wanted: &str) -> Result<usize, FileError> {
        let (wanted, all) = (wanted.trim(), 0..self.width());
        if let Some(column) = wanted.parse::<usize>().ok().and_then(|n| n.checked_sub(1)) {
            return self.column(column).map(|_| column);
        }
        let matching = |same: fn(&str, &str) -> bool| -> Vec<usize> {
            let named = |&n: &usize| {
                self.name(n)
                    .is_some_and(|name| same(name, wanted) || same(&self.titles[n], wanted))
            };
            all.clone().filter(named).collect()
        };
        let exact = matching(|a, b| a == b);
        let found = if exact.is_empty() {
            matching(|a, b| a.to_lowercase() == b.to_lowercase())
        } else {
            exact
        };
        let names: Vec<&str> = all.clone().filter_map(|n| self.name(n)).collect();
        let (fault, help) = match found[..] {
            [column] => return Ok(column),
            [] if !names.is_empty() => ("no column is", shortened(&suggestion(wanted, &names))),
            [] => (
                "no column is",
                format!("give its number, from 1 to {}", self.width()),
            ),
            _ => ("several columns are", "give its number, from 1".to_owned()),
        };
        Err(self
            .fault(format!("{fault} called `{}`", shortened(wanted)))
            .help(help))
    }

    /// A column against time.
    ///
    /// # Errors
    /// There is no such column, the clock's times are not equally spaced or have an unknown unit, or there is
    /// only one row.
    pub fn record(&self, column: usize, clock: Clock) -> Result<Record, FileError> {
        let (values, [start, step]) = (self.column(column)?.to_vec(), clock.times(self)?);
        Record::new(Signal::new(start, step, values)).map_err(|error| self.fault(error))
    }

    /// The columns that hold something other than times: all but that of the clock, and those at the left that
    /// only count the rows.
    pub fn signal_columns(&self, clock: Clock) -> Vec<usize> {
        let counts =
            |&n: &usize| n + 1 < self.width() && clock::even_steps(&self.values[n]).is_ok();
        (0..self.width())
            .skip_while(|n| counts(n) && self.values[*n].len() > 2)
            .filter(|&n| !clock.reads(n))
            .collect()
    }

    fn column(&self, column: usize) -> Result<&[f64], FileError> {
        let missing = || {
            format!(
                "there is no column {}; the last is {}",
                column.saturating_add(1),
                self.width()
            )
        };
        self.values(column).ok_or_else(|| self.fault(missing()))
    }

    fn fault(&self, message: impl std::fmt::Display) -> FileError {
        FileError {
            path: self.path.clone(),
            ..FileError::new(message)
        }
    }
}

/// A time such as `2.5 ps`, or a plain number of seconds, in seconds.
///
/// # Errors
/// It is neither.
pub fn seconds(text: &str) -> Result<f64, FileError> {
    quantity(text, Unit::Second)
}

/// A frequency such as `3 GHz`, or a plain number of hertz, in hertz.
///
/// # Errors
/// It is neither.
pub fn hertz(text: &str) -> Result<f64, FileError> {
    quantity(text, Unit::Hertz)
}

/// A length such as `0.212 mm`, or a plain number of metres, in metres.
///
/// # Errors
/// It is neither.
pub fn meters(text: &str) -> Result<f64, FileError> {
    quantity(text, Unit::Metre)
}

fn quantity(given: &str, unit: Unit) -> Result<f64, FileError> {
    let given = given.trim();
    if given.ends_with(char::is_alphabetic) {
        unit.parse(given)
    } else {
        text::number(given)
    }
}
