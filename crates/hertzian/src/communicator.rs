//! A team of MPI processes.

use hertzian_core::team::Team;
use mpi::Count;
use mpi::datatype::PartitionMut;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

/// MPI counts in 32 bits, so longer messages go in pieces of this many bytes.
const PIECE: usize = 1 << 30;

/// The processes of an MPI communicator. MPI must allow at least `Threading::Funneled`.
pub struct Mpi(SimpleCommunicator);

impl Mpi {
    /// The team of a communicator's processes, which all call this together. It talks on a duplicate, so its
    /// messages never meet the caller's.
    pub fn new(communicator: &impl Communicator) -> Mpi {
        Mpi(communicator.duplicate())
    }
}

impl Team for Mpi {
    fn rank(&self) -> usize {
        self.0.rank() as usize
    }

    fn size(&self) -> usize {
        self.0.size() as usize
    }

    fn exchange(
        &self,
        sends: &[(usize, &[u8])],
        receives: &mut [(usize, &mut [u8])],
        meanwhile: &mut dyn FnMut(),
    ) {
        let process = |rank: usize| self.0.process_at_rank(rank as mpi::Rank);
        mpi::request::scope(|scope| {
            let mut requests = Vec::new();
            for (rank, into) in receives.iter_mut() {
                requests.extend(
                    into.chunks_mut(PIECE)
                        .map(|piece| process(*rank).immediate_receive_into(scope, piece)),
                );
            }
            for &(rank, bytes) in sends {
                requests.extend(
                    bytes
                        .chunks(PIECE)
                        .map(|piece| process(rank).immediate_send(scope, piece)),
                );
            }
            meanwhile();
            requests
                .into_iter()
                .for_each(|request| request.wait_without_status());
        });
    }

    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let mut counts: Vec<Count> = vec![0; self.size()];
        self.0
            .all_gather_into(&(bytes.len() as Count), &mut counts[..]);
        let starts: Vec<Count> = counts
            .iter()
            .scan(0, |end, count| Some(std::mem::replace(end, *end + count)))
            .collect();
        let mut all = vec![0_u8; counts.iter().map(|&count| count as usize).sum()];
        self.0.all_gather_varcount_into(
            bytes,
            &mut PartitionMut::new(&mut all[..], &counts[..], &starts[..]),
        );
        starts
            .iter()
            .zip(counts)
            .map(|(&start, count)| all[start as usize..][..count as usize].to_vec())
            .collect()
    }
}

impl std::fmt::Debug for Mpi {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Mpi(rank {} of {})", self.rank(), self.size())
    }
}
