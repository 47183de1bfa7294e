//! The kernel's own tests. They need nothing else and are quick, so that mutation testing is too.

mod chain;
mod combined;
mod elliptic;
mod integers;
mod n_minus_one;
mod n_plus_one;
mod rings;
mod size;
mod support;
