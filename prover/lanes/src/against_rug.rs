//! Every operation of every back end against rug, on both sides of each limb boundary.

use rug::Integer;
use rug::rand::RandState;

use crate::{
    Backend, MAX_LANES, Power, Ring, SIEVE_PRIME_BITS, SMALL_BITS, Sieve, first_remainders_at_most,
    gcds, powers, products,
};

fn ones(bits: u32) -> Integer {
    (Integer::from(1) << bits) - 1
}

fn below(bits: u32, random: &mut RandState) -> Integer {
    Integer::random_bits(bits, random).into()
}

/// All ones, then a sparse modulus, then random ones of falling size.
fn moduli(count: usize, bits: u32, random: &mut RandState) -> Vec<Integer> {
    let mut all = vec![ones(bits), ones(bits - 1) + 2];
    all.extend((0..MAX_LANES as u32).map(|i| below(bits - i % 4, random) | 3u32));
    all.rotate_left(bits as usize % 3);
    all.truncate(count);
    all
}

/// Runs `check` with moduli that just fill, just miss and just pass each number of limbs. Small
/// primes in a modulus rule out transforms, so every other set has none.
fn at_each_boundary(
    lengths: impl Iterator<Item = u32> + Clone,
    mut check: impl FnMut(Backend, &[Integer], &mut RandState),
) {
    let mut random = RandState::new();
    let small_primes = Integer::from(Integer::primorial(2000));
    for backend in Backend::testable() {
        for length in lengths.clone() {
            for spare in [17, 16, 15, 0] {
                let bits = length * backend.limb_bits() - spare;
                let mut moduli = moduli(backend.lanes(), bits, &mut random);
                for n in moduli.iter_mut().filter(|_| (length + spare) % 2 == 0) {
                    while n.clone().gcd(&small_primes) != 1 {
                        *n -= 2;
                    }
                }
                check(backend, &moduli, &mut random);
                // A lone modulus has a kernel of its own.
                if backend.lanes() > 1 && spare == 15 {
                    check(backend, &moduli[length as usize % 4..][..1], &mut random);
                }
            }
        }
    }
}

/// Random values, and those whose Montgomery form is n − 1 or has all-ones limbs.
fn operands(backend: Backend, moduli: &[Integer], random: &mut RandState) -> [Vec<Integer>; 3] {
    let bits = moduli.iter().map(Integer::significant_bits).max().unwrap();
    let radix_power = ones((bits + 16).next_multiple_of(backend.limb_bits())) + 1u32;
    let held_as = |x: Integer, n: &Integer| x * radix_power.clone().invert(n).unwrap();
    let each = |value: &mut dyn FnMut(&Integer) -> Integer| moduli.iter().map(value).collect();
    [
        each(&mut |_| below(bits, random)),
        each(&mut |n| held_as(Integer::from(-1), n)),
        each(&mut |n| held_as(ones(n.significant_bits() - 1), n)),
    ]
}

fn expect(moduli: &[Integer], value: impl Fn(usize) -> Integer) -> Vec<Integer> {
    let lanes = moduli.iter().enumerate();
    lanes.map(|(lane, n)| value(lane).modulo(n)).collect()
}

#[test]
fn ring_operations() {
    let lengths = (1..=130).chain([159, 160, 191, 192, 193, 383, 641]);
    at_each_boundary(lengths, |backend, moduli, random| {
        let ring = Ring::new(backend, moduli);
        let values = operands(backend, moduli, random);
        for (a, b) in [(0, 1), (1, 1), (2, 2), (2, 0)] {
            let (a, b) = (&values[a], &values[b]);
            let (x, y) = (ring.residue(a), ring.residue(b));
            let check = |operation: &dyn Fn(&mut _), value: &dyn Fn(Integer, &Integer) -> _| {
                let mut result = x.clone();
                operation(&mut result);
                let expected = expect(moduli, |i| value(a[i].clone(), &b[i]));
                assert_eq!(ring.integers(&result), expected, "{backend:?}");
            };
            check(&|z| ring.add(z, &y), &|a, b| a + b);
            check(&|z| ring.subtract(z, &y), &|a, b| a - b);
            check(&|z| ring.multiply(z, &y), &|a, b| a * b);
            check(&|z| ring.square(z), &|a, _| a.square());
            check(&|z| ring.scale(z, 1 << 16), &|a, _| a << 16);
            check(&|z| ring.sum_of_products(z, [&x, &x], [&x, &y]), &|a, b| {
                (a.clone() + b) * a
            });
            check(&|z| ring.sum_of_products(z, [&x, &y], [&y, &y]), &|a, b| {
                (a + b) * b
            });
            let unreduced = |z: &mut _| {
                ring.scale(z, 255);
                ring.square(z);
            };
            check(&unreduced, &|a, _| (a * 255u32).square());
        }
    });
}

