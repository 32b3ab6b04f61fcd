//! The short-ranged part of the Green's function on one plane of nodes, from sources that keep clear of it.
//!
//! Away from its origin that part is a sum of a few Gaussians. Each collapses the sources onto the plane and then blurs
//! them within it, which costs far less than transforming a window as thick as twice the kernel's reach.

use std::{array::from_fn, f64::consts::PI};

use fearless_simd::dispatch;

use super::{
    Lattice,
    band::{Band, transpose},
    split::Split,
};
use crate::numerics::{
    arithmetic::{
        quadrature::gauss_legendre,
        real::{Real, add_multiple, level},
    },
    grid::{IndexBox, Tile, transfer::Slot},
};

/// The fewest cells between the plane and a source.
pub(crate) const MIN_DISTANCE: i64 = 4;

/// The work at a node of the plane for each Gaussian, in the unit of [`crate::numerics::poisson::padded::cost`].
const NODE_COST: f64 = 3.0;

/// A plane of targets, and the box that its sources are gathered into.
#[derive(Clone)]
pub(super) struct Face<const D: usize> {
    pub rank: usize,
    pub sources: IndexBox<D>,
    pub targets: IndexBox<D>,
    /// The axis across the plane, and then those along it.
    axes: [usize; D],
    /// The time of each heat kernel, and its weight in the integral.
    times: Vec<(f64, f64)>,
}

impl<const D: usize> Face<D> {
    /// The face of a `target` that is a plane, if its sources are in the box `near`, and that keeps clear of it.
    pub fn new(lattice: &Lattice<D>, split: &Split<D>, target: &Slot<D>, near: IndexBox<D>) -> Option<Self> {
        let is_clear = |a: usize| {
            (target.nodes.low[a] - near.high[a]).max(near.low[a] - target.nodes.low[a]) >= MIN_DISTANCE
        };
        let is_whole =
            |a: usize| lattice.images.periods[a].is_some_and(|period| period <= 2 * split.reach[a]);
        let across = (0..D).find(|&a| target.nodes.len(a) == 1 && is_clear(a) && !is_whole(a))?;
        // Before this time no heat has crossed the gap.
        let start = (MIN_DISTANCE as f64 * lattice.spacing[across]).powi(2) / (4.0 * split.decay);
        let span = libm::log(split.time() / start).max(0.0);
        let term = |(x, weight): (f64, f64)| {
            let time = start * libm::exp(span * x);
            (time, weight * span * time)
        };
        let times = gauss_legendre(2 + (span * split.decay / 8.0) as usize).into_iter().map(term).collect();
        let mut sources = near;
        for a in (0..D).filter(|&a| is_whole(a)) {
            sources = sources
                .spanning(a, [target.nodes.low[a] - split.reach[a], target.nodes.high[a] + split.reach[a]]);
        }
        let axes = from_fn(|n| if n == 0 { across } else { n - usize::from(n <= across) });
        Some(Self { rank: target.rank, sources, targets: target.nodes, axes, times })
    }

    pub fn cost(&self) -> f64 {
        self.sources.volume() + NODE_COST * self.targets.volume() * self.times.len() as f64
    }

    /// Where its sources and its result are, if it is stored from the index `offset` on, and the length of both.
    pub fn slots(&self, offset: usize) -> ([Slot<D>; 2], usize) {
        let (slots, len) = Slot::packed(
            [self.sources, self.targets].map(|nodes| Tile { nodes, rank: self.rank }),
            self.rank,
        );
        (from_fn(|n| Slot { start: offset + slots[n].start, ..slots[n] }), len)
    }
}

/// One Gaussian: the weight of each layer of the sources, and its blur along each axis of the plane.
struct Term<T> {
    layers: Vec<T>,
    blurs: Vec<Band<T>>,
}

