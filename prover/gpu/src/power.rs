//! A power on its way to a device and back. No device is trusted, so each power has a known one
//! planted in it.
//!
//! The device works modulo n·m, for a safe prime m of 32 bits, and its result modulo m must be
//! what a few products of words give. An error multiplies that by some u ≠ ±1, but for a chance
//! of about 2^−31, and no number of squares takes such a u to 1.

use std::sync::Arc;

use rug::Integer;
use rug::integer::Order;

use crate::opencl::{Load, Program, Session};
use crate::shape::Shape;
use crate::source::power as word_power;

/// m.
pub(crate) const PLANTED: u32 = 4_294_967_087;
const BASE_BITS: u32 = 24;
/// A power stays below the base times 2nm, and its square must stay well below Rnm.
pub(crate) const SPARE_BITS: u32 = u32::BITS + 2 * BASE_BITS + 8;

/// base^exponent modulo an odd modulus above 1, with exponent ≥ 0.
#[derive(Clone, Debug)]
pub struct SmallPower {
    /// A device takes it if it is below 2^24 in size.
    pub base: i32,
    pub exponent: Integer,
    pub modulus: Integer,
}

/// What a device must know of n·m, as digits in the order of the points.
pub(crate) struct Modulus {
    n: Integer,
    /// Those of −1/nm modulo R, and then those of nm.
    pub digits: Vec<i32>,
    /// Montgomery's form of 1, and its digits.
    one: Integer,
    digits_of_one: Vec<i32>,
    /// It takes a number out of that form.
    inverse_of_one: Integer,
}

/// A power as a device takes it.
pub(crate) struct Operand {
    pub base: i32,
    pub exponent: Integer,
    pub modulus: Arc<Modulus>,
}

/// What a device makes of an [`Operand`].
pub(crate) struct Answer {
    pub digits: Vec<i32>,
    /// Whether some rounding was far from a whole number.
    pub is_doubted: bool,
}

/// Why an [`Answer`] is of no use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// The numbers have a pattern that doubles cannot follow.
    Doubted,
    Wrong,
}

impl Modulus {
    /// `None` if n is too long for the shape, or shares a factor with its R.
    pub fn new(n: &Integer, shape: Shape) -> Option<Self> {
        Self::of_each(&[n], shape).pop().flatten()
    }

    /// The same for several, which share one inversion by Montgomery's trick.
    pub fn of_each(moduli: &[&Integer], shape: Shape) -> Vec<Option<Self>> {
        let one_by_one = || match moduli {
            [_] => vec![None],
            _ => Vec::from_iter(moduli.iter().map(|n| Self::new(n, shape))),
        };
        if (moduli.iter()).any(|n| n.significant_bits() > shape.most_bits()) {
            return one_by_one();
        }
        let planted = Vec::from_iter(moduli.iter().map(|&n| Integer::from(n * PLANTED)));
        let times = |x: &Integer, y: &Integer| shape.div_rem((x * y).into()).1;
        let mut products = vec![Integer::from(1)];
        for nm in &planted {
            products.push(times(nm, &products[products.len() - 1]));
        }
        let Some(Ok(mut inverse)) = products.pop().map(|all| all.invert(&shape.radix())) else {
            return one_by_one();
        };
        let last_first =
            (moduli.iter().zip(planted).zip(products).rev()).map(|((n, nm), earlier)| {
                let own = times(&earlier, &inverse);
                inverse = times(&inverse, &nm);
                Some(Self::with_inverse(n, &nm, own, shape))
            });
        Vec::from_iter(last_first).into_iter().rev().collect()
    }

    fn with_inverse(n: &Integer, nm: &Integer, inverse: Integer, shape: Shape) -> Self {
        // R is odd, so it is halved by adding nm first.
        let one = match shape.unit() {
            1 => shape.radix() % nm,
            unit => (shape.radix() + nm) / unit % nm,
        };
        let (inverse_of_radix, _) = shape.div_rem(1 - Integer::from(&inverse * nm));
        Self {
            n: n.clone(),
            digits: [to_digits(&-inverse, shape), to_digits(nm, shape)].concat(),
            digits_of_one: to_digits(&one, shape),
            one,
            inverse_of_one: inverse_of_radix * shape.unit(),
        }
    }

