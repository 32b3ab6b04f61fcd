//! A periodic row of images of any source, along x.
//!
//! Distant periodic images are summed by quadrature, so a few weighted images replace the infinite row. Gregory's end
//! correction joins that integral to the nearest images, which are summed one by one.

use crate::numerics::{EULER_GAMMA, arithmetic::quadrature::gauss_legendre};

/// The weights of Gregory's correction δ/24 - 17δ³/5760 + 367δ⁵/967680 on the three images past its centre.
const GREGORY: [f64; 3] =
    [1.0 / 24.0 + 51.0 / 5760.0 + 3670.0 / 967_680.0, -17.0 / 5760.0 - 1835.0 / 967_680.0, 367.0 / 967_680.0];

/// A copy of the sources, shifted along x and multiplied by a weight.
#[derive(Clone, Copy)]
pub(crate) struct Image {
    pub shift: f64,
    pub weight: f64,
}

/// The images that replace the row, the sources themselves first. No target is farther than `extent` from a source.
pub(crate) fn weighted_images(period: Option<f64>, extent: f64, tolerance: f64) -> Vec<Image> {
    let mut images = vec![Image { shift: 0.0, weight: 1.0 }];
    let Some(period) = period else { return images };
    let digits = -libm::log10(tolerance).floor() as usize;
    let (whole, rule) = (3 + 3 * digits / 2, gauss_legendre(3 + digits / 2));
    let mut side: Vec<_> = (1..=whole + 3).map(|n| (n as f64, f64::from(n <= whole))).collect();
    for (n, weight) in GREGORY.into_iter().enumerate() {
        side[whole + n].1 += weight;
        side[whole - 1 - n].1 -= weight;
    }
    let mut start = whole as f64 + 0.5;
    while start < (4.0 * extent / period).min(1e15) {
        side.extend(rule.iter().map(|(x, w)| (start * (1.0 + x), start * w)));
        start *= 2.0;
    }
    side.extend(rule.iter().map(|(x, w)| (start / x, start * w / (x * x))));
    images.extend(
        side.into_iter().flat_map(|(n, weight)| [n, -n].map(|n| Image { shift: n * period, weight })),
    );
    images
}

/// The constant to add to the sum of G over these images, so that far from the row it tends to -2 ln(r)/L in 3-D and
/// to -π|y|/L in 2-D, as it does on a grid. Lengths are in the `unit`.
pub(crate) fn potential_constant(dimensions: usize, images: &[Image], period: f64, unit: f64) -> f64 {
    let sum = |kernel: fn(f64) -> f64| {
        images[1..].iter().map(|image| image.weight * kernel(image.shift.abs())).sum::<f64>()
    };
    if dimensions == 2 {
        libm::log(period / std::f64::consts::TAU) + sum(libm::log)
    } else {
        2.0 * (EULER_GAMMA - libm::log(2.0 * period * unit)) / period - sum(f64::recip)
    }
}
