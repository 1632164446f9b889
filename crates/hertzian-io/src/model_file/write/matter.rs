//! Materials and objects.

use std::collections::hash_map::Entry::Vacant;
use std::collections::{HashMap, HashSet};

use hertzian_model::{
    Frustum, Material, Medium, Metal, Move, Object, Point, Pole, Roughness, Shape,
};

use super::{UNKNOWN, corners};
use crate::model_file::AXES;
use crate::model_file::literal::{
    Entry, Written, fields, inline, list, name, number, numbers, point, section, text, unless, word,
};

pub(super) fn write(out: &mut String, objects: &[Object]) -> Written<()> {
    let builtin = [Material::pec(), Material::vacuum()];
    let mut names: HashMap<String, String> = builtin
        .iter()
        .map(|m| (format!("{m:?}"), m.name.clone()))
        .collect();
    let mut taken: HashSet<String> = names.values().cloned().chain([String::new()]).collect();
    for material in objects.iter().map(|object| &object.material) {
        if let Vacant(place) = names.entry(format!("{material:?}")) {
            let numbered = (taken.len() - 2..).map(|n| format!("material_{n}"));
            let free = [material.name.clone()]
                .into_iter()
                .chain(numbered)
                .find(|name| taken.insert(name.clone()))
                .unwrap_or_default();
            let bare = free
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
            section(
                out,
                &format!(
                    "[material.{}]",
                    if bare { free.clone() } else { text(&free) }
                ),
                properties(material)?,
            );
            place.insert(free);
        }
    }
    for object in objects {
        let material = (
            "material",
            Some(text(&names[&format!("{:?}", object.material)])),
        );
        let mut moves = object
            .moves
            .iter()
            .map(motion)
            .collect::<Written<Vec<Entry>>>()?;
        if !matches!(
            object.moves[..],
            [] | [_] | [Move::Rotate { .. }, Move::Translate(_)]
        ) {
            moves = vec![(
                "moves",
                Some(list(moves.into_iter().map(|entry| inline([entry])))),
            )];
        }
        section(
            out,
            "[[object]]",
            [
                ("name", name(&object.name)),
                material,
                shape(&object.shape)?,
            ]
            .into_iter()
            .chain(moves),
        );
    }
    Ok(())
}

fn properties(material: &Material) -> Written<Vec<Entry<'static>>> {
    let mut entries = medium(
        &material.permittivity,
        ["permittivity", "conductivity", "poles"],
    )?;
    entries.extend(medium(
        &material.permeability,
        ["permeability", "magnetic_conductivity", "magnetic_poles"],
    )?);
    let tangent = material.loss_tangent.map(|tangent| {
        fields([
            ("value", number(tangent.value)),
            ("frequency", number(tangent.frequency)),
        ])
    });
    let metal = material.metal.map(|metal| match metal {
        Metal::Perfect => Ok(text("pec")),
        Metal::Lossy {
            conductivity,
            thickness,
        } => Ok(inline([
            ("conductivity", Some(number(conductivity))),
            ("thickness", thickness.map(number)),
        ])),
        _ => Err(UNKNOWN),
    });
    entries.extend([
        ("loss_tangent", tangent),
        ("density", material.density.map(number)),
        ("metal", metal.transpose()?),
        ("roughness", material.roughness.map(roughness).transpose()?),
    ]);
    Ok(entries)
}

fn roughness(roughness: Roughness) -> Written<String> {
    let model = match roughness {
        Roughness::Hammerstad { rms, .. } => ("hammerstad", fields([("rms", number(rms))])),
        Roughness::Huray {
            radius,
            surface_ratio,
            ..
        } => (
            "huray",
            fields([
                ("radius", number(radius)),
                ("surface_ratio", number(surface_ratio)),
            ]),
        ),
        _ => return Err(UNKNOWN),
    };
    Ok(fields([model]))
}

fn medium(
    medium: &Medium,
    [relative, conductivity, poles]: [&'static str; 3],
) -> Written<Vec<Entry<'static>>> {
    let written = medium
        .poles
        .iter()
        .map(pole)
        .collect::<Written<Vec<String>>>()?;
    let written = (!written.is_empty()).then(|| list(written));
    Ok(vec![
        (relative, unless(medium.relative, 1.0)),
        (conductivity, unless(medium.conductivity, 0.0)),
        (poles, written),
    ])
}

