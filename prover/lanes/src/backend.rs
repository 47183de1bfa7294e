//! The back ends, and which of them this CPU can run.

use std::fmt;

use crate::kernel::{Kernel, Kind};

/// A way of doing the arithmetic. A value of this type shows that the CPU supports it.
#[derive(Clone, Copy)]
pub struct Backend {
    pub(crate) kernel: &'static dyn Kernel,
    /// Known only to [`Self::fastest`], so that a named back end acts alike on every CPU.
    pub(crate) is_half_width: bool,
}

impl Backend {
    fn new(kernel: &'static dyn Kernel) -> Self {
        Self {
            kernel,
            is_half_width: false,
        }
    }

    /// Every back end that this build has and this CPU can run, fastest first. GMP is last.
    pub fn available() -> Vec<Self> {
        let kernels = [
            #[cfg(all(feature = "x86", target_arch = "x86_64"))]
            crate::x86::ifma::detect(),
            #[cfg(all(feature = "x86", target_arch = "x86_64"))]
            crate::x86::avx2::detect(),
            Some(crate::vector::PLAIN as &dyn Kernel),
        ];
        let supported = kernels.into_iter().flatten();
        supported.map(Self::new).collect()
    }

    /// `ifma` in software: with its lanes and results, and nothing like its speed.
    #[cfg(any(test, feature = "model"))]
    pub fn model_of_ifma() -> Option<Self> {
        #[cfg(all(feature = "x86", target_arch = "x86_64"))]
        return crate::x86::model::ifma::detect().map(Self::new);
        #[cfg(not(all(feature = "x86", target_arch = "x86_64")))]
        None
    }

    /// The available back ends, and a model of `ifma` where the CPU lacks it. What goes untested is
    /// said once, past the harness's capture of output.
    #[cfg(test)]
    pub(crate) fn testable() -> Vec<Self> {
        use std::io::Write;
        static REPORTED: std::sync::Once = std::sync::Once::new();
        let lacks = |name: &&str| Self::named(name).is_none();
        let mut backends = Self::available();
        backends.extend(Self::model_of_ifma().filter(|_| lacks(&"ifma")));
        REPORTED.call_once(|| {
            for name in ["ifma", "avx2"].into_iter().filter(lacks) {
                let what = match backends.iter().any(|backend| backend.name() == name) {
                    true => "only a model of its instructions is tested",
                    false => "it is not tested",
                };
                let line = format!("SKIPPED: this CPU or build has no {name} back end: {what}\n");
                std::io::stderr().write_all(line.as_bytes()).ok();
            }
        });
        backends
    }

    /// The back end called `ifma`, `avx2` or `gmp`, if it is available. `auto` is the fastest.
    pub fn named(name: &str) -> Option<Self> {
        if name == "auto" {
            return Some(Self::fastest());
        }
        let mut all = Self::available().into_iter();
        all.find(|backend| backend.name() == name)
    }

    /// The back end for this kind of CPU. Work of a known size should ask for [`Self::at_size`].
    pub fn fastest() -> Self {
        let first = Self::available()[0];
        #[cfg(all(feature = "x86", target_arch = "x86_64"))]
        if first.kind() == Kind::Avx2 && crate::x86::cpu::has_half_width_vectors() {
            return first.as_half_width();
        }
        first
    }

    /// As [`Self::fastest`] is on a CPU that does its vectors in two halves.
    pub fn as_half_width(self) -> Self {
        let is_half_width = self.lanes() > 1;
        Self {
            is_half_width,
            ..self
        }
    }

    pub fn is_half_width(self) -> bool {
        self.is_half_width
    }

    /// The back end for moduli of so many bits. Vectors of half width beat GMP only by their transforms.
    pub fn at_size(self, bits: u32) -> Self {
        match self.is_half_width && self.kernel.fourier(bits).is_none() {
            true => Self::exact(),
            false => self,
        }
    }

    /// GMP with no transforms, which never rounds. It has the prover's last word on a failed test.
    pub fn exact() -> Self {
        Self::new(crate::gmp::Gmp::EXACT)
    }

    /// `ifma`, `avx2` or `gmp`.
    pub fn name(self) -> &'static str {
        match self.kind() {
            Kind::Ifma => "ifma",
            Kind::Avx2 => "avx2",
            Kind::Gmp => "gmp",
        }
    }

    pub fn kind(self) -> Kind {
        self.kernel.kind()
    }

    /// How many numbers it works on at once.
    pub fn lanes(self) -> usize {
        self.kernel.lanes()
    }

    /// The bits of one limb.
    pub fn limb_bits(self) -> u32 {
        self.kernel.limb_bits()
    }

    /// Does `count` limb products in each lane at the core's peak rate, for benchmarks.
    pub fn spin_limb_products(self, count: u64) {
        self.kernel.spin_limb_products(count);
    }
}

impl Default for Backend {
    fn default() -> Self {
        Self::fastest()
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_vectors_of_half_width_leave_short_numbers_to_gmp() {
        for backend in Backend::available() {
            let kinds = |backend: Backend| [1000, 10_000].map(|bits| backend.at_size(bits).kind());
            assert_eq!(kinds(backend), [backend.kind(); 2]);
            assert_eq!(kinds(backend.as_half_width()), [Kind::Gmp, backend.kind()]);
        }
    }
}
