//! The divergence of the vorticity round 3-D bodies, on scales of several cells.
//!
//! Vortex lines that end on a body induce no flow by their ends, so cancelling the slip does not close them. But the
//! stream pushes on them, which would give a thin wing a false lift. Solenoidal vorticity has ∫ω·∇φ = 0 for every φ that
//! vanishes far away, and the sheet enforces that for quadratic B-splines, cut off a few cells from the surface.

use std::collections::BTreeMap;

use glam::{DVec3, I64Vec3};

use super::layer::Layer;
use crate::numerics::geometry::panels::Moment;

/// The distances from a surface, in cells, at which the cut-off starts and ends.
const TAPER: [f64; 2] = [2.0, 4.5];

/// The least spacing of the splines, in cells. The lattice's steps give any vorticity a divergence on finer scales.
const WIDTH: f64 = 6.0;

/// The most squares of that spacing on the surfaces, which bounds the number of splines.
const MAX_SQUARES: f64 = 100.0;

/// ∫ω·∇φ for each φ, over the slots of the layer, whose vorticity acts from the `centroids`.
pub(super) fn moments(layer: &Layer, centroids: &[DVec3], centre: DVec3, area: f64) -> Vec<Moment> {
    let width = (WIDTH * layer.spacing).max((area / MAX_SQUARES).sqrt());
    let cutoff = |at: I64Vec3| {
        let distance = layer.slot(at).map_or(TAPER[1], |slot| layer.nodes[slot].distance);
        if layer.is_solid(at) { 1.0 } else { ((TAPER[1] - distance) / (TAPER[1] - TAPER[0])).clamp(0.0, 1.0) }
    };
    let mut moments = BTreeMap::<[i64; 3], Moment>::new();
    let fluid = (0..).zip(&layer.nodes).filter(|(_, node)| node.volume > 0.0 && layer.dimensions == 3);
    for (slot, node) in fluid {
        let slope = I64Vec3::AXES.map(|step| cutoff(node.at + step) - cutoff(node.at - step));
        let (part, slope) = (cutoff(node.at), DVec3::from(slope) * (0.5 * width / layer.spacing));
        let place = (centroids[slot as usize] - centre) / width;
        let t = place - place.round();
        let values = [0.5 * (0.5 - t) * (0.5 - t), 0.75 - t * t, 0.5 * (0.5 + t) * (0.5 + t)];
        let slopes = [t - 0.5, -2.0 * t, t + 0.5];
        for [i, j, k] in (0..27).map(|n| [n % 3, n / 3 % 3, n / 9]) {
            let [x, y, z] = [values[i].x, values[j].y, values[k].z];
            let own = DVec3::new(slopes[i].x * y * z, x * slopes[j].y * z, x * y * slopes[k].z);
            let spline = place.round().as_i64vec3() + I64Vec3::new(i as i64, j as i64, k as i64);
            moments
                .entry(spline.into())
                .or_default()
                .push((slot, (part * own + x * y * z * slope).as_vec3()));
        }
    }
    moments.into_values().collect()
}
