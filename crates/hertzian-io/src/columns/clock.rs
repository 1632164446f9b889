//! The times of the rows.

use super::{Columns, header};
use crate::FileError;
use crate::error::shortened;
use crate::model_file::quantity::Unit;

/// Times without a unit are seconds if they step by less than this. Larger ones could as well be nanoseconds.
const PLAINLY_SECONDS: f64 = 1e-6;

/// Where the times of a file's rows come from. The default is the first column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock(Source);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Column { column: usize, unit: Option<f64> },
    Step(f64),
}

impl Clock {
    /// A column of times, in the unit that its title names, such as `time (ns)` or `time_s`. Without one they
    /// are seconds, unless they step by 1e-6 or more: then they are refused as ambiguous.
    pub const fn column(column: usize) -> Clock {
        Clock(Source::Column { column, unit: None })
    }

    /// A column of times in units of `unit` seconds, whatever its title says.
    pub const fn scaled_column(column: usize, unit: f64) -> Clock {
        Clock(Source::Column {
            column,
            unit: Some(unit),
        })
    }

    /// The first row is at the time zero, and each of the others `step` seconds after the one before.
    pub const fn step(step: f64) -> Clock {
        Clock(Source::Step(step))
    }

    pub(super) fn reads(self, other: usize) -> bool {
        matches!(self.0, Source::Column { column, .. } if column == other)
    }

    /// The time of the first row, and the step.
    pub(super) fn times(self, file: &Columns) -> Result<[f64; 2], FileError> {
        let (column, given) = match self.0 {
            Source::Column { column, unit } => (column, unit),
            Source::Step(step) => return Ok([0.0, step]),
        };
        let times = file.column(column)?;
        if times.len() < 2 {
            return Err(file
                .fault("there is only one row of numbers")
                .on_line(&file.text, file.lines[0]));
        }
        let step = even_steps(times).map_err(|row| {
            let message = format!(
                "column {} does not rise in equal steps, as times must",
                column + 1
            );
            let help =
                "look for a missing or repeated row here; without a column of times, give --step";
            file.fault(message)
                .on_line(&file.text, file.lines[row])
                .help(help)
        })?;
        let (title, help) = (
            &file.titles[column],
            "give --time-unit, or --step if it counts the steps",
        );
        let unit = match (
            given.or_else(|| named_unit(title)),
            header::name_and_unit(title).1,
        ) {
            (Some(unit), _) => unit,
            (None, Some(other)) => {
                let message = format!(
                    "column {} is in `{}`, which is no unit of time",
                    column + 1,
                    shortened(other)
                );
                return Err(file.fault(message).help(help));
            }
            (None, None) if step < PLAINLY_SECONDS => 1.0,
            (None, None) => {
                let message = format!(
                    "column {} rises in steps of {step:.3e} and names no unit",
                    column + 1
                );
                return Err(file.fault(message).help(help));
            }
        };
        Ok([times[0] * unit, step * unit])
    }
}

impl Default for Clock {
    fn default() -> Clock {
        Clock::column(0)
    }
}

/// The seconds in a unit of time such as `ns`, `nsec` or `Seconds`.
pub(super) fn unit(name: &str) -> Option<f64> {
    let name = name.trim().to_lowercase();
    let prefix = ["seconds", "second", "sec", "s", "秒"]
        .iter()
        .find_map(|ending| name.strip_suffix(ending))?;
    let short = [
        ("femto", "f"),
        ("pico", "p"),
        ("nano", "n"),
        ("micro", "u"),
        ("milli", "m"),
    ];
    let prefix = short
        .iter()
        .find(|pair| pair.0 == prefix)
        .map_or(prefix, |pair| pair.1);
    Unit::Second
        .scale(&format!("{prefix}s"))
        .ok()
        .filter(|&seconds| seconds <= 1.0)
}

/// The unit of time that a title has in brackets, or as its last word.
fn named_unit(title: &str) -> Option<f64> {
    unit(
        header::name_and_unit(title)
            .1
            .or_else(|| title.rsplit(['_', ' ']).next())?,
    )
}

pub(super) fn is_named_time(title: &str) -> bool {
    let name = header::name_and_unit(title).0.to_lowercase();
    ["t", "time", "step"].contains(&name.as_str()) || name.starts_with("time_")
}

/// The step by which values rise, or else the row at which they depart from it most.
///
/// They may be rounded to four digits, as long as that moves none by a quarter of a step.
pub(super) fn even_steps(times: &[f64]) -> Result<f64, usize> {
    let (first, last) = (times[0], times[times.len() - 1]);
    let step = (last - first) / (times.len() - 1) as f64;
    let on_time = |(n, time): (usize, &f64)| {
        let tolerance = (0.01 * step + 1e-3 * time.abs().max(first.abs())).min(0.25 * step);
        (time - first - n as f64 * step).abs() < tolerance
    };
    if step.is_finite() && times.iter().enumerate().all(on_time) {
        return Ok(step);
    }
    let departure = |n: usize| (times[n] - times[n - 1] - step).abs();
    Err((1..times.len())
        .rev()
        .max_by(|&a, &b| departure(a).total_cmp(&departure(b)))
        .unwrap_or(0))
}
