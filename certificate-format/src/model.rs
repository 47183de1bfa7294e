//! One model for every format. It keeps what a file says and derives nothing.
//!
//! Throughout, n is the number that a step is about, q the prime it rests on, and s the cofactor
//! of q in a group order: n − 1, n + 1, or the number of points of a curve.

use std::fmt;

use crate::Number;

/// A certificate format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Primo's Format 3, which Primo wrote up to version 4.1.
    Primo3,
    /// Primo's Format 4, which CM and PARI/GP write too, and factordb takes.
    Primo4,
    /// PARI/GP: an ECPP vector, a nested N−1 certificate, or a bare small prime.
    Pari,
    /// Math::Prime::Util.
    Mpu,
    /// This project's JSON.
    Json,
    /// The report that Primo 1 wrote. Only read.
    Primo1,
    /// Primo's Format 2, of version 2.0. Only read.
    Primo2,
    /// FLINT's text. Only read.
    Flint,
    /// The text of PARI/GP's `primecertexport`. Only read.
    PariText,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Primo3 => "Primo Format 3",
            Self::Primo4 => "Primo Format 4",
            Self::Pari => "PARI/GP",
            Self::Mpu => "Math::Prime::Util",
            Self::Json => "JSON",
            Self::Primo1 => "Primo 1",
            Self::Primo2 => "Primo Format 2",
            Self::Flint => "FLINT",
            Self::PariText => "PARI/GP text",
        })
    }
}

/// An unchecked claim that a number is prime.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    /// The number to be proved.
    pub n: Number,
    /// The steps, in the file's order. A prime below 2^64 needs none.
    pub steps: Vec<Step>,
}

impl Certificate {
    /// The steps, with their indices, but for those that every format implies for a small prime.
    pub(crate) fn steps_beyond_small(&self) -> impl Iterator<Item = (usize, &Step)> {
        let steps = self.steps.iter().enumerate();
        steps.filter(|(_, step)| step.kind != Kind::Small)
    }
}

/// "n is prime if these numbers are."
///
/// Two steps are equal if they say the same, whatever their origins.
#[derive(Clone, Debug, Eq)]
pub struct Step {
    /// The number that the step is about. `None`, as in Primo's formats, stands for the q of the
    /// step before, or for the certificate's number in the first step.
    pub n: Option<Number>,
    /// The theorem, and the numbers it needs.
    pub kind: Kind,
    /// Where the step was read. Writers use it only in their errors.
    pub origin: Option<Origin>,
}

impl Step {
    /// A step that comes from no file.
    pub fn new(n: Option<Number>, kind: Kind) -> Self {
        let origin = None;
        Self { n, kind, origin }
    }
}

impl PartialEq for Step {
    fn eq(&self, other: &Self) -> bool {
        self.n == other.n && self.kind == other.kind
    }
}

/// Where a step stands in its file. Displays as `step [3] (line 42)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The step in its format's terms: `step [3]`, `step 3`, `BLS5 block 3`. Safe to print.
    pub label: String,
    /// The line on which it starts, counted from 1.
    pub line: usize,
}

impl Origin {
    pub(crate) fn step(self, n: Option<Number>, kind: Kind) -> Step {
        let origin = Some(self);
        Step { n, kind, origin }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (line {})", self.label, self.line)
    }
}

