//! The numbers of the cost model.
//!
//! The measured part is printed, on an idle machine, by
//!
//! ```text
//! cargo test --release -p ecpp-prover --lib -- --ignored --nocapture calibrate
//! ```
//!
//! Only the ratios between the times matter to the search. The rest come from the `--stats` of
//! seeded primes, from counts of operations, and from trying other values, for many workers in the
//! simulator. The optimum is flat: most can be halved or doubled
//! for a few percent.

/// The rows of the tables are for 2^7, 2^8, … bits.
pub(super) const SMALLEST_SIZE_BITS: u32 = 7;

/// Nanoseconds an item for: a test in a full vector, and alone; Cornacchia; and trial division by
/// the sieve and by the tree, each as a fixed part and a part for each 2^20 of the bound. That last
/// is for a whole tree of [`USUAL_TREE`] orders. GMP has only the tree.
pub(super) type Row = [f64; 7];
pub(super) const USUAL_TREE: u32 = 64;

/// From a Zen 5, but for Cornacchia from 2^11 to 2^18 bits. That is scaled from a version with one of
/// Lehmer's steps to a pass, by what two gain with AVX2, and grows as a square beyond 2^16.
pub(super) const IFMA: [Row; 13] = [
    [8.21e2, 2.46e3, 4.61e2, 4.22e2, 1.32e4, 1.05e3, 1.53e6],
    [1.81e3, 1.19e4, 6.09e2, 4.06e2, 1.36e4, 2.61e3, 2.32e5],
    [6.26e3, 4.64e4, 8.40e2, 4.42e2, 1.61e4, 4.72e3, 2.19e5],
    [2.84e4, 3.09e5, 1.38e3, 5.78e2, 2.19e4, 9.05e3, 2.44e5],
    [1.92e5, 1.27e6, 2.40e3, 2.18e3, 3.60e4, 1.73e4, 2.54e5],
    [1.40e6, 2.57e6, 5.50e3, 2.89e3, 5.53e4, 3.74e4, 2.95e5],
    [5.40e6, 8.71e6, 1.20e4, 7.79e3, 9.59e4, 7.55e4, 2.65e5],
    [2.54e7, 3.57e7, 3.50e4, 1.66e4, 1.86e5, 1.79e5, 4.05e5],
    [1.21e8, 1.67e8, 9.80e4, 2.48e4, 3.50e5, 4.14e5, 5.10e5],
    [5.34e8, 6.80e8, 2.90e5, 5.14e4, 7.00e5, 1.06e6, 4.35e5],
    [2.30e9, 3.06e9, 1.16e6, 1.53e5, 1.30e6, 5.67e6, 8.02e5],
    [1.12e10, 1.11e10, 4.64e6, 4.15e5, 2.49e6, 1.48e7, 9.72e5],
    [4.76e10, 5.19e10, 2.24e7, 1.45e6, 4.65e6, 3.49e7, 8.26e5],
];
/// From a Zen 3, as is the next.
pub(super) const AVX2: [Row; 13] = [
    [2.64e3, 3.51e3, 8.25e2, 1.43e3, 1.56e5, 1.75e3, 2.02e6],
    [8.68e3, 1.14e4, 1.15e3, 1.44e3, 1.66e5, 4.23e3, 4.41e5],
    [3.56e4, 5.56e4, 1.70e3, 1.65e3, 2.07e5, 8.16e3, 4.61e5],
    [1.88e5, 4.27e5, 3.12e3, 1.99e3, 2.64e5, 1.66e4, 4.72e5],
    [7.79e5, 1.37e6, 7.07e3, 6.46e3, 3.85e5, 3.42e4, 4.91e5],
    [3.13e6, 4.80e6, 1.54e4, 1.18e4, 6.78e5, 7.26e4, 4.99e5],
    [1.37e7, 2.11e7, 3.69e4, 2.27e4, 1.28e6, 1.63e5, 5.75e5],
    [5.79e7, 8.11e7, 1.05e5, 5.34e4, 2.57e6, 3.67e5, 6.10e5],
    [3.07e8, 3.99e8, 3.27e5, 1.22e5, 5.16e6, 8.74e5, 6.99e5],
    [1.36e9, 1.65e9, 1.07e6, 4.01e5, 1.05e7, 2.30e6, 9.08e5],
    [5.82e9, 7.02e9, 3.78e6, 1.47e6, 2.05e7, 6.73e6, 1.14e6],
    [2.40e10, 2.80e10, 1.01e7, 8.18e6, 5.69e7, 1.81e7, 1.24e6],
    [1.11e11, 1.31e11, 2.56e7, 3.11e7, 1.08e8, 4.50e7, 1.23e6],
];
pub(super) const GMP: [Row; 11] = [
    [3.63e3, 3.63e3, 8.93e2, 1.50e3, 2.00e6, 1.50e3, 2.00e6],
    [1.16e4, 1.15e4, 1.30e3, 3.61e3, 1.84e6, 3.61e3, 1.84e6],
    [5.57e4, 5.58e4, 2.19e3, 1.33e4, 1.02e6, 1.33e4, 1.02e6],
    [4.27e5, 4.27e5, 4.62e3, 2.96e4, 1.07e6, 2.96e4, 1.07e6],
    [2.63e6, 2.64e6, 1.16e4, 6.50e4, 1.13e6, 6.50e4, 1.13e6],
    [1.82e7, 1.82e7, 3.28e4, 1.45e5, 1.16e6, 1.45e5, 1.16e6],
    [4.96e7, 4.96e7, 1.00e5, 3.20e5, 1.21e6, 3.20e5, 1.21e6],
    [2.23e8, 2.22e8, 3.32e5, 7.13e5, 1.28e6, 7.13e5, 1.28e6],
    [9.96e8, 9.94e8, 1.08e6, 1.65e6, 1.38e6, 1.65e6, 1.38e6],
    [4.37e9, 4.36e9, 2.29e6, 3.88e6, 1.56e6, 3.88e6, 1.56e6],
    [1.85e10, 1.84e10, 6.02e6, 9.57e6, 2.17e6, 9.57e6, 2.17e6],
];
/// Nanoseconds for a value of Weber's function: fixed, and at 1,000 bits.
pub(super) const WEBER_VALUE: [f64; 2] = [2.87e4, 6.09e4];
/// Nanoseconds for a class number beyond the table, near 2^30.
pub(crate) const SHANKS: f64 = 8.48e3;

