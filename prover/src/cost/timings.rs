//! The measured costs, between and beyond the sizes at which they were measured.

use ecpp_lanes::{Backend, Kind};
use serde::{Deserialize, Serialize};

use super::constants::*;
use super::gpu::GpuTimings;
use crate::algorithms::trial_division::Division;

/// Nanoseconds for one item of each job, with the lanes full.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Timings {
    /// A probable-prime test, and about the same a square root.
    pub test: f64,
    /// The same for a number that has all the lanes to itself.
    lone_test: f64,
    pub cornacchia: f64,
    /// Trial division has a fixed part, and a part for each 2^20 of the bound.
    sieve: [f64; 2],
    /// In a tree the second part is paid once. It is given for a sixteenth of the usual size, and for that.
    tree: [f64; 3],
    pub lanes: usize,
    pub gpu: Option<GpuTimings>,
}

impl Timings {
    pub fn at(backend: Backend, bits: f64) -> Self {
        let table: &[Row] = match backend.kind() {
            Kind::Ifma => &IFMA,
            Kind::Avx2 => &AVX2,
            Kind::Gmp => &GMP,
        };
        // A table that ends sooner goes on as that of AVX2 does.
        let end = f64::from(1 << (SMALLEST_SIZE_BITS as usize + table.len() - 1));
        let time_at = |column: usize, bits: f64| match table.len() < AVX2.len() && bits > end {
            true => {
                let growth = interpolate(&AVX2, column, bits) / interpolate(&AVX2, column, end);
                table[table.len() - 1][column] * growth
            }
            false => interpolate(table, column, bits),
        };
        let slowness = if backend.is_half_width() { 2.0 } else { 1.0 };
        let time = |column: usize| slowness * time_at(column, bits);
        Self {
            test: time(0),
            lone_test: time(1),
            cornacchia: time(2),
            sieve: [time(3), time(4)],
            tree: [time(5), slowness * time_at(6, bits / 16.0), time(6)],
            lanes: backend.lanes(),
            gpu: None,
        }
    }

    /// The time that one worker takes over so many tests, at most a vector.
    pub fn batch_of_tests(&self, count: usize) -> f64 {
        let vector = self.test * self.lanes as f64;
        match count {
            1 => self.lone_test,
            _ if 2 * count <= self.lanes => vector.min(self.lone_test * count as f64),
            _ => vector,
        }
    }

    /// The CPU's work on a power that goes to a GPU.
    pub fn preparing(&self) -> f64 {
        PREPARING * self.cornacchia
    }

    /// The last few products of a square root, on GMP.
    pub fn finishing(&self, bits: f64) -> f64 {
        FINISHING * self.test / bits
    }

    /// For one share of the primes: the fixed part for an order, and the part that the bound adds,
    /// for an order in the sieve or for a whole tree.
    pub fn division(&self, division: Division) -> [f64; 2] {
        let [fixed, small, usual] = self.tree;
        let [fixed, rate] = division.tree_size.map_or(self.sieve, |size| {
            let growth = (f64::from(size) / f64::from(USUAL_TREE)).log(16.0);
            [fixed, usual * (usual / small).max(1.0).powf(growth)]
        });
        [fixed, rate * (f64::from(division.share_bits) - 20.0).exp2()]
    }
}

/// Along a power law through the two nearest of sizes that double.
fn interpolate(table: &[Row], column: usize, bits: f64) -> f64 {
    let position = bits.log2() - f64::from(SMALLEST_SIZE_BITS);
    let i = (position.max(0.0) as usize).min(table.len() - 2);
    let [near, far] = [i, i + 1].map(|row| table[row][column]);
    near * (far / near).powf(position - i as f64)
}
