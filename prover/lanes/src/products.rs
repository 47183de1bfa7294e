//! Many short products modulo one number.

use rug::Integer;

use crate::backend::Backend;
use crate::ring::Ring;

/// Below this many vectors of work, setting up the ring costs more than it saves.
const FEWEST_VECTORS: usize = 3;

/// The product of each list of numbers in [0, n), modulo the odd n > 1.
pub fn products(backend: Backend, n: &Integer, lists: &[Vec<&Integer>]) -> Vec<Integer> {
    let lanes = backend.lanes();
    if lanes == 1 || lists.len() < FEWEST_VECTORS * lanes {
        let product = |list: &Vec<&Integer>| list.iter().fold(1.into(), |a: Integer, b| a * *b % n);
        return lists.iter().map(product).collect();
    }
    let ring = Ring::new(backend, vec![n; lanes]);
    // Each factor goes in as it is and so brings a 1/R. Entry k is the residue R^(k+1).
    let radix = ring.residue(&ring.numbers(&ring.constant(1)));
    let mut corrections = vec![radix.clone()];
    let mut order: Vec<usize> = (0..lists.len()).collect();
    order.sort_by_key(|&place| lists[place].len());
    let mut results = vec![Integer::new(); lists.len()];
    for places in order.chunks(lanes) {
        let factors = |i: usize| {
            let factor = |&place: &usize| lists[place].get(i).copied().unwrap_or(Integer::ONE);
            ring.unscaled(places.iter().map(factor))
        };
        let count = lists[places[places.len() - 1]].len();
        let mut product = factors(0);
        (1..count).for_each(|i| ring.multiply(&mut product, &factors(i)));
        while corrections.len() + 1 < count {
            let mut next = corrections[corrections.len() - 1].clone();
            ring.multiply(&mut next, &radix);
            corrections.push(next);
        }
        if count > 1 {
            ring.multiply(&mut product, &corrections[count - 2]);
        }
        for (&place, value) in places.iter().zip(ring.numbers(&product)) {
            results[place] = value;
        }
    }
    results
}
