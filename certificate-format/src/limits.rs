//! Bounds on what is read. Past one, the input is refused with a message that names it.
//!
//! They are set above the largest published proof: 109,297 digits, in thousands of steps.

/// Bytes of input, after decompression.
pub const BYTES: usize = 4_000_000_000;

/// Bytes within which a certificate must start.
pub const TITLE: usize = 16 << 20;

/// Bytes of a file that holds one number, and of one entry in a list.
pub const NUMBER_BYTES: usize = 16 << 20;

/// Bytes of a list of numbers.
pub const LIST_BYTES: usize = 256 << 20;

/// Numbers in a list.
pub const ENTRIES: usize = 10_000_000;

/// Columns in a table.
pub const COLUMNS: usize = 1_000;

/// Bytes of a parameter file.
pub const PARAMETER_BYTES: usize = 64 << 20;

/// Entries in a parameter file.
pub const PARAMETER_ENTRIES: usize = 100_000;

/// Bits in any number of a parameter file.
pub const PARAMETER_BITS: u64 = 65_536;

/// How many times larger gzip data may become, past its first 16 MiB. Digits shrink about twofold.
pub const EXPANSION: usize = 50;

/// Bits in any number, the intermediate values of an expression included: about 301,030 digits.
pub const BITS: u64 = 1_000_000;

/// Certificates in a file.
pub const CERTIFICATES: usize = 100_000;

/// Steps in a certificate.
pub const STEPS: usize = 100_000;

/// Prime factors listed in the N−1 steps of a certificate, all together.
pub const FACTORS: usize = 100_000;

/// Depth of brackets and exponents in an expression, and of certificates in PARI's N−1 format.
pub const NESTING: usize = 200;

/// Operators in an expression.
pub const OPERATORS: usize = 1_000;

/// Bits in all the products, quotients, powers, factorials and functions of an expression.
pub const WORK: u64 = 16 * BITS;

/// The work of all the expressions that share a [`Budget`](crate::Budget), in results of [`BITS`].
/// A result of a tenth the size counts for a hundredth.
pub const SHARED_WORK: u64 = 10;

/// Bits in the argument of `nextprime`: 6,020 digits. Several count by the sum of their squares.
pub const NEXT_PRIME_BITS: u64 = 20_000;

/// Bits in a number that multiplies π or e: 16,557 digits.
pub const CONSTANT_BITS: u64 = 55_000;

/// The message for input past a limit.
pub(crate) fn exceeded(limit: impl std::fmt::Display, units: &str) -> String {
    format!("over the limit of {limit} {units}")
}

/// The message for a number past [`BITS`].
pub(crate) fn number_too_large() -> String {
    let digits = (BITS as f64 * std::f64::consts::LOG10_2).ceil();
    let limit = exceeded(BITS, "bits");
    format!("the number is too large: {limit} ({digits} digits)")
}

/// What a certificate has used of [`STEPS`] and [`FACTORS`].
#[derive(Default)]
pub(crate) struct Tally {
    steps: usize,
    factors: usize,
}

impl Tally {
    /// Counts one more step, and gives its number.
    pub(crate) fn add_step(&mut self) -> Result<usize, String> {
        self.steps += 1;
        if self.steps > STEPS {
            return Err(exceeded(STEPS, "steps"));
        }
        Ok(self.steps)
    }

    pub(crate) fn add_factors(&mut self, count: usize) -> Result<(), String> {
        self.factors += count;
        if self.factors > FACTORS {
            return Err(exceeded(FACTORS, "factors"));
        }
        Ok(())
    }
}
