//! A model together with the text that it came from.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use hertzian_model::{Model, ModelError, PartKind};

use crate::{FileError, model_file, ofd, text};

/// The line, from 1, on which each part of a model is described.
pub(crate) type Places = HashMap<(PartKind, Option<usize>), usize>;

/// What a reader found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parsed {
    pub model: Model,
    pub places: Places,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

/// A valid model that was read from a file, and can point back into it.
#[derive(Clone, Debug)]
pub struct ModelFile {
    parsed: Parsed,
    text: String,
    path: Option<PathBuf>,
}

impl ModelFile {
    /// The largest model file, in bytes.
    pub const MAX_BYTES: u64 = 32_000_000;

    /// Reads a `.toml` or `.ofd` file. Paths in it are relative to its folder.
    ///
    /// # Errors
    /// The file cannot be read, or has a fault.
    pub fn read(path: impl AsRef<Path>) -> Result<ModelFile, FileError> {
        let path = path.as_ref();
        let bytes = text::read_bytes(path, Self::MAX_BYTES)?;
        let ofd = path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("ofd"));
        let file = Self::parse(&bytes, ofd, path.parent().unwrap_or(Path::new("")));
        Ok(ModelFile {
            path: Some(path.to_owned()),
            ..file.map_err(|error| error.in_file(path))?
        })
    }

    /// Reads the contents of a TOML model. Paths in it are relative to the working directory.
    ///
    /// # Errors
    /// It has a fault.
    pub fn from_toml(contents: impl AsRef<[u8]>) -> Result<ModelFile, FileError> {
        Self::parse(contents.as_ref(), false, Path::new(""))
    }

    /// Reads the contents of an OpenFDTD file.
    ///
    /// # Errors
    /// It has a fault.
    pub fn from_ofd(contents: impl AsRef<[u8]>) -> Result<ModelFile, FileError> {
        Self::parse(contents.as_ref(), true, Path::new(""))
    }

    fn parse(bytes: &[u8], ofd: bool, folder: &Path) -> Result<ModelFile, FileError> {
        let text = text::decode(bytes)?;
        let parsed = if ofd || ofd::has_header(&text) {
            ofd::parse(&text)?
        } else {
            let mut parsed = model_file::parse(&text, folder)?;
            // UTF-16 has zero bytes. Any other encoding that is not UTF-8 was guessed.
            if str::from_utf8(bytes).is_err() && !bytes.contains(&0) {
                let guess = "the file is not UTF-8, and was read as Shift-JIS or Windows-1252";
                parsed.warnings.push(format!(
                    "{guess}; if its title or names look wrong, save it as UTF-8"
                ));
            }
            parsed
        };
        let file = ModelFile {
            parsed,
            text,
            path: None,
        };
        file.model()
            .validate()
            .map_err(|error| file.locate(&error))?;
        Ok(file)
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.parsed.model
    }

    /// The model, without the text.
    pub fn into_model(self) -> Model {
        self.parsed.model
    }

    /// What the reader passed over or changed.
    pub fn warnings(&self) -> &[String] {
        &self.parsed.warnings
    }

    /// Where the ports and the parts of a board were put, in words.
    pub fn notes(&self) -> &[String] {
        &self.parsed.notes
    }

    /// A fault that was found in the model later, with the line of the part that has it.
    pub fn locate(&self, error: &ModelError) -> FileError {
        let located = FileError {
            path: self.path.clone(),
            ..FileError::new(error)
        };
        match self.parsed.places.get(&(error.part.kind, error.part.index)) {
            Some(&line) => located.on_line(&self.text, line),
            None => located,
        }
    }
}

#[test]
fn a_guessed_encoding_draws_a_warning() {
    let warnings = |title: &[u8]| {
        let text = [
            b"format = 1\nfrequency.sweep = [1e9]\nfeed = [{ at = [0, 0, 0], direction = 'z' }]\ntitle = ",
            title,
        ];
        ModelFile::from_toml(text.concat())
            .unwrap()
            .warnings()
            .join("")
    };
    assert!(
        warnings(b"'caf\xe9'").contains("not UTF-8") && warnings("'café'".as_bytes()).is_empty()
    );
}
