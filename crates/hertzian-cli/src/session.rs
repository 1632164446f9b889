//! What surrounds a solve: the progress bar, Ctrl-C and checkpoints.

use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hertzian_core::checkpoint::{CheckpointError, Contents, Keeper};
use hertzian_core::{Observer, Progress};
use hertzian_io::CheckpointFile;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::failure::Failure;
use crate::progress::Bar;
use crate::terminal;

/// The checkpoint's name in the folder of results.
const FILE: &str = "run.checkpoint";

#[derive(clap::Args)]
pub struct Checkpoints {
    /// Save a checkpoint this often, such as 90s, 10min or 2h. Ctrl-C and SIGTERM always save one
    #[arg(long, value_name = "TIME", value_parser = duration)]
    checkpoint_every: Option<Duration>,
    /// Go on from the checkpoint in the folder of results
    #[arg(long)]
    resume: bool,
}

impl Checkpoints {
    /// The checkpoint in a folder. The run resumes from it if it is told to and the file is there.
    pub fn file(&self, folder: &Path) -> CheckpointFile {
        let file = self.checkpoint_every.into_iter().fold(
            CheckpointFile::new(folder.join(FILE)),
            CheckpointFile::with_interval,
        );
        if self.resume && file.path().exists() {
            file.resuming()
        } else {
            file
        }
    }
}

fn duration(text: &str) -> Result<Duration, String> {
    let text = text.to_ascii_lowercase();
    let units = [
        ("ms", 1e-3),
        ("min", 60.0),
        ("s", 1.0),
        ("m", 60.0),
        ("h", 3600.0),
        ("", 1.0),
    ];
    let seconds = units
        .into_iter()
        .find_map(|(unit, size)| Some(size * text.strip_suffix(unit)?.trim().parse::<f64>().ok()?));
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a time such as 90s, 10min or 2h".into())
}

pub struct Session {
    bar: Option<Bar>,
    file: CheckpointFile,
    interrupted: Arc<AtomicBool>,
    /// Whether the file holds this job.
    ours: bool,
}

impl Session {
    /// From here on, a first signal stops the solve at its next pause, and a second ends the process.
    pub fn begin(options: &Checkpoints, folder: &Path) -> Result<Session, Failure> {
        let file = options.file(folder);
        let (found, path) = (file.path().exists(), file.path().display());
        match (options.resume, found) {
            (true, false) => terminal::warn(&format!(
                "there is no {path}, so the run starts from the beginning"
            )),
            (false, true) => terminal::warn(&format!(
                "without --resume, {path} is not used, and a new checkpoint replaces it"
            )),
            _ => {}
        }
        let (interrupted, ours) = (Arc::new(AtomicBool::new(false)), options.resume && found);
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, interrupted.clone())
                .map_err(Failure::run)?;
            flag::register(signal, interrupted.clone()).map_err(Failure::run)?;
        }
        let bar = terminal::is_audible().then(Bar::new);
        Ok(Session {
            bar,
            file,
            interrupted,
            ours,
        })
    }

    /// Runs a solve, and says how to go on if it was interrupted.
    pub fn solve<T>(
        &mut self,
        solve: impl FnOnce(&mut dyn Observer) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let outcome = solve(self);
        self.bar = None;
        let resumable = self.ours && self.interrupted.load(Ordering::Relaxed);
        let advice = format!(
            "the checkpoint is {}; run the same command with --resume",
            self.file.path().display()
        );
        outcome.map_err(|failure| {
            if resumable {
                failure.and(&advice)
            } else {
                failure
            }
        })
    }

    /// Removes this job's checkpoint, once its results are safe.
    pub fn end(self) {
        if let Some(Err(error)) = self.ours.then(|| self.file.remove()) {
            terminal::warn(&format!(
                "cannot remove {}: {error}",
                self.file.path().display()
            ));
        }
    }
}

impl Observer for Session {
    fn progress(&mut self, progress: &Progress) -> ControlFlow<()> {
        self.bar.iter_mut().for_each(|bar| bar.show(progress));
        if self.interrupted.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn keeper(&mut self) -> Option<&mut dyn Keeper> {
        Some(self)
    }
}

impl Keeper for Session {
    fn is_due(&mut self) -> bool {
        self.file.is_due()
    }

    fn save(&mut self, contents: Contents) -> Result<(), CheckpointError> {
        self.file
            .save(contents)
            .inspect(|()| self.ours = true)
            .inspect_err(|error| terminal::warn(&error.to_string()))
    }

    fn load(&mut self) -> Result<Option<Box<dyn Read + '_>>, CheckpointError> {
        self.file.load()
    }
}
