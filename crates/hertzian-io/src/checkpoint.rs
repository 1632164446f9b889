//! Checkpoints in a file.
//!
//! The file is the 16 bytes `HERTZIAN-CHKPNT\n`, the format as a little-endian `u32`, the solver's contents, and the
//! CRC-32 of all before it as a little-endian `u32`.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crc32fast::Hasher;
use hertzian_core::checkpoint::{CheckpointError, Contents, Keeper};

const MAGIC: &[u8; 16] = b"HERTZIAN-CHKPNT\n";
/// The format that is written. Earlier ones are read too: the contents say which they are of.
const FORMAT: u32 = 2;
const HEADER: u64 = 20;

/// Keeps a solve's checkpoint in one file, which is replaced atomically. Give it to a solver in a
/// [`Kept`](hertzian_core::Kept). Unless told more, it saves only when the solve is cancelled.
///
/// ```
/// use std::time::Duration;
/// use hertzian_core::{Kept, Silent};
/// use hertzian_io::CheckpointFile;
///
/// let file = CheckpointFile::new("run.checkpoint").with_interval(Duration::from_secs(600));
/// let observer = Kept(Silent, if file.path().exists() { file.resuming() } else { file });
/// // solver.solve_observed(&model, &mut observer)
/// ```
#[derive(Debug)]
pub struct CheckpointFile {
    path: PathBuf,
    interval: Option<Duration>,
    resume: bool,
    last: Instant,
}

/// Sums what passes through it.
struct Summed<W>(W, Hasher);

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .write(bytes)
            .inspect(|&written| self.1.update(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl CheckpointFile {
    /// A keeper with its file at `path`.
    pub fn new(path: impl Into<PathBuf>) -> CheckpointFile {
        CheckpointFile {
            path: path.into(),
            interval: None,
            resume: false,
            last: Instant::now(),
        }
    }

    /// Saves whenever this much time has passed since the last save.
    #[must_use]
    pub fn with_interval(self, interval: Duration) -> CheckpointFile {
        CheckpointFile {
            interval: Some(interval),
            ..self
        }
    }

    /// Starts the solve from the file, which must exist.
    #[must_use]
    pub fn resuming(self) -> CheckpointFile {
        CheckpointFile {
            resume: true,
            ..self
        }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes the file, and any half-written one beside it.
    ///
    /// # Errors
    /// One exists and cannot be removed.
    pub fn remove(&self) -> io::Result<()> {
        let gone = |error: io::Error| {
            if error.kind() == io::ErrorKind::NotFound {
                Ok(())
            } else {
                Err(error)
            }
        };
        [&self.partial(), &self.path]
            .into_iter()
            .try_for_each(|path| fs::remove_file(path).or_else(gone))
    }

    /// Where the next checkpoint is written first. The name is fixed so that killed runs leave only one behind.
    fn partial(&self) -> PathBuf {
        let mut name = self.path.clone().into_os_string();
        name.push(".partial");
        name.into()
    }

    fn write(&self, contents: Contents) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(
            1 << 16,
            Summed(File::create(self.partial())?, Hasher::new()),
        );
        out.write_all(MAGIC)?;
        out.write_all(&FORMAT.to_le_bytes())?;
        contents(&mut out)?;
        let Summed(mut file, sum) = out.into_inner()?;
        file.write_all(&sum.finalize().to_le_bytes())?;
        file.sync_data()?;
        fs::rename(self.partial(), &self.path)
    }

    /// The contents, once the whole file has been found sound.
    fn open(&self) -> io::Result<impl Read + use<>> {
        let (mut file, mut header, mut sum) =
            (File::open(&self.path)?, [0; HEADER as usize], [0; 4]);
        let len = file.metadata()?.len();
        if len < HEADER + 4 || file.read_exact(&mut header).is_err() || !header.starts_with(MAGIC) {
            return Err(io::Error::other("it is not a checkpoint"));
        }
        let mut summed = Summed(io::sink(), Hasher::new());
        summed.write_all(&header)?;
        io::copy(
            &mut BufReader::with_capacity(1 << 16, (&file).take(len - HEADER - 4)),
            &mut summed,
        )?;
        file.read_exact(&mut sum)?;
        if summed.1.finalize().to_le_bytes() != sum {
            return Err(io::Error::other(
                "it is damaged or cut short: its checksum is wrong",
            ));
        }
        if !(1..=FORMAT).any(|format| header.ends_with(&format.to_le_bytes())) {
            return Err(io::Error::other("a later version of Hertzian wrote it"));
        }
        file.seek(SeekFrom::Start(HEADER))?;
        Ok(BufReader::with_capacity(
            1 << 16,
            file.take(len - HEADER - 4),
        ))
    }

    fn describe(&self, error: &io::Error) -> String {
        format!("{}: {error}", self.path.display())
    }
}

impl Keeper for CheckpointFile {
    fn is_due(&mut self) -> bool {
        self.interval
            .is_some_and(|interval| self.last.elapsed() >= interval)
    }

    fn save(&mut self, contents: Contents) -> Result<(), CheckpointError> {
        let outcome = self
            .write(contents)
            .inspect_err(|_| drop(fs::remove_file(self.partial())));
        self.last = Instant::now();
        outcome.map_err(|error| CheckpointError::Unwritable(self.describe(&error)))
    }

    fn load(&mut self) -> Result<Option<Box<dyn Read + '_>>, CheckpointError> {
        let opened = self.resume.then(|| self.open()).transpose();
        let contents =
            opened.map_err(|error| CheckpointError::Unreadable(self.describe(&error)))?;
        Ok(contents.map(|contents| Box::new(contents) as Box<dyn Read>))
    }
}
