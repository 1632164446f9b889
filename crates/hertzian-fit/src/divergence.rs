//! Where fields that diverged began to, and why they may have.

use hertzian_cavity::{Component, Drive, Source};
use hertzian_core::StepError;
use hertzian_core::constants::Z0;

use crate::Site;
use crate::grid::{Grid, Place};
use crate::step::Engine;

/// A drive within this many cells of the place is suspected.
const NEAR: usize = 3;

/// The site of the strongest field, or else the one in the middle of those that have overflowed; and its size in V/m.
pub(crate) fn strongest(grid: &Grid, engine: &dyn Engine) -> (Site, f64) {
    let (mut peak, mut lost) = ((Site::new(Component::Ez, 0, 0), 0.0), Vec::new());
    for (z, r) in (0..=grid.nz()).flat_map(|z| (0..grid.nr()).map(move |r| (z, r))) {
        for (component, weight) in [
            (Component::Ez, 1.0),
            (Component::Er, 1.0),
            (Component::Hphi, Z0),
        ] {
            let site = Site::new(component, z, r);
            match grid
                .path(site)
                .map(|path| weight * (engine.get(site) / path).abs())
            {
                Some(size) if !size.is_finite() => lost.push(site),
                Some(size) if size > peak.1 => peak = (site, size),
                _ => {}
            }
        }
    }
    lost.get(lost.len() / 2)
        .map_or(peak, |&site| (site, f64::INFINITY))
}

pub(crate) fn explain(grid: &Grid, drives: &[Drive], site: Site, step: u64) -> StepError {
    let near = |drive: &Drive| match drive.source {
        Source::End { side, .. } => grid.end_planes()[side.index()].abs_diff(site.z) <= NEAR,
        Source::Current { at } => grid
            .nearest(Component::Ez, at)
            .is_some_and(|own| own.z.abs_diff(site.z).max(own.r.abs_diff(site.r)) <= NEAR),
        _ => false,
    };
    let ([first, last], cell) = (grid.end_planes(), grid.cell(site.z, site.r));
    let shorter = "try a shorter `time_step`, or double precision";
    let (what, cause) = match drives.iter().position(near) {
        Some(n) => (
            format!("at drive {}", n + 1),
            "check that its waveform stays finite and moderate",
        ),
        None if !(first..=last).contains(&site.z) => (
            "in the PML".to_owned(),
            "try a longer pipe in front of it, or an absorbing end",
        ),
        None if cell.medium > 0 => (format!("in region {}", cell.medium), shorter),
        None if cell.fill < 1.0 => ("beside the wall".to_owned(), shorter),
        None => ("in vacuum".to_owned(), shorter),
    };
    let place = Place(grid.position(site).unwrap_or_default());
    StepError::DivergedAt {
        step,
        place: format!("at {place}, {what}"),
        cause: cause.to_owned(),
    }
}
