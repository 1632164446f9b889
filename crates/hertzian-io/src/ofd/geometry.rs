//! The materials and shapes of an `.ofd` file.

use hertzian_model::{Axis, Bounds, Field, Frustum, Material, Medium, Shape};

use super::words::Words;
use crate::FileError;

pub(super) fn material(words: &mut Words, typed: bool) -> Result<Material, FileError> {
    let dispersive = typed && words.choice("a type of material", &[("1", false), ("2", true)])?;
    let [first, second, third, fourth] = words.numbers(if dispersive {
        "ε∞, a, b and c"
    } else {
        "ε, σ, μ and σ*"
    })?;
    let mut material = Material::dielectric(first);
    if dispersive {
        material.permittivity = Medium::extended(Field::Electric, first, [second, third, fourth]);
        return Ok(material);
    }
    Ok(material
        .with_conductivity(second)
        .with_permeability(third)
        .with_magnetic_conductivity(fourth))
}

pub(super) fn shape(words: &mut Words) -> Result<Shape, FileError> {
    let code = words.count("a shape")?;
    let axis = Axis::ALL.get((code % 10).wrapping_sub(1)).copied();
    let mut bounds = || {
        words
            .numbers("six bounds")
            .map(|[x1, x2, y1, y2, z1, z2]| Bounds::spanning([x1, y1, z1], [x2, y2, z2]))
    };
    Ok(match (code / 10, axis) {
        (0, Some(Axis::X)) => Shape::Box(bounds()?),
        (0, Some(Axis::Y)) => Shape::Ellipsoid(bounds()?),
        (1, Some(axis)) => Shape::EllipticCylinder(axis, bounds()?),
        (3, Some(axis)) => {
            let [u1, u2, v1, v2, v3, w1, w2, w3] = words.numbers("eight coordinates")?;
            Shape::prism(
                axis,
                [u1.min(u2), u1.max(u2)],
                [[v1, w1], [v2, w2], [v3, w3]],
            )
        }
        (4, Some(axis)) => Shape::Pyramid(frustum(axis, words)?),
        (5, Some(axis)) => Shape::Cone(frustum(axis, words)?),
        _ => {
            return Err(FileError::new(format!("there is no shape {code}"))
                .help("use 1, 2, 11-13, 31-33, 41-43 or 51-53"));
        }
    })
}

fn frustum(axis: Axis, words: &mut Words) -> Result<Frustum, FileError> {
    let [u1, u2, v0, w0, v1, w1, v2, w2] = words.numbers("four coordinates and four widths")?;
    let widths = if u1 <= u2 {
        [[v1, w1], [v2, w2]]
    } else {
        [[v2, w2], [v1, w1]]
    };
    Ok(Frustum {
        axis,
        range: [u1.min(u2), u1.max(u2)],
        center: [v0, w0],
        widths,
    })
}
