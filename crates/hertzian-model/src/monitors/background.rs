//! The layers that run into the open walls, and so go on for ever.
//!
//! They are read along the four edges of the domain that are parallel to an axis. If those disagree along every axis,
//! space is taken to be empty, and the self-check of the far field shows what that costs.

use hertzian_core::constants::Z0;
use hertzian_core::{Background, Stratum};
use hertzian_mesh::{Axis, Bounds, Field};

use crate::geometry::solid::Solid;
use crate::sampling::Lattice;
use crate::{Material, Medium, Metal, Model, Object, Sampling};

/// A film is opaque if its conductance σt is above this many times that of free space.
const OPAQUE: f64 = 200.0;

#[derive(Clone, PartialEq)]
enum Filling {
    Metal,
    /// The permittivity and the permeability.
    Medium([Medium; 2]),
}

const VACUUM: Filling = Filling::Medium([Medium::VACUUM, Medium::VACUUM]);

/// What lies along a line, each with its start.
type Stack = Vec<(f64, Filling)>;

/// The background of a model whose good conductors are metal. `None` for vacuum.
///
/// An incident wave is one in vacuum, and OpenFDTD's far field is too, so neither has a background.
pub(super) fn of(model: &Model, lattice: &Lattice, frequencies: &[f64]) -> Option<Background> {
    let is_periodic = Axis::ALL.iter().any(|&a| lattice.boundary.is_periodic(a));
    if model.incident.is_some() || model.mesh.sampling == Sampling::Point || is_periodic {
        return None;
    }
    let stacks = Axis::ALL.map(|axis| Some((axis, shared_stack(model, lattice, axis)?)));
    let (axis, stack) = stacks
        .into_iter()
        .flatten()
        .max_by_key(|found| found.1.len())?;
    if stack.iter().all(|layer| layer.1 == VACUUM) {
        return None;
    }
    let stratum = |(start, filling): (f64, Filling)| {
        let mut stratum = Stratum::default();
        stratum.start = start;
        stratum.metal = filling == Filling::Metal;
        if let Filling::Medium(media) = filling {
            [stratum.permittivity, stratum.permeability] = Field::ALL.map(|field| {
                let value = |&f: &f64| (f, media[field.index()].at(field, f));
                frequencies.iter().map(value).collect()
            });
        }
        stratum
    };
    Some(Background::new(
        axis,
        stack.into_iter().map(stratum).collect(),
    ))
}

/// The stack that all four edges along an axis have.
fn shared_stack(model: &Model, lattice: &Lattice, axis: Axis) -> Option<Stack> {
    let domain = lattice.domain;
    let [first, rest @ ..] = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[v, w]| {
        let edge = domain
            .with_range(axis.next(), [domain.range(axis.next())[v]; 2])
            .with_range(axis.previous(), [domain.range(axis.previous())[w]; 2]);
        stack(model, edge, axis, lattice.slack)
    });
    let same = |(a, b): (&(f64, Filling), &(f64, Filling))| {
        (a.0 - b.0).abs() <= 2.0 * lattice.slack && a.1 == b.1
    };
    let agrees = |other: &Stack| other.len() == first.len() && other.iter().zip(&first).all(same);
    rest.iter().all(agrees).then_some(first)
}

fn stack(model: &Model, line: Bounds, axis: Axis, slack: f64) -> Stack {
    let near = |object: &&Object| object.bounds().grown(slack).touches(&line);
    let objects = model.objects.iter().filter(near);
    let solids: Vec<(Solid, &Material)> = objects.map(|o| (Solid::new(o), &o.material)).collect();
    let [low, high] = line.range(axis);
    let mut planes = vec![low, high];
    for (solid, _) in &solids {
        planes.extend(solid.bounds.range(axis).map(|x| x.clamp(low, high)));
    }
    planes.sort_by(f64::total_cmp);
    planes.dedup_by(|later, earlier| *later - *earlier <= 4.0 * slack);

    // The last sheet or the last body at a coordinate.
    let material = |at: f64, flat: bool| {
        let place = line.with_range(axis, [at; 2]).grown(slack);
        let mut found = solids.iter().rev();
        let found = found.find(|(solid, _)| {
            solid.is_flat(axis) == flat && solid.dimensions() > 1 && solid.meets(&place)
        });
        found.map(|entry| entry.1)
    };
    let band = model.design_band().unwrap_or([1e9; 2]);
    let filling = |material: &Material| match material.metal {
        Some(_) => Filling::Metal,
        None => Filling::Medium(Field::ALL.map(|field| material.medium(field, band))),
    };
    let mut stack = Stack::new();
    for (n, &plane) in planes.iter().enumerate() {
        if material(plane, true).is_some_and(is_opaque) {
            stack.push((plane, Filling::Metal));
        }
        if let Some(next) = planes.get(n + 1) {
            let body = material(0.5 * (plane + next), false);
            stack.push((plane, body.map_or(VACUUM, filling)));
        }
    }
    stack.dedup_by(|later, earlier| later.1 == earlier.1);
    stack
}

fn is_opaque(sheet: &Material) -> bool {
    match sheet.metal {
        Some(Metal::Lossy {
            conductivity,
            thickness: Some(thickness),
        }) => conductivity * thickness * Z0 > OPAQUE,
        metal => metal.is_some(),
    }
}
