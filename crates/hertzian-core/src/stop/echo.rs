//! Waiting for a pulse in flight.
//!
//! A weak pulse that is far from every probe moves no spectrum, so settled spectra alone would drop its echo.
//! While a travelling field is left that could matter, the run waits for the longer of two times:
//!
//! - a round trip through the structure after the sources have finished;
//! - twice the time for which the field was strong. By reciprocity an echo takes no longer to return than the
//!   pulse took to reach its cause, however the path winds.
//!
//! After that it waits on while the field holds its level, as a pulse on a long line does. A mode that no probe
//! sees does so too, and for ever, so this wait is limited.

/// A field above this share of its peak is strong.
const STRONG: f64 = 0.1;

/// A field below this share of the tolerance cannot matter, even if it is confined to a narrow line.
const NEGLIGIBLE: f64 = 0.1;

/// The mean field may stay at this share of its peak through rounding alone.
const ROUNDING: f64 = 1e-4;

/// A field is dying away if it falls to this share within an eighth of the run.
const FALL: f64 = 0.7;

/// A field that holds its level is awaited for this many times the usual wait.
const PATIENCE: f64 = 8.0;

/// Says whether an echo may still arrive. Times are in steps.
pub(super) struct Echo {
    /// The end of the sources plus a round trip.
    crossing: f64,
    tolerance: f64,
    /// The step of each check, and the travelling field there as a share of its peak.
    levels: Vec<(u64, f64)>,
    last_strong: u64,
}

impl Echo {
    pub fn new(crossing: f64, tolerance: f64) -> Echo {
        Echo {
            crossing,
            tolerance,
            levels: Vec::new(),
            last_strong: 0,
        }
    }

    /// Takes the mean E and H as shares of their peaks.
    pub fn observe(&mut self, step: u64, [electric, magnetic]: [f64; 2]) {
        // A wave has both fields. A static charge or a steady current has one.
        let level = electric.min(magnetic);
        self.levels.push((step, level));
        if level >= STRONG {
            self.last_strong = step;
        }
    }

    pub fn is_awaited(&self) -> bool {
        let Some(&(step, now)) = self.levels.last() else {
            return true;
        };
        // In a standing wave each field passes through zero, so the last two checks count.
        let before = self.levels[self.levels.len().saturating_sub(2)].1;
        if now.max(before) < NEGLIGIBLE * self.tolerance {
            return false;
        }
        let wait = self.crossing.max(2.0 * self.last_strong as f64);
        if (step as f64) < wait {
            return true;
        }
        let recent = self.highest(step - step / 8, step);
        let earlier = self.highest(step - step / 4, step - step / 8);
        let holds = recent > self.tolerance.max(ROUNDING) && recent > FALL * earlier;
        holds && (step as f64) < PATIENCE * wait
    }

    /// The highest level at the checks between two steps.
    fn highest(&self, from: u64, to: u64) -> f64 {
        let first = self.levels.partition_point(|level| level.0 < from);
        let within = self.levels[first..]
            .iter()
            .take_while(|level| level.0 <= to);
        within.map(|level| level.1).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first check after step 1000 at which nothing is awaited, with a round trip that ends at step 2000.
    fn end(shares: impl Fn(f64) -> [f64; 2]) -> u64 {
        let mut echo = Echo::new(2000.0, 1e-3);
        let mut checks = (50..).step_by(50);
        let over = |&step: &u64| {
            echo.observe(step, shares(step as f64));
            step > 1000 && !echo.is_awaited()
        };
        checks.find(over).unwrap()
    }

    #[test]
    fn only_a_travelling_field_is_awaited_and_not_for_ever() {
        assert_eq!(end(|_| [1e-6; 2]), 1050);
        assert_eq!(end(|_| [0.05, 1e-6]), 1050);
        assert_eq!(end(|step| [(-step / 400.0).exp(); 2]), 2000);
        assert_eq!(
            end(|step| [if step < 9000.0 { 0.02 } else { 0.0 }; 2]),
            9050
        );
        assert_eq!(end(|_| [0.02; 2]), 16_000);
    }

    #[test]
    fn an_echo_has_as_long_to_return_as_its_pulse_took() {
        let fading = |step: f64| 0.05 * (-(step - 5000.0) / 1500.0).exp();
        assert_eq!(
            end(|step| [if step <= 5000.0 { 1.0 } else { fading(step) }; 2]),
            10_000
        );
    }
}
