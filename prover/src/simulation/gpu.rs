//! A rank's GPU on the virtual clock. Times are in nanoseconds.

use std::collections::BTreeMap;

use ecpp_gpu::{Arithmetic, Pace, Shape};

use crate::cost::GpuTimings;
use crate::gpu::Figures;

/// Of a number of 10,000 digits.
const REFERENCE_BITS: u32 = 33_219;
/// Half a slice: the mean time that a flight goes on after it is called off.
const CALLING_OFF: f64 = 25e6;

/// A card with room for the longest kernel in doubles, by its figures at 10,000 digits.
#[derive(Clone, Copy, Debug)]
pub struct VirtualGpu {
    /// The seconds of one square on the idle card.
    pub latency: f64,
    /// The squares a second of the full card.
    pub rate: f64,
    /// Its compute units.
    pub units: usize,
}

impl VirtualGpu {
    pub(super) fn figures(self) -> Figures {
        let arithmetic = Arithmetic::Doubles;
        Figures {
            bits: REFERENCE_BITS,
            pace: Pace {
                latency: self.latency,
                rate: self.rate,
                units: self.units,
            },
            arithmetic,
            most_bits: Shape::all(arithmetic).last().map_or(0, Shape::most_bits),
        }
    }

    pub(super) fn timings(self, bits: u32) -> Option<GpuTimings> {
        GpuTimings::at(bits, self.figures(), 1.0, false)
    }
}

/// When a card is at work on each flight that has not landed.
#[derive(Default)]
pub(super) struct Timetable {
    flights: BTreeMap<u64, [f64; 2]>,
    free_at: f64,
    pub busy: f64,
}

impl Timetable {
    /// Returns the time at which it lands.
    pub fn launch(&mut self, number: u64, now: f64, duration: f64) -> f64 {
        let start = self.free_at.max(now);
        self.free_at = start + duration;
        self.flights.insert(number, [start, self.free_at]);
        self.busy += duration;
        self.free_at
    }

    /// Says whether it was still wanted.
    pub fn land(&mut self, number: u64) -> bool {
        self.flights.remove(&number).is_some()
    }

    /// For the last flight that was launched.
    pub fn call_off(&mut self, number: u64, now: f64, stride: f64) {
        if let Some([start, end]) = self.flights.remove(&number) {
            self.free_at = (now + CALLING_OFF * stride).clamp(start, end);
            self.busy -= end - self.free_at;
        }
    }
}
