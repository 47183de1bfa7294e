//! Lehmer's steps of Euclid's algorithm, on a pair of numbers in each lane.
//!
//! Each number of a pair in turn loses as many multiples of the other as leaves its leading word
//! above 2^26. The cofactors then stay below 2^25, so the whole numbers stay positive, and any
//! such steps are Euclid's own (Möller). A lane that is ahead has shorter leading words, and waits.

use super::{Multiplier, Reals, compiled};

const LEADING_BITS: u32 = 51;
/// The double whose mantissa is a word.
const WORD_BASE: f64 = (1u64 << 52) as f64;

compiled! {
    /// Steps until a pair would fall below 2^least_bits, or meets a quotient above about 2^24.
    fn shorten<V: Multiplier>(x: &mut [V], y: &mut [V], least_bits: u32) {
        let (mut x, mut y) = (x, y);
        while let (Some(top_x), Some(top_y)) = (x.last(), y.last()) {
            let top = x.len() - 1;
            let largest = to_reals(*top_x).max(to_reals(*top_y)).largest() as u64;
            if largest == 0 {
                (x, y) = (&mut x[..top], &mut y[..top]);
                continue;
            }
            let bits = top as u32 * V::LIMB_BITS + largest.ilog2() + 1;
            let shift = bits.saturating_sub(LEADING_BITS);
            let least = (1u64 << 26) + (1 << least_bits.saturating_sub(shift).min(LEADING_BITS));
            match cofactors(leading(x, shift), leading(y, shift), least as f64) {
                Some(matrix) => apply(x, y, matrix),
                None => return,
            }
        }
    }
}

#[inline(always)]
fn to_reals<V: Multiplier>(word: V) -> V::Reals {
    word.xor(V::splat(WORD_BASE.to_bits())).as_reals() - V::Reals::splat(WORD_BASE)
}

#[inline(always)]
fn to_left<V: Multiplier>(x: V::Reals) -> V::Left {
    V::from_reals(x + V::Reals::splat(WORD_BASE)).low().left()
}

/// The bits from `shift` up, which fit a limb.
#[inline(always)]
fn leading<V: Multiplier>(x: &[V], shift: u32) -> V::Reals {
    let (index, shift) = ((shift / V::LIMB_BITS) as usize, shift % V::LIMB_BITS);
    let high = x.get(index + 1).copied().unwrap_or(V::splat(0));
    to_reals((x[index].shifted_down(shift)).xor(high.shifted_up(V::LIMB_BITS - shift)))
}

/// [p, q, r, s] such that px − qy and sy − rx stay at or above `least`, unless no lane can step.
#[inline(always)]
fn cofactors<F: Reals>(x: F, y: F, least: f64) -> Option<[F; 4]> {
    let (zero, one, least) = (F::splat(0.0), F::splat(1.0), F::splat(least));
    // What each has above `least`, and nothing in a lane where either is below it.
    let is_live = zero.max(one - zero.max(least - x).max(least - y));
    let (mut x, mut y) = ((x - least) * is_live, (y - least) * is_live);
    let [mut p, mut q, mut r, mut s] = [one, zero, zero, one];
    let mut matrix = None;
    loop {
        let first = (x / (y + least)).floor();
        x = x.minus_product(first, y + least);
        (p, q) = (p.plus_product(first, r), q.plus_product(first, s));
        let second = (y / (x + least)).floor();
        y = y.minus_product(second, x + least);
        (r, s) = (r.plus_product(second, p), s.plus_product(second, q));
        if (first + second).largest() == 0.0 {
            return matrix;
        }
        matrix = Some([p, q, r, s]);
    }
}

/// (x, y) = (px − qy, sy − rx).
#[inline(always)]
fn apply<V: Multiplier>(x: &mut [V], y: &mut [V], [p, q, r, s]: [V::Reals; 4]) {
    let mut rows = [Row::<V>::new(p, q), Row::new(s, r)];
    for (x, y) in x.iter_mut().zip(y) {
        let (old_x, old_y) = (x.right(), y.right());
        (*x, *y) = (rows[0].limb(old_x, old_y), rows[1].limb(old_y, old_x));
    }
}

/// A difference of two multiples, limb by limb.
struct Row<V: Multiplier> {
    factors: [V::Left; 2],
    highs: [V; 2],
    carry: V,
}

impl<V: Multiplier> Row<V> {
    #[inline(always)]
    fn new(added: V::Reals, subtracted: V::Reals) -> Self {
        Self {
            factors: [to_left::<V>(added), to_left::<V>(subtracted)],
            highs: [V::splat(0); 2],
            carry: V::splat(0),
        }
    }

    #[inline(always)]
    fn limb(&mut self, added: V::Right, subtracted: V::Right) -> V {
        let mut sums = [[self.highs[0], V::splat(0)], [self.highs[1], V::splat(0)]];
        V::add_row(&mut sums[0], &self.factors[..1], added);
        V::add_row(&mut sums[1], &self.factors[1..], subtracted);
        self.highs = [sums[0][1], sums[1][1]];
        let total = sums[0][0].minus(sums[1][0]).plus(self.carry);
        self.carry = total.carry();
        total.low()
    }
}
