//! Smooth curves through nodes: closed, or periodic along x.

use std::{
    f64::consts::TAU,
    sync::{LazyLock, Mutex, PoisonError},
};

use glam::DVec3;
use rustfft::num_complex::Complex64;

use crate::numerics::linear::fft::{Planner, planner};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve {
    /// The nodes. The first is not repeated at the end.
    pub nodes: Vec<DVec3>,
    /// The shift along x after which the nodes repeat, or 0 if the curve is closed.
    pub period: f64,
}

/// The weights of nodes -3 to 4 in the polynomial through them, at `fraction` past node 0.
pub(crate) fn lagrange_weights(fraction: f64) -> [f64; 8] {
    const DENOMINATORS: [f64; 8] = [-5040.0, 720.0, -240.0, 144.0, -144.0, 240.0, -720.0, 5040.0];
    // Each is the product of the distances to the nodes before it and to those after it.
    let (mut weights, mut before, mut after) = (DENOMINATORS.map(f64::recip), 1.0, 1.0);
    for k in 0..8 {
        weights[k] *= before;
        weights[7 - k] *= after;
        (before, after) = (before * (fraction + 3.0 - k as f64), after * (fraction - 4.0 + k as f64));
    }
    weights
}

impl Curve {
    /// Samples a curve at equal steps of a parameter that runs from 0 to 1.
    pub fn sample(count: usize, period: f64, point: impl FnMut(f64) -> DVec3) -> Self {
        Self { nodes: (0..count).map(|n| n as f64 / count as f64).map(point).collect(), period }
    }

    /// The node at any index. Indices beyond either end give the periodic continuation.
    pub fn node(&self, index: isize) -> DVec3 {
        let len = self.nodes.len() as isize;
        if (0..len).contains(&index) {
            return self.nodes[index as usize];
        }
        self.nodes[index.rem_euclid(len) as usize] + DVec3::X * (self.period * index.div_euclid(len) as f64)
    }

    /// The point at a fractional index, to eighth order.
    pub fn at(&self, index: f64) -> DVec3 {
        let (below, base) = (index.floor() as isize, self.node(index.floor() as isize));
        let weighted = lagrange_weights(index - index.floor()).into_iter().zip(below - 3..);
        base + weighted.map(|(weight, n)| weight * (self.node(n) - base)).sum::<DVec3>()
    }

    /// The same curve with `count` nodes, at equal steps of the index.
    pub fn refined(&self, count: usize) -> Self {
        Self::sample(count, self.period, |along| self.at(along * self.nodes.len() as f64))
    }

    /// The same curve with `count` nodes, at equal steps of arc length from the first.
    pub fn evened(&self, count: usize) -> Self {
        // On chords this fine, arc length is linear enough that the new spacing is smooth.
        const SUBDIVISIONS: usize = 16;
        let fine = self.refined(SUBDIVISIONS * self.nodes.len());
        let chords: Vec<_> =
            (0..fine.nodes.len() as isize).map(|n| fine.node(n).distance(fine.node(n + 1))).collect();
        let (length, mut chord, mut covered) = (chords.iter().sum::<f64>(), 0, 0.0);
        Self::sample(count, self.period, |along| {
            while covered + chords[chord] < along * length {
                covered += chords[chord];
                chord += 1;
            }
            self.at((chord as f64 + (along * length - covered) / chords[chord].max(f64::MIN_POSITIVE))
                / SUBDIVISIONS as f64)
        })
    }

    /// The sharpest turn from one chord to the next, in radians.
    pub fn sharpest_turn(&self) -> f64 {
        let chord = |n: isize| (self.node(n + 1) - self.node(n)).normalize_or_zero();
        let mut previous = chord(-1);
        let cosines = (0..self.nodes.len() as isize)
            .map(chord)
            .map(|next| std::mem::replace(&mut previous, next).dot(next));
        libm::acos(cosines.fold(1.0, f64::min).max(-1.0))
    }

    /// The mean step along x from one node to the next.
    pub fn advance(&self) -> DVec3 {
        DVec3::X * (self.period / self.nodes.len() as f64)
    }

    /// The Fourier transform of the nodes, less their mean and their steady advance along x.
    pub fn spectrum(&self) -> Spectrum {
        Spectrum::new(&self.nodes, self.advance())
    }

    /// The same curve with `count` nodes, which must be no fewer. Unlike [`Self::refined`], it keeps even the shortest waves.
    pub fn upsampled(&self, count: usize) -> Self {
        let waves = self.spectrum().padded(count).apply(|_| Complex64::ONE);
        let (start, advance) = (self.nodes[0] - waves[0], DVec3::X * (self.period / count as f64));
        let nodes = waves.iter().enumerate().map(|(n, wave)| start + advance * n as f64 + wave).collect();
        Self { nodes, period: self.period }
    }

    /// The sum of its chords.
    pub fn length(&self) -> f64 {
        (0..self.nodes.len() as isize).map(|n| self.node(n).distance(self.node(n + 1))).sum()
    }
}

/// The forward Fourier transform, in place.
pub(crate) fn transform(values: &mut [Complex64]) {
    with_planner(|planner| planner.plan_fft_forward(values.len())).process(values);
}

fn with_planner<R>(plan: impl FnOnce(&mut Planner<f64>) -> R) -> R {
    static PLANNER: LazyLock<Mutex<Planner<f64>>> = LazyLock::new(|| Mutex::new(planner()));
    plan(&mut PLANNER.lock().unwrap_or_else(PoisonError::into_inner))
}

