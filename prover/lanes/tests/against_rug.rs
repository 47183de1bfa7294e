//! Every operation of every back end against rug, on both sides of each limb boundary.

use ecpp_lanes::{Backend, MAX_LANES, Power, Ring, SIEVE_PRIME_BITS, SMALL_BITS, Sieve, powers};
use rug::Integer;
use rug::rand::RandState;

fn backends() -> Vec<Backend> {
    for name in ["ifma", "avx2"] {
        if Backend::named(name).is_none() {
            eprintln!("not tested: this CPU or build has no {name} back end");
        }
    }
    Backend::available()
}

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

/// Runs `check` with moduli that just fill, just miss and just pass each number of limbs.
fn at_each_boundary(
    lengths: impl Iterator<Item = u32> + Clone,
    mut check: impl FnMut(Backend, &[Integer], &mut RandState),
) {
    let mut random = RandState::new();
    for backend in backends() {
        for length in lengths.clone() {
            for spare in [17, 16, 15, 0] {
                let bits = length * backend.limb_bits() - spare;
                let moduli = moduli(backend.lanes(), bits, &mut random);
                check(backend, &moduli, &mut random);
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
            assert_eq!(powers(backend, &batch), expected, "{backend:?}");
        }
    });
}

#[test]
fn lucas_sequences_are_traces_of_powers() {
    at_each_boundary(1..=10, |backend, moduli, random| {
        let ring = Ring::new(backend, moduli);
        let indices: Vec<_> = (0..8).map(|i| below(90 - 12 * i, random)).collect();
        let trace_of_power = |lane: usize, k: &Integer| {
            let power = |k: &Integer| Integer::from(2).pow_mod(k, &moduli[lane]).unwrap();
            power(k) + power(&k.as_neg())
        };
        let traces = expect(moduli, |lane| trace_of_power(lane, &1.into()));
        let result = ring.lucas(&ring.residue(&traces), &Vec::from_iter(&indices));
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
        for c in &moduli[..3] {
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
#[should_panic(expected = "more headroom")]
fn a_formula_that_could_overflow_is_stopped() {
    let ring = Ring::new(Backend::fastest(100), [&ones(100)]);
    let mut x = ring.constant(1);
    (0..3).for_each(|_| ring.scale(&mut x, 1 << 40));
}
