//! The model file of a body of revolution, and its results.

mod read;
mod results;
mod studies;
mod write;

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use hertzian_cavity::{Cavity, Component, End, Part, Profile, Side, Turn};

use crate::model_file::table;
use crate::{FileError, ModelFile, text};
pub use results::{cavity_results_json, write_cavity_results, write_cavity_tables};
pub use write::cavity_to_toml;

const ENDS: [(&str, End); 5] = [
    ("pec", End::Electric),
    ("pmc", End::Magnetic),
    ("absorbing", End::Absorbing),
    ("pml", End::PML),
    ("periodic", End::Periodic),
];

const TURNS: [(&str, Turn); 2] = [
    ("clockwise", Turn::Clockwise),
    ("counterclockwise", Turn::Counterclockwise),
];

const SIDES: [(&str, Side); 2] = [("z_min", Side::Min), ("z_max", Side::Max)];

const PROFILES: [(&str, Profile); 2] = [("uniform", Profile::Uniform), ("tm01", Profile::Tm01)];

/// What a probe can measure: a component, or else the power.
const QUANTITIES: [(&str, Option<Component>); 4] = [
    ("Ez", Some(Component::Ez)),
    ("Er", Some(Component::Er)),
    ("Hphi", Some(Component::Hphi)),
    ("power", None),
];

/// The line, from 1, of each key of each part. The empty key stands for the part as a whole.
type Places = HashMap<(Part, String), usize>;

/// A valid cavity that was read from a model file with an `[axisymmetric]` section, and can point back into it.
///
/// ```
/// let text = r#"
/// format = 1
/// units = "mm"
/// axisymmetric.wall = [[0, 40], [30, 40]]
/// eigenmodes.count = 3
/// "#;
/// let file = hertzian_io::CavityFile::from_toml(text)?;
/// assert_eq!(file.cavity().wall.outline()?.end(), [0.03, 0.04]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct CavityFile {
    cavity: Cavity,
    places: Places,
    text: String,
    path: Option<PathBuf>,
}

impl CavityFile {
    /// Whether a path is a regular file that is meant as a cavity, rather than as a [`ModelFile`]. A file that
    /// cannot be read or is not TOML is not, and reading it as either kind tells why.
    pub fn recognizes(path: impl AsRef<Path>) -> bool {
        let has_section = |path: &Path| -> Result<bool, FileError> {
            let text = table::plain_spaces(&text::decode(&text::read_bytes(
                path,
                ModelFile::MAX_BYTES,
            )?)?);
            let (root, document) = (table::parse(&text)?, table::Document::new(&text, path));
            let own = |key: &str| {
                ["axisymmetric", "eigenmodes", "wake"]
                    .iter()
                    .any(|own| own.eq_ignore_ascii_case(key))
            };
            Ok(document
                .root(&root)
                .entries()?
                .iter()
                .any(|entry| own(entry.key)))
        };
        path.as_ref().is_file() && has_section(path.as_ref()) == Ok(true)
    }

    /// Reads a file.
    ///
    /// # Errors
    /// The file cannot be read, or has a fault.
    pub fn read(path: impl AsRef<Path>) -> Result<CavityFile, FileError> {
        let path = path.as_ref();
        let file = Self::from_toml(text::read_bytes(path, ModelFile::MAX_BYTES)?);
        Ok(CavityFile {
            path: Some(path.to_owned()),
            ..file.map_err(|error| error.in_file(path))?
        })
    }

    /// Reads the contents of a file.
    ///
    /// # Errors
    /// It has a fault.
    pub fn from_toml(contents: impl AsRef<[u8]>) -> Result<CavityFile, FileError> {
        let (text, mut places) = (text::decode(contents.as_ref())?, Places::new());
        let file = CavityFile {
            cavity: read::parse(&text, &mut places)?,
            places,
            text,
            path: None,
        };
        file.cavity
            .validate()
            .map_err(|error| file.locate(error.part, error.field, &error))?;
        Ok(file)
    }

    /// The cavity.
    pub fn cavity(&self) -> &Cavity {
        &self.cavity
    }

    /// The cavity, without the text.
    pub fn into_cavity(self) -> Cavity {
        self.cavity
    }

    /// A fault that was found later, with the line of the field that has it, or else that of its part.
    pub fn locate(&self, part: Part, field: &str, message: impl Display) -> FileError {
        let located = FileError {
            path: self.path.clone(),
            ..FileError::new(message)
        };
        match [field, ""]
            .iter()
            .find_map(|&key| self.places.get(&(part, key.to_owned())))
        {
            Some(&line) => located.on_line(&self.text, line),
            None => located,
        }
    }
}
