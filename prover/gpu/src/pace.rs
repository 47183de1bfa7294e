//! How quickly devices square numbers of one size.

use serde::{Deserialize, Serialize};

use crate::shape::{Arithmetic, Shape};

/// The figures that a round's time follows from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pace {
    /// The seconds of one square on an idle device, which bound how soon a round can end.
    pub latency: f64,
    /// The squares a second of a full device.
    pub rate: f64,
    /// The compute units. A round takes as long as if each had as many numbers as the fullest.
    pub units: usize,
}

impl Pace {
    /// The seconds for one square of each of so many numbers: a smooth maximum of the two bounds.
    pub fn seconds(self, numbers: usize) -> f64 {
        let [least, full] = [1, numbers.div_ceil(self.units).max(1)]
            .map(|crowd| (crowd * self.units) as f64 / self.rate);
        (self.latency.max(least).powi(2) + (full.powi(2) - least.powi(2))).sqrt()
    }

    /// Of devices that share each round. One that would hold up the others is not counted.
    pub fn together(paces: &[Self]) -> Option<Self> {
        let latency = paces.iter().map(|pace| pace.latency).reduce(f64::min)?;
        let useful = paces.iter().filter(|pace| pace.latency <= 2.0 * latency);
        useful.copied().reduce(|a, b| Self {
            latency: a.latency.max(b.latency),
            rate: a.rate + b.rate,
            units: a.units + b.units,
        })
    }

    /// How many of so many numbers each device should take, for all to be done soonest.
    pub fn shares(paces: &[Self], numbers: usize) -> Vec<usize> {
        let (mut shares, mut left) = (vec![0; paces.len()], numbers);
        let end = |i: usize, shares: &[usize]| paces[i].seconds(shares[i] + 1);
        while left > 0
            && let Some(soonest) =
                (0..paces.len()).min_by(|&a, &b| end(a, &shares).total_cmp(&end(b, &shares)))
        {
            let more = left.min(paces[soonest].units);
            (shares[soonest], left) = (shares[soonest] + more, left - more);
        }
        shares
    }

    /// A guess for another size, if this is the pace at `bits`. The work grows as that of a
    /// transform does, and a longer number has more threads to share it.
    pub fn scaled(self, bits: u32, other_bits: u32, arithmetic: Arithmetic) -> Option<Self> {
        let work = |bits| {
            let points = Shape::holding(bits, arithmetic)?.points() as f64;
            Some(points * points.log2())
        };
        let growth = work(other_bits)? / work(bits)?;
        Some(Self {
            latency: self.latency * growth.sqrt(),
            rate: self.rate / growth,
            ..self
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pace(latency: f64, rate: f64) -> Pace {
        let units = 10;
        Pace {
            latency,
            rate,
            units,
        }
    }

    #[test]
    fn a_small_round_takes_the_latency_and_a_large_one_goes_at_the_rate() {
        let pace = pace(1.0, 100.0);
        assert_eq!([1, 10].map(|numbers| pace.seconds(numbers)), [1.0; 2]);
        assert!((100.0..100.1).contains(&pace.seconds(10_000)));
    }

    #[test]
    fn devices_share_by_their_rates_and_a_sluggish_one_gets_nothing() {
        let paces = [pace(1.0, 300.0), pace(1.0, 100.0), pace(500.0, 100.0)];
        assert_eq!(Pace::shares(&paces, 4000), [3000, 1000, 0]);
        assert_eq!(Pace::shares(&paces, 7).iter().sum::<usize>(), 7);
        assert_eq!(Pace::together(&paces).unwrap().rate, 400.0);
    }
}
