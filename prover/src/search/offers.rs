//! Discriminants by their bids. Workers sort the lists, which are merged only as far as they are read.

use std::cmp::Ordering;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::sync::Arc;

use super::listing::Offer;

/// Gives the best first. A clone shares the lists.
#[derive(Clone, Default)]
pub(super) struct Offers(BinaryHeap<List>);

#[derive(Clone)]
struct List {
    best: Offer,
    /// The others are the first `rest` of these.
    ascending: Arc<Vec<Offer>>,
    rest: usize,
}

impl Offers {
    /// Each list has its best last.
    pub fn new(lists: impl IntoIterator<Item = Vec<Offer>>) -> Self {
        let list = |mut ascending: Vec<Offer>| {
            Some(List {
                best: ascending.pop()?,
                rest: ascending.len(),
                ascending: ascending.into(),
            })
        };
        Self(lists.into_iter().filter_map(list).collect())
    }

    pub fn best(&self) -> Option<&Offer> {
        self.0.peek().map(|list| &list.best)
    }

    pub fn append(&mut self, mut more: Self) {
        self.0.append(&mut more.0);
    }

    /// In no order.
    pub fn all(&self) -> impl Iterator<Item = &Offer> {
        (self.0.iter()).flat_map(|list| list.ascending[..list.rest].iter().chain([&list.best]))
    }

    /// Forgets all but the best so many, and says whether there were more.
    pub fn truncate(&mut self, count: usize) -> bool {
        let has_more = self.0.iter().map(|list| list.rest + 1).sum::<usize>() > count;
        if has_more {
            let mut kept = Vec::from_iter(self.take(count));
            kept.reverse();
            *self = Self::new([kept]);
        }
        has_more
    }
}

impl Iterator for Offers {
    type Item = Offer;

    fn next(&mut self) -> Option<Offer> {
        let mut list = self.0.peek_mut()?;
        let Some(rest) = list.rest.checked_sub(1) else {
            return Some(PeekMut::pop(list).best);
        };
        let next = list.ascending[rest];
        list.rest = rest;
        Some(std::mem::replace(&mut list.best, next))
    }
}

impl Ord for List {
    fn cmp(&self, other: &Self) -> Ordering {
        self.best.by_merit(&other.best)
    }
}

impl PartialOrd for List {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for List {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for List {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::discriminants::Discriminant;

    #[test]
    fn lists_come_out_merged_and_lose_their_worst() {
        let offer = |bid: &u32| Offer {
            discriminant: Discriminant {
                d: 3,
                class_number: 1,
                primes: 1,
            },
            curve_bits: 0.0,
            bid: *bid as f32,
        };
        let of =
            |lists: &[&[u32]]| Offers::new(lists.iter().map(|l| l.iter().map(offer).collect()));
        let bids = |offers: &Offers| Vec::from_iter(offers.clone().map(|offer| offer.bid as u32));
        let mut offers = of(&[&[1, 5, 9], &[], &[4], &[2, 8]]);
        assert_eq!(offers.next().unwrap().bid, 9.0);
        offers.append(of(&[&[3, 7]]));
        assert_eq!(bids(&offers), [8, 7, 5, 4, 3, 2, 1]);
        assert_eq!(offers.all().map(|offer| offer.bid).sum::<f32>(), 30.0);
        assert_eq!([7, 3].map(|count| offers.truncate(count)), [false, true]);
        assert_eq!(bids(&offers), [8, 7, 5]);
    }
}
