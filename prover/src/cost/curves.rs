//! What the curve of a discriminant costs, and how the work on curves is parcelled.

use ecpp_lanes::Backend;

use super::Pricing;
use super::constants::*;
use crate::algorithms::class_field;
use crate::algorithms::discriminants::Discriminant;
use crate::algorithms::witness::ladders::squares_to_split;

/// The work of going from a discriminant to a j-invariant.
#[derive(Default)]
pub(crate) struct Tower {
    /// To build it in floating point, in nanoseconds and bytes.
    pub time: f64,
    pub bytes: f64,
    /// The roots that are taken by radicals, on the floors or after splitting them.
    pub square_roots: f64,
    pub cube_roots: f64,
    /// In tests: all the splitting, and that of the dearest floor.
    pub splitting: f64,
    pub dearest_splitting: f64,
    /// What all the floors take on a GPU, in its own tests.
    pub climbing: f64,
}

impl Tower {
    /// `None` if a floor has too high a degree.
    pub fn of(
        Discriminant {
            d,
            class_number,
            primes,
        }: Discriminant,
        lanes: usize,
        cubics_have_formula: bool,
    ) -> Option<Self> {
        // The floors of the genus field take no power.
        let genus_floors = u32::from(primes - 1);
        let (mut tower, mut rest, mut degrees) = (
            Self::default(),
            class_number >> genus_floors,
            2 * genus_floors,
        );
        // Division by a constant is quick.
        let divisors = DEGREES.map(|p| class_number.is_multiple_of(p).then_some(p));
        for degree in divisors.into_iter().flatten() {
            while rest.is_multiple_of(degree) {
                let before = tower.splitting;
                tower.add_floor(degree, lanes, cubics_have_formula);
                tower.dearest_splitting = tower.splitting - before;
                (rest, degrees) = (rest / degree, degrees + degree);
            }
        }
        if rest > 1 {
            return None;
        }
        if d > 4 {
            let (values, precision) = class_field::workload(d, class_number);
            let [fixed, at_1000_bits] = WEBER_VALUE;
            let value = fixed + at_1000_bits * (precision / 1000.0).powf(WEBER_GROWTH);
            tower.time = values * value * (1.0 + f64::from(degrees) / DEGREES_A_VALUE);
            tower.bytes = values * precision * TOWER_BYTES;
        }
        Some(tower)
    }

    /// Splitting leaves a factor of about two fifths of the degree.
    fn add_floor(&mut self, degree: u32, lanes: usize, cubics_have_formula: bool) {
        match degree {
            ..=1 => {}
            2 => {
                self.square_roots += 1.0;
                self.climbing += squares_to_split(1.0);
            }
            3 if cubics_have_formula => {
                self.cube_roots += 1.0;
                self.climbing += squares_to_split(2.0);
            }
            _ => {
                self.climbing += squares_to_split(degree.into());
                let points = (degree as usize).next_multiple_of(lanes) as f64;
                self.splitting +=
                    points * (SPLITTING_PER_POINT + (points / SPLITTING_DOUBLES).powi(2));
                self.add_floor(2 * degree / 5, lanes, cubics_have_formula);
            }
        }
    }
}

impl Pricing {
    /// The cost of the curve for a discriminant, if its tower can be solved.
    pub fn curve_bits(&self, discriminant: Discriminant) -> Option<f64> {
        let tower = Tower::of(discriminant, self.timings.lanes, self.cubics_have_formula)?;
        let tests =
            SQUARE_ROOT * tower.square_roots + CUBE_ROOT * tower.cube_roots + tower.splitting;
        // A GPU's curve costs little, but can still hold up the end.
        let [cost, delay] = match self.timings.gpu.filter(|_| self.has_gpu_for_curves()) {
            Some(gpu) => [
                self.timings.test * self.tests.discount(),
                gpu.flight(1) / SHARE_FOR_LADDERS,
            ]
            .map(|test| tower.climbing * test + tower.time),
            None => [tests * self.timings.test + tower.time; 2],
        };
        let time = cost + delay * (delay / self.patience).powi(2);
        (tower.bytes < self.tower_bytes).then_some(time / self.bit_time)
    }

    /// [`Self::curve_bits`] for an N−1 or N+1 step, which has no twist and is quick to check.
    pub fn classical_bits(&self) -> f64 {
        -CLASSICAL_SAVING * self.timings.test / self.bit_time
    }
}

/// Whether a curve of this size takes so long that it should be found alone, and soon.
pub(crate) fn is_long_chore(bits: u32) -> bool {
    bits >= LONG_CHORE_BITS
}

/// Whether an idle worker should find curves without waiting for a whole batch. It should in a proof
/// so short that one worker does most of the descent.
pub(crate) fn are_curves_eager(top_bits: u32, workers: usize) -> bool {
    workers > 1 && top_bits < EAGER_BITS
}

/// How many curves of this size to find together. With many workers, the longest chore decides
/// when the proof ends. About half the curves need any one kind of power, so two vectors of them
/// fill one.
pub(crate) fn witness_batch(bits: u32, backend: Backend, workers: usize) -> usize {
    match is_long_chore(bits) || workers >= MANY_WORKERS {
        true => 1,
        false if bits < DOUBLE_BATCH_BITS || backend.lanes() == 1 => backend.lanes(),
        false => 2 * backend.lanes(),
    }
}
