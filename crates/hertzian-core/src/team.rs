//! Processes that solve one problem together.
//!
//! Solvers see only the [`Team`] trait. `hertzian::Mpi` makes a team of any MPI communicator; [`on_threads`] makes
//! one inside a process, which is a way to try a decomposition without MPI.

mod stream;
mod threads;

pub use stream::{Inlet, Outlet, load_together, save_together};
pub use threads::on_threads;

use crate::StepError;
use crate::checkpoint::Stored;

/// The ranks of a job, as one of them sees it. Rank 0 is the root. Only the thread that calls the solver calls
/// these methods.
pub trait Team {
    /// This rank, from 0.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn size(&self) -> usize;

    /// Starts the sends and receives, calls `meanwhile`, and waits for them to finish. Each names the other
    /// rank. Messages between two ranks arrive in order, and both ranks know their length.
    fn exchange(
        &self,
        sends: &[(usize, &[u8])],
        receives: &mut [(usize, &mut [u8])],
        meanwhile: &mut dyn FnMut(),
    );

    /// Every rank's bytes, in the order of ranks. All ranks call it together.
    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>>;
}

/// The team of one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Solo;

impl Team for Solo {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn exchange(
        &self,
        sends: &[(usize, &[u8])],
        receives: &mut [(usize, &mut [u8])],
        meanwhile: &mut dyn FnMut(),
    ) {
        meanwhile();
        receives
            .iter_mut()
            .zip(sends)
            .for_each(|((_, into), (_, bytes))| fill(into, bytes));
    }

    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        vec![bytes.to_vec()]
    }
}

fn fill(into: &mut [u8], bytes: &[u8]) {
    let len = into.len().min(bytes.len());
    into[..len].copy_from_slice(&bytes[..len]);
}

/// What all ranks do together. Each gives every rank the same answer, to the last bit.
impl dyn Team + '_ {
    /// Every rank's value.
    pub fn collect<T: Stored + Default>(&self, value: &T) -> Vec<T> {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail, nor can reading what the same code wrote.
        let _ = value.write(&mut bytes);
        self.all_gather(&bytes)
            .iter()
            .map(|bytes| T::read(&mut &bytes[..]).unwrap_or_default())
            .collect()
    }

    /// Combines the ranks' lists, item by item and in the order of ranks.
    pub fn reduce(&self, values: Vec<f64>, combine: fn(f64, f64) -> f64) -> Vec<f64> {
        if self.size() == 1 {
            return values;
        }
        let both =
            |a: Vec<f64>, b: Vec<f64>| a.into_iter().zip(b).map(|(a, b)| combine(a, b)).collect();
        self.collect(&values)
            .into_iter()
            .reduce(both)
            .unwrap_or_default()
    }

    /// Makes a failure on any rank a failure on all.
    ///
    /// # Errors
    /// This rank's own error, or else [`StepError::Elsewhere`] with the message of the first that has one.
    pub fn agree<T, E: From<StepError> + ToString>(&self, outcome: Result<T, E>) -> Result<T, E> {
        let messages = self.collect(&outcome.as_ref().err().map(E::to_string));
        let first = messages
            .into_iter()
            .enumerate()
            .find_map(|(rank, message)| Some((rank, message?)));
        match first {
            Some((rank, message)) if outcome.is_ok() => {
                Err(StepError::Elsewhere { rank, message }.into())
            }
            _ => outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_pass_messages_round_a_ring_and_agree_on_a_failure() {
        let seen = on_threads(3, |team| {
            let (rank, mut got) = (team.rank(), [0]);
            team.exchange(
                &[((rank + 1) % 3, &[rank as u8])],
                &mut [((rank + 2) % 3, &mut got)],
                &mut || (),
            );
            let outcome = if rank == 1 {
                Err(StepError::Cancelled { step: 7 })
            } else {
                Ok(())
            };
            (
                got[0],
                team.reduce(vec![rank as f64, 1.0], |a, b| a + b),
                team.agree(outcome).unwrap_err().to_string(),
            )
        });
        assert_eq!(
            seen[0],
            (
                2,
                vec![3.0, 3.0],
                "on rank 1: cancelled at step 7".to_owned()
            )
        );
        assert_eq!(
            seen[1],
            (0, vec![3.0, 3.0], "cancelled at step 7".to_owned())
        );
    }
}
