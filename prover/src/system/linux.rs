//! What Linux tells of processes.

use std::fs;
use std::os::unix::fs::MetadataExt;

/// The boot and the namespace in which the number of a process has its meaning.
pub(crate) fn this_machine() -> Option<String> {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    let namespace = fs::metadata("/proc/self/ns/pid").ok()?.ino();
    // Other users' processes may be hidden.
    let user = fs::metadata("/proc/self").ok()?.uid();
    Some(format!("{} {namespace} {user}", boot.trim()))
}

/// In clock ticks since the boot. `None` once it has ended, even if its parent has not yet asked.
pub(crate) fn start_of(process: u32) -> Option<u64> {
    let text = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = text.rsplit_once(')')?.1.split_whitespace();
    fields.next().filter(|state| !["Z", "X"].contains(state))?;
    fields.nth(18)?.parse().ok()
}

/// How many cores this process is bound to, and how many the one that started it.
pub(crate) fn own_and_parent_cores() -> Option<(usize, usize)> {
    let count = |process| Some(rustix::thread::sched_getaffinity(process).ok()?.count() as usize);
    count(None).zip(count(rustix::process::getppid()))
}

/// The CPU time of this thread, in nanoseconds.
#[cfg(test)]
pub(crate) fn thread_nanoseconds() -> f64 {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    time.tv_sec as f64 * 1e9 + time.tv_nsec as f64
}
