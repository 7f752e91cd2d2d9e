//! Seeds for the parts of a seeded run.

/// Mixes `value` into `seed`.
pub fn derive_seed(seed: u64, value: u64) -> u64 {
    let mixed = fastrand::Rng::with_seed(seed).u64(..) ^ value.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    fastrand::Rng::with_seed(mixed).u64(..)
}
