//! Lehmer's steps of Euclid's algorithm, on a pair of numbers in each lane.
//!
//! Each number of a pair in turn loses as many multiples of the other as leaves its leading word
//! above 2^26. The cofactors then stay below 2^25, so the whole numbers stay positive, and any
//! such steps are Euclid's own (Möller). A lane that is ahead has shorter leading words, and waits.

use super::{Multiplier, Reals, compiled};

const LEADING_BITS: u32 = 51;
/// The double whose mantissa is a word.
const WORD_BASE: f64 = (1u64 << 52) as f64;

/// A step that is applied to so many limbs alone leaves the next leading words right to within a quarter.
const TOP_LIMBS: usize = 3;

compiled! {
    /// Steps until a pair would fall below 2^least_bits, or meets a quotient above about 2^24.
    fn shorten<V: Multiplier>(x: &mut [V], y: &mut [V], least_bits: u32) {
        let (mut x, mut y) = (x, y);
        loop {
            let length = longest(x, y).div_ceil(V::LIMB_BITS) as usize;
            (x, y) = (&mut x[..length], &mut y[..length]);
            let low = length.saturating_sub(TOP_LIMBS);
            let least_bits = least_bits.saturating_sub(low as u32 * V::LIMB_BITS);
            let (mut top_x, mut top_y) = (top(&x[low..]), top(&y[low..]));
            let Some(first) = step(&top_x, &top_y, least_bits) else {
                return;
            };
            // The cofactors of two steps still fit a limb, so one pass does for both.
            apply(&mut top_x, &mut top_y, first);
            match step(&top_x, &top_y, least_bits) {
                Some(second) => apply(x, y, compose(first, second)),
                None => apply(x, y, first),
            }
        }
    }
}

/// The bits of the longest number in any lane.
#[inline(always)]
fn longest<V: Multiplier>(x: &[V], y: &[V]) -> u32 {
    for index in (0..x.len()).rev() {
        let largest = to_reals(x[index]).max(to_reals(y[index])).largest() as u64;
        if largest != 0 {
            return index as u32 * V::LIMB_BITS + largest.ilog2() + 1;
        }
    }
    0
}

#[inline(always)]
fn top<V: Multiplier>(limbs: &[V]) -> [V; TOP_LIMBS] {
    let mut top = [V::splat(0); TOP_LIMBS];
    for (copy, limb) in top.iter_mut().zip(limbs) {
        *copy = *limb;
    }
    top
}

#[inline(always)]
fn step<V: Multiplier>(x: &[V], y: &[V], least_bits: u32) -> Option<[V::Reals; 4]> {
    let shift = longest(x, y).saturating_sub(LEADING_BITS);
    let least = (1u64 << 26) + (1 << least_bits.saturating_sub(shift).min(LEADING_BITS));
    cofactors(leading(x, shift), leading(y, shift), least as f64)
}

#[inline(always)]
fn compose<F: Reals>([p, q, r, s]: [F; 4], [p2, q2, r2, s2]: [F; 4]) -> [F; 4] {
    [
        p2 * p + q2 * r,
        p2 * q + q2 * s,
        s2 * r + r2 * p,
        s2 * s + r2 * q,
    ]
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
