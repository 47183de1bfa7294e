//! The choice of modular arithmetic.

use std::fmt;

use ecpp_kernel::{Claim, Implication, Montgomery, Ring};

#[cfg(all(feature = "x86", target_arch = "x86_64"))]
use crate::ifma::Ifma;
use crate::witness;

/// Modular arithmetic that this CPU can run. Displays as `portable` or `ifma`.
#[derive(Clone, Copy, Debug)]
pub struct Backend {
    name: &'static str,
    pub(crate) lanes: usize,
    pub(crate) check: fn(Vec<Claim>) -> Checked,
}

/// The claims' implications in order, or the index of one that fails and why.
pub(crate) type Checked = Result<Vec<Implication>, (usize, ecpp_kernel::Rejection)>;

impl Backend {
    /// The kernel's own arithmetic: the least code to trust.
    pub fn portable() -> Self {
        Self::using::<Montgomery>("portable")
    }

    /// AVX-512 IFMA if the CPU and the build have it, and otherwise the portable arithmetic.
    pub fn fastest() -> Self {
        #[cfg(all(feature = "x86", target_arch = "x86_64"))]
        if Ifma::is_supported() {
            return Self::using::<Ifma>("ifma");
        }
        Self::portable()
    }

    fn using<R: Ring>(name: &'static str) -> Self {
        let lanes = R::LANES;
        let check = |mut claims: Vec<Claim>| {
            claims.iter_mut().for_each(witness::fill_in::<R>);
            ecpp_kernel::check::<R>(&Vec::from_iter(&claims))
        };
        Self { name, lanes, check }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}
