//! Exponentiation and Lucas sequences, with a different exponent in each lane.

use rug::Integer;

use crate::backend::Backend;
use crate::kernel::Windows;
use crate::limbs::{MAX_LANES, word_at};
use crate::pause::{Pause, Stopped};
use crate::ring::{Residue, Ring, longest};

/// base^exponent modulo an odd modulus above 1, with exponent ≥ 0.
pub struct Power<'a> {
    pub base: Integer,
    pub exponent: Integer,
    pub modulus: &'a Integer,
}

/// Bases below 2^24 cost a pass over the limbs instead of a product.
const SMALL_BASE_BITS: u32 = 24;
/// The sizes at which that beats `mpz_powm` on a lone number, which has a quicker reduction.
const LONE_SIZES: std::ops::Range<u32> = 1000..6000;
/// For each lane, the bits of a number whose share of a vector takes as long as any spread number.
const SHORTEST_SPREAD_A_LANE: usize = 1250;
/// A digit of a transform, times the factor of a window, must stay within a trusted coefficient.
const WINDOW_FACTOR_BITS: u32 = 26;
/// So much is done again after a doubtful rounding, and done between two pauses.
const WINDOWS_AT_A_TIME: u32 = 16;
/// Beyond the first few, GMP is quicker if more than one of so many such stretches is doubted.
const FREE_DOUBTS: u32 = 3;
const STRETCHES_A_DOUBT: u32 = 6;

/// The value of each power, in [0, modulus). Neighbours share a vector, so they should be of
/// about the same size.
pub fn powers(backend: Backend, powers: &[Power], pause: &Pause) -> Result<Vec<Integer>, Stopped> {
    in_batches(backend, powers, backend.lanes(), pause)
}

fn in_batches(
    backend: Backend,
    powers: &[Power],
    size: usize,
    pause: &Pause,
) -> Result<Vec<Integer>, Stopped> {
    let mut values = Vec::with_capacity(powers.len());
    for batch in powers.chunks(size) {
        pause.ask()?;
        values.extend(one_batch(backend, batch, pause)?);
    }
    Ok(values)
}

fn one_batch(backend: Backend, batch: &[Power], pause: &Pause) -> Result<Vec<Integer>, Stopped> {
    let moduli = batch.iter().map(|power| power.modulus);
    let exponents: Vec<&Integer> = batch.iter().map(|power| &power.exponent).collect();
    let bases = batch.iter().map(|power| &power.base);
    let base_bits = longest(bases.clone());
    let bits = longest(moduli.clone());
    let is_spread = backend.kernel.lone().fourier(bits).is_some();
    let one_by_one = || match batch {
        [power] => {
            let value = power.base.clone().pow_mod(&power.exponent, power.modulus);
            Ok(vec![value.expect("the exponent is not negative")])
        }
        _ => in_batches(backend, batch, 1, pause),
    };
    let is_quicker_apart = match batch.len() {
        1 => !is_spread && (base_bits > SMALL_BASE_BITS || !LONE_SIZES.contains(&bits)),
        count => {
            // A spread number takes up to twice its share of a vector, or that of the shortest transform.
            let time = (2 * bits as usize).max(SHORTEST_SPREAD_A_LANE * backend.lanes());
            is_spread && count * time <= backend.lanes() * bits as usize
        }
    };
    if is_quicker_apart {
        return one_by_one();
    }
    if base_bits > SMALL_BASE_BITS {
        let ring = Ring::new(backend, moduli);
        return Ok(ring.integers(&ring.power(&ring.residue(bases), &exponents, pause)?));
    }
    let ring = Ring::with_headroom(backend, moduli, 2 * base_bits + 4);
    let magnitudes: Vec<u64> = bases.map(|base| base.as_abs().to_u64_wrapping()).collect();
    let Some(values) = ring.power_of_small(&magnitudes, &exponents, pause)? else {
        return one_by_one();
    };
    let mut values = ring.integers(&values);
    for (value, power) in values.iter_mut().zip(batch) {
        if power.base < 0 && power.exponent.is_odd() && *value != 0 {
            *value = Integer::from(power.modulus - &*value);
        }
    }
    Ok(values)
}

impl Ring {
    /// base^exponent, by fixed windows.
    pub fn power(
        &self,
        base: &Residue,
        exponents: &[&Integer],
        pause: &Pause,
    ) -> Result<Residue, Stopped> {
        let bits = longest(exponents.iter().copied());
        let products = |width: &u32| bits / width + (1 << width);
        let width = (1..=7).min_by_key(products).unwrap_or(1);
        let mut table = vec![self.constant(1), base.clone()];
        while table.len() < 1 << width {
            let mut next = table[table.len() - 1].clone();
            self.multiply(&mut next, base);
            table.push(next);
        }
        let (mut result, mut factor) = (table[0].clone(), table[0].clone());
        for start in (0..bits).step_by(width as usize).rev() {
            pause.ask()?;
            let factors = &[[1; MAX_LANES]];
            self.raise(&mut result, Windows { factors, width });
            self.gather(&mut factor, |lane| {
                &table[window(exponents[lane].as_limbs(), start, width)]
            });
            self.multiply(&mut result, &factor);
        }
        Ok(result)
    }

