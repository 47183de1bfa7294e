//! The requests to the operating system that `prove` cannot make without `unsafe`.

use std::ffi::c_int;
use std::sync::OnceLock;

/// A second descriptor for an inherited one. The two share their position in the file.
#[cfg(unix)]
pub fn duplicate(descriptor: c_int) -> std::io::Result<std::os::fd::OwnedFd> {
    use std::io;
    use std::os::fd::{FromRawFd, OwnedFd};

    // SAFETY: the call takes only integers, and fails on a descriptor that is not open.
    match unsafe { libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 0) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the descriptor is new, so nothing else owns it.
        new => Ok(unsafe { OwnedFd::from_raw_fd(new) }),
    }
}

/// Ends the process without running the destructors of any library. Nothing may be left in a buffer.
pub fn exit_at_once(status: u8) -> ! {
    // SAFETY: the call takes only an integer.
    unsafe { libc::_exit(status.into()) }
}

/// Has an abort write `words` to standard error. Both Rust and GMP abort when memory runs out,
/// and wait for no other thread, so the signal's handler must do the writing.
pub fn say_on_abort(words: String) {
    const STANDARD_ERROR: c_int = 2;
    static WORDS: OnceLock<String> = OnceLock::new();

    extern "C" fn say(signal: c_int) {
        let words = WORDS.get().map_or("", String::as_str);
        // SAFETY: the three calls are allowed in a signal handler, and `words` lives for ever.
        unsafe {
            libc::write(STANDARD_ERROR, words.as_ptr().cast(), words.len() as _);
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }

    WORDS.get_or_init(|| words);
    // SAFETY: `say` has a handler's signature, and neither allocates nor takes a lock.
    unsafe { libc::signal(libc::SIGABRT, say as *const () as libc::sighandler_t) };
}

/// Keeps glibc from reserving most of a limited address space: it takes 64 MiB for each thread's
/// heap, and leaves none for later stacks. To be called before any thread starts.
pub fn fit_heaps_to_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const ROOM_FOR_A_HEAP: libc::rlim_t = 512 << 20;
        let mut limit = libc::rlimit {
            rlim_cur: libc::RLIM_INFINITY,
            rlim_max: libc::RLIM_INFINITY,
        };
        // SAFETY: `limit` is valid for writing.
        unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
        if let Ok(heaps) = c_int::try_from(limit.rlim_cur / ROOM_FOR_A_HEAP)
            && limit.rlim_cur != libc::RLIM_INFINITY
        {
            // SAFETY: the call takes only integers.
            unsafe { libc::mallopt(libc::M_ARENA_MAX, heaps.max(1)) };
        }
    }
}
