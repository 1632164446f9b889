//! What fills space beyond the open walls.

use hertzian_mesh::Axis;

use crate::Spectrum;

/// Plane layers that go on for ever: a uniform medium, a ground, or a board that runs into the PML.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Background {
    /// The normal of the layers.
    pub axis: Axis,
    /// The layers, in rising order. The first and the last are half spaces.
    pub layers: Vec<Stratum>,
}

/// One layer of a [`Background`]. It ends where the next one starts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stratum {
    /// Where it starts, m. That of the first layer is not used.
    pub start: f64,
    /// Whether it lets no field through. A sheet is such a layer of no thickness.
    pub metal: bool,
    /// The relative permittivity at the field frequencies. Empty for metal.
    pub permittivity: Spectrum,
    /// The relative permeability, likewise.
    pub permeability: Spectrum,
}

impl Background {
    /// Layers that follow each other along an axis.
    pub fn new(axis: Axis, layers: Vec<Stratum>) -> Background {
        Background { axis, layers }
    }
}