/// The kinds of step. Any number in them may be negative, zero or absurdly large.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// n is a prime below 2^64, to be tested directly.
    Small,
    /// Goldwasser–Kilian: a point on a curve whose order has a large prime factor.
    Elliptic {
        /// The number of points, s·q.
        order: Order,
        /// The curve and the point.
        curve: Curve,
    },
    /// Pocklington with one prime, n − 1 = s·q: Primo's N−1 step and MPU's `Pocklington`.
    NMinusOne {
        /// How n − 1 splits.
        split: Split,
        /// The witness for q.
        base: Number,
    },
    /// Brillhart–Lehmer–Selfridge theorem 3: as `NMinusOne`, with a base that also witnesses 2.
    Bls3 {
        /// The odd prime factor of n − 1.
        q: Number,
        /// The witness for q and for 2.
        base: Number,
    },
    /// n − 1 factored to its cube root or further: MPU's `BLS5` and PARI's N−1 certificates.
    FactoredNMinusOne {
        /// The known primes, each counting to its full power in n − 1. What a `BLS5` block leaves
        /// unsaid (the prime 2, witnesses equal to 2) is filled in.
        factors: Vec<Factor>,
    },
    /// Lucas: n − 1 factored in full, and a primitive root.
    Lucas {
        /// The prime factors of n − 1.
        primes: Vec<Number>,
        /// The witness for all of them.
        base: Number,
    },
    /// Brillhart–Lehmer–Selfridge theorem 15, n + 1 = s·q: Primo's N+1 step and MPU's `BLS15`.
    NPlusOne {
        /// How n + 1 splits.
        split: Split,
        /// The Lucas parameter P. `None`, as in Primo's formats, stands for (Q mod 2) + 1.
        lucas_p: Option<Number>,
        /// The Lucas parameter Q.
        lucas_q: Number,
    },
    /// Known primes of n + 1, and perhaps of n − 1 too. Each counts to its full power.
    /// Only version 2 of our JSON has this step.
    Combined {
        /// The primes of n − 1, which may be none.
        minus: Vec<Factor>,
        /// The primes of n + 1.
        plus: Vec<Number>,
        /// The parameter P of the one Lucas sequence, with Q = 1, that serves all those.
        lucas_p: Number,
    },
}

impl Kind {
    /// How many primes the step lists, for [`limits::FACTORS`](crate::limits::FACTORS).
    pub(crate) fn factor_count(&self) -> usize {
        match self {
            Self::FactoredNMinusOne { factors } => factors.len(),
            Self::Lucas { primes, .. } => primes.len(),
            Self::Combined { minus, plus, .. } => minus.len() + plus.len(),
            _ => 0,
        }
    }
}

/// How a file gives n ± 1 = s·q.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Split {
    /// By s (Primo 4).
    Cofactor {
        /// The cofactor.
        s: Number,
    },
    /// By q (MPU).
    Prime {
        /// The prime.
        q: Number,
    },
    /// By both (Primo 3).
    Both {
        /// The cofactor.
        s: Number,
        /// The prime.
        q: Number,
    },
}

impl Split {
    pub(crate) fn s(&self) -> Option<&Number> {
        match self {
            Self::Cofactor { s } | Self::Both { s, .. } => Some(s),
            Self::Prime { .. } => None,
        }
    }

    pub(crate) fn q(&self) -> Option<&Number> {
        match self {
            Self::Prime { q } | Self::Both { q, .. } => Some(q),
            Self::Cofactor { .. } => None,
        }
    }
}

/// How a file gives the number of points, m = s·q = n + 1 − t.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Order {
    /// By s and t (Primo 4, PARI).
    Trace {
        /// The cofactor.
        s: Number,
        /// The trace of Frobenius, Primo's W.
        t: Number,
    },
    /// By s and q (Primo 3, MPU's `ECPP3` and `ECPP4`).
    Product {
        /// The cofactor.
        s: Number,
        /// The prime, Primo's R.
        q: Number,
    },
    /// By m and q (MPU's `ECPP`).
    Multiple {
        /// The number of points.
        m: Number,
        /// The prime.
        q: Number,
    },
}

/// How a file gives the curve and its point, all modulo n.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Curve {
    /// The point (x, y) on y² = x³ + ax + b (PARI, MPU's `ECPP`).
    Point {
        /// The coefficient of x.
        a: Number,
        /// The constant term. `None`, as in PARI's format, stands for y² − x³ − ax.
        b: Option<Number>,
        /// The abscissa.
        x: Number,
        /// The ordinate.
        y: Number,
    },
    /// With L = t³ + at + b, the point (tL, L²) on y² = x³ + aL²x + bL³ (Primo, `ECPP3`).
    Coefficients {
        /// The coefficient of x, before twisting.
        a: Number,
        /// The constant term, before twisting.
        b: Number,
        /// Picks the twist and the point.
        t: Number,
    },
    /// As `Coefficients`, with a = 3j(1728 − j) and b = 2j(1728 − j)² (Primo, `ECPP4`).
    Invariant {
        /// The j-invariant.
        j: Number,
        /// Picks the twist and the point.
        t: Number,
    },
}

/// A prime factor of n − 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factor {
    /// The prime.
    pub prime: Number,
    /// Its witness. `None`, as PARI has it for small primes, leaves the search to the verifier.
    pub witness: Option<Number>,
}