fn pole(pole: &Pole) -> Written<String> {
    let (kind, values) = match *pole {
        Pole::Debye {
            strength,
            relaxation_time,
        } => (
            "debye",
            vec![("strength", strength), ("relaxation_time", relaxation_time)],
        ),
        Pole::Drude {
            plasma_frequency,
            collision_frequency,
        } => (
            "drude",
            vec![
                ("plasma_frequency", plasma_frequency),
                ("collision_frequency", collision_frequency),
            ],
        ),
        Pole::Lorentz {
            strength,
            frequency,
            linewidth,
        } => (
            "lorentz",
            vec![
                ("strength", strength),
                ("frequency", frequency),
                ("linewidth", linewidth),
            ],
        ),
        _ => return Err(UNKNOWN),
    };
    Ok(fields([(
        kind,
        inline(
            values
                .into_iter()
                .map(|(key, value)| (key, Some(number(value)))),
        ),
    )]))
}

fn shape(shape: &Shape) -> Written<Entry<'static>> {
    let frustum = |Frustum {
                       axis,
                       range,
                       center,
                       widths,
                   }: &Frustum| {
        let widths = list(widths.iter().map(numbers));
        Ok(fields([
            ("axis", word(*axis, &AXES)?),
            ("range", numbers(range)),
            ("center", numbers(center)),
            ("widths", widths),
        ]))
    };
    let (kind, value) = match shape {
        Shape::Box(bounds) => ("box", inline(corners(bounds))),
        Shape::Ellipsoid(bounds) => ("ellipsoid", inline(corners(bounds))),
        Shape::EllipticCylinder(axis, bounds) => (
            "elliptic_cylinder",
            inline(
                [("axis", Some(word(*axis, &AXES)?))]
                    .into_iter()
                    .chain(corners(bounds)),
            ),
        ),
        Shape::Cylinder { from, to, radius } => (
            "cylinder",
            fields([
                ("from", point(from)),
                ("to", point(to)),
                ("radius", number(*radius)),
            ]),
        ),
        Shape::Wire { from, to } => ("wire", fields([("from", point(from)), ("to", point(to))])),
        Shape::Prism {
            axis,
            range,
            outline,
        } => (
            "polygon",
            fields([
                ("axis", word(*axis, &AXES)?),
                ("range", numbers(range)),
                ("points", list(outline.iter().map(numbers))),
            ]),
        ),
        Shape::Perforated {
            axis,
            range,
            outline,
            holes,
        } => (
            "polygon",
            fields([
                ("axis", word(*axis, &AXES)?),
                ("range", numbers(range)),
                ("points", list(outline.iter().map(numbers))),
                (
                    "holes",
                    list(holes.iter().map(|hole| list(hole.iter().map(numbers)))),
                ),
            ]),
        ),
        Shape::Pyramid(dimensions) => ("pyramid", frustum(dimensions)?),
        Shape::Cone(dimensions) => ("cone", frustum(dimensions)?),
        Shape::Polyhedron(solid) => {
            let rows: String = solid
                .triangles()
                .iter()
                .map(|corners| format!("  {},\n", list(corners.iter().map(point))))
                .collect();
            ("triangles", format!("[\n{rows}]"))
        }
        _ => return Err(UNKNOWN),
    };
    Ok((kind, Some(value)))
}

fn motion(step: &Move) -> Written<Entry<'static>> {
    match *step {
        Move::Translate(by) => Ok(("translate", Some(numbers(by.iter())))),
        Move::Rotate {
            axis,
            angle,
            center,
        } => {
            let (angle, center) = (
                crate::model_file::literal::degrees(angle),
                (center != Point::origin()).then(|| point(&center)),
            );
            Ok((
                "rotate",
                Some(inline([
                    ("axis", Some(numbers(axis.iter()))),
                    ("angle", Some(angle)),
                    ("center", center),
                ])),
            ))
        }
        _ => Err(UNKNOWN),
    }
}
