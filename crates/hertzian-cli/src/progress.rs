//! The progress bar, with the time left.

use std::time::{Duration, Instant};

use hertzian_core::Progress;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

/// The marks on the bar.
const MARKS: u64 = 1000;

/// How often a line is written when standard error is no terminal.
const LOG_INTERVAL: Duration = Duration::from_secs(30);

pub struct Bar {
    bar: ProgressBar,
    start: Instant,
    logged: Instant,
}

impl Bar {
    pub fn new() -> Bar {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Bar {
            bar: ProgressBar::new(MARKS).with_style(style),
            start: Instant::now(),
            logged: Instant::now(),
        }
    }

    fn message(&self, progress: &Progress) -> String {
        let mut parts = vec![format!("step {}", progress.steps)];
        if progress.runs > 1 {
            parts.insert(0, format!("run {} of {}", progress.run + 1, progress.runs));
        }
        parts.extend(
            progress
                .residual
                .map(|residual| format!("at {residual:.1e}")),
        );
        let left = self.start.elapsed().as_secs_f64() * (1.0 / progress.overall() - 1.0);
        let left = Duration::try_from_secs_f64(left)
            .ok()
            .filter(|_| progress.overall() > 0.02);
        parts.extend(left.map(|left| format!("about {} left", HumanDuration(left))));
        parts.join(", ")
    }

    pub fn show(&mut self, progress: &Progress) {
        if !self.bar.is_hidden() {
            self.bar.set_message(self.message(progress));
            self.bar
                .set_position((progress.overall() * MARKS as f64) as u64);
        } else if self.logged.elapsed() > LOG_INTERVAL {
            self.logged = Instant::now();
            crate::terminal::note(&format!(
                "{:.0}%: {}",
                100.0 * progress.overall(),
                self.message(progress)
            ));
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
