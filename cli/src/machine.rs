//! What the machine can spare for memory and stacks.

use std::num::NonZero;

use saftool_frontend::STACK_BYTES;
use sysinfo::{MemoryRefreshKind, System};

/// No thread gets less, however tight the address space is.
const LEAST_STACK_BYTES: u64 = 32 << 20;

pub(crate) struct Machine {
    /// The limit that `ulimit -v` sets. Stacks and node stores reserve far more than they use, and
    /// all of it counts against this.
    address_space: Option<u64>,
}

impl Machine {
    pub(crate) fn probe() -> Machine {
        let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
        let line = limits.lines().find_map(|line| line.strip_prefix("Max address space"));
        Machine { address_space: line.and_then(|line| line.split_whitespace().next()?.parse().ok()) }
    }

    /// The stack of each worker, such that together they take at most an eighth of the address space.
    pub(crate) fn stack_bytes(&self, threads: Option<usize>) -> usize {
        let Some(space) = self.address_space else { return STACK_BYTES };
        let threads = threads.and_then(NonZero::new).or_else(|| std::thread::available_parallelism().ok());
        (space / 8 / threads.map_or(1, NonZero::get) as u64).clamp(LEAST_STACK_BYTES, STACK_BYTES as u64) as usize
    }

    /// The memory limit: the one asked for, or three quarters of what is available.
    pub(crate) fn memory(&self, asked: Option<u64>) -> Option<u64> {
        let wanted = asked.or_else(|| available_memory().map(|bytes| bytes / 4 * 3));
        wanted.into_iter().chain(self.address_space.map(|space| space / 4)).min()
    }
}

/// What both the machine and the control group have left.
fn available_memory() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let machine = NonZero::new(system.available_memory())?.get();
    // A group's free memory leaves out its page cache, which the kernel would give back.
    let group = system.cgroup_limits().map_or(u64::MAX, |group| group.total_memory.saturating_sub(group.rss));
    Some(machine.min(group))
}
