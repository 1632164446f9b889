//! Tiles skewed in time.
//!
//! A grid is a plane of rows (i, j), and a step has two halves. The first half of a row may read the rows
//! (i + 1, j) and (i, j + 1) as the previous step left them. The second may read what the first half of this
//! step left in (i − 1, j) and (i, j − 1). Both write only their own row.
//!
//! Several steps form a block. In a block, row (i, j) at step t has the position (i + t, j + t), so whatever it
//! needs lies at no higher position. A tile is a band of j positions, swept along i: the rows at one i position
//! stay in cache for all the block's steps. Threads take successive tiles, each trailing the one before.
//!
//! A periodic axis is unrolled. Each half step starts one row further round the ring than the one before it,
//! so the row across the seam is always one that was finished early.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crate::flushing_subnormals;

/// The bytes that the wavefronts of two to eight threads should take up together. Wide tiles in the last cache
/// beat narrow ones in a nearer one, as the rows at a tile's rim pass from core to core.
const WAVEFRONT_BYTES: usize = 5 << 20;

/// A thread is worth starting for this many bytes of rows a step, and this many in all.
const WORTH_A_THREAD: [usize; 2] = [100_000, 4_000_000];

/// How long a waiting thread stays awake. Threads that sleep in turns look like one to the system, which may then
/// leave them on one core.
const PATIENCE: Duration = Duration::from_millis(20);

/// For each step, the rows along the first axis that each half updates.
pub type Piece<'a> = &'a (dyn Fn(usize) -> [Range<usize>; 2] + Sync);

/// The rows along one of the two tiled axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    rows: usize,
    periodic: bool,
}

/// An order in which to update rows, and the threads that share it.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    extents: [Extent; 2],
    row_bytes: usize,
    threads: usize,
    /// The width and depth of tiles, if the caller chose them.
    tile: Option<[usize; 2]>,
}

/// Successive rows along j, at one i and one step.
#[derive(Clone, Debug)]
pub struct Strip {
    /// The step, from 0 for each call of [`Schedule::run`].
    pub step: usize,
    /// The index along the first axis.
    pub i: usize,
    /// Unrolled indices along the second axis: all, and those due for each half.
    js: Range<usize>,
    halves: [Range<usize>; 2],
    rows: usize,
}

/// What is due in one row. If both halves are, the first comes first.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    /// The index along the second axis.
    pub j: usize,
    /// Whether the first half of the step is due.
    pub first: bool,
    /// Whether the second is.
    pub second: bool,
}

impl Extent {
    /// Rows between two walls.
    pub const fn open(rows: usize) -> Extent {
        Extent {
            rows,
            periodic: false,
        }
    }

    /// Rows on a ring: the first follows the last.
    pub const fn periodic(rows: usize) -> Extent {
        Extent {
            rows,
            periodic: true,
        }
    }

    /// The unrolled rows of each half of a block's step.
    fn halves(self, t: usize) -> [Range<usize>; 2] {
        [0, 1].map(|half| {
            if self.periodic {
                t + half..t + half + self.rows
            } else {
                0..self.rows
            }
        })
    }

    fn positions(self, depth: usize) -> usize {
        self.rows
            + if self.periodic {
                2 * depth - 1
            } else {
                depth - 1
            }
    }
}

impl Strip {
    /// The rows, in the order in which they must be updated.
    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = Visit> {
        let mut next = self.js.start % self.rows;
        self.js.clone().map(move |unrolled| {
            let j = next;
            next = if j + 1 == self.rows { 0 } else { j + 1 };
            Visit {
                j,
                first: self.halves[0].contains(&unrolled),
                second: self.halves[1].contains(&unrolled),
            }
        })
    }
}

impl Schedule {
    /// The schedule for a plane of rows that take `row_bytes` each, on at most `threads` threads.
    pub fn new(extents: [Extent; 2], row_bytes: usize, threads: usize) -> Schedule {
        Schedule {
            extents,
            row_bytes: row_bytes.max(1),
            threads: threads.max(1),
            tile: None,
        }
    }

    /// Fixes the rows across a tile and the steps in a block, and uses every thread however small the job.
    #[must_use]
    pub fn with_tile(self, width: usize, depth: usize) -> Schedule {
        Schedule {
            tile: Some([width.max(1), depth.max(1)]),
            ..self
        }
    }

    /// Takes `steps` steps. Each thread calls `worker` once, and gives what it returns the strips to update.
    ///
    /// No row is written while another thread may read or write it, and subnormal numbers are flushed to zero.
    /// The result does not depend on threads or tiles.
    pub fn run<W: FnMut(&Strip)>(&self, steps: usize, worker: impl Fn() -> W + Sync) {
        self.sweep(steps, None, worker);
    }

