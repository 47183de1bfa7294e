//! What a kernel is made from: its text, its definitions and its table of roots of unity.

use std::f64::consts::TAU;

use crate::shape::{Arithmetic, Layout};

/// The group of each has an element of order 3·2^17.
const PRIMES: [u64; 2] = [1_073_479_681, 1_071_513_601];

#[derive(Clone, Copy)]
pub(crate) enum Kernel {
    Power,
    Ladder,
}

impl Kernel {
    pub fn name(self) -> &'static str {
        match self {
            Self::Power => "power",
            Self::Ladder => "ladder",
        }
    }
}

pub(crate) fn text(kernel: Kernel, arithmetic: Arithmetic) -> String {
    [
        include_str!("../kernels/layout.cl"),
        match arithmetic {
            Arithmetic::Doubles => include_str!("../kernels/doubles.cl"),
            Arithmetic::Integers => include_str!("../kernels/integers.cl"),
        },
        include_str!("../kernels/roots.cl"),
        include_str!("../kernels/transform.cl"),
        include_str!("../kernels/carry.cl"),
        match kernel {
            Kernel::Power => include_str!("../kernels/power.cl"),
            Kernel::Ladder => include_str!("../kernels/ladder.cl"),
        },
    ]
    .concat()
}

/// The compiler's options.
pub(crate) fn definitions(Layout { shape, log_held }: Layout) -> String {
    let (rows, log_row, bits) = (shape.rows, shape.log_row, shape.digit_bits());
    let mut text =
        format!("-w -DROWS={rows} -DLOG_ROW={log_row} -DLOG_HELD={log_held} -DBITS={bits}");
    let [p, q] = PRIMES;
    for (name, prime) in [("P1", p), ("P2", q)] {
        let inverse = power(prime, (1 << 31) - 1, 1 << 32);
        text += &format!(" -D{name}={prime}u -D{name}_INVERSE={inverse}u");
    }
    let over = |x: u64, y: u64, prime| x % prime * power(y % prime, prime - 2, prime) % prime;
    let points = shape.points() as u64;
    for (name, w, prime) in [
        ("SCALE1", over(1 << 32, points, p), p),
        ("SCALE2", over(1 << 32, points * p, q), q),
        ("GARNER", over(1, p, q), q),
    ] {
        text += &format!(" -D{name}={w}u -D{name}_QUOTIENT={}u", shoup(w, prime));
    }
    text
}

/// For R and then Q. A root is two doubles, or four 32-bit integers, whose inverses follow each table.
pub(crate) fn roots(layout: Layout) -> Vec<[u64; 2]> {
    let points = layout.shape.points() as u64;
    // Angles are whole parts of a turn. Those of X are a sixth and a quarter, or none and a half.
    let (turn, tops) = match layout.shape.arithmetic {
        Arithmetic::Doubles => (12 * points, [2 * points, 3 * points]),
        Arithmetic::Integers => (2 * points, [0, points]),
    };
    let both_ways = |top| {
        let forward = angles(layout, top, turn);
        let back = Vec::from_iter(forward.iter().map(|angle| (turn - angle) % turn));
        forward.into_iter().chain(back)
    };
    match layout.shape.arithmetic {
        Arithmetic::Doubles => {
            let angles = tops.into_iter().flat_map(|top| angles(layout, top, turn));
            Vec::from_iter(angles.map(|angle| complex_root(angle, turn)))
        }
        Arithmetic::Integers => {
            let angles = tops.into_iter().flat_map(both_ways);
            let generators = PRIMES.map(|prime| element_of_order(turn, prime));
            Vec::from_iter(angles.map(|angle| modular_root(angle, generators)))
        }
    }
}

/// The table that `roots.cl` reads, for x^points − c, where c has the angle `top`.
fn angles(layout: Layout, top: u64, turn: u64) -> Vec<u64> {
    let (rows, log_row) = (layout.shape.rows as u64, layout.shape.log_row);
    let mut table = vec![turn / 3, top / 3, 2 * (top / 3)];
    for row in 0..rows {
        // Node k splits x^2m − w² into x^m − w and x^m + w, which are nodes 2k and 2k + 1.
        let mut tree = vec![0, (top + row * turn) / rows / 2];
        for node in 2..1 << log_row {
            tree.push((tree[node / 2] + node as u64 % 2 * turn / 2) / 2);
        }
        for pass in 1..=layout.passes() {
            let groups = layout.threads() >> log_row.saturating_sub(pass * layout.log_held);
            let end = table.len() + tree.len();
            table.resize(table.len() + groups, 0);
            for level in 0..layout.log_held {
                for j in 0..1 << level {
                    table.extend((groups..2 * groups).map(|node| tree[(node << level) + j]));
                }
            }
            table.resize(end, 0);
        }
    }
    table
}

/// The nearest quarter turn is taken exactly, which leaves a small angle and so a small error.
fn complex_root(angle: u64, turn: u64) -> [u64; 2] {
    let quarters = (4 * angle + turn / 2) / turn;
    let rest = angle as f64 - (quarters * turn / 4) as f64;
    let (sine, cosine) = (rest / turn as f64 * TAU).sin_cos();
    let times_i = |[x, y]: [f64; 2], _| [-y, x];
    (0..quarters)
        .fold([cosine, sine], times_i)
        .map(f64::to_bits)
}

fn modular_root(angle: u64, generators: [u64; 2]) -> [u64; 2] {
    let [w, v] = [0, 1].map(|i| power(generators[i], angle, PRIMES[i]));
    [w | v << 32, shoup(w, PRIMES[0]) | shoup(v, PRIMES[1]) << 32]
}

/// For an order whose only primes are 2 and 3.
fn element_of_order(order: u64, prime: u64) -> u64 {
    let is_full = |g: &u64| {
        [2, 3]
            .iter()
            .all(|k| power(*g, (prime - 1) / k, prime) != 1)
    };
    let generator = (2..).find(is_full).expect("a prime has a primitive root");
    power(generator, (prime - 1) / order, prime)
}

fn shoup(w: u64, prime: u64) -> u64 {
    (w << 32) / prime
}

/// For a modulus of at most 2^32, and a base below it.
pub(crate) fn power(base: u64, exponent: u64, modulus: u64) -> u64 {
    (0..u64::BITS - exponent.leading_zeros()).rfold(1, |x, bit| {
        let square = x * x % modulus;
        match exponent >> bit & 1 {
            1 => square * base % modulus,
            _ => square,
        }
    })
}
