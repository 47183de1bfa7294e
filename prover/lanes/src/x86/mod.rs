//! The x86-64 instruction sets.

pub(crate) mod avx2;
mod avx512;
pub(crate) mod cpu;
mod doubles;
pub(crate) mod ifma;
#[cfg(any(test, feature = "model"))]
pub(crate) mod model;

/// Evaluates intrinsics inside a method of [`crate::vector::Vector`].
macro_rules! intrinsics {
    ($expression:expr) => {
        // SAFETY: a vector type is private to this module, and is used only through the kernel
        // that `detect` hands out once the CPU is known to have these instructions.
        unsafe { $expression }
    };
}
use intrinsics;

/// A count below 64 for a vector shift. Loading it is quicker than moving it from a register.
#[inline(always)]
fn shift_count(bits: u32) -> std::arch::x86_64::__m128i {
    static COUNTS: [u128; 64] = {
        let (mut counts, mut i) = ([0; 64], 0);
        while i < 64 {
            counts[i] = i as u128;
            i += 1;
        }
        counts
    };
    // SAFETY: both types are sixteen bytes of any bits.
    unsafe { std::mem::transmute(COUNTS[bits as usize % 64]) }
}
