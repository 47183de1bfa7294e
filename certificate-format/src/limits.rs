//! Bounds on what is read. Past one, the input is refused with a message that names it.
//!
//! They are set above the largest published proof: 109,297 digits, in thousands of steps.

/// Bytes of input, after decompression.
pub const BYTES: usize = 4_000_000_000;

/// How many times larger gzip data may become, past its first 16 MiB. Digits shrink about twofold.
pub const EXPANSION: usize = 50;

/// Bits in any number, the intermediate values of an expression included: about 301,030 digits.
pub const BITS: u64 = 1_000_000;

/// Steps in a certificate.
pub const STEPS: usize = 100_000;

/// Prime factors listed in one N−1 step.
pub const FACTORS: usize = 100_000;

/// Depth of brackets and exponents in an expression, and of certificates in PARI's N−1 format.
pub const NESTING: usize = 200;

/// Operators in an expression.
pub const OPERATORS: usize = 1_000;
