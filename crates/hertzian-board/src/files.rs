//! Reading files, from a folder or from inside a zip.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rawzip::{CompressionMethod, ZipArchive};

use crate::error::{BoardError, Result, fail, quoted};
use crate::limits;

/// The text of a file. A path such as `board.zip/top.gbr` leads into the zip.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let archive = path.ancestors().skip(1).find(|above| is_zip(above));
    let bytes = match archive {
        None => read_bytes(path),
        Some(archive) => unzip(archive, |entry| entry == path)
            .map_err(|error| error.in_file(archive))?
            .pop()
            .map(|(_, bytes)| bytes)
            .ok_or_else(|| BoardError::new("the zip holds no such file")),
    };
    bytes.map(decode).map_err(|error| error.in_file(path))
}

/// The files directly in a folder, or anywhere in a zip, with their texts and sorted by name.
pub(crate) fn read_all(path: &Path) -> Result<Vec<(PathBuf, String)>> {
    let files = if path.is_dir() {
        read_folder(path)
    } else {
        unzip(path, is_visible)
    };
    let mut files = files.map_err(|error| error.in_file(path))?;
    files.sort();
    let texts = files.into_iter().map(|(path, bytes)| (path, decode(bytes)));
    Ok(texts.collect())
}

pub(crate) fn is_zip(path: &Path) -> bool {
    extension(path) == "zip" && path.is_file()
}

/// The extension, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}

pub(crate) fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

/// macOS adds a hidden twin of each file to a zip.
fn is_visible(path: &Path) -> bool {
    !file_name(path).starts_with('.')
}

fn unreadable(error: impl std::fmt::Display) -> BoardError {
    BoardError::new(format!("cannot be read: {error}"))
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_limited(File::open(path).map_err(unreadable)?)
}

fn read_limited(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut reader = reader.take(limits::FILE_BYTES + 1);
    reader.read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES / 1_000_000;
        fail!("is larger than the limit of {limit} MB");
    }
    Ok(bytes)
}

/// Counts the files and bytes of a folder against their limits.
#[derive(Default)]
struct Tally {
    files: usize,
    bytes: u64,
}

impl Tally {
    fn add(&mut self, bytes: u64) -> Result<()> {
        self.files += 1;
        self.bytes = self.bytes.saturating_add(bytes);
        if self.files > limits::FILES {
            fail!("holds more than the limit of {} files", limits::FILES);
        }
        if self.bytes > limits::FOLDER_BYTES {
            let limit = limits::FOLDER_BYTES / 1_000_000;
            fail!("holds more than the limit of {limit} MB");
        }
        Ok(())
    }
}

fn read_folder(folder: &Path) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let mut files = Vec::new();
    let mut tally = Tally::default();
    for entry in folder.read_dir().map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        if path.is_file() && is_visible(&path) {
            tally.add(path.metadata().map_err(unreadable)?.len())?;
            let bytes = read_bytes(&path).map_err(|error| error.in_file(&path))?;
            files.push((path, bytes));
        }
    }
    Ok(files)
}

/// The wanted files of a zip, in memory. Nothing is written, and a zip inside it is not opened.
fn unzip(path: &Path, wanted: impl Fn(&Path) -> bool) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let archive = ZipArchive::from_slice(read_bytes(path)?).map_err(unreadable)?;
    let mut entries = archive.entries();
    let mut files = Vec::new();
    let mut tally = Tally::default();
    while let Some(header) = entries.next_entry().map_err(unreadable)? {
        let size = header.uncompressed_size_hint();
        tally.add(size)?;
        let name = String::from_utf8_lossy(header.file_path().as_bytes()).into_owned();
        let steps = name.split(['/', '\\', ':']);
        let steps = steps.filter(|step| !matches!(*step, "" | "." | ".."));
        let inside = path.join(steps.collect::<PathBuf>());
        if header.is_dir() || !wanted(&inside) {
            continue;
        }
        let entry = archive.get_entry(header.wayfinder()).map_err(unreadable)?;
        let expanded: Box<dyn Read> = match header.compression_method() {
            CompressionMethod::STORE => Box::new(entry.data()),
            CompressionMethod::DEFLATE => {
                Box::new(flate2::bufread::DeflateDecoder::new(entry.data()))
            }
            _ => fail!(
                "{} is compressed by another method than Deflate; unpack the zip first",
                quoted(&name)
            ),
        };
        // An entry that expands past its stated size fails the check of its size and CRC.
        let bytes = read_limited(entry.verifying_reader(expanded.take(size + 1)));
        files.push((inside.clone(), bytes.map_err(|e| e.in_file(&inside))?));
    }
    Ok(files)
}

/// All that carries meaning in these formats is ASCII, so another encoding can only garble names.
fn decode(bytes: Vec<u8>) -> String {
    let wide = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
        String::from_utf16_lossy(&units.collect::<Vec<u16>>())
    };
    let text = match bytes[..] {
        [0xff, 0xfe, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).into_owned(),
    };
    let text = text.trim_matches(['\u{feff}', '\u{1a}', '\0']);
    text.replace("\r\n", "\n").replace('\r', "\n")
}
