//! `hertzian spectrum`: the spectra of a file's columns, or their ratios to a reference.

use std::ops::Range;
use std::path::PathBuf;

use clap::ValueEnum;
use hertzian_core::Si;
use hertzian_core::constants::C0;
use hertzian_io::FileError;
use hertzian_io::columns::{self, Clock, Columns, Dialect};
use hertzian_post::PostError;
use hertzian_post::record::{FrequencyResponse, Record, Reference, Taper, Transform};

use crate::failure::Failure;
use crate::terminal;

const HELP: &str = "\
A COLUMN is a title or a number from 1. A WINDOW is rows from 1, as 1..400, or times, as 0..1.2ns; either end
may be left out. A SIGNAL is [FILE:]COLUMN[@WINDOW].

Examples:
  hertzian spectrum signals.csv --band 3GHz..10GHz --resolution 10MHz
  hertzian spectrum filter.csv --column out --through line.csv:out --taper tail
  hertzian spectrum fort.60 --cell 0.212mm --column 2 --incident 2@1..400 --subtract";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub struct Arguments {
    /// The samples: a row for each time, between spaces, tabs, commas or semicolons
    file: PathBuf,
    /// A column to transform; may be repeated [default: all but the times]
    #[arg(long, value_name = "COLUMN")]
    column: Vec<String>,
    /// The part of each column to use; the rest counts as zero
    #[arg(long, value_parser = window, allow_hyphen_values = true)]
    window: Option<Window>,
    /// Numbers in the files have a decimal comma
    #[arg(long)]
    decimal_comma: bool,
    #[command(flatten, next_help_heading = "Times")]
    times: Times,
    #[command(flatten, next_help_heading = "References")]
    references: References,
    #[command(flatten, next_help_heading = "Frequencies")]
    frequencies: Frequencies,
}

#[derive(clap::Args)]
struct Times {
    /// The column of times [default: 1]
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// Its unit, such as ns [default: the one in its title, or s]
    #[arg(long, value_name = "UNIT", value_parser = |unit: &str| columns::seconds(&format!("1 {unit}")))]
    time_unit: Option<f64>,
    /// The time between rows, in place of a column of times
    #[arg(long, value_name = "TIME", value_parser = columns::seconds, conflicts_with_all = ["time", "time_unit"])]
    step: Option<f64>,
    /// The cell of the spatial network whose steps the rows are; a step is a quarter of it over c
    #[arg(long, value_name = "LENGTH", value_parser = columns::meters)]
    #[arg(conflicts_with_all = ["time", "time_unit", "step"])]
    cell: Option<f64>,
}

#[derive(clap::Args)]
struct References {
    /// The incident pulse: the reference, unless there is another
    #[arg(long, value_name = "SIGNAL")]
    incident: Option<String>,
    /// Subtract the incident pulse from the columns and from a short or an open reference
    #[arg(long, value_enum, value_name = "FROM", requires = "incident")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "both")]
    subtract: Option<Subtract>,
    /// Divide by what a plain line passes
    #[arg(long, value_name = "SIGNAL", group = "standard")]
    through: Option<String>,
    /// Divide by the echo of a short circuit, and negate
    #[arg(long, value_name = "SIGNAL", group = "standard")]
    short: Option<String>,
    /// Divide by the echo of an open end
    #[arg(long, value_name = "SIGNAL", group = "standard")]
    open: Option<String>,
    /// Leave out frequencies at which the reference is this many decibels down [default: 100]
    #[arg(long, value_name = "DB", value_parser = clap::value_parser!(u16).range(1..300))]
    floor: Option<u16>,
}