#[test]
fn powers_of_small_and_large_bases() {
    at_each_boundary((1..=10).chain([50, 100]), |backend, moduli, random| {
        for base_bits in [1, 2, 9, 24, 25, 300] {
            let mut batch = Vec::new();
            for (lane, modulus) in moduli.iter().chain(&moduli[..1]).enumerate() {
                let magnitude = [ones(base_bits), below(base_bits, random)][lane % 2].clone();
                batch.push(Power {
                    base: if lane % 3 == 1 { -magnitude } else { magnitude },
                    exponent: [below(150, random), ones(131), Integer::new()][lane % 3].clone(),
                    modulus,
                });
            }
            let plain = |p: &Power| p.base.clone().pow_mod(&p.exponent, p.modulus).unwrap();
            let expected: Vec<_> = batch.iter().map(plain).collect();
            assert_eq!(
                crate::to_the_end(|pause| powers(backend, &batch, pause)),
                expected,
                "{backend:?}"
            );
        }
    });
}

#[test]
fn lucas_sequences_are_traces_of_powers() {
    at_each_boundary((1..=10).chain([100]), |backend, moduli, random| {
        let ring = Ring::new(backend, moduli);
        let indices: Vec<_> = (0..8).map(|i| below(90 - 12 * i, random)).collect();
        let trace_of_power = |lane: usize, k: &Integer| {
            let power = |k: &Integer| Integer::from(2).pow_mod(k, &moduli[lane]).unwrap();
            power(k) + power(&k.as_neg())
        };
        let traces = expect(moduli, |lane| trace_of_power(lane, &1.into()));
        let result = crate::to_the_end(|pause| {
            ring.lucas(&ring.residue(&traces), &Vec::from_iter(&indices), pause)
        });
        let expected = expect(moduli, |lane| trace_of_power(lane, &indices[lane]));
        assert_eq!(ring.integers(&result), expected);
    });
}

#[test]
fn weighted_sums_mix_lanes() {
    at_each_boundary(1..=20, |backend, moduli, random| {
        let moduli = vec![moduli[0].clone(); backend.lanes()];
        let ring = Ring::with_headroom(backend, &moduli, 56);
        let values: Vec<_> = moduli.iter().map(|_| below(2000, random)).collect();
        let weights: Vec<[u64; MAX_LANES]> = (0..moduli.len() as u64)
            .map(|i| std::array::from_fn(|j| (1 << SMALL_BITS) - 1 - i * j as u64))
            .collect();
        let (x, mut sum) = (ring.residue(&values), ring.constant(0));
        let terms = weights.iter().enumerate().map(|(i, w)| (&x, i, w));
        ring.weighted_sum(&mut sum, terms);
        let term = |i: usize, lane: usize| values[i].clone() * weights[i][lane];
        let total = |lane| (0..moduli.len()).map(|i| term(i, lane)).sum();
        assert_eq!(ring.integers(&sum), expect(&moduli, total));
    });
}

#[test]
fn the_sieve_misses_no_prime_and_suspects_few_others() {
    let from = |start: u32, count| {
        let next = |p: &Integer| Some(p.clone().next_prime());
        let primes = std::iter::successors(next(&start.into()), next);
        primes.take(count).map(|p| p.to_u32().unwrap())
    };
    let largest = from((1 << SIEVE_PRIME_BITS) - 3000, 150);
    let primes: Vec<u32> = from(2, 701).chain(largest).collect();
    at_each_boundary(2..=12, |backend, moduli, random| {
        let Some(sieve) = Sieve::new(backend, &primes) else {
            return assert_eq!(backend.name(), "gmp");
        };
        for c in moduli.iter().take(3) {
            let limit = c.clone().sqrt() * 2u32;
            let planted = |p: &u32| Integer::from(c % *p) + (limit.clone() / *p - 1u32) * *p;
            let mut offsets = vec![
                0.into(),
                below(30, random),
                ones(limit.significant_bits() - 1),
            ];
            offsets.extend(primes.iter().step_by(17).map(planted));
            offsets.extend(
                primes
                    .iter()
                    .step_by(19)
                    .map(|p| *p - Integer::from(c % *p)),
            );
            let found = sieve.suspects(&sieve.centre(c), &Vec::from_iter(&offsets));
            for (t, mut suspects) in offsets.iter().zip(found) {
                let both = c.clone().square() - t.clone().square();
                let divisors = Vec::from_iter(primes.iter().filter(|p| both.is_divisible_u(**p)));
                suspects.dedup();
                assert!(divisors.iter().all(|p| suspects.contains(p)), "{backend:?}");
                assert!(suspects.len() <= 2 * divisors.len() + 2, "{backend:?}");
            }
        }
    });
}