    /// Those of Montgomery's form of x.
    pub fn digits_of(&self, x: &Integer, shape: Shape) -> Vec<i32> {
        let planted = Integer::from(&self.n * PLANTED);
        to_digits(&(Integer::from(x * &self.one) % planted), shape)
    }

    /// The number modulo n whose form has these digits, if it is the `known` one modulo m.
    pub fn checked(&self, digits: &[i32], known: u32, shape: Shape) -> Option<Integer> {
        let value = from_digits(digits, shape) * &self.inverse_of_one;
        (value.mod_u(PLANTED) == known).then(|| value.modulo(&self.n))
    }
}

impl Operand {
    /// `None` if the base is not small.
    pub fn new(power: &SmallPower, modulus: Arc<Modulus>) -> Option<Self> {
        (1..1 << BASE_BITS)
            .contains(&power.base.unsigned_abs())
            .then(|| Self {
                base: power.base,
                exponent: power.exponent.clone(),
                modulus,
            })
    }

    /// The power modulo n, if the planted one has come out right.
    pub fn value(&self, answer: &Answer, shape: Shape) -> Result<Integer, Flaw> {
        let base = i64::from(self.base).rem_euclid(PLANTED.into()) as u64;
        let exponent = self.exponent.mod_u(PLANTED - 1);
        let known = word_power(base, exponent.into(), PLANTED.into()) as u32;
        match answer.is_doubted {
            true => Err(Flaw::Doubted),
            false => (self.modulus.checked(&answer.digits, known, shape)).ok_or(Flaw::Wrong),
        }
    }
}

/// Powers that are in a card's memory.
pub(crate) struct Loaded<'a> {
    session: &'a mut Session,
    /// Of each exponent.
    words: u32,
    /// The bits of the exponents that are still to be done.
    pub bits_left: u32,
}

impl<'a> Loaded<'a> {
    /// For at least one operand, all of the program's shape.
    pub fn new(
        session: &'a mut Session,
        program: &Arc<Program>,
        operands: &[&Operand],
    ) -> Result<Self, String> {
        let lengths = operands.iter().map(|o| o.exponent.significant_bits());
        let (bits_left, mut load) = (lengths.max().unwrap_or(0), Load::default());
        for operand in operands {
            let [moduli, bases, exponents] = &mut load.tables;
            moduli.extend(&operand.modulus.digits);
            bases.push(operand.base);
            exponents.extend(words(&operand.exponent, bits_left));
            load.digits.extend(&operand.modulus.digits_of_one);
            load.groups += 1;
        }
        session.load(program, &load)?;
        Ok(Self {
            session,
            words: (load.tables[2].len() / load.groups) as u32,
            bits_left,
        })
    }

    /// Does so many more bits of each exponent, or all that are left.
    pub fn advance(&mut self, bits: u32) -> Result<(), String> {
        let high = self.bits_left;
        self.bits_left = high.saturating_sub(bits);
        Session::wait_for(self.session.launch(&[self.words, high, self.bits_left])?)
    }

    pub fn answers(self) -> Result<Vec<Answer>, String> {
        let (digits, doubts) = self.session.unload()?;
        let answer = |(digits, is_doubted): (&[i32], bool)| Answer {
            digits: digits.to_vec(),
            is_doubted,
        };
        let powers = digits.chunks(digits.len() / doubts.len());
        Ok(powers.zip(doubts).map(answer).collect())
    }
}

/// Enough words for so many bits, the lowest first.
pub(crate) fn words(x: &Integer, bits: u32) -> Vec<i32> {
    let mut words = vec![0; bits as usize / 32 + 1];
    x.write_digits(&mut words, Order::Lsf);
    words.into_iter().map(u32::cast_signed).collect()
}

/// Where the digits lie, from the lowest. In doubles a point holds one digit of each half.
fn places(shape: Shape) -> impl Iterator<Item = usize> {
    let (digits, a_point) = (shape.digits(), shape.digits() / shape.points());
    (0..a_point).flat_map(move |first| (first..digits).step_by(a_point))
}

