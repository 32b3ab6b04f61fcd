//! Measures a vortex's skirt, which is its vorticity beyond the Gaussian core. In a real wake that is a good part of
//! the circulation.

use std::f64::consts::TAU;

use glam::DVec2;

use super::{
    model::{Gaussian, Model},
    peaks::Map,
};
use crate::formats::survey::Survey;

/// The integral tapers to 0 over this outer fraction of its radius, which averages the noise of the contours there.
const TAPER: f64 = 0.2;

/// A vector whose residual is over this multiple of the cores' own speed there is an outlier, or belongs to another
/// flow.
const MAX_RESIDUAL_RATIO: f64 = 3.0;

const RINGS: usize = 100;

/// The vorticity round one core.
#[derive(Clone, Copy)]
pub(super) struct Skirt {
    /// The radius of the integral: see [`reach`].
    pub reach: f64,
    /// The Gaussian with the skirt's circulation, centroid and size, if the skirt stands out of the noise.
    pub gaussian: Option<Gaussian>,
}

/// The integrals of the vorticity that is assigned to one vortex.
#[derive(Clone)]
struct Sums {
    /// The circulation in each ring.
    rings: [f64; RINGS],
    moment: DVec2,
    /// The variance of the total circulation.
    variance: f64,
}

impl Skirt {
    /// The circulation and the centroid of a core together with this skirt.
    pub fn added_to(&self, core: &Gaussian) -> (f64, DVec2) {
        let Some(skirt) = self.gaussian else { return (core.circulation, core.centre) };
        let total = core.circulation + skirt.circulation;
        // If the skirt cancels the core, the centroid is ill-conditioned and may lie anywhere.
        let is_shielded = is_shielded(core.circulation, total);
        (
            total,
            if is_shielded { core.centre } else { core.centre.lerp(skirt.centre, skirt.circulation / total) },
        )
    }

    pub fn contains(&self, point: DVec2) -> bool {
        self.gaussian.is_some_and(|skirt| point.distance(skirt.centre) < 1.5 * skirt.radius)
    }
}

/// Whether a skirt cancels half of a core's circulation or more.
pub(super) fn is_shielded(core_circulation: f64, total_circulation: f64) -> bool {
    total_circulation / core_circulation <= 0.5
}

/// Assigns the vorticity that the cores leave unexplained to the core that induces the most speed there. `noise` is the
/// standard deviation of the velocity's noise.
pub(super) fn measure(survey: &Survey, model: &Model, noise: f64) -> Vec<Skirt> {
    let vortices = &model.vortices;
    let speed =
        |point: DVec2, v: &Gaussian| v.circulation.abs() / (TAU * point.distance(v.centre).max(v.radius));
    let limit = |point| {
        MAX_RESIDUAL_RATIO * vortices.iter().map(|vortex| speed(point, vortex)).sum::<f64>() + 6.0 * noise
    };
    let residual = Map::of_residual(survey, model, &limit);
    let cell = residual.spacing;
    let reaches: Vec<_> = vortices.iter().map(|vortex| reach(vortex, &residual)).collect();
    let mut sums = vec![Sums { rings: [0.0; RINGS], moment: DVec2::ZERO, variance: 0.0 }; vortices.len()];
    for (node, vorticity) in residual.values.indexed_iter().filter(|(_, vorticity)| !vorticity.is_nan()) {
        let position = residual.position(node);
        let strength = |n: &usize| vortices[*n].circulation.abs() / position.distance(vortices[*n].centre);
        let Some(n) = (0..vortices.len()).max_by(|a, b| strength(a).total_cmp(&strength(b))) else { break };
        let offset = position - vortices[n].centre;
        let (part, sums) = (offset.length() / reaches[n], &mut sums[n]);
        let Some(ring) = sums.rings.get_mut((part * RINGS as f64) as usize) else { continue };
        let circulation = vorticity * cell * cell * ((1.0 - part) / TAPER).min(1.0);
        *ring += circulation;
        sums.moment += circulation * offset;
        // By Stokes' theorem, only the velocities in the taper add noise to the integral. The vorticity of neighbouring
        // cells differs by about twice that noise over their size.
        let next =
            residual.values.get((node.0, node.1 + 1)).filter(|next| !next.is_nan() && part > 1.0 - TAPER);
        sums.variance +=
            next.map_or(0.0, |next| (0.5 * (next - vorticity) * cell.powi(3) / (TAPER * reaches[n])).powi(2));
    }
    let skirt = |((vortex, reach), Sums { rings, moment, variance }): ((&Gaussian, f64), Sums)| {
        let circulation: f64 = rings.iter().sum();
        // The noise of PIV is not white, so the error is at least that of the integral round one circle.
        let error = variance.sqrt().max(noise * (TAU * reach * cell).sqrt());
        let stands_out = circulation.abs() > (3.0 * error).max(0.005 * vortex.circulation.abs());
        // A Gaussian has 1/e of its circulation outside its radius.
        let mut outside = 0.0;
        let edge = rings.iter().rposition(|ring| {
            outside += ring / circulation;
            outside > libm::exp(-1.0)
        });
        let radius = (reach * (edge.unwrap_or(0) + 1) as f64 / RINGS as f64).max(vortex.radius);
        let gaussian =
            Gaussian { centre: vortex.centre + moment / circulation, circulation, radius, hole_radius: 0.0 };
        Skirt { reach, gaussian: stands_out.then_some(gaussian) }
    };
    vortices.iter().zip(reaches).zip(sums).map(skirt).collect()
}

/// The distance to the nearest border, or to the first ring whose vorticity is far stronger than any inside it, as in a
/// boundary layer or among outliers.
fn reach(vortex: &Gaussian, residual: &Map) -> f64 {
    const JUMP: f64 = 2.0;
    let ([min, max], cell) = (residual.corners(), residual.spacing);
    let border = (vortex.centre - min).min(max - vortex.centre).min_element().max(cell);
    let mut peaks = vec![0.0f64; (border / cell) as usize + 1];
    for (node, vorticity) in residual.values.indexed_iter() {
        if let Some(peak) = peaks.get_mut((residual.position(node).distance(vortex.centre) / cell) as usize) {
            *peak = peak.max(vorticity.abs());
        }
    }
    let (core, mut strongest) = (vortex.reach(2.0, cell), 0.0f64);
    for (n, peak) in peaks.into_iter().enumerate() {
        let radius = n as f64 * cell;
        if radius > core && peak > JUMP * strongest {
            return radius - cell;
        }
        strongest = strongest.max(peak);
    }
    border
}