/// The Fourier transforms of x and of y + iz, end to end.
pub(crate) struct Spectrum(Vec<Complex64>);

impl Spectrum {
    /// Transforms vectors that rise by `advance` from each to the next, after removing that trend and their mean.
    pub fn new(vectors: &[DVec3], advance: DVec3) -> Self {
        let wavy = |(n, vector): (usize, &DVec3)| *vector - advance * n as f64;
        let mean = vectors.iter().enumerate().map(wavy).sum::<DVec3>() / vectors.len() as f64;
        let offsets = vectors.iter().enumerate().map(|vector| wavy(vector) - mean);
        let mut values: Vec<_> =
            offsets.clone().map(|d| d.x.into()).chain(offsets.map(|d| Complex64::new(d.y, d.z))).collect();
        with_planner(|planner| planner.plan_fft_forward(vectors.len())).process(&mut values);
        Self(values)
    }

    /// A spectrum on `len` nodes, with as many of the first `waves` as they can hold. `amplitude` takes 0 for x or 1
    /// for y + iz, and the signed wavenumber. Only the real part of x is used.
    pub fn of_waves(len: usize, waves: usize, amplitude: &dyn Fn(usize, isize) -> Complex64) -> Self {
        let (mut values, waves) = (vec![Complex64::ZERO; 2 * len], waves.min((len - 1) / 2) as isize);
        for (part, values) in values.chunks_mut(len).enumerate() {
            for n in (-waves..=waves).filter(|&n| n != 0) {
                values[n.rem_euclid(len as isize) as usize] = amplitude(part, n) * len as f64;
            }
        }
        Self(values)
    }

    /// The same waves on `count` nodes, without the node-to-node ripple.
    fn padded(&self, count: usize) -> Self {
        let len = self.0.len() / 2;
        let amplitude =
            |part: usize, n: isize| self.0[part * len + n.rem_euclid(len as isize) as usize] / len as f64;
        Self::of_waves(count, (len - 1) / 2, &amplitude)
    }

    /// The phase step from one node to the next for each entry, from -π to π.
    fn phases(&self) -> impl Iterator<Item = f64> + Clone {
        let len = self.0.len() / 2;
        (0..len).map(move |k| TAU * (k as f64 - if 2 * k > len { len as f64 } else { 0.0 }) / len as f64)
    }

    /// Applies a real linear operator, given by its gain at each phase, and returns the values at the nodes.
    pub fn apply(&self, gain: impl Fn(f64) -> Complex64) -> Vec<DVec3> {
        let (len, mut values) = (self.0.len() / 2, self.0.clone());
        for (k, phase) in self.phases().enumerate() {
            // A node-to-node ripple has no slope that the nodes can show.
            let gain = if 2 * k == len { gain(phase).re.into() } else { gain(phase) } / len as f64;
            values[k] *= gain;
            values[len + k] *= gain;
        }
        with_planner(|planner| planner.plan_fft_inverse(len)).process(&mut values);
        (0..len).map(|n| DVec3::new(values[n].re, values[len + n].re, values[len + n].im)).collect()
    }

    /// The root-mean-square size of the curve's waves, and their phase step, weighted by amplitude².
    pub fn typical_wave(&self) -> (f64, f64) {
        let len = self.0.len() / 2;
        let powers = self
            .phases()
            .enumerate()
            .map(|(k, phase)| (self.0[k].norm_sqr() + self.0[len + k].norm_sqr(), phase));
        let (total, moment) = powers.fold((0.0, 0.0), |(total, moment), (power, phase)| {
            (total + power, moment + power * phase * phase)
        });
        (total.sqrt() / len as f64, (moment / total.max(f64::MIN_POSITIVE)).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn uneven_helix(count: usize) -> Curve {
        Curve::sample(count, 3.0, |along| {
            let turn = along + 0.1 * (TAU * along).sin();
            DVec3::new(3.0 * turn, 5.0 + (TAU * turn).cos(), (TAU * turn).sin())
        })
    }

    #[test]
    fn evening_keeps_the_curve_and_levels_the_spacing() {
        let even = uneven_helix(64).evened(50);
        for (n, node) in even.nodes.iter().enumerate() {
            let angle = TAU * node.x / 3.0;
            assert!(node.distance(DVec3::new(node.x, 5.0 + angle.cos(), angle.sin())) < 1e-7);
            assert!((node.x - 3.0 * n as f64 / 50.0).abs() < 1e-5);
        }
    }

    #[test]
    fn upsampling_keeps_a_wave_of_three_nodes() {
        let wavy =
            |count| Curve::sample(count, 2.0, |s| DVec3::new(2.0 * s, 7.0, (4.0 * TAU * s + 1.0).sin()));
        assert!(wavy(12).upsampled(20).nodes.iter().zip(wavy(20).nodes).all(|(a, b)| a.distance(b) < 1e-13));
    }

    #[test]
    fn the_spectral_slope_matches_a_fine_difference() {
        let curve = uneven_helix(63);
        for (n, slope) in curve.spectrum().apply(|phase| Complex64::new(0.0, phase)).into_iter().enumerate() {
            let difference = (curve.at(n as f64 + 1e-4) - curve.at(n as f64 - 1e-4)) / 2e-4;
            assert!((slope + curve.advance()).distance(difference) < 1e-7);
        }
    }
}
