//! Solutions kept in a file, to be read again without solving.
//!
//! The file is two CBOR items: a map with named keys, and the CRC-32 of that map's bytes. `docs/report.md` has
//! the layout and the rules by which it may grow.

mod codec;
mod records;

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::path::Path;

use ciborium_ll::{Decoder, Encoder, Header};
use hertzian_cavity::{Cavity, CavitySolution};
use hertzian_core::Solution;
use hertzian_model::{Model, Point, Polyhedron, Shape};

use crate::{CavityFile, FileError, ModelFile, cavity_to_toml, to_toml};
use codec::{Checked, Input, Output, Stored, damaged};

/// The tag with which a file says that it is CBOR.
const SELF_DESCRIBED: u64 = 55_799;

const FORMAT: &str = "hertzian solution";

/// A solution that was saved, with the description of what was solved if that was saved too.
///
/// The solution that is read equals the one that was written, bit for bit.
///
/// ```
/// use hertzian_io::Saved;
///
/// let mut solution = hertzian_core::Solution::default();
/// solution.sweep = vec![1e9, 2e9];
/// let mut file = Vec::new();
/// Saved::write(&mut file, &solution, None)?;
/// assert_eq!(Saved::from_reader(&file[..])?.solution(), Some(&solution));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Saved {
    solution: Option<Solution>,
    cavity_solution: Option<CavitySolution>,
    /// The model file.
    model: Option<String>,
    /// The index of each object that is a polyhedron, with the coordinates of its corners. In the text such an
    /// object is a stand-in, as millions of triangles would be slow to write and to parse.
    polyhedra: Vec<(usize, Vec<f64>)>,
}

impl Saved {
    /// The name of the file in a folder of results.
    pub const FILE: &str = "solution.cbor";

    /// The version of the format that is written, and the newest that is read.
    pub const VERSION: u64 = 1;

    /// Writes a three-dimensional solution.
    ///
    /// # Errors
    /// The writer fails, or the model holds a function of the caller's; leave it out then.
    pub fn write(file: impl Write, solution: &Solution, model: Option<&Model>) -> io::Result<()> {
        let (mut model, mut polyhedra) = (model.cloned(), Vec::new());
        for (n, object) in model
            .iter_mut()
            .flat_map(|model| &mut model.objects)
            .enumerate()
        {
            if let Shape::Polyhedron(solid) = &object.shape {
                polyhedra.push((
                    n,
                    solid
                        .triangles()
                        .iter()
                        .flatten()
                        .flat_map(|p| [p.x, p.y, p.z])
                        .collect(),
                ));
                object.shape = Shape::cuboid([0.0; 3], [1.0; 3]);
            }
        }
        let text = model
            .as_ref()
            .map(to_toml)
            .transpose()
            .map_err(io::Error::other)?;
        write(file, &text, &polyhedra, "solution", solution)
    }

    /// Writes the solution of a body of revolution.
    ///
    /// # Errors
    /// As for [`Saved::write`].
    pub fn write_cavity(
        file: impl Write,
        solution: &CavitySolution,
        cavity: Option<&Cavity>,
    ) -> io::Result<()> {
        let text = cavity
            .map(cavity_to_toml)
            .transpose()
            .map_err(io::Error::other)?;
        write(file, &text, &Vec::new(), "cavity_solution", solution)
    }

    /// Reads a file, or [`Saved::FILE`] in a folder.
    ///
    /// # Errors
    /// It cannot be read, is no saved solution, is damaged, or is of a later version of the format.
    pub fn read(path: impl AsRef<Path>) -> Result<Saved, FileError> {
        let path = if path.as_ref().is_dir() {
            &path.as_ref().join(Self::FILE)
        } else {
            path.as_ref()
        };
        let file =
            File::open(path).map_err(|error| FileError::new(format!("cannot be read: {error}")));
        file.and_then(Self::from_reader)
            .map_err(|error| error.in_file(path))
    }

    /// Reads what [`Saved::write`] or [`Saved::write_cavity`] wrote.
    ///
    /// # Errors
    /// As for [`Saved::read`].
    pub fn from_reader(file: impl Read) -> Result<Saved, FileError> {
        let mut file = Checked::new(BufReader::with_capacity(1 << 16, file));
        match version(&mut Input(Decoder::from(&mut file as &mut dyn Read))) {
            Ok((1..=Self::VERSION, keys)) => Self::body(&mut file, keys).map_err(|error| {
                FileError::new(match error.kind() {
                    ErrorKind::UnexpectedEof => "the saved solution is cut short".to_owned(),
                    ErrorKind::InvalidData => format!("the saved solution is damaged: {error}"),
                    _ => format!("cannot be read: {error}"),
                })
            }),
            Ok((version, _)) => Err(FileError::new(format!(
                "the solution was saved in format {version}, and this Hertzian reads up to format {}",
                Self::VERSION
            ))
            .help("use the release that wrote it, or a later one")),
            Err(_) => Err(FileError::new("this is not a saved solution")),
        }
    }

