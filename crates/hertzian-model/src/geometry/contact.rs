//! Whether two solids touch, by bisecting the box that they share.

use hertzian_mesh::{Axis, Bounds, Point};

use super::solid::{Overlap, Solid};

/// The most boxes that a search looks at. Surfaces that run very close to each other need more.
const EFFORT: usize = 20_000;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Contact {
    Apart,
    /// They come within the tolerance of each other here.
    At(Point),
    Undecided,
}

pub(crate) fn contact(a: &Solid, b: &Solid, tolerance: f64) -> Contact {
    contact_within(a, b, &a.bounds, tolerance)
}

/// The contact of two solids in or on a box.
pub(crate) fn contact_within(a: &Solid, b: &Solid, region: &Bounds, tolerance: f64) -> Contact {
    let [first, second, third] = [a.bounds, b.bounds, *region].map(|part| part.grown(tolerance));
    let shared = first
        .intersection(&second)
        .and_then(|both| both.intersection(&third));
    if let Some(shared) = shared.filter(|_| a.is_cuboid() && b.is_cuboid()) {
        return Contact::At(shared.center());
    }
    let mut boxes = Vec::from_iter(shared);
    for _ in 0..EFFORT {
        let Some(region) = boxes.pop() else {
            return Contact::Apart;
        };
        let overlaps = [a, b].map(|solid| solid.overlap(&region.grown(0.5 * tolerance)));
        if overlaps.contains(&Overlap::Outside) {
            continue;
        }
        let middle = region.center();
        if overlaps == [Overlap::Inside; 2] || region.size().max() <= 3.0 * tolerance {
            return Contact::At(middle);
        }
        let axis = Axis::ALL[region.size().imax()];
        let [low, high] = region.range(axis);
        let halves = [[low, middle[axis.index()]], [middle[axis.index()], high]];
        boxes.extend(halves.map(|range| region.with_range(axis, range)));
    }
    Contact::Undecided
}
