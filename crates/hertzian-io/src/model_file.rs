//! The TOML model file.

pub(crate) mod literal;
pub(crate) mod quantity;
pub(crate) mod read;
pub(crate) mod table;
pub(crate) mod write;

use hertzian_model::{Axis, Component, Field, Polarization, Quantity, Sampling, Wall};

pub(crate) use read::parse;
pub use write::to_toml;

/// The version of the format that is written, and the newest that is read.
pub(crate) const FORMAT: usize = 1;

const AXES: [(&str, Axis); 3] = [("x", Axis::X), ("y", Axis::Y), ("z", Axis::Z)];

const WALLS: [(&str, Wall); 5] = [
    ("pml", Wall::Pml),
    ("absorbing", Wall::Absorbing),
    ("pec", Wall::Pec),
    ("pmc", Wall::Pmc),
    ("periodic", Wall::Periodic),
];

const SAMPLINGS: [(&str, Sampling); 3] = [
    ("conformal", Sampling::Conformal),
    ("staircase", Sampling::Staircase),
    ("point", Sampling::Point),
];

const POLARIZATIONS: [(&str, Polarization); 4] = [
    ("vertical", Polarization::Vertical),
    ("horizontal", Polarization::Horizontal),
    ("rhcp", Polarization::RightCircular),
    ("lhcp", Polarization::LeftCircular),
];

const FIELDS: [(&str, Field); 2] = [("E", Field::Electric), ("H", Field::Magnetic)];

const COMPONENTS: [(&str, Component); 6] = [
    ("Ex", Component::EX),
    ("Ey", Component::EY),
    ("Ez", Component::EZ),
    ("Hx", Component::HX),
    ("Hy", Component::HY),
    ("Hz", Component::HZ),
];

/// The names of what a picture of a near field can show.
pub(crate) fn quantities() -> Vec<(&'static str, Quantity)> {
    let whole = FIELDS.map(|(name, field)| (name, Quantity::Magnitude(field)));
    whole
        .into_iter()
        .chain(COMPONENTS.map(|(name, component)| (name, Quantity::Component(component))))
        .collect()
}
