//! Modular squarings on every back end, against GMP's `mpz_powm` and the core's peak.
//!
//! `cargo bench -p ecpp-lanes --bench kernels -- [BITS]...`

use std::time::Instant;

use ecpp_lanes::{Backend, Power, Ring, powers};
use rug::Integer;
use rug::rand::RandState;

const SIZES: [u32; 8] = [332, 997, 1661, 3322, 6644, 16_610, 33_220, 166_100];

/// The least time of several runs, in nanoseconds for each of `count` operations.
fn nanoseconds(count: u32, mut run: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        run();
        start.elapsed().as_secs_f64()
    };
    (0..40).map(once).fold(f64::INFINITY, f64::min) * 1e9 / f64::from(count)
}

/// The time that a power takes for each bit of its exponent, 2^k. The difference between two sizes
/// leaves out the setting up.
fn for_each_bit(count: u32, power: impl Fn(&Integer)) -> f64 {
    let time = |k: u32| nanoseconds(count, || power(&(Integer::from(1) << k)));
    time(2 * count) - time(count)
}

/// A number with no small factor, like the prover's moduli.
fn rough(bits: u32, random: &mut RandState) -> Integer {
    let small = Integer::from(Integer::primorial(1 << 16));
    let mut n = Integer::from(Integer::random_bits(bits, random));
    n.set_bit(bits - 1, true);
    while n.clone().gcd(&small) != 1 {
        n += 1;
    }
    n
}

fn main() {
    let asked: Vec<u32> = std::env::args().filter_map(|a| a.parse().ok()).collect();
    let mut random = RandState::new();
    println!(
        "back end    bits  square ns  product ns  bit of 2^k ns  alone ns  against mpz_powm  of the peak"
    );
    for backend in Backend::available() {
        let peak = nanoseconds(1 << 19, || backend.spin_limb_products(1 << 19));
        for &bits in if asked.is_empty() { &SIZES } else { &asked[..] } {
            let n = rough(bits, &mut random);
            let x = Integer::from(n.random_below_ref(&mut random));
            let count = (5e8 / f64::from(bits).powi(2)) as u32 + 16;
            let gmp = for_each_bit(count, |exponent| drop(x.clone().pow_mod(exponent, &n)));
            let ring = Ring::new(backend, vec![&n; backend.lanes()]);
            let factor = ring.residue(vec![&x; backend.lanes()]);
            let mut y = factor.clone();
            let square = nanoseconds(count, || (0..count).for_each(|_| ring.square(&mut y)));
            let multiply = || (0..count).for_each(|_| ring.multiply(&mut y, &factor));
            let product = nanoseconds(count, multiply);
            let power = |lanes: usize| {
                for_each_bit(2 * count, |exponent| {
                    let of_two = |_| Power {
                        base: 2.into(),
                        exponent: exponent / Integer::from(7),
                        modulus: &n,
                    };
                    ecpp_lanes::to_the_end(|pause| {
                        powers(backend, &Vec::from_iter((0..lanes).map(of_two)), pause)
                    });
                })
            };
            let (power, alone) = (power(backend.lanes()), power(1));
            // A schoolbook square and reduction is 3L²/2 limb products; Karatsuba can pass 100%.
            let limbs = f64::from(bits.div_ceil(backend.limb_bits()));
            println!(
                "{:8} {bits:7} {square:10.0} {product:11.0} {power:14.0} {alone:9.0} {:16.2}x {:11.0}%",
                backend.name(),
                gmp * backend.lanes() as f64 / square,
                150.0 * limbs * limbs * peak / square,
            );
        }
    }
}
