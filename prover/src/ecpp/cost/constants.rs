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
    [9.51e2, 6.64e2, 1.28e+02, 2.00e+04, 6.38e2, 9e4],
    [2.48e3, 1.09e3, 2.28e+02, 2.00e+04, 1.14e3, 7.76e4],
    [8.59e3, 1.88e3, 3.88e+02, 2.30e+04, 1.94e3, 1.44e5],
    [4.20e4, 4.12e3, 7.32e+02, 3.00e+04, 3.66e3, 1.91e5],
    [2.42e5, 1.02e4, 1.54e+03, 4.20e+04, 7.72e3, 2.08e5],
    [1.64e6, 2.90e4, 6.02e+03, 6.50e+04, 3.01e4, 1.90e5],
    [1.19e7, 9.35e4, 1.52e+04, 1.10e+05, 7.59e4, 1.49e5],
    [8.16e7, 3.19e5, 4.20e+04, 2.00e+05, 2.10e5, 1.24e5],
];
pub(super) const AVX2: Table = [
    [2.48e3, 6.70e2, 1.47e+02, 1.60e+05, 7.36e2, 9e4],
    [9.10e3, 1.07e3, 2.40e+02, 1.60e+05, 1.20e3, 7.02e4],
    [3.50e4, 1.88e3, 4.18e+02, 1.84e+05, 2.09e3, 1.32e5],
    [1.74e5, 4.00e3, 7.56e+02, 2.40e+05, 3.78e3, 1.84e5],
    [1.09e6, 1.01e4, 1.62e+03, 3.36e+05, 8.08e3, 2.08e5],
    [7.36e6, 2.97e4, 6.28e+03, 5.20e+05, 3.14e4, 1.86e5],
    [4.69e7, 9.29e4, 1.59e+04, 8.80e+05, 7.95e4, 1.35e5],
    [3.06e8, 3.20e5, 4.34e+04, 1.60e+06, 2.17e5, 1.02e5],
];
pub(super) const GMP: Table = [
    [2.17e3, 6.71e2, 2.58e+02, 9.00e+09, 1.29e3, 9e4],
    [1.23e4, 1.09e3, 3.38e+02, 9.00e+09, 1.69e3, 9e4],
    [4.96e4, 1.93e3, 5.22e+02, 9.00e+09, 2.61e3, 1.05e5],
    [2.98e5, 4.15e3, 9.08e+02, 9.00e+09, 4.54e3, 1.80e5],
    [2.07e6, 1.04e4, 1.79e+03, 9.00e+09, 8.95e3, 2.08e5],
    [1.65e7, 3.04e4, 6.74e+03, 9.00e+09, 3.37e4, 1.85e5],
    [8.62e7, 9.44e4, 1.77e+04, 9.00e+09, 8.83e4, 1.33e5],
    [4.92e8, 3.18e5, 5.06e+04, 9.00e+09, 2.53e5, 9.82e4],
];
/// Nanoseconds for a value of Weber's function: fixed, and at 1,000 bits.
pub(super) const WEBER_VALUE: [f64; 2] = [2.19e4, 3.73e4];
/// Nanoseconds for the class numbers down to −X, over X^1.5.
pub(super) const CLASS_NUMBER_TABLE: f64 = 1.61e-2;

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
