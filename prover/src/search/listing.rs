//! Lists and prices the discriminants that some signed primes make.

use std::cmp::Ordering;

use ecpp_lanes::{Backend, Pause, Stopped};
use serde::{Deserialize, Serialize};

use crate::algorithms::class_numbers::ClassNumbers;
use crate::algorithms::discriminants::{Discriminant, Limits, multiples};
use crate::algorithms::shanks;
use crate::cost::Pricing;
use crate::job::Job;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Offer {
    pub discriminant: Discriminant,
    /// What building its curve costs, in bits.
    pub curve_bits: f32,
    pub bid: f32,
}

impl Offer {
    /// The better is the greater: by the bid, and then by the smaller d.
    pub fn by_merit(&self, other: &Self) -> Ordering {
        (self.bid.total_cmp(&other.bid)).then(other.discriminant.d.cmp(&self.discriminant.d))
    }
}

/// For each place in `primes`, the usable discriminants whose largest prime is there, the best last.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Listing {
    /// Ascending in size.
    pub primes: Vec<i32>,
    /// Those within the first limits are listed already.
    pub limits: [Limits; 2],
    pub pricing: Pricing,
}

impl Job for Listing {
    const NAME: &'static str = "listing";
    const IS_WORTH_SAVING: bool = false;
    type Item = usize;
    type Output = Vec<Offer>;

    fn run(&self, places: &[usize], _: Backend, _: &Pause) -> Result<Vec<Vec<Offer>>, Stopped> {
        let offers = |&place: &usize| self.offers(place, shanks::class_number);
        Ok(places.iter().map(offers).collect())
    }
}

impl Listing {
    /// `class_number` is asked for those beyond the table.
    pub fn offers(&self, place: usize, mut class_number: impl FnMut(u32, u8) -> u32) -> Vec<Offer> {
        let (pricing, [old, new]) = (&self.pricing, &self.limits);
        let (table, mut offers) = (ClassNumbers::up_to(pricing.table_limit), Vec::new());
        let mut visit = |d: u32, primes: u8| {
            if d <= old[usize::from(primes)] {
                return;
            }
            let class_number = match d <= pricing.table_limit {
                true => table.of(d),
                false => class_number(d, primes),
            };
            let discriminant = Discriminant {
                d,
                class_number,
                primes,
            };
            offers.extend(pricing.curve_bits(discriminant).map(|curve_bits| Offer {
                discriminant,
                curve_bits: curve_bits as f32,
                bid: (pricing.discriminant_bid(discriminant.orders()) - curve_bits) as f32,
            }));
        };
        multiples(self.primes[place], &self.primes[..place], new, &mut visit);
        offers.sort_unstable_by(Offer::by_merit);
        offers
    }
}
