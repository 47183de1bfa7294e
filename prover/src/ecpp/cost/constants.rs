//! Every number that tunes the search.
//!
//! The measured part is printed, on an idle machine, by
//!
//! ```text
//! cargo test --release -p ecpp-prover --lib -- --ignored --nocapture calibrate
//! ```
//!
//! Only the ratios between the times matter. The rest are read off the `--stats` of seeded primes.

/// The rows of the tables are for 2^7, 2^8, … bits.
pub(super) const SMALLEST_SIZE_BITS: u32 = 7;

/// Nanoseconds an item for: a test; Cornacchia; and trial division by the sieve and by the tree,
/// each as a fixed part and a part for each 2^20 of the bound. GMP has only the tree.
pub(super) type Table = [[f64; 6]; 8];

pub(super) const IFMA: Table = [
    [1.37e3, 8.36e2, 4.22e2, 2.16e4, 7.46e2, 1.07e5],
    [2.38e3, 1.03e3, 8.72e2, 1.35e4, 1.27e3, 1.01e5],
    [9.19e3, 2.01e3, 3.80e2, 2.10e4, 1.84e3, 1.29e5],
    [5.09e4, 5.29e3, 6.92e2, 3.77e4, 4.14e3, 1.90e5],
    [3.03e5, 1.32e4, 2.46e3, 4.83e4, 1.72e4, 2.81e5],
    [2.43e6, 3.96e4, 6.64e3, 8.05e4, 5.16e4, 3.13e5],
    [2.07e7, 2.07e5, 1.06e4, 3.97e5, 1.37e5, 2.47e5],
    [1.09e8, 3.55e5, 2.11e4, 3.05e5, 3.97e5, 1.36e5],
];
pub(super) const AVX2: Table = [
    [3.92e3, 8.65e2, 1.35e3, 1.69e5, 6.21e2, 1.04e5],
    [1.10e4, 1.20e3, 2.24e3, 1.84e5, 1.14e3, 1.09e5],
    [3.77e4, 2.10e3, 1.74e3, 2.25e5, 2.34e3, 1.67e5],
    [2.75e5, 5.28e3, 2.59e3, 4.32e5, 4.83e3, 2.58e5],
    [1.93e6, 1.16e4, 7.58e3, 7.02e5, 1.68e4, 2.97e5],
    [9.04e6, 3.74e4, 1.86e4, 8.50e5, 4.58e4, 2.21e5],
    [6.13e7, 1.16e5, 4.16e4, 1.32e6, 1.24e5, 1.96e5],
    [3.61e8, 5.13e5, 1.28e5, 2.42e6, 3.22e5, 1.59e5],
];
pub(super) const GMP: Table = [
    [3.10e3, 8.68e2, 7.46e2, 1.07e5, 7.46e2, 1.07e5],
    [1.57e4, 1.39e3, 1.25e3, 1.11e5, 1.25e3, 1.11e5],
    [6.09e4, 2.01e3, 2.22e3, 1.68e5, 2.22e3, 1.68e5],
    [3.97e5, 4.36e3, 4.06e3, 1.89e5, 4.06e3, 1.89e5],
    [2.34e6, 1.10e4, 1.44e4, 1.98e5, 1.44e4, 1.98e5],
    [2.82e7, 3.29e4, 3.96e4, 3.18e5, 3.96e4, 3.18e5],
    [1.35e8, 1.06e5, 1.17e5, 1.85e5, 1.17e5, 1.85e5],
    [9.43e8, 5.15e5, 2.95e5, 1.84e5, 2.95e5, 1.84e5],
];
/// Nanoseconds for a value of Weber's function: fixed, and at 1,000 bits.
pub(super) const WEBER_VALUE: [f64; 2] = [8.82e4, 4.83e4];
/// Nanoseconds for the class numbers down to −X, over X^1.5.
pub(super) const CLASS_NUMBER_TABLE: f64 = 3.05e-2;

/// A quantity that grows as a power of the size.
pub(super) struct PowerLaw {
    at_1000_digits: f64,
    exponent: f64,
}

impl PowerLaw {
    pub fn at(&self, bits: f64) -> f64 {
        self.at_1000_digits * (bits / 3322.0).powf(self.exponent)
    }
}

/// The first limit on d.
pub(super) const DISCRIMINANT_LIMIT: PowerLaw = PowerLaw {
    at_1000_digits: 1e6,
    exponent: 2.2,
};
/// What the supply of orders usually takes.
pub(super) const CORNACCHIAS_PER_ORDER: PowerLaw = PowerLaw {
    at_1000_digits: 4.0,
    exponent: 0.8,
};
/// Nanoseconds that each order bears of making the tables of primes, for each 2^20 of the bound.
pub(super) const PRIME_TABLES_PER_ORDER: PowerLaw = PowerLaw {
    at_1000_digits: 1500.0,
    exponent: -1.7,
};
pub(super) const ROOTS_PER_ORDER: f64 = 0.2;
pub(super) const FEWEST_ROOTS: usize = 8;

/// Costs in tests. A step's overhead is its twist, its self-check, and one more check on behalf
/// of all who will read the certificate.
pub(super) const STEP_OVERHEAD: f64 = 42.0;
pub(super) const CLASSICAL_SAVING: f64 = 20.0;
pub(super) const USUAL_CURVE: f64 = 25.0;
pub(super) const SQUARE_ROOT: f64 = 2.0;
pub(super) const CUBE_ROOT: f64 = 6.0;
pub(super) const SPLITTING_PER_POINT: f64 = 4.8;
/// A pass of stripping has a gcd and conversions worth so many squarings.
pub(super) const STRIPPING_OVERHEAD: f64 = 250.0;

/// In multiples of log₂ B: the worth of e times as many discriminants on the next level, and
/// the advantage that stepping back must have.
pub(super) const RICHNESS: f64 = 0.4;
pub(super) const RETREAT_MARGIN: f64 = 0.5;

/// In expected successes: the least that a round of Cornacchia, and a remainder tree, should give.
pub(super) const ORDERS_ROUND: f64 = 0.3;
pub(super) const TREE_ROUND: f64 = 0.8;
/// Nanoseconds below which work is not worth handing to another thread.
pub(super) const SMALLEST_SHARED_BATCH: f64 = 25_000.0;
