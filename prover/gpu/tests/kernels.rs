//! The real kernels against GMP, on the first OpenCL device.

use std::sync::Arc;
use std::time::Duration;

use ecpp_gpu::{Arithmetic, Card, Ladder, Pool, Shape, SmallPower, Sum};
use rug::Integer;
use rug::rand::RandState;

/// A pool for one shape alone, so that no other takes its place.
fn pool_for(shape: Shape) -> Option<Pool> {
    let card = Card::all().into_iter().next();
    let card = card.expect("these tests need an OpenCL device: install pocl-opencl-icd");
    if card.most_bits(shape.arithmetic) < Some(shape.most_bits()) {
        ecpp_tests::skipped(&format!("{} cannot hold {shape:?}", card.name));
        return None;
    }
    let warn: ecpp_gpu::Warn = Arc::new(|words| eprintln!("{words}"));
    let pool = Pool::new(vec![card], &[shape.arithmetic], &warn);
    assert!(pool.pace(shape.most_bits(), Duration::MAX).is_some());
    Some(pool)
}

fn power(base: i32, exponent: &Integer, modulus: &Integer) -> Option<SmallPower> {
    Some(SmallPower {
        base,
        exponent: exponent.clone(),
        modulus: modulus.clone(),
    })
}

/// Which of the powers came back. None may be wrong, or count as a fault.
fn run(pool: &Pool, powers: &[Option<SmallPower>]) -> Vec<bool> {
    let values = pool.launch(powers).values();
    for (power, value) in powers.iter().zip(&values) {
        if let (Some(power), Some(value)) = (power, value) {
            let base = Integer::from(power.base);
            assert!(*value == base.pow_mod(&power.exponent, &power.modulus).unwrap());
        }
    }
    assert_eq!(pool.tallies()[0].1.faults, 0);
    values.iter().map(Option::is_some).collect()
}

/// The first odd number from `start` down with no prime below 2^16, as a cofactor has none.
fn rough_below(start: Integer) -> Integer {
    let small = Integer::from(Integer::primorial(1 << 16));
    let mut odd = (0..).map(|k| (start.clone() | 1u32) - 2 * k);
    odd.find(|n: &Integer| n.clone().gcd(&small) == 1).unwrap()
}

fn agrees_with_gmp(shape: Shape) {
    let Some(pool) = pool_for(shape) else { return };
    let (bits, mut random) = (shape.most_bits(), RandState::new());
    random.seed(&shape.points().into());
    let mut draw = |bits| Integer::from(Integer::random_bits(bits, &mut random));
    let ones = |bits: u32| (Integer::from(1) << bits) - 1u32;
    let full = rough_below(draw(bits) | Integer::from(1) << (bits - 1));
    let (largest, short) = (rough_below(ones(bits)), 1_000_003.into());
    let powers = [
        power(2, &draw(70), &full),
        power(-7, &draw(65), &full),
        power((1 << 24) - 1, &ones(40), &largest),
        power(1 - (1 << 24), &ones(41), &full),
        power(2, &ones(64), &largest),
        power(-4, &draw(33), &short),
        power(3, &0.into(), &full),
        power(-1, &1.into(), &full),
    ];
    assert_eq!(run(&pool, &powers), [true; 8], "{shape:?}");
}

#[test]
fn every_length_agrees_with_gmp_in_doubles() {
    Shape::all(Arithmetic::Doubles).for_each(agrees_with_gmp);
}

#[test]
fn every_length_agrees_with_gmp_in_integers() {
    Shape::all(Arithmetic::Integers).for_each(agrees_with_gmp);
}

/// Sums as heavy as those of a polynomial of degree 61, whose registers stay random.
fn random_ladder(bits: u32, scalar_bits: u32, random: &mut RandState) -> Ladder {
    let mut sum = |target: usize, length: usize| {
        let mut below = |limit| random.below(limit) as usize;
        let term = |i: usize| ([2, -1, -1][i % 3], below(64), below(64));
        let terms = (0..length).map(term).collect();
        Sum { target, terms }
    };
    let rungs = [
        vec![sum(0, 92), sum(1, 1)],
        vec![sum(2, 3), sum(0, 92), sum(3, 2)],
    ];
    let mut draw = |bits| Integer::from(Integer::random_bits(bits, random));
    Ladder {
        modulus: rough_below(draw(bits) | Integer::from(1) << (bits - 1)),
        registers: (0..64).map(|i| draw(bits) * (i % 3 * 2 - 1)).collect(),
        rungs,
        scalar: draw(scalar_bits),
    }
}

