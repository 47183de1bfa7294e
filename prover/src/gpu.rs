//! Graphics cards, and from what size they are used.

use std::f64::consts::LOG2_10;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use ecpp_gpu::{Arithmetic, Card, Pace, Pool, Warn};
use serde::{Deserialize, Serialize};

use crate::error::Error;

/// Below this size no card is asked, unless the user insists: its rounds would be mostly latency.
const USUAL_LEAST_DIGITS: u32 = 1000;

pub(crate) const WHAT_TO_INSTALL: &str = "install the OpenCL loader (ocl-icd-libopencl1 on \
    Debian) and the card's driver: nvidia-opencl-icd, rocm-opencl-icd or intel-opencl-icd";

/// OpenCL devices that take the prime tests, square roots and curves of long numbers.
///
/// No result of theirs is trusted. After a few faults a device is given up, with a warning on
/// standard error, and the proof goes on without it. Each has a thread, which ends with the last
/// clone of this value. Keep one for many proofs, since it holds the compiled kernels.
///
/// ```no_run
/// use ecpp_prover::{Gpu, Integer, Prover};
///
/// let prime = Integer::from(Integer::u_pow_u(10, 4999)) + 22669;
/// let certificate = Prover::new().gpu(Gpu::all()?).prove(&prime)?;
/// # Ok::<(), ecpp_prover::Error>(())
/// ```
#[derive(Clone)]
pub struct Gpu {
    shared: Arc<Shared>,
    /// In bits.
    pub(crate) forced_from: Option<u32>,
}

struct Shared {
    pool: Pool,
    warn: Warn,
    has_said_too_long: AtomicBool,
    cpu_speed: OnceLock<f64>,
}

/// What the cost model is told of the devices.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Figures {
    /// The size that they were taken at.
    pub bits: u32,
    pub pace: Pace,
    pub arithmetic: Arithmetic,
    /// Of the longest modulus that the devices can hold.
    pub most_bits: u32,
}

impl Gpu {
    /// Every graphics card that an OpenCL driver offers. It is [`Error::NoGpu`] if there is none.
    pub fn all() -> Result<Self, Error> {
        Ok(Self::with_usual_settings(cards(None)?))
    }

    /// The devices with these numbers in `prove --gpu=list`, of any type.
    pub fn numbered(numbers: &[usize]) -> Result<Self, Error> {
        Ok(Self::with_usual_settings(cards(Some(numbers))?))
    }

    /// Gives the devices every round from this size, whatever it costs. Otherwise they get those
    /// that they are measured to do sooner than the CPU.
    #[must_use]
    pub fn always_from(self, digits: u32) -> Self {
        let forced_from = Some(least_bits(digits));
        Self {
            forced_from,
            ..self
        }
    }

    fn with_usual_settings(cards: Vec<Card>) -> Self {
        let warn = |words: &str| eprintln!("warning: {words}");
        Self::new(cards, &Arithmetic::ALL, Arc::new(warn))
    }

    pub(crate) fn new(cards: Vec<Card>, arithmetics: &[Arithmetic], warn: Warn) -> Self {
        let shared = Shared {
            pool: Pool::new(cards, arithmetics, &warn),
            warn,
            has_said_too_long: false.into(),
            cpu_speed: OnceLock::new(),
        };
        Self {
            shared: shared.into(),
            forced_from: None,
        }
    }

    pub(crate) fn pool(&self) -> &Pool {
        &self.shared.pool
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn is_empty(&self) -> bool {
        self.pool().most_bits() == 0
    }

    pub(crate) fn is_forced_at(&self, bits: u32) -> bool {
        self.forced_from.is_some_and(|least| bits >= least)
    }

    pub(crate) fn is_wanted_at(&self, bits: u32) -> bool {
        self.is_forced_at(bits) || bits >= least_bits(USUAL_LEAST_DIGITS)
    }

    /// Those of this process's devices for so many bits, or for the most that they hold. Their
    /// compiler is waited for at most about so long.
    pub(crate) fn figures(&self, bits: u32, patience: Duration) -> Option<Figures> {
        let most_bits = self.pool().most_bits();
        if bits > most_bits && !self.shared.has_said_too_long.swap(true, Relaxed) {
            let digits = (f64::from(most_bits) / LOG2_10) as u32;
            (self.shared.warn)(&format!(
                "the GPU's local memory holds at most {digits} digits, so the CPU alone does the \
                 steps above that"
            ));
        }
        let bits = bits.min(most_bits);
        let (pace, arithmetic) = self.pool().pace(bits, patience)?;
        Some(Figures {
            bits,
            pace,
            arithmetic,
            most_bits,
        })
    }

    /// How many times as fast as the cost tables the CPU is. The first measurement is kept.
    pub(crate) fn cpu_speed(&self, measure: impl FnOnce() -> f64) -> f64 {
        // No lock is held meanwhile, since a thread that measures may take up another proof.
        let speed = self.shared.cpu_speed.get().copied().unwrap_or_else(measure);
        *self.shared.cpu_speed.get_or_init(|| speed)
    }
}

impl fmt::Debug for Gpu {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pool().fmt(formatter)
    }
}

/// The devices with these numbers, or else every graphics card.
pub(crate) fn cards(numbers: Option<&[usize]>) -> Result<Vec<Card>, Error> {
    let all = Card::all();
    let refuse = |cause: String| Err(Error::NoGpu(cause));
    let Some(numbers) = numbers.filter(|_| !all.is_empty()) else {
        return match Vec::from_iter(all.iter().filter(|card| card.is_gpu).cloned()) {
            _ if all.is_empty() => refuse(format!("there is no OpenCL device; {WHAT_TO_INSTALL}")),
            gpus if gpus.is_empty() => refuse(format!(
                "none of the OpenCL devices in `prove --gpu=list` is a GPU; {WHAT_TO_INSTALL}"
            )),
            gpus => Ok(gpus),
        };
    };
    let mut chosen = Vec::new();
    for (place, number) in numbers.iter().enumerate() {
        match all.get(*number) {
            Some(_) if numbers[..place].contains(number) => {}
            Some(card) => chosen.push(card.clone()),
            None => return refuse(format!("`prove --gpu=list` has no device {number}")),
        }
    }
    match chosen.is_empty() {
        true => refuse("no device is named".into()),
        false => Ok(chosen),
    }
}

/// Of the least number with so many digits.
fn least_bits(digits: u32) -> u32 {
    ((f64::from(digits.saturating_sub(1)) * LOG2_10) as u32).saturating_add(1)
}
