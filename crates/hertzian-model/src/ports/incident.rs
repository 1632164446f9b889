//! An incident wave among the walls.

use hertzian_core::{IncidentField, Wave};
use hertzian_mesh::{Axis, Face, Field, Side};

use crate::sampling::Lattice;
use crate::spec::error::{Check, conflict};
use crate::{Model, ModelError, PartKind, Wall};

/// The model's wave with its reflections, such that the sum satisfies every wall.
pub(crate) fn field(model: &Model, lattice: &Lattice) -> Result<Option<IncidentField>, ModelError> {
    let Some(given) = &model.incident else {
        return Ok(None);
    };
    let mut field = IncidentField::default();
    field.direct = given.waves();
    for face in Face::ALL {
        let fits = field
            .direct
            .iter()
            .try_for_each(|wave| fits(wave, face, lattice));
        fits.map_err(|fault| PartKind::Incident.fault(fault))?;
        let approaches = field.direct[0].travel.dot(&face.normal()) > 0.0;
        if let Some(shorted) = shorted(lattice.boundary.wall(face)).filter(|_| approaches) {
            let at = lattice.domain.coordinate(face);
            let images: Vec<Wave> = field
                .waves()
                .map(|wave| wave.image(face.axis, at, shorted))
                .collect();
            field.images.extend(images);
        }
    }
    Ok(Some(field))
}

/// The field whose tangential part a wall holds at zero.
pub(crate) fn shorted(wall: Wall) -> Option<Field> {
    match wall {
        Wall::Pec => Some(Field::Electric),
        Wall::Pmc => Some(Field::Magnetic),
        _ => None,
    }
}

fn fits(wave: &Wave, face: Face, lattice: &Lattice) -> Check {
    let (axis, wall): (Axis, Wall) = (face.axis, lattice.boundary.wall(face));
    let outward = wave.travel.dot(&face.normal());
    let taper: f64 = wave.taper.iter().map(|q| q[axis.index()].powi(2)).sum();
    if wall == Wall::Periodic && face.side == Side::Min && (outward != 0.0 || taper != 0.0) {
        return conflict(format!(
            "the walls along {axis} are periodic and it is not; it must be uniform along {axis}"
        ));
    }
    let Some(shorted) = shorted(wall) else {
        return Ok(());
    };
    if outward < 0.0 {
        return conflict(format!(
            "it would arrive through the closed wall {face}; open that wall or turn the wave"
        ));
    }
    // A wave that runs along a wall must be its own image, or too faint there to matter.
    let off_center = taper * (lattice.domain.coordinate(face) - wave.origin[axis.index()]).powi(2);
    let normal_share = wave.electric[axis.index()].abs() / wave.electric.norm();
    let symmetric =
        off_center < 1e-12 && (normal_share - f64::from(shorted == Field::Electric)).abs() < 1e-9;
    if outward == 0.0 && !symmetric && off_center < 7.0 {
        let wanted = if shorted == Field::Electric {
            "normal"
        } else {
            "parallel"
        };
        return conflict(format!(
            "it runs along the wall {face}, so E must be {wanted} to that wall and a beam centred on it"
        ));
    }
    Ok(())
}
