//! Small claims about primes and composites, made to get as far into the checks as they can.

use ecpp_kernel::{
    AnyClaim, Combined, Elliptic, Factor, Montgomery, NPlusOne, Natural, Ring, check_with,
};

use crate::Row;

/// A source of claims that is the same on every run.
pub struct Seeded(u64);

impl Seeded {
    pub fn new() -> Self {
        Self(0x2545_f491_4f6c_dd1d)
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0 % bound
    }

    /// A claim of any kind. It may be false.
    pub fn claim(&mut self) -> Row {
        self.any_kind().into()
    }

    /// A claim that the kernel accepts, so that a list of them fills the lanes.
    pub fn true_claim(&mut self) -> Row {
        loop {
            let claim = self.any_kind();
            if check_with(std::slice::from_ref(&claim), Montgomery::new).is_ok() {
                return claim.into();
            }
        }
    }

    /// Changes one number of one claim.
    pub fn damage(&mut self, rows: &mut [Row]) {
        let Row(_, numbers) = self.pick(rows);
        let number = self.pick(numbers);
        *number = match self.below(6) {
            0 => self.below(3).into(),
            1 => self.below(u64::MAX).into(),
            2 => number.clone() >> 1,
            3 => number.clone() + &1.into(),
            _ => number.clone() + &2.into(),
        };
    }

    fn pick<'a, T>(&mut self, items: &'a mut [T]) -> &'a mut T {
        &mut items[self.below(items.len() as u64) as usize]
    }

    fn any_kind(&mut self) -> AnyClaim {
        match self.below(7) {
            0 | 1 => self.elliptic(),
            2 => {
                let n = self.modulus(100_000).0;
                self.combined(n, n - 1, 1)
            }
            3 => {
                let n = self.modulus(1_000_000).0;
                let f1 = *self.pick(&mut [1, n - 1]);
                self.combined(n, f1, n + 1)
            }
            4 | 5 => self.cube_root(),
            _ => self.n_plus_one(),
        }
    }

    /// An odd n and a prime factor of it above 3. Two times in three they are equal.
    fn modulus(&mut self, bound: u64) -> (u64, u64) {
        let mut candidates = 5 + self.below(bound)..;
        let p = candidates.find(|&p| prime_factors(p) == [p]).unwrap();
        (p * *self.pick(&mut [1, 1, 1, 1, 1, 1, 3, 5, 7]), p)
    }

    /// The order is true modulo p. One curve in four is singular there.
    fn elliptic(&mut self) -> AnyClaim {
        let (n, p) = self.modulus(600);
        let [mut a, mut x, mut y, r, t] = [(); 5].map(|()| self.below(n));
        if self.below(4) == 0 {
            // The point of slope t on y² = (x − r)²(x + 2r).
            (a, x) = (3 * r * (n - r) % n, (t * t + 2 * (n - r)) % n);
            y = t * (x + n - r) % n;
        }
        let order = smooth_points(p, a % p, x % p, y % p);
        let q = prime_factors(order).pop().unwrap_or(1);
        elliptic([n, a, x, y, order / q, q])
    }

    /// Lists most of the prime factors of f₁ and f₂, some of them twice. Those of f₁ have one of
    /// two witnesses.
    fn combined(&mut self, n: u64, f1: u64, f2: u64) -> AnyClaim {
        let [minus, plus] = [f1, f2].map(|f| {
            let repeat = |q| vec![q; *self.pick(&mut [0, 0, 1, 1, 1, 1, 1, 1, 1, 2])];
            Vec::from_iter(prime_factors(f).into_iter().rev().flat_map(repeat))
        });
        let mut witnesses = [self.below(n), self.below(n)];
        let minus = Vec::from_iter(minus.into_iter().map(|q| (q, *self.pick(&mut witnesses))));
        combined(n.into(), &minus, &plus, self.below(n))
    }

    /// An n ≡ 1 mod F₁ and −1 mod F₂, of up to about 6F²L. Half are uv with u ≡ 1 and v ≡ n mod L,
    /// for any turn of the cube-root test.
    fn cube_root(&mut self) -> AnyClaim {
        let mut sizes = [2 + 2 * self.below(30), *self.pick(&mut [1, 1, 2, 3, 5, 7])];
        sizes.rotate_left(self.below(2) as usize);
        let [f1, f2] = sizes;
        let l = (1..).find(|l| l % f1 == 0 && l % f2 == 0).unwrap();
        let Some(least) = (0..l).find(|r| r % f1 == 1 % f1 && (r + 1) % f2 == 0) else {
            return self.cube_root();
        };
        let most = 6 * f1.max(f2).pow(2) * l;
        let (u, v) = (l + 1, least + l * self.below(2));
        let n = match self.below(4) {
            0 => u * (v + l * self.below(1 + most / u / l)),
            1 => v * (u + l * self.below(1 + most / v / l)),
            _ => u * v + l * self.below(most / l),
        };
        self.combined(n, f1, f2)
    }

    fn n_plus_one(&mut self) -> AnyClaim {
        let bound = *self.pick(&mut [50, 5000]);
        let n = self.modulus(bound).0;
        let q = prime_factors(n + 1).pop().unwrap_or(1);
        AnyClaim::NPlusOne(NPlusOne {
            n: n.into(),
            q: q.into(),
            lucas_p: self.below(n).into(),
            lucas_q: self.below(n).into(),
        })
    }
}

