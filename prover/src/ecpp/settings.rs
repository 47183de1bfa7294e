//! The choices that shape a search.

use crate::proof::{Group, Link};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub seed: u64,
    pub strip: Strip,
    pub allowed: Allowed,
}

/// What the certificate's format can express besides elliptic steps with s > 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowed {
    /// N−1 and N+1 steps inside a chain.
    pub classical_steps: bool,
    /// A whole proof from many small factors of N − 1.
    pub factored: bool,
    /// A first step with s = 1, whose q may exceed N.
    pub trivial_cofactor: bool,
}

impl Allowed {
    pub fn admits(self, link: &Link) -> bool {
        (self.classical_steps || matches!(link.group, Group::Curve { .. }))
            && (self.trivial_cofactor || link.group.order(&link.n) != link.q)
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
