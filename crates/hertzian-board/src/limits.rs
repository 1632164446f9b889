//! What a board's files may hold. Beyond these, reading ends with an error.

/// The size of one file, also after it is taken from a zip.
pub(crate) const FILE_BYTES: u64 = 256_000_000;

/// The size of all the files of a folder or a zip together.
pub(crate) const FOLDER_BYTES: u64 = 512_000_000;

/// The files in a folder or a zip.
pub(crate) const FILES: usize = 1_000;

/// The depth of brackets, and of Gerber's block apertures.
pub(crate) const NESTING: usize = 64;

/// The corners on one layer, with arcs as polygons and every repeat counted.
pub(crate) const CORNERS: usize = 10_000_000;

/// The holes in one file, and the copies that one repeat makes.
pub(crate) const REPEATS: usize = 1_000_000;

/// The distance of anything from the origin along x or y, m.
pub(crate) const REACH: f64 = 4.0;

/// The layers of copper.
pub(crate) const LAYERS: usize = 64;
