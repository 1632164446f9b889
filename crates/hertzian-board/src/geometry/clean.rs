//! Removing what is far too small to be etched: slits, specks and pinholes.

use super::area::{edges, signed_area};
use super::curves::left;
use super::{Area, MM, Rect, UM, Xy};

/// Gaps narrower than this are closed. The finest boards have 25 µm.
pub(crate) const SLIT: f64 = 5.0 * UM;

/// Islands and holes smaller than a square of this side are dropped.
const SPECK: f64 = 15.0 * UM;

/// Features narrower than this come from rounding, and are not reported.
const ROUNDING: f64 = 0.1 * UM;

/// An area after cleaning, and where it was changed.
pub(crate) struct Cleaned {
    pub area: Area,
    /// The middle and the width of each slit.
    pub slits: Vec<(Xy, f64)>,
    pub specks: Vec<Xy>,
}

/// Cleans a merged area.
pub(crate) fn clean(area: Area) -> Cleaned {
    let mut patches = Area::default();
    let mut slits = Vec::new();
    for slit in find_slits(&area) {
        patches.add(Area::simple(&slit.patch));
        if slit.width > ROUNDING {
            slits.push(((slit.patch[0] + slit.patch[2]) / 2.0, slit.width));
        }
    }
    let closed = if patches.is_empty() {
        area
    } else {
        area.union(&patches)
    };
    let mut specks = Vec::new();
    let mut keep = |contour: &Vec<Xy>| {
        let size = signed_area(contour).abs();
        let perimeter: f64 = edges(contour).map(|[a, b]| (b - a).norm()).sum();
        let width = 2.0 * size / perimeter;
        let is_speck = size < SPECK * SPECK || width < SLIT / 2.0;
        if is_speck && width > ROUNDING {
            specks.push(contour[0]);
        }
        !is_speck
    };
    let mut pieces = Vec::new();
    for piece in closed.pieces() {
        if keep(&piece[0]) {
            let holes = piece[1..].iter().filter(|hole| keep(hole));
            let contours = [&piece[0]].into_iter().chain(holes);
            pieces.push(contours.map(|contour| straightened(contour)).collect());
        }
    }
    Cleaned {
        area: Area::from_pieces(pieces),
        slits,
        specks,
    }
}

/// A contour without the corners that rounding has left on its straight edges.
fn straightened(contour: &[Xy]) -> Vec<Xy> {
    let mut kept = vec![contour[0]];
    let mut last = 0;
    for n in 1..contour.len() {
        let chord = contour[(n + 1) % contour.len()] - contour[last];
        let is_on_chord =
            |point: &Xy| chord.perp(&(point - contour[last])).abs() < ROUNDING * chord.norm();
        if n - last > 16 || !contour[last + 1..=n].iter().all(is_on_chord) {
            kept.push(contour[n]);
            last = n;
        }
    }
    kept
}

struct Slit {
    /// A counterclockwise quadrilateral that covers it.
    patch: [Xy; 4],
    width: f64,
}

/// Compares the edges that share a cell of a grid.
fn find_slits(area: &Area) -> Vec<Slit> {
    let mut all: Vec<[Xy; 2]> = Vec::new();
    for contour in area.pieces().flatten() {
        all.extend(edges(&contour));
    }
    let length: f64 = all.iter().map(|[a, b]| (b - a).norm()).sum();
    let mean = length / all.len().max(1) as f64;
    let cell = mean.clamp(0.05 * MM, 0.5 * MM).max(length / 1e7);
    let mut entries: Vec<([i32; 2], u32)> = Vec::new();
    for (index, &[a, b]) in all.iter().enumerate() {
        let steps = ((b - a).norm() / cell).ceil();
        for step in 0..steps as usize {
            let [from, to] = [step, step + 1].map(|n| a + (b - a) * (n as f64 / steps));
            let reach = Rect::spanning(from, to).grown(SLIT / 2.0);
            let [low, high] = [reach.min, reach.max].map(|p| p.map(|x| (x / cell).floor() as i32));
            for x in low.x..=high.x {
                entries.extend((low.y..=high.y).map(|y| ([x, y], index as u32)));
            }
        }
    }
    entries.sort_unstable();
    entries.dedup();
    let mut slits = std::collections::BTreeMap::new();
    for shared in entries.chunk_by(|a, b| a.0 == b.0) {
        for (n, &(_, first)) in shared.iter().enumerate() {
            for &(_, second) in &shared[n + 1..] {
                if let Some(slit) = slit_between(all[first as usize], all[second as usize]) {
                    slits.insert((first, second), slit);
                }
            }
        }
    }
    slits.into_values().collect()
}

/// The slit between two edges that face each other, and stay close for as long as they do.
fn slit_between([a, b]: [Xy; 2], [c, d]: [Xy; 2]) -> Option<Slit> {
    if (b - a).dot(&(d - c)) >= 0.0 {
        return None;
    }
    let length = (b - a).norm();
    let along = (b - a) / length;
    let outward = -left(along);
    let [near, far] = [d, c].map(|end| Xy::new((end - a).dot(&along), (end - a).dot(&outward)));
    let start = near.x.max(0.0);
    let end = far.x.min(length);
    let gap = |x: f64| near.y + (x - near.x) / (far.x - near.x) * (far.y - near.y);
    let width = gap(start).max(gap(end));
    let is_long = end - start > (20.0 * width).max(UM);
    if !is_long || width >= SLIT || gap(start).min(gap(end)) < -ROUNDING / 10.0 {
        return None;
    }
    let corner = |x: f64, y: f64| a + x * along + y * outward;
    Some(Slit {
        patch: [
            corner(start, -ROUNDING / 2.0),
            corner(start, gap(start) + ROUNDING / 2.0),
            corner(end, gap(end) + ROUNDING / 2.0),
            corner(end, -ROUNDING / 2.0),
        ],
        width,
    })
}
