//! VTK's XML files. Every array, text included, is compressed and in base 64, so no name can break the markup.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;

use crate::{OutputDir, OutputError};

/// The bytes that are compressed together.
const BLOCK: usize = 1 << 18;

const PROLOG: &str = r#"<?xml version="1.0"?>"#;

/// A rectilinear grid, with the elements of its arrays.
pub(super) struct Grid {
    lines: [Vec<f64>; 3],
    about: String,
    points: String,
    cells: String,
}

/// A header of the number of blocks, their size, the size of a last short one and the compressed size of each;
/// then the blocks.
fn packed(bytes: &[u8]) -> String {
    let compress = |block: &[u8]| {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder
            .write_all(block)
            .and(encoder.finish())
            .expect("writing to memory cannot fail")
    };
    let blocks: Vec<Vec<u8>> = bytes.par_chunks(BLOCK).map(compress).collect();
    let sizes = [blocks.len(), BLOCK, bytes.len() % BLOCK]
        .into_iter()
        .chain(blocks.iter().map(Vec::len));
    let header: Vec<u8> = sizes.flat_map(|size| (size as u64).to_le_bytes()).collect();
    BASE64_STANDARD.encode(header) + &BASE64_STANDARD.encode(blocks.concat())
}

fn array(tag: &str, kind: &str, name: &str, count: &str, bytes: &[u8]) -> String {
    format!(
        "<{tag} type=\"{kind}\" Name=\"{name}\" {count} format=\"binary\">{}</{tag}>\n",
        packed(bytes)
    )
}

fn singles(name: &str, components: usize, values: impl IntoIterator<Item = f32>) -> String {
    let bytes: Vec<[u8; 4]> = values.into_iter().map(f32::to_le_bytes).collect();
    array(
        "DataArray",
        "Float32",
        name,
        &format!("NumberOfComponents=\"{components}\""),
        bytes.as_flattened(),
    )
}

fn doubles(name: &str, values: &[f64]) -> String {
    let bytes: Vec<u8> = values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect();
    array(
        "DataArray",
        "Float64",
        name,
        &format!("NumberOfTuples=\"{}\"", values.len()),
        &bytes,
    )
}

impl Grid {
    pub fn new(lines: [Vec<f64>; 3]) -> Grid {
        Grid {
            lines,
            about: String::new(),
            points: String::new(),
            cells: String::new(),
        }
    }

    pub fn number(mut self, name: &'static str, value: f64) -> Grid {
        self.about += &doubles(name, &[value]);
        self
    }

    pub fn text(mut self, name: &'static str, text: &str) -> Grid {
        let ended = text.replace('\0', " ") + "\0";
        self.about += &array(
            "Array",
            "String",
            name,
            "NumberOfTuples=\"1\"",
            ended.as_bytes(),
        );
        self
    }

    pub fn on_points(
        &mut self,
        name: &str,
        components: usize,
        values: impl IntoIterator<Item = f32>,
    ) {
        self.points += &singles(name, components, values);
    }

    pub fn on_cells(&mut self, name: &str, values: impl IntoIterator<Item = f32>) {
        self.cells += &singles(name, 1, values);
    }

    /// Writes `STEM.vtr`.
    pub fn write(&self, output: &mut OutputDir, stem: &str) -> Result<(), OutputError> {
        let Grid {
            lines,
            about,
            points,
            cells,
        } = self;
        let extent = lines
            .each_ref()
            .map(|lines| format!("0 {}", lines.len() as i64 - 1))
            .join(" ");
        let coordinates: String = ["x", "y", "z"]
            .iter()
            .zip(lines)
            .map(|(name, lines)| doubles(name, lines))
            .collect();
        output.write(&format!("{stem}.vtr"), |file| {
            writeln!(file, "{PROLOG}")?;
            let packing = r#"byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor""#;
            writeln!(file, r#"<VTKFile type="RectilinearGrid" version="1.0" {packing}>"#)?;
            writeln!(file, "<RectilinearGrid WholeExtent=\"{extent}\">\n<FieldData>\n{about}</FieldData>")?;
            writeln!(file, "<Piece Extent=\"{extent}\">\n<PointData>\n{points}</PointData>\n<CellData>\n{cells}</CellData>")?;
            writeln!(file, "<Coordinates>\n{coordinates}</Coordinates>\n</Piece>\n</RectilinearGrid>\n</VTKFile>")
        })
    }
}

/// Writes a grid for each time, if there are any, and `STEM.pvd`, which lists them.
pub(super) fn series(
    output: &mut OutputDir,
    stem: &str,
    times: &[f64],
    grid: impl Fn(usize) -> Grid,
) -> Result<(), OutputError> {
    let mut list = String::new();
    for (n, time) in times.iter().enumerate() {
        let name = format!("{stem}_{:04}", n + 1);
        grid(n).write(output, &name)?;
        list += &format!("<DataSet timestep=\"{time:e}\" file=\"{name}.vtr\"/>\n");
    }
    if list.is_empty() {
        return Ok(());
    }
    output.write(&format!("{stem}.pvd"), |file| {
        writeln!(file, "{PROLOG}\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n{list}</Collection>\n</VTKFile>")
    })
}
