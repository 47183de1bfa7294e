//! The kernel's integers and its ring, against GMP.

use ecpp_kernel::{Montgomery, Natural, Ring, check_links, powers};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rug::Integer;
use rug::integer::{IsPrime, Order};
use rug::ops::RemRounding;
use rug::rand::RandState;

fn ours(x: &Integer) -> Natural {
    Natural::from_limbs(x.to_digits(Order::Lsf))
}

fn integer(max_limbs: usize) -> impl Strategy<Value = Integer> {
    let limb =
        prop_oneof![3 => any::<u64>(), 2 => Just(u64::MAX), 1 => 0..2_u64, 1 => Just(1 << 63)];
    vec(limb, 0..=max_limbs).prop_map(|limbs| Integer::from_digits(&limbs, Order::Lsf))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn integers_agree(x in integer(20), y in integer(12), shift in 0..400_usize) {
        let (a, b) = (ours(&x), ours(&y));
        prop_assert_eq!(a.cmp(&b), x.cmp(&y));
        prop_assert_eq!(a.bits(), x.significant_bits() as usize);
        prop_assert_eq!(a.clone() + &b, ours(&(x.clone() + &y)));
        prop_assert_eq!(&a * &b, ours(&(x.clone() * &y)));
        prop_assert_eq!(a.clone() << shift, ours(&(x.clone() << shift)));
        prop_assert_eq!(a.clone() >> shift, ours(&(x.clone() >> shift)));
        if x >= y {
            prop_assert_eq!(a.clone() - &b, ours(&(x.clone() - &y)));
        }
        if y != 0 {
            let (quotient, remainder) = x.div_rem(y);
            prop_assert_eq!(a.div_rem(&b), (ours(&quotient), ours(&remainder)));
        }
    }

    #[test]
    fn squares_and_common_factors_agree(x in integer(8), y in integer(8), z in integer(2), offset in -1..=1_i32) {
        let near_square = (x.clone().square() + offset).abs();
        prop_assert_eq!(ours(&near_square).is_square(), near_square.is_perfect_square());
        let (a, n): (Integer, Integer) = (x * (z.clone() | 1), (y | 1) * (z | 1));
        prop_assert_eq!(ours(&a).is_coprime_to_odd(&ours(&n)), a.gcd(&n) == 1);
    }

    #[test]
    fn the_direct_test_agrees(start: u64, shift in 0..60) {
        for n in (start >> shift..=u64::MAX).take(10) {
            let is_prime = Integer::from(n).is_probably_prime(25) != IsPrime::No;
            prop_assert_eq!(check_links(&n.into(), &[]).is_ok(), is_prime);
        }
    }
}

/// Every operation, on operands of the largest bound that the vector ring allows.
fn compare<R: Ring>(moduli: &[Integer], x: &[Integer], y: &[Integer]) {
    let convert = |values: &[Integer]| Vec::from_iter(values.iter().map(ours));
    let ring = R::new(&Vec::from_iter(&convert(moduli)));
    let [a, b] = [x, y].map(|values| ring.element(&Vec::from_iter(&convert(values))));
    let expect = |element: &R::Element, value: &dyn Fn(usize, Integer, Integer) -> Integer| {
        let lane = |i: usize| ours(&value(i, x[i].clone(), y[i].clone()).rem_euc(&moduli[i]));
        let expected: Vec<_> = (0..moduli.len()).map(lane).collect();
        assert!(
            ring.residues(element) == expected,
            "{} bits",
            moduli[0].significant_bits()
        );
    };
    expect(&ring.mul(&a, &b), &|_, x, y| x * y);
    expect(&ring.square(&a), &|_, x, _| x.square());
    let (large, mixed) = (ring.sum([(16, &a)]), ring.sum([(3, &a), (-13, &b)]));
    expect(&ring.square(&large), &|_, x, _| x.square() * 256);
    expect(&ring.mul(&large, &mixed), &|_, x, y| {
        x.clone() * 16 * (x * 3 - y * 13)
    });
    expect(&ring.sum([(-8, &ring.square(&large))]), &|_, x, _| {
        x.square() * -2048
    });
    let chosen = ring.select(|lane| [&a, &b, &large][lane % 3]);
    expect(&chosen, &|lane, x, y| {
        [x.clone(), y, x * 16][lane % 3].clone()
    });
}

fn compare_at_size<R: Ring>(bits: u32, radix_bits: u32, random: &mut RandState) {
    let mut draw = |bits: u32| Integer::from(Integer::random_bits(bits, random));
    let lanes = R::LANES - bits as usize % R::LANES;
    let sizes = (0..lanes as u32).map(|lane| bits - lane * bits / 9);
    let moduli: Vec<Integer> = sizes
        .map(|bits| draw(bits) | Integer::from(1) << (bits - 1) | 3)
        .collect();
    let [x, y] = [bits, 2 * bits].map(|bits| Vec::from_iter((0..lanes).map(|_| draw(bits))));
    compare::<R>(&moduli, &x, &y);

    // The modulus has all its bits set, and so has −R, but for one.
    let all_ones: Integer = (Integer::from(1) << bits) - 1;
    let r: Integer = Integer::from(1) << radix_bits;
    let heavy = (-r.invert(&all_ones).unwrap()).rem_euc(&all_ones);
    for other in [heavy.clone(), Integer::new(), all_ones.clone() - 1] {
        let [n, x, y] = [&all_ones, &heavy, &other].map(|value| vec![value.clone(); R::LANES]);
        compare::<R>(&n, &x, &y);
    }
}

fn compare_powers<R: Ring>(random: &mut RandState) {
    for bits in [2, 30, 64, 200, 700] {
        let mut draw = |bits: u32| Integer::from(Integer::random_bits(bits, random)) + 1;
        let triple = |lane| {
            [
                draw(bits) | 3,
                draw(bits),
                draw(1 + 9 * bits / (1 + lane * lane)),
            ]
        };
        let triples: Vec<[Integer; 3]> = (0..R::LANES as u32).map(triple).collect();
        let [n, a, k] = [0, 1, 2].map(|i| Vec::from_iter(triples.iter().map(|t| ours(&t[i]))));
        let [n, a, k] = [&n, &a, &k].map(Vec::from_iter);
        let expected = triples
            .into_iter()
            .map(|[n, a, k]| ours(&a.pow_mod(&k, &n).unwrap()));
        assert_eq!(powers(&R::new(&n), &a, &k), Vec::from_iter(expected));
    }
}

#[test]
fn the_portable_ring_agrees_around_every_limb_boundary() {
    let random = &mut RandState::new();
    for limbs in (1..=40).chain([100, 267]) {
        for bits in [64 * limbs - 63, 64 * limbs - 1, 64 * limbs] {
            compare_at_size::<Montgomery>(bits.max(2), 64 * limbs, random);
        }
    }
    compare_powers::<Montgomery>(random);
}
