//! What the other systems tell of processes.

use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

/// Where the number of a process has its meaning.
pub(crate) fn this_machine() -> Option<String> {
    System::host_name().ok()
}

/// In seconds since 1970, and so apart from those of any other boot. `None` once it has ended.
pub(crate) fn start_of(process: u32) -> Option<u64> {
    let (mut system, id) = (System::new().ok()?, Pid::from_u32(process));
    let only_this = ProcessesToUpdate::Some(&[id]);
    system.refresh_processes_specifics(only_this, false, ProcessRefreshKind::nothing());
    let found = system.process(id)?;
    (found.status() != ProcessStatus::Zombie).then(|| found.start_time())
}

pub(crate) fn own_and_parent_cores() -> Option<(usize, usize)> {
    None
}

/// The wall clock, as Windows counts a thread's own time only in steps of 16 ms.
#[cfg(test)]
pub(crate) fn thread_nanoseconds() -> f64 {
    use std::{sync::LazyLock, time::Instant};
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_nanos() as f64
}
