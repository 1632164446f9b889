//! A folder of results that is replaced only by a complete set.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

/// The file that lists the others, and is replaced last.
pub(crate) const INDEX: &str = "results.json";

/// Results could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
#[non_exhaustive]
pub struct OutputError {
    /// The file or folder.
    pub path: PathBuf,
    /// The system's reason.
    pub cause: io::Error,
}

/// A folder for results. Files are written aside, and take their places when [`OutputDir::commit`] is called.
/// If it is dropped before that, the folder stays as it was.
#[derive(Debug)]
pub struct OutputDir {
    folder: PathBuf,
    staging: Option<TempDir>,
    names: Vec<String>,
}

fn failure(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> OutputError {
    |cause| OutputError {
        path: path.into(),
        cause,
    }
}

impl OutputDir {
    /// Creates the folder if need be, and proves that it can be written.
    ///
    /// # Errors
    /// It cannot.
    pub fn prepare(folder: impl Into<PathBuf>) -> Result<OutputDir, OutputError> {
        let mut output = OutputDir {
            folder: folder.into(),
            staging: None,
            names: Vec::new(),
        };
        fs::create_dir_all(&output.folder).map_err(failure(&output.folder))?;
        let trial = output.staging()?.join("trial");
        fs::write(trial, "0").map_err(failure(&output.folder))?;
        // Nothing is left to be found should the solve be killed.
        output.staging = None;
        Ok(output)
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.folder
    }

    /// The names of the files written so far.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Writes one file aside. Its name may hold only letters, digits, `_`, `-` and, after the first, `.`.
    ///
    /// # Errors
    /// The name is not such a name, or the file cannot be written.
    pub fn write(
        &mut self,
        name: &str,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), OutputError> {
        let (target, path) = (self.folder.join(name), self.staging()?.join(name));
        let write = || {
            if !is_plain(name) || target.is_dir() {
                return Err(io::Error::new(
                    io::ErrorKind::InvalidInput,
                    "that is not the name of a plain file",
                ));
            }
            let mut file = BufWriter::with_capacity(1 << 16, File::create(path)?);
            contents(&mut file)?;
            file.into_inner()?.sync_data()
        };
        write().map_err(failure(&target))?;
        self.names.retain(|earlier| earlier != name);
        self.names.push(name.to_owned());
        Ok(())
    }

    /// Puts the files in their places. If `results.json` is among them, the files that the earlier one listed
    /// and that were not written again are removed. Nothing else in the folder is touched.
    ///
    /// # Errors
    /// A file cannot be moved.
    pub fn commit(mut self) -> Result<(), OutputError> {
        let stale = if self.names.iter().any(|name| name == INDEX) {
            listed(&self.folder.join(INDEX))
        } else {
            Vec::new()
        };
        self.names.sort_by_key(|name| name == INDEX);
        let staging = self.staging()?.to_owned();
        for name in &self.names {
            fs::rename(staging.join(name), self.folder.join(name))
                .map_err(failure(self.folder.join(name)))?;
        }
        // A file that will not go is no reason to fail a finished run.
        stale
            .iter()
            .filter(|name| is_plain(name) && !self.names.contains(name))
            .for_each(|name| drop(fs::remove_file(self.folder.join(name))));
        Ok(())
    }

    fn staging(&mut self) -> Result<&Path, OutputError> {
        let staging = match self.staging.take() {
            Some(staging) => staging,
            None => TempDir::with_prefix_in(".hertzian-", &self.folder)
                .map_err(failure(&self.folder))?,
        };
        Ok(self.staging.insert(staging).path())
    }
}

fn is_plain(name: &str) -> bool {
    !name.is_empty()
        && !name.starts_with('.')
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
}

/// The files that an index lists, if it can be read.
fn listed(index: &Path) -> Vec<String> {
    let parsed: Option<serde_json::Value> = fs::read(index)
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok());
    parsed
        .and_then(|mut index| serde_json::from_value(index.get_mut("files")?.take()).ok())
        .unwrap_or_default()
}