    /// Takes a few steps on part of the plane, as one block: at step t, each half only on the rows along the first
    /// axis that `piece(t)` gives it. What those rows read must be ready, or be among them.
    pub fn run_piece<W: FnMut(&Strip)>(
        &self,
        steps: usize,
        piece: Piece,
        worker: impl Fn() -> W + Sync,
    ) {
        self.sweep(steps, Some(piece), worker);
    }

    fn sweep<W: FnMut(&Strip)>(
        &self,
        steps: usize,
        piece: Option<Piece>,
        worker: impl Fn() -> W + Sync,
    ) {
        if steps == 0 || self.extents.iter().any(|extent| extent.rows == 0) {
            return;
        }
        let threads = self.useful_threads(steps);
        let [width, depth] = self.tile.unwrap_or_else(|| self.fitting_tile(threads));
        let sweep = Sweep::new(
            self.extents,
            piece,
            steps,
            [width, if piece.is_some() { steps } else { depth }],
        );
        let work = || flushing_subnormals(|| sweep.work(&mut worker()));
        thread::scope(|scope| {
            // Should the system refuse a thread, the others take its share.
            (1..threads.min(sweep.progress.len()))
                .for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
    }

    fn useful_threads(&self, steps: usize) -> usize {
        let bytes = self.extents[0]
            .rows
            .saturating_mul(self.extents[1].rows)
            .saturating_mul(self.row_bytes);
        let worth =
            (bytes / WORTH_A_THREAD[0]).min(bytes.saturating_mul(steps) / WORTH_A_THREAD[1]);
        if self.tile.is_some() {
            self.threads
        } else {
            self.threads.min(worth).max(1)
        }
    }

    fn fitting_tile(&self, threads: usize) -> [usize; 2] {
        let rows = (WAVEFRONT_BYTES / threads.clamp(2, 8) / self.row_bytes).max(64);
        let depth = (rows.isqrt() * 4 / 5).clamp(8, 24);
        // As many tiles for each thread, so that each tends to keep the rows that are in its own caches.
        let positions = self.extents[1].positions(depth);
        [
            positions
                .div_ceil(positions.div_ceil(rows / depth).next_multiple_of(threads))
                .max(4),
            depth,
        ]
    }
}

/// One call of [`Schedule::run`].
struct Sweep<'a> {
    piece: Option<Piece<'a>>,
    extents: [Extent; 2],
    steps: usize,
    blocks: usize,
    /// The steps in the longest block.
    depth: usize,
    tiles: usize,
    width: usize,
    /// The next task to hand out. Tasks are the tiles of each block in turn.
    next: AtomicUsize,
    /// For each task, the i positions that it has finished.
    progress: Vec<Counter>,
    abandoned: AtomicBool,
}

/// A counter with a cache line of its own.
#[derive(Default)]
#[repr(align(64))]
struct Counter(AtomicUsize);

impl<'a> Sweep<'a> {
    fn new(
        extents: [Extent; 2],
        piece: Option<Piece<'a>>,
        steps: usize,
        [width, depth]: [usize; 2],
    ) -> Sweep<'a> {
        let blocks = steps.div_ceil(depth);
        let depth = steps.div_ceil(blocks);
        let tiles = extents[1].positions(depth).div_ceil(width);
        let progress = (0..blocks * tiles).map(|_| Counter::default()).collect();
        let width = extents[1].positions(depth).div_ceil(tiles);
        Sweep {
            piece,
            extents,
            steps,
            blocks,
            depth,
            tiles,
            width,
            next: AtomicUsize::new(0),
            progress,
            abandoned: AtomicBool::new(false),
        }
    }

