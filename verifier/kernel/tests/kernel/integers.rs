//! `Natural` against `u128`, and against its own identities at larger sizes.

use ecpp_kernel::Natural;

use crate::support::{gcd, nat, samples};

fn small_values() -> Vec<u128> {
    let value = |n: &Natural| u128::from(n.word_at(64)) << 64 | u128::from(n.word_at(0));
    (0..10)
        .chain([u128::MAX])
        .chain(samples(30, 2).iter().map(value))
        .collect()
}

#[test]
fn one_operand_agrees_with_u128() {
    for x in small_values() {
        let a = nat(x);
        assert_eq!(a.limbs().len(), a.bits().div_ceil(64));
        assert_eq!(a.bits(), 128 - x.leading_zeros() as usize);
        assert_eq!(a.to_u64(), u64::try_from(x).ok());
        assert_eq!((a.is_zero(), a.is_odd()), (x == 0, x % 2 == 1));
        assert_eq!(a.is_square(), x.isqrt().pow(2) == x);
        for shift in [0, 1, 63, 64, 65, 127, 128, 300] {
            let expected = x.checked_shr(shift as u32).unwrap_or(0);
            assert_eq!(a.clone() >> shift, nat(expected));
            assert_eq!(a.word_at(shift), expected as u64);
            assert_eq!((a.clone() << shift) >> shift, a);
        }
    }
}

#[test]
fn two_operands_agree_with_u128() {
    let values = small_values();
    for (&x, &y) in values
        .iter()
        .flat_map(|x| values.iter().map(move |y| (x, y)))
    {
        let (a, b) = (nat(x), nat(y));
        assert_eq!((a.cmp(&b), a < b), (x.cmp(&y), x < y));
        if let Some(sum) = x.checked_add(y) {
            assert_eq!(a.clone() + &b, nat(sum));
        }
        if let Some(difference) = x.checked_sub(y) {
            assert_eq!(a.clone() - &b, nat(difference));
        }
        if let Some(product) = x.checked_mul(y) {
            assert_eq!(&a * &b, nat(product));
        }
        if let Some(quotient) = x.checked_div(y) {
            assert_eq!(a.div_rem(&b), (nat(quotient), nat(x % y)));
        }
        assert_eq!(
            a.exact_div(&b),
            (x.checked_rem(y) == Some(0)).then(|| nat(x / y))
        );
        assert_eq!(a.is_coprime_to_odd(&nat(y | 1)), gcd(x, y | 1) == 1);
    }
}

#[test]
fn identities_hold_across_limbs() {
    let (numbers, one) = (samples(30, 5), Natural::from(1));
    for (a, b) in numbers
        .iter()
        .flat_map(|a| numbers.iter().map(move |b| (a, b)))
    {
        assert_eq!(a.clone() + b - b, *a);
        assert_eq!(a * &(b.clone() + &one), b * a + a);
        if !b.is_zero() {
            let (quotient, remainder) = a.div_rem(b);
            assert!(remainder < *b && remainder == a % b);
            assert_eq!(&quotient * b + &remainder, *a);
            let largest_remainder = b.clone() - &one;
            assert_eq!(
                (a * b + &largest_remainder).div_rem(b),
                (a.clone(), largest_remainder)
            );
        }
    }
    for a in numbers.iter().filter(|&a| *a > one) {
        assert!((a * a).is_square() && !(a * a + &one).is_square() && !(a * a - &one).is_square());
        let odd = (a.clone() << 1) + &one;
        assert!((a.clone() << 70).is_coprime_to_odd(&odd));
        assert!(!(a * &odd).is_coprime_to_odd(&(&odd * &odd)));
    }
}

#[test]
#[should_panic(expected = "negative difference")]
fn a_negative_difference_never_wraps() {
    let _ = nat(1) - &nat(2);
}
