//! The one place where bytes become text, however an editor saved them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::FileError;
use crate::error::shortened;

/// The bytes of a file that is no larger than `limit`.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let failed =
        |error: std::io::Error| FileError::new(format!("cannot be read: {error}")).in_file(path);
    let too_large = || {
        FileError::new(format!(
            "is larger than the limit of {} MB",
            limit / 1_000_000
        ))
        .in_file(path)
    };
    let file = File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.len() > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(limit + 1)
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    if bytes.len() as u64 > limit {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

/// Decodes UTF-8, UTF-16, Shift-JIS or Windows-1252, and ends every line with a line feed alone.
///
/// The last two are guesses. They can only garble names and comments, as all that carries meaning is ASCII.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, FileError> {
    let zeros = |parity: usize| {
        bytes
            .iter()
            .take(200)
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let wide = [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(parity, _)| 4 * zeros(parity) > bytes.len().min(200));
    let text = match (
        Encoding::for_bom(bytes)
            .map(|found| found.0)
            .or(wide.map(|found| found.1)),
        str::from_utf8(bytes),
    ) {
        (Some(encoding), _) => encoding.decode(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => SHIFT_JIS
            .decode_without_bom_handling_and_without_replacement(bytes)
            .unwrap_or_else(|| WINDOWS_1252.decode(bytes).0),
    };
    if text.contains('\0') {
        return Err(FileError::new("is not a text file").help("save it as UTF-8"));
    }
    Ok(text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

/// A finite number, with a Fortran exponent or a typographic minus if it has one.
pub(crate) fn number(word: &str) -> Result<f64, FileError> {
    let parse = |word: &str| {
        word.parse::<f64>()
            .or_else(|_| word.replace(['d', 'D'], "e").replace('−', "-").parse())
    };
    match parse(word) {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(FileError::new(format!(
            "`{}` is not a finite number",
            shortened(word)
        ))),
        Err(_) => {
            let error = FileError::new(format!("`{}` is not a number", shortened(word)));
            let comma = parse(&word.replace(',', ".")).is_ok();
            Err(if comma {
                error.help("write a decimal point, not a decimal comma, and no separators between thousands")
            } else {
                error
            })
        }
    }
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "title = 球\nend\n";
    let units = || text.encode_utf16();
    let saved: [Vec<u8>; 6] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        SHIFT_JIS.encode(text).0.into(),
        [0xfeff]
            .into_iter()
            .chain(units())
            .flat_map(u16::to_be_bytes)
            .collect(),
        units().flat_map(u16::to_le_bytes).collect(),
    ];
    assert!(saved.iter().all(|bytes| decode(bytes).unwrap() == text));
}
