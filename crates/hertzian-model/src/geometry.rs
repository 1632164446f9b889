//! Solids and outlines: what lies inside them, and where their surfaces are.

pub(crate) mod outline;
pub(crate) mod solid;
