//! Unions and differences of polygons.
//!
//! A region is a list of contours: counterclockwise around what it holds, and clockwise around its holes.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;

use super::outline::{Contour, Place, Rectangle, corners, dot, length, outward, sides, stepped};

/// The region that lies inside an odd number of contours of any sense.
pub(super) fn oriented(contours: Vec<Contour>) -> Vec<Contour> {
    let drawn = Coordinates::of(&contours);
    let region = contours.simplify_shape(FillRule::EvenOdd).concat();
    drawn.restore(region, drawn.rounding())
}

/// The region that some contour winds around.
pub(super) fn united(contours: &[Contour]) -> Vec<Contour> {
    let drawn = Coordinates::of(contours);
    drawn.restore(
        contours.simplify_shape(FillRule::NonZero).concat(),
        drawn.rounding(),
    )
}

/// One region without another.
pub(super) fn difference(region: &[Contour], removed: &[Contour]) -> Vec<Contour> {
    region
        .overlay(&removed, OverlayRule::Difference, FillRule::NonZero)
        .concat()
}

/// The connected pieces of a region within a rectangle. The first contour of each is its outer one.
pub(super) fn pieces(region: &[Contour], rectangle: Rectangle) -> Vec<Vec<Contour>> {
    region.overlay(
        &corners(rectangle),
        OverlayRule::Intersect,
        FillRule::NonZero,
    )
}

/// A contour with each side moved outwards by a margin that is far below its length.
pub(super) fn dilated(contour: &[Place], margin: f64) -> Contour {
    let normals: Vec<Place> = sides(contour).map(outward).collect();
    let before = normals.iter().cycle().skip(normals.len() - 1);
    let moved = |((&corner, &after), &before): ((&Place, &Place), &Place)| {
        // The mitre of a sharp corner is cut short.
        let mitre = margin / (1.0 + dot(before, after)).max(0.25);
        stepped(corner, stepped(before, after, 1.0), mitre)
    };
    contour
        .iter()
        .zip(&normals)
        .zip(before)
        .map(moved)
        .collect()
}

/// The coordinates that were drawn, in rising order, to which those of a result are moved back.
pub(super) struct Coordinates([Vec<f64>; 2]);

impl Coordinates {
    pub fn of<'a>(contours: impl IntoIterator<Item = &'a Contour>) -> Coordinates {
        let corners: Vec<Place> = contours.into_iter().flatten().copied().collect();
        Coordinates([0, 1].map(|n| {
            let mut values: Vec<f64> = corners.iter().map(|corner| corner[n]).collect();
            values.sort_by(f64::total_cmp);
            values.dedup();
            values
        }))
    }

    /// More than the booleans, which work on integers, move a corner.
    fn rounding(&self) -> f64 {
        let span = |values: &Vec<f64>| {
            values
                .last()
                .zip(values.first())
                .map_or(0.0, |(a, b)| a - b)
        };
        1e-8 * self.0.iter().map(span).fold(0.0, f64::max)
    }

    /// Moves each coordinate to a drawn one within a tolerance, and drops the sides that vanish.
    pub fn restore(&self, mut region: Vec<Contour>, tolerance: f64) -> Vec<Contour> {
        for contour in &mut region {
            for corner in contour.iter_mut() {
                *corner = [0, 1].map(|n| nearest(&self.0[n], corner[n], tolerance));
            }
            contour.dedup_by(|later, earlier| length([*later, *earlier]) <= tolerance);
            while contour.len() > 1 && length([contour[0], contour[contour.len() - 1]]) <= tolerance
            {
                contour.pop();
            }
        }
        region.retain(|contour| contour.len() >= 3);
        region
    }
}

/// The value in a rising list that is nearest to `x`, or `x` if none is within a tolerance.
fn nearest(values: &[f64], x: f64, tolerance: f64) -> f64 {
    let after = values.partition_point(|&value| value < x);
    let neighbors = &values[after.saturating_sub(1)..values.len().min(after + 1)];
    let closest = neighbors
        .iter()
        .min_by(|a, b| (*a - x).abs().total_cmp(&(*b - x).abs()));
    closest
        .copied()
        .filter(|value| (value - x).abs() <= tolerance)
        .unwrap_or(x)
}
