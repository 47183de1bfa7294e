//! Positive definite binary quadratic forms ax² + bxy + cy², and their composition.

use ecpp_lanes::{Pause, Stopped};

/// A reduced primitive form: |b| ≤ a ≤ c, with b ≥ 0 if either is an equality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    pub a: i64,
    pub b: i64,
    pub c: i64,
}

impl Form {
    /// All the reduced forms of discriminant −4m, the identity first, in about m/3 steps.
    pub fn all(m: i64, pause: &Pause) -> Result<Vec<Self>, Stopped> {
        let mut forms = Vec::new();
        for a in 1..=(4 * m / 3).isqrt() {
            pause.ask()?;
            // The remainder of (b/2)² + m on division by a.
            let mut remainder = m % a;
            for b in (0..=a).step_by(2) {
                if remainder == 0 {
                    let c = (b * b / 4 + m) / a;
                    if c >= a && bezout(bezout(a, b).0, c).0 == 1 {
                        forms.push(Self { a, b, c });
                        forms.extend((0 < b && b < a && a < c).then_some(Self { a, b: -b, c }));
                    }
                }
                remainder += b + 1;
                while remainder >= a {
                    remainder -= a;
                }
            }
        }
        Ok(forms)
    }

    pub fn reduced(mut a: i64, mut b: i64, discriminant: i64) -> Self {
        loop {
            b = a - (a - b).rem_euclid(2 * a);
            let c = match b.abs() < 1 << 31 {
                true => (b * b - discriminant) / (4 * a),
                false => {
                    ((i128::from(b).pow(2) - i128::from(discriminant)) / i128::from(4 * a)) as i64
                }
            };
            if a < c || (a == c && b >= 0) {
                return Self { a, b, c };
            }
            (a, b) = (c, -b);
        }
    }

    pub fn is_identity(self) -> bool {
        self.a == 1
    }

    pub fn inverse(self) -> Self {
        Self::reduced(self.a, -self.b, self.b * self.b - 4 * self.a * self.c)
    }

    /// Dirichlet's composition.
    pub fn times(self, other: Self) -> Self {
        let discriminant = self.b * self.b - 4 * self.a * self.c;
        let (common, _, v) = bezout(self.a, other.a);
        let (e, x, w) = bezout(common, (self.b + other.b) / 2);
        let half_gap = (self.b - other.b) / 2;
        let shift = (x * v * half_gap - w * other.c).rem_euclid(self.a / e);
        let b = other.b + 2 * (other.a / e) * shift;
        Self::reduced(self.a / e * (other.a / e), b, discriminant)
    }

    /// The k-th power, for k ≥ 1.
    pub fn power(self, k: usize) -> Self {
        (0..k.ilog2())
            .rev()
            .fold(self, |x, bit| match k >> bit & 1 {
                0 => x.times(x),
                _ => x.times(x).times(self),
            })
    }
}

/// (g, u, v) with g = gcd(a, b) = ua + vb.
fn bezout(a: i64, b: i64) -> (i64, i64, i64) {
    if b == 0 {
        return (a.abs(), a.signum(), 0);
    }
    let (g, u, v) = bezout(b, a % b);
    (g, v, u - a / b * v)
}