    fn body(file: &mut Checked<impl Read>, keys: usize) -> io::Result<Saved> {
        let mut saved = Saved::default();
        Input(Decoder::from(&mut *file as &mut dyn Read)).fields(
            Header::Map(Some(keys)),
            |key, input| match key {
                "model" => input.fill(&mut saved.model),
                "polyhedra" => input.fill(&mut saved.polyhedra),
                "solution" => input.fill(&mut saved.solution),
                "cavity_solution" => input.fill(&mut saved.cavity_solution),
                _ => input.skip(),
            },
        )?;
        let sum = file.sum();
        match Input(Decoder::from(file as &mut dyn Read)).take::<u64>()? {
            stated if stated != u64::from(sum) => Err(damaged("its checksum is wrong")),
            _ if saved.solution.is_some() == saved.cavity_solution.is_some() => {
                Err(damaged("it must hold one solution"))
            }
            _ => Ok(saved),
        }
    }

    /// The solution, if it is three-dimensional.
    pub fn solution(&self) -> Option<&Solution> {
        self.solution.as_ref()
    }

    /// The solution, if it is of a body of revolution.
    pub fn cavity_solution(&self) -> Option<&CavitySolution> {
        self.cavity_solution.as_ref()
    }

    /// The model that was solved.
    ///
    /// # Errors
    /// None was saved, or it uses keys of a later release.
    pub fn model(&self) -> Result<Model, FileError> {
        let mut model =
            ModelFile::from_toml(self.text(self.solution.is_some(), "model")?)?.into_model();
        for (n, coordinates) in &self.polyhedra {
            let corners = coordinates
                .as_chunks::<3>()
                .0
                .iter()
                .map(|&corner| Point::from(corner));
            let solid = Polyhedron::new(corners.collect::<Vec<Point>>().as_chunks::<3>().0)
                .map_err(FileError::new)?;
            let object = model
                .objects
                .get_mut(*n)
                .ok_or(FileError::new("a saved polyhedron has no object"))?;
            object.shape = Shape::Polyhedron(solid);
        }
        Ok(model)
    }

    /// The body of revolution that was solved.
    ///
    /// # Errors
    /// As for [`Saved::model`].
    pub fn cavity(&self) -> Result<Cavity, FileError> {
        Ok(
            CavityFile::from_toml(self.text(self.cavity_solution.is_some(), "cavity")?)?
                .into_cavity(),
        )
    }

    fn text(&self, of_that_kind: bool, kind: &str) -> Result<&str, FileError> {
        let text = self.model.as_deref().filter(|_| of_that_kind);
        text.ok_or_else(|| FileError::new(format!("no {kind} was saved with this solution")))
    }
}

fn write(
    file: impl Write,
    model: &Option<String>,
    polyhedra: &Vec<(usize, Vec<f64>)>,
    key: &str,
    solution: &impl Stored,
) -> io::Result<()> {
    let mut file = Checked::new(io::BufWriter::with_capacity(1 << 16, file));
    let mut output = Output(Encoder::from(&mut file as &mut dyn Write));
    output.0.push(Header::Tag(SELF_DESCRIBED))?;
    output.0.push(Header::Map(Some(6)))?;
    output.field("format", &FORMAT.to_owned())?;
    output.field("version", &Saved::VERSION)?;
    output.field(
        "writer",
        &concat!("hertzian-io ", env!("CARGO_PKG_VERSION")).to_owned(),
    )?;
    output.field("model", model)?;
    output.field("polyhedra", polyhedra)?;
    output.field(key, solution)?;
    u64::from(file.sum()).put(&mut Output(Encoder::from(&mut file as &mut dyn Write)))?;
    file.flush()
}

/// Reads the first two keys, and returns the version and the number of keys that are left.
fn version(input: &mut Input) -> io::Result<(u64, usize)> {
    let (Header::Tag(SELF_DESCRIBED), Header::Map(Some(keys @ 2..))) =
        (input.header()?, input.header()?)
    else {
        return Err(damaged("its start is wrong"));
    };
    for word in ["format", FORMAT, "version"] {
        if input.take::<String>()? != word {
            return Err(damaged("its start is wrong"));
        }
    }
    Ok((input.take()?, keys - 2))
}
