//! The kind of CPU, which CPUID tells with no clock.

use std::arch::x86_64::__cpuid;

/// Whether this CPU does an AVX2 instruction in two halves.
pub(crate) fn has_half_width_vectors() -> bool {
    static KNOWN: std::sync::LazyLock<bool> =
        std::sync::LazyLock::new(|| is_half_width(__cpuid(1).eax));
    *KNOWN
}

/// From the signature: AMD's Excavator, Zen and Zen+, and Hygon's Dhyana.
fn is_half_width(signature: u32) -> bool {
    let field = |start: u32, bits: u32| (signature >> start) % (1 << bits);
    let (family, model) = (field(8, 4) + field(20, 8), field(16, 4) << 4 | field(4, 4));
    matches!((family, model), (0x15 | 0x18, _) | (0x17, ..0x30))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_first_zens_and_their_kin_have_half_width() {
        let [excavator, zen, zen_plus, dhyana] = [0x66_0f01, 0x80_0f12, 0x81_0f81, 0x90_0f01];
        assert!(
            [excavator, zen, zen_plus, dhyana]
                .into_iter()
                .all(is_half_width)
        );
        let [zen_2, zen_3, zen_5, haswell] = [0x83_0f10, 0xa0_0f11, 0xb0_0f21, 0x3_06c3];
        assert!(
            ![zen_2, zen_3, zen_5, haswell]
                .into_iter()
                .any(is_half_width)
        );
    }
}
