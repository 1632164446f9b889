//! Hertzian's files: the TOML model, OpenFDTD's `.ofd`, STL and Touchstone going in; JSON, CSV, Touchstone, VTK and
//! saved solutions coming out.
//!
//! ```
//! let text = r#"
//! format = 1
//! units = "mm"
//! frequency.sweep = ["3 GHz"]
//!
//! [[object]]
//! material = "pec"
//! wire = { from = [0, 0, -25], to = [0, 0, 25] }
//! "#;
//! let file = hertzian_io::ModelFile::from_toml(text)?;
//! assert_eq!(file.model().objects.len(), 1);
//! assert!(hertzian_io::to_toml(file.model())?.contains("[[object]]"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axisymmetric;
mod checkpoint;
pub mod columns;
mod error;
mod model_file;
mod ofd;
mod output;
mod results;
mod saved;
mod source;
mod stl;
mod text;
mod touchstone;
mod units;
mod vtk;

pub use axisymmetric::{
    CavityFile, cavity_results_json, cavity_to_toml, write_cavity_results, write_cavity_tables,
};
pub use checkpoint::CheckpointFile;
pub use error::{FileError, UnwritableError};
pub use model_file::to_toml;
pub use output::{OutputDir, OutputError};
pub use results::{results_json, write_results, write_tables};
pub use saved::Saved;
pub use source::ModelFile;
pub use stl::{parse_stl, read_stl};
pub use touchstone::{parse_touchstone, read_touchstone, touchstone};
pub use units::{parse_frequency, parse_length};
pub use vtk::{write_cavity_vtk, write_vtk, write_vtk_materials};
