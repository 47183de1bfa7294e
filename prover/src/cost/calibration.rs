//! Measures the jobs on this machine, and prints the measured part of `constants.rs`.

use std::hint::black_box;
use std::sync::Arc;

use ecpp_lanes::{Backend, Kind, Power, SIEVE_PRIME_BITS, powers, to_the_end};
use rug::Integer;
use rug::rand::RandState;

use super::constants::{Row, SMALLEST_SIZE_BITS, USUAL_TREE, WEBER_GROWTH};
use crate::algorithms::class_field::{self, Path};
use crate::algorithms::class_numbers::ClassNumbers;
use crate::algorithms::cornacchia::Cornacchia;
use crate::algorithms::discriminants::Discriminant;
use crate::algorithms::shanks;
use crate::algorithms::small_primes::{prime_factors, primes_up_to};
use crate::algorithms::trial_division::{Division, TrialDivision, largest_tree};
use crate::binary::Binary;
use crate::job::Job;
use crate::system::thread_nanoseconds as now;

/// Each entry is the least of so many whole tables, since a shared host has slow spells.
const ROUNDS: usize = 3;

/// The least CPU time of several runs, or of one long one, in nanoseconds.
fn nanoseconds<T>(run: impl Fn() -> T) -> f64 {
    let (begin, mut least, mut runs) = (now(), f64::INFINITY, 0);
    while now() - begin < if runs < 2 { 2e8 } else { 3e7 } {
        let start = now();
        black_box(run());
        least = least.min(now() - start);
        runs += 1;
    }
    least
}

fn per_item<J: Job>(job: &J, items: &[J::Item], backend: Backend) -> f64 {
    nanoseconds(|| to_the_end(|pause| job.run(items, backend, pause))) / items.len() as f64
}

/// The next number with no small prime, as the moduli of a proof have none.
fn rough(mut n: Integer) -> Integer {
    let primes = primes_up_to(1 << 15);
    while primes.iter().any(|&p| n.is_divisible_u(p)) {
        n += 1;
    }
    n
}

fn row(backend: Backend, bits: u32) -> Row {
    let mut random = RandState::new();
    let mut odd = || Integer::from(Integer::random_bits(bits, &mut random)) | 1u32;
    let bound_bits = (bits.ilog2() + 13).min(if backend.lanes() > 1 { 29 } else { 28 });
    let tree_size = largest_tree(bits).min(USUAL_TREE as usize);
    let numbers: Vec<Integer> = (0..tree_size / 2 + 8).map(|_| rough(odd())).collect();
    let vector = &numbers[..backend.lanes()];

    let cornacchia = Cornacchia {
        n: rough(odd() | Integer::from(1) << (bits - 1)),
        roots: [-3, 5, -7, -11, 13, 17, -19, -23, 29]
            .map(|p| Arc::new((p, Binary(odd() >> 1))))
            .to_vec(),
    };
    let products = [3, 7, 11, 19].map(|p| [5 * 13, 5 * 17, 13 * 17, 5 * 13 * 29].map(|k| p * k));
    let halves = numbers.iter().map(|x| Integer::from(x >> (bits / 2 + 1)));
    let traces = Vec::from_iter(halves.flat_map(|t| [-t.clone(), t]).map(|t| (0, Binary(t))));
    let division = |by_tree: bool, count: usize| {
        let bounds = match by_tree {
            true => [bound_bits - 4, bound_bits],
            false => [
                bits.ilog2() + 1,
                (35 - bits.ilog2())
                    .clamp(bits.ilog2() + 2, SIEVE_PRIME_BITS)
                    .min(bound_bits),
            ],
        };
        let [low, high] = bounds.map(|bound_bits| {
            let (n, division) = (
                cornacchia.n.clone(),
                Division {
                    bound_bits,
                    share_bits: bound_bits,
                    tree_size: by_tree.then_some(count as u32),
                },
            );
            to_the_end(|pause| division.prepare(backend, &n, pause));
            per_item(&TrialDivision { n, division }, &traces[..count], backend)
        });
        let [near, far] = bounds.map(|bits| (f64::from(bits) - 20.0).exp2());
        let rate = (high - low) / (far - near);
        [(low - rate * near).max(low / 4.0), rate]
    };
    let [fixed, rate] = division(true, tree_size);
    let tree = [fixed, rate * tree_size as f64];
    let sieve = if backend.kind() != Kind::Gmp {
        division(false, 12)
    } else {
        tree
    };
    let discriminant = |d| Discriminant {
        d,
        class_number: 1,
        primes: 1,
    };
    // Enough to pay for the ring in which the roots are multiplied, as in a large proof's rounds.
    let discriminants = products.concat().repeat(8);
    let discriminants = Vec::from_iter(discriminants.into_iter().map(discriminant));
    let cornacchia = per_item(&cornacchia, &discriminants, backend);
    let [test, lone] = [vector, &vector[..1]].map(|numbers| test(numbers, backend));
    [test, lone, cornacchia, sieve[0], sieve[1], tree[0], tree[1]]
}

