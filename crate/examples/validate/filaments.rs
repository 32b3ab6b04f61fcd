//! The filaments' checks whose references are curves, with their plots.

use std::f64::consts::TAU;

use plotters::chart::SeriesLabelPosition;
use wakelab::{Dispersion, Stability, Symmetry};

use crate::{
    common::*,
    figures::{COARSE, FINE, Panel, REFERENCE, Series, plot},
    published::{self, Check, ORBIT_T0, growth, mode_of, orbit_growth, pair, stability},
};

/// The growth rate against the wavenumber, in units of `t0`.
fn theory(stability: &Stability, symmetry: Symmetry, highest: f64, t0: f64) -> Series {
    let wavenumbers = (1..=120).map(|n| highest * f64::from(n) / 120.0);
    wavenumbers.map(|k| (k, t0 * mode_of(stability, TAU / k, symmetry).growth_rate)).collect()
}

pub fn crow() -> Vec<Check> {
    let panel = |label, profile, radius, equation, highest: f64| {
        let case = |k: f64| pair(profile, radius, TAU / k, &[equation]);
        let linear = stability(&case(0.5), Dispersion::Exact);
        let wavenumbers = (1..=8).map(|n| highest * f64::from(n) / 8.0);
        let runs = wavenumbers.map(|k| (k, TAU * growth(&run(&case(k)), "filament0_amplitude")));
        Panel {
            labels: ["kb", "growth rate × t₀"],
            ranges: [0.0..1.4, 0.0..1.2],
            curves: vec![("linear theory", REFERENCE, theory(&linear, Symmetry::Symmetric, 1.4, TAU))],
            dots: vec![(label, FINE, runs.collect())],
            legend: SeriesLabelPosition::UpperLeft,
        }
    };
    let panels = [
        panel("runs: Gaussian, δ/b = 0.02", "gaussian", 0.02, "solver.equation=dispersive", 0.8),
        panel("runs: regularised, σ/b = 0.091", "algebraic", 0.091, "solver.equation=regularized", 1.1),
    ];
    plot("crow.svg", panels).unwrap();
    published::crow()
}

pub fn orbit() -> Vec<Check> {
    let floquet = stability(&preset("four-vortex-orbit", &[]), Dispersion::Exact);
    let panel = |label, name, symmetry| {
        let runs = [2.0, 3.5, 5.09, 6.39, 8.0, 9.5].map(|k| (k, ORBIT_T0 * orbit_growth(&floquet, name, k)));
        Panel {
            labels: ["kb₁", "growth rate × t₀"],
            ranges: [0.0..12.0, 0.0..24.0],
            curves: vec![("Floquet theory", REFERENCE, theory(&floquet, symmetry, 12.0, ORBIT_T0))],
            dots: vec![(label, COARSE, runs.to_vec())],
            legend: SeriesLabelPosition::UpperLeft,
        }
    };
    let panels = [
        panel("runs: symmetric", "symmetric", Symmetry::Symmetric),
        panel("runs: antisymmetric", "antisymmetric", Symmetry::Antisymmetric),
    ];
    plot("orbit.svg", panels).unwrap();
    published::orbiting_four_vortices()
}
