//! What a user says: materials, objects, sources, ports, monitors and walls, and their validation.

pub(crate) mod boundary;
pub(crate) mod element;
pub(crate) mod error;
pub(crate) mod fit;
pub(crate) mod gap;
pub(crate) mod material;
pub(crate) mod medium;
pub(crate) mod meshing;
pub(crate) mod model;
pub(crate) mod monitor;
pub(crate) mod notes;
pub(crate) mod object;
pub(crate) mod polyhedron;
pub(crate) mod port;
pub(crate) mod roughness;
pub(crate) mod shape;
pub(crate) mod snapshot;
pub(crate) mod source;
mod validate;
