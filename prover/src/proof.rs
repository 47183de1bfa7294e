//! A proof as the prover finds it, before it takes the shape of a certificate format.

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::binary::Binary;

/// Why a number is prime.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// Each step's q is the next step's n, and the last q is below 2^64.
    /// A prime below 2^64 has no steps.
    Chain(Vec<Step>),
    /// One step. Its primes above 2^64 still need proofs.
    Factored(Classical),
}

/// Primes of n − 1 and n + 1 whose full powers are enough to prove n. One side may have none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Classical {
    pub minus: Witnessed,
    pub plus: Witnessed,
}

/// Ascending primes, and what serves them all: a base for n − 1, or a Lucas parameter P for n + 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Witnessed {
    pub primes: Vec<Integer>,
    pub witness: u32,
}

/// One of the two neighbours of n.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Side {
    Minus,
    Plus,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Minus, Self::Plus];

    pub fn group(self) -> Group {
        match self {
            Self::Minus => Group::NMinusOne,
            Self::Plus => Group::NPlusOne,
        }
    }

    pub fn of(self, n: &Integer) -> Integer {
        self.group().order(n)
    }
}

impl Classical {
    /// Its name in `--stats`.
    pub fn kind(&self) -> &'static str {
        match (&self.minus.primes[..], &self.plus.primes[..]) {
            (_, []) => "n-1",
            ([], _) => "n+1",
            _ => "combined",
        }
    }
}

/// A link of the descent, with the element that proves it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub link: Link,
    pub witness: Witness,
}

/// The SHA-256 by which the verifier knows the whole claim of a step.
pub(crate) type Digest = [u8; 32];

/// A link, with as much of the work on it as is done.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct OpenStep {
    pub link: Link,
    /// The roots on the first floors of its tower, until it has a witness.
    pub floors: Vec<Binary>,
    /// For as long, the signed primes of its discriminant with their square roots. They only save time.
    pub genus_roots: Vec<(i32, Binary)>,
    pub witness: Option<Witness>,
    /// Once the verifier has accepted it.
    pub digest: Option<Digest>,
}

impl OpenStep {
    /// The step, once it has a witness.
    pub fn into_whole(self) -> Option<Step> {
        let (link, witness) = (self.link, self.witness?);
        Some(Step { link, witness })
    }
}

impl From<Link> for OpenStep {
    fn from(link: Link) -> Self {
        Self {
            link,
            floors: Vec::new(),
            genus_roots: Vec::new(),
            witness: None,
            digest: None,
        }
    }
}

/// What earlier runs left of a proof.
#[derive(Default)]
pub(crate) struct Unfinished {
    pub chain: Vec<OpenStep>,
    /// The numbers that were stepped to and given up.
    pub abandoned: Vec<Integer>,
}

/// "n is prime if q is": q divides the order of a group modulo n.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Link {
    #[serde(with = "crate::binary")]
    pub n: Integer,
    pub group: Group,
    #[serde(with = "crate::binary")]
    pub q: Integer,
}

/// A group modulo n whose order is known if n is prime.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Group {
    /// The units, of order n − 1.
    NMinusOne,
    /// The elements of norm 1 in the quadratic extension, of order n + 1.
    NPlusOne,
    /// A curve with complex multiplication by the discriminant −d, of order n + 1 − trace.
    Curve {
        d: u32,
        #[serde(with = "crate::binary")]
        trace: Integer,
    },
}

/// An element of a link's group that shows q to divide its order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Witness {
    /// For n − 1 = sq: base^(n−1) ≡ 1, base^((n−1)/2) ≡ −1 and gcd(base^s − 1, n) = 1.
    Base(u32),
    /// For n + 1 = sq: Primo's Q, of the Lucas sequence with P = (Q mod 2) + 1.
    Lucas(u32),
    /// With L = t³ + At + B, the point (tL, L²) of y² = x³ + AL²x + BL³.
    Point { curve: Curve, t: u32 },
}

/// The coefficients A and B of a curve, up to a quadratic twist. All lie in [0, n).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Curve {
    /// A = 3j(1728 − j) and B = 2j(1728 − j)², for j other than 0 and 1728.
    Invariant(#[serde(with = "crate::binary")] Integer),
    Coefficients {
        #[serde(with = "crate::binary")]
        a: Integer,
        #[serde(with = "crate::binary")]
        b: Integer,
    },
}

impl Group {
    /// n + 1 less the order.
    pub fn trace(&self) -> Integer {
        match self {
            Self::NMinusOne => Integer::from(2),
            Self::NPlusOne => Integer::new(),
            Self::Curve { trace, .. } => trace.clone(),
        }
    }

    pub fn order(&self, n: &Integer) -> Integer {
        n - self.trace() + 1
    }
}

impl Link {
    /// The s with order = sq.
    pub fn cofactor(&self) -> Integer {
        self.group.order(&self.n) / &self.q
    }
}

impl Curve {
    /// A and B modulo n.
    pub fn coefficients(&self, n: &Integer) -> (Integer, Integer) {
        match self {
            Self::Invariant(j) => {
                let complement = Integer::from(1728 - j);
                let product = Integer::from(j * &complement).modulo(n);
                let b = (complement * &product * 2u32).modulo(n);
                ((product * 3u32).modulo(n), b)
            }
            Self::Coefficients { a, b } => (a.clone(), b.clone()),
        }
    }
}

/// Whether a number is below 2^64, where every format tests a prime directly, with no step.
pub(crate) fn is_small(n: &Integer) -> bool {
    n.significant_bits() <= 64
}

/// Whether 4n < (q − 1)². A point of order q then proves n with no more than the bound #E ≤ 2p + 1.
pub(crate) fn suffices_without_hasse(n: &Integer, q: &Integer) -> bool {
    Integer::from(n * 4u32) < Integer::from(q - 1u32).square()
}
