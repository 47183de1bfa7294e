//! The back ends, and which of them this CPU can run.

use std::fmt;

use crate::kernel::Kernel;

/// A way of doing the arithmetic. A value of this type shows that the CPU supports it.
#[derive(Clone, Copy)]
pub struct Backend {
    pub(crate) kernel: &'static dyn Kernel,
}

impl Backend {
    /// Every back end that this build has and this CPU can run, fastest first. GMP is last.
    pub fn available() -> Vec<Self> {
        let kernels = [
            #[cfg(all(feature = "x86", target_arch = "x86_64"))]
            crate::x86::ifma::detect(),
            #[cfg(all(feature = "x86", target_arch = "x86_64"))]
            crate::x86::avx2::detect(),
            Some(&crate::gmp::Gmp as &dyn Kernel),
        ];
        let supported = kernels.into_iter().flatten();
        supported.map(|kernel| Self { kernel }).collect()
    }

    /// The back end called `ifma`, `avx2` or `gmp`, if it is available.
    pub fn named(name: &str) -> Option<Self> {
        let mut all = Self::available().into_iter();
        all.find(|backend| backend.name() == name)
    }

    /// The fastest available back end. With transforms, the lanes' lead only grows with the size.
    pub fn fastest() -> Self {
        Self::available()[0]
    }

    /// GMP, which never rounds. It has the last word before a number is called composite.
    pub fn exact() -> Self {
        Self {
            kernel: &crate::gmp::Gmp,
        }
    }

    /// `ifma`, `avx2` or `gmp`.
    pub fn name(self) -> &'static str {
        self.kernel.name()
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

impl fmt::Debug for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
