//! The x86-64 instruction sets.

pub(crate) mod avx2;
pub(crate) mod ifma;

/// Evaluates intrinsics inside a method of [`crate::vector::Vector`].
macro_rules! intrinsics {
    ($expression:expr) => {
        // SAFETY: a vector type is private to its module, and is used only through the kernel
        // that `detect` hands out once the CPU is known to have these instructions.
        unsafe { $expression }
    };
}
use intrinsics;
