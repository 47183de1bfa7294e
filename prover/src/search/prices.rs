//! The cost model, set up for the workers of a proof.

use std::time::Duration;

use crate::cost::{Capacity, Estimate, GpuTimings, MemoryLimit, machine_speed};
use crate::error::Error;
use crate::workers::Workers;

/// How long the CPU is timed for, to set it beside a GPU.
const CPU_SAMPLE: Duration = Duration::from_millis(30);
/// An estimate waits for a GPU's compiler for at most this share of the CPU's time for the proof.
const SHARE_FOR_A_COMPILER: f64 = 0.05;

pub(super) fn capacity(top_bits: u32, workers: &Workers) -> Capacity {
    let capacity = Capacity::new(top_bits, workers.backend(), workers.count());
    match workers.memory_limit(top_bits) {
        Some((bytes, threads)) => capacity.within(MemoryLimit { bytes, threads }, top_bits),
        None => capacity,
    }
}

/// Refuses a descent that cannot keep to the user's limit, however little it divides.
pub(super) fn ensure_room(top_bits: u32, workers: &Workers) -> Result<(), Error> {
    let Some(limit) = workers.memory else {
        return Ok(());
    };
    let least = capacity(top_bits, workers).least_bytes(top_bits);
    match least <= limit as f64 {
        true => Ok(()),
        false => Err(Error::GaveUp(format!(
            "this descent needs about {:.0} MB of memory; raise --memory, or use fewer --threads",
            (least / 1e6).ceil()
        ))),
    }
}

/// The timings of the GPUs at each size up to `bits`. Their compiler is waited for about so long.
pub(super) fn gpu_timings(
    bits: u32,
    workers: &Workers,
    patience: Duration,
) -> impl Fn(u32) -> Option<GpuTimings> {
    let figures = workers.gpu_figures(bits, patience);
    let measure = || machine_speed(bits, workers.backend(), workers.count(), CPU_SAMPLE);
    let known =
        (workers.gpu.as_ref().zip(figures)).map(|(gpu, f)| (gpu, f, gpu.cpu_speed(measure)));
    move |bits| {
        let (gpu, figures, speed) = known.filter(|(gpu, ..)| gpu.is_wanted_at(bits))?;
        GpuTimings::at(bits, figures, speed, gpu.is_forced_at(bits))
    }
}

/// What a descent from so many bits takes with these workers.
pub(crate) fn estimate(bits: u32, workers: &Workers) -> Estimate {
    let capacity = capacity(bits, workers);
    let alone = Estimate::with(bits, capacity, |_| None);
    let patience = Duration::from_secs_f64(alone.seconds * SHARE_FOR_A_COMPILER);
    match workers.gpu {
        Some(_) => Estimate::with(bits, capacity, gpu_timings(bits, workers, patience)),
        None => alone,
    }
}
