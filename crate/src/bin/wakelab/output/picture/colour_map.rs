//! The colours of signed vorticity. The page reads the same table, in `web/src/view/palette.ts`.
//!
//! Each map runs from blue through the background to orange, in evenly spaced sRGB stops. Its lightness in Oklab (Ottosson
//! 2020) changes linearly and equally on both sides. So equal magnitudes look equally strong, even to the colour-blind.

use std::sync::LazyLock;

use serde::Deserialize;

#[derive(Deserialize)]
struct Table {
    stretch: f64,
    /// The map for a white background.
    light: Vec<[u8; 3]>,
}

static TABLE: LazyLock<Table> =
    LazyLock::new(|| serde_json::from_str(include_str!("colour_map.json")).expect("the table is valid"));

/// The position on the map, from -1 to 1, of a fraction of the vorticity limit. It is linear near zero and logarithmic
/// beyond, so that a weak sheet shows beside a core.
pub fn position(fraction: f64) -> f64 {
    // Most pixels are exactly 0, and need no logarithm.
    if fraction == 0.0 { 0.0 } else { (TABLE.stretch * fraction).asinh() / TABLE.stretch.asinh() }
}

/// The colour at a position from -1 to 1.
pub fn colour(position: f64) -> [u8; 3] {
    let stops = &TABLE.light;
    let at = 0.5 * (position + 1.0) * (stops.len() - 1) as f64;
    let below = (at as usize).min(stops.len() - 2);
    [0, 1, 2].map(|channel| {
        let [low, high] = [below, below + 1].map(|stop| f64::from(stops[stop][channel]));
        (low + (at - below as f64) * (high - low)).round() as u8
    })
}