fn climbed_by_gmp(ladder: &Ladder) -> Vec<Integer> {
    let reduced = |x: Integer| x.modulo(&ladder.modulus);
    let mut values = Vec::from_iter(ladder.registers.iter().cloned().map(reduced));
    for bit in (0..ladder.scalar.significant_bits()).rev() {
        for Sum { target, terms } in &ladder.rungs[usize::from(ladder.scalar.get_bit(bit))] {
            let products = terms
                .iter()
                .map(|&(k, i, j)| values[i].clone() * &values[j] * k);
            values[*target] = reduced(products.sum());
        }
    }
    values
}

#[test]
fn ladders_agree_with_gmp_as_they_join_and_leave() {
    // In doubles, 128 and 2,048 points leave the least room for the roundings.
    let of = |arithmetic, lengths: [usize; 2]| {
        Shape::all(arithmetic).filter(move |shape| lengths.contains(&shape.points()))
    };
    for shape in of(Arithmetic::Doubles, [128, 2048]).chain(of(Arithmetic::Integers, [96, 256])) {
        let Some(pool) = pool_for(shape) else {
            continue;
        };
        let (bits, mut random) = (shape.most_bits(), RandState::new());
        // The first takes several stints where the numbers are short.
        let sizes = [
            (bits, 2_000_000 / bits),
            (bits / 2, 9),
            (bits, 0),
            (bits, 1),
        ];
        let ladders = sizes.map(|(bits, scalar)| random_ladder(bits, scalar, &mut random));
        let (mut party, mut arrivals) = (pool.party(bits).unwrap(), Vec::new());
        for (key, ladder) in ladders.iter().enumerate() {
            assert!(party.add(key, ladder));
            arrivals.extend(party.advance(|_| Ok::<_, ()>(())).unwrap());
        }
        while arrivals.len() < ladders.len() {
            arrivals.extend(party.advance(|_| Ok::<_, ()>(())).unwrap());
        }
        for (key, values) in arrivals {
            assert!(values == Some(climbed_by_gmp(&ladders[key])), "{shape:?}");
        }
        assert!(!party.add(0, &random_ladder(bits + 1, 1, &mut random)));
    }
}

#[test]
fn patterns_are_doubted_in_doubles_and_right_in_integers() {
    // Powers of 2 modulo a Wagstaff number have equal digits, whose products do not cancel. This
    // one fills the longest transform that has digits of 20 bits.
    let bits = 81_799;
    let wagstaff = ((Integer::from(1) << bits) + 1u32) / 3u32;
    let exponent = Integer::from(&wagstaff >> (bits - 140));
    let patternless = Integer::from(Integer::u_pow_u(1_000_000_007, bits / 30));
    let powers = [&wagstaff, &patternless].map(|modulus| power(2, &exponent, modulus));
    for arithmetic in Arithmetic::ALL {
        if let Some(pool) = pool_for(Shape::holding(bits, arithmetic).unwrap()) {
            let is_exact = arithmetic == Arithmetic::Integers;
            assert_eq!(run(&pool, &powers), [is_exact, true]);
        }
    }
}

#[test]
fn what_a_device_cannot_take_is_left_to_the_caller() {
    let shape = Shape::holding(0, Arithmetic::Integers).unwrap();
    let pool = pool_for(shape).unwrap();
    let (exponent, n) = (1001.into(), 1_000_003.into());
    // 3 divides R.
    let powers = [
        power(1 << 24, &exponent, &n),
        None,
        power(2, &exponent, &n),
        power(2, &exponent, &3_000_009.into()),
    ];
    assert_eq!(run(&pool, &powers), [false, false, true, false]);
    let too_long = (Integer::from(1) << 400_000) + 1;
    assert_eq!(run(&pool, &[power(2, &exponent, &too_long)]), [false]);
}

#[test]
fn a_round_that_is_called_off_frees_the_device() {
    let pool = pool_for(Shape::holding(0, Arithmetic::Integers).unwrap()).unwrap();
    let (hours_long, n) = (Integer::from(1) << 100_000_000, 1_000_003.into());
    let mut flight = pool.launch(&vec![power(2, &hours_long, &n); 8]);
    assert!(!flight.has_landed(Duration::from_millis(200)));
    drop(flight);
    assert_eq!(run(&pool, &[power(2, &77.into(), &n)]), [true]);
}
