//! How much memory a job may take.

use std::fs::read_to_string;

use crate::team::Team;

/// A job needs more memory than the process can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the job needs {:.2} GB of memory and {:.2} GB are available; coarsen the mesh, or ask for less",
    *needed as f64 / 1e9, *available as f64 / 1e9
)]
#[non_exhaustive]
pub struct MemoryError {
    /// The estimate, bytes.
    pub needed: u64,
    /// What the machine, its control group and the process's limit leave, bytes.
    pub available: u64,
}

impl MemoryError {
    /// The error for an allocation of `needed` bytes that failed.
    pub fn failed(needed: u64) -> MemoryError {
        MemoryError {
            needed,
            available: available_memory().unwrap_or(0).min(needed),
        }
    }
}

/// Checks that `needed` more bytes fit, where the system says how many do.
///
/// # Errors
/// They do not.
pub fn require_memory(needed: u64) -> Result<(), MemoryError> {
    available_memory()
        .filter(|&available| available < needed)
        .map_or(Ok(()), |available| Err(MemoryError { needed, available }))
}

/// [`require_memory`] for the ranks of a team, which call it together and get the same answer. What ranks on
/// one machine need is added up.
///
/// # Errors
/// Some rank's bytes do not fit.
pub fn require_memory_together(team: &dyn Team, needed: u64) -> Result<(), MemoryError> {
    let machine = read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
    let limits = [available_memory(), machine_memory()].map(|bytes| bytes.unwrap_or(u64::MAX));
    let ranks = team.collect(&((machine, needed), limits));
    for ((machine, own), limits) in &ranks {
        let neighbors = ranks.iter().filter(|other| other.0.0 == *machine);
        let together = neighbors.fold(0, |sum: u64, other| sum.saturating_add(other.0.1));
        if let Some((needed, &available)) = [*own, together]
            .into_iter()
            .zip(limits)
            .find(|&(a, &b)| a > b)
        {
            return Err(MemoryError { needed, available });
        }
    }
    Ok(())
}

/// The bytes that this process can still allocate. Known on Linux only.
pub fn available_memory() -> Option<u64> {
    let own = |key: &str| 1024 * number("/proc/self/status", key).unwrap_or(0);
    let address_space = number("/proc/self/limits", "Max address space")
        .map(|limit| limit.saturating_sub(own("VmSize:")));
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = groups
        .lines()
        .flat_map(group_limit_files)
        .filter_map(|file| number(&file, ""));
    limits
        .map(|limit| limit.saturating_sub(own("VmRSS:")))
        .chain(machine_memory())
        .chain(address_space)
        .min()
}

fn machine_memory() -> Option<u64> {
    number("/proc/meminfo", "MemAvailable:").map(|kilobytes| 1024 * kilobytes)
}

/// The number that follows a key at the start of a line.
fn number(path: &str, key: &str) -> Option<u64> {
    read_to_string(path)
        .ok()?
        .lines()
        .find_map(|line| line.strip_prefix(key))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

/// The files that may hold a limit for one line of `/proc/self/cgroup`: the group's and its ancestors'.
fn group_limit_files(line: &str) -> Vec<String> {
    let (root, file, path) = match line.splitn(3, ':').collect::<Vec<&str>>()[..] {
        [_, "", path] => ("/sys/fs/cgroup", "memory.max", path),
        [_, "memory", path] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", path),
        _ => return Vec::new(),
    };
    std::path::Path::new(path)
        .ancestors()
        .map(|group| format!("{root}{}/{file}", group.display()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_enclosing_group_is_consulted() {
        let files = group_limit_files("0::/slurm/job7");
        assert_eq!(
            files[..2],
            [
                "/sys/fs/cgroup/slurm/job7/memory.max",
                "/sys/fs/cgroup/slurm/memory.max"
            ]
        );
        assert!(group_limit_files("3:cpu:/a").is_empty());
    }
}
