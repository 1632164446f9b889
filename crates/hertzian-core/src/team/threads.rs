//! A team whose ranks are threads.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::{panic, thread};

use super::{Team, fill};

/// One channel to each rank and one from each.
#[derive(Default)]
struct Member {
    rank: usize,
    to: Vec<Sender<Vec<u8>>>,
    from: Vec<Receiver<Vec<u8>>>,
}

/// Calls `work` on each of `size` threads that form a team, and returns what each returns.
///
/// ```
/// let sums = hertzian_core::team::on_threads(4, |team| team.reduce(vec![team.rank() as f64], |a, b| a + b));
/// assert_eq!(sums, [[6.0]; 4]);
/// ```
pub fn on_threads<R: Send>(size: usize, work: impl Fn(&dyn Team) -> R + Sync) -> Vec<R> {
    let mut members: Vec<Member> = (0..size)
        .map(|rank| Member {
            rank,
            ..Member::default()
        })
        .collect();
    for (from, to) in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
        let (sender, receiver) = channel();
        members[from].to.push(sender);
        members[to].from.push(receiver);
    }
    thread::scope(|scope| {
        let work = &work;
        let threads: Vec<_> = members
            .into_iter()
            .map(|member| scope.spawn(move || work(&member)))
            .collect();
        threads
            .into_iter()
            .map(|thread| {
                thread
                    .join()
                    .unwrap_or_else(|cause| panic::resume_unwind(cause))
            })
            .collect()
    })
}

impl Member {
    /// A rank that has gone can only have panicked. Unwinding too keeps the rest from waiting for it.
    fn receive(&self, rank: usize) -> Vec<u8> {
        self.from[rank]
            .recv()
            .unwrap_or_else(|gone| panic::resume_unwind(Box::new(gone)))
    }
}

impl Team for Member {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.to.len()
    }

    fn exchange(
        &self,
        sends: &[(usize, &[u8])],
        receives: &mut [(usize, &mut [u8])],
        meanwhile: &mut dyn FnMut(),
    ) {
        sends
            .iter()
            .for_each(|&(rank, bytes)| drop(self.to[rank].send(bytes.to_vec())));
        meanwhile();
        receives
            .iter_mut()
            .for_each(|(rank, into)| fill(into, &self.receive(*rank)));
    }

    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        self.to.iter().for_each(|to| drop(to.send(bytes.to_vec())));
        (0..self.size()).map(|rank| self.receive(rank)).collect()
    }
}