/// Claims at and beside the cases of equality in q > (n^¼ + 1)² and n ≤ 5F²L.
pub fn boundaries() -> Vec<Row> {
    let mut claims = Vec::new();
    for root in [5_u64, 7, 11, 13, 65_533] {
        let (n, q) = (root.pow(4), (root + 1).pow(2));
        for n in [n - 2, n, n + 4] {
            claims.extend([q - 1, q, q + 1].map(|q| elliptic([n, 1, 2, 3, 1, q])));
        }
    }
    for n in [3, 5, 7] {
        claims.push(combined(n.into(), &[], &[], 0));
    }
    claims.into_iter().map(Row::from).collect()
}

/// Claims that reach the widest windows, which begin at about 2,700 bits, and deep trees.
pub fn large() -> Vec<Vec<Row>> {
    let one = Natural::from(1);
    let proth = (Natural::from(3) << 2816) + &one;
    let proth = || combined(proth.clone(), &[(2, 5)], &[], 0);
    // 379# + 1 and 337# − 1 are prime. The witnesses may fail.
    let primes = |last| Vec::from_iter((2..=last).filter(|&q| prime_factors(q) == [q]));
    let primorial = |last| {
        primes(last)
            .iter()
            .fold(one.clone(), |n, &q| &n * &q.into())
    };
    let factors = Vec::from_iter(primes(379)[20..].iter().map(|&q| (q, 383)));
    let above = || combined(primorial(379) + &one, &factors, &[], 0);
    let below = || combined(primorial(337) - &one, &[], &primes(337)[20..], 3);
    // These two are false, which shows only after their multiples.
    let q = (one.clone() << 2800) + &3.into();
    let (n, [a, x, y, s]) = ((q.clone() << 3) - &one, [2, 3, 5, 7].map(Natural::from));
    let sequence = NPlusOne {
        n: n.clone(),
        q: q.clone(),
        lucas_p: x.clone(),
        lucas_q: y.clone(),
    };
    let curve = Elliptic { n, a, x, y, s, q };
    let cases = [
        vec![proth()],
        vec![above()],
        vec![below()],
        vec![
            below(),
            above(),
            proth(),
            combined(31.into(), &[(2, 3)], &[2], 4),
        ],
        vec![AnyClaim::NPlusOne(sequence)],
        vec![AnyClaim::Elliptic(curve)],
    ];
    cases
        .map(|claims| claims.into_iter().map(Row::from).collect())
        .into()
}

fn combined(n: Natural, minus: &[(u64, u64)], plus: &[u64], lucas_p: u64) -> AnyClaim {
    let factor = |&(q, witness): &(u64, u64)| Factor {
        q: q.into(),
        witness: witness.into(),
    };
    AnyClaim::Combined(Combined {
        n,
        minus: minus.iter().map(factor).collect(),
        plus: plus.iter().map(|&q| q.into()).collect(),
        lucas_p: lucas_p.into(),
    })
}

fn elliptic(numbers: [u64; 6]) -> AnyClaim {
    let [n, a, x, y, s, q] = numbers.map(Natural::from);
    AnyClaim::Elliptic(Elliptic { n, a, x, y, s, q })
}

/// The order of the group of the curve through (x, y), modulo the prime p.
fn smooth_points(p: u64, a: u64, x: u64, y: u64) -> u64 {
    let mut roots = vec![0; p as usize];
    (0..p).for_each(|y| roots[(y * y % p) as usize] += 1);
    let b = (y * y + p - (x * x + a) * x % p) % p;
    let above = |x: u64| match ((x * x + a) * x + b) % p {
        0 if (3 * x * x + a).is_multiple_of(p) => 0,
        cubic => roots[cubic as usize],
    };
    1 + (0..p).map(above).sum::<u64>()
}

/// The distinct prime factors, in rising order.
fn prime_factors(mut n: u64) -> Vec<u64> {
    let mut primes = Vec::new();
    while n > 1 {
        let p = (2..=n.isqrt()).find(|&d| n.is_multiple_of(d)).unwrap_or(n);
        primes.push(p);
        n /= p;
    }
    primes.dedup();
    primes
}
