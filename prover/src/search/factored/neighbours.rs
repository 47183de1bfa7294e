//! n − 1 and n + 1, as far as they are factored.

use rug::Integer;

use super::choice::Prime;
use crate::algorithms::lucas_parts::least_root;
use crate::algorithms::modular::log2;
use crate::algorithms::small_primes::primes_up_to;
use crate::proof::Side;

/// Every prime of a neighbour is either known or in just one piece.
pub(super) struct Neighbours<'a> {
    pub n: &'a Integer,
    pub primes: Vec<Prime>,
    pub pieces: Vec<Piece>,
}

#[derive(Clone)]
pub(super) struct Piece {
    pub side: Side,
    pub value: Integer,
    pub origin: Origin,
    /// Whether it has failed a test.
    pub is_composite: bool,
    /// How many attempts at stripping it has had.
    pub attempts: usize,
}

/// What a piece is known to divide, from the least promising.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// Only its neighbour, which nothing but trial division has touched.
    Whole,
    /// What other pieces have left of its neighbour.
    Rest,
    /// A part that the expression shows.
    Expression,
    /// A factor that the caller gave.
    Given,
}

impl<'a> Neighbours<'a> {
    pub fn of(n: &'a Integer) -> Self {
        let whole = |side: Side| Piece {
            side,
            value: side.of(n),
            origin: Origin::Whole,
            is_composite: false,
            attempts: 0,
        };
        let (primes, pieces) = (Vec::new(), Side::BOTH.map(whole).into());
        Self { n, primes, pieces }
    }

    /// The product of a side's pieces.
    pub fn unfactored(&self, side: Side) -> Integer {
        let own = self.pieces.iter().filter(|piece| piece.side == side);
        own.map(|piece| &piece.value).product()
    }

    /// Learns the new primes of `smooth`, none of which exceeds the bound.
    pub fn learn_small(&mut self, side: Side, smooth: &Integer, bound: u32) {
        let mut rest = self.unfactored(side).gcd(smooth);
        let candidates =
            (rest != 1).then(|| primes_up_to(rest.to_u32().map_or(bound, |rest| rest.min(bound))));
        for prime in candidates.into_iter().flatten() {
            if rest.is_divisible_u(prime) {
                rest.remove_factor_mut(&prime.into());
                self.learn(side, prime.into());
            }
        }
    }

    pub fn learn(&mut self, side: Side, value: Integer) {
        for piece in self.pieces.iter_mut().filter(|piece| piece.side == side) {
            piece.is_composite &= piece.value.remove_factor_mut(&value) == 0;
        }
        self.pieces.retain(|piece| piece.value != 1);
        let bits = f64::from(side.of(self.n).remove_factor(&value).1) * log2(&value);
        self.primes.push(Prime { side, value, bits });
    }

    /// Parts what each piece shares with a number from what it does not.
    pub fn split_by(&mut self, number: &Integer, origin: Origin) {
        for piece in std::mem::take(&mut self.pieces) {
            let shared = piece.value.clone().gcd(number);
            if shared == 1 {
                self.pieces.push(piece);
                continue;
            }
            for value in coprime_parts(vec![piece.value.clone(), shared]) {
                let origin = if number.is_divisible(&value) {
                    origin
                } else {
                    Origin::Rest
                };
                // A small factor that has turned out composite starts again.
                let is_main = 2 * value.significant_bits() > piece.value.significant_bits();
                self.pieces.push(Piece {
                    side: piece.side,
                    origin: origin.max(piece.origin),
                    is_composite: piece.is_composite && value == piece.value,
                    attempts: if is_main { piece.attempts } else { 0 },
                    value,
                });
            }
        }
    }
}

/// Coprime numbers above 1, none of them a power, whose powers make up each of these.
fn coprime_parts(mut waiting: Vec<Integer>) -> Vec<Integer> {
    let mut parts: Vec<Integer> = Vec::new();
    while let Some(number) = waiting.pop() {
        let shared = |(place, part): (usize, &Integer)| (place, part.clone().gcd(&number));
        match parts
            .iter()
            .enumerate()
            .map(shared)
            .find(|(_, it)| *it != 1)
        {
            Some((place, shared)) => {
                let rests =
                    [parts.swap_remove(place), number].map(|it| it.remove_factor(&shared).0);
                waiting.extend(rests.into_iter().chain([shared]));
            }
            None => parts.extend((number != 1).then(|| least_root(number).0)),
        }
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_and_repeated_factors_leave_each_prime_in_one_piece() {
        let n = Integer::from(2 * 101u64.pow(3) * 103 * 107u64.pow(2) * 109 * 113 + 1);
        let mut neighbours = Neighbours::of(&n);
        for given in [101 * 103, 103 * 109 * 127, 101 * 103, 2 * 113, 1] {
            neighbours.split_by(&given.into(), Origin::Given);
        }
        neighbours.learn_small(Side::Minus, &(2 * 101).into(), 101);
        let minus = neighbours.pieces.iter().filter(|it| it.side == Side::Minus);
        let pieces = minus.map(|it| (it.value.to_u32().unwrap(), it.origin == Origin::Given));
        let mut pieces = Vec::from_iter(pieces);
        pieces.sort();
        assert_eq!(
            pieces,
            [(103, true), (107, false), (109, true), (113, true)]
        );
        assert_eq!(neighbours.primes[1].bits.exp2().round(), 101f64.powi(3));
    }
}
