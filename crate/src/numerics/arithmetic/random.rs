//! Counter-based random numbers: a value depends on its seed and counters, never on the order of drawing.

/// The SplitMix64 finaliser (Steele, Lea and Flood 2014).
fn mix(value: u64) -> u64 {
    let z = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// Random bits, which may seed further numbers.
pub(crate) fn bits(seed: u64, counters: &[u64]) -> u64 {
    counters.iter().fold(mix(seed), |state, &counter| mix(state ^ counter))
}

/// A number that is uniform on [0, 1).
pub fn uniform(seed: u64, counters: &[u64]) -> f64 {
    (bits(seed, counters) >> 11) as f64 / (1u64 << 53) as f64
}

/// Three such numbers of 21 bits each, for the cost of one round of mixing. The seed must itself be random [`bits`].
#[inline]
pub(crate) fn three_uniform(seed: u64, counter: u64) -> [f64; 3] {
    const RANGE: u32 = 1 << 21;
    let bits = mix(seed ^ counter);
    [0, 21, 42].map(|shift| f64::from((bits >> shift) as u32 % RANGE) / f64::from(RANGE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_are_uniform_and_uncorrelated() {
        let n = 40_000;
        let draw = |i: u64| uniform(7, &[i % 200, i / 200]) - 0.5;
        let mean = |term: &dyn Fn(u64) -> f64| (0..n).map(term).sum::<f64>() / n as f64;
        // Each bound is four standard errors.
        assert!(mean(&draw).abs() < 0.006);
        assert!((mean(&|i| draw(i).powi(2)) - 1.0 / 12.0).abs() < 0.0015);
        assert!(mean(&|i| draw(i) * draw(i + 1)).abs() < 0.0017);
        assert!(mean(&|i| draw(i) * draw(i + 200)).abs() < 0.0017);
    }
}
