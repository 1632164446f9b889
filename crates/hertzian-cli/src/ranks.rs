//! The team of processes that a launcher such as `mpirun` has started, or the team of one.

use std::env;

use hertzian_core::team::{Solo, Team};

use crate::failure::Failure;
use crate::terminal;

/// This process's rank, if a launcher has started it: as Open MPI, MPICH or Slurm tell it.
fn launched_as() -> Option<usize> {
    ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"]
        .into_iter()
        .find_map(|name| env::var(name).ok()?.parse().ok())
}

/// Calls `work` on every rank. Only the root is heard.
pub fn together(work: impl FnOnce(&dyn Team) -> Result<(), Failure>) -> Result<(), Failure> {
    match launched_as() {
        Some(rank) => join(rank, work),
        None => work(&Solo),
    }
}

#[cfg(feature = "mpi")]
fn join(_: usize, work: impl FnOnce(&dyn Team) -> Result<(), Failure>) -> Result<(), Failure> {
    use std::mem::ManuallyDrop;

    use hertzian::{Mpi, mpi};

    let started = mpi::initialize_with_threading(mpi::Threading::Funneled)
        .ok_or_else(|| Failure::run("MPI did not start"))?;
    // Should a rank panic, it must exit without waiting for the others, so that the launcher ends them.
    let universe = ManuallyDrop::new(started.0);
    let team = ManuallyDrop::new(Mpi::new(&universe.world()));
    if team.rank() > 0 {
        terminal::silence();
    }
    let outcome = work(&*team);
    drop(ManuallyDrop::into_inner(team));
    drop(ManuallyDrop::into_inner(universe));
    outcome
}

/// Without MPI, every process would solve the whole model and write the same files.
#[cfg(not(feature = "mpi"))]
fn join(rank: usize, work: impl FnOnce(&dyn Team) -> Result<(), Failure>) -> Result<(), Failure> {
    if ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"]
        .into_iter()
        .any(|name| env::var(name).is_ok_and(|size| size == "1"))
    {
        return work(&Solo);
    }
    if rank > 0 {
        terminal::silence();
    }
    Err(Failure::input(
        "this build has no MPI; build it with `--features mpi`, or start it without a launcher",
    ))
}