/// About the nanoseconds to list, price and sort a discriminant.
pub(crate) const LISTING: f64 = 2.0e2;
/// The power of the precision with which a value of Weber's function grows.
pub(super) const WEBER_GROWTH: f64 = 1.85;
/// The floors cost as much as the values do once their degrees add up to this.
pub(super) const DEGREES_A_VALUE: f64 = 100.0;
/// The end of a square root, in squarings.
pub(super) const FINISHING: f64 = 20.0;

pub(super) const BITS_OF_1000_DIGITS: f64 = 3322.0;

/// A quantity that grows as a power of the size.
pub(super) struct PowerLaw {
    at_1000_digits: f64,
    exponent: f64,
}

impl PowerLaw {
    pub fn at(&self, bits: f64) -> f64 {
        self.at_1000_digits * (bits / BITS_OF_1000_DIGITS).powf(self.exponent)
    }
}

/// The first limit on d.
pub(super) const DISCRIMINANT_LIMIT: PowerLaw = PowerLaw {
    at_1000_digits: 2e6,
    exponent: 2.7,
};
/// The same beyond the largest table, for a d of at least so many primes.
pub(super) const FAR_LIMIT: PowerLaw = PowerLaw {
    at_1000_digits: 2.5e6,
    exponent: 1.5,
};
pub(super) const PRIMES_AT_THE_LIMIT: usize = 6;
/// The primes that a class number may have.
pub(super) const DEGREES: [u32; 18] = [
    2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61,
];
/// What the supply of orders usually takes.
pub(super) const CORNACCHIAS_PER_ORDER: PowerLaw = PowerLaw {
    at_1000_digits: 4.0,
    exponent: 0.8,
};
/// Nanoseconds that each order bears of making the tables of primes, for each 2^20 of the bound.
pub(super) const PRIME_TABLES_PER_ORDER: PowerLaw = PowerLaw {
    at_1000_digits: 1800.0,
    exponent: -1.72,
};
pub(super) const ROOTS_PER_ORDER: f64 = 0.2;
pub(super) const USUAL_ROOTS: PowerLaw = PowerLaw {
    at_1000_digits: 35.0,
    exponent: 1.0,
};
/// A round of roots has at least this many, at least this share of the usual, and at most so many
/// times the usual.
pub(super) const FEWEST_ROOTS: usize = 8;
pub(super) const ROUNDS_OF_ROOTS: f64 = 6.0;
pub(super) const MOST_ROOTS_OVER_USUAL: f64 = 4.0;
/// A share of the primes for trial division has at least so many workers, which bounds the memory
/// of a process at 30 MB a thread.
pub(super) const WORKERS_A_SHARE: usize = 16;
/// No share is smaller than this, unless it is the only one.
pub(super) const SMALLEST_SHARE_BITS: u32 = 21;
/// The share of the workers that no round is made for.
pub(super) const SPARED_FOR_CHORES: PowerLaw = PowerLaw {
    at_1000_digits: 0.2,
    exponent: -0.4,
};
pub(super) const MOST_SPARED: f64 = 0.3;
/// From so many workers, curves are found one at a time at any size.
pub(super) const MANY_WORKERS: usize = 8;
/// A curve that takes this share of the proof's wall time is priced double.
pub(super) const PATIENCE: f64 = 0.15;
/// In nanoseconds: a delay that nobody notices.
pub(super) const LEAST_PATIENCE: f64 = 1e7;
/// Below this size a proof ends sooner if its curves are found as they come.
pub(super) const EAGER_BITS: u32 = 700;
/// From this size a proof has enough steps left to find its curves two vectors at a time.
pub(super) const DOUBLE_BATCH_BITS: u32 = 1200;
/// From this size a number alone is nearly as cheap as in a vector.
pub(super) const LONG_CHORE_BITS: u32 = 30_000;

