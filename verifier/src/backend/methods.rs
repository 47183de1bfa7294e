//! The methods of each fast back end, and what their products cost.
//!
//! The costs only choose a method and pace the progress bar. They are fitted to times on a Zen 3,
//! and for eight lanes on a Zen 5 and an Ice Lake. `bench verify --made-up` tests them.

use super::fourier::{Fourier, Plain, Vector};
use super::ifma::{self, Ifma};
use super::method::Method;

/// A back end's name and methods.
pub type Named = (&'static str, &'static [Method]);

pub const MOST_LANES: usize = 8;

/// Beyond this, the table of a scalar multiplication in eight lanes would pass 250 MB.
const MOST_BITS_IN_EIGHT_LANES: f64 = 250_000.0;

/// Four lanes take two registers on most targets, which hides the latency of a carry. Where a
/// fused multiply-add is no instruction, it is a slow call.
const PLAIN: Method =
    fourier::<Plain<4, { cfg!(target_arch = "aarch64") }>, 4>(|bits| 3500.0 + bits.powf(1.25));

/// The logic of the AVX-512 back ends, on any CPU.
pub const MODELS: [Named; 2] = [
    (
        "avx512-model",
        &[fourier::<Plain<8, true>, 8>(in_eight_lanes), PLAIN],
    ),
    (
        "ifma-model",
        &[Method::guarded::<Ifma<[i64; 8]>, 8>(schoolbook), PLAIN],
    ),
];

/// Those that can run here, the fastest last.
pub fn available() -> impl Iterator<Item = Named> {
    let all = [(true, ("plain", &[PLAIN][..]))].into_iter();
    #[cfg(all(feature = "x86", target_arch = "x86_64"))]
    let all = {
        use super::fourier::x86::{Avx2, Avx512};
        const AVX2: Method = fourier::<Avx2, 4>(|bits| 1400.0 + 0.37 * bits.powf(1.25));
        const AVX512: Method = fourier::<Avx512, 8>(in_eight_lanes);
        const IFMA: Method = Method::guarded::<Ifma<std::arch::x86_64::__m512i>, 8>(schoolbook);
        let (avx2, avx512) = (Avx2::is_supported(), Avx512::is_supported());
        let has_ifma = avx2 && ifma::x86::is_supported();
        all.chain([
            (avx2, ("avx2", &[AVX2][..])),
            (avx2 && avx512, ("avx512", &[AVX2, AVX512])),
            (has_ifma, ("ifma", &[AVX2, AVX512, IFMA])),
        ])
    };
    all.filter_map(|(is_supported, named)| is_supported.then_some(named))
}

const fn fourier<V: Vector<L>, const L: usize>(cycles: fn(f64) -> f64) -> Method {
    Method::guarded::<Fourier<V, L>, L>(cycles)
}

fn in_eight_lanes(bits: f64) -> f64 {
    match bits <= MOST_BITS_IN_EIGHT_LANES {
        true => 2400.0 + 0.47 * bits.powf(1.25),
        false => f64::INFINITY,
    }
}

fn schoolbook(bits: f64) -> f64 {
    match bits <= ifma::MOST_BITS as f64 {
        true => 750.0 + bits * (0.4 + bits / 1380.0),
        false => f64::INFINITY,
    }
}
