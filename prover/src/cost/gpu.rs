//! What a GPU's rounds take, and how far either side may run ahead of the other.

use ecpp_gpu::Pace;
use serde::{Deserialize, Serialize};

use super::constants::*;
use super::{Pricing, Round};
use crate::gpu::Figures;

/// The GPUs at one size, in the nanoseconds of the machine of the cost tables.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct GpuTimings {
    pace: Pace,
    /// From the seconds of a square to the nanoseconds of a power.
    scale: f64,
    /// Whether they get every round, whatever it costs.
    pub(super) is_forced: bool,
}

impl GpuTimings {
    /// Beside a CPU that is so many times as fast as the tables. `None` if they cannot hold the size.
    pub fn at(bits: u32, figures: Figures, cpu_speed: f64, is_forced: bool) -> Option<Self> {
        let pace = match bits == figures.bits {
            true => figures.pace,
            false => (figures.pace).scaled(figures.bits, bits, figures.arithmetic)?,
        };
        (bits <= figures.most_bits).then_some(Self {
            pace,
            scale: f64::from(bits) * 1e9 * cpu_speed,
            is_forced,
        })
    }

    /// The time of so many powers at once.
    pub fn flight(self, width: usize) -> f64 {
        self.scale * self.pace.seconds(width)
    }

    /// Ladders get only the time that these rounds of tests leave. A slow card leaves none, and has an
    /// idle CPU beside it.
    pub(super) fn takes_curves(self, tests: Round) -> bool {
        self.is_forced || tests.discount() < DEAREST_FOR_CURVES
    }

    /// The widths worth weighing, up to about `most`. Each gives all the units as many numbers.
    pub(super) fn widths(self, most: usize) -> impl Iterator<Item = usize> {
        let first = self.pace.units.min(most).max(FEWEST_ROOTS);
        let crowds = std::iter::successors(Some(1usize), |crowd| Some(crowd + crowd.div_ceil(4)));
        (crowds.map(move |crowd| crowd * first)).take_while(move |&width| width <= most.max(first))
    }
}

impl Pricing {
    pub fn uses_gpu(&self) -> bool {
        self.tests.is_on_gpu || self.roots.is_on_gpu
    }

    pub fn has_gpu_for_curves(&self) -> bool {
        self.timings
            .gpu
            .is_some_and(|gpu| gpu.takes_curves(self.tests))
    }

    /// The least bid of a round that is launched ahead of the CPU's work with the bid `best`.
    pub fn least_bid_for_idle_gpu(&self, best: f64) -> f64 {
        best.min(self.usual_bid) - GPU_AHEAD * f64::from(self.division.bound_bits)
    }

    /// The least bid of work that the CPU does beside a flight with this bid.
    pub fn least_bid_for_idle_cpu(&self, flight: f64) -> f64 {
        flight - CPU_AHEAD * f64::from(self.division.bound_bits)
    }
}