/// The work below a size grows as this power of it.
pub(super) const GROWTH: f64 = 3.6;

/// Idle lanes and waiting threads make a bit dearer than the model says, by this factor.
pub(super) const BIT_TIME_MARKUP: f64 = 1.25;

/// Costs in tests. A step's overhead is its twist, its self-check, and about two more checks on
/// behalf of all who will read the certificate.
pub(super) const STEP_OVERHEAD: f64 = 56.0;
pub(super) const CLASSICAL_SAVING: f64 = 20.0;
pub(super) const USUAL_CURVE: f64 = 25.0;
pub(super) const USUAL_CURVE_WITH_A_GPU: f64 = 5.0;
pub(super) const SQUARE_ROOT: f64 = 2.0;
pub(super) const CUBE_ROOT: f64 = 6.0;
pub(super) const SPLITTING_PER_POINT: f64 = 4.8;
/// The extrapolations add as much as one test to a point when there are so many points.
pub(super) const SPLITTING_DOUBLES: f64 = 27.0;
/// An attempt at stripping has a gcd and conversions worth so many squarings.
pub(super) const STRIPPING_OVERHEAD: f64 = 250.0;
/// Below this many bits, even weighing the attempts costs more than they bring to an ordinary step.
pub(super) const ROUTINE_STRIPPING: f64 = 1200.0;

/// In multiples of log₂ B: the worth of e times as many discriminants on the next level, and
/// the advantage that stepping back must have.
pub(super) const RICHNESS: f64 = 0.45;
pub(super) const RETREAT_MARGIN: f64 = 1.2;

