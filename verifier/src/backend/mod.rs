//! The choice of modular arithmetic, and what happens when fast arithmetic fails its guard.

mod buffer;
mod fourier;
mod guard;
mod ifma;
mod method;
mod methods;
#[cfg(test)]
mod tests;
mod watch;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::str::FromStr;

use ecpp_kernel::{Claim, Implication, Natural};

pub use guard::seed_guard;
use method::Method;
pub use watch::{Watch, closely_watched};

/// Modular arithmetic that this CPU can run. Displays as `portable`, `plain`, `avx2`, `avx512` or
/// `ifma`.
///
/// All but `portable` choose the quickest of their methods for each batch of steps, and have each
/// result checked by a guard.
#[derive(Clone, Copy, Debug)]
pub struct Backend {
    name: &'static str,
    /// The fast ones.
    methods: &'static [Method],
    /// Whether the kernel's own arithmetic takes the batches that it is quicker at.
    yields_to_kernel: bool,
    /// Whether a failed guard is a panic, so that a test cannot miss it.
    is_strict: bool,
}

/// The claims' implications in order, or the index of one that fails and why.
pub type Checked = Result<Vec<Implication>, (usize, ecpp_kernel::Rejection)>;

impl Backend {
    /// The kernel's own arithmetic: the least code to trust.
    pub fn portable() -> Self {
        Self::new(("portable", &[]))
    }

    /// The best that the CPU and the build have.
    pub fn fastest() -> Self {
        Self::new(methods::available().last().expect("`plain` runs anywhere"))
    }

    /// All that the CPU and the build have, from `portable` to the fastest.
    pub fn available() -> Vec<Self> {
        let fast = methods::available().map(Self::new);
        [Self::portable()].into_iter().chain(fast).collect()
    }

    /// Each fast back end that can run here and the models of AVX-512, all made to take even the
    /// smallest numbers, and to panic if their guard fails.
    #[doc(hidden)]
    pub fn under_test() -> Vec<Self> {
        let strict = |methods| Self {
            yields_to_kernel: false,
            is_strict: true,
            ..Self::new(methods)
        };
        methods::available()
            .chain(methods::MODELS)
            .map(strict)
            .collect()
    }

    fn new((name, methods): methods::Named) -> Self {
        Self {
            name,
            methods,
            // In WebAssembly each of the kernel's 128-bit products is a slow call.
            yields_to_kernel: methods.is_empty() || !cfg!(target_family = "wasm"),
            is_strict: false,
        }
    }

    /// The quickest method for so many moduli of so many bits.
    fn method(self, bits: usize, moduli: usize) -> Method {
        let cycles = |m: &Method| (m.cycles)(bits as f64) * moduli.div_ceil(m.lanes) as f64;
        let kernel = self.yields_to_kernel.then_some(Method::KERNEL);
        let methods = self.methods.iter().copied().chain(kernel);
        let quickest = methods.min_by(|a, b| cycles(a).total_cmp(&cycles(b)));
        quickest.expect("there is a method")
    }

    fn method_for_full_lanes(self, bits: usize) -> Method {
        self.method(bits, methods::MOST_LANES)
    }

    /// The claims to put in a batch whose largest n has so many bits.
    #[doc(hidden)]
    pub fn lanes(self, bits: usize) -> usize {
        self.method_for_full_lanes(bits).lanes
    }

    /// The cost of one product in all the lanes, in arbitrary units.
    pub(crate) fn product_cost(self, bits: usize) -> f64 {
        (self.method_for_full_lanes(bits).cycles)(bits as f64)
    }

    /// Times one product in all the lanes.
    pub(crate) fn product_seconds(self, bits: usize) -> f64 {
        (self.method_for_full_lanes(bits).seconds)(bits)
    }

    /// Checks a batch of claims on this thread. `None` if the watch stopped it.
    #[doc(hidden)]
    pub fn check(self, claims: Vec<Claim>, watch: Watch) -> Option<Checked> {
        let bits = claims.iter().map(|claim| claim.n().bits()).max();
        let method = self.method(bits.unwrap_or(0), method::multiples(&claims));
        let check = |method: Method| {
            watch::run(&watch, method.products(&claims), || (method.check)(&claims))
        };
        self.with_fallback(method, check)
    }

    /// aᵏ mod n, for a positive k and an odd n above 1.
    pub(crate) fn power(self, a: &Natural, k: &Natural, n: &Natural) -> Natural {
        self.with_fallback(self.method(n.bits(), 1), |method| (method.power)([a, k, n]))
    }

    /// Does the work again with the kernel alone if the method fails its guard, or panics.
    fn with_fallback<T>(self, method: Method, work: impl Fn(Method) -> T) -> T {
        let cause = match catch_unwind(AssertUnwindSafe(|| work(method))) {
            Ok(result) => return result,
            Err(cause) => cause,
        };
        if method.lanes == Method::KERNEL.lanes {
            resume_unwind(cause);
        }
        if !cause.is::<fourier::Unfit>() {
            assert!(!self.is_strict, "the {self} back end failed its guard");
            eprintln!(
                "warning: the {self} back end computed something wrong, so the kernel alone does \
                 that work again; suspect this machine's memory, or a bug"
            );
        }
        work(Method::KERNEL)
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl FromStr for Backend {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let available = Self::available();
        let names = Vec::from_iter(available.iter().map(|backend| backend.name)).join(", ");
        let found = available.into_iter().find(|backend| backend.name == name);
        found.ok_or_else(|| format!("this CPU and build have the back ends {names}"))
    }
}
