//! What passes between neighbouring slabs, and the order of work around it.
//!
//! A rank holds ghost planes beyond each cut. Once they are filled with its neighbour's state, it can take as
//! many steps as there are such planes, each step on one plane fewer. The part that needs no ghost plane and
//! changes no plane that is being sent is stepped while the messages travel:
//!
//! ```text
//! step  ghosts │ sent  │                    │ sent  │ ghosts
//!   2       ╲  │  lower    ╲   inner    ╱     upper │  ╱
//!   1     ╲    │         ╲                ╱         │    ╱
//!   0   ╲      │       ╲                    ╱       │      ╱
//! ```

use std::ops::Range;

use hertzian_core::team::Team;
use hertzian_kernel::Real;
use hertzian_mesh::Field;

use super::layout::Layout;
use super::row::Row;

/// Some planes that are sent to a rank or received from it.
pub(super) struct Halo {
    pub rank: usize,
    pub fields: Range<usize>,
    pub psi: Range<usize>,
    pub rows: Range<usize>,
}

/// The halos to send, and those to receive. Between two ranks on a ring, they match in this order.
pub(super) fn halos<T>(
    layout: &Layout,
    rows: &[Row<T>],
    psi: usize,
    team: &dyn Team,
) -> [Vec<Halo>; 2] {
    let [below, own, above] = &layout.parts;
    let [lower, upper] = [team.size() - 1, 1].map(|step| (team.rank() + step) % team.size());
    let halo = |(rank, slots): (usize, Range<usize>)| {
        let [fields, held] = layout.planes(&slots);
        let start = |row: usize| {
            rows.get(row + layout.origin[1])
                .map_or(psi, |row| row.halves[Field::Magnetic.index()].psi)
        };
        (!slots.is_empty()).then(|| Halo {
            rank,
            fields,
            psi: start(held.start)..start(held.end),
            rows: held,
        })
    };
    let sent = [
        (lower, own.start..own.start + below.len()),
        (upper, own.end - above.len()..own.end),
    ];
    [sent, [(upper, above.clone()), (lower, below.clone())]]
        .map(|sides| sides.into_iter().filter_map(halo).collect())
}

/// The rows of each half of a step in the inner, lower and upper piece, counted as the schedule counts them.
pub(super) fn pieces(layout: &Layout, step: usize) -> [[Range<usize>; 2]; 3] {
    let [below, above] = [0, 2].map(|side| layout.parts[side].len());
    let planes = layout.parts[2].end - layout.origin[0];
    let valid = |margins: usize| {
        let end = if above > 0 {
            planes - margins * above - 1 - step
        } else {
            planes
        };
        [0, 1].map(|half| {
            if below > 0 {
                margins * below + step + half..end
            } else {
                0..end
            }
        })
    };
    let (outer, inner) = (valid(0), valid(2));
    let lower = [0, 1].map(|half| outer[half].start..inner[half].start);
    let upper = [0, 1].map(|half| inner[half].end..outer[half].end);
    [inner, lower, upper]
}

/// The state of the poles in some rows, one array after another.
pub(super) fn poles<T: Real>(rows: &mut [Row<T>]) -> impl Iterator<Item = &mut T> {
    let extras = rows
        .iter_mut()
        .flat_map(|row| &mut row.halves)
        .filter_map(|half| half.extras.as_mut());
    extras.flat_map(|extras| &mut extras.dispersion.state)
}