/// In expected successes: the least that a round of Cornacchia should give, and the most that one
/// of tests should.
pub(super) const ORDERS_ROUND: f64 = 0.45;
pub(super) const MOST_PRIMES_A_ROUND: f64 = 3.0;
/// The share of a round of trial division that a level wastes. Half of it is left over, but a wider
/// choice of orders wins some of that back.
pub(super) const LEFT_OVER: f64 = 0.28;
/// Nanoseconds below which work is not worth handing to another thread.
pub(super) const SMALLEST_SHARED_BATCH: f64 = 25_000.0;

/// The share of a GPU's round for which the workers find nothing useful to do.
pub(super) const IDLE_IN_A_FLIGHT: f64 = 0.85;
/// In multiples of log₂ B: how far below the best bid an idle GPU, or an idle CPU, may go.
pub(super) const GPU_AHEAD: f64 = 0.5;
pub(super) const CPU_AHEAD: f64 = 0.3;
/// A GPU takes the curves too if its test is priced below this share of the CPU's.
pub(super) const DEAREST_FOR_CURVES: f64 = 0.25;
/// It takes so many at a time, in about this share of its time.
pub(crate) const CURVES_A_PARTY: usize = 16;
pub(super) const SHARE_FOR_LADDERS: f64 = 0.5;
/// As [`PATIENCE`], but a share of the time that is left: cheap curves are long ones at every size.
pub(super) const PATIENCE_WITH_A_GPU: f64 = 0.4;
/// The CPU's work on a power that goes to a GPU, in Cornacchias.
pub(super) const PREPARING: f64 = 1.5;

/// How many levels keep their runners-up. A search further up starts afresh.
pub(crate) const LEVELS_KEPT: usize = 3;
/// The untried discriminants that each of those keeps.
pub(crate) const OFFERS_KEPT: usize = 1 << 20;
/// The memory that the cofactors of one level, and one tower, may take.
pub(super) const CANDIDATE_BYTES: f64 = (512 << 20) as f64;
pub(super) const LARGEST_TOWER_BYTES: f64 = 1e9;
/// Under a limit on memory: the most that the cofactors of one level, and all the towers, may have of it.
pub(super) const CANDIDATES_SHARE: f64 = 1.0 / 32.0;
pub(super) const TOWERS_SHARE: f64 = 0.2;

/// For estimates alone, from simulations: a step gains its bid and this multiple of log₂ B, and a
/// proof takes this share of its price.
pub(super) const GAIN_OVER_BID: f64 = 0.6;
pub(super) const TIME_OVER_PRICE: f64 = 0.88;
pub(super) const TIME_OVER_PRICE_WITH_A_GPU: f64 = 0.85;
/// A level has this many orders for each that it tests, and lists this many discriminants for each
/// that it tries.
pub(super) const USUAL_ORDERS: f64 = 3.0;
pub(super) const OFFERS_A_TRY: f64 = 4.0;

/// Bytes: of the idle program; of a listed discriminant; and of a table for each number of its range.
pub(super) const PROGRAM_BYTES: f64 = 10e6;
pub(super) const OFFER_BYTES: f64 = 30.0;
pub(super) const PRIME_TABLE_BYTES: f64 = 0.181;
pub(super) const SIEVE_BYTES: f64 = 2.5;
/// Bytes for each bit: of a segment while it is made; and of the longest product by transforms, for
/// the tables of all the lengths up to it.
pub(super) const MAKING_BYTES: f64 = 1.6;
pub(super) const TRANSFORM_BYTES: f64 = 2.0;
pub(super) const LONGEST_TRANSFORM_BITS: f64 = (1 << 25) as f64;
/// Bytes for each bit: of a tree's root; of a checked n; of a tower's values; and of the n of all
/// steps, as the certificate is written and read back.
pub(super) const TREE_BYTES: f64 = 18.0;
pub(crate) const CHECK_BYTES: f64 = 500.0;
pub(super) const TOWER_BYTES: f64 = 3.0;
pub(crate) const PROOF_BYTES: f64 = 3.5;
