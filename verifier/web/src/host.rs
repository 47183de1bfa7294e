//! The functions that `page/worker.ts` provides.

use std::io::{self, Read};

mod imported {
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        pub fn read(buffer: *mut u8, capacity: usize) -> usize;
        pub fn reply(bytes: *const u8, length: usize);
        pub safe fn progress(fraction: f64);
        pub safe fn fell_back();
    }
}

pub use imported::{fell_back, progress};

/// The request's bytes.
pub struct Input;

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the host writes at most `capacity` bytes, and keeps no pointer.
        Ok(unsafe { imported::read(buffer.as_mut_ptr(), buffer.len()) })
    }
}

pub fn reply(bytes: &[u8]) {
    // SAFETY: the host reads `length` bytes, and keeps no pointer.
    unsafe { imported::reply(bytes.as_ptr(), bytes.len()) }
}