    fn work(&self, update: &mut impl FnMut(&Strip)) {
        /// Releases the other threads if this one panics.
        struct Guard<'a>(&'a AtomicBool);
        impl Drop for Guard<'_> {
            fn drop(&mut self) {
                self.0.fetch_or(thread::panicking(), Ordering::Relaxed);
            }
        }
        let _guard = Guard(&self.abandoned);
        loop {
            let task = self.next.fetch_add(1, Ordering::Relaxed);
            if task >= self.progress.len() || self.tile(task, update).is_none() {
                return;
            }
        }
    }

    /// Sweeps one tile along i. `None` if the run was abandoned.
    fn tile(&self, task: usize, update: &mut impl FnMut(&Strip)) -> Option<()> {
        let (block, tile) = (task / self.tiles, task % self.tiles);
        let steps = block * self.steps / self.blocks..(block + 1) * self.steps / self.blocks;
        let band = tile * self.width..(tile + 1) * self.width;
        let [along, across] = self.extents;
        // The previous block's last step lies `depth` positions further on. On a ring it may lie anywhere.
        let reach = if across.periodic {
            self.tiles
        } else {
            (band.end + self.depth) / self.width
        };
        let earlier = block
            .checked_sub(1)
            .map(|block| block * self.tiles + reach.min(self.tiles - 1));
        let mut known = [0; 2];
        for position in 0..along.positions(steps.len()) {
            if tile > 0 {
                self.wait(task - 1, position + 1, &mut known[0])?;
            }
            if let Some(earlier) = earlier {
                self.wait(
                    earlier,
                    if along.periodic {
                        usize::MAX
                    } else {
                        position + self.depth + 2
                    },
                    &mut known[1],
                )?;
            }
            for t in 0..steps.len().min(position + 1) {
                let due = self
                    .piece
                    .map_or_else(|| along.halves(t), |piece| piece(t))
                    .map(|rows| rows.contains(&(position - t)));
                let all = across.halves(t);
                let js = band.start.saturating_sub(t).max(all[0].start)
                    ..band.end.saturating_sub(t).min(all[1].end);
                if due != [false; 2] && !js.is_empty() {
                    let halves =
                        [0, 1].map(|half| if due[half] { all[half].clone() } else { 0..0 });
                    update(&Strip {
                        step: steps.start + t,
                        i: (position - t) % along.rows,
                        js,
                        halves,
                        rows: across.rows,
                    });
                }
            }
            self.progress[task].0.store(position + 1, Ordering::Release);
        }
        // To be finished vouches for every task that this one waits on.
        for other in (tile > 0).then(|| task - 1).into_iter().chain(earlier) {
            self.wait(other, usize::MAX, &mut 0)?;
        }
        self.progress[task].0.store(usize::MAX, Ordering::Release);
        Some(())
    }

    /// Waits until a task has finished `count` positions. `known` remembers how many it had when last asked.
    fn wait(&self, task: usize, count: usize, known: &mut usize) -> Option<()> {
        let (mut tries, mut since): (u32, Option<Instant>) = (0, None);
        while *known < count {
            match tries {
                0 => {}
                _ if self.abandoned.load(Ordering::Relaxed) => return None,
                1..1000 => std::hint::spin_loop(),
                _ if since.get_or_insert_with(Instant::now).elapsed() < PATIENCE => {
                    thread::yield_now()
                }
                // The other thread has no core. Give it this one.
                _ => thread::sleep(Duration::from_micros(50)),
            }
            tries = tries.saturating_add(1);
            *known = self.progress[task].0.load(Ordering::Acquire);
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each row counts its half steps, and checks those of the neighbours that it reads.
    #[test]
    fn every_row_sees_its_neighbours_at_the_right_time() {
        let extents = |rows: usize| [Extent::open(rows), Extent::periodic(rows)];
        let planes = [1, 2, 7].into_iter().flat_map(extents).flat_map(|a| {
            [1, 3, 13]
                .into_iter()
                .flat_map(extents)
                .map(move |b| [a, b])
        });
        for (plane, [width, depth, threads]) in
            planes.flat_map(|p| [[1, 1, 1], [2, 5, 3], [5, 3, 2], [40, 4, 3]].map(|t| (p, t)))
        {
            let counts = [0, 1].map(|_| {
                (0..plane[0].rows * plane[1].rows)
                    .map(|_| AtomicUsize::new(0))
                    .collect::<Vec<_>>()
            });
            let count = |half: usize, [i, j]: [usize; 2]| &counts[half][i * plane[1].rows + j];
            let half_step = |half: usize, row: [usize; 2], step: usize| {
                assert_eq!(count(1 - half, row).load(Ordering::Relaxed), step + half);
                for (axis, Extent { rows, periodic }) in plane.into_iter().enumerate() {
                    let (mut other, unrolled) = (row, row[axis] + rows + 1 - 2 * half);
                    other[axis] = unrolled % rows;
                    if periodic || unrolled / rows == 1 {
                        assert_eq!(count(1 - half, other).load(Ordering::Relaxed), step + half);
                    }
                }
                assert_eq!(count(half, row).fetch_add(1, Ordering::Relaxed), step);
            };
            Schedule::new(plane, 1, threads)
                .with_tile(width, depth)
                .run(11, || {
                    |strip: &Strip| {
                        for row in strip.rows() {
                            (0..2)
                                .filter(|&half| [row.first, row.second][half])
                                .for_each(|half| half_step(half, [strip.i, row.j], strip.step));
                        }
                    }
                });
            assert!(
                counts
                    .iter()
                    .flatten()
                    .all(|count| count.load(Ordering::Relaxed) == 11)
            );
        }
    }
}