/// Signed digits of at most half the base in size, for an x of at most half of R.
fn to_digits(x: &Integer, shape: Shape) -> Vec<i32> {
    let (bits, sign) = (shape.digit_bits(), if x.is_negative() { -1 } else { 1 });
    let mut words = x.to_digits::<u32>(Order::Lsf).into_iter();
    let (mut digits, mut pending, mut pending_bits) = (vec![0; shape.digits()], 0i64, 0);
    for place in places(shape) {
        if pending_bits < bits {
            pending += i64::from(words.next().unwrap_or(0)) << pending_bits;
            pending_bits += u32::BITS;
        }
        let rest = match place + 1 < digits.len() {
            true => (pending + (1 << (bits - 1))) >> bits,
            false => 0,
        };
        digits[place] = sign * (pending - (rest << bits)) as i32;
        (pending, pending_bits) = (rest, pending_bits - bits);
    }
    digits
}

/// For digits of any size.
fn from_digits(digits: &[i32], shape: Shape) -> Integer {
    let (mut words, mut pending, mut pending_bits) = (Vec::new(), 0i128, 0);
    let bits = shape.digit_bits();
    for place in places(shape) {
        pending += i128::from(digits[place]) << pending_bits;
        pending_bits += bits;
        if pending_bits >= u64::BITS {
            words.push(pending as u64);
            (pending, pending_bits) = (pending >> u64::BITS, pending_bits - u64::BITS);
        }
    }
    Integer::from_digits(&words, Order::Lsf) + (Integer::from(pending) << (64 * words.len()))
}

#[cfg(test)]
mod tests {
    use rug::integer::IsPrime;

    use super::*;
    use crate::shape::Arithmetic;

    #[test]
    fn the_planted_modulus_is_a_safe_prime() {
        for n in [PLANTED, PLANTED / 2] {
            assert_ne!(Integer::from(n).is_probably_prime(30), IsPrime::No);
        }
    }

    #[test]
    fn digits_are_small_and_give_their_number_back() {
        for shape in Arithmetic::ALL.into_iter().flat_map(Shape::all) {
            let half: Integer = shape.radix() / 2;
            for x in [0.into(), (-1).into(), half.clone() / 7, -half.clone(), half] {
                let digits = to_digits(&x, shape);
                let largest = digits.iter().map(|digit| digit.unsigned_abs()).max();
                assert!(largest <= Some(1 << (shape.digit_bits() - 1)));
                assert_eq!(from_digits(&digits, shape), x);
            }
        }
    }

    #[test]
    fn moduli_that_are_inverted_together_come_out_as_they_do_alone() {
        for shape in Arithmetic::ALL.map(|arithmetic| Shape::holding(0, arithmetic).unwrap()) {
            let [a, b, c] = [1, 77, 200].map(|k| Integer::from(Integer::u_pow_u(1009, k)));
            let (too_long, factor) = (Integer::from(&c * &c), Integer::from(3));
            // 3 divides R only in integers.
            let is_coprime = shape.arithmetic == Arithmetic::Doubles;
            for (last, is_taken) in [(&c, true), (&too_long, false), (&factor, is_coprime)] {
                let (moduli, digits) = ([&a, &b, last], |m: Option<Modulus>| Some(m?.digits));
                let together =
                    Vec::from_iter(Modulus::of_each(&moduli, shape).into_iter().map(digits));
                assert_eq!(together, moduli.map(|n| digits(Modulus::new(n, shape))));
                assert_eq!(
                    Vec::from_iter(together.iter().map(Option::is_some)),
                    [true, true, is_taken]
                );
            }
        }
    }

    #[test]
    fn a_change_to_any_digit_of_an_answer_shows() {
        for shape in Arithmetic::ALL.map(|arithmetic| Shape::holding(0, arithmetic).unwrap()) {
            let power = SmallPower {
                base: -7,
                exponent: 0.into(),
                modulus: Integer::from(Integer::u_pow_u(1009, 200)),
            };
            let modulus = Arc::new(Modulus::new(&power.modulus, shape).unwrap());
            let operand = Operand::new(&power, modulus.clone()).unwrap();
            let value = |digits, is_doubted| operand.value(&Answer { digits, is_doubted }, shape);
            assert_eq!(value(modulus.digits_of_one.clone(), false), Ok(1.into()));
            assert_eq!(
                value(modulus.digits_of_one.clone(), true),
                Err(Flaw::Doubted)
            );
            for i in 0..shape.digits() {
                let mut digits = modulus.digits_of_one.clone();
                digits[i] ^= 1 << (i % 32);
                assert_eq!(value(digits, false), Err(Flaw::Wrong));
            }
        }
    }
}
