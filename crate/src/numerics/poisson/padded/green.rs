//! The Green's function of -∇² in Fourier space, for any mix of periodic and open axes.
//!
//! It rests on 1/k² = ∫ exp(-k²t) dt, cut at a time t₀. The part before t₀ is short-ranged, so it is the same on
//! the padded grid as in free space and has a closed form in k. The part after t₀ is smooth, so its samples
//! represent it without aliasing, and it is a sum of heat kernels, which factor by axis. The result is spectrally
//! accurate in any dimension.

use std::{f64::consts::PI, ops::Range};

use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use super::padded_len;
use crate::numerics::{
    EULER_GAMMA,
    arithmetic::{quadrature::gauss_legendre, real::Real},
    grid::Axis,
    linear::fft::planner,
};

/// t₀ in squared cells: aliasing is exp(-3π²) = 1e-13, and the short-ranged part has fallen as far by 19 cells.
const SPLIT: f64 = 3.0;

/// The width of the rounding of [`rounded`], in radians per cell.
const CORNER: f64 = 0.25;

/// The part of the Green's function that a grid with only periodic axes is convolved with. Any other gets all of it.
#[derive(Clone, Copy)]
pub(crate) struct Kernel {
    /// The end of the integral over t.
    pub until: f64,
    /// The factor of the source's mean.
    pub mean: f64,
}

impl Kernel {
    /// The whole function. A periodic box holds no mean vorticity.
    pub const POISSON: Self = Self { until: f64::INFINITY, mean: 0.0 };
}

/// The transform, scaled for an unnormalised FFT pair, at the wavenumbers 0 to Nyquist of the last axis and the
/// `wanted` ones of x and y.
///
/// x is fastest, then the last axis, then y.
pub(super) fn spectrum<T: Real>(axes: &[Axis], wanted: &[Range<usize>; 2], kernel: Kernel) -> Vec<T> {
    let (last, xs) = (&axes[axes.len() - 1], &wanted[0]);
    let open = axes.iter().any(|axis| !axis.periodic);
    let coarsest = axes.iter().map(|axis| axis.spacing).fold(0.0, f64::max);
    let split = if open { SPLIT * coarsest * coarsest } else { kernel.until };
    let times = if open { heat_times(axes, split) } else { Vec::new() };
    let heat: Vec<_> = axes.iter().map(|axis| heat_spectra(axis, &times)).collect();
    let scale = 1.0 / axes.iter().map(|axis| padded_len(axis) as f64).product::<f64>();

    let wavenumber = if kernel.until.is_finite() { rounded_wavenumber } else { wavenumber };
    let along_x: Vec<_> = xs.clone().map(|mode| wavenumber(&axes[0], mode).powi(2)).collect();

    let mut table = vec![T::zero(); wanted[0].len() * wanted[1].len() * modes(last)];
    table.par_chunks_mut(xs.len().max(1)).enumerate().for_each(|(row, out)| {
        let mode = |a: usize| {
            if a + 1 == axes.len() { row % modes(last) } else { wanted[1].start + row / modes(last) }
        };
        let across_squared: f64 = (1..axes.len()).map(|a| wavenumber(&axes[a], mode(a)).powi(2)).sum();
        let short_range = |along_squared: &f64| {
            let squared = across_squared + along_squared;
            if squared * split > 37.0 { 1.0 / squared } else { -libm::expm1(-squared * split) / squared }
        };
        let mut sum: Vec<f64> = along_x.iter().map(short_range).collect();
        for (q, (_, weight)) in times.iter().enumerate() {
            let factor = weight * (1..axes.len()).map(|a| heat[a][q][mode(a)]).product::<f64>();
            if factor.abs() > 1e-18 * split {
                sum.iter_mut().zip(&heat[0][q][xs.clone()]).for_each(|(sum, heat)| *sum += factor * heat);
            }
        }
        out.iter_mut().zip(sum).for_each(|(out, sum)| *out = T::of(sum * scale));
    });
    if wanted.iter().all(|modes| modes.contains(&0)) {
        table[0] = T::of(scale * if open { mean_mode(axes, split, &times, &heat) } else { kernel.mean });
    }
    table
}

