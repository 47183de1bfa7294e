//! Multiples k·g in a group, by fixed windows, with another k in each lane.
//!
//! Which operations lead to a lane's result depends on its k alone, never on the elements.
//! Each of them is i·g + j·g with 0 < j < i and i + j ≤ k, or 2(i·g) with 0 < 2i ≤ k.

use alloc::vec;

use crate::{Natural, Ring};

/// An element of a group: K coordinates in a ring.
pub type Coordinates<R, const K: usize> = [<R as Ring>::Element; K];

/// A commutative group, written additively.
pub trait Group<R: Ring, const K: usize> {
    /// g + h.
    fn add(&self, ring: &R, g: &Coordinates<R, K>, h: &Coordinates<R, K>) -> Coordinates<R, K>;

    /// Doubles g the given number of times, at least once.
    fn double(&self, ring: &R, g: &Coordinates<R, K>, times: usize) -> Coordinates<R, K>;

    /// k·g, for a positive k in each lane.
    fn multiple(&self, ring: &R, g: &Coordinates<R, K>, k: &[&Natural]) -> Coordinates<R, K> {
        assert!(k.iter().all(|k| !k.is_zero()));
        let bits = k.iter().map(|k| k.bits()).max().unwrap_or(0);
        let width = window_width(bits);
        // table[d] = d·g. Entry 0 only fills lanes whose result is discarded.
        let mut table = vec![g.clone(), g.clone()];
        for d in 2..1_usize << width {
            table.push(match d % 2 {
                0 => self.double(ring, &table[d / 2], 1),
                _ => self.add(ring, &table[d.strict_sub(1)], g),
            });
        }
        let digit = |lane: usize, position| window(k[lane], position, width);
        let look_up = |position| select(ring, |lane| &table[digit(lane, position)]);
        let mut positions = (0..bits).step_by(width).rev();
        let mut sum = look_up(positions.next().expect("k is positive"));
        for position in positions.take_while(|_| ring.status().is_ok()) {
            let (entry, doubled) = (look_up(position), self.double(ring, &sum, width));
            let added = self.add(ring, &doubled, &entry);
            sum = select(ring, |lane| match digit(lane, position) {
                // A shorter k starts here, or later still.
                _ if k[lane].bits() <= position.strict_add(width) => &entry,
                0 => &doubled,
                _ => &added,
            });
        }
        sum
    }
}

/// The width that needs the fewest additions, those for the table included.
fn window_width(bits: usize) -> usize {
    let additions = |&width: &usize| bits.div_ceil(width).strict_add(1 << width);
    (1..=7).min_by_key(additions).unwrap_or(1)
}

/// `width` bits of k, from `position` upwards.
pub fn window(k: &Natural, position: usize, width: usize) -> usize {
    usize::try_from(k.word_at(position).strict_rem(1 << width)).expect("windows are narrow")
}

fn select<'a, R: Ring, const K: usize>(
    ring: &'a R,
    source: impl Fn(usize) -> &'a Coordinates<R, K>,
) -> Coordinates<R, K> {
    core::array::from_fn(|coordinate| ring.select(|lane| &source(lane)[coordinate]))
}

#[cfg(test)]
mod tests {
    #[test]
    fn windows_widen_with_the_scalar() {
        let widths = [1, 30, 330, 2000, 330_000].map(super::window_width);
        assert_eq!(widths, [1, 3, 5, 6, 7]);
    }
}