#[test]
fn euclid_stops_at_the_first_small_remainder() {
    at_each_boundary((1..=12).chain([70]), |backend, moduli, random| {
        let (n, bits) = (&moduli[0], moduli[0].significant_bits());
        let mut pairs = Vec::from_iter((0..19).map(|_| [n.clone(), below(bits - 1, random)]));
        // Huge quotients at the start and on the way, quotients of 1, and a common factor.
        let golden = (Integer::from(n * n) * 5u32).sqrt() - n;
        let odd_ones = [
            0.into(),
            n.clone(),
            n.clone() - 1,
            n.clone() * 987 / 1597,
            golden / 2,
        ];
        pairs.extend(odd_ones.map(|b: Integer| [b, n.clone()]));
        pairs.extend(
            (1..5)
                .map(|i| pairs[i].clone().map(|x| x * ones(20 * i as u32)))
                .collect::<Vec<_>>(),
        );
        for limit in [0.into(), n.clone().sqrt(), n.clone() >> 30] {
            let plain = |[x, y]: &[Integer; 2]| {
                let (mut a, mut b) = (x.max(y).clone(), x.min(y).clone());
                while b > limit {
                    (a, b) = (b.clone(), a % b);
                }
                b
            };
            let expected = Vec::from_iter(pairs.iter().map(plain));
            assert_eq!(
                first_remainders_at_most(backend, pairs.clone(), &limit),
                expected
            );
        }
        let expected = Vec::from_iter(pairs.iter().map(|[a, b]| a.clone().gcd(b)));
        assert_eq!(gcds(backend, pairs), expected);
    });
}

#[test]
fn euclid_is_as_exact_where_it_is_subquadratic() {
    let random = &mut RandState::new();
    for bits in [16_001, 16_064, 20_000] {
        let n = below(bits - 1, random) + ones(bits - 1);
        let others = [
            below(bits - 1, random),
            below(bits / 2, random),
            0.into(),
            n.clone() - 1,
        ];
        let pairs = Vec::from_iter(others.map(|b| [n.clone(), b]));
        for limit in [n.clone().sqrt(), n.clone() >> 30, 5.into()] {
            let plain = |[a, b]: &[Integer; 2]| {
                let steps = std::iter::successors(Some((a.clone(), b.clone())), |(a, b)| {
                    (*b > limit).then(|| (b.clone(), a.clone() % b))
                });
                steps.last().unwrap().1
            };
            let found = first_remainders_at_most(Backend::exact(), pairs.clone(), &limit);
            assert_eq!(found, Vec::from_iter(pairs.iter().map(plain)));
        }
    }
}

#[test]
fn short_products_of_any_length() {
    at_each_boundary([1, 2, 9, 100].into_iter(), |backend, moduli, random| {
        let n = &moduli[0];
        let numbers = Vec::from_iter((0..50).map(|_| below(6000, random) % n));
        for count in [3, 43] {
            let list = |i: usize| Vec::from_iter(&numbers[i..i + i * i % 7]);
            let lists = Vec::from_iter((0..count).map(list));
            let plain = |list: &Vec<&Integer>| list.iter().copied().product::<Integer>() % n;
            assert_eq!(
                products(backend, n, &lists),
                Vec::from_iter(lists.iter().map(plain))
            );
        }
    });
}

#[test]
#[should_panic(expected = "more headroom")]
fn a_formula_that_could_overflow_is_stopped() {
    let ring = Ring::new(Backend::fastest(), [&ones(100)]);
    let mut x = ring.constant(1);
    (0..3).for_each(|_| ring.scale(&mut x, 1 << 40));
}
