//! Solids and outlines: what lies inside them, and where their surfaces are.

pub(crate) mod contact;
pub(crate) mod drawing;
mod foil;
pub(crate) mod layer;
pub(crate) mod layout;
pub(crate) mod outline;
mod region;
pub(crate) mod rim;
pub(crate) mod solid;
pub(crate) mod surroundings;
pub(crate) mod tree;
pub(crate) mod via;