#[derive(clap::Args)]
struct Frequencies {
    /// The frequencies to print, as 3GHz..10GHz [default: from 0 to half the sampling rate]
    #[arg(long, value_name = "LOW..HIGH", value_parser = band)]
    band: Option<[f64; 2]>,
    /// The spacing of the frequencies [default: one over the record's duration]
    #[arg(long, value_name = "FREQUENCY", value_parser = columns::hertz)]
    resolution: Option<f64>,
    /// Pad the record with zeros to this many samples
    #[arg(long, value_name = "SAMPLES", conflicts_with = "resolution")]
    length: Option<usize>,
    /// Bring the record down to zero at its ends
    #[arg(long, value_enum, ignore_case = true)]
    taper: Option<TaperName>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Subtract {
    Columns,
    Reference,
    Both,
}

#[derive(Clone, Copy, ValueEnum)]
enum TaperName {
    /// Half a cosine over the second half, for a pulse response that still rings
    Tail,
    /// A raised cosine over all of it, for a steady signal
    Hann,
    /// Like hann, with wider peaks and lower side lobes
    Blackman,
}

#[derive(Clone)]
enum Window {
    /// Indices from 0. An open end is `usize::MAX`.
    Rows(Range<usize>),
    Times([f64; 2]),
}

fn ends(range: &str) -> Result<[&str; 2], String> {
    range
        .split_once("..")
        .map(|(from, to)| [from.trim(), to.trim()])
        .ok_or("write it as FROM..TO".to_owned())
}

/// One end of a range. Only zero may go without a unit.
fn measured(
    end: &str,
    parse: fn(&str) -> Result<f64, FileError>,
    other: &str,
) -> Result<f64, String> {
    let (value, has_unit) = (
        parse(end).map_err(|error| error.to_string())?,
        |end: &str| end.ends_with(char::is_alphabetic),
    );
    if value != 0.0 && !has_unit(end) && has_unit(other) {
        Err(format!("give `{end}` a unit too"))
    } else {
        Ok(value)
    }
}

fn band(range: &str) -> Result<[f64; 2], String> {
    let [low, high] = ends(range)?;
    Ok([
        if low.is_empty() {
            0.0
        } else {
            measured(low, columns::hertz, high)?
        },
        measured(high, columns::hertz, low)?,
    ])
}

fn window(range: &str) -> Result<Window, String> {
    let [from, to] = ends(range)?;
    let row = |end: &str, open: usize| {
        if end.is_empty() {
            Some(open)
        } else {
            end.parse().ok()
        }
    };
    if let (Some(first), Some(last)) = (row(from, 1), row(to, usize::MAX)) {
        let start = first
            .checked_sub(1)
            .ok_or("rows count from 1, and times need a unit")?;
        return Ok(Window::Rows(start..last));
    }
    let time = |end: &str, other, open: f64| {
        if end.is_empty() {
            Ok(open)
        } else {
            measured(end, columns::seconds, other)
        }
    };
    Ok(Window::Times([
        time(from, to, f64::NEG_INFINITY)?,
        time(to, from, f64::INFINITY)?,
    ]))
}

fn cut(record: Record, window: Option<&Window>) -> Result<Record, PostError> {
    match window {
        None => Ok(record),
        Some(&Window::Rows(Range {
            start,
            end: usize::MAX,
        })) => record.samples(start..record.signal().values.len()),
        Some(Window::Rows(rows)) => record.samples(rows.clone()),
        Some(&Window::Times([from, to])) => record.between(from, to),
    }
}

impl Times {
    fn clock(&self, file: &Columns) -> Result<Clock, FileError> {
        let column = self.time.as_ref().map_or(Ok(0), |name| file.find(name))?;
        Ok(
            match (
                self.step.or(self.cell.map(|cell| cell / (4.0 * C0))),
                self.time_unit,
            ) {
                (Some(step), _) => Clock::step(step),
                (None, Some(unit)) => Clock::scaled_column(column, unit),
                (None, None) => Clock::column(column),
            },
        )
    }
}

impl Arguments {
    fn dialect(&self) -> Dialect {
        Dialect::new().with_decimal_comma(self.decimal_comma)
    }

    fn transform(&self) -> Transform {
        let Frequencies {
            band,
            resolution,
            length,
            taper,
        } = self.frequencies;
        let mut transform = Transform::new().with_taper(match taper {
            None => Taper::None,
            Some(TaperName::Tail) => Taper::Tail,
            Some(TaperName::Hann) => Taper::Hann,
            Some(TaperName::Blackman) => Taper::Blackman,
        });
        transform = band.map_or(transform, |[low, high]| transform.with_band(low, high));
        transform = resolution.map_or(transform, |spacing| transform.with_resolution(spacing));
        transform = length.map_or(transform, |samples| transform.with_length(samples));
        self.references.floor.map_or(transform, |down| {
            transform.with_floor(10_f64.powf(-f64::from(down) / 20.0))
        })
    }

    /// The record that an option names as `[FILE:]COLUMN[@WINDOW]`.
    fn signal(
        &self,
        option: &str,
        given: Option<&String>,
        own: &Columns,
    ) -> Result<Option<Record>, Failure> {
        let Some(given) = given else { return Ok(None) };
        let fault =
            |error: &dyn std::fmt::Display| Failure::input(format!("--{option} {given}: {error}"));
        let (source, part) = match given
            .rsplit_once('@')
            .filter(|parts| parts.1.contains(".."))
        {
            Some((source, range)) => (source, Some(window(range).map_err(|error| fault(&error))?)),
            None => (given.as_str(), None),
        };
        let column =
            |file: &Columns, name: &str| file.record(file.find(name)?, self.times.clock(file)?);
        let record = match source
            .rsplit_once(':')
            .filter(|_| own.find(source).is_err())
        {
            Some((path, name)) => self
                .dialect()
                .read(path)
                .and_then(|file| column(&file, name)),
            None if own.find(source).is_err() && std::path::Path::new(source).is_file() => {
                return Err(fault(&format!(
                    "name a column of that file too, as {source}:2"
                )));
            }
            None => column(own, source),
        };
        cut(record.map_err(|error| fault(&error))?, part.as_ref())
            .map(Some)
            .map_err(|error| fault(&error))
    }

