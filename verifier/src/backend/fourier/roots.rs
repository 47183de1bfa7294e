//! Roots of unity, within 2^−53 of the truth. A library's sine promises no such bound.

// Of so many degrees. Each is the nearest double.
pub const SIN_60: f64 = 0.866_025_403_784_438_6;
pub const COS_72: f64 = 0.309_016_994_374_947_45;
pub const SIN_72: f64 = 0.951_056_516_295_153_5;
pub const COS_144: f64 = -0.809_016_994_374_947_5;
pub const SIN_144: f64 = 0.587_785_252_292_473_1;

/// e^(2πi·k/order), for an order below 2^32.
///
/// Taylor's series is summed on an angle below π/2, with 63 bits after the point. Each of the 24
/// terms is off by under 8 in the last place, so a part is off by under 2^−56, and by at most 2^−54
/// more once it is rounded.
pub fn root_of_unity(k: u64, order: u64) -> [f64; 2] {
    const HALF_PI: u128 = 0xC90F_DAA2_2168_C235;
    let (quadrant, rest) = (4 * k / order, 4 * k % order);
    let angle = (HALF_PI * u128::from(rest) / u128::from(order)) as u64;
    // The terms of each class modulo 4, which i takes to 1, i, −1 and −i.
    let mut sums = [1 << 63, 0, 0, 0];
    let mut term = 1_u128 << 63;
    for power in 1..=24 {
        term = (term * u128::from(angle / power)) >> 63;
        sums[(power % 4) as usize] += term as i128;
    }
    sums.rotate_right((quadrant % 4) as usize);
    [sums[0] - sums[2], sums[1] - sums[3]].map(|part| part as f64 / (1_u64 << 63) as f64)
}
