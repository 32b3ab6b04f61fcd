//! A flat ground, across the last axis and half a cell under lattice node 0 (Winckelmans 2005 section 7).
//!
//! Images keep the flow from crossing it. No panels are needed to stop a slip: by symmetry, the sheet is the slip.
//! The grid has some layers under it, which hold images while differences need them and no vorticity otherwise.

use std::{array::from_fn, f64::consts::PI};

use super::{footprint::CLEARANCE, wind::Wind};
use crate::{
    case::{setup::Setup, spec::Boundary},
    numerics::{
        arithmetic::{quadrature::gauss_legendre, real::Real},
        grid::{GHOSTS, Grid},
    },
};

/// The grid's layers under the ground.
pub(super) const UNDER: usize = CLEARANCE;

#[derive(Clone, Copy)]
pub(super) struct Ground {
    pub height: f64,
    pub is_no_slip: bool,
    pub wind: Option<Wind>,
    /// For the first layers, what a unit of vorticity adds to ψ/h² at the lowest node, besides the exact ½.
    pub ringing: [f64; 6],
}

impl Ground {
    pub fn new(setup: &Setup) -> Option<Self> {
        let face = setup.spec.ground()?;
        // The Poisson solver's band-limited -|m|/2, less that, at m cells.
        let excess = |m: f64| {
            let terms = gauss_legendre(24)
                .into_iter()
                .map(|(x, weight)| weight * (libm::cos(PI * x * m) - 1.0) / (PI * x).powi(2));
            terms.sum::<f64>() + 0.5 * m
        };
        Some(Self {
            height: face.at,
            is_no_slip: face.kind == Boundary::Wall,
            wind: Wind::new(setup, &face),
            ringing: from_fn(|n| excess(n as f64) - excess(n as f64 + 1.0)),
        })
    }

    /// The sign with which vorticity along the ground goes on under it. That across it has the other, as has velocity.
    pub fn parity(&self) -> f64 {
        if self.is_no_slip { 1.0 } else { -1.0 }
    }
}

/// Visits each row under the ground with the one that it mirrors, and the sign of its component's image.
pub(super) fn each_image<T: Real, const D: usize>(
    grid: &Grid<D>,
    field: &mut [T],
    width: usize,
    parity: f64,
    visit: impl Fn(&mut T, &mut T, T),
) {
    if grid.axes[D - 1].beyond[0] > 0 {
        return;
    }
    let (layout, layer) = (grid.layout(width), grid.layout(width).strides[D - 1]);
    let (under, over) = field[GHOSTS * layer..].split_at_mut(UNDER * layer);
    for (under, over) in under.chunks_exact_mut(layer).rev().zip(over.chunks_exact_mut(layer)) {
        for (n, (under, over)) in
            under.chunks_exact_mut(layout.pitch).zip(over.chunks_exact_mut(layout.pitch)).enumerate()
        {
            let sign = T::of(if width > 1 && n % width == width - 1 { -parity } else { parity });
            under.iter_mut().zip(over).for_each(|(under, over)| visit(under, over, sign));
        }
    }
}
