//! What a whole proof will take, from the prices of its levels. The simulator checks it.

use std::time::{Duration, Instant};

use ecpp_lanes::{Backend, Power, powers, to_the_end};
use rayon::prelude::*;
use rug::Integer;

use super::constants::*;
use super::memory::{division_bytes, other_bytes};
use super::timings::Timings;
use super::{Capacity, GpuTimings, Pricing};

/// The sizes at which a proof is sampled.
const SLICES: u32 = 48;

#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    /// On the machine of the cost tables.
    pub seconds: f64,
    pub steps: f64,
    /// Of the n of all steps.
    pub total_bits: f64,
    /// For one process that has all the workers.
    pub bytes: f64,
    /// Whether any level does.
    pub uses_gpu: bool,
}

impl Estimate {
    pub fn of(bits: u32, backend: Backend, workers: usize) -> Self {
        Self::with(bits, Capacity::new(bits, backend, workers), |_| None)
    }

    /// `gpu` gives the timings for each size at which there is one to use.
    pub fn with(bits: u32, capacity: Capacity, gpu: impl Fn(u32) -> Option<GpuTimings>) -> Self {
        let pricing_at = |bits: f64| Pricing::at(bits, &capacity.with_gpu(gpu(bits as u32)));
        let span = f64::from(bits.saturating_sub(64)) / f64::from(SLICES);
        let (mut time, mut steps, mut total_bits) = (0.0, 0.0, 0.0);
        let mut uses_gpu = false;
        for slice in 0..SLICES {
            let pricing = pricing_at(64.0 + (f64::from(slice) + 0.5) * span);
            let over_price = match pricing.uses_gpu() {
                true => TIME_OVER_PRICE_WITH_A_GPU,
                false => TIME_OVER_PRICE,
            };
            time += span * pricing.bit_time * over_price / pricing.workers as f64;
            uses_gpu |= pricing.uses_gpu();
            steps += span / pricing.gain;
            total_bits += span / pricing.gain * pricing.bits;
        }
        let top = pricing_at(bits.max(65).into());
        let (shares, threads) = (top.division.shares() as usize, capacity.all);
        Self {
            seconds: time / 1e9,
            steps,
            total_bits,
            uses_gpu,
            bytes: other_bytes(top.bits, threads)
                + division_bytes(top.division, bits, shares, threads),
        }
    }
}

/// How many times as fast as the cost tables this machine is now, at this size and with so many of
/// its threads at work. It takes about `time` to find out. No choice of a search depends on it.
pub(crate) fn machine_speed(bits: u32, backend: Backend, workers: usize, time: Duration) -> f64 {
    let threads = workers.min(rayon::current_num_threads());
    let each = (0..threads).into_par_iter().with_max_len(1);
    each.map(|_| thread_speed(bits, backend, time)).sum::<f64>() / threads as f64
}

fn thread_speed(bits: u32, backend: Backend, time: Duration) -> f64 {
    let (bits, lanes) = (bits.max(128), backend.lanes());
    let expected = Timings::at(backend, bits.into()).batch_of_tests(lanes) / f64::from(bits) / 1e9;
    // Like a real modulus it has no pattern, and no small prime but one.
    let modulus = &Integer::from(Integer::u_pow_u(5, (f64::from(bits) / 5f64.log2()) as u32));
    let seconds = |length: u32| {
        let exponent = (Integer::from(1) << length) / 7u32;
        let power = |_| Power {
            base: 2.into(),
            exponent: exponent.clone(),
            modulus,
        };
        let (batch, start) = (Vec::from_iter((0..lanes).map(power)), Instant::now());
        to_the_end(|pause| powers(backend, &batch, pause));
        start.elapsed().as_secs_f64()
    };
    let length = (time.as_secs_f64() / expected) as u32 + 16;
    // The first run makes the tables, and the second shows the time of setting up.
    let setting_up = seconds(3).min(seconds(3));
    let taken = seconds(length + 3);
    f64::from(length) * expected / (taken - setting_up).max(taken / 10.0)
}