    /// base^exponent for bases whose square fits the headroom with four bits to spare. The
    /// windows are as wide as keeps that true of base^digit.
    ///
    /// It gives up if the transforms are doubted again and again. They are where all the powers have
    /// a pattern, as those of 2 do modulo (2^p + 1)/3.
    fn power_of_small(
        &self,
        bases: &[u64],
        exponents: &[&Integer],
        pause: &Pause,
    ) -> Result<Option<Residue>, Stopped> {
        let largest = bases.iter().fold(2, |a, b| a.max(*b));
        let limit = 1 << (self.headroom() / 2 - 2).min(WINDOW_FACTOR_BITS);
        let fits = |width: &u32| largest.saturating_pow((1 << width) - 1) <= limit;
        let width = (1..=u64::BITS / WINDOWS_AT_A_TIME)
            .take_while(fits)
            .last()
            .unwrap_or(1);
        let mut result = self.constant(1);
        let table = |base: &u64| Vec::from_iter((0..1 << width).map(|digit| base.pow(digit)));
        let words = exponents.iter().map(|exponent| exponent.as_limbs());
        let lanes: Vec<_> = bases.iter().map(table).zip(words).collect();
        // The highest first. They lie in one word of each exponent.
        let fill = |factors: &mut [[u64; MAX_LANES]], lowest: u32| {
            for (lane, (table, exponent)) in lanes.iter().enumerate() {
                let mut word = word_at(exponent, (lowest * width) as usize);
                for window in factors.iter_mut().rev() {
                    window[lane] = table[word as usize & (table.len() - 1)];
                    word >>= width;
                }
            }
        };
        let mut left = longest(exponents.iter().copied()).div_ceil(width);
        let mut factors = [[1; MAX_LANES]; WINDOWS_AT_A_TIME as usize];
        let mut patience = FREE_DOUBTS * STRETCHES_A_DOUBT;
        while left > 1 {
            pause.ask()?;
            let count = WINDOWS_AT_A_TIME.min(left - 1);
            left -= count;
            let factors = &mut factors[..count as usize];
            fill(factors, left);
            let is_doubted = self.raise(&mut result, Windows { factors, width });
            match (patience + 1).checked_sub(u32::from(is_doubted) * STRETCHES_A_DOUBT) {
                Some(rest) => patience = rest,
                None => return Ok(None),
            }
        }
        fill(&mut factors[..1], 0);
        self.scale_each(&mut result, &factors[0]);
        Ok(Some(result))
    }

    /// V_k = α^k + α^−k, where α + 1/α = `trace`: a square and a product for each bit of k.
    pub fn lucas(
        &self,
        trace: &Residue,
        indices: &[&Integer],
        pause: &Pause,
    ) -> Result<Residue, Stopped> {
        let two = self.constant(2);
        // The pair is V_j and V_(j+1), in the other order in a lane where j is odd.
        let mut pair = [two.clone(), trace.clone()];
        let mut doubled = two.clone();
        for bit in (0..longest(indices.iter().copied())).rev() {
            pause.ask()?;
            self.gather(&mut doubled, |lane| {
                let k = indices[lane];
                &pair[usize::from(k.get_bit(bit) != k.get_bit(bit + 1))]
            });
            let [even, odd] = &mut pair;
            self.multiply(odd, even);
            self.subtract(odd, trace);
            self.square(&mut doubled);
            self.subtract(&mut doubled, &two);
            std::mem::swap(even, &mut doubled);
        }
        self.gather(&mut doubled, |lane| {
            &pair[usize::from(indices[lane].is_odd())]
        });
        Ok(doubled)
    }
}

/// Bits `start..start + width` of an exponent.
fn window(exponent: &[u64], start: u32, width: u32) -> usize {
    word_at(exponent, start as usize) as usize & ((1 << width) - 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::to_the_end;

    #[test]
    fn patterned_powers_are_left_to_gmp_and_come_out_right() {
        let modulus = &(((Integer::from(1) << 10_501) + 1u32) / 3u32);
        let exponent = Integer::from(modulus >> 9000);
        for backend in Backend::available() {
            let ring = Ring::with_headroom(backend, [modulus], 8);
            let gives_up = |base| {
                to_the_end(|pause| ring.power_of_small(&[base], &[&exponent], pause)).is_none()
            };
            assert_eq!([2, 3].map(gives_up), [true, false]);
            let batch = [-4, 5, 8, -7].map(|base| Power {
                base: base.into(),
                exponent: exponent.clone(),
                modulus,
            });
            let plain = |power: &Power| power.base.clone().pow_mod(&exponent, modulus).unwrap();
            assert_eq!(
                to_the_end(|pause| powers(backend, &batch, pause)),
                batch.each_ref().map(plain)
            );
        }
    }
}
