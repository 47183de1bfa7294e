//! The measured costs, between and beyond the sizes at which they were measured.

use ecpp_lanes::Backend;

use super::constants::{AVX2, GMP, IFMA, SMALLEST_SIZE_BITS, WEBER_VALUE};

/// Nanoseconds for one item of each job, with the lanes full.
#[derive(Clone, Copy)]
pub(super) struct Timings {
    /// A probable-prime test, and about the same a square root.
    pub test: f64,
    pub cornacchia: f64,
    /// Trial division has a fixed part, and a part for each 2^20 of the bound.
    division_fixed: f64,
    division_in_lanes: f64,
    division_by_tree: f64,
}

impl Timings {
    pub fn at(backend: Backend, bits: f64) -> Self {
        let table = match backend.name() {
            "ifma" => &IFMA,
            "avx2" => &AVX2,
            _ => &GMP,
        };
        let [
            test,
            cornacchia,
            division_fixed,
            division_in_lanes,
            division_by_tree,
        ] = std::array::from_fn(|column| interpolate(&table.map(|row| row[column]), bits));
        Self {
            test,
            cornacchia,
            division_fixed,
            division_in_lanes,
            division_by_tree,
        }
    }

    /// The time for an order, and whether the tree is the quicker way.
    pub fn trial_division(&self, bound_bits: u32) -> (f64, bool) {
        let rate = self.division_in_lanes.min(self.division_by_tree);
        let time = self.division_fixed + rate * (f64::from(bound_bits) - 20.0).exp2();
        (time, rate < self.division_in_lanes)
    }
}

/// Nanoseconds of a tower's construction for each value of Weber's function.
pub(super) fn weber_value(precision: f64) -> f64 {
    let [fixed, quadratic] = WEBER_VALUE;
    fixed + quadratic * (precision / 1000.0).powi(2)
}

/// Along a power law through the two nearest of sizes that double.
fn interpolate(times: &[f64], bits: f64) -> f64 {
    let position = bits.log2() - f64::from(SMALLEST_SIZE_BITS);
    let i = (position.max(0.0) as usize).min(times.len() - 2);
    times[i] * (times[i + 1] / times[i]).powf(position - i as f64)
}
