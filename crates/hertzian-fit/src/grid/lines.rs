//! Where the mesh lines go.

use hertzian_cavity::{Cavity, Drive, Outline, Refinement, Segment};
use hertzian_core::Waveform;
use hertzian_core::constants::C0;
use hertzian_mesh::{Grading, Lines, MeshError};

/// The lines along z and r, without absorbing layers.
pub(super) fn place(cavity: &Cavity, outline: &Outline) -> Result<[Lines; 2], MeshError> {
    let bounds = outline.bounds();
    let step = cavity
        .mesh
        .step
        .unwrap_or_else(|| automatic_step(cavity, bounds));
    let steps = [step, cavity.mesh.radial_step.unwrap_or(step)];
    let along = |axis: usize| {
        let [min, max] = bounds[axis];
        let span =
            |refinement: &Refinement| Some(([refinement.z, refinement.r][axis]?, refinement.step));
        let limits: Vec<([f64; 2], f64)> =
            cavity.mesh.refinements.iter().filter_map(span).collect();
        let size = |x: f64| {
            let covering = limits
                .iter()
                .filter(|([from, to], _)| (*from..=*to).contains(&x));
            covering.fold(steps[axis].min(max - min), |size, limit| size.min(limit.1))
        };
        // A region needs lines on its faces. A flat wall close to another line is better left to cut its cells.
        let faces = cavity
            .regions
            .iter()
            .flat_map(|region| [region.z, region.r][axis])
            .map(|x| (x, 1e-6));
        let mut fixed = vec![min, max];
        for (x, clearance) in faces.chain(flats(outline, axis).map(|x| (x, 0.25))) {
            let place = fixed.partition_point(|&line| line < x);
            if x > min
                && x < max
                && (x - fixed[place - 1]).min(fixed[place] - x) > clearance * size(x)
            {
                fixed.insert(place, x);
            }
        }
        let grading = fixed
            .into_iter()
            .fold(Grading::new(min, max, steps[axis]), Grading::fix);
        let grading = limits.iter().fold(grading, |grading, &([from, to], size)| {
            grading.limit(from, to, size)
        });
        grading.ratio(cavity.mesh.ratio).lines()
    };
    Ok([along(0)?, along(1)?])
}

/// The coordinates along an axis of the wall's ends, and of its straight pieces that are normal to that axis.
fn flats(outline: &Outline, axis: usize) -> impl Iterator<Item = f64> {
    let starts = [outline.start]
        .into_iter()
        .chain(outline.segments.iter().map(Segment::end));
    let straight = starts
        .zip(&outline.segments)
        .filter_map(move |(from, segment)| {
            let Segment::Line { to } = *segment else {
                return None;
            };
            ((to[axis] - from[axis]).abs() < 1e-9 * (to[1 - axis] - from[1 - axis]).abs())
                .then_some(to[axis])
        });
    [outline.start[axis], outline.end()[axis]]
        .into_iter()
        .chain(straight)
}

/// A hundredth of the radius, or less where the length, a wavelength or the bunch needs it.
fn automatic_step(cavity: &Cavity, [z, r]: [[f64; 2]; 2]) -> f64 {
    let index = cavity
        .regions
        .iter()
        .map(|region| (region.permittivity * region.permeability).sqrt());
    let speed = C0 / index.fold(1.0, f64::max);
    let target = cavity.eigenmodes.and_then(|study| study.target);
    let drives = cavity
        .transient
        .iter()
        .flat_map(|study| &study.drives)
        .filter_map(highest_frequency);
    let waves = target
        .into_iter()
        .chain(drives)
        .map(|frequency| speed / frequency / 30.0);
    let bunch = cavity.wake.iter().map(|wake| {
        let dispersion = 0.5 * (wake.sigma.powi(3) / (z[1] - z[0])).sqrt();
        dispersion.min(wake.sigma / 10.0 * speed / C0)
    });
    waves
        .chain(bunch)
        .fold((r[1] / 100.0).min((z[1] - z[0]) / 20.0), f64::min)
}

/// The highest frequency that a drive excites strongly, where its waveform tells.
pub(crate) fn highest_frequency(drive: &Drive) -> Option<f64> {
    match drive.waveform {
        Waveform::BandLimited { high, .. } => Some(high),
        Waveform::RaisedCosine { duration } => Some(1.5 / duration),
        ref waveform => waveform
            .frequency()
            .or(waveform.bandwidth().map(|edge| 0.4 * edge)),
    }
}
