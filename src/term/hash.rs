//! The step from which the hashes of symbols, names and terms are built.

/// `hash` with `value` taken in. The layout of maps, and so the cases of a seed, depend on its exact result.
#[inline]
pub(super) fn mix(hash: u64, value: u64) -> u64 {
    let product = (hash.rotate_left(23) ^ value)
        .wrapping_add(0x632b_e59b_d9b4_e019)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 29)
}
