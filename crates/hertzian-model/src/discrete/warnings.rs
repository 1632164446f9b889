//! What can be seen to be doubtful before anything is solved.

use hertzian_core::constants::C0;
use hertzian_core::{Si, Waveform};
use hertzian_mesh::{Axis, Bounds, Face};

use crate::sampling::{Label, Sampled, Scene};
use crate::spec::notes::Notes;
use crate::{Fault, Model, ModelError, Shape};

/// A mesh with fewer cells in a wavelength is too coarse.
const COARSE: f64 = 9.5;

/// A source whose spectrum is below this share of its peak has no energy to speak of.
const FAINT: f64 = 1e-3;

/// Finds the objects that the mesh does not see, or sees badly.
pub(crate) fn objects(
    scene: &Scene,
    sampled: &Sampled,
    notes: &mut Notes,
) -> Result<(), ModelError> {
    let domain = scene.lattice.domain;
    for (index, solid) in scene.solids.iter().enumerate() {
        let label = index as Label + 1;
        if sampled.landed[label as usize] {
            if solid.is_slanted()
                && matches!(
                    scene.objects[index].shape,
                    Shape::Cylinder { .. } | Shape::Wire { .. }
                )
            {
                notes.warn(format!(
                    "{}: it follows the mesh in steps, which makes it electrically longer",
                    scene.part(label)
                ));
            }
        } else if !solid.bounds.touches(&domain) {
            notes.object(scene.fault(
                label,
                Fault::Outside {
                    place: solid.bounds,
                    domain,
                },
            ))?;
        } else if scene.lands_alone(index) {
            notes.warn(format!(
                "{}: later objects cover it completely",
                scene.part(label)
            ));
        } else {
            let flat = solid.dimensions() < 3 && !scene.is_metal(label);
            let advice = if flat {
                "only metal can be flat, so give it a thickness"
            } else {
                "enlarge it or refine the mesh"
            };
            notes.object(scene.fault(label, Fault::MissesMesh { advice }))?;
        }
    }
    for spoiled in scene
        .printed
        .iter()
        .flat_map(|printed| &printed.layout.spoiled)
    {
        let (cause, advice) = match spoiled.by {
            Some(by) => (
                format!(
                    "{} takes away only a part of its thickness",
                    scene.part(by as Label + 1)
                ),
                "draw that earlier, or let it cut right through",
            ),
            None => (
                "its outline changes through its thickness".to_owned(),
                "give it upright sides at its mean width",
            ),
        };
        notes.warn(format!(
            "{}: {cause}, so it is sampled as solid metal; as a line it may be 5% off in impedance and lose half of \
             what it should; {advice}",
            scene.part(spoiled.object as Label + 1),
        ));
    }
    Ok(())
}

pub(crate) fn setup(
    model: &Model,
    scene: &Scene,
    waveform: Option<&Waveform>,
    frequencies: &[f64],
    notes: &mut Notes,
) {
    if let Some([_, highest]) = model.band() {
        resolution(scene, highest, notes);
    }
    if let Some((_, faint)) = waveform.map(|waveform| split_by_energy(waveform, frequencies))
        && let (Some(&first), Some(&last)) = (faint.first(), faint.last())
    {
        let place = if first == last {
            Si(first, "Hz").to_string()
        } else {
            format!(
                "{} frequencies from {} to {}",
                faint.len(),
                Si(first, "Hz"),
                Si(last, "Hz")
            )
        };
        notes.warn(format!(
            "the source has almost no energy at {place}; time-domain results there are unreliable"
        ));
    }
    if model.is_nonlinear()
        && !frequencies.is_empty()
        && waveform.is_some_and(|waveform| waveform.frequency().is_none())
    {
        notes.warn("the circuit is nonlinear, so its spectra hold for this pulse only");
    }
    if model.incident.is_some() {
        let lattice = scene.lattice;
        let reaches = |bounds: &Bounds, face: Face| {
            lattice.boundary.wall(face).is_open()
                && (bounds.coordinate(face) - lattice.domain.coordinate(face)) * face.side.sign()
                    > -lattice.slack
        };
        let found = (1..).zip(scene.solids).find_map(|(label, solid)| {
            Some((
                label,
                Face::ALL
                    .into_iter()
                    .find(|&face| reaches(&solid.bounds, face))?,
            ))
        });
        if let Some((label, face)) = found {
            notes.warn(format!("{}: it reaches the open wall {face}, but the incident wave lights only its part in the domain", scene.part(label)));
        }
    }
}

/// Warns of the material in which cells are largest beside the wavelength, if they are too large.
fn resolution(scene: &Scene, frequency: f64, notes: &mut Notes) {
    let grid = &scene.lattice.grid;
    let widest = |bounds: &Bounds| {
        let along = |axis: Axis| {
            let (lines, [low, high]) = (
                grid.lines(axis),
                bounds.grown(-scene.lattice.slack).range(axis),
            );
            let cells = lines
                .nodes()
                .partition_point(|&x| x <= low)
                .saturating_sub(1)
                ..lines
                    .nodes()
                    .partition_point(|&x| x < high)
                    .min(lines.cells());
            // Nothing varies across a domain one cell thick.
            lines
                .widths()
                .get(cells)
                .filter(|_| lines.cells() > 1)
                .map_or(0.0, |widths| widths.iter().copied().fold(0.0, f64::max))
        };
        Axis::ALL.map(along).into_iter().fold(0.0, f64::max)
    };
    let dielectrics = (1..)
        .zip(scene.objects.iter().zip(scene.solids))
        .filter(|(label, _)| !scene.is_metal(*label));
    let filled = dielectrics.map(|(label, (object, solid))| {
        (
            label,
            object.material.index(frequency) * widest(&solid.bounds),
        )
    });
    let worst = filled.fold((0, widest(&scene.lattice.domain)), |worst, next| {
        if next.1 > worst.1 { next } else { worst }
    });
    let cells = C0 / (frequency * worst.1);
    if cells < COARSE {
        let place = if worst.0 == 0 {
            "air".to_owned()
        } else {
            scene.part(worst.0).to_string()
        };
        notes.warn(format!("the mesh is too coarse for {}: {cells:.1} cells a wavelength in {place}, where 10 are needed and 20 are good", Si(frequency, "Hz")));
    }
}

/// The frequencies at which a waveform has energy, and those at which it has next to none.
pub(crate) fn split_by_energy(waveform: &Waveform, frequencies: &[f64]) -> (Vec<f64>, Vec<f64>) {
    if waveform.frequency().is_some() {
        return (frequencies.to_vec(), Vec::new());
    }
    let highest = frequencies.last().copied().unwrap_or(0.0);
    let count = ((8.0 * highest * waveform.duration()) as usize).clamp(256, 16_384);
    let pulse = waveform.sample(waveform.duration() / count as f64, count + 1);
    // ∫|F| dt is at most twice the peak of the spectrum for any of the built-in pulses.
    let peak = 0.7 * pulse.step * pulse.values.iter().map(|value| value.abs()).sum::<f64>();
    frequencies
        .iter()
        .partition(|&&f| f * pulse.step < 0.5 && pulse.transform(f).norm() > FAINT * peak)
}
