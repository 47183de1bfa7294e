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
    [1.44e3, 8.74e2, 4.50e2, 2.36e4, 7.06e2, 1.09e5],
    [3.37e3, 1.41e3, 1.18e3, 1.89e4, 1.23e3, 1.18e5],
    [1.21e4, 2.40e3, 5.50e2, 2.65e4, 2.25e3, 1.78e5],
    [4.70e4, 4.92e3, 8.15e2, 3.42e4, 4.60e3, 2.27e5],
    [2.85e5, 1.27e4, 2.39e3, 4.63e4, 1.61e4, 2.65e5],
    [2.20e6, 3.85e4, 6.47e3, 6.68e4, 4.72e4, 2.87e5],
    [1.62e7, 1.29e5, 1.05e4, 1.53e5, 1.27e5, 2.17e5],
    [1.08e8, 4.26e5, 2.19e4, 2.45e5, 3.41e5, 1.65e5],
];
pub(super) const AVX2: Table = [
    [3.16e3, 7.16e2, 1.16e3, 1.56e5, 6.41e2, 1.06e5],
    [9.44e3, 1.38e3, 2.22e3, 1.69e5, 1.08e3, 1.06e5],
    [3.76e4, 2.07e3, 1.52e3, 2.22e5, 2.04e3, 1.47e5],
    [1.92e5, 4.53e3, 2.29e3, 3.21e5, 4.24e3, 1.94e5],
    [1.14e6, 1.12e4, 6.99e3, 4.61e5, 1.49e4, 2.07e5],
    [1.11e7, 4.31e4, 1.87e4, 7.94e5, 4.12e4, 2.01e5],
    [7.54e7, 1.03e5, 4.04e4, 1.40e6, 1.33e5, 2.31e5],
    [3.59e8, 4.00e5, 1.28e5, 2.05e6, 2.91e5, 1.41e5],
];
pub(super) const GMP: Table = [
    [3.22e3, 8.63e2, 7.31e2, 1.09e5, 7.31e2, 1.09e5],
    [1.63e4, 1.38e3, 1.28e3, 1.13e5, 1.28e3, 1.13e5],
    [6.54e4, 2.06e3, 2.29e3, 1.71e5, 2.29e3, 1.71e5],
    [3.46e5, 4.44e3, 4.18e3, 1.92e5, 4.18e3, 1.92e5],
    [3.05e6, 1.20e4, 1.59e4, 2.64e5, 1.59e4, 2.64e5],
    [2.43e7, 3.81e4, 4.57e4, 2.73e5, 4.57e4, 2.73e5],
    [1.31e8, 1.04e5, 1.27e5, 2.16e5, 1.27e5, 2.16e5],
    [5.53e8, 4.51e5, 3.04e5, 1.37e5, 3.04e5, 1.37e5],
];
/// Nanoseconds for a value of Weber's function: fixed, and at 1,000 bits.
pub(super) const WEBER_VALUE: [f64; 2] = [9.89e4, 4.03e4];
/// Nanoseconds for the class numbers down to −X, over X^1.5.
pub(super) const CLASS_NUMBER_TABLE: f64 = 2.42e-2;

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
