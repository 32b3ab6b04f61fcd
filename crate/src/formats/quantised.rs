//! Grid values as bytes that deflate well, to the precision that a picture needs.
//!
//! A value becomes the integer nearest to 128 asinh(value / unit), so it is kept to 0.4% of itself or of the unit. What
//! is stored is that integer's difference from the plane through three earlier neighbours, with its sign in the lowest
//! bit: first the low byte of each, then the high byte.

use rayon::prelude::*;

/// The number of codes for each factor of e in a large value.
const STEPS: f64 = 128.0;

/// The code of the largest value that is kept, which is 10¹⁰ units.
const MAX_CODE: i16 = 3036;

fn predicted(codes: &[i16], index: usize, width: usize) -> i16 {
    let back = |distance: usize| index.checked_sub(distance).map_or(0, |earlier| codes[earlier]);
    back(1).wrapping_add(back(width)).wrapping_sub(back(width + 1))
}

/// Two bytes for each value. `width` is the length of a row.
pub(crate) fn encode(values: &[f32], width: usize, unit: f64) -> Vec<u8> {
    let code = |&value: &f32| (STEPS * libm::asinh(f64::from(value) / unit)).round() as i16;
    let codes: Vec<_> = values.par_iter().map(|value| code(value).clamp(-MAX_CODE, MAX_CODE)).collect();
    let mut bytes = vec![0; 2 * codes.len()];
    let (low, high) = bytes.split_at_mut(codes.len());
    for (index, code) in codes.iter().enumerate() {
        let residual = code.wrapping_sub(predicted(&codes, index, width));
        [low[index], high[index]] = ((residual << 1) ^ (residual >> 15)).to_le_bytes();
    }
    bytes
}

/// Undoes [`encode`]. Any bytes give finite values. `width` must not be 0.
pub(crate) fn decode(bytes: &[u8], width: usize, unit: f64) -> Vec<f32> {
    let value = |code| ((unit * libm::sinh(f64::from(code) / STEPS)) as f32).clamp(f32::MIN, f32::MAX);
    let values: Vec<_> = (-MAX_CODE..=MAX_CODE).map(value).collect();
    let (low, high) = bytes.split_at(bytes.len() / 2);
    let mut codes = vec![0; low.len()];
    for index in 0..codes.len() {
        let folded = u16::from_le_bytes([low[index], high[index]]);
        let residual = (folded >> 1) as i16 ^ -((folded & 1) as i16);
        codes[index] = residual.wrapping_add(predicted(&codes, index, width));
    }
    codes.into_iter().map(|code| values[(code.clamp(-MAX_CODE, MAX_CODE) + MAX_CODE) as usize]).collect()
}
