//! Every number that tunes the search.
//!
//! The measured part is printed, on an idle machine, by
//!
//! ```text
//! cargo test --release -p ecpp-prover --lib -- --ignored --nocapture calibrate
//! ```
//!
//! Only the ratios between the times matter. The rest come from the `--stats` of seeded primes
//! and from timing other values side by side. The optimum is flat: most can be halved or doubled
//! for a few percent.

/// The rows of the tables are for 2^7, 2^8, … bits.
pub(super) const SMALLEST_SIZE_BITS: u32 = 7;

/// Nanoseconds an item for: a test; Cornacchia; and trial division by the sieve and by the tree,
/// each as a fixed part and a part for each 2^20 of the bound. GMP has only the tree.
pub(super) type Table = [[f64; 6]; 8];

pub(super) const IFMA: Table = [
    [1.03e3, 5.35e2, 3.10e2, 1.49e4, 2.47e3, 6.12e3],
    [3.21e3, 8.67e2, 3.27e2, 2.27e4, 3.69e3, 1.28e4],
    [8.39e3, 9.07e2, 3.89e2, 1.83e4, 1.72e4, 9.67e0],
    [3.79e4, 1.55e3, 5.49e2, 3.24e4, 3.42e4, 1.11e4],
    [2.34e5, 2.92e3, 2.31e3, 3.33e4, 1.17e5, 1.60e4],
    [1.68e6, 7.01e3, 3.19e3, 5.69e4, 2.76e5, 1.93e4],
    [6.75e6, 1.74e4, 6.42e3, 9.54e4, 7.23e5, 1.85e4],
    [3.15e7, 5.00e4, 1.67e4, 1.56e5, 1.72e6, 2.73e4],
];
pub(super) const AVX2: Table = [
    [3.08e3, 7.48e2, 1.05e3, 1.39e5, 8.65e3, 1.54e4],
    [8.83e3, 8.79e2, 9.93e2, 1.48e5, 1.03e4, 2.48e4],
    [3.98e4, 1.38e3, 1.18e3, 2.00e5, 1.84e4, 2.58e4],
    [1.72e5, 2.64e3, 1.44e3, 2.70e5, 3.89e4, 3.41e4],
    [8.90e5, 6.37e3, 5.24e3, 3.86e5, 1.19e5, 3.35e4],
    [3.49e6, 1.48e4, 1.00e4, 6.07e5, 2.81e5, 3.96e4],
    [1.50e7, 4.25e4, 2.00e4, 1.04e6, 9.49e5, 6.65e4],
    [6.95e7, 1.39e5, 5.68e4, 2.00e6, 1.85e6, 4.57e4],
];
pub(super) const GMP: Table = [
    [2.34e3, 7.44e2, 1.53e3, 9.10e4, 1.53e3, 9.10e4],
    [1.28e4, 1.15e3, 1.97e3, 1.10e5, 1.97e3, 1.10e5],
    [5.21e4, 1.95e3, 2.77e3, 1.40e5, 2.77e3, 1.40e5],
    [3.56e5, 4.15e3, 4.90e3, 1.73e5, 4.90e3, 1.73e5],
    [2.21e6, 1.04e4, 2.57e4, 1.44e5, 2.57e4, 1.44e5],
    [1.91e7, 3.23e4, 6.09e4, 1.58e5, 6.09e4, 1.58e5],
    [1.18e8, 1.15e5, 1.40e5, 1.02e5, 1.40e5, 1.02e5],
    [4.99e8, 3.13e5, 3.19e5, 7.17e4, 3.19e5, 7.17e4],
];
/// Nanoseconds for a value of Weber's function: fixed, and at 1,000 bits.
pub(super) const WEBER_VALUE: [f64; 2] = [2.28e4, 3.71e4];
/// Nanoseconds for the class numbers down to −X, over X^1.5.
pub(super) const CLASS_NUMBER_TABLE: f64 = 2.12e-2;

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
    exponent: 2.5,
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

/// The work below a size grows as this power of it.
pub(in crate::ecpp) const GROWTH: f64 = 3.6;
/// A little less than the time of the curves over that of the descent.
pub(super) const CURVES_OVER_DESCENT: f64 = 0.3;

/// Idle lanes and waiting threads make a bit dearer than the model says, by this factor.
pub(super) const BIT_TIME_MARKUP: f64 = 1.25;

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
/// Below this many bits, even weighing the passes costs more than they bring to an ordinary step.
pub(super) const ROUTINE_STRIPPING: f64 = 1200.0;

/// In multiples of log₂ B: the worth of e times as many discriminants on the next level, and
/// the advantage that stepping back must have.
pub(super) const RICHNESS: f64 = 0.35;
pub(super) const RETREAT_MARGIN: f64 = 1.2;

/// In expected successes: the least that a round of Cornacchia, and a remainder tree, should give.
pub(super) const ORDERS_ROUND: f64 = 0.45;
pub(super) const TREE_ROUND: f64 = 0.8;
/// Nanoseconds below which work is not worth handing to another thread.
pub(super) const SMALLEST_SHARED_BATCH: f64 = 25_000.0;
