//! STL solids, ASCII and binary.

use std::path::Path;

use hertzian_core::require_memory;
use hertzian_model::{Point, Polyhedron};

use crate::error::shortened;
use crate::{FileError, text};

/// The largest STL file, in bytes.
const MAX_BYTES: u64 = 1_100_000_000;

/// The memory that reading and checking a binary file takes, over its size.
const SWELLING: u64 = 8;

/// The bytes before the first triangle of a binary file, and those of each triangle.
const HEADER: usize = 84;
const RECORD: usize = 50;

/// Reads an STL file whose unit of length is `scale` metres.
///
/// # Errors
/// The file cannot be read or is malformed, or its surface is not closed.
pub fn read_stl(path: impl AsRef<Path>, scale: f64) -> Result<Polyhedron, FileError> {
    let path = path.as_ref();
    // A model file may name any path, and a pipe or a device would never end.
    if let Ok(found) = path.metadata() {
        let refusal = |reason: String| FileError::new(reason).in_file(path);
        found
            .is_file()
            .then_some(())
            .ok_or_else(|| refusal("is not a plain file".into()))?;
        require_memory(found.len().min(MAX_BYTES) * SWELLING)
            .map_err(|error| refusal(error.to_string()))?;
    }
    parse_stl(&text::read_bytes(path, MAX_BYTES)?, scale).map_err(|error| error.in_file(path))
}

/// Reads the contents of an STL file whose unit of length is `scale` metres. The stated normals are not used:
/// the order of the corners says which side is outside.
///
/// # Errors
/// It is malformed, or its surface is not closed.
pub fn parse_stl(bytes: &[u8], scale: f64) -> Result<Polyhedron, FileError> {
    if !(scale > 0.0 && scale.is_finite()) {
        return Err(FileError::new(format!(
            "the unit of length is {scale} m; it must be positive"
        )));
    }
    // Many binary files also start with "solid", so the length decides.
    let stated = bytes
        .get(HEADER - 4..)
        .and_then(<[u8]>::first_chunk)
        .map(|count| u64::from(u32::from_le_bytes(*count)));
    let size = stated.map(|count| HEADER as u64 + RECORD as u64 * count);
    let text = || {
        text::decode(bytes).ok().filter(|text| {
            text.trim_start()
                .get(..5)
                .is_some_and(|word| word.eq_ignore_ascii_case("solid"))
        })
    };
    let triangles = match (size == Some(bytes.len() as u64), stated) {
        (true, _) => bytes[HEADER..]
            .as_chunks::<RECORD>()
            .0
            .iter()
            .map(binary)
            .collect(),
        (false, count) => ascii(&text().ok_or_else(|| neither(count, bytes.len()))?)?,
    };
    Polyhedron::new(
        triangles
            .into_iter()
            .map(|corners| corners.map(|corner| corner * scale))
            .collect::<Vec<_>>(),
    )
    .map_err(FileError::new)
}

fn neither(count: Option<u64>, bytes: usize) -> FileError {
    let held = bytes.saturating_sub(HEADER) / RECORD;
    let detail = count.map_or(String::new(), |count| {
        format!(": as a binary one it announces {count} triangles and holds {held}")
    });
    FileError::new(format!("is not a whole STL file{detail}")).help("export it again")
}

fn binary(record: &[u8; RECORD]) -> [Point; 3] {
    let numbers = record.as_chunks::<4>().0;
    [1, 2, 3].map(|corner| {
        Point::from([0, 1, 2].map(|axis| f64::from(f32::from_le_bytes(numbers[3 * corner + axis]))))
    })
}

fn ascii(text: &str) -> Result<Vec<[Point; 3]>, FileError> {
    let (mut triangles, mut corners) = (Vec::new(), Vec::new());
    for (number, line) in (1..).zip(text.lines()) {
        let fault = |message: String| Err(FileError::new(message).on_line(text, number));
        let mut words = line.split_whitespace();
        match words
            .next()
            .unwrap_or("solid")
            .to_ascii_lowercase()
            .as_str()
        {
            "vertex" => {
                let values: Result<Vec<f64>, FileError> = words.map(text::number).collect();
                let [x, y, z] = values.map_err(|error| error.on_line(text, number))?[..] else {
                    return fault("a vertex takes three numbers".into());
                };
                corners.push(Point::new(x, y, z));
            }
            "endloop" => match <[Point; 3]>::try_from(std::mem::take(&mut corners)) {
                Ok(triangle) => triangles.push(triangle),
                Err(corners) => {
                    return fault(format!("a facet has {} vertices, not 3", corners.len()));
                }
            },
            "solid" | "endsolid" | "facet" | "endfacet" | "outer" => {}
            other => return fault(format!("`{}` is no word of an STL file", shortened(other))),
        }
    }
    if corners.is_empty() {
        Ok(triangles)
    } else {
        Err(FileError::new("ends within a facet").help("export it again"))
    }
}
