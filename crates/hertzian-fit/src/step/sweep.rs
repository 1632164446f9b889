//! The order in which columns take their steps.
//!
//! A block of steps passes over the columns as a slanted front: column i takes step s + 1 as soon as column i + 1
//! has taken step s, so a column is fetched from memory once a block. Threads each take a stretch of columns and
//! leave out a wedge, one column wider every step, beside each cut. The wedges are filled in afterwards.

use pulp::{Arch, Simd, WithSimd};

use super::column::Column;
use super::extras::Moment;
use super::kernel::Real;

/// Steps that are taken together.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub first: u64,
    pub depth: usize,
    /// The columns by which the front moves on at a time.
    pub width: usize,
    pub time_step: f64,
    pub arch: Arch,
}

/// One side of a trapezoid: its column at the first step, and how that moves each step.
#[derive(Clone, Copy)]
struct Flank {
    column: isize,
    slope: isize,
}

/// The columns from one flank up to the other, over a block.
struct Trapezoid<'a, T> {
    columns: &'a mut [Column<T>],
    flanks: [Flank; 2],
    block: Block,
}

impl Block {
    /// Advances all columns but the first and last, which stay zero. `cuts` part them between threads, and must be
    /// at least 2 (depth + 2) columns from each other and from the ends.
    pub fn sweep<T: Real>(self, columns: &mut [Column<T>], cuts: &[usize]) {
        let total = columns.len();
        in_parallel(columns, 0, cuts, 0, &|offset, columns| {
            let low = if offset == 0 {
                Flank {
                    column: 1,
                    slope: 0,
                }
            } else {
                Flank {
                    column: 0,
                    slope: 1,
                }
            };
            let slope = if offset + columns.len() == total {
                0
            } else {
                -1
            };
            let flanks = [
                low,
                Flank {
                    column: columns.len() as isize - 1,
                    slope,
                },
            ];
            self.arch.dispatch(Trapezoid {
                columns,
                flanks,
                block: self,
            });
        });
        let Some((&first, others)) = cuts.split_first() else {
            return;
        };
        let lead = self.depth + 1;
        in_parallel(
            &mut columns[first - lead..],
            first - lead,
            others,
            lead,
            &|_, columns| {
                let cut = lead as isize;
                let flanks = [
                    Flank {
                        column: cut - 1,
                        slope: -1,
                    },
                    Flank {
                        column: cut,
                        slope: 1,
                    },
                ];
                self.arch.dispatch(Trapezoid {
                    columns,
                    flanks,
                    block: self,
                });
            },
        );
    }
}

/// Splits columns that begin at `offset`, `lead` columns before each cut, and works on the parts at once.
fn in_parallel<T: Real>(
    columns: &mut [Column<T>],
    offset: usize,
    cuts: &[usize],
    lead: usize,
    work: &(impl Fn(usize, &mut [Column<T>]) + Sync),
) {
    let middle = cuts.len() / 2;
    let Some(cut) = cuts.get(middle).map(|cut| cut - lead) else {
        return work(offset, columns);
    };
    let (left, right) = columns.split_at_mut(cut - offset);
    rayon::join(
        || in_parallel(left, offset, &cuts[..middle], lead, work),
        || in_parallel(right, cut, &cuts[middle + 1..], lead, work),
    );
}

impl<T: Real> WithSimd for Trapezoid<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Trapezoid {
            columns,
            flanks: [low, high],
            block,
        } = self;
        // er lies half a cell before h, so on a flank that moves forwards it is one column further on.
        let lags = [low, high].map(|flank| isize::from(flank.slope > 0));
        let last = high.column + (block.depth as isize - 1) * (1 + high.slope);
        for front in (low.column..=last).step_by(block.width) {
            for slot in 0..block.depth {
                let step = slot as isize;
                let (from, to) = (
                    low.column + low.slope * step,
                    high.column + high.slope * step,
                );
                let time = (block.first + slot as u64) as f64 * block.time_step;
                let moment = Moment {
                    time,
                    time_step: block.time_step,
                    slot,
                };
                for i in (front - step).max(from)
                    ..(front - step + block.width as isize).min(to + lags[1])
                {
                    let n = i as usize;
                    if i < from + lags[0] {
                        if let [column, next, ..] = &mut columns[n..] {
                            column.step_magnetic(simd, next, moment);
                        }
                    } else if i == to {
                        if let [previous, column, ..] = &mut columns[n - 1..] {
                            column.step_electric(simd, previous, moment);
                        }
                    } else if let [previous, column, next] = &mut columns[n - 1..n + 2] {
                        column.step(simd, [previous, next], moment);
                    }
                }
            }
        }
    }
}
