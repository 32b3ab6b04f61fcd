//! The particles' vorticity on a uniform grid, for pictures and files.

use std::{f64::consts::TAU, sync::OnceLock};

use glam::DVec3;

use super::Model;
use crate::numerics::{
    grid::{Axis, lattice::Lattice},
    parallel::threads,
    summation::Particle,
};

/// The grid may have this many nodes, or four for each particle if that is more. A wider flow gets a coarser grid.
/// Blobs get an eighth as many, and so do several ranks, each of which holds the whole grid.
const MAX_NODES: f64 = 2e6;

/// The radius, in units of σ, beyond which the filter and a blob are cut off.
const REACH: f64 = 5.0;

/// The vorticity on a uniform grid.
pub(super) struct Resampled {
    /// The grid's axes. A 2-D grid is one node thick along z.
    pub axes: [Axis; 3],
    /// The values at the nodes, x fastest.
    pub vorticity: Vec<DVec3>,
    /// The velocity at the nodes. It takes a Biot-Savart sum, so it is computed on first use.
    pub velocity: OnceLock<Vec<[f64; 3]>>,
}

/// A sixth-order Gaussian filter, which hides the ripple that redistribution leaves.
fn filter(s: f64) -> f64 {
    (15.0 + s * s * (s * s - 10.0)) * libm::exp(-0.5 * s * s) / (8.0 * TAU.sqrt())
}

/// The filtered vorticity at one particle, as the grid would show it.
pub(super) fn resampled_vorticity(lattice: &Lattice, particles: &[Particle], at: &Particle) -> DVec3 {
    let (size, period) = (at.core / lattice.overlap, lattice.length());
    let term = |particle: &Particle| {
        let mut offset = particle.position - at.position;
        offset.x -= period.map_or(0.0, |period| period * (offset.x / period).round());
        let weights = (0..lattice.dimensions).map(|a| filter(offset[a] / size) / size);
        (offset.abs().max_element() < (REACH + 1.0) * size)
            .then(|| particle.strength * weights.product::<f64>())
    };
    particles.iter().filter_map(term).sum()
}

impl Resampled {
    pub fn new(model: &Model, particles: &[Particle]) -> Self {
        let axes = axes(model, particles);
        let ([x, y, z], last) = (axes, model.lattice.dimensions - 1);
        let width = |particle: &Particle| {
            (particle.core / if model.has_blobs() { 1.0 } else { model.lattice.overlap }).max(y.spacing)
        };
        // Each thread takes a band of layers, so that every node adds its particles in a fixed order.
        let (layers, layer_len) = (axes[last].len, x.len * y.len * z.len / axes[last].len);
        let thickness = layers.div_ceil(4).max(24);
        let mut vorticity = vec![DVec3::ZERO; layers * layer_len];
        let mut bands: Vec<_> = vorticity.chunks_mut(thickness * layer_len).collect();
        threads::for_each(&mut bands, 1, &|band, values| {
            let band = (band * thickness) as i64..(band * thickness + values.len() / layer_len) as i64;
            let mut weights = [(); 3].map(|()| vec![(0, 0.0, 1.0)]);
            for particle in particles.iter().filter(|particle| particle.strength != DVec3::ZERO) {
                let (size, at) = (width(particle), particle.position);
                let nodes = |a: usize| axes[a].nodes_between(at[a] - REACH * size, at[a] + REACH * size);
                if nodes(last).end() - axes[last].first < band.start
                    || nodes(last).start() - axes[last].first >= band.end
                {
                    continue;
                }
                for a in 0..=last {
                    let weight = |node: i64| {
                        let s = (axes[a].position(node) - at[a]) / size;
                        (axes[a].local(node), s, filter(s))
                    };
                    weights[a].clear();
                    weights[a].extend(nodes(a).map(weight));
                    let sum = axes[a].spacing * weights[a].iter().map(|weight| weight.2).sum::<f64>();
                    weights[a].iter_mut().for_each(|weight| weight.2 /= sum);
                }
                weights[last].retain(|weight| band.contains(&(weight.0 as i64)));
                for (&(k, _, up), &(j, t, across)) in
                    weights[2].iter().flat_map(|k| weights[1].iter().map(move |j| (k, j)))
                {
                    let row = &mut values[(k * y.len + j) * x.len - band.start as usize * layer_len..];
                    let strength = particle.strength * (up * across);
                    for &(i, s, along) in &weights[0] {
                        // A blob is drawn as a probe sees it, which is as its kernel with the core size σ/√2.
                        row[i] += if model.has_blobs() {
                            particle.strength * model.smoothing.density(2, 2.0 * (s * s + t * t))
                                / (0.5 * TAU * size * size)
                        } else {
                            strength * along
                        };
                    }
                }
            }
        });
        if !model.ranks.is_alone() {
            let mut sums: Vec<_> = vorticity.iter().map(DVec3::to_array).collect();
            model.ranks.add(sums.as_flattened_mut());
            vorticity = sums.into_iter().map(DVec3::from).collect();
        }
        Self { axes, vorticity, velocity: OnceLock::new() }
    }

    /// The position of every node.
    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        let [x, y, z] = self.axes;
        let node = move |n: usize| {
            DVec3::new(
                x.local_position(n % x.len),
                y.local_position(n / x.len % y.len),
                z.local_position(n / (x.len * y.len)),
            )
        };
        (0..self.vorticity.len()).map(node)
    }
}

/// The axes of the lattice, or of a coarser grid, round all that the particles reach.
fn axes(model: &Model, particles: &[Particle]) -> [Axis; 3] {
    let (lattice, mut spacing) = (&model.lattice, model.lattice.spacing);
    let corners = |&Particle { position, core, .. }: &Particle| {
        [-1.0, 1.0].map(|side| position + side * REACH * core.max(core / lattice.overlap))
    };
    let [min, max] = model.ranks.bounds(particles.iter().flat_map(corners));
    if model.has_blobs() {
        spacing =
            model.ranks.reduce(particles.iter().map(|blob| blob.core).fold(f64::MAX, f64::min), f64::min)
                / 3.0;
    }
    loop {
        let axis = |a: usize| {
            let (origin, period) = (lattice.origin[a], lattice.length().filter(|_| a == 0));
            let [low, high] = [min, max].map(|end| ((end[a] - origin) / spacing).round());
            let (first, len) = match period {
                Some(period) => (0.0, (period / spacing).round().max(8.0)),
                None if a < lattice.dimensions => (low - REACH - 1.0, high - low + 2.0 * REACH + 3.0),
                None => (0.0, 1.0),
            };
            Axis {
                origin,
                spacing: period.map_or(spacing, |period| period / len),
                first: first as i64,
                len: len as usize,
                periodic: period.is_some(),
                beyond: [0; 2],
            }
        };
        let axes = [0, 1, 2].map(axis);
        let limit = if model.has_blobs() || !model.ranks.is_alone() {
            MAX_NODES / 8.0
        } else {
            MAX_NODES.max(4.0 * particles.len() as f64)
        };
        if axes.iter().map(|axis| axis.len as f64).product::<f64>() <= limit {
            return axes;
        }
        spacing *= 1.25;
    }
}
