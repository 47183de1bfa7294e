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
mod work;

use std::fmt;
use std::str::FromStr;

use ecpp_kernel::{AnyClaim, Failure, Halt, Implication, Natural};

pub use guard::seed_guard;
use method::Method;
use watch::Tally;
pub use watch::{Pace, Watch};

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
    /// Is told when the guard catches a mistake, before the kernel does that work again.
    on_fault: fn(Self),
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
            on_fault: |backend| panic!("the {backend} back end failed its guard"),
            ..Self::new(methods)
        };
        methods::available()
            .chain(methods::MODELS)
            .map(strict)
            .collect()
    }

    /// Tells `on_fault` of each mistake that the guard catches, in place of the warning on standard
    /// error.
    #[doc(hidden)] // For the web page, which has no standard error.
    pub fn on_fault(self, on_fault: fn(Self)) -> Self {
        Self { on_fault, ..self }
    }

    fn warn(self) {
        eprintln!(
            "warning: the {self} back end computed something wrong, so the kernel alone does that \
             work again; suspect this machine's memory, or a bug"
        );
    }

    fn new((name, methods): methods::Named) -> Self {
        Self {
            name,
            methods,
            // In WebAssembly each of the kernel's 128-bit products is a slow call.
            yields_to_kernel: methods.is_empty() || !cfg!(target_family = "wasm"),
            on_fault: Self::warn,
        }
    }

    /// The quickest method for moduli of so many bits, given the products that a count of lanes needs.
    fn method(self, bits: usize, products: impl Fn(usize) -> f64) -> Method {
        let cycles = |m: &Method| (m.cycles)(bits as f64) * products(m.lanes);
        let kernel = self.yields_to_kernel.then_some(Method::KERNEL);
        let methods = self.methods.iter().copied().chain(kernel);
        let quickest = methods.min_by(|a, b| cycles(a).total_cmp(&cycles(b)));
        quickest.expect("there is a method")
    }

    fn method_for_full_lanes(self, bits: usize) -> Method {
        self.method(bits, |lanes| methods::MOST_LANES.div_ceil(lanes) as f64)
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
    pub fn check(self, claims: Vec<impl Into<AnyClaim>>, watch: Watch) -> Option<Checked> {
        let claims = Vec::from_iter(claims.into_iter().map(Into::into));
        self.check_at(Pace::Usual, &claims, &watch)
    }

    /// As [`check`](Self::check), with the watch told at this pace.
    fn check_at(self, pace: Pace, claims: &[AnyClaim], watch: &Watch) -> Option<Checked> {
        self.watched(pace, claims, watch, |method, tally| {
            match (method.check)(claims, tally) {
                Ok(implications) => Ok(Ok(implications)),
                Err(Failure::Rejected(index, why)) => Ok(Err((index, why))),
                Err(Failure::Halted(why)) => Err(why),
            }
        })
    }

    /// Whether each claim holds, for claims whose sizes are right. Curves take one turn however many fail.
    pub(crate) fn sift(self, claims: &[AnyClaim], watch: &Watch) -> Option<Vec<bool>> {
        let curves = claims.iter().map(|claim| match claim {
            AnyClaim::Elliptic(curve) => Some(curve),
            _ => None,
        });
        if let Some(curves) = curves.collect::<Option<Vec<_>>>() {
            let sift = |method: Method, tally: &Tally| (method.sift)(&curves, tally);
            return self.watched(Pace::Close, claims, watch, sift);
        }
        let holds = |claims| Some(self.check_at(Pace::Close, claims, watch)?.is_ok());
        match holds(claims)? {
            true => Some(vec![true; claims.len()]),
            false => claims.chunks(1).map(holds).collect(),
        }
    }

    /// Does some work on these claims, by the method that is quickest for them.
    fn watched<T>(
        self,
        pace: Pace,
        claims: &[AnyClaim],
        watch: &Watch,
        work: impl Fn(Method, &Tally) -> Result<T, Halt>,
    ) -> Option<T> {
        let bits = claims.iter().map(|claim| claim.n().bits()).max();
        let bits = bits.unwrap_or(0);
        let products = |lanes| work::products(claims, lanes);
        self.with_fallback(self.method(bits, products), |method| {
            work(
                method,
                &Tally::new(watch, pace, products(method.lanes), bits),
            )
        })
    }

    /// aᵏ mod n, for a positive k and an odd n above 1.
    pub(crate) fn power(self, a: &Natural, k: &Natural, n: &Natural) -> Natural {
        let method = self.method(n.bits(), |_| 1.0);
        let power = self.with_fallback(method, |method| (method.power)([a, k, n]));
        power.expect("no watch can stop it")
    }

    /// Does the work again with the kernel alone if the method gives up. `None` if a watch stopped
    /// it, which is all that halts the kernel's own ring.
    fn with_fallback<T>(
        self,
        method: Method,
        work: impl Fn(Method) -> Result<T, Halt>,
    ) -> Option<T> {
        match work(method) {
            Ok(result) => return Some(result),
            Err(Halt::Stopped) => return None,
            Err(Halt::Unfit) => {}
            Err(Halt::Faulty) => (self.on_fault)(self),
        }
        work(Method::KERNEL).ok()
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
