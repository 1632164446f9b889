//! What Hertzian's time-domain engines share, and no physics: vector arithmetic chosen at run time, large
//! buffers, and a schedule that tiles a stencil in space and time.
//!
//! ```
//! use std::sync::atomic::{AtomicUsize, Ordering};
//! use hertzian_kernel::{Extent, Schedule, Strip};
//!
//! let updates = AtomicUsize::new(0);
//! let schedule = Schedule::new([Extent::open(20), Extent::periodic(30)], 4096, 2);
//! schedule.run(10, || |strip: &Strip| {
//!     updates.fetch_add(strip.rows().filter(|row| row.second).count(), Ordering::Relaxed);
//! });
//! assert_eq!(updates.into_inner(), 20 * 30 * 10);
//! ```

mod buffer;
mod flush;
mod prefetch;
mod real;
mod schedule;

pub use buffer::Buffer;
pub use flush::flushing_subnormals;
pub use prefetch::{prefetch, prefetch_line};
pub use pulp;
pub use real::{Real, instruction_set, lanes};
pub use schedule::{Extent, Schedule, Strip, Visit};
