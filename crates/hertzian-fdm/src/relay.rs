//! Work on a pool of threads whose progress is reported on the thread that asked for it.

use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use hertzian_core::{Observer, Progress};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::FdmError;

/// The least time between reports within a run.
const INTERVAL: Duration = Duration::from_millis(50);

/// The working end. Each report waits for its reply, so that a cancellation takes effect at once.
pub(crate) struct Relay {
    reports: Sender<Progress>,
    replies: Receiver<ControlFlow<()>>,
    reported: Instant,
}

impl Observer for Relay {
    fn progress(&mut self, progress: &Progress) -> ControlFlow<()> {
        if progress.steps > 1 && self.reported.elapsed() < INTERVAL {
            return ControlFlow::Continue(());
        }
        self.reported = Instant::now();
        let reply = self
            .reports
            .send(*progress)
            .ok()
            .and_then(|()| self.replies.recv().ok());
        reply.unwrap_or(ControlFlow::Break(()))
    }
}

/// A pool of at most `threads` threads, or of one for each core if that is zero.
pub(crate) fn pool(threads: usize) -> Result<ThreadPool, FdmError> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let builder = ThreadPoolBuilder::new().num_threads(if threads == 0 {
        cores
    } else {
        threads.min(cores)
    });
    builder
        .build()
        .map_err(|error| FdmError::Threads(error.to_string()))
}

pub(crate) fn run<T: Send>(
    pool: &ThreadPool,
    observer: &mut dyn Observer,
    work: impl FnOnce(&mut Relay) -> Result<T, FdmError> + Send,
) -> Result<T, FdmError> {
    let mut result = Err(FdmError::Threads("the work was never begun".into()));
    pool.in_place_scope(|scope| {
        let ((reports, inbox), (outbox, replies), result) = (channel(), channel(), &mut result);
        scope.spawn(move |_| {
            *result = work(&mut Relay {
                reports,
                replies,
                reported: Instant::now(),
            })
        });
        for progress in inbox {
            outbox.send(observer.progress(&progress)).unwrap_or(());
        }
    });
    result
}