/// A long power is timed over a stretch of its exponent.
fn test(numbers: &[Integer], backend: Backend) -> f64 {
    let bits = numbers[0].significant_bits();
    let time = |length: u32| {
        let power = |modulus| Power {
            base: 2.into(),
            exponent: Integer::from(modulus >> (bits - length)),
            modulus,
        };
        let batch = Vec::from_iter(numbers.iter().map(power));
        nanoseconds(|| to_the_end(|pause| powers(backend, &batch, pause))) / numbers.len() as f64
    };
    match ((1 << 25) / bits).max(800) {
        stretch if stretch >= bits => time(bits),
        stretch => (time(stretch + 32) - time(32)) * f64::from(bits) / f64::from(stretch),
    }
}

/// The mean of the precision, in thousands of bits and to the power of its growth, and the mean time for a value.
fn weber_value(table: &ClassNumbers, discriminants: impl Iterator<Item = u32>) -> (f64, f64) {
    let n = (Integer::from(1) << 100u32).next_prime();
    let is_usable = |&d: &u32| {
        let primes: Vec<u32> = prime_factors(d).collect();
        primes.windows(2).all(|pair| pair[0] < pair[1])
            && prime_factors(table.of(d)).all(|p| p <= 7)
    };
    let (mut values, mut squares, mut time) = (0.0, 0.0, 0.0);
    for d in discriminants.filter(is_usable).take(12) {
        let (count, precision) = class_field::workload(d, table.of(d));
        values += count;
        squares += count * (precision / 1000.0).powf(WEBER_GROWTH);
        time += nanoseconds(|| to_the_end(|pause| Path::start(d, &n, &[], pause)).is_some());
    }
    (squares / values, time / values)
}

#[test]
#[ignore = "a measurement, which needs an idle machine"]
fn calibrate() {
    for backend in Backend::available() {
        // GMP's table ends at 2^17 bits, and the others at 2^19.
        let sizes = if backend.kind() == Kind::Gmp { 11 } else { 13 };
        println!(
            "pub(super) const {}: [Row; {sizes}] = [",
            backend.name().to_uppercase()
        );
        let table = || {
            Vec::from_iter(
                (SMALLEST_SIZE_BITS..)
                    .take(sizes)
                    .map(|size| row(backend, 1 << size)),
            )
        };
        let tables = [(); ROUNDS].map(|()| table());
        for size in 0..sizes {
            let rows = tables.each_ref().map(|table| table[size]);
            let positive = |column: usize| {
                rows.iter()
                    .map(move |row| row[column])
                    .filter(|time| *time > 0.0)
            };
            let times: Row =
                std::array::from_fn(|column| positive(column).fold(f64::NAN, f64::min));
            assert!(times.iter().all(|time| time.is_finite()));
            println!(
                "    [{}],",
                times.map(|time| format!("{time:.2e}")).join(", ")
            );
        }
        println!("];");
    }
    let table = ClassNumbers::up_to(1 << 22);
    let [small, large] = [20_003, 3_000_003].map(|d| weber_value(&table, (d..).step_by(4)));
    let quadratic = (large.1 - small.1) / (large.0 - small.0);
    let fixed = small.1 - quadratic * small.0;
    println!("/// Nanoseconds for a value of Weber's function: fixed, and at 1,000 bits.");
    println!("pub(super) const WEBER_VALUE: [f64; 2] = [{fixed:.2e}, {quadratic:.2e}];");
    let odd = || (1u32 << 30 | 3..).step_by(4).take(100);
    let is_squarefree = |d: &u32| prime_factors(*d).is_sorted_by(|p, q| p < q);
    let some = Vec::from_iter(
        odd()
            .filter(is_squarefree)
            .map(|d| (d, prime_factors(d).count() as u8)),
    );
    let all = || {
        Vec::from_iter(
            some.iter()
                .map(|&(d, primes)| shanks::class_number(d, primes)),
        )
    };
    println!("/// Nanoseconds for a class number beyond the table, near 2^30.");
    println!(
        "pub(crate) const SHANKS: f64 = {:.2e};",
        nanoseconds(all) / some.len() as f64
    );
}
