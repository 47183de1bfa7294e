//! The devices that a program uses, as one.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::device::{Device, Tally, Warn};
use crate::flight::{Flight, Share};
use crate::opencl::Card;
use crate::pace::Pace;
use crate::party::Party;
use crate::power::SmallPower;
use crate::shape::{Arithmetic, Shape};

/// Devices that share each round, each with a thread of its own. Dropping it ends those.
pub struct Pool {
    devices: Vec<Arc<Device>>,
    threads: Vec<JoinHandle<()>>,
    /// How many there have been.
    parties: AtomicUsize,
}

impl Pool {
    /// Each card uses the quickest of these arithmetics. None is touched until a size is asked for.
    pub fn new(cards: Vec<Card>, arithmetics: &[Arithmetic], warn: &Warn) -> Self {
        let start = |card| Device::start(card, arithmetics, Arc::clone(warn));
        let (devices, threads) = cards.into_iter().map(start).unzip();
        Self {
            devices,
            threads,
            parties: 0.into(),
        }
    }

    /// Of the longest modulus that any of them can hold.
    pub fn most_bits(&self) -> u32 {
        let each = self.devices.iter().filter_map(|device| device.most_bits());
        each.max().unwrap_or(0)
    }

    /// The pace of those that are ready for moduli of so many bits, and the arithmetic of the first.
    ///
    /// Asking sets the compiler to work on this size and the next. It is waited for at most about
    /// so long.
    pub fn pace(&self, bits: u32, patience: Duration) -> Option<(Pace, Arithmetic)> {
        // All compile at once.
        self.ready(bits, Duration::ZERO);
        let ready = self.ready(bits, patience);
        let paces = Vec::from_iter(ready.iter().map(|(_, (_, pace))| *pace));
        Some((Pace::together(&paces)?, ready[0].1.0.arithmetic))
    }

    /// Shares the powers among the devices that are ready. Rayon's current pool prepares them.
    pub fn launch(&self, powers: &[Option<SmallPower>]) -> Flight {
        let given = powers.iter().enumerate();
        let given = Vec::from_iter(given.filter_map(|(place, p)| Some((place, p.as_ref()?))));
        let lengths = given.iter().map(|(_, p)| p.modulus.significant_bits());
        let ready = lengths.max().map(|bits| self.ready(bits, Duration::ZERO));
        let ready = ready.unwrap_or_default();
        let paces = Vec::from_iter(ready.iter().map(|(_, (_, pace))| *pace));
        let mut rest = &given[..];
        let launch =
            |((device, kernel), count)| Share::launch(device, kernel, rest.split_off(..count)?);
        let shares = ready.into_iter().zip(Pace::shares(&paces, given.len()));
        Flight {
            count: powers.len(),
            shares: shares.filter_map(launch).collect(),
        }
    }

    /// An empty party for moduli of up to so many bits. The devices take turns, and their compiler is
    /// waited for.
    pub fn party(&self, bits: u32) -> Option<Party> {
        let ready = self.ready(bits, Duration::MAX);
        let turn = self
            .parties
            .fetch_add(1, Relaxed)
            .checked_rem(ready.len())?;
        let (device, (shape, pace)) = ready[turn];
        Party::new(device, shape, pace, bits)
    }

    /// The name of each device, and what it has done.
    pub fn tallies(&self) -> Vec<(String, Tally)> {
        Vec::from_iter((self.devices.iter()).map(|d| (d.card.name.clone(), d.tally())))
    }

    fn ready(&self, bits: u32, patience: Duration) -> Vec<(&Arc<Device>, (Shape, Pace))> {
        let each = self.devices.iter();
        Vec::from_iter(each.filter_map(|device| Some((device, device.kernel_for(bits, patience)?))))
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.devices.iter().for_each(|device| device.close());
        self.threads
            .drain(..)
            .for_each(|thread| drop(thread.join()));
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.devices.iter().map(|device| &device.card.name);
        formatter.debug_list().entries(names).finish()
    }
}
