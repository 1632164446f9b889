//! Work on a pool of threads whose callbacks run on the thread that asked for it.

use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use hertzian_core::{Observer, Progress};
use rayon::ThreadPoolBuilder;

use crate::{Checkpoint, FdmError};

/// The least time between reports within a run.
const INTERVAL: Duration = Duration::from_millis(50);

/// What takes the checkpoints.
pub(crate) type Keeper<'a> = &'a mut dyn FnMut(Checkpoint);

enum Event {
    Progress(Progress),
    Finished(Checkpoint),
}

/// The working end. Each report waits for its reply, so that a cancellation takes effect at once.
pub(crate) struct Relay {
    events: Sender<Event>,
    replies: Receiver<ControlFlow<()>>,
    reported: Instant,
}

impl Relay {
    pub fn finished(&mut self, checkpoint: Checkpoint) {
        // If nobody listens any more, the next report cancels the work.
        self.events.send(Event::Finished(checkpoint)).ok();
    }
}

impl Observer for Relay {
    fn progress(&mut self, progress: &Progress) -> ControlFlow<()> {
        if progress.steps > 1 && self.reported.elapsed() < INTERVAL {
            return ControlFlow::Continue(());
        }
        self.reported = Instant::now();
        let reply = self.events.send(Event::Progress(*progress)).ok().and_then(|()| self.replies.recv().ok());
        reply.unwrap_or(ControlFlow::Break(()))
    }
}

/// Runs `work` on at most `threads` threads, or on one for each core if that is zero.
pub(crate) fn run<T: Send>(
    threads: usize,
    observer: &mut dyn Observer,
    keep: Keeper,
    work: impl FnOnce(&mut Relay) -> Result<T, FdmError> + Send,
) -> Result<T, FdmError> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let pool = ThreadPoolBuilder::new()
        .num_threads(if threads == 0 { cores } else { threads.min(cores) })
        .build()
        .map_err(|error| FdmError::Threads(error.to_string()))?;
    let mut result = Err(FdmError::Threads("the work was never begun".into()));
    pool.in_place_scope(|scope| {
        let ((events, inbox), (outbox, replies), result) = (channel(), channel(), &mut result);
        scope.spawn(move |_| *result = work(&mut Relay { events, replies, reported: Instant::now() }));
        for event in inbox {
            match event {
                Event::Progress(progress) => outbox.send(observer.progress(&progress)).unwrap_or(()),
                Event::Finished(checkpoint) => keep(checkpoint),
            }
        }
    });
    result
}