/// The number of wavenumbers from 0 to Nyquist.
pub(super) fn modes(axis: &Axis) -> usize {
    padded_len(axis) / 2 + 1
}

fn wavenumber(axis: &Axis, mode: usize) -> f64 {
    2.0 * PI * mode as f64 / (padded_len(axis) as f64 * axis.spacing)
}

fn rounded_wavenumber(axis: &Axis, mode: usize) -> f64 {
    rounded(wavenumber(axis, mode) * axis.spacing) / axis.spacing
}

/// A wavenumber in radians per cell, with the corner at the Nyquist wavenumber rounded off.
///
/// That corner gives a kernel a tail that falls only as 1/n², which a short-ranged one must not have. Waves of three
/// cells or more change by less than 1e-9.
pub(crate) fn rounded(wavenumber: f64) -> f64 {
    let distance = (PI - wavenumber) / CORNER;
    wavenumber - CORNER * (libm::exp(-distance * distance) / PI.sqrt() - distance * libm::erfc(distance))
}

/// Nodes and weights for ∫ dt from `split` to infinity.
fn heat_times(axes: &[Axis], split: f64) -> Vec<(f64, f64)> {
    let diagonal_squared: f64 = axes.iter().map(|axis| axis.length().powi(2)).sum();
    let (rule, growth) = (gauss_legendre(10), libm::log(4.0));
    let mut times = Vec::new();
    let mut start = split;
    while start < diagonal_squared {
        times.extend(rule.iter().map(|(x, w)| {
            let t = start * libm::exp(growth * x);
            (t, t * growth * w)
        }));
        start *= 4.0;
    }
    // Once heat has crossed the grid, the integrand is smooth in u = 1/√t.
    times.extend(rule.iter().map(|(u, w)| (start / (u * u), 2.0 * start * w / u.powi(3))));
    times
}

fn heat_peak(t: f64) -> f64 {
    1.0 / (4.0 * PI * t).sqrt()
}

/// The transform of the 1-D heat kernel at each time: periodic, or cut off at the padded length.
fn heat_spectra(axis: &Axis, times: &[(f64, f64)]) -> Vec<Vec<f64>> {
    if axis.periodic {
        let decay = |t: f64| (0..modes(axis)).map(|m| libm::exp(-t * wavenumber(axis, m).powi(2))).collect();
        return times.iter().map(|&(t, _)| decay(t)).collect();
    }
    let n = padded_len(axis);
    let fft = planner().plan_fft_forward(n);
    let transform = |t: f64| {
        // The constant is transformed by hand: late kernels are almost flat, and would drown in its round-off.
        let dip = |i: usize| libm::expm1(-(i.min(n - i) as f64 * axis.spacing).powi(2) / (4.0 * t));
        let mut line: Vec<_> = (0..n).map(|i| Complex64::from(dip(i))).collect();
        fft.process(&mut line);
        line[0] += n as f64;
        line[..modes(axis)].iter().map(|value| value.re * axis.spacing * heat_peak(t)).collect()
    };
    times.iter().map(|&(t, _)| transform(t)).collect()
}

/// The k = 0 term, whose integral diverges unless it is taken relative to the origin. The constant is chosen so
/// that the far field is -|r|/2, -ln(r)/2π or 1/4πr, for one, two or three open axes.
fn mean_mode(axes: &[Axis], split: f64, times: &[(f64, f64)], heat: &[Vec<Vec<f64>>]) -> f64 {
    let open: Vec<_> = axes.iter().filter(|axis| !axis.periodic).collect();
    let volume: f64 = open.iter().map(|axis| padded_len(axis) as f64 * axis.spacing).product();
    let smooth_part_at_origin = match open.len() {
        1 => -(split / PI).sqrt(),
        2 => (EULER_GAMMA - libm::log(4.0 * split)) / (4.0 * PI),
        _ => 2.0 * split * heat_peak(split).powi(3),
    };
    let relative = times.iter().enumerate().map(|(q, &(t, weight))| {
        let whole: f64 = heat.iter().map(|axis| axis[q][0]).product();
        weight * (whole - volume * heat_peak(t).powi(open.len() as i32))
    });
    split + relative.sum::<f64>() + volume * smooth_part_at_origin
}
