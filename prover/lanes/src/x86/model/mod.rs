//! The AVX-512 kernel on any x86-64 CPU, for tests and simulations: its very source, over
//! instructions in software.

mod avx512;
#[expect(clippy::duplicate_mod)]
#[expect(unused_unsafe, reason = "the model's instructions are safe")]
#[path = "../ifma.rs"]
pub(crate) mod ifma;
