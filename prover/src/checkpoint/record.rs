//! The records of the journal. Their JSON is a stored format: see `docs/checkpoints.md`.

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::proof::{Curve, Group, Link, Witness};

pub(super) const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Record {
    /// Opens the journal. Every version starts with these two fields.
    Start { version: u32, n: Hex },
    /// The chain now ends with this link, which has `depth` links before it.
    Link {
        depth: usize,
        n: Hex,
        group: StoredGroup,
        q: Hex,
    },
    /// Only the first `length` links are kept.
    Cut { length: usize },
    /// The witness for the link in record number `link`.
    Witness { link: u64, element: StoredWitness },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredGroup {
    NMinusOne,
    NPlusOne,
    Curve { d: u32, trace: Hex },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredWitness {
    Base(u32),
    Lucas(u32),
    Invariant { j: Hex, t: u32 },
    Coefficients { a: Hex, b: Hex, t: u32 },
}

/// An integer stored as a string of hexadecimal digits.
#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(super) struct Hex(pub Integer);

impl From<Hex> for String {
    fn from(Hex(integer): Hex) -> Self {
        integer.to_string_radix(16)
    }
}

impl TryFrom<String> for Hex {
    type Error = rug::integer::ParseIntegerError;

    fn try_from(digits: String) -> Result<Self, Self::Error> {
        Integer::from_str_radix(&digits, 16).map(Self)
    }
}

impl Record {
    pub fn link(depth: usize, link: &Link) -> Self {
        let Link { n, group, q } = link.clone();
        let group = match group {
            Group::NMinusOne => StoredGroup::NMinusOne,
            Group::NPlusOne => StoredGroup::NPlusOne,
            Group::Curve { d, trace } => StoredGroup::Curve {
                d,
                trace: Hex(trace),
            },
        };
        Self::Link {
            depth,
            n: Hex(n),
            group,
            q: Hex(q),
        }
    }

    pub fn witness(link: u64, witness: &Witness) -> Self {
        let element = match witness.clone() {
            Witness::Base(base) => StoredWitness::Base(base),
            Witness::Lucas(lucas_q) => StoredWitness::Lucas(lucas_q),
            Witness::Point { curve, t } => match curve {
                Curve::Invariant(j) => StoredWitness::Invariant { j: Hex(j), t },
                Curve::Coefficients { a, b } => StoredWitness::Coefficients {
                    a: Hex(a),
                    b: Hex(b),
                    t,
                },
            },
        };
        Self::Witness { link, element }
    }
}

impl From<StoredGroup> for Group {
    fn from(stored: StoredGroup) -> Self {
        match stored {
            StoredGroup::NMinusOne => Self::NMinusOne,
            StoredGroup::NPlusOne => Self::NPlusOne,
            StoredGroup::Curve { d, trace } => Self::Curve { d, trace: trace.0 },
        }
    }
}

impl From<StoredWitness> for Witness {
    fn from(stored: StoredWitness) -> Self {
        let (curve, t) = match stored {
            StoredWitness::Base(base) => return Self::Base(base),
            StoredWitness::Lucas(lucas_q) => return Self::Lucas(lucas_q),
            StoredWitness::Invariant { j, t } => (Curve::Invariant(j.0), t),
            StoredWitness::Coefficients { a, b, t } => (Curve::Coefficients { a: a.0, b: b.0 }, t),
        };
        Self::Point { curve, t }
    }
}
