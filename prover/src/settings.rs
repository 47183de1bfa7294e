//! The choices that shape a search.

use std::io::Read;
use std::sync::Arc;

use ecpp_certificate_format::{Expression, limits, read_list};
use rug::Integer;

use crate::format::Format;
use crate::number::evaluate;
use crate::proof::{Group, Link, suffices_without_hasse};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub seed: u64,
    pub strip: Strip,
    pub format: Format,
    pub allowed: Allowed,
}

/// What the caller knows of the neighbours of n. None of it is trusted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clues {
    pub factors: Arc<[Integer]>,
    pub expression: Option<Arc<Expression>>,
}

/// The line and the value of each factor in a file, and what its writer should know of the reading.
pub(crate) type FactorFile = (Vec<(usize, Integer)>, Vec<String>);

impl Clues {
    /// Of all the lines of a file. A short line can stand for a long number.
    const MOST_BITS: u64 = 1000 * limits::BITS;

    /// Reads a list of factors, such as a helper file of PFGW.
    pub fn read_factors(source: impl Read) -> Result<FactorFile, String> {
        let list = match read_list(source, None).map_err(|error| error.to_string()) {
            // Too few factors is no error, even if there are none.
            Err(cause) if cause == "the file lists no number" => return Ok((vec![], vec![cause])),
            list => list?,
        };
        let (mut factors, mut notices, mut bits) = (Vec::new(), list.notices, 0);
        for entry in &list.entries {
            let line = entry.line();
            let value = entry.expression().and_then(|expression| {
                notices.extend(
                    expression
                        .notices()
                        .iter()
                        .map(|it| format!("line {line}: {it}")),
                );
                evaluate(&expression)
            });
            let value = value
                .map_err(|error| format!("line {line}: {error} (in `{}`)", entry.excerpt()))?;
            bits += u64::from(value.significant_bits());
            if factors.len() == limits::FACTORS || bits > Self::MOST_BITS {
                let (count, bits) = (limits::FACTORS, Self::MOST_BITS);
                return Err(format!(
                    "line {line}: over the limit of {count} factors, or {bits} bits"
                ));
            }
            factors.push((line, value));
        }
        Ok((factors, notices))
    }
}

/// What the certificate's format can express besides elliptic steps with s > 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowed {
    /// N−1 steps inside a chain.
    pub n_minus_one: bool,
    pub n_plus_one: bool,
    /// A step from several primes of N − 1.
    pub factored: bool,
    /// A step from several primes of N + 1, or of both neighbours.
    pub combined: bool,
    /// A step with s = 1, whose q may exceed N.
    pub trivial_cofactor: bool,
    /// An elliptic step whose q is large enough only by Hasse's bound.
    pub uses_hasse: bool,
}

impl Allowed {
    pub fn only_curves(self) -> Self {
        Self {
            n_minus_one: false,
            n_plus_one: false,
            factored: false,
            combined: false,
            ..self
        }
    }

    pub fn admits_group(self, group: &Group) -> bool {
        match group {
            Group::NMinusOne => self.n_minus_one,
            Group::NPlusOne => self.n_plus_one,
            Group::Curve { .. } => true,
        }
    }

    pub fn admits(self, Link { n, group, q }: &Link) -> bool {
        self.admits_group(group)
            && (self.trivial_cofactor || group.order(n) != *q)
            && (self.uses_hasse || *group == Group::NMinusOne || suffices_without_hasse(n, q))
    }

    /// The search keeps to a q above this.
    pub fn bound_on_q(self, n: &Integer) -> Integer {
        match self.uses_hasse {
            true => (n.clone().root(4) + 2u32).square(),
            false => Integer::from(n * 4u32).sqrt() + 1u32,
        }
    }
}

/// Which factoring methods follow trial division of the orders.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strip {
    /// Any method, wherever the cost model expects it to pay.
    #[default]
    Auto,
    /// None.
    Off,
    /// Each of these on every order, and more deeply where the cost model expects it to pay.
    Always(Vec<Method>),
}

/// A method of finding factors beyond trial division.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Method {
    /// Pollard–Brent rho.
    Rho,
    /// Pollard's p − 1.
    PMinusOne,
    /// Williams's p + 1.
    PPlusOne,
    /// Lenstra's elliptic curve method.
    Ecm,
}

impl Method {
    pub(crate) const ALL: [Self; 4] = [Self::Rho, Self::PMinusOne, Self::PPlusOne, Self::Ecm];

    /// Its name in `--strip` and `--stats`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Rho => "rho",
            Self::PMinusOne => "pm1",
            Self::PPlusOne => "pp1",
            Self::Ecm => "ecm",
        }
    }
}
