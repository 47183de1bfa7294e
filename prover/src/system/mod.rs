//! All that differs between operating systems: descriptors, owners, processes and clocks.
//!
//! Signals are in `ecpp_verifier::programs`, which both programs share, and the few calls that
//! need `unsafe` are in `ecpp_lanes::process`.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "not_linux.rs")]
mod processes;

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod files;

pub(crate) use files::*;
pub(crate) use processes::*;

/// What all the names of one file have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileId {
    device: u64,
    /// Its inode, which is the same from every node of a cluster.
    pub number: u64,
}

pub(crate) fn host_name() -> String {
    sysinfo::System::host_name().unwrap_or_else(|_| "this machine".into())
}