    /// What is to be taken from each column, and what the rest is divided by.
    fn references(&self, file: &Columns) -> Result<(Option<Record>, Option<Reference>), Failure> {
        let References {
            incident,
            subtract,
            through,
            short,
            open,
            floor,
        } = &self.references;
        let incident = self.signal("incident", incident.as_ref(), file)?;
        let pulse = |but: Subtract| {
            incident
                .as_ref()
                .filter(|_| subtract.is_some_and(|from| from != but))
        };
        let echo = |option: &str, given: &Option<String>| match (
            self.signal(option, given.as_ref(), file)?,
            pulse(Subtract::Columns),
        ) {
            (Some(record), Some(pulse)) => record
                .minus(pulse)
                .map(Some)
                .map_err(|error| Failure::input(format!("--{option}: {error}"))),
            (record, _) => Ok(record),
        };
        let echo = echo("short", short)?
            .map(Reference::Short)
            .or(echo("open", open)?.map(Reference::Open));
        if *subtract == Some(Subtract::Reference) && echo.is_none() {
            return Err(Failure::input(
                "--subtract=reference needs --short or --open",
            ));
        }
        let standard = echo.or(self
            .signal("through", through.as_ref(), file)?
            .map(Reference::Through));
        match (&standard, &incident) {
            (Some(_), Some(_)) if subtract.is_none() => Err(Failure::input(
                "--incident has no use beside another reference; add --subtract, or leave it out",
            )),
            (None, None) if floor.is_some() => Err(Failure::input("--floor needs a reference")),
            _ => Ok((
                pulse(Subtract::Reference).cloned(),
                standard.or(incident.map(Reference::Incident)),
            )),
        }
    }

    fn columns(&self, file: &Columns, clock: Clock) -> Result<Vec<usize>, Failure> {
        let named: Vec<usize> = self
            .column
            .iter()
            .map(|name| file.find(name))
            .collect::<Result<_, _>>()?;
        let chosen = if named.is_empty() {
            file.signal_columns(clock)
        } else {
            named
        };
        let alone = "there is only one column; if it holds the samples, give the time between them with --step";
        if chosen.is_empty() {
            Err(Failure::input(format!("{}: {alone}", self.file.display())))
        } else {
            Ok(chosen)
        }
    }
}

/// A column's name if no other has it, or else its number.
fn label(file: &Columns, column: usize) -> String {
    let own = file
        .name(column)
        .filter(|name| file.find(name).is_ok_and(|found| found == column));
    own.map_or(format!("column{}", column + 1), terminal::plain)
}

fn warn_of_gaps(response: &FrequencyResponse) {
    if let omitted @ [first, ..] = response.omitted() {
        terminal::warn(&format!(
            "the reference is too weak at {} of the frequencies, the lowest being {}; they are left out",
            omitted.len(),
            Si(*first, "Hz")
        ));
    }
}

pub fn spectrum(arguments: &Arguments) -> Result<(), Failure> {
    let file = arguments.dialect().read(&arguments.file)?;
    let (clock, transform) = (arguments.times.clock(&file)?, arguments.transform());
    let chosen = arguments.columns(&file, clock)?;
    let (pulse, reference) = arguments.references(&file)?;
    let respond = |record: Record| {
        let record = cut(record, arguments.window.as_ref())?;
        let record = pulse
            .as_ref()
            .map_or(Ok(record.clone()), |pulse| record.minus(pulse))?;
        reference.as_ref().map_or_else(
            || transform.spectrum(&record),
            |other| transform.ratio(&record, other),
        )
    };
    let mut responses = Vec::new();
    for column in chosen {
        responses.push((
            label(&file, column),
            respond(file.record(column, clock)?).map_err(Failure::input)?,
        ));
    }
    warn_of_gaps(&responses[0].1);
    let mut table = Vec::new();
    columns::write_spectra(&mut table, &responses).map_err(Failure::run)?;
    terminal::print(&String::from_utf8_lossy(&table))
}