pub(super) struct FacePlan<T> {
    terms: Vec<Term<T>>,
    /// The distances in the sources' memory across the plane, and along each of its axes.
    strides: [usize; 3],
    /// The nodes of the sources and of the targets along each axis of the plane. In 2-D the second axis has one.
    lens: [[usize; 2]; 2],
}

impl<T: Real> FacePlan<T> {
    pub fn new<const D: usize>(face: &Face<D>, spacing: [f64; D], reach: [i64; D], decay: f64) -> Self {
        let (Face { sources, targets, axes, .. }, [slot, _]) = (face, face.slots(0).0);
        let term = |&(time, weight): &(f64, f64)| {
            let heat = |a: usize, cells: i64| {
                spacing[a] * libm::exp(-(cells as f64 * spacing[a]).powi(2) / (4.0 * time))
                    / (4.0 * PI * time).sqrt()
            };
            let blur = |&a: &usize| {
                let reach = reach[a].min(((4.0 * time * decay).sqrt() / spacing[a]).ceil() as i64);
                let row = |node: i64| {
                    let (first, last) = (
                        (node - reach).clamp(sources.low[a], sources.high[a]),
                        (node + reach).clamp(sources.low[a], sources.high[a]),
                    );
                    (
                        (first - sources.low[a]) as usize,
                        (first..=last).map(|source| heat(a, node - source)).collect(),
                    )
                };
                Band::new(&(targets.low[a]..=targets.high[a]).map(row).collect::<Vec<_>>())
            };
            let layers = (sources.low[axes[0]]..=sources.high[axes[0]])
                .map(|layer| T::of(weight * heat(axes[0], layer - targets.low[axes[0]])));
            Term { layers: layers.collect(), blurs: axes[1..].iter().map(blur).collect() }
        };
        Self {
            terms: face.times.iter().map(term).collect(),
            strides: from_fn(|n| axes.get(n).map_or(0, |&a| slot.strides[a])),
            lens: [1, 2].map(|n| [sources, targets].map(|nodes| axes.get(n).map_or(1, |&a| nodes.len(a)))),
        }
    }

    /// The least length of the working space.
    pub fn work_len(&self) -> usize {
        let [u, v] = self.lens.map(|[sources, targets]| sources.max(targets));
        3 * u * v + self.terms[0].layers.len() * u
    }

    /// Writes the result after the sources, which `values` starts with.
    pub fn apply(&self, values: &mut [T], work: &mut [T]) {
        let ([[u, target_u], [v, target_v]], layers) = (self.lens, self.terms[0].layers.len());
        let (sources, result) = values.split_at_mut(layers * u * v);
        let area = u.max(target_u) * v.max(target_v);
        let [sum, plane, spare, row] = work
            .get_disjoint_mut([0..area, area..2 * area, 2 * area..3 * area, 3 * area..self.work_len()])
            .expect("the parts are apart");
        // Across x the layers are interleaved. They are parted once, so that every term adds whole rows.
        let mut stride = self.strides[0];
        if stride == 1 {
            for values in sources.chunks_exact_mut(layers * u) {
                row[..layers * u].copy_from_slice(values);
                transpose([u, layers], row, values);
            }
            stride = u;
        }
        sum.fill(T::zero());
        for Term { layers, blurs } in &self.terms {
            plane.fill(T::zero());
            dispatch!(level(), simd => for (n, row) in plane.chunks_exact_mut(u).take(v).enumerate() {
                for (layer, &weight) in layers.iter().enumerate() {
                    add_multiple(simd, row, weight, &sources[n * self.strides[2] + layer * stride..]);
                }
            });
            match blurs.get(1) {
                Some(blur) => blur.apply(u, (plane, u), (spare, u)),
                None => spare.copy_from_slice(plane),
            }
            transpose([target_v, u], spare, plane);
            blurs[0].apply(target_v, (plane, target_v), (spare, target_v));
            dispatch!(level(), simd => add_multiple(simd, &mut sum[..target_u * target_v], T::one(), spare));
        }
        transpose([target_u, target_v], sum, result);
    }
}
