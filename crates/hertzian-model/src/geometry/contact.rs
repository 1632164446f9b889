//! Whether two solids touch, by bisecting the box that they share.

use hertzian_mesh::{Axis, Point};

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
    let shared = a
        .bounds
        .grown(tolerance)
        .intersection(&b.bounds.grown(tolerance));
    let mut boxes = Vec::from_iter(shared);
    for _ in 0..EFFORT {
        let Some(region) = boxes.pop() else {
            return Contact::Apart;
        };
        let overlaps = [a, b].map(|solid| solid.overlap(&region));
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
