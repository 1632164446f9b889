//! Pixels as PNG files in `data:` addresses.

use base64::prelude::{BASE64_STANDARD, Engine};
use png::{ColorType, DeflateCompression, Encoder, EncodingError, Filter};

use super::Rgb;

/// Rows of indices into a palette, from the top. The index after the palette's last is transparent.
pub(super) fn indexed(size: [usize; 2], indices: &[u8], palette: &[Rgb]) -> String {
    encode(size, indices, |encoder| {
        encoder.set_color(ColorType::Indexed);
        encoder.set_palette([palette.as_flattened(), &[0xff; 3]].concat());
        encoder.set_trns([vec![0xff; palette.len()], vec![0]].concat());
    })
}

/// Rows of colours, from the top.
pub(super) fn direct(size: [usize; 2], pixels: &[Rgb]) -> String {
    encode(size, pixels.as_flattened(), |encoder| {
        encoder.set_color(ColorType::Rgb)
    })
}

fn encode(
    size: [usize; 2],
    data: &[u8],
    describe: impl FnOnce(&mut Encoder<&mut Vec<u8>>),
) -> String {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, size[0] as u32, size[1] as u32);
    describe(&mut encoder);
    encoder.set_deflate_compression(DeflateCompression::Level(3));
    encoder.set_filter(Filter::Up);
    let written: Result<(), EncodingError> = encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(data).and(writer.finish()));
    written.expect("the pixels fill the size, and writing to memory cannot fail");
    format!("data:image/png;base64,{}", BASE64_STANDARD.encode(file))
}
